"""MODEX: open an archive."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from modex_cli import models
from modex_cli.archive.archive import HEAD, Archive
from modex_cli.archive.documents import read_document
from modex_cli.archive.housekeeping import stray_copies, was_deleted
from modex_cli.archive.scenario import Scenario
from modex_cli.archive.scenario_file import State
from modex_cli.core.errors import ModexError, counted, did_you_mean
from modex_cli.core.words import Words, same_name
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import parse_horizon
from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.status import describe_overrides, status_line, warn_of_copies

if TYPE_CHECKING:
    from modex_cli.session.dialogue import Dialogue

_MOST_LINES = 4


def _count_cautions(notes: Sequence[str]) -> int:
    from modex_cli.models.stored_notes import read_notes

    return sum(note.is_caution for note in read_notes(notes))


def _check_same_model(session: Session, owner: Archive, name: str | None, vintage: str | None) -> None:
    """Assumptions count from a base period, so they cannot move to another model or vintage."""
    model = owner.state().model
    present = model.vintage_name
    if session.folder.model(name or (None if vintage else model.name), vintage or present) is not model:
        figures = f"the vintage {present}" if present else "the published figures"
        raise ModexError(
            f"{owner.name} uses the model {model.name}, with {figures}. "
            "Choose other initials, or start again with --fresh."
        )


def _fresh_model(session: Session, archive: Archive, name: str | None, vintage: str | None) -> Model:
    if archive.exists():
        read_document(archive.text(HEAD), archive.store.where(HEAD))  # a damaged or newer one stays untouched
    return session.folder.model(name, vintage or "")


def open_archive(
    session: Session,
    word: str,
    horizon: str | None,
    *,
    parent: str | None = None,
    fresh: bool = False,
    model_name: str | None = None,
    vintage: str | None = None,
) -> None:
    archive = session.folder.locate(word)
    existed = archive.exists()
    if existed and parent and same_name(parent, [archive.name]):
        parent = None
    source = session.folder.open(parent) if parent else archive if existed and not fresh else None
    if source is None:
        model = _fresh_model(session, archive, model_name, vintage)
        if existed and not (horizon or model_name or vintage):
            model = archive.state().model  # the horizon is kept, and means nothing without its base
        if horizon is None and not existed:
            warn_of_copies(session, stray_copies(session.folder, archive.name))
            deleted = " It was deleted; with no archive open, undo brings it back." * was_deleted(archive)
            raise ModexError(
                f"There is no archive '{word}'.{deleted or did_you_mean(word, session.folder.names())} "
                f"To create it, add a horizon: modex {word} {model.base.year + 6}"
            )
        horizon = horizon or str(archive.state().scenario.horizon)
        start = State(model, Scenario(parse_horizon(model, horizon), {}, {}))
    else:
        _check_same_model(session, source, model_name, vintage)
        if source is not archive:
            _fresh_model(session, archive, None, None)
        start = source.state()
    wanted = parse_horizon(start.model, horizon) if horizon else start.scenario.horizon
    replaced = existed and source is not archive
    if source is not archive or wanted != start.scenario.horizon:
        options = {"--from": parent, "--model": model_name, "--vintage": vintage}
        step = f"modex {archive.name} {wanted}" + " --fresh" * fresh
        step += "".join(f" {option} {value}" for option, value in options.items() if value)
        with archive.store.change(step, beginning=not existed and not was_deleted(archive)) as changes:
            if replaced:
                changes.update(dict.fromkeys(archive.own_paths()))
            if parent and source:
                changes.update({path: source.text(path) for path in source.own_paths()})
            elif not fresh and archive.exists():
                start = archive.state()  # another program may have been here since we looked
            archive.stage(changes, start._replace(scenario=start.scenario._replace(horizon=wanted)))
    session.switch_to(archive)
    _announce(session, parent, new=source is None, replaced=replaced)


def _announce(session: Session, parent: str | None, *, new: bool, replaced: bool) -> None:
    """At most four lines of 80 columns. `status` has the rest."""
    lines = [f"{'New archive' if new else 'Opened'} {status_line(session)}"]
    origin = f"It starts as a copy of {parent}. " * bool(parent)
    origin += "What it held before is gone; undo brings it back." * replaced
    lines += [origin.strip()] if origin else []
    if overrides := describe_overrides(session, most=2):
        lines.append(f"It overrides these coefficients: {overrides}.")
    if new and (notes := session.model.notes):
        cautions = _count_cautions(notes) if session.model.vintage else 0
        among = f" ({counted(cautions, 'caution')})" if cautions else ""
        pointer = f"status has {counted(len(notes), 'note')} on what is {session.model.stated}, inferred or missing"
        lines.append(f"{pointer}{among}.")
        for note in notes if session.model.vintage is None else ():  # hjelp has just shown a vintage's
            if sum(len(textwrap.wrap(line, 80)) for line in [*lines, note]) <= _MOST_LINES:
                lines.insert(-1, note)
    for line in lines:
        session.say(line)
    warn_of_copies(session, stray_copies(session.folder, session.archive.name))
    if session.scratch.paths():
        session.warn("Studies made before an archive was open are not part of it. Load them again to keep them.")


def _run(session: Session, arguments: Arguments) -> None:
    word = arguments.take("your initials")
    horizon = arguments.take("a horizon") if arguments.words else None
    arguments.finish()
    parent, fresh = arguments.option("--from"), arguments.flag("--fresh")
    if parent and fresh:
        raise ModexError("Choose one of --from and --fresh.")
    model_name, vintage = arguments.option("--model"), arguments.option("--vintage")
    open_archive(session, word, horizon, parent=parent, fresh=fresh, model_name=model_name, vintage=vintage)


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
        return word, archive.state().model if archive.exists() else session.folder.model(None)

    word, model = dialogue.ask(Words("Initials:", "INITIALER:"), locate, session.folder.names())
    session.say(
        Words(
            f"History ends in {model.base}, so assumptions start in {model.base + 1}.",
            f"DET FORELIGGER HISTORISKE TALL FREM TIL OG MED {model.base}.",
        )
    )
    dialogue.ask(Words("Horizon:", "HORISONT:"), lambda horizon: open_archive(session, word, horizon))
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
    "Every edit is saved at once. A shorter horizon loses no assumptions; a longer one holds the last rates. "
    "If --from or --fresh replaces an archive, undo brings it back. With a horizon, --fresh starts from the "
    "published MODEX unless you name a model or vintage; alone, it keeps the archive's model, vintage and horizon.",
    dialogue=_converse,
    complete=_complete,
)
