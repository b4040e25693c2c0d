"""Regrouping values that are kept by name and unit."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")
Key = tuple[str, str]  # the name of a variable or coefficient, and a unit


def grouped(pairs: Iterable[tuple[U, T]]) -> dict[T, list[U]]:
    """The units that share each value, in order of first appearance."""
    groups: dict[T, list[U]] = {}
    for unit, value in pairs:
        groups.setdefault(value, []).append(unit)
    return groups


def nested(values: Mapping[Key, T]) -> dict[str, dict[str, T]]:
    """Values by (name, unit) as values by name, and then by unit."""
    by_name: dict[str, dict[str, T]] = {}
    for (name, unit), value in values.items():
        by_name.setdefault(name, {})[unit] = value
    return by_name


def flattened(values: Mapping[str, Mapping[str, T]]) -> dict[Key, T]:
    """Values by name, and then by unit, as values by (name, unit)."""
    return {(name, unit): value for name, by_unit in values.items() for unit, value in by_unit.items()}
