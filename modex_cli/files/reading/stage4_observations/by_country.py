"""Matrices with countries on one side, and goods or the like on the other."""

from pathlib import Path
from typing import NamedTuple

from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.files.reading.cells.countries import holds_countries, read_countries
from modex_cli.files.reading.cells.headings import role_of, stem
from modex_cli.files.reading.options import NO_OPTIONS, ReadOptions
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage2_tables.choosing import read_tables
from modex_cli.files.reading.stage3_layouts.dimensions import column_dimension
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.stated_units import StatedUnits, unit_columns
from modex_cli.files.reading.stage4_observations.grid import grid_with_units
from modex_cli.files.reading.stage4_observations.records import find_columns


class CountryTable(NamedTuple):
    """A matrix of figures by country, with its scale and what the reader passed over."""

    grid: Grid  # with the countries down, by ISO3
    power: int | None  # of ten, if the file states a scale
    skipped: tuple[str, ...]


def _grid_labelled_by(block: Block, labels: int, figures: list[int], decimal: str | None) -> tuple[Grid, StatedUnits]:
    """The columns `figures` as a matrix, with its row labels from the column `labels`."""
    beside = unit_columns(block, [column for column in block.used_columns() if column != labels])
    figures = [column for column in figures if column not in beside]
    rows = tuple(column_dimension(block, labels).labels)
    columns = tuple(block.header.cells[column] for column in figures)
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise ModexError(f"{block.sheet.source} has a row or a column twice.")
    units = StatedUnits(block, figures, read_numbers(block, figures, decimal), beside)
    return Grid(rows, columns, units.in_one_scale.values), units


def _grid(block: Block, decimal: str | None) -> tuple[Grid, StatedUnits]:
    """A table as a matrix. A column headed good or country labels the rows wherever it stands."""
    headings = block.header.cells
    used = block.used_columns()
    named = find_columns(block, "good") + find_columns(block, "country")
    figures = [column for column in used if headings[column] and not role_of(headings[column])]
    starts_with_figures = used[0] in figures and stem(headings[used[0]]) not in ("code", "kode")
    if len(named) == 1 and starts_with_figures:
        return _grid_labelled_by(block, named[0], figures, decimal)
    return grid_with_units(block, decimal)


def read_country_table(path: Path, options: ReadOptions = NO_OPTIONS, *, one_unit: bool = True) -> CountryTable:
    """A matrix with countries down or across. Raises NoTableError if neither side has them.

    `one_unit` refuses figures in different currencies or units.
    """

    def shape(block: Block) -> tuple[Grid, StatedUnits, list[str]]:
        return *_grid(block, options.decimal), block.choices

    ((grid, units, choices),), skipped = read_tables(path, options, shape)
    if holds_countries(grid.columns):
        grid = Grid(grid.columns, grid.rows, grid.values.T)
    elif not holds_countries(grid.rows) or len(grid.columns) < 2 or role_of(grid.columns[0]):
        raise NoTableError(f"{path.name} is no matrix with countries down or across.")
    countries = tuple(read_countries(grid.rows, lambda at: path.name, options.countries))
    if len(set(countries)) < len(countries):
        raise ModexError(f"{path.name} names a country twice.")
    if one_unit:
        units.require_one_unit(countries)
    options.tell(path, choices)
    return CountryTable(grid._replace(rows=countries), units.in_one_scale.power, tuple(skipped))
