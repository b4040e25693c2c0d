"""Tables as an Excel workbook: numbers at full precision, and text that stays text."""

import io
import re
import textwrap
from collections.abc import Collection, Sequence
from itertools import count, groupby, zip_longest
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from modex_cli.core.errors import ModexError
from modex_cli.core.output import Cell, Table, show_cell
from modex_cli.files.markup import markup_safe

DATA = "data"  # the sheet that programs read: column keys in the first row, then nothing but rows

_NAME_LENGTH, _MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 31, 1_048_576, 16_384, 32_767  # Excel's limits
_NARROWEST, _WIDEST = 9, 90  # characters
_LINE_HEIGHT = 15  # points
_TITLE, _BOLD, _NOTE = Font("Calibri", 13, b=True), Font("Calibri", 11, b=True), Font("Calibri", 10, color="555555")
_FILL, _RULE = PatternFill("solid", fgColor="E4EDF5"), Border(bottom=Side("thin", color="777777"))
_TOP, _WRAPPED = Alignment(vertical="top"), Alignment(vertical="top", wrap_text=True)


def _sheet_name(wanted: str, taken: Collection[str]) -> str:
    words = " ".join(re.sub(r"[\\/?*:\[\]']", " ", markup_safe(wanted)).split()) or "Table"
    used = {"history", *(name.casefold() for name in taken)}  # Excel keeps History for itself
    for number in count(1):
        suffix = f" {number}" if number > 1 else ""
        # Excel counts in UTF-16.
        name = words.encode("utf-16-le")[: 2 * (_NAME_LENGTH - len(suffix))].decode("utf-16-le", "ignore")
        name = (name.rpartition(" ")[0] or name if name != words else name).rstrip(" ,;(=") + suffix
        if name and name.casefold() not in used:
            break
    return name


def _put(sheet: Any, row: int, column: int, value: Cell) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        text = markup_safe(value)
        if len(text) > _LONGEST_TEXT:
            raise ModexError(f"A text of {len(text)} characters does not fit in a cell. Write to .csv or .json.")
        cell.value = text or None
        if text:
            cell.data_type = "s"  # or =1+1 would be a formula, and #N/A an error
            if not text[0].isalpha():
                cell.quotePrefix = True  # it stays text when the user edits it
    elif value is not None:
        # As a numeral, because openpyxl would round to 16 digits where a float may need 17.
        cell.value, cell.data_type = str(value), "n"
    return cell


def _widths(table: Table) -> list[int]:
    widths = []
    for position, column in enumerate(table.columns):
        texts = [show_cell(row[position], column.decimals) for row in table.rows]
        longest = max(map(len, [*texts, *column.label.split(), column.label[:16]]))
        widths.append(min(max(longest + 3, _NARROWEST, 11 * bool(column.group)), _WIDEST))
    return widths


def _heading(sheet: Any, row: int, first: int, widths: Sequence[int], text: str, side: str) -> None:
    """One heading over the columns that have these widths."""
    cell = _put(sheet, row, first, text)
    cell.font, cell.fill = _BOLD, _FILL
    cell.alignment = Alignment(horizontal=side, vertical="bottom", wrap_text=True)
    if text:
        cell.border = _RULE
    if len(widths) > 1:
        sheet.merge_cells(start_row=row, end_row=row, start_column=first, end_column=first + len(widths) - 1)
        # A merged cell does not make its row grow.
        lines = len(textwrap.wrap(text, sum(widths) - 2))
        sheet.row_dimensions[row].height = max(sheet.row_dimensions[row].height or 0, _LINE_HEIGHT * max(lines, 1))


def _write_headings(sheet: Any, table: Table, row: int, widths: Sequence[int]) -> int:
    """Returns the row below them."""
    if any(column.group for column in table.columns):
        first = 0
        for group, members in groupby(column.group for column in table.columns):
            stop = first + len(list(members))
            _heading(sheet, row, first + 1, widths[first:stop], group, "center")
            first = stop
        row += 1
    for position, column in enumerate(table.columns):
        is_text = any(isinstance(cells[position], str) for cells in table.rows)
        _heading(sheet, row, position + 1, [widths[position]], column.label, "left" if is_text else "right")
    return row + 1


def _write_rows(sheet: Any, table: Table, top: int, widths: Sequence[int]) -> None:
    formats = [None if column.decimals is None else f"{0:.{column.decimals}f}" for column in table.columns]
    for row, values in enumerate(table.rows, top):
        for position, value in enumerate(values):
            cell = _put(sheet, row, position + 1, value)
            if isinstance(value, float) and formats[position]:
                cell.number_format = formats[position]
            if _WIDEST in widths:
                cell.alignment = _WRAPPED if isinstance(value, str) else _TOP


def _write_sheet(sheet: Any, tables: Sequence[Table]) -> None:
    """Tables stand one below the other, each between its title and its notes."""
    bare = sheet.title == DATA
    tables = [
        table._replace(columns=[column._replace(heading=None, group="") for column in table.columns], notes=())
        if bare
        else table.for_people()
        for table in tables
    ]
    widths = [max(each) for each in zip_longest(*map(_widths, tables), fillvalue=0)]
    if sum(len(table.rows) + len(table.notes) + 5 for table in tables) > _MOST_ROWS or len(widths) > _MOST_COLUMNS:
        raise ModexError(f"The table '{tables[0].title}' is too large for a worksheet. Write it to .csv or .json.")
    for position, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(position)].width = width
    row = 1
    for table in tables:
        if not bare:
            _put(sheet, row, 1, table.title).font = _TITLE
            row += 1
        row = _write_headings(sheet, table, row, widths)
        if len(tables) == 1:
            sheet.freeze_panes = f"{get_column_letter(table.stubs + 1 if sum(widths[: table.stubs]) < 70 else 1)}{row}"
            sheet.print_title_rows = f"1:{row - 1}"
        _write_rows(sheet, table, row, widths)
        row += len(table.rows) + 1
        for line in (line for note in table.notes for line in textwrap.wrap(note, max(sum(widths), _WIDEST))):
            _put(sheet, row, 1, line).font = _NOTE
            row += 1
        row += bool(table.notes)
    if bare:
        sheet.auto_filter.ref = sheet.dimensions
    sheet.page_setup.orientation = "landscape" if sum(widths) > _WIDEST else "portrait"
    sheet.page_setup.fitToHeight, sheet.page_setup.fitToWidth = 0, -(-sum(widths) // 200)
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def workbook(tables: Sequence[Table]) -> bytes:
    by_sheet: dict[str | int, list[Table]] = {}
    for number, table in enumerate(tables):
        by_sheet.setdefault(table.sheet or number, []).append(table)
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "modex"
    for sharing in by_sheet.values():
        taken = book.sheetnames if sharing[0].sheet == DATA else [*book.sheetnames, DATA]
        _write_sheet(book.create_sheet(_sheet_name(sharing[0].sheet or sharing[0].title, taken)), sharing)
    written = io.BytesIO()
    book.save(written)
    return written.getvalue()
