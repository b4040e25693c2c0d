"""The users' series by name and country, annual and chained, each remembering where it came from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.data import Panel, Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import grouped
from modex_cli.core.notes import Note, caution
from modex_cli.core.periods import Period
from modex_cli.models.history_checks import LARGEST_PLAUSIBLE_CHANGE
from modex_cli.models.levels import chained, gaps_in, known_part
from modex_cli.models.matching import wording
from modex_cli.models.matching.matching import match_series
from modex_cli.models.matching.records import Taken, Unfit
from modex_cli.models.modex.building.needs import WEST_GERMANY, HistoryNeeds

CHAINED_TO_WEST = "Germany is chained to West Germany where its own figures begin."
REDENOMINATED = "An exchange rate that falls by over 39 % in a year is taken for a new currency, and cut there."


class Sourced(NamedTuple):
    """A series with the files that it comes from, and what the notes must say of it."""

    series: Series
    files: frozenset[str] = frozenset()
    remarks: frozenset[str] = frozenset()
    methods: tuple[str, ...] = ()  # how it was derived
    stand_in: str = ""  # what fills its holes, and in which years


def lacks_year(found: Sourced | None, year: Period) -> bool:
    """Whether there is no series at all, or it has no figure for this year."""
    return bool(gaps_in(found.series if found else None, year, year))


def merged(series: Series, parts: Sequence[Sourced]) -> Sourced:
    """A series that was worked out from the parts, with all their files, remarks and methods."""
    files = frozenset(file for part in parts for file in part.files)
    remarks = frozenset(remark for part in parts for remark in part.remarks)
    return Sourced(series, files, remarks, tuple(dict.fromkeys(text for part in parts for text in part.methods)))


def _count(series: Series) -> int:
    return int(np.sum(~np.isnan(series.values)))


def first_of(*candidates: Sourced | None) -> Sourced | None:
    """The first of the series that is not None, lengthened with the growth of those that follow it."""
    found = None
    for candidate in filter(None, candidates):
        if found is None:
            found = candidate
        elif _count(longer := chained(found.series, candidate.series)) > _count(found.series):
            found = merged(longer, [found, candidate])
    return found


def _combined(first: Sourced | None, second: Sourced | None, operation: np.ufunc) -> Sourced | None:
    if first is None or second is None:
        return None
    start, values = first.series
    series = known_part(Series(start, operation(values, second.series.over(start, first.series.end))))
    return merged(series, [first, second]) if series else None


def times(first: Sourced | None, second: Sourced | None) -> Sourced | None:
    """The product of two series. None if either is None, or they share no year."""
    return _combined(first, second, np.multiply)


def per(first: Sourced | None, second: Sourced | None) -> Sourced | None:
    """The first series over the second. None if either is None, or they share no year."""
    return _combined(first, second, np.divide)


def _one_currency(rates: Series, base: Period) -> Series:
    """The years around the base in which a rate keeps its unit. The World Bank's change it where the euro came in."""
    breaks = np.flatnonzero(np.diff(np.log(rates.values)) < -LARGEST_PLAUSIBLE_CHANGE) + 1
    run = int(np.searchsorted(breaks, base.since(rates.start), side="right"))
    return Series(rates.start + int([0, *breaks][run]), np.split(rates.values, breaks)[run])


def _sourced(taken: Taken, base: Period) -> Sourced:
    """A series that was taken from a file, with the remarks that follow it into whatever is derived from it."""
    series = taken.series
    remarks = set(map(str, wording.notes_on([taken])))
    if taken.target.units == (WEST_GERMANY,):
        remarks.add(CHAINED_TO_WEST)
    if taken.target.variable.startswith("lcu_per"):
        series = _one_currency(series, base)
        if len(series.values) < len(taken.series.values):
            remarks.add(REDENOMINATED)
    return Sourced(series, frozenset([taken.offer.panel.source]), frozenset(remarks))


def _name_and_country(record: Taken | Unfit) -> tuple[str, str]:
    (country,) = record.target.units
    return record.target.variable, "DEU" if country == WEST_GERMANY else country


class SourceSeries:
    """All the series of a user's files that MODEX knows, to be looked up by name and country.

    Where files overlap the first one counts, and within a file levels count before growth rates.
    A faulty series counts as absent, since it may not be needed. `faults` gathers those that were asked for.
    """

    def __init__(self, panels: Sequence[Panel], needs: HistoryNeeds) -> None:
        self.base = needs.base
        self.group = needs.group
        self.home = needs.home
        self.faults: list[ModexError] = []
        self.outcome = match_series(panels, needs)
        positions = {id(panel): position for position, panel in enumerate(panels)}

        def precedence(record: Taken | Unfit) -> tuple[int, bool, bool]:
            """A file's West Germany follows its Germany, and so comes before any later file's."""
            is_west = record.target.units == (WEST_GERMANY,)
            return positions[id(record.offer.panel)], is_west, record.offer.meaning.is_growth

        in_order = sorted((taken for taken in self.outcome.taken if len(taken.series.values)), key=precedence)
        self._taken = grouped((taken, _name_and_country(taken)) for taken in in_order)
        unfit = sorted(self.outcome.unfit, key=precedence)
        self._unfit = grouped((record, _name_and_country(record)) for record in unfit)

    def reaches_base(self, found: Sourced) -> bool:
        """Whether the base year lies between a series' first and last year."""
        return found.series.start <= self.base <= found.series.end

    def get(self, name: str, country: str) -> Sourced | None:
        """All that the files have of one series, chained together. None if they have nothing."""
        self.faults += map(wording.UnfitError, self._unfit.get((name, country), []))
        candidates = [_sourced(taken, self.base) for taken in self._taken.get((name, country), [])]
        found = first_of(*candidates)
        if found and self.reaches_base(found):
            return found
        # One that reaches the base year leads, so that it is not lost for want of an overlap.
        return first_of(next(filter(self.reaches_base, candidates), None), found)

    def fault_notes(self) -> list[Note]:
        """A caution for each faulty series that was asked for."""
        faults = dict.fromkeys(map(str, self.faults))
        return [caution(f"A series was passed over. {fault}") for fault in faults]
