"""What TROLL prints of a model: its symbols by kind, then numbered equations, wrapped at any symbol."""

import re

from modex_cli.core.errors import quoted
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over
from modex_cli.models.simultaneous.dialects.troll import KINDS, Troll, as_parsed
from modex_cli.models.simultaneous.form import Parsed

_EQUATIONS = r"(?im)^[ \t]*EQUATIONS[ \t]*:?[ \t]*$"


def recognises(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*ENDOGENOUS[ \t]*:", text) and re.search(_EQUATIONS, text))


def _numbered(body: Statement) -> list[Statement]:
    """A wrapped line may also begin with a number, but no operand can follow that after a blank."""
    starts = re.finditer(r"(?im)^[ \t]*[0-9]+:?[ \t]+(?!(?:THEN|ELSE|AND|OR)\b)(?=[\w(]|-\S)", body.text)
    return list(body.split(found.span() for found in starts))


def read(text: str, source: str, context: Context) -> Parsed:
    whole, cut = Statement(text, source, 1), re.search(_EQUATIONS, text)
    assert cut
    kinds: dict[str, str] = {}
    parser, kind, skipped = Troll(text[cut.end() :], context), "", []
    for line in whole.part(0, cut.start()).split_at("\n"):
        heading, colon, names = line.text.upper().rpartition(":")
        if colon:
            kind = KINDS.get(heading.strip().removesuffix("S"), KINDS.get(heading.strip(), ""))
        if not kind:
            skipped += [] if heading.strip() == "SYMBOLS" else [(quoted(line.text), line)]
            continue
        for name in names.replace(",", " ").split():
            parser.parse(line._replace(text=name), lambda: parser.checked(parser.symbols.pop()))
            if kinds.setdefault(name, kind) != kind:
                raise line.error(f"{name} is listed under two kinds.")
    parser.kinds = kinds
    equations = []
    for statement in _numbered(whole.part(cut.end())):
        with context.reading_on():
            equations.append(parser.equation(statement))
    return as_parsed(equations, kinds, passed_over(skipped))
