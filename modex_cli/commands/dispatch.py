"""Running one line."""

import re
from functools import partial
from itertools import pairwise

from modex_cli.archive.scenario import GAP
from modex_cli.commands.registry import find_command
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import looks_numeric
from modex_cli.core.words import same_name
from modex_cli.files.writing import check_suffix
from modex_cli.models.unit_lists import Groups
from modex_cli.session.command import Arguments, Command, find_subcommand
from modex_cli.session.doubtful_numbers import warn_of_doubtful_levels
from modex_cli.session.path_syntax import LEVEL_ACTIONS
from modex_cli.session.session import LineSource, Session
from modex_cli.session.tokens import END, split_words
from modex_cli.session.units import is_dated

_FILE_NAME = re.compile(r".*\.[a-z]{3,4}", re.IGNORECASE)  # such as table.csv or book.xlsx


def _sets_a_variable(session: Session, command: Command, words: list[str]) -> bool:
    """Whether the words are an input and its value. In `exogen load 4`, LOAD may be a variable, and no subcommand."""
    if command.input_prefix is None or len(words) < 2 or not session.open_archive:
        return False
    name, value = words[:2]
    is_input = same_name(command.input_prefix + name, session.model.inputs) is not None
    is_value = value.lower() in (GAP, *LEVEL_ACTIONS) or looks_numeric(value) or is_dated(value)
    return is_input and is_value and not _FILE_NAME.fullmatch(value)


def _with_to_option(words: list[str]) -> list[str]:
    """The words, with `to FILE` spelt as `--to FILE`."""
    spelt = list(words)
    for position, (word, following) in enumerate(pairwise(words)):
        if word.lower() == "to" and _FILE_NAME.fullmatch(following):
            spelt[position] = "--to"
    return spelt


def _own_groups(session: Session) -> Groups:
    return session.archive.state().groups if session.open_archive else {}


def _run_and_deliver(session: Session, command: Command, arguments: Arguments) -> None:
    """Run a command. What it shows goes to the file after --to, if there is one."""
    destinations = arguments.options("--to") if command.shows else []
    if not destinations:
        command.run(session, arguments)
        return
    if len(destinations) > 1:
        raise arguments.misuse("Give one file.")
    check_suffix(session.output_path(destinations[0]))
    with session.collecting() as outputs:
        command.run(session, arguments)
    session.write(destinations[0], outputs, arguments.line)


def _run_one_line_command(session: Session, command: Command, words: list[str]) -> None:
    """Run a command, or one of its subcommands, on a line's words. The first word is the command's name."""
    if END in words[:-1]:
        raise ModexError("A semicolon may only close a command. Put each command on its own line.")
    if words[-1] == END:
        words = words[:-1]
    given = words[1:]
    if not _sets_a_variable(session, command, given):
        command, given = find_subcommand(command, given)
    if command.shows:
        given = _with_to_option(given)
    _run_and_deliver(session, command, Arguments(command, words, given, partial(_own_groups, session)))
    if command.takes_levels and session.open_archive and session.model.in_levels:
        warn_of_doubtful_levels(session, given)


def _run(session: Session, words: list[str], source: LineSource) -> None:
    command = find_command(words[0])
    stands_alone = set(words[1:]) <= {END}
    if command.dialogue and (stands_alone or words[0].startswith("&")):
        from modex_cli.session.dialogue import Dialogue

        typed_ahead = [] if stands_alone else words[1:]
        dialogue = Dialogue(session, source, command.name, typed_ahead)
        command.dialogue(session, dialogue)
        dialogue.finish()
    else:
        _run_one_line_command(session, command, words)


def run_words(session: Session, words: list[str], source: LineSource) -> None:
    """Run the command that the words spell. `source` supplies the answers, if it opens a dialogue."""
    if set(words) <= {END}:
        return
    outer = session.source
    session.source = source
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
