"""What the analyst's own model asks of a file: its variables by their exact names, in levels."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

import numpy as np

from modex_cli.core.data import Grid, Series
from modex_cli.core.meaning import GROWTH, LEVEL, Meaning, says_per_cent
from modex_cli.core.periods import Period
from modex_cli.core.words import same_name
from modex_cli.models.declaration import SCALAR
from modex_cli.models.levels import overlaid
from modex_cli.models.matching.conversion import as_fractions, grown
from modex_cli.models.matching.fit import LIKE_LEVELS
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import Change, Conversion, Need, Offer, Reason, Taken, Target, Unfit
from modex_cli.models.vintage import Vintage

SCALES = "scales"  # a vintage's grid of the powers of ten that its files state, for later files to follow


def scales_grid(series: Iterable[Taken]) -> Grid | None:
    """The scale that each variable is kept in, which is that of its first series. None if no file states any."""
    powers: dict[str, int] = {}
    for taken in series:
        power = taken.offer.meaning.power
        if power is not None:
            powers.setdefault(taken.target.variable, power)
    if not powers:
        return None
    return Grid(tuple(powers), ("power",), np.array([[float(power)] for power in powers.values()]))


def stored_scales(vintage: Vintage | None) -> dict[Hashable, int]:
    """The power of ten of each variable whose data stated one."""
    grid = vintage.grids.get(SCALES) if vintage else None
    if grid is None:
        return {}
    powers = grid.pick(grid.rows, ["power"])[:, 0]
    return {name: int(power) for name, power in zip(grid.rows, powers, strict=True) if abs(power) < 100}


def _emptied(series: Series) -> Series:
    return Series(series.start, np.empty(0))


def _has_figure(candidates: Sequence[Series], period: Period) -> bool:
    return any(not np.isnan(series.at(period)) for series in candidates)


class OwnNeeds(Needs):
    """What `usemod` asks of its files. Loading assumptions uses a narrower subclass."""

    noun = "variable"
    unit_kind = ""
    form = ""  # LEVEL or GROWTH, if the user has said which the file holds
    level_remedy = " Give that level too. If the variable is itself a rate, head its column 'value'."
    growth_remedy = " If they are the growth of a level, head their column 'growth'."

    def __init__(self, spellings: Mapping[str, str], base: Period, optional: Collection[str] = ()) -> None:
        """`spellings` has the variable that each name stands for. No name is taken for a slip for an `optional` one."""
        self.spellings = spellings
        self.base = base
        self.optional = optional
        self._in_any_case = {text.casefold(): variable for text, variable in spellings.items()}

    def variable_called(self, label: str) -> str:
        """The variable that a label names, or empty if it names none.

        Letter case counts only where two of the names differ by it alone. Punctuation always counts.
        """
        if label in self.spellings:
            return self.spellings[label]
        return "" if label in self.other_names else self._in_any_case.get(label.casefold(), "")

    def likely_names(self, found: Collection[str]) -> list[str]:
        """The names that an unknown label may be a slip for: only those that the files lack.

        A model's names are often a letter apart, so being near one that was found means little.
        """
        lacking = set(self.spellings.values()) - set(found) - set(self.optional)
        return [text for text, variable in self.spellings.items() if variable in lacking]

    def _may_be_growth(self, offer: Offer) -> bool:
        """Whether the figures may be the growth of the variable, and not the variable itself."""
        if offer.headed_form:
            return offer.headed_form == GROWTH
        if self.form == GROWTH:
            return True
        meaning = offer.meaning
        if offer.panel.publisher and not meaning.given:
            return False  # the model has named its variable after this very series
        return meaning.is_growth and (bool(meaning.name) or says_per_cent(meaning.unit))

    def target(self, offer: Offer) -> Target | Reason:
        if not offer.variable:
            return Reason.RESULT if same_name(offer.name, self.other_names) else Reason.UNKNOWN_NAME
        if offer.series.start.per_year != self.base.per_year:
            return Reason.OTHER_CALENDAR
        return Target(offer.variable, (SCALAR,), self._may_be_growth(offer))

    def need(self, variable: str) -> Need:
        return Need(variable, Meaning(), self.base.per_year, remedy=self.level_remedy, is_undeclared=True)

    def scale_group(self, taken: Taken) -> str:
        return taken.target.variable

    def known_levels(self, variable: str) -> list[Series]:
        """What is known of a variable before any file is read."""
        return []

    def is_open(self, period: Period) -> bool:
        """Whether a file may set this period."""
        return True

    def convert(self, taken: Taken, earlier: Sequence[Taken]) -> Taken | Unfit:
        """The series as the model takes it. Growth rates become levels, in the periods where their file has none."""
        if not self._may_be_growth(taken.offer):
            return as_fractions(taken)
        same_file = [other.series for other in earlier if other.offer.panel is taken.offer.panel]
        if self.form == LEVEL and not same_file:
            return as_fractions(taken)
        levels = self._levels_so_far(taken, earlier)
        periods = self._periods_to_grow(taken.series, levels, same_file)
        if not periods:
            return taken._replace(series=_emptied(taken.series))
        # A unit in words may describe the variable itself, as for inflation. Only its level can tell.
        is_growth_for_sure = bool(same_file) or GROWTH in (self.form, taken.offer.headed_form)
        if is_growth_for_sure or abs(levels.at(periods[0] - 1)) > LIKE_LEVELS:
            return grown(taken, periods, levels)
        as_given = as_fractions(taken)
        return as_given.converted(as_given.series, Conversion(Change.KEPT_AS_RATES))

    def _levels_so_far(self, taken: Taken, earlier: Sequence[Taken]) -> Series:
        """What was known of this series' variable, with the series that were taken earlier laid over it."""
        known = self.known_levels(taken.target.variable)
        return overlaid([_emptied(taken.series), *known, *(other.series for other in earlier)])

    def _periods_to_grow(self, rates: Series, levels: Series, same_file: Sequence[Series]) -> list[Period]:
        """The open periods with a rate but no level in its file, from the first that has a level to grow from.

        If none has such a level, the rates are all used if the file has no levels, and otherwise none are.
        """
        periods = [period for period in rates.known_periods() if self.is_open(period)]
        periods = [period for period in periods if not _has_figure(same_file, period)]
        for position, period in enumerate(periods):
            if not np.isnan(levels.at(period - 1)):
                return periods[position:]
        return [] if same_file else periods
