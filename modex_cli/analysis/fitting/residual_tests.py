"""Tests of an equation's residuals, in the forms that the export market indicator's paper reports."""

import math
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.fitting.least_squares import column_space, unexplained
from modex_cli.core.arrays import Array


class ChiSquare(NamedTuple):
    """A statistic with one or two degrees of freedom, whose tails have closed forms. NaN if it does not exist."""

    statistic: float
    degrees: int

    @property
    def probability(self) -> float:
        """The p-value: the chance of a statistic at least this large."""
        half = self.statistic / 2
        return math.exp(-half) if self.degrees == 2 else math.erfc(math.sqrt(half))


def _ratio(top: float | Array, bottom: float | Array) -> float:
    return float(top / bottom) if bottom > 0 else math.nan


def r_squared(left: Array, residuals: Array) -> float:
    """1 - e'e over the variation of the left side about its mean. It can be negative without a constant."""
    return 1 - _ratio(residuals @ residuals, np.sum((left - left.mean()) ** 2))


def durbin_watson(residuals: Array) -> float:
    """First-order autocorrelation: sum((e - e[-1])^2) / e'e, which is near 2 where there is none."""
    return _ratio(np.sum(np.diff(residuals) ** 2), residuals @ residuals)


def jarque_bera(residuals: Array) -> ChiSquare:
    """Normality: n/6 (skewness^2 + (kurtosis - 3)^2 / 4)."""
    second, third, fourth = (np.mean((residuals - residuals.mean()) ** power) for power in (2, 3, 4))
    skewness = _ratio(third, second**1.5)
    kurtosis = _ratio(fourth, second**2)
    return ChiSquare(len(residuals) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4), 2)


def breusch_godfrey(residuals: Array, regressors: Array) -> ChiSquare:
    """Autocorrelation up to two lags: n R^2 of e on the regressors, e[-1] and e[-2], with zeros before the sample."""
    padded = np.append([0, 0], residuals)
    columns = np.column_stack([regressors, padded[1:-1], padded[:-2]])
    if len(residuals) <= columns.shape[1]:
        return ChiSquare(math.nan, 2)
    # With instruments the regressors explain a little of e even so, which is no sign of autocorrelation.
    gain = unexplained(residuals, regressors) - unexplained(residuals, columns)
    return ChiSquare(len(residuals) * _ratio(gain @ gain, residuals @ residuals), 2)


def arch(residuals: Array) -> ChiSquare:
    """Engle's test for changing variance: n R^2 of e^2 on a constant and e[-1]^2."""
    if len(residuals) < 4:
        return ChiSquare(math.nan, 1)
    now, before = (squares - squares.mean() for squares in (residuals[1:] ** 2, residuals[:-1] ** 2))
    return ChiSquare(len(now) * _ratio((now @ before) ** 2, (now @ now) * (before @ before)), 1)


def first_stage_f(term: Array, included: Array, instruments: Array) -> float:
    """How much the instruments explain of an endogenous term, beyond the equation's own exogenous ones."""
    few, many = (column_space(columns).shape[1] for columns in (included, instruments))
    narrow, wide = (np.sum(unexplained(term, columns) ** 2) for columns in (included, instruments))
    return _ratio((narrow - wide) * (len(term) - many), wide * (many - few))
