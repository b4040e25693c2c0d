"""List datasets, archives and vintages."""

from collections.abc import Sequence

from modex_cli.archive.archive import RESULTS
from modex_cli.archive.housekeeping import stray_copies
from modex_cli.core.errors import ModexError, choose
from modex_cli.core.output import Cell, Column, Table
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.status import warn_of_copies


def _table(title: str, keys: Sequence[str], rows: list[list[Cell]]) -> Table:
    return Table(title if rows else f"{title}: none", [Column(key) for key in keys], rows)


def _datasets(session: Session) -> Table:
    last = session.archive.state().last_result
    rows: list[list[Cell]] = []
    for name, folder in session.archive.datasets().items():
        kind = "result" if folder == RESULTS else "input"
        rows.append([name, "last result" if name == last else kind])
    return _table(f"Datasets in {session.archive.name}", ("dataset", "kind"), rows)


def _archives(session: Session) -> Table:
    rows: list[list[Cell]] = []
    for name in session.folder.names():
        archive = session.folder.locate(name)
        try:
            model, scenario = archive.state()[:2]
        except ModexError as error:
            session.warn(str(error))
            rows.append([name, "unreadable", None, None, None])
        else:
            vintage = model.vintage_name or "published"
            rows.append([name, model.name, vintage, str(scenario.horizon), len(archive.datasets())])
    return _table(f"Archives in {session.folder.root}", ("archive", "model", "vintage", "horizon", "datasets"), rows)


def _vintages(session: Session) -> Table:
    rows: list[list[Cell]] = []
    for name in session.folder.vintage_names():
        try:
            model = session.folder.model(None, name)
        except ModexError as error:
            session.warn(str(error))
            rows.append([name, "unreadable", None, None])
        else:
            sample = model.vintage.sample if model.vintage else ""
            rows.append([name, model.name, str(model.base), sample or "no"])
    return _table("Vintages", ("vintage", "model", "base", "estimated"), rows)


_LISTS = {"datasets": _datasets, "archives": _archives, "vintages": _vintages}


def _run(session: Session, arguments: Arguments) -> None:
    if arguments.words:
        word = arguments.take("what to list")
        kinds = ["datasets" if word.lower() == "dset" else choose(word, _LISTS, "list")]
    else:
        kinds = ["archives"]
        if session.folder.vintage_names():
            kinds.append("vintages")
        if session.open_archive:
            kinds.append("datasets")
    arguments.finish()
    session.show(*(_LISTS[kind](session) for kind in kinds))
    only = session.archive.name if kinds == ["datasets"] else None
    warn_of_copies(session, stray_copies(session.folder, only))


COMMAND = Command(
    "list",
    "List archives, vintages and datasets",
    {"list [archives|vintages|datasets]": "by default all three"},
    ["list", "list datasets"],
    _run,
    ARCHIVES,
    shows=True,
    complete=lambda session, words: () if words else _LISTS,
)
