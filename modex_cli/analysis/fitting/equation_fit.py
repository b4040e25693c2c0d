"""One of a model's regressions, fitted over a period with its restrictions and fixed coefficients."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from modex_cli.analysis.fitting.least_squares import Sample, Solution, Unsettled, column_space, least_squares
from modex_cli.analysis.fitting.residual_tests import first_stage_f
from modex_cli.core.arrays import Array, shifted
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period, Window, span
from modex_cli.models.lookup import label
from modex_cli.models.regression import Constraint, Regression, Restriction

_SPARE_PERIODS = 2  # beyond the parameters or instruments; fewer leave nothing to judge the fit by
_ROUNDING = 1e-13

Rows = np.ndarray[Any, Any]  # positions of periods


class Unfittable(ModexError):
    """The data cannot determine this equation, though they may determine others."""


class Fit(NamedTuple):
    """One equation's estimates, with the periods and residuals that they rest on."""

    regression: Regression
    periods: list[Period]
    left: Array
    values: dict[Key, float]  # in the order of `covariance`
    covariance: Array
    fixed: set[Key]
    idle: list[Key]  # terms that the data say nothing about
    solution: Solution
    instrument_strength: float  # the lowest first-stage F; NaN without instruments
    bounds: Mapping[Key, tuple[float, float]] = {}

    @property
    def name(self) -> str:
        """What tables and messages call it: its equation and its unit."""
        return label(self.regression.equation, self.regression.unit)

    @property
    def window(self) -> Window:
        return self.periods[0], self.periods[-1]

    @property
    def residual_sd(self) -> float:
        return math.sqrt(self.solution.variance)

    @property
    def standard_errors(self) -> dict[Key, float]:
        errors = np.sqrt(np.abs(self.covariance.diagonal())).tolist()
        return {key: error for key, error in zip(self.values, errors, strict=True) if key not in self.fixed}

    def binding(self, key: Key) -> str:
        """The bound that holds a coefficient: `lower`, `upper`, or empty if none does."""
        if key not in self.bounds:
            return ""
        low, high = self.bounds[key]
        if self.values[key] == high:
            return "upper"
        return "lower" if self.values[key] == low else ""


def _stack(columns: Sequence[Array], length: int) -> Array:
    return np.array(columns, dtype=float).reshape(len(columns), length).T


def _error_lags(regression: Regression, fixed: Mapping[Key, float]) -> dict[int, Key]:
    """The rhos by lag, without those that are fixed at zero."""
    return {lag: key for lag, key in regression.autoregression.items() if fixed.get(key) != 0}


def usable_periods(regression: Regression, fixed: Mapping[Key, float]) -> list[Period]:
    """The periods that have all the data that an equation, its lags and its instruments need."""
    length = len(regression.left)
    terms = [term for key, term in regression.terms.items() if fixed.get(key) != 0]
    own = _stack([regression.left, *terms], length)
    needed = [own, *(shifted(own, lag) for lag in _error_lags(regression, fixed))]
    if any(key not in fixed for key in regression.endogenous):
        needed.append(_stack(regression.instruments, length))
    return [regression.start + int(at) for at in np.flatnonzero(np.isfinite(np.hstack(needed)).all(axis=1))]


def _idle(regression: Regression, rows: Rows, fixed: Mapping[Key, float]) -> list[Key]:
    """Terms that are zero throughout, or that only repeat the first constant. A lag shape goes as a whole."""
    steady = [key for key, term in regression.terms.items() if key not in fixed and np.ptp(term[rows]) == 0]
    constant = next((key for key in steady if regression.terms[key][rows].any()), None)
    needed = {constant}
    for restriction in regression.restrictions:
        if not set(restriction.keys) <= set(steady):
            needed.update(restriction.keys)
    for constraint in regression.constraints:
        needed.update(constraint.weights)
    return [key for key in steady if key not in needed]


class _Data(NamedTuple):
    """An equation's data in the periods to fit. The columns are the left side, and then the terms of `keys`."""

    keys: list[Key]
    idle: list[Key]  # the terms that are left out
    rows: Rows
    now: Array  # (periods, columns)
    earlier: Array  # (periods, lags of the error, columns)


