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
from modex_cli.core.periods import Period, Window
from modex_cli.models.declaration import Batch, Coefficients, Model, Variable
from modex_cli.models.lookup import coefficients_with
from modex_cli.models.vintage import Vintage

TREND_YEARS = 10
FEWEST_ERRORS = 3
_NUDGE, _MOST_TRIED = 1e-5, 10
# Two stand-ins for an unknown input. A result that tells them apart depends on it, and is unknown too.
_STAND_INS = {"growth": (0.0, 0.0123), "level": (1.0, 1.0123)}


class Paths(NamedTuple):
    """Changes as the model gives them, with periods down. NaN is unknown."""

    actual: Array
    simulated: Array
    naive: Array


class Tracking(NamedTuple):
    periods: list[Period]
    static: bool
    paths: dict[str, Paths]  # by result, with units across


class RecentErrors(NamedTuple):
    window: Window
    rmse: dict[str, Array]  # of growth in logs, by result and unit; NaN where too few errors are known


def outturns(vintage: Vintage) -> Vintage:
    """Without the forecasts that stand for history when the base lies after the last finished year."""
    return vintage.until(vintage.finished) if vintage.finished else vintage


def rebased(vintage: Vintage, base: Period) -> Model:
    return models.family(vintage.model).build(replace(vintage, base=base))


def actual(model: Model, variable: Variable, first: Period, last: Period) -> Array:
    """As `simulate` takes or gives it, by (period, unit)."""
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
    """An optional input that the data never mention is zero. So is an exchange rate, which history holds already."""
    inputs = {}
    for name, variable in model.inputs.items():
        if variable.converts:
            continue
        values = actual(model, variable, first, last)
        if variable.required:
            inputs[name] = values
        elif not (absent := np.isnan(values).all(axis=0)).all():
            inputs[name] = np.where(absent, 0.0, values)
    return inputs


def _stand_ins(variable: Variable, values: Array) -> Sequence[float]:
    """A model in levels may have no solution far from its data."""
    known = values[~np.isnan(values)]
    if variable.in_levels and len(known):
        return known[-1], known[-1] + _NUDGE * (abs(known[-1]) or 1)
    return _STAND_INS[variable.kind]


def _simulate(model: Model, inputs: dict[str, Array], coefficients: Coefficients, periods: int) -> dict[str, Array]:
    filled = {
        name: np.array([np.where(np.isnan(values), each, values) for each in _stand_ins(model.inputs[name], values)])
        for name, values in inputs.items()
    }
    given = {
        name: np.array([[coefficients[name][unit] for unit in each.values]])
        for name, each in model.coefficients.items()
    }
    results = solve(model, Batch(periods, filled, given))
    return {name: np.where(np.abs(both[0] - both[-1]) < 1e-12, both[0], np.nan) for name, both in results.items()}


def held_unchanged(vintage: Vintage, changed: Coefficients, tracking: Tracking) -> list[tuple[str, str]]:
    """The optional assumptions that have no history, although results that were scored depend on them."""
    first, last, periods = tracking.periods[0], tracking.periods[-1], len(tracking.periods)
    model = rebased(vintage, first - 1)
    coefficients, inputs, held = coefficients_with(model, changed), actual_inputs(model, first, last), []
    scored = {name: ~np.isnan(paths.simulated - paths.actual) for name, paths in tracking.paths.items()}
    plain = _simulate(model, inputs, coefficients, periods)

    def matters(name: str, columns: Sequence[int]) -> bool:
        nudged = inputs.get(name, np.zeros((periods, len(model.inputs[name].units)))).copy()
        nudged[:, columns] = _NUDGE
        results = _simulate(model, inputs | {name: nudged}, coefficients, periods)
        return any((np.abs(results[each] - plain[each])[scored[each]] > _NUDGE**2).any() for each in scored)

    for name, variable in model.inputs.items():
        if variable.kind == "growth" and not (variable.required or variable.converts):
            absent = np.flatnonzero(np.isnan(actual(model, variable, first, last)).all(axis=0)).tolist()
            if absent and matters(name, absent):
                many = len(absent) > _MOST_TRIED  # the sectors of a large table go together
                held += [(name, variable.units[column]) for column in absent if many or matters(name, [column])]
    return held


