"""A table as its square of products, and the other rows and columns with their roles."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, quoted
from modex_cli.core.words import visible
from modex_cli.studies.input_output.arithmetic.accounts import LARGEST
from modex_cli.studies.input_output.readers.products import Sorting, without_gaps

ROW_ROLES = (
    "output",
    "imports",
    "imports_by_product",
    "taxes",
    "value_added",
    "wages",
    "employment",
    "capital",
    "skip",
)
COLUMN_ROLES = ("final", "exports", "imports", "output", "employment", "capital", "skip")


class Source(NamedTuple):
    """A table as it was read from a file, with what the reader has to say of it."""

    name: str  # the file, for messages
    grid: Grid
    power: int | None = None  # its scale, if it states one: 6 for millions
    notes: Sequence[str] = ()  # on what was rescaled
    warnings: Sequence[str] = ()
    doubt: str = ""  # a likely cause, should it fail to load


class Naming(NamedTuple):
    """What the user says of a table: roles by label, and how many rows and columns are products."""

    rows: Mapping[str, str] = {}
    columns: Mapping[str, str] = {}
    products: int | None = None


class Line(NamedTuple):
    """A row or a column that is no product."""

    label: str
    role: str  # empty if unknown
    named: bool  # by the user
    stated: Array  # NaN where a cell is empty
    values: Array  # 0 there


class Layout(NamedTuple):
    """A table's square of products, and its other lines.

    A row's values run over the products and then `columns`; a column's over the products and then `rows`.
    """

    products: tuple[str, ...]
    headings: tuple[str, ...]  # of the products' columns
    flows: Array
    rows: list[Line]
    columns: list[Line]


def with_role(lines: Sequence[Line], *roles: str) -> list[Line]:
    return [line for line in lines if line.role in roles]


def _tidy_labels(labels: Sequence[str], source: str) -> tuple[str, ...]:
    tidy = tuple(visible(" ".join(label.split())) for label in labels)
    if len(set(tidy)) < len(tidy):
        raise ModexError(f"{source} has two labels that differ only in their spaces.")
    return tidy


def tidy_grid(grid: Grid, source: str) -> Grid:
    """The grid with each label on one line, and 0 for figures too small to compute with. Raises if any is too large."""
    rows = _tidy_labels(grid.rows, source)
    columns = _tidy_labels(grid.columns, source)
    values = grid.values
    too_large = np.argwhere((values > LARGEST) | (values < -LARGEST))
    if len(too_large):
        row, column = too_large[0]
        raise ModexError(
            f"{source}, row {quoted(rows[row])}, column {quoted(columns[column])}: "
            f"{values[row, column]:g} is too large a number."
        )
    is_tiny = (values < 1 / LARGEST) & (values > -1 / LARGEST) & (values != 0)
    return Grid(rows, columns, np.where(is_tiny, 0.0, values) if is_tiny.any() else values)


def _lines(
    labels: Sequence[str], roles: Sequence[str], named: Collection[str], places: Sequence[int], values: Array
) -> list[Line]:
    """The lines at these places of one side. `values` has a row for each."""
    return [
        Line(labels[at], roles[at], labels[at] in named, stated, without_gaps(stated))
        for at, stated in zip(places, values, strict=True)
    ]


def _spelt(named: Mapping[str, str], labels: Sequence[str], what: str) -> dict[str, str]:
    """The roles that the user has named, under the table's own spelling of each label."""
    roles: dict[str, str] = {}
    for word, role in named.items():
        label = word if word in labels else choose(word, labels, what)
        if roles.setdefault(label, role) != role:
            raise ModexError(f"{quoted(label)} is given two roles.")
    return roles


def find_layout(grid: Grid, naming: Naming, source: str) -> Layout:
    """The grid with its products first and in one order, and a role for each of the other lines."""
    named_rows = _spelt(naming.rows, grid.rows, "row")
    named_columns = _spelt(naming.columns, grid.columns, "column")
    sorting = Sorting(grid, named_rows, named_columns)
    pairs = sorting.find_products(naming.products, source)
    product_rows = list(pairs)
    product_columns = list(pairs.values())
    other_rows = [at for at in range(len(grid.rows)) if at not in pairs]
    other_columns = sorted(set(range(len(grid.columns))) - set(product_columns))
    below = grid.values[np.ix_(other_rows, product_columns + other_columns)]
    beside = grid.values.T[np.ix_(other_columns, product_rows + other_rows)]
    return Layout(
        tuple(grid.rows[at] for at in product_rows),
        tuple(grid.columns[at] for at in product_columns),
        without_gaps(grid.values[np.ix_(product_rows, product_columns)]),
        _lines(grid.rows, sorting.row_roles, named_rows, other_rows, below),
        _lines(grid.columns, sorting.column_roles, named_columns, other_columns, beside),
    )
