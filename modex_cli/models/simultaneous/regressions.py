"""A system's equations as regressions on data."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import listing
from modex_cli.core.periods import Period
from modex_cli.models.declaration import SCALAR
from modex_cli.models.regression import Constraint, Regression, Restriction, polynomial_lag
from modex_cli.models.simultaneous.algebra import gradient
from modex_cli.models.simultaneous.form import Estimator
from modex_cli.models.simultaneous.graph import ZERO, Row
from modex_cli.models.simultaneous.on_data import values_on_data
from modex_cli.models.simultaneous.system import System


class _Linear(NamedTuple):
    """An equation as nodes: left = sum(coefficient * term) + u, where u = sum(rho * u(-lag)) + e."""

    left: int
    terms: dict[str, int]  # by coefficient
    rhos: dict[int, str]  # by lag
    scale: int  # the derivative of the left side as written by the log of the variable


class _NotLinear(Exception):
    """An equation is not linear in some of its coefficients. The message lists them."""


def _response_to_log(system: System, equation: str) -> int:
    """The node of the derivative of an equation's left side by the log of its variable."""
    own = system.graph.load(Row("variable", system.equations[equation].variable))
    return system.graph.apply("*", own, gradient(system.graph, system.sides[equation][0], {own}).get(own, ZERO))


def _if_constant(values: Array) -> float:
    """The value, to nine digits, if it is the same in all of several periods. Otherwise 0."""
    known = values[~np.isnan(values)]
    return float(f"{known[0]:.9g}") if len(known) > 1 and np.allclose(known, known[0], 1e-9, 0) else 0.0


def _sides_and_rhos(system: System, name: str, coefficients: Mapping[int, str]) -> tuple[int, int, dict[int, str]]:
    """An equation's sides without its autoregressive error, and the name of that error's rho by lag.

    Unless each rho is a coefficient that serves nothing else, the error stays in the sides and there are no rhos.
    """
    equation = system.equations[name]
    rhos = {lag: system.node(rho, equation) for lag, rho in equation.autoregression.items()}
    if rhos and all(node in coefficients for node in rhos.values()):
        left = system.node(equation.left, equation)
        right = system.node(equation.right, equation)
        only_rhos = set(rhos.values()) - set(system.graph.inside([left, right]))
        if len(only_rhos) == len(rhos):
            return left, right, {lag: coefficients[node] for lag, node in rhos.items()}
    return (*system.sides[name], {})


def _linear(system: System, name: str, coefficients: Mapping[int, str]) -> _Linear | None:
    """An equation as a sum of terms, or None if it has no coefficients. `coefficients` are names by node.

    A term is the derivative of the right side less the left by its coefficient, and the rest goes to the left.
    """
    graph = system.graph
    left, right, rhos = _sides_and_rhos(system, name, coefficients)
    own = [node for node in graph.inside([left, right]) if node in coefficients]
    if not own and not rhos:
        return None
    terms = gradient(graph, graph.apply("-", right, left), coefficients)
    inner = set(graph.inside(terms.values()))
    if tangled := [coefficients[node] for node in own if node in inner or node not in terms]:
        raise _NotLinear(listing(tangled))
    rest = graph.replaced(graph.apply("-", left, right), lambda node: ZERO if node in coefficients else node)
    return _Linear(rest, {coefficients[node]: terms[node] for node in own}, rhos, _response_to_log(system, name))


def _restrictions(estimator: Estimator) -> list[Restriction]:
    restrictions = []
    for coefficients, degree in estimator.polynomials:
        restrictions.append(polynomial_lag([(name, SCALAR) for name in coefficients], degree))
    return restrictions


def _constraints(estimator: Estimator) -> list[Constraint]:
    constraints = []
    for weights, total in estimator.constraints:
        constraints.append(Constraint({(name, SCALAR): weight for name, weight in weights.items()}, total))
    return constraints


def _regression(system: System, name: str, linear: _Linear, values: Mapping[int, Array], first: Period) -> Regression:
    """With instruments, a term is endogenous unless it is one of them. Without any, least squares is ordinary."""
    equation = system.equations[name]
    instruments = system.instruments.get(name, [])
    terms = {(coefficient, SCALAR): term for coefficient, term in linear.terms.items()}
    endogenous = [key for key, term in terms.items() if instruments and term not in instruments]
    return Regression(
        name,
        SCALAR,
        first,
        values[linear.left],
        {key: values[term] for key, term in terms.items()},
        autoregression={lag: (rho, SCALAR) for lag, rho in linear.rhos.items()},
        endogenous=endogenous,
        instruments=[values[node] for node in instruments],
        as_its_program=True,
        restrictions=_restrictions(equation.estimator),
        constraints=_constraints(equation.estimator),
        sample=equation.sample,
        log_scale=_if_constant(values[linear.scale]),
    )


def regressions(
    system: System, data: Mapping[str, Series], first: Period, last: Period
) -> tuple[list[Regression], dict[str, str]]:
    """A regression for each equation that is linear in its coefficients, and by name, why others cannot be fitted.

    Equations without coefficients are in neither.
    """
    coefficients = {system.graph.load(Row("coefficient", name)): name for name in system.coefficients}
    laid_out = {}
    refused = {}
    for name in system.equations:
        try:
            if linear := _linear(system, name, coefficients):
                laid_out[name] = linear
        except _NotLinear as tangled:
            refused[name] = f"it is not linear in {tangled}"
    nodes = [node for linear in laid_out.values() for node in (linear.left, linear.scale, *linear.terms.values())]
    nodes += [node for instruments in system.instruments.values() for node in instruments]
    values = dict(zip(nodes, values_on_data(system, nodes, data, {}, first, last), strict=True))
    return [_regression(system, name, linear, values, first) for name, linear in laid_out.items()], refused
