"""Equations laid out on the data for `estimate`."""

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.models.equation_files.form import Equation
from modex_cli.models.equation_files.history import History
from modex_cli.models.equation_files.long_run import elasticities, mean_states
from modex_cli.models.expressions import Expression
from modex_cli.models.regression import Regression, polynomial_lag

CONSTANT = "CONSTANT"


def on_data(history: History, expression: Expression) -> Array:
    """An expression's value in each period of the history, with NaN where it is undefined."""
    values = history.timeline.values(expression)[:, 0]
    return np.where(np.isfinite(values), values, np.nan)


def _log_scale(equation: Equation) -> float:
    """How far the left side moves with the present log of the equation's variable. Zero if the equation is linear."""
    if not equation.in_logs:
        return 0.0
    on_left_side = equation.weights[:1].T
    return abs(float(equation.own_weights(on_left_side)[0, 0]))


def regression(history: History, equation: Equation) -> Regression:
    """An equation as a regression on the history, with a constant, and with its polynomial lags as restrictions.

    A linear equation's elasticities are taken at the means of its sample, or of all the data if they miss it.
    """
    unit = equation.unit
    left = on_data(history, equation.left)
    terms = {(term.name, unit): on_data(history, term.expression) for term in equation.terms}
    span = history.first, history.base
    if (sample := equation.sample) and np.isfinite(history.levels(equation.key, *sample)).all():
        span = sample
    restrictions = []
    for stem, (degree, head, tail) in equation.polynomials.items():
        lags = [(term.name, unit) for term in equation.terms if term.stem == stem]
        restrictions.append(polynomial_lag(lags, degree, head=head, tail=tail))
    return Regression(
        equation.name,
        unit,
        history.first,
        left,
        {(CONSTANT, unit): np.ones_like(left), **terms},
        autoregression={} if equation.rho is None else {1: equation.rho_key},
        restrictions=restrictions,
        derived=elasticities(history, equation, mean_states(history, equation, *span)),
        sample=equation.sample,
        log_scale=_log_scale(equation),
    )
