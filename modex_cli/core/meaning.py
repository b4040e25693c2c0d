"""What a series measures, going by the words of its unit: volumes or current prices, levels or growth."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from modex_cli.core.periods import Period

T = TypeVar("T")

VOLUME, VALUE, PRICE, OTHER = "a volume", "current prices", "a price or cost", "a ratio or a special measure"
LEVEL, GROWTH, YEARLY_GROWTH = "levels", "growth rates", "growth at a yearly rate"


class Meaning(NamedTuple):
    """Whatever is not stated is empty."""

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
    changes_scale: bool = False  # the file gives it in several scales, which are now that of its first figure
    per_cent: tuple[Period, ...] = ()  # where the file shows 27%, which the series has as 27

    @property
    def is_growth(self) -> bool:
        return self.form in (GROWTH, YEARLY_GROWTH)


UNSTATED = Meaning()

# In each table the first match counts.
_KINDS = {
    OTHER: r"per (capita|head|person|innbygger)|(per ?cent(age)?|%|share|prosent|andel) (of|av) |contribution"
    r"|previous year'?s? prices|foregående års priser",
    PRICE: r"deflator|price ?ind(ex|ices)|prisinde|unit (labou?r )?costs?|^prices? of|^(im|ex)port price"
    r"|consumer prices|^inflation",
    VALUE: r"current (market )?prices|current (us|lcu)|nominal|l[øö]pande pris|løpende pris|løbende pris",
    VOLUME: r"volum|volym|chain.?linked|(constant|fixed) ([0-9]{4}\b|prices|lcu|us)|fast[ea] ([0-9]{4}.)?pris"
    r"|^real$|\breal (gdp|gross|exports|imports|terms)|(gdp|exports|imports|capital) real\b",
}
_FORMS = {
    YEARLY_GROWTH: r"same (period|quarter)|samme (periode|kvartal)|year.on.year|annuali[sz]ed (growth|percentage)"
    r"|year.over.year|\by/y\b|\byoy\b",
    GROWTH: r"(%|pct|per ?cent(age)?) (change|growth)|(change|growth|vekst|endring),? (in|i|from|fra|on) |growth rate"
    r"|annual %|(^|, )(growth|vekst)$| pct$|(volum|pris)endring|rate of (change|growth)|\bq/q\b|\bqoq\b"
    r"|(growth|change|vekst|endring),? \(?(%|per ?cent|prosent)|prosentvis (endring|vekst)|^(annual|quarterly) growth",
    LEVEL: r"[mb]illion|thousand|milliard|\bmrd\b|\bmill\b|ind(ex|eks)|^(level|nivå)$|= ?100\b",
}
# These make growth a yearly rate. Levels at an annual rate are still levels.
_OVER_A_YEAR = (
    "annual rate",
    "annualised",
    "annualized",
    "annual %",
    "annual growth",
    "annual change",
    "annual percent",
    "annual per cent",
    "yearly rate",
    "per annum",
    "saar",
    "year ago",
    "year earlier",
    "previous year",
    "preceding year",
    "four quarters",
    "4-quarter",
    "årlig rate",
    "årsrate",
    "året før",
)
_RELATIVE = ("%", "percent", "per cent", "pct", "prosent", "growth", "vekst", "rate of change", "y/y", "q/q", "yoy")
_CURRENCIES = {
    "ppp": r"\bpp[ps]s?\b|purchasing power",
    "national": r"(national|local|domestic|own) currenc|\b(lcu|xdc)\b|(nasjonal|lokal|egen) valuta",
    "eur": r"\b(eur|euros?)\b(?! area)",
    "usd": r"\busd\b|\bus ?\$|u\.?s\.? dollar",
    "nok": r"\bnok\b|(?<!danish )(?<!danske )(?<!svenske )\bkroner\b",
}
_SEASONS = {
    False: r"unadjusted|(not|neither) seasonally|^nsa$|ujustert|ikke sesongjustert|ej säsong|ikke sæsonkorr",
    True: r"seasonally (and \w+ )?adjusted|^sc?a$|sesongjustert|säsongs?rensa|sæsonkorrigeret",
}


def says_per_cent(unit: str) -> bool:
    """Whether a unit speaks of a relative change, unlike `Change in inventories`."""
    return any(word in unit.casefold() for word in _RELATIVE)


@cache
def _any_statement() -> re.Pattern[str]:
    """Matches whatever any of the tables would. Most labels are mere codes, and this rules them out at one stroke."""
    return re.compile("|".join([*_KINDS.values(), *_FORMS.values(), *_CURRENCIES.values(), *_SEASONS.values()]))


def _first_stated(table: Mapping[T, str], texts: Sequence[str]) -> T | None:
    """What the first text that matches any of a table's patterns states."""
    for text in texts:
        for statement, pattern in table.items():
            if re.search(pattern, text):
                return statement
    return None


def _form(texts: Sequence[str]) -> str:
    """The growth of an index is growth, whichever label comes first."""
    forms = [form for form, pattern in _FORMS.items() if any(re.search(pattern, text) for text in texts)]
    if GROWTH in forms and any(words in text for text in texts for words in _OVER_A_YEAR):
        return YEARLY_GROWTH
    return forms[0] if forms else ""


@lru_cache(maxsize=4096)
def stated_in(*texts: str) -> Meaning:
    """What the texts state. Where they differ, the first counts."""
    plain = [text[:400].casefold().replace("_", " ") for text in dict.fromkeys(texts) if text]
    if not any(map(_any_statement().search, plain)):
        return UNSTATED
    return Meaning(
        kind=_first_stated(_KINDS, plain) or "",
        form=_form(plain),
        currency=_first_stated(_CURRENCIES, plain) or "",
        adjusted=_first_stated(_SEASONS, plain),
    )
