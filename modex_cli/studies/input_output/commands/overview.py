"""What the study holds: io alone, io show and io clear."""

from itertools import compress

from modex_cli.core.errors import ModexError, choose, listing
from modex_cli.core.numbers import brief
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.words import Words
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session
from modex_cli.studies.input_output.arithmetic.assumptions import VARIABLES
from modex_cli.studies.input_output.commands.world_in_session import open_world
from modex_cli.studies.input_output.schedule import stored_tariffs
from modex_cli.studies.input_output.storage import STUDY, State, read_state
from modex_cli.studies.input_output.tables.headings import heading
from modex_cli.studies.input_output.tables.tariffs import describe_tariffs
from modex_cli.studies.results import TARIFFS, clear, present, with_kept_results

_CLEARED = ("results", "all")


def _facts(state: State) -> dict[str, str]:
    accounts = state.structure.accounts
    noncompeting = compress(accounts.goods, state.structure.is_noncompeting)
    return {
        "table": accounts.name,
        "products": listing(accounts.products, 8),
        "final uses": listing(accounts.uses),
        "threshold": f"{brief(state.threshold)} %",
        "non-competing": listing(noncompeting, 8) or "none",
        "factors": listing(name.replace("_", " ") for name in accounts.factors),
        "assumptions": listing(state.assumptions.given, len(VARIABLES)) or "as in the base year",
        "results": listing(state.study.result_names()) or "none yet",
    }


def _tariffs_in_words(session: Session) -> str:
    """The tariffs in force, for a sentence. Empty if none is set."""
    if TARIFFS not in session.study(STUDY).grid_names():
        return ""
    try:
        world = open_world(session)
        rates = stored_tariffs(world.study, world.labels)
    except ModexError:  # an older release loads a new table and leaves them
        return "those stored do not fit this table; io tariff clear removes them"
    return describe_tariffs(rates, world.economies, world.sectors)


def show_status(session: Session) -> None:
    loaded = bool(session.study(STUDY).grid_names())
    facts = _facts(read_state(session)) if loaded else {"table": "none yet"}
    if tariffs := _tariffs_in_words(session):
        facts["tariffs"] = tariffs
    session.show(Table("Input-output analysis", [Column("item"), Column("value")], list(facts.items())))
    session.say(f"Try: {'io multipliers' if loaded else 'io example, or io load FILE'}. For all the commands: help io")


def _show(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    assumptions = read_state(session).assumptions
    rows: list[list[Cell]] = []
    for name, values in assumptions.given.items():
        for item, default in zip(assumptions.items(name), assumptions.default(name), strict=True):
            if item in values:
                rows.append([name, item, values[item], cell(default), listing(VARIABLES[name].models)])
    notes = [] if rows else ["None is set: all are as in the base year."]
    if tariffs := _tariffs_in_words(session):
        notes.append(f"Tariffs, for io world: {tariffs}.")
    columns = [
        Column(key, heading(key, session.language)) for key in ("variable", "item", "value", "default", "models")
    ]
    title = f"{session.words(Words('Assumptions', 'Forutsetninger'))}: {assumptions.structure.accounts.name}"
    present(session, arguments, [Table(title, columns, rows, notes, stubs=2)])


def _clear(session: Session, arguments: Arguments) -> None:
    everything = choose(arguments.take("what to clear: results, or all"), _CLEARED, "thing to clear") == "all"
    arguments.finish()
    study = session.study(STUDY)
    setting_names = study.settings()
    grid_names = study.grid_names()
    settings = dict.fromkeys(setting_names) if everything else {}
    grids = dict.fromkeys(grid_names) if everything else {}
    echo = "Cleared the table, with its assumptions and results." if everything else "Cleared results."
    clear(session, arguments, study, echo, results=True, settings=settings, grids=grids)


SHOW = with_kept_results(
    STUDY,
    Command(
        "show",
        "Show the assumptions that are set, or a kept result",
        {"io show": "each assumption beside the figure that would otherwise hold"},
        ["io show"],
        _show,
        shows=True,
    ),
)

CLEAR = Command(
    "clear",
    "Remove the results, or the table too",
    {"io clear results|all": "remove the kept results, or the table and all that rests on it"},
    ["io clear results"],
    _clear,
    details="`io reset` takes back assumptions.",
    complete=lambda session, words: () if words else _CLEARED,
)
