"""Users' data once read: labelled matrices and time series."""

from collections.abc import Callable, Collection, Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.meaning import Meaning
from modex_cli.core.periods import Period, Window


class Grid(NamedTuple):
    """A matrix with text labels. NaN is a missing cell."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    values: Array

    def pick(self, rows: Iterable[str], columns: Iterable[str]) -> Array:
        """The values in these rows and columns, with NaN where there is no such row or column."""
        down = {label: position for position, label in enumerate(self.rows)}
        across = {label: position for position, label in enumerate(self.columns)}
        # An unknown label gets the position -1, where the padding is.
        places = np.ix_([down.get(row, -1) for row in rows], [across.get(column, -1) for column in columns])
        return np.pad(self.values, (0, 1), constant_values=np.nan)[places]


class Series(NamedTuple):
    """Consecutive observations from `start`. NaN is a gap."""

    start: Period
    values: Array

    @property
    def end(self) -> Period:
        return self.start + (len(self.values) - 1)

    def at(self, period: Period) -> float:
        """The value in one period, or NaN."""
        return float(self.over(period, period)[0])

    def over(self, first: Period, last: Period) -> Array:
        """The values from `first` to `last`, NaN where there are none."""
        positions = np.arange(first.since(self.start), last.since(self.start) + 1)
        inside = (positions >= 0) & (positions < len(self.values))
        window = np.full(len(positions), np.nan)
        window[inside] = self.values[positions[inside]]
        return window

    def known_periods(self) -> list[Period]:
        """The periods that have a value."""
        return [self.start + int(step) for step in np.flatnonzero(~np.isnan(self.values))]

    def until(self, last: Period) -> "Series | None":
        """What is known at the end of a period, if anything. A year is known once its last quarter is."""
        known = (last.ordinal + 1) * self.start.per_year // last.per_year - self.start.ordinal
        return Series(self.start, self.values[:known]) if known > 0 else None


def joint_window(series: Collection[Series]) -> Window:
    """The first and the last period that any of these series has."""
    first = min(member.start for member in series)
    last = max(member.end for member in series)
    return first, last


class SeriesKey(NamedTuple):
    """What a series in a user's file is about."""

    variable: str  # as the file names it; empty if it names none
    unit: str  # ISO3 for a country, else the label as written (a good, a region); empty if none
    qualifiers: tuple[str, ...] = ()  # any further labels that tell series apart


class Panel(NamedTuple):
    """All the time series in one file."""

    source: str  # the file's name, for messages and notes
    series: dict[SeriesKey, Series]
    skipped: tuple[str, ...] = ()  # what the reader passed over, in words for the user
    names: Mapping[str, str] = MappingProxyType({})  # what the file calls its codes: T06 is Manufactures
    locate: Callable[[SeriesKey, Period], str | None] | None = None
    interpret: Callable[[SeriesKey], Meaning] | None = None
    publisher: str = ""  # if its layout is that of a known one
    last_outturn: Period | None = None  # where the file says that forecasts follow
    unread: Mapping[str, str] = MappingProxyType({})  # headings that are none of the caller's names, with their places

    def meaning(self, key: SeriesKey) -> Meaning:
        """What the file, or what is known of its publisher, says that a series measures."""
        return self.interpret(key) if self.interpret else Meaning()

    def relabelled(self, series: dict[SeriesKey, Series], old_keys: Mapping[SeriesKey, SeriesKey]) -> "Panel":
        """The panel with other series, which keep the places and meanings of their `old_keys`."""
        return self._replace(
            series=series,
            locate=lambda key, period: self.place(old_keys[key], period),
            interpret=lambda key: self.meaning(old_keys[key]),
        )

    def place(self, key: SeriesKey, period: Period) -> str:
        """The file and cell of one value, to open a message with; the file alone if it has no such value."""
        return (self.locate(key, period) if self.locate else None) or self.source
