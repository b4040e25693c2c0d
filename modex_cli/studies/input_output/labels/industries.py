"""Industry codes of ISIC Rev. 4 and NACE Rev. 2, as the OECD and Eurostat write them: C24, C10T12, D10T12, 01T02.

The short names in industries.csv are our own.
"""

import csv
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from modex_cli.core.words import Words

# The first and last division of each section.
SECTIONS = {
    "A": (1, 3),
    "B": (5, 9),
    "C": (10, 33),
    "D": (35, 35),
    "E": (36, 39),
    "F": (41, 43),
    "G": (45, 47),
    "H": (49, 53),
    "I": (55, 56),
    "J": (58, 63),
    "K": (64, 66),
    "L": (68, 68),
    "M": (69, 75),
    "N": (77, 82),
    "O": (84, 84),
    "P": (85, 85),
    "Q": (86, 88),
    "R": (90, 93),
    "S": (94, 96),
    "T": (97, 98),
    "U": (99, 99),
}
LAST_OF_GOODS = SECTIONS["C"][1]

# One division or a span of them, such as C24, C24A, C301, C10T12 or 01T02.
_DIVISIONS = re.compile(
    r"(?P<letter>[A-U]?)(?P<first>\d\d)(?P<detail>\d{0,2}[A-B]?)(?:[T_-][A-U]?(?P<last>\d\d)\d{0,2})?"
)
_WHOLE_SECTIONS = re.compile(r"(?P<first>[A-U])(?:[T_-](?P<last>[A-U]))?")  # such as C or R_S


class Industry(NamedTuple):
    """The divisions that a code spans."""

    first: int
    last: int
    detail: str = ""  # what tells the parts of a division apart: the A of C24A, the 1 of C301

    def holds(self, other: "Industry") -> bool:
        """Whether `other` is this industry or a part of it."""
        return self == other or (not self.detail and self.first <= other.first and other.last <= self.last)

    @property
    def name(self) -> Words:
        """Our short name for it, which is empty if we have none."""
        return _names().get(self, Words(""))


def _section_of(division: int) -> str:
    return next((letter for letter, (first, last) in SECTIONS.items() if first <= division <= last), "")


def industry_of(code: str) -> Industry | None:
    """The industry of a code, or None if it is no such code. C45 is none, since division 45 is not in section C."""
    code = code.upper().removeprefix("CPA_")
    if found := _WHOLE_SECTIONS.fullmatch(code):
        industry = Industry(SECTIONS[found["first"]][0], SECTIONS[found["last"] or found["first"]][1])
    elif found := _DIVISIONS.fullmatch(code):
        industry = Industry(int(found["first"]), int(found["last"] or found["first"]), found["detail"])
        section = _section_of(industry.first)
        if not section or found["letter"] not in ("", "D", section):  # the OECD has written D before any division
            return None
    else:
        return None
    return industry if industry.first <= industry.last else None


def industries_of(codes: Sequence[str]) -> list[Industry | None]:
    """The industry of each sector in a table. Sectors that are only numbered, as 01, 02 and so on, have none."""
    initial = codes[0][0]
    numbers = [code.lstrip(initial) for code in codes] if initial.isalpha() else codes
    is_numbered = all(map(str.isdecimal, numbers)) and sorted(map(int, numbers)) == list(range(1, len(codes) + 1))
    return [None if is_numbered else industry_of(code) for code in codes]


@cache
def _names() -> dict[Industry | None, Words]:
    with Path(__file__).with_name("industries.csv").open(encoding="utf-8", newline="") as file:
        return {industry_of(row["code"]): Words(row["english"], row["norwegian"]) for row in csv.DictReader(file)}
