"""Which rows of a user's domestic and import tables are products, and which columns are uses and receivers."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.account_labels import column_role, row_role, says_total
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.subtotals import find_subtotals

# Exports and changes in stocks are uses, but no receivers. These are the marks of their labels, in lower case.
_NO_RECEIVER_CONTAINS = ("export", "eksport", "inventor", "lager")
_NO_RECEIVER_HAS_WORD = {"stock", "stocks"}
_NO_RECEIVER_STARTS_WITH = ("p6", "p52", "p53")  # codes of the national accounts

Sums = dict[str, list[str]]  # the rows or columns left out, each with those that hold its figures


class Layout(NamedTuple):
    """The rows and columns to use from the tables, and those left out so that nothing is counted twice."""

    products: list[str]
    uses: list[str]
    receivers: list[str]  # the uses other than exports and stocks
    sums: Sums


def cells(grid: Grid, rows: Sequence[str], columns: Sequence[str]) -> Array:
    """A table's figures in these rows and columns, with zero where it has no such row or column, or no figure."""
    return np.nan_to_num(grid.pick(rows, columns))


def _is_receiver(use: str) -> bool:
    label = use.lower()
    if label.startswith(_NO_RECEIVER_STARTS_WITH) or any(part in label for part in _NO_RECEIVER_CONTAINS):
        return False
    return _NO_RECEIVER_HAS_WORD.isdisjoint(re.findall(r"\w+", label))


def _product_rows(domestic: Grid, imports: Grid, is_good: Callable[[str], bool]) -> list[str]:
    """The rows that may be products, going by their labels. A domestic table may go on with wages and the like."""
    imported = [row for row in imports.rows if not says_total(row)]
    only_domestic = [row for row in domestic.rows if row not in imports.rows]
    return imported + [row for row in only_domestic if is_good(row) or not row_role(row)]


def _use_columns(domestic: Grid, imports: Grid, products: Sequence[str]) -> list[str]:
    """The columns of either table, except those for imports and output, which are supply."""
    columns = dict.fromkeys((*imports.columns, *domestic.columns))
    return [column for column in columns if column_role(column) not in ("imports", "output") or column in products]


def _subtotals(labels: list[str], tables: Sequence[Array], present: Sequence[Sequence[str]]) -> Sums:
    """The lines that are sums of others in both tables. A line that only one table has is judged by that table.

    Each of the two `tables` has a row for each label, and `present` holds the labels that its file really has.
    """
    found = find_subtotals(dict(zip(labels, np.hstack(tables), strict=True)))
    for table, in_other_table in zip(tables, reversed(present), strict=True):
        own = find_subtotals(dict(zip(labels, table, strict=True)))
        found = {label: parts for label, parts in own.items() if label not in in_other_table} | found
    return found


def _sparing_goods(sums: Sums, is_good: Callable[[str], bool]) -> Sums:
    """The same rows to leave out, except that where a sum is a good and its parts are not, the parts go instead."""
    left_out = dict(sums)
    for whole, parts in sums.items():
        if is_good(whole) and parts and not any(map(is_good, parts)):
            del left_out[whole]
            left_out |= {part: [whole] for part in parts}
    return left_out


def _is_named_as_sum(use: str, uses: Sequence[str]) -> bool:
    """Whether a column's label says that it sums others.

    `Total consumption` is a use like any other where the table has no other consumption.
    """
    role = column_role(use)
    if role in ("consumption", "investment", "exports"):
        return says_total(use) and any(column_role(other) == role and not says_total(other) for other in uses)
    if role == "all_final":
        return use.upper() == "TFU" or any(column_role(other) in ("consumption", "investment") for other in uses)
    return says_total(use) or use.upper() == "TU"


def _sums_of_columns(domestic: Grid, imports: Grid, rows: list[str], columns: list[str]) -> Sums:
    """The columns that sum others, going first by their figures and then by their labels."""
    tables = [cells(grid, rows, columns).T for grid in (domestic, imports)]
    by_figures = _subtotals(columns, tables, [domestic.columns, imports.columns])
    others = [column for column in columns if column not in by_figures]
    return by_figures | {column: [] for column in others if _is_named_as_sum(column, others)}


def find_layout(domestic: Grid, imports: Grid, is_good: Callable[[str], bool]) -> Layout:
    """The products and uses of the two tables. `is_good` says whether a row is, or is part of, a good of the model."""
    rows = _product_rows(domestic, imports, is_good)
    columns = _use_columns(domestic, imports, rows)
    tables = [cells(grid, rows, columns) for grid in (domestic, imports)]
    row_sums = _sparing_goods(_subtotals(rows, tables, [domestic.rows, imports.rows]), is_good)
    column_sums = _sums_of_columns(domestic, imports, rows, columns)

    products = [row for row in rows if row not in row_sums]
    uses = [column for column in columns if column not in column_sums]
    receivers = [use for use in uses if _is_receiver(use)]
    # Exports and stocks matter only for the imports that go to them.
    uses = [use for use in uses if use in receivers or use in imports.columns]
    return Layout(products, uses, receivers, row_sums | column_sums)


def _lacking_labels(grid: Grid, rows: Sequence[str], columns: Sequence[str]) -> list[str]:
    lacking_rows = [row for row in rows if row not in grid.rows]
    return lacking_rows + [column for column in columns if column not in grid.columns]


def _only_in_taxes(taxes: Grid, domestic: Grid, imports: Grid) -> list[str]:
    known = {*domestic.rows, *domestic.columns, *imports.rows, *imports.columns}
    return [label for label in (*taxes.rows, *taxes.columns) if label not in known and not says_total(label)]


def check_alike(grids: Mapping[str, Grid], sources: Mapping[str, str], layout: Layout) -> None:
    """Raise unless the tables have the same products and receivers.

    A product with no row of imports is not imported, and may have no taxes. Any other lone label is a slip.
    """
    imported = [product for product in layout.products if product in grids["imports"].rows]
    lacks = {name: _lacking_labels(grid, imported, layout.receivers) for name, grid in grids.items()}
    if "taxes" in grids and not lacks["taxes"]:
        lacks["domestic"] += _only_in_taxes(grids["taxes"], grids["domestic"], grids["imports"])
    for name, lacking in lacks.items():
        if lacking:
            raise ModexError(
                f"{sources[name]} lacks {listing(lacking, 8)}. The tables need the same products and sectors."
            )
