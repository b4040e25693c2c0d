"""The commands. Each is a module or a folder in `verbs`, or a study, and is loaded only when it is needed."""

from functools import cache
from importlib import import_module
from pathlib import Path

from modex_cli.core.errors import ModexError, did_you_mean, quoted
from modex_cli.session.command import Command

STUDIES = {
    "io": "modex_cli.studies.input_output.verb",
    "nordhand": "modex_cli.studies.nordhand.verb",
}
ALIASES = {"exit": "quit", "?": "help", "simulate": "simuler", "print": "utskrift", "ls": "list"}


@cache
def _modules() -> dict[str, str]:
    """For each command's name, the module that holds its COMMAND. In a folder, that is `verb.py`."""
    verbs = Path(__file__).with_name("verbs")
    modules = dict(STUDIES)
    for file in verbs.glob("[!_]*.py"):
        modules[file.stem] = f"modex_cli.commands.verbs.{file.stem}"
    for file in verbs.glob("*/verb.py"):
        modules[file.parent.name] = f"modex_cli.commands.verbs.{file.parent.name}.verb"
    return modules


def command_names() -> list[str]:
    return sorted(_modules())


def find_command(word: str) -> Command:
    """The command that a word or its alias names, in any letter case. TROLL's leading & is allowed."""
    name = word.lower().removeprefix("&")
    name = ALIASES.get(name, name)
    if name not in command_names():
        raise ModexError(f"Unknown command {quoted(word)}.{did_you_mean(name, command_names())} Type help for a list.")
    command: Command = import_module(_modules()[name]).COMMAND
    return command


def all_commands() -> list[Command]:
    return [find_command(name) for name in command_names()]
