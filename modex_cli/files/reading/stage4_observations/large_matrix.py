"""A large and plain matrix in text, whose millions of cells need not each become a string.

Plain means one row of headings, one column of labels, and mostly the same labels in both. Anything else is left to the
ordinary reader, if that has room for it. That reader would need twice the memory for an inter-country table, and
refuses so many cells. docs/performance.md has the measurements.
"""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modex_cli.core import limits
from modex_cli.core.account_labels import product_key
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, counted, quoted
from modex_cli.core.scales import first_stated_power
from modex_cli.files.delimited import plain_numbers, unguarded
from modex_cli.files.reading.cells.headings import role_of
from modex_cli.files.reading.cells.text import extent, tidy
from modex_cli.files.reading.cells.units import heads_units
from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.sheet import Sheet, check_size, too_many_tables
from modex_cli.files.reading.stage1_sheets.delimited import parse_delimited
from modex_cli.files.reading.stage1_sheets.large_text import LargeText, large_text
from modex_cli.files.reading.stage1_sheets.opening import table_text
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage3_layouts.number_format import NumberFormat, decide_format
from modex_cli.files.reading.stage3_layouts.stated_units import ScaledGrid

_SAMPLE = 12  # lines, which hold any title and settle the delimiter
_WIDE = 500  # columns
_MARKS = {"point": ".", "comma": ","}


class LargeMatrixError(ModexError):
    """The file holds a matrix that only this module has room for, so no other reader need try."""


class _Top(NamedTuple):
    """How a file begins."""

    sheet: Sheet
    header: Tier
    power: int | None  # the scale that its corner or a title states

    @property
    def columns(self) -> list[str]:
        """The headings after the corner."""
        return self.header.cells[1 : extent(self.header.cells)]


def _top_of_matrix(text: LargeText, encoding: str | None) -> _Top | None:
    """The header and the scale of a matrix, from its first lines. None unless a row there has the label of a column."""
    whole_lines = text.start().split(b"\n", _SAMPLE)[:-1]
    try:
        sheet = parse_delimited(table_text(b"\n".join(whole_lines), text.source, encoding), text.source)
    except ModexError:
        return None
    widths = [extent(row) for row in sheet.rows]
    at = next((at for at, width in enumerate(widths) if 2 * width > max(widths)), None)
    if at is None:
        return None
    header = Tier(sheet.rows[at], sheet.lines[at])
    headings = {product_key(cell) for cell in header.cells[1:] if cell}
    if headings.isdisjoint(product_key(row[0]) for row in sheet.rows[at + 1 :]):
        return None
    titles = [" ".join(row) for row in sheet.rows[:at]]
    return _Top(sheet, header, first_stated_power([header.cells[0], *titles]))


class _RowReader:
    """Reads rows one at a time. The first figure that can be read in only one way settles the decimal mark."""

    def __init__(self, top: _Top, decimal: str | None) -> None:
        self._top = top
        self._decimal = decimal
        self._width = len(top.columns)
        self._delimiter = top.sheet.delimiter
        self._format: NumberFormat | None = None

    def _cells(self, text: str, line: int) -> list[str]:
        try:
            cells = next(csv.reader([text], delimiter=self._delimiter, skipinitialspace=True, strict=True), [""])
        except csv.Error:
            raise ModexError(f"{self._top.sheet.row_place(line)}: a quotation mark or a cell is not closed.") from None
        return list(map(str.strip, cells))

    def _quickly(self, text: str, line: int) -> tuple[str, Array] | None:
        """A line's label and figures if they are all bare numbers, without making a string of each. Else None."""
        label_end = text.find(self._delimiter, text.rfind('"') + 1)
        mark = _MARKS[self._format.decimal] if self._format else ""  # only whole numbers, until it is settled
        if label_end < 0 or mark == self._delimiter:
            return None
        values = plain_numbers(text[label_end + 1 :], self._width, self._delimiter, mark)
        label = self._cells(text[:label_end], line)
        return (label[0], values) if values is not None and len(label) == 1 else None

    def _cell_by_cell(self, text: str, line: int) -> tuple[str, Array]:
        """A line's label and figures, by the ordinary rules for numbers. This may settle the decimal mark."""
        sheet = self._top.sheet
        header = self._top.header
        cells = self._cells(tidy(text), line)
        if extent(cells) <= 1:
            return cells[0], np.full(self._width, np.nan)
        if len(cells) <= self._width or extent(cells) > self._width + 1:
            raise ModexError(
                f"{sheet.row_place(line)}: this row has {counted(len(cells), 'cell')}, "
                f"but the header on line {header.line} has {self._width + 1:,}."
            )
        figures = cells[1 : self._width + 1]
        block = Block(sheet, header, [], [cells], [line])
        number_format = self._format or decide_format(block, range(1, self._width + 1), self._decimal)
        if number_format.reason:
            self._format = number_format
        elif any("." in cell for cell in figures):
            self._format = NumberFormat("point", f"as on line {line}")
        return cells[0], number_format.numbers(figures, lambda at: sheet.place(line, at + 1))

    def read(self, text: str, line: int) -> tuple[str, Array]:
        """A line's label and figures."""
        label, values = self._quickly(text, line) or self._cell_by_cell(text, line)
        return unguarded(tidy(label).strip()), values + 0.0  # -0 becomes 0


