"""The fields of the notes that vintages and results keep.

An archive stores a note as one sentence, for people to read and diff. Its level and topic are read back here, and
nowhere else, from the words that every release has used. So those words must stay as they are.
"""

import re
from collections.abc import Iterable

from modex_cli.core.notes import Level, Note, Topic

CAUTION = Level.CAUTION.value
STAND_IN = Level.STAND_IN.value
OIL_IN_HOME_PRICES = "Norway's PA is the GDP deflator, oil and gas included."

# How each topic's notes begin. A # stands for a number, and a * for any text. The first that fits counts.
_OPENINGS = {
    "Data: ": Topic.SOURCE,
    "Sources: ": Topic.SOURCE,
    "Computed from ": Topic.SOURCE,
    "History ends in ": Topic.SOURCE,
    "Trade weights: ": Topic.WEIGHTS,
    "The published trade weights": Topic.PUBLISHED_WEIGHTS,
    "The # other countries cover": Topic.COVERAGE,
    "The published weights do not say": Topic.UNKNOWN_COVERAGE,
    "The flows have no other": Topic.UNKNOWN_COVERAGE,
    "Left out": Topic.LEFT_OUT,
    "XEN (exports): *volume index of T06": Topic.EXPORTS_OF_MANUFACTURES,
    "XEN (exports): *exports of goods and services": Topic.EXPORTS_IN_TOTAL,
    OIL_IN_HOME_PRICES: Topic.OIL_IN_HOME_PRICES,
    "The paper has no coefficients for *Run estimate": Topic.NO_COEFFICIENTS,
    "The paper's export demand and supply *until estimate fits": Topic.BORROWED_COEFFICIENTS,
    "*: # series, ": Topic.SOURCE,  # as in `data.csv: 10 series, 1999-2030`
}
_PATTERNS = {
    re.compile(re.escape(opening).replace(r"\#", "[0-9,]+").replace(r"\*", ".*")): topic
    for opening, topic in _OPENINGS.items()
}


def read_note(stored: str) -> Note:
    """A stored note with its fields. A stand-in's begins as `V for CA (Canada), US in 2023`."""
    if stored.startswith(STAND_IN):
        text = stored.removeprefix(STAND_IN)
        variable, _, rest = text.partition(" ")
        units = [word for word in rest.replace(",", " ").split() if word.isupper()]
        return Note(text, Level.STAND_IN, variable=variable, units=tuple(units))
    level = Level.CAUTION if stored.startswith(CAUTION) else Level.REMARK
    text = stored.removeprefix(CAUTION)
    topic = next((topic for pattern, topic in _PATTERNS.items() if pattern.match(text)), None)
    return Note(text, level, topic)


def read_notes(stored: Iterable[str]) -> list[Note]:
    """Stored notes with their fields, in the same order."""
    return list(map(read_note, stored))


def notes_about(stored: Iterable[str], *topics: Topic) -> list[str]:
    """Those of the stored notes that have one of these topics."""
    return [note for note in stored if read_note(note).topic in topics]


def source_notes(stored: Iterable[str]) -> list[str]:
    """The first sentence of each note that says which files and editions a vintage was built from."""
    return [re.split(r"(?<=[.]) (?=[A-Z])", note)[0] for note in notes_about(stored, Topic.SOURCE, Topic.WEIGHTS)]