def _data(regression: Regression, periods: Sequence[Period], fixed: Mapping[Key, float]) -> _Data:
    rows = np.array([period.since(regression.start) for period in periods])
    earlier_rows = rows[:, None] - np.array(list(_error_lags(regression, fixed)), dtype=int)
    idle = _idle(regression, np.union1d(rows, earlier_rows), fixed)
    keys = [key for key in regression.terms if key not in idle]
    columns = _stack([regression.left, *(regression.terms[key] for key in keys)], len(regression.left))
    columns[:, 1:][:, [fixed.get(key) == 0 for key in keys]] = 0  # such a term may lack data
    return _Data(keys, idle, rows, columns[rows], columns[earlier_rows])


def _shapes(regression: Regression, keys: list[Key]) -> list[Restriction]:
    """The lag shapes among `keys`, and then each other coefficient as a shape of its own."""
    shapes = [restriction for restriction in regression.restrictions if restriction.keys[0] in keys]
    tied = {key for restriction in regression.restrictions for key in restriction.keys}
    return shapes + [Restriction([key], np.ones((1, 1))) for key in keys if key not in tied]


def _with_fixed(shape: Restriction, fixed: Mapping[Key, float]) -> tuple[Array, Array]:
    """A shape's coefficients as offset + basis @ free parameters, once the fixed ones have their values."""
    members, basis = shape
    held = [at for at, key in enumerate(members) if key in fixed]
    if not held:
        return np.zeros(len(members)), basis
    wanted = np.array([fixed[members[at]] for at in held])
    parameters, _, rank, _ = np.linalg.lstsq(basis[held], wanted)
    if len(held) < len(members) and not np.allclose(basis[held] @ parameters, wanted):
        raise ModexError(f"The values fixed for {listing(members[at][0] for at in held)} break their lag shape.")
    offset = basis @ parameters
    offset[held] = wanted
    still_free = basis @ np.linalg.svd(basis[held])[2][rank:].T
    still_free[held] = 0
    return offset, still_free


def _parameterise(regression: Regression, keys: list[Key], fixed: Mapping[Key, float]) -> tuple[Array, Array]:
    """Coefficients as offset + basis @ free parameters, which obeys both the restrictions and what is fixed."""
    offset = np.zeros(len(keys))
    blocks = [np.zeros((len(keys), 0))]
    for shape in _shapes(regression, keys):
        rows = [keys.index(key) for key in shape.keys]
        shape_offset, shape_basis = _with_fixed(shape, fixed)
        offset[rows] = shape_offset
        block = np.zeros((len(keys), shape_basis.shape[1]))
        block[rows] = shape_basis
        blocks.append(block)
    basis = np.hstack(blocks)
    for constraint in regression.constraints:
        offset, basis = _constrained(offset, basis, keys, constraint)
    return offset, basis


def _constrained(offset: Array, basis: Array, keys: list[Key], constraint: Constraint) -> tuple[Array, Array]:
    """The constraint is solved for the free parameter that weighs most in it, which is then free no more."""
    weights = np.array([constraint.weights.get(key, 0.0) for key in keys])
    effects = weights @ basis
    gap = constraint.total - weights @ offset
    size = np.abs(weights).max(initial=0)
    if np.abs(effects).max(initial=0) <= _ROUNDING * size:
        if abs(gap) > 1e-9 * max(size, abs(constraint.total)):
            names = listing(coefficient for coefficient, _ in constraint.weights)
            raise ModexError(f"The restriction on {names} contradicts another one, or a value that is fixed.")
        return offset, basis
    solved = int(np.argmax(np.abs(effects)))
    direction = basis[:, solved] / effects[solved]
    basis = np.delete(basis - np.outer(direction, effects), solved, axis=1)
    offset = offset + direction * gap
    return offset, np.where(np.abs(basis) > _ROUNDING, basis, 0.0)


def _check_distinct(columns: Array, keys: list[Key], basis: Array, fault: str) -> None:
    if column_space(columns).shape[1] < columns.shape[1]:
        weakest = np.linalg.svd(columns / (np.linalg.norm(columns, axis=0) + 1e-300))[2][-1]
        involved = [key[0] for key, weight in zip(keys, np.abs(basis) @ np.abs(weakest), strict=True) if weight > 1e-6]
        raise Unfittable(f"{fault} {listing(involved)}; hold one with --fix")


