"""Replaying scripts. A script stops at its first error, and never waits for a keyboard."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from modex_cli.commands.dispatch import run_line
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.text import read_text
from modex_cli.session.session import Session


class Script:
    """Lines that supply commands and the answers to their dialogues, counted so that an error can name its line."""

    interactive = False

    def __init__(self, name: str, lines: Iterable[str]) -> None:
        self.name = name
        self._lines = iter(lines)
        self.line_number = 0

    @classmethod
    def from_text(cls, name: str, text: str) -> "Script":
        return cls(name, (line.removesuffix("\n") for line in io.StringIO(text)))

    def read(self, prompt: str = "", choices: Sequence[str] = ()) -> str | None:
        line = next(self._lines, None)
        if line is not None:
            self.line_number += 1
        return line


def run_script(session: Session, script: Script) -> None:
    """Run each line in turn. An error stops the script, and gains its name and line number."""
    try:
        while (line := script.read()) is not None:
            run_line(session, line, script)
    except ModexError as error:
        raise ModexError(f"{script.name}, line {script.line_number}: {error}") from None


def run_file(session: Session, path: Path) -> None:
    """Run the script in a file, within the limits on scripts that run other scripts."""
    text = read_text(path, limits.SCRIPT_BYTES)
    if any(path.samefile(running) for running in session.scripts if running.exists()):
        raise ModexError(f"{path} is already running: a script may not run itself, directly or through others.")
    if len(session.scripts) >= limits.SCRIPT_DEPTH:
        raise ModexError(f"Scripts are nested too deeply: the limit is {limits.SCRIPT_DEPTH}.")
    # A few scripts that each run the next many times would otherwise go on for ever.
    session.nested_runs = session.nested_runs + 1 if session.scripts else 0
    if session.nested_runs > limits.NESTED_SCRIPT_RUNS:
        raise ModexError(f"One script may run others at most {limits.NESTED_SCRIPT_RUNS:,} times.")
    session.scripts.append(path)
    try:
        run_script(session, Script.from_text(str(path), text))
    finally:
        session.scripts.pop()
