"""One linear equation, with an autoregressive error and instruments if need be."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError

LARGEST_RHO = 0.99
_SEARCHED = np.linspace(-LARGEST_RHO, LARGEST_RHO, 41)
_HALVINGS = 36
_MOST_ROUNDS = 5000
_SETTLED = 1e-11
_DISTINCT = 0.05  # rhos further apart than this are different minima


class Unsettled(ModexError):
    """The search for the rhos does not end."""


class Sample(NamedTuple):
    """An equation's data, with periods down. The earlier values have a last axis, for the lags that the error has."""

    left: Array
    terms: Array
    earlier_left: Array
    earlier_terms: Array
    instruments: Array | None = None
    iterate_from_zero: bool = False  # for the rhos, and on the plain residuals even with instruments


class Solution(NamedTuple):
    """The slopes and rhos that fit a sample best, and what is left unexplained."""

    slopes: Array
    rhos: Array
    innovations: Array
    gradient: Array  # of the fitted values in the slopes and the estimated rhos; projected on any instruments
    variance: float
    better_rho: float = math.nan  # where the iteration has ended in a local minimum, a rho that fits better

    @property
    def covariance(self) -> Array:
        """s^2 inv(G'G), which allows for rho being estimated even beside a lagged left side."""
        sizes = np.linalg.norm(self.gradient, axis=0) + np.finfo(float).tiny
        inverse = np.linalg.pinv(self.gradient / sizes) / sizes[:, None]
        return self.variance * inverse @ inverse.T


def column_space(columns: Array) -> Array:
    """An orthonormal basis for the space that the columns span, whatever their scales."""
    sizes = np.linalg.norm(columns, axis=0)
    if not sizes.any():
        return columns[:, :0]
    basis, strengths, _ = np.linalg.svd(columns[:, sizes > 0] / sizes[sizes > 0], full_matrices=False)
    return basis[:, strengths > 1e-9]


def unexplained(left: Array, columns: Array) -> Array:
    """The residuals from regressing `left` on the columns."""
    basis = column_space(columns)
    return left - basis @ (basis.T @ left)


def _regressed(left: Array, terms: Array) -> Array:
    sizes = np.linalg.norm(terms, axis=0) + np.finfo(float).tiny
    return np.linalg.lstsq(terms / sizes, left)[0] / sizes


def _slopes(sample: Sample, rhos: Array) -> Array:
    """Least squares on quasi-differences."""
    return _regressed(sample.left - sample.earlier_left @ rhos, sample.terms - sample.earlier_terms @ rhos)


def _errors(sample: Sample, slopes: Array, rhos: Array) -> tuple[Array, Array]:
    """The innovation e[t] = u[t] - sum(rho * u[t-lag]), and u[t-lag] with a column for each lag."""
    earlier = sample.earlier_left - slopes @ sample.earlier_terms
    return sample.left - sample.terms @ slopes - earlier @ rhos, earlier


def _best_rho(sample: Sample) -> float:
    """For a single rho: the point where Cochrane and Orcutt's iteration stands still, and of several such the best.

    The iteration raises rho exactly when e[t] and the earlier u covary positively. Halving an interval on that sign
    reaches the same point in a fixed number of steps, and a search first keeps it out of local minima.
    """

    def errors(rho: float) -> tuple[Array, Array]:
        rhos = np.array([rho])
        return _errors(sample, _slopes(sample, rhos), rhos)

    best = int(np.argmin([np.sum(errors(rho)[0] ** 2) for rho in _SEARCHED]))
    low, high = _SEARCHED[max(best - 1, 0)], _SEARCHED[min(best + 1, len(_SEARCHED) - 1)]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        innovations, earlier = errors(middle)
        if np.dot(innovations, earlier)[0] > 0:
            low = middle
        else:
            high = middle
    return float(high if high == LARGEST_RHO else low)


def _iterated_rhos(for_slopes: Sample, for_rhos: Sample, given: Array) -> Array:
    """Cochrane and Orcutt's iteration: the slopes given the rhos, and the rhos that are NaN given the slopes."""
    is_free = np.isnan(given)
    rhos = np.nan_to_num(given)
    for _ in range(_MOST_ROUNDS):
        innovations, earlier = _errors(for_rhos, _slopes(for_slopes, rhos), rhos)
        change = _regressed(innovations, earlier[:, is_free])
        rhos[is_free] += change
        if np.abs(change).max() < _SETTLED:
            return rhos
    raise Unsettled("the search for its rhos does not settle; hold one with --fix")


def _better_rho(sample: Sample, found: Array) -> float:
    """A quite different rho that leaves smaller squares than the one found, or else NaN."""
    best = np.array([_best_rho(sample)])
    at_best, at_found = (np.sum(_errors(sample, _slopes(sample, rho), rho)[0] ** 2) for rho in (best, found))
    return float(best[0]) if at_best < at_found and abs(best[0] - found[0]) > _DISTINCT else math.nan


def _projected(sample: Sample, basis: Array) -> Sample:
    """The sample in the coordinates of a basis for its instruments."""
    parts = (sample.left, sample.terms, sample.earlier_left, sample.earlier_terms)
    left, terms, earlier_left, earlier_terms = (np.tensordot(basis.T, part, 1) for part in parts)
    return Sample(left, terms, earlier_left, earlier_terms)


def _rhos(sample: Sample, projected: Sample, given: Array) -> tuple[Array, float]:
    """The given rhos with an estimate for each NaN, and the `better_rho` of the solution."""
    is_free = np.isnan(given)
    if not is_free.any():
        return given, math.nan
    is_single = len(given) == 1
    if is_single and not sample.iterate_from_zero:
        return np.array([_best_rho(projected)]), math.nan
    rhos = _iterated_rhos(projected, sample if sample.iterate_from_zero else projected, given)
    if is_single and sample.instruments is None:
        return rhos, _better_rho(sample, rhos)
    return rhos, math.nan


def least_squares(sample: Sample, given_rhos: Sequence[float]) -> Solution:
    """Minimise e'e, or e'Pe with P the projection on the instruments. A rho that is NaN is estimated too."""
    basis = None if sample.instruments is None else column_space(sample.instruments)
    projected = sample if basis is None else _projected(sample, basis)
    given = np.array(given_rhos, dtype=float)
    rhos, better_rho = _rhos(sample, projected, given)
    slopes = _slopes(projected, rhos)
    innovations, earlier = _errors(sample, slopes, rhos)
    gradient = np.hstack([sample.terms - sample.earlier_terms @ rhos, earlier[:, np.isnan(given)]])
    if basis is not None:
        instrumented = slice(len(slopes) if sample.iterate_from_zero else None)
        gradient[:, instrumented] = basis @ (basis.T @ gradient[:, instrumented])
    variance = float(innovations @ innovations) / (len(innovations) - gradient.shape[1])
    return Solution(slopes, rhos, innovations, gradient, variance, better_rho)
