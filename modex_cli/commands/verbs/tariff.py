"""Bilateral tariffs."""

from collections.abc import Iterable, Sequence

from modex_cli.archive import edits
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.commands.command import ANALYSIS, Arguments, Command
from modex_cli.commands.editing import edit_paths
from modex_cli.commands.session import Session
from modex_cli.commands.units import take_units
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import parse_number
from modex_cli.models.declaration import TARIFF, Model
from modex_cli.models.lookup import forecast_steps


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    if TARIFF not in model.inputs or "/" not in model.inputs[TARIFF].units[0]:
        raise ModexError(f"The model {model.name} has no bilateral tariffs. See its inputs with: show variables")
    start = arguments.take_after("from", "the first period")
    importers = take_units(model, arguments, list(model.units), "the tariff's importer")
    exporters = take_units(model, arguments, list(model.units), "the tariff's exporter")
    pairs = [f"{buyer}/{seller}" for buyer in importers for seller in exporters if buyer != seller]
    if not pairs:
        raise ModexError(f"{importers[0]} cannot put a tariff on itself.")
    words = [arguments.take("the added tariff in per cent"), *arguments.rest()]
    rates = [0.0] if [word.lower() for word in words] == ["clear"] else list(map(parse_number, words))

    def levy(model: Model, scenario: Scenario) -> Scenario:
        first = forecast_steps(model, scenario.horizon, start)[0] if start else 0
        edits.check_length(model, scenario, TARIFF, first + len(rates))
        paths = {
            (TARIFF, pair): extended(edits.present_path(model, scenario, TARIFF, pair), first) + rates for pair in pairs
        }
        return edits.with_paths(model, scenario, paths)

    edit_paths(session, arguments.line, TARIFF, pairs, levy)
    session.say("Tariffs extend the paper, which holds them fixed.")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    return [*session.model.units, "all"] if len(words) < 2 else ["from", "clear"]


COMMAND = Command(
    "tariff",
    "Add a bilateral tariff",
    {
        "tariff IMPORTERS EXPORTERS RATE... [from YEAR]": "the added per cent, year by year; the last holds",
        "tariff IMPORTERS EXPORTERS clear": "remove it",
    },
    ["tariff US all 15 from 1981", "tariff GE,FR JA 5 10"],
    _run,
    ANALYSIS,
    details="This extends the paper, which holds tariffs fixed. A tariff is the assumption TARIFF, so it is stored, "
    "diffed and explained like any other. Years before `from` keep the rate they had.",
    complete=_complete,
)
