"""Stopping after each screenful, so that the top of a long table can be read."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

# How much more the user wants to see.
SCREEN = "screen"
LINE = "line"
ALL = "all"
NONE = "none"


class Pager:
    """Counts the lines that a command prints, and calls `ask` for how much more to show when the screen is full."""

    def __init__(self, ask: Callable[[], str]) -> None:
        self._ask = ask
        self.restart()

    def restart(self) -> None:
        """Start on an empty screen, as after a prompt."""
        self._used = 0
        self._answer = SCREEN

    def _room(self) -> int:
        return max(shutil.get_terminal_size((80, 24)).lines - 1, 2)

    def _wait(self) -> None:
        self._answer = self._ask()
        self._used = self._room() - 1 if self._answer == LINE else 0

    def _must_ask(self, count: int, together: bool) -> bool:
        """Whether the screen is full, or too full for `count` lines that must stay together."""
        spare = self._room() - self._used
        if spare <= 0:
            return True
        return together and self._used > 0 and count > spare

    def _portion(self, count: int, together: bool) -> int:
        """How many of `count` lines to show before the next question."""
        spare = self._room() - self._used
        # Nobody wants to be asked before the last line or two.
        if together or self._answer == ALL or count <= spare + 2:
            return count
        return spare

    def pages(self, lines: Sequence[T], *, together: bool = False) -> Iterator[Sequence[T]]:
        """The lines in portions, with a question between them. Those of a chart stay `together`."""
        while lines:
            if self._answer in (SCREEN, LINE) and self._must_ask(len(lines), together):
                self._wait()
            if self._answer == NONE:
                return
            count = self._portion(len(lines), together)
            yield lines[:count]
            lines = lines[count:]
            self._used += count
