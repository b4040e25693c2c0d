"""Input-output analysis with foreign trade."""

from modex_cli.commands.command import STRUCTURAL, Arguments, Command
from modex_cli.commands.input_output.assume import RESET, SET, SHIFT
from modex_cli.commands.input_output.base_year import CONTENT, EMPLOYMENT, MULTIPLIERS, TABLE, THRESHOLD
from modex_cli.commands.input_output.load import EXAMPLE, LOAD
from modex_cli.commands.input_output.model import MODEL, SHOW
from modex_cli.commands.manual import command_help
from modex_cli.commands.session import Session
from modex_cli.core.errors import choose

_SUBCOMMANDS = (EXAMPLE, LOAD, TABLE, THRESHOLD, MULTIPLIERS, CONTENT, EMPLOYMENT, SET, SHIFT, RESET, SHOW, MODEL)


def _run(session: Session, arguments: Arguments) -> None:
    if arguments.words:
        choose(arguments.words[0], (each.name for each in _SUBCOMMANDS), "io command")
    session.say(command_help(COMMAND))


COMMAND = Command(
    "io",
    "Input-output analysis with foreign trade",
    {"io": "list the subcommands"},
    ["io example", "io multipliers", "io shift exports all 10%", "io model 5"],
    _run,
    STRUCTURAL,
    details="The table, its assumptions and the latest result of each kind are kept in the open archive, for diff, "
    "undo and save. With no archive open they last until you quit.",
    subcommands=_SUBCOMMANDS,
)
