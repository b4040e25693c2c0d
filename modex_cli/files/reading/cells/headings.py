"""The words that head columns, in English and Norwegian and as the portals write them."""

import re
from functools import lru_cache

from modex_cli.core.countries import find_country, name_key


def _keys(words: str) -> frozenset[str]:
    return frozenset(map(name_key, words.split()))


EXPORTER = _keys("exporter exporters exporting_country eksportør eksportland from fra origin iso_o iso3_o")
IMPORTER = _keys("importer importers importing_country importør importland to til destination iso_d iso3_d")
ROW = _keys("row rad rekke from fra supplier leverandør prod_na prd_ava ind_ava")
COLUMN = _keys("column col kolonne to til user mottaker induse prd_use ind_use")
MONTHS = _keys(
    "january february march april may june july august september october november december "
    "januar februar mars mai juni juli oktober desember jan feb apr jun jul aug sep oct okt nov dec des mar"
)
# What a value column may measure. The English word is the one passed on.
MEASURES = {
    name_key(word): words[0]
    for words in (("index", "indeks"), ("growth", "vekst"), ("level", "nivå"))
    for word in words
}

_ROLES = {
    "period": _keys(
        "period periods periode year years år aar årstall aargang quarter kvartal time tid time_period "
        "date dato observation_date month måned"
    ),
    "country": EXPORTER
    | IMPORTER
    | _keys(
        "country countries land partner partner_country handelspartner location geo ref_area reference_area "
        "economy reporter iso iso2 iso3 iso2c iso3c landkode landskode country_or_area"
    ),
    "good": _keys(
        "good goods vare varer varegruppe sector sektor product produkt commodity commodity_group "
        "industry næring group gruppe sitc_commodity_group sitc_varegruppe"
    ),
    "variable": _keys(
        "variable variables variabel var series serie indicator indikator subject contents "
        "statistikkvariabel na_item transaction assumption forutsetning"
    ),
    "qualifier": _keys(
        "unit units enhet måleenhet unit_measure unit_mult measure mål flow scenario dataset datasett "
        "powercode reference_period base_per s_adj adjustment scale"
    ),
    "frequency": _keys("frequency freq frekvens time_frequency"),
    "name": _keys("label name navn title tittel description beskrivelse tekst text"),
    "remark": _keys(
        "flag flags flag_codes obs_flag status obs_status observation_status conf_status note notes "
        "comment comments remark remarks kommentar merknad merknader fotnote footnote source kilde "
        "decimals last_update dataflow structure structure_id structure_name action"
    ),
    "value": _keys(
        "value values verdi verdier obs_value observation_value amount beløp "
        "årsgjennomsnitt annual_average yearly_average"
    ),
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words}
_NAME_ENDING = re.compile("(?<=.)(name|navn|label|text|tekst)$")
_CODE_ENDING = re.compile("(?<=.)(code|kode|id|iso|iso2|iso3)$")


@lru_cache(maxsize=4096)
def stem(heading: str) -> str:
    """A heading's key without `code`, `name` and any remark in brackets: `Country Code` gives `country`."""
    key = name_key(re.sub(r"(?<=\S)\s*[(\[].*", "", heading[:200]))
    return key if key in _ROLE_OF else _CODE_ENDING.sub("", _NAME_ENDING.sub("", key))


def names_things(heading: str) -> bool:
    """Whether a column holds the names that go with another's codes."""
    return role_of(heading) == "name" or bool(_NAME_ENDING.search(name_key(heading)))


def role_of(heading: str) -> str:
    """One of the roles above, or empty."""
    return _ROLE_OF.get(stem(heading), "")


def may_be_country(heading: str) -> bool:
    """FRA, TO, GEO and AR are headings and countries both. År is only a heading."""
    return heading.isascii() and find_country(heading) is not None


def synonyms(name: str) -> frozenset[str]:
    """The keys of the usual headings for a column of this name."""
    key = name_key(name)
    sides = {"exporter": EXPORTER, "importer": IMPORTER, "row": ROW, "column": COLUMN}
    if key in sides:
        return sides[key]
    role = role_of(name)
    return (
        _ROLES[role] - EXPORTER - IMPORTER
        if role in ("period", "country", "good", "variable", "value")
        else frozenset({key})
    )
