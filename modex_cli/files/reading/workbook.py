"""Excel workbooks, with each cell as its user sees it but at full precision."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any
from xml.parsers import expat

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.numbers import exact
from modex_cli.files.reading.sheet import Sheet, Sheets, Stored, Uncalculated, check_size

_MOST_DEPTH = 64
_MOST_TAGS = limits.TABLE_CELLS  # a cell takes four
_MOST_LOOSE_ELEMENTS = 500_000  # outside cells and strings: openpyxl keeps all of these in memory
_CELL_ELEMENTS = frozenset({"row", "c", "v", "f", "is", "t", "si"})
_UNREAD_PARTS = re.compile("calcChain|pivotCache|externalLinks|drawings|charts/|media/|comments")


def _check_markup(parts: dict[str, bytes], source: str) -> None:
    """Refuse XML that is vast, deep or full of entities before openpyxl builds it."""
    depth = loose = 0
    too_large = ModexError(f"{source} is too large: the limit for a workbook is {_MOST_TAGS // 4:,} cells.")

    def opened(name: str, _: object) -> None:
        nonlocal depth, loose
        depth += 1
        loose += name.rpartition(":")[2] not in _CELL_ELEMENTS
        if depth > _MOST_DEPTH:
            raise ModexError(f"{source} is nested too deeply: the limit is {_MOST_DEPTH} levels.")
        if loose > _MOST_LOOSE_ELEMENTS:
            raise too_large

    def closed(_: str) -> None:
        nonlocal depth
        depth -= 1

    def declared(*_: object) -> None:
        raise ModexError(f"{source} declares XML entities, which no real workbook does.")

    if sum(content.count(b"<") for content in parts.values()) > _MOST_TAGS:
        raise too_large
    for name, content in parts.items():
        parser, depth = expat.ParserCreate(), 0
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.StartDoctypeDeclHandler = declared
        try:
            parser.Parse(content, True)
        except (expat.ExpatError, ValueError, LookupError):
            if name.endswith((".xml", ".rels")):
                raise ModexError(f"{source} is damaged: its part {quoted(name)} cannot be read.") from None


@contextmanager
def _damage_reported(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles and extensions that we do not use
            yield
    except ModexError:
        raise
    except Exception:  # openpyxl has no error class of its own
        raise ModexError(f"{source} is damaged, or not an xlsx workbook.") from None


@lru_cache(maxsize=256)
def _shows_per_cent(number_format: str) -> bool:
    """A quoted or escaped % is only a suffix, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    shown = cell.number_format or ""
    if _shows_per_cent(shown):
        return Stored(exact(float(Decimal(repr(value)) * 100)))
    return Stored(exact(value).zfill(len(shown) if set(shown) == {"0"} else 0))


def _rows(book: Any, name: str, source: str) -> Iterator[tuple[int, Any]]:
    sheet = book[name]
    sheet.reset_dimensions()  # the declared size is often wrong, and sometimes vast
    cells = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        check_size(source, rows=line, cells=cells)
        if row:
            yield line, row


def _open(packed: bytes, *, results: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(packed), read_only=True, data_only=results, keep_links=False)


def _read_sheet(book: Any, packed: bytes, name: str, file_name: str) -> Sheet:
    from openpyxl.cell.read_only import EMPTY_CELL

    source = f"{file_name}, sheet {quoted(name)}"
    rows: dict[int, list[str]] = {}
    valueless: dict[int, list[int]] = {}  # merely styled, or a formula without its result
    with _damage_reported(file_name):
        for line, row in _rows(book, name, source):
            rows[line] = ["" if cell is EMPTY_CELL else _text(cell) for cell in row]
            for column, cell in enumerate(row):
                if cell is not EMPTY_CELL and cell.value is None and cell.data_type == "n":
                    valueless.setdefault(line, []).append(column)
        if valueless:
            for line, row in _rows(_open(packed, results=False), name, source):
                for column in valueless.get(line, ()):
                    if row[column].data_type == "f":
                        rows[line][column] = Uncalculated("=formula")
    lines = [line for line, row in rows.items() if any(row)]
    return Sheet(source, "workbook", [rows[line] for line in lines], lines)


def workbook_sheets(parts: dict[str, bytes], source: str) -> Sheets:
    """The visible sheets come before the hidden ones."""
    parts = {name: content for name, content in parts.items() if not _UNREAD_PARTS.search(name)}
    _check_markup(parts, source)
    # Packed anew, so that openpyxl sees just the bytes that were checked.
    buffer = io.BytesIO()
    with _damage_reported(source):
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        packed = buffer.getvalue()
        book = _open(packed, results=True)
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return {sheet.title: partial(_read_sheet, book, packed, sheet.title, source) for sheet in sheets}
