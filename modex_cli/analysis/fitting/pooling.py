"""Pooled estimation: least squares within bounds, shrunk towards the other countries or a stated value.

For each equation it minimises  sum (y - X c)^2 / s2 + sum ((c - m) / sd)^2,  where m is the prior mean and s2 the
mean squared residual at m. That is the mode of a normal posterior, whose curvature gives the standard errors.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.fitting.equation_fit import Fit
from modex_cli.analysis.fitting.least_squares import Solution
from modex_cli.core.arrays import Array, Mask, shifted
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.regression import Pooling, Prior, Regression

SAMPLE_YEARS = 30
_FEWEST_FOR_MEDIAN = 5
_MOST_SWEEPS = 10_000
_SETTLED = 1e-13
_LEAST_VARIANCE = 1e-30  # data that fit the prior exactly must not divide by zero


class _Layout(NamedTuple):
    """An equation in its free coefficients: all of them are offset + basis @ free."""

    free: list[Key]
    offset: Array
    basis: Array

    def reduced(self, data: Array) -> tuple[Array, Array]:
        """y and X in the free coefficients, from the columns of the left side and of every term."""
        return data[:, 0] - data[:, 1:] @ self.offset, data[:, 1:] @ self.basis


def _layout(keys: Sequence[Key], pooling: Pooling, fixed: Mapping[Key, float]) -> _Layout:
    """The last homogeneous coefficient that is not fixed makes up their sum of 1."""
    closing = [key for key in pooling.homogeneous if key not in fixed][-1:]
    free = [key for key in pooling.priors if key not in fixed and key not in closing]
    offset = np.array([fixed.get(key, 0.0) for key in keys])
    basis = np.array([[float(key == free_key) for free_key in free] for key in keys]).reshape(len(keys), len(free))
    for key in closing:
        summed = [keys.index(member) for member in pooling.homogeneous]
        offset[keys.index(key)] = 1 - offset[summed].sum()
        basis[keys.index(key)] = -basis[summed].sum(axis=0)
    return _Layout(free, offset, basis)


def _inside(regression: Regression, first: Period, last: Period) -> Mask:
    steps = np.arange(len(regression.left))
    return (steps >= first.since(regression.start)) & (steps <= last.since(regression.start))


def _plain_slope(regression: Regression, pooling: Pooling, data: Array, key: Key) -> float | None:
    """One coefficient by least squares, with the others at their prior means. None if the data say too little."""
    others = {other: prior.mean for other, prior in pooling.priors.items() if other != key}
    left, terms = _layout(list(regression.terms), pooling, others).reduced(data)
    if len(left) < _FEWEST_FOR_MEDIAN:
        return None
    term = terms[:, 0]
    size = float(term @ term)
    return float(term @ left) / size if size > _LEAST_VARIANCE else None


def medians(regressions: Sequence[Regression], first: Period, last: Period) -> dict[str, float]:
    """By name, the median of the countries' plain slopes, with each equation's other terms at their prior means."""
    slopes: dict[str, list[float]] = {}
    for regression in regressions:
        pooling = regression.pooling
        if pooling is None:
            continue
        data = np.column_stack([regression.left, *regression.terms.values()])
        data = data[_inside(regression, first, last) & np.isfinite(data).all(axis=1)]
        for key, prior in pooling.priors.items():
            slope = _plain_slope(regression, pooling, data, key) if prior.from_others else None
            if slope is not None:
                slopes.setdefault(key[0], []).append(slope)
    return {name: median(values) for name, values in slopes.items()}


def _bounded_minimum(curvature: Array, pull: Array, start: Array, low: Array, high: Array) -> Array:
    """The c that minimises c'Hc/2 - g'c within the bounds, by coordinate descent. H is `curvature`, and g `pull`."""
    values = start.copy()
    for _ in range(_MOST_SWEEPS):
        before = values.copy()
        for at, row in enumerate(curvature):
            values[at] = min(max(values[at] + (pull[at] - row @ values) / row[at], low[at]), high[at])
        if np.abs(values - before).max(initial=0) < _SETTLED:
            break
    return values


def _quasi_differences(left: Array, terms: Mapping[Key, Array], fixed: Mapping[Key, float], rho: float) -> Array:
    """The left side and the terms as columns, each less rho times its value in the period before."""
    data = np.column_stack([left, *terms.values()])
    data[:, 1:][:, [fixed.get(key) == 0 for key in terms]] = 0  # such a term may lack data
    if rho:
        data -= rho * shifted(data, 1)
    return data


def _posterior(
    left: Array, terms: Array, priors: Mapping[Key, Prior], centres: Mapping[str, float]
) -> tuple[Array, Array]:
    """The mode of the free coefficients within their bounds, and the curvature of the posterior."""
    shapes = [(prior.sd, prior.low, prior.high) for prior in priors.values()]
    sd, low, high = np.array(shapes, dtype=float).reshape(-1, 3).T
    mean = np.clip([centres.get(name, prior.mean) for (name, _), prior in priors.items()], low, high)
    variance = max(float(np.sum((left - terms @ mean) ** 2)) / max(len(left), 1), _LEAST_VARIANCE)
    curvature = terms.T @ terms / variance + np.diag(sd**-2)
    pull = terms.T @ left / variance + mean / sd**2
    return _bounded_minimum(curvature, pull, mean, low, high), curvature


def fit_pooled(
    regression: Regression,
    first: Period,
    last: Period,
    fixed: Mapping[Key, float],
    centres: Mapping[str, float],
    known: Mapping[Key, float],
) -> Fit:
    """Estimate an equation from `first` to `last`, shrunk towards its priors. Without data it gives the priors.

    `centres` are the `medians` of all countries, and `known` the other equations' coefficients.
    """
    pooling = regression.pooling
    assert pooling is not None
    keys = list(regression.terms)
    layout = _layout(keys, pooling, fixed)
    rho = fixed.get(regression.autocorrelation, 0.0) if regression.autocorrelation else 0.0
    stand_ins = pooling.instrumented(known) if pooling.instrumented else {}
    actual = _quasi_differences(regression.left, regression.terms, fixed, rho)
    instrumented = _quasi_differences(regression.left, {**regression.terms, **stand_ins}, fixed, rho)
    rows = np.flatnonzero(_inside(regression, first, last) & np.isfinite(actual + instrumented).all(axis=1))

    left, terms = layout.reduced(instrumented[rows])
    priors = {key: pooling.priors[key] for key in layout.free}
    slopes, curvature = _posterior(left, terms, priors, centres)

    coefficients = layout.offset + layout.basis @ slopes
    residuals = actual[rows, 0] - actual[rows, 1:] @ coefficients
    variance = float(np.mean(residuals**2)) if len(rows) else math.nan
    values = dict(zip(keys, coefficients.tolist(), strict=True))
    basis = layout.basis
    if regression.autocorrelation:
        values[regression.autocorrelation] = rho
        basis = np.pad(basis, ((0, 1), (0, 0)))  # a row of zeros, since rho is never estimated here
    return Fit(
        regression,
        periods=[regression.start + int(row) for row in rows],
        left=regression.left[rows],
        values=values,
        covariance=basis @ np.linalg.pinv(curvature) @ basis.T,
        fixed={key for key, row in zip(values, basis, strict=True) if not row.any()},
        idle=[],
        solution=Solution(slopes, np.array([rho]), residuals, terms, variance),
        instrument_strength=math.nan,
        bounds={key: (prior.low, prior.high) for key, prior in priors.items()},
    )
