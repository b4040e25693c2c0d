"""Evaluating a graph. Like operations that do not wait for each other are one numpy call, across all equations.

Values lie in registers, (nodes, scenarios), ordered so that each call fills consecutive rows.
"""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.models.simultaneous.graph import Graph, Row
from modex_cli.models.simultaneous.operations import OPERATIONS
from modex_cli.models.simultaneous.schedule import FIXED, Group, schedule

Indices = np.ndarray[Any, np.dtype[np.intp]]
_Call = tuple[Callable[..., Array], list[Indices], slice]  # an operation, its operands' registers, and those it fills
_Bound = tuple[Callable[..., Any], tuple[Any, ...]]  # a function and its arguments


def indices(values: Sequence[int]) -> Indices:
    """Positions as an array that can index another, even if there are none."""
    return np.array(values, dtype=np.intp)


def _call(graph: Graph, group: Group, register: Mapping[int, int]) -> _Call:
    """The one numpy call that works out a group. `register` has the place of each node."""
    nodes = graph.nodes
    columns = zip(*[nodes[node][1:] for node in group], strict=True)
    operands = [indices([register[node] for node in column]) for column in columns]
    filled = slice(register[group[0]], register[group[-1]] + 1)
    return OPERATIONS[nodes[group[0]][0]], operands, filled


def _bind(call: _Call, cells: Array) -> Iterator[_Bound]:
    """A call on fixed arrays. Operands that are evenly spaced are read in place, and the rest are gathered first."""
    function, operands, filled = call
    views = [_view(cells, positions.tolist()) for positions in operands]
    if scattered := [positions for positions, view in zip(operands, views, strict=True) if view is None]:
        gathered = np.empty((len(scattered), len(scattered[0])))
        yield cells.take, (np.array(scattered), None, gathered, "clip")  # with clip, take needs no buffer
        rows = iter(gathered)
        views = [next(rows) if view is None else view for view in views]
    yield function, (*views, cells[filled])


def _bind_all(calls: Sequence[_Call], cells: Array) -> list[_Bound]:
    return [step for call in calls for step in _bind(call, cells)]


def _view(cells: Array, positions: list[int]) -> Array | None:
    """The cells at these positions without a copy, or None unless the positions rise in even steps."""
    spacing = positions[1] - positions[0] if len(positions) > 1 else 1
    if spacing <= 0 or positions != list(range(positions[0], positions[-1] + 1, spacing)):
        return None
    return cells[positions[0] : positions[-1] + 1 : spacing]


class Tape:
    """The numpy calls that work out some nodes of a graph, the `outputs`, and on request their `slopes`.

    The `unknowns` are loads that the caller sets, in the first registers.
    `defines` gives, for each output, the load that stands for it in later outputs.
    """

    def __init__(
        self,
        graph: Graph,
        rows: Mapping[Row, int],
        outputs: Sequence[int],
        *,
        defines: Sequence[int] = (),
        unknowns: Sequence[int] = (),
        slopes: Sequence[int] = (),
    ) -> None:
        loads, numbers, phases, defined = schedule(graph, outputs, defines, unknowns, slopes)

        in_order = chain(unknowns, loads, numbers, *chain.from_iterable(phases))
        register = {node: position for position, node in enumerate(in_order)}
        self.size = len(register)
        register |= {load: register[node] for load, node in defined.items()}
        self.outputs = indices([register[node] for node in outputs])
        self.slopes = indices([register[node] for node in slopes])
        self._loaded = slice(len(unknowns), len(unknowns) + len(loads))
        self._given = slice(self._loaded.stop, self._loaded.stop + len(numbers))

        self.rows = indices([rows[graph.nodes[node][1]] for node in loads])
        self.lags = indices([graph.nodes[node][2] for node in loads])
        self._offsets = self.rows - self.lags * len(rows)  # in a flattened state, from the start of the period
        self._constants = np.array([graph.nodes[node][1] for node in numbers])[:, None]
        self._calls = [[_call(graph, group, register) for group in phase] for phase in phases]
        self._single = threading.local()

    def _bound(self) -> tuple[Array, list[list[_Bound]]]:
        """This thread's registers for a single scenario, and each phase's calls with their arrays laid out once.

        With so few values, picking the operands would take longer than the arithmetic.
        """
        if not hasattr(self._single, "bound"):
            registers = np.empty((self.size, 1))
            registers[self._given] = self._constants
            phases = [_bind_all(calls, registers[:, 0]) for calls in self._calls]
            self._single.bound = registers, phases
        return self._single.bound

    def start_in(self, state: Array, now: int) -> Array:
        """The registers as `start` gives them, for the period `now` of a state that is (periods, rows, scenarios)."""
        return self.start(state.reshape(-1, state.shape[2]).take(now * state.shape[1] + self._offsets, 0))

    def start(self, loaded: Array) -> Array:
        """The registers, with all that is FIXED worked out from the values of `rows` at `lags`.

        For a single scenario they are the same array each time, so they serve only until the next start.
        """
        if loaded.shape[1] == 1:
            registers, _ = self._bound()
        else:
            registers = np.empty((self.size, loaded.shape[1]))
            registers[self._given] = self._constants
        registers[self._loaded] = loaded
        self.run(registers, FIXED)
        return registers

    def run(self, registers: Array, phase: int) -> None:
        """Work out one phase, FIXED, VARYING or SLOPES, in place in the registers."""
        if registers.shape[1] == 1:
            own_registers, phases = self._bound()
            if registers is own_registers:
                for step, arrays in phases[phase]:
                    step(*arrays)
                return
        for function, operands, filled in self._calls[phase]:
            function(*[registers.take(positions, 0) for positions in operands], registers[filled])
