"""Write the script that rebuilds the open archive."""

import gc
import io
from pathlib import Path

from modex_cli.commands.script_writing import SAVED_BY, rebuilding_script
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.text import read_text, too_large, write_atomically
from modex_cli.session.command import ARCHIVES, FILES, Arguments, Command
from modex_cli.session.session import Session

_RUN_BY_OTHERS = (
    ".py",
    ".pyw",
    ".pth",
    ".sh",
    ".bash",
    ".zsh",
    ".fish",
    ".bat",
    ".cmd",
    ".ps1",
    ".vbs",
    ".js",
    ".desktop",
)


def _check_destination(path: Path) -> None:
    """A colleague's script must not be able to plant text where a shell or Python would run it."""
    if path.name.startswith(".") or path.suffix.lower() in _RUN_BY_OTHERS:
        raise ModexError(f"{path} looks like a file that other programs run. Use a name such as scenario.txt.")
    if path.exists() and (text := read_text(path, limits.SCRIPT_BYTES)).strip() and not text.startswith(SAVED_BY):
        raise ModexError(f"{path} exists and was not written by save. Choose another name, or delete it first.")


def _run(session: Session, arguments: Arguments) -> None:
    path = session.output_path(arguments.take("a file for the script"))
    arguments.finish()
    _check_destination(path)
    script = io.BytesIO()
    usual = gc.get_threshold()
    gc.set_threshold(20_000)  # a dataset's objects are then gone before the collector has searched them
    try:
        script.writelines(f"{line}\n".encode() for line in rebuilding_script(session.folder, session.archive))
    finally:
        gc.set_threshold(*usual)
    if script.tell() > limits.SCRIPT_BYTES:
        raise too_large("The script for this archive", limits.SCRIPT_BYTES)
    write_atomically(path, script.getvalue())
    session.say(f"Wrote {path}. Replay it with: modex run {path}")


COMMAND = Command(
    "save",
    "Write a script that rebuilds the archive",
    {"save FILE": "assumptions, coefficients, datasets, studies and the vintage, in one file"},
    ["save mr.txt"],
    _run,
    ARCHIVES,
    details="The script needs no other file. It overwrites only an earlier script from save.",
    complete=lambda session, words: [FILES],
)
