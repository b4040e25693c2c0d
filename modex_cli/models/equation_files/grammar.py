"""The names and functions in the expressions of an equation file."""

import re
from collections.abc import Callable
from typing import Any

from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.numbers import parse_number
from modex_cli.core.periods import match_period
from modex_cli.models.expressions import Expression, Parser, number

MOST_SYMBOLS, DEEPEST, LONGEST_LAG = 200, 16, 40

FUNCTIONS = ("log", "exp", "d", "dlog", "season", "dummy", "step", "trend")
NAME = r"[A-Za-z][A-Za-z0-9_]{0,31}"
UNIT = r"[A-Za-z0-9][A-Za-z0-9_]{0,15}"

_SYMBOL = re.compile(
    rf"\s*([0-9]{{4}}[QqKk][1-4]|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME}(?:\[{UNIT}\])?|[-+*/^(),])"
)


def _symbols(text: str) -> list[str]:
    symbols, position, text = [], 0, text.rstrip()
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
    deepest, longest_lag = DEEPEST, LONGEST_LAG

    def __init__(self, text: str, resolve: Callable[[str, str], Expression], per_year: int) -> None:
        super().__init__(text, _symbols(text))
        self.resolve, self.per_year = resolve, per_year

    def word(self, word: str) -> Expression:
        if not word[0].isalpha():
            return number(parse_number(word))
        # D may also be a variable, so a bracket that holds nothing but a lag does not make a function of it.
        is_lag = self.symbols[-2:] == ["-", "("] and "".join(self.symbols[-3:-2]).isdigit()
        is_lag = is_lag and (word.lower() not in FUNCTIONS or self.symbols[-4:-3] == [")"])
        if self.symbols[-1:] == ["("] and not is_lag:
            if word.lower() in FUNCTIONS:
                return self.call(word.lower())
            if not "".join(self.symbols[-2:-1]).lstrip("+-").isdigit() and self.symbols[-2:-1] != ["+"]:
                hint = did_you_mean(word, FUNCTIONS)
                raise ModexError(f"unknown function {quoted(word)}.{hint} There are: {listing(FUNCTIONS)}.")
        name, _, unit = word.upper().removesuffix("]").partition("[")
        return self.resolve(name, unit)

    def call(self, function: str) -> Expression:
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
            function, operands = "d", (inner, self.whole("a distance", LONGEST_LAG) if self.take_if(",") else 1)
        else:
            operands = (self.sum(),)
        self.expect(")")
        return Expression(function, operands)


def parse_expression(
    text: str, resolve: Callable[[str, str], Expression], per_year: int, *, product: bool = False
) -> Expression:
    """`resolve` turns a name, and the unit in square brackets after it if any, into a variable or a number.

    A `product` follows a coefficient, where a bare sum would leave in doubt what the coefficient multiplies.
    """
    parser = _Parser(text, resolve, per_year)
    expression = parser.product() if product else parser.sum()
    if parser.symbols[-1:] in (["+"], ["-"]):
        raise ModexError(f"put the sum in {quoted(text)} in brackets, or give each part a coefficient of its own.")
    if parser.symbols[-1]:
        raise parser.fail("an operator")
    if expression.reach() > LONGEST_LAG:
        raise ModexError(f"{quoted(text)} looks too far back: the limit is {LONGEST_LAG} periods.")
    return expression
