"""What a dialect knows beside the text, and where it gathers the faults that it finds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from modex_cli.core.errors import ModexError, listing
from modex_cli.models.simultaneous.dialects.statements import Statement, TextFault

_MOST_FAULTS_SHOWN = 40
_MOST_FAULTS = 500


@dataclass
class Context:
    """One reading of a model's text."""

    per_year: int
    prefer: str = ""  # the model to take, in upper case, where a program builds several
    coefficients: frozenset[str] = frozenset()  # the names that are given values, in upper case
    series: frozenset[str] = frozenset()  # the undecided names that the data hold
    as_in_1_1: bool = False  # the text is from a vintage that modex 1.1 stored
    corrections: list[str] = field(default_factory=list)
    _faults: dict[str, list[Statement]] = field(default_factory=dict)

    def heeds(self, construct: str) -> bool:
        """Whether to give its true meaning to a construct that modex 1.1 accepted, but read otherwise.

        A vintage from that release keeps its reading, since its series and its archives were made for it.
        """
        if construct not in self.corrections:
            self.corrections.append(construct)
        return not self.as_in_1_1

    def refuse(self, statement: Statement, reason: str) -> None:
        """Keep a fault and read on, so that one message can name them all."""
        self._faults.setdefault(reason, []).append(statement)
        if len(self._faults) > _MOST_FAULTS:
            self.raise_faults()

    @contextmanager
    def reading_on(self) -> Iterator[None]:
        """A fault in this block is kept, and ends only the block."""
        try:
            yield
        except TextFault as fault:
            self.refuse(fault.statement, fault.reason)

    def raise_faults(self) -> None:
        """Raise one error with a line for each kind of fault so far, if there is any."""
        lines = []
        for reason, (first, *later) in list(self._faults.items())[:_MOST_FAULTS_SHOWN]:
            others = dict.fromkeys(statement.line for statement in later if statement.line != first.line)
            again = f" Also at line {listing(others, 4)}." if others else ""
            lines.append(f"{first.place}: {reason}{again}")
        if len(self._faults) > _MOST_FAULTS_SHOWN:
            lines.append("There are more faults than these.")
        if lines:
            raise ModexError("\n".join(lines))
