"""Dynamic simulation of a system, with scenarios along one axis: period by period, unless it looks ahead."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, Unsolved
from modex_cli.models.simultaneous.all_periods import AllPeriods
from modex_cli.models.simultaneous.failures import PeriodFailed
from modex_cli.models.simultaneous.newton import Kept
from modex_cli.models.simultaneous.problem import Inputs, Problem, row_of
from modex_cli.models.simultaneous.system import System

__all__ = ["Problem", "solve"]

# Scenarios are solved so many at a time that one period's values stay in the cache, and all periods' in 128 MB.
_CELLS_IN_A_PERIOD = 170_000
_CELLS_IN_ALL = 16_000_000
_REGISTERS_IN_ALL = 3_000_000  # where all periods are solved at once


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _carried_on(paths: Array) -> Array:
    """Each gap along the first axis gets the value before it. With none before, it gets the first there is, or 1."""
    filled = paths.copy()
    for now in range(1, len(filled)):
        np.copyto(filled[now], filled[now - 1], where=np.isnan(filled[now]))
    for now in reversed(range(len(filled) - 1)):
        np.copyto(filled[now], filled[now + 1], where=np.isnan(filled[now]))
    return np.nan_to_num(filled, nan=1.0)


class _Simulation:
    """Solves one chunk of scenarios after another. A state is (periods, rows, scenarios)."""

    def __init__(self, inputs: Inputs) -> None:
        system = inputs.system
        problem = inputs.problem
        table = inputs.table
        self.inputs = inputs
        self.failed = np.zeros(inputs.scenarios, dtype=bool)
        self.first_failure = ""
        widest = min(_CELLS_IN_A_PERIOD // table.shape[1], _CELLS_IN_ALL // table.size)
        self.all_periods = None
        if system.expected:
            held = {name: ~np.isnan(path[0]) for name, path in problem.held.items()}
            self.all_periods = AllPeriods(system, problem.terminal, inputs.depth, problem.periods, held)
            widest = min(widest, _REGISTERS_IN_ALL // (self.all_periods.tape.size * self.all_periods.width))
        self.widest = max(widest, 1)
        self._memory = np.empty(table.size * min(self.widest, inputs.scenarios))
        self._kept: Kept = {}

    def state(self, part: slice) -> Array:
        """The solved state of these scenarios. The next call overwrites it."""
        inputs = self.inputs
        state = self._memory[: inputs.table.size * (part.stop - part.start)].reshape(*inputs.table.shape, -1)
        state[:] = inputs.table[:, :, None]
        for position, values in inputs.varying.items():
            state[inputs.depth :, position] = values[:, part]
        steps = self._all_at_once(state, self.all_periods) if self.all_periods else self._in_turn(state)
        for step in steps:
            if not self._take(step, state, part):
                break
        return state

    def _take(self, step: Callable[[], None], state: Array, part: slice) -> bool:
        """Run a step, and say if any scenario is left. One that fails becomes a copy of one that has not."""
        while True:
            try:
                step()
                return True
            except PeriodFailed as failure:
                self._record(failure, part)
                if not self.inputs.problem.find_all_failures:
                    raise ModexError(self.first_failure) from None
                sound = np.flatnonzero(~self.failed[part])
                if not len(sound):
                    return False
                state[:, :, self.failed[part]] = state[:, :, sound[:1]]

    def _record(self, failure: PeriodFailed, part: slice) -> None:
        inputs = self.inputs
        failed = self.failed[part]  # a view, so that marks in it are kept
        if failed[failure.scenarios].all():  # only copies failed, and would do so for ever
            failed[:] = True
        failed[failure.scenarios] = True
        if not self.first_failure:
            number = part.start + failure.scenarios[0] + 1
            which = f", in scenario {number} of {inputs.scenarios}" if inputs.scenarios > 1 else ""
            self.first_failure = f"No solution in {inputs.start + failure.now}{which}: {failure.why}"

    def _in_turn(self, state: Array) -> Iterator[Callable[[], None]]:
        kept: Kept = {}
        for now, plan in enumerate(self.inputs.plans, self.inputs.depth):
            for step in plan.steps:
                yield partial(step.solve, state, now, self.inputs.table, kept)

    def _all_at_once(self, state: Array, solver: AllPeriods) -> Iterator[Callable[[], None]]:
        """The search starts from the data, and where they end, from their last values."""
        rows = np.unique(solver.rows)
        guess = _carried_on(self.inputs.table[:, rows])
        state[solver.periods, solver.rows] = guess[solver.periods, np.searchsorted(rows, solver.rows), None]
        yield lambda: solver.solve(state, self._swept(state), self._kept)

    def _swept(self, state: Array) -> Iterator[Array]:
        """Another start: each period solved in turn, with the leads as they were guessed."""
        swept = state.copy()
        with suppress(PeriodFailed):
            for step in self._in_turn(swept):
                step()
        yield np.where(np.isfinite(swept), swept, state)


def solve(system: System, problem: Problem, wanted: Collection[str] | None = None) -> dict[str, Array]:
    """Simulate, and return the levels of what is `wanted`, or else of every endogenous variable.

    Levels are (scenarios, periods).
    With `find_all_failures`, the error for scenarios without a solution is `Unsolved`, which says which they are.
    """
    inputs = Inputs(system, problem)
    inputs.check()
    names = list(system.endogenous if wanted is None else wanted)
    rows = [system.rows[row_of(system, name)] for name in names]
    levels = np.empty((problem.periods, len(rows), inputs.scenarios))
    simulation = _Simulation(inputs)
    # Threads gain little on matrices this small, and on a busy machine waiting for them takes many times the work.
    with _libraries().limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
        for chunk in np.array_split(np.arange(inputs.scenarios), math.ceil(inputs.scenarios / simulation.widest)):
            part = slice(int(chunk[0]), int(chunk[-1]) + 1)
            levels[:, :, part] = simulation.state(part)[inputs.depth : inputs.end, rows]
    if simulation.failed.any():
        raise Unsolved(simulation.first_failure, simulation.failed)
    return {name: levels[:, position].T for position, name in enumerate(names)}
