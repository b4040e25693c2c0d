"""Tables as CSV and JSON, at full precision."""

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.output import Cell, Table
from modex_cli.core.words import visible

_FORMULA_STARTS = ("=", "+", "-", "@")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?(e[+-][0-9]+)?")


def _could_be_formula(text: str) -> bool:
    return text.lstrip("' \n").startswith(_FORMULA_STARTS)


def unguarded(text: str) -> str:
    """Text as it was before csv_line put an apostrophe in front."""
    return text[1:] if text.startswith("'") and _could_be_formula(text) else text


def plain_numbers(text: str, count: int, separator: str = ",", mark: str = ".") -> Array | None:
    """The `count` cells of a text as finite numbers, with NaN for an empty one. `mark` is the decimal mark, if any.

    None if there are more cells or fewer, or if one is anything but a bare number such as -1.5 or 2e-3.
    """
    other_characters = text.encode(errors="replace").translate(None, f"0123456789eE+-{mark}".encode())
    if other_characters != separator.encode() * (count - 1):
        return None
    usual_signs = {separator: ",", mark: "."} if mark else {separator: ","}
    line = "," + text.translate(str.maketrans(usual_signs)) + ","
    line = line.replace(",,", ",nan,").replace(",,", ",nan,")  # twice, as neighbouring gaps share a comma
    try:
        values = np.loadtxt([line[1:-1]], delimiter=",", ndmin=1)
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _field(value: Cell) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = visible(value)
    if _could_be_formula(text) and not _SIGNED_NUMBER.fullmatch(text):
        text = "'" + text  # keeps spreadsheets from running it
    # Semicolons too, since a Norwegian spreadsheet would start a new cell there.
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\n') else text


def csv_line(cells: Iterable[Cell]) -> str:
    """One row of CSV, without a line break. Text that a spreadsheet would run as a formula gets an apostrophe."""
    return ",".join(map(_field, cells))


def csv_text(table: Table) -> str:
    """A table as CSV, headed by its columns' keys."""
    header = [column.key for column in table.columns]
    return "".join(csv_line(row) + "\n" for row in [header, *table.rows])


def _json(value: Any) -> str:
    return json.dumps(value, allow_nan=False)


def json_records(table: Table) -> str:
    """A table as a JSON list, with one object to a row."""
    return "[\n" + ",\n".join(map(_json, table.records())) + "\n]"


def json_table(table: Table) -> str:
    """A table as a JSON object, with its title, notes and rows."""
    return f'{{"title": {_json(table.title)}, "notes": {_json(list(table.notes))}, "rows": {json_records(table)}}}'
