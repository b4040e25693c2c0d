"""FRED, of the Federal Reserve Bank of St. Louis: a date, and one column for each series."""

import re
from collections.abc import Mapping

from modex_cli.core.countries import find_country
from modex_cli.core.data import SeriesKey
from modex_cli.core.meaning import Meaning
from modex_cli.files.reading.publishers.publisher import Publisher, known_as
from modex_cli.files.reading.stage2_tables.block import Block

_DATES = "observation_date"
_AMERICAN = {
    "GDPC1": "gdp_real, seasonally adjusted",
    "GDPCA": "gdp_real",
    "GDP": "gdp_nominal, seasonally adjusted",
    "IMPGSC1": "imports_real, seasonally adjusted",
    "IMPGSCA": "imports_real",
    "IMPGS": "imports_nominal, seasonally adjusted",
    "EXPGSC1": "exports_real, seasonally adjusted",
    "EXPGSCA": "exports_real",
    "EXPGS": "exports_nominal, seasonally adjusted",
}
# Eurostat's series, such as CLVMNACSCAB1GQSE.
_EUROPEAN = re.compile(r"(?P<prices>CLV|CP)M(?P<currency>NAC|EUR)(?P<adjustment>SCA|SA|NSA)B1GQ(?P<country>[A-Z]{2})")
_TRANSFORMATIONS = {"": "billions", "PCH": "growth rate", "PC1": "year on year", "PCA": "annualised growth"}


def _european_gdp(code: str, unit: str) -> Meaning | None:
    """The meaning of a code for one of Eurostat's series of GDP. None for any other code."""
    found = _EUROPEAN.fullmatch(code)
    if not found:
        return None
    country = find_country(found["country"], modex_codes=found["country"] == "UK")
    if not country:
        return None
    if found["prices"] == "CLV":
        name = "gdp_real"
    elif found["currency"] == "EUR":
        name = "gdp_nominal_eur"
    else:
        name = "gdp_nominal"
    return known_as(f"{name}, {unit}")._replace(adjusted=found["adjustment"] != "NSA", country=country.iso3)


def _identify(key: SeriesKey, names: Mapping[str, str]) -> Meaning | None:
    """The meaning of a code. GDPC1_PCH is the growth of GDPC1, and GDPC1_20250130 one of its editions."""
    code, _, ending = re.sub("_[0-9]{8}$", "", key.variable.upper()).partition("_")
    if ending not in _TRANSFORMATIONS:
        return None
    if code in _AMERICAN:
        return known_as(f"{_AMERICAN[code]}, {_TRANSFORMATIONS[ending]}")._replace(country="USA")
    return _european_gdp(code, _TRANSFORMATIONS[ending])


def _is_headed_lower(block: Block) -> bool:
    """Whether the true header is among the first rows, with a row after it."""
    return any(row[0] == _DATES for row in block.rows[:50][:-1])


def _recognises(block: Block) -> bool:
    """Whether a table is FRED's.

    Before 2025 its dates were headed DATE. So may a user's own be, beside a column GDP, so such a table must have
    another of FRED's codes.
    """
    first, *codes = [cell for cell in block.header.cells if cell] or [""]
    is_known = any(code.upper() != "GDP" and _identify(SeriesKey(code, ""), {}) for code in codes[:50])
    return block.has(_DATES) or _is_headed_lower(block) or (first == "DATE" and is_known)


def _tidy(block: Block) -> None:
    """Move the header down past the list of series with which older workbooks begin."""
    while _is_headed_lower(block):
        block.header = block.take_tier()
    block.above.clear()


PUBLISHER = Publisher("FRED", _recognises, _identify, tidy=_tidy)
