"""The statements of bimets' MDL that say how an equation is estimated: PDL>, RESTRICT>, ERROR> and IV>."""

import re
from collections.abc import Mapping, Sequence

from modex_cli.core.errors import quoted
from modex_cli.core.numbers import parse_number
from modex_cli.models.expressions import Expression, applied, chained, lagged, variable
from modex_cli.models.simultaneous.dialects.grammar import NAME, NUMBER
from modex_cli.models.simultaneous.dialects.statements import Statement
from modex_cli.models.simultaneous.form import LONGEST_LAG, Estimator

Constraint = tuple[dict[str, float], float]  # weights by coefficient, and what they sum to

# A term of a restriction, without blanks, such as -2*b or +LAG(b,3).
_TERM = re.compile(rf"(?i)([-+]?)(?:({NUMBER})\*)?(?:(?:TS)?LAG\(({NAME}),([0-9]{{1,3}})\)|({NAME}))")
_LONGEST_ERROR_LAG = 12


def lag_name(coefficient: str, lag: int) -> str:
    """The coefficient of one lag in a polynomial: b, b.lag1, b.lag2."""
    return f"{coefficient}.lag{lag}" if lag else coefficient


def renamed(expression: Expression, new: Mapping[str, str]) -> Expression:
    """The expression with new names for some variables. A moving sum repeats a branch, so each is done only once."""
    done: dict[int, Expression] = {}

    def rename(part: Expression) -> Expression:
        if part.operator == "variable":
            return variable(new.get(part.operands[0], part.operands[0]))
        if id(part) not in done:
            operands = [rename(operand) if isinstance(operand, Expression) else operand for operand in part.operands]
            done[id(part)] = applied(part.operator, *operands)
        return done[id(part)]

    return rename(expression)


def renamed_estimator(estimator: Estimator, new: Mapping[str, str]) -> Estimator:
    """The estimator with new names for some coefficients, in its constraints and polynomials."""
    sums = []
    for weights, total in estimator.constraints:
        sums.append(({new.get(name, name): weight for name, weight in weights.items()}, total))
    polynomials = []
    for names, degree in estimator.polynomials:
        polynomials.append(([new.get(name, name) for name in names], degree))
    return estimator._replace(constraints=sums, polynomials=polynomials)


def _names(expression: Expression) -> set[str]:
    names = set()
    seen = set()
    waiting = [expression]
    while waiting:
        part = waiting.pop()
        if part.operator == "variable":
            names.add(part.operands[0])
        elif id(part) not in seen:
            seen.add(id(part))
            waiting += [operand for operand in part.operands if isinstance(operand, Expression)]
    return names


class PolynomialLag:
    """PDL> b DEGREE LENGTH [N] [F] spreads b's term over lags 0 to LENGTH - 1, whose coefficients lie on a polynomial.

    N holds the nearest coefficient at zero, and F the farthest.
    """

    def __init__(self, statement: Statement, coefficients: Sequence[str]) -> None:
        found = re.fullmatch(rf"(?i)({NAME})\s+([0-9]{{1,3}})\s+([0-9]{{1,3}})((?:\s+[NF])*)", statement.text)
        if not found:
            raise statement.error(
                f"expected PDL> COEFFICIENT DEGREE LENGTH [N] [F] but found {quoted(statement.text)}."
            )
        self.statement = statement
        self.coefficient = found[1]
        self.degree = int(found[2])
        length = int(found[3])
        if self.coefficient not in coefficients:
            raise statement.error(f"{quoted(self.coefficient)} is not in this equation's COEFF>.")
        if not self.degree < length <= LONGEST_LAG:
            raise statement.error(f"the length of a PDL> must be above its degree, and at most {LONGEST_LAG}.")
        self.names = [lag_name(self.coefficient, lag) for lag in range(length)]
        self._others = set(coefficients) - {self.coefficient}
        ends = {"N": self.names[0], "F": self.names[-1]}
        self.constraints: list[Constraint] = [({ends[end]: 1.0}, 0.0) for end in found[4].upper().split()]

    def spread(self, right: Expression) -> Expression:
        """The right side, with each term that holds the coefficient repeated at every lag."""
        if right.operator in ("+", "-"):
            return applied(right.operator, *map(self.spread, right.operands))
        names = _names(right)
        if self.coefficient not in names:
            return right
        if names & self._others:
            raise self.statement.error(f"for PDL>, {self.coefficient} needs a term with no other coefficient.")
        terms = (lagged(renamed(right, {self.coefficient: name}), lag) for lag, name in enumerate(self.names))
        return chained([(False, term) for term in terms])


def _is_sum(text: str, terms: Sequence[re.Match[str]]) -> bool:
    """Whether the terms make up the whole text, with a sign before each but the first."""
    if not terms or "".join(term[0] for term in terms) != text:
        return False
    return all(term[1] for term in terms[1:])


def _constraint(line: Statement, coefficients: Sequence[str]) -> Constraint:
    left, _, value = "".join(line.text.split()).partition("=")
    terms = list(_TERM.finditer(left))
    if not _is_sum(left, terms) or not re.fullmatch(f"[-+]?{NUMBER}", value):
        raise line.error(f"expected a restriction such as b + 2*c = 1 but found {quoted(line.text)}.")
    weights: dict[str, float] = {}
    for term in terms:
        sign, factor, spread, lag, plain = term.groups()
        name = plain or lag_name(spread, int(lag))
        if name not in coefficients:
            raise line.error(f"{quoted(name)} is no coefficient of this equation.")
        weights[name] = weights.get(name, 0.0) + parse_number(sign + (factor or "1"))
    return weights, parse_number(value)


def constraints(statement: Statement, coefficients: Sequence[str]) -> list[Constraint]:
    """The linear restrictions of a RESTRICT>, one a line. LAG(b, 2) is a coefficient of a polynomial lag."""
    return [_constraint(line, coefficients) for line in statement.split_at("[\n;]")]


def rho_names(statement: Statement, name: str) -> dict[int, str]:
    """The coefficients that ERROR> AUTO(n) gives an equation, by lag: y.rho, y.rho2."""
    found = re.fullmatch(r"(?i)AUTO\s*\(\s*([0-9]{1,3})\s*\)", statement.text)
    if not found or not 1 <= int(found[1]) <= _LONGEST_ERROR_LAG:
        raise statement.error(f"expected AUTO(1) to AUTO({_LONGEST_ERROR_LAG}) but found {quoted(statement.text)}.")
    return {lag: f"{name}.rho{lag if lag > 1 else ''}" for lag in range(1, int(found[1]) + 1)}
