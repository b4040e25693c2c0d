"""Questions and answers, with type-ahead as in TROLL."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.numbers import parse_number
from modex_cli.core.words import Words
from modex_cli.models.lookup import find_unit
from modex_cli.models.unit_lists import find_units
from modex_cli.session.session import LineSource, Quit, Session
from modex_cli.session.tokens import END, join_name, split_words

T = TypeVar("T")

WHAT_NOW = Words("What now?", "HVAD NU?")
_YES = ("yes", "y", "ja", "j")
_NO = ("no", "n", "nei")


class Dialogue:
    """The questions of one command. Words that were typed ahead answer them before any new line is read."""

    def __init__(self, session: Session, source: LineSource, name: str, typed_ahead: Iterable[str]) -> None:
        self.session = session
        self._source = source
        self._name = name
        self._pending = deque(typed_ahead)

    def next_word(self, prompt: Words, choices: Sequence[str] = (), hint: str = "") -> str:
        """The next answer, asked for only if none is waiting. `hint` follows an English prompt at the keyboard."""
        asked = self.session.words(prompt)
        if self._source.interactive and hint and self.session.language == "en":
            asked += f" ({hint})"
        while not self._pending:
            line = self._source.read(f"{asked} ", choices)
            if line is None and self._source.interactive:
                raise Quit
            if line is None:
                raise ModexError(f"The input ended inside the {self._name.upper()} dialogue, at: {asked}")
            self._pending.extend(split_words(line))
            if self._pending and not self._source.interactive:
                self.session.say(f"{asked} {line.strip()}")
        return self._pending.popleft()

    def insist(self, step: Callable[[], T]) -> T:
        """Run a step and return its value. If it fails, a user at the keyboard tries again, but a script stops."""
        while True:
            try:
                return step()
            except ModexError as error:
                if not self._source.interactive:
                    raise
                self._pending.clear()
                self.session.warn(str(error))

    def ask(self, prompt: Words, read: Callable[[str], T], choices: Sequence[str] = (), hint: str = "") -> T:
        """What `read` makes of the next answer. At the keyboard, the question is repeated until `read` accepts one."""
        return self.insist(lambda: read(self.next_word(prompt, choices, hint)))

    def number(self, prompt: Words) -> float:
        return self.ask(prompt, parse_number)

    def confirm(self, prompt: Words) -> bool:
        """Ask a question, and return True for yes."""

        def read(word: str) -> bool:
            if word.lower() not in _YES + _NO:
                raise ModexError(f"Answer yes (ja) or no (nei), not {quoted(word)}.")
            return word.lower() in _YES

        return self.ask(prompt, read, ("ja", "nei") if self.session.language == "no" else ("yes", "no"), "y/n")

    def menu(self, prompt: Words, options: Mapping[int, Words]) -> int:
        """The number of the option that the user chooses. The answer 0 lists the options, and asks again."""

        def read(word: str) -> int:
            if word not in map(str, [0, *options]):
                raise ModexError(f"Answer {listing(options)}, or 0 for help, not {quoted(word)}.")
            return int(word)

        while (choice := self.ask(prompt, read, hint="0 for help")) == 0:
            self.session.say("\n".join(f"{number}: {self.session.words(text)}" for number, text in options.items()))
        return choice

    def unit(self, prompt: Words, among: Sequence[str]) -> str:
        """Ask for one country or good, and return its code."""
        return self.ask(prompt, lambda word: find_unit(self.session.model, self._name_from(word), among, "This"), among)

    def units_or_end(self, prompt: Words, among: Sequence[str]) -> list[str]:
        """Ask for one unit, a list or a group, and return the codes. A semicolon gives none."""

        def read(word: str) -> list[str]:
            state = self.session.archive.state()
            names = filter(None, self._name_from(word).split(","))
            return find_units(state.model, list(names), among, "This", state.groups)

        return self.ask(prompt, lambda word: [] if word == END else read(word), among)

    def _name_from(self, word: str) -> str:
        """The word, with any waiting words that complete a name such as United States."""
        self._pending.appendleft(word)
        return join_name(self.session.model, self._pending)

    def finish(self) -> None:
        """Refuse any answer that was typed ahead and never asked for."""
        if left := [word for word in self._pending if word != END]:
            raise ModexError(f"The {self._name.upper()} dialogue is over, so {quoted(' '.join(left))} was not used.")
