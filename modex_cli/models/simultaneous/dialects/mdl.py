"""The model description language of the R package bimets. Names keep their case."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period, Window
from modex_cli.models.expressions import Expression, applied, lagged, number, variable
from modex_cli.models.simultaneous.dialects import functions, grammar
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.functions import Function
from modex_cli.models.simultaneous.dialects.grammar import NAME
from modex_cli.models.simultaneous.dialects.mdl_estimation import (
    PolynomialLag,
    constraints,
    renamed,
    renamed_estimator,
    rho_names,
)
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over, uncommented
from modex_cli.models.simultaneous.form import Equation, Estimator, Parsed

_COMMENT = r"(?im)^[ \t]*(?:\$|COMMENT>).*"
_OPENING = ("IDENTITY", "BEHAVIORAL", "EQUATION")
_ONCE = ("EQ", "IF", "COEFF", "ERROR")
_REPEATABLE = ("PDL", "RESTRICT", "IV")
_ESTIMATING = ("PDL", "RESTRICT", "ERROR", "IV")
_OPENS_EQUATION = rf"(?i:(?:{'|'.join(_OPENING)})[ \t]*>)"
_KEYWORD = rf"(?im)^[ \t]*(?=(?:{'|'.join([*_OPENING, *_ONCE, *_REPEATABLE])}|STORE)[ \t]*>)"
_DEFINES_PI = rf"(?m)^[ \t]*(?:{_OPENS_EQUATION}\s*|(?i:COEFF)[ \t]*>.*(?<![\w.]))pi(?![\w.])"  # as in IDENTITY> pi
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
        is_defined = re.search(_DEFINES_PI, text) is not None
        self._pi_is_named = is_defined or "pi" in context.series or "PI" in context.coefficients
        self.undecided: list[str] = []

    def word(self, word: str) -> Expression:
        """pi is the number, unless the model or its data have their own."""
        if word == "pi" and not self._pi_is_named:
            self.undecided = [word]
            if self.context.heeds("pi as a number"):
                return number(math.pi)
        return super().word(word)

    def condition(self, statement: Statement) -> Expression:
        """Read what follows IF>, in which a comparison may also be written as in X.GT.2."""
        text = re.sub(rf"(?i)\.({'|'.join(_DOTTED)})\.", lambda found: f" {_DOTTED[found[1].upper()]} ", statement.text)
        return self.parse(statement._replace(text=text), self.whole_expression)


class _Group(NamedTuple):
    """What one IDENTITY> or BEHAVIORAL> defines. A variable may have several, each with its IF>."""

    equation: Equation
    condition: Expression | None
    coefficients: list[str]


def _sample(head: Statement, words: list[str], per_year: int) -> Window | None:
    """The periods of a TSRANGE among the words after an equation's name, or None if there are no such words."""
    if not words:
        return None
    found = re.fullmatch(r"(?i)TSRANGE ([0-9]{4}) ([1-4]) ([0-9]{4}) ([1-4])", " ".join(words))
    if not found or max(int(found[2]), int(found[4])) > per_year:
        example = f"TSRANGE 1990 1 2020 {per_year}"
        raise head.error(f"expected a sample such as {example} but found {quoted(' '.join(words))}.")
    first_year, first_period, last_year, last_period = map(int, found.groups())
    first = Period(per_year, per_year * first_year + first_period - 1)
    last = Period(per_year, per_year * last_year + last_period - 1)
    return first, last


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


def _estimator(parser: _Mdl, parts: _Parts, lags: list[PolynomialLag], coefficients: list[str]) -> Estimator:
    """The restrictions, polynomials and instruments that an equation's RESTRICT>, PDL> and IV> state."""
    restrictions = [constraint for lag in lags for constraint in lag.constraints]
    for statement in parts.get("RESTRICT", []):
        restrictions += constraints(statement, coefficients)
    instruments = []
    for statement in parts.get("IV", []):
        instruments += [parser.parse(line, parser.whole_expression) for line in statement.split_at(";")]
    return Estimator(restrictions, [(lag.names, lag.degree) for lag in lags], instruments)


def _on_one_line(statement: Statement) -> str:
    return " ".join(statement.text.split())


def _estimation_text(parts: _Parts) -> str:
    """The statements on how an equation is estimated, as they are shown after it."""
    said = []
    for keyword in _ESTIMATING:
        said += [f"{keyword}> {_on_one_line(statement)}" for statement in parts.get(keyword, [])]
    return "   ".join(said)


def _with_estimator(parser: _Mdl, group: _Group, parts: _Parts) -> _Group:
    """An equation with the terms, coefficients and method that its PDL>, RESTRICT>, ERROR> and IV> ask for."""
    keywords = [keyword for keyword in _ESTIMATING if keyword in parts]
    if not keywords:
        return group
    if not group.coefficients or "IF" in parts:
        raise parts[keywords[0]][0].error(f"{keywords[0]}> needs an equation with COEFF> and without IF>.")
    equation = group.equation
    lags = [PolynomialLag(statement, group.coefficients) for statement in parts.get("PDL", [])]
    right, coefficients = _spread(equation.right, group.coefficients, lags)
    estimator = _estimator(parser, parts, lags, coefficients)
    rhos = rho_names(parts["ERROR"][0], equation.name) if "ERROR" in parts else {}
    equation = equation._replace(
        right=right,
        text=f"{equation.text}   {_estimation_text(parts)}",
        autoregression={lag: variable(name) for lag, name in rhos.items()},
        estimator=estimator,
    )
    return _Group(equation, None, [*coefficients, *rhos.values()])


