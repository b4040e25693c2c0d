"""Equations with the add-factors and switches that their FRML codes ask for.

With f the value that the equation as written gives its variable x:
x = (1 - switch) * (f * (1 + relative) + added) + switch * fixed
"""

from typing import NamedTuple

from modex_cli.core.errors import ModexError
from modex_cli.models.simultaneous.algebra import isolated
from modex_cli.models.simultaneous.graph import ONE, ZERO, Graph


class Terms(NamedTuple):
    """The nodes of an `Adjustment`. A term that the code does not ask for is ZERO."""

    added: int
    relative: int
    switch: int
    fixed: int


def adjusted_residual(graph: Graph, variable: int, left: int, right: int, terms: Terms) -> int:
    """The node of x less what it should be.

    The fixed value may be unknown while the switch is off, and f may be while it is on.
    """
    apply = graph.apply
    unadjusted = isolated(graph, left, variable, equals=right)
    if unadjusted is None:
        raise ModexError("its code adds terms to the variable, but the left side cannot be solved for that.")
    value = apply("+", apply("*", unadjusted, apply("+", ONE, terms.relative)), terms.added)
    if terms.switch != ZERO:
        blend = apply("+", apply("*", apply("-", ONE, terms.switch), value), apply("*", terms.switch, terms.fixed))
        switched = apply("if", apply("==", terms.switch, ONE), terms.fixed, blend)
        value = apply("if", terms.switch, switched, value)
    return apply("-", variable, value)


def reproducing_add_factor(graph: Graph, variable: int, left: int, right: int, terms: Terms) -> int:
    """The node of what to add to the right side as written, for x to come out as it is. It is 0 where x is fixed."""
    apply = graph.apply
    value = variable
    if terms.switch != ZERO:
        unblended = apply("/", apply("-", value, apply("*", terms.switch, terms.fixed)), apply("-", ONE, terms.switch))
        value = apply("if", terms.switch, unblended, value)
    unadjusted = apply("/", apply("-", value, terms.added), apply("+", ONE, terms.relative))
    gap = apply("-", graph.replaced(left, lambda node: unadjusted if node == variable else node), right)
    return gap if terms.switch == ZERO else apply("if", apply("==", terms.switch, ONE), ZERO, gap)
