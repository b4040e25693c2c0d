"""Where a table starts and ends. A doubtful row counts as data, so that its fault is reported."""

import re
from collections.abc import Iterable
from statistics import median_low

from modex_cli.core.countries import find_country
from modex_cli.files.reading.cells.dates import cell_period, is_time, is_time_in_figures
from modex_cli.files.reading.cells.headings import may_be_country, role_of
from modex_cli.files.reading.cells.text import extent, is_figure
from modex_cli.files.reading.sheet import Sheet

_SEARCHED_ROWS = 500
_NOTE_WORDS = (
    "sources?|kilder?|notes?|footnotes?|fotnoter?|merknad(?:er)?|merk|nb|legend|copyright|"
    "(?:last |sist )?(?:updated?|oppdatert|endret)|"
    "(?:data )?(?:extracted|exported|generated|downloaded|printed)"
)
_WORDED = re.compile(rf"(?:{_NOTE_WORDS})(?:\s*:|\s+\S|\.\s)", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![0-9]|N/A|I/T|[A-Z/0]+[!?])")  # but not #1, nor a spreadsheet's errors
_BARE_WORD = re.compile(_NOTE_WORDS, re.IGNORECASE)
_SIGNED = re.compile(r"[*\u00a9\u00b9\u00b2\u00b3\u2020]|\(?[0-9a-z]\)\s|\[[0-9a-z]\]")
_MAY_OPEN_NOTE = re.compile(rf"$|[-=_#]|{_SIGNED.pattern}|{_NOTE_WORDS}")


def _first(row: list[str]) -> str:
    return next(filter(None, row), "")


def has_data(row: list[str]) -> bool:
    filled = list(filter(None, row))
    return len(filled) > 1 and any(is_figure(cell) or is_time_in_figures(cell) for cell in filled)


def possible_notes(first_cells: Iterable[str]) -> set[str]:
    """The first cells with which a row may be a note or a rule. A quick sieve for `is_marked_note`."""
    return {cell for cell in first_cells if _MAY_OPEN_NOTE.match(cell.lower())}


def is_marked_note(row: list[str]) -> bool:
    """A comment, or a row without values that opens like a note."""
    first = _first(row)
    if _COMMENT.match(first):
        return len(first) > 1 or not any(row[1:])
    if _BARE_WORD.fullmatch(first):
        return sum(map(bool, row)) <= 2 and not any(is_figure(cell) and not is_time(cell) for cell in row)
    if ":" in first and _BARE_WORD.fullmatch(first.partition(":")[0].strip()):
        return True
    is_worded = _WORDED.match(first) and (":" in first or sum(map(bool, row)) <= 2 or len(first.split()) > 2)
    if is_worded or _SIGNED.match(first):
        figures = [cell for cell in row if is_figure(cell)]
        return len(figures) <= 1 and all(map(is_time, figures))
    return False


def _is_footnote(sheet: Sheet, header: int, index: int) -> bool:
    row, width = sheet.rows[index], extent(sheet.rows[header])
    if is_marked_note(row):
        return True
    first = _first(row)
    words = re.split(r"[\s;|]+", first)
    column = row.index(first)
    if (
        is_time_in_figures(first)
        or any(find_country(cell) for cell in row[: column + 2] if cell)
        or (extent(row) == width > 2 and all(row[column + 1 : width]) and " " not in "".join(row[column + 1 :]))
        or (len(words) >= width and is_figure(words[-1]) and not is_time(words[-1]))  # a row left unsplit
        or any(earlier[column : column + 1] == [first] for earlier in sheet.rows[header + 1 : index])
    ):
        return False
    set_apart = sheet.lines[index] > sheet.lines[index - 1] + 1
    if sum(map(bool, row)) == 1:
        return set_apart or len(words) > 1 or first.endswith(":")
    is_prose = len(words) > 3 or (len(words) > 1 and " ".join(row).strip().count(" ") > extent(row) + 2)
    return first.endswith(":") or is_prose or (set_apart and len(words) > 1 and extent(row) < width)


def table_end(sheet: Sheet, header: int) -> int:
    """The index after the table's last row. Footnotes can only follow the last row with figures."""
    last = len(sheet.rows) - 1
    while last > header:
        row = sheet.rows[last]
        if has_data(row) and not is_marked_note(row) and not (_first(row).endswith(":") and extent(row) == 2):
            break
        last -= 1
    # Each test looks back over the table, so only so many rows are tried.
    tried = range(last + 1, min(len(sheet.rows), last + 50))
    return next((index for index in tried if _is_footnote(sheet, header, index)), len(sheet.rows))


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
    if role_of(_first(row)) or _is_plainly_header(row) or has_data(row[2:]) or len(set(filled)) < len(filled):
        return False
    if any(is_figure(cell) and not is_time(cell) for cell in below) or may_be_country(below[0]):
        return False
    opens_header = role_of(below[0]) in ("period", "country", "variable", "good")
    return (opens_header and bool(row[0])) or (_is_plainly_header(below) and not any(map(is_time, row[2:])))


def _heads_one_series(row: list[str], below: list[str]) -> bool:
    """Whether a row's only cell heads the figures under it, which follow a label, or a year and a quarter."""
    if extent(row) == extent(below) == 3:
        return is_time(below[0]) and not is_time(below[2])
    return extent(row) == 2 and has_data(below)


def _ends_in_merged_cell(row: list[str], below: list[str], width: int) -> bool:
    """Whether a short row heads the table all the same, as `year,X,` does over `unit,index,growth`."""
    is_continued = role_of(below[0]) == "qualifier" and extent(below) >= width and not has_data(below)
    return role_of(row[0]) == "period" and not has_data(row) and is_continued


def header_index(rows: list[list[str]]) -> int | None:
    """The first row that is as wide as most rows of figures, or plainly a header."""
    rows = rows[:_SEARCHED_ROWS]
    candidates = [i for i, row in enumerate(rows) if extent(row) > 1 and not is_marked_note(row)]
    widths = [extent(rows[i]) for i in candidates if has_data(rows[i])] or [extent(rows[i]) for i in candidates]
    width = median_low(widths or [0])
    for index in candidates:
        row, below = rows[index], rows[index + 1 : index + 2]
        lone = sum(map(bool, row)) == 1 and not (below and _heads_one_series(row, below[0]))
        is_narrow = extent(row) < width and not (below and _ends_in_merged_cell(row, below[0], width))
        if lone or (is_narrow and not _is_plainly_header(row)):
            continue
        if below and not _is_title(row, below[0]):
            return index
    return None
