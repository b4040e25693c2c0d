"""YAML laid out for line-by-line diffs: one mapping entry to a line, each list of numbers on one line.

PyYAML's dumper is ten times slower on numbers, and every edit rewrites a file, so it only quotes text here.
"""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from modex_cli.core import limits
from modex_cli.core.errors import TooLarge
from modex_cli.core.numbers import exact, exact_list

_PLAIN = re.compile(r"[A-Za-z][\w./-]*|[0-9]{4}Q[1-4]")
_SHORT = 20  # values; a usual script writes such lists in less time than a faster library takes to load
_NOT_TEXT = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


@lru_cache(maxsize=4096)
def _text(value: str) -> str:
    if _PLAIN.fullmatch(value) and value.lower() not in _NOT_TEXT:
        return value
    if value.isascii() and value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    import yaml

    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=float("inf")).rstrip("\n")


def _inline(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, list | tuple):
        if set(map(type, value)) == {float}:  # both ways give the same as the last, far sooner
            if len(value) > _SHORT and (text := exact_list(value, ", ", "null")):
                return f"[{text}]"
            if "e" not in (text := repr(list(value))) and "n" not in text:
                return text.replace(".0,", ",").replace(".0]", "]")
        return "[" + ", ".join(map(_inline, value)) + "]"
    if value is None or value != value:
        return "null"
    text = str(value) if isinstance(value, int) else exact(value)
    # YAML 1.1 takes 1e-05 for text.
    return text.replace("e", ".0e") if "e" in text and "." not in text else text


@lru_cache(maxsize=2048)
def _inline_path(path: tuple[Any, ...], identity: int) -> str:
    """An edit rewrites all of a scenario's paths, though it changes one. So the text of each is kept.

    The `identity` keeps equal paths apart, since 0.0 equals -0.0 but is written otherwise.
    """
    return _inline(path)


def _lines(entries: Mapping[str, Any], indent: str) -> Iterator[str]:
    for key, value in entries.items():
        start = f"{indent}{_inline(key)}:"
        if isinstance(value, Mapping):
            yield start if value else f"{start} {{}}"
            yield from _lines(value, indent + "  ")
        elif isinstance(value, list | tuple) and value and isinstance(value[0], str | list | tuple):
            yield start
            yield from (f"{indent}  - {_inline(item)}" for item in value)
        elif isinstance(value, tuple):
            yield f"{start} {_inline_path(value, id(value))}"
        else:
            yield f"{start} {_inline(value)}"


def to_yaml(entries: Mapping[str, Any]) -> str:
    text = "\n".join(_lines(entries, "")) + "\n"
    # Never write what the reader would refuse. This counts at least as many values as it does.
    values = text.count(", ") + 2 * text.count("\n") + text.count("[") + 1
    if values > limits.YAML_VALUES or len(text.encode()) > limits.YAML_BYTES:
        raise TooLarge(
            f"This is too large for an archive file, which holds {limits.YAML_VALUES:,} values "
            f"and {limits.YAML_BYTES // limits.MEGABYTE} MB."
        )
    return text
