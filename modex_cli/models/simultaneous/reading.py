"""From a model's text to a system, whatever its dialect."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache, partial

from modex_cli.core.errors import ModexError, listing
from modex_cli.core.memory import without_collecting
from modex_cli.models.simultaneous.dialects import eviews, eviews_program, foreign, frml, mdl, troll, troll_listing
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.form import MOST_CHARACTERS, Parsed
from modex_cli.models.simultaneous.graph import Row
from modex_cli.models.simultaneous.system import System

_TROLL = "TROLL"
_MDL = "bimets MDL"
# EViews text has no mark of its own, so it comes last.
_DIALECTS = {
    "TROLL listing": troll_listing,
    _MDL: mdl,
    "FRML": frml,
    _TROLL: troll,
    "EViews program": eviews_program,
    "EViews": eviews,
}
_KNOWN = "TROLL, EViews, bimets MDL or FRML"


def _plain(text: str) -> str:
    """The text with Unix line ends, and without a byte order mark or DOS's mark for the end of a file."""
    return re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff").removesuffix("\x1a"))


def dialect_of(text: str) -> str | None:
    """The name of the dialect that a text is in, or None if it looks like no model."""
    text = _plain(text[:MOST_CHARACTERS])
    return next((name for name, dialect in _DIALECTS.items() if dialect.recognises(text)), None)


def read_system(
    texts: Mapping[str, str],
    per_year: int,
    prefer: str = "",
    coefficients: Iterable[str] = (),
    series: Collection[str] = (),
    *,
    as_in_1_1: bool = False,
) -> System:
    """Read a model's texts, which are by file name, into a system. Only a TROLL program may have several.

    Where a program builds several models, `prefer` names the one to take.
    An exogenous name among `coefficients`, in any letter case, becomes one. FRML has no other way to have any.
    `series` are the names in the data, which settle what the text leaves `undecided`.
    With `as_in_1_1`, the system's `corrections` are listed but not made.
    """
    read = partial(_read, tuple(texts.items()), per_year, prefer.upper(), frozenset(map(str.upper, coefficients)))
    try:
        system = read(frozenset(), as_in_1_1)
        decided = frozenset(name for name in system.undecided if name in series)
        return read(decided, as_in_1_1) if decided else system
    except RecursionError:
        raise ModexError(f"An expression in {' or '.join(texts)} is nested too deeply.") from None


def _common_dialect(texts: Mapping[str, str], context: Context) -> str:
    dialect = ""
    for source, text in texts.items():
        if (other := foreign.language_of(text)) and context.heeds(f"the statements of {other}"):
            raise ModexError(f"{source} is a model for {other}, which modex does not read. It reads {_KNOWN}.")
        dialect = dialect_of(text) or ""
        if not dialect:
            raise ModexError(f"{source} holds no equations in a known dialect: {_KNOWN}.")
        if len(texts) > 1 and dialect != _TROLL:
            raise ModexError(f"{source} is {dialect}, and only a TROLL program may come in several files.")
    return dialect


def _parsed(texts: Mapping[str, str], dialect: str, context: Context) -> Parsed:
    """Faults that were gathered on the way come before one that stopped the reading, which they may have caused."""
    source, text = next(iter(texts.items()))
    try:
        parsed = troll.read(texts, context) if dialect == _TROLL else _DIALECTS[dialect].read(text, source, context)
    except ModexError:
        context.raise_faults()
        raise
    context.raise_faults()
    return parsed._replace(corrections=context.corrections)


def _unlike_bimets(system: System) -> list[str]:
    """A caution on the equations that bimets leaves unsolved: alone in a block, with their variable on both sides."""
    if system.expected:
        return []
    alone = [block[0] for block in system.blocks if len(block) == 1]
    circular = [name for name in alone if (Row("variable", name), 0) in system.graph.loads(system.sides[name][1])]
    if not circular:
        return []
    return [
        f"These equations have their variable on the right side too: {listing(circular, 6)}. modex solves for it. "
        "bimets puts in the data's value there, so its results differ."
    ]


@lru_cache(maxsize=4)
@without_collecting()
def _read(
    texts: tuple[tuple[str, str], ...],
    per_year: int,
    prefer: str,
    coefficients: frozenset[str],
    series: frozenset[str],
    as_in_1_1: bool,
) -> System:
    if sum(len(text) for _, text in texts) > MOST_CHARACTERS:
        sources = " and ".join(source for source, _ in texts)
        raise ModexError(f"{sources} is too large for a model: the limit is {MOST_CHARACTERS:,} characters.")
    plain = {source: _plain(text) for source, text in texts}
    context = Context(per_year, prefer, coefficients, series, as_in_1_1)
    dialect = _common_dialect(plain, context)
    parsed = _parsed(plain, dialect, context)
    system = System(parsed, dialect, plain, per_year)
    undeclared = coefficients - {name.upper() for name in system.coefficients}
    if constant := [name for name in system.exogenous if name.upper() in undeclared]:
        system = System(parsed._replace(coefficients=[*parsed.coefficients, *constant]), dialect, plain, per_year)
    if dialect == _MDL:
        system.cautions = [*system.cautions, *_unlike_bimets(system)]
    return system
