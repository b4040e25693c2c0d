"""From a series as a file gives it to the form that a model keeps. Each step adds its record to the `Taken`."""

from collections.abc import Hashable, Sequence

import numpy as np

from modex_cli.core.arrays import Mask, log_change
from modex_cli.core.data import Panel, Series, SeriesKey
from modex_cli.core.meaning import VALUE, VOLUME, YEARLY_GROWTH
from modex_cli.core.periods import Period
from modex_cli.core.scales import rescaled
from modex_cli.models.levels import known_part, levels_from_changes, yearly_means
from modex_cli.models.matching.records import Change, Conversion, Fault, Taken, Unfit

LARGEST_LEVEL = 1e30  # far beyond any real figure, and small enough for products of several to stay finite
_ROUNDING_STEPS = 50  # a figure of fewer times its last digit may be more than 1 % out


def _unfit(taken: Taken, fault: Fault, period: Period | None = None) -> Unfit:
    return Unfit(taken.offer, taken.target, taken.need, fault, period)


def _periods(series: Series, chosen: Mask) -> tuple[Period, ...]:
    return tuple(series.start + int(step) for step in np.flatnonzero(chosen))


def is_amount(taken: Taken) -> bool:
    """Whether a series is a sum of money or a volume, which a model may add to others."""
    return taken.need.meaning.kind in (VALUE, VOLUME) and not taken.offer.meaning.is_growth


def in_scale_of_group(taken: Taken, group: Hashable | None, scales: dict[Hashable, int]) -> Taken:
    """The series in the scale of its group. `scales` has each group's power of ten, and gains it if it is the first."""
    meaning = taken.offer.meaning
    if meaning.power is None:
        return taken
    power = meaning.power if group is None else scales.setdefault(group, meaning.power)
    if power == meaning.power and not meaning.changes_scale:
        return taken
    series = Series(taken.series.start, rescaled(taken.series.values, meaning.power, power))
    return taken.converted(series, Conversion(Change.RESCALED, power=power))


def with_one_scale_by_name(panel: Panel) -> Panel:
    """For series that are added up over countries: those that differ only in scale, in that of the first.

    They also take the first one's qualifiers, so that they count as the same kind of series.
    """
    firsts: dict[Hashable, SeriesKey] = {}
    series: dict[SeriesKey, Series] = {}
    old_keys: dict[SeriesKey, SeriesKey] = {}
    for key, (start, values) in panel.series.items():
        meaning = panel.meaning(key)
        new_key = key
        if meaning.power is not None:
            kind = (key.variable, meaning.kind, meaning.currency, meaning.adjusted, meaning.case, meaning.exporter)
            first = firsts.setdefault(kind, key)
            values = rescaled(values, meaning.power, panel.meaning(first).power or 0)
            if key._replace(qualifiers=first.qualifiers) not in panel.series:
                new_key = key._replace(qualifiers=first.qualifiers)
        series[new_key] = Series(start, values)
        old_keys[new_key] = key
    return panel.relabelled(series, old_keys)


def as_fractions(taken: Taken) -> Taken:
    """The series with 0.27 where the file shows 27%."""
    periods = taken.offer.meaning.per_cent
    if not periods:
        return taken
    values = taken.series.values.copy()
    values[[period.since(taken.series.start) for period in periods]] /= 100
    return taken.converted(Series(taken.series.start, values), Conversion(Change.FROM_PER_CENT, periods))


def if_positive(taken: Taken) -> Taken | Unfit:
    """The series as it is, unless it has a figure that cannot be a level in logarithms."""
    values = taken.series.values
    impossible = _periods(taken.series, (values <= 0) | (values > LARGEST_LEVEL))
    return _unfit(taken, Fault.NOT_POSITIVE, impossible[0]) if impossible else taken


def grown(taken: Taken, periods: Sequence[Period], levels: Series) -> Taken | Unfit:
    """Levels for the `periods` of a series of growth rates, each grown from the level before.

    That is one just worked out, or else one of `levels`.
    """
    if taken.offer.meaning.form == YEARLY_GROWTH and periods[0].per_year > 1:
        return _unfit(taken, Fault.YEARLY_RATE)
    found: dict[Period, float] = {}
    for period in periods:
        rate = taken.series.at(period)
        before = found.get(period - 1, levels.at(period - 1))
        if not before > 0:
            return _unfit(taken, Fault.NO_LEVEL_TO_GROW, period)
        found[period] = before + before * rate / 100
        if rate <= -100 or found[period] > LARGEST_LEVEL:
            return _unfit(taken, Fault.IMPOSSIBLE_FIGURE, period)
    values = np.array([found.get(period, np.nan) for period in periods[0].through(periods[-1])])
    return taken.converted(Series(periods[0], values), Conversion(Change.GROWN, tuple(periods)))


def _too_coarse(series: Series, impossible: Mask, base: Period) -> Mask:
    """The early figures of a series that starts with rounded zeros, as after years of high inflation.

    Those that follow the zeros have too few digits, but they stay if the base year needs them.
    """
    start, values = series
    sound = values[~impossible & ~np.isnan(values)]
    starts_with_zero = values[~np.isnan(values)][0] == 0
    if not starts_with_zero or not len(sound):
        return np.zeros_like(impossible)
    coarse = np.cumsum(values >= _ROUNDING_STEPS * sound.min()) == 0
    year_before_base = max(base.year - start.year - 1, 0) * start.per_year
    return np.zeros_like(impossible) if coarse[year_before_base:].any() else coarse


def _without_impossible(taken: Taken, base: Period) -> Taken | Unfit:
    """The series without figures that cannot be. The base year and the one before cannot do without."""
    start, values = taken.series
    least = -100 if taken.offer.meaning.is_growth else 1 / LARGEST_LEVEL
    impossible = (values <= least) | (values > LARGEST_LEVEL)
    if not impossible.any():
        return taken
    periods = _periods(taken.series, impossible)
    is_needed = any(0 <= base.year - period.year <= 1 for period in periods)
    if is_needed or np.sum(values[impossible] < 0) > 1:
        return _unfit(taken, Fault.IMPOSSIBLE_FIGURE, periods[0])
    left_out = impossible | _too_coarse(taken.series, impossible, base)
    series = Series(start, np.where(left_out, np.nan, values))
    return taken.converted(series, Conversion(Change.LEFT_OUT, _periods(taken.series, left_out)))


def _as_index(taken: Taken, base: Period) -> Taken | Unfit:
    """Growth rates chained outwards from 100, in the base year or as near to it as they reach."""
    rates = taken.series
    changes = log_change(rates.values)
    if np.abs(np.nancumsum(changes)).max() > np.log(LARGEST_LEVEL):
        return _unfit(taken, Fault.GROWS_TOO_MUCH)
    last = base if rates.start.per_year == 1 else Period.of(base.year, 4)
    anchor = min(max(last, rates.start - 1), rates.end)
    return taken.converted(levels_from_changes(rates.start, changes, anchor), Conversion(Change.INDEXED))


def as_yearly_levels(taken: Taken, base: Period) -> Taken | Unfit:
    """Positive levels by year, from levels or growth rates by year or quarter. It is empty if no year is whole."""
    found = _without_impossible(taken, base)
    if isinstance(found, Taken) and found.offer.meaning.is_growth:
        found = _as_index(found, base)
    if isinstance(found, Unfit):
        return found
    trimmed = known_part(found.series)
    means = yearly_means(trimmed) if trimmed else None
    yearly = means or Series(base, np.empty(0))
    if found.series.start.per_year == 1:
        return found._replace(series=yearly)
    return found.converted(yearly, Conversion(Change.AVERAGED))
