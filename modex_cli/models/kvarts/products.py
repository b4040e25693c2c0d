"""A user's domestic and import tables, summed to the goods of KVARTS."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.core.subtotals import describe_subtotals
from modex_cli.models.kvarts.layout import Layout, cells, check_alike, find_layout
from modex_cli.models.kvarts.sectors import OTHER, OUTSIDE
from modex_cli.models.stored_notes import CAUTION

# Words with a meaning of their own in commands, which no sector can have as its code.
_TAKEN = {"ALL", "ALLE", "REST", "RESTEN", "LIKE", "SHIFT", "CLEAR", "ANNUAL", "MEAN", "FROM", OTHER, OUTSIDE}


class GoodsMap:
    """Which of a user's products make up each good, from a text such as `15=10*+11,45=T06`."""

    def __init__(self, text: str, goods: Sequence[str]) -> None:
        self.patterns: list[tuple[str, str]] = []
        for entry in text.split(",") if text else ():
            good, _, products = entry.strip().partition("=")
            if not all(products.split("+")):
                raise ModexError(f"Write --goods like 15=10*+11,45=T06; {quoted(entry)} is not in that form.")
            code = choose(good, goods, "good")
            self.patterns += [(code, pattern.strip().upper()) for pattern in products.split("+")]
        self.named = {good for good, _ in self.patterns}

    def good(self, product: str) -> str:
        """The good whose pattern a product matches, or else the product's own code in upper case.

        Empty if that code happens to be the one of a good which is made up of other products.
        """
        matches = {good for good, pattern in self.patterns if fnmatchcase(product.upper(), pattern)}
        if len(matches) > 1:
            raise ModexError(f"--goods puts the product {quoted(product)} in both {' and '.join(sorted(matches))}.")
        if matches:
            return matches.pop()
        return "" if product.upper() in self.named else product.upper()

    def check_used(self, products: Sequence[str]) -> None:
        """Raise if a pattern matches none of these products."""
        for good, pattern in self.patterns:
            if not any(fnmatchcase(product.upper(), pattern) for product in products):
                raise ModexError(f"--goods has {good}={pattern}, but no file has such a product.")


def sector_code(label: str, goods: Sequence[str]) -> str:
    """A sector's label as one word for commands. A leading S keeps the sector 15 apart from the good and the number."""
    letters = unicodedata.normalize("NFKD", label.upper().translate({ord("Ø"): "O", ord("Æ"): "AE"}))
    without_accents = re.sub("[\u0300-\u036f]", "", letters)
    code = re.sub("[^A-Z0-9]+", "_", without_accents).strip("_")[: limits.NAME_LENGTH]
    return code if code[:1].isalpha() and code not in (*goods, *_TAKEN) else f"S{code}"


class _Deliveries(NamedTuple):
    """A quarter's flows, with the goods down and the sectors across."""

    sectors: list[str]  # as the tables name them
    home: Array
    imported: Array
    outside: Array  # by good: the imports that reach none of the sectors
    no_receivers: list[str]  # exports, stocks, and the uses that have negative flows


def _goods_of_products(products: Sequence[str], goods: Sequence[str], mapping: GoodsMap) -> dict[str, str]:
    """The good of each product, or OTHER if it belongs to none of the `goods`."""
    found = {product: mapping.good(product) for product in products}
    return {product: good if good in goods else OTHER for product, good in found.items()}


def _aggregation(good_of: Mapping[str, str], goods: Sequence[str]) -> Grid:
    """Goods down and products across, with 1 where the product is part of the good. OTHER is last, if it has any."""
    rows = tuple(good for good in (*goods, OTHER) if good in good_of.values())
    belongs = [[good_of[product] == good for product in good_of] for good in rows]
    return Grid(rows, tuple(good_of), np.array(belongs, dtype=float))


def _quarter_by_good(table: Grid, aggregation: Grid, columns: Sequence[str]) -> Array:
    """A fourth of a yearly table's flows in these columns, summed from products to goods."""
    return aggregation.values @ cells(table, aggregation.columns, columns) / 4


