"""The registry in words: help at the prompt, and docs/commands.md.

Regenerate the page with: python -m modex_cli.commands.manual docs/commands.md
"""

import re
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from pathlib import Path

from modex_cli.commands.registry import ALIASES, all_commands
from modex_cli.session.command import SECTIONS, Command

# The order of the workflow; commands not named here follow by name.
_FIRST = ("modex", "exogen", "edit", "elast", "simuler", "utskrift", "diff", "explain", "fetch", "hjelp", "estimate")


def _workflow_position(command: Command) -> int:
    return _FIRST.index(command.name) if command.name in _FIRST else len(_FIRST)


def _sections() -> dict[str, list[Command]]:
    ordered = sorted(all_commands(), key=_workflow_position)
    return {section: [command for command in ordered if command.section == section] for section in SECTIONS}


_FIRST_FORECAST = {
    "example": "see the paper's run, with no download",
    "fetch today": "download this year's data, and fit the model",
    "modex mr 2030 --vintage today": "open an archive under your initials",
    "exogen outlook": "take the official forecasts as assumptions",
    "simuler base": "simulate, and keep the result",
    "utskrift, plot, edit": "see it, and try other assumptions",
}
_MOST_FOUND = 12


def overview() -> str:
    """What `help` says: the steps of a first forecast, and the commands' names by section."""
    lines = ["A first forecast", *(f"  {line:<30} {meaning}" for line, meaning in _FIRST_FORECAST.items()), ""]
    for section, commands in _sections().items():
        names = textwrap.wrap(" ".join(command.name for command in commands), 56)
        lines += [f"{title:<22} {line}" for title, line in zip_longest([section], names, fillvalue="")]
    return "\n".join([*lines, "", "help COMMAND explains one, help WORD searches, and help all sums up each."])


def summaries() -> str:
    """What `help all` says: a line on each command, by section."""
    lines = []
    for section, commands in _sections().items():
        lines += ["", section, *(f"  {command.name:<12} {command.summary}" for command in commands)]
    return "\n".join(lines[1:])


def _with_subcommands(commands: Iterable[Command], parent: str = "") -> Iterator[tuple[str, Command]]:
    for command in commands:
        yield parent + command.name, command
        yield from _with_subcommands(command.subcommands, f"{parent}{command.name} ")


def _depth_of_match(name: str, command: Command, stems: Sequence[re.Pattern[str]]) -> int | None:
    """How far into a command's help all the stems are found: 0 by its summary, 1 by its forms, 2 by its details."""
    entries = {**command.forms, **command.options}
    texts = [f"{name} {command.summary}", " ".join([*entries, *entries.values()]), command.details]
    for depth in range(len(texts)):
        text = " ".join(texts[: depth + 1])
        if all(stem.search(text) for stem in stems):
            return depth
    return None


def search(words: Sequence[str]) -> list[str]:
    """A line for each command whose help has all the words, those that have them in their summary first."""
    # Each word, without a plural s, must begin a word of the help.
    stems = [re.compile(r"(?<![a-z])" + re.escape(word.removesuffix("s") or word), re.IGNORECASE) for word in words]
    found = []
    for name, command in _with_subcommands(chain.from_iterable(_sections().values())):
        depth = _depth_of_match(name, command, stems)
        if depth is not None:
            found.append((depth, f"  {name:<20} {command.summary}"))
    lines = [line for _, line in sorted(found, key=lambda pair: pair[0])]
    if len(lines) > _MOST_FOUND:
        return [*lines[:_MOST_FOUND], f"  and {len(lines) - _MOST_FOUND} more; another word narrows the search"]
    return lines


def is_form_of(command: Command, words: Sequence[str]) -> bool:
    """Whether all the words stand in a command's forms, options or examples, as `archive` does for `delete`."""
    known = re.split(r"[\s\[\]|]+", " ".join([*command.forms, *command.all_options(), *command.examples]).lower())
    return all(word.lower() in known for word in words)


def command_help(command: Command) -> str:
    """What `help COMMAND` says: its forms, options, details and examples."""
    lines = [f"{command.summary}.", ""]
    forms = dict(command.forms)
    for subcommand in command.subcommands:
        forms |= subcommand.forms
    for syntax, meaning in {**forms, **command.all_options()}.items():
        lines += [f"  {syntax}", f"      {meaning}"]
    if command.details:
        lines += ["", command.details.replace("`", "'")]
    if command.subcommands:
        lines += [
            "",
            f"For a subcommand's options and examples: help {command.name} {command.subcommands[0].name}",
        ]
    return "\n".join([*lines, "", "Examples:", *(f"  {example}" for example in command.examples)])


def _shared_options() -> dict[str, str]:
    """The options that several commands have with one meaning. Of two such meanings, the commoner is given."""
    uses: Counter[tuple[str, str]] = Counter()
    for _, command in _with_subcommands(all_commands()):
        uses.update(command.all_options().items())
    shared: dict[str, str] = {}
    for (spelling, meaning), count in uses.most_common():
        if count > 1:
            shared.setdefault(spelling, meaning)
    return dict(sorted(shared.items()))


def _items(entries: Mapping[str, str]) -> str:
    return "".join(f"- `{syntax}`: {meaning}\n" for syntax, meaning in entries.items())


def _entry(name: str, command: Command, shared: Mapping[str, str]) -> Iterator[str]:
    """A command's paragraphs in the reference. A subcommand needs no heading, since its forms name it."""
    options = command.all_options()
    own = {spelling: text for spelling, text in options.items() if shared.get(spelling) != text}
    others = " ".join(spelling.split()[0] for spelling in options if spelling not in own)
    if name == command.name:
        yield f"### {name}\n\n{command.summary}.\n"
    nested = "".join(f"  {line}\n" for line in _items(own).splitlines())
    if others:
        nested += f"  - `{others}`\n"
    yield _items(command.forms) + nested
    if command.details:
        yield f"{command.details}\n"


def reference() -> str:
    """The text of docs/commands.md."""
    aliases = ", ".join(f"`{alias}` for `{name}`" for alias, name in ALIASES.items())
    shared = _shared_options()
    parts = [
        "# Commands\n",
        "<!-- Generated from the registry: python -m modex_cli.commands.manual docs/commands.md -->\n",
        "`help COMMAND` gives the same text with examples. Type in upper or lower case. Anything after `#` is "
        "ignored, as is a `;` at the end. Quote a file name that has spaces. `3.5`, `3,5` and `3.5%` are the same "
        "number. `modex`, `exogen`, `elast` and `simuler` start a dialogue when typed alone or after `&`. "
        f"Other names: {aliases}.\n",
        "## Shared options\n",
        _items(shared),
    ]
    for section, commands in _sections().items():
        parts.append(f"## {section}\n")
        for name, command in _with_subcommands(commands):
            parts += _entry(name, command, shared)
    return "\n".join(parts)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
