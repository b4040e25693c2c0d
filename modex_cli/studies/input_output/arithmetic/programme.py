"""Model 7: max C subject to -g + A g + c C <= m - x, k'g <= K, l'g <= L and g >= 0 (19-24).

With the unused products s >= 0 as variables in place of g, g = inv(I - A)(c C + s - (m - x)). The programme then
has a row for each resource, and one for a product only once its g >= 0 has been broken. That is the same optimum
from a few rows in place of thousands.
"""

import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import brief
from modex_cli.studies.input_output.arithmetic.forecasts import Solution
from modex_cli.studies.input_output.arithmetic.leontief import check_productive, identity_less
from modex_cli.studies.input_output.arithmetic.structure import Demand, Structure

# linprog's status
_INFEASIBLE = 2
_UNBOUNDED = 3


class Resource(NamedTuple):
    """Labour or capital: how much a unit of each product takes, and how much there is."""

    per_output: Array
    supply: float


class Optimum(NamedTuple):
    """The programme's solution, with its shadow prices."""

    level: float  # C
    output: Array
    unused: Array
    product_prices: Array  # the rise in C from one more unit of net imports
    resource_prices: dict[str, float]


class Programme:
    """Model 7 for one table and one composition of final demand at home. I - A is factorised once."""

    def __init__(self, structure: Structure, home_demand: Array) -> None:
        from scipy.linalg import LinAlgWarning, lu_factor

        if home_demand.sum() <= 0:
            raise ModexError("Model 7 maximises final demand at home, and the table has none to give its composition.")
        self.composition = home_demand / home_demand.sum()
        self.size = len(home_demand)
        self.unit = float(structure.accounts.output.mean())  # the solver's tolerances are absolute
        with warnings.catch_warnings(action="ignore", category=LinAlgWarning):
            self._factors = lu_factor(identity_less(structure.coefficients), overwrite_a=True, check_finite=False)
        check_productive(structure.coefficients, self._solve(np.ones(self.size)), structure.accounts.products)

    def _solve(self, sides: Array, *, transposed: bool = False) -> Array:
        from scipy.linalg import lu_solve

        return lu_solve(self._factors, sides, trans=int(transposed), check_finite=False)

    def _attempt(self, net_imports: Array, resources: Mapping[str, Resource]) -> Optimum | None:
        """The optimum, or None if the programme is infeasible.

        It starts with a row for each resource. Products whose output comes out negative are then guarded by a row
        each, and it is solved again.
        """
        from scipy.optimize import linprog

        costs = np.array([resource.per_output for resource in resources.values()])
        rows = self._solve(costs.T, transposed=True).T
        limits = np.array([resource.supply for resource in resources.values()])
        guarded = np.zeros(self.size, dtype=bool)
        while True:
            norms = np.abs(rows).max(axis=1)
            norms[norms == 0] = 1
            found = linprog(
                np.append(-1.0, np.zeros(self.size)),
                np.column_stack([rows @ self.composition, rows]) / norms[:, None],
                (limits + rows @ net_imports) / norms / self.unit,
                options={"presolve": False},  # which cannot tell infeasible from unbounded
            )
            if found.status == _INFEASIBLE:
                return None
            if found.status == _UNBOUNDED and guarded.all():
                raise ModexError(f"The programme is unbounded: final demand needs no {' or '.join(resources)}.")
            if found.status == _UNBOUNDED:
                broken = ~guarded
            elif found.status:
                raise ModexError(f"The programme could not be solved: {found.message}")
            else:
                level = found.x[0] * self.unit
                unused = found.x[1:] * self.unit
                output = self._solve(self.composition * level + unused - net_imports)
                broken = (output < -1e-9 * self.unit) & ~guarded
                if not broken.any():
                    prices = -found.ineqlin.marginals / norms
                    by_resource = dict(zip(resources, prices.tolist(), strict=False))
                    return Optimum(float(level), np.maximum(output, 0), unused, prices @ rows, by_resource)
            guarded |= broken
            picks = (np.arange(self.size)[:, None] == np.flatnonzero(broken)).astype(float)
            rows = np.vstack([rows, -self._solve(picks, transposed=True).T])
            limits = np.append(limits, np.zeros(broken.sum()))

    def maximise(self, net_imports: Array, resources: Mapping[str, Resource]) -> Optimum:
        """The most final demand at home that the resources allow. If infeasible, raises and names what is short."""
        if optimum := self._attempt(net_imports, resources):
            return optimum
        short = [
            name
            for name, resource in resources.items()
            if resource.per_output.any() and not self._attempt(net_imports, {name: resource})
        ]
        lacking = " and ".join(f"{name} ({brief(resources[name].supply)})" for name in short or resources)
        raise ModexError(
            f"The programme is infeasible: even with no final demand at home, there is too little {lacking} "
            "to make the net exports. Lower the exports, or raise the imports or that supply."
        )


class Gain(NamedTuple):
    """The optimum with the given trade and with m - x = 0, and the trade surplus of each."""

    solution: Solution
    trade: Optimum
    surplus: float
    autarky: Optimum
    autarky_surplus: float  # at most 0, as non-competing imports go on


def gain_from_trade(structure: Structure, demand: Demand, imports: Array, resources: Mapping[str, Resource]) -> Gain:
    """Solve model 7 twice: with the given imports and exports, and with no net imports of competing goods."""
    programme = Programme(structure, demand.home)
    nothing = np.zeros_like(imports)
    trade = programme.maximise(imports - demand.exports, resources)
    autarky = programme.maximise(nothing, resources)
    return Gain(
        Solution(trade.output, imports, demand._replace(home=programme.composition * trade.level)),
        trade,
        structure.surplus(trade.output, imports, demand),
        autarky,
        structure.surplus(autarky.output, nothing, demand._replace(exports=nothing)),
    )
