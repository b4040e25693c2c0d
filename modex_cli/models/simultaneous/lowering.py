"""From expression trees to the nodes of a graph: (X + Y)(-1) becomes X(-1) + Y(-1)."""

from collections.abc import Collection

from modex_cli.core.errors import ModexError
from modex_cli.models.expressions import Expression
from modex_cli.models.simultaneous.form import LONGEST_LAG, MOST_OPERATIONS, TOO_LARGE
from modex_cli.models.simultaneous.graph import ZERO, Graph, Row
from modex_cli.models.simultaneous.operations import OPERATIONS

_TALLEST = 250  # keeps recursion within Python's own limit
_Seen = dict[tuple[int, int], int]  # nodes by the id of an expression and its lag, since a tree may repeat a branch


def _too_far(lag: int) -> ModexError:
    direction = "back" if lag > 0 else "ahead"
    return ModexError(f"the equation looks too far {direction}: the limit is {LONGEST_LAG} periods.")


class Lowering:
    """Adds a model's expressions to its graph, and refuses a model that grows too large."""

    def __init__(self, graph: Graph, coefficients: Collection[str]) -> None:
        self._graph = graph
        self._coefficients = frozenset(coefficients)
        self._work = 0

    def node(self, expression: Expression) -> int:
        """Add an expression to the graph, and return its node."""
        return self._lower(expression, 0, 0, {})

    def _lower(self, expression: Expression, lag: int, height: int, seen: _Seen) -> int:
        """The node of an expression so many periods back. `height` counts the operations that enclose it."""
        operator, operands = expression
        self._work += 1
        if operator == "number":
            return self._graph.number(operands[0])
        if abs(lag) > LONGEST_LAG:
            raise _too_far(lag)
        if operator == "variable":
            return self._named(operands[0], lag)
        key = id(expression), lag
        if key in seen:
            return seen[key]
        if height > _TALLEST:
            raise ModexError("the expression is nested too deeply.")
        if self._work > MOST_OPERATIONS:
            raise ModexError(TOO_LARGE)
        if operator in OPERATIONS:
            node = self._operation(operator, [self._lower(operand, lag, height + 1, seen) for operand in operands])
        else:
            node = self._written_out(expression, lag, height + 1, seen)
        seen[key] = node
        return node

    def _named(self, name: str, lag: int) -> int:
        if name in self._coefficients:
            return self._graph.load(Row("coefficient", name))
        return self._graph.load(Row("variable", name), lag)

    def _operation(self, operator: str, operands: list[int]) -> int:
        """0 * x is not cut down to 0, so that an equation uses all that it names."""
        graph = self._graph
        if operator == "*" and ZERO in operands and graph.nodes[max(operands)][0] != "number":
            return graph.as_written(operator, *operands)
        return graph.apply(operator, *operands)

    def _written_out(self, expression: Expression, lag: int, height: int, seen: _Seen) -> int:
        """The node of an operator that the graph lacks, such as a lag or a trend, in terms of those that it has."""
        graph = self._graph
        operator, operands = expression
        match operator:
            case "lag":
                inner, periods = operands
                return self._lower(inner, lag + periods, height, seen)
            case "d":
                inner, periods = operands
                earlier = self._lower(inner, lag + periods, height, seen)
                return graph.apply("-", self._lower(inner, lag, height, seen), earlier)
            case "with":
                inner, name, stand_in = operands
                old = graph.load(Row("variable", name), lag)
                new = self._lower(stand_in, lag, height, seen)
                return graph.replaced(self._lower(inner, lag, height, seen), lambda leaf: new if leaf == old else leaf)
            case "at":
                name, period = operands
                return graph.load(Row("at", name, period.ordinal))
            case "given":
                return graph.load(Row("given", operands[0]), lag)
            case "season":
                quarter = graph.apply("mod", graph.load(Row("time"), lag), graph.number(4.0))
                return graph.apply("==", quarter, graph.number(operands[0] - 1.0))
        assert operator == "trend"
        return graph.apply("-", graph.load(Row("time"), lag), graph.number(float(operands[0].ordinal)))
