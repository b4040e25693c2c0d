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

# The words with which a note may open.
_REMARKS = (
    *("source", "sources", "note", "notes", "footnote", "footnotes", "nb", "legend", "copyright"),
    *("kilde", "kilder", "fotnote", "fotnoter", "merknad", "merknader", "merk"),
)
_UPDATES = ("update", "updated", "oppdatert", "endret")
_DOWNLOADS = ("extracted", "exported", "generated", "downloaded", "printed")
_NOTE_WORDS = (
    *_REMARKS,
    *_UPDATES,
    *(f"last {word}" for word in _UPDATES),
    *(f"sist {word}" for word in _UPDATES),
    *_DOWNLOADS,
    *(f"data {word}" for word in _DOWNLOADS),
)
_BARE_WORD = re.compile("|".join(_NOTE_WORDS), re.IGNORECASE)
_WORDED = re.compile(rf"(?:{_BARE_WORD.pattern})(?:\s*:|\s+\S|\.\s)", re.IGNORECASE)  # and then a colon, or more words
_COMMENT = re.compile(r"#(?![0-9]|N/A|I/T|[A-Z/0]+[!?])")  # but not #1, nor a spreadsheet's errors
_SIGNED = re.compile(r"[*\u00a9\u00b9\u00b2\u00b3\u2020]|\(?[0-9a-z]\)\s|\[[0-9a-z]\]")  # such as *, ©, ¹, (a) or [1]
_MAY_OPEN_NOTE = re.compile(rf"$|[-=_#]|{_SIGNED.pattern}|{_BARE_WORD.pattern}")


def _first(row: list[str]) -> str:
    return next(filter(None, row), "")


def _filled(row: list[str]) -> int:
    """The number of cells that hold anything."""
    return sum(map(bool, row))


def _words(cell: str) -> list[str]:
    return re.split(r"[\s;|]+", cell)


def has_amounts(row: list[str]) -> bool:
    """Whether a row has a figure that cannot be a year or a date."""
    return any(is_figure(cell) and not is_time(cell) for cell in row)


def has_data(row: list[str]) -> bool:
    """Whether a row has several filled cells, and a figure or a period among them."""
    filled = list(filter(None, row))
    return len(filled) > 1 and any(is_figure(cell) or is_time_in_figures(cell) for cell in filled)


def possible_notes(first_cells: Iterable[str]) -> set[str]:
    """The first cells with which a row may be a note or a rule. A quick sieve for `is_marked_note`."""
    return {cell for cell in first_cells if _MAY_OPEN_NOTE.match(cell.lower())}


def _opens_like_note(row: list[str]) -> bool:
    """Whether a row opens with a footnote's sign, or with a word such as `Source` and more text."""
    first = _first(row)
    if _WORDED.match(first):  # but `Source country` may head a column
        return ":" in first or _filled(row) <= 2 or len(first.split()) > 2
    return _SIGNED.match(first) is not None


def is_marked_note(row: list[str]) -> bool:
    """Whether a row is a comment, or opens like a note and has no values."""
    first = _first(row)
    if _COMMENT.match(first):
        return len(first) > 1 or not any(row[1:])
    if _BARE_WORD.fullmatch(first):
        return _filled(row) <= 2 and not has_amounts(row)
    if ":" in first and _BARE_WORD.fullmatch(first.partition(":")[0].strip()):
        return True
    if _opens_like_note(row):
        figures = list(filter(is_figure, row))
        return len(figures) <= 1 and all(map(is_time, figures))
    return False


def _is_shaped_like_data(row: list[str], width: int) -> bool:
    """Whether a row has a word in every column up to `width`, or is a row of figures that was never split."""
    first = _first(row)
    following = row[row.index(first) + 1 : width]
    is_full = width > 2 and extent(row) == width and all(following)
    if is_full and " " not in "".join(following):
        return True
    words = _words(first)
    return len(words) >= width and is_figure(words[-1]) and not is_time(words[-1])


def _is_labelled_like_data(row: list[str], earlier_rows: list[list[str]]) -> bool:
    """Whether a row opens with a period or a country, or with a label that an earlier row has in the same column."""
    first = _first(row)
    column = row.index(first)
    if is_time_in_figures(first) or any(find_country(cell) for cell in row[: column + 2] if cell):
        return True
    return any(earlier[column : column + 1] == [first] for earlier in earlier_rows)


