"""Multiplying an expression out into a weighted sum, so that an equation can be solved for its variable."""

import math

from modex_cli.core.errors import ModexError
from modex_cli.models.expressions import Expression, lagged, number

Column = tuple[Expression, int]  # something that cannot be split further, and its lag
Sum = dict[Column, float]

_ONE: Column = (number(1.0), 0)


def _plus(first: Sum, second: Sum, weight: float) -> Sum:
    """first + weight * second, without the columns that cancel."""
    total = dict(first)
    for column, value in second.items():
        total[column] = total.get(column, 0.0) + weight * value
    if not all(map(math.isfinite, total.values())):
        raise ModexError("the expression holds a number that is too large.")
    return {column: value for column, value in total.items() if value}


def _shifted(terms: Sum, periods: int) -> Sum:
    return {column if column == _ONE else (column[0], column[1] + periods): value for column, value in terms.items()}


def _as_number(terms: Sum) -> float | None:
    return terms.get(_ONE, 0.0) if set(terms) <= {_ONE} else None


def _logarithm(inner: Expression) -> Sum:
    """The log of a product, ratio or power is split, so that log(Y/K) shows its log(Y)."""
    operator, operands = inner
    if operator in ("*", "/"):
        return _plus(_logarithm(operands[0]), _logarithm(operands[1]), 1 if operator == "*" else -1)
    if operator == "lag":
        return _shifted(_logarithm(operands[0]), operands[1])
    if operator == "^" and (power := _as_number(expand(operands[1]))) is not None:
        return _plus({}, _logarithm(operands[0]), power)
    if operator == "number":
        if operands[0] <= 0:
            raise ModexError("the expression takes the log of a factor that is zero or negative.")
        return _plus({}, {_ONE: 1.0}, math.log(operands[0]))
    return {(Expression("log", (inner,)), 0): 1.0}


def _product_or_ratio(expression: Expression) -> Sum:
    """A product with a number, or a ratio with a number below, is multiplied out. Any other is one column."""
    operator, operands = expression
    left, right = map(expand, operands)
    if (factor := _as_number(right)) is not None:
        if operator == "/" and factor == 0:
            raise ModexError("the expression divides by zero.")
        return _plus({}, left, factor if operator == "*" else 1 / factor)
    if operator == "*" and (factor := _as_number(left)) is not None:
        return _plus({}, right, factor)
    return {(expression, 0): 1.0}


def expand(expression: Expression) -> Sum:
    """An expression as the weight of each column: 2 * dlog(X) has 2 for log(X) at lag 0, and -2 for it at lag 1."""
    operator, operands = expression
    if operator == "number":
        return _plus({}, {_ONE: 1.0}, operands[0])
    if operator == "log":
        return _logarithm(operands[0])
    if operator in ("lag", "d"):
        inner = expand(operands[0])
        earlier = _shifted(inner, operands[1])
        return earlier if operator == "lag" else _plus(inner, earlier, -1)
    if operator in ("+", "-"):
        left, right = map(expand, operands)
        return _plus(left, right, 1 if operator == "+" else -1)
    if operator in ("*", "/"):
        return _product_or_ratio(expression)
    return {(expression, 0): 1.0}


def reach(column: Column) -> int:
    """How many periods back a column looks."""
    return lagged(*column).reach()