def _deliveries(domestic: Grid, imports: Grid, aggregation: Grid, layout: Layout) -> _Deliveries:
    """The flows to the receiving sectors. A receiver is kept as a sector if it has flows, and none is negative."""
    uses = layout.uses
    receivers = layout.receivers
    all_imports = _quarter_by_good(imports, aggregation, uses)
    imported = all_imports[:, [uses.index(label) for label in receivers]]
    home = _quarter_by_good(domestic, aggregation, receivers)
    negative = np.minimum(home, imported).min(axis=0) < 0
    kept = ~negative & ((home + imported).sum(axis=0) > 0)
    sectors = [label for label, keep in zip(receivers, kept, strict=True) if keep]
    outside = all_imports[:, [label not in sectors for label in uses]].sum(axis=1)
    no_receivers = [label for label in uses if label not in receivers or negative[receivers.index(label)]]
    return _Deliveries(sectors, home[:, kept], imported[:, kept], outside, no_receivers)


def _sector_codes(names: Sequence[str], goods: Sequence[str]) -> tuple[str, ...]:
    """The code of each sector. Raises if there are no sectors, or if two get the same code."""
    codes = tuple(sector_code(name, goods) for name in names)
    twice = [name for name, code in zip(names, codes, strict=True) if codes.count(code) > 1]
    if twice or not codes:
        raise ModexError(f"The tables need sectors with distinct names in letters and digits; found {listing(twice)}.")
    return codes


def _notes(grids: Mapping[str, Grid], sources: Mapping[str, str], layout: Layout, deliveries: _Deliveries) -> list[str]:
    """How the tables were read, and which of their rows and columns were left out."""
    notes = [
        f"Imports go to {len(deliveries.sectors)} receiving sectors, "
        f"from {sources['domestic']} and {sources['imports']}. "
        "A fourth of each flow is taken as the base quarter's, before seasons, and an empty cell as zero."
    ]
    if apart := deliveries.no_receivers:
        notes.append(f"Exports, stocks and columns with negative flows are no receivers: {listing(apart)}.")
    if layout.sums:
        notes.append(f"Left out, so that nothing is counted twice: {describe_subtotals(layout.sums)}.")
    if others := [row for row in grids["domestic"].rows if row not in layout.products and row not in layout.sums]:
        notes.append(f"These rows of {sources['domestic']} are no products: {listing(others)}.")
    if lone := [row for row in layout.products if row not in grids["imports"].rows]:
        notes.append(
            f"{CAUTION}Only {sources['domestic']} has {listing(lone, 8)}, taken as made at home and never imported. "
            "Remove any row that is no product."
        )
    return notes


def sector_grids(
    grids: Mapping[str, Grid], sources: Mapping[str, str], goods: Sequence[str], among: Sequence[str], mapping: GoodsMap
) -> tuple[dict[str, Grid], list[str], list[str]]:
    """From a user's yearly tables by product to grids of a quarter's flows by good, the sectors' names, and notes.

    `goods` are those that have import equations, and `among` are all the model's goods.
    """
    domestic = grids["domestic"]
    imports = grids["imports"]
    layout = find_layout(domestic, imports, is_good=lambda row: mapping.good(row) in goods)
    good_of = _goods_of_products(layout.products, goods, mapping)
    imported_goods = {good_of.get(row) for row in imports.rows}
    if lacking := [good for good in goods if good not in imported_goods]:
        left_out = f" Left out as sums: {describe_subtotals(layout.sums)}." if layout.sums else ""
        raise ModexError(
            f"{sources['imports']} has no row for {listing(lacking)}. Say which products make up each good, "
            f"as in --goods 15=10*+11,25=16+17.{left_out}"
        )
    check_alike(grids, sources, layout)

    aggregation = _aggregation(good_of, goods)
    deliveries = _deliveries(domestic, imports, aggregation, layout)
    rows = aggregation.rows
    codes = _sector_codes(deliveries.sectors, among)
    found = {
        "domestic": Grid(rows, codes, deliveries.home),
        "imports": Grid(rows, (*codes, OUTSIDE), np.column_stack([deliveries.imported, deliveries.outside])),
    }
    if "taxes" in grids:
        found["taxes"] = Grid(rows, codes, _quarter_by_good(grids["taxes"], aggregation, deliveries.sectors))
    return found, deliveries.sectors, _notes(grids, sources, layout, deliveries)
