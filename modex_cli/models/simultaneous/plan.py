"""The steps that solve one period, for one choice of what is held.

A state is (periods, rows, scenarios), with the rows of `System.rows`.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.memory import without_collecting
from modex_cli.models.simultaneous import failures, ordering
from modex_cli.models.simultaneous.algebra import isolated
from modex_cli.models.simultaneous.graph import Row
from modex_cli.models.simultaneous.newton import Kept
from modex_cli.models.simultaneous.one_period import OnePeriod
from modex_cli.models.simultaneous.system import System
from modex_cli.models.simultaneous.tape import Tape, indices

Block = Sequence[tuple[str, Row]]  # equations, each with its unknown


class _Formulas:
    """Equations that give their variables directly, one after another."""

    def __init__(self, system: System, formulas: Sequence[tuple[str, Row, int]]) -> None:
        self.system, self.formulas = system, formulas
        self.rows = indices([system.rows[row] for _, row, _ in formulas])
        defines = [system.graph.load(row) for _, row, _ in formulas]
        self.tape = Tape(system.graph, system.rows, [value for _, _, value in formulas], defines=defines)

    def solve(self, state: Array, now: int, data: Array, kept: Kept) -> None:
        values = self.tape.start_in(state, now).take(self.tape.outputs, 0)
        state[now, self.rows] = values
        if not np.isfinite(values).all():
            failed = np.flatnonzero(~np.isfinite(values).all(axis=0)).tolist()
            equation, unknown, formula = self.formulas[int(np.argmin(np.isfinite(values[:, failed[0]])))]
            why = failures.undefined(self.system, equation, unknown, formula, state[:, :, failed[0]], now)
            raise failures.PeriodFailed(why, now, failed)


class _Simultaneous:
    """Blocks that do not depend on each other, solved as one since that takes fewer calls."""

    def __init__(self, system: System, blocks: Sequence[Block]) -> None:
        self.system, self.blocks = system, blocks
        pairs = [pair for block in blocks for pair in block]
        self.rows = indices([system.rows[row] for _, row in pairs])
        residuals, unknowns = [system.residual(name) for name, _ in pairs], [system.graph.load(row) for _, row in pairs]
        self.newton = OnePeriod(system.graph, system.rows, residuals, unknowns)

    @cached_property
    def _halves(self) -> list["_Simultaneous"]:
        half = len(self.blocks) // 2
        return [_Simultaneous(self.system, self.blocks[:half]), _Simultaneous(self.system, self.blocks[half:])]

    def solve(self, state: Array, now: int, data: Array, kept: Kept) -> None:
        """It starts from the period before, moved as the data move. Failing that, from the data, or from 1."""
        previous, given = state[now - 1, self.rows], data[now, self.rows, None]
        guess = previous + (given - data[now - 1, self.rows, None])
        if np.isnan(guess).any():
            previous = np.where(np.isnan(previous), np.nan_to_num(given, nan=1.0), previous)
            guess = np.where(np.isnan(guess), previous, guess)
        values, failed = self.newton.solve(state, now, guess, previous, kept)
        if not failed:
            state[now, self.rows] = values
        elif len(self.blocks) > 1:
            for half in self._halves:
                half.solve(state, now, data, kept)
        else:
            places = [(name, now) for name, _ in self.blocks[0]]
            why, _ = failures.unsolved(self.system, places, self.newton.pattern, failed[0], state)
            raise failures.PeriodFailed(why, now, [failure.scenario for failure in failed])


def _blocks(system: System, held: Sequence[str]) -> list[Block]:
    """Every equation keeps its variable, but holding some may break a block into smaller ones."""
    blocks: Sequence[Sequence[str]] = system.blocks
    if held:
        names = [name for name, each in system.equations.items() if each.variable not in held]
        numbers = {(Row("variable", system.equations[name].variable), 0): at for at, name in enumerate(names)}
        needs = [[numbers[load] for load in system.loads[name] if load in numbers] for name in names]
        blocks = [[names[at] for at in block] for block in ordering.blocks(needs)]
    return [[(name, Row("variable", system.equations[name].variable)) for name in each] for each in blocks]


class Plan:
    """Formulas and simultaneous blocks take turns, each as early as what it reads allows."""

    @without_collecting()
    def __init__(self, system: System, held: tuple[str, ...]) -> None:
        blocks = _blocks(system, held)
        formulas: dict[int, list[tuple[str, Row, int]]] = {}
        simultaneous: dict[int, list[Block]] = {}
        ready: dict[Row, int] = {}  # the turn from which each unknown is known
        reads: set[tuple[Row, int]] = set()
        for block in blocks:
            loads = [load for name, _ in block for load in [*system.loads[name], (Row("add-factor", name), 0)]]
            reads.update(loads)
            turn = max((ready.get(row, 0) for row, lag in loads if not lag), default=0)
            name, unknown = block[0]
            value = None
            if len(block) == 1:
                value = isolated(system.graph, system.residual(name), system.graph.load(unknown))
            if value is None:
                simultaneous.setdefault(turn, []).append(block)
            else:
                formulas.setdefault(turn, []).append((name, unknown, value))
            ready |= {row: turn + (value is None) for _, row in block}
        self.steps: list[_Formulas | _Simultaneous] = []
        for turn in sorted(formulas.keys() | simultaneous.keys()):
            self.steps += [_Formulas(system, formulas[turn])] if turn in formulas else []
            self.steps += [_Simultaneous(system, simultaneous[turn])] if turn in simultaneous else []
        self.unknowns = indices([system.rows[row] for row in ready])
        needed = [(row, lag) for row, lag in reads if row.kind != "given" and row.name not in system.needed_if_switched]
        self.rows, self.lags = indices([system.rows[row] for row, _ in needed]), indices([lag for _, lag in needed])


plan_for = lru_cache(maxsize=32)(Plan)
