"""Share elasticities from a user's panel: one regression for each exporter and good."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import percent_change
from modex_cli.core.errors import ModexError, listing
from modex_cli.studies.nordhand.arithmetic.cube import ALL, REST, WORLD, Cube
from modex_cli.studies.nordhand.arithmetic.estimation import Estimate, estimate_elasticity
from modex_cli.studies.nordhand.model.labels import Spellings
from modex_cli.studies.nordhand.model.trade_data import TradeData


class Estimates(NamedTuple):
    """The estimates from a panel, and how they were made."""

    found: dict[tuple[str, str], Estimate]  # by exporter and good
    markets: list[str]
    lags: int
    with_trends: bool
    deflated: bool
    warnings: list[str]


def _exporters_and_goods(shares: Cube) -> list[tuple[str, str]]:
    """The pairs to estimate for. The total over the goods is one only if the panel has no other good."""
    _, exporters, _, goods = shares.axes
    countries = [code for code in exporters if code not in (WORLD, REST)]
    single_goods = [good for good in goods if good != ALL]
    return list(product(countries, single_goods or [ALL]))


def _warnings(found: Mapping[tuple[str, str], Estimate], failures: Sequence[str]) -> list[str]:
    warnings = []
    if failures:
        warnings.append(f"Not estimated: {listing((f'({failure})' for failure in failures), 3)}.")
    if positive := [" ".join(key) for key, estimate in found.items() if estimate.elasticity > 0]:
        warnings.append(f"These are positive, so that a higher price would win shares: {listing(positive, 8)}.")
    return warnings


def estimate_panel(
    shares: Cube, export_prices: Cube, import_prices: Cube, lags: int, *, with_trends: bool, deflate: bool
) -> Estimates:
    """An elasticity for each exporter and good that has shares abroad. Raises if none can be estimated.

    The cubes are by year, exporter, importer and good. `deflate` is for shares in current prices.
    """
    dates, _, importers, _ = shares.axes
    years = [str(year) for year in range(int(min(dates)), int(max(dates)) + 1)]
    markets = [code for code in importers if code != WORLD]
    found = {}
    failures = []
    for exporter, good in _exporters_and_goods(shares):
        share = shares.pick(years, exporter, markets, good).T
        export_price = export_prices.pick(years, exporter, markets, good).T
        import_price = import_prices.pick(years, exporter, markets, good).T
        share[np.array(markets) == exporter] = np.nan
        if np.isnan(share).all():
            continue
        volume = share * import_price / export_price if deflate else share
        try:
            found[exporter, good] = estimate_elasticity(volume, export_price / import_price, lags, with_trends)
        except ModexError as error:
            failures.append(f"{exporter}, good {good}: {error}")
    if not found:
        cause = failures[0] if failures else "No country has a share abroad"
        raise ModexError(f"Nothing can be estimated. {cause}.")
    return Estimates(found, markets, lags, with_trends, deflate, _warnings(found, failures))


def store_estimates(trade: TradeData, estimates: Estimates) -> list[str]:
    """Put the elasticities and trends among the model's inputs. Returns a warning of any that it has no place for."""
    areas = Spellings(trade.areas)
    elasticities: dict[tuple[str, ...], float] = {}
    trends: dict[tuple[str, ...], float] = {}
    strangers = []
    for (exporter, label), found in estimates.found.items():
        seller = areas.find(exporter)
        good = ALL if label == ALL else trade.known_goods.find(label)
        if not (seller and good):
            strangers.append(f"{exporter} {label}")
            continue
        elasticities[seller, good] = found.elasticity
        for market, trend in zip(map(areas.find, estimates.markets), found.trends, strict=True):
            if market and not np.isnan(trend):
                trends[seller, market, good] = float(percent_change(np.minimum(trend, 100)))
    if not elasticities:
        raise ModexError("The model has none of the panel's exporters and goods. Load flows or shares for them first.")
    trade.inputs.merge("elasticities", elasticities)
    if trends:
        trade.inputs.merge("trends", trends)
    if not strangers:
        return []
    return [f"The model lacks these, so they are not stored: {listing(strangers, 8)}."]
