"""Every weight in MODEX, derived from one trade matrix."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError


class Weights(NamedTuple):
    import_shares: Array  # S[k, j]: exporter j's share of k's imports (equations 46-60)
    export_shares: Array  # E[i, k]: market k's share of i's exports; Norway's row is NEA (equation 91)
    own_price: Array  # W[i, i] of W = E S - I; SIGMA times this is the price elasticity of demand
    competitors: Array  # w[i, j] = W[i, j] / -W[i, i], and 0 for j = i (equations 1-15)


def derive_weights(trade: Grid) -> Weights:
    """The weights from a matrix with exporters down and the same countries across. Its diagonal is ignored."""
    flows = trade.values.copy()
    np.fill_diagonal(flows, 0)
    exports = flows.sum(axis=1)
    imports = flows.sum(axis=0)
    for country, row, sold, bought in zip(trade.rows, flows, exports, imports, strict=True):
        if not (row >= 0).all():
            raise ModexError(f"The trade matrix has a missing or negative flow from {country}.")
        if sold == 0 or bought == 0:
            raise ModexError(f"The trade matrix has no {'imports' if sold else 'exports'} for {country}.")
    import_shares = flows.T / imports[:, None]
    export_shares = flows / exports[:, None]
    substitution = export_shares @ import_shares - np.eye(len(flows))
    own_price = substitution.diagonal().copy()
    if own_price.max() > -1e-12:
        raise ModexError(f"{trade.rows[own_price.argmax()]} has no competitor in any of its markets.")
    competitors = substitution / -own_price[:, None]
    np.fill_diagonal(competitors, 0)
    return Weights(import_shares, export_shares, own_price, competitors)
