"""Where a table of time series keeps its periods, labels and values.

A tier is one row of headings, and a stub is a column of labels.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from modex_cli.core.errors import listing, quoted
from modex_cli.files.reading.cells.countries import holds_countries
from modex_cli.files.reading.cells.dates import is_time, is_time_in_figures, join_quarters
from modex_cli.files.reading.cells.headings import role_of
from modex_cli.files.reading.cells.text import is_figure
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, label_dimensions
from modex_cli.files.reading.stage3_layouts.heading_rows import (
    holds_quarters,
    holds_units,
    interpret,
    split_periods,
    take_tiers,
    tier_dimension,
    upper_tiers,
)
from modex_cli.files.reading.stage3_layouts.note_rows import NoteRow, note_dimensions, take_note_rows
from modex_cli.files.reading.stage3_layouts.period_columns import (
    row_periods,
    spell_out_periods,
    time_columns,
    time_share,
    unnamed_time_column,
)
from modex_cli.files.reading.stage3_layouts.value_columns import (
    columns_beside_periods,
    columns_under_periods,
    without_months,
    without_whole_years,
)


class Layout(NamedTuple):
    """Where a table has its values, and the period and other labels that go with each."""

    time: Dimension
    dimensions: list[Dimension]
    values: list[int]  # the columns


def _with_headings(
    block: Block,
    tiers: list[Tier],
    values: list[int],
    dimensions: list[Dimension],
    expected: Collection[str],
    notes: Sequence[NoteRow] = (),
) -> list[Dimension]:
    """`dimensions` and those that the rows of headings and of notes add."""
    labelled = [tier for tier in tiers if any(tier.cells[column] for column in values)]
    for tier in labelled:
        spans = tier is not labelled[-1] or tier in block.above or bool(notes)
        heading = tier_dimension(block, tier, values, spans=spans)
        is_caption = tier in block.above and len(set(heading.labels)) == 1
        for dimension in interpret(heading, dimensions, alone=len(labelled) == 1 and not is_caption):
            dimension.settle(expected)
            dimensions.append(dimension)
    lowest_heading = max((tier.line for tier in labelled), default=0)
    for dimension in note_dimensions(block, notes, values, dimensions, lowest_heading):
        dimension.settle(expected)
        dimensions.append(dimension)
    return dimensions


def _refuse_unheaded(block: Block, values: list[int], tiers: list[Tier]) -> None:
    for column in values:
        if not any(tier.cells[column] for tier in tiers):
            raise block.unheaded(column)


def _down(block: Block, tiers: list[Tier], notes: list[NoteRow], times: list[int], expected: Collection[str]) -> Layout:
    """The layout of a table in which each row has its own period, in the columns `times`."""
    values, stubs = columns_beside_periods(block, times)
    left_of_values = [column for column in stubs + times if column < values[0]]
    tiers = upper_tiers(block, left_of_values, values) + tiers
    _refuse_unheaded(block, values, tiers + [note.tier for note in notes])
    values = without_whole_years(block, without_months(block, values))
    time = row_periods(block, times)
    dimensions = label_dimensions(block, stubs, values, time, expected)
    if len(tiers) > 1 and holds_units(tiers[-1], tiers[-2], values):
        notes = [NoteRow("unit", "qualifier", tiers.pop()), *notes]
    return Layout(time, _with_headings(block, tiers, values, dimensions, expected, notes), values)


def _periods_span_columns(block: Block, tiers: list[Tier], periods: Tier, first: int) -> bool:
    """Whether a period may head several columns, as a year does over its quarters. The periods start at `first`."""
    if any(tier.line > periods.line and tier.cells[-1] for tier in tiers):
        return True
    return any(tier.cells[-1] and holds_quarters(tier.cells[first:]) for tier in tiers + block.above[:1])


def _take_quarters(time: Dimension, tiers: list[Tier], values: list[int]) -> list[Tier]:
    """Join any row of quarters to the years in `time`, and return the other rows of headings."""
    others = []
    for tier in tiers:
        cells = [tier.cells[column] for column in values]
        if holds_quarters(cells):
            time.labels = join_quarters(time.labels, cells)
        else:
            others.append(tier)
    return others


def _across(block: Block, tiers: list[Tier], periods: Tier, expected: Collection[str]) -> Layout:
    """The layout of a table in which each column has its own period."""
    dated = [column for column, cell in enumerate(periods.cells) if is_time(cell)]
    first = dated[0]
    spans = _periods_span_columns(block, tiers, periods, first)
    values, stubs = columns_under_periods(block, periods, dated, spans)
    time = tier_dimension(block, periods, values, spans=spans)
    dimensions = label_dimensions(block, stubs, values, time, expected)
    tiers = upper_tiers(block, [column for column in stubs if column < first], values) + tiers
    others = [tier for tier in _take_quarters(time, tiers, values) if tier is not periods]
    rows_name_variables = any(dimension.role == "variable" for dimension in dimensions)
    if rows_name_variables and len(set(time.labels)) == len(values):
        # The periods tell the columns apart, so headings such as History and Forecast must not cut a series in two.
        others = [tier for tier in others if len(set(tier.cells[first:]) - {""}) < 2]
    return Layout(time, _with_headings(block, others, values, dimensions, expected), values)


def _lists_periods(tier: Tier, block: Block) -> bool:
    """Whether a row of headings gives the columns their periods."""
    count = sum(map(is_time, tier.cells))
    if count == 0 or (count == 1 and not any(map(is_time_in_figures, tier.cells))):
        return False
    corner = tier.cells[0]
    if tier in block.above:  # unlike the title `Base year,1979`
        may_be_header = not corner or bool(role_of(corner))
        return count > 1 and may_be_header and not is_time(block.rows[0][0])
    if count == 1 and corner and not any(map(role_of, tier.cells)):  # unlike a sheet of settings
        return holds_countries(block.column(0)) or len(tier.cells) > 2
    return 2 * count >= sum(map(is_figure, tier.cells))


def _headed_as_periods(block: Block, tiers: list[Tier], columns: list[int]) -> list[int]:
    """Those of the columns that have a heading such as `year` in any of the tiers."""
    headed = [column for column in columns if any(role_of(tier.cells[column]) == "period" for tier in tiers)]
    return [column for column in headed if not block.heads_figures_of_country(column)]


def _merged_header(block: Block, tiers: list[Tier], period_columns: list[int]) -> Tier:
    """One heading for each column: its lowest or, for the `period_columns`, the lowest that is a word such as year."""
    headings = []
    for column in range(len(block.header.cells)):
        upwards = [tier.cells[column] for tier in reversed(tiers) if tier.cells[column]]
        if column in period_columns:
            upwards = [cell for cell in upwards if role_of(cell) == "period"]
        headings.append(upwards[0] if upwards else "")
    return Tier(headings, block.header.line)


def _no_periods(block: Block) -> NoTableError:
    found = listing((quoted(heading) for heading in block.header.cells if heading), 6)
    return NoTableError(
        f"{block.header_place}: no periods found. Give a column headed year or period, "
        f"or columns headed 1985, 1986 or 2012Q1, 2012Q2. The headings here are {found}."
    )


def find_layout(block: Block, expected: Collection[str]) -> Layout:
    """Work out a table's layout from its headings and cells. `expected` are the ISO3 codes that the caller expects.

    Rows of notes and further headings are taken out of the block, which is left with a single row of headings.
    """
    columns = block.used_columns()
    notes = take_note_rows(block, columns[0])
    spell_out_periods(block, columns[0])
    tiers = take_tiers(block, columns[0])
    named = _headed_as_periods(block, tiers, columns)
    is_plain_header = len(tiers) == 1 and not any(map(is_time, tiers[0].cells))
    if is_plain_header and not named and not unnamed_time_column(block, columns):
        tiers = split_periods(tiers[0])

    periods = next((tier for tier in tiers + block.above[:1] if _lists_periods(tier, block)), None)
    if periods and not any(time_share(block, column) >= 0.5 for column in named):
        block.header = _merged_header(block, tiers, [])
        return _across(block, tiers, periods, expected)

    times = time_columns(block, columns, named)
    block.header = _merged_header(block, tiers, named)
    if times:
        return _down(block, tiers, notes, times, expected)
    if periods:
        return _across(block, tiers, periods, expected)
    raise _no_periods(block)