class _Instruments(NamedTuple):
    included: Array  # those that the equation itself holds
    columns: Array  # all of them
    doubted: Array  # the terms that they stand in for

    def strength(self) -> float:
        """The lowest first-stage F of any doubted term."""
        return min(first_stage_f(term, self.included, self.columns) for term in self.doubted.T)


def _instruments(regression: Regression, data: _Data, basis: Array) -> _Instruments | None:
    """None unless an endogenous term is left to estimate."""
    endogenous = np.array([key in regression.endogenous for key in data.keys], dtype=bool)
    if not basis[endogenous].any():
        return None
    terms = data.now[:, 1:]
    included = terms[:, ~endogenous]
    if not regression.as_its_program:  # Fair's method adds the earlier values of every variable
        included = np.hstack([included, data.earlier.reshape(len(data.rows), -1)])
    listed = _stack(regression.instruments, len(regression.left))[data.rows]
    return _Instruments(included, np.hstack([included, listed]), doubted=terms[:, endogenous & basis.any(axis=1)])


def _with_rhos(basis: Array, rhos: Sequence[Key], fixed: Mapping[Key, float]) -> Array:
    """The basis with a row for each rho, and a column for each one that is estimated."""
    own = np.eye(len(rhos))[:, [key not in fixed for key in rhos]]
    return np.block([[basis, np.zeros((len(basis), own.shape[1]))], [np.zeros((len(own), basis.shape[1])), own]])


def _check_enough_periods(periods: Sequence[Period], parameters: int, instruments: Array | None) -> None:
    instrument_count = 0 if instruments is None else int(instruments.any(axis=0).sum())
    needed = max(parameters, instrument_count) + _SPARE_PERIODS
    if len(periods) < needed:
        raise Unfittable(f"complete data for {len(periods)} of the {needed} {periods[0].noun}s that it needs")


def _in_free_parameters(columns: Array, offset: Array, basis: Array) -> tuple[Array, Array]:
    """The left side and the terms once the restrictions are substituted. `columns` has the left side first."""
    left, terms = columns[..., 0], columns[..., 1:]
    return left - terms @ offset, terms @ basis


def fit(regression: Regression, first: Period, last: Period, fixed: Mapping[Key, float]) -> Fit:
    """Estimate an equation from `first` to `last`, with the `fixed` coefficients held at their values.

    Raises Unfittable if the data of these periods cannot determine the equation.
    """
    periods = [period for period in usable_periods(regression, fixed) if first <= period <= last]
    if not periods:
        raise Unfittable(f"no complete data in {span(first, last)}")
    data = _data(regression, periods, fixed)
    rhos = list(_error_lags(regression, fixed).values())

    offset, basis = _parameterise(regression, data.keys, fixed)
    left, terms = _in_free_parameters(data.now, offset, basis)
    earlier_left, earlier_terms = _in_free_parameters(data.earlier, offset, basis)
    instruments = _instruments(regression, data, basis)
    columns = instruments.columns if instruments else None
    sample = Sample(left, terms, earlier_left, earlier_terms.swapaxes(1, 2), columns, regression.as_its_program)

    parameters = basis.shape[1] + sum(key not in fixed for key in rhos)
    _check_enough_periods(periods, parameters, sample.instruments)
    _check_distinct(terms, data.keys, basis, "the data cannot tell apart")
    strength = math.nan
    if instruments:
        projected = column_space(instruments.columns).T @ terms
        _check_distinct(projected, data.keys, basis, "the instruments cannot tell apart")
        strength = instruments.strength()
    try:
        solution = least_squares(sample, [fixed.get(key, math.nan) for key in rhos])
    except Unsettled as error:
        raise Unfittable(str(error)) from None

    values = dict(zip(data.keys, (offset + basis @ solution.slopes).tolist(), strict=True))
    values |= dict.fromkeys(regression.autoregression.values(), 0.0)
    values |= zip(rhos, solution.rhos.tolist(), strict=True)
    basis = _with_rhos(basis, list(regression.autoregression.values()), fixed)
    held = {key for key, row in zip(values, basis, strict=True) if not row.any()}
    covariance = basis @ solution.covariance @ basis.T
    return Fit(regression, periods, data.now[:, 0], values, covariance, held, data.idle, solution, strength)
