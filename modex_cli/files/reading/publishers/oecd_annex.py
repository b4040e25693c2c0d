"""The workbooks of the statistical annex to the OECD's Economic Outlook: one table to a sheet."""

import re

from modex_cli.core.countries import find_country
from modex_cli.files.reading.cells.dates import cell_period, is_time
from modex_cli.files.reading.publishers.publisher import Publisher, by_code
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.declared import as_iso, periods_across
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.time_series import Layout

_TITLE = re.compile(r"Annex Table [0-9]+\.\s+(.+)")
_FOOTNOTE_MARKS = re.compile(r" *[¹²³\u2070-\u2079][¹²³\u2070-\u2079, ]*$")  # raised numbers after a label
_SERIES = {
    "Real GDP": "gdp_real, growth",
    "GDP deflators": "gdp_deflator, growth",
    "Unit labour costs": "ulc_index, unit labour costs, growth",
}


def _areas(block: Block) -> Dimension:
    """The first column, as countries. A sheet without countries, or with several rows for one, is refused."""
    areas = column_dimension(block, 0)
    areas.role = "country"
    areas.labels = [_FOOTNOTE_MARKS.sub("", label) for label in areas.labels]
    if not any(map(find_country, areas.labels)) or len(set(areas.labels)) < len(areas.labels):
        raise NoTableError(f"{block.sheet.source} is not a table of one series by country.")
    as_iso(areas)
    return areas


def _year_columns(headings: list[str]) -> list[int]:
    """The first column of each year."""
    return [column for column, heading in enumerate(headings) if is_time(heading) and heading not in headings[:column]]


def _keep_only_years(block: Block, years: list[int]) -> None:
    """Take the heading off every other column. The first year that comes twice is the first of the forecast."""
    headings = block.header.cells
    repeated = [cell_period(heading) for column, heading in enumerate(headings) if column not in years]
    block.last_outturn = next((year - 1 for year in repeated if year), None)
    block.notes.append("the average and the fourth quarters")
    headings[:] = [heading if column in years else "" for column, heading in enumerate(headings)]


def _layout(block: Block) -> Layout:
    """The layout of one table: an average, the years, and then the forecast years again for the fourth quarter."""
    while sum(map(is_time, block.header.cells)) < 2 and len(block.rows) > 1:  # a page number made the title look wide
        block.header = block.take_tier()
    years = _year_columns(block.header.cells)
    block.keep([any(row[column] for column in years) and bool(row[0]) for row in block.rows])
    areas = _areas(block)
    _keep_only_years(block, years)
    title = _TITLE.sub(r"\1", block.sheet.rows[0][0])
    return periods_across(block, [Dimension("", "variable", [title] * len(block.rows), areas.place), areas])


PUBLISHER = Publisher(
    "OECD Economic Outlook, statistical annex",
    lambda block: _TITLE.match(block.sheet.rows[0][0]) is not None,
    by_code(_SERIES),
    layout=_layout,
)
