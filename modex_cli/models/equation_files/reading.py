"""Reading an equation file, and checking that each equation can be solved for its variable."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from modex_cli.core.errors import ModexError, choose, did_you_mean, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import parse_number, parse_whole
from modex_cli.core.periods import Window, match_period
from modex_cli.core.strict_yaml.node import Node
from modex_cli.core.strict_yaml.reading import parse_yaml
from modex_cli.core.words import Words
from modex_cli.models.equation_files.form import Declared, Equation, EquationFile, Polynomial, Term
from modex_cli.models.equation_files.grammar import LONGEST_LAG, NAME, UNIT, parse_expression
from modex_cli.models.equation_files.linear import expand
from modex_cli.models.expressions import Expression, lagged, number

LONGEST_FILE = 200_000
MOST_EQUATIONS = 100
MOST_TERMS = 100
MOST_COLUMNS = 400
LONGEST_ANCHOR = 400

# A value, perhaps its standard error in brackets, a star and an expression, as in `1.5 (0.2) * dlog(GDP)`.
_TERM = re.compile(r"(?![A-Za-z])([^\s(*]+)\s*(?:\(([^()]*)\)\s*)?\*(.*)", re.DOTALL)
_QUOTED_OR_COMMENT = re.compile(r'"[^"\n]*"|#.*')
_BRACKETED = re.compile(r"[\[{][^\[\]{}]*")  # from an opening [ or { up to the next bracket of either kind
_DECIMAL_COMMA = re.compile(r"(?<![\w.])[0-9]+,[0-9]+(?![\w.:])")  # such as 0,25, but not 0.1,0.2
_RESERVED_NAMES = ("CONSTANT", "RESIDUALS", "TARIFF")


def _is_reserved(name: str) -> bool:
    return name in _RESERVED_NAMES or name.endswith("_RHO")


def _named(node: Node | None, pattern: str = NAME) -> dict[str, Node]:
    """The entries of a mapping whose keys must be names, by those names in upper case. Empty if there is no `node`."""
    if node is None:
        return {}
    found: dict[str, Node] = {}
    for name, entry in node.mapping().items():
        if not re.fullmatch(pattern, name) or _is_reserved(name.upper()):
            raise entry.error(f"{quoted(name)} cannot be a name here. Use a short one of letters, digits and _.")
        if found.setdefault(name.upper(), entry) is not entry:
            raise entry.error(f"{name.upper()} appears twice.")
    return found


def _label(fields: Mapping[str, Node]) -> Words:
    return Words(fields["label"].text(), fields["norwegian"].text() if "norwegian" in fields else "")


def _variable(node: Node) -> Declared:
    fields = node.fields(("label",), ("norwegian", "kind", "start", "also"))
    kind = fields["kind"].text() if "kind" in fields else "growth"
    kind = node.attempt(choose, kind, ("growth", "level", "derived"), "kind")
    start = fields["start"].number() if "start" in fields else 1.0
    if start <= 0 or (kind == "level" and "start" in fields):
        raise node.error("start must be positive, and a variable of the kind level always starts at 0.")
    spellings = tuple(spelling.text() for spelling in fields["also"].items()) if "also" in fields else ()
    return Declared(_label(fields), kind, start, spellings)


def _meaning(node: Node) -> tuple[str, int]:
    fields = node.fields(("meaning",), ("sign",))
    signs = {"positive": 1, "negative": -1}
    sign = signs[node.attempt(choose, fields["sign"].text(), signs, "sign")] if "sign" in fields else 0
    return fields["meaning"].text(), sign


def _polynomial(text: str, count: int) -> Polynomial:
    degree, *ends = text.lower().replace(",", " ").split() or [""]
    if not degree.isdecimal() or not set(ends) <= {"head", "tail"}:
        raise ModexError(f"write a degree and perhaps head or tail, such as '2 tail', not {quoted(text)}.")
    shape = Polynomial(parse_whole(degree, "the degree", 0, 6), "head" in ends, "tail" in ends)
    free = shape.degree + 1 - len(set(ends))  # each end that is tied to zero takes one parameter
    if not 1 <= free <= count:
        raise ModexError(f"this polynomial has {free} free parameters, but needs from 1 to {count}, the lag's length.")
    return shape


def _sample(text: str, per_year: int) -> Window:
    first, _, last = text.partition(" to ")
    start = match_period(first)
    end = match_period(last)
    if start is None or end is None or {start.per_year, end.per_year} != {per_year} or end < start:
        example = "1986 to 2010" if per_year == 1 else "1981Q3 to 2010Q4"
        raise ModexError(f"write this equation's sample like {example}, not {quoted(text)}.")
    return start, end


class _EquationReader:
    """Reads one entry under `equations`. `file` has all the other sections already."""

    def __init__(self, file: EquationFile, key: Key, node: Node) -> None:
        self.file = file
        self.key = key
        self.node = node
        optional = ("frequency", "constant", "terms", "estimation only", "rho", "sample", "anchor")
        self.fields = node.fields(("left",), optional)
        frequency = self.fields["frequency"].text() if "frequency" in self.fields else "quarterly"
        self.per_year = 1 if node.attempt(choose, frequency, ("quarterly", "annual"), "frequency") == "annual" else 4
        self.polynomials: dict[str, Polynomial] = {}

    def resolve(self, name: str, unit: str) -> Expression:
        """A name as a constant's value or a variable. Without a `unit` it is for the equation's own."""
        unit = unit or self.key[1]
        constants = self.file.constants
        if name in constants:
            if unit not in constants[name]:
                raise ModexError(f"{name} has no value for {unit} under constants.")
            return number(constants[name][unit])
        if name not in self.file.variables:
            hint = did_you_mean(name, self.file.variables)
            raise ModexError(f"unknown variable {quoted(name)}.{hint} A new one must be listed under variables.")
        return Expression("variable", (name, unit))

    def expression(self, node: Node, text: str, *, product: bool = False) -> Expression:
        parsed = node.attempt(lambda: parse_expression(text, self.resolve, self.per_year, product=product))
        node.attempt(expand, parsed)
        return parsed

    def single(self, name: str, node: Node) -> Term:
        """The term in an entry such as `1.5 (0.2) * dlog(GDP)`."""
        found = _TERM.fullmatch(node.text())
        if found is None:
            raise node.error(f"write the term as VALUE * EXPRESSION, such as {name}: 1.5 * dlog(GDP).")
        value = node.attempt(parse_number, found[1])
        error = node.attempt(parse_number, found[2].strip()) if found[2] else None
        text = found[3].strip()
        return Term(name, value, error or None, self.expression(node, text, product=True), text)

    def distributed(self, stem: str, node: Node) -> Iterator[Term]:
        """A term for each lag of a distributed lag. Any polynomial for it is kept in `polynomials`."""
        fields = node.fields(("of", "lags"), ("errors", "polynomial"))
        text = fields["of"].text()
        values = fields["lags"].numbers()
        expression = self.expression(fields["of"], text)
        errors = fields["errors"].numbers() if "errors" in fields else [0.0] * len(values)
        if not 1 <= len(values) <= LONGEST_LAG + 1 - expression.reach():
            raise fields["lags"].error(f"give one value or more, reaching at most {LONGEST_LAG} back.")
        if len(errors) != len(values):
            raise fields["errors"].error(f"there are {len(values)} lags, but {len(errors)} errors.")
        if shape := fields.get("polynomial"):
            self.polynomials[stem] = shape.attempt(_polynomial, shape.text(), len(values))
        for lag, (value, error) in enumerate(zip(values, errors, strict=True)):
            shown = f"{text}, lag {lag}" if lag else text
            yield Term(f"{stem}{lag}", value, error or None, lagged(expression, lag), shown, stem)

    def terms(self) -> list[Term]:
        terms: list[Term] = []
        for section in ("terms", "estimation only"):
            for name, node in _named(self.fields.get(section)).items():
                if name in self.file.variables or name in self.file.constants:
                    raise node.error(f"{name} is a variable or constant, so a coefficient needs another name.")
                found = self.distributed(name, node) if isinstance(node.value, dict) else [self.single(name, node)]
                terms += [term._replace(simulated=section == "terms") for term in found]
                if len(terms) > MOST_TERMS:
                    raise node.error(f"too many terms: the limit is {MOST_TERMS} in an equation.")
        return terms

    def equation(self, years: int) -> Equation:
        """The whole equation, once checked. So many `years` of history anchor it, unless it states its own anchor."""
        fields = self.fields
        left = fields["left"]
        sample = fields.get("sample")
        anchor = fields.get("anchor")
        equation = Equation(
            *self.key,
            place=f"{self.node.source}, line {self.node.line}",
            per_year=self.per_year,
            left=self.expression(left, left.text()),
            left_text=left.text(),
            constant=fields["constant"].number() if "constant" in fields else 0.0,
            terms=self.terms(),
            polynomials=self.polynomials,
            rho=_rho(fields["rho"]) if "rho" in fields else None,
            sample=sample.attempt(_sample, sample.text(), self.per_year) if sample else None,
            anchor=_anchor(anchor, 0) if anchor else years * self.per_year,
        )
        self.node.attempt(_check_solvable, equation)
        return equation


def _rho(node: Node) -> float:
    if abs(rho := node.number()) > 1:
        raise node.error(f"rho must lie between -1 and 1, not {node.text()}.")
    return rho


def _anchor(node: Node, least: int) -> int:
    return node.attempt(parse_whole, node.text(), "the anchor", least, LONGEST_ANCHOR)


def _check_solvable(equation: Equation) -> None:
    """Raise unless an equation is linear in its own variable or its log, with the present value on the left alone."""
    name = equation.name
    own = Expression("variable", equation.key)
    if len(equation.columns) > MOST_COLUMNS:
        raise ModexError(f"the equation is too large: multiplied out, it may have {MOST_COLUMNS} parts.")
    present = [position for position, lag in equation.own_lags.items() if lag == 0]
    if not present or not equation.weights[0, present[0]]:
        raise ModexError(f"the left side must hold {name} itself, as in {name}, log({name}/X) or dlog({name}).")
    if equation.weights[1:, present[0]].any():
        raise ModexError(f"{name} may appear among its own terms only with a lag.")
    for position, (atom, _) in enumerate(equation.columns):
        if position not in equation.own_lags and own in atom.parts():
            form = f"log({name}(-1))" if equation.in_logs else f"{name}(-1)"
            raise ModexError(f"{name} must enter its own equation linearly and in one form throughout, like {form}.")


def _equations(file: EquationFile, node: Node, years: int) -> dict[Key, Equation]:
    entries = node.mapping()
    equations = {}
    taken = set()
    if not 1 <= len(entries) <= MOST_EQUATIONS:
        raise node.error(f"give from 1 to {MOST_EQUATIONS} equations, not {len(entries)}.")
    for heading, entry in entries.items():
        found = re.fullmatch(f"({NAME}) +({UNIT})", heading.upper())
        if found is None:
            raise entry.error(f"name an equation by its variable and unit, such as IMP USA, not {quoted(heading)}.")
        key = found[1], found[2]
        if key in equations:
            raise entry.error(f"{key[0]} {key[1]} has two equations.")
        if key[0] not in file.variables or file.variables[key[0]].kind != "growth":
            raise entry.error(f"{key[0]} must be listed under variables, and be of the kind growth.")
        equations[key] = _EquationReader(file, key, entry).equation(years)
        for term in equations[key].terms:
            if (term.name, key[1]) in taken:
                raise entry.error(f"the coefficient {term.name} is used twice for {key[1]}.")
            taken.add((term.name, key[1]))
    return equations


def _refuse_decimal_commas(text: str, source: str) -> None:
    """Raise for a decimal comma inside brackets, since YAML would read [0,25] as two numbers."""
    bare = _QUOTED_OR_COMMENT.sub("", text)
    for part in _BRACKETED.finditer(bare):
        if found := _DECIMAL_COMMA.search(bare, *part.span()):
            line = bare.count("\n", 0, found.start()) + 1
            raise ModexError(
                f"{source}, line {line}: {quoted(found[0])} could be one number or two. Inside brackets, write a "
                "decimal point, and a space after each comma."
            )


@lru_cache(maxsize=16)
def read_equations(text: str, source: str, model: str, constants: tuple[tuple[Key, float], ...] = ()) -> EquationFile:
    """The equation file in a text, which must be for this `model`. `constants` take the place of the file's own."""
    if len(text) > LONGEST_FILE:
        raise ModexError(f"{source} is too large for an equation file: the limit is {LONGEST_FILE:,} characters.")
    root = parse_yaml(text, source)
    _refuse_decimal_commas(text, source)
    fields = root.fields(("model", "anchor years", "variables", "equations"), ("units", "constants", "coefficients"))
    if (owner := fields["model"].text()).lower() != model:
        raise fields["model"].error(f"these equations are for the model {quoted(owner)}, not {model}.")
    numbers = {
        name: {unit: value.number() for unit, value in _named(node, UNIT).items()}
        for name, node in _named(fields.get("constants")).items()
    }
    for (name, unit), value in constants:
        numbers.setdefault(name, {})[unit] = value
    units = _named(fields.get("units"), UNIT)
    file = EquationFile(
        text,
        source,
        {code: _label(node.fields(("label",), ("norwegian",))) for code, node in units.items()},
        {name: _variable(node) for name, node in _named(fields["variables"]).items()},
        numbers,
        {name: _meaning(node) for name, node in _named(fields.get("coefficients")).items()},
        {},
    )
    return replace(file, equations=_equations(file, fields["equations"], _anchor(fields["anchor years"], 1)))
