"""Scenarios as one workbook, with their effects first. The first case is the baseline, and all are solved."""

from collections.abc import Iterator, Sequence

from modex_cli.analysis.scenarios.comparison import common_periods
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.caveats import caveats, sources
from modex_cli.analysis.views.change_words import baseline_in_words, changes_in_words
from modex_cli.analysis.views.effect_tables import compare_table, effect_measure, scenario_effect
from modex_cli.analysis.views.provenance import provenance_table
from modex_cli.analysis.views.result_tables import export_table, unit_tables, units_and_variables
from modex_cli.analysis.views.scenario_tables import assumptions_table, coefficients_table
from modex_cli.core.output import DATA_SHEET, Cell, Column, Table, cell, period_columns
from modex_cli.models.lookup import leading_results


def _leading_effects(baseline: Case, scenarios: Sequence[Case]) -> Iterator[Table]:
    """A table for the headline, and one for each other result in the home country's tables."""
    model = baseline.model
    for name, unit in leading_results(model):
        having = [case for case in scenarios if (name, unit) in case.result().growth]
        if having and (name, unit) in baseline.result().growth:
            yield compare_table([baseline, *having], name, [unit])._replace(sheet="Effects")


def _all_effects(baseline: Case, scenarios: Sequence[Case]) -> Table:
    model = baseline.model
    periods = baseline.periods
    rows: list[list[Cell]] = []
    for case in scenarios:
        shared = [key for key in baseline.result().growth if key[0] in model.results and key in case.result().growth]
        for name, unit in shared:
            effect = scenario_effect(baseline, case, (name, unit)).over(periods[0], periods[-1])
            rows.append([case.title, name, model.results[name].label.en, unit, *map(cell, effect.tolist())])
    stubs = [
        Column("scenario"),
        Column("variable"),
        Column("meaning", shown=model.has_descriptions),
        Column(model.unit_kind),
    ]
    columns = [*stubs, *period_columns(periods, model.scale().decimals(2))]
    title = f"Every result: effect against {baseline.title}, {effect_measure(model)}"
    return Table(title, columns, rows, stubs=len(stubs), sheet="All effects")


def _scenario_sheet(case: Case, number: int, units: Sequence[str], language: str) -> Iterator[Table]:
    sheet = f"{number} {case.title}"  # the number keeps a scenario called Effects or data off those sheets
    known_units, names = units_and_variables(case.model, units)
    for unit in known_units:
        printed = unit_tables(case.model, case.result(), unit, language, names=names)
        # Their note is about dots for missing history, where a sheet has empty cells.
        yield from (table.of_scenario(case.title)._replace(sheet=sheet, notes=()) for table in printed)


def _descriptions(cases: Sequence[Case]) -> Table:
    baseline, *others = cases
    rows = [[baseline.title, sentence] for sentence in baseline_in_words(baseline)]
    rows += [[case.title, sentence] for case in others for sentence in changes_in_words(baseline, case)]
    return Table("What the scenarios assume", [Column("scenario"), Column("assumption")], rows, sheet="Scenarios")


def _data(cases: Sequence[Case]) -> Table:
    """What `export` writes for each case, after a column with its name."""
    exported = [(case, export_table(case.model, case.result(), history=False)) for case in cases]
    rows = [[case.name, *row] for case, table in exported for row in table.rows]
    return Table("", [Column("scenario"), *exported[0][1].columns], rows, stubs=1, sheet=DATA_SHEET)


def report_sheets(cases: Sequence[Case], units: Sequence[str], language: str) -> Iterator[Table]:
    """The tables of a report's workbook, each with its sheet. `units` get those of `utskrift` for each scenario."""
    baseline, *others = cases
    if scenarios := [case for case in others if common_periods(baseline, case)]:
        yield from _leading_effects(baseline, scenarios)
        yield _all_effects(baseline, scenarios)
    yield _descriptions(cases)
    for number, case in enumerate(cases, 1):
        yield from _scenario_sheet(case, number, units, language)
    for case in cases:
        yield assumptions_table(case.model, case.scenario).of_scenario(case.title)._replace(sheet="Assumptions")
    for case in cases:
        yield coefficients_table(case.model, case.scenario).of_scenario(case.title)._replace(sheet="Coefficients")
    yield Table("How far to trust it", [], [], caveats(cases), sheet="About")
    yield Table("Sources", [], [], sources(cases), sheet="About")
    yield provenance_table(cases)._replace(sheet="About")
    yield _data(cases)
