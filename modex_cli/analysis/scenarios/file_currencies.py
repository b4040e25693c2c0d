"""Whether a file's prices and costs are in the currency that a scenario takes them to be in."""

from collections.abc import Mapping

from modex_cli.analysis.scenarios.assumption_needs import is_exported
from modex_cli.archive.scenario import Scenario
from modex_cli.core.country_groups import EURO, currency_of
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Model
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.matching.records import place_of
from modex_cli.models.unit_lists import name_units

_STATED = {"nok": "Norwegian kroner", "usd": "US dollars", "eur": "euros", "ppp": "purchasing power parities"}


def currency_doubts(model: Model, scenario: Scenario, panel: Panel, taken: Mapping[Key, SeriesKey]) -> list[str]:
    """They are in the home currency until the exchange rate is given, and in each country's own from then on."""
    rate = exchange_rate(model)
    if rate is None:
        return []
    year, in_file = model.base.year, any(name == rate.name for name, _ in taken)
    areas = {"nok": currency_of("NOR", year), "usd": currency_of("USA", year), "eur": EURO}
    home = currency_of(model.units[model.home].iso3, year)
    is_set, unconverted = in_file or rate.name in scenario.paths, list[Key]()
    for (name, unit), key in taken.items():
        stated = panel.meaning(key).currency
        if name not in rate.converts or not (stated or (is_exported(panel, key) and not in_file)):
            continue
        own = currency_of(model.units[unit].iso3, year)
        currency = own if stated == "national" else areas.get(stated, stated or home)
        if currency == own:
            unconverted += [(name, unit)] * (own != home and not is_set)
            continue
        found = f"{place_of(panel, key)}: {name} {unit} is in {_STATED.get(stated, 'the home currency')}"
        if currency != home:
            raise ModexError(f"{found}. It must be in the home currency or, with {rate.name}, in its country's own.")
        if is_set:
            remedy = f"take {rate.name} out of the file." if in_file else f"first write: exogen {rate.name} all clear"
            raise ModexError(
                f"{found}, but {rate.name} is given, so exchange rates would count twice. "
                f"Use national currency, or {remedy}"
            )
    if not unconverted:
        return []
    names, units = (list(dict.fromkeys(side)) for side in zip(*unconverted, strict=True))
    return [
        f"{listing(names)} for {name_units(units, rate.units)}: the figures are in national currency. "
        f"Exchange rates stay unchanged until you give {rate.name}."
    ]
