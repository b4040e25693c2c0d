"""Finding the assumptions that give wanted results."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import batch_size
from modex_cli.analysis.scenarios.simulation import check_complete, solve, to_batch
from modex_cli.archive import edits
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.arrays import Array, Mask, log_change, percent_change
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import label
from modex_cli.models.unit_lists import name_units

_STEP = 1e-5  # by which each unknown is nudged, to find the slopes
_NO_EFFECT = 1e-7  # a smaller slope is rounding
_ROUNDS = 40
_TOLERANCE = 1e-12
_LEVEL_TOLERANCE = 1e-10
_LARGEST_LOG_MOVE = 10  # a factor of 20,000 in one period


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
        self.model = model
        self.goals = goals
        self.periods = scenario.horizon.since(model.base)
        paths = {name: dict(by_unit) for name, by_unit in scenario.paths.items()}
        for goal in goals:
            for unit in goal.units:
                paths.setdefault(goal.instrument, {}).setdefault(unit, model.inputs[goal.instrument].default)
        self.scenario = scenario._replace(paths=paths)
        check_complete(model, self.scenario)
        self.batch = to_batch(model, [self.scenario], self.periods)
        wanted = np.array([goal.wanted for goal in goals])
        self.active = ~np.isnan(wanted)
        self.wanted = wanted if model.in_levels else log_change(wanted)
        self.gap_sizes = self._sizes(self.wanted)
        self.move_sizes = self._sizes(np.array([self.batch.inputs[goal.instrument][0, :, 0] for goal in goals]))

    def _sizes(self, values: Array) -> Array:
        largest = np.abs(np.nan_to_num(values)).max(axis=1, keepdims=True)
        return np.maximum(largest, 1) if self.model.in_levels else np.ones_like(largest)

    def _inputs(self, moves: Array) -> dict[str, Array]:
        spread = np.zeros((len(moves), *self.active.shape))
        spread[:, self.active] = moves
        inputs = dict(self.batch.inputs)
        for move, goal in zip((spread * self.move_sizes).swapaxes(0, 1), self.goals, strict=True):
            name = goal.instrument
            is_moved = np.isin(self.model.inputs[name].units, goal.units)
            inputs[name] = inputs[name] + move[:, :, None] * is_moved
        return inputs

    def _reached(self, moves: Array) -> Array:
        model = self.model
        names = [goal.series[0] for goal in self.goals]
        results = solve(model, self.batch._replace(inputs=self._inputs(moves)), names)
        reached = np.empty((len(moves), *self.active.shape))
        for at, (name, unit) in enumerate(goal.series for goal in self.goals):
            changes = results[name][:, :, model.results[name].units.index(unit)]
            reached[:, at] = model.scale(name).level(changes.cumsum(axis=1)) if model.in_levels else changes
        return reached

    def gaps(self, moves: Array) -> Array:
        """How far each target is from being met, with a row for each row of `moves`."""
        size = batch_size(self.model, self.scenario, self.periods)
        reached = np.concatenate([self._reached(moves[start : start + size]) for start in range(0, len(moves), size)])
        return ((self.wanted - reached) / self.gap_sizes)[:, self.active]

    def solution(self, move: Array) -> Scenario:
        """The scenario with a move made. In periods without a target, an instrument keeps its values."""
        inputs = self._inputs(move[None])
        paths = {}
        for goal, active in zip(self.goals, self.active, strict=True):
            name = goal.instrument
            variable = self.model.inputs[name]
            values = percent_change(inputs[name][0]) if variable.is_rate else inputs[name][0]
            for unit in goal.units:
                before = self.scenario.paths[name][unit]
                found = (values[:, variable.units.index(unit)].round(12) + 0.0).tolist()
                # What the equations read past the horizon stayed as it was during the search.
                path = extended(before, max(len(before), self.periods + variable.ahead))
                for step in np.flatnonzero(active):
                    path[step] = found[step]
                paths[name, unit] = path
        return edits.with_paths(self.model, self.scenario, paths)


def _check_goals(model: Model, goals: Sequence[Goal]) -> None:
    named = [goal.series for goal in goals] + [(goal.instrument, unit) for goal in goals for unit in goal.units]
    if twice := next((key for key in named if named.count(key) > 1), None):
        raise ModexError(f"{label(*twice)} is named twice. Each target needs an assumption of its own.")
    for goal in goals:
        name, unit = goal.series
        edits.check_values(model.results[name], unit, goal.wanted[~np.isnan(goal.wanted)].tolist())


def _cannot_move(problem: _Problem, goals: Sequence[Goal], why: str = "") -> ModexError:
    """The error for the targets of some `goals` that the problem's instruments do not reach."""
    instruments = []
    for goal in problem.goals:
        all_units = problem.model.inputs[goal.instrument].units
        instruments.append(label(goal.instrument, name_units(goal.units, all_units)))
    targets = [label(*goal.series) for goal in goals]
    return ModexError(f"{' and '.join(instruments)} cannot move {' and '.join(targets)}{why}. Nothing was changed.")


def _check_no_lag(problem: _Problem, is_stuck: Mask) -> None:
    """Refuse the first target that is unmet, and that no unknown has any effect on."""
    if is_stuck.any():
        number, step = np.argwhere(problem.active)[np.argmax(is_stuck)].tolist()
        period = problem.model.base + (step + 1)
        raise _cannot_move(problem, [problem.goals[number]], f" in {period}: it works only with a lag")


def reach_targets(model: Model, scenario: Scenario, goals: Sequence[Goal]) -> Scenario:
    """The scenario with each goal's instrument set so that its result takes the wanted path.

    It uses Newton's method on the whole paths at once; a log-linear model needs one step.
    """
    _check_goals(model, goals)
    problem = _Problem(model, scenario, goals)
    tolerance = _LEVEL_TOLERANCE if model.in_levels else _TOLERANCE
    unknowns = int(problem.active.sum())
    move = np.zeros(unknowns)
    last_step = np.zeros(unknowns)
    probes = np.vstack([move, _STEP * np.eye(unknowns)])  # no nudge, and then one in each unknown
    for attempt in range(_ROUNDS):
        try:
            gaps = problem.gaps(move + probes)
        except ModexError:
            if attempt == 0:
                raise
            last_step = last_step / 2  # it went beyond where the model has a solution
            move = move - last_step
            continue
        gap = gaps[0]
        slopes = (gap - gaps[1:]).T / _STEP
        slopes[np.abs(slopes) < _NO_EFFECT] = 0
        if not slopes.any():
            raise _cannot_move(problem, goals)
        if np.abs(gap).max() < tolerance:
            if model.in_levels:  # one more step costs nothing, and makes a zero print as 0
                move = move + np.linalg.lstsq(slopes, gap)[0]
            return problem.solution(move)
        _check_no_lag(problem, is_stuck=~slopes.any(axis=1) & (np.abs(gap) > tolerance))
        last_step = np.linalg.lstsq(slopes, gap)[0]
        move = move + last_step
        if model.inputs[goals[0].instrument].is_rate and np.abs(move).max() > _LARGEST_LOG_MOVE:
            break
    cause = "its effect is too weak" if len(goals) == 1 else "their effects are too weak or too alike"
    raise _cannot_move(problem, goals, f" along that path: {cause}, or the values needed swing ever wider")
