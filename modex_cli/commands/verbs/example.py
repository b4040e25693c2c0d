"""Run one of the scripts that ship with the program."""

from pathlib import Path

import modex_cli
from modex_cli.commands.registry import command_names
from modex_cli.commands.scripts import run_file
from modex_cli.core.errors import choose
from modex_cli.core.output import Column, Table
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.session import Session


def _lacks_its_study(file: Path) -> bool:
    """Whether an example needs a study that has been removed. A study's examples are named after its command."""
    verb = file.stem.partition("-")[0]
    return verb not in command_names() and f"\n{verb} " in file.read_text(encoding="utf-8")


def example_scripts() -> dict[str, Path]:
    """The file of each example, by its name."""
    package = Path(modex_cli.__file__).parent
    # A wheel carries the scripts inside the package; a checkout has them beside it.
    folder = package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"
    return {file.stem: file for file in sorted(folder.glob("*.txt")) if not _lacks_its_study(file)}


def _run(session: Session, arguments: Arguments) -> None:
    scripts = example_scripts()
    word = arguments.take("an example") if arguments.words else "paper"
    arguments.finish()
    if word.lower() == "list":
        rows = [
            [name, file.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")] for name, file in scripts.items()
        ]
        session.show(Table(f"Examples in {scripts['paper'].parent}", [Column("example"), Column("about")], rows))
    else:
        run_file(session, scripts[choose(word, scripts, "example")])


COMMAND = Command(
    "example",
    "Run an example that ships with modex",
    {"example [NAME]": "by default the paper's own", "example list": "what there is"},
    ["example", "example list"],
    _run,
    ARCHIVES,
    details="Each example starts its own archive afresh, under a name that begins with `example-`.",
    complete=lambda session, words: () if words else ["list", *example_scripts()],
)
