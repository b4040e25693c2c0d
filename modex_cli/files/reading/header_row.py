"""Telling the header from the titles above it."""

from statistics import median_low

from modex_cli.core.countries import find_country
from modex_cli.files.reading.cells import extent, is_figure
from modex_cli.files.reading.dates import cell_period, is_time
from modex_cli.files.reading.footnotes import has_data, is_marked_note
from modex_cli.files.reading.headings import may_be_country, role_of

_SEARCHED_ROWS = 500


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


def header_index(rows: list[list[str]]) -> int | None:
    """The first row that is as wide as most rows of figures, or plainly a header."""
    rows = rows[:_SEARCHED_ROWS]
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
