"""Assumptions to and from spreadsheets: `exogen load` and `exogen template`."""

from modex_cli.archive.scenario import describe_missing, extended, missing_assumptions
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.meaning import GROWTH, LEVEL
from modex_cli.core.notes import Note
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import Period
from modex_cli.files.writing import check_suffix
from modex_cli.models.exchange_rates import inputs_in_use
from modex_cli.models.lookup import find_name
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options
from modex_cli.session.level_paths import load_levels
from modex_cli.session.session import Session


def _load(session: Session, arguments: Arguments) -> None:
    from modex_cli.analysis.scenarios.assumption_needs import LoadRequest
    from modex_cli.analysis.scenarios.loading import assumptions_from, other_results
    from modex_cli.files.reading import read_panel

    model = session.model
    path = session.input_path(arguments.take("a file"))
    arguments.take_if("as")
    form = arguments.take_if("levels", "growth")
    if form == "growth" and arguments.flag("--levels"):
        raise ModexError("Choose one of growth and --levels.")
    levels = form == "levels" or arguments.flag("--levels")
    arguments.finish()
    if model.in_levels:
        if arguments.flag("--annual") or arguments.flag("--mean"):
            raise ModexError("This model is in levels, so the file must hold levels for each of its periods.")
        stated_form = ""
        if levels:
            stated_form = LEVEL
        elif form == "growth":
            stated_form = GROWTH
        load_levels(session, arguments, path, form=stated_form)
        return
    annual, means = arguments.flag("--annual"), arguments.flag("--mean")
    options = read_options(arguments, [unit.iso3 for unit in model.units.values() if unit.iso3], session)
    for naming in options.names:
        naming.variable = find_name(model, naming.variable, model.inputs, "assumption")
    request = LoadRequest(levels, options.names, annual, arguments.groups(), means)
    panel = read_panel(path, options._replace(names=()))
    loaded = assumptions_from(model, session.scenario, panel, request)
    scenario = session.archive.set_paths(arguments.line, loaded.paths)
    spans = grouped((unit, (name, *span)) for (name, unit), span in loaded.spans.items())
    for (name, first, last), units in spans.items():
        end = scenario.horizon if last.per_year > 1 else Period.of(scenario.horizon.year)
        named = name_units(units, model.inputs[name].units)
        session.say(f"Took {name} for {named}, {first}-{last}{'; the last rate holds' * (last < end)}.")
    notes = list(loaded.notes)
    if not options.names and (differing := other_results(model, scenario, panel)):
        remark = (
            f"This archive gives other results than the file's for {listing(differing, 4)}. Unless you edited the "
            "file, compare coefficients, vintages and the assumptions that it lacks: an export holds none of these."
        )
        notes.append(Note(remark))
    session.tell(notes)
    if missing := missing_assumptions(model, scenario):
        session.say(f"Still missing: {describe_missing(missing)}.")


def _template(session: Session, arguments: Arguments) -> None:
    word = arguments.take("a file to write")
    arguments.finish()
    path = session.output_path(word)
    check_suffix(path, (".csv", ".xlsx"))
    if path.exists():
        raise ModexError(f"{path} exists, and may be filled in. Choose another name, or delete it first.")
    model, scenario = session.model, session.scenario
    periods = (model.base + 1).through(scenario.horizon)
    rows: list[list[Cell]] = []
    for variable in inputs_in_use(model, scenario.paths):
        name = variable.name
        is_usual = variable.required or variable.kind == ("level" if model.in_levels else "growth")
        for unit in variable.units if is_usual else scenario.paths.get(name, ()):
            given = scenario.path(name, unit) or (variable.default if model.is_own else None)
            rows.append([name, unit, *(map(cell, extended(given, len(periods))) if given else [None] * len(periods))])
    columns = [Column(str(key)) for key in ("variable", model.unit_kind, *periods)]
    if not model.has_units:
        session.write(
            word, [Table("Levels", [columns[0], *columns[2:]], [[row[0], *row[2:]] for row in rows])], arguments.line
        )
        session.say("Fill in levels. An empty cell leaves its period as it is.")
        return
    notes = [f"{name}: {model.inputs[name].label.en}" for name in dict.fromkeys(str(row[0]) for row in rows)]
    session.write(word, [Table("Growth in per cent", columns, rows, notes, stubs=2)], arguments.line)
    session.say("Fill in growth in per cent. A row's last figure holds to the horizon; empty rows are skipped.")


LOAD = Command(
    "load",
    "Read assumptions from a spreadsheet",
    {"exogen load FILE": "growth in per cent from a table, a publisher's forecasts or modex's own export"},
    ["exogen load assumptions.csv", "exogen load gdp.xlsx --levels --variable R"],
    _load,
    options={
        "--levels": "the file holds levels, from the base period on",
        "--annual": "quarterly models: yearly levels, or growth from fourth quarter to fourth quarter",
        "--mean": "quarterly models: growth in the yearly mean, as official forecasts give it",
        **FILE_OPTIONS,
    },
    details="It says what it took and skipped, and refuses a misspelt label. A load that fails changes nothing.",
    complete=lambda session, words: [FILES],
)
TEMPLATE = Command(
    "template",
    "Write a spreadsheet to fill in",
    {"exogen template FILE": "a .csv or .xlsx with a row for each assumption, and the rates given so far"},
    ["exogen template assumptions.csv"],
    _template,
    complete=lambda session, words: [FILES],
)
