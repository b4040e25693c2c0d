"""CSV and TSV."""

import csv
import re
from contextlib import suppress

from modex_cli.core.errors import ModexError
from modex_cli.files.delimited import unguarded
from modex_cli.files.reading.cells.text import is_figure, tidy
from modex_cli.files.reading.sheet import MOST_COLUMNS, Sheet, check_size

_DELIMITERS = "\t;|,"  # a comma comes last, as it also serves in prose and in numbers
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)
_UNSPLIT = re.compile(r"[\t;|] *[-+\u2212]?[0-9]")
_SAMPLE_LINES, _SAMPLE_LENGTH = 300, 300_000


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
    """An unclosed quotation mark would swallow the rows after it."""
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise ModexError(f"{place}: a quotation mark opens here and is not closed.") from None


def _split_eurostat_keys(rows: list[list[str]]) -> None:
    """Eurostat's TSV packs the labels into one column, `unit,geo\\TIME_PERIOD`, and flags values: `5 p`, `: @C`."""
    rows[0][0] = rows[0][0].partition("\\")[0]
    for row in rows:
        row[:] = row[0].split(",") + [re.sub(" [a-z]*(?:@[A-Z])?$", "", cell) for cell in row[1:]]


def _delimiter(text: str) -> str:
    """The one that the first line declares, or else the one that splits the first lines best."""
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
    """Refuse a text with too many rows, cells or columns, before the work of parsing it. Gives its delimiter."""
    rows = text.count("\n") + (not text.endswith("\n"))
    check_size(source, rows=rows)
    delimiter = delimiter or _delimiter(text)
    check_size(source, cells=text.count(delimiter) + rows)
    check_size(source, columns=_widest_row(text, delimiter))
    return delimiter


def parse_delimited(text: str, source: str, delimiter: str = "") -> Sheet:
    """The cells of a CSV or TSV text, whose delimiter is found unless it is given."""
    delimiter = check_extent(text, source, delimiter)
    text = tidy(text)
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    lines = [line + "\n" for line in text.split("\n")]
    sheet = Sheet(source, "text", [], [], delimiter)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    has_guards, done = "'" in text, 0
    try:
        for raw in reader:
            if len(raw) > MOST_COLUMNS:
                check_size(source, columns=len(raw))
            if reader.line_num > done + 1 or (raw and raw[-1].endswith("\n")):
                _check_quotes(lines[done : reader.line_num], delimiter, sheet.row_place(done + 1))
            row = list(map(str.strip, raw))
            if any(row):
                sheet.rows.append(list(map(unguarded, row)) if has_guards else row)
                sheet.lines.append(done + 1)
            done = reader.line_num
    except csv.Error:
        raise ModexError(
            f"{sheet.row_place(done + 1)}: a cell is too long (the limit is {csv.field_size_limit():,} "
            "characters), or a quotation mark is not closed."
        ) from None
    if delimiter == "\t" and sheet.rows and re.search(r"\\time(_period)?$", sheet.rows[0][0], re.IGNORECASE):
        check_size(source, cells=text.count(",") + text.count("\t"))
        _split_eurostat_keys(sheet.rows)
    return sheet
