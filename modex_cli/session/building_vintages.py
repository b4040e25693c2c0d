"""What hjelp, fetch and usemod share: a vintage from files that may end in forecasts, and its place in the folder."""

from collections.abc import Sequence
from dataclasses import replace

from modex_cli import models
from modex_cli.archive.vintage_file import write_vintage
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.notes import Topic
from modex_cli.core.periods import Period, span
from modex_cli.files.editions import up_to
from modex_cli.models.declaration import Family, Model, VintageRequest
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.stored_notes import CAUTION, read_note, read_notes
from modex_cli.models.vintage import Vintage
from modex_cli.session.session import Session
from modex_cli.session.vintages import warn_of_users

_WORTH_A_LINE = (Topic.WEIGHTS, Topic.PUBLISHED_WEIGHTS, Topic.LEFT_OUT, Topic.COVERAGE)


def _beyond(history: Vintage, whole: Vintage) -> dict[str, dict[str, Series]]:
    outlook: dict[str, dict[str, Series]] = {}
    for name, by_unit in history.series.items():
        for unit, known in by_unit.items():
            if (longer := whole.series.get(name, {}).get(unit)) and longer.end > known.end:
                outlook.setdefault(name, {})[unit] = Series(known.end, longer.over(known.end, longer.end))
    return outlook


def build(family: Family, request: VintageRequest, finished: Sequence[Period | None]) -> Vintage:
    """`finished` is each file's last year of outturns, or None if it holds no forecasts."""
    base = Period.of(request.base.year)
    files = list(zip(request.panels, finished, strict=True))
    past = [up_to(panel, max(year, base)) if year else panel for panel, year in files]
    vintage = family.assemble(request._replace(panels=past))
    notes = list(vintage.notes)
    for year, sources in grouped((panel.source, year) for panel, year in files).items():
        if year and year < base:
            notes.append(
                f"{CAUTION}The base rests on forecasts for {span(year + 1, base)} in {listing(sources)}, which are "
                f"no history: take --base {year}. If they are outturns, add --forecasts-from {base + 1}."
            )
        elif year:
            notes.append(f"History ends in {year} in {listing(sources)}. The forecasts are kept for exogen outlook.")
    outlook = {}
    if any(finished):
        try:
            whole = family.assemble(request)
        except ModexError as error:
            notes.append(f"{CAUTION}The forecasts could not be kept. {error}")
        else:
            outlook = _beyond(vintage, whole)
            notes = [note for note in notes if not read_note(note).is_stand_in]
            notes += [note for note in whole.notes if read_note(note).is_stand_in]
    leading = next((year for panel, year in files if any(s.start.per_year == 1 for s in panel.series.values())), None)
    early = leading if leading and leading < base else None
    return replace(vintage, notes=tuple(notes), outlook=outlook, finished=early)


def tell_notes(session: Session, model: Model, vintage: Vintage, *, brief: bool) -> None:
    """The cautions come last. In brief, the other notes are just those that could change a user's mind."""
    known = {unit for by_unit in vintage.series.values() for unit in by_unit}
    if brief and model.unit_kind == "country" and known >= set(model.units):
        session.say(f"Countries: {' '.join(model.units)}; home is {model.home}.")
    notes = read_notes(model.current_notes(vintage.notes))
    if brief:
        notes = [note for note in notes if note.is_caution or note.is_stand_in or note.topic in _WORTH_A_LINE]
    session.tell(notes)


def same_data(earlier: Vintage, vintage: Vintage) -> bool:
    """Whatever has been estimated since, whenever they were downloaded, and whichever version described them."""
    from modex_cli.models.modex.building.home_prices import with_released_home_prices
    from modex_cli.models.own_model.needs import SCALES

    vintage = with_released_home_prices(vintage, earlier)
    rate = exchange_rate(models.family(vintage.model).build(None)) if vintage.model in models.NAMES else None
    if rate and rate.name not in earlier.series:  # a vintage from release 1.0 has no exchange rates
        vintage = replace(vintage, series={name: each for name, each in vintage.series.items() if name != rate.name})
    if SCALES not in earlier.grids:  # nor does one from release 1.1 say which scales its files stated
        vintage = replace(vintage, grids={name: grid for name, grid in vintage.grids.items() if name != SCALES})
    first, second = (
        write_vintage(replace(each.without_estimates(), origins=(), notes=())) for each in (earlier, vintage)
    )
    return first == second


def warn_of_released_home_prices(session: Session, earlier: Vintage, vintage: Vintage) -> None:
    """For a vintage that is kept since it has the same data, though its PA at home would now be derived otherwise."""
    from modex_cli.models.modex.building.home_prices import HOME_PRICES

    if HOME_PRICES in vintage.texts and HOME_PRICES not in earlier.texts:
        session.warn(
            f"In {earlier.name}, Norway's PA is the GDP deflator, oil and gas included. "
            "Add --replace to take the deflator of domestic demand."
        )


def name_is_taken(session: Session, name: str) -> ModexError:
    users = session.folder.users_of(name)
    return ModexError(
        f"There is already a different vintage {name}{f', used by {listing(users)}' if users else ''}. "
        "Choose another name, or add --replace."
    )


def warn_of_replacing(session: Session, earlier: Vintage, vintage: Vintage) -> None:
    if earlier.sample and not vintage.sample:
        session.warn(f"The estimates for {earlier.sample} went with the old vintage; undo brings both back.")
    # The texts tell of a new way to derive PA, which same_data overlooks.
    is_changed = earlier.texts != vintage.texts or not same_data(earlier, vintage)
    if is_changed or earlier.coefficients != vintage.coefficients:
        warn_of_users(session, vintage.name)
