"""Where a table of time series keeps its periods, labels and values."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.numbers import looks_numeric
from modex_cli.core.scales import holds_powers, stated_power
from modex_cli.core.totals import is_total
from modex_cli.files.reading.cells.countries import holds_countries
from modex_cli.files.reading.cells.dates import is_time, is_time_in_figures, join_quarters
from modex_cli.files.reading.cells.headings import MEASURES, MONTHS, WHOLE_YEAR, role_of
from modex_cli.files.reading.cells.quarters import are_quarters
from modex_cli.files.reading.cells.text import figure_share, is_figure, is_missing, sample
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

_WITH_DECIMALS = re.compile(r"\W?[0-9]+[.,][0-9]")
_PADDED_CODE = re.compile("0[0-9]+")


class Layout(NamedTuple):
    time: Dimension
    dimensions: list[Dimension]
    values: list[int]  # the columns


def _holds_values(block: Block, column: int, times: list[int], after_values: bool, before_named: bool) -> bool:
    """Whether a column holds values and not labels, in a table whose periods are in the columns `times`.

    `after_values` says that a column of values stands to its left, and `before_named` that one headed `value` follows.
    """
    heading = block.header.cells[column]
    role = role_of(heading)
    if role == "value" or name_key(heading) in MEASURES or block.heads_figures_of_country(column):
        return True
    # Beside `services`, a column headed `goods` is a variable and not a list of codes.
    if role and (role not in ("good", "qualifier", "period") or column < times[0] or before_named):
        return False
    cells = block.column(column)
    distinct = [cell for cell in sample(cells) if not is_missing(cell)]
    has_decimals = 2 * sum(bool(_WITH_DECIMALS.match(cell)) for cell in distinct) > len(distinct)
    if role and holds_powers(heading) and all(stated_power(heading, cell) is not None for cell in distinct):
        return False  # the scale of each row's figures
    if role:
        varies_by_period = len(distinct) > 1 and len(set(block.column(times[0]))) == len(cells)
        return figure_share(distinct) >= 0.5 and (has_decimals or varies_by_period)
    if before_named and not any("." in cell or "," in cell for cell in distinct):
        return False  # codes, since the values have a column of their own
    if figure_share(distinct) >= 0.5:
        return after_values or not any(map(_PADDED_CODE.fullmatch, set(cells)))
    # A column of mostly mistyped values must not pass for labels.
    is_symbol = find_country(heading) is not None or (heading.isupper() and len(heading) < 4)
    has_figures = any(is_figure(cell.strip("€$£¥")) for cell in distinct)
    return column > times[0] and not before_named and (has_decimals or is_symbol or (has_figures and after_values))


def _without_months(block: Block, values: list[int]) -> list[int]:
    headings = block.header.cells
    months = [column for column in values if name_key(headings[column]) in MONTHS]
    if len(months) < 2 and not (months and len(headings[months[0]]) > 3):  # MAR alone is Morocco
        return values
    if len(months) == len(values):
        raise ModexError(f"{block.heading_place(months[0])}: only years and quarters can be used, not months.")
    block.notes.append(f"the monthly columns {headings[months[0]]} to {headings[months[-1]]}")
    return [column for column in values if column not in months]


def _without_whole_years(block: Block, values: list[int]) -> list[int]:
    """The columns of the four quarters, without that of the year's total or average beside them."""
    headings = block.header.cells
    yearly = [column for column in values if name_key(headings[column]) in WHOLE_YEAR or is_total(headings[column])]
    others = [column for column in values if column not in yearly] if len(yearly) == 1 else []
    if len(others) != 4 or not are_quarters([headings[column] for column in others]):
        return values
    block.notes.append(f"{block.column_name(yearly[0])}, which is not a quarter")
    return others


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


def _down(block: Block, tiers: list[Tier], notes: list[NoteRow], times: list[int], expected: Collection[str]) -> Layout:
    """Each row has its own period."""
    headings = block.header.cells
    columns = [column for column in block.used_columns() if column not in times]
    # A column of values may have an empty twin, meant for labels.
    named = [column for column in columns if role_of(headings[column]) == "value"]
    columns = [column for column in columns if column not in named[1:] or any(block.column(column))]
    named_value = named[0] if named else -1
    values: list[int] = []
    for column in columns:
        if _holds_values(block, column, times, bool(values), column < named_value):
            values.append(column)
    stubs = sorted(set(columns) - set(values))
    if not values and stubs and stubs[-1] > times[0] and not role_of(headings[stubs[-1]]):
        values = [stubs.pop()]  # so that its first faulty cell is named
    if not values:
        raise NoTableError(f"{block.header_place}: no column holds figures.")
    tiers = upper_tiers(block, [c for c in stubs + times if c < values[0]], values) + tiers
    for column in values:
        if not any(tier.cells[column] for tier in [*tiers, *(note.tier for note in notes)]):
            raise block.unheaded(column)
    values = _without_whole_years(block, _without_months(block, values))
    time = row_periods(block, times)
    dimensions = label_dimensions(block, stubs, values, time, expected)
    if len(tiers) > 1 and holds_units(tiers[-1], tiers[-2], values):
        notes = [NoteRow("unit", "qualifier", tiers.pop()), *notes]
    return Layout(time, _with_headings(block, tiers, values, dimensions, expected, notes), values)


