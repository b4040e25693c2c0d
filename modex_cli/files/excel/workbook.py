"""Tables as an Excel workbook, one sheet for each table or group of tables."""

import io
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook

from modex_cli.core.mappings import grouped
from modex_cli.core.output import DATA_SHEET, Table
from modex_cli.files.excel.worksheet import check_fits, lay_out
from modex_cli.files.markup import markup_safe

_NAME_LENGTH = 31  # Excel's limit, counted in UTF-16
_FORBIDDEN = re.compile(r"[\\/?*:\[\]']")  # in a sheet's name
_NO_ROWS = re.compile(b"<sheetData ?/>|<sheetData></sheetData>")


def _shortened(words: str, room: int) -> str:
    """Words that fit in `room` UTF-16 units. If they must be cut, that is done at a space where there is one."""
    name = words.encode("utf-16-le")[: 2 * room].decode("utf-16-le", "ignore")
    if name != words:
        name = name.rpartition(" ")[0] or name
    return name.rstrip(" ,;(=")


def _sheet_name(wanted: str, taken: Collection[str]) -> str:
    """The name nearest to the `wanted` one that Excel allows, with a number if it is `taken`."""
    words = " ".join(_FORBIDDEN.sub(" ", markup_safe(wanted)).split()) or "Table"
    used = {"history", *(name.casefold() for name in taken)}  # Excel keeps History for itself
    for number in count(1):
        suffix = f" {number}" if number > 1 else ""
        name = (_shortened(words, _NAME_LENGTH - len(suffix)) + suffix).strip()
        if name and name.casefold() not in used:
            break
    return name


def _with_rows(empty: io.BytesIO, rows: Mapping[str, bytearray]) -> bytes:
    """A saved workbook, with the rows put into the parts that they belong to."""
    filled = io.BytesIO()
    with ZipFile(empty) as source, ZipFile(filled, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            pieces: list[bytes | bytearray] = [source.read(name)]
            if f"/{name}" in rows:
                head, tail = _NO_ROWS.split(pieces[0])
                pieces = [head, b"<sheetData>", rows[f"/{name}"], b"</sheetData>", tail]
            target.writestr(name, b"".join(pieces))
    return filled.getvalue()


def workbook(tables: Sequence[Table]) -> bytes:
    """The content of an .xlsx file. Tables that name the same sheet share it, and any other has its own."""
    by_sheet = grouped((table, table.sheet or number) for number, table in enumerate(tables))
    for sharing in by_sheet.values():
        check_fits(sharing)
    book = Workbook(write_only=True)
    book.properties.creator = "modex"
    book.properties.title = markup_safe(tables[0].title)
    rows = {}
    for sharing in by_sheet.values():
        taken = book.sheetnames if sharing[0].sheet == DATA_SHEET else [*book.sheetnames, DATA_SHEET]
        sheet = book.create_sheet(_sheet_name(sharing[0].sheet or sharing[0].title, taken))
        rows[sheet] = lay_out(sheet, sharing)
    empty = io.BytesIO()
    book.save(empty)  # which gives each sheet its path
    return _with_rows(empty, {sheet.path: xml for sheet, xml in rows.items()})
