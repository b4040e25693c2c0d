"""Labels such as NOR_C24 and NO_P51G as a country and its sector or final use."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.studies.input_output.arithmetic.world import Places
from modex_cli.studies.input_output.labels.sectors import Sectors

# The OECD gives China and Mexico in parts, to set apart the firms that make goods for export.
_PARTS = {"CN1": "CHN", "CN2": "CHN", "CN3": "CHN", "CN4": "CHN", "MX1": "MEX", "MX2": "MEX", "MX3": "MEX"}
_LONG_PREFIX = "WRL_REST"  # the one country code with an underscore in it


class WorldLabels(NamedTuple):
    """The countries and sectors of an inter-country table, and where each of its lines belongs."""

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
    """The country that a label names, or empty. A part of a country counts as the whole."""
    prefix, rest = _split(label)
    return _PARTS.get(prefix, prefix) if rest else ""


def _code(label: str) -> str:
    """The sector or the kind of final use that a label names."""
    return _split(label)[1]


def is_inter_country(products: Sequence[str], uses: Sequence[str]) -> bool:
    """Whether most products name one of several countries, and some final use names one of those too."""
    sellers = [_country(label) for label in products]
    countries = set(sellers) - {""}
    most_name_a_country = 2 * sellers.count("") <= len(sellers)
    return len(countries) > 1 and most_name_a_country and any(_country(use) in countries for use in uses)


def _check_products(products: Sequence[str], uses: Sequence[str], table: str) -> None:
    """Raise unless this is an inter-country table in which every product names its country."""
    if not is_inter_country(products, uses):
        raise ModexError(
            f"{table} is not an inter-country table: its products are {listing(products, 3)}, and its final uses "
            f"{listing(uses, 3)}. Tariffs need several countries, with labels such as NOR_C24 and NOR_HFCE. "
            "For a made-up one: example io-world"
        )
    for product in products:
        if not _country(product):
            raise ModexError(f"{table}: the product {quoted(product)} names no country.")


def _check_uses(uses: Sequence[str], countries: Sequence[str], table: str) -> None:
    """Raise unless each country has a final use, and no other buyer has a use of the same kind, such as HFCE."""
    buyers = {_country(use) for use in uses}
    if lacking := [country for country in countries if country not in buyers]:
        raise ModexError(f"{table} has no final use for {listing(lacking)}, such as a column {lacking[0]}_HFCE.")
    kinds = {_code(use) for use in uses if _country(use) in countries}
    for use in uses:
        if _country(use) not in countries and _code(use) in kinds:
            raise ModexError(f"{table} has the final use {quoted(use)}, but {_country(use)} has no output.")


def _positions(labels: Iterable[str]) -> dict[str, int]:
    """A number for each distinct label, in the order in which they first come."""
    return {label: at for at, label in enumerate(dict.fromkeys(labels))}


def _parts_in(products: Sequence[str]) -> dict[str, str]:
    """The parts of countries that the table has, each with its country."""
    prefixes = {_split(product)[0] for product in products}
    return {part: country for part, country in _PARTS.items() if part in prefixes}


def read_world_labels(products: Sequence[str], uses: Sequence[str], table: str) -> WorldLabels:
    """The countries and sectors of an inter-country table. Raises for a national one."""
    _check_products(products, uses, table)
    countries = _positions(map(_country, products))
    sectors = _positions(map(_code, products))
    _check_uses(uses, list(countries), table)
    places = Places(
        sellers=[countries[_country(product)] for product in products],
        sectors=[sectors[_code(product)] for product in products],
        buyers=[countries.get(_country(use)) for use in uses],
    )
    homeless = [use for use in uses if _country(use) not in countries]
    return WorldLabels(list(countries), Sectors(list(sectors)), places, _parts_in(products), homeless)
