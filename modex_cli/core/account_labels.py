"""What the labels of input-output tables mean: Eurostat's and the OECD's codes, and words in English and Norwegian.

The main lines are also known in a few other languages. Labels are compared without case, accents, spaces and any word
for total. In the lists below, * stands for any letters, and [12] for one of those in the brackets.
"""

import fnmatch
import re
from functools import cache, lru_cache

from modex_cli.core.countries import name_key
from modex_cli.core.totals import total_word


def _combined(starts: str, endings: str) -> str:
    """Each ending alone, and after each of the starts."""
    return " ".join(start + ending for start in ("", *starts.split()) for ending in endings.split())


_OUTPUT = " ".join(
    [
        "p1 out produktionswert* produktionsvaerdi* produktionsvarde* productionauprixdebase tuotosperushintaan",
        _combined("gross domestic industry", "output outputs outputat* outputsat* outputbp* outputsbp*"),
        _combined("gross domestic", "production productionvalue productionatbasic*"),
        _combined("brutto norsk innenlandsk", "produksjon produksjonsverdi* produksjontilbasis* produksjonibasis*"),
        "produccion produccionprecio*basico* produccionaprecio*basico*",
    ]
)
_KINDS_OF_IMPORTS = _combined("non ikke", "competing competitive konkurrerende") + " non ikke"
_IMPORTS = " ".join(
    [
        "p7* p2imp* imp impo einfuhr einfuhren invoer indforsel tuonti dovoz",
        _combined("less minus useof brukav", _combined(_KINDS_OF_IMPORTS, "import*")),
    ]
)
_NO_IMPORTS = "*import*dut* *import*tax* *import*toll* *import*avgift*"
_INTERMEDIATE = "p2* intermediate* produktinnsats* vareinnsats*"
_EMPLOYMENT = (
    "emp empn empws empfte employment* employed* personsemployed* employees jobs fte *sysselsatt* *sysselsetting* "
    "arsverk"
)
_CAPITAL = "*capitalstock* fixedassets *realkapital* kapitalbeholdning*"

# The first role that fits a label counts.
_ROLES = {
    "row": {
        "output": _OUTPUT,
        "imports": _IMPORTS,
        "total": "cpa tsbp supbp totca ttlintfnl supply supplyat* tilgang* domesticproducts useofdomesticproducts "
        f"{_INTERMEDIATE}",
        "value_added": "b1g valu va gva valueadded* grossvalueadded* bruttoprodukt bruttoprodukti* bruttoprodukttil* "
        "verdiskap* bruttoverdiskap* bruttowertschopfung* bruttovaerditilvaekst* foradlingsvarde* valeurajoutee* "
        "valoragregado* valoranadido*",
        "taxes": "d21* txs*fnl tls taxsub *tax*products* *producttax* tax taxes nettax nettaxes indirecttax "
        "indirecttaxes vat importdut* toll *produktskatt* *produktavgift* *produktsubsidi* merverdiavgift avgifter "
        "gutersteuern* impuestos*productos impots*produits",
        "wages": "d1 d1[12] labr compensation* employeecompensation wages* grosswages* lonn* arbeitnehmerentgelt* "
        "labor laborincome laborcost laborcosts labour labourincome labourcost labourcosts "
        "remunera*salaries remunera*asalariados aflonning*",
        "surplus": "b2[a-z]* gops nops *operatingsurplus* profit profits *driftsresultat* othervalueadded capital "
        "capitalincome",
        "component": "d29* otxs k1 p51c b3g cfc consumptionoffixedcapital depreciation kapitalslit *mixedincome* "
        "*tax*production* *subsid*production* *naeringsskatt* *naeringssubsidi*",
        "employment": _EMPLOYMENT,
        "capital": _CAPITAL,
        "skip": "opres opnres",  # tourists' purchases, which only adjust the total of households' consumption
    },
    "column": {
        "output": _OUTPUT,
        "imports": _IMPORTS,
        "exports": "p6* exp expo consnonres *export* *eksport* *esportazion* ausfuhr* uitvoer udforsel vienti vyvoz",
        "total": f"cpa tu tubp {_INTERMEDIATE}",
        "employment": _EMPLOYMENT,
        "capital": _CAPITAL,
        "all_final": "tfu tfinu finubp finaluse finaluses finaldemand finaluseat* finalusesat* finaldemandat* "
        "sluttanvendelse sluttanvendelser sluttlevering sluttleveringer",
        "investment": "p5* gfcf invnt *capitalformation* *invest* *inventor* *valuables* *lager*",
        "consumption": "p3* hfce npish ggfc dpabr *consumption* *household* *government* *konsum* *forbruk* "
        "*husholdning*",
    },
}
# Labels that a role's list would take, but that mean something else.
_EXCEPTIONS = {"imports": _NO_IMPORTS, "employment": "employmentcost*"}
# What follows the area in an inter-country table, as in NOR_HFCE or W2_D1. Any other ending may be a sector: NO_P85.
_CODES_AFTER_AREA = (
    "taxsub tls valu va d21x31 d1 d29x39 b2a3g b1g opres opnres "
    "hfce npish ggfc gfcf invnt dpabr p33 p3s13 p3s14 p3s15 p51g p5m"
)
# Of several lines with one role, these are the whole and the others its parts.
_WHOLES = (
    "p[3567] p3s1 p5m p52p53 d1 emp compensation* lonnskostnad* finalconsumption finalconsumptionexpenditure "
    "grosscapitalformation changesininventoriesand*valuables konsum bruttoinvestering bruttoinvesteringer "
    "exports exportsofgoodsandservices exportsfob exportscif eksport "
    "imports importsofgoodsandservices importsfob importscif import"
)
_NO_PRODUCTS = f"{_OUTPUT} import imports export exports eksport eksports valueadded"

