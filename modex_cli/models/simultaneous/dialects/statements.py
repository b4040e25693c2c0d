"""Pieces of a model's text that know where they stand."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped


class Statement(NamedTuple):
    """A piece of a model's text, with its file and line."""

    text: str
    source: str
    line: int  # where the text starts

    @property
    def place(self) -> str:
        """The file and line, as messages write them."""
        return f"{self.source}, line {self.line}"

    def error(self, message: str) -> "TextFault":
        """An error to raise, whose message begins with this place."""
        return TextFault(self, message)

    def part(self, start: int, end: int | None = None) -> "Statement":
        """The piece from `start` up to `end`, without the blanks around it and with its own line."""
        text = self.text[start:end]
        start += len(text) - len(text.lstrip())
        return Statement(text.strip(), self.source, self.line + self.text.count("\n", 0, start))

    def split(self, cuts: Iterable[tuple[int, int]]) -> Iterator["Statement"]:
        """The pieces between these spans of the text, apart from blank ones."""
        start = 0
        line = self.line
        for end, following in (*cuts, (len(self.text), len(self.text))):
            piece = Statement(self.text[start:end], self.source, line).part(0)
            if piece.text:
                yield piece
            line += self.text.count("\n", start, following)
            start = following

    def split_at(self, pattern: str) -> Iterator["Statement"]:
        """The pieces between the matches of a regular expression, apart from blank ones."""
        return self.split(found.span() for found in re.finditer(pattern, self.text))


class TextFault(ModexError):
    """What is wrong with one statement."""

    def __init__(self, statement: Statement, reason: str) -> None:
        super().__init__(f"{statement.place}: {reason}")
        self.statement = statement
        self.reason = reason


def uncommented(text: str, comment: str) -> str:
    """The text with a blank for each match of the pattern `comment`. Lines keep their numbers.

    A match in which one of the pattern's groups takes part, such as a quoted text, is no comment and stays.
    """

    def blanked(found: re.Match[str]) -> str:
        if found.lastindex:
            return found[0]
        line_ends = found[0].count("\n")
        return " " + "\n" * line_ends

    return re.sub(comment, blanked, text)


def refuse_open_comment(whole: Statement) -> None:
    """Raise if a text whose comments have been taken out still has a /* outside quotes."""
    unquoted = re.sub(r'"[^"\n]*"', lambda found: " " * len(found[0]), whole.text)
    if "/*" in unquoted:
        raise whole.part(unquoted.index("/*")).error("this comment never ends: */ is missing.")


def passed_over(statements: Iterable[tuple[str, Statement]], risk: str = "") -> list[str]:
    """A note for each file on its statements that were left out, by keyword and line. `risk` ends each note."""
    by_source: dict[str, list[tuple[str, str]]] = {}
    for keyword, statement in statements:
        by_source.setdefault(statement.source, []).append((str(statement.line), keyword[:30]))
    notes = []
    for source, found in by_source.items():
        kinds = (f"{keyword} (line {listing(dict.fromkeys(lines), 3)})" for keyword, lines in grouped(found).items())
        notes.append(f"Passed over in {source}: {listing(kinds, 40)}. {risk}".strip())
    return notes
