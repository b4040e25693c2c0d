"""One large text file, plain or packed, whose start can be looked at before the rest is unpacked."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from modex_cli.core import limits
from modex_cli.files.reading.sheet import choose_sheet
from modex_cli.files.reading.stage1_sheets.packed import GZIP, ZIP, Zip, gunzipped
from modex_cli.files.text import read_bytes, read_start, size_of, too_large

LEAST_BYTES = limits.MEGABYTE
_START_BYTES = 2 * limits.MEGABYTE  # several of the longest rows
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class LargeText(NamedTuple):
    """A file of text that has not been read yet."""

    source: str
    size: int  # unpacked, with the rest of the zip if no file in it is chosen. gzip tells it only roughly
    read: Callable[[int], bytes]  # at most so many bytes from the start
    choices: Sequence[str] = ()  # a zip's tables, if there are several and none is chosen

    def start(self) -> bytes:
        return self.read(_START_BYTES)

    def whole(self) -> bytes:
        """All the file's bytes, unpacked. It is refused if it is too large even for a plain matrix."""
        data = self.read(limits.MATRIX_BYTES + 1) if self.size <= limits.MATRIX_BYTES else None
        if data is None or len(data) > limits.MATRIX_BYTES:
            raise too_large(self.source, limits.MATRIX_BYTES)
        return data


def _in_zip(packed: Zip, sheet: str | None) -> LargeText | None:
    """The zip's file that is asked for, or else its largest. None unless all its tables are text."""
    tables = packed.tables()
    if packed.is_workbook or not tables or not all(name.lower().endswith(_TEXT_SUFFIXES) for name in tables):
        return None
    if sheet is not None:
        tables = [choose_sheet(sheet, tables)]
    largest = max(tables, key=packed.size)
    size = sum(map(packed.size, tables))
    choices = tables if len(tables) > 1 else []
    return LargeText(f"{packed.source}, {largest}", size, partial(packed.read, largest), choices)


def large_text(path: Path, sheet: str | None) -> LargeText | None:
    """The text in a file, or in a zip's file `sheet`. None for a small file, and for a zip of anything but text."""
    source = str(path)
    signature = read_start(path, 4)
    text: LargeText | None
    if signature.startswith(ZIP):
        text = _in_zip(Zip(read_bytes(path, limits.MATRIX_BYTES), source), sheet)
    elif signature.startswith(GZIP):
        data = read_bytes(path, limits.MATRIX_BYTES)
        stated_size = int.from_bytes(data[-4:], "little")
        text = LargeText(source, stated_size, partial(gunzipped, data, source))
    else:
        text = LargeText(source, size_of(path), partial(read_start, path))
    return text if text and text.size >= LEAST_BYTES else None
