"""Derivatives of an equation, and the equation solved for a variable that it holds once."""

import math
from collections.abc import Container, Mapping, Sequence
from itertools import chain

from modex_cli.models.simultaneous.graph import ONE, ZERO, Graph

_FLAT = ("sign", "floor", "mod", "day", "<", "<=", "==", "!=", "and", "or")  # their slope counts as zero


def _normal_density(graph: Graph, x: int) -> int:
    """exp(-x^2 / 2) / sqrt(2 pi)"""
    exponent = graph.apply("*", graph.number(-0.5), graph.apply("*", x, x))
    return graph.apply("/", graph.apply("exp", exponent), graph.number(math.sqrt(2 * math.pi)))


def _slope(graph: Graph, node: int, slopes: list[int]) -> int:
    """The node of an operation's derivative, given the derivatives of its operands: the chain rule."""
    operation, first, *rest = graph.nodes[node]
    apply = graph.apply
    minus = graph.number(-1.0)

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
    """The node of the root's derivative by each of the unknown loads that it depends on."""
    gradients: dict[int, dict[int, int]] = {}
    none: dict[int, int] = {}
    for node in graph.inside([root]):
        if node in unknowns:
            gradients[node] = {node: ONE}
            continue
        of_operands = [gradients.get(operand, none) for operand in graph.operands(node)]
        if any(of_operands) and graph.nodes[node][0] not in _FLAT:
            gradients[node] = _gradient_of_operation(graph, node, of_operands)
    return {load: slope for load, slope in gradients.get(root, none).items() if slope != ZERO}


def _gradient_of_operation(graph: Graph, node: int, of_operands: list[dict[int, int]]) -> dict[int, int]:
    """The derivatives of an operation by load, given those of each of its operands."""
    derivatives = {}
    for load in dict.fromkeys(chain.from_iterable(of_operands)):
        derivatives[load] = _slope(graph, node, [slopes.get(load, ZERO) for slopes in of_operands])
    return derivatives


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
    """Solve root = `equals` for a load, and return the node of its value. None if plain inversion cannot give it.

    The value is NaN where the equation as written would be undefined, as with the log of zero.
    """
    holding = {unknown}  # the nodes that depend on it
    for node in graph.inside([root]):
        if not holding.isdisjoint(graph.operands(node)):
            holding.add(node)
    if root not in holding:
        return None
    node = root
    value = equals
    while node != unknown:
        sides = [side for side, operand in enumerate(graph.operands(node)) if operand in holding]
        inverse = _inverse(graph, node, sides[0], value) if len(sides) == 1 else None
        if inverse is None:
            return None
        node = graph.operands(node)[sides[0]]
        value = inverse
    return value


def _inverse(graph: Graph, node: int, side: int, value: int) -> int | None:
    """What the first (0) or second (1) operand must be for a node to have this value. None if there is no rule."""
    apply = graph.apply
    operation, *operands = graph.nodes[node]
    other = operands[-1] if side == 0 else operands[0]
    match operation:
        case "log":
            return apply("nonzero", apply("exp", value))
        case "exp":
            return apply("log", value)
        case "+":
            return apply("-", value, other)
        case "*":
            return apply("/", value, other)
        case "-" if side == 0:
            return apply("+", value, other)
        case "-":
            return apply("-", other, value)
        case "/" if side == 0:
            return apply("*", value, apply("nonzero", other))
        case "/":
            return apply("nonzero", apply("/", other, value))
    return None
