"""Saying why a period has no solution."""

from collections.abc import Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing
from modex_cli.core.numbers import brief
from modex_cli.models.simultaneous.graph import Graph, Row
from modex_cli.models.simultaneous.jacobian import Pattern
from modex_cli.models.simultaneous.newton import Failure
from modex_cli.models.simultaneous.operations import OPERATIONS
from modex_cli.models.simultaneous.system import SERIES_KINDS, System

Place = tuple[str, int]  # an equation, and the position of a period in the state
TERMINAL = "terminal "  # before a variable, this names the condition that gives it its values past the horizon


class PeriodFailed(Exception):
    """The scenarios of a chunk that have no solution, and why and when the first of them has none."""

    def __init__(self, why: str, now: int, scenarios: list[int]) -> None:
        self.why = why
        self.now = now
        self.scenarios = scenarios


def _title(system: System, equation: str) -> str:
    return f"{equation} ({system.equations[equation].place})"


def _block(system: System, equations: Sequence[str]) -> str:
    """A block in words, with its number in `equations blocks` unless held variables have redrawn the blocks."""
    members = set(equations)
    for number, block in enumerate(system.blocks, 1):
        if set(block) == members:
            return f"block {number} ({listing(equations, 6)})"
    return f"the block ({listing(equations, 6)})"


def _node_values(system: System, root: int, state: Array, now: int) -> dict[int, Array]:
    """The value of every node that the root needs. `state` is (periods, rows), of one scenario."""
    graph = system.graph
    values: dict[int, Array] = {}
    for node in graph.inside([root]):
        operation, *operands = graph.nodes[node]
        if operation == "number":
            values[node] = np.array(operands)
        elif operation == "load":
            row, lag = operands
            values[node] = state[now - lag, [system.rows[row]]]
        else:
            values[node] = OPERATIONS[operation](*(values[operand] for operand in operands), np.empty(1))
    return values


def _source_of_trouble(graph: Graph, root: int, values: Mapping[int, Array]) -> int:
    """The node below an undefined root that gives no number, although the operands that it uses do."""
    node = root
    while True:
        inner = graph.operands(node)
        if graph.nodes[node][0] == "if":
            condition, then, otherwise = inner
            chosen = then if values[condition][0] else otherwise
            inner = (condition, chosen)
        undefined = [operand for operand in inner if not np.isfinite(values[operand][0])]
        if not undefined:
            return node
        node = undefined[0]


def _made_from(graph: Graph, node: int) -> str:
    """The end of a sentence that names the series and coefficients in a node, if it has any."""
    loads = [(row.name, lag) for row, lag in graph.loads(node) if row.kind in (*SERIES_KINDS, "coefficient")]
    names = [f"{name}({-lag:+d})" if lag else name for name, lag in loads]
    return f", from {listing(names, 6)}" if names else ""


def _in_words(graph: Graph, node: int, values: Mapping[int, Array]) -> str:
    """What an equation does at the node that gives no number, such as: takes the log of -1, from X."""
    operation, *operands = graph.nodes[node]
    if operation == "load":
        return _lacking(operands[0])
    first, last = values[operands[0]][0], values[operands[-1]][0]
    culprit = operands[-1 if operation == "/" else 0]
    source = _made_from(graph, culprit)
    if operation == "log":
        return f"takes the log of {brief(first)}{source}"
    if operation == "quantile":
        return f"takes {brief(first)} for a probability{source}"
    if operation == "^" and first <= 0:
        return f"raises {brief(first)} to the power {brief(last)}{source}"
    if operation == "nonzero" and graph.nodes[culprit][0] == "exp":
        return "gives a number that is too small"
    if operation in ("/", "nonzero") and last == 0:
        return f"divides by zero{source}"
    return "gives too large a number"


def _lacking(row: Row) -> str:
    if row.kind == "given":
        return f"meets none of its conditions, and the data have no value of {row.name} to keep"
    return f"needs {row.name}, which has no value"


