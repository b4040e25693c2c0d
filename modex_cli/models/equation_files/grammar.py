"""The names and functions in the expressions of an equation file."""

import re
from collections.abc import Callable
from typing import Any

from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.numbers import parse_number
from modex_cli.core.periods import match_period
from modex_cli.models.expressions import Expression, Parser, number

MOST_SYMBOLS = 200
DEEPEST = 16
LONGEST_LAG = 40

FUNCTIONS = ("log", "exp", "d", "dlog", "season", "dummy", "step", "trend")
NAME = r"[A-Za-z][A-Za-z0-9_]{0,31}"
UNIT = r"[A-Za-z0-9][A-Za-z0-9_]{0,15}"

_QUARTER = r"[0-9]{4}[QqKk][1-4]"  # 2009Q1
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"  # 2, 0.5, .5 or 1e-3
_VARIABLE = rf"{NAME}(?:\[{UNIT}\])?"  # GDP or GDP[USA]; also the name of a function
_SYMBOL = re.compile(rf"\s*({_QUARTER}|{_NUMBER}|{_VARIABLE}|[-+*/^(),])")


def _symbols(text: str) -> list[str]:
    text = text.rstrip()
    symbols = []
    position = 0
    while position < len(text):
        found = _SYMBOL.match(text, position)
        if found is None:
            raise ModexError(f"cannot read the expression from {quoted(text[position:].strip())} on.")
        symbols.append(found[1])
        position = found.end()
        if len(symbols) > MOST_SYMBOLS:
            raise ModexError(f"the expression is too long: the limit is {MOST_SYMBOLS} symbols.")
    return symbols


class _Parser(Parser):
    deepest = DEEPEST
    longest_lag = LONGEST_LAG

    def __init__(self, text: str, resolve: Callable[[str, str], Expression], per_year: int) -> None:
        super().__init__(text, _symbols(text))
        self.resolve = resolve
        self.per_year = per_year

    def _ahead(self, steps: int) -> str:
        """The symbol so many steps after the next one, without taking it. Empty beyond the end."""
        return self.symbols[-1 - steps] if steps < len(self.symbols) else ""

    def _opens_call(self, word: str) -> bool:
        """Whether the bracket after a word holds a function's operands, and not a variable's lag."""
        starts_like_lag = self._ahead(1) == "-" and self._ahead(2).isdigit()
        if word.lower() in FUNCTIONS:
            # D may also be a variable, so a bracket that holds nothing but a lag does not make a function of it.
            return not (starts_like_lag and self._ahead(3) == ")")
        # X(1) and X(+1) are meant as lags too, and get the message for a faulty one.
        return not (starts_like_lag or self._ahead(1).isdigit() or self._ahead(1) == "+")

    def word(self, word: str) -> Expression:
        if not word[0].isalpha():
            return number(parse_number(word))
        if self._ahead(0) == "(" and self._opens_call(word):
            if word.lower() not in FUNCTIONS:
                hint = did_you_mean(word, FUNCTIONS)
                raise ModexError(f"unknown function {quoted(word)}.{hint} There are: {listing(FUNCTIONS)}.")
            return self.call(word.lower())
        name, _, unit = word.upper().removesuffix("]").partition("[")
        return self.resolve(name, unit)

    def call(self, function: str) -> Expression:
        """A function with the operands in the bracket that follows. dlog(X) becomes d(log(X))."""
        self.expect("(")
        operands: tuple[Any, ...]
        if function == "season":
            if self.per_year == 1:
                raise ModexError("an annual equation has no seasons.")
            operands = (self.whole("a quarter", 4),)
        elif function in ("dummy", "step", "trend"):
            period = match_period(self.symbols[-1])
            if period is None or period.per_year != self.per_year:
                raise self.fail("a year such as 2009" if self.per_year == 1 else "a quarter such as 2009Q1")
            self.symbols.pop()
            operands = (period,)
        elif function in ("d", "dlog"):
            inner = self.sum() if function == "d" else Expression("log", (self.sum(),))
            distance = self.whole("a distance", LONGEST_LAG) if self.take_if(",") else 1
            function = "d"
            operands = (inner, distance)
        else:
            operands = (self.sum(),)
        self.expect(")")
        return Expression(function, operands)


def parse_expression(
    text: str, resolve: Callable[[str, str], Expression], per_year: int, *, product: bool = False
) -> Expression:
    """The expression in a text, for an equation with `per_year` periods in a year.

    `resolve` turns a name, and the unit in square brackets after it if any, into a variable or a number.
    A `product` follows a coefficient, where a bare sum would leave in doubt what the coefficient multiplies.
    """
    parser = _Parser(text, resolve, per_year)
    expression = parser.product() if product else parser.sum()
    if parser.symbols[-1] in ("+", "-"):
        raise ModexError(f"put the sum in {quoted(text)} in brackets, or give each part a coefficient of its own.")
    if parser.symbols[-1]:
        raise parser.fail("an operator")
    if expression.reach() > LONGEST_LAG:
        raise ModexError(f"{quoted(text)} looks too far back: the limit is {LONGEST_LAG} periods.")
    return expression
