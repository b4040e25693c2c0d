"""Where the input-output tables stand on a sheet: each square with its headings, its other rows and its captions.

Titles, forms and notes around a table are passed over. A stub is a column of labels, to the left of the figures.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from modex_cli.core.account_labels import row_role
from modex_cli.files.reading.cells.headings import role_of, stem
from modex_cli.files.reading.cells.text import extent, is_figure
from modex_cli.files.reading.sheet import Sheet
from modex_cli.files.reading.stage2_tables.squares import (
    LONGEST_GAP,
    MOST_HEADINGS,
    Square,
    cached_product_key,
    cell_in,
    has_figures,
    is_text,
    match_rows,
    next_square,
)

_MOST_STUBS = 8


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
        return cell_in(self.sheet.rows[row], column)

    def row_labels(self, row: int) -> list[str]:
        return [self.cell(row, column) for column in self.stubs]

    def column_labels(self, column: int) -> list[str]:
        return [self.cell(row, column) for row in self.headings]

    def _holds_values(self, column: int) -> bool:
        cells = self.square.cells_down(self.sheet.rows, column)
        if cells == self.square.cells_down(self.sheet.rows, self.square.side):
            return False
        if any(map(is_figure, cells)):
            return True
        heading = self.cell(self.square.header, column)
        return bool(heading) and role_of(heading) != "remark" and not any(map(is_text, cells))

    def value_columns(self) -> list[int]:
        """The columns with figures, and empty ones with a heading. Flags, remarks and repeated labels are left out."""
        products = set(self.square.pairs.values())
        width = max(len(self.sheet.rows[at]) for at in (*self.headings, *self.square.pairs))
        after_stubs = range(self.stubs[-1] + 1, width)
        return [column for column in after_stubs if column in products or self._holds_values(column)]


def _filled_cells(rows: Iterable[list[str]]) -> list[str]:
    return [cell for row in rows for cell in row if cell]


def _is_mostly_text(cells: list[str]) -> bool:
    return 2 * sum(map(is_text, cells)) > len(cells)


def _stubs(rows: list[list[str]], square: Square, labellings: list[Square]) -> list[int]:
    """The columns that label the products' rows."""
    sides = {labelling.side for labelling in labellings}
    last = square.side
    for column in range(square.side + 1, square.first_column):
        cells = square.cells_down(rows, column)
        heading = cell_in(rows[square.header], column)
        heads_labels = role_of(heading) in ("name", "period") or stem(heading) in ("code", "kode")
        if heads_labels or _is_mostly_text(cells) or column in sides:
            last = column
        elif any(cells):
            break
    return [column for column in range(last + 1) if any(square.cells_down(rows, column))]


def _counts_columns(row: list[str]) -> bool:
    """Whether a row numbers the columns, as 1, 2, 3, 4 or (1), (2), (3), (4)."""
    bare = [cell.strip("()") for cell in row if cell]
    numbers = [cell for cell in bare if not is_text(cell)]
    if len(numbers) <= 3 or not all(map(str.isdigit, numbers)):
        return False
    return all(following == number + 1 for number, following in pairwise(map(int, numbers)))


def _headings(sheet: Sheet, square: Square, labellings: list[Square], start: int, first_value: int) -> list[int]:
    """The rows that name the products, and those with words or running numbers around them. None is above `start`."""
    naming = {labelling.header for labelling in labellings}

    def is_heading(at: int) -> bool:
        cells = list(filter(None, sheet.rows[at][first_value:]))
        return at in naming or _is_mostly_text(cells) or _counts_columns(sheet.rows[at])

    top = min(naming)
    highest = max(start, top - MOST_HEADINGS)
    while top > highest and sheet.lines[top - 1] == sheet.lines[top] - 1 and is_heading(top - 1):
        top -= 1
    headings = {square.header}
    for at in range(top, min(square.pairs)):
        if is_heading(at):
            headings.add(at)
        elif has_figures(sheet.rows[at], first_value):
            break
    return sorted(headings)


def _naming_column(rows: list[list[str]], square: Square, labellings: list[Square]) -> int:
    """The column whose labels the products get: the square's own, as a rule its codes.

    The names are taken instead if the codes stand in a banner with a caption, over a fuller row of distinct names.
    """
    first_column = square.first_column

    def filled(labelling: Square) -> int:
        return sum(map(bool, rows[labelling.header][first_column:]))

    fullest = max(labellings, key=filled)
    has_caption = any(rows[square.header][:first_column])
    is_banner = has_caption and square.header < fullest.header and filled(square) < filled(fullest)
    names = set(square.cells_down(rows, fullest.side)) - {""}
    return fullest.side if is_banner and len(names) == len(square.pairs) else square.side


def _text_above(rows: list[list[str]], start: int, end: int, first_value: int) -> list[str]:
    """The cells of the rows just before `end`, back to row `start` or to one with figures from column `first_value`."""
    top = end
    while top > start and not has_figures(rows[top - 1], first_value):
        top -= 1
    return _filled_cells(rows[top:end])


def _headed_region(sheet: Sheet, square: Square, labellings: list[Square], start: int, width: int) -> Region:
    """A square with its stubs, headings and captions, sought from row `start`. It has no rows yet."""
    rows = sheet.rows
    stubs = _stubs(rows, square, labellings)
    first_value = stubs[-1] + 1
    headings = _headings(sheet, square, labellings, start, first_value)
    # Figures above a later table belong to the table before. Above the first they are part of its title.
    above = _text_above(rows, start, headings[0], square.first_column if start else width)
    corner = _filled_cells(row[:first_value] for row in rows[headings[0] : headings[-1] + 1])
    return Region(sheet, square, headings, stubs, [], above + corner, _naming_column(rows, square, labellings))


