"""A user's domestic and import tables, summed to the goods of KVARTS."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase

import numpy as np

from modex_cli.core import limits
from modex_cli.core.account_labels import column_role, row_role, says_total
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.core.subtotals import describe_subtotals, find_subtotals
from modex_cli.models.kvarts.sectors import OTHER, OUTSIDE
from modex_cli.models.stored_notes import CAUTION

_NO_RECEIVER = re.compile(r"e(x|ks)port|inventor|\bstocks?\b|lager|^P6|^P5[23]", re.IGNORECASE)
_TAKEN = {"ALL", "ALLE", "REST", "RESTEN", "LIKE", "SHIFT", "CLEAR", "ANNUAL", "MEAN", "FROM", OTHER, OUTSIDE}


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


def _cells(grid: Grid, rows: Sequence[str], columns: Sequence[str]) -> Array:
    """Zero where the table has no such row or column, or no figure."""
    return np.nan_to_num(grid.pick(rows, columns))


def _summed(grid: Grid, goods: Mapping[str, str], order: Sequence[str], columns: Sequence[str]) -> Array:
    belongs = np.array([[good == each for each in goods.values()] for good in order], dtype=float)
    return belongs @ _cells(grid, list(goods), columns) / 4


def _is_sum(label: str, role: str, labels: Sequence[str]) -> bool:
    """By its label alone. `Total consumption` is a use like any other where the table has no other consumption."""
    if role in ("consumption", "investment", "exports"):
        return says_total(label) and any(column_role(each) == role and not says_total(each) for each in labels)
    if role == "all_final":
        return label.upper() == "TFU" or any(column_role(each) in ("consumption", "investment") for each in labels)
    return says_total(label) or label.upper() == "TU"


def _subtotals(labels: list[str], tables: Sequence[Array], present: Sequence[Sequence[str]]) -> dict[str, list[str]]:
    """A line that only one of the two tables has is judged by that table."""
    found = find_subtotals(dict(zip(labels, np.hstack(tables), strict=True)))
    for table, other in zip(tables, reversed(present), strict=True):
        own = find_subtotals(dict(zip(labels, table, strict=True)))
        found = {label: parts for label, parts in own.items() if label not in other} | found
    return found


def _products_and_uses(
    grids: Mapping[str, Grid], is_good: Callable[[str], bool]
) -> tuple[list[str], list[str], dict[str, list[str]]]:
    """The rows and columns to use, and the sums left out. A domestic table may go on with wages and the like."""
    imports, domestic = grids["imports"], grids["domestic"]
    rows = [row for row in imports.rows if not says_total(row)]
    rows += [row for row in domestic.rows if row not in imports.rows and (is_good(row) or not row_role(row))]
    uses = list(dict.fromkeys((*imports.columns, *domestic.columns)))
    uses = [use for use in uses if column_role(use) not in ("imports", "output") or use in rows]
    tables = [_cells(grid, rows, uses) for grid in (domestic, imports)]
    sums = _subtotals(rows, tables, [domestic.rows, imports.rows])
    for whole, parts in list(sums.items()):
        if is_good(whole) and parts and not any(map(is_good, parts)):  # the whole is the good, so its parts go
            del sums[whole]
            sums |= {part: [whole] for part in parts}
    columns = _subtotals(uses, [table.T for table in tables], [domestic.columns, imports.columns])
    rows, uses = [row for row in rows if row not in sums], [use for use in uses if use not in columns]
    columns |= {use: [] for use in uses if _is_sum(use, column_role(use), uses)}
    return rows, [use for use in uses if use not in columns], sums | columns


def _check_alike(grids: Mapping[str, Grid], sources: Mapping[str, str], rows: list[str], sectors: list[str]) -> None:
    """A product with no row of imports is not imported, and may have no taxes. Any other lone label is a slip."""
    shared = [row for row in rows if row in grids["imports"].rows]
    lacks = {
        name: [*(row for row in shared if row not in grid.rows), *(use for use in sectors if use not in grid.columns)]
        for name, grid in grids.items()
    }
    if (taxes := grids.get("taxes")) and not lacks["taxes"]:
        known = {label for name in ("domestic", "imports") for label in (*grids[name].rows, *grids[name].columns)}
        lone = [label for label in (*taxes.rows, *taxes.columns) if label not in known and not says_total(label)]
        lacks["domestic"] += lone
    for name, lacking in lacks.items():
        if lacking:
            raise ModexError(
                f"{sources[name]} lacks {listing(lacking, 8)}. The tables need the same products and sectors."
            )


def sector_grids(
    grids: Mapping[str, Grid], sources: Mapping[str, str], goods: Sequence[str], among: Sequence[str], mapping: GoodsMap
) -> tuple[dict[str, Grid], list[str], list[str]]:
    """A quarter of each table by good, the sectors' names, and notes. `among` are all the model's goods."""
    imports, domestic = grids["imports"], grids["domestic"]
    rows, uses, sums = _products_and_uses(grids, lambda row: mapping.good(row) in goods)
    products = {row: good if (good := mapping.good(row)) in goods else OTHER for row in rows}
    if lacking := [good for good in goods if good not in (products.get(row) for row in imports.rows)]:
        left_out = f" Left out as sums: {describe_subtotals(sums)}." if sums else ""
        raise ModexError(
            f"{sources['imports']} has no row for {listing(lacking)}. Say which products make up each good, "
            f"as in --goods 15=10*+11,25=16+17.{left_out}"
        )
    order = [good for good in (*goods, OTHER) if good in products.values()]
    uses = [label for label in uses if label in imports.columns or not _NO_RECEIVER.search(label)]
    receivers = [label for label in uses if not _NO_RECEIVER.search(label)]
    _check_alike(grids, sources, rows, receivers)
    imported = _summed(imports, products, order, uses)
    home = _summed(domestic, products, order, receivers)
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
        found["taxes"] = Grid(tuple(order), codes, _summed(grids["taxes"], products, order, names))
    notes = [
        f"Imports go to {len(codes)} receiving sectors, from {sources['domestic']} and {sources['imports']}. "
        "A fourth of each flow is taken as the base quarter's, before seasons, and an empty cell as zero."
    ]
    if apart := [label for label in uses if label not in receivers or negative[receivers.index(label)]]:
        notes.append(f"Exports, stocks and columns with negative flows are no receivers: {listing(apart)}.")
    if sums:
        notes.append(f"Left out, so that nothing is counted twice: {describe_subtotals(sums)}.")
    if others := [row for row in domestic.rows if row not in rows and row not in sums]:
        notes.append(f"These rows of {sources['domestic']} are no products: {listing(others)}.")
    if lone := [row for row in rows if row not in imports.rows]:
        notes.append(
            f"{CAUTION}Only {sources['domestic']} has {listing(lone, 8)}, taken as made at home and never imported. "
            "Remove any row that is no product."
        )
    return found, names, notes
