"""Trade between pairs of countries."""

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
from modex_cli.files.reading.cells.headings import PRODUCT_CODES, role_of, stem
from modex_cli.files.reading.cells.text import figure_share
from modex_cli.files.reading.cells.units import reads_as_unit
from modex_cli.files.reading.options import NO_OPTIONS, ReadOptions
from modex_cli.files.reading.publishers.publisher import plain_table
from modex_cli.files.reading.sheet import NoTableError, check_size
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage2_tables.choosing import read_tables
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension, merge_twins
from modex_cli.files.reading.stage3_layouts.matrix import wide_matrix
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.stated_units import Amounts, StatedUnits, unit_columns
from modex_cli.files.reading.stage3_layouts.trade_direction import find_direction
from modex_cli.files.reading.stage3_layouts.trade_parts import Division, Products
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports, as_flows
from modex_cli.files.reading.stage4_observations.records import find_columns
from modex_cli.files.reading.stage4_observations.repeats import Integers, distinct_observations, number_labels


class TradeFlows(NamedTuple):
    """What `read_flows` gives, with the power of ten that the figures are counted in if the file states it."""

    grids: dict[Period | None, Grid]
    power: int | None


class _Flows(NamedTuple):
    """Values, with labels that each run down their rows or across their columns."""

    exporters: Dimension
    importers: Dimension
    time: Dimension | None
    amounts: Amounts
    place: Callable[[int, int], str]


class _Cube(NamedTuple):
    """Values by period, exporter and importer."""

    periods: list[Period | None]
    areas: list[str]  # on both sides
    values: Array


def _dimension(block: Block, columns: list[int]) -> Dimension:
    return merge_twins([column_dimension(block, column) for column in columns])[0]


def _row_periods(block: Block) -> Dimension | None:
    columns = find_columns(block, "period")
    return _dimension(block, columns) if columns else None


def _may_be_period(heading: str) -> bool:
    """Whether a heading is a period, or a mistyped one. `1000 USD` is neither."""
    return is_time(heading) or (heading[:1].isdigit() and not reads_as_unit(heading))


def _period_columns(block: Block) -> list[int]:
    """The columns of values that are headed by their periods, unless each row has its own."""
    if find_columns(block, "period"):
        return []
    return [column for column, heading in enumerate(block.header.cells) if _may_be_period(heading)]


def _product_columns(block: Block) -> list[int]:
    """The columns of products. Any that --where has named come first."""
    headings = enumerate(block.header.cells)
    columns = [column for column, heading in headings if role_of(heading) == "good" or stem(heading) in PRODUCT_CODES]
    return sorted(columns, key=lambda column: column not in block.chosen)


def _value_column(block: Block) -> int:
    """The column of flows: the one that is headed so, or else the only one that can be it."""
    headings = block.header.cells
    unclaimed = [
        column
        for column in block.used_columns()
        if not role_of(headings[column]) or name_key(headings[column]) == "flow"
    ]
    described = unit_columns(block, unclaimed) + _product_columns(block)
    unclaimed = [column for column in unclaimed if column not in described] or unclaimed
    figures = [column for column in unclaimed if figure_share(block.column(column)) >= 0.5]
    columns = find_columns(block, "value", ("trade", "handel", "exports", "eksport")) or figures or unclaimed
    if len(columns) != 1:
        found = f" It could be {listing(map(block.column_name, columns), 6)}." if columns else ""
        raise ModexError(f"{block.header_place}: head the column of flows 'value'.{found}")
    return columns[0]


def _over_products(block: Block, decimal: str | None) -> Block:
    """A long table with one row for each flow, where it had one for each product."""
    exporter, importer, period = (find_columns(block, name)[:1] for name in ("exporter", "importer", "period"))

    def count_distinct(columns: list[int]) -> int:
        return len(set(zip(*map(block.column, columns), strict=True)))

    flow = exporter + importer + period
    dividing = [column for column in _product_columns(block) if count_distinct([*flow, column]) > count_distinct(flow)]
    if not dividing:
        return block

    def headed(columns: list[int]) -> list[str]:
        return [block.header.cells[column].partition(":")[0] for column in columns]

    values = {column: ("exports", block.header.cells[column]) for column in _period_columns(block)}
    values = values or {_value_column(block): ("exports", "")}
    products = Products(Division(headed(dividing[:1])))
    reports = Reports(headed(exporter), headed(importer), headed(period), (), values, products, iso=False)
    return as_flows(block, reports, decimal)


