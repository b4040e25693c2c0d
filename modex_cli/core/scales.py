"""The scale that a file states for its figures, such as millions, as a power of ten."""

import re
from functools import lru_cache

from modex_cli.core.countries import name_key

# Columns that hold the power itself, as SDMX has it: 6 is millions.
_POWER_HEADINGS = ("unitmult", "unitmultiplier", "powercode", "powercodecode", "multiplier", "scale")
_LARGEST_POWER = 15
_WORDS = {
    0: "units",
    3: "thousand thousands ths tusen tusinde tusental tausend",
    6: "million millions millioner miljoner millionen mill mio mn",
    9: "billion billions milliard milliards milliarder miljarder milliarden mrd bn",
    12: "trillion trillions",
}
_POWER_OF_WORD = {word: power for power, words in _WORDS.items() for word in words.split()}
_NAMES = {0: "units", 3: "thousands", 6: "millions", 9: "billions", 12: "trillions"}


def holds_powers(heading: str) -> bool:
    """Whether a column of this heading, such as UNIT_MULT, says nothing but the scale."""
    return name_key(heading.partition(":")[0]) in _POWER_HEADINGS


@lru_cache(maxsize=4096)
def stated_power(heading: str, label: str) -> int | None:
    """The power of ten that a label states: 6 for `USD million`, or for `6` under UNIT_MULT. None if it states none."""
    code = label.partition(":")[0].strip()
    if holds_powers(heading) and re.fullmatch(r"-?[0-9]{1,2}(\.0)?", code) and abs(float(code)) <= _LARGEST_POWER:
        return int(float(code))
    words = re.findall("[a-z]+", label[:200].casefold())
    powers = [_POWER_OF_WORD[word] for word in words if word in _POWER_OF_WORD]
    # `Million units of national currency` is millions.
    return max(powers, default=None)


def scale_name(power: int) -> str:
    """Such as `millions` for 6."""
    return _NAMES.get(power, f"units of 1e{power}")
