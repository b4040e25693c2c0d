"""What a series measures, going by the words of its unit: volumes or current prices, levels or growth."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from modex_cli.core.periods import Period

T = TypeVar("T")

VOLUME = "a volume"
VALUE = "current prices"
PRICE = "a price or cost"
OTHER = "a ratio or a special measure"

LEVEL = "levels"
GROWTH = "growth rates"
YEARLY_GROWTH = "growth at a yearly rate"


class Meaning(NamedTuple):
    """What a file states about one series. Whatever it does not state is empty."""

    kind: str = ""  # VOLUME, VALUE, PRICE or OTHER
    form: str = ""  # LEVEL, GROWTH or, for quarters alone, YEARLY_GROWTH
    currency: str = ""  # national, eur, usd, nok or ppp
    adjusted: bool | None = None  # for seasons
    name: str = ""  # ours for a publisher's series, such as gdp_real; its first word is the subject
    country: str = ""  # where the series' name implies one
    exporter: str = ""  # where the series' own country is the importer
    goods: str = ""  # the group that an index of trade covers
    unit: str = ""  # as the file writes it
    options: tuple[str, ...] = ()  # what the user would type to choose this series, label by label
    given: bool = False  # the user has named it, which counts before `name`
    own_name: str = ""  # then the file's name for it
    case: tuple[str, ...] = ()  # the labels that are no unit, such as a scenario
    power: int | None = None  # the scale of its figures: 6 for millions
    changes_scale: bool = False  # the file has it in several scales, which are all converted to the first
    per_cent: tuple[Period, ...] = ()  # where the file shows 27%, which the series has as 27

    @property
    def is_growth(self) -> bool:
        return self.form in (GROWTH, YEARLY_GROWTH)


UNSTATED = Meaning()


class _Wording(NamedTuple):
    """The ways in which a text, in lower case, may state one thing. Any one of them is enough."""

    parts: tuple[str, ...] = ()  # anywhere in the text, even inside a word
    words: tuple[str, ...] = ()  # as words of their own
    openings: tuple[str, ...] = ()  # at the start of the text
    alone: tuple[str, ...] = ()  # as the whole text
    patterns: tuple[str, ...] = ()  # regular expressions, for what no list can say

    def is_in(self, text: str) -> bool:
        """Whether the text has any of them."""
        return _pattern(self).search(text) is not None


@cache
def _pattern(*wordings: _Wording) -> re.Pattern[str]:
    """One regular expression that finds any of the wordings."""
    choices: list[str] = []
    for wording in wordings:
        choices += [re.escape(part) for part in wording.parts]
        choices += [rf"\b{re.escape(word)}\b" for word in wording.words]
        choices += [f"^{re.escape(opening)}" for opening in wording.openings]
        choices += [f"^{re.escape(text)}$" for text in wording.alone]
        choices += wording.patterns
    return re.compile("|".join(choices))


def _pairs(firsts: Sequence[str], seconds: Sequence[str]) -> list[str]:
    """Each of the first words before each of the second."""
    return [f"{first} {second}" for first in firsts for second in seconds]


_PER_CENT = ("%", "percent", "per cent", "percentage", "per centage")
_ANY_CHANGE = "|".join(("change", "growth", "vekst", "endring"))

# In each table the first match counts.
# fmt: off
_KINDS = {
    OTHER: _Wording(
        parts=(
            "per capita", "per head", "per person", "per innbygger", "contribution",
            *_pairs((*_PER_CENT, "share", "prosent", "andel"), ("of ", "av ")),
            "previous year prices", "previous years prices", "previous year's prices", "previous year' prices",
            "foregående års priser",
        ),
    ),
    PRICE: _Wording(
        parts=(
            "deflator", "price index", "price indices", "priceindex", "priceindices", "prisinde", "consumer prices",
            "unit cost", "unit labour cost", "unit labor cost",
        ),
        openings=("price of", "prices of", "import price", "export price", "inflation"),
    ),
    VALUE: _Wording(
        parts=(
            "current prices", "current market prices", "current us", "current lcu", "nominal",
            "løpende pris", "løpande pris", "löpande pris", "løbende pris",
        ),
    ),
    VOLUME: _Wording(
        parts=("volum", "volym", *_pairs(("constant", "fixed"), ("prices", "lcu", "us")), "faste pris", "fasta pris"),
        alone=("real",),
        patterns=(
            "chain.?linked",
            r"(constant|fixed) [0-9]{4}\b",  # constant 2015 dollars
            "fast[ea] [0-9]{4}.pris",  # faste 2015-priser
            r"\breal (gdp|gross|exports|imports|terms)",  # but not real estate
            r"(gdp|exports|imports|capital) real\b",
        ),
    ),
}
_FORMS = {
    YEARLY_GROWTH: _Wording(
        parts=(
            "same period", "same quarter", "samme periode", "samme kvartal",
            *_pairs(("annualised", "annualized"), ("growth", "percentage")),
        ),
        words=("y/y", "yoy"),
        patterns=("year.on.year", "year.over.year"),
    ),
    GROWTH: _Wording(
        parts=(
            *_pairs((*_PER_CENT, "pct"), ("change", "growth")),
            "growth rate", "rate of change", "rate of growth", "annual %",
            "volumendring", "prisendring", "prosentvis endring", "prosentvis vekst",
        ),
        words=("q/q", "qoq"),
        openings=("annual growth", "quarterly growth"),
        alone=("growth", "vekst"),
        patterns=(
            f"({_ANY_CHANGE}),? (in|i|from|fra|on) ",  # change from a year ago
            rf"({_ANY_CHANGE}),? \(?(%|per ?cent|prosent)",  # growth (%)
            ", growth$", ", vekst$", " pct$",
        ),
    ),
    LEVEL: _Wording(
        parts=("thousand", "million", "billion", "milliard", "index", "indeks"),
        words=("mrd", "mill"),
        alone=("level", "nivå"),
        patterns=(r"= ?100\b",),  # 2015 = 100
    ),
}
_CURRENCIES = {
    "ppp": _Wording(parts=("purchasing power",), words=("ppp", "ppps", "pps", "ppss")),
    "national": _Wording(
        parts=(
            "national currenc", "local currenc", "domestic currenc", "own currenc",
            "nasjonal valuta", "lokal valuta", "egen valuta",
        ),
        words=("lcu", "xdc"),
    ),
    "eur": _Wording(patterns=(r"\b(eur|euros?)\b(?! area)",)),  # the euro area is no currency
    "usd": _Wording(
        parts=("us dollar", "u.s. dollar", "u.s dollar", "us. dollar"),
        words=("usd",),
        patterns=(r"\bus ?\$",),
    ),
    # Kroner are Norwegian unless the text says otherwise.
    "nok": _Wording(words=("nok",), patterns=(r"(?<!danish )(?<!danske )(?<!svenske )\bkroner\b",)),
}
_SEASONS = {
    False: _Wording(
        parts=(
            "unadjusted", "not seasonally", "neither seasonally",
            "ujustert", "ikke sesongjustert", "ej säsong", "ikke sæsonkorr",
        ),
        alone=("nsa",),
    ),
    True: _Wording(
        parts=("seasonally adjusted", "sesongjustert", "säsongrensa", "säsongsrensa", "sæsonkorrigeret"),
        alone=("sa", "sca"),
        patterns=(r"seasonally and \w+ adjusted",),  # seasonally and calendar adjusted
    ),
}
# These make growth a yearly rate. Levels at an annual rate are still levels.
_OVER_A_YEAR = _Wording(
    parts=(
        "annual rate", "annualised", "annualized", "yearly rate", "per annum", "saar",
        "annual %", "annual growth", "annual change", "annual percent", "annual per cent",
        "year ago", "year earlier", "previous year", "preceding year", "four quarters", "4-quarter",
        "årlig rate", "årsrate", "året før",
    ),
)
# fmt: on
_RELATIVE = ("%", "percent", "per cent", "pct", "prosent", "growth", "vekst", "rate of change", "y/y", "q/q", "yoy")


def says_per_cent(unit: str) -> bool:
    """Whether a unit speaks of a relative change, unlike `Change in inventories`."""
    return any(word in unit.casefold() for word in _RELATIVE)


@cache
def _any_statement() -> re.Pattern[str]:
    """Matches whatever any of the tables would. Most labels are mere codes, and this rules them out at one stroke."""
    return _pattern(*_KINDS.values(), *_FORMS.values(), *_CURRENCIES.values(), *_SEASONS.values())


def _first_stated(table: Mapping[T, _Wording], texts: Sequence[str]) -> T | None:
    """What the first text that has any of a table's wordings states."""
    for text in texts:
        for statement, wording in table.items():
            if wording.is_in(text):
                return statement
    return None


def _form(texts: Sequence[str]) -> str:
    """Whether the texts state levels, growth or yearly growth. An index's growth is growth, in any order of texts."""
    forms = [form for form, wording in _FORMS.items() if any(map(wording.is_in, texts))]
    if GROWTH in forms and any(map(_OVER_A_YEAR.is_in, texts)):
        return YEARLY_GROWTH
    return forms[0] if forms else ""


@lru_cache(maxsize=4096)
def stated_in(*texts: str) -> Meaning:
    """What the texts of a unit or a heading state about a series. Where they differ, the first counts."""
    plain = [text[:400].casefold().replace("_", " ") for text in dict.fromkeys(texts) if text]
    if not any(map(_any_statement().search, plain)):
        return UNSTATED
    return Meaning(
        kind=_first_stated(_KINDS, plain) or "",
        form=_form(plain),
        currency=_first_stated(_CURRENCIES, plain) or "",
        adjusted=_first_stated(_SEASONS, plain),
    )
