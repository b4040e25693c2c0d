"""What hjelp, fetch and usemod share: a vintage from files that may end in forecasts, and its place in the folder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from modex_cli.archive.vintage_file import write_vintage
from modex_cli.commands.earlier_releases import as_released
from modex_cli.core.data import Panel, Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.notes import Note, Topic
from modex_cli.core.periods import Period, span
from modex_cli.files.editions import up_to
from modex_cli.models.declaration import Family, Model, VintageRequest
from modex_cli.models.stored_notes import CAUTION, read_note, read_notes
from modex_cli.models.vintage import Vintage
from modex_cli.session.session import Session
from modex_cli.session.vintages import warn_of_users

_WORTH_A_LINE = (Topic.WEIGHTS, Topic.PUBLISHED_WEIGHTS, Topic.LEFT_OUT, Topic.COVERAGE)


DatedFile = tuple[Panel, Period | None]  # a file's series, and its last year of outturns if forecasts follow


def _forecasts(history: Vintage, whole: Vintage) -> dict[str, dict[str, Series]]:
    """The part of each series in `whole` that runs past its history, from the last period of that."""
    outlook: dict[str, dict[str, Series]] = {}
    for name, by_unit in history.series.items():
        for unit, known in by_unit.items():
            longer = whole.series.get(name, {}).get(unit)
            if longer and longer.end > known.end:
                outlook.setdefault(name, {})[unit] = Series(known.end, longer.over(known.end, longer.end))
    return outlook


def _notes_on_forecasts(files: Sequence[DatedFile], base: Period) -> Iterator[str]:
    """Where history ends in the files that hold forecasts, as a caution if that is before the base year."""
    sources_by_year = grouped((panel.source, year) for panel, year in files if year)
    for year, sources in sources_by_year.items():
        if year < base:
            yield (
                f"{CAUTION}The base rests on forecasts for {span(year + 1, base)} in {listing(sources)}, which are "
                f"no history: take --base {year}. If they are outturns, add --forecasts-from {base + 1}."
            )
        else:
            yield f"History ends in {year} in {listing(sources)}. The forecasts are kept for exogen outlook."


def _finished_before_base(files: Sequence[DatedFile], base: Period) -> Period | None:
    """The last year of outturns in the first file with annual series, if that comes before the base year."""
    for panel, year in files:
        if any(series.start.per_year == 1 for series in panel.series.values()):
            return year if year and year < base else None
    return None


def _with_outlook(history: Vintage, family: Family, request: VintageRequest) -> Vintage:
    """A vintage with the files' forecasts as its outlook, or with a caution if they cannot be used."""
    try:
        whole = family.assemble(request)
    except ModexError as error:
        return replace(history, notes=(*history.notes, f"{CAUTION}The forecasts could not be kept. {error}"))
    # The notes on stand-ins must cover the forecast years too.
    notes = [note for note in history.notes if not read_note(note).is_stand_in]
    notes += [note for note in whole.notes if read_note(note).is_stand_in]
    return replace(history, notes=tuple(notes), outlook=_forecasts(history, whole))


def build(family: Family, request: VintageRequest, finished: Sequence[Period | None]) -> Vintage:
    """A vintage from the request's files, with their forecasts kept apart from the history.

    `finished` is each file's last year of outturns, or None if it holds no forecasts.
    """
    base = Period.of(request.base.year)
    files = list(zip(request.panels, finished, strict=True))
    past = [up_to(panel, max(year, base)) if year else panel for panel, year in files]
    history = family.assemble(request._replace(panels=past))
    notes = (*history.notes, *_notes_on_forecasts(files, base))
    history = replace(history, notes=notes, outlook={}, finished=_finished_before_base(files, base))
    return _with_outlook(history, family, request) if any(finished) else history


def _is_worth_a_line(note: Note) -> bool:
    return note.is_caution or note.is_stand_in or note.topic in _WORTH_A_LINE


def tell_notes(session: Session, model: Model, vintage: Vintage, *, brief: bool) -> None:
    """Say a vintage's notes, with the cautions last. In brief, only those that could change a user's mind."""
    notes = read_notes(model.current_notes(vintage.notes))
    if brief:
        with_data = {unit for by_unit in vintage.series.values() for unit in by_unit}
        if model.unit_kind == "country" and with_data >= set(model.units):
            session.say(f"Countries: {' '.join(model.units)}; home is {model.home}.")
        notes = [note for note in notes if _is_worth_a_line(note)]
    session.tell(notes)


def _data_as_text(vintage: Vintage) -> str:
    return write_vintage(replace(vintage.without_estimates(), origins=(), notes=()))


def same_data(earlier: Vintage, vintage: Vintage) -> bool:
    """Whether a stored vintage holds the same data as a new one. Estimates, notes and downloads' dates do not count."""
    return _data_as_text(earlier) == _data_as_text(as_released(vintage, earlier))


def name_is_taken(session: Session, name: str) -> ModexError:
    """The error for a new vintage that differs from the stored one of its name."""
    users = session.folder.users_of(name)
    used_by = f", used by {listing(users)}" if users else ""
    return ModexError(f"There is already a different vintage {name}{used_by}. Choose another name, or add --replace.")


def warn_of_replacing(session: Session, earlier: Vintage, vintage: Vintage) -> None:
    """Warn of what a replaced vintage means: estimates that are lost, and archives whose results will change."""
    if earlier.sample and not vintage.sample:
        session.warn(f"The estimates for {earlier.sample} went with the old vintage; undo brings both back.")
    # The texts tell of a new way to derive PA, which same_data overlooks.
    is_changed = earlier.texts != vintage.texts or not same_data(earlier, vintage)
    if is_changed or earlier.coefficients != vintage.coefficients:
        warn_of_users(session, vintage.name)