def _long(block: Block, decimal: str | None) -> _Flows:
    exporters = _dimension(block, find_columns(block, "exporter"))
    importers = _dimension(block, find_columns(block, "importer"))
    if columns := _period_columns(block):
        periods = [block.header.cells[column] for column in columns]
        time: Dimension | None = Dimension("", "period", periods, lambda at: block.heading_place(columns[at]), True)
    else:
        time = _row_periods(block)
        columns = [_value_column(block)]
    beside = unit_columns(block, [column for column in block.used_columns() if column not in columns])
    units = StatedUnits(block, columns, read_numbers(block, columns, decimal), beside, block.above)
    units.require_one_unit(exporters.labels, importers.labels)
    return _Flows(exporters, importers, time, units.in_one_scale, lambda row, at: block.place(row, columns[at]))


def _matrix(block: Block, decimal: str | None) -> _Flows:
    matrix = wide_matrix(block, decimal, holds_countries)
    if not (holds_countries(matrix.down.labels) and holds_countries(matrix.across.labels)):
        raise NoTableError(
            f"{block.header_place}: expected columns headed exporter, importer and "
            "value, or a matrix with exporters down the side and importers across the top."
        )
    direction = find_direction(block, matrix)
    block.choices.append(str(direction))
    exporters, importers = (matrix.across, matrix.down) if direction.is_turned else (matrix.down, matrix.across)
    matrix.units.require_one_unit(exporters.labels, importers.labels)
    time = _row_periods(block)
    amounts = matrix.units.in_one_scale
    return _Flows(exporters, importers, time, amounts, lambda row, at: block.place(row, matrix.columns[at]))


def _country_codes(sides: tuple[Dimension, Dimension], options: ReadOptions) -> tuple[list[str], list[str]]:
    """The exporters and the importers as ISO3 codes. They are read together, since they share one scheme of codes."""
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


def _along(side: Dimension | None, numbers: Integers) -> Integers:
    """A number for each of a dimension's labels, as a row or a column that can be added to the table's cells."""
    return numbers[None, :] if side and side.across else numbers[:, None]


def _cube(flows: _Flows, options: ReadOptions, block: Block) -> _Cube:
    """Put each value in its place. A flow may come twice only with the same value."""
    sellers, buyers = _country_codes((flows.exporters, flows.importers), options)
    areas, numbers = number_labels(sellers + buyers)
    time = flows.time
    periods, when = number_labels(read_periods(time.labels, time.place, months=False) if time else [None])
    size = len(areas)
    check_size(block.sheet.source, cells=len(periods) * size * size)

    # A cell's key is its position in the flattened cube.
    keys = np.zeros(flows.amounts.values.shape, dtype=np.int64)
    keys += _along(time, when * size * size)
    keys += _along(flows.exporters, numbers[: len(sellers)] * size)
    keys += _along(flows.importers, numbers[len(sellers) :])
    keys = keys.ravel()
    values = flows.amounts.values.ravel()
    width = flows.amounts.values.shape[1]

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
    return _Cube(periods, areas, cube)


def _grids(cube: _Cube, with_world: bool) -> dict[Period | None, Grid]:
    """A grid for each period, earliest first, without the totals."""
    kept = [at for at, area in enumerate(cube.areas) if not is_total(area) and (with_world or not is_world(area))]
    labels = tuple(str(cube.areas[at]) for at in kept)
    order = sorted(range(len(cube.periods)), key=lambda at: cube.periods[at] or Period(0, 0))
    return {cube.periods[at]: Grid(labels, labels, cube.values[at][np.ix_(kept, kept)]) for at in order}


def read_flows_with_scale(path: Path, options: ReadOptions = NO_OPTIONS, *, with_world: bool = False) -> TradeFlows:
    """As `read_flows`, for a caller that will set the figures beside those of another file."""

    def shape(block: Block) -> TradeFlows:
        block = plain_table(block, options.decimal, by_product=False)
        if find_columns(block, "exporter") and find_columns(block, "importer"):
            block = _over_products(block, options.decimal)
            flows = _long(block, options.decimal)
        else:
            flows = _matrix(block, options.decimal)
        grids = _grids(_cube(flows, options, block), with_world)
        options.tell(path, block.choices)
        return TradeFlows(grids, flows.amounts.power)

    return read_tables(path, options, shape)[0][0]


def read_flows(path: Path, options: ReadOptions = NO_OPTIONS, *, with_world: bool = False) -> dict[Period | None, Grid]:
    """Exporter by importer for each period, earliest first, or under None if the file names no period.

    Every grid has the same areas on both sides, and NaN for a pair that the file lacks. Totals are left
    out, and so is World unless `with_world`. Other areas that are no country, such as ROW, keep their label.
    All figures are in the scale of the first.
    """
    return read_flows_with_scale(path, options, with_world=with_world).grids
