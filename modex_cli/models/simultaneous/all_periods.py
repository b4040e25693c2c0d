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
from modex_cli.models.simultaneous.schedule import SLOPES, VARYING
from modex_cli.models.simultaneous.system import System
from modex_cli.models.simultaneous.tape import Indices, Tape, indices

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
    """The equations block by block, and within each in the order that keeps the factors sparse."""
    names = list(system.equations)
    needs = system.needs(names)
    return [names[number] for block in ordering.blocks(needs) for number in ordering.feedback_last(block, needs)]


def _endogenous_loads(system: System, roots: Iterable[int]) -> list[int]:
    """The nodes within these that load an endogenous variable, at any lag or lead."""
    nodes = system.graph.nodes
    solved = {Row("variable", name) for name in system.endogenous}
    return [node for node in system.graph.inside(roots) if nodes[node][0] == "load" and nodes[node][1] in solved]


def _columns_of(starts: Iterable[Array], scenarios: Indices) -> Iterator[Array]:
    """Each start for only these scenarios. A start is costly, so none is worked out before it is asked for."""
    return (start[:, scenarios] for start in starts)


class _Equations:
    """The model's equations and then any terminal conditions, with slopes by every lag and lead that is solved for."""

    @without_collecting()
    def __init__(self, system: System, terminal: Terminal) -> None:
        graph = system.graph
        self.names = _order_in_a_period(system)
        self.continued = () if terminal == "data" else system.expected  # the variables with a terminal condition
        self.variables = [*(system.equations[name].variable for name in self.names), *self.continued]
        self.own_rows = indices([system.rows[Row("variable", name)] for name in self.variables])
        residuals = [system.residual(name) for name in self.names]
        residuals += [_terminal_residual(graph, name, terminal) for name in self.continued]

        unknowns = _endogenous_loads(system, residuals)
        self.unknown_rows = indices([system.rows[graph.nodes[node][1]] for node in unknowns])
        self.unknown_lags = indices([graph.nodes[node][2] for node in unknowns])

        columns = {node: position for position, node in enumerate(unknowns)}
        own_loads = [graph.load(Row("variable", name)) for name in self.variables]
        slopes = jacobian_entries(graph, residuals, own_loads, columns)
        slope_equations, slope_loads = zip(*slopes, strict=True)
        self.slope_equations = indices(slope_equations)
        self.slope_loads = indices(slope_loads)
        self.tape = Tape(graph, system.rows, residuals, unknowns=unknowns, slopes=list(slopes.values()))


_equations_of = lru_cache(maxsize=4)(_Equations)


class AllPeriods(Newton):
    """Solves every period of a forecast at once, with one unknown for each variable in each period.

    The state has `depth` periods of history, then the forecast, then as many periods as the longest lead.
    Unknowns are ordered by period, and each stands opposite its equation. That keeps the factors sparse.
    """

    most_iterations = 30  # each is costly, and a floor on interest rates takes under ten

    def __init__(self, system: System, terminal: Terminal, depth: int, periods: int, held: Mapping[str, Mask]) -> None:
        self.system = system
        self.depth = depth
        self.equations = _equations_of(system, terminal)
        self.tape = self.equations.tape
        self.length = depth + periods + system.reach  # of the state
        in_force = self._in_force(periods, held)
        self.width = len(in_force)  # the periods that the tape works on

        # There is one unknown for each period and equation in force.
        steps, self._numbers = np.nonzero(in_force)
        self.periods = depth + steps  # of each unknown, in the state
        self.rows = self.equations.own_rows[self._numbers]  # likewise
        self._error_cells = self.tape.outputs[self._numbers] * self.width + steps

        read = self._unknowns_read()
        self._unknown_cells = np.flatnonzero(read >= 0)
        self._unknown_in_cell = read.ravel()[self._unknown_cells]
        self.pattern, self._slope_cells = self._lay_out_slopes(in_force, read)

    def _unknowns_read(self) -> Indices:
        """The number of the unknown that each endogenous load reads, as (loads, periods). A known value has -1."""
        unknown_at = np.full((self.length, len(self.system.rows)), -1)
        unknown_at[self.periods, self.rows] = np.arange(len(self.rows))
        return unknown_at[self._periods_read(self.equations.unknown_lags), self.equations.unknown_rows[:, None]]

    def _lay_out_slopes(self, in_force: Mask, read: Indices) -> tuple[OrderedPattern, Indices]:
        """The pattern of the Jacobian over all periods, and the register that holds each of its entries."""
        equations = self.equations
        columns = read[equations.slope_loads].T  # (periods, slopes), which puts the entries in the order of their rows
        steps, slopes = np.nonzero(in_force[:, equations.slope_equations] & (columns >= 0))
        equation_at = np.cumsum(in_force).reshape(in_force.shape) - 1
        rows = equation_at[steps, equations.slope_equations[slopes]]
        pattern = OrderedPattern(len(self.rows), rows, columns[steps, slopes])
        return pattern, self.tape.slopes[slopes] * self.width + steps

    def _in_force(self, periods: int, held: Mapping[str, Mask]) -> Mask:
        """Whether each equation applies, as (periods, equations). Terminal conditions apply past the horizon."""
        equations = self.equations
        own = len(equations.names)
        beyond = max((self.system.leads[name] for name in equations.continued), default=0)
        in_force = np.zeros((periods + beyond, len(equations.variables)), dtype=bool)
        in_force[:periods, :own] = True
        for name, is_held in held.items():
            in_force[:periods, equations.variables.index(name)] = ~is_held
        for number, name in enumerate(equations.continued, own):
            in_force[periods : periods + self.system.leads[name], number] = True
        return in_force

    def _periods_read(self, lags: Indices) -> Indices:
        """The period of the state that a load with each of these lags reads, as (loads, periods).

        Only an equation that is not in force would read past the state. Its value is not used, so any period will do.
        """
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
        """The registers for a state. A load of an endogenous variable that is no unknown keeps the state's value."""
        tape = self.tape
        equations = self.equations
        columns = self.width * state.shape[2]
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
            first = left[:1]
            left = left[1:]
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
