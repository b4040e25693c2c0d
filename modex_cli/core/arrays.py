from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[np.float64]]


def log_change(percent: Array) -> Array:
    """Growth in per cent as a change in the log."""
    return np.log1p(percent / 100)


def percent_change(change: Array) -> Array:
    """A change in the log as growth in per cent."""
    return 100 * np.expm1(change)
