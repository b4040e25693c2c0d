"""The labels that stand for a total, for the whole world or for the rest of it. Every reader asks here."""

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


def is_all_goods(label: str) -> bool:
    """Whether the label, in a column of goods, stands for all of them together."""
    return is_total(label) or name_key(label) in _keys("all")


def is_rest(label: str) -> bool:
    """Whether the label, in a column of countries, stands for those that are not named."""
    return name_key(label) in _keys("rest")
