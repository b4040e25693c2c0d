"""MODEX's variables, with the headings of the paper's tables."""

from collections.abc import Mapping
from itertools import permutations

from modex_cli.core.mappings import grouped
from modex_cli.core.words import Words
from modex_cli.models.declaration import TARIFF, Variable, add_factor
from modex_cli.models.modex.home import NORWAY, Home

TABLES_ABROAD = (("PE", "B", "WP", "PB"), ("R", "V", "PA", "FX"), ("XM",))
TABLES_AT_HOME = (("PE", "B", "WP", "PB"), ("BEN", "XEN", "MNE", "MNB"), ("R", "V", "PA", "KAP"))

_INFLATION_TARGET = 2.0  # one for all, so that fixed exchange rates leave competitiveness where it is
_AS_PUBLISHED = Home(NORWAY, "NOR", Words("Norway", "Norge"), "Norwegian kroner")


def exchange_rate(currencies: Mapping[str, str], home: Home) -> Variable:
    """The input FX, from the currency of each country. Those that share the home currency have no exchange rate."""
    foreign = {country: currency for country, currency in currencies.items() if currency != currencies[home.code]}
    return Variable(
        "FX",
        Words("Price of the currency", "VALUTAKURS"),
        tuple(foreign),
        required=False,
        converts=("V", "PA"),
        tied={currency: tuple(users) for currency, users in grouped(foreign.items()).items() if len(users) > 1},
    )


def inputs(
    countries: tuple[str, ...], home: Home = _AS_PUBLISHED, currency_prices: Variable | None = None
) -> dict[str, Variable]:
    """The inputs by name: the assumptions in the order that EXOGEN asks for them, then tariffs and add-factors."""
    pairs = tuple(f"{buyer}/{seller}" for buyer, seller in permutations(countries, 2))
    whose = home.possessive
    declared = (
        Variable(
            "V",
            Words("Variable unit costs", "VARIABLE ENHETSKOSTNADER"),
            countries,
            opening=home.words(
                f"First, variable unit costs (V), measured in {home.currency}.",
                "VI BEGYNNER MED VARIABLE ENHETSKOSTNADER (V) FOR LAND MÅLT I NORSK VALUTA",
                "VI BEGYNNER MED VARIABLE ENHETSKOSTNADER (V) FOR LAND MÅLT I VALUTAEN TIL {}",
            ),
            stand_in="PA",
            medium_term=_INFLATION_TARGET,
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
            medium_term=_INFLATION_TARGET,
        ),
        Variable(
            "KAP",
            Words("Capacity in export industry", "KAPASITET I EKSPORTINDUSTRI"),
            (home.code,),
            opening=Words(f"Last, capacity in {whose} export industry (KAP).", "KAP - KAPASITET I EKSPORTINDUSTRIEN"),
            medium_term="R",  # capacity that lagged behind output for ever would drive the export price up for ever
        ),
        currency_prices,
        Variable(TARIFF, Words("Added tariff, per cent (extends the paper)"), pairs, "level", required=False),
        add_factor("PE", f"Add-factor on the export price (for {home.in_text}, its supply equation)", countries),
        add_factor("PEH", f"Add-factor on {whose} auxiliary price, which other countries see", (home.code,)),
        add_factor("B", "Add-factor on import volume", countries),
        add_factor("XEN", f"Add-factor on demand for {whose} exports", (home.code,)),
    )
    present = [variable for variable in declared if variable is not None]
    return {variable.name: variable for variable in present if variable.units or variable.required}


def results(
    countries: tuple[str, ...], home: Home = _AS_PUBLISHED, *, of_manufactures: bool = True
) -> dict[str, Variable]:
    """The results by name. `of_manufactures` says whether the Norwegian heading of XEN may call them that."""
    exports = "NORSK EKSPORT AV BEARBEIDDE VARER" if of_manufactures else "NORSK EKSPORTVOLUM"
    by_market = home.words("Norway's exports by market", "NORSK EKSPORT ETTER MARKED", "EKSPORT FRA {} ETTER MARKED")
    at_home = {
        "BEN": ("Market for Norway's exports", "MARKEDET FOR NORSK EKSPORT", "MARKEDET FOR EKSPORT FRA {}"),
        "XEN": ("Norway's export volume", exports, "EKSPORTVOLUM FRA {}"),
        "MNE": ("Market share of Norway's exports", "MARKEDSANDEL NORSK EKSPORT", "MARKEDSANDEL EKSPORT FRA {}"),
        "MNB": ("Market share of imports to Norway", "MARKEDSANDEL IMPORT TIL NORGE", "MARKEDSANDEL IMPORT TIL {}"),
    }
    declared = (
        Variable("PE", Words("Export price", "EKSPORTPRIS"), countries),
        Variable("B", Words("Import volume", "IMPORTVOLUM"), countries),
        Variable("WP", Words("Competitor price", "KONKURRANSEPRIS"), countries),
        Variable("PB", Words("Import price", "IMPORTPRIS"), countries),
        *(Variable(name, home.words(*texts), (home.code,)) for name, texts in at_home.items()),
        Variable("XM", by_market, tuple(code for code in countries if code != home.code), breaks_down="XEN"),
    )
    return {variable.name: variable for variable in declared}
