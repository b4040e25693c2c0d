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


def is_dataset(content: Any) -> bool:
    """Whether a piece of JSON is a JSON-stat dataset."""
    return isinstance(content, dict) and "dimension" in content and "value" in content


def _categories(dimension: dict[str, Any]) -> tuple[list[str], list[str]]:
    """A dimension's codes and labels, in the order of the values."""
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
    """A dimension as one or two columns, each a heading with its categories. `declared` is its role, if it has one."""
    codes, labels = _categories(dimension)
    spellings = (json_cell(dimension.get("label", name)), name)
    heading = next(filter(role_of, spellings), declared or spellings[0])
    if "period" in (role_of(heading), declared):
        periods = codes if any(map(is_time, codes)) else labels
        return [(heading if role_of(heading) == "period" else "period", periods)]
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


def _declared_roles(outline: dict[str, Any]) -> dict[str, str]:
    """The heading for the role that a dataset gives a dimension, by the dimension's name."""
    declared: dict[str, str] = {}
    for role, names in (outline.get("role") or {}).items():
        declared |= dict.fromkeys(names or (), _ROLE_HEADINGS.get(role, ""))
    return declared


def _sizes(outline: dict[str, Any], source: str) -> dict[str, int]:
    """The number of categories in each dimension, by its name. The last dimension varies fastest among the values."""
    names = outline["id"]
    sizes = list(map(int, outline["size"]))
    if len(names) > _MOST_DIMENSIONS:
        raise ModexError(f"{source} has {len(names):,} dimensions: the limit is {_MOST_DIMENSIONS}.")
    if len(set(names)) < len(names):
        raise ValueError
    return dict(zip(names, sizes, strict=True))


def _check_categories(categories: list[str], name: str, size: int, records: int, source: str) -> None:
    """Refuse a dimension that has not its declared size, or whose labels are too long to repeat in every record."""
    if len(categories) != size:
        raise ModexError(
            f"{source}: the dimension {quoted(name)} has {len(categories)} categories, which is not its declared size."
        )
    if max(map(len, categories)) * records > 4 * limits.TABLE_BYTES:
        raise too_large(f"The text in {source}", limits.TABLE_BYTES)


def _unfold(dataset: dict[str, Any], source: str) -> Sheet:
    """A dataset as records: a column or two for each dimension, and last the value."""
    dimensions = dataset["dimension"]
    outline = dataset if "id" in dataset else dimensions  # version 1 keeps these among the dimensions
    sizes = _sizes(outline, source)
    roles = _declared_roles(outline)
    check_size(source, rows=len(dataset["value"]), columns=2 * len(sizes) + 1)
    stride = math.prod(sizes.values())
    values = _by_position(dataset["value"], stride, source)

    header: list[str] = []
    columns = []
    codes_by_column = {}
    for name, size in sizes.items():
        stride //= size  # so many values in a row share a category of this dimension
        codes, labels = _categories(dimensions[name])
        codes_by_column[len(header)] = name, dict(zip(labels, codes, strict=True))
        for heading, categories in _columns(name, dimensions[name], roles.get(name, "")):
            _check_categories(categories, name, size, len(values), source)
            header.append(heading)
            columns.append([categories[position // stride % size] for position, _ in values])
    columns.append([json_cell(value) for _, value in values])

    rows = [[*header, "value"], *map(list, zip(*columns, strict=True))]
    lines = [0, *(position + 1 for position, _ in values)]
    units: dict[str, str] = {}
    for name in sizes:
        units |= _units(dimensions[name])
    title = json_cell(dataset.get("label"))
    return Sheet(source, "records", rows, lines, title=title, codes=codes_by_column, units=units)


def parse_json_stat(dataset: dict[str, Any], source: str) -> Sheet:
    """A JSON-stat dataset as a sheet of records. It is refused if its parts do not fit together."""
    try:
        return _unfold(dataset, source)
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError):
        raise ModexError(
            f"{source} is not valid JSON-stat: its id, size, dimension and value do not fit together."
        ) from None
