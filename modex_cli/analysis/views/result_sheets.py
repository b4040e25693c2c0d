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

_GUIDE = {
    "Index": "Every result and assumption as an index, with the base period at 100.",
    "Growth": "The same as growth from the period before, in per cent.",
    "Assumptions": "What was assumed, with equal paths on one row.",
    "Coefficients": "The coefficients that were changed.",
    DATA_SHEET: "A row for each series and period, for pivot tables and for exogen load.",
}
_TYPED = "On the data sheet, tariffs and other inputs that have no index stand in both columns, as they were typed."


def _wide_tables(model: Model, result: Result, language: str, history: bool) -> Iterator[Table]:
    """Series down and periods across."""
    variables, scale = all_variables(model), model.scale(model.headline[0], result.base)
    past = max((len(each.level) for each in result.history.values()), default=1) if history else 1
    periods = (result.base + 1 - past).through(result.scenario.horizon)
    stubs = [Column("variable"), Column("meaning"), Column(model.unit_kind), Column("name")]
    index: list[Sequence[Cell]] = []
    growth: list[Sequence[Cell]] = []
    skipped = 0 if history else 1  # the base period's growth is history
    for name, unit in result.growth:
        meaning = variables[name].label.within(language) if name in variables else ""
        labels = [name, meaning, unit, model.units[unit].name.within(language) if unit in model.units else ""]
        levels, rates = result.with_history(name, unit, past)
        index.append([*labels, *map(cell, levels.tolist())])
        growth.append([*labels, *map(cell, rates[skipped:].tolist())])
    for sheet, title, rows, shown, decimals in (
        (scale.noun.title(), scale.heading, index, periods, scale.decimals(1)),
        ("Growth", f"Growth from the {result.base.noun} before, per cent", growth, periods[skipped:], 2),
    ):
        columns = [*stubs, *period_columns(shown, decimals)]
        yield Table(title, columns, rows, stubs=len(stubs), sheet=sheet)


def result_sheets(case: Case, language: str, *, history: bool) -> list[Table]:
    model, result = case.model, case.result()
    home = model.units[model.home].name.within(language)
    printed, standard = unit_tables(model, result, model.home, language), len(model.tables(model.home))
    guide = [[home, "The tables that utskrift prints, with history where it is known."], *map(list, _GUIDE.items())]
    if model.in_levels:
        guide[1] = ["Level", "Every variable, in its own unit."]
    about_the_result = [
        # Their note is about dots for missing history, where a sheet has empty cells.
        *(table._replace(sheet=home, notes=()) for table in printed[:standard]),
        *(table._replace(sheet=home) for table in printed[standard:]),
        *_wide_tables(model, result, language, history),
        assumptions_table(model, case.scenario)._replace(sheet="Assumptions"),
        coefficients_table(model, case.scenario)._replace(sheet="Coefficients"),
    ]
    return [
        *(table.of_scenario(case.title) for table in about_the_result),
        provenance_table([case])._replace(sheet="About"),
        Table(
            "The sheets",
            [Column("sheet"), Column("content")],
            guide,
            [] if model.in_levels else [_TYPED],
            sheet="About",
        ),
        *(
            [Table("Notes on the model", [], [], model.current_notes(result.notes), sheet="About")]
            if result.notes
            else []
        ),
        export_table(model, result, history=history)._replace(sheet=DATA_SHEET),
    ]
