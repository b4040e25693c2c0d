"""Delete datasets."""

from modex_cli.commands.command import ARCHIVES, Arguments, Command
from modex_cli.commands.session import Session
from modex_cli.core.errors import listing


def _run(session: Session, arguments: Arguments) -> None:
    if not arguments.take_if("dset"):
        raise arguments.misuse("Write dset before the names.")
    names = session.archive.delete([arguments.take("the datasets to delete"), *arguments.rest()])
    session.say(f"Deleted {listing(names)}; undo reverses that.")


COMMAND = Command(
    "delete",
    "Delete datasets",
    {"delete dset NAME...": "delete input datasets or results; if one name is wrong, none is deleted"},
    ["delete dset jan1"],
    _run,
    ARCHIVES,
    complete=lambda session, words: session.archive.datasets() if words else ["dset"],
)
