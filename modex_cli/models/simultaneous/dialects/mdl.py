"""The model description language of the R package bimets. Names keep their case."""

import math
import re
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period, Window
from modex_cli.models.expressions import Expression, applied, lagged, number, variable
from modex_cli.models.simultaneous.dialects import functions, grammar
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.functions import Function
from modex_cli.models.simultaneous.dialects.grammar import NAME
from modex_cli.models.simultaneous.dialects.mdl_estimation import PolynomialLag, constraints, renamed, rho_names
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over, uncommented
from modex_cli.models.simultaneous.form import Equation, Estimator, Parsed

_COMMENT = r"(?im)^[ \t]*(?:\$|COMMENT>).*"
_OPENING = ("IDENTITY", "BEHAVIORAL", "EQUATION")
_ONCE, _REPEATABLE = ("EQ", "IF", "COEFF", "ERROR"), ("PDL", "RESTRICT", "IV")
_KEYWORD = rf"(?im)^[ \t]*(?=(?:{'|'.join([*_OPENING, *_ONCE, *_REPEATABLE])}|STORE)[ \t]*>)"
_DOTTED = grammar.WORD_COMPARISONS | {"AND": "&", "OR": "|"}  # as in X.GT.2

_Parts = dict[str, list[Statement]]  # the statements of one equation by keyword, the opening one first


class _Mdl(grammar.Grammar):
    keeps_case = True
    usually_variables = frozenset({"LEAD"})
    functions = {
        **functions.MATHEMATICS,
        **dict.fromkeys(("TSLAG", "LAG"), Function("Xs", lambda x, periods=1: lagged(x, periods))),
        **dict.fromkeys(("TSLEAD", "LEAD"), Function("Xs", lambda x, periods=1: lagged(x, -periods))),
        **dict.fromkeys(("TSDELTA", "DEL"), Function("Xn", functions.difference)),
        **dict.fromkeys(("MOVAVG", "MAVE"), Function("Xn", functions.moving_mean)),
        **dict.fromkeys(("MOVSUM", "MTOT"), Function("Xn", functions.moving_sum)),
        "TSDELTALOG": Function("Xn", functions.log_difference),
        "TSDELTAP": Function("Xn", functions.growth),
    }

    def __init__(self, text: str, context: Context) -> None:
        super().__init__(text, context)
        defined = re.search(
            rf"(?m)^[ \t]*(?i:(?:{'|'.join(_OPENING)})[ \t]*>\s*|COEFF[ \t]*>.*(?<![\w.]))pi(?![\w.])", text
        )
        self._pi_is_named = bool(defined) or "pi" in context.series or "PI" in context.coefficients
        self.undecided: list[str] = []

    def word(self, word: str) -> Expression:
        """pi is the number, unless the model or its data have their own."""
        if word == "pi" and not self._pi_is_named:
            self.undecided = [word]
            if self.context.heeds("pi as a number"):
                return number(math.pi)
        return super().word(word)

    def condition(self, statement: Statement) -> Expression:
        text = re.sub(rf"(?i)\.({'|'.join(_DOTTED)})\.", lambda found: f" {_DOTTED[found[1].upper()]} ", statement.text)
        return self.parse(statement._replace(text=text), self.whole_expression)


class _Group(NamedTuple):
    equation: Equation
    condition: Expression | None
    coefficients: list[str]


def _sample(head: Statement, words: list[str], per_year: int) -> Window | None:
    if not words:
        return None
    found = re.fullmatch(r"(?i)TSRANGE ([0-9]{4}) ([1-4]) ([0-9]{4}) ([1-4])", " ".join(words))
    if not found or max(int(found[2]), int(found[4])) > per_year:
        last = f"TSRANGE 1990 1 2020 {per_year}"
        raise head.error(f"expected a sample such as {last} but found {quoted(' '.join(words))}.")
    first, end = (Period(per_year, per_year * int(found[n]) + int(found[n + 1]) - 1) for n in (1, 3))
    return first, end


def _spread(right: Expression, coefficients: list[str], lags: list[PolynomialLag]) -> tuple[Expression, list[str]]:
    """The right side with its polynomial lags written out, and all the coefficients that it then has."""
    names = list(coefficients)
    for lag in lags:
        if set(lag.names[1:]) & set(names):
            raise lag.statement.error(f"{lag.coefficient} has a PDL> already.")
        right = lag.spread(right)
        after = names.index(lag.coefficient) + 1
        names[after:after] = lag.names[1:]
    return right, names


