"""Solving (I - A) g = f, and refusing a matrix A for which that means nothing."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing

_LARGEST_MULTIPLIER = 1e10  # beyond this, rounding has eaten the answer


def identity_less(coefficients: Array) -> Array:
    """I - A, without forming I."""
    matrix = -coefficients
    matrix[np.diag_indices_from(matrix)] += 1
    return matrix


def _culprits(coefficients: Array, products: Sequence[str]) -> str:
    """A sentence that names the products whose inputs cost at least their output. Empty if there are none."""
    costs = coefficients.sum(axis=0)
    named = [f"{products[at]} ({costs[at]:.4g})" for at in np.argsort(-costs, kind="stable") if costs[at] > 1 - 1e-9]
    return f" Inputs per unit of output are 1 or more in: {listing(named, 5)}." if named else ""


def _shrinks(coefficients: Array, unit_solution: Array) -> bool:
    """Whether |A| shrinks some positive vector, which bounds the eigenvalues below 1 without the minutes they take."""
    sizes = np.abs(coefficients)
    vectors = (np.ones(len(sizes)), np.maximum(unit_solution, 1))
    return any((vector @ sizes < vector).all() or (sizes @ vector < vector).all() for vector in vectors)


def check_productive(coefficients: Array, unit_solution: Array, products: Sequence[str]) -> None:
    """Raise if I - A is singular, or if making the products takes more of them than it gives.

    `unit_solution` solves the system, or its transpose, for a demand of 1 everywhere. A matrix without negative cells
    is productive exactly when that solution is positive (Hawkins and Simon).
    """
    if not np.all(np.abs(unit_solution) < _LARGEST_MULTIPLIER):
        raise ModexError(
            "The table is singular: I - A has no inverse, as some products use up all that they make."
            + _culprits(coefficients, products)
        )
    if coefficients.min() >= 0:
        productive = unit_solution.min() > 0
    else:
        productive = _shrinks(coefficients, unit_solution) or np.abs(np.linalg.eigvals(coefficients)).max() < 1
    if not productive:
        raise ModexError(
            "The table is unproductive: making the products takes more of them than it gives."
            + _culprits(coefficients, products)
        )


def _solve(coefficients: Array, matrix: Array, sides: Array, products: Sequence[str]) -> Array:
    sides = np.column_stack([sides, np.ones(len(matrix))])
    try:
        solution: Array = np.linalg.solve(matrix, sides).astype(float, copy=False)
    except np.linalg.LinAlgError:
        solution = np.full(sides.shape, np.inf)
    check_productive(coefficients, solution[:, -1], products)
    return solution[:, :-1]


def required_output(coefficients: Array, demand: Array, products: Sequence[str]) -> Array:
    """inv(I - A) f, from one factorisation and with no inverse formed."""
    return _solve(coefficients, identity_less(coefficients), demand, products)[:, 0]


def embodied(coefficients: Array, per_output: Array, products: Sequence[str]) -> Array:
    """v' inv(I - A) for each row v of `per_output`: what one unit of final demand for a product calls for."""
    return _solve(coefficients, identity_less(coefficients).T, per_output.T, products).T
