"""Pairing each product's row with its column. Labels outrank position."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from modex_cli.core.account_labels import column_role, import_of, is_no_product, product_key, row_role
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.slips import likely_meant
from modex_cli.core.subtotals import find_subtotals, is_near
from modex_cli.studies.input_output.readers.spellings import misspelt_product
from modex_cli.studies.input_output.readers.totals import Side, Totals, find_totals, totals_among_products

_MOST_SEARCHED = 600  # products, for subtotals among them
_ADVICE = "Give each product one label for its row and its column, or use --products N for the first N of each."


def without_gaps(values: Array) -> Array:
    """With 0 for NaN. A matrix that has none is not copied, as it may be very large."""
    is_gap = np.isnan(values)
    return np.where(is_gap, 0.0, values) if is_gap.any() else values


def match_labels(labels: Sequence[str], among: Sequence[str]) -> dict[int, int]:
    """Positions in `among` by position in `labels`: those spelt alike, then those that can be only one product."""
    pairs: dict[int, int] = {}
    key: Callable[[str], str]
    for key in (str, product_key):
        taken = set(pairs.values())
        if len(pairs) == min(len(labels), len(among)):
            break
        sides: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, (names, done) in enumerate(((labels, set(pairs)), (among, taken))):
            for at, label in enumerate(names):
                if at not in done:
                    sides[key(label)][side].append(at)
        pairs |= {own[0]: other[0] for own, other in sides.values() if len(own) == len(other) == 1}
    return dict(sorted(pairs.items()))


def _without_sums(rows: Side, pairs: dict[int, int]) -> dict[int, int]:
    """`Production` or `Intermediate` on both sides may be a product or a sum, and only the figures can tell."""
    doubtful = [row for row in pairs if rows.roles[row] in ("output", "total")]
    sure = {row: column for row, column in pairs.items() if row not in doubtful}
    if not doubtful or len(sure) < 2 or {"P1", "P2", "P3"} <= {rows.labels[row].upper() for row in pairs}:
        return pairs
    down, across = list(sure), list(sure.values())
    flows = rows.lines[np.ix_(down, across)]
    purchases, sales = flows.sum(axis=0), flows.sum(axis=1)

    def is_sum(row: int) -> bool:
        own_row, own_column = rows.lines[row, across], rows.lines[down, pairs[row]]
        is_output = is_near(own_column, own_row) and own_row.sum() > purchases.sum()
        return is_output or is_near(purchases, own_row) or is_near(sales, own_column)

    return {row: column for row, column in pairs.items() if row in sure or not is_sum(row)}


def _by_label(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> dict[int, int]:
    matches = match_labels([grid.rows[at] for at in rows], [grid.columns[at] for at in columns])
    return {rows[row]: columns[column] for row, column in matches.items()}


def _first_products(grid: Grid, rows: list[int], columns: list[int], size: int, source: str) -> dict[int, int]:
    """The first rows, each with the column of its label. Those without one take the other columns in order."""
    if size > min(len(rows), len(columns)):
        raise ModexError(f"{source} has only {len(rows)} rows and {len(columns)} columns that could be products.")
    matched = _by_label(grid, rows, columns)
    pairs, owners = {at: matched[at] for at in rows[:size] if at in matched}, {c: r for r, c in matched.items()}
    lone_rows = [at for at in rows[:size] if at not in pairs]
    lone_columns = [at for at in columns if at not in set(pairs.values())][: len(lone_rows)]
    for row, column in zip(lone_rows, lone_columns, strict=True):
        meant = likely_meant(grid.rows[row], [grid.columns[at] for at in columns if at not in owners])
        if column in owners or meant not in (None, grid.columns[column]):
            raise ModexError(
                f"{source}: by position, row {quoted(grid.rows[row])} would go with column "
                f"{quoted(grid.columns[column])}, but the labels say otherwise. Give its row and column one label."
            )
    return dict(sorted((pairs | dict(zip(lone_rows, lone_columns, strict=True))).items()))


def _lines_to_compare(values: Array, places: Mapping[str, int], square: Collection[int]) -> dict[str, Array]:
    """The products' lines by label. A subtotal may lack a figure beyond the square, as for emissions."""
    lines = values[list(places.values())]
    compared = np.isnan(lines).sum(axis=0) == 0
    compared[list(square)] = True
    return dict(zip(places, without_gaps(lines[:, compared]), strict=True))


