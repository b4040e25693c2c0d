"""How much an xlsx workbook holds, whatever it declares."""

import re

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.reading.sheet import MOST_COLUMNS, check_size, column_letters
from modex_cli.files.reading.stage1_sheets.markup import Inspector
from modex_cli.files.reading.stage1_sheets.workbook import check_text

FORMULA = rb"<f\b[^<>]*(?:/>|>[^<]*</f>)"
_LAST_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"')
_ADDRESS = re.compile("([A-Z]{1,9})([0-9]{1,12})")
# As spreadsheets write one, with its filled cells in the columns that %b stands for.
_PLAIN_ROW = (
    rb'<row r="([0-9]{1,7})"(?: [\w:]{2,20}="[^"<]*"){0,20}>(?:<c r="(?:'
    rb'%b\1"(?: s="[0-9]+"|)(?: t="[a-zA-Z]+"|)>'
    rb'(?:<v>[^<]{0,999}+</v>|<is><t(?: xml:space="preserve"|)>[^<]{0,999}+</t></is>|%b<v>[^<]{0,999}+</v>)</c>'
    rb'|[A-Z]+[0-9]+"(?: s="[0-9]+"|)(?: t="[a-z]+"|) ?/>)){0,%d}+</row>'
)


def column_number(letters: str) -> int:
    """1 for A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _columns_up_to(count: int) -> bytes:
    """A pattern for their letters."""
    last = column_letters(max(count, 1) - 1)
    patterns = [f"[A-Z]{{1,{len(last) - 1}}}+"] if last[1:] else []
    for at, letter in enumerate(last):
        if letter > "A":
            patterns.append(f"{last[:at]}[A-{chr(ord(letter) - 1)}]" + "[A-Z]" * (len(last) - at - 1))
    return f"(?:{'|'.join([*patterns, last])})".encode()


class _Inspector(Inspector):
    def __init__(self, source: str) -> None:
        super().__init__(source)
        self.in_row = self.cell_depth = 0
        self.listed: set[str] = set()

    def is_of_cells(self, tag: str, attributes: dict[str, str]) -> bool:
        name = tag.rpartition(":")[2]
        if self.depth <= self.cell_depth:
            self.cell_depth = 0
        if self.cell_depth:
            self.reach(self.row, self.column)
        if name == "c":
            self.cell_depth, self.in_row, self.column = self.depth, self.in_row + 1, self.column + 1
            if address := attributes.get("r"):
                if not (found := _ADDRESS.fullmatch(address.upper().replace("$", ""))):
                    raise ValueError(address)
                self.row, self.column = int(found[2]), column_number(found[1])
            if self.in_row > MOST_COLUMNS:
                check_size(self.source, columns=self.in_row)
        elif name == "row":
            self.row, self.column, self.in_row = int(attributes.get("r", self.row + 1)), 0, 0
        elif name == "sheet":
            self._list(next((value for key, value in attributes.items() if key.endswith(":id")), ""))
        elif name == "Relationship" and attributes.get("Type", "").endswith("/worksheet"):
            self._list(attributes.get("Target", "").rpartition("/")[2].lower())
        return name in ("c", "v", "row", "f", "is", "t")

    def _list(self, sheet: str) -> None:
        if sheet in self.listed:
            raise ModexError(f"{self.source} is damaged: it lists the same sheet twice.")
        self.listed.add(sheet)

    def emptied(self, markup: bytes) -> bytes:
        """A sheet without the cells of its plain rows, which a pattern checks ten times as fast as the parser."""
        check_size(self.source, rows=markup.count(b"<row"))
        if len(markup) > 20 * limits.TABLE_CELLS:  # no plain cell is shorter
            check_size(self.source, cells=markup.count(b"</c>"))
        start = 0
        while (end := markup.find(b"</row>", start)) >= 0:
            closed = markup.rfind(b"</c>", start, end)
            if closed >= 0 and (last := _LAST_CELL.match(markup, markup.rfind(b"<c ", start, closed), closed)):
                self.reach(int(last[2]), column_number(last[1].decode()))
            start = end + 1
        plain = _PLAIN_ROW % (_columns_up_to(self.columns), FORMULA, MOST_COLUMNS)
        return re.sub(plain, rb'<row r="\1"/>', markup)


def _shared_characters(markup: bytes, lengths: list[int]) -> int:
    """At most, in the cells that point to a shared text."""
    longest, count = max(lengths), markup.count(b'"s"') + (markup.count(b"'s'") if b"'" in markup else 0)
    if longest * count <= limits.TABLE_BYTES:
        return 0
    numbers = [int(each) for each in re.findall(rb'"s"[^<>"]*+(?:"[0-9]+")?>\s*<v>([0-9]{1,9})</v>\s*</c>', markup)]
    return sum(lengths[number] for number in numbers if number < len(lengths)) + longest * (count - len(numbers))


def checked_cells(parts: dict[str, bytes], source: str) -> int:
    """The cells of all its sheets, with the empty ones before and between."""
    inspector, lengths = _Inspector(source), [0]
    sheets = [name for name, markup in parts.items() if b"sheetData" in markup]
    for name, markup in parts.items():
        inspector.start_sheet()
        inspector.inspect(name, inspector.emptied(markup) if name in sheets else markup)
        if name.lower().endswith("sharedstrings.xml"):
            lengths = list(map(len, markup.split(b"</si>")))
    if any(lengths):
        check_text(sum(_shared_characters(parts[name], lengths) for name in sheets), source)
    return inspector.cells