def _with_estimator(parser: _Mdl, group: _Group, parts: _Parts) -> _Group:
    """An equation with the terms, coefficients and method that its PDL>, RESTRICT>, ERROR> and IV> ask for."""
    equation, coefficients = group.equation, group.coefficients
    keywords = [keyword for keyword in ("PDL", "RESTRICT", "ERROR", "IV") if keyword in parts]
    if not keywords:
        return group
    if not coefficients or "IF" in parts:
        raise parts[keywords[0]][0].error(f"{keywords[0]}> needs an equation with COEFF> and without IF>.")
    lags = [PolynomialLag(statement, coefficients) for statement in parts.get("PDL", [])]
    right, coefficients = _spread(equation.right, coefficients, lags)
    restrictions = [constraint for lag in lags for constraint in lag.constraints]
    for statement in parts.get("RESTRICT", []):
        restrictions += constraints(statement, coefficients)
    lines = [line for statement in parts.get("IV", []) for line in statement.split_at(";")]
    instruments = [parser.parse(line, parser.whole_expression) for line in lines]
    rhos = rho_names(parts["ERROR"][0], equation.name) if "ERROR" in parts else {}
    said = [f"{keyword}> {' '.join(statement.text.split())}" for keyword in keywords for statement in parts[keyword]]
    equation = equation._replace(
        right=right,
        text="   ".join([equation.text, *said]),
        autoregression={lag: variable(name) for lag, name in rhos.items()},
        estimator=Estimator(restrictions, [(lag.names, lag.degree) for lag in lags], instruments),
    )
    return _Group(equation, None, [*coefficients, *rhos.values()])


def _group(parser: _Mdl, parts: _Parts) -> _Group:
    opening = next(iter(parts))
    head = parts[opening][0]
    name, *rest = head.text.replace(",", " ").split() or [""]
    if not re.fullmatch(NAME, name):
        raise head.error(f"expected a variable after {opening}>.")
    if "EQ" not in parts:
        raise head.error(f"{name} has no EQ>.")
    equation = parser.equation(parts["EQ"][0])
    if name not in parser.names and not parser.is_incomplete:
        raise parts["EQ"][0].error(f"the equation for {name} does not hold {name}.")
    coefficients = parts["COEFF"][0].text.split() if "COEFF" in parts else []
    if (unused := [each for each in coefficients if each not in parser.names]) and not parser.is_incomplete:
        raise parts["COEFF"][0].error(f"the equation for {name} does not hold {listing(map(quoted, unused))}.")
    sample, behavioural = _sample(head, rest, parser.per_year), opening != "IDENTITY"
    equation = equation._replace(name=name, variable=name, behavioural=behavioural, sample=sample)
    condition = None
    if "IF" in parts:
        condition = parser.condition(parts["IF"][0])
        equation = equation._replace(text=f"IF {' '.join(parts['IF'][0].text.split())}: {equation.text}")
    return _with_estimator(parser, _Group(equation, condition, coefficients), parts)


def _in_force(groups: list[_Group]) -> tuple[list[_Group], list[str]]:
    """Of a variable's several equations without IF>, the last counts, as in bimets. Also returns a note on that."""
    kept, repeated = [], []
    for name, own in grouped((group, group.equation.name) for group in groups).items():
        if len(own) > 1 and all(group.condition is None for group in own):
            repeated.append(f"{name} ({own[-1].equation.place.rpartition(', ')[2]})")
            kept.append(own[-1])
        else:
            kept += own
    return kept, [f"Defined more than once, so the last counts: {listing(repeated)}."] if repeated else []


def _joined(groups: list[_Group]) -> Equation:
    """The last group whose condition holds is in force. If none holds, the variable keeps its value in the data."""
    first = groups[0].equation
    if len(groups) == 1 and groups[0].condition is None:
        return first
    left, right = first.left, applied("with", first.left, first.name, applied("given", first.name))
    for equation, condition, _ in groups:
        if condition is None:
            raise ModexError(f"{equation.place}: {first.name} has several equations, so each needs an IF>.")
        left = applied("if", condition, equation.left, left)
        right = applied("if", condition, equation.right, right)
    return first._replace(left=left, right=right, text="; ".join(each.equation.text for each in groups))


