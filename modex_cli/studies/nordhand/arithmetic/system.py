"""A group of countries in its base year."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import brief
from modex_cli.studies.nordhand.arithmetic.cube import ALL

# Published shares are rounded, so those of a market may sum to slightly more than 1.
ROUNDING = 0.001


class TradeSystem(NamedTuple):
    """The base year's trade and the model's parameters, with the paper's symbol and the axes beside each."""

    countries: tuple[str, ...]
    goods: tuple[str, ...]
    shares: Array  # M: exporter, importer, good
    imports: Array  # B, from the whole world: importer, good
    exports: Array  # X, to the group, as the exporter records them: exporter, good
    elasticities: Array  # b: exporter, good
    trends: Array  # c, as a yearly change in the log: exporter, importer, good
    impact: Mapping[int, Array]  # V, for the countries that have one: imported good, exported good
    feedback: Array  # for the others, one elasticity of all imports to all exports

    @property
    def corrections(self) -> Array:
        """Equation 2: the factors that turn partners' recorded imports into the base year's exports."""
        return ratio(self.exports, deliveries(self.shares, self.imports), 1.0)


def of_good(good: str) -> str:
    """Words for a message, such as ` of good 29`. Empty where the data is not by good."""
    return "" if good == ALL else f" of good {good}"


def deliveries(shares: Array, imports: Array) -> Array:
    """What each country sells to the group, by good, as its partners record it."""
    return np.einsum("klg,lg->kg", shares, imports)


def rest_of_world(shares: Array) -> Array:
    """Equation 13: the share that is left in each market."""
    return np.maximum(1 - shares.sum(axis=0), 0)


def check_shares(shares: Array, countries: Sequence[str], goods: Sequence[str], slack: float = 1e-9) -> None:
    """Raise if the shares in some market sum to more than 1 + `slack`."""
    totals = shares.sum(axis=0)
    market, good = divmod(int(np.argmax(totals)), len(goods))
    if not totals[market, good] <= 1 + slack:
        raise ModexError(
            f"The shares in {countries[market]}'s imports{of_good(goods[good])} sum to "
            f"{brief(totals[market, good])} ({brief(100 * float(totals[market, good]))} per cent), "
            "which is more than 1: the rest of the world would sell less than nothing."
        )


def base_shares(shares: Array, countries: Sequence[str], goods: Sequence[str]) -> Array:
    """The shares with any excess from rounding scaled away."""
    check_shares(shares, countries, goods, ROUNDING)
    return shares / np.maximum(shares.sum(axis=0), 1)
