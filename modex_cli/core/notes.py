"""A remark for the user, and how much it matters."""

from enum import Enum, auto
from typing import NamedTuple


class Level(Enum):
    """Each value is the word that opens such a note in an archive's files."""

    REMARK = ""
    CAUTION = "Caution: "  # shown as a warning
    STAND_IN = "Stand-in: "  # says what fills a hole in the data


class Topic(Enum):
    """What a vintage's note is about, where other code must know."""

    SOURCE = auto()
    WEIGHTS = auto()
    PUBLISHED_WEIGHTS = auto()
    COVERAGE = auto()  # the share of the home country's exports that the model's markets take
    UNKNOWN_COVERAGE = auto()
    LEFT_OUT = auto()  # countries
    EXPORTS_OF_MANUFACTURES = auto()
    EXPORTS_IN_TOTAL = auto()
    OIL_IN_HOME_PRICES = auto()
    NO_COEFFICIENTS = auto()  # for countries beyond the paper's
    BORROWED_COEFFICIENTS = auto()  # Norway's, for another home country


class Note(NamedTuple):
    text: str
    level: Level = Level.REMARK
    topic: Topic | None = None
    variable: str = ""  # the one that a stand-in is for
    units: tuple[str, ...] = ()  # and in which countries

    def __str__(self) -> str:
        """The note as an archive stores it."""
        return self.level.value + self.text

    @property
    def is_caution(self) -> bool:
        return self.level is Level.CAUTION

    @property
    def is_stand_in(self) -> bool:
        return self.level is Level.STAND_IN


def caution(text: str) -> Note:
    """A note that is shown as a warning."""
    return Note(text, Level.CAUTION)
