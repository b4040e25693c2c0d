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
from modex_cli.analysis.views.result_tables import stored_layouts, unit_tables, units_and_variables
from modex_cli.analysis.views.scenario_tables import assumptions_table, coefficients_table
from modex_cli.archive.result import Result
from modex_cli.core.arrays import mean_yearly_growth
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.output import Cell, Chart, Column, Table, cell
from modex_cli.core.periods import span
from modex_cli.files.page import Heading, Part
from modex_cli.models.declaration import Model
from modex_cli.models.exchange_rates import inputs_in_use
from modex_cli.models.lookup import all_variables, leading_results, series_title

_MOST_CHARTED = 6  # countries or goods; with more, those abroad get tables alone


def _key(model: Model, names: Iterable[str]) -> str:
    """A note that spells out these variables. Empty if the model has no descriptions."""
    if not model.has_descriptions:
        return ""
    variables = all_variables(model)
    return " ".join(f"{name}: {variables[name].label.en}." for name in dict.fromkeys(names))


def _yearly_growth(result: Result, series: Key) -> float | None:
    """The geometric mean over the forecast, at a yearly rate."""
    if series not in result.growth or not (result.growth[series] > -100).all():
        return None
    return cell(mean_yearly_growth(result.growth[series], result.base.per_year))


def _key_figures(cases: Sequence[Case]) -> Table:
    model = cases[0].model
    scale = model.scale()
    columns = [Column("result", "")]
    rows: dict[Key, list[Cell]] = {series: [series_title(model, series)] for series in leading_results(model)}
    for case in cases:
        result = case.result()
        at_horizon = f"{scale.noun} in {result.scenario.horizon}"
        columns.append(Column(f"{case.name} {scale.noun}", at_horizon, scale.decimals(1), case.title))
        columns.append(Column(f"{case.name} growth", "% a year", 2, case.title))
        for series, row in rows.items():
            level = cell(result.level_of(*series)[-1]) if series in result.growth else None
            row += [level, _yearly_growth(result, series)]
    bases = " or ".join(dict.fromkeys(str(case.model.base) for case in cases))
    note = "" if model.in_levels else f"The index has the base, {bases}, at 100. "
    note += "Growth is the average from the base to the horizon."
    if any(case.scenario.horizon.quarter != case.model.base.quarter for case in cases):
        note += " That is not a whole number of years, so any seasonal pattern affects it."
    return Table("Key figures", columns, list(rows.values()), [note])


def _by_unit(case: Case) -> Iterator[Table]:
    """A table of average growth in each country or good, if any variable has that."""
    model = case.model
    result = case.result()
    in_use = [*inputs_in_use(model, case.scenario.paths), *model.results.values()]
    names = [variable.name for variable in in_use if len(variable.units) > 1 and is_index(model, variable.name)]
    rows: list[list[Cell]] = []
    for code, unit in model.units.items():
        rates = [_yearly_growth(result, (name, code)) for name in names]
        if any(rate is not None for rate in rates):
            rows.append([f"{unit.name.en} ({code})", *rates])
    if rows:
        columns = [Column(model.unit_kind), *(Column(name, decimals=2) for name in names)]
        covered = span(result.base + 1, result.scenario.horizon)
        title = f"Average growth by {model.unit_kind}, {covered}, per cent a year"
        yield Table(title, columns, rows, [_key(model, names)])


def _headline_effect(first: Case, second: Case) -> Iterator[Part]:
    """The effect on the headline result: by market, over time, and by cause."""
    model = first.model
    breakdown = breakdown_of(model)
    markets = list(market_effects(first, second))
    if breakdown and markets:
        yield thinned(compare_table([first, second], breakdown, markets))
    yield scenarios_chart([first, second], model.headline, View(difference=True))
    try:
        table, chart = explain(first, second, model.headline, "variable")
    except ModexError as error:
        yield f"The difference cannot be split among its causes. {error}"
        return
    yield thinned(table._replace(title=f"Causes. {table.title}"))
    causes = [row for row in table.rows if row[0] != "total"]
    if len(causes) > 1:
        yield chart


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
    key = _key(model, (str(row[0]) for row in effects.rows))
    yield thinned(effects._replace(notes=[key, *effects.notes]))
    if any(tuple(row[:2]) == model.headline for row in effects.rows):
        yield from _headline_effect(first, second)


def _with_longer_history(case: Case) -> Result:
    """A case's result with as much history as the charts have, unless that would be forty rows of quarters."""
    result = case.result()
    if result.base.per_year > 1:
        return result
    return result._replace(history={key: past_path(case, key) for key in result.history})


def _assumptions(case: Case) -> Iterator[Part]:
    model = case.model
    yield Heading(f"Assumptions: {case.title}")
    assumed = assumptions_table(model, case.scenario)
    if assumed.rows:
        growing = [str(row[0]) for row in assumed.rows if is_index(model, str(row[0]))]
        yield assumed._replace(notes=[_key(model, growing), *assumed.notes]).of_scenario(case.title)
    else:
        default = "follows the data" if model.is_own else "stays unchanged"
        yield f"No assumption has been given, so each {default}."
    changed = coefficients_table(model, case.scenario)
    yield changed.of_scenario(case.title) if changed.rows else f"{changed.title}."


def _charts_above_table(case: Case, wanted: Sequence[Key]) -> Iterator[Chart]:
    """Charts of a table's series, apart from indices that never move."""
    if list(wanted) == [case.model.headline]:  # the summary has drawn it
        return
    yield from (chart for chart in charts([case], wanted, View()) if chart.extent() != (100, 100))


def _results(case: Case, asked: Sequence[str], language: str) -> Iterator[Part]:
    """The tables of each unit that is asked for, each after its charts."""
    model = case.model
    yield Heading(f"Results: {case.title}")
    result = _with_longer_history(case)
    units, names = units_and_variables(model, asked)
    for unit in units:
        if names:
            charted = [[(name, unit) for name in names[:_MOST_CHARTED]]]
        elif unit == model.home or len(asked) <= _MOST_CHARTED:
            charted = stored_layouts(model, result, unit)
        else:
            charted = []
        for table, wanted in zip_longest(unit_tables(model, result, unit, language, names=names), charted):
            if wanted:
                yield from _charts_above_table(case, wanted)
            yield table.of_scenario(case.title)
    yield from (table.of_scenario(case.title) for table in _by_unit(case))


def report_parts(cases: Sequence[Case], units: Sequence[str], language: str) -> Iterator[Part]:
    """A summary, each later case against the first, and every case in full. `units` get tables and charts."""
    cases = [case.solved() for case in cases]
    first, *others = cases
    overlapping = min(case.scenario.horizon for case in cases) >= max(case.model.base for case in cases)
    yield Heading("Summary")
    yield _key_figures(cases)
    if overlapping:  # else some case has no index with the latest base at 100
        yield scenarios_chart(cases, first.model.headline, View())
    yield scenarios_chart(cases, first.model.headline, View(growth=True))
    for case in others:
        yield from _comparison(first, case, units)
    for case in cases:
        yield from _assumptions(case)
        yield from _results(case, units, language)
    if notes := dict.fromkeys(note for case in cases for note in case.model.current_notes(case.result().notes)):
        yield Heading("Notes on the model")
        yield from notes
