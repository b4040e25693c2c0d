"""TROLL's expressions and its kinds of symbol, which its input files and its listings share."""

import re
from collections.abc import Mapping

from modex_cli.core.errors import ModexError, quoted
from modex_cli.models.expressions import Expression, applied
from modex_cli.models.simultaneous.dialects import grammar
from modex_cli.models.simultaneous.dialects.functions import MATHEMATICS, Function, difference, plain
from modex_cli.models.simultaneous.dialects.statements import Statement
from modex_cli.models.simultaneous.form import LONGEST_LAG, Equation, Parsed

ENDOGENOUS = "N"
EXOGENOUS = "X"
COEFFICIENT = "C"
UNDECLARED = "?"  # in an equation, and exogenous unless declared later
KINDS = {
    "ENDOGENOUS": ENDOGENOUS,
    "DEFINITION": ENDOGENOUS,
    "EXOGENOUS": EXOGENOUS,
    "POLICY": EXOGENOUS,
    "COEFFICIENT": COEFFICIENT,
    "PARAMETER": COEFFICIENT,
    "FUNCTION": "F",
}
SUFFIXES = {"N": ENDOGENOUS, "D": ENDOGENOUS, "X": EXOGENOUS, "C": COEFFICIENT, "P": COEFFICIENT}  # as in ALPHA'C


class Troll(grammar.Grammar):
    """Reads TROLL's equations, with IF ... THEN ... ELSE, DEL(n: x), and suffixes that declare a name."""

    pattern = grammar.symbols(grammar.NAME + r"'[A-Za-z]\b")
    functions = {**MATHEMATICS, "ABSV": plain("abs"), "DEL": Function("X", difference)}
    comparisons = grammar.COMPARISONS | grammar.WORD_COMPARISONS
    kinds: dict[str, str]  # of the model being edited, which a suffix such as 'c adds to

    def word(self, word: str) -> Expression:
        name, _, suffix = word.partition("'")
        if name == "IF":
            condition = self.whole_expression()
            self.expect("THEN")
            then = self.whole_expression()
            self.expect("ELSE")
            return applied("if", condition, then, self.whole_expression())
        if name in ("THEN", "ELSE"):
            self.symbols.append(word)
            raise self.fail("a number, a variable or a function")
        if suffix and suffix != "F":
            if suffix not in SUFFIXES:
                raise ModexError(f"the suffix in {quoted(word)} is not supported.")
            if self.kinds.get(name, UNDECLARED) not in (UNDECLARED, SUFFIXES[suffix]):
                raise ModexError(f"{word} does not agree with how {name} was declared.")
            self.kinds[name] = SUFFIXES[suffix]
        return super().word(name)

    def call(self, name: str) -> Expression:
        if name != "DEL" or ":" not in self.symbols[-4:-2]:
            return super().call(name)
        self.expect("(")
        if self.symbols[-1] == "-":
            raise ModexError("DEL over a negative number of periods is not supported. Write it out, as X(+1) - X.")
        periods = self.whole("a number of periods", LONGEST_LAG)
        self.expect(":")
        inner = self.whole_expression()
        self.expect(")")
        return difference(inner, periods)

    def equation(self, statement: Statement) -> Equation:
        """Read an equation without a `variable`, since only declarations say that. A number in front is no label."""
        numbered = re.match(r"[0-9]+\s*:", statement.text)
        return super().equation(statement.part(numbered.end()) if numbered else statement)._replace(variable="")


def as_parsed(equations: list[Equation], kinds: Mapping[str, str], notes: list[str]) -> Parsed:
    """The model that these equations make, given the kind of each symbol."""
    endogenous = [name for name, kind in kinds.items() if kind == ENDOGENOUS]
    coefficients = [name for name, kind in kinds.items() if kind == COEFFICIENT]
    if equations and not endogenous:
        raise ModexError(f"{equations[0].place}: no variable is endogenous. Declare some, as in ADDSYM endogenous y;")
    return Parsed(equations, endogenous, coefficients, notes)
