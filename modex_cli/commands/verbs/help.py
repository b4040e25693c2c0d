"""Help, from the registry."""

from collections.abc import Iterable, Sequence

from modex_cli.commands.manual import command_help, is_form_of, overview, search, summaries
from modex_cli.commands.registry import command_names, find_command
from modex_cli.core.errors import ModexError, did_you_mean, quoted
from modex_cli.session.command import ARCHIVES, Arguments, Command, find_subcommand
from modex_cli.session.session import Session


def _names_under(command: Command | None) -> list[str]:
    """The names of a command's subcommands, or with None those of all commands."""
    return [subcommand.name for subcommand in command.subcommands] if command else command_names()


def _help_on(words: list[str]) -> str:
    """The help of the command that the words name, or else a list of the commands that mention them."""
    try:
        command, unknown = find_subcommand(find_command(words[0]), words[1:])
    except ModexError:
        command = None
        unknown = words
    if command and (not unknown or is_form_of(command, unknown)):
        return command_help(command)
    sought = quoted(" ".join(words))
    if found := search(words):
        return "\n".join([f"Commands that mention {sought}:", *found])
    raise ModexError(f"No command mentions {sought}.{did_you_mean(unknown[0], _names_under(command))}")


def _run(session: Session, arguments: Arguments) -> None:
    words = arguments.rest()
    if not words:
        session.say(overview())
    elif [word.lower() for word in words] == ["all"]:
        session.say(summaries())
    else:
        session.say(_help_on(words))


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    return _names_under(find_command(words[0]) if words else None)


COMMAND = Command(
    "help",
    "List, explain or search the commands",
    {"help [COMMAND|all]": "forms, options and examples", "help WORD...": "the commands that mention these words"},
    ["help exogen", "help exchange rate"],
    _run,
    ARCHIVES,
    complete=_complete,
)
