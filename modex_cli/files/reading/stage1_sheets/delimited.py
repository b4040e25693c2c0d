"""CSV and TSV."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from modex_cli.core.errors import ModexError
from modex_cli.files.delimited import unguarded
from modex_cli.files.reading.cells.text import is_figure, tidy
from modex_cli.files.reading.sheet import MOST_COLUMNS, Sheet, check_size

_DELIMITERS = "\t;|,"  # a comma comes last, as it also serves in prose and in numbers
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)  # Excel's first line, such as sep=;
_UNSPLIT = re.compile(r"[\t;|] *[-+\u2212]?[0-9]")  # another delimiter, and then a figure
_SAMPLE_LINES = 300
_SAMPLE_LENGTH = 300_000


def _fitness(sample: list[str], delimiter: str) -> tuple[int, int]:
    """How many figures, and then how many rows, this delimiter splits cleanly."""
    figures = rows = 0
    with suppress(csv.Error):
        for row in csv.reader(sample, delimiter=delimiter, skipinitialspace=True):
            if len(row) > 1 and not (delimiter == "," and any(map(_UNSPLIT.search, row))):
                figures += sum(is_figure(cell.strip()) for cell in row[:50])
                rows += 1
    return figures, rows


def _check_quotes(lines: list[str], delimiter: str, place: str) -> None:
    """Refuse the lines of a row if a quotation mark is not closed, as it would swallow the rows after it."""
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise ModexError(f"{place}: a quotation mark opens here and is not closed.") from None


def _split_eurostat_keys(rows: list[list[str]]) -> None:
    """Give each label of Eurostat's TSV a column of its own, and take the flags off the values.

    It packs the labels into one column, `unit,geo\\TIME_PERIOD`, and writes flags as in `5 p` and `: @C`.
    """
    rows[0][0] = rows[0][0].partition("\\")[0]
    for row in rows:
        row[:] = row[0].split(",") + [re.sub(" [a-z]*(?:@[A-Z])?$", "", cell) for cell in row[1:]]


def _delimiter(text: str) -> str:
    """The delimiter that the first line declares, or else the one that splits the first lines best."""
    start = tidy(text[:_SAMPLE_LENGTH])
    if declared := _DECLARED.match(start):
        return declared[1]
    sample = start.split("\n")[:_SAMPLE_LINES]
    return max(_DELIMITERS, key=lambda candidate: _fitness(sample, candidate))


def _widest_row(text: str, delimiter: str) -> int:
    """The most cells in a line, as far as it takes to see whether that is past the limit. Short lines are skipped."""
    widest = start = 0
    while start + MOST_COLUMNS <= len(text) and widest <= MOST_COLUMNS:
        if (last_break := text.rfind("\n", start, start + MOST_COLUMNS)) < 0:
            last_break = text.find("\n", start)
            line = text[start:last_break] if last_break >= 0 else text[start:]
            outside_quotes = line.split('"', 4 * MOST_COLUMNS)[::2]
            widest = max(widest, 1 + sum(part.count(delimiter) for part in outside_quotes))
            last_break = start + len(line)
        start = last_break + 1
    return widest


def check_extent(text: str, source: str, delimiter: str = "") -> str:
    """Refuse a text with too many rows, cells or columns, before the work of parsing it.

    Returns its delimiter, which is found unless it is given.
    """
    rows = text.count("\n")
    if not text.endswith("\n"):
        rows += 1
    check_size(source, rows=rows)
    delimiter = delimiter or _delimiter(text)
    check_size(source, cells=text.count(delimiter) + rows)
    check_size(source, columns=_widest_row(text, delimiter))
    return delimiter


def _numbered_rows(text: str, sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line and its cells as written. `sheet` gives the delimiter, and words the place of a fault."""
    lines = [line + "\n" for line in text.split("\n")]
    reader = csv.reader(lines, delimiter=sheet.delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            if len(cells) > MOST_COLUMNS:
                check_size(sheet.source, columns=len(cells))
            quotes_a_line_break = reader.line_num > first_line or (cells and cells[-1].endswith("\n"))
            if quotes_a_line_break:
                _check_quotes(lines[first_line - 1 : reader.line_num], sheet.delimiter, sheet.row_place(first_line))
            yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error:
        raise ModexError(
            f"{sheet.row_place(first_line)}: a cell is too long (the limit is {csv.field_size_limit():,} "
            "characters), or a quotation mark is not closed."
        ) from None


def parse_delimited(text: str, source: str, delimiter: str = "") -> Sheet:
    """The cells of a CSV or TSV text, whose delimiter is found unless it is given."""
    delimiter = check_extent(text, source, delimiter)
    text = tidy(text)
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]  # its line break stays, so that the lines keep their numbers
    sheet = Sheet(source, "text", [], [], delimiter)
    has_guards = "'" in text
    for line, cells in _numbered_rows(text, sheet):
        row = list(map(str.strip, cells))
        if any(row):
            sheet.rows.append(list(map(unguarded, row)) if has_guards else row)
            sheet.lines.append(line)
    if delimiter == "\t" and sheet.rows and re.search(r"\\time(_period)?$", sheet.rows[0][0], re.IGNORECASE):
        check_size(source, cells=text.count(",") + text.count("\t"))
        _split_eurostat_keys(sheet.rows)
    return sheet
