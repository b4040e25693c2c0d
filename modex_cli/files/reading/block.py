"""The table inside a sheet: its header and rows, without titles and footnotes."""

from dataclasses import dataclass, field
from statistics import median_low
from typing import NamedTuple

from modex_cli.core.countries import find_country
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.cells import extent, figure_share, is_figure
from modex_cli.files.reading.dates import cell_period, is_time
from modex_cli.files.reading.footnotes import has_data, is_marked_note, table_end
from modex_cli.files.reading.headings import TOTAL, may_be_country, role_of, stem
from modex_cli.files.reading.sheet import NoTableError, Sheet, check_size, column_letters

_SEARCHED_ROWS = 500
_MOST_TIERS = 6


class Tier(NamedTuple):
    """One row of headings."""

    cells: list[str]
    line: int


@dataclass
class Block:
    """Rows of equal length. `above` holds the rows just over the header, nearest first: they may head it."""

    sheet: Sheet
    header: Tier
    above: list[Tier]
    rows: list[list[str]]
    lines: list[int]
    notes: list[str] = field(default_factory=list)  # what has been passed over

    def column(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def used_columns(self) -> list[int]:
        headings = self.header.cells
        return [c for c, heading in enumerate(headings) if heading or any(row[c] for row in self.rows)]

    def heads_figures_of_country(self, column: int) -> bool:
        """Whether a heading such as FRA or TO is France or Tonga, and not the word it also spells."""
        if not may_be_country(self.header.cells[column]):
            return False
        cells = self.column(column)
        return figure_share(cells) >= 0.5 and not all(map(is_time, cells))

    def place(self, row: int, column: int) -> str:
        return self.sheet.place(self.lines[row], column)

    def heading_place(self, column: int) -> str:
        return self.sheet.place(self.header.line, column)

    def column_name(self, column: int) -> str:
        heading = self.header.cells[column]
        return f"column {quoted(heading) if heading else column_letters(column)}"

    def unheaded(self, column: int) -> ModexError:
        row = next((row for row, cells in enumerate(self.rows) if cells[column]), 0)
        return ModexError(f"{self.place(row, column)}: {quoted(self.rows[row][column])} has no heading above it.")

    def take_tier(self) -> Tier:
        """Treat the first row as one more row of headings."""
        return Tier(self.rows.pop(0), self.lines.pop(0))

    def may_take_tier(self, taken: int) -> bool:
        return self.sheet.kind != "records" and taken < _MOST_TIERS and len(self.rows) > 1


def _is_plainly_header(row: list[str]) -> bool:
    if any(is_figure(cell) and not is_time(cell) for cell in row) or row[0].endswith(":"):
        return False
    roles = [role for cell in row[:20] if (role := role_of(cell)) not in ("", "remark", "name")]
    periods = {period.year for period in map(cell_period, row) if period}
    is_run = sum(map(is_time, row)) > 1 and max(periods, default=0) - min(periods, default=0) <= 10 * len(periods)
    return len(roles) > 1 or (is_run and not is_time(row[0]) and not find_country(row[0]))


def _is_title(row: list[str], below: list[str]) -> bool:
    """A title whose commas made it as wide as the table."""
    filled = list(filter(None, below))
    if role_of(row[0]) or _is_plainly_header(row) or has_data(row[2:]) or len(set(filled)) < len(filled):
        return False
    if any(is_figure(cell) and not is_time(cell) for cell in below) or may_be_country(below[0]):
        return False
    opens_header = role_of(below[0]) in ("period", "country", "variable", "good")
    return (opens_header and bool(row[0])) or (_is_plainly_header(below) and not any(map(is_time, row[2:])))


def _header_index(rows: list[list[str]]) -> int | None:
    """The first row that is as wide as most rows of figures, or plainly a header."""
    candidates = [i for i, row in enumerate(rows) if extent(row) > 1 and not is_marked_note(row)]
    widths = [extent(rows[i]) for i in candidates if has_data(rows[i])] or [extent(rows[i]) for i in candidates]
    width = median_low(widths or [0])
    for index in candidates:
        row, below = rows[index], rows[index + 1 : index + 2]
        lone = sum(map(bool, row)) == 1 and not (below and has_data(below[0]) and extent(row) == 2)
        if lone or (extent(row) < width and not _is_plainly_header(row)):
            continue
        if below and not _is_title(row, below[0]):
            return index
    return None


def _check_length(sheet: Sheet, header: Tier, row: list[str], line: int) -> None:
    needed = extent(header.cells)
    if len(row) >= needed and extent(row) <= len(header.cells):
        return
    advice = " A decimal comma needs quotes, or semicolons between the cells." * (
        len(row) > needed and sheet.delimiter == ","
    )
    raise ModexError(
        f"{sheet.place(line, min(len(row), len(header.cells)))}: this row has {len(row)} "
        f"cell{'s' * (len(row) > 1)}, but the header on line {header.line} has {needed}.{advice}"
    )


def _sums_periods(row: list[str], times: list[int]) -> bool:
    """A row headed Total that has no period of its own."""
    return bool(times) and stem(row[0]) in TOTAL and not is_time("".join(row[times[0] : times[0] + 1]))


def _span(noun: str, lines: list[int]) -> str:
    return f"{noun} {lines[0]}" if len(lines) == 1 else f"{noun}s {lines[0]}-{lines[-1]}"


def find_block(sheet: Sheet) -> Block:
    if sheet.kind == "records" and len(sheet.rows) > 1:
        return Block(sheet, Tier(sheet.rows[0], 0), [], sheet.rows[1:], sheet.lines[1:])
    start = _header_index(sheet.rows[:_SEARCHED_ROWS])
    end = 0 if start is None else table_end(sheet, start)
    if start is None or end <= start + 1:
        raise NoTableError(
            f"{sheet.source} holds no table: expected a header and rows of figures under it"
            + (", parted by commas, semicolons or tabs." if sheet.kind == "text" else ".")
        )
    header = Tier(sheet.rows[start], sheet.lines[start])
    block = Block(sheet, header, [], [], [])
    noun = "line" if sheet.kind == "text" else "row"
    corner = header.cells[0] if role_of(header.cells[0]) and any(map(cell_period, header.cells)) else None
    times = [
        column
        for column, heading in enumerate(header.cells)
        if role_of(heading) == "period" and not may_be_country(heading)
    ]
    times *= not any(map(is_time, header.cells))
    for row, line in zip(sheet.rows[start + 1 : end], sheet.lines[start + 1 : end], strict=True):
        if row == header.cells or is_marked_note(row):
            block.notes.append(f"{noun} {line}, a note or the header again")
            continue
        if all(not cell.strip("-=_") for cell in row) or _sums_periods(row, times):
            block.notes.append(f"{noun} {line}, a rule or a total")
            continue
        if row[0] == corner and any(map(cell_period, row)):
            raise ModexError(f"{sheet.row_place(line)}: a second table starts here. Give it a file of its own.")
        if sheet.kind == "text":
            _check_length(sheet, header, row, line)
        block.rows.append(row)
        block.lines.append(line)
    if not block.rows:
        raise NoTableError(f"{sheet.source} has a header but no rows.")
    del block.notes[10:]
    if end < len(sheet.rows):
        block.notes.append(f"the footnote on {_span(noun, sheet.lines[end:])}")

    for step in range(1, min(start, _MOST_TIERS) + 1):
        if sheet.lines[start - step] == header.line - step:
            block.above.append(Tier(sheet.rows[start - step], header.line - step))
    width = max(map(extent, [header.cells, *block.rows]))
    check_size(sheet.source, rows=len(block.rows), columns=width)
    for row in [header.cells, *block.rows, *(tier.cells for tier in block.above)]:
        row[width:] = []
        row.extend([""] * (width - len(row)))
    return block
