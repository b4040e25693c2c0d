"""A model that looks ahead, with all its periods solved as one system.

The tape works on all periods at once, side by side as it does on scenarios. Registers are (nodes * periods, scenarios).
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import tee
from typing import Literal, get_args

import numpy as np

from modex_cli.core.arrays import Array, Mask
from modex_cli.core.memory import without_collecting
from modex_cli.models.simultaneous import failures, ordering
from modex_cli.models.simultaneous.algebra import jacobian_entries
from modex_cli.models.simultaneous.graph import Graph, Row
from modex_cli.models.simultaneous.jacobian import OrderedPattern
from modex_cli.models.simultaneous.newton import Failure, Kept, Newton
from modex_cli.models.simultaneous.system import System
from modex_cli.models.simultaneous.tape import SLOPES, VARYING, Indices, Tape, indices

# Past the horizon, a variable has its value in the data, or keeps its last level or its last rate of growth.
Terminal = Literal["data", "level", "growth"]
TERMINALS: tuple[Terminal, ...] = get_args(Terminal)


def _terminal_residual(graph: Graph, name: str, terminal: Terminal) -> int:
    """x - x(-1), or x - x(-1) * x(-1) / x(-2). A variable that was zero has no growth, and keeps its level."""
    now, last, earlier = (graph.load(Row("variable", name), lag) for lag in range(3))
    if terminal == "level":
        return graph.apply("-", now, last)
    grown = graph.apply("*", last, graph.apply("/", last, earlier))
    return graph.apply("-", now, graph.apply("if", earlier, grown, last))


def _order_in_a_period(system: System) -> list[str]:
    names = list(system.equations)
    numbers = {(Row("variable", system.equations[name].variable), 0): number for number, name in enumerate(names)}
    needs = [[numbers[load] for load in system.loads[name] if load in numbers] for name in names]
    return [names[number] for block in ordering.blocks(needs) for number in ordering.feedback_last(block, needs)]


def _columns_of(starts: Iterable[Array], scenarios: Indices) -> Iterator[Array]:
    """Each start for only these scenarios. A start is costly, so none is worked out before it is asked for."""
    return (start[:, scenarios] for start in starts)


class _Equations:
    """The model's equations and then any terminal conditions, with slopes by every lag and lead that is solved for."""

    @without_collecting()
    def __init__(self, system: System, terminal: Terminal) -> None:
        graph, self.names = system.graph, _order_in_a_period(system)
        self.continued = () if terminal == "data" else system.expected
        self.variables = [*(system.equations[name].variable for name in self.names), *self.continued]
        residuals = [system.residual(name) for name in self.names]
        residuals += [_terminal_residual(graph, name, terminal) for name in self.continued]
        solved = {Row("variable", name) for name in system.endogenous}
        loads = [node for node in graph.inside(residuals) if graph.nodes[node][0] == "load"]
        unknowns = [node for node in loads if graph.nodes[node][1] in solved]
        columns = {node: position for position, node in enumerate(unknowns)}
        own_loads = [graph.load(Row("variable", name)) for name in self.variables]
        slopes = jacobian_entries(graph, residuals, own_loads, columns)
        self.slope_equations, self.slope_loads = (indices(places) for places in zip(*slopes, strict=True))
        self.tape = Tape(graph, system.rows, residuals, unknowns=unknowns, slopes=list(slopes.values()))
        self.own_rows = indices([system.rows[Row("variable", name)] for name in self.variables])
        self.unknown_rows = indices([system.rows[graph.nodes[node][1]] for node in unknowns])
        self.unknown_lags = indices([graph.nodes[node][2] for node in unknowns])


_equations_of = lru_cache(maxsize=4)(_Equations)


