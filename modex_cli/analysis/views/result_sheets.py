"""A result as the sheets of a workbook."""

from collections.abc import Iterator, Sequence

from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.provenance import provenance_table
from modex_cli.analysis.views.result_tables import export_table, unit_tables
from modex_cli.analysis.views.scenario_tables import assumptions_table, coefficients_table
from modex_cli.archive.result import Result
from modex_cli.core.output import DATA_SHEET, Cell, Column, Table, cell, period_columns
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import all_variables

_INDEX_SHEET = ("Index", "Every result and assumption as an index, with the base period at 100.")
_LEVEL_SHEET = ("Level", "Every variable, in its own unit.")
_OTHER_SHEETS = {
    "Growth": "The same as growth from the period before, in per cent.",
    "Assumptions": "What was assumed, with equal paths on one row.",
    "Coefficients": "The coefficients that were changed.",
    DATA_SHEET: "A row for each series and period, for pivot tables and for exogen load.",
}
_TYPED = "On the data sheet, tariffs and other inputs that have no index stand in both columns, as they were typed."


def _wide_tables(model: Model, result: Result, language: str, history: bool) -> Iterator[Table]:
    """A table of levels and one of growth, with series down and periods across."""
    variables = all_variables(model)
    scale = model.scale(model.headline[0], result.base)
    past = max((len(known.level) for known in result.history.values()), default=1) if history else 1
    periods = (result.base + 1 - past).through(result.scenario.horizon)
    stubs = [Column("variable"), Column("meaning"), Column(model.unit_kind), Column("name")]
    level_rows: list[Sequence[Cell]] = []
    growth_rows: list[Sequence[Cell]] = []
    skipped = 0 if history else 1  # the base period's growth is history
    for name, unit in result.growth:
        meaning = variables[name].label.within(language) if name in variables else ""
        place = model.units[unit].name.within(language) if unit in model.units else ""
        levels, rates = result.with_history(name, unit, past)
        level_rows.append([name, meaning, unit, place, *map(cell, levels.tolist())])
        growth_rows.append([name, meaning, unit, place, *map(cell, rates[skipped:].tolist())])
    columns = [*stubs, *period_columns(periods, scale.decimals(1))]
    yield Table(scale.heading, columns, level_rows, stubs=len(stubs), sheet=scale.noun.title())
    columns = [*stubs, *period_columns(periods[skipped:], 2)]
    title = f"Growth from the {result.base.noun} before, per cent"
    yield Table(title, columns, growth_rows, stubs=len(stubs), sheet="Growth")


def _home_tables(model: Model, result: Result, language: str, sheet: str) -> list[Table]:
    """What `utskrift` prints for the home country."""
    printed = [table._replace(sheet=sheet) for table in unit_tables(model, result, model.home, language)]
    usual = len(model.tables(model.home))
    # The usual tables have a note about dots for missing history, where a sheet has empty cells.
    return [table._replace(notes=()) for table in printed[:usual]] + printed[usual:]


def _guide(model: Model, home_sheet: str) -> Table:
    rows = [
        (home_sheet, "The tables that utskrift prints, with history where it is known."),
        _LEVEL_SHEET if model.in_levels else _INDEX_SHEET,
        *_OTHER_SHEETS.items(),
    ]
    notes = [] if model.in_levels else [_TYPED]
    return Table("The sheets", [Column("sheet"), Column("content")], [list(row) for row in rows], notes, sheet="About")


def result_sheets(case: Case, language: str, *, history: bool) -> list[Table]:
    """The tables of a result's workbook, each with its sheet. `history` adds the periods up to the base."""
    model = case.model
    result = case.result()
    home_sheet = model.units[model.home].name.within(language)
    of_the_scenario = [
        *_home_tables(model, result, language, home_sheet),
        *_wide_tables(model, result, language, history),
        assumptions_table(model, case.scenario)._replace(sheet="Assumptions"),
        coefficients_table(model, case.scenario)._replace(sheet="Coefficients"),
    ]
    tables = [table.of_scenario(case.title) for table in of_the_scenario]
    tables += [provenance_table([case])._replace(sheet="About"), _guide(model, home_sheet)]
    if result.notes:
        tables.append(Table("Notes on the model", [], [], model.current_notes(result.notes), sheet="About"))
    tables.append(export_table(model, result, history=history)._replace(sheet=DATA_SHEET))
    return tables
