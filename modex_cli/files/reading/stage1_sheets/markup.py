"""Refusing a workbook whose XML is malformed, vast, deep or full of entities, before calamine builds it.

calamine holds a sheet as one rectangle, and ends the process if that does not fit in memory.
"""

from collections.abc import Callable
from xml.parsers import expat

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.sheet import check_size, column_letters
from modex_cli.files.text import too_large

_MOST_DEPTH = 64
_MOST_TAGS = limits.TABLE_CELLS
_MOST_OTHERS = 250_000  # styles, distinct texts and the like


class Inspector:
    """Goes through the parts of one workbook. Each format says in `note_element` where its cells stand."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.tags = 0
        self.others = 0  # elements that are no part of a cell
        self.depth = 0
        self.row = self.column = 0  # where the present cell stands
        self.rows = self.columns = 0  # how far the sheet's filled cells reach
        self.earlier_cells = 0  # in the sheets before this one

    @property
    def cells(self) -> int:
        """The number of cells in the rectangles of all sheets so far."""
        return self.earlier_cells + self.rows * self.columns

    def note_element(self, tag: str, attributes: dict[str, str]) -> bool:
        """Keep track of the cells as an element opens. Returns whether it belongs to a row or a cell."""
        raise NotImplementedError

    def start_sheet(self) -> None:
        self.earlier_cells = self.cells
        self.row = self.column = self.rows = self.columns = 0

    def reach(self, row: int, column: int) -> None:
        """Stretch the sheet's rectangle to a filled cell, and refuse the workbook if that makes it too large."""
        if row <= self.rows and column <= self.columns:
            return
        self.rows = max(self.rows, row)
        self.columns = max(self.columns, column)
        check_size(self.source, rows=row, columns=column, cells=1)
        try:
            check_size(self.source, cells=self.cells)
        except ModexError as error:
            corner = f"{column_letters(self.columns - 1)}{self.rows}"
            raise ModexError(f"{error} Empty cells count too, and a sheet reaches as far as {corner}.") from None

    def _opened(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > _MOST_DEPTH:
            raise ModexError(f"{self.source} is nested too deeply: the limit is {_MOST_DEPTH} levels.")
        if not self.note_element(tag, attributes):
            self.others += 1
            if self.others > _MOST_OTHERS:
                raise ModexError(f"{self.source} is too large: the limit is {_MOST_OTHERS:,} styles and texts.")

    def _closed(self, _: str) -> None:
        self.depth -= 1

    def _declared(self, *_: object) -> None:
        raise ModexError(f"{self.source} declares XML entities, which no real workbook does.")

    def count_tags(self, tags: int) -> None:
        """Add to the workbook's count of tags, and refuse it if they are too many to parse."""
        self.tags += tags
        if self.tags > _MOST_TAGS:
            raise ModexError(
                f"{self.source} is too large: the limit for such a workbook is about {_MOST_TAGS // 4:,} cells."
            )

    def inspect(self, name: str, markup: bytes, on_text: Callable[[str], None] | None = None) -> None:
        """Parse one part of the workbook, and refuse it at the first fault. `on_text` gets the text between tags."""
        self.count_tags(markup.count(b"<"))
        if len(markup) > limits.TABLE_BYTES:
            raise too_large(f"{self.source}, once unpacked,", limits.TABLE_BYTES)
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._opened
        parser.EndElementHandler = self._closed
        parser.StartDoctypeDeclHandler = self._declared
        parser.CharacterDataHandler = on_text
        parser.buffer_text = True
        try:
            parser.Parse(markup, True)
        except (expat.ExpatError, ValueError, LookupError):
            raise ModexError(f"{self.source} is damaged: its part {quoted(name)} cannot be read.") from None
