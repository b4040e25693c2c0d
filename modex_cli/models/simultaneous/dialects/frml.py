"""FRML statements, as in the Danish ADAM model, PCIM, Gekko and ModelFlow."""

import math
import re

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.models.expressions import Expression, applied, chained, lagged, number
from modex_cli.models.simultaneous.dialects import functions, grammar
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.frml_codes import Code, with_its_variable, with_terms
from modex_cli.models.simultaneous.dialects.functions import Function, difference, growth, log_difference, plain
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over, refuse_open_comment, uncommented
from modex_cli.models.simultaneous.form import Equation, Parsed

# From // on, a line that begins with (), ! or £, and /* ... */. One that is never closed stays, to be refused.
_COMMENT = r"(?m)//.*|^[ \t]*(?:\(\)|!|£).*|/\*(?s:.*?)(?:\*/|(\Z))"
_START = r"(?i)FRML\b\s*(<[^<>]*>|\w+\s+(?=[\w(]))?"  # the word after FRML is a code
_CLOSING = r"(?im)^[ \t]*VARLIST[ \t]*[$;]"  # descriptions of the variables follow
_LOOPS = ("DO", "DOABLE", "ENDDO", "LIST", "TLIST")
_PROGRAMS = ("RUNBEFORE", "RUNAFTER")  # Gekko runs the statements after these around each simulation
_GEKKO_MARKS = r"(?im)\[|\bFRML\s+_|^[ \t]*(?:AFTER2?|VARLIST)[ \t]*\$"  # as in X[-1], FRML _GJRD or AFTER $
_ZERO = number(0.0)
_ONE = number(1.0)


def _normal(x: Expression, mean: Expression = _ZERO, deviation: Expression = _ONE) -> Expression:
    return applied("normal", applied("/", applied("-", x, mean), deviation))


def _quantile(probability: Expression, mean: Expression = _ZERO, deviation: Expression = _ONE) -> Expression:
    return applied("+", mean, applied("*", deviation, applied("quantile", probability)))


def _error_function(x: Expression) -> Expression:
    """erf(x) = 2 * normal(x * sqrt(2)) - 1"""
    return applied("-", applied("*", number(2.0), applied("normal", applied("*", x, number(math.sqrt(2))))), _ONE)


def _logit(share: Expression) -> Expression:
    return applied("log", applied("/", share, applied("-", _ONE, share)))


def _functions(per_year: int) -> dict[str, Function]:
    return {
        **functions.MATHEMATICS,
        **dict.fromkeys(("DIF", "DIFF", "D"), Function("X", difference)),
        **dict.fromkeys(("DIFY", "DIFFY"), Function("X", lambda x: difference(x, per_year))),
        "DLOG": Function("X", log_difference),
        "DLOGY": Function("X", lambda x: log_difference(x, per_year)),
        **dict.fromkeys(("PCH", "PCT_GROWTH"), Function("X", growth)),
        "PCHY": Function("X", lambda x: growth(x, per_year)),
        "PCY": Function("X", lambda x: growth(x, 4)),  # in ModelFlow, over four periods whatever their length
        "MOVAVG": Function("XN", functions.moving_mean),
        "MOVSUM": Function("XN", functions.moving_sum),
        "LAG": Function("XS", lagged),
        "POW": Function("XX", lambda base, exponent: applied("^", base, exponent)),
        "RECODE": functions.CHOICE,
        "FLOAT": Function("X", lambda x: x),
        "SUM_EXCEL": Function("X*", lambda *terms: chained([(False, term) for term in terms])),
        "LOGIT": Function("X", _logit),
        "LOGIT_INVERSE": Function("X", functions.logistic),
        **dict.fromkeys(("NORMCDF", "NORM.CDF"), Function("Xxx", _normal)),
        "NORM.PPF": Function("Xxx", _quantile),
        "TANH": plain("tanh"),
        "ERF": Function("X", _error_function),
    }


class _Frml(grammar.Grammar):
    pattern = grammar.symbols("%" + grammar.NAME)
    usually_variables = frozenset({"D", "DIFY", "PCY", "POW", "ERF"})
    chains_comparisons = True

    def __init__(self, text: str, context: Context, is_gekko: bool) -> None:
        self.functions = _functions(context.per_year)
        self.powers_from_left = is_gekko
        self.values: dict[str, Expression] = {}  # what Gekko's VAL has named
        super().__init__(text, context)

    def primary(self) -> Expression:
        if self.symbols[-1].startswith("%") and len(self.symbols[-1]) > 1:
            return self._value(self.symbols.pop())
        result = super().primary()
        return lagged(result, self.lag("]")) if self.take_if("[") else result

    def _value(self, name: str) -> Expression:
        if name not in self.values:
            raise ModexError(f"{quoted(name)} has no value. Give it one higher up, as in VAL {name[:30]} = 1;")
        return self.values[name]

    def assignment(self) -> None:
        """VAL %name = number"""
        self.expect("VAL")
        name = self.checked(self.symbols.pop().removeprefix("%"))
        self.expect("=")
        self.values["%" + name] = self.sum()
        if self.names:
            raise ModexError(f"VAL takes a number, not the series {self.names[0]}.")


