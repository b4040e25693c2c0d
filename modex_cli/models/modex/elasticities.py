"""The coefficients in the groups, terms and order of the paper's ELAST macro (section 4.5)."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from modex_cli.core.errors import ModexError
from modex_cli.core.words import Words
from modex_cli.models.declaration import SCALAR, CoefficientGroup, Coefficients
from modex_cli.models.modex.equations import ALFA
from modex_cli.models.modex.home import Home


def _price_coefficients(
    own_price: Mapping[str, float], elasticities: Sequence[float], country: str, given: Coefficients
) -> tuple[float, float]:
    """From the supply elasticities of price and cost to A1 = -cost / z and A2 = SIGMA / z, z = price - SIGMA W[i,i]."""
    price, cost = elasticities
    sigma = given["SIGMA"][SCALAR]
    gap = price - sigma * own_price[country]
    if np.any(np.abs(gap) < 1e-9):
        raise ModexError(f"Singular: this supply elasticity equals the elasticity of demand for {country}.")
    return -cost / gap, sigma / gap


def _supply_elasticities(own_price: Mapping[str, float], country: str, given: Coefficients) -> tuple[float, float]:
    """A country's supply elasticities: SIGMA (1/A2 + W[i,i]) for its price, and -SIGMA A1/A2 for its costs."""
    sigma = given["SIGMA"][SCALAR]
    on_costs = given["A1"][country]
    on_prices = given["A2"][country]
    if on_prices == 0:
        raise ModexError(f"A2 is 0 for {country}, so its supply elasticities are infinite.")
    return sigma * (1 / on_prices + own_price[country]), -sigma * on_costs / on_prices


def _home_elasticity(home: Home, name: str, english: str, norwegian: str) -> CoefficientGroup:
    return CoefficientGroup(
        name,
        (name,),
        (Words(f"Value of {name}:", f"VERDI {name}"),),
        Words(f"Look at {name}?", f"SKAL DU GJØRE NOE MED {name}?"),
        home.words(
            f"{name}: the elasticity of Norway's export price with respect to {english}",
            f"{name} - ELASTISITET FOR NORSK EKSPORTPRIS MHP {norwegian}",
            f"{name} - ELASTISITET FOR EKSPORTPRISEN I {{}} MHP {norwegian}",
        ),
        confirm=True,
    )


def elast_groups(own_price: Mapping[str, float], home: Home) -> tuple[CoefficientGroup, ...]:
    """The groups of coefficients in the order that ELAST asks for them. `own_price` is W[i,i] by country."""
    return (
        CoefficientGroup(
            "SIGMA",
            ("SIGMA",),
            (Words("SIGMA:"),),
            Words("Change the elasticity of substitution?", "SKAL SUBSTITUSJONSELASTISITETEN ENDRES"),
        ),
        CoefficientGroup(
            "supply",
            ("A1", "A2"),
            (
                Words("Supply elasticity, own export price:", "TILBUDSELASTISITET EGEN EKSPORTPRIS"),
                Words("Supply elasticity, own costs:", "DITTO EGET KOSTNADSNIVÅ"),
            ),
            Words("New supply elasticities?", "NYE TILBUDSELASTISITETER?"),
            to_members=partial(_price_coefficients, own_price),
            from_members=partial(_supply_elasticities, own_price),
        ),
        CoefficientGroup(
            "import",
            ("D1", "D2"),
            (
                Words("Income elasticity:", "INNTEKTSELASTISITET"),
                Words("Price elasticity:", "PRISELASTISITET"),
            ),
            Words("Change income and price elasticities?", "SKAL INNTEKT/PRIS-ELASTISITET ENDRES?"),
        ),
        _home_elasticity(home, "ETAX", "volume", "EKSPORTVOLUM"),
        _home_elasticity(home, "ETAK", "capacity", "KAPASITET"),
        _home_elasticity(home, "ETAV", "costs", "KOSTNADER"),
        CoefficientGroup(
            "ALFA",
            ALFA,
            tuple(Words(f"Value of {name}:", f"VERDI {name}") for name in ALFA),
            Words("Change them?", "SKAL DE FORANDRES?"),
            Words(
                "ALFA0 to ALFA3 spread the relative-price effect over four years, and sum to 1.",
                "ALFA0, ALFA1, ALFA2 OG ALFA3: LAG-STRUKTUREN. DE SKAL SUMMERE SEG TIL 1.",
            ),
            joint=True,
        ),
    )
