"""What each operation does to arrays. The last argument receives the result, and NaN always spreads."""

from collections.abc import Callable

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.models.expressions import ARITHMETIC

_ROUNDING = 1e-12


def _test(function: np.ufunc) -> Callable[[Array, Array, Array], Array]:
    """An operation that gives 1 where the function is true and 0 where it is false."""

    def test(first: Array, second: Array, out: Array) -> Array:
        gap = first - second
        return np.add(function(first, second), gap - gap, out)  # gap - gap is 0, but NaN if an operand is

    return test


def _less(at_equality: float) -> Callable[[Array, Array, Array], Array]:
    """The operation < with 0 at equality, or <= with 1."""
    value = np.array(at_equality)
    return lambda first, second, out: np.heaviside(second - first, value, out)


def _choose(condition: Array, then: Array, otherwise: Array, out: Array) -> Array:
    return np.add(np.where(condition, then, otherwise), condition - condition, out)


def _net(first: Array, second: Array, out: Array) -> Array:
    """A sum of slopes. Where they cancel, what rounding leaves would hide that a system is singular."""
    np.add(first, second, out)
    return np.multiply(out, np.abs(out) > _ROUNDING * np.abs(first), out)


def _nonzero(values: Array, out: Array) -> Array:
    return np.multiply(values, values / values, out)


def _normal(values: Array, out: Array) -> Array:
    """The standard normal distribution function."""
    from scipy.special import ndtr

    return np.asarray(ndtr(values, out))


def _quantile(probabilities: Array, out: Array) -> Array:
    """The inverse of the standard normal distribution function."""
    from scipy.special import ndtri

    return np.asarray(ndtri(probabilities, out))


def _day(ordinals: Array, per_year: Array, out: Array) -> Array:
    """The first day of each period, counted from 1 January of the year 1."""
    months = (ordinals * 12 / per_year).astype(int)
    days = (np.datetime64("0000-01") + months).astype("datetime64[D]") - np.datetime64("0001-01-01")
    out[:] = days.astype(float)
    return out


OPERATIONS: dict[str, Callable[..., Array]] = {
    **ARITHMETIC,
    "abs": np.abs,
    "sign": np.sign,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "normal": _normal,
    "quantile": _quantile,
    "floor": np.floor,
    "mod": np.mod,
    "day": _day,
    "min": lambda first, second, out: np.minimum(first, second, out=out),
    "max": lambda first, second, out: np.maximum(first, second, out=out),
    "<": _less(at_equality=0.0),
    "<=": _less(at_equality=1.0),
    "==": _test(np.equal),
    "!=": _test(np.not_equal),
    "and": _test(np.logical_and),
    "or": _test(np.logical_or),
    "if": _choose,
    "net": _net,
    "nonzero": _nonzero,  # NaN for zero
}
