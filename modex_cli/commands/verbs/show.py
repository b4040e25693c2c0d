"""Show what an archive or dataset holds."""

from collections.abc import Iterable, Sequence

from modex_cli.analysis.views.scenario_tables import assumptions_table, coefficients_table
from modex_cli.archive.archive import RESULTS
from modex_cli.archive.scenario import Scenario, departures, in_force
from modex_cli.core.errors import ModexError
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.words import same_name
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import find_name, model_name
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.references import PRESENT
from modex_cli.session.session import Session
from modex_cli.session.units import take_units


def _variables(model: Model) -> Table:
    rows = []
    for role, variables in (("input", model.inputs), ("result", model.results)):
        for variable in variables.values():
            if model.is_own and variable.kind == "add-factor":
                continue
            units = "pairs" if "/" in variable.units[0] else name_units(variable.units, model.units)
            rows.append([variable.name, role, units, variable.label.en])
    columns = [*map(Column, ("variable", "role", model.unit_kind)), Column("meaning", shown=model.has_descriptions)]
    return Table(model.title, columns, rows)


def _units(model: Model) -> Table:
    if not model.has_units:
        raise ModexError("Your own model has no countries or goods. See: show variables")
    rows = [[unit.code, unit.iso3, unit.name.en, unit.name.within("no")] for unit in model.units.values()]
    columns = [
        Column("code"),
        Column("iso3", shown=model.unit_kind == "country"),
        Column("English"),
        Column("Norwegian"),
    ]
    return Table(f"Codes of the model {model.name}", columns, rows)


def _markets(model: Model, scenario: Scenario) -> Table:
    markets = model.markets(in_force(model, scenario))
    if markets is None:
        raise ModexError(f"The model {model_name(model)} has no weights for export markets.")
    largest_first = sorted(markets.shares.items(), key=lambda pair: -pair[1])
    rows: list[list[Cell]] = [[code, model.units[code].name.en, 100 * share] for code, share in largest_first]
    columns = [Column(model.unit_kind), Column("name"), Column("weight", "weight, %", 1)]
    return Table(f"Export markets of {model.units[model.home].name.en}", columns, rows, markets.notes, stubs=2)


def _show_dataset(session: Session, arguments: Arguments) -> None:
    word = arguments.take("a dataset")
    arguments.finish()
    name, folder = session.archive.find(word)
    if folder != RESULTS:
        session.show(assumptions_table(session.model, session.archive.assumptions(name)).of_scenario(name))
        return
    result = session.archive.result(name)
    made_from = f"the vintage {result.vintage}" if result.vintage else "the published figures"
    session.say(f"{name} was made by {result.program} with the model {result.model} and {made_from}.")
    for table in (assumptions_table, coefficients_table):
        session.show(table(session.model, result.scenario).of_scenario(result.label or name))


def _names_dataset(session: Session, arguments: Arguments) -> bool:
    """Whether the next word is to be read as a dataset.

    A variable outranks a dataset of its name. The exception is FX alone: scripts from before it was a variable may
    have a dataset of that name.
    """
    if variable := same_name(arguments.peek(), session.model.inputs):
        is_exchange_rate = bool(session.model.inputs[variable].converts)
        if not is_exchange_rate or len(arguments.words) > 1:
            return False
    return bool(same_name(arguments.peek(), session.archive.datasets()))


def _show_present(session: Session, model: Model, scenario: Scenario) -> None:
    session.show(assumptions_table(model, scenario).of_scenario(PRESENT))
    if departures(model, scenario).coefficients:
        session.show(coefficients_table(model, scenario).of_scenario(PRESENT))


def _show_coefficients(session: Session, model: Model, scenario: Scenario) -> None:
    if model.coefficients:
        session.show(coefficients_table(model, scenario, list(model.coefficients)).of_scenario(PRESENT))
    else:
        session.say("The model has no coefficients.")


def _show_assumption(session: Session, arguments: Arguments, model: Model, scenario: Scenario) -> None:
    word = arguments.take("a variable")
    known = [*model.inputs, *session.archive.datasets()]
    name = same_name(word, model.inputs) or find_name(model, word, known, "assumption or dataset")
    units = take_units(model, arguments, model.inputs[name].units, name) if arguments.words else []
    arguments.finish()
    session.show(assumptions_table(model, scenario, [name], units).of_scenario(PRESENT))


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    scenario = session.scenario
    if not arguments.words:
        _show_present(session, model, scenario)
    elif arguments.take_if("variables"):
        arguments.finish()
        session.show(_variables(model))
    elif arguments.take_if("countries", "goods"):
        arguments.finish()
        session.show(_units(model))
    elif arguments.take_if("coefficients"):
        arguments.finish()
        _show_coefficients(session, model, scenario)
    elif arguments.take_if("dset") or _names_dataset(session, arguments):
        _show_dataset(session, arguments)
    elif not same_name(arguments.peek(), model.inputs) and arguments.take_if("markets"):
        arguments.finish()
        session.show(_markets(model, scenario))
    else:
        _show_assumption(session, arguments, model, scenario)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if words:
        return session.archive.datasets() if words[0].lower() == "dset" else session.model.units
    return [*session.model.inputs, *session.archive.datasets(), "variables", "countries", "markets", "coefficients"]


COMMAND = Command(
    "show",
    "Show assumptions, coefficients or a dataset",
    {
        "show": "the present assumptions, and the coefficients that were changed",
        "show VARIABLE [COUNTRIES]": "one assumption",
        "show [dset] NAME": "what a dataset was made from",
        "show variables|countries|goods|coefficients": "what the model has",
        "show markets": "each market's weight in home exports, and how much of them the markets cover",
    },
    ["show", "show V NO", "show variables"],
    _run,
    ARCHIVES,
    shows=True,
    complete=_complete,
)
