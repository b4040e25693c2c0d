"""Where the input-output tables stand on a sheet.

A table shows itself by its square: labels that run both across a row and down a column. That needs no knowledge of the
publisher or the language. Titles, forms and notes around it are passed over.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from modex_cli.core.account_labels import import_of, is_no_product, product_key, row_role, says_total
from modex_cli.files.reading.cells.headings import role_of, stem
from modex_cli.files.reading.cells.text import extent, is_figure, is_missing
from modex_cli.files.reading.sheet import Sheet

SPREADSHEET_ERROR = re.compile(r"#[A-ZÆØÅ/0]+[!?]")
_MOST_STUBS = 8  # columns of labels
_MOST_HEADINGS = 6  # rows of them
_LONGEST_GAP = 100  # rows without a product, after which no more are sought
_CLOSING_ROLES = ("output", "value_added", "taxes", "imports", "wages", "total")

_key = lru_cache(maxsize=50_000)(product_key)


class Square(NamedTuple):
    header: int  # the row that names the products
    side: int  # the column that does
    pairs: dict[int, int]  # each product's column, by its row


class Region(NamedTuple):
    """One table on a sheet. Rows are counted in `sheet.rows`."""

    sheet: Sheet
    square: Square
    headings: list[int]
    stubs: list[int]
    rows: list[int]
    captions: list[str]  # the text above it
    naming: int  # the column whose labels the products get
    imported: Sequence[int] = ()  # rows that repeat the products, as imports

    def cell(self, row: int, column: int) -> str:
        return _cell(self.sheet.rows[row], column)

    def row_labels(self, row: int) -> list[str]:
        return [self.cell(row, column) for column in self.stubs]

    def column_labels(self, column: int) -> list[str]:
        return [self.cell(row, column) for row in self.headings]

    def value_columns(self) -> list[int]:
        """The columns with figures, and empty ones with a heading. Flags, remarks and repeated labels are left."""
        header, side, pairs = self.square
        products = set(pairs.values())
        labels = [self.cell(at, side) for at in pairs]

        def holds_values(column: int) -> bool:
            cells, heading = [self.cell(at, column) for at in pairs], self.cell(header, column)
            is_empty = bool(heading) and not any(map(is_text, cells)) and role_of(heading) != "remark"
            return cells != labels and (is_empty or any(map(is_figure, cells)))

        width = max(len(self.sheet.rows[at]) for at in (*self.headings, *pairs))
        return [column for column in range(self.stubs[-1] + 1, width) if column in products or holds_values(column)]


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_figure(cell) or SPREADSHEET_ERROR.fullmatch(cell))


def _product_columns(row: list[str], side: int) -> dict[str, int]:
    """A label that fills neighbouring cells, as a sector's code may, names no one column."""
    spanning = {cell for cell, following in pairwise(row) if cell == following}
    cells = reversed(list(enumerate(row))[side + 1 :])
    return {_key(cell): column for column, cell in cells if cell and cell not in spanning}


def _pairs(rows: list[list[str]], start: int, side: int, columns: dict[str, int]) -> dict[int, int]:
    """From row `start` until the products come again."""
    pairs: dict[int, int] = {}
    last, seen = start, set()
    for at in range(start, len(rows)):
        label = _cell(rows[at], side)
        column = columns.get(_key(label)) if label and not import_of(label) else None
        if column is None or is_no_product(label):
            if at > last + _LONGEST_GAP and not import_of(label):
                break
        elif column not in seen:
            pairs[at], last = column, at
            seen.add(column)
        elif len({columns.get(_key(_cell(row, side))) for row in rows[at : at + 5]} & seen) > 1:
            break
    return pairs


def _without_closing_lines(rows: list[list[str]], square: Square) -> Square:
    """Totals may share a code such as `R`, and running numbers go on past the products."""
    pairs, first = dict(square.pairs), min(square.pairs.values())
    for at in reversed(square.pairs):
        names = [cell for cell in rows[at][:first] if is_text(cell)]
        numbered = rows[at][square.side].isdigit()
        if not any(says_total(name) or (numbered and row_role(name) in _CLOSING_ROLES) for name in names):
            break
        del pairs[at]
    return square._replace(pairs=pairs)


