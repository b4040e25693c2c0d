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
# Headings of products that also say that the codes come from a classification, where 78 is a part of 7.
PRODUCT_CODES = _keys(
    "sitc sitc1 sitc2 sitc3 sitc_varegruppe sitc_commodity_group hs hs2 hs4 hs6 cn8 cpa nace isic cmd varenummer"
)
UNITS = _keys(
    "unit units unit_measure unit_of_measure value_unit enhet måleenhet enhed einheit unité "
    "currency valuta währung devise skala"
)
QUANTITIES = _keys("quantity qty weight net_weight mengde kvantum vekt")
_MONTH_NAMES = (
    "january januar jan",
    "february februar feb",
    "march mars mar",
    "april apr",
    "may mai",
    "june juni jun",
    "july juli jul",
    "august aug",
    "september sept sep",
    "october oktober oct okt",
    "november nov",
    "december desember dec des",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
QUARTER_HEADINGS = _keys("quarter kvartal")
WHOLE_YEAR = _keys("annual annual_average annual_total average yearly full_year årlig årsgjennomsnitt hele_året")
MONTH_HEADINGS = _keys("month måned")
SHORT_FOR_QUARTER = _keys("q k qtr qrt kv kvt quartal")  # these may also be variables, so the cells must agree
# What a value column may measure. The English word is the one passed on.
MEASURES = {
    "index": "index",
    "indeks": "index",
    "growth": "growth",
    "vekst": "growth",
    "level": "level",
    name_key("nivå"): "level",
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
# The labels of the rows that describe each column, between the headings and the figures.
_NOTE_ROLES = {
    "code": _keys("code codes kode cdid id series_id series_code series_key mnemonic ticker obs"),
    "name": _ROLES["name"] | _keys("labels names titles descriptions desc comment comments long_name series_name"),
    "qualifier": _keys(
        "unit units enhet enheter måleenhet preunit unit_measure unit_of_measure unit_mult unit_multiplier "
        "multiplier magnitude scale skala powercode currency valuta s_adj adjustment seasonal_adjustment "
        "sesongjustering series_type prices price_base transformation"
    ),
    "frequency": _ROLES["frequency"] | _keys("frq periodicity"),
    "remark": _keys(
        "source sources kilde kilder source_dataset note notes important_notes remark remarks kommentar merknad "
        "release_date next_release publication_date last_update last_updated updated oppdatert start end "
        "start_date end_date series_start series_end first_observation last_observation observations no_obs "
        "collection_month decimals base_year class t1 tn"
    ),
}
_NOTE_ROLE_OF = {word: role for role, words in _NOTE_ROLES.items() for word in words}
_NAME_ENDINGS = ("name", "navn", "label", "text", "tekst")
_CODE_ENDINGS = ("code", "kode", "id", "iso", "iso2", "iso3")
_REMARK = re.compile(r"(?<=\S)\s*[(\[].*")  # from the first bracket that follows a word


def _without_ending(key: str, endings: tuple[str, ...]) -> str:
    """A key without whichever of these endings it has. A key that is nothing but the ending stays whole."""
    for ending in endings:
        if key.endswith(ending) and key != ending:
            return key.removesuffix(ending)
    return key


@lru_cache(maxsize=4096)
def stem(heading: str) -> str:
    """A heading's key without `code`, `name` and any remark in brackets: `Country Code` gives `country`."""
    key = name_key(_REMARK.sub("", heading[:200]))
    if key in _ROLE_OF:
        return key
    return _without_ending(_without_ending(key, _NAME_ENDINGS), _CODE_ENDINGS)


def names_things(heading: str) -> bool:
    """Whether a column holds the names that go with another's codes."""
    key = name_key(heading)
    return role_of(heading) == "name" or _without_ending(key, _NAME_ENDINGS) != key


def role_of(heading: str) -> str:
    """What a column with this heading holds, such as `period`, `country` or `value`. Empty if it is unknown."""
    return _ROLE_OF.get(stem(heading), "")


def note_role(label: str) -> str:
    """What a row of notes with this label holds: code, name, qualifier, frequency or remark. Empty if it is unknown."""
    return _NOTE_ROLE_OF.get(name_key(label[:200])) or _NOTE_ROLE_OF.get(stem(label), "")


def may_be_country(heading: str) -> bool:
    """Whether a heading also spells a country, as FRA, TO, GEO and AR do. År does not."""
    return heading.isascii() and find_country(heading) is not None


def synonyms(name: str) -> frozenset[str]:
    """The keys of the usual headings for a column of this name."""
    key = name_key(name)
    sides = {"exporter": EXPORTER, "importer": IMPORTER, "row": ROW, "column": COLUMN}
    if key in sides:
        return sides[key]
    role = role_of(name)
    if role in ("period", "country", "good", "variable", "value"):
        return _ROLES[role] - EXPORTER - IMPORTER
    return frozenset({key})
