"""Take back the last change."""

from modex_cli.archive.archive import Archive
from modex_cli.archive.housekeeping import awaits_undo, lately_moved
from modex_cli.archive.store import Step, Store
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.session import Session


def _others(session: Session) -> list[Archive]:
    """Archives that this program renamed or deleted. With none open, those of earlier programs count too."""
    earlier = [] if session.open_archive else lately_moved(session.folder)
    return [archive for archive in [*reversed(session.moved), *earlier] if awaits_undo(archive)]


def _follow(session: Session, archive: Archive, step: Step) -> None:
    """Keep the open archive open under the name it had before, and reopen one that comes back."""
    is_open = session.open_archive is not None and session.open_archive.name == archive.name
    if step.renamed_from and (is_open or session.open_archive is None):
        session.switch_to(session.folder.open(step.renamed_from))
    elif is_open and not archive.exists():
        session.moved.append(archive)
        session.switch_to(None)
    elif session.open_archive is None and archive.exists():
        session.switch_to(archive)
    else:
        session.switch_to(session.open_archive)


def _stores(session: Session) -> dict[Store, Archive | None]:
    """The stores whose last step undo may take back, each with its archive if it has one."""
    stores: dict[Store, Archive | None] = {}
    if session.open_archive:
        stores[session.open_archive.store] = session.open_archive
    for archive in _others(session):
        stores[archive.store] = archive
    if session.open_archive is None:
        stores[session.scratch] = None
    stores[session.folder.vintages] = None
    return stores


def _run(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    stores = _stores(session)
    folder = session.folder
    folder.vintage_in_use = folder.vintage_of(session.open_archive.name) if session.open_archive else None
    steps = [(step, store) for store in stores if (step := store.last_step())]
    if not steps:
        raise ModexError("Nothing to undo.")
    step, store = max(steps, key=lambda pair: pair[0].time)
    store.undo()
    if archive := stores[store]:
        _follow(session, archive, step)
    else:
        session.switch_to(session.open_archive)
    session.say(f"Undid: {step.label}")


COMMAND = Command(
    "undo",
    "Take back the last change",
    {"undo": "reverse the last edit, simulation, deletion, renaming or fresh start; repeat to go further back"},
    ["undo"],
    _run,
    ARCHIVES,
    details=f"An archive remembers its last {limits.UNDO_STEPS} changes, also after you quit. "
    "Changes to the open archive's vintage count too, such as estimate and --replace.",
)
