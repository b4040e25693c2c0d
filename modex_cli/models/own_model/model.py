"""A system of equations and its data, declared as a model in levels."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series, joint_window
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

T = TypeVar("T")

# The keys of what a vintage holds beside its series.
FILE = "file "  # before the name of each equation file
SHOWN = "shown"  # the variables to show
GIVEN = "coefficients"  # the grid of the values that they were given
TERMINAL = "terminal"  # the terminal condition, unless it is the data
CORRECTED = "corrected"  # present where the text has constructs that modex 1.1 read otherwise, unless 1.1 stored it

_PAST_THE_HORIZON = {
    "data": "leads take the data's values",
    "level": "each variable with a lead keeps its last level",
    "growth": "each variable with a lead keeps its last rate of growth",
}
_ONE = (SCALAR,)
_MOST_SHOWN = 8
_PAST_PERIODS = 4
_OUTPUT_NAMES = ("GDP", "XGDP", "FY", "GDPM", "BNP", "Y")  # what models tend to call real output


def _scalars(coefficients: Coefficients) -> dict[str, float]:
    return {name: values[SCALAR] for name, values in coefficients.items()}


def _with_prefix(values: Mapping[str, T], prefix: str) -> dict[str, T]:
    """The values whose names have a prefix, by the rest of the name."""
    return {name.removeprefix(prefix): value for name, value in values.items() if name.startswith(prefix)}


def _given_coefficients(vintage: Vintage) -> dict[str, float]:
    grid = vintage.grids.get(GIVEN)
    if not grid or not grid.columns:
        return {}
    return dict(zip(grid.rows, grid.values[:, 0].tolist(), strict=True))


def _data(vintage: Vintage) -> dict[str, Series]:
    """The vintage's series by name. They must all be in the calendar of its base."""
    data = vintage.scalar_series()
    for name, series in data.items():
        if series.start.per_year != vintage.base.per_year:
            raise ModexError(f"{name} is not given by {vintage.base.noun}, as the base is.")
    return data


def _system(vintage: Vintage, files: Mapping[str, str], given: Collection[str]) -> System:
    """The system in a vintage's equation files. One that modex 1.1 stored is read as it was then."""
    read = partial(read_system, files, vintage.base.per_year, vintage.name, given, vintage.series)
    if CORRECTED in vintage.texts:
        return read()
    with suppress(ModexError):
        system = read()  # usemod has just read it so, and that reading is cached
        if not system.corrections:
            return system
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


def _of_scenarios(arrays: Mapping[str, Array], rows: Sequence[int]) -> dict[str, Array]:
    """A batch's arrays without their axis of units, and for only these scenarios. No `rows` means all of them."""
    chosen = {}
    for name, values in arrays.items():
        is_shared = len(values) == 1
        chosen[name] = values[..., 0] if is_shared or not rows else values[list(rows), ..., 0]
    return chosen


def _alike_in_holds(batch: Batch) -> list[list[int]]:
    """The scenarios in groups that hold the same variables in the same periods. Empty if all share their holds."""
    free = [np.isnan(path) for path in _with_prefix(batch.inputs, HOLD).values() if path[1:].size]
    if not free:
        return []
    patterns = np.concatenate(free, axis=1)
    return list(grouped((row, pattern.tobytes()) for row, pattern in enumerate(patterns)).values())


def _adjustment(name: str, label: str, default: float) -> Variable:
    return Variable(name, Words(label), _ONE, "add-factor", False, in_levels=True, default=(default,))


