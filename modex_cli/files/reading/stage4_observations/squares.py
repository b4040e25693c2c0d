"""Tables with the same labels across and down, as input-output tables have, wherever they stand in a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.sheet import Sheet
from modex_cli.files.reading.stage1_sheets.opening import open_sheets
from modex_cli.files.reading.stage2_tables.choosing import sheets_to_try
from modex_cli.files.reading.stage2_tables.cutting_out import find_block
from modex_cli.files.reading.stage2_tables.regions import Region, find_regions
from modex_cli.files.reading.stage3_layouts.published_squares import clear_errors, region_grid
from modex_cli.files.reading.stage3_layouts.stated_units import ScaledGrid
from modex_cli.files.reading.stage4_observations.grid import block_grid


def _regions_of(load: Callable[[], Sheet]) -> list[Region]:
    return find_regions(load())


def find_square_tables(path: Path, options: ReadOptions) -> dict[str, Callable[[], list[Region]]]:
    """For each sheet that the options leave, a function that parses it and gives its tables from the top."""
    sheets, _ = open_sheets(path, options, [])
    return {name: partial(_regions_of, sheets[name]) for name in sheets_to_try(list(sheets), options)}


def read_square_table(region: Region, options: ReadOptions, *, alone: bool) -> ScaledGrid:
    """A table's figures with one label for each line.

    If it is `alone` on its sheet, and has one label for each line already, it is read as any other matrix is.
    """
    if not alone or len(region.headings) > 1 or len(region.stubs) > 1 or region.imported:
        return region_grid(region, options.decimal)
    warnings = clear_errors(region.sheet, region.rows, region.stubs[0] + 1)
    block = find_block(region.sheet)
    block.keep_rows(options.where)
    block.name_columns(options.names)
    return block_grid(block, options.decimal)._replace(warnings=warnings)
