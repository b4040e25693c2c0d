"""The one expression tree, and the arithmetic that equation files and every dialect have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from modex_cli.core.errors import ModexError, quoted

ARITHMETIC: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "log": np.log,
    "exp": np.exp,
}


class Expression(NamedTuple):
    """An operator and what it works on.

    number (value)   variable (name, unit)   lag, d (expression, periods)   log, exp (expression)
    + - * / ^ (two expressions)   season (quarter)   dummy, step, trend (period)

    Only the dialects have the rest:
    abs, sign, sin, cos, tanh, floor, normal, quantile (expression)   day (ordinal, periods in a year)
    a negative lag, which is a lead   min max < <= == != and or (two expressions)   if (condition, then, else)
    at (name, period): a variable in that period   given (name): the data's value, even of a result
    with (expression, name, other): the expression, with `other` for the present value of that variable
    """

    operator: str
    operands: tuple[Any, ...]

    def parts(self) -> Iterator["Expression"]:
        """Itself and everything inside it."""
        yield self
        for operand in self.operands:
            if isinstance(operand, Expression):
                yield from operand.parts()

    def reach(self) -> int:
        """How many periods back it looks."""
        inner = max((operand.reach() for operand in self.operands if isinstance(operand, Expression)), default=0)
        return inner + (self.operands[1] if self.operator in ("lag", "d") else 0)


def number(value: float) -> Expression:
    return Expression("number", (value,))


def variable(name: str, unit: str = "") -> Expression:
    return Expression("variable", (name, unit))


def applied(operator: str, *operands: Any) -> Expression:
    """The expression of an operator on its operands, such as applied("log", x)."""
    return Expression(operator, operands)


def negated(expression: Expression) -> Expression:
    return applied("*", number(-1.0), expression)


def lagged(expression: Expression, periods: int) -> Expression:
    """The expression so many periods back. A negative number makes a lead."""
    return Expression("lag", (expression, periods)) if periods else expression


def chained(terms: Sequence[tuple[bool, Expression]], plus: str = "+") -> Expression:
    """The sum of some terms, each with a mark that says whether it is subtracted. `plus` may also be `and` or `or`.

    The first term's sign is left to the caller. Halving the terms keeps the tree shallow however many there are.
    """
    if len(terms) == 1:
        return terms[0][1]
    half = (len(terms) + 1) // 2
    operator = plus if terms[half][0] == terms[0][0] else "-"
    return Expression(operator, (chained(terms[:half], plus), chained(terms[half:], plus)))


class UnexpectedSymbol(ModexError):
    """The fault lies in the next symbol, which has not been taken."""


class Parser(ABC):
    """Reads arithmetic by recursive descent: each method takes the symbols of one construct, and returns its tree.

    A language adds its names and functions in `word`.
    """

    deepest: int
    longest_lag: int

    def __init__(self, text: str, symbols: Sequence[str]) -> None:
        self.text = text
        self.depth = 0
        self.symbols = ["", *reversed(symbols)]  # the next is the last, and an empty one ends the text

    @abstractmethod
    def word(self, word: str) -> Expression:
        """Read the expression that begins with this number or name, which has just been taken."""

    def whole_expression(self) -> Expression:
        """Read all that may stand within brackets."""
        return self.sum()

    def lag(self) -> int:
        """Read the rest of a lag such as (-1), after its opening bracket, and return the periods back."""
        if not self.take_if("-"):
            raise self.fail("a lag such as (-1)")
        periods = self.whole("a lag", self.longest_lag)
        self.expect(")")
        return periods

    def fail(self, wanted: str) -> ModexError:
        """An error to raise, which says what was wanted in the place of the next symbol."""
        found = quoted(self.symbols[-1]) if self.symbols[-1] else "the end"
        return UnexpectedSymbol(f"expected {wanted} but found {found} in {quoted(' '.join(self.text.split()))}.")

    def take_if(self, *symbols: str) -> str | None:
        """Take and return the next symbol if it is one of these. Otherwise None."""
        return self.symbols.pop() if self.symbols[-1] in symbols else None

    def expect(self, symbol: str) -> None:
        """Take this symbol, or raise if another comes next."""
        if not self.take_if(symbol):
            raise self.fail(f"'{symbol}'")

    def whole(self, what: str, most: int, least: int = 1) -> int:
        """Take a whole number from `least` to `most`. `what` names it in the error."""
        word = self.symbols[-1]
        if not (word.isascii() and word.isdigit() and len(word) < 10 and least <= int(word) <= most):
            raise self.fail(f"{what} from {least} to {most}")
        return int(self.symbols.pop())

    def sum(self) -> Expression:
        """Read products with + or - between them."""
        terms = [(False, self.product())]
        while self.symbols[-1] in ("+", "-"):
            terms.append((self.symbols.pop() == "-", self.product()))
        return chained(terms)

    def product(self) -> Expression:
        """Read factors with * or / between them."""
        left = self.factor()
        while self.symbols[-1] in ("*", "/"):
            left = Expression(self.symbols.pop(), (left, self.factor()))
        return left

    def descend(self) -> None:
        """Count one more level of nesting."""
        self.depth += 1
        if self.depth > self.deepest:
            raise ModexError(f"the expression is nested too deeply: the limit is {self.deepest} levels.")

    def shifted_primary(self) -> Expression:
        """Read a primary with any lag after it."""
        result = self.primary()
        if result.operator != "number" and self.take_if("("):
            return lagged(result, self.lag())
        return result

    def factor(self) -> Expression:
        """Read a primary with any signs, lag and power."""
        symbols = self.symbols
        self.descend()
        if symbols[-1] in ("-", "+"):
            result = negated(self.factor()) if symbols.pop() == "-" else self.factor()
        else:
            result = self.shifted_primary()
            if symbols[-1] in ("^", "**"):
                symbols.pop()
                result = Expression("^", (result, self.factor()))
        self.depth -= 1
        return result

    def primary(self) -> Expression:
        """Read a number, a name, a call, or an expression in brackets."""
        if self.take_if("("):
            inner = self.whole_expression()
            self.expect(")")
            return inner
        word = self.symbols[-1]
        if not (word[:1].isalnum() or (len(word) > 1 and word[0] in "._@")):
            raise self.fail("a number, a variable or a function")
        return self.word(self.symbols.pop())
