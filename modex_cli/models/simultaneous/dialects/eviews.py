"""The text of an EViews model: one equation a line, and no declarations."""

import math
import re
from collections.abc import Iterable, Iterator

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.models.expressions import Expression, applied, lagged, negated, number, variable
from modex_cli.models.simultaneous.dialects import eviews_calendar, functions, grammar
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.functions import MATHEMATICS, Function, difference, growth, plain
from modex_cli.models.simultaneous.dialects.grammar import NAME
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over, uncommented
from modex_cli.models.simultaneous.form import LONGEST_LAG, Equation, Parsed

COMMENT = r"(\"[^\"\n]*\")|'.*"  # from an apostrophe to the end of the line, unless that is within quotes
# Statements that do not change a solution. ASSIGN is one only before a word, since it may also be a variable.
_HARMLESS = r"(?i)(@INNOV|@TRACE|@?ASSIGN(?=\s+[@\w]))\b"
_OTHER_ERROR_TERMS = ("MA", "SAR", "SMA")
_ESTIMATION_OPTIONS = ("UNCOND", "ESTSMPL", "BACKCAST")  # these stand among the AR terms, and do not change a solution


def _differenced(x: Expression, times: int = 1, season: int = 0) -> Expression:
    """d(x, n, s) is (1 - L)^n (1 - L^s) x."""
    for _ in range(times):
        x = difference(x)
    return difference(x, season) if season else x


def _functions(per_year: int) -> dict[str, Function]:
    def annualised(x: Expression, times: float) -> Expression:
        """times * ((x / x(-1))^per_year - 1)"""
        factor = applied("^", applied("/", x, lagged(x, 1)), number(float(per_year)))
        return applied("*", number(times), applied("-", factor, number(1.0)))

    return {
        **{prefix + name: MATHEMATICS[name] for name in ("LOG", "EXP", "ABS", "SIN", "COS") for prefix in ("", "@")},
        **{"@" + name: MATHEMATICS[name] for name in ("SQRT", "LOG10", "SIGN")},
        "SQR": MATHEMATICS["SQRT"],
        "@PMAX": MATHEMATICS["MAX"],
        "@PMIN": MATHEMATICS["MIN"],
        "@INV": Function("X", lambda x: applied("/", number(1.0), x)),
        "@FLOOR": plain("floor"),
        "@CEILING": Function("X", lambda x: negated(applied("floor", negated(x)))),
        "@LOGIT": Function("X", functions.logistic),  # in EViews, not its inverse
        "@CNORM": plain("normal"),
        "@QNORM": plain("quantile"),
        "D": Function("Xnn", _differenced),
        "DLOG": Function("Xnn", lambda x, *counts: _differenced(applied("log", x), *counts)),
        "@LAG": Function("XS", lagged),
        "@MOVAV": Function("XN", functions.moving_mean),
        "@MOVSUM": Function("XN", functions.moving_sum),
        **dict.fromkeys(("@RECODE", "@IIF"), functions.CHOICE),
        "@BETWEEN": Function("XXX", functions.between),
        "@PC": Function("X", growth),
        "@PCH": Function("X", lambda x: growth(x, times=1.0)),
        "@PCY": Function("X", lambda x: growth(x, per_year)),
        "@PCHY": Function("X", lambda x: growth(x, per_year, 1.0)),
        "@PCA": Function("X", lambda x: annualised(x, 100.0)),
        "@PCHA": Function("X", lambda x: annualised(x, 1.0)),
    }