def _with_names(group: _Group, new: dict[str, str]) -> _Group:
    """With other names for some of its coefficients."""
    equation, estimator = group.equation, group.equation.estimator
    estimator = estimator._replace(
        constraints=[
            ({new.get(name, name): weight for name, weight in weights.items()}, value)
            for weights, value in estimator.constraints
        ],
        polynomials=[([new.get(name, name) for name in names], degree) for names, degree in estimator.polynomials],
    )
    left, right = renamed(equation.left, new), renamed(equation.right, new)
    coefficients = [new.get(name, name) for name in group.coefficients]
    return _Group(equation._replace(left=left, right=right, estimator=estimator), group.condition, coefficients)


def _own_coefficients(groups: list[_Group]) -> tuple[list[_Group], list[str]]:
    """Coefficients belong to their equation, so a name that several use gets the variable's in front: cn.a1."""
    users = grouped((group.equation.name, name) for group in groups for name in group.coefficients)
    shared = dict.fromkeys(name for name, variables in users.items() if len(set(variables)) > 1)
    apart, example = [], ""
    for group in groups:
        stems = {name: name.partition(".lag")[0] for name in group.coefficients}
        new = {name: f"{group.equation.name}.{name}" for name, stem in stems.items() if shared.keys() & {name, stem}}
        apart.append(_with_names(group, new) if new else group)
        example = example or next(iter(new.values()), "")
    note = f"Several equations have their own {listing(shared)}, so these are named like {example}."
    return apart, [note] if shared else []


def recognises(text: str) -> bool:
    return re.search(r"(?im)^[ \t]*(?:IDENTITY|BEHAVIORAL|EQUATION)[ \t]*>", text) is not None


def _parts(whole: Statement, context: Context) -> tuple[list[_Parts], list[tuple[str, Statement]]]:
    """The statements of each equation, and those that are passed over."""
    parts: list[_Parts] = []
    skipped = []
    for statement in whole.split_at(_KEYWORD + r"|^[ \t]*(?=[A-Z]{3,}>[ \t])"):
        keyword = statement.text.partition(">")[0].strip().upper()
        content = statement.part(statement.text.find(">") + 1)
        if keyword in _OPENING:
            parts.append({keyword: [content]})
        elif keyword == "MODEL" and not parts:
            continue
        elif keyword == "STORE":
            skipped.append(("STORE>", statement))
        elif not parts:
            raise statement.error(f"expected MODEL, IDENTITY> or BEHAVIORAL> but found {quoted(statement.text)}.")
        elif keyword not in (*_ONCE, *_REPEATABLE):
            context.refuse(statement, f"{keyword[:30]}> is not supported.")
        elif keyword in _ONCE and keyword in parts[-1]:
            context.refuse(statement, f"a second {keyword}> needs an IDENTITY> or BEHAVIORAL> of its own.")
        else:
            parts[-1].setdefault(keyword, []).append(content)
    return parts, skipped


def read(text: str, source: str, context: Context) -> Parsed:
    whole, ignored = Statement(uncommented(text, _COMMENT), source, 1), []
    if end := re.search(r"(?im)^[ \t]*END[ \t]*$", whole.text):
        whole, after = whole.part(0, end.start()), whole.part(end.end())
        ignored = [("the text after END", after)] if after.text else []
    parser, groups = _Mdl(whole.text, context), []
    parts, skipped = _parts(whole, context)
    for own_parts in parts:
        with context.reading_on():
            groups.append(_group(parser, own_parts))
    groups, repeated = _in_force(groups)
    groups, shared = _own_coefficients(groups)
    by_name = grouped((group, group.equation.name) for group in groups)
    owners = {name: group.equation.name for group in groups for name in group.coefficients}
    return Parsed(
        [_joined(own) for own in by_name.values()],
        list(by_name),
        list(owners),
        [*passed_over([*ignored, *skipped]), *repeated, *shared],
        undecided=parser.undecided,
        aliases={f"{owner}.{name}": name for name, owner in owners.items()},
    )
