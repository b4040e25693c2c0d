"""Delete datasets, an archive or a vintage."""

from collections.abc import Iterable, Sequence

from modex_cli.archive.housekeeping import delete_archive
from modex_cli.core.errors import listing
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.session import Session


def _run(session: Session, arguments: Arguments) -> None:
    if arguments.take_if("vintage"):
        names = [arguments.take("the vintage to delete")]
        arguments.finish()
        session.folder.delete_vintage(names[0], arguments.line)
    elif arguments.take_if("dset"):
        names = session.archive.delete([arguments.take("the datasets to delete"), *arguments.rest()])
    elif arguments.take_if("archive"):
        archive = session.find_archive(arguments.take("the archive to delete"))
        arguments.finish()
        remains = delete_archive(session.folder, archive)
        session.moved.append(archive)
        if archive is session.open_archive:
            session.switch_to(None)
        if remains:
            session.say(f"Files of your own remain in {remains}.")
        names = [archive.name]
    else:
        raise arguments.misuse("Write dset, archive or vintage before the names.")
    session.say(f"Deleted {listing(names)}; undo reverses that.")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return ["dset", "archive", "vintage"]
    if words[0].lower() == "archive":
        return session.folder.names()
    return session.folder.vintage_names() if words[0].lower() == "vintage" else session.archive.datasets()


COMMAND = Command(
    "delete",
    "Delete datasets, an archive or a vintage",
    {
        "delete dset NAME...": "delete input datasets or results; if one name is wrong, none is deleted",
        "delete archive NAME": "delete an archive, but no file of your own in its folder",
        "delete vintage NAME": "delete a vintage that no archive uses; undo works until you quit",
    },
    ["delete dset jan1"],
    _run,
    ARCHIVES,
    complete=_complete,
)
