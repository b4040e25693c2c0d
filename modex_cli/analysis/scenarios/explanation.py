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
from modex_cli.models.declaration import Model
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


def _changes(model: Model, old: Scenario, new: Scenario, periods: int) -> Iterator[_Change]:
    for name in model.inputs:
        for unit in {**old.paths.get(name, {}), **new.paths.get(name, {})}:
            if not assume_alike(model, old, new, (name, unit), periods):
                yield _Change(name, name, unit)
    together = {name: group for group in model.groups if group.joint or group.to_members for name in group.members}
    before, after = in_force(model, old), in_force(model, new)
    for name in model.coefficients:
        group = together.get(name)
        cause = name if group is None else group.name if group.joint or group.members[2:] else "+".join(group.members)
        yield from (
            _Change(cause, name, unit)
            for unit in before[name]
            if not same_number(before[name][unit], after[name][unit])
        )


def _with(model: Model, old: Scenario, new: Scenario, changes: list[_Change]) -> Scenario:
    paths, coefficients = dict(old.paths), dict(old.coefficients)
    for _, name, unit in changes:
        if name in model.inputs:
            paths[name] = {**paths.get(name, {}), unit: new.path(name, unit) or model.inputs[name].default}
        else:
            value = new.coefficients.get(name, {}).get(unit, model.coefficients[name].values[unit])
            coefficients[name] = {**coefficients.get(name, {}), unit: value}
    return Scenario(old.horizon, paths, coefficients)


def _owner(model: Model, change: _Change, groups: Groups) -> str:
    """A tariff belongs to its importer, and a shared exchange rate to its whole currency area."""
    tied = model.inputs[change.name].tied if change.name in model.inputs else {}
    unit = change.unit.partition("/")[0]
    owner, members = next(((area, units) for area, units in tied.items() if unit in units), (unit, (unit,)))
    if not (groups and unit):
        return owner
    return next((name for name, among in groups.items() if set(members) <= set(among)), "others")


def _heading(model: Model, change: _Change, by: str, groups: Groups) -> str:
    """The row that a change counts in."""
    if by == "exporter":
        exporter = change.unit.partition("/")[2]
        return f"{change.cause} on {exporter}" if exporter else change.cause
    owner = _owner(model, change, groups)
    return {"variable": change.cause, "unit": owner or change.cause, "both": label(change.cause, owner)}[by]


def _parts(way: Bridge, series: Key, by: str, groups: Groups) -> list[tuple[str, Array]]:
    """Any outturns, then each cause with the largest first, then what is left. They sum to the total."""
    model, periods = way.model, len(way.total)
    for scenario in (way.before, way.after):
        check_complete(model, scenario)
    read = max(periods_to_solve(model, scenario, periods) for scenario in (way.before, way.after))
    changes = _changes(model, way.before, way.after, read)
    causes = grouped((change, _heading(model, change, by, groups)) for change in changes)
    variants = [_with(model, way.before, way.after, together) for together in causes.values()]
    names = list(causes)
    if model.foresight and way.before.horizon != way.after.horizon:
        names.append("horizon")
        variants.append(way.before._replace(horizon=way.after.horizon))
    start, end, *alone = log_levels(model, [way.before, way.after, *variants], series, periods)
    parts = sorted(
        zip(names, (level - start for level in alone), strict=True),
        key=lambda part: (-round(abs(part[1][-1]), 12), -np.abs(part[1]).max()),
    )
    scale = model.scale(series[0])
    noise = _SOLVED_TO * max(np.abs(scale.level(start)).max(), 1) if scale.in_levels else _NEGLIGIBLE
    outturns = [("outturns", way.outturns)] if way.outturns.any() else []
    leftovers = {
        way.remainder: way.total - way.outturns - (end - start),
        "interaction": end - start - sum(part for _, part in parts),
    }
    return [*outturns, *parts, *((name, part) for name, part in leftovers.items() if np.abs(part).max() > noise)]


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
    """Each part is the effect of making that change alone; the interaction is what they leave over.

    `by` is variable, unit, both or exporter, and units are summed by any `groups`. Parts are measured in logs, where
    a log-linear model's add up exactly, and scaled by a common factor to the per cent difference of the levels.
    """
    runs_backwards = first.model.base > second.model.base
    way = bridge(second, first, series) if runs_backwards else bridge(first, second, series)
    model, sign = way.model, -1 if runs_backwards else 1
    skipped = way.first.since(model.base) - 1
    periods = way.first.through(model.base + len(way.total))
    parts = [(name, sign * part[skipped:]) for name, part in [*_parts(way, series, by, groups), ("total", way.total)]]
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
