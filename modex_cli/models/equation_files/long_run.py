"""Long-run elasticities: where an equation settles after a lasting change in one variable."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.equation_files.form import Equation
from modex_cli.models.equation_files.history import History
from modex_cli.models.equation_files.timeline import Timeline
from modex_cli.models.expressions import lagged

_STEP = 1e-5


def _at_rest(history: History, equation: Equation, state: Callable[[Key], Array]) -> Array:
    """The columns, averaged over the seasons, while every variable keeps one state. As (columns, cases)."""
    length = equation.reach + 4
    timeline = Timeline(
        history.base + 1 - length,
        length,
        history.file.variables,
        lambda key: np.tile(state(key), (length, 1)),
        history.base,
    )
    means = [timeline.values(lagged(*column))[-4:].mean(axis=0) for column in equation.columns]
    return np.array(np.broadcast_arrays(*means))


def mean_states(history: History, equation: Equation, first: Period, last: Period) -> dict[Key, float]:
    """The equation's variables at their means in the data. NaN for one that has none."""
    states = {}
    for key in (equation.key, *equation.reads):
        values = history.levels(key, first, last)
        known = values[np.isfinite(values)]
        if history.is_level(key):
            states[key] = float(known.mean()) if len(known) else 0.0
        else:
            states[key] = math.log(known.mean()) if len(known) else math.nan
    return states


def base_states(history: History, equation: Equation, values: Mapping[Key, float]) -> dict[Key, float]:
    """Where the forecast starts: the last year of history, or else the steady path."""
    if history.anchor(equation):
        return mean_states(history, equation, history.base + 1 - equation.per_year, history.base)
    variables = history.file.variables
    states = {key: 0.0 if history.is_level(key) else math.log(variables[key[0]].start) for key in equation.reads}
    states[equation.key] = 0.0
    if not equation.in_logs:
        weights = equation.net_weights(lambda key: np.array([values[key]]))[:, 0]
        with np.errstate(all="ignore"):
            total = weights @ _at_rest(history, equation, lambda key: np.array([states[key]]))[:, 0]
            states[equation.key] = np.log(1 + (equation.constant - total) / weights[list(equation.own_lags)].sum())
    return states


def elasticities(
    history: History, equation: Equation, states: Mapping[Key, float]
) -> Callable[[Mapping[Key, float]], dict[str, float]]:
    """A function from coefficients to the sum of each distributed lag and the long-run elasticities at `states`.

    With the equation as F = left - terms = constant, the elasticity is -(dF/dlog x) / (dF/dlog y). For a
    log-linear equation that is the familiar sum of x's coefficients over one minus the sum of y's.
    """
    keys = [equation.key, *(key for key in equation.reads if history.file.variables[key[0]].kind == "growth")]
    moves = np.kron(np.eye(len(keys)), [_STEP, -_STEP])
    with np.errstate(all="ignore"):
        moved = _at_rest(
            history, equation, lambda key: states[key] + (moves[keys.index(key)] if key in keys else np.zeros(1))
        )
        slopes = (moved[:, ::2] - moved[:, 1::2]) / (2 * _STEP)

    def derived(values: Mapping[Key, float]) -> dict[str, float]:
        found = {}
        for stem, lags in equation.lags().items():
            if len(lags) > 1:
                found[f"sum of {stem}"] = sum(values[key] for key in lags)
        own, *others = (equation.net_weights(lambda key: np.array([values[key]]))[:, 0] @ slopes).tolist()
        for (name, unit), slope in zip(keys[1:], others, strict=True):
            if abs(own) > 1e-8 and math.isfinite(slope / own):  # an equation in changes alone never settles
                found[f"long run {name}" if unit == equation.unit else f"long run {name} {unit}"] = -slope / own
        return found

    return derived
