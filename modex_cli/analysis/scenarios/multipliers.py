"""The effect of a lasting rise in each assumption: of 1 %, or of one unit in a model in levels."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import log_levels
from modex_cli.analysis.scenarios.simulation import check_complete, to_batch, typed_values
from modex_cli.archive import edits
from modex_cli.archive.scenario import Scenario, extended, missing_assumptions
from modex_cli.core.arrays import Array, percent_change
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.core.output import Cell, Column, Table, cell, period_columns
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Batch, LevelModel, Model, Variable
from modex_cli.models.exchange_rates import inputs_in_use
from modex_cli.models.lookup import series_title
from modex_cli.models.unit_lists import Groups, name_units

_AT_ONCE = 16  # so few are solved to the last digits, which small differences need
_NEGLIGIBLE = 1e-11  # of the result's level
_LEFT_OUT = "Assumptions without effect are left out."


class _Shock(NamedTuple):
    """One row of the table: an assumption that rises in some of its units."""

    variable: Variable
    units: Sequence[str]
    group: str = ""  # the user's name for these units, if they have one


def _shocks_by_group(variable: Variable, groups: Groups) -> Iterator[_Shock]:
    """Units that move together count in a group only if it has them all."""
    for name, members in groups.items():
        if units := [unit for unit in variable.units if set(variable.moving_with(unit)) <= set(members)]:
            yield _Shock(variable, units, name)


def _shocks(variable: Variable, own: str, by_unit: bool, groups: Groups) -> Iterator[_Shock]:
    """An assumption in all its units, and then by group, by unit, or in the result's `own` unit and the others."""
    if variable.units:
        yield _Shock(variable, variable.units)
    if len(variable.units) <= 1:
        return
    if groups:
        yield from _shocks_by_group(variable, groups)
    elif by_unit:
        for units in dict.fromkeys(map(variable.moving_with, variable.units)):
            yield _Shock(variable, units)
    elif own in variable.units:
        with_own = variable.moving_with(own)
        yield _Shock(variable, with_own)
        yield _Shock(variable, [unit for unit in variable.units if unit not in with_own])


def _shocked(model: Model, scenario: Scenario, shock: _Shock) -> Scenario:
    name = shock.variable.name
    paths = dict(scenario.paths.get(name, {}))
    for unit in shock.units:
        path = edits.present_path(model, scenario, name, unit)
        if shock.variable.kind == "growth":
            # A level that is 1 % higher for good takes extra growth in the first period only.
            first, *later = extended(path, max(len(path), 2))
            paths[unit] = (1.01 * (100 + first) - 100, *later)
        else:
            paths[unit] = tuple(value + 1 for value in path)
    return scenario._replace(paths={**scenario.paths, name: paths})


def _per_cent_notes(first: Period, shocks: Sequence[_Shock], shown: Sequence[_Shock]) -> list[str]:
    notes = [f"Each assumption is 1 % higher from {first} on."]
    in_own_unit = dict.fromkeys(shock.variable.name for shock in shown if shock.variable.kind == "level")
    notes += [f"{name} is higher by 1 in its own unit." for name in in_own_unit]
    if len(shown) < len(shocks):
        notes.append(_LEFT_OUT)
    return notes


def _per_cent(model: Model, scenario: Scenario, series: Key, by_unit: bool, groups: Groups) -> Table:
    missing = missing_assumptions(model, scenario)
    scenario = edits.with_paths(model, scenario, {(name, unit): [0] for name in missing for unit in missing[name]})
    check_complete(model, scenario)
    shocks: list[_Shock] = []
    for variable in inputs_in_use(model, scenario.paths):
        if not variable.is_adjustment:
            shocks += _shocks(variable, series[1], by_unit, groups)
    periods = (model.base + 1).through(scenario.horizon)
    variants = [_shocked(model, scenario, shock) for shock in shocks]
    baseline, *levels = log_levels(model, [scenario, *variants], series, len(periods))

    shown = []
    rows: list[list[Cell]] = []
    for shock, level in zip(shocks, levels, strict=True):
        effect = level - baseline
        if shock.variable.required or abs(effect).max() > 1e-12:
            shown.append(shock)
            where = shock.group or name_units(shock.units, shock.variable.units)
            rows.append([shock.variable.name, where, *percent_change(effect).tolist()])
    notes = _per_cent_notes(periods[0], shocks, shown)
    if missing:
        notes.append("Missing assumptions count as zero growth here.")
    columns = [Column("assumption"), Column(model.unit_kind), *period_columns(periods, 4)]
    return Table(f"Multipliers: per cent effect on {series_title(model, series)}", columns, rows, notes, stubs=2)


