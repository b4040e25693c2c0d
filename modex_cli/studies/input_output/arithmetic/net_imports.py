"""Model 4: net imports that answer to capacity use and relative prices."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError
from modex_cli.studies.input_output.arithmetic.forecasts import Solution
from modex_cli.studies.input_output.arithmetic.structure import Demand, Structure

TOLERANCE = 1e-10
MOST_ROUNDS = 5_000


class Response(NamedTuple):
    """Equation (12): (m - x) / (g + m - x) = k0 + k1 g / capacity + k2 price."""

    k0: Array
    k1: Array
    k2: Array
    capacity: Array  # the output at full use, which is the paper's c / l
    price: Array  # home over foreign, 1 in the base year


class Convergence(NamedTuple):
    """How many rounds model 4 took, and the largest relative move of output in the last."""

    rounds: int
    error: float


def _base_year(structure: Structure) -> tuple[Array, Array]:
    """Net imports, and home use. The latter is 0 for a product that is only exported."""
    output = structure.accounts.output
    net = structure.imports - structure.demand().exports
    return net, np.where(np.abs(output + net) > 1e-9 * output, output + net, 0.0)


def calibrated_constant(structure: Structure, k1: Array, k2: Array, utilisation: Array) -> Array:
    """The k0 with which (12) holds in the base year, when capacity use was `utilisation`."""
    return ratio(*_base_year(structure)) - k1 * utilisation - k2


def _unsolved(product: str, cause: str) -> ModexError:
    return ModexError(f"Model 4 has no solution here: {cause} for {product}. Check k0, k1, k2 and the price.")


def responsive_imports(
    structure: Structure, demand: Demand, response: Response, tolerance: float = TOLERANCE
) -> tuple[Solution, Convergence]:
    """Model 4: the output and net imports that meet the demand when (12) holds, found by iteration.

    Each round solves (12) for every product's output, given its home use h = A g + e from the round before:
    g = (1 - k0 - k2 price) h / (1 + k1 h / capacity). It stops when no output moves by `tolerance` of its base.
    """
    products = structure.accounts.products
    base = structure.accounts.output
    _, base_use = _base_year(structure)
    # With no home use the share is undefined, so exports are given and imports stay as they were.
    only_exported = base_use == 0
    level = np.where(only_exported, 1, 1 - response.k0 - response.k2 * response.price)
    slope = np.where(only_exported, 0, response.k1 / response.capacity)
    given = np.where(only_exported, demand.exports - structure.imports, 0)
    wrong = level * np.where(only_exported, 1, base_use) < 0
    if wrong.any():
        raise _unsolved(products[wrong.argmax()], "net imports would exceed all home use")
    output = base
    for rounds in range(1, MOST_ROUNDS + 1):
        home_use = structure.coefficients @ output + demand.home
        damping = 1 + slope * home_use
        if damping.min() <= 0 or np.abs(output / base).max() > 1e30:
            worst = damping.argmin() if damping.min() <= 0 else np.abs(output / base).argmax()
            raise _unsolved(products[worst], "output grows without bound")
        previous = output
        output = level * home_use / damping + given
        moves = np.abs(output - previous) / np.maximum(base, np.abs(output))
        if moves.max() <= tolerance:
            net = structure.coefficients @ output + demand.home - output
            # Only m - x is determined. Exports stay as given until imports reach zero.
            exports = np.maximum(demand.exports, -net)
            solution = Solution(output, net + exports, demand._replace(exports=exports))
            return solution, Convergence(rounds, float(moves.max()))
    raise ModexError(
        f"Model 4 did not converge in {MOST_ROUNDS:,} rounds: the output of {products[moves.argmax()]} still moves "
        f"by {moves.max():.1e} of itself, and the tolerance is {tolerance:g}."
    )
