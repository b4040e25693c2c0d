"""Tariffs in general equilibrium: Caliendo and Parro, "Estimates of the Trade and Welfare Effects of NAFTA" (2015).

s and k are sectors, i is a seller and n a buyer. Wages w, costs c and prices P are ratios of new to old. Spending X,
output Y and income I are new values. t is the new tariff, and t0 the base year's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError
from modex_cli.studies.input_output.arithmetic.world import World, abroad

TOLERANCE = 1e-12
_MOST_ROUNDS = 3_000
_STEPS = (0.7, 0.15)  # how far wages move towards balance in a round; the second is for when the first overshoots
_LONGEST_STEP = 0.3  # in a log wage


class Equilibrium(NamedTuple):
    """The world with the new tariffs. Wages, costs and prices are ratios to the base year, and the rest are values."""

    wage: Array  # [n]
    cost: Array  # [s, i]
    price: Array  # [n], of final demand
    income: Array  # [n]: the value of final demand
    revenue: Array  # [n]
    flows: Array  # [s, i, n], net of duty and of what stocks supply


class _Model:
    """The base year's shares, and the equations that use them."""

    def __init__(self, world: World, tariffs: Array, theta: Array, trade_costs: Array | float) -> None:
        self.theta = theta[:, None]
        paid = world.flows * (1 + world.tariffs)
        self.spending = paid.sum(axis=1)
        markup = trade_costs * (1 + tariffs) / (1 + world.tariffs)
        self.weights = ratio(paid, self.spending[:, None]) * markup ** -theta[:, None, None]
        self.net_weights = self.weights / (1 + tariffs)
        self.foreign_weights = abroad(self.net_weights)
        costs = world.value_added + world.inputs.sum(axis=1).T
        self.labour_shares = ratio(world.value_added, costs, otherwise=1)
        self.input_shares = ratio(world.inputs, costs.T[:, None])
        self.final_shares = world.final / world.final.sum(axis=0)
        self.stock_shares = ratio(world.from_stocks, world.flows.sum(axis=2, keepdims=True))
        self.output_shares = 1 - self.stock_shares.sum(axis=2)
        self.value_added = world.value_added.sum(axis=0)
        self.deficits = world.deficits

    def cost(self, wage: Array, prices: Array) -> Array:
        """c[s,n] = w[n]^b[s,n] times the product over k of P[k,n]^g[n,k,s], where b and g are shares of costs."""
        return wage**self.labour_shares * np.exp(np.einsum("nks,kn->sn", self.input_shares, np.log(prices)))

    def prices(self, cost: Array) -> Array:
        """P[s,n]^-theta = sum over i of share[s,i,n] (c[s,i] (1 + t) / (1 + t0))^-theta. With no spending, P is 1."""
        index = np.einsum("si,sin->sn", cost**-self.theta, self.weights)
        return np.where(self.spending > 0, index, 1) ** (-1 / self.theta)

    def trade(self, weights: Array, cost: Array, prices: Array, spending: Array) -> tuple[Array, Array]:
        """The flows' sums by seller and by buyer: share (c (1 + t) / (1 + t0) / P)^-theta X / (1 + t)."""
        appeal = cost**-self.theta
        demand = spending * prices**self.theta
        return appeal * np.einsum("sin,sn->si", weights, demand), demand * np.einsum("si,sin->sn", appeal, weights)

    def spend(self, output: Array, final_demand: Array) -> Array:
        """X[k,n] = sum over s of g[n,k,s] Y[s,n] + a[k,n] I[n], where a are the shares of final demand."""
        return np.einsum("nks,sn->kn", self.input_shares, output) + self.final_shares * final_demand

    def iterate(self, step: float, report: Callable[[float], None]) -> tuple[Equilibrium, Array]:
        """Update prices, spending and wages in turn. Gives where that ended, and how far each country was from rest.

        I = w (old value added) + revenue + deficit. Each wage moves until imports less exports is the old deficit,
        and all are scaled so that the world's value added is unchanged.
        """
        wage = np.ones_like(self.value_added)
        prices = np.ones_like(self.spending)
        spending = self.spending
        for _ in range(_MOST_ROUNDS):
            old_prices = prices
            old_spending = spending
            cost = self.cost(wage, prices)
            prices = self.prices(cost)
            sales, purchases = self.trade(self.net_weights, cost, prices, spending)
            exports, imports = self.trade(self.foreign_weights, cost, prices, spending)
            output = sales * self.output_shares
            from_stocks = np.einsum("si,sin->n", sales, self.stock_shares)
            revenue = (spending - purchases).sum(axis=0)
            income = wage * self.value_added + revenue + self.deficits
            spending = self.spend(output, income + from_stocks)

            gap = (exports - imports - (sales - output)).sum(axis=0) + from_stocks + self.deficits
            response = ((1 + self.theta) * (np.abs(exports) + np.abs(imports))).sum(axis=0)
            wage = wage * np.exp(step * ratio(gap, response).clip(-_LONGEST_STEP, _LONGEST_STEP))
            wage *= self.value_added.sum() / (wage @ self.value_added)

            moves = np.abs(prices / old_prices - 1) + np.abs(ratio(spending - old_spending, spending))
            unrest = moves.max(axis=0) + np.abs(gap / self.value_added)
            report(unrest.max())
            if unrest.max() < TOLERANCE or not np.isfinite(unrest).all():
                break
        flows = self.net_weights * (cost**-self.theta)[:, :, None] * (spending * prices**self.theta)[:, None]
        price = (prices**self.final_shares).prod(axis=0)
        return Equilibrium(wage, cost, price, income, revenue, flows - self.stock_shares * sales[:, :, None]), unrest


def _why_not(world: World, found: Equilibrium, unrest: Array) -> str:
    """The reason that the search ended without an equilibrium, for the user."""
    if found.income.min() <= 0:
        poorest = world.countries[int(found.income.argmin())]
        return (
            f"No equilibrium was found: the trade surplus of {poorest} is held fixed, "
            "and with these tariffs it would take more than the country's whole income. Try lower tariffs."
        )
    if np.isfinite(unrest).all():
        return (
            f"No equilibrium was found: after {_MOST_ROUNDS:,} rounds, the wage and prices of "
            f"{world.countries[int(unrest.argmax())]} had not settled. Try lower tariffs, or a theta nearer 1."
        )
    margins = ratio(world.value_added, world.net_flows.sum(axis=2))
    sector, country = divmod(int(margins.argmin()), len(world.countries))
    cause = "Try lower tariffs, or a theta nearer 1."
    if margins.min() < 0:
        cause = f"A likely cause is that {world.sectors[sector]} in {world.countries[country]} buys more than it sells."
    return f"No equilibrium was found: prices or spending grow without limit. {cause}"


def solve(
    world: World,
    tariffs: Array,
    theta: Array,
    trade_costs: Array | float = 1.0,
    report: Callable[[float], None] = lambda unrest: None,
) -> Equilibrium:
    """The equilibrium with new tariffs [s, i, n] and a trade elasticity theta [s]. Raises if none is found.

    `trade_costs` multiply prices like a tariff, but give no revenue. `report` hears each round's largest error.
    """
    with np.errstate(all="ignore"):
        model = _Model(world, tariffs, theta, trade_costs)
        for step in _STEPS:
            found, unrest = model.iterate(step, report)
            if unrest.max() < TOLERANCE and found.income.min() > 0:
                return found
    raise ModexError(_why_not(world, found, unrest))