class AllPeriods(Newton):
    """The state has `depth` periods of history, then the forecast, then as many periods as the longest lead.

    Unknowns are ordered by period, and each stands opposite its equation. That keeps the factors sparse.
    """

    most_iterations = 30  # each is costly, and a floor on interest rates takes under ten

    def __init__(self, system: System, terminal: Terminal, depth: int, periods: int, held: Mapping[str, Mask]) -> None:
        self.system, self.depth = system, depth
        self.equations = equations = _equations_of(system, terminal)
        self.tape, self.length = equations.tape, depth + periods + system.reach
        in_force = self._in_force(periods, held)
        self.width = len(in_force)
        steps, self._numbers = np.nonzero(in_force)
        self.periods, self.rows = depth + steps, equations.own_rows[self._numbers]  # of each unknown, in the state
        self._error_cells = self.tape.outputs[self._numbers] * self.width + steps

        unknown_at = np.full((self.length, len(system.rows)), -1)
        unknown_at[self.periods, self.rows] = np.arange(len(steps))
        read = unknown_at[self._periods_read(equations.unknown_lags), equations.unknown_rows[:, None]]
        self._unknown_cells = np.flatnonzero(read >= 0)
        self._unknown_in_cell = read.ravel()[self._unknown_cells]

        columns = read[equations.slope_loads].T  # (periods, slopes), which puts the entries in the order of their rows
        slope_steps, slopes = np.nonzero(in_force[:, equations.slope_equations] & (columns >= 0))
        equation_at = np.cumsum(in_force).reshape(in_force.shape) - 1
        rows = equation_at[slope_steps, equations.slope_equations[slopes]]
        self.pattern = OrderedPattern(len(steps), rows, columns[slope_steps, slopes])
        self._slope_cells = self.tape.slopes[slopes] * self.width + slope_steps

    def _in_force(self, periods: int, held: Mapping[str, Mask]) -> Mask:
        """Whether each equation applies, as (periods, equations). Terminal conditions apply past the horizon."""
        equations, own = self.equations, len(self.equations.names)
        beyond = max((self.system.leads[name] for name in equations.continued), default=0)
        in_force = np.zeros((periods + beyond, len(equations.variables)), dtype=bool)
        in_force[:periods, :own] = True
        for name, is_held in held.items():
            in_force[:periods, equations.variables.index(name)] = ~is_held
        for number, name in enumerate(equations.continued, own):
            in_force[periods : periods + self.system.leads[name], number] = True
        return in_force

    def _periods_read(self, lags: Indices) -> Indices:
        """(loads, periods). Only an equation that is not in force reads past the state, and its value is not used."""
        return np.minimum(self.depth + np.arange(self.width) - lags[:, None], self.length - 1)

    def _run(self, registers: Array, phase: int) -> None:
        self.tape.run(registers.reshape(self.tape.size, -1), phase)

    def errors(self, registers: Array, values: Array) -> Array:
        registers[self._unknown_cells] = values.take(self._unknown_in_cell, 0)
        self._run(registers, VARYING)
        return registers.take(self._error_cells, 0)

    def exact_slopes(self, registers: Array) -> Array:
        self._run(registers, SLOPES)
        return registers.take(self._slope_cells, 0)

    def _registers(self, state: Array) -> Array:
        """Where a load of an endogenous variable is no unknown, it keeps the state's value."""
        tape, equations, columns = self.tape, self.equations, self.width * state.shape[2]
        registers = tape.start(state[self._periods_read(tape.lags), tape.rows[:, None]].reshape(-1, columns))
        known = state[self._periods_read(equations.unknown_lags), equations.unknown_rows[:, None]]
        registers[: len(known)] = known.reshape(-1, columns)
        return registers.reshape(-1, state.shape[2])

    def _solve_the_rest(
        self, registers: Array, values: Array, solved: Mask, guess: Array, starts: Iterable[Array]
    ) -> list[Failure]:
        """One scenario at a time, up to the first that fails. Each solution is a start for those that are left."""
        left = np.flatnonzero(~solved)
        while len(left):
            first, left = left[:1], left[1:]
            starts, for_first = tee(starts)
            solution = values[:, first]
            own_starts = _columns_of(for_first, first)
            unsolved = np.zeros(1, dtype=bool)
            failed = super()._solve_the_rest(registers.take(first, 1), solution, unsolved, guess[:, first], own_starts)
            if failed:
                return [failed[0]._replace(scenario=int(first[0]))]
            values[:, first] = solution
            if len(left):
                values[:, left], solved = self._shared(registers.take(left, 1), solution.repeat(len(left), 1), {})
                left = left[~solved]
        return []

    def _unknowns_in(self, states: Iterable[Array]) -> Iterator[Array]:
        return (state[self.periods, self.rows] for state in states)

    def solve(self, state: Array, other_starts: Iterable[Array], kept: Kept) -> None:
        """Fill in the state, which holds the first guess. `other_starts` are states too."""
        if not len(self.rows):
            return
        guess = state[self.periods, self.rows]
        values, failed = self.search(self._registers(state), guess, self._unknowns_in(other_starts), kept)
        if failed:
            names = [*self.equations.names, *(failures.TERMINAL + name for name in self.equations.continued)]
            places = [(names[number], now) for number, now in zip(self._numbers, self.periods.tolist(), strict=True)]
            why, now = failures.unsolved(self.system, places, self.pattern, failed[0], state)
            raise failures.PeriodFailed(why, now, [failure.scenario for failure in failed])
        state[self.periods, self.rows] = values
