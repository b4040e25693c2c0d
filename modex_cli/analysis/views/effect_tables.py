"""Effects as tables and sentences, for diff, compare and reports."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.comparison import common_periods
from modex_cli.analysis.scenarios.effects import Effect, effect_on, effects
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, in_prose
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import significant
from modex_cli.core.output import Cell, Chart, Column, Line, Table, cell, common_decimals, period_columns
from modex_cli.core.periods import Period
from modex_cli.core.words import without_remark
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import all_variables, label, series_name, series_title

_MOST_ROWS, _LARGEST_OTHERS, _SELECTED_PERIODS = 20, 3, 8
_VISIBLE_SPREAD = 0.05  # per cent


def effect_measure(model: Model, percent: bool = False) -> str:
    return "difference in level" if model.in_levels and not percent else "per cent of the level"


def _screenful(model: Model, found: Mapping[Key, Effect]) -> tuple[list[Key], list[str]]:
    """The series to show when the user names none, and a note on those left out."""
    keys = [key for key in found if not model.results[key[0]].breaks_down]
    if len(keys) <= _MOST_ROWS:
        return keys, []
    if not model.has_units:
        leading = [key for key in model.tables(model.home)[0] if key in found]
    else:
        leading = [key for key in keys if key[1] == model.home]
    others = sorted((key for key in keys if key not in leading), key=lambda key: -found[key].size)
    note = f"After {model.home or 'the usual ones'} come the three largest of {len(others)} others."
    return leading + others[:_LARGEST_OTHERS], [f"{note} --for all shows every one."]


def effect_table(first: Case, second: Case, chosen: Collection[str] = (), percent: bool = False) -> Table:
    """By how much the second's levels exceed the first's, for `chosen` units or variables, else a screenful at most.

    It is in per cent, unless the model is in levels and `percent` is not asked for.
    """
    model, found = first.model, dict(effects(first, second, percent=percent))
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
    return _with_periods(
        table, range(first, count), f"There is no effect before {table.columns[table.stubs + first].key}."
    )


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
    if not (periods := common_periods(baseline, scenario)):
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


def compare_table(cases: Sequence[Case], name: str, units: Sequence[str], percent: bool = False) -> Table:
    """A row for each unit of each case but the first, which is the baseline."""
    baseline, *scenarios = cases
    model = baseline.model
    found = [
        _Row(case, unit, scenario_effect(baseline, case, (name, unit), percent)) for case in scenarios for unit in units
    ]
    first = min(row.effect.start for row in found)
    last = max(row.effect.end for row in found)
    rows: list[list[Cell]] = [[row.case.name, row.unit, *map(cell, row.effect.over(first, last))] for row in found]

    by_unit = len(units) > 1
    by_scenario = len(scenarios) > 1 or not by_unit  # else the title names the one scenario
    headings = [_row_heading(model, row, by_unit=by_unit, by_scenario=by_scenario) for row in found]
    subject = series_title(model, (name, "")) if by_unit else series_name(model, (name, units[0]))
    compared = "effect" if by_scenario else scenarios[0].title
    title = f"{subject}: {compared} against {baseline.title}, {effect_measure(model, percent)}"

    figures = (value for row in found for value in row.effect.values.tolist())
    decimals = common_decimals(figures) if model.in_levels and not percent else 2
    columns = [Column("scenario", None if by_scenario else model.unit_kind), Column(model.unit_kind)]
    columns += period_columns(first.through(last), decimals)
    notes = [
        f"{case.title} has the base {case.model.base}, so its effect counts growth from {effect.start - 1} alone."
        for case, unit, effect in found
        if unit == units[0] and case.model.base != model.base and not model.in_levels
    ]
    return Table(title, columns, rows, notes, stubs=2, row_names=headings)


def compare_chart(table: Table, pens: Sequence[int] = ()) -> Chart:
    """A `compare_table` as lines. `pens` gives each row its colour."""
    title, _, measure = table.title.rpartition(", ")
    lines = [
        Line(name, [value if isinstance(value, float) else None for value in row[table.stubs :]], pen=pen)
        for name, row, pen in zip(table.row_names, table.rows, pens or range(len(table.rows)), strict=True)
    ]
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
    at_end, name = higher_or_lower(model, effect.values[-1]), series_title(model, model.headline)
    sentence = f"{name} in {effect.end} is {at_end} in {second.title} {'than' if effect.values[-1] else 'as'} in "
    sentence += f"{first.title}."
    if period := peak(effect):
        sentence += f" In {period} it is {higher_or_lower(model, effect.at(period))}."
    return sentence


def breakdown_of(model: Model) -> str | None:
    """The result that splits the headline by market, if there is one."""
    return next((name for name, variable in model.results.items() if variable.breaks_down == model.headline[0]), None)


def market_effects(baseline: Case, scenario: Case) -> dict[str, float]:
    """The effect on exports to each market in the last period. Empty unless both results have them."""
    name, periods = breakdown_of(baseline.model), common_periods(baseline, scenario)
    if name is None or not periods:
        return {}
    old, new = baseline.result(), scenario.result()
    markets = [(name, unit) for unit in baseline.model.results[name].units]
    shared = [key for key in markets if key in old.growth and key in new.growth]
    return {key[1]: float(effect_on(key, old, new, periods).values[-1]) for key in shared}


def is_uneven(by_market: Mapping[str, float]) -> bool:
    """Whether effects by market differ enough to be worth showing."""
    return bool(by_market) and max(by_market.values()) - min(by_market.values()) >= _VISIBLE_SPREAD


def market_sentence(baseline: Case, scenario: Case, subject: str = "By market, exports") -> str:
    """The markets with the lowest and the highest effect in the last period; empty if all are much alike."""
    model, by_market = baseline.model, market_effects(baseline, scenario)
    if not is_uneven(by_market):
        return ""
    ends = []
    for effect in (min(by_market.values()), max(by_market.values())):
        alike = [unit for unit, other in by_market.items() if _two_digits(other) == _two_digits(effect)]
        places = in_prose(model.units[unit].name.en for unit in alike) if len(alike) < 3 else f"{len(alike)} markets"
        ends.append(f"{higher_or_lower(model, effect)} ({places})")
    return f"{subject} run from {ends[0]} to {ends[1]}."
