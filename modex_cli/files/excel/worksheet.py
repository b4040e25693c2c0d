"""Tables laid out on one sheet."""

import math
import re
import textwrap
from collections.abc import Sequence
from itertools import groupby, zip_longest
from typing import Any

from openpyxl.utils import get_column_letter

from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.output import DATA_SHEET, Cell, Table, show_cell
from modex_cli.files.excel.cells import SheetRows, Style
from modex_cli.files.markup import markup_safe

# Excel's limits.
_MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767

_NARROWEST, _WIDEST = 9, 90  # characters
_NARROWEST_IN_GROUP = 11
_LINE_HEIGHT = 15  # points
_PORTRAIT = 110  # characters across an upright page


def _has_too_long_text(table: Table) -> bool:
    for row in table.rows:
        for value in row:
            if isinstance(value, str) and len(value) > 1000 and len(markup_safe(value)) > _LONGEST_TEXT:
                return True
    return False


def check_fits(tables: Sequence[Table]) -> None:
    """Refuse tables that are past Excel's limits for the one sheet that they share."""
    rows = sum(len(table.rows) + len(table.notes) + 5 for table in tables)
    for table in tables:
        if _has_too_long_text(table) or rows > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise ModexError(
                f"The table {quoted(table.title)} is too large for a worksheet. Write it to .csv or .json."
            )


def _styles(table: Table, wrapped: bool) -> list[Style]:
    """Each column's style. Text goes left, with a margin where it would touch the numbers before it."""
    styles = []
    after_numbers = False
    for position, column in enumerate(table.columns):
        is_text = any(isinstance(row[position], str) for row in table.rows)
        indent = 1 if is_text and after_numbers else 0
        styles.append(Style("body", "left" if is_text else "right", indent, wrapped, column.decimals))
        after_numbers = not is_text
    return styles


def _widths(table: Table) -> list[int]:
    widths = []
    for position, column in enumerate(table.columns):
        texts = [show_cell(row[position], column.decimals) for row in table.rows]
        longest = max(map(len, [*texts, *column.label.split(), column.label[:16]]))
        narrowest = _NARROWEST_IN_GROUP if column.group else _NARROWEST
        widths.append(min(max(longest + 3, narrowest), _WIDEST))
    return widths


def _add_groups(rows: SheetRows, table: Table, widths: Sequence[int]) -> None:
    """Add the row of headings that each span a group of columns."""
    texts: list[str] = []
    lines = 1
    row = rows.count + 1
    for group, members in groupby(column.group for column in table.columns):
        first = len(texts)
        stop = first + len(list(members))
        texts += [group, *[""] * (stop - first - 1)]
        if stop > first + 1:
            rows.sheet.merged_cells.add(f"{get_column_letter(first + 1)}{row}:{get_column_letter(stop)}{row}")
        lines = max(lines, len(textwrap.wrap(group, sum(widths[first:stop]) - 2)))
    # A merged cell does not make its row grow.
    rows.add(texts, [Style("heading", "center")] * len(texts), _LINE_HEIGHT * lines)


def _lines_needed(values: Sequence[Cell], widths: Sequence[int]) -> int:
    """The lines that a row's wrapped text takes, up to Excel's 27. Not every program makes a row grow by itself."""
    texts = [(value, width) for value, width in zip(values, widths, strict=False) if isinstance(value, str)]
    return min(max((len(textwrap.wrap(text, width - 2)) for text, width in texts), default=1), 27)


def _add_headings(rows: SheetRows, table: Table, styles: Sequence[Style], widths: Sequence[int]) -> None:
    if any(column.group for column in table.columns):
        _add_groups(rows, table, widths)
    rows.add([column.label for column in table.columns], [style._replace(role="heading") for style in styles])


def _add_body(rows: SheetRows, table: Table, styles: Sequence[Style], widths: Sequence[int]) -> None:
    # In a column of both numbers and text, each is best aligned as a spreadsheet does by itself.
    styles = [style if style.wrapped or style.indent else style._replace(side="") for style in styles]
    for values in table.rows:
        lines = _lines_needed(values, widths) if _WIDEST in widths else 1
        rows.add(values, styles, _LINE_HEIGHT * lines if lines > 1 else 0)


def _add_table(rows: SheetRows, table: Table, widths: Sequence[int]) -> None:
    styles = _styles(table, wrapped=_WIDEST in widths)
    if table.title:
        rows.add([table.title], [Style("title")])
    if table.rows or not table.title:
        _add_headings(rows, table, styles, widths)
    _add_body(rows, table, styles, widths)
    if table.notes and table.rows:
        rows.add()  # so that sorting and filtering stop above the notes
    note_width = min(max(sum(widths), _WIDEST), 140)
    for note in table.notes:
        for line in textwrap.wrap(note, note_width):
            rows.add([line], [Style("note")])


def _set_up(sheet: Any, tables: Sequence[Table], widths: Sequence[int]) -> None:
    """Set the sheet's column widths and printing and, if it has a single table, its frozen headings and filter."""
    for position, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(position)].width = width
    table = tables[0]
    if len(tables) == 1 and table.rows:
        headings = 1 + bool(table.title) + any(column.group for column in table.columns)
        frozen = table.stubs if sum(widths[: table.stubs]) < _WIDEST else 0
        sheet.freeze_panes = f"{get_column_letter(frozen + 1)}{headings + 1}"
        sheet.print_title_rows = f"1:{headings}"
        if frozen:
            sheet.print_title_cols = f"A:{get_column_letter(frozen)}"
        if len(table.rows) > 30:
            sheet.auto_filter.ref = f"A{headings}:{get_column_letter(len(widths))}{headings + len(table.rows)}"
    sheet.page_setup.orientation = "landscape" if sum(widths) > _PORTRAIT else "portrait"
    sheet.page_setup.fitToHeight = 0  # as many pages as it takes
    sheet.page_setup.fitToWidth = math.ceil(sum(widths) / 200)
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _bare(table: Table) -> Table:
    columns = [column._replace(heading=None, group="") for column in table.columns]
    return table._replace(title="", columns=columns, notes=())


def _with_numeric_years(table: Table) -> Table:
    """The table with its column of years as numbers, so that they sort, filter and are looked up as such."""
    for step, column in enumerate(table.columns):
        if column.key == "period" and all(re.fullmatch("[1-9][0-9]{3}", str(row[step])) for row in table.rows):
            return table._replace(rows=[[*row[:step], int(str(row[step])), *row[step + 1 :]] for row in table.rows])
    return table


def lay_out(sheet: Any, tables: Sequence[Table]) -> bytearray:
    """Set the sheet up, and give the XML of its rows: one table below the other, each between its title and notes."""
    tables = [_bare(table) if table.sheet == DATA_SHEET else table.for_people() for table in tables]
    tables = list(map(_with_numeric_years, tables))
    widths = [max(by_table) for by_table in zip_longest(*map(_widths, tables), fillvalue=0)]
    _set_up(sheet, tables, widths)
    rows = SheetRows(sheet)
    for table in tables:
        if rows.count:
            rows.add()
        _add_table(rows, table, widths)
    return rows.xml
