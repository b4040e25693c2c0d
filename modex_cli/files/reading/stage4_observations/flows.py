"""Trade between pairs of countries."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.countries import name_key
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.periods import Period
from modex_cli.core.totals import is_total, is_world
from modex_cli.files.reading.cells.countries import holds_countries, read_countries
from modex_cli.files.reading.cells.dates import is_time, read_periods
from modex_cli.files.reading.cells.headings import IMPORTER, role_of
from modex_cli.files.reading.cells.text import figure_share
from modex_cli.files.reading.options import NO_OPTIONS, ReadOptions
from modex_cli.files.reading.publishers.publisher import plain_table
from modex_cli.files.reading.sheet import NoTableError, check_size
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage2_tables.choosing import read_tables
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension, merge_twins
from modex_cli.files.reading.stage3_layouts.matrix import wide_matrix
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage4_observations.records import find_columns
from modex_cli.files.reading.stage4_observations.repeats import distinct_observations, number_labels


class _Flows(NamedTuple):
    """Values, with labels that each run down their rows or across their columns."""

    exporters: Dimension
    importers: Dimension
    time: Dimension | None
    values: Array
    place: Callable[[int, int], str]


def _dimension(block: Block, columns: list[int]) -> Dimension | None:
    return merge_twins([column_dimension(block, column) for column in columns])[0] if columns else None


def _long(block: Block, exporters: Dimension, importers: Dimension, decimal: str | None) -> _Flows:
    headings = block.header.cells
    time = _dimension(block, find_columns(block, "period"))
    columns = (
        [] if time else [column for column, heading in enumerate(headings) if is_time(heading) or heading[:1].isdigit()]
    )
    if columns:
        time = Dimension(
            "", "period", [headings[c] for c in columns], lambda at: block.heading_place(columns[at]), True
        )
    else:
        unclaimed = [c for c in block.used_columns() if role_of(headings[c]) == "" or name_key(headings[c]) == "flow"]
        figures = [column for column in unclaimed if figure_share(block.column(column)) >= 0.5]
        columns = find_columns(block, "value", ("trade", "handel", "exports", "eksport")) or figures or unclaimed
        if len(columns) != 1:
            found = f" It could be {listing(map(block.column_name, columns), 6)}." if columns else ""
            raise ModexError(f"{block.header_place}: head the column of flows 'value'.{found}")
    values = read_numbers(block, columns, decimal)
    return _Flows(exporters, importers, time, values, lambda row, at: block.place(row, columns[at]))


def _matrix(block: Block, decimal: str | None) -> _Flows:
    down, across, values, columns = wide_matrix(block, decimal, holds_countries)
    if not (holds_countries(down.labels) and holds_countries(across.labels)):
        raise NoTableError(
            f"{block.header_place}: expected columns headed exporter, importer and "
            "value, or a matrix with exporters down the side and importers across the top."
        )
    if name_key(re.split(r"[\\/ ]", down.heading)[0]) in IMPORTER:
        down, across = across, down
    time = _dimension(block, find_columns(block, "period"))
    return _Flows(down, across, time, values, lambda row, at: block.place(row, columns[at]))


def _country_codes(sides: tuple[Dimension, Dimension], options: ReadOptions) -> tuple[list[str], list[str]]:
    """Exporters and importers share one scheme of codes."""
    for side in sides:
        side.refuse_blanks("the country is missing")
    first, second = sides
    count = len(first.labels)
    codes = read_countries(
        first.labels + second.labels,
        lambda at: first.place(at) if at < count else second.place(at - count),
        options.countries,
        first.names | second.names,
        iso=first.says_iso and second.says_iso,
    )
    return codes[:count], codes[count:]


def _grids(flows: _Flows, options: ReadOptions, block: Block, with_world: bool) -> dict[Period | None, Grid]:
    source = block.sheet.source
    sellers, buyers = _country_codes((flows.exporters, flows.importers), options)
    areas, numbers = number_labels(sellers + buyers)
    time = flows.time
    periods, when = number_labels(read_periods(time.labels, time.place, months=False) if time else [None])
    size, width = len(areas), flows.values.shape[1]
    check_size(source, cells=len(periods) * size * size)
    keys = np.zeros(flows.values.shape, dtype=np.int64)
    for side, steps in (
        (flows.exporters, numbers[: len(sellers)] * size),
        (flows.importers, numbers[len(sellers) :]),
        (time, when * size * size),
    ):
        keys += steps[None, :] if side and side.across else steps[:, None]
    keys, values = keys.ravel(), flows.values.ravel()

    def describe(cell: int) -> str:
        period, seller, buyer = np.unravel_index(keys[cell], (len(periods), size, size))
        return f"{areas[seller]} to {areas[buyer]}" + (f" in {periods[period]}" if time else "")

    def advise(first: int, second: int) -> str:
        return block.how_to_choose(first // width, second // width)

    cells = distinct_observations(keys, values, describe, lambda cell: flows.place(*divmod(cell, width)), advise)
    if not len(cells):
        raise block.no_values()
    cube = np.full((len(periods), size, size), np.nan)
    cube.flat[keys[cells]] = values[cells]
    kept = [at for at, area in enumerate(areas) if not is_total(area) and (with_world or not is_world(area))]
    labels = tuple(str(areas[at]) for at in kept)
    order = sorted(range(len(periods)), key=lambda at: periods[at] or Period(0, 0))
    return {periods[at]: Grid(labels, labels, cube[at][np.ix_(kept, kept)]) for at in order}


def read_flows(path: Path, options: ReadOptions = NO_OPTIONS, *, with_world: bool = False) -> dict[Period | None, Grid]:
    """Exporter by importer for each period, earliest first, or under None if the file names no period.

    Every grid has the same areas on both sides, and NaN for a pair that the file lacks. Totals are left
    out, and so is World unless `with_world`. Other areas that are no country, such as ROW, keep their label.
    """

    def shape(block: Block) -> dict[Period | None, Grid]:
        block = plain_table(block, options.decimal, by_product=False)
        exporters, importers = (_dimension(block, find_columns(block, side)) for side in ("exporter", "importer"))
        if exporters and importers:
            grids = _grids(_long(block, exporters, importers, options.decimal), options, block, with_world)
        else:
            grids = _grids(_matrix(block, options.decimal), options, block, with_world)
        options.tell(path, block.choices)
        return grids

    return read_tables(path, options, shape)[0][0]
