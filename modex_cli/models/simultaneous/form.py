"""What a dialect makes of a text, and the limits on it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple

from modex_cli.core.periods import Window
from modex_cli.models.expressions import Expression

MOST_CHARACTERS = 4_000_000
MOST_EQUATIONS = 20_000
MOST_OPERATIONS = 1_000_000
DEEPEST = 60  # levels of nesting in an expression
LONGEST_LAG = 200
LONGEST_NAME = 64
TOO_LARGE = f"the model is too large: the limit is {MOST_OPERATIONS:,} operations."


class Adjustment(NamedTuple):
    """The series that an FRML code lays on an equation, once that is solved for its variable and gives f.

    The variable is (1 - switch) * (f * (1 + relative) + added) + switch * fixed. An empty name is no term.
    """

    added: str = ""
    relative: str = ""
    switch: str = ""
    fixed: str = ""


class Estimator(NamedTuple):
    """What a text says of how to estimate an equation."""

    constraints: Sequence[tuple[Mapping[str, float], float]] = ()  # weights by coefficient, and what they sum to
    polynomials: Sequence[tuple[Sequence[str], int]] = ()  # the coefficients of lags 0, 1, ..., and the degree
    instruments: Sequence[Expression] = ()


class Equation(NamedTuple):
    """left = right + add-factor. A dialect may leave `name` and `variable` empty, for the matching to decide."""

    name: str
    variable: str  # the one it determines
    left: Expression
    right: Expression
    text: str
    place: str  # file and line
    behavioural: bool = True  # False if the text calls it an identity
    sample: Window | None = None
    autoregression: Mapping[int, Expression] = MappingProxyType({})  # by lag, the share of left - right that returns
    estimator: Estimator = Estimator()
    adjustment: Adjustment = Adjustment()
    # Such an equation is worked out after each period or the whole run. Till then, its variable is an input.
    after: Literal["", "period", "run"] = ""


class Parsed(NamedTuple):
    """A model as its dialect has read it. A name that is neither endogenous nor a coefficient is exogenous."""

    equations: Sequence[Equation]
    endogenous: Sequence[str]
    coefficients: Sequence[str] = ()
    notes: Sequence[str] = ()
    hints: Sequence[str] = ()  # what may explain it, should equations and variables not match
    cautions: Sequence[str] = ()  # where the reading may not be what the author meant
    zero_unless_given: Sequence[str] = ()  # add-factors and switches that the equations do not write out
    undecided: Sequence[str] = ()  # names that would be read otherwise, were they series in the data
    aliases: Mapping[str, str] = MappingProxyType({})  # other names for coefficients
    corrections: Sequence[str] = ()  # the constructs in the text that modex 1.1 read otherwise
