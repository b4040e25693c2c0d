"""A study's files as text. Matrices are CSV, which stays quick at thousands of products."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from modex_cli import __version__
from modex_cli.archive.documents import read_document, read_mapping, read_text, read_texts, write_document
from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import parse_whole
from modex_cli.core.output import Cell, Column, NamedRows, Table
from modex_cli.core.strict_yaml.node import Node
from modex_cli.files.delimited import csv_line, plain_numbers, unguarded


def write_settings(settings: Mapping[str, str]) -> str:
    return write_document({"settings": settings})


@lru_cache(maxsize=2)  # a command reads them more than once, and there may be several for each product
def read_settings(text: str, source: str) -> dict[str, Node]:
    return read_document(text, source).fields(("settings",))["settings"].mapping()


def write_grid(grid: Grid) -> str:
    """A matrix as CSV, with every digit kept, and an empty cell for NaN.

    orjson writes the numbers, since `repr` adds seconds on an inter-country table (see docs/performance.md).
    """
    import orjson

    lines = [csv_line(["row", *grid.columns]) + "\n"]
    for label, row in zip(grid.rows, np.ascontiguousarray(grid.values, dtype=float), strict=True):
        as_json = orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY).decode()  # such as [1.5,null,2.0]
        cells = as_json[1:-1].replace("null", "")
        lines.append(f"{csv_line([label])},{cells}\n")
    return "".join(lines)


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _records(text: str) -> Iterator[tuple[int, str]]:
    """The rows of a CSV text, each with its line. A quoted label may run over several lines."""
    line = 1
    start = 0
    while start < len(text):
        end = _line_end(text, start)
        quotes = text.count('"', start, end)
        opens_a_cell = quotes > 0 and (text[start] == '"' or ',"' in text[start:end])
        while opens_a_cell and quotes % 2 and end < len(text):
            following = _line_end(text, end + 1)
            quotes += text.count('"', end, following)
            end = following
        record = text[start:end]
        if record:
            yield line, record
        line += 1 + record.count("\n")
        start = end + 1


def _cells(record: str) -> list[str]:
    return next(csv.reader([record], strict=True), [""])


def _read_plain_row(record: str, width: int) -> tuple[str, Array] | None:
    """A row's label and values, if it has nothing but bare numbers after its label. Otherwise None.

    No string is made of each number, so an inter-country table is read in 1.3 s rather than 4.
    """
    end_of_label = record.find(",", record.rfind('"') + 1)
    if end_of_label < 0 or width == 0:
        return None
    values = plain_numbers(record[end_of_label + 1 :], width)
    if values is None:
        return None
    labels = _cells(record[:end_of_label])
    return (labels[0], values) if len(labels) == 1 else None


def _read_any_row(record: str, width: int) -> tuple[str, Array]:
    """A row's label and values, also if it was edited by hand. Raises ValueError with what is wrong."""
    label, *cells = _cells(record)
    if len(cells) != width:
        raise ValueError(f"expected {width} values, found {len(cells)}")
    values = np.array([float(cell or "nan") for cell in cells])
    if np.count_nonzero(~np.isfinite(values)) != cells.count(""):
        raise ValueError("a value is not a finite number")
    return label, values


def read_grid(text: str, source: str) -> Grid:
    """The matrix that `write_grid` wrote."""
    if text.count(",") > limits.MATRIX_CELLS:
        raise ModexError(f"{source} is too large: the limit is {limits.MATRIX_CELLS:,} cells.")
    records = _records(text)
    line, header = next(records, (1, ""))
    labels: list[str] = []
    try:
        columns = tuple(map(unguarded, _cells(header)[1:]))
        most_rows = min(text.count("\n"), len(text) // max(len(columns), 1))
        values = np.empty((most_rows, len(columns)))
        for row, numbered in enumerate(records):
            line, record = numbered
            label, figures = _read_plain_row(record, len(columns)) or _read_any_row(record, len(columns))
            values[row] = figures
            labels.append(unguarded(label))
        if not labels:
            raise ValueError("the table is empty")
    except (ValueError, csv.Error) as error:
        raise ModexError(f"{source}, line {line}: {str(error)[:200]}.") from None
    return Grid(tuple(labels), columns, values[: len(labels)])


def _look(column: Column) -> dict[str, Cell]:
    """How people see a column, where that is not the default."""
    look: dict[str, Cell] = {
        "heading": column.heading,
        "decimals": column.decimals,
        "group": column.group or None,
        "shown": None if column.shown else 0,
    }
    return {key: value for key, value in look.items() if value is not None}


def _read_column(key: str, node: Node | None) -> Column:
    look = node.fields((), ("heading", "decimals", "group", "shown")) if node else {}
    heading = look["heading"].text() if "heading" in look else None
    decimals = None
    if "decimals" in look:
        decimals = look["decimals"].attempt(parse_whole, look["decimals"].text(), "the decimals", 0, 99)
    group = read_text(look.get("group"))
    shown = "shown" not in look or look["shown"].number() != 0
    return Column(key, heading, decimals, group, shown)


def _table_entries(table: Table) -> dict[str, Any]:
    looks = {column.key: _look(column) for column in table.columns if _look(column)}
    return {
        "title": table.title,
        "notes": list(table.notes),
        "stubs": table.stubs,
        "columns": [column.key for column in table.columns],
        "looks": looks,
        "rows": [list(row) for row in table.rows],
    }


def write_tables(tables: Sequence[Table], settings: Mapping[str, str]) -> str:
    """The file of a study's result: its tables, and the settings that gave them."""
    entries = {f"table{number}": _table_entries(table) for number, table in enumerate(tables, 1)}
    return write_document({"program": f"modex {__version__}", "settings": settings, "tables": entries})


def _read_cell(node: Node) -> Cell:
    if node.is_null:
        return None
    text = node.text()
    # Text that could be taken for a number was quoted when written; a quarter was not.
    is_number = node.plain and not text[0].isalpha() and "Q" not in text
    return node.number() if is_number else text


def _read_table(node: Node) -> Table:
    fields = node.fields(("title", "notes", "stubs", "columns", "rows"), ("looks",))
    looks = read_mapping(fields.get("looks"))
    columns = [_read_column(key, looks.get(key)) for key in read_texts(fields["columns"])]
    for row in fields["rows"].items():
        if len(row.items()) != len(columns):
            raise row.error(f"expected {len(columns)} values, one for each column.")
    rows = [[_read_cell(cell) for cell in row.items()] for row in fields["rows"].items()]
    return NamedRows(fields["title"].text(), columns, rows, read_texts(fields["notes"]), int(fields["stubs"].number()))


def read_tables(text: str, source: str) -> list[Table]:
    """The tables that `write_tables` wrote."""
    fields = read_document(text, source).fields(("program", "settings", "tables"))
    return [_read_table(node) for node in fields["tables"].mapping().values()]
