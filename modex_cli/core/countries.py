"""Countries by MODEX code, ISO code, or English or Norwegian name.

countries.csv takes its names from the Unicode CLDR, its codes from ISO 3166 and the MODEX codes from
appendix A of "Teknisk dokumentasjon av MODEX". EUR (the euro area) and DEU_WEST are our own codes.
After a country's ISO number come any that UN Comtrade and BACI give its customs territory, such as 579 for Norway.
"""

import csv
import unicodedata
from functools import cache
from pathlib import Path
from typing import NamedTuple

from modex_cli.core.words import Words

_NORDIC_LETTERS = str.maketrans({"ø": "o", "æ": "ae"})
EURO_AREA = "EUR"


class Country(NamedTuple):
    iso3: str
    iso2: str
    modex: str  # empty outside the paper's fifteen
    name: Words
    aliases: tuple[str, ...]
    numbers: tuple[str, ...]  # without leading zeros

    @property
    def present_iso3(self) -> str:
        """The ISO3 code of today's country: DEU also for West Germany, which every model takes for Germany."""
        return self.iso3.partition("_")[0]


def name_key(text: str) -> str:
    """A text as names are compared: letters and digits only, without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_NORDIC_LETTERS))
    return "".join(filter(str.isalnum, letters))


def _listed(cell: str) -> tuple[str, ...]:
    return tuple(cell.split("|")) if cell else ()


@cache
def countries() -> dict[str, Country]:
    """Every country, by ISO3."""
    with Path(__file__).with_name("countries.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return {
        iso3: Country(iso3, iso2, modex, Words(english, norwegian), _listed(aliases), _listed(numbers))
        for iso3, iso2, modex, english, norwegian, aliases, numbers in rows
    }


@cache
def _spellings(modex_codes: bool) -> dict[str, Country]:
    everyone = countries().values()
    found: dict[str, Country] = {}
    for country in everyone:
        spellings = (country.iso2, country.iso3, *country.name, *country.aliases)
        found |= {name_key(spelling): country for spelling in spellings if spelling}
    if modex_codes:
        found |= {name_key(country.modex): country for country in everyone if country.modex}
    return found


def find_country(text: str, *, modex_codes: bool = True) -> Country | None:
    """The country with this code or name, or None.

    AU, GE, SV and BL mean MODEX's countries if `modex_codes`, else what they mean in ISO 3166.
    """
    return _spellings(modex_codes).get(name_key(text))


@cache
def _by_number() -> dict[str, Country]:
    return {number: country for country in countries().values() for number in country.numbers}


def numbered_country(code: str) -> Country | None:
    """The country with this numeric code in ISO 3166, UN Comtrade or BACI: 578 and 579 are both Norway."""
    return _by_number().get(code.removesuffix(".0").lstrip("0"))
