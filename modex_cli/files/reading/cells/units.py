"""What a label says that an amount is counted in, apart from its scale."""

from collections.abc import Iterable
from functools import lru_cache

from modex_cli.core.countries import name_key
from modex_cli.core.meaning import UNSTATED, stated_in
from modex_cli.core.scales import holds_powers, stated_power, words_beside_scale
from modex_cli.files.reading.cells.headings import QUANTITIES, UNITS, stem

NATIONAL = "national"  # each country's own currency

# Each currency, with its other spellings.
_CURRENCIES = {
    "usd": "$ dollar dollars",
    "eur": "€ euro euros",
    "gbp": "£ sterling",
    "jpy": "yen",
    "cny": "yuan rmb",
    "kr": "krone kroner krona kronor",
    NATIONAL: "xdc lcu nac local nasjonal",
}
_CODES = "nok sek dkk isk chf cad aud nzd pln czk huf krw inr brl mxn zar rub sgd hkd"
_CURRENCY_OF = {word: code for code, words in _CURRENCIES.items() for word in (code, *words.split())}
_CURRENCY_OF |= {code: code for code in _CODES.split()}
_FILLERS = {"of", "in", "i", "av", "us", "u", "s", "current", "currency", "valuta"}


def heads_units(heading: str) -> bool:
    """Whether a column of this heading gives the unit or the scale of each row's figures."""
    return holds_powers(heading) or stem(heading.partition(":")[0]) in UNITS


def heads_quantities(heading: str) -> bool:
    """Whether a column of this heading holds weights or counts, and no money."""
    return stem(heading) in QUANTITIES


@lru_cache(maxsize=4096)
def measure_in(heading: str, label: str) -> frozenset[str]:
    """The words that tell a label's unit from another: `US$ thousand` and `Millions of dollars` both give `usd`."""
    words = words_beside_scale(heading, label)
    return frozenset(_CURRENCY_OF.get(word, word) for word in words if word not in _FILLERS)


def currencies_in(measure: frozenset[str]) -> frozenset[str]:
    """The words of a measure that name a currency."""
    return measure.intersection(_CURRENCY_OF)


def reads_as_unit(label: str) -> bool:
    """Whether a label gives a currency, or nothing but a scale. `Grain mill products` does neither."""
    measure = measure_in("", label)
    if measure:
        return bool(currencies_in(measure) - {NATIONAL}) or measure == {NATIONAL}
    return stated_power("", label) is not None


def _is_unit(label: str) -> bool:
    """Whether a label states a unit, a scale or an adjustment, as `NOK million` and `%` do."""
    if "%" in label or name_key(label) in ("percent", "prosent", "pct"):
        return True
    return reads_as_unit(label) or bool(stated_power("", label)) or stated_in(label) != UNSTATED


def are_units(cells: Iterable[str]) -> bool:
    """Whether at least half of the filled cells state a unit."""
    labels = set(cells) - {""}
    return bool(labels) and 2 * sum(map(_is_unit, labels)) >= len(labels)
