"""The details of a report, which stand folded away after its note."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from modex_cli.analysis.scenarios.comparison import (
    assumption_changes,
    coefficient_changes,
    common_periods,
    frame_table,
)
from modex_cli.analysis.scenarios.explanation import explain
from modex_cli.analysis.scenarios.paths import is_index, past_path
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.effect_tables import (
    breakdown_of,
    compare_table,
    effect_table,
    headline_first,
    market_effects,
    thinned,
)
from modex_cli.analysis.views.plotting import View, charts, scenarios_chart
from modex_cli.analysis.views.result_tables import stored_layouts, unit_tables
from modex_cli.analysis.views.scenario_tables import assumptions_table, coefficients_table
from modex_cli.archive.result import Result
from modex_cli.core.arrays import mean_yearly_growth
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import span
from modex_cli.files.page import Heading, Part
from modex_cli.models.declaration import Model
from modex_cli.models.exchange_rates import inputs_in_use
from modex_cli.models.lookup import all_variables, leading_results, series_title

_MOST_CHARTED = 6  # countries or goods; with more, those abroad get tables alone


def _key(model: Model, names: Iterable[str]) -> str:
    variables = all_variables(model)
    return " ".join(f"{name}: {variables[name].label.en}." for name in dict.fromkeys(names) if model.has_descriptions)


def _yearly_growth(result: Result, series: Key) -> float | None:
    """The geometric mean over the forecast, at a yearly rate."""
    if series not in result.growth or not (result.growth[series] > -100).all():
        return None
    return cell(mean_yearly_growth(result.growth[series], result.base.per_year))


def _key_figures(cases: Sequence[Case]) -> Table:
    model = cases[0].model
    scale = model.scale()
    columns = [Column("result", "")]
    rows: dict[Key, list[Cell]] = {each: [series_title(model, each)] for each in leading_results(model)}
    for case in cases:
        result = case.result()
        columns += [
            Column(
                f"{case.name} {scale.noun}", f"{scale.noun} in {result.scenario.horizon}", scale.decimals(1), case.title
            ),
            Column(f"{case.name} growth", "% a year", 2, case.title),
        ]
        for series, row in rows.items():
            level = cell(result.level_of(*series)[-1]) if series in result.growth else None
            row += [level, _yearly_growth(result, series)]
    bases = " or ".join(dict.fromkeys(str(case.model.base) for case in cases))
    note = f"The index has the base, {bases}, at 100. " * (not model.in_levels)
    note += "Growth is the average from the base to the horizon."
    if any(case.scenario.horizon.quarter != case.model.base.quarter for case in cases):
        note += " That is not a whole number of years, so any seasonal pattern affects it."
    return Table("Key figures", columns, list(rows.values()), [note])


def _by_unit(case: Case) -> Iterator[Table]:
    model, result = case.model, case.result()
    in_use = [*inputs_in_use(model, case.scenario.paths), *model.results.values()]
    variables = [each for each in in_use if len(each.units) > 1 and is_index(model, each.name)]
    rows = [
        [f"{unit.name.en} ({code})", *(_yearly_growth(result, (each.name, code)) for each in variables)]
        for code, unit in model.units.items()
    ]
    if rows := [row for row in rows if any(value is not None for value in row[1:])]:
        columns = [Column(model.unit_kind), *(Column(each.name, decimals=2) for each in variables)]
        key = _key(model, (each.name for each in variables))
        covered = span(result.base + 1, result.scenario.horizon)
        yield Table(f"Average growth by {model.unit_kind}, {covered}, per cent a year", columns, rows, [key])


def _comparison(first: Case, second: Case, units: Sequence[str]) -> Iterator[Part]:
    model = first.model
    yield Heading(f"Comparison: {second.title} against {first.title}")
    changes = [frame_table(first, second), assumption_changes(first, second), coefficient_changes(first, second)]
    yield from (table for table in changes if table.rows)
    if not common_periods(first, second):
        return
    effects = headline_first(model, effect_table(first, second, units if len(units) > 1 else ()))
    if not effects.rows:
        yield "The results that this report shows are the same, as far as they can be compared."
        return
    yield thinned(effects._replace(notes=[_key(model, (str(row[0]) for row in effects.rows)), *effects.notes]))
    if not any(tuple(row[:2]) == model.headline for row in effects.rows):
        return
    if (name := breakdown_of(model)) and (markets := list(market_effects(first, second))):
        yield thinned(compare_table([first, second], name, markets))
    yield scenarios_chart([first, second], model.headline, View(difference=True))
    try:
        table, chart = explain(first, second, model.headline, "variable")
    except ModexError as error:
        yield f"The difference cannot be split among its causes. {error}"
        return
    yield thinned(table._replace(title=f"Causes. {table.title}"))
    if sum(row[0] != "total" for row in table.rows) > 1:
        yield chart


def _with_longer_history(case: Case) -> Result:
    """As long as the charts', unless that would be forty rows of quarters."""
    result = case.result()
    if result.base.per_year > 1:
        return result
    return result._replace(history={key: past_path(case, key) for key in result.history})


def _scenario(case: Case, units: Sequence[str], language: str) -> Iterator[Part]:
    model = case.model
    yield Heading(f"Assumptions: {case.title}")
    assumed = assumptions_table(model, case.scenario)
    growing = [str(row[0]) for row in assumed.rows if is_index(model, str(row[0]))]
    keyed = assumed._replace(notes=[_key(model, growing), *assumed.notes])
    default = "follows the data" if model.is_own else "stays unchanged"
    yield keyed.of_scenario(case.title) if keyed.rows else f"No assumption has been given, so each {default}."
    changed = coefficients_table(model, case.scenario)
    yield changed.of_scenario(case.title) if changed.rows else f"{changed.title}."
    yield Heading(f"Results: {case.title}")
    result, names = _with_longer_history(case), [name for name in units if name not in model.units]
    for unit in (unit for unit in units if unit in model.units):
        is_charted = unit == model.home or len(units) <= _MOST_CHARTED
        charted = stored_layouts(model, result, unit) if is_charted else []
        if names and not model.has_units:
            charted = [[(name, unit) for name in names[:_MOST_CHARTED]]]
        tables = unit_tables(model, result, unit, language, names=() if model.has_units else names)
        for table, wanted in zip_longest(tables, charted):
            if wanted and list(wanted) != [model.headline]:  # which the summary has drawn
                yield from (chart for chart in charts([case], wanted, View()) if chart.extent() != (100, 100))
            yield table.of_scenario(case.title)
    yield from (table.of_scenario(case.title) for table in _by_unit(case))


def report_parts(cases: Sequence[Case], units: Sequence[str], language: str) -> Iterator[Part]:
    """`units` get their own tables and charts. Later cases are compared with the first."""
    cases = [case.solved() for case in cases]
    first, *others = cases
    overlapping = min(case.scenario.horizon for case in cases) >= max(case.model.base for case in cases)
    yield Heading("Summary")
    yield _key_figures(cases)
    for growth in (False, True) if overlapping else (True,):
        yield scenarios_chart(cases, first.model.headline, View(growth))
    for case in others:
        yield from _comparison(first, case, units)
    for case in cases:
        yield from _scenario(case, units, language)
    if notes := dict.fromkeys(note for case in cases for note in case.model.current_notes(case.result().notes)):
        yield Heading("Notes on the model")
        yield from notes
