"""What all archive files have in common: a format number, and values by name and unit."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from modex_cli.archive.scenario import OFF
from modex_cli.core.errors import quoted
from modex_cli.core.mappings import flattened, nested
from modex_cli.core.periods import Period, parse_period
from modex_cli.core.strict_yaml.node import Node
from modex_cli.core.strict_yaml.writing import to_yaml
from modex_cli.models.declaration import SCALAR

# Raise this only together with a migration in read_document and a frozen archive in tests/fixtures.
FORMAT = 3
# Each format only adds keys and names, all of them optional, so an older file migrates by being read as it is.
_READABLE = (1, 2, FORMAT)

T = TypeVar("T")


def write_document(entries: Mapping[str, Any]) -> str:
    """The text of an archive file: its format number, and then those entries that are not None."""
    return to_yaml({"format": FORMAT} | {key: value for key, value in entries.items() if value is not None})


def same_in_any_format(text: str) -> str:
    """A document with the format number that it first had, so that a new release changes no checksum."""
    return text.replace(f"format: {FORMAT}\n", "format: 1\n", 1)


def read_document(text: str, source: str) -> Node:
    """The document without its format number, which is checked before anything else."""
    from modex_cli.core.strict_yaml.reading import parse_yaml  # a script that starts a new archive reads none

    root = parse_yaml(text, source)
    number = root.mapping().pop("format", None)
    if number is None:
        raise root.error("the key 'format' is missing, so this is damaged or not a file of modex.")
    if number.number() > FORMAT:
        raise number.error(
            f"format {number.text()} comes from a newer modex; this one reads up to format {FORMAT}. "
            "Upgrade modex. The file was left untouched."
        )
    if number.number() not in _READABLE:
        raise number.error(f"unknown format {quoted(number.text())}.")
    return root


def write_period(period: Period) -> int | str:
    """A year as a number, and a quarter as text."""
    return period.year if period.per_year == 1 else str(period)


def read_period(node: Node) -> Period:
    return node.attempt(parse_period, node.text())


def write_by_unit(values: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Values by name and unit, as a file has them. One that has no unit stands directly after its name."""
    return {name: by_unit[SCALAR] if set(by_unit) == {SCALAR} else by_unit for name, by_unit in values.items()}


def unit_nodes(node: Node) -> dict[str, Node]:
    """What stands under a name, by unit. A value that has no unit comes under SCALAR."""
    return node.mapping() if node.is_null or isinstance(node.value, dict) else {SCALAR: node}


def read_by_unit(node: Node | None, read: Callable[[Node], T]) -> dict[str, dict[str, T]]:
    """What `write_by_unit` wrote, with `read` applied to each value."""
    values = {}
    for name, by_unit in read_mapping(node).items():
        values[name] = {unit: read(value) for unit, value in unit_nodes(by_unit).items()}
    return values


def read_coefficient(node: Node) -> float:
    """A coefficient's value, or NaN for an optional one that is switched off."""
    return math.nan if node.value == OFF else node.number()


def write_coefficients(chosen: Mapping[str, Mapping[str, float]]) -> dict[str, Any]:
    """Coefficients as a file has them. One that is switched off is a word, since null would mean none was chosen."""
    written = {key: OFF if math.isnan(value) else value for key, value in flattened(chosen).items()}
    return write_by_unit(nested(written))


def read_text(node: Node | None) -> str:
    """The text under an optional key; empty if the key is absent."""
    return node.text() if node else ""


def read_texts(node: Node | None) -> tuple[str, ...]:
    """The list of texts under an optional key; empty if the key is absent."""
    return tuple(member.text() for member in node.items()) if node else ()


def read_mapping(node: Node | None) -> dict[str, Node]:
    """The entries under an optional key; empty if the key is absent."""
    return node.mapping() if node else {}
