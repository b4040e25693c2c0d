"""MODEX: open an archive."""

import textwrap
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, NamedTuple

from modex_cli import models
from modex_cli.archive.archive import HEAD, Archive
from modex_cli.archive.documents import read_document
from modex_cli.archive.housekeeping import stray_copies, was_deleted
from modex_cli.archive.scenario import Scenario
from modex_cli.archive.scenario_file import State
from modex_cli.archive.store import Changes
from modex_cli.core.errors import ModexError, counted, did_you_mean
from modex_cli.core.periods import Period
from modex_cli.core.words import Words, same_name
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import parse_horizon
from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.status import describe_overrides, status_line, warn_of_copies

if TYPE_CHECKING:
    from modex_cli.session.dialogue import Dialogue

# The greeting is kept this short, since `status` has the rest.
_MOST_LINES = 4
_LINE_WIDTH = 80


class _Request(NamedTuple):
    """What the user asked for, as typed."""

    initials: str
    horizon: str | None
    parent: str | None = None  # the archive to copy
    fresh: bool = False
    model_name: str | None = None
    vintage: str | None = None


def _check_same_model(session: Session, owner: Archive, request: _Request) -> None:
    """Assumptions count from a base period, so they cannot move to another model or vintage."""
    model = owner.state().model
    present = model.vintage_name
    if request.vintage:
        wanted = session.folder.model(request.model_name, request.vintage)
    else:
        wanted = session.folder.model(request.model_name or model.name, present)
    if wanted is not model:
        figures = f"the vintage {present}" if present else "the published figures"
        raise ModexError(
            f"{owner.name} uses the model {model.name}, with {figures}. "
            "Choose other initials, or start again with --fresh."
        )


def _check_replaceable(archive: Archive) -> None:
    """Refuse to replace an archive that is damaged, or that a newer modex wrote."""
    if archive.exists():
        read_document(archive.text(HEAD), archive.store.where(HEAD))


def _no_such_archive(session: Session, archive: Archive, initials: str, model: Model) -> ModexError:
    if was_deleted(archive):
        hint = " It was deleted; with no archive open, undo brings it back."
    else:
        hint = did_you_mean(initials, session.folder.names())
    return ModexError(
        f"There is no archive '{initials}'.{hint} To create it, add a horizon: modex {initials} {model.base.year + 6}"
    )


def _wanted_horizon(state: State, request: _Request) -> Period:
    return parse_horizon(state.model, request.horizon) if request.horizon else state.scenario.horizon


def _with_horizon(state: State, horizon: Period) -> State:
    return state._replace(scenario=state.scenario._replace(horizon=horizon))


def _change(archive: Archive, request: _Request, horizon: Period, existed: bool) -> AbstractContextManager[Changes]:
    """Lock the archive for one step, which `undo` and `log` will name by the command that made it."""
    words = ["modex", archive.name, str(horizon)]
    if request.fresh:
        words.append("--fresh")
    for option, value in (("--from", request.parent), ("--model", request.model_name), ("--vintage", request.vintage)):
        if value:
            words += [option, value]
    return archive.store.change(" ".join(words), beginning=not existed and not was_deleted(archive))


def _removal_of_files(archive: Archive) -> Changes:
    return dict.fromkeys(archive.own_paths())


def _reopen(session: Session, archive: Archive, request: _Request) -> None:
    """Keep what an archive holds, and store its horizon if that is new."""
    _check_same_model(session, archive, request)
    state = archive.state()
    horizon = _wanted_horizon(state, request)
    if horizon == state.scenario.horizon:
        return
    with _change(archive, request, horizon, existed=True) as changes:
        if archive.exists():
            state = archive.state()  # another program may have changed it before we got the lock
        archive.stage(changes, _with_horizon(state, horizon))


def _start_as_copy(session: Session, archive: Archive, parent: Archive, request: _Request, existed: bool) -> None:
    """Make an archive a copy of `parent`, in place of anything that it held."""
    _check_same_model(session, parent, request)
    _check_replaceable(archive)
    state = parent.state()
    horizon = _wanted_horizon(state, request)
    with _change(archive, request, horizon, existed) as changes:
        if existed:
            changes.update(_removal_of_files(archive))
        changes.update({path: parent.text(path) for path in parent.own_paths()})
        archive.stage(changes, _with_horizon(state, horizon))


def _start_empty(session: Session, archive: Archive, request: _Request, existed: bool) -> None:
    """Create an archive, or empty one for --fresh."""
    _check_replaceable(archive)
    model = session.folder.model(request.model_name, request.vintage or "")
    if existed and not (request.horizon or request.model_name or request.vintage):
        model = archive.state().model  # the horizon is kept, and means nothing without its base
    if request.horizon is None and not existed:
        warn_of_copies(session, stray_copies(session.folder, archive.name))
        raise _no_such_archive(session, archive, request.initials, model)
    horizon = parse_horizon(model, request.horizon or str(archive.state().scenario.horizon))
    state = State(model, Scenario(horizon, {}, {}))
    with _change(archive, request, horizon, existed) as changes:
        if existed:
            changes.update(_removal_of_files(archive))
        elif archive.exists() and not request.fresh:
            state = archive.state()  # another program created it before we got the lock
        archive.stage(changes, _with_horizon(state, horizon))