def _rise(path: Array) -> float:
    """How much to raise a path by. A whole unit would take a tax rate or a share far from where the model holds."""
    return float(np.clip(np.abs(np.nan_to_num(path)).max() / 100, 1e-4, 1))


def _raised_in_turn(model: Model, batch: Batch, paths: Mapping[str, Array], names: Sequence[str]) -> Batch:
    """The batch with a scenario for each of `names`, in which that path alone is raised."""
    inputs = dict(batch.inputs)
    beyond = dict(batch.beyond)
    for name, in_scenario in zip(names, np.eye(len(names)), strict=True):
        values = paths[name] + _rise(paths[name]) * in_scenario[:, None, None]
        inputs[name] = values[:, : batch.periods]
        if model.inputs[name].ahead:
            beyond[name] = values[:, batch.periods :]
    return batch._replace(inputs=inputs, beyond=beyond)


def _levels_when_raised(model: LevelModel, batch: Batch, result: str, paths: Mapping[str, Array]) -> dict[str, Array]:
    """A result's levels when each of the paths is raised alone, without those that leave no solution."""

    def solved(names: list[str]) -> dict[str, Array]:
        try:
            levels = model.levels(_raised_in_turn(model, batch, paths, names), [result])[result]
        except ModexError:
            if len(names) == 1:
                return {}
            half = len(names) // 2
            return solved(names[:half]) | solved(names[half:])
        return dict(zip(names, levels, strict=True))

    found: dict[str, Array] = {}
    for start in range(0, len(paths), _AT_ONCE):
        found |= solved(list(paths)[start : start + _AT_ONCE])
    return found


def _per_unit(model: LevelModel, scenario: Scenario, result: str) -> Table:
    check_complete(model, scenario)
    periods = (model.base + 1).through(scenario.horizon)
    exogenous = [variable for variable in model.inputs.values() if variable.kind == "level"]
    if not exogenous:
        raise ModexError("The model has no exogenous variables. To try an add-factor, see: help sweep")
    paths = {variable.name: typed_values(variable, scenario, len(periods) + variable.ahead) for variable in exogenous}
    batch = to_batch(model, [scenario], len(periods))
    baseline = model.levels(batch, [result])[result][0]
    raised = _levels_when_raised(model, batch, result, paths)

    noise = _NEGLIGIBLE * max(np.abs(baseline).max(), 1)
    rows: list[list[Cell]] = []
    for name, levels in raised.items():
        effect = levels - baseline
        is_visible = np.abs(effect) > noise
        if is_visible.any():
            rows.append([name, *map(cell, np.where(is_visible, effect, 0) / _rise(paths[name]))])
    notes = [
        f"Each assumption is higher from {periods[0]} on by 1 % of its largest value, but by 0.0001 at least "
        "and 1 at most. The effect is divided by that rise."
    ]
    if len(rows) < len(raised):
        notes.append(_LEFT_OUT)
    if failed := [name for name in paths if name not in raised]:
        notes.append(f"The model has no solution with more of {listing(failed)}.")
    if model.foresight:
        notes.append(model.foresight)
    columns = [Column("assumption"), *period_columns(periods, None)]
    return Table(f"Multipliers: effect on {result} for each unit of the assumption", columns, rows, notes)


def multipliers(model: Model, scenario: Scenario, series: Key, by_unit: bool, groups: Groups) -> Table:
    """A row for each assumption, with the effect of its rise on one series in every period of the forecast.

    `by_unit` adds a row for each country or good, and `groups` one for each group instead.
    """
    if isinstance(model, LevelModel):
        return _per_unit(model, scenario, series[0])
    return _per_cent(model, scenario, series, by_unit, groups)
