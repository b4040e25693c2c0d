"""What the labels of input-output tables mean: Eurostat's and the OECD's codes, and words in English and Norwegian.

The main lines are also known in a few other languages.
"""

import re
from collections.abc import Mapping

from modex_cli.core.countries import name_key
from modex_cli.core.totals import total_word

_IMPORTS = (
    r"p7.*|p2imp.*|impo?|(less|minus|useof|brukav)?(non|ikke)?(compet(ing|itive)|konkurrerende)?"
    r"import(?!.*(dut|tax|toll|avgift)).*"
)
_OUTPUT = (
    r"p1|(gross|domestic|industry)?outputs?((at|bp).*)?|(gross|domestic)?production(value|atbasic.*)?"
    r"|(brutto|norsk|innenlandsk)?produksjon(sverdi.*|(til|i)basis.*)?"
    r"|produktions(wert|vaerdi|varde).*|produccion(a?precios?basicos?)?|productionauprixdebase|tuotosperushintaan"
)
_INTERMEDIATE = r"p2.*|intermediate.*|produktinnsats.*|vareinnsats.*"


def _patterns(sources: Mapping[str, str]) -> dict[str, re.Pattern[str]]:
    return {role: re.compile(source) for role, source in sources.items()}


# Each pattern matches a whole label, without case, accents, spaces and any word for total. The first match counts.
_ROWS = _patterns(
    {
        "output": _OUTPUT,
        "imports": _IMPORTS,
        "total": rf"cpa|tsbp|supbp|totca|ttlintfnl|supply(at.*)?|tilgang.*|(useof)?domesticproducts|{_INTERMEDIATE}",
        "value_added": r"b1g|valu|g?va|(gross)?valueadded.*|bruttoprodukt(i.*|til.*)?|(brutto)?verdiskap.*"
        r"|bruttowertschopfung.*|bruttovaerditilvaekst.*|foradlingsvarde.*|valeurajoutee.*|valor(agregado|anadido).*",
        "taxes": r"d21.*|txs.*fnl|tls|.*tax.*products.*|.*producttax.*|(net|indirect)?tax(es)?|vat|importdut.*|toll"
        r"|.*produkt(skatt|avgift|subsidi).*|merverdiavgift|avgifter|gutersteuern.*|imp(uestos|ots).*produ(ctos|its)",
        "wages": r"d1[12]?|labr|compensation.*|employeecompensation|(gross)?wages.*|labou?r(income|costs?)?|lonn.*"
        r"|arbeitnehmerentgelt.*|remunera.*(salaries|asalariados)|aflonning.*",
        "surplus": r"b2[a-z].*|[gn]ops|.*operatingsurplus.*|profits?|.*driftsresultat.*"
        r"|othervalueadded|capital(income)?",
        "component": r"d29.*|otxs|k1|p51c|b3g|cfc|consumptionoffixedcapital|depreciation|kapitalslit|.*mixedincome.*"
        r"|.*(tax|subsid).*production.*|.*naerings(skatt|subsidi).*",
        "employment": r"emp(n|ws|fte)?|employment(?!cost).*|(persons)?employed.*|employees|jobs|fte"
        r"|.*syssels(att|etting).*|arsverk",
        "capital": r".*capitalstock.*|fixedassets|.*realkapital.*|kapitalbeholdning.*",
    }
)
_COLUMNS = _patterns(
    {
        "output": _OUTPUT,
        "imports": _IMPORTS,
        "exports": r"p6.*|exp|expo|consnonres|.*e(x|ks)port.*",
        "total": rf"cpa|tu|tubp|{_INTERMEDIATE}",
        "employment": _ROWS["employment"].pattern,
        "capital": _ROWS["capital"].pattern,
        "all_final": r"tfu|tfinu|finubp|final(uses?|demand)(at.*)?|sluttanvendelser?|sluttlevering(er)?",
        "investment": r"p5.*|gfcf|invnt|.*(capitalformation|invest|inventor|valuables|lager).*",
        "consumption": r"p3.*|hfce|npish|ggfc|.*(consumption|household|government|konsum|forbruk|husholdning).*",
    }
)
# Of several lines with one role, these are the whole and the others its parts.
_WHOLE = re.compile(
    r"p[3567]|p3s1|p5m|p52p53|d1|emp|compensation.*|lonnskostnad.*|finalconsumption(expenditure)?|grosscapitalformation"
    r"|changesininventoriesand.*valuables|(ex|im)ports(ofgoodsandservices|fob|cif)?|konsum|bruttoinvestering(er)?"
    r"|eksport|import"
)
_IMPORT_OF = re.compile(
    r"(?:(?:non|ikke)[- ]?)?(?:competing |konkurrerende )?(?:imports?\s*:\s*|imp_)(.+)", re.IGNORECASE
)
_PRODUCT_PREFIX = re.compile(r"((cpa|ttl|dom|imp)_)?(d(?=[0-9]{2}))?")


def _keys(label: str) -> list[str]:
    """The label without a remark in brackets, and then each side of `CODE: name`."""
    bare = re.sub(r"(?<=\S)\s*[(\[].*", "", label[:200])
    return [name_key(total_word().sub("", part)) for part in (bare, *bare.split(":", 1))]


def says_total(label: str) -> bool:
    return bool(total_word().search(label[:200]))


def _role(label: str, patterns: Mapping[str, re.Pattern[str]]) -> str:
    for key in _keys(label):
        if role := next((role for role, pattern in patterns.items() if pattern.fullmatch(key)), ""):
            return role
    return "total" if says_total(label) else ""


def row_role(label: str) -> str:
    """Empty if the label is unknown."""
    return "imports" if import_of(label) else _role(label, _ROWS)


def column_role(label: str) -> str:
    return _role(label, _COLUMNS)


def may_be_whole(label: str) -> bool:
    return says_total(label) or any(map(_WHOLE.fullmatch, _keys(label)))


def import_of(label: str) -> str:
    """The good in `Imports: fish` or `IMP_03`; empty for any other label."""
    found = _IMPORT_OF.fullmatch(label)
    return found[1] if found else ""


def is_no_product(label: str) -> bool:
    """Whether a label that heads both a row and a column is a total or the like. `Export services` is a product."""
    key = _keys(label)[0]
    if says_total(label):
        return True
    # P1 and Production also name products.
    return not key.startswith("p") and bool(re.fullmatch(rf"{_OUTPUT}|imports?|e(x|ks)ports?|valueadded", key))


def product_key(label: str) -> str:
    """The same for the row CPA_A01 and the column A01, and for 01 and the 1 that a spreadsheet made of it."""
    key = _PRODUCT_PREFIX.sub("", label.casefold(), count=1)
    if key.isdigit():
        return key.lstrip("0")
    return key if any(map(str.isdigit, key)) else name_key(key) or key  # a name may be hyphenated on one side


def says_noncompeting(label: str) -> bool:
    return name_key(label).startswith(("noncompet", "ikkekonkurrerende"))
