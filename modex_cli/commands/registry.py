"""The commands. Each is a module in `verbs`, loaded only when it is needed."""

from functools import cache
from importlib import import_module
from pathlib import Path

from modex_cli.commands.command import Command
from modex_cli.core.errors import ModexError, did_you_mean, quoted

ALIASES = {"exit": "quit", "?": "help", "simulate": "simuler", "print": "utskrift", "ls": "list"}


@cache
def command_names() -> list[str]:
    return sorted(file.stem for file in Path(__file__).with_name("verbs").glob("[a-z]*.py"))


def find_command(word: str) -> Command:
    name = word.lower().removeprefix("&")
    name = ALIASES.get(name, name)
    if name not in command_names():
        raise ModexError(f"Unknown command {quoted(word)}.{did_you_mean(name, command_names())} Type help for a list.")
    command: Command = import_module(f"modex_cli.commands.verbs.{name}").COMMAND
    return command


def all_commands() -> list[Command]:
    return [find_command(name) for name in command_names()]


def find_subcommand(command: Command, words: list[str]) -> tuple[Command, list[str]]:
    """The innermost command that the words name, and the words left for it."""
    for subcommand in command.subcommands:
        if words and subcommand.name == words[0].lower():
            return find_subcommand(subcommand, words[1:])
    return command, words
