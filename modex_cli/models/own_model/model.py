"""A system of equations and its data, declared as a model in levels."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, in_prose, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period
from modex_cli.core.words import Words
from modex_cli.models.declaration import (
    ADD_FACTOR,
    HOLD,
    SCALAR,
    Batch,
    Coefficient,
    Coefficients,
    LevelModel,
    Past,
    Unit,
    Variable,
)
from modex_cli.models.levels import past_from_levels
from modex_cli.models.own_model.horizon import horizon_doubts
from modex_cli.models.regression import Regression
from modex_cli.models.simultaneous.all_periods import TERMINALS, Terminal
from modex_cli.models.simultaneous.on_data import residuals
from modex_cli.models.simultaneous.reading import read_system
from modex_cli.models.simultaneous.regressions import regressions
from modex_cli.models.simultaneous.solving import Problem, solve
from modex_cli.models.simultaneous.system import System
from modex_cli.models.vintage import Vintage

# What a vintage holds beside its series: the equation files under this prefix, the variables to show, and values.
FILE, SHOWN, GIVEN = "file ", "shown", "coefficients"
TERMINAL = "terminal"  # the terminal condition, unless it is the data
CORRECTED = "corrected"  # present where the text has constructs that modex 1.1 read otherwise, unless 1.1 stored it

_PAST_THE_HORIZON = {
    "data": "leads take the data's values",
    "level": "each variable with a lead keeps its last level",
    "growth": "each variable with a lead keeps its last rate of growth",
}
_ONE = (SCALAR,)
_MOST_SHOWN, _PAST_PERIODS = 8, 4
_OUTPUT_NAMES = ("GDP", "XGDP", "FY", "GDPM", "BNP", "Y")  # what models tend to call real output


def _scalars(coefficients: Coefficients) -> dict[str, float]:
    return {name: values[SCALAR] for name, values in coefficients.items()}


def _system(vintage: Vintage, files: Mapping[str, str], given: Collection[str]) -> System:
    """A vintage that modex 1.1 stored is read as it was then."""
    read = partial(read_system, files, vintage.base.per_year, vintage.name, given, vintage.series)
    if CORRECTED in vintage.texts:
        return read()
    with suppress(ModexError):
        if not (system := read()).corrections:
            return system  # which usemod has just read, so this way costs nothing
    return read(as_in_1_1=True)


def _terminal(vintage: Vintage) -> Terminal:
    word = vintage.texts.get(TERMINAL, "data")
    for terminal in TERMINALS:
        if terminal == word:
            return terminal
    raise ModexError(f"the terminal condition must be one of {listing(TERMINALS)}.")


def _continued(values: Array, periods: int, terminal: Terminal) -> Array:
    """A path with so many more periods, at its last level or its last rate of growth."""
    rate = values[-1] / values[-2] if terminal == "growth" and values[-2] else 1.0
    return np.append(values, values[-1] * rate ** np.arange(1, periods + 1))


class OwnModel(LevelModel):
    name = "own"
    is_own = True
    has_units = False
    has_descriptions = False
    stated = "given"
    unit_kind = "unit"
    home = SCALAR
    vintage: Vintage
    system: System
    terminal: Terminal

    def __init__(self, vintage: Vintage) -> None:
        files = {key.removeprefix(FILE): text for key, text in vintage.texts.items() if key.startswith(FILE)}
        if not files:
            raise ModexError("the model's equations are missing.")
        grid = vintage.grids.get(GIVEN)
        given = dict(zip(grid.rows, grid.values[:, 0].tolist(), strict=True)) if grid and grid.columns else {}
        self.system = system = _system(vintage, files, given)
        self.terminal = _terminal(vintage)
        if system.expected:
            self.foresight = (
                f"All shocks are foreseen from {vintage.base + 1}. "
                f"Past the horizon, {_PAST_THE_HORIZON[self.terminal]} (terminal condition: {self.terminal})."
            )
        self.vintage, self.base, self.notes = vintage, vintage.base, vintage.notes
        self.title, self.source = f"The model {vintage.name}", f"{' and '.join(files)} ({system.dialect})"
        self.units = {SCALAR: Unit(SCALAR, Words(vintage.name))}
        self.data = vintage.scalar_series()
        if other := [name for name, series in self.data.items() if series.start.per_year != self.base.per_year]:
            raise ModexError(f"{other[0]} is not given by {self.base.noun}, as the base is.")
        self.results = {name: Variable(name, Words(name), _ONE, "level", in_levels=True) for name in system.endogenous}
        self.inputs = {each.name: each for each in self._inputs()}
        self.coefficients = {name: self._coefficient(name, given.get(name, math.nan)) for name in system.coefficients}
        self._shown = self._shown_variables()
        self.headline = next(name for name in [*self._shown, *self.results] if name in self.results), SCALAR

    def _inputs(self) -> list[Variable]:
        def adjustment(name: str, label: str, default: float) -> Variable:
            return Variable(name, Words(label), _ONE, "add-factor", False, in_levels=True, default=(default,))

        def assumption(name: str) -> Variable:
            default, ahead = self._future(name), self.system.leads.get(name, 0)
            return Variable(name, Words(name), _ONE, "level", False, in_levels=True, default=default, ahead=ahead)

        system = self.system
        return [
            *map(assumption, (*system.exogenous, *system.recomputed)),
            *(adjustment(ADD_FACTOR + name, f"Added to the right side of {name}", 0.0) for name in system.equations),
            *(adjustment(HOLD + name, f"Where {name} is held fixed", math.nan) for name in system.endogenous),
        ]

    def _future(self, name: str) -> tuple[float, ...]:
        """The data after the base, and then nothing, or zero for a code's add-factor: the last value must not hold."""
        series = self.data.get(name)
        values = series.over(self.base + 1, series.end).tolist() if series else []
        unknown = 0.0 if name in self.system.zero_unless_given else math.nan
        return (*(unknown if math.isnan(value) else value for value in values), unknown)

    def _coefficient(self, name: str, given: float) -> Coefficient:
        in_force, values = {SCALAR: given} | self.vintage.coefficients.get(name, {}), {SCALAR: given}
        return Coefficient(
            name, "A coefficient of your model", in_force, {} if math.isnan(given) else values, self.source
        )

    def _shown_variables(self) -> list[str]:
        chosen = [name for name in self.vintage.texts.get(SHOWN, "").split() if name in self.system.lags]
        output = [name for usual in _OUTPUT_NAMES for name in self.results if name.upper() == usual][:1]
        others = list(self.results)
        if len(others) > _MOST_SHOWN:  # those that most equations read are likely to matter most
            readers = Counter(name for loads in self.system.loads.values() for name in {row.name for row, _ in loads})
            others.sort(key=lambda name: -readers[name])
        return chosen or list(dict.fromkeys([*output, *others]))[:_MOST_SHOWN]

    def _problem(self, batch: Batch, rows: Sequence[int]) -> Problem:
        def taken(values: Array) -> Array:
            return values[..., 0] if len(values) == 1 or not rows else values[list(rows), ..., 0]

        given = {name: taken(values) for name, values in batch.inputs.items()}
        added, held = (
            {name.removeprefix(prefix): path for name, path in given.items() if name.startswith(prefix)}
            for prefix in (ADD_FACTOR, HOLD)
        )
        for name, shocks in (batch.innovations or {}).items():
            added[name] = added.get(name, 0) + taken(shocks)
        paths = {name: path for name, path in given.items() if self.inputs[name].kind == "level"}
        coefficients = {name: taken(values) for name, values in batch.coefficients.items()}
        beyond = {name: taken(values) for name, values in batch.beyond.items()}
        problem = Problem(
            self.base + 1, batch.periods, self.data, coefficients, paths, added, held, beyond, self.terminal
        )
        # Among only some rows of a batch, it would be of no use to know which fail.
        return problem._replace(find_all_failures=batch.find_all_failures and not rows)

    def levels(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        # Scenarios that hold other variables or periods have other blocks, so they are solved apart.
        varying = [
            np.isnan(values) for name, values in batch.inputs.items() if name.startswith(HOLD) and values[1:].size
        ]
        if not varying:
            return solve(self.system, self._problem(batch, ()), wanted)
        patterns = np.concatenate(varying, axis=1)
        levels = {name: np.empty((len(patterns), batch.periods)) for name in wanted or self.results}
        for rows in grouped((row, pattern.tobytes()) for row, pattern in enumerate(patterns)).values():
            for name, values in solve(self.system, self._problem(batch, rows), list(levels)).items():
                levels[name][rows] = values
        return levels

    def doubts(self, batch: Batch, levels: Mapping[str, Array]) -> Sequence[str]:
        doubts = []
        if self.system.corrections and CORRECTED not in self.vintage.texts:
            doubts.append(
                f"The vintage {self.vintage.name} is read as modex 1.1 stored it, which misread or left out "
                f"{in_prose(self.system.corrections)}. To correct that, and get any series that they need, "
                "give its usemod command again with --replace."
            )
        if self.system.expected:
            watched = [name for name in dict.fromkeys([self.headline[0], *self._shown]) if name in self.results]
            doubts += horizon_doubts(self.system, self._problem(batch, ()), levels, watched)
        return doubts

    def residuals(
        self, paths: Mapping[str, Array], coefficients: Coefficients, first: Period, last: Period
    ) -> dict[str, Array]:
        data, start = dict(self.data), min(first, self.base) - max(self.system.depth, 1)
        for name, path in paths.items():
            history = data[name].over(start, self.base) if name in data else np.full(self.base.since(start) + 1, np.nan)
            data[name] = Series(start, np.append(history, path))
        if self.terminal != "data" and last > self.base:
            for name in data.keys() & self.system.expected:
                continued = _continued(data[name].over(start, last), self.system.leads[name], self.terminal)
                data[name] = Series(start, continued)
        return residuals(self.system, data, _scalars(coefficients), first, last)

    def past(self, variable: str, unit: str) -> Past | None:
        series = self.data.get(variable)
        periods = min(max(self.base.since(series.start) + 1, 1), _PAST_PERIODS) if series else 0
        return past_from_levels(series, self.base, periods, as_index=False)

    def tables(self, unit: str) -> Sequence[Sequence[tuple[str, str]]]:
        return [[(name, SCALAR) for name in self._shown]]

    def observed(self, variable: str, unit: str) -> Series | None:
        return self.data.get(variable)

    def _regressions(self) -> tuple[list[Regression], dict[str, str]]:
        if not self.data:
            return [], {}
        series = self.data.values()
        return regressions(self.system, self.data, min(each.start for each in series), max(each.end for each in series))

    def regressions(self, coefficients: Coefficients) -> Sequence[Regression]:
        return self._regressions()[0]

    def unfittable(self) -> Mapping[str, str]:
        return self._regressions()[1]
