"""Whether a file's prices and costs are in the currency that a scenario takes them to be in."""

from collections.abc import Mapping, Sequence

from modex_cli.analysis.scenarios.assumption_needs import is_exported
from modex_cli.archive.scenario import Scenario
from modex_cli.core.country_groups import EURO, currency_of
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.matching.records import place_of
from modex_cli.models.unit_lists import name_units

_STATED = {"nok": "Norwegian kroner", "usd": "US dollars", "eur": "euros", "ppp": "purchasing power parities"}


def _currency(model: Model, unit: str, stated: str) -> str:
    """The currency area that a file means by the word `stated` for a country's series. No word means the home's."""
    year = model.base.year
    if not stated:
        return currency_of(model.units[model.home].iso3, year)
    if stated == "national":
        return currency_of(model.units[unit].iso3, year)
    areas = {"nok": currency_of("NOR", year), "usd": currency_of("USA", year), "eur": EURO}
    return areas.get(stated, stated)


def _stated_currencies(panel: Panel, taken: Mapping[Key, SeriesKey], rate: Variable) -> dict[Key, str]:
    """The file's word for the currency of each series that the exchange rate converts, where it has one.

    One of our exports that has no exchange rate is in the home currency without saying so, and gets an empty word.
    """
    rate_in_file = any(name == rate.name for name, _ in taken)
    currencies = {}
    for (name, unit), key in taken.items():
        stated = panel.meaning(key).currency
        is_in_home_currency = is_exported(panel, key) and not rate_in_file
        if name in rate.converts and (stated or is_in_home_currency):
            currencies[name, unit] = stated
    return currencies


def _unconverted_note(rate: Variable, unconverted: Sequence[Key]) -> str:
    names = dict.fromkeys(name for name, _ in unconverted)
    units = list(dict.fromkeys(unit for _, unit in unconverted))
    return (
        f"{listing(names)} for {name_units(units, rate.units)}: the figures are in national currency. "
        f"Exchange rates stay unchanged until you give {rate.name}."
    )


def currency_doubts(model: Model, scenario: Scenario, panel: Panel, taken: Mapping[Key, SeriesKey]) -> list[str]:
    """A warning if a file's series are in national currencies while the scenario has no exchange rate.

    Prices and costs count as in the home currency until the exchange rate is given, and in each country's own from
    then on. Raises ModexError for a third currency, and where exchange rates would count twice.
    """
    rate = exchange_rate(model)
    if rate is None:
        return []
    rate_in_file = any(name == rate.name for name, _ in taken)
    rate_is_given = rate_in_file or rate.name in scenario.paths
    remedy = f"take {rate.name} out of the file." if rate_in_file else f"first write: exogen {rate.name} all clear"
    home = currency_of(model.units[model.home].iso3, model.base.year)
    unconverted = []
    for (name, unit), stated in _stated_currencies(panel, taken, rate).items():
        currency = _currency(model, unit, stated)
        if currency == currency_of(model.units[unit].iso3, model.base.year):
            if currency != home and not rate_is_given:
                unconverted.append((name, unit))
            continue
        found = f"{place_of(panel, taken[name, unit])}: {name} {unit} is in {_STATED.get(stated, 'the home currency')}"
        if currency != home:
            raise ModexError(f"{found}. It must be in the home currency or, with {rate.name}, in its country's own.")
        if rate_is_given:
            raise ModexError(
                f"{found}, but {rate.name} is given, so exchange rates would count twice. "
                f"Use national currency, or {remedy}"
            )
    return [_unconverted_note(rate, unconverted)] if unconverted else []
