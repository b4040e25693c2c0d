"""Expressions evaluated over consecutive periods. Arrays are (periods, scenarios or 1)."""

from collections.abc import Callable, Mapping

import numpy as np

from modex_cli.core.arrays import Array, shifted
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.equation_files.form import Declared
from modex_cli.models.expressions import ARITHMETIC, Expression


class Timeline:
    """Evaluates expressions over `length` periods from `first`, and remembers each.

    `state` gives a variable's log, or its value if it is of the kind level.
    Up to `calm_until`, no dummy or step disturbs anything, as befits a steady path.
    """

    def __init__(
        self,
        first: Period,
        length: int,
        variables: Mapping[str, Declared],
        state: Callable[[Key], Array],
        calm_until: Period | None = None,
    ) -> None:
        self.variables = variables
        self.state = state
        self.ordinals = np.arange(first.ordinal, first.ordinal + length, dtype=float)[:, None]
        self.calm_until = -np.inf if calm_until is None else calm_until.ordinal
        self._known: dict[Expression, Array] = {}

    def values(self, expression: Expression) -> Array:
        """An expression's value in each period. It is NaN or infinite where the expression is undefined."""
        if expression not in self._known:
            with np.errstate(all="ignore"):
                self._known[expression] = self._evaluate(expression)
        return self._known[expression]

    def _is_kept_in_logs(self, expression: Expression) -> bool:
        return expression.operator == "variable" and self.variables[expression.operands[0]].kind != "level"

    def _evaluate(self, expression: Expression) -> Array:
        operator, operands = expression
        if operator == "variable":
            state = self.state(operands)
            return np.exp(state) if self._is_kept_in_logs(expression) else state
        if operator == "log" and self._is_kept_in_logs(operands[0]):
            return self.state(operands[0].operands)
        if operator in ARITHMETIC:
            return ARITHMETIC[operator](*map(self.values, operands))
        if operator in ("lag", "d"):
            present = self.values(operands[0])
            earlier = shifted(present, operands[1])
            return earlier if operator == "lag" else present - earlier
        return self._calendar(expression)

    def _calendar(self, expression: Expression) -> Array:
        operator, (operand,) = expression
        ordinals = self.ordinals
        if operator == "number":
            return np.full_like(ordinals, operand)
        if operator == "season":
            return np.where(ordinals % 4 == operand - 1, 1.0, 0.0)
        if operator == "dummy":
            return np.where((ordinals == operand.ordinal) & (ordinals > self.calm_until), 1.0, 0.0)
        if operator == "step":
            return np.where(np.maximum(ordinals, self.calm_until) >= operand.ordinal, 1.0, 0.0)
        return ordinals - operand.ordinal