def _subtotals(grid: Grid, pairs: dict[int, int]) -> Totals:
    """Products that are the sum of others on both sides, such as L68 beside L68A and L68B."""
    if len(pairs) > _MOST_SEARCHED:
        return Totals(set(), set())
    rows = {grid.rows[row]: row for row in pairs}
    columns = {grid.rows[row]: column for row, column in pairs.items()}
    down = find_subtotals(_lines_to_compare(grid.values, rows, pairs.values()))
    across = down and find_subtotals(_lines_to_compare(grid.values.T, columns, pairs))
    sums = {label for label, parts in down.items() if set(parts) == set(across.get(label, ()))}
    found = {row for row in pairs if grid.rows[row] in sums}
    return Totals(found, {pairs[row] for row in found})


class Sorting:
    """Sorts a table's lines into products and others, and gives those their roles."""

    def __init__(self, grid: Grid, named_rows: Mapping[str, str], named_columns: Mapping[str, str]) -> None:
        self._grid, self._named_rows, self._named_columns = grid, named_rows, named_columns
        self.row_roles = [named_rows.get(label) or row_role(label) for label in grid.rows]
        self.column_roles = [named_columns.get(label) or column_role(label) for label in grid.columns]
        values = without_gaps(grid.values)
        self._rows = Side(grid.rows, self.row_roles, values)
        self._columns = Side(grid.columns, self.column_roles, values.T)

    def _set_aside(self, pairs: dict[int, int], lines: Totals, role: str) -> dict[int, int]:
        """Give these lines a role, and return the pairs that are left."""
        for row in lines.rows:
            self.row_roles[row] = role
        for column in lines.columns:
            self.column_roles[column] = role
        return {row: column for row, column in pairs.items() if row not in lines.rows}

    def _refuse_two_spellings(self, pairs: dict[int, int], source: str) -> None:
        found = misspelt_product(self._rows, self._columns, pairs, self._named_rows, self._named_columns)
        if found:
            row, column = found
            heading = quoted(self._grid.columns[column])
            where = f"seems to be the product of column {heading}"
            if row == column:
                where = f"stands where column {heading} does"
            remedy = "If it is no product, name its role with --row."
            raise ModexError(f"{source}: row {quoted(self._grid.rows[row])} {where}. {_ADVICE} {remedy}")

    def find_products(self, size: int | None, source: str) -> dict[int, int]:
        """Each product's column, by its row. `size` is their number, if the user has given it."""
        grid, sides = self._grid, (self._rows, self._columns)
        rows = [at for at, label in enumerate(grid.rows) if label not in self._named_rows and not import_of(label)]
        columns = [at for at, label in enumerate(grid.columns) if label not in self._named_columns]
        pairs = _by_label(grid, rows, columns)
        pairs = {row: column for row, column in pairs.items() if not is_no_product(grid.rows[row])}
        pairs = _without_sums(self._rows, pairs)
        if not size:
            pairs = self._set_aside(pairs, _subtotals(grid, pairs), "skip")
        if size != len(pairs):
            pairs = self._set_aside(pairs, totals_among_products(*sides, pairs), "total")
        if size and size != len(pairs):
            pairs = _first_products(grid, rows, columns, size, source)
        if not pairs:
            raise ModexError(
                f"{source}: no row has the label of a column, so no products were found. The rows are "
                f"{listing(grid.rows, 4)}; the columns are {listing(grid.columns, 4)}. {_ADVICE}"
            )
        self._set_aside(pairs, find_totals(*sides, pairs), "total")
        if not size:
            self._refuse_two_spellings(pairs, source)
        return pairs
