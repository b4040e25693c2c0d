"""A model as a TROLL program edits it: its symbols, and its equations by number or label."""

import fnmatch
import glob
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from modex_cli.models.simultaneous.form import Equation

WILDCARD = ">"  # stands for any characters


def matching(word: str, names: Iterable[str]) -> list[str]:
    """The names that a word with wildcards stands for."""
    pattern = re.compile(fnmatch.translate(glob.escape(word).replace(WILDCARD, "*")))
    return [name for name in names if pattern.match(name)]


@dataclass(eq=False)
class TrollModel:
    """The kind of each symbol, and the equations in order."""

    kinds: dict[str, str] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # of the equations
    _last_seen: dict[str, int] = field(default_factory=dict)  # saves a search, unless the equation has moved

    def copy(self) -> "TrollModel":
        return TrollModel(dict(self.kinds), list(self.equations), list(self.labels), dict(self._last_seen))

    def splice(self, start: int, end: int, new: Sequence[Equation]) -> None:
        """Put new equations in the place of those from `start` up to `end`."""
        self.equations[start:end] = new
        self.labels[start:end] = [equation.name for equation in new]
        for position, equation in enumerate(new, start):
            self._last_seen.setdefault(equation.name, position)

    def position(self, word: str) -> int | None:
        """Where the equation with this number or label stands, from 0. None if there is no such equation."""
        if re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= len(self.equations):
            return int(word) - 1
        label = word.upper()
        position = self._last_seen.get(label, 0)
        if self.labels[position : position + 1] == [label]:
            return position
        try:
            return self.labels.index(label)
        except ValueError:
            return None

    def positions_matching(self, word: str) -> list[int]:
        """Where the equations stand whose labels fit a word with wildcards."""
        labels = set(matching(word, filter(None, self.labels)))
        return [position for position, label in enumerate(self.labels) if label in labels]