def _refuse_unused(parser: _Mdl, parts: _Parts, name: str, coefficients: list[str]) -> None:
    """Raise unless the equation that was just read holds its variable and all its coefficients."""
    if parser.is_incomplete:
        return
    if name not in parser.names:
        raise parts["EQ"][0].error(f"the equation for {name} does not hold {name}.")
    if unused := [coefficient for coefficient in coefficients if coefficient not in parser.names]:
        raise parts["COEFF"][0].error(f"the equation for {name} does not hold {listing(map(quoted, unused))}.")


def _group(parser: _Mdl, parts: _Parts) -> _Group:
    """Read the statements of one IDENTITY> or BEHAVIORAL>."""
    opening = next(iter(parts))
    head = parts[opening][0]
    name, *rest = head.text.replace(",", " ").split() or [""]
    if not re.fullmatch(NAME, name):
        raise head.error(f"expected a variable after {opening}>.")
    if "EQ" not in parts:
        raise head.error(f"{name} has no EQ>.")
    equation = parser.equation(parts["EQ"][0])
    coefficients = parts["COEFF"][0].text.split() if "COEFF" in parts else []
    _refuse_unused(parser, parts, name, coefficients)
    sample = _sample(head, rest, parser.per_year)
    equation = equation._replace(name=name, variable=name, behavioural=opening != "IDENTITY", sample=sample)
    condition = None
    if "IF" in parts:
        condition = parser.condition(parts["IF"][0])
        equation = equation._replace(text=f"IF {_on_one_line(parts['IF'][0])}: {equation.text}")
    return _with_estimator(parser, _Group(equation, condition, coefficients), parts)


def _in_force(groups: list[_Group]) -> tuple[list[_Group], list[str]]:
    """The groups that count, and a note if some do not.

    Of a variable's several equations without IF>, the last counts, as in bimets.
    """
    kept = []
    repeated = []
    for name, own in grouped((group, group.equation.name) for group in groups).items():
        if len(own) > 1 and all(group.condition is None for group in own):
            line = own[-1].equation.place.rpartition(", ")[2]
            repeated.append(f"{name} ({line})")
            kept.append(own[-1])
        else:
            kept += own
    notes = [f"Defined more than once, so the last counts: {listing(repeated)}."] if repeated else []
    return kept, notes


def _joined(groups: list[_Group]) -> Equation:
    """The groups of one variable as a single equation.

    The last group whose condition holds is in force. If none holds, the variable keeps its value in the data.
    """
    first = groups[0].equation
    if len(groups) == 1 and groups[0].condition is None:
        return first
    left = first.left
    right = applied("with", first.left, first.name, applied("given", first.name))
    for equation, condition, _ in groups:
        if condition is None:
            raise ModexError(f"{equation.place}: {first.name} has several equations, so each needs an IF>.")
        left = applied("if", condition, equation.left, left)
        right = applied("if", condition, equation.right, right)
    return first._replace(left=left, right=right, text="; ".join(group.equation.text for group in groups))


def _with_names(group: _Group, new: dict[str, str]) -> _Group:
    """The group with new names for some of its coefficients."""
    equation = group.equation._replace(
        left=renamed(group.equation.left, new),
        right=renamed(group.equation.right, new),
        estimator=renamed_estimator(group.equation.estimator, new),
    )
    return _Group(equation, group.condition, [new.get(name, name) for name in group.coefficients])


def _own_names(group: _Group, shared: Collection[str]) -> dict[str, str]:
    """New names for those of a group's coefficients that others have too, and for their polynomial lags."""
    new = {}
    for name in group.coefficients:
        stem = name.partition(".lag")[0]
        if name in shared or stem in shared:
            new[name] = f"{group.equation.name}.{name}"
    return new


def _own_coefficients(groups: list[_Group]) -> tuple[list[_Group], list[str]]:
    """The groups with no coefficient in common between variables, and a note if any was renamed.

    Coefficients belong to their equation, so a name that several use gets the variable's in front: cn.a1.
    """
    users = grouped((group.equation.name, name) for group in groups for name in group.coefficients)
    shared = dict.fromkeys(name for name, variables in users.items() if len(set(variables)) > 1)
    if not shared:
        return groups, []
    apart = []
    new_names: list[str] = []
    for group in groups:
        new = _own_names(group, shared)
        apart.append(_with_names(group, new) if new else group)
        new_names += new.values()
    return apart, [f"Several equations have their own {listing(shared)}, so these are named like {new_names[0]}."]


def recognises(text: str) -> bool:
    """Whether a line of the text opens an equation, as IDENTITY> does."""
    return re.search(rf"(?m)^[ \t]*{_OPENS_EQUATION}", text) is not None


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


def _up_to_end(whole: Statement) -> tuple[Statement, list[tuple[str, Statement]]]:
    """The text before the line END, and any after it as a statement that is passed over."""
    end = re.search(r"(?im)^[ \t]*END[ \t]*$", whole.text)
    if not end:
        return whole, []
    after = whole.part(end.end())
    ignored = [("the text after END", after)] if after.text else []
    return whole.part(0, end.start()), ignored


def read(text: str, source: str, context: Context) -> Parsed:
    """The model in a text of MDL. `source` names its file in messages."""
    whole, ignored = _up_to_end(Statement(uncommented(text, _COMMENT), source, 1))
    parser = _Mdl(whole.text, context)
    parts, skipped = _parts(whole, context)
    groups = []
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
