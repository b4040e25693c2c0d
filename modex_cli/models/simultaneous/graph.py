"""Expressions with their lags moved onto the variables, and each distinct operation held once.

A node is a number that indexes `Graph.nodes`. Its operands always have lower numbers.
"""

import math
from collections.abc import Callable, Collection, Container, Iterable
from typing import Any, NamedTuple

import numpy as np

from modex_cli.core.errors import ModexError
from modex_cli.models.expressions import Expression
from modex_cli.models.simultaneous.form import LONGEST_LAG, MOST_OPERATIONS, TOO_LARGE
from modex_cli.models.simultaneous.operations import OPERATIONS

ZERO, ONE = 0, 1
_LEAVES = ("number", "load")
_TALLEST = 250  # keeps recursion within Python's own limit


class Row(NamedTuple):
    """A series that equations read. An input is what is assumed for a variable that is worked out afterwards."""

    kind: str  # variable, coefficient, add-factor (of the equation so named), input, given, at, time
    name: str = ""
    ordinal: int = 0  # of the period, for the kind at


class Graph:
    """A node is ("number", value), ("load", row, lag), or an operation and its operands. A lead is a negative lag."""

    def __init__(self, coefficients: Collection[str]) -> None:
        self.nodes: list[tuple[Any, ...]] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._coefficients, self._work = frozenset(coefficients), 0
        self.number(0.0), self.number(1.0)

    def _intern(self, entry: tuple[Any, ...]) -> int:
        node = self._numbers.get(entry)
        if node is None:
            node = self._numbers[entry] = len(self.nodes)
            self.nodes.append(entry)
        return node

    def number(self, value: float) -> int:
        return self._intern(("number", value))

    def load(self, row: Row, lag: int = 0) -> int:
        return self._intern(("load", row, lag))

    def apply(self, operation: str, *operands: int) -> int:
        """Works out at once whatever needs no data."""
        first, last = operands[0], operands[-1]
        if first <= ONE or last <= ONE:
            if operation == "*":
                return ZERO if ZERO in operands else first if last == ONE else last
            if operation in ("+", "net") and ZERO in operands:
                return first if last == ZERO else last
            if (operation == "-" and last == ZERO) or (operation in ("/", "^") and last == ONE):
                return first
        if operation == "if" and operands[1] == last:
            return last
        nodes = self.nodes
        if nodes[first][0] == nodes[last][0] == "number" and operation != "if":
            if operation == "*":  # every minus sign is one, so it is worth a quick way
                value = nodes[first][1] * nodes[last][1]
            else:
                with np.errstate(all="ignore"):
                    value = OPERATIONS[operation](*(np.array([nodes[each][1]]) for each in operands), np.empty(1))[0]
            if math.isfinite(value):
                return self.number(float(value))
        return self._intern((operation, *operands))

    def operands(self, node: int) -> tuple[int, ...]:
        entry = self.nodes[node]
        return () if entry[0] in _LEAVES else entry[1:]

    def inside(self, roots: Iterable[int], known: Container[int] = ()) -> list[int]:
        """The nodes that these need, each after its operands, short of those already `known`."""
        found, waiting, nodes = set(), list(roots), self.nodes
        while waiting:
            node = waiting.pop()
            if node not in found and node not in known:
                found.add(node)
                if (entry := nodes[node])[0] not in _LEAVES:
                    waiting += entry[1:]
        return sorted(found)

    def loads(self, *roots: int) -> list[tuple[Row, int]]:
        """The rows that these nodes read, each with its lag."""
        entries = (self.nodes[node] for node in self.inside(roots))
        return [entry[1:] for entry in entries if entry[0] == "load"]

    def replaced(self, root: int, replace: Callable[[int], int]) -> int:
        """With each number and load exchanged for what `replace` makes of it."""
        new: dict[int, int] = {}
        for node in self.inside([root]):
            operands = [new[each] for each in self.operands(node)]
            new[node] = self.apply(self.nodes[node][0], *operands) if operands else replace(node)
        return new[root]

    def add(self, expression: Expression) -> int:
        return self._lower(expression, 0, 0, {})

    def _lower(self, expression: Expression, lag: int, height: int, seen: dict[tuple[int, int], int]) -> int:
        operator, operands = expression
        self._work += 1
        if operator == "number":
            return self.number(operands[0])
        if abs(lag) > LONGEST_LAG:
            raise ModexError(
                f"the equation looks too far {'back' if lag > 0 else 'ahead'}: the limit is {LONGEST_LAG} periods."
            )
        if operator == "variable":
            name = operands[0]
            if name in self._coefficients:
                return self.load(Row("coefficient", name))
            return self.load(Row("variable", name), lag)
        key = id(expression), lag
        if key in seen:
            return seen[key]
        if height > _TALLEST:
            raise ModexError("the expression is nested too deeply.")
        if self._work > MOST_OPERATIONS:
            raise ModexError(TOO_LARGE)
        height += 1
        if operator in OPERATIONS:
            inner = [self._lower(each, lag, height, seen) for each in operands]
            # 0 * x stays, so that an equation uses all that it names.
            kept = operator == "*" and ZERO in inner and self.nodes[max(inner)][0] != "number"
            node = self._intern((operator, *inner)) if kept else self.apply(operator, *inner)
        elif operator in ("lag", "d"):
            node = self._lower(operands[0], lag + operands[1], height, seen)
            if operator == "d":
                node = self.apply("-", self._lower(operands[0], lag, height, seen), node)
        elif operator == "with":
            old, new = self.load(Row("variable", operands[1]), lag), self._lower(operands[2], lag, height, seen)
            node = self.replaced(self._lower(operands[0], lag, height, seen), lambda each: new if each == old else each)
        elif operator == "at":
            node = self.load(Row("at", operands[0], operands[1].ordinal))
        elif operator == "given":
            node = self.load(Row("given", operands[0]), lag)
        elif operator == "season":
            quarter = self.apply("mod", self.load(Row("time"), lag), self.number(4.0))
            node = self.apply("==", quarter, self.number(operands[0] - 1.0))
        else:
            assert operator == "trend"
            node = self.apply("-", self.load(Row("time"), lag), self.number(float(operands[0].ordinal)))
        seen[key] = node
        return node
