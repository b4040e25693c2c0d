"""How much an xlsx workbook holds, whatever it declares.

Every part goes through the XML parser, but a sheet's plain rows are first checked by a pattern and emptied. That
halves the time to load a workbook of AMECO's size. docs/performance.md has the measurements.
"""

import re
from collections.abc import Iterator

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.reading.sheet import MOST_COLUMNS, check_size, column_letters
from modex_cli.files.reading.stage1_sheets.markup import Inspector
from modex_cli.files.reading.stage1_sheets.workbook import check_text

FORMULA = rb"<f\b[^<>]*(?:/>|>[^<]*</f>)"
_CELL_START = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"')
_ADDRESS = re.compile("([A-Z]{1,9})([0-9]{1,12})")
# The end of a cell such as <c r="A1" t="s"><v>7</v></c>, which shows shared text number 7.
_SHARED_TEXT_NUMBER = re.compile(rb'"s"[^<>"]*+(?:"[0-9]+")?>\s*<v>([0-9]{1,9})</v>\s*</c>')
_CELL_ELEMENTS = ("c", "v", "row", "f", "is", "t")

# The pieces of a plain row, which is one as spreadsheets write it:
# <row r="3"><c r="A3" t="s"><v>0</v></c><c r="B3" s="1"><v>2.5</v></c><c r="C3" s="1"/></row>
_ROW_START = rb'<row r="([0-9]{1,7})"(?: [\w:]{2,20}="[^"<]*"){0,20}>'
_STYLE = rb'(?: s="[0-9]+"|)'
_VALUE = rb"<v>[^<]{0,999}+</v>"
_INLINE_TEXT = rb'<is><t(?: xml:space="preserve"|)>[^<]{0,999}+</t></is>'
_CONTENT = rb"(?:%b|%b|%b%b)" % (_VALUE, _INLINE_TEXT, FORMULA, _VALUE)


def column_number(letters: str) -> int:
    """1 for A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _columns_up_to(count: int) -> bytes:
    """A pattern for the letters of the first columns. Up to CD, it is any one letter, [A-B][A-Z], C[A-C] or CD."""
    last = column_letters(max(count, 1) - 1)
    patterns = []
    if len(last) > 1:
        patterns.append(f"[A-Z]{{1,{len(last) - 1}}}+")
    for at, letter in enumerate(last):
        if letter > "A":
            earlier_letter = f"[A-{chr(ord(letter) - 1)}]"
            patterns.append(last[:at] + earlier_letter + "[A-Z]" * len(last[at + 1 :]))
    return f"(?:{'|'.join([*patterns, last])})".encode()


def _plain_row(columns: int) -> bytes:
    """A pattern for a plain row whose filled cells all have its own number, and stand in the first `columns`."""
    filled = rb'%b\1"%b(?: t="[a-zA-Z]+"|)>%b</c>' % (_columns_up_to(columns), _STYLE, _CONTENT)
    empty = rb'[A-Z]+[0-9]+"%b(?: t="[a-z]+"|) ?/>' % _STYLE
    return rb'%b(?:<c r="(?:%b|%b)){0,%d}+</row>' % (_ROW_START, filled, empty, MOST_COLUMNS)


def _last_filled_cells(markup: bytes) -> Iterator[tuple[int, int]]:
    """The row and the column of each row's last filled cell, where its address is written in the usual way."""
    row_start = 0
    while (row_end := markup.find(b"</row>", row_start)) >= 0:
        cell_end = markup.rfind(b"</c>", row_start, row_end)
        if cell_end >= 0:
            cell_start = markup.rfind(b"<c ", row_start, cell_end)
            if address := _CELL_START.match(markup, cell_start, cell_end):
                yield int(address[2]), column_number(address[1].decode())
        row_start = row_end + 1


class _Inspector(Inspector):
    def __init__(self, source: str) -> None:
        super().__init__(source)
        self.cells_in_row = 0
        self.cell_depth = 0  # that of the open cell, or 0 outside one
        self.listed: set[str] = set()

    def note_element(self, tag: str, attributes: dict[str, str]) -> bool:
        name = tag.rpartition(":")[2]
        if self.depth <= self.cell_depth:
            self.cell_depth = 0
        if self.cell_depth:  # an element within a cell, which is therefore filled
            self.reach(self.row, self.column)
        if name == "c":
            self._start_cell(attributes.get("r"))
        elif name == "row":
            self.row = int(attributes.get("r", self.row + 1))
            self.column = self.cells_in_row = 0
        elif name == "sheet":
            self._list(next((value for key, value in attributes.items() if key.endswith(":id")), ""))
        elif name == "Relationship" and attributes.get("Type", "").endswith("/worksheet"):
            self._list(attributes.get("Target", "").rpartition("/")[2].lower())
        return name in _CELL_ELEMENTS

    def _start_cell(self, address: str | None) -> None:
        """Move to a cell's address, or one step to the right if it has none."""
        self.cell_depth = self.depth
        self.cells_in_row += 1
        self.column += 1
        if address:
            found = _ADDRESS.fullmatch(address.upper().replace("$", ""))
            if not found:
                raise ValueError(address)
            self.row = int(found[2])
            self.column = column_number(found[1])
        if self.cells_in_row > MOST_COLUMNS:
            check_size(self.source, columns=self.cells_in_row)

    def _list(self, sheet: str) -> None:
        if sheet in self.listed:
            raise ModexError(f"{self.source} is damaged: it lists the same sheet twice.")
        self.listed.add(sheet)

    def emptied(self, markup: bytes) -> bytes:
        """A sheet's markup with its plain rows emptied, after their cells are counted.

        The rectangle is stretched to the last cell of each row. A row with a filled cell outside it is not plain, so it
        stays whole for the parser.
        """
        check_size(self.source, rows=markup.count(b"<row"))
        if len(markup) > 20 * limits.TABLE_CELLS:  # a plain cell takes 20 bytes or more
            check_size(self.source, cells=markup.count(b"</c>"))
        for row, column in _last_filled_cells(markup):
            self.reach(row, column)
        return re.sub(_plain_row(self.columns), rb'<row r="\1"/>', markup)


def _shared_characters(markup: bytes, lengths: list[int]) -> int:
    """At most how many characters a sheet's cells take from the shared texts, which have these `lengths`.

    It is 0 if they would be within the limit even if every cell had the longest text.
    """
    longest = max(lengths)
    cells = markup.count(b'"s"')
    if b"'" in markup:  # one byte is found much faster than several
        cells += markup.count(b"'s'")
    if longest * cells <= limits.TABLE_BYTES:
        return 0
    numbers = list(map(int, _SHARED_TEXT_NUMBER.findall(markup)))
    known = sum(lengths[number] for number in numbers if number < len(lengths))
    return known + longest * (cells - len(numbers))


def checked_cells(parts: dict[str, bytes], source: str) -> int:
    """Check a workbook's parts, and return the number of cells in its sheets, with empty ones before and between."""
    inspector = _Inspector(source)
    sheets = [name for name, markup in parts.items() if b"sheetData" in markup]
    shared_lengths = [0]
    for name, markup in parts.items():
        inspector.start_sheet()
        inspector.inspect(name, inspector.emptied(markup) if name in sheets else markup)
        if name.lower().endswith("sharedstrings.xml"):
            shared_lengths = list(map(len, markup.split(b"</si>")))
    if any(shared_lengths):
        check_text(sum(_shared_characters(parts[name], shared_lengths) for name in sheets), source)
    return inspector.cells
