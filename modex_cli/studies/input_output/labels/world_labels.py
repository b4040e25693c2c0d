"""Labels such as NOR_C24 and NO_P51G as a country and its sector or final use."""

from collections.abc import Sequence
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.studies.input_output.arithmetic.world import Places
from modex_cli.studies.input_output.labels.sectors import Sectors

# The OECD gives China and Mexico in parts, to set apart the firms that make goods for export.
_PARTS = {"CN1": "CHN", "CN2": "CHN", "CN3": "CHN", "CN4": "CHN", "MX1": "MEX", "MX2": "MEX", "MX3": "MEX"}
_LONG_PREFIX = "WRL_REST"  # the one country code with an underscore in it


class WorldLabels(NamedTuple):
    countries: list[str]
    sectors: Sectors
    places: Places
    parts: dict[str, str]  # the country that each part was added to
    homeless_uses: list[str]  # final uses that name no country


def _split(label: str) -> tuple[str, str]:
    """What stands before the first underscore, and after it."""
    if label.startswith(f"{_LONG_PREFIX}_"):
        return _LONG_PREFIX, label.removeprefix(f"{_LONG_PREFIX}_")
    prefix, _, rest = label.partition("_")
    return prefix, rest.removeprefix("CPA_")


def _country(label: str) -> str:
    prefix, rest = _split(label)
    return _PARTS.get(prefix, prefix) if rest else ""


def is_inter_country(products: Sequence[str], uses: Sequence[str]) -> bool:
    """Whether most products name one of several countries, and some final use names one of those too."""
    sellers = [_country(label) for label in products]
    countries = set(sellers) - {""}
    return (
        len(countries) > 1 and 2 * sellers.count("") <= len(sellers) and not countries.isdisjoint(map(_country, uses))
    )


def read_world_labels(products: Sequence[str], uses: Sequence[str], table: str) -> WorldLabels:
    """The countries and sectors of an inter-country table. Raises for a national one."""
    sellers = [_country(label) for label in products]
    buyers = [_country(label) for label in uses]
    countries = list(dict.fromkeys(filter(None, sellers)))
    if not is_inter_country(products, uses):
        raise ModexError(
            f"{table} is not an inter-country table: its products are {listing(products, 3)}, and its final uses "
            f"{listing(uses, 3)}. Tariffs need several countries, with labels such as NOR_C24 and NOR_HFCE. "
            "For a made-up one: example io-world"
        )
    if "" in sellers:
        raise ModexError(f"{table}: the product {quoted(products[sellers.index('')])} names no country.")
    if lacking := [country for country in countries if country not in buyers]:
        raise ModexError(f"{table} has no final use for {listing(lacking)}, such as a column {lacking[0]}_HFCE.")
    kinds = {_split(use)[1] for use, buyer in zip(uses, buyers, strict=True) if buyer in countries}
    for use, buyer in zip(uses, buyers, strict=True):
        if buyer not in countries and _split(use)[1] in kinds:
            raise ModexError(f"{table} has the final use {quoted(use)}, but {buyer} has no output.")
    sector_codes = [_split(label)[1] for label in products]
    sectors = list(dict.fromkeys(sector_codes))
    places = Places(
        [countries.index(seller) for seller in sellers],
        [sectors.index(code) for code in sector_codes],
        [countries.index(buyer) if buyer in countries else None for buyer in buyers],
    )
    prefixes = {_split(label)[0] for label in products}
    parts = {part: country for part, country in _PARTS.items() if part in prefixes}
    homeless = [use for use, buyer in zip(uses, buyers, strict=True) if buyer not in countries]
    return WorldLabels(countries, Sectors(sectors), places, parts, homeless)