_IMPORT_OF = re.compile(
    r"(?:(?:non|ikke)[- ]?)?(?:competing |konkurrerende )?(?:imports?\s*:\s*|imp_)(.+)", re.IGNORECASE
)
_PRODUCT_PREFIX = re.compile(r"((cpa|ttl|dom|imp)_)?(d(?=[0-9]{2}))?")
_AREA_AND_CODE = re.compile(r"[A-Z][A-Z0-9]{1,4}_(.+)")


@cache
def _pattern(labels: str) -> re.Pattern[str]:
    return re.compile("|".join(map(fnmatch.translate, labels.split())))


def _is_among(key: str, labels: str) -> bool:
    return bool(labels) and _pattern(labels).match(key) is not None


def _keys(label: str) -> list[str]:
    """The label without a remark in brackets, and then each side of `CODE: name`."""
    bare = re.sub(r"(?<=\S)\s*[(\[].*", "", label[:200])
    return [name_key(total_word().sub("", part)) for part in (bare, *bare.split(":", 1))]


def says_total(label: str) -> bool:
    """Whether the label holds a word for total."""
    return bool(total_word().search(label[:200]))


@lru_cache(maxsize=50_000)
def _role(label: str, side: str) -> str:
    keys = _keys(label)
    with_area = _AREA_AND_CODE.fullmatch(label)
    if with_area and _is_among(name_key(with_area[1]), _CODES_AFTER_AREA):
        keys.append(name_key(with_area[1]))
    for key in dict.fromkeys(keys):
        for role, labels in _ROLES[side].items():
            if _is_among(key, labels) and not _is_among(key, _EXCEPTIONS.get(role, "")):
                return role
    return "total" if says_total(label) else ""


def row_role(label: str) -> str:
    """What a row of this label holds, such as `imports` or `wages`. Empty if the label is unknown."""
    return "imports" if import_of(label) else _role(label, "row")


def column_role(label: str) -> str:
    """What a column of this label holds, such as `exports`. Empty if the label is unknown."""
    return _role(label, "column")


def may_be_whole(label: str) -> bool:
    """Whether the label names a total or an aggregate, whose parts may stand beside it."""
    return says_total(label) or any(_is_among(key, _WHOLES) for key in _keys(label))


def import_of(label: str) -> str:
    """The good in `Imports: fish` or `IMP_03`; empty for any other label."""
    found = _IMPORT_OF.fullmatch(label)
    return found[1] if found else ""


def is_no_product(label: str) -> bool:
    """Whether a label that heads both a row and a column is a total or the like. `Export services` is a product."""
    if says_total(label):
        return True
    key = _keys(label)[0]
    # P1 and Production also name products.
    return not key.startswith("p") and _is_among(key, _NO_PRODUCTS)


def product_key(label: str) -> str:
    """The same for the row CPA_A01 and the column A01, and for 01 and the 1 that a spreadsheet made of it."""
    key = _PRODUCT_PREFIX.sub("", label.casefold(), count=1).replace("_cpa_", "_")
    if key.isdigit():
        return key.lstrip("0")
    return key if any(map(str.isdigit, key)) else name_key(key) or key  # a name may be hyphenated on one side


def says_noncompeting(label: str) -> bool:
    """Whether a row of imports calls them non-competing."""
    return name_key(label).startswith(("noncompet", "ikkekonkurrerende"))
