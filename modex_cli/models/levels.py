"""History in the forms that the declaration asks for."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series, joint_window
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Past


def past_from_levels(series: Series | None, base: Period, periods: int, *, as_index: bool = True) -> Past | None:
    """The last `periods` up to the base, with their growth; None if an index lacks its base-period level."""
    if series is None:
        return None
    levels = series.over(base - periods, base)
    if not as_index:
        return Past(levels[1:], growth_of_levels(levels))
    if not levels[-1] > 0:
        return None
    return Past(100 * levels[1:] / levels[-1], 100 * (levels[1:] / levels[:-1] - 1))


def growth_of_levels(levels: Array) -> Array:
    """Per cent from each level to the next. It is unknown from a level that is not positive."""
    with np.errstate(all="ignore"):
        growth = 100 * (levels[..., 1:] / levels[..., :-1] - 1)
    return np.where((levels[..., :-1] > 0) & np.isfinite(growth), growth, np.nan)


def levels_from_changes(start: Period, changes: Array, base: Period) -> Series:
    """Chain changes in the log outwards from 100 in the base period, as far as they are unbroken."""
    split = base.since(start) + 1
    backwards = -np.cumsum(changes[:split][::-1])[::-1]
    return Series(start - 1, 100 * np.exp(np.concatenate([backwards, [0], np.cumsum(changes[split:])])))


def known_part(series: Series) -> Series | None:
    """A series from its first figure to its last; None if it has none."""
    known = np.flatnonzero(~np.isnan(series.values))
    return Series(series.start + int(known[0]), series.values[known[0] : known[-1] + 1]) if len(known) else None


def chained(first: Series, second: Series) -> Series:
    """`first`, with what it lacks filled by the growth of `second` from the nearest period that both have."""
    start = min(first.start, second.start)
    end = max(first.end, second.end)
    values = first.over(start, end)
    spare = second.over(start, end)
    ratios = values / spare
    links = np.flatnonzero(~np.isnan(ratios))
    if not len(links):
        return first
    for gap in np.flatnonzero(np.isnan(values)):
        nearest = links[np.abs(links - gap).argmin()]
        values[gap] = spare[gap] * ratios[nearest]
    return Series(start, values)


def overlaid(layers: Sequence[Series]) -> Series:
    """One series over all the periods of these. Where several have a figure, the last counts."""
    layers = [layer for layer in layers if len(layer.values)] or layers[:1]
    first, last = joint_window(layers)
    values = layers[0].over(first, last)
    for layer in layers[1:]:
        above = layer.over(first, last)
        values = np.where(np.isnan(above), values, above)
    return Series(first, values)


def yearly_means(series: Series) -> Series | None:
    """The mean of each year that has all its quarters."""
    if series.start.per_year == 1:
        return series
    quarters = series.over(Period.of(series.start.year, 1), Period.of(series.end.year, 4))
    return known_part(Series(Period.of(series.start.year), quarters.reshape(-1, 4).mean(axis=1)))


def gaps_in(series: Series | None, first: Period, last: Period) -> list[Period]:
    """The periods from `first` to `last` in which a series has no figure. Without a series, that is all of them."""
    periods = first.through(last)
    return [periods[at] for at in np.flatnonzero(np.isnan(series.over(first, last)))] if series else periods
