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


def _wide(matrix: Matrix) -> Grid:
    down, across = matrix.down, matrix.across
    values = matrix.units.in_one_scale.values
    spellings = {label.casefold(): label for label in reversed(down.labels)}
    if len(spellings) == len(set(down.labels)):
        across.labels = [spellings.get(label.casefold(), label) for label in across.labels]
    # A row with neither a value nor a column of its own only heads a section.
    columns = set(across.labels)
    kept = np.flatnonzero(~np.isnan(values).all(axis=1) | np.array([label in columns for label in down.labels]))
    rows = [down.labels[row] for row in kept]
    for labels in (rows, across.labels):
        totals: Counter[str] = Counter()
        for at, label in enumerate(labels):
            totals[label] += is_total(stem(label))
            if totals[label] > 1:
                labels[at] = f"{label} ({totals[label]})"
    _refuse_repeats(rows, lambda at: down.place(int(kept[at])))
    _refuse_repeats(across.labels, across.place)
    return Grid(tuple(map(str, rows)), tuple(map(str, across.labels)), values[kept])


def _pivot(block: Block, rows: Sequence[str], columns: Sequence[str], column: int, values: Array) -> Grid:
    """A matrix from one value per row and column."""
    (row_labels, row_numbers), (column_labels, column_numbers) = number_labels(rows), number_labels(columns)
    check_size(block.sheet.source, rows=len(row_labels), columns=len(column_labels))
    keys = row_numbers * len(column_labels) + column_numbers
    cells = distinct_observations(
        keys, values, lambda at: f"{rows[at]} to {columns[at]}", lambda at: block.place(at, column), block.how_to_choose
    )
    matrix = np.full((len(row_labels), len(column_labels)), np.nan)
    matrix.flat[keys[cells]] = values[cells]
    return Grid(tuple(map(str, row_labels)), tuple(map(str, column_labels)), matrix)


def _long_columns(block: Block) -> list[int]:
    """The columns of row labels, column labels and values; none if the table is a matrix."""
    if len(block.header.cells) > 64:
        return []
    if len(set(block.header.cells[1:]) & set(block.column(0)) - {""}) > 1:
        return []  # labels that head both a row and a column, though ROW_A01 may look like the heading `row`
    if all(named := [find_columns(block, name) for name in ("row", "column", "value")]):
        return [columns[0] for columns in named]
    columns = block.used_columns()
    if len(columns) > 3:
        units = unit_columns(block, [column for column in columns if heads_units(block.header.cells[column])])
        columns = [column for column in columns if column not in units]
    if len(columns) == 3 and len(set(block.column(columns[0]))) < len(block.rows):
        shared = set(block.column(columns[0])) & set(block.column(columns[1]))
        if shared and block.header.cells[columns[1]] not in block.column(columns[0]):
            return columns
    return []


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
