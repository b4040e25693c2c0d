"""A system's equations as regressions on data."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import listing
from modex_cli.core.periods import Period
from modex_cli.models.declaration import SCALAR
from modex_cli.models.regression import Constraint, Regression, polynomial_lag
from modex_cli.models.simultaneous.algebra import gradient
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
    """In the coefficients that are its argument."""


def _response_to_log(system: System, equation: str) -> int:
    """The derivative of its left side by the log of its variable."""
    own = system.graph.load(Row("variable", system.equations[equation].variable))
    return system.graph.apply("*", own, gradient(system.graph, system.sides[equation][0], {own}).get(own, ZERO))


def _if_constant(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(f"{known[0]:.9g}") if len(known) > 1 and np.allclose(known, known[0], 1e-9, 0) else 0.0


def _sides_and_rhos(system: System, name: str, coefficients: Mapping[int, str]) -> tuple[int, int, dict[int, str]]:
    """The sides without the error's own lags, if each of those has a coefficient to itself. Else they stay in."""
    equation = system.equations[name]
    rhos = {lag: system.node(rho, equation) for lag, rho in equation.autoregression.items()}
    if rhos and all(node in coefficients for node in rhos.values()):
        left, right = system.node(equation.left, equation), system.node(equation.right, equation)
        if len(set(rhos.values()) - set(system.graph.inside([left, right]))) == len(rhos):
            return left, right, {lag: coefficients[node] for lag, node in rhos.items()}
    return (*system.sides[name], {})


def _linear(system: System, name: str, coefficients: Mapping[int, str]) -> _Linear | None:
    """A term is the derivative of the right side less the left by its coefficient, and the rest goes to the left."""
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


def _regression(system: System, name: str, linear: _Linear, values: Mapping[int, Array], first: Period) -> Regression:
    """With instruments, a term is endogenous unless it is one of them. Without any, least squares is ordinary."""
    equation, instruments = system.equations[name], system.instruments.get(name, [])
    estimator = equation.estimator
    doubted = [coefficient for coefficient, term in linear.terms.items() if instruments and term not in instruments]
    return Regression(
        name,
        SCALAR,
        first,
        values[linear.left],
        {(coefficient, SCALAR): values[term] for coefficient, term in linear.terms.items()},
        autoregression={lag: (rho, SCALAR) for lag, rho in linear.rhos.items()},
        endogenous=[(coefficient, SCALAR) for coefficient in doubted],
        instruments=[values[node] for node in instruments],
        as_its_program=True,
        restrictions=[
            polynomial_lag([(lag, SCALAR) for lag in lags], degree) for lags, degree in estimator.polynomials
        ],
        constraints=[
            Constraint({(coefficient, SCALAR): weight for coefficient, weight in weights.items()}, total)
            for weights, total in estimator.constraints
        ],
        sample=equation.sample,
        log_scale=_if_constant(values[linear.scale]),
    )


def regressions(
    system: System, data: Mapping[str, Series], first: Period, last: Period
) -> tuple[list[Regression], dict[str, str]]:
    """Those of the equations that are linear in their coefficients, and why each other one that has some is not."""
    coefficients = {system.graph.load(Row("coefficient", name)): name for name in system.coefficients}
    laid_out, refused = {}, {}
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