def failure(vintage: Vintage) -> str:
    """Why the vintage's coefficients give no forecast even on mild assumptions; empty if they do, or are missing."""
    model = rebased(vintage, vintage.base)
    coefficients, periods = coefficients_with(model, {}), TREND_YEARS * model.base.per_year
    inputs = {name: np.full((periods, len(each.units)), np.nan) for name, each in model.inputs.items() if each.required}
    try:
        if not (model.in_levels or missing_coefficients(model, coefficients)):  # levels have no mild assumptions
            _simulate(model, inputs, coefficients, periods)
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
    """Dynamic tracking starts once, from the period before `first`. Static starts anew from every period."""
    model, periods = rebased(vintage, first - 1), first.through(last)
    refuse_foresight(model)
    coefficients = coefficients_with(model, changed)
    refuse_missing(model, coefficients)
    inputs = actual_inputs(model, first, last)
    if static:
        steps = [
            _simulate(
                rebased(vintage, period - 1), {name: each[[at]] for name, each in inputs.items()}, coefficients, 1
            )
            for at, period in enumerate(periods)
        ]
        simulated = {name: np.vstack([step[name] for step in steps]) for name in model.results}
    else:
        simulated = _simulate(model, inputs, coefficients, len(periods))
    window, paths = TREND_YEARS * first.per_year, {}
    for name, variable in model.results.items():
        changes = actual(model, variable, first - window, last)
        paths[name] = Paths(changes[window:], simulated[name], _trend(changes, first.per_year, len(periods), static))
    return Tracking(periods, static, paths)


def known_periods(vintage: Vintage) -> list[Period]:
    """Those in which the growth of every assumption is known, apart from those with no history at all."""
    if not (own := vintage.own_series()):
        raise ModexError(f"The vintage {vintage.name} has no history to track.")
    start, end = min(series.start for series in own) + 1, max(vintage.base, *(series.end for series in own))
    model = rebased(vintage, vintage.base)
    needed = list(actual_inputs(model, start, end).values())
    if model.is_own:  # its exogenous data run on into the forecast
        needed.append(actual(model, model.results[model.headline[0]], start, end))
    known = ~np.isnan(np.hstack(needed))
    if not len(complete := np.flatnonzero(known[:, known.any(axis=0)].all(axis=1))):
        wanted = f"the change in {model.headline[0]} and" if model.in_levels else "the growth of"
        raise ModexError(f"In the vintage {vintage.name}, no {vintage.base.noun} has {wanted} all assumptions.")
    return [start + int(at) for at in complete]


def default_window(vintage: Vintage) -> Window:
    """After the base, as far as the assumptions are known. Failing that, the last ten years of the data."""
    complete = known_periods(vintage)
    if (first := vintage.base + 1) in complete:
        return first, next(period for period in complete if period >= first and period + 1 not in complete)
    last = complete[-1]
    # The first year of data is left for the lags, or more if the equations say so.
    system = rebased(vintage, vintage.base).system
    lags = max(last.per_year, system.depth if system else 0)
    return min(max(last + (1 - TREND_YEARS * last.per_year), complete[0] + lags), last), last


def recent_errors(vintage: Vintage, changed: Coefficients) -> RecentErrors:
    """From tracking the last ten years up to the base."""
    history = outturns(vintage).until(vintage.base)
    window, rmse = default_window(history), {}
    for name, paths in track(history, changed, *window, static=False).paths.items():
        squares = (paths.simulated - paths.actual) ** 2
        counts = np.sum(~np.isnan(squares), axis=0)
        rmse[name] = np.sqrt(np.nansum(squares, axis=0) / np.where(counts >= FEWEST_ERRORS, counts, np.nan))
    return RecentErrors(window, rmse)
