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
        self.why, self.now, self.scenarios = why, now, scenarios


def _title(system: System, equation: str) -> str:
    return f"{equation} ({system.equations[equation].place})"


def _block(system: System, equations: Sequence[str]) -> str:
    """With its number in `equations blocks`, unless held variables have redrawn the blocks."""
    number = next((f" {n}" for n, each in enumerate(system.blocks, 1) if set(each) == set(equations)), "")
    return f"{'block' if number else 'the block'}{number} ({listing(equations, 6)})"


def _node_values(system: System, root: int, state: Array, now: int) -> dict[int, Array]:
    """The value of every node that the root needs. `state` is (periods, rows), of one scenario."""
    graph, values = system.graph, dict[int, Array]()
    for node in graph.inside([root]):
        operation, *operands = graph.nodes[node]
        if operation == "number":
            values[node] = np.array(operands)
        elif operation == "load":
            values[node] = state[now - operands[1], [system.rows[operands[0]]]]
        else:
            values[node] = OPERATIONS[operation](*(values[each] for each in operands), np.empty(1))
    return values


def _source_of_trouble(graph: Graph, root: int, values: Mapping[int, Array]) -> int:
    """The node below an undefined root that gives no number, although the operands that it uses do."""
    node = root
    while True:
        inner = graph.operands(node)
        if graph.nodes[node][0] == "if":
            inner = inner[0], inner[1 if values[inner[0]][0] else 2]
        undefined = [each for each in inner if not np.isfinite(values[each][0])]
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
    if operation == "load" and operands[0].kind != "given":
        return f"needs {operands[0].name}, which has no value"
    if operation == "load":
        return f"meets none of its conditions, and the data have no value of {operands[0].name} to keep"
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
    return f"divides by zero{source}" if operation in ("/", "nonzero") and last == 0 else "gives too large a number"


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
    is_equation = np.array([equation in system.equations for equation, _ in places])
    subject = (
        "the model, solved for all periods at once,"
        if system.expected
        else _block(system, [name for name, _ in places])
    )

    def undefined_at(values: Array, among: Sequence[int]) -> tuple[str, int] | None:
        candidates = [places[position] for position in among if is_equation[position]]
        return _first_undefined(system, candidates, _state_with(system, places, values, state))

    if found := undefined_at(failure.values, np.flatnonzero(~np.isfinite(failure.errors)).tolist()):
        return f"{subject} is undefined wherever the search starts. The worst equation, {found[0]}.", found[1]
    if failure.slopes is not None:
        dependent = [places[position] for position in pattern.dependent(failure.slopes) if is_equation[position]]
        return f"{subject} {_singular(system, dependent)}", (dependent or places)[0][1]
    why = f"{subject} does not converge, and may have no solution."
    if failure.barred is not None and (found := undefined_at(failure.barred, failure.barring)):
        return f"{why} The search leads to where the equation {found[0]}.", found[1]
    worst = int(np.argmax(np.nan_to_num(np.abs(failure.errors) / failure.allowed) * is_equation))
    equation, now = places[worst]
    error = brief(failure.errors[worst])
    return f"{why} The worst equation is {_title(system, equation)}, where left minus right is {error}.", now