def _squares(rows: list[list[str]], header: int, sides: Sequence[int]) -> Iterator[Square]:
    for side in sides:
        # A row of figures is no header, though output does stand both across and down.
        stub, cells = rows[header][: side + 1], rows[header][side + 1 :]
        if not any(map(is_text, cells)) and (is_figure(_cell(rows[header], side)) or any(map(row_role, stub))):
            continue
        pairs = _pairs(rows, header + 1, side, _product_columns(rows[header], side))
        # The corner's words may also stand on both sides.
        pairs = {at: column for at, column in pairs.items() if not _is_corner(rows, at, column, pairs)}
        sample = [_cell(rows[at], column) for at in islice(pairs, 20) for column in islice(pairs.values(), 20)]
        is_matrix = sum(map(is_figure, sample)) >= sum(map(is_text, sample))
        if len(pairs) > 1 and is_matrix and any(_has_figures(rows[at], min(pairs.values())) for at in pairs):
            square = _without_closing_lines(rows, Square(header, side, pairs))
            if len(square.pairs) > 1:
                yield square


def _is_corner(rows: list[list[str]], at: int, column: int, pairs: dict[int, int]) -> bool:
    if at != next(iter(pairs)) or _has_figures(rows[at], column):
        return False
    return all(is_text(_cell(rows[later], column)) for later in islice(pairs, 1, 20))


def _best_square(rows: list[list[str]], squares: list[Square]) -> Square:
    """The labelling with most products, and then the shortest labels."""

    def merit(square: Square) -> tuple[int, int]:
        labels, own = [rows[square.header][column] for column in square.pairs.values()], list(square.pairs)
        is_count = labels == [str(number + 1) for number in range(len(labels))]
        runs_on = is_count and any(own[:-2][: len(other.pairs)] == list(other.pairs) for other in squares)
        return 0 if runs_on else len(labels), -sum(map(len, labels))

    return max(squares, key=merit)


def _naming_column(rows: list[list[str]], square: Square, labellings: list[Square]) -> int:
    """Codes name the products, unless they stand in a banner with a caption, over a full row of names."""
    first = min(square.pairs.values())

    def filled(labelling: Square) -> int:
        return sum(map(bool, rows[labelling.header][first:]))

    fullest = max(labellings, key=filled)
    is_banner = square.header < fullest.header and filled(square) < filled(fullest) and any(rows[square.header][:first])
    names = {_cell(rows[at], fullest.side) for at in square.pairs} - {""}
    return fullest.side if is_banner and len(names) == len(square.pairs) else square.side


def _next_square(rows: list[list[str]], start: int, sides: Sequence[int]) -> tuple[Square, list[Square]] | None:
    """The best labelling of the next table, and all its labellings."""
    for at in range(start, min(start + _LONGEST_GAP, len(rows))):
        if found := list(_squares(rows, at, sides)):
            body = min(min(square.pairs) for square in found)
            left = [side for side in sides if side < min(min(square.pairs.values()) for square in found)]
            found += [square for later in range(at + 1, body) for square in _squares(rows, later, left)]
            best = _best_square(rows, found)
            return best, [square for square in found if abs(square.header - best.header) <= _MOST_HEADINGS]
    return None


def _stubs(rows: list[list[str]], square: Square, labellings: list[Square]) -> list[int]:
    sides = {labelling.side for labelling in labellings}
    last = square.side
    for column in range(square.side + 1, min(square.pairs.values())):
        cells, heading = [_cell(rows[at], column) for at in square.pairs], _cell(rows[square.header], column)
        labels_them = role_of(heading) in ("name", "period") or stem(heading) in ("code", "kode")
        if labels_them or 2 * sum(map(is_text, cells)) > len(cells) or column in sides:
            last = column
        elif any(cells):
            break
    return [column for column in range(last + 1) if any(_cell(rows[at], column) for at in square.pairs)]


def _headings(sheet: Sheet, square: Square, labellings: list[Square], start: int, first_value: int) -> list[int]:
    """The rows that name the products, and those with words or running numbers around them."""
    naming = {labelling.header for labelling in labellings}

    def is_heading(at: int) -> bool:
        cells = [cell for cell in sheet.rows[at][first_value:] if cell]
        return at in naming or 2 * sum(map(is_text, cells)) > len(cells) or _counts_columns(sheet.rows[at])

    top = min(naming)
    highest = max(start, top - _MOST_HEADINGS)
    while top > highest and sheet.lines[top - 1] == sheet.lines[top] - 1 and is_heading(top - 1):
        top -= 1
    body = min(square.pairs)
    below = takewhile(lambda at: is_heading(at) or not _has_figures(sheet.rows[at], first_value), range(top, body))
    return sorted({*filter(is_heading, below), square.header})


