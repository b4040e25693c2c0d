"""What pooled estimation assumes of MODEX's coefficients before it sees a country's data."""

from collections.abc import Mapping
from statistics import median

from modex_cli.core.arrays import Array
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import SCALAR
from modex_cli.models.modex import published
from modex_cli.models.regression import Pooling, Prior

SIGMA, ETABEN, ETAX, ETAK, ETAV = ((name, SCALAR) for name in ("SIGMA", "ETABEN", "ETAX", "ETAK", "ETAV"))


def _in_paper(name: str) -> float:
    return median(published.coefficients()[name].published.values())


def export_price(country: str) -> Pooling:
    """The priors for a country's export price: A1 is near that of the other countries, and A1 + A2 is 1."""
    on_costs = Prior(_in_paper("A1"), 0.2, 0.05, 1, from_others=True)
    return Pooling({("A1", country): on_costs}, homogeneous=[("A1", country), ("A2", country)])


def imports(country: str) -> Pooling:
    """The priors for a country's imports.

    The long-run price elasticity is 1.5 D2, so the literature's 1 to 2 is a D2 of 0.7 to 1.3.
    """
    on_income = Prior(_in_paper("D1"), 0.2, 0.5, 4, from_others=True)
    return Pooling({("D1", country): on_income, ("D2", country): Prior(0.3, 0.1, 0.2, 1.5, literature=(0.7, 1.3))})


def demand() -> Pooling:
    """The priors for export demand, centred near the median for other countries. The paper's SIGMA is 1.35."""
    return Pooling({SIGMA: Prior(0.4, 0.1, 0.2, 3, literature=(1.35, 2)), ETABEN: Prior(0.9, 0.4, 0.2, 2)})


def supply(demand_terms: Mapping[Key, Array], own_slope: float, margin: Array, capacity: Array) -> Pooling:
    """The priors for export supply, centred on the paper's coefficients.

    The volume is instrumented by where demand meets the paper's supply curve.
    `own_slope` is W[NO,NO] ALFA0, and `margin` is pn - v. Moving the price onto that curve gives
    z = (ETABEN ben + k (wp - v - ETAK kap)) / (1 + ETAX k), with k = -SIGMA W[NO,NO], if demand has no lags.
    """
    on_volume = _in_paper("ETAX")
    on_capacity = _in_paper("ETAK")

    def instrumented(values: Mapping[Key, float]) -> dict[Key, Array]:
        slope = values[SIGMA] * own_slope
        demanded = values[SIGMA] * demand_terms[SIGMA] + values[ETABEN] * demand_terms[ETABEN]
        return {ETAX: (demanded + slope * (on_capacity * capacity - margin)) / (1 - on_volume * slope)}

    return Pooling({ETAX: Prior(on_volume, 0.3, 0.1, 3), ETAK: Prior(on_capacity, 0.6, -3, 0)}, [ETAV], instrumented)
