"""Numbers as people type them."""

import math
import re

from modex_cli.core.errors import ModexError, quoted

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_MINUS_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-"})


def _bare(word: str) -> str:
    return word.translate(_MINUS_SIGNS).removesuffix("%")


def looks_numeric(word: str) -> bool:
    """Whether a word was meant as a number, even a malformed one."""
    bare = _bare(word).lstrip("+-").lower()
    return bare in ("nan", "inf", "infinity") or bool(re.match(r"[.,]?[0-9]", bare))


def parse_number(word: str) -> float:
    """A finite number, with a decimal point or comma and an optional per cent sign."""
    bare = _bare(word)
    if _NUMBER.fullmatch(bare) and not bare.endswith(","):
        value = float(bare.replace(",", "."))
        if math.isfinite(value):
            return value + 0.0  # -0 becomes 0
        raise ModexError(f"{quoted(word)} is too large a number.")
    if "," in bare and all(_NUMBER.fullmatch(_bare(part)) for part in bare.split(",") if part):
        raise ModexError(f"{quoted(word)} is ambiguous: a comma is a decimal mark here. Put spaces between numbers.")
    raise ModexError(f"{quoted(word)} is not a finite number.")


def parse_whole(word: str, what: str, least: int, most: int) -> int:
    """A whole number in a range; 1e6 and 1_000_000 are both fine."""
    if re.fullmatch(r"[0-9]{1,30}", word):
        value: float = int(word)
    elif "," in word:
        raise ModexError(f"Write {what} without a comma, not {quoted(word)}.")
    else:
        value = parse_number(word.replace("_", ""))
    if value != int(value) or not least <= value <= most:
        raise ModexError(f"Give {what} as a whole number from {least} to {most}, not {quoted(word)}.")
    return int(value)


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def same_number(first: float, second: float) -> bool:
    """Whether two numbers are equal, or both unknown."""
    return first == second or (math.isnan(first) and math.isnan(second))


def brief(value: float) -> str:
    """A computed number for a message, with six significant digits."""
    return f"{value + 0.0:.6g}"


def from_to(low: str, high: str) -> str:
    """Two written figures as a range, such as `2 to 8`, or just one if they read the same."""
    return low if low == high else f"{low} to {high}"


def significant(value: float, digits: int) -> str:
    """A number for a sentence, such as 23,450: with so many significant digits, and no exponent unless extreme."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:z,.15g}"


def add_as_typed(first: float, second: float) -> float:
    """The decimal sum, so that 3.1 + 0.2 is stored as 3.3."""
    from decimal import Decimal

    return float(Decimal(exact(first)) + Decimal(exact(second)))