class _EViews(grammar.Grammar):
    pattern = grammar.symbols(r'"[^"\n]*"', r"[0-9]{4}[Qq:][0-9]+", "@" + NAME)
    powers_from_left = True

    def __init__(self, text: str, context: Context) -> None:
        self.functions = _functions(context.per_year)
        super().__init__(text, context)
        # B(1) is a coefficient, unless B is a series elsewhere in the text or in the data.
        self.series = set(re.findall(rf"(?<![\w.@])({NAME})(?![\w.]|\s*\(\s*[0-9]+\s*\))", text.upper()))
        self.coefficients: dict[str, None] = {}
        self.undecided: dict[str, None] = {}
        self.leads_by_data: dict[str, None] = {}
        self._rhos: dict[int, Expression | None] = {}  # of the statement, by lag; None is to be estimated

    def equation(self, statement: Statement) -> Equation:
        """Read an equation with its AR terms. One without a value gets a coefficient such as Y.RHO or Y.RHO2."""
        self._rhos = {}
        equation = super().equation(statement)
        own = equation.name if equation.name in self.names else equation.variable
        autoregression = {}
        for lag, rho in sorted(self._rhos.items()):
            name = f"{own}.RHO{lag}" if lag > 1 else f"{own}.RHO"
            autoregression[lag] = rho or self._coefficient(name)
        return equation._replace(variable=own, autoregression=autoregression)

    def _coefficient(self, name: str) -> Expression:
        self.coefficients[name] = None
        return variable(name)

    def primary(self) -> Expression:
        return self._error_process() if self.take_if("[") else super().primary()

    def is_unknown_call(self, word: str) -> bool:
        return word not in eviews_calendar.WORDS and super().is_unknown_call(word)

    def word(self, word: str) -> Expression:
        if word in eviews_calendar.WORDS:
            return eviews_calendar.Calendar(self).expression(word)
        if word == "@PI":
            return number(math.pi)
        if word[0] == "@" and word not in self.functions:
            return self.unsupported(word)
        is_name = word not in self.functions and not word[0].isdigit()
        if is_name and self.has_shift() and self.symbols[-2].isdigit():
            return self._indexed(word)
        return super().word(word)

    def _indexed(self, word: str) -> Expression:
        """A name before a number without a sign, as in X(1): a lead, an error term or a coefficient."""
        index = self.symbols[-2]
        if not index.strip("0"):  # coefficients count from 1, so X(0) is this period's X
            return self.named(word)
        if word == "C" and word in self.series:
            raise ModexError(
                "C is both a series and EViews' coefficients. Rename the series, or write a lead as C(+1)."
            )
        if word in self.series:
            return self.named(word)
        if self._is_error_term(word):
            return self._error_term(word)
        return self._coefficient_or_lead(self.checked(word), index)

    def _is_error_term(self, word: str) -> bool:
        if word not in ("AR", *_OTHER_ERROR_TERMS) or self._is_in_product(word):
            return False
        return self.context.heeds(f"{word} terms")

    def _error_term(self, word: str) -> Expression:
        """AR(1) is kept among the rhos, and adds nothing to the right side itself."""
        if word != "AR":
            return self.unsupported(word, f"{word} terms are not supported, only AR. A lead is written {word}(+1).")
        self._add_rho(self._bracketed_number("a lag", LONGEST_LAG), None)
        return number(0.0)

    def _coefficient_or_lead(self, word: str, index: str) -> Expression:
        """B(1) is a lead only if the data hold a series B, and no coefficient B(1) is given a value."""
        name = f"{word}({index})"
        if word != "C" and name not in self.context.coefficients:
            if word in self.context.series:
                self.leads_by_data[name] = None
                return self.named(word)
            self.undecided[word] = None
        position = self._bracketed_number("an index", 9999)
        return self._coefficient(f"{word}({position})")

    def _is_in_product(self, word: str) -> bool:
        """Whether the word just taken, with its index, multiplies something, as a coefficient does."""
        return self.symbols[-4] in ("*", "/", "^") or re.search(rf"(?i)[*/^]\s*{word}\s*\(", self.text) is not None

    def _bracketed_number(self, what: str, most: int) -> int:
        self.expect("(")
        value = self.whole(what, most)
        self.expect(")")
        return value

    def _add_rho(self, lag: int, rho: Expression | None) -> None:
        follows_other_operator = re.search(r"(?i)[-*/^]\s*(?:\[|AR\s*\(\s*[0-9])", self.text)  # as in 2*AR(1)
        is_added = not follows_other_operator and self.symbols[-1] in ("", "+", "-", ",", "]")
        if self.depth > 1 or not is_added or lag in self._rhos:
            raise ModexError(f"AR({lag}) must be added once to the whole right side.")
        self._rhos[lag] = rho

    def _error_process(self) -> Expression:
        """The rest of [AR(1)=0.5, AR(2)=C(3)], as EViews writes an estimated equation."""
        while True:
            word = self.symbols.pop() if self.symbols[-1] else ""
            if word == "AR":
                lag = self._bracketed_number("a lag", LONGEST_LAG)
                self.expect("=")
                self._add_rho(lag, self.sum())
            elif word in _ESTIMATION_OPTIONS:
                while self.symbols[-1] not in ("", ",", "]"):
                    self.symbols.pop()
            else:
                raise ModexError(f"{quoted(word)} terms are not supported, only AR.")
            if not self.take_if(","):
                self.expect("]")
                return number(0.0)


