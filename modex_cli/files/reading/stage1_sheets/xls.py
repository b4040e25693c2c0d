"""Excel's old binary xls. xlrd reads it, since calamine would hide errors, and read 3.5% as 0.035."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import exact
from modex_cli.files.reading.sheet import Sheet, Sheets
from modex_cli.files.reading.stage1_sheets import workbook
from modex_cli.files.reading.stage1_sheets.packed import Unpacker

_WHAT = "an Excel workbook"


def _has_endless_stream(data: bytes) -> bool:
    """Whether the workbook's short sectors form a ring, which xlrd would follow until memory runs out."""
    from xlrd.compdoc import CompDoc

    document = CompDoc(data, io.StringIO(), ignore_workbook_corruption=True)
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream:
            sector = entry.first_SID
            seen = set()
            while sector >= 0 and sector not in seen:
                seen.add(sector)
                sector = document.SSAT[sector]
            if sector >= 0:
                return True
    return False


def _read_sheet(book: Any, number: int, count_cells: Callable[[int], None]) -> Any:
    """Read a sheet as xlrd does, but count the empty cells before xlrd fills them in."""
    from xlrd.biffh import XL_CELL_BLANK, XL_WORKSHEET
    from xlrd.sheet import Sheet as Grid

    def put_cell(row: int, column: int, *content: object) -> None:
        if content[0] != XL_CELL_BLANK:
            length = sheet.row_len(row) if row < sheet.nrows else 0
            count_cells(max(0, column + 1 - length))
            sheet.put_cell_ragged(row, column, *content)

    book._position = book._sh_abs_posn[number]
    book.getbof(XL_WORKSHEET)
    sheet = Grid(book, book._position, "", number)
    sheet.put_cell = put_cell
    sheet.tidy_dimensions = lambda: None  # it would fill in merged ranges
    sheet.read(book)
    return sheet


def _value(book: Any, cell: Any) -> object:
    """What a cell holds, with a date as a date, and an error or a number in per cent as the text that is shown."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        return workbook.as_shown(exact(cell.value), number_format) or cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _load_sheet(book: Any, name: str, source: str, unpacker: Unpacker) -> Sheet:
    with workbook.damage_reported(source, _WHAT):
        sheet = _read_sheet(book, book.sheet_names().index(name), partial(unpacker.count_cells, source=source))
        rows = []
        for row in range(sheet.nrows):
            kinds = enumerate(sheet.row_types(row))
            rows.append([_value(book, sheet.cell(row, column)) if kind else "" for column, kind in kinds])
        workbook.check_text(sum(len(cell) for row in rows for cell in row if isinstance(cell, str)), source)
        return workbook.sheet_of(source, name, rows)


def xls_sheets(data: bytes, source: str, unpacker: Unpacker) -> Sheets:
    """The sheets of an xls workbook."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise ModexError(f"{source} has a password. Save it without one.")
    with workbook.damage_reported(source, f"{_WHAT} that opens without a password"):
        if _has_endless_stream(data):
            raise ValueError
        book = xlrd.open_workbook(
            ignore_workbook_corruption=True,  # the IMF's files, among others, list a sector twice
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
    return {name: partial(_load_sheet, book, name, source, unpacker) for name in book.sheet_names()}
