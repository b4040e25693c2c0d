"""National models' figures, carried over to the trade model's goods."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import brief
from modex_cli.studies.nordhand.arithmetic.cube import first_given
from modex_cli.studies.nordhand.arithmetic.national import export_shocks, impact_matrix, to_goods
from modex_cli.studies.nordhand.arithmetic.system import of_good
from modex_cli.studies.nordhand.model.base_year import Base
from modex_cli.studies.nordhand.model.kinds import missing
from modex_cli.studies.nordhand.model.trade_data import TradeData

# Exports to the group come from partners' records, which may count freight, so they can exceed the key's a little.
_MOST_GROUP_SHARE = 1.25


def _labels(trade: TradeData, kind: str, country: str, axis: int = 1) -> list[str]:
    """The labels on one axis of a kind's data for which the country has a figure."""
    cube = trade.inputs.figures(kind)
    given = np.moveaxis(~np.isnan(cube.pick(country, *cube.axes[1:])), axis - 1, 0)
    return [label for label, figures in zip(cube.axes[axis], given, strict=True) if figures.any()]


def countries_with(trade: TradeData, *kinds: str) -> list[str]:
    """The countries that have data of any of these kinds."""
    return [country for country in trade.countries if any(_labels(trade, kind, country) for kind in kinds)]


def key_of(trade: TradeData, kind: str, country: str) -> tuple[list[str], Array]:
    """A country's products, and its export-key or import-key as a matrix of products by goods."""
    products = _labels(trade, kind, country)
    if not products:
        raise missing(kind, f"{country} has no {kind} from its products to the model's goods.")
    if strays := [good for good in _labels(trade, kind, country, 2) if good not in trade.goods]:
        raise missing(
            "imports" if trade.printed else kind,
            f"{country}'s {kind} has goods that the base year lacks: {listing(strays, 6)}.",
        )
    return products, first_given(trade.inputs.figures(kind).pick(country, products, trade.goods), 0)


def _check_products(
    trade: TradeData, kind: str, country: str, key: str, products: Sequence[str], axis: int = 1
) -> None:
    if strays := [product for product in _labels(trade, kind, country, axis) if product not in products]:
        raise ModexError(f"{country}'s {kind} name products that its {key} does not place: {listing(strays, 6)}.")


def _rate(trade: TradeData, country: str) -> float:
    rate = float(trade.inputs.figures("rates").pick(country))
    if np.isnan(rate):
        raise ModexError(
            f"{country}'s exchange rate is missing. Give dollars per unit: nordhand set rate {country} 0.2"
        )
    return rate


def _mapped(trade: TradeData, country: str, side: str) -> Array:
    """A country's national exports or imports by good, in dollars. `side` is export or import."""
    kind = f"national-{side}s"
    if not _labels(trade, kind, country):
        return np.full(len(trade.goods), np.nan)
    products, key = key_of(trade, f"{side}-key", country)
    by_product = trade.inputs.figures(kind).pick(country, products)
    placed = [product for at, product in enumerate(products) if key[at].any() or not by_product[at] > 0]
    _check_products(trade, kind, country, f"{side}-key", placed)
    if gaps := [product for product, value in zip(products, by_product, strict=True) if np.isnan(value)]:
        raise missing(kind, f"{country}'s {kind} lack these products: {listing(gaps, 6)}. Write 0 for none.")
    return to_goods(key, by_product, _rate(trade, country))


def mapped_trade(trade: TradeData) -> tuple[Array, Array]:
    """Exports to the group and all imports, by country and good, in dollars. NaN where a country gives none."""
    if not countries_with(trade, "national-exports", "national-imports"):
        raise missing("national-imports", "No trade by national product is loaded, and the paper prints none.")
    exports = np.array([_mapped(trade, country, "export") for country in trade.countries])
    imports = np.array([_mapped(trade, country, "import") for country in trade.countries])
    return exports, imports


def _responses(trade: TradeData, country: str, imported: Sequence[str]) -> Array:
    """U of equation 23, as given or as the responses by exported product times Z of equation 24."""
    given = [kind for kind in ("responses", "product-responses") if _labels(trade, kind, country)]
    if not given:
        raise missing("responses", f"{country}'s responses of imports to exports are missing.")
    if len(given) > 1:
        raise ModexError(f"{country} has both responses and product-responses. Remove one with: nordhand clear KIND")
    _check_products(trade, given[0], country, "import-key", imported)
    cube = trade.inputs.figures(given[0])
    if given[0] == "responses":
        return first_given(cube.pick(country, imported, trade.goods), 0)
    exported, key = key_of(trade, "export-key", country)
    _check_products(trade, given[0], country, "export-key", exported, 2)
    return first_given(cube.pick(country, imported, exported), 0) @ export_shocks(key)


def build_impact(base: Base, country: str) -> Array:
    """A country's impact matrix V, from its keys, its exchange rate and its national model's responses (22-24)."""
    trade = base.trade
    imported, import_key = key_of(trade, "import-key", country)
    responses = _responses(trade, country, imported)
    rate = _rate(trade, country)
    _, export_key = key_of(trade, "export-key", country)
    to_all = rate * export_key.sum(axis=0)
    to_group = base.system.exports[trade.countries.index(country)]
    is_too_large = (to_all > 0) & (to_group > _MOST_GROUP_SHARE * to_all)
    if is_too_large.any():
        good = int(is_too_large.argmax())
        raise ModexError(
            f"{country} sells {brief(to_group[good])}{of_good(trade.goods[good])} to the group, but only "
            f"{brief(to_all[good])} in all by its export-key and exchange rate. Check their units."
        )
    return impact_matrix(import_key, responses, np.minimum(to_group, to_all), to_all)