def _lines_below(top: _Top, data: bytes, encoding: str | None) -> Iterator[tuple[int, str]]:
    """The lines under the header that hold anything, with their numbers."""
    blanks = f'{top.sheet.delimiter}" \t\r\n'.encode()
    for line, content in enumerate(io.BytesIO(data), 1):
        if line > top.header.line and content.strip(blanks):
            try:
                yield line, table_text(content.rstrip(b"\r\n"), top.sheet.source, encoding)
            except ModexError:
                raise ModexError(f"{top.sheet.row_place(line)}: this is not text in UTF-8.") from None


def _check_labels(labels: Sequence[str], noun: str, source: str) -> None:
    if "" in labels:
        raise ModexError(f"{source}: {noun} {labels.index('') + 1:,} of the matrix has no label.")
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ModexError(f"{source}: two {noun}s have the label {quoted(repeated[0])}.")


def _most_rows(top: _Top, data: bytes) -> int:
    return data.count(b"\n", 0, -1) + 1 - top.header.line


def _grid(top: _Top, data: bytes, options: ReadOptions, advance: Callable[[float], None]) -> Grid:
    """The matrix in a file's bytes. Raises ModexError if it is not plain after all."""
    source = top.sheet.source
    columns = top.columns
    _check_labels(columns, "column", source)
    if units := list(filter(heads_units, columns)):
        raise ModexError(f"{source}: column {quoted(units[0])} gives a unit for each row.")
    most_rows = _most_rows(top, data)
    reader = _RowReader(top, options.decimal)
    headings = set(columns)
    rows: list[str] = []
    values = np.empty((most_rows, len(columns)))
    for line, text in _lines_below(top, data, options.encoding):
        label, figures = reader.read(text, line)
        # A row with neither a figure nor a column of its own is a note, or heads a section.
        if label in headings or not np.isnan(figures).all():
            values[len(rows)] = figures
            rows.append(label)
        advance(0.9 / most_rows)
    _check_labels(rows, "row", source)
    shared = set(map(product_key, rows)) & set(map(product_key, columns))
    if 2 * len(shared) <= len(columns) or any(label.startswith("#") for label in rows):
        raise ModexError(f"{source}: its rows do not have the labels of its columns.")
    return Grid(tuple(rows), tuple(columns), values[: len(rows)])


def is_wide_matrix(path: Path, options: ReadOptions) -> bool:
    """Whether a file begins as a plain matrix that is too wide to hold series or countries. It costs little."""
    text = large_text(path, options.sheet)
    top = text and _top_of_matrix(text, options.encoding)
    if not top or role_of(top.header.cells[0]) == "period":  # a series' number may also be a year
        return False
    return len(top.columns) > _WIDE and top.header.line == 1


def _ordinary_reader_has_room(size: int, cells: int) -> bool:
    return size <= limits.TABLE_BYTES and cells <= limits.TABLE_CELLS


def _needs_ordinary_reader(text: LargeText, top: _Top, options: ReadOptions) -> bool:
    """Whether there are titles, several files or options, of which the ordinary reader makes more."""
    return top.header.line > 1 or bool(text.choices or options.where or options.names)


def read_large_matrix(path: Path, options: ReadOptions, advance: Callable[[float], None]) -> ScaledGrid | None:
    """A file's plain matrix, if it is large. None for any other file. `advance` hears of each share that is done."""
    text = large_text(path, options.sheet)
    top = text and _top_of_matrix(text, options.encoding)
    if not text or not top:
        return None
    width = len(top.columns)
    if _ordinary_reader_has_room(text.size, width**2):
        if _needs_ordinary_reader(text, top, options):
            return None
    elif text.choices:
        raise LargeMatrixError(str(too_many_tables(str(path), text.choices)))
    try:
        data = text.whole()
        height = _most_rows(top, data)
        check_size(text.source, rows=height, columns=width, most_cells=limits.MATRIX_CELLS)
    except ModexError as error:
        raise LargeMatrixError(str(error)) from None
    try:
        return ScaledGrid(_grid(top, data, options, advance), top.power)
    except ModexError as error:
        if _ordinary_reader_has_room(len(data), height * width):
            return None
        raise LargeMatrixError(
            f"{error} A table of this size must be plain: one row of headings, one column of labels, and figures."
        ) from None
