"""What an equation file holds, once read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Window
from modex_cli.core.words import Words
from modex_cli.models.equation_files.linear import Column, expand, reach
from modex_cli.models.expressions import Expression


class Declared(NamedTuple):
    """An entry under `variables`."""

    label: Words
    kind: str  # growth, level, or derived: computed by the model's own code
    start: float  # its level before the forecast, for equations that run without history
    spellings: tuple[str, ...]  # what data files may call it


class Term(NamedTuple):
    """A coefficient times an expression. One that is not `simulated` counts in estimation alone."""

    name: str  # of its coefficient
    value: float
    standard_error: float | None
    expression: Expression
    text: str
    stem: str = ""  # the name of the distributed lag that it belongs to
    simulated: bool = True


class Polynomial(NamedTuple):
    """The shape that estimation gives a distributed lag. `head` and `tail` tie that end of it to zero."""

    degree: int
    head: bool
    tail: bool


@dataclass(frozen=True, eq=False)
class Equation:
    """left = constant + sum(coefficient * term) + u,  with  u[t] = rho * u[t-1] + e[t]."""

    name: str
    unit: str
    place: str  # file and line
    per_year: int
    left: Expression
    left_text: str
    constant: float
    terms: Sequence[Term]
    polynomials: Mapping[str, Polynomial]  # by stem
    rho: float | None
    sample: Window | None
    anchor: int  # periods of history that set the constant

    @property
    def key(self) -> Key:
        return self.name, self.unit

    @property
    def rho_key(self) -> Key:
        return f"{self.name}_RHO", self.unit

    @cached_property
    def simulated(self) -> list[Term]:
        return [term for term in self.terms if term.simulated]

    @cached_property
    def _expanded(self) -> tuple[list[Column], Array]:
        sums = [expand(self.left), *(expand(term.expression) for term in self.simulated)]
        columns = list(dict.fromkeys(column for weights in sums for column in weights))
        return columns, np.array([[weights.get(column, 0.0) for column in columns] for weights in sums])

    @property
    def columns(self) -> list[Column]:
        """The distinct parts of the left side and the simulated terms, once they are multiplied out."""
        return self._expanded[0]

    @property
    def weights(self) -> Array:
        """The weight of each column, with a row for the left side and then one for each simulated term."""
        return self._expanded[1]

    def net_weights(self, coefficient: Callable[[Key], Array]) -> Array:
        """w in  sum(w * column) = constant + u,  as (columns, scenarios)."""
        net = self.weights[0, :, None]
        for row, term in zip(self.weights[1:], self.simulated, strict=True):
            net = net - row[:, None] * coefficient((term.name, self.unit))
        return net

    @cached_property
    def in_logs(self) -> bool:
        """Whether the left side has the equation's variable in logs. If not, the equation is linear."""
        return (Expression("variable", self.key), 0) not in expand(self.left)

    @cached_property
    def own_lags(self) -> dict[int, int]:
        """The columns that hold the equation's own variable, in the form of its left side, and their lags."""
        own = Expression("variable", self.key)
        own = Expression("log", (own,)) if self.in_logs else own
        return {position: lag for position, (atom, lag) in enumerate(self.columns) if atom == own}

    def own_weights(self, net_weights: Array) -> Array:
        """The net weights of the equation's own variable, as (lags from 0, scenarios)."""
        own = np.zeros((max(self.own_lags.values()) + 1, net_weights.shape[1]))
        own[list(self.own_lags.values())] = net_weights[list(self.own_lags)]
        return own

    @cached_property
    def in_changes(self) -> bool:
        """Whether the left side is a change in the equation's variable, and not its level."""
        return abs(self.weights[0, list(self.own_lags)].sum()) < 1e-12

    @cached_property
    def reads(self) -> list[Key]:
        """The other variables that simulation needs."""
        parts = (part for atom, _ in self.columns for part in atom.parts())
        keys = dict.fromkeys((part.operands[0], part.operands[1]) for part in parts if part.operator == "variable")
        return [key for key in keys if key != self.key]

    @cached_property
    def reach(self) -> int:
        """How many periods back the equation looks."""
        return max(map(reach, self.columns))

    def lags(self) -> dict[str, list[Key]]:
        """The coefficients of each distributed lag."""
        stems = dict.fromkeys(term.stem for term in self.simulated if term.stem)
        return {stem: [(term.name, self.unit) for term in self.simulated if term.stem == stem] for stem in stems}


@dataclass(frozen=True, eq=False)
class EquationFile:
    """A whole file: its text, its name for messages, and what each of its sections says."""

    text: str
    source: str
    units: Mapping[str, Words]
    variables: Mapping[str, Declared]
    constants: Mapping[str, Mapping[str, float]]
    meanings: Mapping[str, tuple[str, int]]  # of a coefficient or distributed lag, with its usual sign
    equations: Mapping[Key, Equation]

    def units_of(self, name: str) -> tuple[str, ...]:
        """The countries or goods for which a variable has an equation."""
        return tuple(unit for variable, unit in self.equations if variable == name)

    def units_in_use(self) -> list[str]:
        """The countries or goods that any equation is for or reads, in order of first appearance."""
        keys = [key for equation in self.equations.values() for key in (equation.key, *equation.reads)]
        return list(dict.fromkeys(unit for _, unit in keys))
