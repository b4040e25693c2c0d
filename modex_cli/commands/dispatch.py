"""Running one line."""

import re
from itertools import pairwise

from modex_cli.archive.scenario import GAP
from modex_cli.commands.registry import find_command
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import looks_numeric
from modex_cli.core.words import same_name
from modex_cli.files.writing import check_suffix
from modex_cli.models.declaration import ADD_FACTOR
from modex_cli.session.command import Arguments, Command, find_subcommand
from modex_cli.session.doubtful_numbers import warn_of_doubtful_levels
from modex_cli.session.path_syntax import LEVEL_ACTIONS
from modex_cli.session.session import LineSource, Session
from modex_cli.session.tokens import END, split_words
from modex_cli.session.units import is_dated

_FILE_NAME = re.compile(r".*\.[a-z]{3,4}", re.IGNORECASE)
_TAKE_LEVELS = ("exogen", "adjust", "hold", "target", "elast", "sweep", "fan")  # in the analyst's own model


def _sets_a_variable(session: Session, command: Command, words: list[str]) -> bool:
    """In `exogen load 4`, LOAD is a variable of the analyst's own model, and no subcommand."""
    if command.name not in ("exogen", "adjust") or not words[1:] or not session.open_archive:
        return False
    is_value = words[1].lower() in (GAP, *LEVEL_ACTIONS) or looks_numeric(words[1]) or is_dated(words[1])
    is_name = same_name(ADD_FACTOR * (command.name == "adjust") + words[0], session.model.inputs)
    return bool(is_name) and is_value and not _FILE_NAME.fullmatch(words[1])


def _run_and_deliver(session: Session, command: Command, arguments: Arguments) -> None:
    """Run a command. What it shows goes to the file after --to, if there is one."""
    if len(arguments.options("--to")) > 1 and command.shows:
        raise arguments.misuse("Give one file.")
    destination = arguments.option("--to") if command.shows else None
    if destination is None:
        command.run(session, arguments)
        return
    check_suffix(session.output_path(destination))
    with session.collecting() as outputs:
        command.run(session, arguments)
    session.write(destination, outputs, arguments.line)


def _run(session: Session, words: list[str], source: LineSource) -> None:
    command = find_command(words[0])
    if command.dialogue and (words[0].startswith("&") or set(words[1:]) <= {END}):
        from modex_cli.session.dialogue import Dialogue

        typed_ahead = words[1:] if set(words[1:]) - {END} else []
        dialogue = Dialogue(session, source, command.name, typed_ahead)
        command.dialogue(session, dialogue)
        dialogue.finish()
        return
    if END in words[:-1]:
        raise ModexError("A semicolon may only close a command. Put each command on its own line.")
    words = words[:-1] if words[-1] == END else words
    given = words[1:]
    if not _sets_a_variable(session, command, given):
        command, given = find_subcommand(command, given)
    if command.shows:  # `to FILE` serves for --to FILE
        for position, (word, following) in enumerate(pairwise(given)):
            if word.lower() == "to" and _FILE_NAME.fullmatch(following):
                given[position] = "--to"
    arguments = Arguments(command, words, given, lambda: session.archive.state().groups if session.open_archive else {})
    _run_and_deliver(session, command, arguments)
    if command.name in _TAKE_LEVELS and session.open_archive and session.model.in_levels:
        warn_of_doubtful_levels(session, given)


def run_words(session: Session, words: list[str], source: LineSource) -> None:
    """`source` supplies the answers, if the words open a dialogue."""
    if set(words) <= {END}:
        return
    outer, session.source = session.source, source
    try:
        _run(session, words, source)
    except BrokenPipeError:
        raise
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        raise ModexError(f"{place}{error.strerror or error}.") from None
    except MemoryError:
        raise ModexError("There is not enough memory for this.") from None
    finally:
        session.source = outer


def run_line(session: Session, line: str, source: LineSource) -> None:
    run_words(session, split_words(line), source)
