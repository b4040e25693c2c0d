"""Expressions with their lags moved onto the variables, and each distinct operation held once.

A node is a number that indexes `Graph.nodes`. Its operands always have lower numbers.
"""

import math
from collections.abc import Callable, Container, Iterable
from typing import Any, NamedTuple

import numpy as np

from modex_cli.models.simultaneous.operations import OPERATIONS

ZERO, ONE = 0, 1
LEAVES = ("number", "load")  # the nodes without operands


class Row(NamedTuple):
    """A series that equations read. An input is what is assumed for a variable that is worked out afterwards."""

    kind: str  # variable, coefficient, add-factor (of the equation so named), input, given, at, time
    name: str = ""
    ordinal: int = 0  # of the period, for the kind at


def _trivial(operation: str, first: int, last: int) -> int | None:
    """The node that an operation with 0 or 1 comes down to, as x * 1 does to x. None if there is no such node."""
    match operation:
        case "*" if ZERO in (first, last):
            return ZERO
        case "*" if first == ONE:
            return last
        case "+" | "net" if first == ZERO:
            return last
        case "+" | "net" | "-" if last == ZERO:
            return first
        case "*" | "/" | "^" if last == ONE:
            return first
    return None


class Graph:
    """A node is ("number", value), ("load", row, lag), or an operation and its operands. A lead is a negative lag."""

    def __init__(self) -> None:
        self.nodes: list[tuple[Any, ...]] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self.number(0.0)  # becomes the node ZERO
        self.number(1.0)  # and this one ONE

    def _intern(self, entry: tuple[Any, ...]) -> int:
        """The node with this entry, which is added if it is new."""
        node = self._numbers.get(entry)
        if node is None:
            node = self._numbers[entry] = len(self.nodes)
            self.nodes.append(entry)
        return node

    def number(self, value: float) -> int:
        """The node of a constant."""
        return self._intern(("number", value))

    def load(self, row: Row, lag: int = 0) -> int:
        """The node that reads a row, so many periods back."""
        return self._intern(("load", row, lag))

    def apply(self, operation: str, *operands: int) -> int:
        """The node of an operation on other nodes. Whatever needs no data, such as 2 * 3 or x + 0, is worked out."""
        first, last = operands[0], operands[-1]
        if operation == "if":
            _, then, otherwise = operands
            return then if then == otherwise else self._intern((operation, *operands))
        if first <= ONE or last <= ONE:
            trivial = _trivial(operation, first, last)
            if trivial is not None:
                return trivial
        if self.nodes[first][0] == "number" and self.nodes[last][0] == "number":
            value = self._computed(operation, operands)
            if math.isfinite(value):
                return self.number(value)
        return self._intern((operation, *operands))

    def _computed(self, operation: str, constants: tuple[int, ...]) -> float:
        if operation == "*":  # every minus sign is a product, so it is worth a quick way
            first, second = constants
            return float(self.nodes[first][1] * self.nodes[second][1])
        values = [np.array([self.nodes[node][1]]) for node in constants]
        with np.errstate(all="ignore"):
            return float(OPERATIONS[operation](*values, np.empty(1))[0])

    def as_written(self, operation: str, *operands: int) -> int:
        """The node of an operation on other nodes, with nothing worked out."""
        return self._intern((operation, *operands))

    def operands(self, node: int) -> tuple[int, ...]:
        """The nodes that a node works on. A number or a load has none."""
        entry = self.nodes[node]
        return () if entry[0] in LEAVES else entry[1:]

    def inside(self, roots: Iterable[int], known: Container[int] = ()) -> list[int]:
        """The roots and all that they need, each after its operands. The search stops at nodes that are `known`."""
        nodes = self.nodes
        found = set()
        waiting = list(roots)
        while waiting:
            node = waiting.pop()
            if node not in found and node not in known:
                found.add(node)
                entry = nodes[node]
                if entry[0] not in LEAVES:
                    waiting += entry[1:]
        return sorted(found)

    def loads(self, *roots: int) -> list[tuple[Row, int]]:
        """The rows that these nodes read, each with its lag."""
        entries = (self.nodes[node] for node in self.inside(roots))
        return [entry[1:] for entry in entries if entry[0] == "load"]

    def replaced(self, root: int, replace: Callable[[int], int]) -> int:
        """A copy of the root, with each number and load in it exchanged for what `replace` makes of that."""
        new: dict[int, int] = {}
        for node in self.inside([root]):
            operands = [new[operand] for operand in self.operands(node)]
            new[node] = self.apply(self.nodes[node][0], *operands) if operands else replace(node)
        return new[root]
