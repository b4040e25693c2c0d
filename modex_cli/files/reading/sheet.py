"""A file's cells as text, with the means to name each of them."""

import re
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, choose, listing, quoted

MOST_ROWS = 2_000_000
MOST_COLUMNS = 16_384  # as in Excel


class NoTableError(ModexError):
    """The sheet holds nothing of the kind sought, so another sheet may be tried."""


class Stored(str):
    """A number that the file stores as a number: its decimal mark is a point, whatever the locale."""

    __slots__ = ()


class Uncalculated(str):
    """A formula that was saved without its result."""

    __slots__ = ()


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


class Sheet(NamedTuple):
    """Trimmed cells, without the blank rows. `lines` holds each row's number in the file."""

    source: str
    kind: Literal["text", "workbook", "records"]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ""
    title: str = ""  # where the format keeps it apart from the cells
    names: Mapping[str, str] = MappingProxyType({})  # what the headings stand for
    codes: Mapping[int, tuple[str, Mapping[str, str]]] = MappingProxyType({})  # by column: its own, and its labels'
    units: Mapping[str, str] = MappingProxyType({})  # by a label or its code, where the format keeps them apart
    rearranged: bool = False  # the rows keep their numbers, but the columns are not the file's
    only_stored: bool = False  # no number with a point or comma is typed as text, so none need be Stored
    is_frame: bool = False  # its rows count from 0 below the headings, as in pandas

    @property
    def row_noun(self) -> str:
        return {"text": "line", "workbook": "row", "records": "record"}[self.kind]

    def row_place(self, line: int) -> str:
        """A row as messages name it: `prices.csv, line 3`."""
        if self.is_frame:
            # Line 1 holds the headings, and pandas counts the rows below them from 0.
            return f"{self.source}, row {line - 2}" if line > 1 else self.source
        return f"{self.source}, {self.row_noun} {line}" if line else self.source

    def place(self, line: int, column: int) -> str:
        """A cell as messages name it: `prices.csv, line 3, cell B3`."""
        if self.rearranged:
            return self.row_place(line)
        if self.kind == "records" or self.is_frame:
            noun = "column" if self.is_frame else "field"
            return f"{self.row_place(line)}, {noun} {quoted(self.rows[0][column])}"
        within = self.row_place(line) if self.kind == "text" else self.source
        return f"{within}, cell {column_letters(column)}{line}"


# Sheets by name. Each is parsed only when it is asked for.
Sheets = dict[str, Callable[[], Sheet]]


def choose_sheet(word: str, names: Sequence[str]) -> str:
    """The sheet that --sheet names. A sheet of a workbook in a zip also goes by its own name, and any by its year."""
    if word.casefold() not in map(str.casefold, names):
        found = [name for name in names if name.casefold().endswith(f" {word.casefold()}")]
        if not found and len(word) == 4 and word.isdigit():
            found = [name for name in names if word in re.findall("[0-9]+", name.rpartition("/")[2])]
        if len(found) == 1:
            return found[0]
    return choose(word, names, "sheet")


def too_many_tables(source: str, names: Sequence[str]) -> ModexError:
    """The error for a zip whose tables are too large to be read together."""
    return ModexError(
        f"{source} holds tables that are too large to read together: {listing(names, 40)}. "
        "Choose one with --sheet, by its name or its year."
    )


def check_size(source: str, *, rows: int = 0, columns: int = 0, cells: int = 0, most_cells: int | None = None) -> None:
    """Refuse a table with too many rows, columns or cells. `most_cells` replaces the limit for cells kept as text."""
    for count, most, noun in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (cells or rows * columns, most_cells or limits.TABLE_CELLS, "cells"),
    ):
        if count > most:
            raise ModexError(f"{source} is too large: the limit is {most:,} {noun}.")
