"""MODEX's behavioural equations, laid out on a vintage's history. Like the model, they have no constants."""

from collections.abc import Iterator, Sequence

import numpy as np

from modex_cli.core.arrays import shifted
from modex_cli.models.declaration import SCALAR, Coefficients
from modex_cli.models.modex import priors
from modex_cli.models.modex.equations import ALFA, LAGGED_PRICE_WEIGHT
from modex_cli.models.modex.history import History
from modex_cli.models.modex.priors import ETABEN, ETAK, ETAV, ETAX, SIGMA
from modex_cli.models.modex.weights import Weights
from modex_cli.models.regression import Regression


def _export_prices(countries: Sequence[str], history: History) -> Iterator[Regression]:
    """pe = A1 v + A2 wp. At home this is the auxiliary price."""
    for at, country in enumerate(countries):
        price, costs, competitors = (history.changes[name][:, at] for name in ("PE", "V", "WP"))
        terms = {("A1", country): costs, ("A2", country): competitors}
        equation = "PEH" if country == history.home else "PE"
        pooling = priors.export_price(country)
        yield Regression(equation, country, history.start, price, terms, {1: ("RO", country)}, pooling=pooling)


def _imports(countries: Sequence[str], history: History) -> Iterator[Regression]:
    """b = D1 r + D2 (q + q[-1]/2), with q = pa - pb."""
    for at, country in enumerate(countries):
        volume, income, home_price, import_price = (history.changes[name][:, at] for name in ("B", "R", "PA", "PB"))
        relative = home_price - import_price
        terms = {("D1", country): income, ("D2", country): relative + LAGGED_PRICE_WEIGHT * shifted(relative, 1)}
        yield Regression(
            "B", country, history.start, volume, terms, {1: ("ROB", country)}, pooling=priors.imports(country)
        )


def _home_exports(history: History, home: int, own_price: float, coefficients: Coefficients) -> Iterator[Regression]:
    """Demand and supply. What shifts only one curve is an instrument for the other, as is the competitors' price."""
    price, competitors, costs = (history.changes[name][:, home] for name in ("PE", "WP", "V"))
    volume, market, capacity = (history.changes[name][:, 0] for name in ("XEN", "BEN", "KAP"))
    shares = [coefficients[name][SCALAR] for name in ALFA]
    relative = np.sum([share * shifted(price - competitors, lag) for lag, share in enumerate(shares) if share], axis=0)
    demand = {SIGMA: own_price * relative, ETABEN: market}
    yield Regression(
        "XEN",
        history.home,
        history.start,
        volume,
        demand,
        {1: ("RONE", SCALAR)},
        endogenous=[SIGMA] if shares[0] else [],
        instruments=[capacity, costs, competitors],
        derived=lambda values: {"price elasticity of demand": values[SIGMA] * own_price},
        pooling=priors.demand(),
    )
    yield Regression(
        "PE",
        history.home,
        history.start,
        price,
        {ETAX: volume, ETAK: capacity, ETAV: costs},
        {1: ("RONP", SCALAR)},
        endogenous=[ETAX],
        instruments=[market, competitors],
        pooling=priors.supply(demand, own_price * shares[0], price - costs, capacity),
    )


def regressions(
    countries: Sequence[str], history: History, weights: Weights, coefficients: Coefficients
) -> list[Regression]:
    """The regressions for every country's export price and imports, and for demand and supply at home."""
    home = countries.index(history.home)
    return [
        *sorted(_export_prices(countries, history), key=lambda regression: regression.equation),
        *_imports(countries, history),
        *_home_exports(history, home, float(weights.own_price[home]), coefficients),
    ]
