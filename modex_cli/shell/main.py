"""The command line."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from modex_cli import __version__
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.commands.dispatch import run_words
from modex_cli.commands.registry import find_command
from modex_cli.commands.scripts import Script, run_script
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.core.words import LANGUAGES
from modex_cli.files.text import decode, too_large
from modex_cli.session.session import Quit, Session
from modex_cli.shell.console import FORMATS, Terminal

# Exit statuses
DIFFERENT = 1
FAILED = 2
INTERRUPTED = 130
PIPE_CLOSED = 141

_USAGE = """modex [OPTIONS]                  open the prompt, or run what is piped in
       modex [OPTIONS] run SCRIPT...    replay scripts
       modex [OPTIONS] diff A B         compare; exit 0 if equal, 1 if different
       modex [OPTIONS] example [NAME]   run an example; `example list` names them
       modex [OPTIONS] -c COMMAND...    run commands and leave"""


class _Once(argparse.Action):
    """An option that refuses a second, different value. argparse itself would silently keep the last."""

    def __call__(self, parser: argparse.ArgumentParser, options: object, value: object, name: object = None) -> None:
        if vars(options).setdefault(f"first_{self.dest}", value) != value:
            parser.error(f"give --{self.dest} only once")
        setattr(options, self.dest, value)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("modex", _USAGE, epilog="`modex help` lists the commands.", allow_abbrev=False)
    parser.add_argument("-c", action="append", default=[], dest="lines", metavar="COMMAND", help="may be repeated")
    parser.add_argument(
        "--archives",
        action=_Once,
        type=Path,
        metavar="DIR",
        help="by default the first there is of $MODEX_ARCHIVES, ./archives and your data folder",
    )
    parser.add_argument("--format", action=_Once, choices=FORMATS, default="table", type=str.lower, help="of tables")
    parser.add_argument(
        "--lang", action=_Once, choices=LANGUAGES, default="en", type=str.lower, help="of prompts and headings"
    )
    parser.add_argument("--version", action="version", version=f"modex {__version__}")
    parser.add_argument("words", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    return parser


def _piped_script() -> Script:
    data = sys.stdin.buffer.read(limits.SCRIPT_BYTES + 1) if sys.stdin else b""
    if len(data) > limits.SCRIPT_BYTES:
        raise too_large("Standard input", limits.SCRIPT_BYTES)
    return Script.from_text("<stdin>", decode(data, "<stdin>"))


def _check_first_word(words: Sequence[str]) -> None:
    """Raise, with a hint, unless the first word is a command.

    The program and its first macro share a name, so newcomers type the prompt's `modex mr 1985` in the shell.
    """
    try:
        find_command(words[0])
    except ModexError as error:
        if Path(words[0][:200]).is_file():
            raise ModexError(f"To replay a script, write: modex run {words[0]}") from None
        line = " ".join(["modex", *words])
        hint = f' To open an archive, start modex alone, and type "{line}" at its prompt.' if len(words) > 1 else ""
        raise ModexError(f"{error}{hint}") from None


def _run_last_words(session: Session, words: list[str]) -> int:
    """Run the command that follows the program's options, and return the exit status."""
    misplaced = {"--archives", "--format", "--lang", "-c"} & {word.partition("=")[0] for word in words}
    if misplaced:
        raise ModexError(f"Put {misplaced.pop()} before '{words[0]}'.")
    _check_first_word(words)
    run_words(session, words, Script("the command line", []))
    return DIFFERENT if words[0].lower() == "diff" and session.found_differences else 0


def _run_standard_input(session: Session, terminal: Terminal) -> None:
    """Open the prompt, or run what is piped in."""
    if sys.stdin and sys.stdin.isatty():
        from modex_cli.shell.prompt import interact

        interact(session, terminal)
    else:
        run_script(session, _piped_script())


def _work(options: argparse.Namespace, terminal: Terminal) -> int:
    session = Session(ArchiveFolder(options.archives), terminal, options.lang)
    if options.lines:
        run_script(session, Script("-c", "\n".join(options.lines).split("\n")))
    if options.words:
        return _run_last_words(session, options.words)
    if not options.lines:
        _run_standard_input(session, terminal)
    return 0


def _status(options: argparse.Namespace) -> int:
    terminal = Terminal(options.format)
    try:
        return _work(options, terminal)
    except Quit:
        return 0
    except ModexError as error:
        terminal.error(str(error))
        return FAILED
    except KeyboardInterrupt:
        terminal.error("Interrupted.")
        return INTERRUPTED
    finally:
        terminal.close()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the program with these arguments, or the command line's, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a locale may lack letters such as Å
    try:
        return _status(_parser().parse_args(arguments))
    except OSError as error:
        # Python flushes standard output on its way out, and would complain a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return PIPE_CLOSED
        Terminal("table").error(f"{error.filename or 'Cannot write the output'}: {error.strerror}.")
        return FAILED
