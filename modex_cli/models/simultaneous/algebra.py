"""Derivatives of an equation, and the equation solved for a variable that it holds once."""

import math
from collections.abc import Container, Mapping, Sequence

from modex_cli.models.simultaneous.graph import ONE, ZERO, Graph

_FLAT = ("sign", "floor", "mod", "day", "<", "<=", "==", "!=", "and", "or")


def _normal_density(graph: Graph, x: int) -> int:
    """exp(-x^2 / 2) / sqrt(2 pi)"""
    exponent = graph.apply("*", graph.number(-0.5), graph.apply("*", x, x))
    return graph.apply("/", graph.apply("exp", exponent), graph.number(math.sqrt(2 * math.pi)))


def _slope(graph: Graph, node: int, slopes: list[int]) -> int:
    """Of one operation, given those of its operands."""
    operation, first, *rest = graph.nodes[node]
    apply, minus = graph.apply, graph.number(-1.0)

    def over(top: int, bottom: int) -> int:
        return ZERO if top == ZERO else apply("/", top, bottom)

    match operation:
        case "+":
            return apply("net", *slopes)
        case "-":
            return apply("net", slopes[0], apply("*", minus, slopes[1]))
        case "*":
            return apply("net", apply("*", slopes[0], rest[0]), apply("*", first, slopes[1]))
        case "/":
            return over(apply("net", slopes[0], apply("*", apply("*", minus, slopes[1]), node)), rest[0])
        case "^":
            by_base = apply("*", rest[0], apply("^", first, apply("-", rest[0], ONE)))
            by_power = apply("*", node, apply("log", first))
            return apply("net", apply("*", slopes[0], by_base), apply("*", slopes[1], by_power))
        case "log":
            return over(slopes[0], first)
        case "exp":
            return apply("*", slopes[0], node)
        case "abs":
            return apply("*", slopes[0], apply("if", apply("<", first, ZERO), minus, ONE))
        case "sin":
            return apply("*", slopes[0], apply("cos", first))
        case "cos":
            return apply("*", apply("*", minus, slopes[0]), apply("sin", first))
        case "tanh":
            return apply("*", slopes[0], apply("-", ONE, apply("*", node, node)))
        case "normal":
            return apply("*", slopes[0], _normal_density(graph, first))
        case "quantile":
            return over(slopes[0], _normal_density(graph, node))
        case "nonzero":
            return slopes[0]
        case "min" | "max":
            return apply("if", apply("==", node, first), *slopes)
    return apply("if", first, *slopes[1:])


def gradient(graph: Graph, root: int, unknowns: Container[int]) -> dict[int, int]:
    """The derivative by each of these loads that the root depends on."""
    gradients: dict[int, dict[int, int]] = {}
    none: dict[int, int] = {}
    for node in graph.inside([root]):
        if node in unknowns:
            gradients[node] = {node: ONE}
            continue
        inner = [gradients.get(each, none) for each in graph.operands(node)]
        if any(inner) and graph.nodes[node][0] not in _FLAT:
            loads = {load: None for each in inner for load in each}
            gradients[node] = {load: _slope(graph, node, [each.get(load, ZERO) for each in inner]) for load in loads}
    return {load: slope for load, slope in gradients.get(root, none).items() if slope != ZERO}


def jacobian_entries(
    graph: Graph, residuals: Sequence[int], own_loads: Sequence[int], columns: Mapping[int, int]
) -> dict[tuple[int, int], int]:
    """The node of each slope, by the number of its residual and the column of its unknown load.

    Each residual has an entry for its own load even if that slope is zero, since the diagonal must be there.
    """
    entries = {}
    for row, (residual, own_load) in enumerate(zip(residuals, own_loads, strict=True)):
        entries[row, columns[own_load]] = ZERO
        for load, slope in gradient(graph, residual, columns).items():
            entries[row, columns[load]] = slope
    return entries


def isolated(graph: Graph, root: int, unknown: int, equals: int = ZERO) -> int | None:
    """The value of `unknown` for which the root `equals` another node, if plain inversion gives it.

    It is NaN where the equation as written would be undefined, as with the log of zero.
    """
    holding, apply = {unknown}, graph.apply
    for node in graph.inside([root]):
        if not holding.isdisjoint(graph.operands(node)):
            holding.add(node)
    if root not in holding:
        return None
    node, value = root, equals
    while node != unknown:
        operation, first, *rest = graph.nodes[node]
        if operation == "log":
            node, value = first, apply("nonzero", apply("exp", value))
        elif operation == "exp":
            node, value = first, apply("log", value)
        elif operation not in ("+", "-", "*", "/") or (first in holding) == (rest[0] in holding):
            return None
        elif operation in ("+", "*"):
            node, other = (first, rest[0]) if first in holding else (rest[0], first)
            value = apply("-" if operation == "+" else "/", value, other)
        elif operation == "-" and first in holding:
            node, value = first, apply("+", value, rest[0])
        elif first in holding:
            node, value = first, apply("*", value, apply("nonzero", rest[0]))
        else:
            node, value = rest[0], apply(operation, first, value)
            value = value if operation == "-" else apply("nonzero", value)
    return value
