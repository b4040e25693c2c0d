"""What a command is, and how it reads its arguments."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.session.tokens import as_typed

if TYPE_CHECKING:
    from pathlib import Path

    from modex_cli.files.reading import ReadOptions
    from modex_cli.session.dialogue import Dialogue
    from modex_cli.session.session import Session

SECTIONS = ("Making a forecast", "Archives and scripts", "Analysis", "Your own data", "Structural models")
MACROS, ARCHIVES, ANALYSIS, DATA, STRUCTURAL = SECTIONS

TO_FILE = {"--to FILE": "write to .csv, .json, .xlsx or .html, or a chart to .png or .svg"}
TITLE_OPTION = {"--title TEXT": "the heading"}
_LONGEST_LINE = 2000  # characters that the log keeps of a command


class Command(NamedTuple):
    """All that is known of a command: how to run it, explain it and complete it."""

    name: str
    summary: str
    forms: Mapping[str, str]  # syntax -> what it does
    examples: Sequence[str]
    run: "Callable[[Session, Arguments], None]"
    section: str = ""
    options: Mapping[str, str] = {}  # "--from OTHER" takes a value; "--fresh" does not
    details: str = ""
    shows: bool = False  # it shows tables or charts, so --to FILE can write them instead
    dialogue: "Callable[[Session, Dialogue], None] | None" = None
    # Candidates for the next word, given the earlier ones. FILES among them offers file names.
    complete: "Callable[[Session, Sequence[str]], Iterable[str]] | None" = None
    subcommands: "Sequence[Command]" = ()  # named by their own word; `run` gets what none of them takes
    # For inspect, given a file and how it was typed: what it holds and how to load it. Nothing if it is another kind.
    recognise: "Callable[[Path, ReadOptions, str], Sequence[str]] | None" = None
    takes_levels: bool = False  # its figures may be levels, so one such as 20,000 or 10% gets a warning
    # If its first word names an input: what stands before that word in the input's name, such as ADD. for adjust.
    input_prefix: str | None = None

    def all_options(self) -> dict[str, str]:
        """Its own options, and --to if it shows anything."""
        return {**self.options, **(TO_FILE if self.shows else {})}


FILES = "<files>"


def find_subcommand(command: Command, words: list[str]) -> tuple[Command, list[str]]:
    """The innermost command that the words name, and the words left for it."""
    for subcommand in command.subcommands:
        if words and subcommand.name == words[0].lower():
            return find_subcommand(subcommand, words[1:])
    return command, words


def _read_option(command: Command, word: str, following: Iterator[str]) -> tuple[str, str]:
    """An option's name in lower case, and its value: what follows `=`, or the next word. A flag's value is empty."""
    takes_value = {spelling.split()[0]: " " in spelling for spelling in command.all_options()}
    spelling, equals, value = word.partition("=")
    option = spelling.lower()
    if option not in takes_value:
        known = f"It has {listing(takes_value)}." if takes_value else "It has none."
        raise ModexError(f"{command.name} has no option {quoted(spelling)}.{did_you_mean(option, takes_value)} {known}")
    if not takes_value[option]:
        if value:
            raise ModexError(f"{option} takes no value.")
        return option, ""
    if not equals:
        value = next(following, "")
    if not value or value.startswith("--"):
        raise ModexError(f"{option} needs a value.")
    return option, value


class Arguments:
    """The words after a command's name, with its options taken out."""

    def __init__(
        self,
        command: Command,
        line: Sequence[str],
        given: Sequence[str],
        groups: Callable[[], Mapping[str, Sequence[str]]] = dict,
    ) -> None:
        self.command = command
        self.groups = groups  # the user's groups of countries; read only when needed, as the archive may be damaged
        self.line = " ".join(map(as_typed, line))[:_LONGEST_LINE]  # the whole command, as `undo` will name it
        self.words: deque[str] = deque()
        self._options: dict[str, list[str]] = {}
        rest = iter(given)
        for word in rest:
            if word.startswith("--"):
                option, value = _read_option(command, word, rest)
                self._options.setdefault(option, []).append(value)
            else:
                self.words.append(word)

    def flag(self, name: str) -> bool:
        """Whether an option was given."""
        return name in self._options

    def options(self, name: str) -> list[str]:
        """Every value of an option that may be repeated."""
        return self._options.get(name, [])

    def option(self, name: str) -> str | None:
        """The value of an option that may be given only once; None if it was not given."""
        if len(self.options(name)) > 1:
            raise ModexError(f"Give {name} only once.")
        return next(iter(self.options(name)), None)

    def wants_chart(self) -> bool:
        """Whether --plot was given, or --to names a file that can hold a chart."""
        return self.flag("--plot") or (self.option("--to") or "").lower().endswith((".png", ".svg", ".html"))

    def misuse(self, cause: str) -> ModexError:
        """The error to raise for a line that is wrongly put: the cause, and the command's first example."""
        return ModexError(f"{cause} Example: {self.command.examples[0]}")

    def peek(self) -> str:
        """The next word in lower case, left in place; empty at the end."""
        return self.words[0].lower() if self.words else ""

    def take(self, what: str) -> str:
        """Take the next word. If there is none, the error asks for `what`."""
        if not self.words:
            raise self.misuse(f"Give {what}.")
        return self.words.popleft()

    def take_if(self, *keywords: str) -> str | None:
        """Take the next word if it is one of the keywords, and return it in lower case; else None."""
        return self.words.popleft().lower() if self.peek() in keywords else None

    def take_after(self, keyword: str, what: str) -> str | None:
        """The word after `keyword`, wherever that stands, taking both out. None if the keyword is not there."""
        words = list(self.words)
        lowered = [word.lower() for word in words]
        if keyword not in lowered:
            return None
        position = lowered.index(keyword)
        if position == len(words) - 1:
            raise self.misuse(f"Give {what} after '{keyword}'.")
        self.words = deque(words[:position] + words[position + 2 :])
        return words[position + 1]

    def option_or_words(self, name: str, what: str) -> str | None:
        """The value of an option that may also be written without its dashes, as `by country` for `--by country`."""
        word = self.take_after(name.removeprefix("--"), what)
        if word is not None and self.options(name) != [word]:
            self._options.setdefault(name, []).append(word)
        return self.option(name)

    def rest(self) -> list[str]:
        """Take all the words that are left."""
        words = list(self.words)
        self.words.clear()
        return words

    def rest_as_list(self) -> list[str]:
        """The words that are left, parted by commas as well as spaces."""
        return " ".join(self.rest()).replace(",", " ").split()

    def finish(self) -> None:
        """Refuse any word that is left. Call this before changing anything, so that none is dropped in silence."""
        if self.words:
            raise self.misuse(f"Unexpected {quoted(self.words[0])}.")
