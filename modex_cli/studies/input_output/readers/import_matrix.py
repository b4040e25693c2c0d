"""Imports by product, from a file of their own or from rows of the main table."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.account_labels import column_role, import_of, row_role, says_total
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.slips import likely_meant, slip_error
from modex_cli.core.subtotals import find_subtotals
from modex_cli.studies.input_output.readers.balance import Audit
from modex_cli.studies.input_output.readers.layout import with_role
from modex_cli.studies.input_output.readers.ledger import Ledger
from modex_cli.studies.input_output.readers.products import match_labels, unmatched

_SUMS = ("total", "all_final", "imports", "output")  # the roles of columns that add up others


class Imports(NamedTuple):
    """Imported flows, with a column for each of the main table's products and final uses."""

    by_product: Array
    foreign: dict[str, Array]  # goods that are no product of the table

    def total(self) -> Array:
        """What each column imports of all goods."""
        return sum(self.foreign.values(), self.by_product.sum(axis=0))


def place_imports(goods: Sequence[str], values: Array, products: Sequence[str], source: str) -> Imports:
    """Sort rows of imports, one for each of `goods`, into those of the table's products and those of foreign goods.

    Raises if a foreign good looks like a misspelling of a product that has no row.
    """
    by_product = np.zeros((len(products), values.shape[1]))
    foreign: dict[str, Array] = {}
    matches = match_labels(goods, products)
    by_product[list(matches.values())] = values[list(matches)]
    lacking = unmatched(products, matches.values())
    for at, good in enumerate(goods):
        if at in matches or not values[at].any():
            continue
        if good in products:
            by_product[products.index(good)] += values[at]
        elif meant := likely_meant(good, lacking):
            raise slip_error(source, good, "imported product", meant)
        else:
            foreign[good] = foreign.get(good, 0) + values[at]
    return Imports(by_product, foreign)


def _column_places(grid: Grid, ledger: Ledger) -> dict[int, int]:
    """The place among the main table's columns of each column of the file that has one.

    A product's column may bear the label of the main table's column, or that of its row.
    """
    places = match_labels(grid.columns, [*ledger.layout.headings, *ledger.uses])
    by_row = match_labels(grid.columns, ledger.products)
    taken = set(places.values())
    return places | {at: place for at, place in by_row.items() if at not in places and place not in taken}


def _rows_of_goods(labels: Sequence[str], cells: Array, known: Collection[int], ledger: Ledger) -> list[int]:
    """The file's rows that hold goods: the `known` products, and others that are not sums or left out of the table."""
    skipped = match_labels(labels, [line.label for line in with_role(ledger.layout.rows, "skip")])
    rows = []
    for at, label in enumerate(labels):
        if at in known or not (row_role(label) or at in skipped):
            rows.append(at)
    if len(rows) == len(known):
        return rows
    subtotals = find_subtotals({labels[at]: cells[at] for at in rows}, {labels[at] for at in known})
    return [at for at in rows if labels[at] not in subtotals]


def _in_table_order(cells: Array, rows: Sequence[int], places: Mapping[int, int], width: int) -> Array:
    """These rows of the file, under the `width` columns of the main table. A column that the file lacks is 0."""
    origins = {place: at for at, place in places.items()}
    values = cells[np.ix_(rows, [origins.get(place, 0) for place in range(width)])]
    values[:, [place not in origins for place in range(width)]] = 0
    return values


def _check_other_columns(goods: Grid, places: Mapping[int, int], values: Array, ledger: Ledger, audit: Audit) -> None:
    """Raise if a column of the file has figures, but is neither a total nor in the main table. Check the totals.

    `goods` holds the file's rows of goods as they stand, and `values` the same rows under the main table's columns.
    """
    lacking = unmatched(ledger.columns, places.values())
    unused = match_labels(goods.columns, [line.label for line in ledger.untaken(ledger.layout.columns)])
    inputs = values[:, : ledger.size].sum(axis=1)
    total = values.sum(axis=1)
    for at, label in enumerate(goods.columns):
        stated = goods.values[:, at]
        if at in places or not np.nan_to_num(stated).any():
            continue
        if at not in unused and (meant := likely_meant(label, lacking)):
            raise slip_error(audit.source, label, "column", meant)
        if at in unused or column_role(label) in _SUMS:
            audit.check_total(f"column {quoted(label)}", "row", goods.rows, stated, [inputs, total, total - inputs])
        elif not says_total(label):
            raise ModexError(f"{audit.source}: column {quoted(label)} is no product or final use of the main table.")


def read_import_matrix(grid: Grid, ledger: Ledger, audit: Audit) -> tuple[Imports, list[str]]:
    """The imports in a file of their own, and the labels of the main table's columns that the file lacks."""
    products = ledger.products
    labels = [import_of(label) or label for label in grid.rows]
    known = match_labels(labels, products)
    places = _column_places(grid, ledger)
    lacking = unmatched(ledger.columns, places.values())
    if not known or set(lacking) >= set(products):
        raise ModexError(
            f"{audit.source} does not have the table's products ({listing(products, 4)}) as rows and columns."
        )

    cells = np.nan_to_num(grid.values)
    rows = _rows_of_goods(labels, cells, known, ledger)
    values = _in_table_order(cells, rows, places, len(ledger.columns))
    del cells  # a copy of the whole matrix, which may be very large
    goods = Grid(tuple(labels[at] for at in rows), grid.columns, grid.values[rows])
    _check_other_columns(goods, places, values, ledger, audit)

    ledger.taken["Import matrix"] = audit.source
    if left_out := [label for label in unmatched(labels, rows) if not says_total(label)]:
        ledger.taken["Its rows left out"] = listing(left_out, 8)
    if not_imported := unmatched(products, known.values()):
        ledger.taken["Not in it, so not imported"] = listing(not_imported, 8)
    return place_imports(goods.rows, values, products, audit.source), lacking
