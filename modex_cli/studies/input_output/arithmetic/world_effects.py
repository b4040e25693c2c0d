"""An equilibrium against the base year, in volumes and per cent."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.studies.input_output.arithmetic.equilibrium import Equilibrium
from modex_cli.studies.input_output.arithmetic.world import World, abroad

_DECIMALS = 10  # of a ratio; beyond them is only the solver's rounding


def percent_above(new: Array, old: Array | float) -> Array:
    """How far `new` is above `old`, in per cent. NaN where there was nothing to change."""
    return 100 * (ratio(new, np.maximum(old, 0), np.nan) - 1).round(_DECIMALS)


class Flows(NamedTuple):
    """Flows in the base year, and in the equilibrium as volumes (value over the seller's cost) and as values."""

    base: Array
    volume: Array
    value: Array

    def summed(self, *axes: int) -> "Flows":
        return Flows(*(flows.sum(axis=axes) for flows in self))

    def sold_by(self, country: int) -> "Flows":
        """One seller's flows, by sector and buyer."""
        return Flows(*(flows[:, country] for flows in self))

    def with_total(self) -> "Flows":
        """A list of flows with their sum at its end."""
        return Flows(*(np.append(flows, flows.sum()) for flows in self))

    @property
    def change(self) -> Array:
        """In per cent of volume."""
        return percent_above(self.volume, self.base)


class Effects(NamedTuple):
    """Flows are by sector, seller and buyer. The other figures are by country, and in per cent."""

    sales: Flows
    trade: Flows  # the same without domestic sales
    real_income: Array
    revenue: Array  # of the base year's value added
    wage: Array
    price: Array

    @property
    def exports(self) -> Array:
        """Each country's change in the volume of exports, in per cent."""
        return self.trade.summed(0, 2).change

    @property
    def imports(self) -> Array:
        """Each country's change in the volume of imports, in per cent."""
        return self.trade.summed(0, 1).change


def effects_of(world: World, found: Equilibrium) -> Effects:
    """What an equilibrium changes. Real income is final demand over its price index."""
    sales = Flows(world.net_flows, found.flows / found.cost[:, :, None], found.flows)
    return Effects(
        sales,
        Flows(*map(abroad, sales)),
        percent_above(found.income / found.price, world.income),
        100 * (found.revenue / world.value_added.sum(axis=0)).round(_DECIMALS),
        percent_above(found.wage, 1),
        percent_above(found.price, 1),
    )
