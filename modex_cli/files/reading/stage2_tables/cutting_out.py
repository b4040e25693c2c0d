"""Cutting the table out of a sheet, and checking that its rows are whole."""

import re

from modex_cli.core.errors import ModexError, counted, listing
from modex_cli.core.totals import is_total
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import may_be_country, role_of, stem
from modex_cli.files.reading.cells.text import extent, is_figure
from modex_cli.files.reading.sheet import NoTableError, Sheet, check_size
from modex_cli.files.reading.stage2_tables.block import MOST_TIERS, Block, Tier
from modex_cli.files.reading.stage2_tables.titles_and_notes import (
    header_index,
    is_marked_note,
    possible_notes,
    table_end,
)


def _check_length(sheet: Sheet, header: Tier, row: list[str], line: int) -> None:
    """Refuse a row that stops before the last heading, or has something beyond the header's end."""
    needed = extent(header.cells)
    if len(row) >= needed and extent(row) <= len(header.cells):
        return
    may_be_decimal = len(row) > needed and sheet.delimiter == ","
    advice = " A decimal comma needs quotes, or semicolons between the cells." if may_be_decimal else ""
    raise ModexError(
        f"{sheet.place(line, min(len(row), len(header.cells)))}: this row has "
        f"{counted(len(row), 'cell')}, but the header on line {header.line} has {needed}.{advice}"
    )


def _sums_periods(row: list[str], times: list[int]) -> bool:
    """Whether a row is headed Total and has no period of its own. `times` are the columns of periods."""
    return bool(times) and is_total(stem(row[0])) and not is_time("".join(row[times[0] : times[0] + 1]))


def _are_row_numbers(cells: list[str]) -> bool:
    """Whether the cells are distinct whole numbers, and not years."""
    are_whole = all(re.fullmatch("0|[1-9][0-9]{0,8}", cell) for cell in cells)
    return are_whole and not is_time(cells[0]) and len(set(cells)) == len(cells)


def _clear_row_numbers(block: Block) -> None:
    """Empty the first column if it only numbers the rows, as pandas and R write it."""
    headings = block.header.cells
    labelled = sum(role_of(heading) in ("period", "country", "variable") for heading in headings[:20])
    if headings[0].lower() not in ("", "#", "id", "nr", "unnamed: 0") or not labelled:
        return
    cells = block.column(0)
    if not _are_row_numbers(cells):
        return
    # Numbers that also head the columns are a matrix's labels.
    counts_from_top = cells[0] in ("0", "1") and cells[-1] not in headings
    if counts_from_top or labelled > 2:
        for row in (headings, *block.rows):
            row[0] = ""


def _period_columns(block: Block) -> list[int]:
    """The columns with a heading such as `year`, or else the first if it has quarters or dates at its foot."""
    headings = block.header.cells
    named = [column for column, heading in enumerate(headings) if role_of(heading) == "period"]
    named = [column for column in named if not may_be_country(headings[column])]
    if not named and any(is_time(row[0]) and not is_figure(row[0]) for row in block.rows[-2:]):
        return [0]
    return named


def _rows_without_period(rows: list[list[str]], column: int) -> list[int]:
    """The positions of the rows that have no period in this column."""
    cells = [row[column] if column < len(row) else "" for row in rows]
    no_periods = {cell for cell in set(cells) if not is_time(cell)}
    if not no_periods:
        return []
    return [position for position, cell in enumerate(cells) if cell in no_periods]


def _doubtful_rows(rows: list[list[str]], header: Tier, times: list[int]) -> list[int]:
    """The positions of the rows that may be anything but whole rows of figures. Most tables have few or none."""
    first_cells = [row[0] for row in rows]
    doubtful_starts = possible_notes(set(first_cells)) | {header.cells[0]}
    shortest = extent(header.cells)
    longest = len(header.cells)
    doubtful = {position for position, cell in enumerate(first_cells) if cell in doubtful_starts}
    doubtful.update(position for position, row in enumerate(rows) if not shortest <= len(row) <= longest)
    if times:
        doubtful.update(_rows_without_period(rows, times[0]))
    return sorted(doubtful)


def _is_no_data(row: list[str], header: Tier, times: list[int]) -> bool:
    """Whether a row is the header again, a rule, a note or a total over time."""
    is_rule = not any(cell.strip("-=_") for cell in row)
    return row == header.cells or is_rule or is_marked_note(row) or _sums_periods(row, times)


def _sift_rows(block: Block) -> None:
    """Drop the rows that are no data, with a note. Refuse a second table, and a line of the wrong length."""
    sheet = block.sheet
    header = block.header
    is_wide = any(map(is_time, header.cells))
    times = [] if is_wide else _period_columns(block)
    corner = header.cells[0] if is_wide and role_of(header.cells[0]) else None
    kept = [True] * len(block.rows)
    passed = []
    for position in _doubtful_rows(block.rows, header, times):
        row = block.rows[position]
        line = block.lines[position]
        if _is_no_data(row, header, times):
            kept[position] = False
            passed.append(line)
        elif row[0] == corner and any(map(is_time, row)):
            raise ModexError(f"{sheet.row_place(line)}: a second table starts here. Give it a file of its own.")
        elif sheet.kind == "text":
            _check_length(sheet, header, row, line)
    if passed:
        block.keep(kept)
        block.notes.append(f"the note, total or repeated header on {sheet.row_noun} {listing(passed, 8)}")


def _body(sheet: Sheet, start: int, end: int) -> Block:
    """The rows under the header at `start` and before `end`, without notes, rules and totals over time."""
    header = Tier(sheet.rows[start], sheet.lines[start])
    block = Block(sheet, header, [], sheet.rows[start + 1 : end], sheet.lines[start + 1 : end])
    _sift_rows(block)
    footer = sheet.lines[end:]
    if len(footer) == 1:
        block.notes.append(f"the footnote on {sheet.row_noun} {footer[0]}")
    elif footer:
        block.notes.append(f"the footnote on {sheet.row_noun}s {footer[0]}-{footer[-1]}")
    return block


def _even_out(block: Block) -> None:
    """Make every row as long as the longest, not counting blanks at the end."""
    width = extent(block.header.cells)
    for row in block.rows:
        if len(row) > width and any(row[width:]):
            width = extent(row)
    check_size(block.sheet.source, rows=len(block.rows), columns=width)
    for row in [block.header.cells, *block.rows, *(tier.cells for tier in block.above)]:
        if len(row) != width:
            row[width:] = []
            row.extend([""] * (width - len(row)))


def find_block(sheet: Sheet) -> Block:
    """The table in a sheet, without its titles and footnotes."""
    if sheet.kind == "records" and len(sheet.rows) > 1:
        return Block(sheet, Tier(sheet.rows[0], 0), [], sheet.rows[1:], sheet.lines[1:])
    start = header_index(sheet.rows)
    block = None if start is None else _body(sheet, start, table_end(sheet, start))
    if start is None or block is None or not block.rows:
        raise NoTableError(
            f"{sheet.source} holds no table: expected a header and rows of figures under it"
            + (", parted by commas, semicolons or tabs." if sheet.kind == "text" else ".")
        )
    header = block.header
    for step in range(1, min(start, MOST_TIERS) + 1):
        if sheet.lines[start - step] == header.line - step:
            block.above.append(Tier(sheet.rows[start - step], header.line - step))
    _even_out(block)
    _clear_row_numbers(block)
    return block
