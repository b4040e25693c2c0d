"""Finding the assumptions that give wanted results."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import batch_size
from modex_cli.analysis.scenarios.simulation import check_complete, solve, to_batch
from modex_cli.archive import edits
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.arrays import Array, log_change, percent_change
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import label
from modex_cli.models.unit_lists import name_units

_STEP, _NO_EFFECT, _ROUNDS = 1e-5, 1e-7, 40
_TOLERANCE, _LEVEL_TOLERANCE = 1e-12, 1e-10


class Goal(NamedTuple):
    """A result, and the assumption that is set free in the periods where it has a target."""

    series: Key
    wanted: Array  # growth in per cent, or levels in a model that has them; NaN where there is no target
    instrument: str
    units: Sequence[str]


class _Problem:
    """There is one unknown for each target and period: a move, added to the instrument in all its units.

    Moves and gaps in levels are relative to the size of their variable, so that one tolerance serves all.
    """

    def __init__(self, model: Model, scenario: Scenario, goals: Sequence[Goal]) -> None:
        self.model, self.goals, self.periods = model, goals, scenario.horizon.since(model.base)
        paths = {name: dict(each) for name, each in scenario.paths.items()}
        for _, _, name, units in goals:
            for unit in units:
                paths.setdefault(name, {}).setdefault(unit, model.inputs[name].default)
        self.scenario = scenario._replace(paths=paths)
        check_complete(model, self.scenario)
        self.batch = to_batch(model, [self.scenario], self.periods)
        wanted = np.array([goal.wanted for goal in goals])
        self.active, self.wanted = ~np.isnan(wanted), wanted if model.in_levels else log_change(wanted)
        self.gap_sizes = self._sizes(self.wanted)
        self.move_sizes = self._sizes(np.array([self.batch.inputs[goal.instrument][0, :, 0] for goal in goals]))

    def _sizes(self, values: Array) -> Array:
        largest = np.abs(np.nan_to_num(values)).max(axis=1, keepdims=True)
        return np.maximum(largest, 1) if self.model.in_levels else np.ones_like(largest)

    def _inputs(self, moves: Array) -> dict[str, Array]:
        spread = np.zeros((len(moves), *self.active.shape))
        spread[:, self.active] = moves
        inputs = dict(self.batch.inputs)
        for move, (_, _, name, units) in zip((spread * self.move_sizes).swapaxes(0, 1), self.goals, strict=True):
            inputs[name] = inputs[name] + move[:, :, None] * np.isin(self.model.inputs[name].units, units)
        return inputs

    def _reached(self, moves: Array) -> Array:
        model, names = self.model, [goal.series[0] for goal in self.goals]
        results = solve(model, self.batch._replace(inputs=self._inputs(moves)), names)
        reached = np.empty((len(moves), *self.active.shape))
        for at, (name, unit) in enumerate(goal.series for goal in self.goals):
            changes = results[name][:, :, model.results[name].units.index(unit)]
            reached[:, at] = model.scale(name).level(changes.cumsum(axis=1)) if model.in_levels else changes
        return reached

    def gaps(self, moves: Array) -> Array:
        size = batch_size(self.model, self.scenario, self.periods)
        reached = np.concatenate([self._reached(moves[start : start + size]) for start in range(0, len(moves), size)])
        return ((self.wanted - reached) / self.gap_sizes)[:, self.active]

    def solution(self, move: Array) -> Scenario:
        inputs, paths = self._inputs(move[None]), {}
        for (_, _, name, units), active in zip(self.goals, self.active, strict=True):
            variable = self.model.inputs[name]
            values = percent_change(inputs[name][0]) if variable.is_rate else inputs[name][0]
            for unit in units:
                before = self.scenario.paths[name][unit]
                found = (values[:, variable.units.index(unit)].round(12) + 0.0).tolist()
                kept = [
                    new if free else before[min(at, len(before) - 1)]
                    for at, (new, free) in enumerate(zip(found, active, strict=True))
                ]
                # What the equations read past the horizon stayed as it was during the search.
                later = extended(before, max(len(before), self.periods + variable.ahead))[self.periods :]
                paths[name, unit] = [*kept, *later]
        return edits.with_paths(self.model, self.scenario, paths)


def _check_goals(model: Model, goals: Sequence[Goal]) -> None:
    named = [goal.series for goal in goals] + [(goal.instrument, unit) for goal in goals for unit in goal.units]
    if twice := next((each for each in named if named.count(each) > 1), None):
        raise ModexError(f"{label(*twice)} is named twice. Each target needs an assumption of its own.")
    for (name, unit), wanted, _, _ in goals:
        edits.check_values(model.results[name], unit, wanted[~np.isnan(wanted)].tolist())


def reach_targets(model: Model, scenario: Scenario, goals: Sequence[Goal]) -> Scenario:
    """Newton's method on the whole paths at once; a log-linear model needs one step."""
    _check_goals(model, goals)
    problem = _Problem(model, scenario, goals)
    instruments = " and ".join(
        label(each.instrument, name_units(each.units, model.inputs[each.instrument].units)) for each in goals
    )
    targets, places = " and ".join(label(*goal.series) for goal in goals), np.argwhere(problem.active).tolist()
    tolerance = _LEVEL_TOLERANCE if model.in_levels else _TOLERANCE
    move, last_step = np.zeros((2, len(places)))
    probes = np.vstack([move, _STEP * np.eye(len(places))])
    for attempt in range(_ROUNDS):
        try:
            gaps = problem.gaps(move + probes)
        except ModexError:
            if attempt == 0:
                raise
            last_step = last_step / 2  # it went beyond where the model has a solution
            move = move - last_step
            continue
        gap, slopes = gaps[0], (gaps[0] - gaps[1:]).T / _STEP
        slopes[np.abs(slopes) < _NO_EFFECT] = 0
        if not slopes.any():
            raise ModexError(f"{instruments} cannot move {targets}. Nothing was changed.")
        if np.abs(gap).max() < tolerance:
            # In levels one more step costs nothing, and makes a zero print as 0.
            return problem.solution(move + np.linalg.lstsq(slopes, gap)[0] if model.in_levels else move)
        for goal, step in (places[at] for at in np.flatnonzero(~slopes.any(axis=1) & (np.abs(gap) > tolerance))):
            raise ModexError(
                f"{instruments} cannot move {label(*goals[goal].series)} in {model.base + (step + 1)}: "
                "it works only with a lag. Nothing was changed."
            )
        last_step = np.linalg.lstsq(slopes, gap)[0]
        move = move + last_step
        if model.inputs[goals[0].instrument].is_rate and np.abs(move).max() > 10:  # a factor of 20,000 in one period
            break
    cause = "its effect is too weak" if len(goals) == 1 else "their effects are too weak or too alike"
    raise ModexError(
        f"{instruments} cannot move {targets} along that path: {cause}, or the values needed "
        "swing ever wider. Nothing was changed."
    )
