"""Linear systems with one pattern of slopes: inverted while small, and factored as sparse matrices beyond."""

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, Mask
from modex_cli.models.simultaneous.tape import Indices

if TYPE_CHECKING:
    from scipy.sparse import csc_array

LARGEST_DENSE = 160
# Beyond this, rounding would decide the result. No measure of it below depends on the variables' units.
_LARGEST_AMPLIFICATION = 1e12
_LARGEST_PIVOT_CHANGE = 1e8
_NUDGE = 1e-10  # makes a singular matrix just solvable


class Factors(NamedTuple):
    """The factored Jacobians of some scenarios."""

    solve: Callable[[Array], Array]  # of (equations, scenarios). The factors of one scenario serve any number.
    singular: Mask  # by scenario


class Pattern:
    """The places in a Jacobian that have slopes. Every equation has an entry for its own unknown.

    Slopes are (entries, scenarios), ordered by row.
    """

    _column_order = "COLAMD"

    def __init__(self, size: int, rows: Indices, columns: Indices) -> None:
        self.size = size
        self.rows = rows
        self.columns = columns
        self._starts = np.searchsorted(rows, np.arange(size + 1))

    def finite(self, slopes: Array) -> Array:
        """The slopes with each undefined one counted as 0, or as 1 on the diagonal.

        x^0.4 has no slope at 0, but 0 may be the solution.
        """
        if np.isfinite(slopes).all():
            return slopes
        return np.where(np.isfinite(slopes), slopes, (self.rows == self.columns)[:, None])

    def magnitudes(self, slopes: Array, values: Array) -> Array:
        """The size of each equation's terms in the unknowns, by which its error is judged."""
        slopes_are_shared = slopes.shape[1] == 1 and values.shape[1] > 1
        if slopes_are_shared and self.size <= LARGEST_DENSE:
            return np.abs(self.matrices(slopes)[0]) @ np.abs(values)  # several times quicker
        return np.add.reduceat(np.abs(slopes * values.take(self.columns, 0)), self._starts[:-1])

    def matrices(self, slopes: Array) -> Array:
        """The slopes as full matrices: (scenarios, equations, unknowns)."""
        dense = np.zeros((slopes.shape[1], self.size, self.size))
        dense[:, self.rows, self.columns] = slopes.T
        return dense

    def factor(self, slopes: Array) -> Factors:
        """Factor each scenario's Jacobian, so that Newton's steps can be solved for."""
        return self._dense(slopes) if self.size <= LARGEST_DENSE else self._sparse(slopes)

    def _dense(self, slopes: Array) -> Factors:
        matrices = self.matrices(slopes)
        try:
            inverses = np.linalg.inv(matrices)
        except np.linalg.LinAlgError:
            inverses = np.full_like(matrices, np.nan)
            for position, matrix in enumerate(matrices):
                with contextlib.suppress(np.linalg.LinAlgError):
                    inverses[position] = np.linalg.inv(matrix)
        singular = ~(np.abs(inverses[:, self.columns, self.rows] * slopes.T).max(axis=1) < _LARGEST_AMPLIFICATION)
        if len(inverses) == 1:
            return Factors(inverses[0].dot, singular)
        return Factors(lambda errors: (inverses @ errors.T[:, :, None])[:, :, 0].T, singular)

    def _sparse(self, slopes: Array) -> Factors:
        solvers = [self._sparse_solver(of_scenario) for of_scenario in slopes.T]

        def solve(errors: Array) -> Array:
            parts = zip(solvers, np.hsplit(errors, len(solvers)), strict=True)
            return np.hstack([solver(part) if solver else part * np.nan for solver, part in parts])

        return Factors(solve, np.array([solver is None for solver in solvers]))

    def _sparse_solver(self, slopes: Array) -> Callable[[Array], Array] | None:
        """A solver for one scenario's slopes, or None if they are singular or nearly so."""
        from scipy.sparse.linalg import splu

        try:
            factors = splu(self._matrix(slopes), permc_spec=self._column_order)
        except RuntimeError:
            return None
        upper = factors.U
        cancelled = abs(factors.L.multiply(upper.T)).sum(axis=1)
        return factors.solve if (np.ravel(cancelled) < _LARGEST_AMPLIFICATION * abs(upper.diagonal())).all() else None

    def _matrix(self, slopes: Array) -> "csc_array":
        from scipy.sparse import csr_array

        return csr_array((slopes, self.columns, self._starts), shape=(self.size, self.size)).tocsc()

    def _balanced(self, slopes: Array) -> "csc_array":
        """The matrix scaled so that the largest slope of each row and column is about 1."""
        row_sizes = np.maximum.reduceat(np.abs(slopes), self._starts[:-1])
        row_sizes[row_sizes == 0] = 1
        matrix = self._matrix(slopes / row_sizes[self.rows])
        column_sizes = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1])
        column_sizes[column_sizes == 0] = 1
        matrix.data /= np.repeat(column_sizes, np.diff(matrix.indptr))
        return matrix

    def dependent(self, slopes: Array) -> list[int]:
        """The equations of a singular system that together say nothing new, by inverse iteration."""
        from scipy.sparse import eye_array
        from scipy.sparse.linalg import splu

        matrix = self._balanced(slopes) + _NUDGE * eye_array(self.size)
        weights = np.random.default_rng(0).uniform(1, 2, self.size)
        try:
            factors = splu(matrix.tocsc())
        except RuntimeError:
            return []
        for _ in range(3):
            weights = factors.solve(weights, "T")
            weights /= np.abs(weights).max()
        return np.flatnonzero(np.abs(weights) > 1e-6).tolist()


class OrderedPattern(Pattern):
    """The pattern of many periods at once. Its order is a good one, which a general method of ordering would spoil."""

    _column_order = "NATURAL"

    def factor(self, slopes: Array) -> Factors:
        return self._sparse(slopes)

    def _sparse_solver(self, slopes: Array) -> Callable[[Array], Array] | None:
        """Exchanging rows would fill the factors fourfold, so that is done only if a pivot turns out poor."""
        from scipy.sparse.linalg import splu

        matrix = self._matrix(slopes)
        matrix.eliminate_zeros()
        try:
            factors = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        except RuntimeError:
            return super()._sparse_solver(slopes)
        changes = np.abs(factors.U.diagonal() / matrix.diagonal())  # no unit of a variable or equation affects these
        is_sound = ((changes < _LARGEST_PIVOT_CHANGE) & (changes > 1 / _LARGEST_PIVOT_CHANGE)).all()
        return factors.solve if is_sound else super()._sparse_solver(slopes)
