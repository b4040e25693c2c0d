"""A study's files as text. Matrices are CSV, which stays quick at thousands of products."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from modex_cli import __version__
from modex_cli.archive.documents import read_document, read_texts, write_document
from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import parse_whole
from modex_cli.core.output import Cell, Column, NamedRows, Table
from modex_cli.core.yaml_node import Node
from modex_cli.files.delimited import csv_line, plain_numbers, unguarded


def write_settings(settings: Mapping[str, str]) -> str:
    return write_document({"settings": settings})


@lru_cache(maxsize=2)  # a command reads them more than once, and there may be several for each product
def read_settings(text: str, source: str) -> dict[str, Node]:
    return read_document(text, source).fields(("settings",))["settings"].mapping()


def write_grid(grid: Grid) -> str:
    """A matrix as CSV, with every digit kept."""
    import orjson  # the shortest digits that read back exactly, ten times as fast as repr

    lines = [csv_line(["row", *grid.columns]) + "\n"]
    for label, row in zip(grid.rows, np.ascontiguousarray(grid.values, dtype=float), strict=True):
        cells = orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].replace(b"null", b"")
        lines.append(f"{csv_line([label])},{cells.decode()}\n")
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


def _read_row(record: str, width: int) -> tuple[str, Array]:
    """A row's label and values. Bare numbers are read without making a string of each."""
    end = record.find(",", record.rfind('"') + 1)
    values = plain_numbers(record[end + 1 :], width) if end >= 0 and width else None
    if values is not None and len(stub := _cells(record[:end])) == 1:
        return stub[0], values
    label, *cells = _cells(record)  # as when edited by hand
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
        values = np.empty((min(text.count("\n"), len(text) // max(len(columns), 1)), len(columns)))
        for row, numbered in enumerate(records):
            line, record = numbered
            label, figures = _read_row(record, len(columns))
            values[row] = figures
            labels.append(unguarded(label))
        if not labels:
            raise ValueError("the table is empty")
    except (ValueError, csv.Error) as error:
        raise ModexError(f"{source}, line {line}: {str(error)[:200]}.") from None
    return Grid(tuple(labels), columns, values[: len(labels)])


def _look(column: Column) -> dict[str, Cell]:
    """How people see a column, where that is not the default."""
    look = {"heading": column.heading, "decimals": column.decimals, "group": column.group or None}
    return {key: value for key, value in look.items() if value is not None} | ({} if column.shown else {"shown": 0})


def _read_column(key: str, node: Node | None) -> Column:
    look = node.fields((), ("heading", "decimals", "group", "shown")) if node else {}
    decimals = look.get("decimals")
    return Column(
        key,
        look["heading"].text() if "heading" in look else None,
        decimals.attempt(parse_whole, decimals.text(), "the decimals", 0, 99) if decimals else None,
        look["group"].text() if "group" in look else "",
        "shown" not in look or look["shown"].number() != 0,
    )


def write_tables(tables: Sequence[Table], settings: Mapping[str, str]) -> str:
    entries = {
        f"table{number}": {
            "title": table.title,
            "notes": list(table.notes),
            "stubs": table.stubs,
            "columns": [column.key for column in table.columns],
            "looks": {column.key: look for column in table.columns if (look := _look(column))},
            "rows": [list(row) for row in table.rows],
        }
        for number, table in enumerate(tables, 1)
    }
    return write_document({"program": f"modex {__version__}", "settings": settings, "tables": entries})


def _read_cell(node: Node) -> Cell:
    if node.is_null:
        return None
    text = node.text()
    # Text that could be taken for a number was quoted when written; a quarter was not.
    return node.number() if node.plain and not text[0].isalpha() and "Q" not in text else text


def _read_table(node: Node) -> Table:
    fields = node.fields(("title", "notes", "stubs", "columns", "rows"), ("looks",))
    looks = fields["looks"].mapping() if "looks" in fields else {}
    columns = [_read_column(key, looks.get(key)) for key in read_texts(fields["columns"])]
    for row in fields["rows"].items():
        if len(row.items()) != len(columns):
            raise row.error(f"expected {len(columns)} values, one for each column.")
    rows = [[_read_cell(item) for item in row.items()] for row in fields["rows"].items()]
    return NamedRows(fields["title"].text(), columns, rows, read_texts(fields["notes"]), int(fields["stubs"].number()))


def read_tables(text: str, source: str) -> list[Table]:
    fields = read_document(text, source).fields(("program", "settings", "tables"))
    return [_read_table(node) for node in fields["tables"].mapping().values()]
