"""Years and quarters."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from modex_cli.core.errors import ModexError, listing, quoted

# In data, a number outside these is not taken for a year.
FIRST_YEAR = 1500
LAST_YEAR = 2500

_PERIOD = re.compile(r"([0-9]{4})(?:[- ]?[QK]([1-4]))?", re.IGNORECASE)
_RANGE = re.compile(r"(.+?)(?:[-\u2013:]|\.\.)([0-9]{4}.*)")


@dataclass(frozen=True, order=True)
class Period:
    """A year (`per_year` 1) or a quarter (4). `ordinal` counts such periods from the year 0."""

    per_year: int
    ordinal: int

    @classmethod
    def of(cls, year: int, quarter: int | None = None) -> "Period":
        """A year, or one of its quarters."""
        return cls(1, year) if quarter is None else cls(4, 4 * year + quarter - 1)

    @property
    def year(self) -> int:
        return self.ordinal // self.per_year

    @property
    def quarter(self) -> int:
        """1 to 4; a year counts as 1."""
        return self.ordinal % self.per_year + 1

    @property
    def noun(self) -> str:
        return "year" if self.per_year == 1 else "quarter"

    def __add__(self, steps: int) -> "Period":
        return Period(self.per_year, self.ordinal + steps)

    def __sub__(self, steps: int) -> "Period":
        return self + -steps

    def since(self, earlier: "Period") -> int:
        """How many periods this one comes after `earlier`. Raises if one is a year and the other a quarter."""
        if earlier.per_year != self.per_year:
            raise ModexError(f"{self} is a {self.noun}, but {earlier} is a {earlier.noun}; they do not mix.")
        return self.ordinal - earlier.ordinal

    def through(self, last: "Period") -> list["Period"]:
        """The periods from this one to `last`, both included."""
        return [self + step for step in range(last.since(self) + 1)]

    def __str__(self) -> str:
        return f"{self.year:04}" if self.per_year == 1 else f"{self.year:04}Q{self.quarter}"


Window = tuple[Period, Period]


def match_period(text: str) -> Period | None:
    """The period in a text such as 1980, 1980Q1, 1980-Q1 or 1980K1; None for anything else."""
    found = _PERIOD.fullmatch(text.strip())
    if not found:
        return None
    year, quarter = found.groups()
    return Period.of(int(year), int(quarter) if quarter else None)


def match_range(text: str) -> tuple[Period, Period] | None:
    """The first and last period of 1980-1985, 1980:1985 or 1980..1985; None for anything else.

    Quarters and an en dash will do too.
    """
    found = _RANGE.fullmatch(text)
    if not found:
        return None
    first, last = map(match_period, found.groups())
    return (first, last) if first and last else None


def parse_period(text: str) -> Period:
    """The period that `match_period` finds. Raises if there is none."""
    period = match_period(text)
    if period is None:
        raise ModexError(f"{quoted(text)} is not a year such as 1985 or a quarter such as 2012Q4.")
    return period


def in_calendar(window: Window, per_year: int) -> Window:
    """Years as all their quarters, or quarters as the years that they cover in full."""
    first, last = window
    if first.per_year != per_year:
        first = Period.of(first.year, 1) if per_year == 4 else Period.of((first + 3).year)
    if last.per_year != per_year:
        last = Period.of(last.year, 4) if per_year == 4 else Period.of((last - 3).year)
    return first, last


def span(first: Period, last: Period) -> str:
    """Two periods as a range such as `1980-1985`, or as one period if they are the same."""
    return str(first) if first == last else f"{first}-{last}"


def spans(periods: Iterable[Period]) -> str:
    """Sorted periods in few words, such as `1975, 1980-1983`."""
    runs: list[list[Period]] = []
    for period in periods:
        if runs and runs[-1][-1] + 1 == period:
            runs[-1].append(period)
        else:
            runs.append([period])
    return listing((span(run[0], run[-1]) for run in runs), 6)
