"""Constant-market-share analysis with Fisher indices, as in section 2 of the paper."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio


class Decomposition(NamedTuple):
    """Overall shares in two years by exporter and importer, where last / first = share_index * composition_index.

    An index that has no base is NaN.
    """

    first: Array
    last: Array
    share_index: Array
    composition_index: Array

    def contribution(self, index: Array) -> Array:
        """An index's part of last - first: its log times the logarithmic mean of the two shares."""
        with np.errstate(all="ignore"):  # a share of 0 has no log, and gives NaN
            growth = self.last / self.first - 1
            return self.first * np.where(growth == 0, 1, growth / np.log1p(growth)) * np.log(index)


def decompose(first_shares: Array, first_imports: Array, last_shares: Array, last_imports: Array) -> Decomposition:
    """Split the change in each exporter's share of each market into an index of shares and one of composition.

    With S(m, w) = sum over goods of share m times the good's weight w in the market's imports:

    share index = sqrt(S(m1, w0) / S(m0, w0) * S(m1, w1) / S(m0, w1))
    composition index = sqrt(S(m0, w1) / S(m0, w0) * S(m1, w1) / S(m1, w0))

    A good that a market buys in only one of the years has no share in the other, and counts as composition alone.
    """
    first_shares = np.where(first_imports > 0, first_shares, last_shares)
    last_shares = np.where(last_imports > 0, last_shares, first_shares)

    def overall(shares: Array, imports: Array) -> Array:
        return (shares * ratio(imports, imports.sum(axis=1, keepdims=True), np.nan)).sum(axis=2)

    first = overall(first_shares, first_imports)
    last = overall(last_shares, last_imports)
    shares_moved = overall(last_shares, first_imports)
    weights_moved = overall(first_shares, last_imports)
    return Decomposition(
        first,
        last,
        np.sqrt(ratio(shares_moved, first, np.nan)) * np.sqrt(ratio(last, weights_moved, np.nan)),
        np.sqrt(ratio(weights_moved, first, np.nan)) * np.sqrt(ratio(last, shares_moved, np.nan)),
    )
