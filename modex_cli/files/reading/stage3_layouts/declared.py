"""Layouts from columns that a publisher names, so that nothing is guessed."""

from collections.abc import Sequence

from modex_cli.files.reading.cells.countries import read_countries
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.heading_rows import tier_dimension
from modex_cli.files.reading.stage3_layouts.time_series import Layout


def declared(block: Block, role: str, *headings: str, names: str = "") -> list[Dimension]:
    """The first of these columns that the table has, as a list of one dimension with this role. Empty if it has none.

    `names` is the heading of the column that explains its codes.
    """
    if (column := block.find(*headings)) is None:
        return []
    dimension = column_dimension(block, column)
    dimension.role = role
    beside = block.find(names) if names else None
    if beside is not None and beside != column:
        dimension.names = dict(zip(dimension.labels, block.column(beside), strict=True))
    if role == "country":
        as_iso(dimension)
    elif role != "period":
        dimension.settle(())
    return [dimension]


def as_iso(countries: Dimension) -> None:
    """Turn the labels into ISO3 codes. None is read as one of MODEX's own codes, which no publisher uses."""
    countries.labels = read_countries(countries.labels, countries.place, (), iso=True)


def periods_across(block: Block, dimensions: Sequence[Dimension]) -> Layout:
    """The layout of a table with these dimensions down its side, and a column for each period."""
    values = [column for column, heading in enumerate(block.header.cells) if is_time(heading) or heading[:1].isdigit()]
    if not values:
        raise NoTableError(f"{block.header_place}: no column is headed by a period.")
    return Layout(tier_dimension(block, block.header, values, spans=False), list(dimensions), values)
