"""One decimal mark for a whole table, and the numbers read with it."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.delimited import plain_numbers
from modex_cli.files.reading.cells.text import MISSING, is_missing
from modex_cli.files.reading.sheet import Stored, Uncalculated
from modex_cli.files.reading.stage2_tables.block import Block

_MARKS = {"point": ".", "comma": ","}
_OTHER = {"point": "comma", "comma": "point"}
_PLAIN_SIGNS = str.maketrans("\u2212\u2013\u2010\u2011\u00a0\u202f\u2009\u2019", "----   '")
# By decimal mark, a number such as -1 234.5, 1'234, .5e-3 or 12 %. `gap` parts thousands, and may be the other mark.
_NUMBER = {
    name: re.compile(
        rf"(?P<sign>[+-]?) ?(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[ '{_MARKS[_OTHER[name]]}])"
        rf"[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)(?:[{mark}](?P<part>[0-9]*))?(?P<power>[eE][+-]?[0-9]+)? ?%?"
    )
    for name, mark in _MARKS.items()
}
_GAPS = MISSING | {mark.upper() for mark in MISSING} | {"NaN"}
_EITHER = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1.234 or 1,234, which fit both marks
# A point that cannot part thousands: without three digits after it, or without one to three before it.
_TELLING_POINT = re.compile(r"(?m)\.(?:(?![0-9]{3}$)|(?<=[0-9]{4}\.)|(?<![1-9]\.)(?<![1-9].\.)(?<![1-9]..\.))")
_BRACKETED = re.compile(r"\(([^()+-]+)\)( ?%?)")  # as accountants write a negative number
_BATCH = 2048


def _value(cell: str, decimal: str) -> float | None:
    """The number in a cell, read with this decimal mark. None if it is no such number."""
    if negative := _BRACKETED.fullmatch(cell):
        cell = f"-{negative[1].strip()}{negative[2]}"
    found = _NUMBER[decimal].fullmatch(cell.translate(_PLAIN_SIGNS))
    if not found or not (found["whole"] or found["part"]) or (found["gap"] and found["power"]):
        return None
    whole = found["whole"].replace(found["gap"] or " ", "")
    return float(f"{found['sign']}{whole}.{found['part'] or 0}{found['power'] or ''}")


class NumberFormat(NamedTuple):
    """A table's decimal mark, and the reading of cells with it."""

    decimal: str  # point or comma
    reason: str = ""  # why it is that mark, for the message on a cell that does not fit

    def number(self, cell: str) -> float:
        """The number in a cell, or NaN if it is missing. Anything else is refused."""
        if is_missing(cell):
            return math.nan
        if isinstance(cell, Uncalculated):
            raise ModexError("this formula was saved without its result. Open the workbook and save it again.")
        value = _value(cell, "point" if isinstance(cell, Stored) else self.decimal)
        if value is None and _value(cell, _OTHER[self.decimal]) is not None:
            raise ModexError(f"{quoted(cell)} does not fit a decimal {self.decimal}, {self.reason}.")
        if value is None:
            raise ModexError(f"{quoted(cell)} is not a number. Leave the cell empty if the value is missing.")
        if math.isinf(value):
            raise ModexError(f"{quoted(cell)} is too large a number.")
        return value

    def _plain(self, cells: Sequence[str]) -> Array | None:
        return plain_numbers("\n".join(cells), len(cells), "\n", _MARKS[self.decimal])

    def numbers(self, cells: Sequence[str], place: Callable[[int], str]) -> Array:
        """The numbers in these cells, with NaN where one is missing. `place` names a faulty cell by its position."""
        values = np.empty(len(cells))
        for start in range(0, len(cells), _BATCH):
            batch = cells[start : start + _BATCH]
            plain = self._plain(batch)
            if plain is None:
                plain = self._plain(["" if cell in _GAPS else cell for cell in batch])
            if plain is not None:
                values[start : start + _BATCH] = plain
                continue
            for position, cell in enumerate(batch, start):
                try:
                    values[position] = self.number(cell)
                except ModexError as error:
                    raise ModexError(f"{place(position)}: {error}") from None
        return values + 0.0  # -0 becomes 0


def _may_decide(cells: Sequence[str], doubts: Collection[str]) -> bool:
    """A short cut past long rows of whole numbers, or of more of the doubtful 1.234."""
    text = "\n".join(cells)
    return "," in text or ("." in text and ("point" not in doubts or _TELLING_POINT.search(text) is not None))


def _marked_cells(block: Block, columns: Sequence[int], doubts: Collection[str]) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each cell with a point or comma, but for long rows that add nothing to `doubts`."""
    for row, cells in enumerate(block.rows):
        if len(columns) > 100 and not _may_decide(cells[columns[0] : columns[-1] + 1], doubts):
            continue
        for column in columns:
            cell = cells[column]
            if not isinstance(cell, Stored) and ("." in cell or "," in cell):
                yield row, column, cell


def _refuse_doubts(block: Block, doubts: Mapping[str, tuple[int, int]]) -> None:
    """Refuse a table in which no cell has settled the decimal mark, unless its publisher or its delimiter does."""
    if block.publisher_writes_points and "point" in doubts:
        return
    for mark, (row, column) in doubts.items():
        is_settled = mark == "point" and block.sheet.delimiter == ","  # commas part the cells, so points mark decimals
        if not is_settled:
            raise ModexError(
                f"{block.place(row, column)}: {quoted(block.rows[row][column])} is ambiguous: the {mark} may "
                "mark decimals or thousands. Say which with --decimal point or --decimal comma."
            )


def decide_format(block: Block, columns: Sequence[int], decimal: str | None) -> NumberFormat:
    """The decimal mark of these columns. `decimal` is the one that the user has given, if any.

    Otherwise the first cell that can be read in only one way decides; 1.234 and 1,234 can be read in two.
    """
    if block.sheet.only_stored:
        return NumberFormat("point")
    if decimal:
        return NumberFormat(decimal, "which is the mark given for this file")
    doubts: dict[str, tuple[int, int]] = {}  # by mark, the row and column of its first cell that fits both
    for row, column, cell in _marked_cells(block, columns, doubts):
        either = _EITHER.fullmatch(cell)  # merely a short cut, as a whole file may be like this
        fitting = list(_MARKS) if either else [name for name in _MARKS if _value(cell, name) is not None]
        if len(fitting) == 1:
            return NumberFormat(fitting[0], f"as in {quoted(cell)} ({block.place(row, column)})")
        if fitting:
            doubts.setdefault("point" if "." in cell else "comma", (row, column))
    _refuse_doubts(block, doubts)
    return NumberFormat("point")


def read_numbers(block: Block, columns: Sequence[int], decimal: str | None) -> Array:
    """The numbers in these columns, with a row for each of the block's. NaN where a value is missing."""
    width = len(columns)
    cells: list[str] = []
    is_run = list(columns) == list(range(columns[0], columns[0] + width)) if width else False
    for row in block.rows:
        cells += row[columns[0] : columns[0] + width] if is_run else [row[column] for column in columns]
    values = decide_format(block, columns, decimal).numbers(
        cells, lambda position: block.place(position // width, columns[position % width])
    )
    return values.reshape(len(block.rows), width)
