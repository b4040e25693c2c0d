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
    values = history.timeline.values(expression)[:, 0]
    return np.where(np.isfinite(values), values, np.nan)


def regression(history: History, equation: Equation) -> Regression:
    """A linear equation's elasticities are taken at the means of its sample, or of all the data if they miss it."""
    left, unit = on_data(history, equation.left), equation.unit
    terms = {(term.name, unit): on_data(history, term.expression) for term in equation.terms}
    span = history.first, history.base
    if (sample := equation.sample) and np.isfinite(history.levels(equation.key, *sample)).all():
        span = sample
    return Regression(
        equation.name,
        unit,
        history.first,
        left,
        {(CONSTANT, unit): np.ones_like(left), **terms},
        autoregression={} if equation.rho is None else {1: equation.rho_key},
        restrictions=[
            polynomial_lag(
                [(term.name, unit) for term in equation.terms if term.stem == stem], degree, head=head, tail=tail
            )
            for stem, (degree, head, tail) in equation.polynomials.items()
        ],
        derived=elasticities(history, equation, mean_states(history, equation, *span)),
        sample=equation.sample,
        log_scale=abs(float(equation.own_weights(equation.weights[:1].T)[0, 0])) * equation.in_logs,
    )
