"""What a time-series model tells the layers above it. They know nothing else about it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, Mask
from modex_cli.core.mappings import Key
from modex_cli.core.meaning import Meaning
from modex_cli.core.periods import Period
from modex_cli.core.words import Words
from modex_cli.models.scale import IndexScale, LevelScale, Scale

if TYPE_CHECKING:
    from modex_cli.core.data import Grid, Panel, Series
    from modex_cli.core.output import Table
    from modex_cli.models.regression import Regression
    from modex_cli.models.simultaneous.system import System
    from modex_cli.models.vintage import Vintage

SCALAR = ""  # the one unit of a coefficient that is not given by country or good
ADD_FACTOR = "ADD."  # prefix of the input that adjusts an equation
HOLD = "HOLD."  # prefix of the input that holds a result fixed, in the periods where it is known
RESIDUALS = "RESIDUALS"  # the coefficient that scales base-period residuals: 1 keeps them, 0 drops them
TARIFF = "TARIFF"  # the input that `tariff` sets; its units are "IMPORTER/EXPORTER"

Coefficients = Mapping[str, Mapping[str, float]]


class Unit(NamedTuple):
    """A country or a good."""

    code: str
    name: Words
    iso3: str = ""


class Variable(NamedTuple):
    """An input or a result.

    An input's `kind` says how users give it and how `simulate` receives it:
    growth       per cent from period to period; received as the change in the log
    level        a figure for each period, in the unit that its label names; received as it is
    add-factor   points of growth added to an equation; received as log(1 + points/100)
    Results are changes in the log. All that is `in_levels` is given, received and shown in its own unit
    instead, and such a result is a change in the level.
    """

    name: str
    label: Words
    units: tuple[str, ...]
    kind: Literal["growth", "level", "add-factor"] = "growth"
    required: bool = True  # else it follows `default` until the user sets it
    opening: Words | None = None  # how the EXOGEN dialogue introduces it
    # An exchange rate names the inputs that are in national currency once it is given. Till then it is not shown.
    converts: tuple[str, ...] = ()
    tied: Mapping[str, tuple[str, ...]] = MappingProxyType({})  # named sets of units that move as one
    # For `exogen outlook`: the input whose forecasts serve where this one has none, and the yearly growth
    # that it tends to after them: a rate, the trend of the input named, or with None its own trend.
    stand_in: str = ""
    medium_term: float | str | None = None

    breaks_down: str = ""  # the result that this one splits by market; lists of effects show it only on request

    in_levels: bool = False
    default: tuple[float, ...] = (0.0,)  # the path until the user gives one, unless required; NaN is unknown
    ahead: int = 0  # the equations read this input so many periods past the horizon

    @property
    def is_rate(self) -> bool:
        """Whether `simulate` receives it as a change in the log."""
        return self.kind != "level" and not self.in_levels

    @property
    def in_per_cent(self) -> bool:
        """Whether users give it in per cent or percentage points."""
        return self.is_rate or self.name == TARIFF

    @property
    def is_adjustment(self) -> bool:
        """An add-factor or a tariff: what a user lays on top of the assumptions, and is absent until then."""
        return self.kind == "add-factor" or self.name == TARIFF

    def moving_with(self, unit: str) -> tuple[str, ...]:
        """The units that are tied to this one, such as the countries that share a currency. It is among them."""
        return next((units for units in self.tied.values() if unit in units), (unit,))


def add_factor(equation: str, label: str, units: Sequence[str]) -> Variable:
    """The input behind `adjust EQUATION`. Every behavioural equation has one."""
    return Variable(ADD_FACTOR + equation, Words(label), tuple(units), "add-factor", required=False)


class Judgement(NamedTuple):
    """What other studies say of a coefficient that extends the publication, and that no equation estimates."""

    value: float  # what pooled estimation stores
    sd: float  # for the fan of an effect; a draw is never below zero
    trials: tuple[float, ...]  # the values that show how much a result hangs on it
    acts_on: str  # the input whose effect it sets
    otherwise: str  # how that input acts while the coefficient is not set


class Coefficient(NamedTuple):
    """One coefficient of the equations, with a value for each unit or a single one under SCALAR."""

    name: str  # upper case, without spaces
    meaning: str
    values: Mapping[str, float]  # by unit: the vintage's estimate, else as published; NaN if neither
    published: Mapping[str, float]  # only the units that the publication has
    source: str
    sign: int = 0  # 1 or -1 where theory has a usual sign
    standard_errors: Mapping[str, float] | None = None  # as published
    is_autocorrelation: bool = False
    judgement: Judgement | None = None  # such a coefficient is optional: NaN means that it is not set


class CoefficientGroup(NamedTuple):
    """Coefficients that ELAST sets together, perhaps in other terms than those they are stored in."""

    name: str
    members: tuple[str, ...]
    prompts: tuple[Words, ...]  # one for each number that the user gives
    question: Words  # the dialogue's "change these?"
    opening: Words | None = None  # said before the question
    confirm: bool = False  # the dialogue shows the value and asks once more
    joint: bool = False  # members obey a constraint, so none can change alone
    # Between the user's numbers and the members, given a unit and all coefficients. None: the same.
    # A unit may lack the last members, as when lags differ in length; `to_members` then leaves them out.
    to_members: Callable[[Sequence[float], str, Coefficients], Sequence[float]] | None = None
    from_members: Callable[[str, Coefficients], Sequence[float]] | None = None
    rests_on: tuple[str, ...] = ()  # stored with the members, so that the user's figure outlasts `estimate`


class Past(NamedTuple):
    """The last periods up to the base, for tables. NaN where unknown."""

    level: Array  # an index with the base period at 100, unless the variable is in levels
    growth: Array  # per cent


class Outcome(NamedTuple):
    """A stored result, for the tables that only its model can make."""

    periods: Sequence[Period]  # the forecast
    growth: Mapping[Key, Array]  # per cent, by variable and unit
    coefficients: Coefficients
    annual: bool  # the user wants years, not quarters
    language: str

    def rows(self) -> dict[str, slice]:
        """The periods in each row of a table: one, or the quarters of a whole year."""
        if not self.annual:
            return {str(period): slice(step, step + 1) for step, period in enumerate(self.periods)}
        starts = (step for step, period in enumerate(self.periods[:-3]) if period.quarter == 1)
        return {str(self.periods[step].year): slice(step, step + 4) for step in starts}


class Batch(NamedTuple):
    """Scenarios along a leading axis. Any array may have length 1 there, to be broadcast."""

    periods: int
    inputs: Mapping[str, Array]  # (scenarios, periods, units); an input that is not required may be absent
    coefficients: Mapping[str, Array]  # (scenarios, units), all of them
    # Shocks to each equation's residual, ahead of its autocorrelation, shaped like its add-factor. They are in
    # the unit of its regression's left side, which is logs for all but a linear equation.
    innovations: Mapping[str, Array] | None = None
    beyond: Mapping[str, Array] = MappingProxyType({})  # inputs that are read `ahead`, in the periods after these
    find_all_failures: bool = False  # the caller can do without some scenarios, so `Unsolved` is worth its cost


class TrollEdition(NamedTuple):
    """A built-in model written out for `usemod`, with what it needs to repeat one scenario."""

    text: str
    data: "Mapping[str, Series]"
    coefficients: Mapping[str, float]


class Markets(NamedTuple):
    """Where the home country sells."""

    shares: Mapping[str, float]  # by unit; they sum to 1
    notes: Sequence[str]  # where the shares come from, and how much of all exports these markets cover


class Model(ABC):
    """One vintage of one model."""

    name: str
    title: str
    source: str  # the publication, by title
    base: Period
    in_levels = False  # its arithmetic is in levels and not in growth: see LevelModel
    has_units = True  # its variables are given by country or good
    has_descriptions = True  # its variables and coefficients have a meaning in words, beside their names
    is_own = False  # the analyst brought it in with `usemod`, so its assumptions follow their data
    stated = "published"  # the word for coefficients as they came, before `estimate` and `elast`
    vintage: "Vintage | None"  # None for the published figures
    unit_kind: str  # "country" or "good"; also the column's name in exports
    units: Mapping[str, Unit]
    home: str  # the unit whose tables `utskrift` prints by default
    headline: tuple[str, str]  # the result, and its unit, that analyses show by default
    inputs: Mapping[str, Variable]  # assumptions in the order EXOGEN asks, then tariffs and add-factors
    results: Mapping[str, Variable]
    coefficients: Mapping[str, Coefficient]
    groups: Sequence[CoefficientGroup] = ()  # in the order ELAST asks
    asking_order: Sequence[str] = ()  # the order of "next country", if not that of the units
    notes: Sequence[str] = ()  # what is published, inferred and missing; shown on opening and in reports
    # What the publication says of each equation's residuals, by equation and unit, under the keys of `estimate`.
    published_fit: Mapping[Key, Mapping[str, float]] = MappingProxyType({})
    equation_file: str = ""  # its text, if the model keeps its equations as data
    system: "System | None" = None  # its equations, if it is the analyst's own
    foresight: str = ""  # if its results depend on their own future: what is foreseen, and the terminal condition
    terminal = "data"  # that condition: data, level or growth

    @property
    def vintage_name(self) -> str:
        """Empty for the published figures."""
        return self.vintage.name if self.vintage else ""

    def scale(self, name: str = "", base: Period | None = None) -> Scale:
        """How a result is measured from a base period on: by default the headline, from the model's base."""
        return IndexScale(base or self.base)

    @abstractmethod
    def simulate(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        """Changes in the log of each result, as (scenarios or 1, periods, units).

        Results not `wanted` may be left out. Raises ModexError if the equations have no solution.
        """

    @abstractmethod
    def past(self, variable: str, unit: str) -> Past | None:
        """The history to print above a forecast, if there is any."""

    @abstractmethod
    def tables(self, unit: str) -> Sequence[Sequence[Key]]:
        """The tables that `utskrift` prints for a unit, each a list of (variable, unit)."""

    @abstractmethod
    def observed(self, variable: str, unit: str) -> "Series | None":
        """An input's or result's actual levels over the whole vintage, derived where need be."""

    @abstractmethod
    def regressions(self, coefficients: Coefficients) -> "Sequence[Regression]":
        """The behavioural equations on the vintage's data, given the coefficients in force."""

    def markets(self, coefficients: Coefficients) -> Markets | None:
        """The weights of the home country's markets, if the model has any."""
        return None

    def published_forecast(self, variable: str, unit: str) -> "Series | None":
        """The levels that the data's publisher forecasts for this very series, from its last period of history."""
        return None

    def limits(self) -> Sequence[str]:
        """What the model leaves out, and how far its data fit it, in sentences for a reader who does not use it."""
        return ()

    def current_notes(self, notes: Sequence[str]) -> Sequence[str]:
        """The notes of a vintage or a result, without advice that has since been followed."""
        return notes

    def unfittable(self) -> Mapping[str, str]:
        """The equations that have coefficients but are no regression, each with the reason."""
        return {}

    def measure_of(self, name: str) -> Meaning:
        """What a file's series must be, to serve for this variable."""
        return Meaning()

    def derived_inputs(self, panel: "Panel", asked: Collection[str], *, national: bool) -> "tuple[Panel, list[str]]":
        """The levels of inputs that follow from a file's national accounts, and notes on how.

        `asked` is empty for all of them. `national` says that exchange rates are given apart.
        """
        return panel._replace(series={}), []

    def check(self, coefficients: Coefficients) -> None:  # noqa: B027
        """Raise ModexError if the coefficients break a constraint of the model."""

    def stable(self, coefficients: Mapping[str, Array]) -> Sequence[Mask]:
        """For each condition under which a disturbance dies out, whether each scenario of a batch meets it."""
        return ()

    def extra_tables(self, unit: str, outcome: Outcome) -> "Sequence[Table]":
        """What `utskrift` prints for a unit after its `tables`."""
        return ()

    def equation_tables(self, coefficients: Coefficients) -> "Mapping[Key, Table]":
        """The terms of each equation in the `equation_file`, by variable and unit."""
        return {}

    def troll_edition(self, batch: Batch) -> TrollEdition | None:
        """The model as TROLL text with its data, if its equations are code.

        The batch is the one scenario to repeat, with NaN for what it lacks.
        """
        return None


class LevelModel(Model):
    """A model whose variables are levels, which may be zero or negative."""

    in_levels = True

    @abstractmethod
    def levels(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        """The results as (scenarios or 1, periods), all finite."""

    @abstractmethod
    def residuals(
        self, paths: Mapping[str, Array], coefficients: Coefficients, first: Period, last: Period
    ) -> dict[str, Array]:
        """By equation, the add-factors that reproduce the data, with `paths` for the assumptions after the base."""

    def doubts(self, batch: Batch, levels: Mapping[str, Array]) -> Sequence[str]:
        """Why the solution of a batch with one scenario may not be what it seems."""
        return ()

    def origin(self, name: str, period: Period) -> float:
        """The level that changes after a period count from: the actual one, or 0 if that is unknown."""
        series = self.observed(name, SCALAR)
        return float(np.nan_to_num(series.at(period))) if series else 0.0

    def scale(self, name: str = "", base: Period | None = None) -> Scale:
        base = base or self.base
        return LevelScale(base, self.origin(name or self.headline[0], base))

    def simulate(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        changes = {}
        for name, levels in self.levels(batch, wanted).items():
            change = np.diff(levels, prepend=self.origin(name, self.base))
            changes[name] = change[..., None]  # the axis of units, of which there is one
        return changes


class VintageRequest(NamedTuple):
    """What `hjelp` has read for a model to build a vintage from."""

    name: str
    base: Period
    panels: "Sequence[Panel]"
    # What each of the family's options held, by the option's name.
    flows: "Mapping[str, Mapping[Period | None, Grid]]"  # exporter by importer (ISO3), by period if dated
    grids: "Mapping[str, Grid]"
    extra_panels: "Mapping[str, Panel]"
    texts: Mapping[str, str]  # the content of a "text" file, or the value of a "word" option
    sources: Mapping[str, str]  # the name of each option's file


class VintageOption(NamedTuple):
    """An option of `hjelp`, such as --trade FILE, and how its value is read."""

    name: str
    kind: Literal["flows", "grid", "panel", "text", "word"]
    meaning: str


class Family(NamedTuple):
    """A model in all its vintages."""

    build: "Callable[[Vintage | None], Model]"
    assemble: "Callable[[VintageRequest], Vintage]"
    options: Sequence[VintageOption] = ()
