"""The world's trade and production in the base year, as the tariff model needs them.

In the shapes of arrays, s and k are sectors, i is a seller and n a buyer.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array


class World(NamedTuple):
    """Inputs and final demand include any duty, and flows do not."""

    countries: Sequence[str]
    sectors: Sequence[str]
    flows: Array  # [s, i, n], with domestic sales where i is n; none is negative
    inputs: Array  # [n, k, s]: what sector s buys of k, from all origins
    value_added: Array  # [s, n]
    final: Array  # [s, n]
    from_stocks: Array  # [s, i, n]: the part of the flows that a fall in stocks meets, and not the year's output
    tariffs: Array | float = 0.0  # [s, i, n], where 0.15 is 15 %

    @property
    def net_flows(self) -> Array:
        """The flows as a table has them, which add up to output."""
        return self.flows - self.from_stocks

    @property
    def income(self) -> Array:
        """Each country's final demand, net of what its stocks supply."""
        return self.final.sum(axis=0) - self.from_stocks.sum(axis=(0, 1))

    @property
    def deficits(self) -> Array:
        """Each country's imports less its exports."""
        trade = abroad(self.net_flows).sum(axis=0)
        return trade.sum(axis=0) - trade.sum(axis=1)


class Places(NamedTuple):
    """Where a table's lines belong, as positions among the countries and the sectors."""

    sellers: Sequence[int]  # each product's country
    sectors: Sequence[int]  # each product's sector
    buyers: Sequence[int | None]  # each final use's country; None for one such as a discrepancy, which has none


def abroad(flows: Array) -> Array:
    """Flows by seller and buyer, without the domestic sales."""
    return flows * (1 - np.eye(flows.shape[-1]))


def _drawn_from_stocks(flows: Array, final_flows: Array) -> Array:
    """The falls in stocks that would make a flow, or a sector's final demand, negative. No share can be that."""
    is_short = (flows < 0) | (final_flows.sum(axis=1, keepdims=True) < 0)
    return np.where(is_short, -np.minimum(np.minimum(final_flows, flows), 0), 0)


def world_of(table: Array, places: Places, countries: Sequence[str], sectors: Sequence[str]) -> World:
    """The world in a table that has products down its side, and the products and then the final uses across.

    The parts of a country are added up. Value added is sales less inputs, so it includes taxes on inputs.
    """
    size = len(places.sellers)
    in_country = np.eye(len(countries))[list(places.sellers)]  # a row for each product, with 1 for its country
    in_sector = np.eye(len(sectors))[list(places.sectors)]
    final_sales = np.zeros((size, len(countries)))
    for use, buyer in zip(table[:, size:].T, places.buyers, strict=True):
        final_sales[np.arange(size), places.sellers if buyer is None else buyer] += use

    def by_sector_and_country(by_product: Array) -> Array:
        summed = np.zeros((len(sectors), len(countries), by_product.shape[1]))
        np.add.at(summed, (places.sectors, places.sellers), by_product)
        return summed

    final_flows = by_sector_and_country(final_sales)
    flows = by_sector_and_country(table[:, :size] @ in_country) + final_flows
    inputs = by_sector_and_country(table[:, :size].T @ in_sector).transpose(1, 2, 0)
    value_added = flows.sum(axis=2) - inputs.sum(axis=1).T
    from_stocks = _drawn_from_stocks(flows, final_flows)
    final = (final_flows + from_stocks).sum(axis=1)
    return World(countries, sectors, flows + from_stocks, inputs, value_added, final, from_stocks)
