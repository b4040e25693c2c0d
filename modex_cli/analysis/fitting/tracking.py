"""Simulating over history with the actual assumptions, to see how the model would have done."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modex_cli import models
from modex_cli.analysis.scenarios.simulation import solve
from modex_cli.archive.scenario import missing_coefficients, refuse_missing
from modex_cli.core.arrays import Array, positive
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period, Window
from modex_cli.models.declaration import Batch, Coefficients, Model, Variable
from modex_cli.models.lookup import coefficients_with
from modex_cli.models.vintage import Vintage

TREND_YEARS = 10
FEWEST_ERRORS = 3
_NUDGE = 1e-5
_MOST_TRIED = 10  # units of one input that are tried one by one
# Two stand-ins for an unknown input. A result that tells them apart depends on it, and is unknown too.
_STAND_INS = {"growth": (0.0, 0.0123), "level": (1.0, 1.0123)}


class Paths(NamedTuple):
    """A result's changes in the form that the model gives them, with periods down. NaN is unknown."""

    actual: Array
    simulated: Array
    naive: Array


class Tracking(NamedTuple):
    """A simulation over history, beside what happened and a naive trend."""

    periods: list[Period]
    static: bool
    paths: dict[str, Paths]  # by result, with units across


class RecentErrors(NamedTuple):
    """How far the model strayed from history in a window up to the base."""

    window: Window
    rmse: dict[str, Array]  # of growth in logs, by result and unit; NaN where too few errors are known


def outturns(vintage: Vintage) -> Vintage:
    """The vintage without the forecasts that stand for history when the base lies after the last finished year."""
    return vintage.until(vintage.finished) if vintage.finished else vintage


def rebased(vintage: Vintage, base: Period) -> Model:
    """The vintage's model, set to simulate from another base period."""
    return models.family(vintage.model).build(replace(vintage, base=base))


def actual(model: Model, variable: Variable, first: Period, last: Period) -> Array:
    """A variable's history by (period, unit), in the form that `simulate` takes or gives it. NaN is unknown."""
    values = np.full((last.since(first) + 2, len(variable.units)), np.nan)
    if variable.kind != "add-factor":
        for column, unit in enumerate(variable.units):
            series = model.observed(variable.name, unit) if unit in model.units or len(variable.units) == 1 else None
            if series is not None and series.start.per_year == first.per_year:
                values[:, column] = series.over(first - 1, last)
    if variable.in_levels and variable is model.results.get(variable.name):  # an input may have the same name
        return np.diff(values, axis=0)
    return values[1:] if variable.kind == "level" else np.diff(np.log(positive(values)), axis=0)


def actual_inputs(model: Model, first: Period, last: Period) -> dict[str, Array]:
    """The history of each input, for `simulate`.

    An optional input that the data never mention is zero. So is an exchange rate, which history holds already.
    """
    inputs = {}
    for name, variable in model.inputs.items():
        if variable.converts:
            continue
        values = actual(model, variable, first, last)
        if variable.required:
            inputs[name] = values
            continue
        absent = np.isnan(values).all(axis=0)
        if not absent.all():
            inputs[name] = np.where(absent, 0.0, values)
    return inputs


def _stand_ins(variable: Variable, values: Array) -> Sequence[float]:
    """Two values to try where an input is unknown."""
    known = values[~np.isnan(values)]
    if variable.in_levels and len(known):  # a model in levels may have no solution far from its data
        last = known[-1]
        size = abs(last) or 1
        return last, last + _NUDGE * size
    return _STAND_INS[variable.kind]


def _simulate(model: Model, inputs: dict[str, Array], coefficients: Coefficients, periods: int) -> dict[str, Array]:
    """Each result's changes by (period, unit), with NaN wherever they depend on an unknown input."""
    filled = {}
    for name, values in inputs.items():
        stand_ins = _stand_ins(model.inputs[name], values)
        filled[name] = np.array([np.where(np.isnan(values), stand_in, values) for stand_in in stand_ins])
    given = {
        name: np.array([[coefficients[name][unit] for unit in coefficient.values]])
        for name, coefficient in model.coefficients.items()
    }
    results = solve(model, Batch(periods, filled, given))
    return {name: np.where(np.abs(both[0] - both[-1]) < 1e-12, both[0], np.nan) for name, both in results.items()}


def _without_history(model: Model, first: Period, last: Period) -> dict[str, list[int]]:
    """For each optional assumption that grows, the columns of the units that have no data in these periods."""
    columns = {}
    for name, variable in model.inputs.items():
        if variable.kind == "growth" and not variable.required and not variable.converts:
            is_absent = np.isnan(actual(model, variable, first, last)).all(axis=0)
            columns[name] = np.flatnonzero(is_absent).tolist()
    return columns


def held_unchanged(vintage: Vintage, changed: Coefficients, tracking: Tracking) -> list[Key]:
    """The optional assumptions that have no history, although results that were scored depend on them."""
    first, last = tracking.periods[0], tracking.periods[-1]
    periods = len(tracking.periods)
    model = rebased(vintage, first - 1)
    coefficients = coefficients_with(model, changed)
    inputs = actual_inputs(model, first, last)
    scored = {name: ~np.isnan(paths.simulated - paths.actual) for name, paths in tracking.paths.items()}
    plain = _simulate(model, inputs, coefficients, periods)

    def matters(name: str, columns: Sequence[int]) -> bool:
        """Whether a little growth in these units of an input moves any figure that was scored."""
        nudged = inputs.get(name, np.zeros((periods, len(model.inputs[name].units)))).copy()
        nudged[:, columns] = _NUDGE
        results = _simulate(model, inputs | {name: nudged}, coefficients, periods)
        moves = (np.abs(results[result] - plain[result])[is_scored] for result, is_scored in scored.items())
        return any((move > _NUDGE**2).any() for move in moves)

    held = []
    for name, columns in _without_history(model, first, last).items():
        if not columns or not matters(name, columns):
            continue
        if len(columns) <= _MOST_TRIED:  # the many sectors of a large table go together
            columns = [column for column in columns if matters(name, [column])]
        held += [(name, model.inputs[name].units[column]) for column in columns]
    return held


