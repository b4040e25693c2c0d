"""Simultaneous equations within one period."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.models.simultaneous.algebra import isolated, jacobian_entries
from modex_cli.models.simultaneous.graph import Graph, Row
from modex_cli.models.simultaneous.jacobian import Pattern
from modex_cli.models.simultaneous.newton import Failure, Kept, Newton
from modex_cli.models.simultaneous.schedule import SLOPES, VARYING
from modex_cli.models.simultaneous.tape import Tape, indices

_SWEEPS = 60


class OnePeriod(Newton):
    """Finds the values of the `unknowns`, which are loads, that bring the `residuals` to zero."""

    def __init__(
        self, graph: Graph, rows: Mapping[Row, int], residuals: Sequence[int], unknowns: Sequence[int]
    ) -> None:
        self._graph = graph
        self._rows = rows
        self._residuals = residuals
        self._unknowns = unknowns
        columns = {load: position for position, load in enumerate(unknowns)}
        slopes = jacobian_entries(graph, residuals, unknowns, columns)
        slope_rows, slope_columns = zip(*slopes, strict=True)
        self.pattern = Pattern(len(unknowns), indices(slope_rows), indices(slope_columns))
        self.tape = Tape(graph, rows, residuals, unknowns=unknowns, slopes=list(slopes.values()))

    def errors(self, registers: Array, values: Array) -> Array:
        registers[: len(values)] = values
        self.tape.run(registers, VARYING)
        return registers.take(self.tape.outputs, 0)

    def exact_slopes(self, registers: Array) -> Array:
        self.tape.run(registers, SLOPES)
        return registers.take(self.tape.slopes, 0)

    def solve(self, state: Array, now: int, guess: Array, previous: Array, kept: Kept) -> tuple[Array, list[Failure]]:
        """The unknowns in the period `now`, and the scenarios that failed. `state` is (periods, rows, scenarios)."""
        registers = self.tape.start_in(state, now)
        return self.search(registers, guess, self._other_starts(state, now, guess, previous), kept)

    def _other_starts(self, state: Array, now: int, guess: Array, previous: Array) -> Iterator[Array]:
        """Where to search from if the guess fails: the period before, a sweep from there, and uneven multiples."""
        if not np.array_equal(guess, previous):
            yield previous
        yield self._swept(state, now, previous)
        uneven = 1 + np.arange(1, len(guess) + 1)[:, None] / (7 * len(guess))
        for scale in (1, 1e3, 1e-3):
            yield np.where(previous == 0, 1.0, previous) * uneven * scale

    @cached_property
    def _sweep(self) -> Tape:
        """A tape that gives each unknown from its own equation, or leaves it as it is if that cannot be done."""
        solved = []
        for residual, unknown in zip(self._residuals, self._unknowns, strict=True):
            value = isolated(self._graph, residual, unknown)
            solved.append(unknown if value is None else value)
        return Tape(self._graph, self._rows, solved, unknowns=self._unknowns)

    def _swept(self, state: Array, now: int, values: Array) -> Array:
        """Each equation solved for its own variable, over and over. This finds a start where all are defined."""
        tape = self._sweep
        registers = tape.start_in(state, now)
        for _ in range(_SWEEPS):
            registers[: len(values)] = values
            tape.run(registers, VARYING)
            new = registers.take(tape.outputs, 0)
            values = np.where(np.isfinite(new), (new + values) / 2, values)  # whole steps may swing for ever
        return values
