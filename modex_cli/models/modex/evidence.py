"""The users' series by name and country, annual and chained, each remembering where it came from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import log_change
from modex_cli.core.countries import countries
from modex_cli.core.data import Panel, Series, SeriesKey
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import brief
from modex_cli.core.periods import Period
from modex_cli.models.levels import chained, known_part, levels_from_changes, yearly_means
from modex_cli.models.modex.recognition import is_ameco, is_growth, recognise

WEST_GERMANY = "Germany is chained to West Germany where its own figures begin."
AVERAGED = "Quarters are averaged over complete years."
FROM_AMECO = "AMECO's files end with two or three years of forecasts, which look like history here."
REDENOMINATED = "An exchange rate that falls by over 39 % in a year is taken for a new currency, and cut there."
LARGEST_PLAUSIBLE_CHANGE = 0.5  # in the log; among the fifteen, the smallest break at the euro's coming is 0.6
_WEST = "DEU_WEST"
_LARGEST_LEVEL = 1e30  # far beyond any real figure, and small enough for products of several to stay finite


class Sourced(NamedTuple):
    series: Series
    files: frozenset[str] = frozenset()
    remarks: frozenset[str] = frozenset()
    methods: tuple[str, ...] = ()  # how it was derived


def _merged(series: Series, parts: Sequence[Sourced]) -> Sourced:
    files = frozenset(file for part in parts for file in part.files)
    remarks = frozenset(remark for part in parts for remark in part.remarks)
    return Sourced(series, files, remarks, tuple(dict.fromkeys(text for part in parts for text in part.methods)))


def _count(series: Series) -> int:
    return int(np.sum(~np.isnan(series.values)))


def first_of(*candidates: Sourced | None) -> Sourced | None:
    """The first that exists, lengthened by those that follow."""
    found = None
    for candidate in filter(None, candidates):
        if found is None:
            found = candidate
        elif _count(longer := chained(found.series, candidate.series)) > _count(found.series):
            found = _merged(longer, [found, candidate])
    return found


def _combined(first: Sourced | None, second: Sourced | None, operation: np.ufunc) -> Sourced | None:
    if first is None or second is None:
        return None
    start, values = first.series
    series = known_part(Series(start, operation(values, second.series.over(start, first.series.end))))
    return _merged(series, [first, second]) if series else None


def times(first: Sourced | None, second: Sourced | None) -> Sourced | None:
    return _combined(first, second, np.multiply)


def per(first: Sourced | None, second: Sourced | None) -> Sourced | None:
    return _combined(first, second, np.divide)


def _levels(panel: Panel, key: SeriesKey, base: Period) -> Series | None:
    series, growth = panel.series[key], is_growth(key)
    what = f"{key.variable} {key.unit}".strip()
    low, high = (-100 if growth else 1 / _LARGEST_LEVEL), _LARGEST_LEVEL
    for at in np.flatnonzero((series.values <= low) | (series.values > high)):
        advice = "" if growth else " Levels are positive; head a column of growth rates 'growth'."
        raise ModexError(
            f"{panel.place(key, series.start + int(at))}: {brief(series.values[at])} cannot be "
            f"{'growth in' if growth else 'a level of'} {what}.{advice}"
        )
    if growth:
        last = base if series.start.per_year == 1 else Period.of(base.year, 4)
        anchor = min(max(last, series.start + -1), series.end)
        changes = log_change(series.values)
        if np.abs(np.nancumsum(changes)).max() > np.log(_LARGEST_LEVEL):
            raise ModexError(f"{panel.source}: the growth rates of {what} add up to too much. Are they levels?")
        series = levels_from_changes(series.start, changes, anchor)
    trimmed = known_part(series)
    return yearly_means(trimmed) if trimmed else None


def _one_currency(rates: Series, base: Period) -> Series:
    """The run of years around the base. The World Bank's rates change unit where a country took up the euro."""
    breaks = np.flatnonzero(np.diff(np.log(rates.values)) < -LARGEST_PLAUSIBLE_CHANGE) + 1
    run = int(np.searchsorted(breaks, base.since(rates.start), side="right"))
    return Series(rates.start + int([0, *breaks][run]), np.split(rates.values, breaks)[run])


class Evidence:
    """Where files overlap the first one counts, and within a file levels count before growth rates."""

    def __init__(self, panels: Sequence[Panel], base: Period, group: str) -> None:
        self.base, self.group = base, group
        self._found: dict[tuple[str, str], list[tuple[Panel, SeriesKey]]] = {}
        for panel in panels:
            # A file's West Germany follows its Germany, and so comes before any later file's.
            for key in sorted(panel.series, key=lambda key: (key.unit == _WEST, is_growth(key))):
                if known := recognise(panel, key, group):
                    name, area = known
                    self._found.setdefault((name, "DEU" if area == _WEST else area), []).append((panel, key))

    def other_areas(self) -> list[str]:
        """The labels that are no country: aggregates, or misspellings."""
        return list(dict.fromkeys(area for _, area in self._found if area not in countries()))

    def get(self, name: str, country: str) -> Sourced | None:
        candidates = []
        seen: dict[tuple[int, str, str, bool], SeriesKey] = {}
        for panel, key in self._found.get((name, country), ()):
            twin = seen.setdefault((id(panel), key.variable.lower(), key.unit, is_growth(key)), key)
            if twin is not key and not is_ameco(key):
                raise ModexError(
                    f"{panel.source} has more than one series for {key.variable} {key.unit} "
                    f"({listing(' '.join(each.qualifiers) or each.variable for each in (twin, key))}). Keep one."
                )
            if series := _levels(panel, key, self.base):
                applies = {AVERAGED: panel.series[key].start.per_year > 1, FROM_AMECO: is_ameco(key)}
                applies[WEST_GERMANY] = key.unit == _WEST
                if name.startswith("lcu_per"):
                    whole, series = series, _one_currency(series, self.base)
                    applies[REDENOMINATED] = len(series.values) < len(whole.values)
                remarks = frozenset(remark for remark in applies if applies[remark])
                candidates.append(Sourced(series, frozenset([panel.source]), remarks))
        # One that reaches the base year leads, so that it is not lost for want of an overlap.
        lead = next((each for each in candidates if each.series.start <= self.base <= each.series.end), None)
        found = first_of(*candidates)
        return found if found and found.series.start <= self.base <= found.series.end else first_of(lead, found)
