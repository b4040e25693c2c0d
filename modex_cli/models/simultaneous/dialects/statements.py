"""Pieces of a model's text that know where they stand."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped


class Statement(NamedTuple):
    text: str
    source: str
    line: int  # where the text starts

    @property
    def place(self) -> str:
        return f"{self.source}, line {self.line}"

    def error(self, message: str) -> "TextFault":
        return TextFault(self, message)

    def part(self, start: int, end: int | None = None) -> "Statement":
        """Without the blanks around it."""
        text = self.text[start:end]
        start += len(text) - len(text.lstrip())
        return Statement(text.strip(), self.source, self.line + self.text.count("\n", 0, start))

    def split(self, cuts: Iterable[tuple[int, int]]) -> Iterator["Statement"]:
        """What lies between these spans, where that is not blank."""
        start, line = 0, self.line
        for end, following in (*cuts, (len(self.text), len(self.text))):
            if (piece := Statement(self.text[start:end], self.source, line).part(0)).text:
                yield piece
            start, line = following, line + self.text.count("\n", start, following)

    def split_at(self, pattern: str) -> Iterator["Statement"]:
        return self.split(found.span() for found in re.finditer(pattern, self.text))


class TextFault(ModexError):
    """What is wrong with one statement."""

    def __init__(self, statement: Statement, reason: str) -> None:
        super().__init__(f"{statement.place}: {reason}")
        self.statement, self.reason = statement, reason


def uncommented(text: str, comment: str) -> str:
    """Lines keep their numbers. What the pattern's first group matches is no comment, and stays."""
    return re.sub(comment, lambda found: found[0] if found.lastindex else " " + "\n" * found[0].count("\n"), text)


def refuse_open_comment(whole: Statement) -> None:
    if (start := re.sub(r'"[^"\n]*"', lambda found: " " * len(found[0]), whole.text).find("/*")) >= 0:
        raise whole.part(start).error("this comment never ends: */ is missing.")


def passed_over(statements: Iterable[tuple[str, Statement]], risk: str = "") -> list[str]:
    """A note for each file, with each keyword's lines, and any `risk` of leaving such statements out."""
    by_source: dict[str, list[tuple[str, str]]] = {}
    for keyword, statement in statements:
        by_source.setdefault(statement.source, []).append((str(statement.line), keyword[:30]))
    notes = []
    for source, found in by_source.items():
        kinds = (f"{keyword} (line {listing(dict.fromkeys(lines), 3)})" for keyword, lines in grouped(found).items())
        notes.append(f"Passed over in {source}: {listing(kinds, 40)}. {risk}".strip())
    return notes