def _fault(system: System, root: int, state: Array, now: int) -> str:
    """Why a node gives no number in one scenario's state; empty if it does give one."""
    values = _node_values(system, root, state, now)
    if np.isfinite(values[root][0]):
        return ""
    return _in_words(system.graph, _source_of_trouble(system.graph, root, values), values)


def undefined(system: System, equation: str, unknown: Row, formula: int, state: Array, now: int) -> str:
    """Why an equation that gives its variable directly gives no number. `state` is of one scenario."""
    fault = _fault(system, formula, state, now)
    why = f"solved for {unknown.name}, the equation {_title(system, equation)} {fault}."
    return f"in {_block(system, [equation])}, {why}"


def _variable(system: System, equation: str) -> str:
    return system.equations[equation].variable if equation in system.equations else equation.removeprefix(TERMINAL)


def _state_with(system: System, places: Sequence[Place], values: Array, state: Array) -> Array:
    """A copy of one scenario's state, with these values for the unknowns."""
    rows = [system.rows[Row("variable", _variable(system, equation))] for equation, _ in places]
    changed = state.copy()
    changed[[now for _, now in places], rows] = values
    return changed


def _first_undefined(system: System, places: Sequence[Place], state: Array) -> tuple[str, int] | None:
    """The title and fault of the first of these equations that gives no number in this state, and its period."""
    for equation, now in places:
        if fault := _fault(system, system.residual(equation), state, now):
            return f"{_title(system, equation)}, {fault}", now
    return None


def _singular(system: System, dependent: Sequence[Place]) -> str:
    """The end of a sentence on a singular block, with advice to set aside one of the `dependent` equations."""
    equations = dict.fromkeys(equation for equation, _ in dependent)
    variables = [_variable(system, equation) for equation in equations]
    if not variables:
        return "is singular: its equations do not determine its variables."
    in_text_order = [equation for equation in system.equations if equation in equations]
    identities = [equation for equation in in_text_order if not system.equations[equation].behavioural]
    spare = (identities or in_text_order)[-1]
    return (
        f"is singular: its equations do not determine {listing(variables, 6)}. If the equation "
        f"{_title(system, spare)} only repeats what others say, set it aside with: hold {_variable(system, spare)}"
    )


def unsolved(
    system: System, places: Sequence[Place], pattern: Pattern, failure: Failure, state: Array
) -> tuple[str, int]:
    """Why simultaneous equations have no solution, and in which period. `places` are those of the unknowns."""
    state = state[:, :, failure.scenario]
    is_equation = np.array([equation in system.equations for equation, _ in places])  # and no terminal condition
    if system.expected:
        subject = "the model, solved for all periods at once,"
    else:
        subject = _block(system, [name for name, _ in places])

    def equations_at(positions: Sequence[int]) -> list[Place]:
        return [places[position] for position in positions if is_equation[position]]

    def undefined_at(values: Array, among: Sequence[int]) -> tuple[str, int] | None:
        return _first_undefined(system, equations_at(among), _state_with(system, places, values, state))

    if found := undefined_at(failure.values, np.flatnonzero(~np.isfinite(failure.errors)).tolist()):
        fault, now = found
        return f"{subject} is undefined wherever the search starts. The worst equation, {fault}.", now
    if failure.slopes is not None:
        dependent = equations_at(pattern.dependent(failure.slopes))
        _, now = (dependent or places)[0]
        return f"{subject} {_singular(system, dependent)}", now
    why = f"{subject} does not converge, and may have no solution."
    if failure.barred is not None and (found := undefined_at(failure.barred, failure.barring)):
        fault, now = found
        return f"{why} The search leads to where the equation {fault}.", now
    worst = int(np.argmax(np.nan_to_num(np.abs(failure.errors) / failure.allowed) * is_equation))
    equation, now = places[worst]
    error = brief(failure.errors[worst])
    return f"{why} The worst equation is {_title(system, equation)}, where left minus right is {error}.", now
