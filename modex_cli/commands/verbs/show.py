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
    rows = [
        [
            variable.name,
            role,
            "pairs" if "/" in variable.units[0] else name_units(variable.units, model.units),
            variable.label.en,
        ]
        for role, variables in (("input", model.inputs), ("result", model.results))
        for variable in variables.values()
        if not (model.is_own and variable.kind == "add-factor")
    ]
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


def _dataset(session: Session, word: str) -> None:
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
    """A variable outranks a dataset of its name, except FX alone, which named a dataset before it was a variable."""
    variable = same_name(arguments.peek(), session.model.inputs)
    gives_way = not variable or (bool(session.model.inputs[variable].converts) and len(arguments.words) == 1)
    return gives_way and bool(same_name(arguments.peek(), session.archive.datasets()))


def _run(session: Session, arguments: Arguments) -> None:
    model, scenario = session.model, session.scenario
    if not arguments.words:
        session.show(assumptions_table(model, scenario).of_scenario(PRESENT))
        if departures(model, scenario).coefficients:
            session.show(coefficients_table(model, scenario).of_scenario(PRESENT))
    elif topic := arguments.take_if("variables", "countries", "goods", "coefficients", "dset"):
        word = arguments.take("a dataset") if topic == "dset" else ""
        arguments.finish()
        if word:
            _dataset(session, word)
        elif topic == "coefficients" and not model.coefficients:
            session.say("The model has no coefficients.")
        elif topic == "coefficients":
            session.show(coefficients_table(model, scenario, list(model.coefficients)).of_scenario(PRESENT))
        else:
            session.show(_variables(model) if topic == "variables" else _units(model))
    elif _names_dataset(session, arguments):
        word = arguments.take("a dataset")
        arguments.finish()
        _dataset(session, word)
    elif not same_name(arguments.peek(), model.inputs) and arguments.take_if("markets"):
        arguments.finish()
        session.show(_markets(model, scenario))
    else:
        word, known = arguments.take("a variable"), [*model.inputs, *session.archive.datasets()]
        name = same_name(word, model.inputs) or find_name(model, word, known, "assumption or dataset")
        units = take_units(model, arguments, model.inputs[name].units, name) if arguments.words else []
        arguments.finish()
        session.show(assumptions_table(model, scenario, [name], units).of_scenario(PRESENT))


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
