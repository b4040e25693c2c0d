"""Splitting the difference between two scenarios among its causes."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import log_levels, periods_to_solve
from modex_cli.analysis.scenarios.bridging import Bridge, bridge
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.scenarios.simulation import check_complete
from modex_cli.archive.scenario import Scenario, assume_alike, in_force
from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.numbers import same_number
from modex_cli.core.output import Cell, Chart, Column, Line, Table, period_columns
from modex_cli.models.declaration import CoefficientGroup, Model
from modex_cli.models.lookup import label, series_title
from modex_cli.models.unit_lists import NO_GROUPS, Groups

_NEGLIGIBLE = 1e-11  # in logs
_SOLVED_TO = 1e-9  # of a level
_MEANINGS = {
    "outturns": "'outturns' is history where there was a forecast.",
    "interaction": "The interaction is what the changes do only together.",
    "horizon": "'horizon' is the effect of solving to another horizon, since the model looks ahead.",
    "vintage": "'vintage' is the effect of different history, weights or program versions.",
    "model": "'model' is the effect of other coefficients, weights and starting residuals.",
}


class _Change(NamedTuple):
    cause: str  # the assumption or coefficient, or the group that must change together
    name: str
    unit: str


def _assumption_changes(model: Model, old: Scenario, new: Scenario, periods: int) -> Iterator[_Change]:
    for name in model.inputs:
        for unit in {**old.paths.get(name, {}), **new.paths.get(name, {})}:
            if not assume_alike(model, old, new, (name, unit), periods):
                yield _Change(name, name, unit)


def _group_title(group: CoefficientGroup) -> str:
    return group.name if group.joint or len(group.members) > 2 else "+".join(group.members)


def _coefficient_changes(model: Model, old: Scenario, new: Scenario) -> Iterator[_Change]:
    """Coefficients that are set together count as one cause."""
    set_together = [group for group in model.groups if group.joint or group.to_members]
    causes = {name: _group_title(group) for group in set_together for name in group.members}
    before, after = in_force(model, old), in_force(model, new)
    for name in model.coefficients:
        for unit, value in before[name].items():
            if not same_number(value, after[name][unit]):
                yield _Change(causes.get(name, name), name, unit)


def _with(model: Model, old: Scenario, new: Scenario, changes: list[_Change]) -> Scenario:
    """The old scenario with some changes taken from the new one."""
    paths = dict(old.paths)
    coefficients = dict(old.coefficients)
    for _, name, unit in changes:
        if name in model.inputs:
            paths[name] = {**paths.get(name, {}), unit: new.path(name, unit) or model.inputs[name].default}
        else:
            value = new.coefficients.get(name, {}).get(unit, model.coefficients[name].values[unit])
            coefficients[name] = {**coefficients.get(name, {}), unit: value}
    return Scenario(old.horizon, paths, coefficients)


def _owner(model: Model, change: _Change, groups: Groups) -> str:
    """The unit or group that a change belongs to: for a tariff its importer, and for a shared currency its area."""
    unit = change.unit.partition("/")[0]
    tied = model.inputs[change.name].tied if change.name in model.inputs else {}
    owner = next((area for area, units in tied.items() if unit in units), unit)
    if not groups or not unit:
        return owner
    members = model.inputs[change.name].moving_with(unit) if tied else (unit,)
    return next((name for name, among in groups.items() if set(members) <= set(among)), "others")


def _heading(model: Model, change: _Change, by: str, groups: Groups) -> str:
    """The row that a change counts in."""
    if by == "exporter":
        exporter = change.unit.partition("/")[2]
        return f"{change.cause} on {exporter}" if exporter else change.cause
    owner = _owner(model, change, groups)
    return {"variable": change.cause, "unit": owner or change.cause, "both": label(change.cause, owner)}[by]


def _variants(way: Bridge, by: str, groups: Groups) -> list[tuple[str, Scenario]]:
    """For each cause, its name and the scenario in which it alone has changed."""
    model = way.model
    before, after = way.before, way.after
    read = max(periods_to_solve(model, scenario, len(way.total)) for scenario in (before, after))
    changes = [*_assumption_changes(model, before, after, read), *_coefficient_changes(model, before, after)]
    causes = grouped((change, _heading(model, change, by, groups)) for change in changes)
    variants = [(name, _with(model, before, after, together)) for name, together in causes.items()]
    if model.foresight and before.horizon != after.horizon:
        variants.append(("horizon", before._replace(horizon=after.horizon)))
    return variants


def _largest_first(part: tuple[str, Array]) -> tuple[float, float]:
    """A sort key: the size in the last period, and then in any."""
    _, effect = part
    return -round(abs(effect[-1]), 12), -np.abs(effect).max()


def _parts(way: Bridge, series: Key, by: str, groups: Groups) -> list[tuple[str, Array]]:
    """Any outturns, then each cause with the largest first, then what is left. They sum to the total."""
    model = way.model
    check_complete(model, way.before)
    check_complete(model, way.after)
    variants = _variants(way, by, groups)
    scenarios = [way.before, way.after, *(scenario for _, scenario in variants)]
    start, end, *alone = log_levels(model, scenarios, series, len(way.total))
    parts = [(name, level - start) for (name, _), level in zip(variants, alone, strict=True)]
    parts.sort(key=_largest_first)
    leftovers = {
        way.remainder: way.total - way.outturns - (end - start),
        "interaction": end - start - sum(part for _, part in parts),
    }
    scale = model.scale(series[0])
    noise = _SOLVED_TO * max(np.abs(scale.level(start)).max(), 1) if scale.in_levels else _NEGLIGIBLE
    parts += [(name, part) for name, part in leftovers.items() if np.abs(part).max() > noise]
    return [("outturns", way.outturns), *parts] if way.outturns.any() else parts


def _notes(way: Bridge, names: Collection[str], groups: Groups) -> list[str]:
    notes = [*way.notes, "Each part is the effect of that change alone."]
    if way.model.foresight:
        notes.append(way.model.foresight)
    members = [unit for units in groups.values() for unit in units]
    if len(set(members)) < len(members):
        notes.append(f"A {way.model.unit_kind} counts in the first of {listing(groups)} that has it.")
    if "outturns" in names and not way.model.in_levels:
        notes.append(f"Both levels count from {way.model.base}.")
    return notes + [meaning for name, meaning in _MEANINGS.items() if name in names]


def explain(first: Case, second: Case, series: Key, by: str, groups: Groups = NO_GROUPS) -> tuple[Table, Chart]:
    """The difference in one series between two cases, split among its causes, as a table and a bar chart.

    Each part is the effect of making that change alone; the interaction is what they leave over.
    `by` is variable, unit, both or exporter, and units are summed by any `groups`. Parts are measured in logs, where
    a log-linear model's add up exactly, and scaled by a common factor to the per cent difference of the levels.
    """
    runs_backwards = first.model.base > second.model.base
    way = bridge(second, first, series) if runs_backwards else bridge(first, second, series)
    model = way.model
    sign = -1 if runs_backwards else 1
    skipped = way.first.since(model.base) - 1
    periods = way.first.through(model.base + len(way.total))
    parts = [*_parts(way, series, by, groups), ("total", way.total)]
    parts = [(name, sign * part[skipped:]) for name, part in parts]
    scale = model.scale(series[0])
    factor = scale.effect_per_change(parts[-1][1])
    rows: list[list[Cell]] = [[name, *(part * factor + 0.0).tolist()] for name, part in parts]
    decimals = scale.decimals(3, np.array([part for _, part in parts]))
    title = f"{series_title(model, series)}: {second.title} against {first.title}"
    bars = Line(str(periods[-1]), [float(part[-1] * factor[-1]) for _, part in parts], pen=second.pen)
    measure = f"{scale.effect_unit} in {periods[-1]}"
    chart = Chart(title, [name for name, _ in parts], [bars], measure, kind="bar", repeats_table=True)
    columns = [Column("cause"), *period_columns(periods, decimals)]
    return Table(f"{title}, {scale.effect_unit}", columns, rows, _notes(way, dict(parts), groups)), chart
