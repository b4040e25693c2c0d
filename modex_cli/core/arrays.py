"""Small calculations on arrays that many parts share."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[np.float64]]
Mask = np.ndarray[Any, np.dtype[np.bool_]]


def log_change(percent: Array) -> Array:
    """Growth in per cent as a change in the log."""
    return np.log1p(percent / 100)


def percent_change(change: Array) -> Array:
    """A change in the log as growth in per cent."""
    return 100 * np.expm1(change)


def mean_yearly_growth(percent: Array, per_year: int) -> float:
    """The geometric mean of growth from period to period, in per cent at a yearly rate."""
    return float(percent_change(per_year * log_change(percent).mean()))


def positive(values: Array) -> Array:
    """The values, with NaN for any that is zero or negative and so has no log."""
    return np.where(values > 0, values, np.nan)


def ratio(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    """`top` divided by `bottom`, with `otherwise` where the bottom is zero."""
    result = np.full(np.broadcast(top, bottom).shape, float(otherwise))
    with np.errstate(over="ignore"):
        return np.divide(top, bottom, out=result, where=bottom != 0)


def shifted(values: Array, periods: int) -> Array:
    """The values of so many periods ago; NaN before the start."""
    earlier = np.full_like(values, np.nan)
    earlier[periods:] = values[: max(len(values) - periods, 0)]
    return earlier
