"""Pairing each product's row with its column. Labels outrank position."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import numpy as np

from modex_cli.core.account_labels import column_role, import_of, is_no_product, product_key, row_role
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.mappings import grouped
from modex_cli.core.slips import likely_meant
from modex_cli.core.subtotals import find_subtotals, is_near
from modex_cli.studies.input_output.readers.spellings import misspelt_product
from modex_cli.studies.input_output.readers.totals import Side, Totals, find_totals, totals_among_products

_MOST_SEARCHED = 600  # products, for subtotals among them
_NUMBERED_PRODUCTS = {"P1", "P2", "P3"}  # together these are products, though P1 is also the code for output
_ADVICE = "Give each product one label for its row and its column, or use --products N for the first N of each."


def without_gaps(values: Array) -> Array:
    """The values with 0 for NaN. A matrix that has none is not copied, as it may be very large."""
    is_gap = np.isnan(values)
    return np.where(is_gap, 0.0, values) if is_gap.any() else values


def _places_by_key(labels: Sequence[str], taken: Iterable[int], key: Callable[[str], str]) -> dict[str, list[int]]:
    """The positions of the labels that are not yet taken, under their keys."""
    done = set(taken)
    return grouped((at, key(label)) for at, label in enumerate(labels) if at not in done)


def match_labels(labels: Sequence[str], among: Sequence[str]) -> dict[int, int]:
    """Pair two lists of labels: the position in `among` for each position in `labels` that has a match.

    Labels that are spelt alike are paired first, and then those that name the same product. A label that could match
    several has no match.
    """
    pairs: dict[int, int] = {}
    key: Callable[[str], str]
    for key in (str, product_key):
        if len(pairs) == min(len(labels), len(among)):
            break
        free = _places_by_key(among, pairs.values(), key)
        for name, places in _places_by_key(labels, pairs, key).items():
            partners = free.get(name, [])
            if len(places) == 1 and len(partners) == 1:
                pairs[places[0]] = partners[0]
    return dict(sorted(pairs.items()))


def unmatched(labels: Sequence[str], matched: Iterable[int]) -> list[str]:
    """The labels whose positions are not among `matched`."""
    places = set(matched)
    return [label for at, label in enumerate(labels) if at not in places]


def _sums_among(table: Array, doubtful: Mapping[int, int], products: Mapping[int, int]) -> set[int]:
    """The doubtful rows that, with their columns, hold the products' output or add up their purchases or sales."""
    product_rows = list(products)
    product_columns = list(products.values())
    flows = table[np.ix_(product_rows, product_columns)]
    purchases = flows.sum(axis=0)
    sales = flows.sum(axis=1)
    sums = set()
    for row, column in doubtful.items():
        own_row = table[row, product_columns]
        own_column = table[product_rows, column]
        is_output = is_near(own_column, own_row) and own_row.sum() > purchases.sum()
        if is_output or is_near(purchases, own_row) or is_near(sales, own_column):
            sums.add(row)
    return sums


def _without_sums(rows: Side, pairs: dict[int, int]) -> dict[int, int]:
    """The pairs without those that are sums by both label and figures.

    `Production` or `Intermediate` on both sides may be a product or a sum, and only the figures can tell.
    """
    doubtful = {row: column for row, column in pairs.items() if rows.roles[row] in ("output", "total")}
    sure = {row: column for row, column in pairs.items() if row not in doubtful}
    labels = {rows.labels[row].upper() for row in pairs}
    if not doubtful or len(sure) < 2 or _NUMBERED_PRODUCTS.issubset(labels):
        return pairs
    sums = _sums_among(rows.lines, doubtful, sure)
    return {row: column for row, column in pairs.items() if row not in sums}


def _by_label(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> dict[int, int]:
    matches = match_labels([grid.rows[at] for at in rows], [grid.columns[at] for at in columns])
    return {rows[row]: columns[column] for row, column in matches.items()}


def _first_products(grid: Grid, rows: list[int], columns: list[int], size: int, source: str) -> dict[int, int]:
    """Pair the first `size` rows, each with the column of its label. Those without one take the others in order."""
    if size > min(len(rows), len(columns)):
        raise ModexError(f"{source} has only {len(rows)} rows and {len(columns)} columns that could be products.")
    by_label = _by_label(grid, rows, columns)
    owned = set(by_label.values())
    unowned_labels = [grid.columns[column] for column in columns if column not in owned]

    pairs = {row: by_label[row] for row in rows[:size] if row in by_label}
    taken = set(pairs.values())
    free_columns = (column for column in columns if column not in taken)
    for row in rows[:size]:
        if row in pairs:
            continue
        column = next(free_columns)
        meant = likely_meant(grid.rows[row], unowned_labels)
        if column in owned or meant not in (None, grid.columns[column]):
            raise ModexError(
                f"{source}: by position, row {quoted(grid.rows[row])} would go with column "
                f"{quoted(grid.columns[column])}, but the labels say otherwise. Give its row and column one label."
            )
        pairs[row] = column
    return dict(sorted(pairs.items()))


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
    if not down:
        return Totals(set(), set())
    across = find_subtotals(_lines_to_compare(grid.values.T, columns, pairs))
    sums = {label for label, parts in down.items() if set(parts) == set(across.get(label, ()))}
    found = {row for row in pairs if grid.rows[row] in sums}
    return Totals(found, {pairs[row] for row in found})


class Sorting:
    """Sorts a table's lines into products and others, and gives those their roles."""

    def __init__(self, grid: Grid, named_rows: Mapping[str, str], named_columns: Mapping[str, str]) -> None:
        self._grid = grid
        self._named_rows = named_rows
        self._named_columns = named_columns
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
        """Raise if a row and a column that have no partners seem to be one product under two labels."""
        found = misspelt_product(self._rows, self._columns, pairs, self._named_rows, self._named_columns)
        if found is None:
            return
        row, column = found
        heading = quoted(self._grid.columns[column])
        if row == column:
            suspicion = f"stands where column {heading} does"
        else:
            suspicion = f"seems to be the product of column {heading}"
        remedy = "If it is no product, name its role with --row."
        raise ModexError(f"{source}: row {quoted(self._grid.rows[row])} {suspicion}. {_ADVICE} {remedy}")

    def _open_lines(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that could be products: not named by the user, and not the imports of a good."""
        grid = self._grid
        rows = [at for at, label in enumerate(grid.rows) if label not in self._named_rows and not import_of(label)]
        columns = [at for at, label in enumerate(grid.columns) if label not in self._named_columns]
        return rows, columns

    def find_products(self, size: int | None, source: str) -> dict[int, int]:
        """Each product's column, by its row. `size` is their number, if the user has given it."""
        grid = self._grid
        rows, columns = self._open_lines()
        pairs = _by_label(grid, rows, columns)
        pairs = {row: column for row, column in pairs.items() if not is_no_product(grid.rows[row])}
        pairs = _without_sums(self._rows, pairs)
        if not size:
            pairs = self._set_aside(pairs, _subtotals(grid, pairs), "skip")
        if size != len(pairs):
            pairs = self._set_aside(pairs, totals_among_products(self._rows, self._columns, pairs), "total")
        if size and size != len(pairs):
            pairs = _first_products(grid, rows, columns, size, source)
        if not pairs:
            raise ModexError(
                f"{source}: no row has the label of a column, so no products were found. The rows are "
                f"{listing(grid.rows, 4)}; the columns are {listing(grid.columns, 4)}. {_ADVICE}"
            )
        self._set_aside(pairs, find_totals(self._rows, self._columns, pairs), "total")
        if not size:
            self._refuse_two_spellings(pairs, source)
        return pairs
