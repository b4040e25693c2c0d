"""Rename an archive or a dataset."""

from collections.abc import Iterable, Sequence

from modex_cli.archive.housekeeping import rename_archive
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.session import Session


def _run(session: Session, arguments: Arguments) -> None:
    kind = arguments.take_if("archive", "dset")
    if kind is None:
        raise arguments.misuse("Write archive or dset before the names.")
    old = arguments.take("the old name")
    new = arguments.take("the new name")
    arguments.finish()
    if kind == "dset":
        old = session.archive.rename(old, new)
    else:
        archive = session.find_archive(old)
        renamed = rename_archive(session.folder, archive, new)
        session.moved.append(renamed)
        if archive is session.open_archive:
            session.open_archive = renamed
        old = archive.name
        new = renamed.name
    session.say(f"Renamed {old} to {new}; undo reverses that.")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if len(words) != 1:
        return () if words else ["archive", "dset"]
    return session.folder.names() if words[0].lower() == "archive" else session.archive.datasets()


COMMAND = Command(
    "rename",
    "Rename an archive or a dataset",
    {"rename archive|dset OLD NEW": "the new name must be free"},
    ["rename dset jan1 first", "rename archive mr spring"],
    _run,
    ARCHIVES,
    complete=_complete,
)
