"""What the dialects add to plain arithmetic: conditions, leads, and a table of functions each."""

import re
from collections.abc import Callable, Mapping
from itertools import islice
from typing import TypeVar

from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.numbers import parse_number
from modex_cli.models.expressions import (
    Expression,
    Parser,
    UnexpectedSymbol,
    applied,
    chained,
    negated,
    number,
    variable,
)
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.functions import MATHEMATICS, Function
from modex_cli.models.simultaneous.dialects.statements import Statement
from modex_cli.models.simultaneous.form import DEEPEST, LONGEST_LAG, LONGEST_NAME, MOST_OPERATIONS, TOO_LARGE, Equation

T = TypeVar("T")
_Operand = tuple[bool, Expression]  # whether a minus stands before it, and the expression without that

NAME = r"[^\W\d][\w.]*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
COMPARISONS = {"<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "==", "=": "==", "<>": "!=", "!=": "!=", "^=": "!="}
WORD_COMPARISONS = {"LT": "<", "LE": "<=", "GT": ">", "GE": ">=", "EQ": "==", "NE": "!="}
_IS_NAME = re.compile(NAME).fullmatch
_OPERATOR_AFTER_OPERAND = r"[\w)](?<![0-9][eE])\s{0,9}[-+*/^]"  # as in X - 1, but not in 1e-3


def symbols(*own: str) -> re.Pattern[str]:
    """The pattern that cuts a text into symbols: a dialect's `own`, then names, numbers and operators.

    Any character that fits nothing else is a symbol too, for the parser to refuse.
    """
    return re.compile("|".join([*own, NAME, NUMBER, r"\*\*|[<>=!^]=|<>|&&|\|\||\S"]))


def _refuse_too_large(text: str) -> None:
    """Counting operators takes a fraction of the time that reading them does. Each brings an operand along."""
    if len(text) > MOST_OPERATIONS and 2 * len(re.findall(_OPERATOR_AFTER_OPERAND, text)) > MOST_OPERATIONS:
        raise ModexError(TOO_LARGE.capitalize())


def _signed(is_negative: bool, operand: Expression) -> Expression:
    return negated(operand) if is_negative else operand


def _power_from_left(operands: list[_Operand]) -> Expression:
    """-X^2^3 is ((-X)^2)^3."""
    result = _signed(*operands[0])
    for exponent in operands[1:]:
        result = applied("^", result, _signed(*exponent))
    return result


def _power_from_right(operands: list[_Operand]) -> Expression:
    """-X^2^3 is -(X^(2^3))."""
    result = _signed(*operands[-1])
    for is_negative, base in reversed(operands[:-1]):
        result = _signed(is_negative, applied("^", base, result))
    return result


def _compared(sign: str, left: Expression, right: Expression) -> Expression:
    """The tree has no > or >=, so those are turned round."""
    return applied(sign.replace(">", "<"), right, left) if ">" in sign else applied(sign, left, right)


class Grammar(Parser):
    """Reads the statements of one text. A dialect is a subclass, with its own symbols, functions and habits."""

    deepest = DEEPEST
    longest_lag = LONGEST_LAG
    pattern = symbols()
    functions: Mapping[str, Function] = MATHEMATICS
    comparisons: Mapping[str, str] = COMPARISONS
    usually_variables: frozenset[str] = frozenset({"D"})  # function names such that D(-1) is a lag
    keeps_case = False
    chains_comparisons = False  # 1 < X < 3 is two comparisons
    powers_from_left = False  # -X^2 is (-X)^2, and X^2^3 is (X^2)^3

    def __init__(self, whole_text: str, context: Context) -> None:
        _refuse_too_large(whole_text)
        self.context = context
        self.per_year = context.per_year
        self.names: list[str] = []  # those of the statement, in order
        self._unsupported: dict[str, int] = {}  # the statement's faults, and the symbols left when each was first met
        self._doubtful_powers: list[Statement] = []
        # A function's name that anywhere stands without brackets is a variable too: then EXP(-1) is lagged exports.
        bare = rf"(?i)(?<![\w.@])({'|'.join(self.functions)})(?![\w.']|\s*\()"
        self._also_variables = {*self.usually_variables, *(word.upper() for word in re.findall(bare, whole_text))}

    def parse(self, statement: Statement, rule: Callable[[], T]) -> T:
        """What a rule of this grammar makes of a whole statement. An error names the line where reading stopped."""
        found = self.pattern.findall(statement.text)
        super().__init__(statement.text, found if self.keeps_case else [symbol.upper() for symbol in found])
        self.statement = statement
        self.names = []
        self._unsupported = {}
        try:
            result = rule()
            if self.symbols[-1]:
                raise self.fail("an operator")
        except ModexError as error:
            taken = len(found) + 1 - len(self.symbols)
            at_fault = taken if isinstance(error, UnexpectedSymbol) else taken - 1
            raise self._from_symbol(at_fault).error(str(error)) from None
        finally:
            for reason, left in self._unsupported.items():
                self.context.refuse(self._from_symbol(len(found) - left), reason)
        return result

    @property
    def is_incomplete(self) -> bool:
        """Whether some of the last statement was passed as unsupported, so that `names` may lack some."""
        return bool(self._unsupported)

    def _from_symbol(self, position: int) -> Statement:
        """The rest of the statement, from the symbol with this number."""
        starts = [found.start() for found in islice(self.pattern.finditer(self.text), max(position, 0) + 1)]
        return self.statement.part(starts[-1] if starts else 0)

    def equation(self, statement: Statement) -> Equation:
        """Read a statement as LEFT = RIGHT, with any LABEL: before it. Its `variable` is the first name on the left."""
        return self.parse(statement, self._equation)

    def _equation(self) -> Equation:
        label = ""
        text = self.statement.text
        if self.symbols[-2:-1] == [":"]:
            label = self.checked(self.symbols.pop())
            self.symbols.pop()
            text = text.partition(":")[2]
        left = self.sum()
        first_name = self.names[0] if self.names else ""
        self.expect("=")
        right = self.whole_expression()
        return Equation(label, first_name, left, right, " ".join(text.split()), self.statement.place)

    def checked(self, name: str) -> str:
        """The name as it is. Raises ModexError if it is no name, or too long."""
        if not _IS_NAME(name):
            raise ModexError(f"{quoted(name)} is not a name.")
        if len(name) > LONGEST_NAME:
            raise ModexError(f"the name {quoted(name)} is too long: the limit is {LONGEST_NAME} characters.")
        return name

    def whole_expression(self) -> Expression:
        either = [(False, self._conjunction())]
        while self.take_if("OR", "|", "||"):
            either.append((False, self._conjunction()))
        return chained(either, "or")

    def _conjunction(self) -> Expression:
        both = [(False, self._comparison())]
        while self.take_if("AND", "&", "&&"):
            both.append((False, self._comparison()))
        return chained(both, "and")

    def _comparison(self) -> Expression:
        is_negated = self.take_if("NOT", "!")
        left = self.sum()
        tests: list[tuple[bool, Expression]] = []
        while self._comparison_follows() and (self.chains_comparisons or not tests):
            sign = self.comparisons[self.symbols.pop()]
            right = self.sum()
            tests.append((False, _compared(sign, left, right)))
            left = right
        result = chained(tests, "and") if tests else left
        return applied("==", result, number(0.0)) if is_negated else result

    def _comparison_follows(self) -> bool:
        """Outside brackets, a second = is a slip and no comparison."""
        return self.symbols[-1] in self.comparisons and (self.depth > 0 or self.symbols[-1] != "=")

    def factor(self) -> Expression:
        """Signs and powers, which programs do not all take in the same order."""
        self.descend()
        operands = [self._operand()]
        while self.symbols[-1] in ("^", "**"):
            self.symbols.pop()
            operands.append(self._operand())
        self.depth -= 1
        return _signed(*operands[0]) if len(operands) == 1 else self._power(operands)

    def _operand(self) -> _Operand:
        """Whether it has a minus sign, and what follows that, with any lag."""
        is_negative = False
        while self.symbols[-1] in ("-", "+"):
            if self.symbols.pop() == "-":
                is_negative = not is_negative
        return is_negative, self.shifted_primary()

    def _power(self, operands: list[_Operand]) -> Expression:
        """Programs differ on X^2^3 and on -X^2, so a statement with either is kept for a caution."""
        starts_with_minus, _ = operands[0]
        if len(operands) > 2 or starts_with_minus:
            self._doubtful_powers.append(self.statement)
            if self.powers_from_left and self.context.heeds("the order of signs and powers"):
                return _power_from_left(operands)
        return _power_from_right(operands)

    def power_cautions(self) -> list[str]:
        """How powers without brackets were read, if the text has any that another program would read otherwise."""
        if not self._doubtful_powers:
            return []
        lines = listing(dict.fromkeys(statement.line for statement in self._doubtful_powers), 6)
        is_from_left = self.powers_from_left and not self.context.as_in_1_1
        reading = "(-X)^2, and X^2^3 as (X^2)^3" if is_from_left else "-(X^2), and X^2^3 as X^(2^3)"
        return [
            f"{self._doubtful_powers[0].source}, line {lines}: a power such as -X^2 is read as {reading}. "
            "Programs differ on this, so brackets are safer."
        ]

    def signed_periods(self, what: str) -> int:
        """A whole number of periods, with any sign."""
        sign = -1 if self.take_if("-", "+") == "-" else 1
        return sign * self.whole(what, self.longest_lag, 0)

    def lag(self, closing: str = ")") -> int:
        """Read a lag or lead up to its closing bracket, and return the periods back. A lead is a negative lag."""
        periods = -self.signed_periods("a lag or lead")
        self.expect(closing)
        return periods

    def _next_four(self) -> str:
        """The symbols that come next, with blanks between them, as in `( - 1 )`."""
        return " ".join(self.symbols[:-5:-1])

    def has_shift(self) -> bool:
        """Whether a whole number in brackets comes next."""
        return re.match(r"\( ([-+] )?[0-9]+ \)", self._next_four()) is not None

    def word(self, word: str) -> Expression:
        if word[0] in "0123456789.":
            return number(parse_number(word))
        if self.symbols[-1] != "(":
            return self.named(word)
        name = word.upper()
        if name in self.functions and not (name in self._also_variables and self.has_shift()):
            return self.call(name)
        if self.has_shift():
            return self.named(word)
        if re.match(r"\( [-+] [0-9.]+ \)", self._next_four()):
            raise ModexError(f"the lag of {word} must be a whole number.")
        return self.unsupported(word)

    def unsupported(self, word: str, reason: str = "") -> Expression:
        """Keep the fault, pass any arguments and return a stand-in for the word, so that reading can go on."""
        self._unsupported.setdefault(reason or self._unknown_function(word), len(self.symbols))
        if self.symbols[-1] == "(":
            self._pass_arguments()
        return variable(word)

    def _pass_arguments(self) -> None:
        """Up to the closing bracket. Calls among the arguments may be unsupported too."""
        open_brackets = 0
        while self.symbols[-1]:
            symbol = self.symbols.pop()
            open_brackets += (symbol == "(") - (symbol == ")")
            if not open_brackets:
                return
            if self.is_unknown_call(symbol):
                self._unsupported.setdefault(self._unknown_function(symbol), len(self.symbols))

    def is_unknown_call(self, word: str) -> bool:
        """Whether this word, just taken, and the bracket after it are neither a known function nor a lag."""
        is_name = re.fullmatch("@?" + NAME, word) is not None
        return is_name and self.symbols[-1] == "(" and word.upper() not in self.functions and not self.has_shift()

    def _unknown_function(self, word: str) -> str:
        return f"the function {quoted(word)} is not supported.{did_you_mean(word, self.functions)}"

    def named(self, name: str) -> Expression:
        """The variable or coefficient with this name, which joins the statement's `names`."""
        self.names.append(self.checked(name))
        return variable(name)

    def call(self, name: str) -> Expression:
        """Read the arguments of the function whose name was just taken, and return its expression."""
        takes, build = self.functions[name]
        arguments: list[Expression | int] = []
        self.expect("(")
        for kind in takes:
            if kind == "*":
                while self.take_if(","):
                    arguments.append(self.whole_expression())
                break
            if arguments and not self.take_if(","):
                if kind.isupper():
                    raise self.fail(f"another argument of {name}")
                break
            arguments.append(self._argument(kind.upper()))
        self.expect(")")
        return build(*arguments)

    def _argument(self, kind: str) -> Expression | int:
        if kind == "N":
            return self.whole("a number of periods", LONGEST_LAG, 0)
        return self.signed_periods("a number of periods") if kind == "S" else self.whole_expression()


def one_each(equations: list[Equation]) -> list[str]:
    """The variable of each equation, for a dialect in which each names its own. Raises unless they all differ."""
    places: dict[str, str] = {}
    for equation in equations:
        if not equation.variable:
            raise ModexError(f"{equation.place}: the left side holds no variable.")
        if equation.variable in places:
            raise ModexError(
                f"{equation.place}: {equation.variable} already has an equation, at {places[equation.variable]}. "
                "Put the variable that this one determines first on its left side, or before it as in P: Q = ..."
            )
        places[equation.variable] = equation.place
    return list(places)
