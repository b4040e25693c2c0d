"""Matrices with text labels, such as input-output tables."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.totals import is_total
from modex_cli.files.reading.cells.headings import stem
from modex_cli.files.reading.cells.units import heads_units
from modex_cli.files.reading.options import NO_OPTIONS, ReadOptions
from modex_cli.files.reading.sheet import check_size
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage2_tables.choosing import read_tables
from modex_cli.files.reading.stage3_layouts.dimensions import column_dimension
from modex_cli.files.reading.stage3_layouts.matrix import Matrix, wide_matrix
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.stated_units import ScaledGrid, StatedUnits, unit_columns
from modex_cli.files.reading.stage4_observations.records import find_columns
from modex_cli.files.reading.stage4_observations.repeats import distinct_observations, number_labels


def _refuse_repeats(labels: Sequence[str], place: Callable[[int], str]) -> None:
    first: dict[str, int] = {}
    for position, label in enumerate(labels):
        if first.setdefault(label, position) != position:
            raise ModexError(f"{place(position)}: {quoted(label)} is also the label in {place(first[label])}.")


def _number_totals(labels: list[str]) -> None:
    """Give a number to each further total of the same name, as in `Total (2)`."""
    totals: Counter[str] = Counter()
    for at, label in enumerate(labels):
        if is_total(stem(label)):
            totals[label] += 1
        if totals[label] > 1:
            labels[at] = f"{label} ({totals[label]})"


def _wide(matrix: Matrix) -> Grid:
    down = matrix.down
    across = matrix.across
    values = matrix.units.in_one_scale.values
    spellings = {label.casefold(): label for label in reversed(down.labels)}
    if len(spellings) == len(set(down.labels)):
        across.labels = [spellings.get(label.casefold(), label) for label in across.labels]
    # A row with neither a value nor a column of its own only heads a section.
    columns = set(across.labels)
    has_value = ~np.isnan(values).all(axis=1)
    has_column = np.array([label in columns for label in down.labels])
    kept = np.flatnonzero(has_value | has_column)
    rows = [down.labels[row] for row in kept]
    _number_totals(rows)
    _number_totals(across.labels)
    _refuse_repeats(rows, lambda at: down.place(int(kept[at])))
    _refuse_repeats(across.labels, across.place)
    return Grid(tuple(map(str, rows)), tuple(map(str, across.labels)), values[kept])


def _pivot(block: Block, rows: Sequence[str], columns: Sequence[str], column: int, values: Array) -> Grid:
    """A matrix from one value per row and column."""
    row_labels, row_numbers = number_labels(rows)
    column_labels, column_numbers = number_labels(columns)
    check_size(block.sheet.source, rows=len(row_labels), columns=len(column_labels))
    keys = row_numbers * len(column_labels) + column_numbers
    cells = distinct_observations(
        keys, values, lambda at: f"{rows[at]} to {columns[at]}", lambda at: block.place(at, column), block.how_to_choose
    )
    matrix = np.full((len(row_labels), len(column_labels)), np.nan)
    matrix.flat[keys[cells]] = values[cells]
    return Grid(tuple(map(str, row_labels)), tuple(map(str, column_labels)), matrix)


def _list_pairs(block: Block, first: int, second: int) -> bool:
    """Whether two columns list pairs of labels: the first repeats its labels, and the second has some of them."""
    labels = set(block.column(first))
    if len(labels) == len(block.rows) or block.header.cells[second] in labels:
        return False
    return not labels.isdisjoint(block.column(second))


def _long_columns(block: Block) -> list[int]:
    """The columns of row labels, column labels and values; none if the table is a matrix."""
    headings = block.header.cells
    if len(headings) > 64:
        return []
    if len(set(headings[1:]) & set(block.column(0)) - {""}) > 1:
        return []  # labels that head both a row and a column, though ROW_A01 may look like the heading `row`
    named = [find_columns(block, name) for name in ("row", "column", "value")]
    if all(named):
        return [columns[0] for columns in named]
    columns = block.used_columns()
    if len(columns) > 3:
        units = unit_columns(block, [column for column in columns if heads_units(headings[column])])
        columns = [column for column in columns if column not in units]
    return columns if len(columns) == 3 and _list_pairs(block, columns[0], columns[1]) else []


def grid_with_units(block: Block, decimal: str | None) -> tuple[Grid, StatedUnits]:
    """A table as a matrix, be it wide or long. The block's choices say if figures were rescaled."""
    if columns := _long_columns(block):
        down, across = (column_dimension(block, column) for column in columns[:2])
        for side in (down, across):
            side.refuse_blanks("the label is missing")
        beside = unit_columns(block, [column for column in block.used_columns() if column not in columns])
        units = StatedUnits(block, columns[2:], read_numbers(block, columns[2:], decimal), beside)
        grid = _pivot(block, down.labels, across.labels, columns[2], units.in_one_scale.values[:, 0])
    else:
        matrix = wide_matrix(block, decimal)
        units = matrix.units
        grid = _wide(matrix)
    if np.isnan(grid.values).all():
        raise block.no_values()
    return grid, units


def block_grid(block: Block, decimal: str | None) -> ScaledGrid:
    """A table as a matrix in one currency."""
    grid, units = grid_with_units(block, decimal)
    units.require_one_currency()
    return ScaledGrid(grid, units.in_one_scale.power, block.choices)


def read_scaled_grid(path: Path, options: ReadOptions = NO_OPTIONS) -> ScaledGrid:
    """A matrix with the scale that it states. What was rescaled is left for the caller to say."""
    return read_tables(path, options, lambda block: block_grid(block, options.decimal))[0][0]


def read_grid(path: Path, options: ReadOptions = NO_OPTIONS) -> Grid:
    """A matrix in the scale of its first figure. Total rows and columns are kept, for the caller to use or leave."""
    scaled = read_scaled_grid(path, options)
    options.tell(path, scaled.notes)
    return scaled.grid
