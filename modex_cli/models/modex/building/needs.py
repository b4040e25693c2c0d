"""What MODEX asks of the files that hold its history: its own variables, or national accounts to derive them from."""

from collections.abc import Collection, Sequence

from modex_cli.core.countries import countries, find_country, name_key
from modex_cli.core.country_groups import EURO, currency_of
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import listing
from modex_cli.core.mappings import grouped
from modex_cli.core.meaning import PRICE, VALUE, VOLUME, Meaning, stated_in
from modex_cli.core.notes import Note
from modex_cli.core.periods import Period
from modex_cli.models.matching import wording
from modex_cli.models.matching.conversion import as_yearly_levels
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import Need, Offer, Outcome, Reason, Taken, Target, Unfit
from modex_cli.models.modex import variables

WEST_GERMANY = "DEU_WEST"
MANUFACTURES = "T06"  # in Statistics Norway's table 08241
OWN = ("V", "R", "PA", "PE", "B", "KAP", "XEN")
AT_HOME_ONLY = ("KAP", "XEN")
PRICES = ("V", "PA", "PE")

# Our name for each series of the national accounts, then other spellings. The readers know publishers' codes.
ACCOUNTS = {
    "gdp_real": ("gdp_real_usd2015",),
    "gdp_nominal": (),
    "gdp_nominal_eur": (),
    "gdp_nominal_usd": (),
    "exports_real": ("exports_real_usd2015",),
    "exports_nominal": (),
    "exports_pct_gdp": (),
    "imports_real": ("imports_real_usd2015",),
    "imports_nominal": (),
    "imports_pct_gdp": (),
    "gdp_deflator": (),
    "export_deflator": (),
    "compensation": ("compensation_bn",),
    "compensation_eur": (),
    "ulc_index": ("ulc",),
    "lcu_per_eur": (),
    "lcu_per_usd": (),
    "capital_real": (),
}
_TRADE_INDICES = {
    "volume_index_exports": "manufactures_exports",
    "price_index_exports": "manufactures_price",
    "volume_index_imports": "manufactures_imports",
}
_IN_NATIONAL_CURRENCY = ("gdp_nominal", "exports_nominal", "imports_nominal", "compensation")


def _spellings() -> dict[str, str]:
    declared = variables.inputs(()) | variables.results(())
    names = {name: declared[name].label for name in OWN} | {"FX": ()} | ACCOUNTS
    spellings: dict[str, str] = {}
    for name, others in names.items():
        spellings |= {text: name for text in (name, *others) if text}
    return spellings


def measure_of(name: str) -> Meaning:
    """What a series of this name must be."""
    variable = name.partition(" ")[0]
    if variable in PRICES:
        return Meaning(PRICE)
    if variable in OWN:
        return Meaning(VOLUME)
    return Meaning(stated_in(name).kind)


def trade_group(panel: Panel, key: SeriesKey) -> str:
    """The group of goods, if the series is one of the price and volume indices that MODEX uses."""
    meaning = panel.meaning(key)
    return meaning.goods if meaning.name in _TRADE_INDICES and not meaning.given else ""


def is_group(panel: Panel, label: str, wanted: str) -> bool:
    """Whether a file's label is the `wanted` group of goods, which may be its code, its name, or both."""
    return name_key(wanted) in map(name_key, (label, *label.split(maxsplit=1), panel.names.get(label, label)))


def _with_currency(name: str, stated: str, country: str, year: int) -> str:
    """Our name for a series, marked with the `stated` currency where that matters.

    `V national` is no V until it is converted, and `gdp_nominal` in dollars is `gdp_nominal_usd` if those are foreign.
    """
    if stated not in ("national", "eur", "usd"):
        return name
    currencies = {"eur": EURO, "usd": currency_of("USA", year)}
    is_own = stated == "national" or currency_of(country, year) == currencies[stated]
    if name in PRICES:
        return f"{name} {'national' if is_own else stated}"
    return f"{name}_{stated}" if name in _IN_NATIONAL_CURRENCY and not is_own else name