def _reads_like_note(row: list[str], width: int, *, set_apart: bool) -> bool:
    """Whether a row is prose, or a caption with a colon. Less will do if a blank row sets it apart from the table."""
    first = _first(row)
    word_count = len(_words(first))
    if first.endswith(":") or word_count > 3:
        return True
    if _filled(row) == 1:
        return set_apart or word_count > 1
    if word_count == 1:
        return False
    is_split_sentence = " ".join(row).strip().count(" ") > extent(row) + 2
    return is_split_sentence or (set_apart and extent(row) < width)


def _is_footnote(sheet: Sheet, header: int, index: int) -> bool:
    """Whether the row at `index`, below the last figures, is a note and not a row with its values left out."""
    row = sheet.rows[index]
    if is_marked_note(row):
        return True
    width = extent(sheet.rows[header])
    if _is_shaped_like_data(row, width) or _is_labelled_like_data(row, sheet.rows[header + 1 : index]):
        return False
    return _reads_like_note(row, width, set_apart=sheet.lines[index] > sheet.lines[index - 1] + 1)


def table_end(sheet: Sheet, header: int) -> int:
    """The index after the table's last row. Footnotes can only follow the last row with figures."""
    last = len(sheet.rows) - 1
    while last > header:
        row = sheet.rows[last]
        is_caption = _first(row).endswith(":") and extent(row) == 2  # such as `Base year:`, and 2015
        if has_data(row) and not is_marked_note(row) and not is_caption:
            break
        last -= 1
    # Each test looks back over the table, so only so many rows are tried.
    tried = range(last + 1, min(len(sheet.rows), last + 50))
    return next((index for index in tried if _is_footnote(sheet, header, index)), len(sheet.rows))


def _has_run_of_periods(row: list[str]) -> bool:
    """Whether a row has several periods, with their years too close together to be chance figures."""
    years = {period.year for period in map(cell_period, row) if period}
    span = max(years, default=0) - min(years, default=0)
    return sum(map(is_time, row)) > 1 and span <= 10 * len(years)


def _is_plainly_header(row: list[str]) -> bool:
    """Whether a row has two of the usual headings, or a run of periods."""
    if has_amounts(row) or row[0].endswith(":"):
        return False
    known_headings = [cell for cell in row[:20] if role_of(cell) not in ("", "remark", "name")]
    if len(known_headings) > 1:
        return True
    return _has_run_of_periods(row) and not is_time(row[0]) and not find_country(row[0])


def _is_title(row: list[str], below: list[str]) -> bool:
    """Whether a row is a title whose commas made it as wide as the table, with the true header below it."""
    if role_of(_first(row)) or _is_plainly_header(row) or has_data(row[2:]):
        return False
    repeats_label = len(set(filter(None, below))) < _filled(below)
    if repeats_label or has_amounts(below) or may_be_country(below[0]):
        return False
    if row[0] and role_of(below[0]) in ("period", "country", "variable", "good"):
        return True
    return _is_plainly_header(below) and not any(map(is_time, row[2:]))


def _heads_one_series(row: list[str], below: list[str]) -> bool:
    """Whether a row's only cell heads the figures under it, which follow a label, or a year and a quarter."""
    if extent(row) == extent(below) == 3:
        return is_time(below[0]) and not is_time(below[2])
    return extent(row) == 2 and has_data(below)


def _ends_in_merged_cell(row: list[str], below: list[str], width: int) -> bool:
    """Whether a short row heads the table all the same, as `year,X,` does over `unit,index,growth`."""
    is_continued = role_of(below[0]) == "qualifier" and extent(below) >= width and not has_data(below)
    return role_of(row[0]) == "period" and not has_data(row) and is_continued


def _usual_width(rows: list[list[str]]) -> int:
    """The median width of the rows with figures, or of all if none has any."""
    measured = list(filter(has_data, rows)) or rows
    return median_low(map(extent, measured)) if measured else 0


def _is_header(row: list[str], below: list[str], width: int) -> bool:
    """Whether a row heads the one below it, in a table whose rows are as a rule `width` cells wide."""
    if _filled(row) == 1 and not _heads_one_series(row, below):
        return False
    is_narrow = extent(row) < width and not _ends_in_merged_cell(row, below, width)
    if is_narrow and not _is_plainly_header(row):
        return False
    return not _is_title(row, below)


def header_index(rows: list[list[str]]) -> int | None:
    """The index of the first row that is as wide as most rows of figures, or is plainly a header. None if none is."""
    rows = rows[:_SEARCHED_ROWS]
    candidates = [index for index, row in enumerate(rows) if extent(row) > 1 and not is_marked_note(row)]
    width = _usual_width([rows[index] for index in candidates])
    for index in candidates:
        if index + 1 < len(rows) and _is_header(rows[index], rows[index + 1], width):
            return index
    return None
