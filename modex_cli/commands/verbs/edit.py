"""Edit assumptions in a full-screen sheet."""

from collections.abc import Sequence

from modex_cli.analysis.scenarios.sheet import AssumptionSheet
from modex_cli.archive.scenario import Scenario
from modex_cli.commands.script_writing import assumption_lines
from modex_cli.core.errors import ModexError
from modex_cli.models.declaration import TARIFF, Model
from modex_cli.models.lookup import find_name
from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.units import take_units


def _starting_pairs(model: Model, scenario: Scenario, pairs: Sequence[str]) -> list[str]:
    """The tariffs in use, then those on the home country's goods, then those that it levies."""
    on_home = [pair for pair in pairs if pair.endswith(f"/{model.home}")]
    by_home = [pair for pair in pairs if pair.startswith(f"{model.home}/")]
    return list(dict.fromkeys([*scenario.paths.get(TARIFF, {}), *on_home, *by_home]))


def _take_units(model: Model, scenario: Scenario, arguments: Arguments, name: str) -> Sequence[str]:
    units = model.inputs[name].units
    if arguments.words:
        return take_units(model, arguments, units, name)
    return _starting_pairs(model, scenario, units) if name == TARIFF and "/" in units[0] else units


def _run(session: Session, arguments: Arguments) -> None:
    screen = session.live_screen()
    if screen is None:
        raise ModexError("edit needs a terminal with you at it. In a script, give assumptions with exogen.")
    archive = session.archive
    model, before, last_result, _ = archive.state()
    names = [name for name, variable in model.inputs.items() if not variable.is_adjustment]
    units: Sequence[str] = ()
    if arguments.words:
        names = [find_name(model, arguments.take("a variable"), model.inputs, "assumption")]
        units = _take_units(model, before, arguments, names[0])
    arguments.finish()
    if not names:
        raise ModexError("This model has no assumptions to edit.")
    saved_run = (last_result, archive.result()) if last_result else None
    sheet = AssumptionSheet(model, before, names, saved_run, units)
    edited = sheet.scenario() if screen.edit(sheet) else before
    if edited == before:
        session.say("Nothing was changed.")
        return
    # Should the archive refuse the change, these lines are all that is left of the work.
    lines = list(assumption_lines(model, before, edited))
    for line in lines:
        session.say(line)
    archive.set_paths(f"{arguments.line}: {'; '.join(lines)}", sheet.changed_paths())
    session.say("Saved as one step, which undo takes back. simuler NAME keeps the result.")


COMMAND = Command(
    "edit",
    "Edit assumptions in a sheet, and watch the result",
    {
        "edit [VARIABLE [COUNTRIES]]": "countries down and periods across; by default all assumptions",
        "edit TARIFF [IMPORTERS EXPORTERS]": "by default the pairs in use, and those of the home country",
    },
    ["edit R", "edit"],
    _run,
    MACROS,
    details="Move with the arrows, Tab, Home, End and the page keys. Type a figure, or paste a block from a "
    "spreadsheet, with or without its countries and periods. Ctrl-R fills to the right, Delete restores a cell and "
    "Ctrl-Z takes back an entry. Ctrl-S saves, and Esc leaves without saving.",
    complete=lambda session, words: () if words else session.model.inputs,
)