def _pointer_to_notes(model: Model) -> str:
    from modex_cli.models.stored_notes import read_notes

    cautions = sum(note.is_caution for note in read_notes(model.notes)) if model.vintage else 0
    among = f" ({counted(cautions, 'caution')})" if cautions else ""
    return f"status has {counted(len(model.notes), 'note')} on what is {model.stated}, inferred or missing{among}."


def _lines_on_notes(model: Model, lines_above: Sequence[str]) -> list[str]:
    """The model's notes, as far as the greeting has room for them, and then where to find them all."""
    pointer = _pointer_to_notes(model)
    if model.vintage:  # hjelp has just shown its notes
        return [pointer]
    fitting: list[str] = []
    for note in model.notes:
        height = sum(len(textwrap.wrap(line, _LINE_WIDTH)) for line in [*lines_above, *fitting, note, pointer])
        if height <= _MOST_LINES:
            fitting.append(note)
    return [*fitting, pointer]


def _greeting(session: Session, parent: str | None, *, is_empty: bool, is_replaced: bool) -> list[str]:
    """The lines that describe an archive that has just been opened."""
    lines = [f"{'New archive' if is_empty else 'Opened'} {status_line(session)}"]
    origin = []
    if parent:
        origin.append(f"It starts as a copy of {parent}.")
    if is_replaced:
        origin.append("What it held before is gone; undo brings it back.")
    if origin:
        lines.append(" ".join(origin))
    if overrides := describe_overrides(session, most=2):
        lines.append(f"It overrides these coefficients: {overrides}.")
    if is_empty and session.model.notes:
        lines += _lines_on_notes(session.model, lines)
    return lines


def _open_archive(session: Session, request: _Request) -> None:
    archive = session.folder.locate(request.initials)
    existed = archive.exists()
    if existed and request.parent and same_name(request.parent, [archive.name]):
        request = request._replace(parent=None)  # it is a copy of itself already

    is_empty = not request.parent and (request.fresh or not existed)
    is_replaced = existed and bool(request.parent or request.fresh)
    if request.parent:
        _start_as_copy(session, archive, session.folder.open(request.parent), request, existed)
    elif is_empty:
        _start_empty(session, archive, request, existed)
    else:
        _reopen(session, archive, request)

    session.switch_to(archive)
    for line in _greeting(session, request.parent, is_empty=is_empty, is_replaced=is_replaced):
        session.say(line)
    warn_of_copies(session, stray_copies(session.folder, archive.name))
    if session.scratch.paths():
        session.warn("Studies made before an archive was open are not part of it. Load them again to keep them.")


def _run(session: Session, arguments: Arguments) -> None:
    initials = arguments.take("your initials")
    horizon = arguments.take("a horizon") if arguments.words else None
    arguments.finish()
    parent = arguments.option("--from")
    fresh = arguments.flag("--fresh")
    if parent and fresh:
        raise ModexError("Choose one of --from and --fresh.")
    request = _Request(initials, horizon, parent, fresh, arguments.option("--model"), arguments.option("--vintage"))
    _open_archive(session, request)


def _converse(session: Session, dialogue: "Dialogue") -> None:
    session.say(
        Words(
            "MODEX forecasts Norway's exports. Give assumptions with exogen, change coefficients with elast, "
            "and compute with simuler. Your initials name your archive.",
            'VI ER NU IGANG MED "MODEX", EN PROGNOSEMODELL FOR NORSK EKSPORT.',
        )
    )

    def locate(word: str) -> tuple[str, Model]:
        archive = session.folder.locate(word)
        model = archive.state().model if archive.exists() else session.folder.model(None)
        return word, model

    initials, model = dialogue.ask(Words("Initials:", "INITIALER:"), locate, session.folder.names())
    session.say(
        Words(
            f"History ends in {model.base}, so assumptions start in {model.base + 1}.",
            f"DET FORELIGGER HISTORISKE TALL FREM TIL OG MED {model.base}.",
        )
    )
    dialogue.ask(Words("Horizon:", "HORISONT:"), lambda horizon: _open_archive(session, _Request(initials, horizon)))
    session.say(Words("Good luck.", "LYKKE TIL"))


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    return session.folder.names() if not words or words[-1].lower() == "--from" else ()


COMMAND = Command(
    "modex",
    "Open your archive and set the horizon",
    {
        "modex INITIALS [HORIZON]": "open an archive, or create it; the horizon is the last period to forecast",
        "modex": "the original dialogue",
    },
    ["modex mr 1985", "modex mr2 --from mr", "modex q 2014Q4 --model indicator"],
    _run,
    MACROS,
    {
        "--from OTHER": "branch: start as a copy of another archive",
        "--fresh": "start empty, with no assumptions, changed coefficients or datasets",
        "--model NAME": f"for a new archive: {', '.join(models.NAMES)}",
        "--vintage NAME": "for a new archive: your own data, built with hjelp",
    },
    "Every edit is saved at once. A shorter horizon loses no assumptions; a longer one holds the last rates. If "
    "--from or --fresh replaces an archive, undo brings it back. --fresh alone keeps the archive's model, vintage and "
    "horizon. With a horizon, it starts from the published MODEX, unless you name a model or vintage.",
    dialogue=_converse,
    complete=_complete,
)
