"""Effects as tables and sentences, for diff, compare and reports."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.comparison import common_periods
from modex_cli.analysis.scenarios.effects import Effect, effect_on, effects
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.core.data import Series, joint_window
from modex_cli.core.errors import ModexError, in_prose
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import significant
from modex_cli.core.output import Cell, Chart, Column, Line, Table, cell, period_columns
from modex_cli.core.periods import Period
from modex_cli.core.words import without_remark
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import all_variables, label, series_name, series_title

_MOST_ROWS = 20
_LARGEST_OTHERS = 3
_SELECTED_PERIODS = 8
_VISIBLE_SPREAD = 0.05  # per cent


def effect_measure(model: Model, percent: bool = False) -> str:
    """What effects are measured in, for a title. `percent` asks a model in levels for per cent too."""
    return "difference in level" if model.in_levels and not percent else "per cent of the level"


def _screenful(model: Model, found: Mapping[Key, Effect]) -> tuple[list[Key], list[str]]:
    """The series to show when the user names none, and a note on those left out."""
    keys = [key for key in found if not model.results[key[0]].breaks_down]
    if len(keys) <= _MOST_ROWS:
        return keys, []
    if model.has_units:
        leading = [key for key in keys if key[1] == model.home]
    else:
        leading = [key for key in model.tables(model.home)[0] if key in found]
    others = sorted((key for key in keys if key not in leading), key=lambda key: -found[key].size)
    note = f"After {model.home or 'the usual ones'} come the three largest of {len(others)} others."
    return leading + others[:_LARGEST_OTHERS], [f"{note} --for all shows every one."]


def effect_table(first: Case, second: Case, chosen: Collection[str] = (), percent: bool = False) -> Table:
    """By how much the second's levels exceed the first's, for `chosen` units or variables, else a screenful at most.

    It is in per cent, unless the model is in levels and `percent` is not asked for.
    """
    model = first.model
    found = dict(effects(first, second, percent=percent))
    notes: list[str] = []
    if chosen:
        shown = [(name, unit) for name, unit in found if (unit if model.has_units else name) in chosen]
    else:
        shown, notes = _screenful(model, found)
    columns = [Column("variable"), Column(model.unit_kind)]
    columns += period_columns(common_periods(first, second), 3 if percent else model.scale().decimals(3))
    rows = [[*key, *map(cell, found[key].values.tolist())] for key in shown]
    title = f"Effect on results: {second.title} against {first.title}, {effect_measure(model, percent)}"
    return Table(title, columns, rows, notes, stubs=2)


def headline_first(model: Model, table: Table) -> Table:
    """A table whose rows open with a variable and a unit, with the headline result on top."""
    return table._replace(rows=sorted(table.rows, key=lambda row: tuple(row[:2]) != model.headline))


def _with_periods(table: Table, steps: Sequence[int], note: str) -> Table:
    kept = [*range(table.stubs), *(table.stubs + step for step in steps)]
    return table._replace(
        columns=[table.columns[position] for position in kept],
        rows=[[row[position] for position in kept] for row in table.rows],
        notes=[*table.notes, note],
    )


def thinned(table: Table, most: int = 12) -> Table:
    """A table with periods across. If they are more than `most`: the first three, then evenly spaced to the last."""
    count = len(table.columns) - table.stubs
    if count <= most:
        return table
    stride = math.ceil((count - 3) / (min(most, _SELECTED_PERIODS) - 3))
    steps = sorted({0, 1, 2, *range(count - 1, 2, -stride)})
    return _with_periods(table, steps, f"{len(steps)} of the {count} periods are shown.")


def from_first_effect(table: Table) -> Table:
    """A table of effects with periods across, less the periods before anything happens."""
    count = len(table.columns) - table.stubs
    first = next((step for step in range(count) if any(row[table.stubs + step] for row in table.rows)), 0)
    if first == 0:
        return table
    period = table.columns[table.stubs + first].key
    return _with_periods(table, range(first, count), f"There is no effect before {period}.")


def _row_name(model: Model, name: str, units: str) -> str:
    variable = all_variables(model).get(name)
    if variable and units in variable.units and "/" not in units:
        return series_title(model, (name, units)) if units == model.home else series_name(model, (name, units))
    if variable:
        meaning = without_remark(variable.label.en)
    else:
        meaning = without_remark(model.coefficients[name].meaning) if name in model.coefficients else name
    place = f", {model.units[units].name.en}" if units in model.units else ""
    return f"{meaning} ({label(name, units)}){place}"


def with_names(model: Model, table: Table) -> Table:
    """A table whose rows open with a variable or coefficient and its units, with their names for people."""
    if not model.has_descriptions:
        return table
    return table._replace(row_names=[_row_name(model, str(row[0]), str(row[1])) for row in table.rows])


def scenario_effect(baseline: Case, scenario: Case, series: Key, percent: bool = False) -> Series:
    """The effect on one series, over the periods that both forecast."""
    periods = common_periods(baseline, scenario)
    if not periods:
        raise ModexError(f"{baseline.name} and {scenario.name} have no forecast in common.")
    old, new = baseline.result(), scenario.result()
    for case, result in ((baseline, old), (scenario, new)):
        if series not in result.growth:
            raise ModexError(
                f"{case.name} has no {label(*series)}. If its model has gained that since, simulate it again: "
                f"simuler {case.dataset} from {case.dataset}"
            )
    effect = effect_on(series, old, new, periods, percent=percent)
    return Series(periods[0], np.zeros(len(periods)) if effect.is_negligible else effect.values)


class _Row(NamedTuple):
    case: Case
    unit: str
    effect: Series


def _row_heading(model: Model, row: _Row, *, by_unit: bool, by_scenario: bool) -> str:
    """The scenario, the place, or both."""
    if not by_unit:
        return row.case.title
    place = f"{model.units[row.unit].name.en} ({row.unit})" if row.unit in model.units else row.unit
    return f"{row.case.title}: {place}" if by_scenario else place


def _notes_on_bases(baseline: Case, scenarios: Sequence[Case]) -> Iterator[str]:
    """An index counts from its base, so the effect of a scenario with another base needs a word."""
    if baseline.model.in_levels:
        return
    for case in scenarios:
        if case.model.base != baseline.model.base:
            start = max(case.model.base, baseline.model.base)
            yield f"{case.title} has the base {case.model.base}, so its effect counts growth from {start} alone."


def compare_table(cases: Sequence[Case], name: str, units: Sequence[str], percent: bool = False) -> Table:
    """The effect on one result, with a row for each unit of each case but the first, which is the baseline."""
    baseline, *scenarios = cases
    model = baseline.model
    found = [
        _Row(case, unit, scenario_effect(baseline, case, (name, unit), percent))
        for case, unit in product(scenarios, units)
    ]
    first, last = joint_window([row.effect for row in found])
    rows: list[list[Cell]] = [[row.case.name, row.unit, *map(cell, row.effect.over(first, last))] for row in found]

    by_unit = len(units) > 1
    by_scenario = len(scenarios) > 1 or not by_unit  # else the title names the one scenario
    headings = [_row_heading(model, row, by_unit=by_unit, by_scenario=by_scenario) for row in found]
    subject = series_title(model, (name, "")) if by_unit else series_name(model, (name, units[0]))
    compared = "effect" if by_scenario else scenarios[0].title
    title = f"{subject}: {compared} against {baseline.title}, {effect_measure(model, percent)}"

    figures = np.concatenate([row.effect.values for row in found])
    columns = [Column("scenario", None if by_scenario else model.unit_kind), Column(model.unit_kind)]
    columns += period_columns(first.through(last), 2 if percent else model.scale().decimals(2, figures))
    return Table(title, columns, rows, list(_notes_on_bases(baseline, scenarios)), stubs=2, row_names=headings)


def compare_chart(table: Table, pens: Sequence[int] = ()) -> Chart:
    """A `compare_table` as lines. `pens` gives each row its colour."""
    title, _, measure = table.title.rpartition(", ")
    lines = []
    for name, row, pen in zip(table.row_names, table.rows, pens or range(len(table.rows)), strict=True):
        values = [value if isinstance(value, float) else None for value in row[table.stubs :]]
        lines.append(Line(name, values, pen=pen))
    return Chart(title, [column.key for column in table.columns[table.stubs :]], lines, measure, repeats_table=True)


def _two_digits(value: float) -> str:
    """A per cent for a sentence: whole if it is large, and otherwise with two significant digits."""
    return f"{value:z,.0f}" if abs(value) >= 99.5 else f"{value:z#.2g}".removesuffix(".")


def higher_or_lower(model: Model, effect: float) -> str:
    """Such as `0.92 % lower`, or in a model in levels `12.5 higher`."""
    if abs(effect) < 1e-9:
        return "the same"
    size = significant(abs(effect), 4) if model.in_levels else f"{_two_digits(abs(effect))} %"
    return f"{size} {'higher' if effect > 0 else 'lower'}"


def peak(effect: Series) -> Period | None:
    """When the effect is largest, if it has shrunk by a third or more by the end."""
    step = int(np.abs(effect.values).argmax())
    return effect.start + step if abs(effect.values[step]) > 1.5 * abs(effect.values[-1]) else None


def headline_sentence(first: Case, second: Case) -> str:
    """The effect on the headline result at the horizon, and at its largest if that is earlier."""
    model = first.model
    effect = scenario_effect(first, second, model.headline)
    name = series_title(model, model.headline)
    at_end = higher_or_lower(model, effect.values[-1])
    than = "than" if effect.values[-1] else "as"
    sentence = f"{name} in {effect.end} is {at_end} in {second.title} {than} in {first.title}."
    if period := peak(effect):
        sentence += f" In {period} it is {higher_or_lower(model, effect.at(period))}."
    return sentence


def breakdown_of(model: Model) -> str | None:
    """The result that splits the headline by market, if there is one."""
    return next((name for name, variable in model.results.items() if variable.breaks_down == model.headline[0]), None)


def market_effects(baseline: Case, scenario: Case) -> dict[str, float]:
    """The effect on exports to each market in the last period. Empty unless both results have them."""
    name = breakdown_of(baseline.model)
    periods = common_periods(baseline, scenario)
    if name is None or not periods:
        return {}
    old, new = baseline.result(), scenario.result()
    markets = [(name, unit) for unit in baseline.model.results[name].units]
    shared = [key for key in markets if key in old.growth and key in new.growth]
    return {key[1]: float(effect_on(key, old, new, periods).values[-1]) for key in shared}


def market_spread(by_market: Mapping[str, float]) -> float:
    """How far the highest effect by market is from the lowest."""
    return max(by_market.values(), default=0) - min(by_market.values(), default=0)


def is_uneven(by_market: Mapping[str, float]) -> bool:
    """Whether effects by market differ enough to be worth showing."""
    return market_spread(by_market) >= _VISIBLE_SPREAD


def market_sentence(baseline: Case, scenario: Case, subject: str = "By market, exports") -> str:
    """The markets with the lowest and the highest effect in the last period; empty if all are much alike."""
    model = baseline.model
    by_market = market_effects(baseline, scenario)
    if not is_uneven(by_market):
        return ""
    ends = []
    for effect in (min(by_market.values()), max(by_market.values())):
        alike = [unit for unit, other in by_market.items() if _two_digits(other) == _two_digits(effect)]
        places = in_prose(model.units[unit].name.en for unit in alike) if len(alike) < 3 else f"{len(alike)} markets"
        ends.append(f"{higher_or_lower(model, effect)} ({places})")
    return f"{subject} run from {ends[0]} to {ends[1]}."
