"""Workbooks with a stray cell far from the table.

calamine holds a sheet as one rectangle, empty cells and all. So long runs of empty rows and columns are cut out of the
markup, and the cells get their places back once they are read. A small table with one note in Excel's last row then
takes a ninth of the memory. docs/performance.md has the measurements.
"""

import html
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from itertools import pairwise

from modex_cli.files.reading.sheet import Sheet, Sheets, column_letters
from modex_cli.files.reading.stage1_sheets.xlsx_size import column_number

_FEW_CELLS = 200_000  # a rectangle that costs nothing to hold
_SPARSE = 10  # cells in the rectangle for each that is written
_KEPT = 20  # empty rows or columns that are left of a run
_XLSX_ADDRESS = re.compile(rb'(<(?:row|c) r=")([A-Z]{0,3})([0-9]{1,7})"')  # <row r="3" or <c r="B3"
_XLSX_TAG = re.compile(rb"<(?:\w+:)?(?:row|c)[\s/>]")
_ODS_TABLE_OR_ROW = re.compile(rb'<table:table(?P<row>-row)?(?=[\s>/])(?:[^<>"]|"[^"]*")*+>')
# What follows the opening tag of a row that has only empty cells.
_ODS_EMPTY_ROW = re.compile(
    rb"(?:\s*<table:table-cell(?: table:(?:number-columns-repeated|style-name)=\"[^\"]*\")*\s*/>)*+\s*</"
)
_ODS_REPEATS = re.compile(rb'(?<=table:number-rows-repeated=")[0-9]+')


class Cuts:
    """The runs that are cut out of a sheet's rows, or its columns. Both count from 1."""

    def __init__(self, used: Iterable[int] = ()) -> None:
        """Cuts every long run between the `used` numbers."""
        self.resumes = [0]  # the first number after each cut, as the file has it
        self.closed_resumes = [0]  # the same, once the runs are gone
        for before, after in pairwise([0, *sorted(used)]):
            self.cut(before + 1, after)

    def cut(self, first: int, resume: int) -> None:
        """Shorten the empty run from `first` up to `resume`, if it is long. Runs must come in order."""
        if resume - first > _KEPT:
            self.closed_resumes.append(self.closed(first) + _KEPT)
            self.resumes.append(resume)

    def closed(self, number: int) -> int:
        """Where a row or column stands once the runs are cut out."""
        stretch = bisect_right(self.resumes, number) - 1
        return self.closed_resumes[stretch] + number - self.resumes[stretch]

    def original(self, number: int) -> int:
        """The reverse of `closed`."""
        stretch = bisect_right(self.closed_resumes, number) - 1
        return self.resumes[stretch] + number - self.closed_resumes[stretch]


def _restored(load: Callable[[], Sheet], rows: Cuts, columns: Cuts) -> Sheet:
    """Load a sheet, and put back the empty columns and the rows' numbers."""
    sheet = load()
    # From the right, so that the places still to be filled do not move.
    for resume in reversed(columns.closed_resumes[1:]):
        missing = columns.original(resume) - columns.original(resume - 1) - 1
        for row in sheet.rows:
            if any(row[resume - 1 :]):
                row[resume - 1 : resume - 1] = [""] * missing
    return sheet._replace(lines=list(map(rows.original, sheet.lines)))


def restored(sheets: Sheets, cuts: Mapping[str, tuple[Cuts, Cuts]]) -> Sheets:
    """The sheets with their cells where the file has them. `cuts` has those of each one's rows and columns."""
    if not cuts:
        return sheets
    return {name: partial(_restored, load, *cuts[name]) for name, load in sheets.items()}


def _xlsx_addresses(sheets: Collection[bytes]) -> list[tuple[bytes, bytes, bytes]] | None:
    """The start, the letters and the number of every row's and cell's address in these sheets.

    None if any gives its place in another way, for it would not move with the others.
    """
    addresses = [address for markup in sheets for address in _XLSX_ADDRESS.findall(markup)]
    tags = sum(len(_XLSX_TAG.findall(markup)) for markup in sheets)
    return addresses if len(addresses) == tags else None


def _is_mostly_empty(sheets: Collection[bytes], cells: int) -> bool:
    """Whether xlsx sheets whose rectangles have so many `cells` are large, and fill but few of them."""
    return cells > _FEW_CELLS and cells > _SPARSE * sum(markup.count(b"</c>") for markup in sheets)


def close_up_xlsx(parts: dict[str, bytes], cells: int) -> tuple[Cuts, Cuts] | None:
    """Cut the same empty rows and columns out of all sheets in `parts`, whose rectangles have so many `cells`.

    Returns the cuts of the rows and of the columns, or None if the sheets are left as they are.
    """
    sheets = {name: markup for name, markup in parts.items() if b"sheetData" in markup}
    if not _is_mostly_empty(sheets.values(), cells):
        return None
    addresses = _xlsx_addresses(sheets.values())
    if addresses is None:
        return None
    used_letters = {letters for _, letters, _ in addresses if letters}
    numbers = {letters: column_number(letters.decode()) for letters in used_letters}
    rows = Cuts({int(row) for _, _, row in addresses})
    columns = Cuts(numbers.values())
    new_letters = {letters: column_letters(columns.closed(number) - 1).encode() for letters, number in numbers.items()}
    new_letters[b""] = b""  # a row has none

    def moved(address: re.Match[bytes]) -> bytes:
        start, letters, row = address.groups()
        return b'%b%b%d"' % (start, new_letters[letters], rows.closed(int(row)))

    for name, markup in sheets.items():
        parts[name] = _XLSX_ADDRESS.sub(moved, markup)
    return rows, columns


def close_up_ods(parts: dict[str, bytes], cells: int) -> dict[str, tuple[Cuts, Cuts]]:
    """Cut the long runs of empty rows out of each sheet in `parts`, if their rectangles have many `cells`.

    Returns the cuts of each sheet's rows and columns, by its name. An ods file writes such a run as one repeated row.
    """
    if cells <= _FEW_CELLS:
        return {}
    markup = parts["content.xml"]
    cuts: dict[str, tuple[Cuts, Cuts]] = defaultdict(lambda: (Cuts(), Cuts()))
    rows = Cuts()
    next_row = 1

    def shortened(tag: re.Match[bytes]) -> bytes:
        nonlocal rows, next_row
        if not tag["row"]:  # a new sheet
            name = re.search(rb'table:name="([^"]*)"', tag[0])
            rows, _ = cuts[html.unescape(name[1].decode()) if name else ""]
            next_row = 1
            return tag[0]
        repeats = _ODS_REPEATS.search(tag[0])
        first = next_row
        next_row += int(repeats[0]) if repeats else 1
        if next_row - first <= _KEPT or not _ODS_EMPTY_ROW.match(markup, tag.end()):
            return tag[0]
        rows.cut(first, next_row)
        return _ODS_REPEATS.sub(b"%d" % _KEPT, tag[0])

    parts["content.xml"] = _ODS_TABLE_OR_ROW.sub(shortened, markup)
    return cuts