def _has_figures(cells: list[str]) -> bool:
    return figure_share(cells) >= 0.5 and not all(map(is_missing, cells))


def _periods_span_columns(block: Block, tiers: list[Tier], periods: Tier, first: int) -> bool:
    """Whether a period may head several columns, as a year does over its quarters. The periods start at `first`."""
    if any(tier.line > periods.line and tier.cells[-1] for tier in tiers):
        return True
    return any(tier.cells[-1] and holds_quarters(tier.cells[first:]) for tier in tiers + block.above[:1])


def _values_and_stubs(block: Block, periods: Tier, timely: list[int], spans: bool) -> tuple[list[int], list[int]]:
    """The columns of values and those of labels. `timely` are the columns that a period heads."""
    first = timely[0]
    values, stubs = [], []
    for column in block.used_columns():
        heading = periods.cells[column]
        if is_time(heading) or (spans and column > first and not heading):
            values.append(column)
            continue
        has_figures = not role_of(heading) and _has_figures(block.column(column))
        if column >= first - 1 and (looks_numeric(heading) or (has_figures and re.search("[0-9]{3}", heading))):
            values.append(column)  # a mistyped period, which is refused later
        elif column > first and has_figures:
            if not heading:
                raise block.unheaded(column)
            if column < timely[-1]:
                values.append(column)
            else:
                block.notes.append(f"{block.column_name(column)}, which is not a period")
        else:
            stubs.append(column)
    return values, stubs


def _across(block: Block, tiers: list[Tier], periods: Tier, expected: Collection[str]) -> Layout:
    """The layout of a table in which each column has its own period."""
    timely = [column for column, cell in enumerate(periods.cells) if is_time(cell)]
    first = timely[0]
    spans = _periods_span_columns(block, tiers, periods, first)
    values, stubs = _values_and_stubs(block, periods, timely, spans)
    time = tier_dimension(block, periods, values, spans=spans)
    dimensions = label_dimensions(block, stubs, values, time, expected)
    others = []
    for tier in upper_tiers(block, [column for column in stubs if column < first], values) + tiers:
        cells = [tier.cells[column] for column in values]
        if holds_quarters(cells):
            time.labels = join_quarters(time.labels, cells)
        elif tier is not periods:
            others.append(tier)
    if len(set(time.labels)) == len(values) and any(each.role == "variable" for each in dimensions):
        others = [tier for tier in others if len(set(filter(None, tier.cells[first:]))) < 2]  # History, Forecast
    return Layout(time, _with_headings(block, others, values, dimensions, expected), values)


def find_layout(block: Block, expected: Collection[str]) -> Layout:
    columns = block.used_columns()
    notes = take_note_rows(block, columns[0])
    spell_out_periods(block, columns[0])
    tiers = take_tiers(block, columns[0])
    stacks = [[tier.cells[column] for tier in reversed(tiers)] for column in range(len(block.header.cells))]
    named = [column for column in columns if "period" in map(role_of, stacks[column])]
    named = [column for column in named if not block.heads_figures_of_country(column)]
    if len(tiers) == 1 and not named and not any(map(is_time, tiers[0].cells)):
        tiers = tiers if unnamed_time_column(block, columns) else split_periods(tiers[0])
    periods = next((tier for tier in tiers + block.above[:1] if _lists_periods(tier, block)), None)
    is_down = any(time_share(block, column) >= 0.5 for column in named) or periods is None
    times = time_columns(block, columns, named) if is_down else []
    headings = [
        next(filter(lambda cell: role_of(cell) == "period" if column in named and is_down else cell, stack), "")
        for column, stack in enumerate(stacks)
    ]
    block.header = Tier(headings, block.header.line)
    if times:
        return _down(block, tiers, notes, times, expected)
    if periods:
        return _across(block, tiers, periods, expected)
    found = listing((quoted(heading) for heading in headings if heading), 6)
    raise NoTableError(
        f"{block.header_place}: no periods found. Give a column headed year or period, "
        f"or columns headed 1985, 1986 or 2012Q1, 2012Q2. The headings here are {found}."
    )


def _lists_periods(tier: Tier, block: Block) -> bool:
    times = sum(map(is_time, tier.cells))
    if times == 1 and not any(map(is_time_in_figures, tier.cells)):
        return False
    if tier in block.above:  # unlike the title `Base year,1979`
        return times > 1 and not is_time(block.rows[0][0]) and (not tier.cells[0] or bool(role_of(tier.cells[0])))
    if times == 1 and tier.cells[0] and not any(map(role_of, tier.cells)):  # unlike a sheet of settings
        return holds_countries(block.column(0)) or len(tier.cells) > 2
    return 2 * times >= sum(map(is_figure, tier.cells)) and times > 0
