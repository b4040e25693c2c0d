"""Share elasticities from a panel, as in appendix 4 of the paper."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError


class Estimate(NamedTuple):
    elasticity: float  # the sum over the lags
    standard_error: float
    observations: int
    trends: Array  # c by market; NaN for a market with too few years to take part


def estimate_elasticity(shares: Array, relative_prices: Array, lags: int, with_trends: bool) -> Estimate:
    """OLS on ln M(l, t) = a(l) + sum over s of b(s) ln(PX / PM)(l, t - s) + c(l) t, pooled over the markets l.

    The arrays are for one exporter and good, by market and consecutive year, with NaN for a gap.
    """
    markets, years = shares.shape
    padded = np.hstack([np.full((markets, lags), np.nan), np.log(relative_prices)])
    prices = np.stack([padded[:, lags - lag : lags - lag + years] for lag in range(lags + 1)], axis=-1)
    usable = (shares > 0) & ~np.isnan(prices).any(axis=-1)
    terms_per_market = 2 if with_trends else 1
    taking_part = usable.sum(axis=1) > terms_per_market
    market, year = np.nonzero(usable & taking_part[:, None])
    constants = (market[:, None] == np.flatnonzero(taking_part)).astype(float)
    regressors = [prices[market, year], constants]
    if with_trends:
        regressors.append(constants * year[:, None])
    design = np.hstack(regressors)
    count, unknowns = design.shape
    if count <= unknowns:
        raise ModexError(f"too few observations after {lags} lags")
    if np.linalg.matrix_rank(design, rtol=1e-10) < unknowns:
        raise ModexError("the relative price does not vary enough to be told from its lags, the constants and trends")

    left = np.log(shares[market, year])
    solver = np.linalg.pinv(design)
    coefficients = solver @ left
    variance = np.sum((left - design @ coefficients) ** 2) / (count - unknowns)
    trends = np.full(markets, np.nan)
    trends[taking_part] = coefficients[-constants.shape[1] :] if with_trends else 0
    error = np.sqrt(variance) * np.linalg.norm(solver[: lags + 1].sum(axis=0))
    return Estimate(float(coefficients[: lags + 1].sum()), float(error), count, trends)
