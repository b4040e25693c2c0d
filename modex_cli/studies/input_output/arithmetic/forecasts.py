"""The linear forecasting models: 1, 2, 3, 5 and 6."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import brief
from modex_cli.studies.input_output.arithmetic.accounts import Mask
from modex_cli.studies.input_output.arithmetic.leontief import required_output
from modex_cli.studies.input_output.arithmetic.structure import Demand, ImportRule, Structure


class Solution(NamedTuple):
    """A model's output and imports by product, with the final demand that they meet."""

    output: Array
    imports: Array  # competing
    demand: Demand


def given_imports(structure: Structure, demand: Demand, imports: Array) -> Solution:
    """Model 1: g = inv(I - A)(e + x - m) (1)."""
    net_demand = demand.home + demand.exports - imports
    return Solution(required_output(structure.coefficients, net_demand, structure.accounts.products), imports, demand)


def _composition(structure: Structure) -> Array:
    """a: each product's part of competing imports. All zero if there are none."""
    total = structure.imports.sum()
    return structure.imports / total if total else np.zeros_like(structure.imports)


def _spread(structure: Structure, total: float) -> Array:
    """A total of competing imports, spread over the products as in the base year."""
    composition = _composition(structure)
    if not composition.any() and abs(total) > 1e-9 * structure.accounts.output.sum():
        raise ModexError(
            f"This calls for competing imports of {brief(total)}, but the table has none, so their composition is "
            "unknown. Load an import matrix, raise the threshold, or use model 1 or 5."
        )
    return composition * total


def given_totals(structure: Structure, growth: Array, total_imports: float) -> Solution:
    """Model 2: g = inv(I - A) E f (3) and m = a (i'm) (5). `growth` is f over its base-year value."""
    return given_imports(structure, structure.demand(growth), _spread(structure, total_imports))


def given_surplus(structure: Structure, demand: Demand, surplus: float) -> Solution:
    """Model 3: g = inv(I - A - a i'N)(e + x - a(i'x - i'e_n - z)) (9), and m from the trade balance (8)."""
    composition = _composition(structure)
    inputs = structure.noncompeting_inputs
    room = demand.exports.sum() - demand.noncompeting_home.sum() - surplus
    coefficients = np.outer(composition, inputs)
    coefficients += structure.coefficients
    net_demand = demand.home + demand.exports - composition * room
    output = required_output(coefficients, net_demand, structure.accounts.products)
    return Solution(output, _spread(structure, float(room - inputs @ output)), demand)


def given_shares(structure: Structure, demand: Demand, rule: ImportRule) -> Solution:
    """Model 5: g = inv(I - (I - u)A)((I - u)e + x) (15) and m = u(A g + e) (16), plus any re-exports."""
    made_at_home = 1 - rule.home_share
    passing = rule.export_share * demand.exports + rule.fixed  # the imports that do not follow home use
    output = required_output(
        made_at_home[:, None] * structure.coefficients,
        made_at_home * demand.home + demand.exports - passing,
        structure.accounts.products,
    )
    return Solution(output, rule.home_share * (structure.coefficients @ output + demand.home) + passing, demand)


def given_outputs(structure: Structure, demand: Demand, imports: Array, output: Array, fixed: Mask) -> Solution:
    """Model 6 (17, 18): `output` holds where `fixed`, and `imports` elsewhere. The other of the two is solved for."""
    coefficients = structure.coefficients
    free = np.flatnonzero(~fixed)
    output = np.where(fixed, output, 0.0)
    final = demand.home + demand.exports
    if free.size:
        net_demand = coefficients @ output + final - imports
        names = [structure.accounts.products[at] for at in free]
        output[free] = required_output(coefficients[np.ix_(free, free)], net_demand[free], names)
    return Solution(output, np.where(fixed, coefficients @ output + final - output, imports), demand)
