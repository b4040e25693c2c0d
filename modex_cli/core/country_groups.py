"""Who belonged to which group of countries, and who shared a currency, at the end of a year. Codes are ISO3."""

from collections.abc import Mapping
from functools import cache
from math import inf

EURO = "EURO"
TODAY = 9999  # a year after every change in membership, which so gives the present members

# By the year of joining.
_EU = {
    1958: "BEL DEU FRA ITA LUX NLD",
    1973: "DNK GBR IRL",
    1981: "GRC",
    1986: "ESP PRT",
    1995: "AUT FIN SWE",
    2004: "CYP CZE EST HUN LTU LVA MLT POL SVK SVN",
    2007: "BGR ROU",
    2013: "HRV",
}
_LEFT_THE_EU = {"GBR": 2020}
_EURO_AREA = {
    1999: "AUT BEL DEU ESP FIN FRA IRL ITA LUX NLD PRT",
    2001: "GRC",
    2007: "SVN",
    2008: "CYP MLT",
    2009: "SVK",
    2011: "EST",
    2014: "LVA",
    2015: "LTU",
    2023: "HRV",
    2026: "BGR",
}
_CURRENCY_AREAS = {
    EURO: _EURO_AREA,
    "USD": {0: "USA PAN", 2000: "ECU", 2001: "SLV"},
    "CHF": {0: "CHE LIE"},
    "DKK": {0: "DNK FRO GRL"},
}
_NORDIC = "DNK FIN FRO GRL ISL NOR SWE"
# With the EU's members, this is Europe as the UN's statistics divide the world, and Cyprus.
_EUROPE_OUTSIDE_THE_EU = "ALB AND BIH BLR CHE FRO GIB ISL LIE MCO MDA MKD MNE NOR RUS SMR SRB UKR XKX"


def _joined_by(year: float, accessions: Mapping[int, str]) -> frozenset[str]:
    return frozenset(country for joined, names in accessions.items() if joined <= year for country in names.split())


def standard_groups(year: int) -> dict[str, frozenset[str]]:
    """The members of NORDIC, EU, EURO and EUROPE at the end of a year."""
    former_members = {country for country, left in _LEFT_THE_EU.items() if left <= year}
    return {
        "NORDIC": frozenset(_NORDIC.split()),
        "EU": _joined_by(year, _EU) - former_members,
        EURO: _joined_by(year, _EURO_AREA),
        "EUROPE": _joined_by(inf, _EU) | frozenset(_EUROPE_OUTSIDE_THE_EU.split()),
    }


@cache
def _currency_areas(year: int) -> dict[str, str]:
    """The area of each country that shared a currency."""
    areas: dict[str, str] = {}
    for area, accessions in _CURRENCY_AREAS.items():
        areas |= dict.fromkeys(_joined_by(year, accessions), area)
    return areas


def currency_of(country: str, year: int) -> str:
    """The name of the currency area that a country was in, or else the country itself."""
    return _currency_areas(year).get(country, country)
