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


class OwnNeeds(Needs):
    """For `usemod`. Loading assumptions narrows it down."""

    noun = "variable"
    unit_kind = ""
    form = ""  # LEVEL or GROWTH, if the user has said which the file holds
    level_remedy = " Give that level too. If the variable is itself a rate, head its column 'value'."
    growth_remedy = " If they are the growth of a level, head their column 'growth'."

    def __init__(self, spellings: Mapping[str, str], base: Period, optional: Collection[str] = ()) -> None:
        """Nothing is taken for a misspelling of an `optional` variable."""
        self.spellings = spellings
        self.base = base
        self.optional = optional
        self._in_any_case = {text.casefold(): variable for text, variable in spellings.items()}

    def variable_called(self, label: str) -> str:
        """Letter case counts only where two of the names differ by it alone. Punctuation always counts."""
        if label in self.spellings:
            return self.spellings[label]
        return "" if label in self.other_names else self._in_any_case.get(label.casefold(), "")

    def likely_names(self, found: Collection[str]) -> list[str]:
        """A model's names are often a letter apart, so a stranger is a slip only for one that the files lack."""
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
        """Growth rates become levels, in the periods for which their file has no level."""
        if not self._may_be_growth(taken.offer):
            return as_fractions(taken)
        beside = [other.series for other in earlier if other.offer.panel is taken.offer.panel]
        if self.form == LEVEL and not beside:
            return as_fractions(taken)
        periods = [period for period in taken.series.known_periods() if self.is_open(period)]
        periods = [period for period in periods if all(np.isnan(levels.at(period)) for levels in beside)]
        nothing = Series(taken.series.start, np.empty(0))
        levels = overlaid([nothing, *self.known_levels(taken.target.variable), *(other.series for other in earlier)])
        with_start = [period for period in periods if not np.isnan(levels.at(period - 1))]
        if not periods or (beside and not with_start):
            return taken._replace(series=nothing)
        first = with_start[0] if with_start else periods[0]
        # A unit in words may describe the variable itself, as for inflation. Only its level can tell.
        is_growth_for_sure = bool(beside) or GROWTH in (self.form, taken.offer.headed_form)
        if is_growth_for_sure or abs(levels.at(first - 1)) > LIKE_LEVELS:
            return grown(taken, [period for period in periods if period >= first], levels)
        as_given = as_fractions(taken)
        return as_given.converted(as_given.series, Conversion(Change.KEPT_AS_RATES))
