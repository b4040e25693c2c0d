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

_EXPORTERS = "exporters"
_IMPORTERS = "importers"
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
    """Which way a trade matrix is read. As text, it is the sentence that tells the user so."""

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


def _sides(words: Sequence[str], table: dict[str, str]) -> list[tuple[int, str]]:
    """The place and side of each word that the table knows."""
    return [(at, table[word]) for at, word in enumerate(words) if word in table]


def _sides_named(words: Sequence[str], table: dict[str, str]) -> set[str]:
    return {table[word] for word in words if word in table}


def _nearest_pair(parties: list[tuple[int, str]], axes: list[int]) -> tuple[str, int]:
    """The side of the party and the place of the axis that stand nearest. In a tie, the axis follows its party."""
    pairs = [(abs(axis - place), axis < place, side, axis) for place, side in parties for axis in axes]
    _, _, side, axis = min(pairs)
    return side, axis


def _by_axes(text: str) -> str:
    """The side down, from words such as `importers in rows` or `Exporter → / Importer ↓`. Else empty."""
    words = _words(text)
    parties = _sides(words, _PARTIES) or _sides(words, _PREPOSITIONS)
    axis_words = _DOWN | _ACROSS
    if len(parties) > 1 and "↓" not in words:  # `Exporter → Importer` is the way of the goods
        axis_words.remove("→")
    axes = [at for at, word in enumerate(words) if word in axis_words]
    if not parties or not axes:
        return ""
    if len(parties) == len(axes):  # they go together in their order, so the first of each will do
        parties = parties[:1]
        axes = axes[:1]
    side, axis = _nearest_pair(parties, axes)
    return side if words[axis] in _DOWN else _OTHER[side]


def _by_breakdown(text: str) -> str:
    """The side down, from words such as `Imports by origin`: each row is then one country's imports. Else empty."""
    words = _words(text)
    flows = _sides_named(words, _FLOWS)
    if len(flows) != 1:
        return ""
    (side,) = flows
    start = next((at for at, word in enumerate(words) if word in _BY), len(words))
    across = _sides_named(words[start:], _PARTIES)
    if _PARTNER.intersection(words[start:]):
        across.add(_OTHER[side])
    return side if across == {_OTHER[side]} else ""


def _named_side(text: str) -> str:
    """The side that a mere heading names first, as in `Importing country` or `to\\from`. Else empty."""
    if stem(text) in EXPORTER:
        return _EXPORTERS
    if stem(text) in IMPORTER:
        return _IMPORTERS
    ignored = _FILLERS | _BY | {"→"}
    words = [word for word in _words(text) if word not in ignored]
    sides = _PARTIES | _PREPOSITIONS
    if words and all(word in sides for word in words):
        return sides[words[0]]
    return ""


def _by_reporter(words: Sequence[str], titles: Sequence[str]) -> str:
    """The side down, from `reporter` or `partner`, if these words or the titles say which flow it is. Else empty."""
    flows = _sides_named(words, _FLOWS) or _sides_named(_words(" ".join(titles)), _FLOWS)
    roles = [word for word in words if word in _REPORTER | _PARTNER]
    if not roles or len(flows) != 1:
        return ""
    (reporter,) = flows
    return reporter if roles[0] in _REPORTER else _OTHER[reporter]


def _by_loose_words(words: Sequence[str]) -> str:
    """The side down, from a party, from both `from` and `to`, or from a flow, wherever they stand. Else empty."""
    if parties := _sides(words, _PARTIES):
        return parties[0][1]
    prepositions = _sides_named(words, _PREPOSITIONS)
    if len(prepositions) == 2:
        return _sides(words, _PREPOSITIONS)[0][1]
    # `Exports to` may head the rows or the columns, but `Exports from` and `Imports` name whose figures a row holds.
    flows = _sides_named(words, _FLOWS)
    return flows.pop() if len(flows) == 1 and prepositions <= flows else ""


def _by_phrase(text: str) -> str:
    """The side down, from any wording that tells it by itself. Else empty."""
    return _by_axes(text) or _by_breakdown(text) or _named_side(text)


def _by_corner(corner: str, titles: Sequence[str]) -> str:
    """The side down that a corner tells, perhaps with a title that says whether the figures are exports or imports."""
    words = _words(corner)
    return _by_phrase(corner) or _by_reporter(words, titles) or _by_loose_words(words)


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
        yield Direction(_by_phrase(title), f"the title says {quoted(title)}")
    for note in _notes_below(block):
        yield Direction(_by_axes(note), f"a note says {quoted(note)}")


def find_direction(block: Block, matrix: Matrix) -> Direction:
    """Exporters are down the side, unless the corner, a heading, a title or a note says otherwise."""
    return next((clue for clue in _clues(block, matrix) if clue.down), Direction(_EXPORTERS))
