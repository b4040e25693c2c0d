"""YAML laid out for line-by-line diffs: one mapping entry to a line, each list of numbers on one line.

PyYAML's dumper is ten times slower on numbers, and every edit rewrites a file, so it only quotes text here.
"""

import math
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from modex_cli.core import limits
from modex_cli.core.errors import TooLarge
from modex_cli.core.numbers import exact

_PLAIN = re.compile(r"[A-Za-z][\w./-]*|[0-9]{4}Q[1-4]")  # a word or a quarter, which needs no quotes
_NOT_TEXT = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


@lru_cache(maxsize=4096)
def _text(value: str) -> str:
    if _PLAIN.fullmatch(value) and value.lower() not in _NOT_TEXT:
        return value
    if value.isascii() and value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    import yaml

    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=float("inf")).rstrip("\n")


def _number(value: float) -> str:
    if math.isnan(value):
        return "null"
    text = exact(value)
    # YAML 1.1 takes 1e-05 for text.
    return text.replace("e", ".0e") if "e" in text and "." not in text else text


def _inline(value: Any) -> str:
    """A scalar or a list, on one line."""
    if isinstance(value, float):
        return _number(value)
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if value is None:
        return "null"
    return str(value) if isinstance(value, int) else _number(value)


@lru_cache(maxsize=2048)
def _inline_path(path: tuple[Any, ...], identity: int) -> str:
    """A path on one line. The text is kept, since an edit of one path writes all the scenario's paths again.

    The `identity` keeps equal paths apart, since 0.0 equals -0.0 but is written otherwise.
    """
    return _inline(path)


def _takes_a_line_each(value: Any) -> bool:
    """Whether this is a list of texts or of lists, rather than of numbers."""
    return isinstance(value, list | tuple) and len(value) > 0 and isinstance(value[0], str | list | tuple)


def _lines(entries: Mapping[str, Any], indent: str) -> Iterator[str]:
    for key, value in entries.items():
        start = f"{indent}{_inline(key)}:"
        if isinstance(value, Mapping):
            yield start if value else f"{start} {{}}"
            yield from _lines(value, indent + "  ")
        elif _takes_a_line_each(value):
            yield start
            yield from (f"{indent}  - {_inline(member)}" for member in value)
        elif isinstance(value, tuple):
            yield f"{start} {_inline_path(value, id(value))}"
        else:
            yield f"{start} {_inline(value)}"


def to_yaml(entries: Mapping[str, Any]) -> str:
    """A mapping of texts, numbers, lists and mappings as YAML. Raises TooLarge if it could not be read back."""
    text = "\n".join(_lines(entries, "")) + "\n"
    # This counts at least as many values as the reader does.
    values = text.count(", ") + 2 * text.count("\n") + text.count("[") + 1
    if values > limits.YAML_VALUES or len(text.encode()) > limits.YAML_BYTES:
        raise TooLarge(
            f"This is too large for an archive file, which holds {limits.YAML_VALUES:,} values "
            f"and {limits.YAML_BYTES // limits.MEGABYTE} MB."
        )
    return text
