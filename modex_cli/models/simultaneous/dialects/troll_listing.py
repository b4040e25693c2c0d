"""What TROLL prints of a model: its symbols by kind, then numbered equations, wrapped at any symbol."""

import re

from modex_cli.core.errors import quoted
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over
from modex_cli.models.simultaneous.dialects.troll_grammar import KINDS, Troll, as_parsed
from modex_cli.models.simultaneous.form import Parsed

_EQUATIONS = r"(?im)^[ \t]*EQUATIONS[ \t]*:?[ \t]*$"


def recognises(text: str) -> bool:
    """Whether the text has the headings ENDOGENOUS and EQUATIONS."""
    return bool(re.search(r"(?im)^[ \t]*ENDOGENOUS[ \t]*:", text) and re.search(_EQUATIONS, text))


def _numbered(body: Statement) -> list[Statement]:
    """The equations, each without the number that begins it.

    A wrapped line may also begin with a number, but then an operator or a word such as THEN follows, not an operand.
    """
    starts = re.finditer(r"(?im)^[ \t]*[0-9]+:?[ \t]+(?!(?:THEN|ELSE|AND|OR)\b)(?=[\w(]|-\S)", body.text)
    return list(body.split(found.span() for found in starts))


def _symbols(head: Statement, parser: Troll) -> tuple[dict[str, str], list[tuple[str, Statement]]]:
    """The kind of each symbol that is listed above the equations, and the lines there that are passed over."""
    kinds: dict[str, str] = {}
    skipped = []
    kind = ""  # that of the last heading
    for line in head.split_at("\n"):
        heading, colon, names = line.text.upper().rpartition(":")
        heading = heading.strip()
        if colon:
            kind = KINDS.get(heading) or KINDS.get(heading.removesuffix("S"), "")
        if not kind:
            if heading != "SYMBOLS":
                skipped.append((quoted(line.text), line))
            continue
        for name in names.replace(",", " ").split():
            parser.parse(line._replace(text=name), lambda: parser.checked(parser.symbols.pop()))
            if kinds.setdefault(name, kind) != kind:
                raise line.error(f"{name} is listed under two kinds.")
    return kinds, skipped


def read(text: str, source: str, context: Context) -> Parsed:
    """The model in a TROLL listing. `source` names its file in messages."""
    whole = Statement(text, source, 1)
    cut = re.search(_EQUATIONS, text)
    assert cut
    parser = Troll(text[cut.end() :], context)
    parser.kinds, skipped = _symbols(whole.part(0, cut.start()), parser)
    equations = []
    for statement in _numbered(whole.part(cut.end())):
        with context.reading_on():
            equations.append(parser.equation(statement))
    return as_parsed(equations, parser.kinds, passed_over(skipped))