class _Reader:
    """Takes the statements in order."""

    def __init__(self, text: str, context: Context) -> None:
        self.context = context
        is_modelflow = re.search(r"(?i)\bFRML\s*<", text) is not None
        self.is_gekko = not is_modelflow and re.search(_GEKKO_MARKS, text) is not None
        # A semicolon also points to Gekko, but not so surely that labels should be taken for codes.
        self.parser = _Frml(text, context, self.is_gekko or (";" in text and not is_modelflow))
        self.equations: list[Equation] = []
        self.zeros: list[str] = []
        self.never_simulated: list[str] = []
        self.unknown: list[tuple[str, Statement]] = []
        self.is_past_after = False
        self.doubtful_labels: list[str] = []
        self.read_in_solution: set[str] = set()

    def take(self, statement: Statement) -> None:
        """Take the next statement: an equation, a VAL or an AFTER. Any other is refused or kept for a caution."""
        keyword = statement.text.split()[0].upper()
        if re.search(r"(?i)\sFRML\b", statement.text):
            raise statement.error("this statement does not end with $ or ; before the next FRML.")
        if start := re.match(_START, statement.text):
            self._take_equation(statement, start.end(), Code.of(start[1] or ""))
        elif keyword == "VAL" and "=" in statement.text:
            self.parser.parse(statement, self.parser.assignment)
        elif statement.text.upper() in ("AFTER", "AFTER2"):
            self.is_past_after = True
        elif keyword in _LOOPS or "=" in statement.text or (keyword in _PROGRAMS and self.context.heeds(keyword)):
            raise statement.error(f"{quoted(keyword)} is not supported. Each equation must be written out after FRML.")
        else:
            self.unknown.append((keyword, statement))

    def _take_equation(self, statement: Statement, start: int, code: Code) -> None:
        """The equation begins at `start` in the statement, after FRML and its code."""
        context = self.context
        equation = self.parser.equation(statement.part(start))
        written = set(self.parser.names)
        own = equation.name if equation.name in written else equation.variable
        equation = with_its_variable(equation._replace(variable=own, place=statement.place), code, statement, context)
        role = code.role(equation.variable, self.is_gekko)
        if not role and code.word.startswith(("P", "Y", "T")) and code.word != equation.variable:
            self.doubtful_labels.append(code.word)
        if role == "P" and context.heeds("the code P, for equations that are never simulated"):
            self.never_simulated.append(equation.variable)
            return
        equation, zeros = with_terms(self._with_its_time(equation, code, role), code, written, context)
        self.equations.append(equation)
        self.zeros += zeros
        if not equation.after:
            self.read_in_solution.update(written, zeros)

    def _with_its_time(self, equation: Equation, code: Code, role: str) -> Equation:
        """The equation, marked if it is to be worked out after each period or after the whole run."""
        if "CALC_ADD_FACTOR" in code.tags:
            return equation._replace(after="run")
        if role in ("Y", "T") or self.is_past_after:
            return equation._replace(after="period")
        return equation

    def finish(self) -> None:
        """Unmark the equations that run after the solution, if the text is read as modex 1.1 did and that matters.

        It matters only if the solution reads the variable of such an equation.
        """
        matters = any(equation.after and equation.variable in self.read_in_solution for equation in self.equations)
        if matters and not self.context.heeds("equations that run after the solution"):
            self.equations = [equation._replace(after="") for equation in self.equations]

    def cautions(self) -> list[str]:
        cautions = [*self.parser.power_cautions(), *passed_over(self.unknown, "These are no statements of FRML.")]
        if self.doubtful_labels:
            cautions.append(
                f"Taken as mere labels: {listing(self.doubtful_labels, 6)}. If a first letter P (never simulated), "
                "or Y or T (after the solution), is meant as Gekko's code, write that letter alone."
            )
        return cautions

    def notes(self) -> list[str]:
        notes = []
        if self.never_simulated:
            notes.append(f"Exogenous, since the code P is never simulated: {listing(self.never_simulated, 6)}.")
        if afterwards := [equation.variable for equation in self.equations if equation.after]:
            notes.append(f"Worked out after the solution, which takes them as assumed: {listing(afterwards, 6)}.")
        return notes


def recognises(text: str) -> bool:
    """Whether a line of the text begins an equation with FRML."""
    return re.search(r"(?im)^(?:[ \t]*VAL\b[^;\n]*;)?[ \t]*FRML\b[ \t]*[<\w]", text) is not None


def read(text: str, source: str, context: Context) -> Parsed:
    """The model in a text of FRML statements. `source` names its file in messages."""
    whole = Statement(uncommented(text, _COMMENT), source, 1)
    descriptions = []
    if closing := re.search(_CLOSING, whole.text):
        descriptions.append(("VARLIST", whole.part(closing.start())))
        whole = whole.part(0, closing.start())
    refuse_open_comment(whole)
    reader = _Reader(whole.text, context)
    for statement in whole.split_at("[$;]"):
        with context.reading_on():
            reader.take(statement)
    reader.finish()
    return Parsed(
        reader.equations,
        grammar.one_each(reader.equations),
        notes=[*reader.notes(), *passed_over(descriptions)],
        cautions=reader.cautions(),
        zero_unless_given=reader.zeros,
    )