def failure(vintage: Vintage) -> str:
    """Why the vintage's coefficients give no forecast even on mild assumptions; empty if they do, or are missing."""
    model = rebased(vintage, vintage.base)
    coefficients = coefficients_with(model, {})
    if model.in_levels or missing_coefficients(model, coefficients):  # levels have no mild assumptions
        return ""
    periods = TREND_YEARS * model.base.per_year
    required = [variable for variable in model.inputs.values() if variable.required]
    unknown = {variable.name: np.full((periods, len(variable.units)), np.nan) for variable in required}
    try:
        _simulate(model, unknown, coefficients, periods)
    except ModexError as error:
        return str(error)
    return ""


def _trend(changes: Array, per_year: int, periods: int, static: bool) -> Array:
    """Mean growth over the ten years before the start, or before each period. Quarters are matched by season."""
    window = TREND_YEARS * per_year
    trend = np.empty((periods, changes.shape[1]))
    for step in range(periods):
        start = step if static else step % per_year
        before = changes[start : start + window : per_year]
        counts = np.sum(~np.isnan(before), axis=0)
        trend[step] = np.nansum(before, axis=0) / np.where(counts, counts, np.nan)
    return trend


def refuse_foresight(model: Model) -> None:
    """Raise ModexError if simulating over history would be no fair test of the model."""
    if model.foresight:
        raise ModexError(
            "This model looks ahead, so over history it would foresee all that happened, and its errors would not "
            "be those of a forecast. To compare it with its data, give usemod an earlier --base and simulate."
        )


def track(vintage: Vintage, changed: Coefficients, first: Period, last: Period, *, static: bool) -> Tracking:
    """Simulate from `first` to `last` with the actual assumptions, and set each result beside its history.

    Dynamic tracking starts once, from the period before `first`. Static starts anew from every period.
    """
    model = rebased(vintage, first - 1)
    periods = first.through(last)
    refuse_foresight(model)
    coefficients = coefficients_with(model, changed)
    refuse_missing(model, coefficients)
    inputs = actual_inputs(model, first, last)
    if static:
        steps = []
        for row, period in enumerate(periods):
            in_period = {name: values[[row]] for name, values in inputs.items()}
            steps.append(_simulate(rebased(vintage, period - 1), in_period, coefficients, 1))
        simulated = {name: np.vstack([step[name] for step in steps]) for name in model.results}
    else:
        simulated = _simulate(model, inputs, coefficients, len(periods))
    window = TREND_YEARS * first.per_year
    paths = {}
    for name, variable in model.results.items():
        changes = actual(model, variable, first - window, last)
        paths[name] = Paths(changes[window:], simulated[name], _trend(changes, first.per_year, len(periods), static))
    return Tracking(periods, static, paths)


def known_periods(vintage: Vintage) -> list[Period]:
    """The periods in which the growth of every assumption is known, apart from any with no history at all."""
    own = vintage.own_series()
    if not own:
        raise ModexError(f"The vintage {vintage.name} has no history to track.")
    start = min(series.start for series in own) + 1
    end = max(vintage.base, *(series.end for series in own))
    model = rebased(vintage, vintage.base)
    needed = list(actual_inputs(model, start, end).values())
    if model.is_own:  # its exogenous data run on into the forecast
        needed.append(actual(model, model.results[model.headline[0]], start, end))
    known = ~np.isnan(np.hstack(needed))
    has_history = known.any(axis=0)
    complete = np.flatnonzero(known[:, has_history].all(axis=1))
    if not len(complete):
        wanted = f"the change in {model.headline[0]} and" if model.is_own else "the growth of"
        raise ModexError(f"In the vintage {vintage.name}, no {vintage.base.noun} has {wanted} all assumptions.")
    return [start + int(at) for at in complete]


def default_window(vintage: Vintage) -> Window:
    """The periods to track unless the user says: those after the base, as far as the assumptions are known.

    Failing that, they are the last ten years of the data.
    """
    complete = known_periods(vintage)
    first = vintage.base + 1
    if first in complete:
        return first, next(period for period in complete if period >= first and period + 1 not in complete)
    last = complete[-1]
    # The first year of data is left for the lags, or more if the equations say so.
    system = rebased(vintage, vintage.base).system
    lags = max(last.per_year, system.depth if system else 0)
    first = max(last + (1 - TREND_YEARS * last.per_year), complete[0] + lags)
    return min(first, last), last


def recent_errors(vintage: Vintage, changed: Coefficients) -> RecentErrors:
    """The RMSE of each result, from tracking the last ten years up to the base."""
    history = outturns(vintage).until(vintage.base)
    window = default_window(history)
    rmse = {}
    for name, paths in track(history, changed, *window, static=False).paths.items():
        squares = (paths.simulated - paths.actual) ** 2
        counts = np.sum(~np.isnan(squares), axis=0)
        rmse[name] = np.sqrt(np.nansum(squares, axis=0) / np.where(counts >= FEWEST_ERRORS, counts, np.nan))
    return RecentErrors(window, rmse)
