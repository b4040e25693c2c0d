"""Which columns of a table of time series hold values, and which hold labels."""

import re
from typing import NamedTuple

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import looks_numeric
from modex_cli.core.scales import holds_powers, stated_power
from modex_cli.core.totals import is_total
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import MEASURES, MONTHS, WHOLE_YEAR, role_of
from modex_cli.files.reading.cells.quarters import are_quarters
from modex_cli.files.reading.cells.text import figure_share, is_figure, is_missing, sample
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block, Tier

_WITH_DECIMALS = re.compile(r"\W?[0-9]+[.,][0-9]")  # 1.5, -1,5 or $1.5
_PADDED_CODE = re.compile("0[0-9]+")
# Headings of these roles may also name a variable: beside `services`, `goods` is one and not a list of codes.
_DOUBTFUL_ROLES = ("good", "qualifier", "period")


class _Position(NamedTuple):
    """Where a column stands, in a table whose periods run down."""

    after_periods: bool
    after_values: bool  # a column of values stands to its left
    before_value_heading: bool  # a column headed `value` stands to its right


def _present(cells: list[str]) -> list[str]:
    """A sample of the distinct cells that are not missing."""
    return [cell for cell in sample(cells) if not is_missing(cell)]


def _mostly_decimals(cells: list[str]) -> bool:
    return 2 * sum(bool(_WITH_DECIMALS.match(cell)) for cell in cells) > len(cells)


def _is_variable_despite_heading(block: Block, column: int, time_column: int) -> bool:
    """Whether a column with a heading such as `goods` or `scale` holds a variable's figures, and not codes."""
    heading = block.header.cells[column]
    distinct = _present(block.column(column))
    if holds_powers(heading) and all(stated_power(heading, cell) is not None for cell in distinct):
        return False  # the scale of each row's figures
    varies_by_period = len(distinct) > 1 and len(set(block.column(time_column))) == len(block.rows)
    return figure_share(distinct) >= 0.5 and (_mostly_decimals(distinct) or varies_by_period)


def _are_mistyped_values(heading: str, distinct: list[str], after_values: bool) -> bool:
    """Whether cells that are mostly no figures were meant as values. If so, they must not pass for labels."""
    is_symbol = find_country(heading) is not None or (heading.isupper() and len(heading) < 4)
    has_figures = any(is_figure(cell.strip("€$£¥")) for cell in distinct)
    return _mostly_decimals(distinct) or is_symbol or (has_figures and after_values)


def _cells_are_values(heading: str, cells: list[str], position: _Position) -> bool:
    """Whether a column holds values, where its heading has no role that would tell."""
    distinct = _present(cells)
    if position.before_value_heading and not any("." in cell or "," in cell for cell in distinct):
        return False  # codes, since the values have a column of their own
    if figure_share(distinct) >= 0.5:
        return position.after_values or not any(map(_PADDED_CODE.fullmatch, set(cells)))
    if position.before_value_heading or not position.after_periods:
        return False
    return _are_mistyped_values(heading, distinct, position.after_values)


def _holds_values(block: Block, column: int, time_column: int, position: _Position) -> bool:
    """Whether a column holds values and not labels, in a table whose periods run down."""
    heading = block.header.cells[column]
    role = role_of(heading)
    if role == "value" or name_key(heading) in MEASURES or block.heads_figures_of_country(column):
        return True
    if not role:
        return _cells_are_values(heading, block.column(column), position)
    may_be_variable = role in _DOUBTFUL_ROLES and position.after_periods and not position.before_value_heading
    return may_be_variable and _is_variable_despite_heading(block, column, time_column)


def _sort_columns(block: Block, columns: list[int], time_column: int) -> tuple[list[int], list[int]]:
    """These columns as two lists: those that hold values, and those that hold labels."""
    headed_value = [column for column in columns if role_of(block.header.cells[column]) == "value"]
    values: list[int] = []
    stubs: list[int] = []
    for column in columns:
        if column in headed_value[1:] and not any(block.column(column)):
            continue  # a column of values may have an empty twin, meant for labels
        position = _Position(
            after_periods=column > time_column,
            after_values=bool(values),
            before_value_heading=bool(headed_value) and column < headed_value[0],
        )
        if _holds_values(block, column, time_column, position):
            values.append(column)
        else:
            stubs.append(column)
    return values, stubs


def columns_beside_periods(block: Block, times: list[int]) -> tuple[list[int], list[int]]:
    """The columns of values and those of labels, in a table whose periods run down the columns `times`."""
    columns = [column for column in block.used_columns() if column not in times]
    values, stubs = _sort_columns(block, columns, times[0])
    if values:
        return values, stubs
    if stubs and stubs[-1] > times[0] and not role_of(block.header.cells[stubs[-1]]):
        return stubs[-1:], stubs[:-1]  # the last is read as values, so that its first faulty cell is named
    raise NoTableError(f"{block.header_place}: no column holds figures.")


def _has_figures(cells: list[str]) -> bool:
    return figure_share(cells) >= 0.5 and not all(map(is_missing, cells))


def _may_be_mistyped_period(heading: str, has_figures: bool) -> bool:
    return looks_numeric(heading) or (has_figures and re.search("[0-9]{3}", heading) is not None)


def columns_under_periods(block: Block, periods: Tier, dated: list[int], spans: bool) -> tuple[list[int], list[int]]:
    """The columns of values and those of labels, in a table whose `periods` run across and head the `dated` columns.

    With `spans`, a period also heads the columns with blank headings after it.
    """
    first, last = dated[0], dated[-1]
    values = []
    stubs = []
    for column in block.used_columns():
        heading = periods.cells[column]
        if is_time(heading) or (spans and column > first and not heading):
            values.append(column)
            continue
        has_figures = not role_of(heading) and _has_figures(block.column(column))
        if column >= first - 1 and _may_be_mistyped_period(heading, has_figures):
            values.append(column)  # its heading is refused later
        elif column < first or not has_figures:
            stubs.append(column)
        elif not heading:
            raise block.unheaded(column)
        elif column < last:
            values.append(column)
        else:
            block.notes.append(f"{block.column_name(column)}, which is not a period")
    return values, stubs


def without_months(block: Block, values: list[int]) -> list[int]:
    """The columns of values that no month heads. A table of nothing but months is refused."""
    headings = block.header.cells
    months = [column for column in values if name_key(headings[column]) in MONTHS]
    if not months or (len(months) == 1 and len(headings[months[0]]) <= 3):  # MAR alone is Morocco
        return values
    if len(months) == len(values):
        raise ModexError(f"{block.heading_place(months[0])}: only years and quarters can be used, not months.")
    block.notes.append(f"the monthly columns {headings[months[0]]} to {headings[months[-1]]}")
    return [column for column in values if column not in months]


def without_whole_years(block: Block, values: list[int]) -> list[int]:
    """The columns of values, without that of the year's total or average if the others are its four quarters."""
    headings = block.header.cells
    yearly = [column for column in values if name_key(headings[column]) in WHOLE_YEAR or is_total(headings[column])]
    if len(yearly) != 1:
        return values
    others = [column for column in values if column not in yearly]
    if len(others) != 4 or not are_quarters([headings[column] for column in others]):
        return values
    block.notes.append(f"{block.column_name(yearly[0])}, which is not a quarter")
    return others
