"""Assumptions to and from spreadsheets, in rates or in levels: the work of `exogen load` and `exogen template`."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.meaning import LEVEL
from modex_cli.core.notes import Note
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import Period, Window
from modex_cli.models.declaration import Model
from modex_cli.models.exchange_rates import inputs_in_use
from modex_cli.models.lookup import find_name
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import Arguments
from modex_cli.session.file_options import read_options
from modex_cli.session.level_files import load_levels
from modex_cli.session.session import Session
from modex_cli.session.status import say_what_is_missing


def _what_was_taken(model: Model, scenario: Scenario, spans: Mapping[Key, Window]) -> Iterator[str]:
    """A sentence for each variable and span of periods that a file gave."""
    by_span = grouped((unit, (name, *span)) for (name, unit), span in spans.items())
    for (name, first, last), units in by_span.items():
        end = scenario.horizon if last.per_year > 1 else Period.of(scenario.horizon.year)
        beyond = "; the last rate holds" if last < end else ""
        yield f"Took {name} for {name_units(units, model.inputs[name].units)}, {first}-{last}{beyond}."


def load_as_rates(session: Session, arguments: Arguments, path: Path, form: str) -> None:
    """Set growth rates from a file. `form` is LEVEL or GROWTH, if the user has said what it holds."""
    from modex_cli.analysis.scenarios.assumption_needs import LoadRequest
    from modex_cli.analysis.scenarios.loading import assumptions_from, other_results
    from modex_cli.files.reading import read_panel

    model = session.model
    options = read_options(arguments, [unit.iso3 for unit in model.units.values() if unit.iso3], session)
    for naming in options.names:
        naming.variable = find_name(model, naming.variable, model.inputs, "assumption")
    annual = arguments.flag("--annual")
    means = arguments.flag("--mean")
    request = LoadRequest(form == LEVEL, options.names, annual, arguments.groups(), means)
    panel = read_panel(path, options._replace(names=()))
    loaded = assumptions_from(model, session.scenario, panel, request)
    scenario = session.archive.set_paths(arguments.line, loaded.paths)

    for sentence in _what_was_taken(model, scenario, loaded.spans):
        session.say(sentence)
    notes = list(loaded.notes)
    if not options.names and (differing := other_results(model, scenario, panel)):
        remark = (
            f"This archive gives other results than the file's for {listing(differing, 4)}. Unless you edited the "
            "file, compare coefficients, vintages and the assumptions that it lacks: an export holds none of these."
        )
        notes.append(Note(remark))
    session.tell(notes)
    say_what_is_missing(session, scenario)


def load_as_levels(session: Session, arguments: Arguments, path: Path, form: str) -> None:
    """Set levels from a file. `form` is LEVEL or GROWTH, if the user has said what it holds."""
    if arguments.flag("--annual") or arguments.flag("--mean"):
        raise ModexError("This model is in levels, so the file must hold levels for each of its periods.")
    load_levels(session, arguments, path, form=form)


def _template_keys(model: Model, scenario: Scenario, usual_kind: str) -> Iterator[Key]:
    """A template's rows: every unit of the inputs that are required or of the usual kind, and what else is given."""
    for variable in inputs_in_use(model, scenario.paths):
        is_usual = variable.required or variable.kind == usual_kind
        units = variable.units if is_usual else scenario.paths.get(variable.name, ())
        for unit in units:
            yield variable.name, unit


def _cells(path: Sequence[float] | None, count: int) -> list[Cell]:
    return list(map(cell, extended(path, count))) if path else [None] * count


def write_rates_template(session: Session, arguments: Arguments, word: str) -> None:
    """Write the file `word`, with a row for each assumption and unit, and the rates given so far."""
    model = session.model
    scenario = session.scenario
    periods = (model.base + 1).through(scenario.horizon)
    keys = list(_template_keys(model, scenario, "growth"))
    rows = [[name, unit, *_cells(scenario.path(name, unit), len(periods))] for name, unit in keys]
    columns = [Column(str(heading)) for heading in ("variable", model.unit_kind, *periods)]
    names = dict.fromkeys(name for name, _ in keys)
    notes = [f"{name}: {model.inputs[name].label.en}" for name in names]
    session.write(word, [Table("Growth in per cent", columns, rows, notes, stubs=2)], arguments.line)
    session.say("Fill in growth in per cent. A row's last figure holds to the horizon; empty rows are skipped.")


def write_levels_template(session: Session, arguments: Arguments, word: str) -> None:
    """Write the file `word`, with a row for each assumption, and its levels as given or else as in the data."""
    model = session.model
    scenario = session.scenario
    periods = (model.base + 1).through(scenario.horizon)
    rows = []
    for name, unit in _template_keys(model, scenario, "level"):
        path = scenario.path(name, unit) or model.inputs[name].default
        rows.append([name, *_cells(path, len(periods))])
    columns = [Column(str(heading)) for heading in ("variable", *periods)]
    session.write(word, [Table("Levels", columns, rows)], arguments.line)
    session.say("Fill in levels. An empty cell leaves its period as it is.")