def _runs_of_products(whole: Region, end: int) -> list[dict[int, int]]:
    """The square's pairs, and those of each time that most of its products come again before row `end`."""
    rows = whole.sheet.rows[:end]
    header, side, pairs = whole.square
    columns = {cached_product_key(whole.cell(header, column)): column for column in pairs.values()}
    runs = [pairs]
    while True:
        run = match_rows(rows, max(runs[-1]) + 1, side, columns)
        if 2 * len(run) <= len(pairs):
            return runs
        runs.append(run)


def _labels_throughout(whole: Region, run: dict[int, int]) -> list[str]:
    """The labels that a run's first and last rows share, such as a year. They say what the whole run is."""
    first_value = whole.stubs[-1] + 1
    first = whole.sheet.rows[min(run)][:first_value]
    last = whole.sheet.rows[max(run)][:first_value]
    return [label for label, other in zip(first, last, strict=False) if label and label == other]


def _region_of_each_run(whole: Region, end: int) -> Iterator[Region]:
    """Each run of the products as a region, with the rows of figures that follow it and the text before it."""
    rows = whole.sheet.rows
    first_value = whole.stubs[-1] + 1
    heading_rows = [rows[at] for at in whole.headings]

    def holds_values(row: list[str]) -> bool:
        return has_figures(row, first_value) and row not in heading_rows

    runs = _runs_of_products(whole, end)
    bounds = [whole.headings[-1] + 1, *map(min, runs[1:]), end]
    text_before = whole.captions
    for run, (start, stop) in zip(runs, pairwise(bounds), strict=True):
        own = [at for at in range(start, stop) if at in run or holds_values(rows[at])]
        captions = text_before + _labels_throughout(whole, run)
        yield whole._replace(square=whole.square._replace(pairs=run), rows=own, captions=captions)
        text_before = _filled_cells(rows[own[-1] + 1 : stop])


def _is_closed(region: Region) -> bool:
    """Whether a table has its row of output or of value added, so that no more of it can follow."""
    others = (at for at in region.rows if at not in region.square.pairs)
    return any(row_role(label) in ("output", "value_added") for at in others for label in region.row_labels(at))


def _under_one_heading(whole: Region, end: int) -> list[Region]:
    """The tables that share a region's headings, down to row `end`.

    The products may come again: as imports of the same table, or as another table, such as another year's.
    """
    tables: list[Region] = []
    for region in _region_of_each_run(whole, end):
        says_imports = "import" in " ".join(region.captions).casefold()
        if tables and says_imports and not _is_closed(tables[-1]):
            table = tables.pop()
            imported = [*table.imported, *region.square.pairs]
            tables.append(table._replace(rows=table.rows + region.rows, imported=imported))
        else:
            tables.append(region)
    return tables


def _second_square_column(rows: list[list[str]], square: Square) -> int | None:
    """The column where the products start to come again, to the right of a square. None unless most of them do."""
    header = rows[square.header]
    keys = {cached_product_key(header[column]) for column in square.pairs.values()}
    to_right = range(max(square.pairs.values()) + 1, len(header))
    again = [column for column in to_right if header[column] and cached_product_key(header[column]) in keys]
    return again[0] if 2 * len({header[column] for column in again}) > len(keys) else None


def _parted(sheet: Sheet, square: Square) -> list[Sheet]:
    """Tables side by side as two sheets, with each cell in its place. Empty if there is but one."""
    second = _second_square_column(sheet.rows, square)
    if second is None:
        return []
    labels = square.cells_down(sheet.rows, square.side)
    cut = second  # it moves left, as far as the first table's last figures
    shared_stubs = square.first_column
    for column in range(second - 1, max(square.pairs.values()), -1):
        cells = square.cells_down(sheet.rows, column)
        if cells == labels:
            shared_stubs = 0  # the second table has its own
        elif any(map(is_figure, cells)):
            break
        cut = column
    left = [row[:cut] for row in sheet.rows]
    right = [row[:shared_stubs] + [""] * (cut - shared_stubs) + row[cut:] for row in sheet.rows]
    return [sheet._replace(rows=left), sheet._replace(rows=right)]


def _possible_sides(top_rows: list[list[str]], width: int) -> list[int]:
    """The first few columns that hold anything. The products' labels must be in one of them."""
    used = (column for column in range(width) if any(cell_in(row, column) for row in top_rows))
    return list(islice(used, _MOST_STUBS))


def find_regions(sheet: Sheet) -> list[Region]:
    """The sheet's tables, from the top."""
    top_rows = sheet.rows[:LONGEST_GAP]
    width = max(map(extent, top_rows), default=0)
    if sheet.kind == "records" or width < 4:
        return []
    sides = _possible_sides(top_rows, width)
    headed: list[Region] = []
    start = 0
    while following := next_square(sheet.rows, start, sides):
        square, labellings = following
        if not headed and (halves := _parted(sheet, square)):
            left, right = halves
            return find_regions(left) + find_regions(right)
        headed.append(_headed_region(sheet, square, labellings, start, width))
        start = max(square.pairs) + 1
    ends = [*(region.headings[0] for region in headed[1:]), len(sheet.rows)]
    tables = []
    for region, end in zip(headed, ends, strict=False):
        tables += _under_one_heading(region, end)
    return tables
