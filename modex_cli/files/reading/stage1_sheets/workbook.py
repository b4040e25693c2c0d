"""xlsx and OpenDocument workbooks, with each cell as its user sees it but at full precision.

calamine reads them. It hides number formats and errors, and holds a sheet as one rectangle, so each format's
module first writes what is shown into the markup and checks the size.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.cells.text import is_figure, tidy
from modex_cli.files.reading.sheet import Sheet, Sheets, Stored, Uncalculated, check_size
from modex_cli.files.text import too_large

_LONGEST_TEXT = 131_072  # as in CSV
UNCALCULATED = "\ue000"  # a character for private use, written where a formula has no result
_PER_CENT = "\ue001"  # and one written before a number that is shown in per cent


@contextmanager
def damage_reported(source: str, what: str) -> Iterator[None]:
    """Turn whatever a library raises into a ModexError, which says that the file is damaged or is not `what`."""
    try:
        yield
    except (ModexError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # the libraries have no common class of error, and a panic in Rust is no Exception
        raise ModexError(f"{source} is damaged, or not {what}.") from None


def as_per_cent(number: str) -> str:
    """The text for a cell that holds 0.27 and shows 27%. It is marked, lest it pass for text that was typed."""
    return f"{_PER_CENT}{Decimal(repr(float(number))).scaleb(2):f}%"


@lru_cache(maxsize=256)
def shows_per_cent(number_format: str) -> bool:
    """Whether a format shows 0.27 as 27%. A quoted or escaped % is only a suffix, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def shows_zeros(number_format: str) -> bool:
    """Whether a format pads a number with zeros, as for a code such as 01."""
    return 1 < len(number_format) < 30 and set(number_format) == {"0"}


def as_shown(number: str, number_format: str) -> str:
    """The text of a number whose format scales it or pads it, but not rounded. Empty if it stays a plain number."""
    if shows_per_cent(number_format):
        return as_per_cent(number)
    return number.zfill(len(number_format)) if shows_zeros(number_format) and number.isdigit() else ""


def check_text(characters: int, source: str) -> None:
    """Refuse a file whose cells hold too much text together. A few bytes can repeat one long text in many cells."""
    if characters > limits.TABLE_BYTES:
        raise too_large(f"The text in {source}", limits.TABLE_BYTES)


def _text(value: object) -> str:
    """A cell's value as text."""
    if isinstance(value, str) and value.startswith(_PER_CENT):
        return Stored(value.removeprefix(_PER_CENT))
    if isinstance(value, str):
        return Uncalculated("=formula") if value == UNCALCULATED else tidy(value).strip()
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return Stored(repr(value).removesuffix(".0")) if type(value) in (int, float) else str(value)


def _is_typed_number(text: str) -> bool:
    """Whether a cell of text holds a number with a point or a comma, which may then mark decimals or thousands."""
    has_mark = "." in text or "," in text
    return has_mark and not text.startswith(_PER_CENT) and is_figure(_text(text))


def sheet_of(source: str, name: str, values: list[list[Any]], top: int = 0, left: int = 0) -> Sheet:
    """A sheet of text from its cells' values. `top` empty rows and `left` empty columns come before them."""
    source = f"{source}, sheet {quoted(name)}"
    filled_rows = {line: row for line, row in enumerate(values, top + 1) if row.count("") < len(row)}
    texts = {value for row in filled_rows.values() for value in row if type(value) is str}
    if max(map(len, texts), default=0) > _LONGEST_TEXT:
        raise ModexError(f"{source}: a cell is too long (the limit is {_LONGEST_TEXT:,} characters).")
    only_stored = not any(map(_is_typed_number, texts))
    figure = str if only_stored else Stored  # marking millions of figures is slow, so it is done only where needed
    cached_text = lru_cache(maxsize=4096, typed=True)(_text)  # labels recur, and then share one string
    rows = []
    lines = []
    for line, row in filled_rows.items():
        cells = [
            figure(repr(value).removesuffix(".0")) if type(value) is float else cached_text(value) for value in row
        ]
        if any(cells):
            rows.append([""] * left + cells)
            lines.append(line)
    return Sheet(source, "workbook", rows, lines, only_stored=only_stored)


def workbook_sheets(parts: dict[str, bytes], source: str, what: str) -> Sheets:
    """The sheets of a workbook with these checked parts, the visible ones first. `what` names its format."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def load(name: str) -> Sheet:
        with damage_reported(source, what):
            sheet = book.get_sheet_by_name(name)
            top, left = sheet.start or (0, 0)
            check_size(source, rows=sheet.height, columns=left + sheet.width)
            return sheet_of(source, name, sheet.to_python(), top, left)

    packed = io.BytesIO()  # anew, so that calamine sees just the bytes that were checked
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    packed.seek(0)
    with damage_reported(source, what):
        book = CalamineWorkbook.from_filelike(packed)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    return {sheet.name: partial(load, sheet.name) for sheet in sheets}
