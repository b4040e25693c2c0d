"""Put back a file that a saved script carries."""

from modex_cli.archive.archive import RESULTS
from modex_cli.archive.journal import is_store_path
from modex_cli.archive.result_file import read_result
from modex_cli.archive.study import check_study_file
from modex_cli.commands.script_writing import BLOCK_END, BLOCK_LINE
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.words import same_name
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.session import Session


def _read_block(session: Session) -> str:
    """The text that the lines up to `end` carry."""
    lines: list[str] = []
    while session.source and (line := session.source.read(f"{BLOCK_LINE} or {BLOCK_END}: ")) is not None:
        if line.strip().lower() == BLOCK_END:
            return "".join(lines)
        if not line.strip():
            continue
        if not line.startswith(BLOCK_LINE):
            raise ModexError(f"Each line of a restore block starts with {BLOCK_LINE}, until '{BLOCK_END}'.")
        lines.append(line.removeprefix(BLOCK_LINE).removeprefix(" ") + "\n")
    raise ModexError(f"The restore block lacks its closing '{BLOCK_END}'.")


def _vintage(session: Session, arguments: Arguments) -> None:
    name = arguments.take("the vintage's name")
    owner = arguments.take("the archive that it is for")
    arguments.finish()
    folder = session.folder
    text = _read_block(session)
    if folder.vintages.read(folder.vintage_path(name)) not in (None, text):
        if others := [user for user in folder.users_of(name) if not same_name(user, [owner])]:
            raise ModexError(
                f"This folder has a different vintage called {name}, used by {listing(others)}. "
                "Replay the script with --archives and another folder."
            )
        session.warn(f"A different vintage called {name} is replaced; undo brings it back.")
    folder.save_vintage_text(name, text, arguments.line)
    session.say(f"Restored the vintage {name}.")


def _run(session: Session, arguments: Arguments) -> None:
    if arguments.take_if("vintage"):
        _vintage(session, arguments)
        return
    path = arguments.take("a path within the archive")
    arguments.finish()
    if not is_store_path(path):
        raise ModexError(f"{quoted(path)} is not a file that an archive holds.")
    archive = session.archive
    text = _read_block(session)
    folder, _, file = path.partition("/")
    if folder == RESULTS and file.endswith(".yaml"):
        result = read_result(text, "the block")
        archive.add_result(arguments.line, file.removesuffix(".yaml"), result, as_last=False)
    else:
        check_study_file(path, text, "the block")
        with archive.change(arguments.line) as (_, changes):
            changes[path] = text
    session.say(f"Restored {path}.")


COMMAND = Command(
    "restore",
    "Put back data that a saved script carries",
    {
        "restore PATH": "a result or a study's file, from the lines that follow",
        "restore vintage NAME ARCHIVE": "a vintage, unless that would change it for other archives",
    },
    ["restore results/jan10.yaml"],
    _run,
    ARCHIVES,
    details="You need not type this. The command save writes it for data that no other command can rebuild. Each line "
    "of the content starts with `|`, and `end` closes it. The content is checked before it is stored.",
)
