"""What a single cell looks like."""

import re
import unicodedata
from collections.abc import Iterable

from modex_cli.core.numbers import exact
from modex_cli.files.reading.sheet import Stored, Uncalculated

MISSING = frozenset(
    ("", ".", "..", "...", "\u2026", ":", "-", "--", "\u2013", "\u2014", "\u2212")
    + ("na", "n/a", "n.a.", "n.a", "nan", "<na>", "null", "no data", "none", "#n/a", "#i/t")
)
_SAMPLE_SIZE = 200
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")
# Such as -1 234,5 or 1.2e-3 or 27 %. Only the characters are tested, so 1..5 passes too.
_FIGURE = re.compile(
    r"[-+\u2212\u2013]?\s?[.,]?[0-9][0-9.,'\u2019\s]*(?:[eE][-+\u2212]?[0-9]+)?\s?%?"
    r"|\(\s?[0-9]*[.,\s][0-9][0-9.,\s]*%?\)%?"  # an accountant's negative; a bare (1) may number a column
)


def tidy(text: str) -> str:
    """The text with one form of accents and spaces and nothing invisible, so that what looks alike is equal."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\u00a0", " ")


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or has a mark for a gap such as `..` or `n/a`."""
    return cell.lower() in MISSING


def is_figure(cell: str) -> bool:
    """Whether a cell is meant as a number in some format, even a mistyped one."""
    return isinstance(cell, Uncalculated) or (len(cell) < 400 and _FIGURE.fullmatch(cell) is not None)


def sample(cells: Iterable[str]) -> list[str]:
    """The distinct cells or, if they are many, some hundreds at even steps. That tells what a column holds."""
    distinct = list(dict.fromkeys(cells))
    return distinct[:: max(len(distinct) // _SAMPLE_SIZE, 1)]


def figure_share(cells: Iterable[str]) -> float:
    """The share of figures among the cells that say anything; 1 if none does."""
    present = [cell for cell in sample(cells) if not is_missing(cell)]
    return sum(map(is_figure, present)) / len(present) if present else 1.0


def extent(row: list[str]) -> int:
    """The length of a row without its trailing blanks."""
    length = len(row)
    while length and not row[length - 1]:
        length -= 1
    return length


def json_cell(value: object) -> str:
    """A value from JSON as the text of a cell. A number keeps every digit, and null is empty."""
    if isinstance(value, float):
        return Stored(exact(value))
    if isinstance(value, Stored):
        return value
    return "" if value is None else tidy(str(value)).strip()