class OwnModel(LevelModel):
    """The model whose equations, data and coefficients a vintage from `usemod` holds."""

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
        files = _with_prefix(vintage.texts, FILE)
        if not files:
            raise ModexError("the model's equations are missing.")
        given = _given_coefficients(vintage)
        system = _system(vintage, files, given)
        self.system = system
        self.terminal = _terminal(vintage)
        self.data = _data(vintage)
        self.vintage = vintage
        self.base = vintage.base

        self.title = f"The model {vintage.name}"
        self.source = f"{' and '.join(files)} ({system.dialect})"
        self.notes = vintage.notes
        if system.expected:
            self.foresight = (
                f"All shocks are foreseen from {vintage.base + 1}. "
                f"Past the horizon, {_PAST_THE_HORIZON[self.terminal]} (terminal condition: {self.terminal})."
            )

        self.units = {SCALAR: Unit(SCALAR, Words(vintage.name))}
        self.results = {name: Variable(name, Words(name), _ONE, "level", in_levels=True) for name in system.endogenous}
        self.inputs = {variable.name: variable for variable in self._inputs()}
        self.coefficients = {name: self._coefficient(name, given.get(name, math.nan)) for name in system.coefficients}
        self._shown = self._chosen_variables() or self._likely_variables()
        self.headline = next(name for name in [*self._shown, *self.results] if name in self.results), SCALAR

    def _inputs(self) -> list[Variable]:
        system = self.system
        return [
            *map(self._assumption, (*system.exogenous, *system.recomputed)),
            *(_adjustment(ADD_FACTOR + name, f"Added to the right side of {name}", 0.0) for name in system.equations),
            *(_adjustment(HOLD + name, f"Where {name} is held fixed", math.nan) for name in system.endogenous),
        ]

    def _assumption(self, name: str) -> Variable:
        default = self._future(name)
        ahead = self.system.leads.get(name, 0)
        return Variable(name, Words(name), _ONE, "level", False, in_levels=True, default=default, ahead=ahead)

    def _future(self, name: str) -> tuple[float, ...]:
        """An assumption's default path: its data after the base, and then NaN so that the last value does not go on.

        For a series that is zero unless given, zero takes the place of NaN.
        """
        series = self.data.get(name)
        values = series.over(self.base + 1, series.end).tolist() if series else []
        unknown = 0.0 if name in self.system.zero_unless_given else math.nan
        return (*(unknown if math.isnan(value) else value for value in values), unknown)

    def _coefficient(self, name: str, given: float) -> Coefficient:
        in_force = {SCALAR: given} | self.vintage.coefficients.get(name, {})
        as_given = {} if math.isnan(given) else {SCALAR: given}
        return Coefficient(name, "A coefficient of your model", in_force, as_given, self.source)

    def _chosen_variables(self) -> list[str]:
        """The variables that the user has asked to see."""
        return [name for name in self.vintage.texts.get(SHOWN, "").split() if name in self.system.lags]

    def _likely_variables(self) -> list[str]:
        """A few results to show: real output first, and in a large model those that most equations read."""
        names = list(self.results)
        if len(names) > _MOST_SHOWN:
            readers: Counter[str] = Counter()
            for loads in self.system.loads.values():
                readers.update({row.name for row, _ in loads})
            names.sort(key=lambda name: -readers[name])
        if output := self._output():
            names.remove(output)
            names.insert(0, output)
        return names[:_MOST_SHOWN]

    def _output(self) -> str:
        """The result that seems by its name to be real output. Empty if there is none."""
        for usual in _OUTPUT_NAMES:
            for name in self.results:
                if name.upper() == usual:
                    return name
        return ""

    def _problem(self, batch: Batch, rows: Sequence[int]) -> Problem:
        """These scenarios of a batch as the solver takes them. No `rows` means all of them."""
        given = _of_scenarios(batch.inputs, rows)
        add_factors = _with_prefix(given, ADD_FACTOR)
        for name, shocks in _of_scenarios(batch.innovations or {}, rows).items():
            add_factors[name] = add_factors.get(name, 0) + shocks
        return Problem(
            self.base + 1,
            batch.periods,
            self.data,
            _of_scenarios(batch.coefficients, rows),
            paths={name: path for name, path in given.items() if self.inputs[name].kind == "level"},
            add_factors=add_factors,
            held=_with_prefix(given, HOLD),
            beyond=_of_scenarios(batch.beyond, rows),
            terminal=self.terminal,
            # Among only some rows of a batch, it would be of no use to know which fail.
            find_all_failures=batch.find_all_failures and not rows,
        )

    def levels(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        # Scenarios that hold other variables or periods have other blocks, so they are solved apart.
        groups = _alike_in_holds(batch)
        if not groups:
            return solve(self.system, self._problem(batch, ()), wanted)
        scenarios = sum(map(len, groups))
        levels = {name: np.empty((scenarios, batch.periods)) for name in wanted or self.results}
        for rows in groups:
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
        data = dict(self.data)
        start = min(first, self.base) - max(self.system.depth, 1)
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
        first, last = joint_window(self.data.values())
        return regressions(self.system, self.data, first, last)

    def regressions(self, coefficients: Coefficients) -> Sequence[Regression]:
        return self._regressions()[0]

    def unfittable(self) -> Mapping[str, str]:
        return self._regressions()[1]
