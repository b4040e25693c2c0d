"""MODEX's variables, with the headings of the paper's tables."""

from modex_cli.core.words import Words
from modex_cli.models.declaration import TARIFF, Variable, add_factor
from modex_cli.models.modex.published import HOME

TABLES_ABROAD = (("PE", "B", "WP", "PB"), ("R", "V", "PA"))
TABLES_AT_HOME = (("PE", "B", "WP", "PB"), ("BEN", "XEN", "MNE", "MNB"), ("R", "V", "PA", "KAP"))


def inputs(countries: tuple[str, ...]) -> dict[str, Variable]:
    pairs = tuple(f"{buyer}/{seller}" for buyer in countries for seller in countries if buyer != seller)
    declared = (
        Variable(
            "V",
            Words("Variable unit costs", "VARIABLE ENHETSKOSTNADER"),
            countries,
            opening=Words(
                "First, variable unit costs (V), measured in Norwegian kroner.",
                "VI BEGYNNER MED VARIABLE ENHETSKOSTNADER (V) FOR LAND MÅLT I NORSK VALUTA",
            ),
        ),
        Variable(
            "R",
            Words("Gross domestic product", "BRUTTO NASJONALPRODUKT"),
            countries,
            opening=Words("Next, real GDP (R).", "VI FORTSETTER MED BRUTTO NASJONALPRODUKT (R)."),
        ),
        Variable(
            "PA",
            Words("Prices of import-competing goods", "PRISER IMPORTKONK. VARER"),
            countries,
            opening=Words(
                "Next, prices of import-competing goods (PA).",
                "VI FORTSETTER MED PRISER PÅ IMPORTKONKURRERENDE VARER",
            ),
        ),
        Variable(
            "KAP",
            Words("Capacity in export industry", "KAPASITET I EKSPORTINDUSTRI"),
            (HOME,),
            opening=Words("Last, capacity in Norway's export industry (KAP).", "KAP - KAPASITET I EKSPORTINDUSTRIEN"),
        ),
        Variable(TARIFF, Words("Added tariff, per cent (extends the paper)"), pairs, "level", required=False),
        add_factor("PE", "Add-factor on the export price (for Norway, its supply equation)", countries),
        add_factor("PEH", "Add-factor on Norway's auxiliary price, which other countries see", (HOME,)),
        add_factor("B", "Add-factor on import volume", countries),
        add_factor("XEN", "Add-factor on demand for Norway's exports", (HOME,)),
    )
    return {variable.name: variable for variable in declared}


def results(countries: tuple[str, ...]) -> dict[str, Variable]:
    declared = (
        Variable("PE", Words("Export price", "EKSPORTPRIS"), countries),
        Variable("B", Words("Import volume", "IMPORTVOLUM"), countries),
        Variable("WP", Words("Competitor price", "KONKURRANSEPRIS"), countries),
        Variable("PB", Words("Import price", "IMPORTPRIS"), countries),
        Variable("BEN", Words("Market for Norway's exports", "MARKEDET FOR NORSK EKSPORT"), (HOME,)),
        Variable("XEN", Words("Norway's export volume", "NORSK EKSPORT AV BEARBEIDDE VARER"), (HOME,)),
        Variable("MNE", Words("Market share of Norway's exports", "MARKEDSANDEL NORSK EKSPORT"), (HOME,)),
        Variable("MNB", Words("Market share of imports to Norway", "MARKEDSANDEL IMPORT TIL NORGE"), (HOME,)),
    )
    return {variable.name: variable for variable in declared}
