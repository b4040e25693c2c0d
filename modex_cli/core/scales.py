"""The scale that a file states for its figures, such as millions, as a power of ten."""

import re
from collections.abc import Iterable
from functools import lru_cache

from modex_cli.core.arrays import Array
from modex_cli.core.countries import name_key

# Columns that hold the power itself, as SDMX has it: 6 is millions.
_POWER_HEADINGS = ("unitmult", "unitmultiplier", "powercode", "powercodecode", "multiplier", "scale")
_LARGEST_POWER = 15
# The first word for each power is the one that messages use.
_WORDS = {
    0: ("units",),
    3: ("thousands", "thousand", "ths", "tusen", "tusinde", "tusental", "tausend", "tsd"),
    6: ("millions", "million", "millioner", "miljoner", "millionen", "mill", "mio", "mln", "mn"),
    9: (
        "billions",
        "billion",
        "milliard",
        "milliards",
        "milliarder",
        "miljarder",
        "milliarden",
        "mrd",
        "mia",
        "bln",
        "bn",
    ),
    12: ("trillions", "trillion"),
}
_POWER_OF_WORD = {word: power for power, words in _WORDS.items() for word in words}
_NAMES = {power: words[0] for power, words in _WORDS.items()}
_LETTERS = {"k": "thousand", "t": "thousand", "m": "million"}
_CURRENCIES = ("usd", "eur", "gbp", "nok", "sek", "dkk", "kr")

_ANY_CURRENCY = "|".join(_CURRENCIES)
_LETTER_BEFORE = re.compile(rf"(?<![a-z])([ktm])({_ANY_CURRENCY})(?![a-z])")  # MNOK, kUSD
_LETTER_AFTER = re.compile(rf"((?<![a-z])(?:{_ANY_CURRENCY})|[$€£]) ?([km])(?![a-z0-9])")  # USD m, £m
# One to four groups of 000, as in `1 000 kr` or `USD '000`, but not in `2000` or `2015 = 1000`.
_ZEROS = re.compile(r"(?<![0-9=.,])(?<!= )1?((?:[ ,.']?000){1,4})s?(?![0-9])")


def holds_powers(heading: str) -> bool:
    """Whether a column of this heading, such as UNIT_MULT, says nothing but the scale."""
    return name_key(heading.partition(":")[0]) in _POWER_HEADINGS


def _words(label: str) -> list[str]:
    """A label's words and currency signs, with short forms of a scale spelt out: MNOK gives `million`, `nok`."""
    text = label[:200].casefold()
    text = _LETTER_BEFORE.sub(lambda found: f" {_LETTERS[found[1]]} {found[2]}", text)
    text = _LETTER_AFTER.sub(lambda found: f"{found[1]} {_LETTERS[found[2]]} ", text)
    text = _ZEROS.sub(lambda found: f" {_NAMES[found[1].count('0')]} ", text)
    return re.findall(r"[^\W\d_]+|[0-9]+|[$€£¥%]", text)


def _written_power(heading: str, label: str) -> int | None:
    """The power of ten that a label gives as a number, under a heading such as UNIT_MULT. Otherwise None."""
    code = label.partition(":")[0].strip()
    if holds_powers(heading) and re.fullmatch(r"-?[0-9]{1,2}(\.0)?", code) and abs(float(code)) <= _LARGEST_POWER:
        return int(float(code))
    return None


@lru_cache(maxsize=4096)
def stated_power(heading: str, label: str) -> int | None:
    """The power of ten that a label states: 6 for `USD million`, or for `6` under UNIT_MULT. None if it states none."""
    if (power := _written_power(heading, label)) is not None:
        return power
    powers = {_POWER_OF_WORD[word] for word in _words(label) if word in _POWER_OF_WORD}
    # `Million units of national currency` is millions, and `thousand million` billions.
    return sum(powers) if powers else None


def first_stated_power(captions: Iterable[str]) -> int | None:
    """The power of ten in the first of these titles or headings that states one. None if none does."""
    powers = (stated_power("", caption) for caption in captions)
    return next((power for power in powers if power is not None), None)


def words_beside_scale(heading: str, label: str) -> list[str]:
    """What a label says apart from its scale, in lower case: `usd` for `USD million`."""
    if _written_power(heading, label) is not None:
        return []
    return [word for word in _words(label) if word not in _POWER_OF_WORD]


def rescaled(values: Array, power: int, new_power: int) -> Array:
    """Figures in one scale as they are in another."""
    # Dividing by 1000 rounds correctly, while 0.001 is itself inexact.
    if power < new_power:
        return values / 10.0 ** (new_power - power)
    return values * 10.0 ** (power - new_power)


def scale_name(power: int) -> str:
    """A power of ten in words, such as `millions` for 6."""
    return _NAMES.get(power, f"units of 1e{power}")