def _counts_columns(row: list[str]) -> bool:
    cells = [cell.strip("()") for cell in row if cell and not is_text(cell.strip("()"))]
    return len(cells) > 3 and all(map(str.isdigit, cells)) and {int(b) - int(a) for a, b in pairwise(cells)} == {1}


def _has_figures(row: list[str], first_value: int) -> bool:
    return any(is_figure(cell) or SPREADSHEET_ERROR.fullmatch(cell) for cell in islice(row, first_value, None))


def _under_one_heading(whole: Region, end: int) -> Iterator[Region]:
    """The products may come again: as imports of the same table, or as another table, such as another year's."""
    rows, (header, side, pairs) = whole.sheet.rows, whole.square
    columns = {_key(rows[header][column]): column for column in pairs.values()}
    runs = [pairs]
    while 2 * len(run := _pairs(rows[:end], max(runs[-1]) + 1, side, columns)) > len(pairs):
        runs.append(run)
    first_value, heading_rows = whole.stubs[-1] + 1, [rows[at] for at in whole.headings]
    starts, region, captions = [whole.headings[-1] + 1, *map(min, runs[1:]), end], None, whole.captions
    for run, (start, stop) in zip(runs, pairwise(starts), strict=True):
        own = [
            at
            for at in range(start, stop)
            if at in run or (_has_figures(rows[at], first_value) and rows[at] not in heading_rows)
        ]
        first, last = (rows[at][:first_value] for at in (min(run), max(run)))
        captions = [*captions, *(cell for cell, same in zip(first, last, strict=False) if cell and cell == same)]
        if region and not _is_closed(region) and "import" in " ".join(captions).casefold():
            region = region._replace(rows=region.rows + own, imported=[*region.imported, *run])
        else:
            if region:
                yield region
            region = whole._replace(square=Square(header, side, run), rows=own, captions=captions)
        captions = [cell for at in range(own[-1] + 1, stop) for cell in rows[at] if cell]
    if region:
        yield region


def _is_closed(region: Region) -> bool:
    others = (at for at in region.rows if at not in region.square.pairs)
    return any(row_role(label) in ("output", "value_added") for at in others for label in region.row_labels(at))


def _parted(sheet: Sheet, square: Square) -> list[Sheet]:
    """Tables side by side as two sheets, with each cell in its place. Empty if there is but one."""
    heading, last = sheet.rows[square.header], max(square.pairs.values())
    keys = {_key(heading[column]) for column in square.pairs.values()}
    again = [column for column in range(last + 1, len(heading)) if heading[column] and _key(heading[column]) in keys]
    if 2 * len({heading[column] for column in again}) <= len(keys):
        return []
    labels = [sheet.rows[at][square.side] for at in square.pairs]
    cut, keep = again[0], min(square.pairs.values())
    for column in range(again[0] - 1, last, -1):
        cells = [_cell(sheet.rows[at], column) for at in square.pairs]
        if cells == labels:
            cut, keep = column, 0
        elif any(map(is_figure, cells)):
            break
        else:
            cut = column
    left = [row[:cut] for row in sheet.rows]
    right = [row[:keep] + [""] * (cut - keep) + row[cut:] for row in sheet.rows]
    return [sheet._replace(rows=rows) for rows in (left, right)]


def find_regions(sheet: Sheet) -> list[Region]:
    """The sheet's tables, from the top."""
    rows, top = sheet.rows, sheet.rows[:_LONGEST_GAP]
    width = max(map(extent, top), default=0)
    if sheet.kind == "records" or width < 4:
        return []
    sides = list(islice((column for column in range(width) if any(_cell(row, column) for row in top)), _MOST_STUBS))
    found: list[Region] = []
    start = 0
    while following := _next_square(rows, start, sides):
        square, labellings = following
        if not found and (halves := _parted(sheet, square)):
            return [region for half in halves for region in find_regions(half)]
        stubs = _stubs(rows, square, labellings)
        headings = _headings(sheet, square, labellings, start, stubs[-1] + 1)
        above = headings[0]
        while above > start and not _has_figures(rows[above - 1], min(square.pairs.values()) if found else width):
            above -= 1
        captions = [cell for at in range(above, headings[0]) for cell in rows[at] if cell]
        captions += [cell for at in range(headings[0], headings[-1] + 1) for cell in rows[at][: stubs[-1] + 1] if cell]
        found.append(Region(sheet, square, headings, stubs, [], captions, _naming_column(rows, square, labellings)))
        start = max(square.pairs) + 1
    ends = [*(region.headings[0] for region in found[1:]), len(rows)]
    return [part for region, end in zip(found, ends, strict=False) for part in _under_one_heading(region, end)]
