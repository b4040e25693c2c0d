"""Completion at the prompt, from the registry."""

from collections.abc import Iterable, Iterator, Sequence

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from modex_cli import models
from modex_cli.commands.registry import command_names, find_command
from modex_cli.core.errors import ModexError
from modex_cli.core.words import visible
from modex_cli.session.command import FILES, Command, find_subcommand
from modex_cli.session.session import Session
from modex_cli.session.tokens import split_words


def _values(session: Session, option: str, placeholder: str) -> list[str] | None:
    """What an option takes in every command that has it. The command itself completes the others."""
    if option == "--vintage":
        return session.folder.vintage_names()
    if option == "--model":
        return list(models.NAMES)
    if placeholder == "FILE":
        return [FILES]
    return placeholder.split("|") if "|" in placeholder and placeholder.islower() else None


def _first_words(partial: str) -> list[str]:
    """The commands, or after & those that have a dialogue."""
    if partial.startswith("&"):
        return [f"&{name}" for name in command_names() if find_command(name).dialogue]
    return command_names()


def _arguments(session: Session, command: Command, given: list[str]) -> list[str]:
    """What the command itself suggests after the `given` words, and its subcommands if none is given."""
    subcommands = [] if given else [subcommand.name for subcommand in command.subcommands]
    if not command.complete:
        return subcommands
    try:
        return [*command.complete(session, given), *subcommands]
    except ModexError:  # such as no open archive; running the command will say so
        return subcommands


def candidates(session: Session, words: list[str], partial: str) -> list[str]:
    """What may follow the finished `words`. `partial` is what is typed of the next one."""
    if not words:
        return _first_words(partial)
    command, given = find_subcommand(find_command(words[0]), words[1:])
    options = {}
    for spelling in command.all_options():
        option, _, placeholder = spelling.partition(" ")
        options[option] = placeholder
    if partial.startswith("-"):
        return list(options)
    previous = given[-1].lower() if given else ""
    if previous in options and (values := _values(session, previous, options[previous])) is not None:
        return values
    return _arguments(session, command, given)


class PromptCompleter(Completer):
    def __init__(self, session: Session) -> None:
        self.session = session
        self.choices: Sequence[str] | None = None  # set while a dialogue is asking

    def _names(self, codes: Iterable[str]) -> dict[str, str]:
        """The names of those candidates that are countries or goods."""
        units = self.session.model.units if self.session.open_archive else {}
        return {code: self.session.words(units[code].name) for code in codes if code in units}

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        finished, _, word = document.text_before_cursor.rpartition(" ")
        try:
            found = self.choices
            if found is None:
                found = candidates(self.session, split_words(finished), word)
            names = self._names(found)
        except (ModexError, OSError):
            return
        if FILES in found:
            yield from PathCompleter(expanduser=True).get_completions(Document(word), complete_event)
        partial = word.rpartition(",")[2]
        for candidate in dict.fromkeys(found):
            name = names.get(candidate, "")
            spellings = (candidate, name) if len(partial) > 1 else (candidate,)
            if candidate != FILES and any(text.casefold().startswith(partial.casefold()) for text in spellings):
                yield Completion(candidate, -len(partial), display_meta=visible(name))
