"""io world."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, counted, listing
from modex_cli.core.numbers import brief, from_to, looks_numeric, parse_number
from modex_cli.session.command import FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options, refuse_file_options
from modex_cli.session.session import Session
from modex_cli.studies.input_output.arithmetic.equilibrium import TOLERANCE, solve
from modex_cli.studies.input_output.arithmetic.world import World, world_of
from modex_cli.studies.input_output.arithmetic.world_effects import effects_of
from modex_cli.studies.input_output.commands.tariff_files import checked_theta, read_thetas
from modex_cli.studies.input_output.commands.world_in_session import WorldInSession, open_world, say_what_was_taken
from modex_cli.studies.input_output.labels.economies import Economies
from modex_cli.studies.input_output.schedule import stored_tariffs
from modex_cli.studies.input_output.storage import stored_accounts
from modex_cli.studies.input_output.tables.tariffs import describe_tariffs
from modex_cli.studies.input_output.tables.world import Run, WorldReport, leading_rows
from modex_cli.studies.results import KEEPING, publish

THETA = 1.0  # MODEX's tariff elasticity of 2, less 1
USUAL_THETA = 4.0  # in studies of this kind
_LARGE = 1_000  # products, from which a table takes long enough to need a progress bar
_MOST_PARTIES = 4  # on either side of the tariffs, for them to stay on the screen
_TICKS = 100  # of the progress bar, for one solution


def _thetas(session: Session, arguments: Arguments, loaded: WorldInSession) -> tuple[str, Array]:
    """What --theta says: how to write it, and each sector's value."""
    word = arguments.option("--theta") or brief(THETA)
    has_file_ending = Path(word).suffix[1:2].isalpha()  # 4.csv is a file, and 4.5 a number
    if looks_numeric(word) and not has_file_ending:
        refuse_file_options(arguments, "--theta FILE")
        theta = checked_theta(parse_number(word))
        return brief(theta), np.full(len(loaded.sectors.codes), theta)
    path = session.input_path(word)
    thetas, remarks = read_thetas(path, read_options(arguments, session=session), loaded.sectors)
    for remark in remarks:
        session.say(remark)
    return from_to(brief(thetas.min()), brief(thetas.max())), thetas


def _base_year(loaded: WorldInSession) -> World:
    """The table as a world. Raises unless all its trade is between its own countries, and each has an income."""
    accounts = stored_accounts(loaded.study)
    exports = [use for use, is_export in zip(accounts.uses, accounts.is_export, strict=True) if is_export]
    if set(exports) & set(loaded.labels.homeless_uses) or accounts.imports.any():
        raise ModexError(
            f"{loaded.name} has exports to or imports from outside its countries, so it is not the whole world. "
            "Add the rest of the world as a country, such as ROW."
        )
    world = world_of(accounts.domestic, loaded.labels.places, loaded.labels.countries, loaded.sectors.codes)
    for what, totals in (("value added", world.value_added.sum(axis=0)), ("final demand", world.income)):
        if lacking := [code for code, total in zip(world.countries, totals, strict=True) if total <= 0]:
            raise ModexError(f"{loaded.name}: the {what} of {listing(lacking)} is not above 0, as the model needs.")
    return world


@contextmanager
def _progress(session: Session, loaded: WorldInSession, label: str, ticks: int) -> Iterator[Callable[[float], None]]:
    """Show a progress bar for a large table. Yields a function to call with the solver's error, which fills the bar.

    With no ticks, it only shows that work is going on.
    """
    if len(loaded.labels.places.sellers) < _LARGE:
        yield lambda error: None
        return
    with session.console.progress(label, ticks) as advance:
        done = 0

        def report(error: float) -> None:
            nonlocal done
            reached = round(ticks * math.log(max(error, TOLERANCE), TOLERANCE)) if error < 1 else 0
            advance(reached - done)
            done = reached

        yield report