def _is_statement(line: str) -> bool:
    """Whether a line begins with a keyword or a link, or has what could be a left side before an equals sign."""
    if line[0] in "@:":
        return True
    left, equals, _ = line.partition("=")
    if not equals or not re.fullmatch(r"[\w\s@().,*/+^:-]+", left):
        return False
    before_brackets = left.partition("(")[0]
    return "," not in before_brackets and left.count("(") == left.count(")")


def recognises(text: str) -> bool:
    """Whether at least half of a text's first lines look like statements, as they do in no data file."""
    lines = re.sub(r"\s_[ \t]*\n", " ", uncommented(text, COMMENT)).split("\n")
    lines = [line.strip() for line in lines if line.strip()][:200]
    return 2 * sum(map(_is_statement, lines)) >= max(len(lines), 1)


def _with_add_factor(line: Statement, equations: dict[str, Equation]) -> Equation:
    """The equation that an @ADD line names, shifted by its series. @ADD(V) shifts the equation's variable instead."""
    found = re.fullmatch(rf"@ADD\s*(?:\(\s*([IV])\s*\)\s*|\s)({NAME})\s+({NAME})", line.text.upper())
    if not found:
        raise line.error(f"expected @ADD(V) VARIABLE SERIES but found {quoted(line.text)}.")
    kind, name, series = found.groups()
    if name not in equations:
        raise line.error(f"@ADD names {quoted(name)}, which has no equation.")
    equation = equations[name]._replace(text=f"{equations[name].text}   {' '.join(line.text.split())}")
    if kind != "V":
        return equation._replace(right=applied("+", equation.right, variable(series)))
    shifted = applied("-", variable(name), variable(series))
    left, right = (applied("with", side, name, shifted) for side in (equation.left, equation.right))
    return equation._replace(left=left, right=right)


def lines_of(text: str, source: str) -> Iterator[Statement]:
    """The lines of a text, without comments. One that ends in _ goes on in the next."""
    text = uncommented(text, COMMENT)
    ends = (found.span() for found in re.finditer(r"\s_[ \t]*\n|\n", text) if found[0] == "\n")
    for line in Statement(text, source, 1).split(ends):
        yield line._replace(text=re.sub(r"(?m)(?<=\s)_[ \t]*$", "", line.text))


def _equation(parser: _EViews, line: Statement, keyword: str) -> Equation:
    if line.text.startswith(":"):
        raise line.error(f"{quoted(line.text)} links to an equation elsewhere. Break the links before exporting.")
    if "=" not in line.text and keyword:
        raise line.error(f"{quoted(keyword)} is not supported.")
    if keyword == "@IDENTITY":
        return parser.equation(line.part(len(keyword)))._replace(behavioural=False)
    return parser.equation(line)


def _keyword(line: Statement) -> str:
    """The word with @ that begins a line, in upper case. Empty if there is none."""
    found = re.match(r"@\w+", line.text.upper())
    return found[0] if found else ""


def read_lines(statements: Iterable[Statement], context: Context) -> Parsed:
    """The model that these lines of text make."""
    lines = list(statements)
    parser = _EViews("\n".join(line.text for line in lines), context)
    equations = []
    add_factors = []
    skipped = []
    for line in lines:
        keyword = _keyword(line)
        if harmless := re.match(_HARMLESS, line.text):
            skipped.append((harmless[1].upper(), line))
        elif keyword == "@ADD":
            add_factors.append(line)
        else:
            with context.reading_on():
                equations.append(_equation(parser, line, keyword))
    by_variable = dict(zip(grammar.one_each(equations), equations, strict=True))
    for line in add_factors:
        equation = _with_add_factor(line, by_variable)
        by_variable[equation.variable] = equation
    cautions = parser.power_cautions()
    if parser.leads_by_data:
        cautions.append(
            f"Read as leads, since the data hold such series: {listing(parser.leads_by_data, 6)}. "
            "If they are coefficients, name them in --coefficients."
        )
    return Parsed(
        list(by_variable.values()),
        list(by_variable),
        list(parser.coefficients),
        passed_over(skipped),
        cautions=cautions,
        undecided=list(parser.undecided),
    )


def read(text: str, source: str, context: Context) -> Parsed:
    """The model in an EViews text. `source` names its file in messages."""
    return read_lines(lines_of(text, source), context)
