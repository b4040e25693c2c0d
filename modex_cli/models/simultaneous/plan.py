"""The steps that solve one period, for one choice of what is held.

A state is (periods, rows, scenarios), with the rows of `System.rows`.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.memory import without_collecting
from modex_cli.models.simultaneous import failures, ordering
from modex_cli.models.simultaneous.algebra import isolated
from modex_cli.models.simultaneous.graph import Row
from modex_cli.models.simultaneous.newton import Kept
from modex_cli.models.simultaneous.one_period import OnePeriod
from modex_cli.models.simultaneous.system import Load, System
from modex_cli.models.simultaneous.tape import Tape, indices

Block = Sequence[tuple[str, Row]]  # equations, each with its unknown


class _Formula(NamedTuple):
    """An equation solved for its unknown."""

    equation: str
    unknown: Row
    value: int  # a node


class _Formulas:
    """Equations that give their variables directly, one after another."""

    def __init__(self, system: System, formulas: Sequence[_Formula]) -> None:
        self.system = system
        self.formulas = formulas
        self.rows = indices([system.rows[formula.unknown] for formula in formulas])
        defines = [system.graph.load(formula.unknown) for formula in formulas]
        self.tape = Tape(system.graph, system.rows, [formula.value for formula in formulas], defines=defines)

    def solve(self, state: Array, now: int, data: Array, kept: Kept) -> None:
        """Fill in the unknowns for the period `now` of the state, or raise PeriodFailed."""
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
        self.system = system
        self.blocks = blocks
        pairs = [pair for block in blocks for pair in block]
        self.rows = indices([system.rows[row] for _, row in pairs])
        residuals = [system.residual(name) for name, _ in pairs]
        unknowns = [system.graph.load(row) for _, row in pairs]
        self.newton = OnePeriod(system.graph, system.rows, residuals, unknowns)

    @cached_property
    def _halves(self) -> list["_Simultaneous"]:
        half = len(self.blocks) // 2
        return [_Simultaneous(self.system, self.blocks[:half]), _Simultaneous(self.system, self.blocks[half:])]

    def solve(self, state: Array, now: int, data: Array, kept: Kept) -> None:
        """Fill in the unknowns for the period `now` of the state, or raise PeriodFailed.

        The search starts from the period before, moved as the data move. Failing that, from the data, or from 1.
        """
        previous = state[now - 1, self.rows]
        given = data[now, self.rows, None]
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
    """The blocks of the variables that are not held. Holding some may break a block into smaller ones."""
    if not held:
        return [_with_unknowns(system, block) for block in system.blocks]
    names = [name for name, equation in system.equations.items() if equation.variable not in held]
    blocks = ordering.blocks(system.needs(names))
    return [_with_unknowns(system, [names[position] for position in block]) for block in blocks]


def _with_unknowns(system: System, equations: Sequence[str]) -> Block:
    return [(name, Row("variable", system.equations[name].variable)) for name in equations]


def _loads(system: System, block: Block) -> list[Load]:
    """All that a block's equations read, with their add-factors."""
    loads = []
    for name, _ in block:
        loads += system.loads[name]
        loads.append((Row("add-factor", name), 0))
    return loads


def _formula(system: System, block: Block) -> _Formula | None:
    """The block as a formula, if it is one equation that can be solved for its unknown."""
    if len(block) > 1:
        return None
    name, unknown = block[0]
    value = isolated(system.graph, system.residual(name), system.graph.load(unknown))
    return None if value is None else _Formula(name, unknown, value)


def _steps(system: System, blocks: Sequence[Block]) -> list[_Formulas | _Simultaneous]:
    """Each turn has its formulas and then its simultaneous blocks. A block takes the first turn that it can."""
    formulas: dict[int, list[_Formula]] = {}
    simultaneous: dict[int, list[Block]] = {}
    known_from: dict[Row, int] = {}  # the turn from which each unknown is known
    for block in blocks:
        turn = max(known_from.get(row, 0) for row, lag in _loads(system, block) if not lag)
        if formula := _formula(system, block):
            formulas.setdefault(turn, []).append(formula)
            known_from[formula.unknown] = turn
        else:
            simultaneous.setdefault(turn, []).append(block)
            known_from |= {unknown: turn + 1 for _, unknown in block}
    steps: list[_Formulas | _Simultaneous] = []
    for turn in sorted(formulas.keys() | simultaneous.keys()):
        if turn in formulas:
            steps.append(_Formulas(system, formulas[turn]))
        if turn in simultaneous:
            steps.append(_Simultaneous(system, simultaneous[turn]))
    return steps


class Plan:
    """The `steps` that solve a period, the rows of its `unknowns`, and the `rows` at `lags` that must have values."""

    @without_collecting()
    def __init__(self, system: System, held: tuple[str, ...]) -> None:
        blocks = _blocks(system, held)
        self.steps = _steps(system, blocks)
        whole = [pair for block in blocks for pair in block]
        self.unknowns = indices([system.rows[unknown] for _, unknown in whole])
        reads = set(_loads(system, whole))
        needed = [(row, lag) for row, lag in reads if row.kind != "given" and row.name not in system.needed_if_switched]
        self.rows = indices([system.rows[row] for row, _ in needed])
        self.lags = indices([lag for _, lag in needed])


plan_for = lru_cache(maxsize=32)(Plan)
