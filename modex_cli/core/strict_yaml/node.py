"""A parsed YAML value that remembers its file and line."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from modex_cli.core.errors import ModexError, did_you_mean, quoted
from modex_cli.core.numbers import parse_number

T = TypeVar("T")
_PLAIN_NUMBERS = re.compile("[0-9.e+-]*")


class Numbers(NamedTuple):
    """A list of finite numbers and nulls on one line. Its items become nodes only if they are asked for."""

    text: str  # what stands between the brackets, such as `3, 2.5, null`
    values: list[float]  # NaN for null


def _plain_numbers(values: list[Any]) -> list[float] | None:
    """The values as numbers, if all are finite and written as Python writes them. Otherwise None."""
    try:
        if not _PLAIN_NUMBERS.fullmatch("".join(values)):
            return None
        numbers = list(map(float, values))
    except (TypeError, ValueError):
        return None
    return numbers if math.isfinite(sum(numbers)) else None


class Node:
    """A scalar, list or mapping, with the place it came from."""

    __slots__ = ("line", "plain", "source", "value")

    def __init__(self, value: Any, source: str, line: int, plain: bool = False) -> None:
        self.value = value  # text, a list of nodes, a dict of nodes, or Numbers
        self.source = source
        self.line = line
        self.plain = plain  # a scalar without quotes

    def error(self, cause: str) -> ModexError:
        """An error whose message starts with this node's file and line."""
        return ModexError(f"{self.source}, line {self.line}: {cause}")

    def attempt(self, action: Callable[..., T], *arguments: Any) -> T:
        """Run a check on this node's content, adding the place to its complaint."""
        try:
            return action(*arguments)
        except ModexError as error:
            raise self.error(str(error)) from None

    @property
    def is_null(self) -> bool:
        return self.plain and self.value in ("", "~", "null")

    def text(self) -> str:
        """The scalar as it is written. Raises for a list or a mapping."""
        if not isinstance(self.value, str):
            raise self.error("expected a single value here.")
        return self.value

    def number(self) -> float:
        return self.attempt(parse_number, self.text())

    def numbers(self, *, gaps: bool = False) -> list[float]:
        """A list of numbers. With `gaps`, null is read as NaN."""
        if isinstance(self.value, Numbers) and (gaps or "null" not in self.value.text):
            return self.value.values
        members = self.items()
        plain = _plain_numbers([member.value for member in members])
        if plain is not None:
            return plain
        return [math.nan if gaps and member.is_null else member.number() for member in members]

    def items(self) -> list["Node"]:
        """The members of a list. Raises for anything else."""
        if isinstance(self.value, Numbers):
            words = self.value.text.replace(",", " ").split()
            return [Node(word, self.source, self.line, plain=True) for word in words]
        if not isinstance(self.value, list):
            raise self.error("expected a list such as [3, 4] here.")
        return self.value

    def mapping(self) -> dict[str, "Node"]:
        """The entries of a mapping, or none for null. Raises for anything else."""
        if self.is_null:
            return {}
        if not isinstance(self.value, dict):
            raise self.error("expected lines of the form `name: value` here.")
        return self.value

    def fields(self, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> dict[str, "Node"]:
        """A mapping with these keys and no others."""
        found = self.mapping()
        for key, node in found.items():
            if key not in required + optional:
                raise node.error(f"unknown key {quoted(key)}.{did_you_mean(key, required + optional)}")
        for key in required:
            if key not in found:
                raise self.error(f"the key '{key}' is missing.")
        return found
