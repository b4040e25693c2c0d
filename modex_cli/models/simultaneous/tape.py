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

Indices = np.ndarray[Any, np.dtype[np.intp]]
_Call = tuple[Callable[..., Array], list[Indices], slice]  # an operation, its operands' registers, and those it fills
_Bound = tuple[Callable[..., Any], tuple[Any, ...]]  # a function and its arguments

FIXED, VARYING, SLOPES = range(3)  # what the unknowns do not reach, what they do, and what only slopes need


def indices(values: Sequence[int]) -> Indices:
    return np.array(values, dtype=np.intp)


def _calls(graph: Graph, work: Sequence[int], same: Mapping[int, int]) -> Iterator[list[int]]:
    """These operations in groups of one kind. The kind that heads the longest wait goes first, so groups grow."""
    users: dict[int, list[int]] = {node: [] for node in work}
    waits, height = dict.fromkeys(work, 0), dict.fromkeys(work, 0)
    for node in reversed(work):
        for operand in graph.nodes[node][1:]:
            if (operand := same.get(operand, operand)) in users:
                users[operand].append(node)
                waits[node] += 1
                height[operand] = max(height[operand], height[node] + 1)
    ready: dict[str, list[int]] = {}
    urgency: dict[str, int] = {}
    freed = [node for node in work if not waits[node]]
    while freed or ready:
        for node in freed:
            kind = graph.nodes[node][0]
            ready.setdefault(kind, []).append(node)
            urgency[kind] = max(urgency.get(kind, 0), height[node])
        kind = max(ready, key=urgency.__getitem__)
        group, freed, urgency[kind] = ready.pop(kind), [], 0
        yield group
        for user in (user for node in group for user in users[node]):
            waits[user] -= 1
            if not waits[user]:
                freed.append(user)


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


def _view(cells: Array, positions: list[int]) -> Array | None:
    spacing = positions[1] - positions[0] if len(positions) > 1 else 1
    if spacing <= 0 or positions != list(range(positions[0], positions[-1] + 1, spacing)):
        return None
    return cells[positions[0] : positions[-1] + 1 : spacing]


class Tape:
    """The `unknowns` are loads that the caller sets, in the first registers.

    `defines` gives, for an output, the load that stands for it in later outputs.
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
        nodes, seen, varying = graph.nodes, set(unknowns), set(unknowns)
        same: dict[int, int] = {}
        leaves: dict[str, list[int]] = {"load": [], "number": []}
        work: list[list[int]] = [[], [], []]
        for position, roots in enumerate([*([each] for each in outputs), slopes]):
            needed = graph.inside(roots, seen)
            seen.update(needed)
            for node in needed:
                if nodes[node][0] in leaves:
                    leaves[nodes[node][0]].append(node)
                elif roots is slopes:
                    work[SLOPES].append(node)
                elif varying.isdisjoint(nodes[node][1:]):
                    work[FIXED].append(node)
                else:
                    work[VARYING].append(node)
                    varying.add(node)
            if position < len(defines):
                same[defines[position]] = same.get(roots[0], roots[0])
                seen.add(defines[position])
        groups = [list(_calls(graph, each, same)) for each in work]
        order = chain(unknowns, *leaves.values(), *chain(*groups))
        register = {node: position for position, node in enumerate(order)}
        self.size = len(register)
        register |= {load: register[node] for load, node in same.items()}
        self.outputs, self.slopes = (indices([register[node] for node in each]) for each in (outputs, slopes))
        self.rows = indices([rows[nodes[node][1]] for node in leaves["load"]])
        self.lags = indices([nodes[node][2] for node in leaves["load"]])
        self._offsets = self.rows - self.lags * len(rows)
        self._constants = np.array([nodes[node][1] for node in leaves["number"]])[:, None]
        self._loaded = slice(len(unknowns), len(unknowns) + len(self.rows))
        self._given = slice(self._loaded.stop, self._loaded.stop + len(self._constants))

        def call(group: list[int]) -> _Call:
            columns = zip(*[nodes[node][1:] for node in group], strict=True)
            operands = [indices([register[node] for node in column]) for column in columns]
            return OPERATIONS[nodes[group[0]][0]], operands, slice(register[group[0]], register[group[-1]] + 1)

        self._calls = [[call(group) for group in phase] for phase in groups]
        self._single = threading.local()

    def _bound(self) -> tuple[Array, list[list[_Bound]]]:
        """This thread's registers for a single scenario, and each phase's calls with their arrays laid out once.

        With so few values, picking the operands would take longer than the arithmetic.
        """
        if not hasattr(self._single, "bound"):
            registers = np.empty((self.size, 1))
            registers[self._given] = self._constants
            phases = [[step for call in phase for step in _bind(call, registers[:, 0])] for phase in self._calls]
            self._single.bound = registers, phases
        return self._single.bound

    def start_in(self, state: Array, now: int) -> Array:
        """As `start`, for one period of a state, which is (periods, rows, scenarios)."""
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
        if registers.shape[1] == 1:
            own_registers, phases = self._bound()
            if registers is own_registers:
                for step, arrays in phases[phase]:
                    step(*arrays)
                return
        for function, operands, filled in self._calls[phase]:
            function(*[registers.take(positions, 0) for positions in operands], registers[filled])
