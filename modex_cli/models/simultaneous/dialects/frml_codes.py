"""What the code after FRML does to its equation: Gekko's and PCIM's, such as _GJRD, and ModelFlow's, such as <EXO>."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from modex_cli.models.expressions import applied, number, variable
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.statements import Statement
from modex_cli.models.simultaneous.form import Adjustment, Equation

_GEKKO_CODE = re.compile(r"_[A-Z_](?P<term>J[_DR]?|__)(?P<switch>D?)")
_SWITCH_TAGS = ("EXO", "FIXABLE", "STOC")
_UNSUPPORTED_TAGS = ("MATRIX", "SUM", "DROP")
_RESIDUAL = "___RES"  # ModelFlow's ending for the left side of an equation that is to be brought to zero


class Code(NamedTuple):
    """A bare word, or the tags in angle brackets with any values, all in upper case."""

    word: str
    tags: dict[str, str]

    @classmethod
    def of(cls, text: str) -> "Code":
        """The code in the text after FRML, such as `_GJRD` or `<EXO, ADD_SUFFIX=_A>`."""
        text = text.strip().upper()
        if not text.startswith("<"):
            return cls(text, {})
        pairs = (tag.partition("=") for tag in text[1:-1].split(","))
        tags = {name.strip(): value.strip() for name, _, value in pairs}
        return cls(next((tag for tag in tags if tag.startswith("_")), ""), tags)

    def role(self, name: str, is_gekko: bool) -> str:
        """The first letter, by which Gekko knows P (never simulated), and Y and T (after the solution).

        Elsewhere the word may be a mere label, so it counts only as the letter alone or before the variable's name.
        """
        is_code = is_gekko or self.word[1:] in ("", name)
        return self.word[:1] if is_code and self.word != name else ""


def _gekko_adjustment(word: str, name: str) -> Adjustment:
    """Places 3 and 4 of the code name the add-factor, and a D in place 5 asks for a switch."""
    found = _GEKKO_CODE.match(word)
    if not found:
        return Adjustment()
    prefix = found["term"].strip("_")
    adjustment = Adjustment(switch="D" + name, fixed="Z" + name) if found["switch"] else Adjustment()
    if prefix == "JR":
        return adjustment._replace(relative=prefix + name)
    return adjustment._replace(added=prefix + name) if prefix else adjustment


def _modelflow_adjustment(tags: Collection[str], name: str) -> Adjustment:
    def series(ending: str, asked_by: Collection[str]) -> str:
        return name + ending if any(tag in tags for tag in asked_by) else ""

    return Adjustment(
        added=series("_J", ("J", "JLED")),
        relative=series("_JR", ("JR", "JRLED")),
        switch=series("_D", _SWITCH_TAGS),
        fixed=series("_X", _SWITCH_TAGS),
    )


def _modelflow_add_factor(tags: Mapping[str, str], name: str) -> str:
    """The series that ModelFlow's tags add to the right side as it is written. Empty if they add none."""
    if "ADD" not in tags and "STOC" not in tags:
        return ""
    return name + (tags.get("ADD_SUFFIX") or "_A")


def _not_yet_written(adjustment: Adjustment, written: Collection[str]) -> Adjustment:
    """The terms that an equation does not already hold. Some files write them out and keep the code."""
    added, relative, switch, fixed = adjustment
    if switch in written:
        switch = fixed = ""
    return Adjustment("" if added in written else added, "" if relative in written else relative, switch, fixed)


def with_terms(
    equation: Equation, code: Code, written: Collection[str], context: Context
) -> tuple[Equation, list[str]]:
    """The equation with the terms that its code asks for, and those of their series that are zero unless given."""
    if code.word.startswith("_"):
        asked = _gekko_adjustment(code.word, equation.variable)
        add_factor = ""
    else:
        asked = _modelflow_adjustment(code.tags, equation.variable)
        add_factor = _modelflow_add_factor(code.tags, equation.variable)
    on_the_right = "" if add_factor in written else add_factor
    adjustment = _not_yet_written(asked, written)
    terms = [term for term in (on_the_right, *adjustment) if term]
    if not terms or not context.heeds("the add-factors and switches of FRML codes"):
        return equation, []
    right = applied("+", equation.right, variable(on_the_right)) if on_the_right else equation.right
    text = f"{equation.text}   with {', '.join(terms)}"
    zeros = [term for term in terms if term != adjustment.fixed]
    return equation._replace(right=right, adjustment=adjustment, text=text), zeros


def with_its_variable(equation: Equation, code: Code, statement: Statement, context: Context) -> Equation:
    """The equation with the variable that ModelFlow means, and an error for a tag that is not supported.

    ModelFlow may name the variable in a tag, or write the equation as a residual that is to be zero.
    """
    for tag in _UNSUPPORTED_TAGS:
        if tag in code.tags and context.heeds(f"the code <{tag}>"):
            raise statement.error(f"the code <{tag}> is not supported. Each equation must be written out after FRML.")
    is_residual = equation.variable.endswith(_RESIDUAL) and equation.left.operator == "variable"
    name = code.tags.get("ENDO") or equation.variable.removesuffix(_RESIDUAL)
    if name == equation.variable or not context.heeds("ModelFlow's implicit equations"):
        return equation
    return equation._replace(variable=name, left=number(0.0) if is_residual else equation.left)
