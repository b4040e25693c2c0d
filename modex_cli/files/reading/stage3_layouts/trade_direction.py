"""Whether a trade matrix has exporters or importers down its side, and what in the file says so."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from modex_cli.core.countries import name_key
from modex_cli.core.errors import quoted
from modex_cli.files.reading.cells.headings import EXPORTER, IMPORTER, stem
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.matrix import Matrix
from modex_cli.files.reading.stage3_layouts.stated_units import titles_of

_EXPORTERS, _IMPORTERS = "exporters", "importers"
_OTHER = {_EXPORTERS: _IMPORTERS, _IMPORTERS: _EXPORTERS}


def _table(exporters: str, importers: str) -> dict[str, str]:
    """The side that each word points to."""
    sides = {_EXPORTERS: exporters, _IMPORTERS: importers}
    return {name_key(word): side for side, words in sides.items() for word in words.split()}


_PARTIES = _table(
    "exporter exporters exporting origin origins source sources supplier suppliers seller sellers sender "
    "eksportør eksportører eksportland eksporterende opprinnelsesland oprindelsesland avsenderland selger "
    "exportör exportland ursprungsland exporteur ausfuhrland herkunftsland exportateur origine exportador origen",
    "importer importers importing destination destinations market markets buyer buyers receiver recipient "
    "importør importører importland importerende bestemmelsesland mottakerland mottaker marked kjøper "
    "mottagarland importeur einfuhrland bestimmungsland importateur importador destino",
)
_PREPOSITIONS = _table("from fra från von", "to til till nach")
_FLOWS = _table("exports export eksport utførsel ausfuhr", "imports import innførsel einfuhr")  # and whose they are
_DOWN = {"row", "rows", "down", "side", "rad", "rader", "radene", "nedover", "zeilen", "↓"}
_ACROSS = {"column", "columns", "across", "top", "kolonne", "kolonner", "kolonnene", "bortover", "spalten", "→"}
_REPORTER = {"reporter", "reporters", "reporting", "declarant"}
_PARTNER = {"partner", "partners", "counterpart", "handelspartner", "partnerland"}
_BY = {"by", "etter", "efter"}
_FILLERS = {"country", "countries", "land", "economy", "economies", "area", "of", "code", "name", "iso", "iso2", "iso3"}


class Direction(NamedTuple):
    down: str  # exporters or importers
    evidence: str = ""  # the words that say so, and where they stand; empty if none do

    @property
    def is_turned(self) -> bool:
        """Whether the importers are down the side."""
        return self.down == _IMPORTERS

    def __str__(self) -> str:
        way = f"Took the rows as {self.down} and the columns as {_OTHER[self.down]}"
        if self.evidence:
            return f"{way}, since {self.evidence}."
        return f"{way}, since the file does not say. For the other way, write importer in the corner."


def _words(text: str) -> list[str]:
    return [name_key(word) or word for word in re.findall(r"[^\W_]+|[↓→]", text[:400])]


def _sides(words: Sequence[str], *tables: dict[str, str]) -> list[tuple[int, str]]:
    """The place and side of each word that the first table with any of them knows."""
    found = ([(at, table[word]) for at, word in enumerate(words) if word in table] for table in tables)
    return next(filter(None, found), [])


def _by_axes(text: str) -> str:
    """The side down, from words such as `importers in rows` or `Exporter → / Importer ↓`. Else empty."""
    words = _words(text)
    parties = _sides(words, _PARTIES, _PREPOSITIONS)
    axes = [at for at, word in enumerate(words) if word in _DOWN | _ACROSS]
    if len(parties) > 1 and "↓" not in words:  # `Exporter → Importer` is the way of the goods
        axes = [at for at in axes if words[at] != "→"]
    if not parties or not axes:
        return ""
    if len(parties) == len(axes):
        (_, side), axis = parties[0], axes[0]
    else:  # the nearest two belong together, and in a tie the axis that follows its party
        _, _, side, axis = min((abs(at - place), at < place, side, at) for place, side in parties for at in axes)
    return side if words[axis] in _DOWN else _OTHER[side]


def _by_breakdown(text: str) -> str:
    """In `Imports by origin`, each row is one country's imports, broken down across. Else empty."""
    words = _words(text)
    flows = {side for _, side in _sides(words, _FLOWS)}
    if len(flows) != 1:
        return ""
    (side,) = flows
    start = next((at for at, word in enumerate(words) if word in _BY), len(words))
    parties = [_PARTIES.get(word) or _OTHER[side] for word in words[start:] if word in _PARTIES or word in _PARTNER]
    return side if set(parties) == {_OTHER[side]} else ""


def _named_side(text: str) -> str:
    """The side that a mere heading names first, as in `Importing country` or `to\\from`. Else empty."""
    if stem(text) in EXPORTER | IMPORTER:
        return _EXPORTERS if stem(text) in EXPORTER else _IMPORTERS
    words = [word for word in _words(text) if word not in _FILLERS and word not in _BY and word != "→"]
    sides = _PARTIES | _PREPOSITIONS
    return sides[words[0]] if words and all(word in sides for word in words) else ""


def _by_corner(corner: str, titles: Sequence[str]) -> str:
    """The side down that a corner tells, perhaps with a title that says whether the figures are exports or imports."""
    if side := _by_axes(corner) or _by_breakdown(corner) or _named_side(corner):
        return side
    words = _words(corner)
    flows = _sides(words, _FLOWS) or _sides(_words(" ".join(titles)), _FLOWS)
    owners = {side for _, side in flows}
    role = next((word for word in words if word in _REPORTER | _PARTNER), "")
    if role and len(owners) == 1:
        return owners.pop() if role in _REPORTER else _OTHER[owners.pop()]
    if parties := _sides(words, _PARTIES):
        return parties[0][1]
    prepositions = _sides(words, _PREPOSITIONS)
    if len({side for _, side in prepositions}) == 2:
        return prepositions[0][1]
    # `Exports to` may head the rows or the columns, but `Exports from` and `Imports` name whose figures a row holds.
    own = {side for _, side in _sides(words, _FLOWS) + prepositions}
    return own.pop() if len(own) == 1 and _sides(words, _FLOWS) else ""


def _notes_below(block: Block) -> list[str]:
    rows = zip(block.sheet.rows, block.sheet.lines, strict=True)
    return [" ".join(filter(None, row)) for row, line in rows if line > block.lines[-1]]


def _clues(block: Block, matrix: Matrix) -> Iterator[Direction]:
    """Each text that may tell, the surest first. `down` is empty where it does not."""
    titles = titles_of(block)
    for corner in matrix.corners:
        evidence = f"the corner says {quoted(corner)}"
        if not _by_corner(corner, ()) and titles:
            evidence += f" under {quoted(titles[0])}"
        yield Direction(_by_corner(corner, titles), evidence)
    for caption in matrix.captions:
        yield Direction(_OTHER.get(_named_side(caption), ""), f"{quoted(caption)} heads the columns")
    for title in titles:
        yield Direction(
            _by_axes(title) or _by_breakdown(title) or _named_side(title), f"the title says {quoted(title)}"
        )
    for note in _notes_below(block):
        yield Direction(_by_axes(note), f"a note says {quoted(note)}")


def find_direction(block: Block, matrix: Matrix) -> Direction:
    """Exporters are down the side, unless the corner, a heading, a title or a note says otherwise."""
    return next((clue for clue in _clues(block, matrix) if clue.down), Direction(_EXPORTERS))