def index_name(panel: Panel, key: SeriesKey, group: str) -> str:
    """Our name for a series that is one of the price and volume indices for a group of goods. Else empty."""
    goods = trade_group(panel, key)
    return _TRADE_INDICES[panel.meaning(key).name] if goods and is_group(panel, goods, group) else ""


def _country(offer: Offer) -> str:
    """The ISO3 code of a series' country, or any other area as written. The reader has settled whole columns."""
    country = None if offer.key.unit else find_country(offer.area)
    return country.iso3 if country else offer.area


class HistoryNeeds(Needs):
    """What MODEX takes from a file: yearly levels, by our name and ISO3 code.

    `group` is the group of goods for the trade indices, and `home` is an ISO3 code.
    """

    def __init__(self, base: Period, group: str, home: str, expected: Collection[str] = ()) -> None:
        self.base = base
        self.group = group
        self.home = home
        self.countries = expected
        self.spellings = _spellings()

    def variable_published(self, panel: Panel, meaning: Meaning) -> str:
        return self.variable_called(meaning.name)

    def target(self, offer: Offer) -> Target | Reason:
        """A file may give one name under several labels, and as both levels and growth. All are taken, and chained."""
        meaning = offer.meaning
        variant = (offer.key.variable.lower(), offer.key.unit, meaning.is_growth)
        if trade_group(offer.panel, offer.key):
            name = index_name(offer.panel, offer.key, self.group)
            return Target(name, ("NOR",), variant) if name else Reason.NOT_ASKED_FOR
        if not offer.variable:
            return Reason.UNKNOWN_NAME
        if not offer.area and offer.variable not in AT_HOME_ONLY:
            return Reason.OTHER_AREA
        country = _country(offer)
        name = _with_currency(offer.variable, meaning.currency, country, offer.series.end.year)
        return Target(name, (country or self.home,), variant)

    def need(self, variable: str) -> Need:
        return Need(variable.partition(" ")[0], measure_of(variable), 1)

    def scale_group(self, taken: Taken) -> tuple[str, ...] | None:
        """Only the home country's accounts at current prices are added up. All else counts by its growth."""
        is_money = taken.need.meaning.kind == VALUE and not taken.offer.meaning.is_growth
        return taken.target.units if is_money and taken.target.units == (self.home,) else None

    def convert(self, taken: Taken, earlier: Sequence[Taken]) -> Taken | Unfit:
        return as_yearly_levels(taken, self.base)


def area_notes(
    source: str, areas: Collection[str], wanted: Collection[str], series: Collection[str] = ()
) -> list[Note]:
    """Which of a file's `areas` the model has no place for, and which `series` it has no use for."""
    surplus = set(areas) - {*wanted, WEST_GERMANY}
    notes = wording.surplus_notes(source, series=series, countries=surplus & set(countries()))
    return notes + wording.no_country_notes(source, surplus)


def _unused_in_download(chapters: Sequence[Panel], outcome: Outcome, wanted: Collection[str]) -> list[Note]:
    """The series and areas of no use in one file, or in all the files from one publisher."""
    known: list[Taken | Unfit] = []
    passed_over: set[str] = set()
    for panel in chapters:
        part = outcome.of_file(panel)
        known += [*part.taken, *part.unfit]
        passed_over |= {record.offer.key.variable for record in part.passed_over}
    unused = passed_over - {record.offer.key.variable for record in known}
    areas = {area for record in known for area in record.target.units}
    source = listing((panel.source for panel in chapters), 3)
    return area_notes(source, areas, wanted, [label or "with no name" for label in unused])


def unused_notes(panels: Sequence[Panel], outcome: Outcome, wanted: Collection[str]) -> list[Note]:
    """The series and areas of the files that are of no use to a model of the `wanted` ISO3 codes."""
    # A publisher's chapters have the same surplus, so they share their notes.
    downloads = grouped((panel, panel.publisher or panel.source) for panel in panels)
    return [note for chapters in downloads.values() for note in _unused_in_download(chapters, outcome, wanted)]
