"""The labels that stand for a total or for the whole world. Every reader asks here."""

import csv
import re
from functools import cache
from importlib.resources import files

from modex_cli.core.countries import name_key


@cache
def _labels(role: str) -> tuple[str, ...]:
    """The labels of totals.csv that have this role."""
    lines = files("modex_cli.core").joinpath("totals.csv").read_text(encoding="utf-8").splitlines()
    return tuple(row["label"] for row in csv.DictReader(lines) if row["role"] == role)


@cache
def _keys(role: str) -> frozenset[str]:
    return frozenset(map(name_key, _labels(role)))


@cache
def total_word() -> re.Pattern[str]:
    """Finds a word for total within a longer label, as in `Total final use`."""
    words = "|".join(re.escape(label).replace(r"\ ", " ?") for label in _labels("total"))
    return re.compile(rf"(?<![a-z])(?:{words})(?![a-z])", re.IGNORECASE)


def is_total(label: str) -> bool:
    """Whether the whole label is a word for total, such as `Sum` or `I alt`."""
    return name_key(label) in _keys("total")


def is_world(label: str) -> bool:
    """Whether the label is a word or a publisher's code for all countries together."""
    return name_key(label) in _keys("world")
