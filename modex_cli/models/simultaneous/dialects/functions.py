"""The functions that several dialects have, each as the expression that it stands for."""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from modex_cli.core.errors import ModexError
from modex_cli.models.expressions import Expression, applied, chained, lagged, negated, number


class Function(NamedTuple):
    """A function of a dialect: the arguments that it takes, and how to build its expression from them.

    `takes` has a letter for each argument, in lower case if it may be left out.
    X is an expression, N a number of periods, S one that may be negative, and * any further expressions.
    """

    takes: str
    build: Callable[..., Expression]


def plain(operator: str) -> Function:
    """An operation of the expression tree, on one argument."""
    return Function("X", lambda x: applied(operator, x))


def difference(x: Expression, periods: int = 1) -> Expression:
    """x - x(-periods)"""
    return applied("d", x, periods)


def log_difference(x: Expression, periods: int = 1) -> Expression:
    """log(x) - log(x(-periods))"""
    return applied("d", applied("log", x), periods)


def growth(x: Expression, periods: int = 1, times: float = 100.0) -> Expression:
    """times * (x - x(-periods)) / x(-periods)"""
    return applied("*", number(times), applied("/", difference(x, periods), lagged(x, periods)))


def moving_sum(x: Expression, periods: int = 1) -> Expression:
    """x + x(-1) + ..., with a term for each of the periods."""
    if not periods:
        raise ModexError("a moving sum or mean needs at least one period.")
    return chained([(False, lagged(x, lag)) for lag in range(periods)])


def moving_mean(x: Expression, periods: int = 1) -> Expression:
    return applied("/", moving_sum(x, periods), number(float(periods)))


def logistic(x: Expression) -> Expression:
    """1 / (1 + exp(-x))"""
    return applied("/", number(1.0), applied("+", number(1.0), applied("exp", negated(x))))


def between(x: Expression, low: Expression, high: Expression) -> Expression:
    """1 if low <= x <= high, else 0."""
    return applied("and", applied("<=", low, x), applied("<=", x, high))


CHOICE = Function("XXX", lambda condition, then, otherwise: applied("if", condition, then, otherwise))
MATHEMATICS = {
    **{name.upper(): plain(name) for name in ("log", "exp", "abs", "sign", "sin", "cos")},
    "SQRT": Function("X", lambda x: applied("^", x, number(0.5))),
    "LOG10": Function("X", lambda x: applied("/", applied("log", x), number(math.log(10)))),
    "MAX": Function("XX*", lambda *terms: reduce(lambda x, y: applied("max", x, y), terms)),
    "MIN": Function("XX*", lambda *terms: reduce(lambda x, y: applied("min", x, y), terms)),
}
