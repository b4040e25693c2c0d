"""JSON-stat 1 and 2 (json-stat.org), unfolded into one record per value."""

import math
from typing import Any

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import role_of
from modex_cli.files.reading.cells.text import json_cell
from modex_cli.files.reading.sheet import Sheet, check_size
from modex_cli.files.text import too_large

_ROLE_HEADINGS = {"time": "period", "geo": "country", "metric": "variable"}
_MOST_DIMENSIONS = 64


def is_dataset(item: Any) -> bool:
    return isinstance(item, dict) and "dimension" in item and "value" in item


def _categories(dimension: dict[str, Any]) -> tuple[list[str], list[str]]:
    """Codes and labels, in the order of the values."""
    category = dimension["category"]
    labels = category.get("label", {})
    index = category.get("index", list(labels))
    if isinstance(index, dict):
        if sorted(index.values()) != list(range(len(index))):
            raise ValueError
        index = sorted(index, key=index.__getitem__)
    codes = list(map(json_cell, index))
    return codes, [json_cell(labels.get(code, code)) for code in codes]


def _units(dimension: dict[str, Any]) -> dict[str, str]:
    """The unit that a dimension states for each of its categories, by their codes and their labels."""
    stated = dimension["category"].get("unit")
    units = {}
    for code, label in zip(*_categories(dimension), strict=True):
        unit = stated.get(code) if isinstance(stated, dict) else None
        if isinstance(unit, dict):
            units[code] = units[label] = ", ".join(json_cell(unit[key]) for key in ("base", "label") if key in unit)
    return units


def _columns(name: str, dimension: dict[str, Any], declared: str) -> list[tuple[str, list[str]]]:
    """A dimension as one or two headed columns of categories."""
    codes, labels = _categories(dimension)
    spellings = (json_cell(dimension.get("label", name)), name)
    heading = next(filter(role_of, spellings), declared or spellings[0])
    if "period" in (role_of(heading), declared):
        return [(heading if role_of(heading) == "period" else "period", codes if any(map(is_time, codes)) else labels)]
    if all(map(is_time, labels)):
        return [(heading, labels)]
    if role_of(heading) in ("country", "good", "variable") or len(set(labels)) < len(labels):
        return [(heading, codes), (f"{heading} name", labels)]
    return [(heading, labels)]  # the codes of other dimensions, such as 2 for exports, tell nobody anything


def _by_position(values: Any, total: int, source: str) -> list[tuple[int, Any]]:
    """Each value with its position among the `total` cells. A list has every cell, and a dict only some."""
    if isinstance(values, list) and len(values) != total:
        raise ModexError(f"{source} has {len(values):,} values, which is not what its dimensions call for.")
    if isinstance(values, dict):
        found = sorted((int(key), value) for key, value in values.items())
    else:
        found = list(enumerate(values))
    if any(not 0 <= position < total or isinstance(value, dict | list) for position, value in found):
        raise ValueError
    return found


def _unfold(dataset: dict[str, Any], source: str) -> Sheet:
    """A dataset as records: a column or two for each dimension, and last the value."""
    dimensions = dataset["dimension"]
    outline = dataset if "id" in dataset else dimensions  # version 1 keeps these among the dimensions
    names, sizes, values = outline["id"], [int(size) for size in outline["size"]], dataset["value"]
    if len(names) > _MOST_DIMENSIONS:
        raise ModexError(f"{source} has {len(names):,} dimensions: the limit is {_MOST_DIMENSIONS}.")
    if not len(set(names)) == len(names) == len(sizes):
        raise ValueError
    declared = {
        name: _ROLE_HEADINGS.get(role, "")
        for role, members in (outline.get("role") or {}).items()
        for name in members or ()
    }
    check_size(source, rows=len(values), columns=2 * len(names) + 1)
    stride = math.prod(sizes)
    found = _by_position(values, stride, source)

    header: list[str] = []
    columns, hidden = [], {}
    for name, size in zip(names, sizes, strict=True):
        stride //= size
        codes, labels = _categories(dimensions[name])
        hidden[len(header)] = name, dict(zip(labels, codes, strict=True))
        for heading, categories in _columns(name, dimensions[name], declared.get(name, "")):
            if len(categories) != size:
                raise ModexError(
                    f"{source}: the dimension {quoted(name)} has {len(categories)} categories, "
                    "which is not its declared size."
                )
            header.append(heading)
            if max(map(len, categories)) * len(found) > 4 * limits.TABLE_BYTES:  # each record repeats one
                raise too_large(f"The text in {source}", limits.TABLE_BYTES)
            columns.append([categories[position // stride % size] for position, _ in found])
    columns.append([json_cell(value) for _, value in found])
    rows = [[*header, "value"], *map(list, zip(*columns, strict=True))]
    lines = [0, *(position + 1 for position, _ in found)]
    units = {label: unit for name in names for label, unit in _units(dimensions[name]).items()}
    return Sheet(source, "records", rows, lines, title=json_cell(dataset.get("label")), codes=hidden, units=units)


def parse_json_stat(dataset: dict[str, Any], source: str) -> Sheet:
    try:
        return _unfold(dataset, source)
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError):
        raise ModexError(
            f"{source} is not valid JSON-stat: its id, size, dimension and value do not fit together."
        ) from None
