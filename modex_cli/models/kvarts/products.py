"""A user's domestic and import tables, summed to the goods of KVARTS."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

import numpy as np

from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.models.kvarts.sectors import OTHER, OUTSIDE

_TOTAL = re.compile(r"(^|[^a-z])(total\w*|sum|i alt)($|[^a-z])|^tf?u$", re.IGNORECASE)
_NO_RECEIVER = re.compile(r"e(x|ks)port|inventor|\bstocks?\b|lager|^P6|^P5[23]", re.IGNORECASE)
_TAKEN = {"ALL", "ALLE", "REST", "RESTEN", "LIKE", "SHIFT", "CLEAR", "ANNUAL", "FROM", OTHER, OUTSIDE}


class GoodsMap:
    """From `15=10*+11,45=T06`. A product that no pattern matches is a good only if it has that good's code."""

    def __init__(self, text: str, goods: Sequence[str]) -> None:
        self.patterns: list[tuple[str, str]] = []
        for entry in text.split(",") if text else ():
            good, _, products = entry.strip().partition("=")
            if not all(products.split("+")):
                raise ModexError(f"Write --goods like 15=10*+11,45=T06; {quoted(entry)} is not in that form.")
            self.patterns += [(choose(good, goods, "good"), each.strip().upper()) for each in products.split("+")]
        self.named = {good for good, _ in self.patterns}

    def good(self, product: str) -> str:
        """Empty for a product that only happens to have the code of a good defined otherwise."""
        matches = {good for good, pattern in self.patterns if fnmatchcase(product.upper(), pattern)}
        if len(matches) > 1:
            raise ModexError(f"--goods puts the product {quoted(product)} in both {' and '.join(sorted(matches))}.")
        return matches.pop() if matches else "" if product.upper() in self.named else product.upper()

    def check_used(self, products: Sequence[str]) -> None:
        for good, pattern in self.patterns:
            if not any(fnmatchcase(product.upper(), pattern) for product in products):
                raise ModexError(f"--goods has {good}={pattern}, but no file has such a product.")


def sector_code(label: str, goods: Sequence[str]) -> str:
    """One word for commands. A leading S keeps the sector 15 apart from the good 15, and from a number."""
    letters = unicodedata.normalize("NFKD", label.upper().translate({ord("Ø"): "O", ord("Æ"): "AE"}))
    code = re.sub("[^A-Z0-9]+", "_", re.sub("[\u0300-\u036f]", "", letters)).strip("_")[: limits.NAME_LENGTH]
    return code if code[:1].isalpha() and code not in (*goods, *_TAKEN) else f"S{code}"


def _summed(grid: Grid, source: str, goods: Mapping[str, str], order: Sequence[str], columns: Sequence[str]) -> Array:
    if lacking := [
        label for label in (*goods, *columns) if label not in (grid.rows if label in goods else grid.columns)
    ]:
        raise ModexError(f"{source} lacks {listing(lacking, 8)}. The tables need the same products and sectors.")
    rows, across = dict(zip(grid.rows, grid.values, strict=True)), {each: at for at, each in enumerate(grid.columns)}
    table = np.zeros((len(order), len(grid.columns)))
    for product, good in goods.items():
        table[order.index(good)] += np.nan_to_num(rows[product])
    return table[:, [across[label] for label in columns]] / 4


def sector_grids(
    grids: Mapping[str, Grid], sources: Mapping[str, str], goods: Sequence[str], among: Sequence[str], mapping: GoodsMap
) -> tuple[dict[str, Grid], list[str], list[str]]:
    """A quarter of each table by good, the sectors' names, and notes. `among` are all the model's goods.

    The import table tells which rows are products, since a domestic table goes on with wages and profits.
    """
    imports = grids["imports"]
    products = {row: mapping.good(row) for row in imports.rows if not _TOTAL.search(row)}
    products = {row: good if good in goods else OTHER for row, good in products.items()}
    if lacking := [good for good in goods if good not in products.values()]:
        raise ModexError(
            f"{sources['imports']} has no row for {listing(lacking)}. Say which products make up each good, "
            "as in --goods 15=10*+11,25=16+17."
        )
    order = [good for good in (*goods, OTHER) if good in products.values()]
    uses = [
        label for label in dict.fromkeys((*imports.columns, *grids["domestic"].columns)) if not _TOTAL.search(label)
    ]
    uses = [label for label in uses if label in imports.columns or not _NO_RECEIVER.search(label)]
    receivers = [label for label in uses if not _NO_RECEIVER.search(label)]
    imported = _summed(imports, sources["imports"], products, order, uses)
    home = _summed(grids["domestic"], sources["domestic"], products, order, receivers)
    delivered = imported[:, [uses.index(label) for label in receivers]]
    negative = np.minimum(home, delivered).min(axis=0) < 0
    kept = ~negative & ((home + delivered).sum(axis=0) > 0)
    names = [label for label, keep in zip(receivers, kept, strict=True) if keep]
    codes = tuple(sector_code(label, among) for label in names)
    if not codes or len(set(codes)) < len(codes):
        twice = [name for name, code in zip(names, codes, strict=True) if codes.count(code) > 1]
        raise ModexError(f"The tables need sectors with distinct names in letters and digits; found {listing(twice)}.")
    outside = imported[:, [label not in names for label in uses]].sum(axis=1)
    found = {
        "domestic": Grid(tuple(order), codes, home[:, kept]),
        "imports": Grid(tuple(order), (*codes, OUTSIDE), np.column_stack([delivered[:, kept], outside])),
    }
    if "taxes" in grids:
        found["taxes"] = Grid(tuple(order), codes, _summed(grids["taxes"], sources["taxes"], products, order, names))
    notes = [
        f"Imports go to {len(codes)} receiving sectors, from {sources['domestic']} and {sources['imports']}. "
        "A fourth of each flow is taken as the base quarter's, before seasons, and an empty cell as zero."
    ]
    if apart := [label for label in uses if label not in receivers or negative[receivers.index(label)]]:
        notes.append(f"Exports, stocks and columns with negative flows are no receivers: {listing(apart)}.")
    return found, names, notes