def _take_country(session: Session, arguments: Arguments, economies: Economies) -> str | None:
    """The country after --for. A name of several words needs no quotation marks."""
    word = arguments.option_or_words("--for", "a country")
    if word is None:
        return None
    country = economies.find_one(" ".join([word, *arguments.rest()]))
    for doubt in economies.doubts([word]):
        session.warn(doubt)
    return country


def _parties(rates: Array, countries: Sequence[str]) -> list[str]:
    """Those who levy the tariffs, and those who bear them, where either are few enough to show."""
    parties = []
    for is_party in (rates.any(axis=(0, 1)), rates.any(axis=(0, 2))):
        side = [countries[at] for at in np.flatnonzero(is_party).tolist()]
        if len(side) <= _MOST_PARTIES:
            parties += side
    return parties


def _say_how_it_was_read(session: Session, loaded: WorldInSession, world: World) -> None:
    say_what_was_taken(session, loaded)
    if world.from_stocks.any() and session.is_first_time(f"stocks in {loaded.name}"):
        count = counted(int(np.count_nonzero(world.from_stocks)), "flow")
        session.say(
            f"A fall in stocks outweighs other uses in {count}. There it keeps its share of the seller's sales."
        )


def _world(session: Session, arguments: Arguments) -> None:
    loaded = open_world(session)
    focus = _take_country(session, arguments, loaded.economies)
    arguments.finish()
    theta_text, thetas = _thetas(session, arguments, loaded)
    rates = stored_tariffs(loaded.study, loaded.labels)
    with _progress(session, loaded, "Reading the table", ticks=0):
        world = _base_year(loaded)

    def run_at(text: str, values: Array) -> Run:
        with _progress(session, loaded, f"Solving at theta {text}", _TICKS) as report:
            return Run(text, effects_of(world, solve(world, rates / 100, values, report=report)))

    run = run_at(theta_text, thetas)
    other = THETA if (thetas == USUAL_THETA).all() else USUAL_THETA
    try:
        second = run_at(brief(other), np.full_like(thetas, other))
    except ModexError as error:
        second = None
        session.warn(f"Theta {brief(other)} is left out. {error}")

    tariffs = describe_tariffs(rates, loaded.economies, loaded.sectors)
    report = WorldReport(loaded.name, tariffs, loaded.economies, loaded.sectors, run, second, focus, session.language)
    tables = report.tables()
    parties = _parties(rates, world.countries)
    shown = [leading_rows(table, parties) for table in tables] if session.for_people else tables
    name = publish(session, arguments, loaded.study, tables, report.chart(), shown=shown)
    if shown != tables:
        session.say(f"For all the rows: io show result {name}")
    if not rates.any():
        session.say("No tariff is set, so the table comes back unchanged. Set one with: io tariff")
    elif not focus and session.is_first_time("io world --for"):
        session.say("For one country's markets and sectors: io world --for COUNTRY")
    _say_how_it_was_read(session, loaded, world)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    last = words[-1].lower() if words else ""
    if last == "--for":
        return open_world(session).labels.countries
    return [FILES] if last == "--theta" else []


WORLD = Command(
    "world",
    "Solve for the effects of tariffs on all countries",
    {"io world": "real income, exports, imports and tariff revenue in general equilibrium, in per cent"},
    ["io world --for NO", "io world --theta 4 --name war", "io world --to effects.xlsx"],
    _world,
    options={
        "--for COUNTRY": "add its exports by market and by sector, and its output by sector",
        "--theta X|FILE": f"the trade elasticity, {THETA:g} unless you say; a file has the columns sector and theta",
        **KEEPING,
        **FILE_OPTIONS,
    },
    details="It needs an inter-country table from `io load`, and tariffs from `io tariff`; `example io-world` has a "
    "made-up one. The model is Caliendo and Parro's (2015), for the long run, with full employment and fixed trade "
    f"deficits. Real income and exports are also given at theta {USUAL_THETA:g}, which most studies use.",
    shows=True,
    complete=_complete,
)
