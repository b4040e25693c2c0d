"""Tables on one sheet: numbers at full precision, and text that stays text."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.output import DATA_SHEET, Cell, Column, Table, show_cell
from modex_cli.files.markup import markup_safe

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767  # Excel's limits
_NARROWEST, _WIDEST = 9, 90  # characters
_LINE_HEIGHT = 15  # points
_TITLE, _BOLD, _NOTE = Font("Calibri", 13, b=True), Font("Calibri", 11, b=True), Font("Calibri", 10, color="555555")
_FILL, _RULE = PatternFill("solid", fgColor="E4EDF5"), Border(bottom=Side("thin", color="777777"))
_PORTRAIT = 110  # characters across an upright page
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x001B_ as a control character

Row = list[Any]


def check_fits(tables: Sequence[Table]) -> None:
    rows = sum(len(table.rows) + len(table.notes) + 5 for table in tables)
    for table in tables:
        texts = (value for row in table.rows for value in row if isinstance(value, str) and len(value) > 1000)
        too_long = any(len(markup_safe(text)) > _LONGEST_TEXT for text in texts)
        if too_long or rows > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise ModexError(
                f"The table {quoted(table.title)} is too large for a worksheet. Write it to .csv or .json."
            )


def _text(sheet: Any, value: str, font: Font | None = None) -> Any:
    text = _EXCEL_ESCAPE.sub("_x005F_", markup_safe(value))
    cell = WriteOnlyCell(sheet, text or None)
    if text:
        cell.data_type = "s"  # or =1+1 would be a formula, and #N/A an error
        if not text[0].isalpha():
            cell.quotePrefix = True  # it stays text when the user edits it
    if font:
        cell.font = font
    return cell


def _number(sheet: Any, value: float, decimals: int | None) -> Any:
    # As a numeral, because openpyxl would round to 16 digits where a float may need 17.
    cell = WriteOnlyCell(sheet, str(value))
    cell.data_type = "n"
    if isinstance(value, float) and decimals is not None:
        cell.number_format = f"{0:.{decimals}f}" if abs(value) < 1e15 else "0.000000E+00"
    return cell


def _cell(sheet: Any, value: Cell, column: Column, alignment: Alignment | None) -> Any:
    if value is None:
        return None
    cell = _text(sheet, value) if isinstance(value, str) else _number(sheet, value, column.decimals)
    if alignment:
        cell.alignment = alignment
    return cell


def _alignments(table: Table, wrapped: bool) -> list[Alignment]:
    """Text goes left, with a margin where it would touch the numbers before it."""
    texts = [any(isinstance(row[step], str) for row in table.rows) for step in range(len(table.columns))]
    return [
        Alignment("left" if is_text else "right", "top", wrap_text=wrapped, indent=int(is_text and not after_text))
        for is_text, after_text in zip(texts, [True, *texts], strict=False)
    ]


def _widths(table: Table) -> list[int]:
    widths = []
    for position, column in enumerate(table.columns):
        texts = [show_cell(row[position], column.decimals) for row in table.rows]
        longest = max(map(len, [*texts, *column.label.split(), column.label[:16]]))
        widths.append(min(max(longest + 3, _NARROWEST, 11 * bool(column.group)), _WIDEST))
    return widths


def _heading(sheet: Any, text: str, side: str, indent: int = 0) -> Any:
    cell = _text(sheet, text, _BOLD)
    cell.fill, cell.alignment = _FILL, Alignment(horizontal=side, vertical="bottom", wrap_text=True, indent=indent)
    cell.border = _RULE
    return cell


def _group_row(sheet: Any, table: Table, row: int, widths: Sequence[int]) -> Row:
    cells: Row = []
    lines = 1
    for group, members in groupby(column.group for column in table.columns):
        first, stop = len(cells), len(cells) + len(list(members))
        cells += [_heading(sheet, "" if step > first else group, "center") for step in range(first, stop)]
        if stop > first + 1:
            sheet.merged_cells.add(f"{get_column_letter(first + 1)}{row}:{get_column_letter(stop)}{row}")
        lines = max(lines, len(textwrap.wrap(group, sum(widths[first:stop]) - 2)))
    sheet.row_dimensions[row].height = _LINE_HEIGHT * lines  # a merged cell does not make its row grow
    return cells


def _rows(sheet: Any, table: Table, top: int, widths: Sequence[int]) -> Iterator[Row]:
    wrapped = _WIDEST in widths
    alignments = list(zip(table.columns, _alignments(table, wrapped), strict=True))
    if table.title:
        yield [_text(sheet, table.title, _TITLE)]
    if table.rows or not table.title:
        if any(column.group for column in table.columns):
            yield _group_row(sheet, table, top + 1, widths)
        yield [_heading(sheet, column.label, each.horizontal, each.indent) for column, each in alignments]
    # Styling a cell is slow, so it is left out where a spreadsheet aligns alike by itself.
    styles = [(column, each if wrapped or each.indent else None) for column, each in alignments]
    for values in table.rows:
        yield [_cell(sheet, value, *style) for value, style in zip(values, styles, strict=True)]
    if table.notes and table.rows:
        yield []  # so that sorting and filtering stop above the notes
    for note in table.notes:
        yield from ([_text(sheet, line, _NOTE)] for line in textwrap.wrap(note, min(max(sum(widths), _WIDEST), 140)))


def _set_up(sheet: Any, tables: Sequence[Table], widths: Sequence[int]) -> None:
    """What must be known before the first row is written."""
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
    sheet.page_setup.fitToHeight, sheet.page_setup.fitToWidth = 0, -(-sum(widths) // 200)
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _bare(table: Table) -> Table:
    columns = [column._replace(heading=None, group="") for column in table.columns]
    return table._replace(title="", columns=columns, notes=())


def _with_numeric_years(table: Table) -> Table:
    """So that they sort, filter and are looked up as numbers."""
    for step, column in enumerate(table.columns):
        if column.key == "period" and all(re.fullmatch("[1-9][0-9]{3}", str(row[step])) for row in table.rows):
            return table._replace(rows=[[*row[:step], int(str(row[step])), *row[step + 1 :]] for row in table.rows])
    return table


def write_sheet(sheet: Any, tables: Sequence[Table]) -> None:
    """Tables stand one below the other, each between its title and its notes."""
    tables = [_bare(table) if table.sheet == DATA_SHEET else table.for_people() for table in tables]
    tables = list(map(_with_numeric_years, tables))
    widths = [max(each) for each in zip_longest(*map(_widths, tables), fillvalue=0)]
    _set_up(sheet, tables, widths)
    written = 0
    for table in tables:
        if written:
            sheet.append([])
            written += 1
        for row in _rows(sheet, table, written + 1, widths):
            sheet.append(row)
            written += 1
