"""The labels that are known in input-output tables, by what they mean. `account_labels.py` looks labels up here.

They are Eurostat's and the OECD's codes, and words in English and Norwegian. The main lines are also known in a few
other languages. Write a label in lower case, without accents, punctuation or any word for total. Spaces do not count.
A * stands for any letters or digits, and [a-z] for one letter.
"""

Labels = tuple[str, ...]


def _perhaps_after(starts: Labels, labels: Labels) -> Labels:
    """Each label alone, and after each of the starts."""
    longer = [f"{start} {label}" for start in starts for label in labels]
    return (*labels, *longer)


# fmt: off
_OUTPUT = (
    "p1", "out",
    *_perhaps_after(
        ("gross", "domestic", "industry"),
        ("output", "outputs", "output at*", "outputs at*", "output bp*", "outputs bp*"),
    ),
    *_perhaps_after(("gross", "domestic"), ("production", "production value", "production at basic*")),
    *_perhaps_after(
        ("brutto", "norsk", "innenlandsk"),
        ("produksjon", "produksjonsverdi*", "produksjon til basis*", "produksjon i basis*"),
    ),
    "produktionswert*", "produktionsvaerdi*", "produktionsvarde*", "production au prix de base", "tuotos perushintaan",
    "produccion", "produccion precio*basico*", "produccion a precio*basico*",
)
_KINDS_OF_IMPORTS = ("non", "ikke", *_perhaps_after(("non", "ikke"), ("competing", "competitive", "konkurrerende")))
_IMPORTS = (
    "p7*", "p2 imp*", "imp", "impo",
    *_perhaps_after(("less", "minus", "use of", "bruk av"), _perhaps_after(_KINDS_OF_IMPORTS, ("import*",))),
    "einfuhr", "einfuhren", "invoer", "indforsel", "tuonti", "dovoz",
)
_INTERMEDIATE = ("p2*", "intermediate*", "produktinnsats*", "vareinnsats*")
_EMPLOYMENT = (
    "emp", "empn", "emp ws", "emp fte",
    "employment*", "employed*", "persons employed*", "employees", "jobs", "fte",
    "*sysselsatt*", "*sysselsetting*", "arsverk",
)
_CAPITAL = ("*capital stock*", "fixed assets", "*realkapital*", "kapitalbeholdning*")

# In both tables, the first role that fits a label counts.
ROW_ROLES: dict[str, Labels] = {
    "output": _OUTPUT,
    "imports": _IMPORTS,
    "total": (
        "cpa", "ts bp", "sup bp", "tot ca", "ttl int fnl",
        "supply", "supply at*", "domestic products", "use of domestic products",
        "tilgang*",
        *_INTERMEDIATE,
    ),
    "value_added": (
        "b1g", "valu", "va", "gva",
        "value added*", "gross value added*",
        "bruttoprodukt", "bruttoprodukt i*", "bruttoprodukt til*", "verdiskap*", "brutto verdiskap*",
        "bruttowertschopfung*", "bruttovaerditilvaekst*", "foradlingsvarde*",
        "valeur ajoutee*", "valor agregado*", "valor anadido*",
    ),
    "taxes": (
        "d21*", "txs*fnl", "tls", "taxsub",
        "*tax*products*", "*product tax*", "tax", "taxes", "net tax", "net taxes", "indirect tax", "indirect taxes",
        "vat", "import dut*",
        "toll", "*produktskatt*", "*produktavgift*", "*produktsubsidi*", "merverdiavgift", "avgifter",
        "gutersteuern*", "impuestos*productos", "impots*produits",
    ),
    "wages": (
        "d1", "d11", "d12", "labr",
        "compensation*", "employee compensation", "wages*", "gross wages*",
        "labor", "labor income", "labor cost", "labor costs", "labour", "labour income", "labour cost", "labour costs",
        "lonn*",
        "arbeitnehmerentgelt*", "remunera*salaries", "remunera*asalariados", "aflonning*",
    ),
    "surplus": (
        "b2[a-z]*", "gops", "nops",
        "*operating surplus*", "profit", "profits", "other value added", "capital", "capital income",
        "*driftsresultat*",
    ),
    "component": (
        "d29*", "otxs", "k1", "p51c", "b3g", "cfc",
        "consumption of fixed capital", "depreciation", "*mixed income*", "*tax*production*", "*subsid*production*",
        "kapitalslit", "*naeringsskatt*", "*naeringssubsidi*",
    ),
    "employment": _EMPLOYMENT,
    "capital": _CAPITAL,
    "skip": ("op res", "op nres"),  # tourists' purchases, which only adjust the total of households' consumption
}
COLUMN_ROLES: dict[str, Labels] = {
    "output": _OUTPUT,
    "imports": _IMPORTS,
    "exports": (
        "p6*", "exp", "expo", "cons nonres",
        "*export*", "*eksport*", "*esportazion*", "ausfuhr*", "uitvoer", "udforsel", "vienti", "vyvoz",
    ),
    "total": ("cpa", "tu", "tu bp", *_INTERMEDIATE),
    "employment": _EMPLOYMENT,
    "capital": _CAPITAL,
    "all_final": (
        "tfu", "tfinu", "finu bp",
        "final use", "final uses", "final demand", "final use at*", "final uses at*", "final demand at*",
        "sluttanvendelse", "sluttanvendelser", "sluttlevering", "sluttleveringer",
    ),
    "investment": ("p5*", "gfcf", "invnt", "*capital formation*", "*invest*", "*inventor*", "*valuables*", "*lager*"),
    "consumption": (
        "p3*", "hfce", "npish", "ggfc", "dpabr",
        "*consumption*", "*household*", "*government*",
        "*konsum*", "*forbruk*", "*husholdning*",
    ),
}

# Labels that a role's list would take, but that mean something else.
EXCEPTIONS: dict[str, Labels] = {
    "imports": ("*import*dut*", "*import*tax*", "*import*toll*", "*import*avgift*"),
    "employment": ("employment cost*",),
}

# What follows the area in an inter-country table, as in NOR_HFCE or W2_D1. Any other ending may be a sector: NO_P85.
CODES_AFTER_AREA = (
    "taxsub", "tls", "valu", "va", "d21x31", "d1", "d29x39", "b2a3g", "b1g", "op res", "op nres",
    "hfce", "npish", "ggfc", "gfcf", "invnt", "dpabr", "p33", "p3 s13", "p3 s14", "p3 s15", "p51g", "p5m",
)

# Of several lines with one role, these are the whole and the others its parts.
WHOLES = (
    "p3", "p5", "p6", "p7", "p3 s1", "p5m", "p52 p53", "d1", "emp",
    "compensation*", "final consumption", "final consumption expenditure",
    "gross capital formation", "changes in inventories and*valuables",
    "exports", "exports of goods and services", "exports fob", "exports cif",
    "imports", "imports of goods and services", "imports fob", "imports cif",
    "lonnskostnad*", "konsum", "bruttoinvestering", "bruttoinvesteringer", "eksport", "import",
)

# These are no products, even where they head both a row and a column.
NO_PRODUCTS = (*_OUTPUT, "import", "imports", "export", "exports", "eksport", "eksports", "value added")
# fmt: on
