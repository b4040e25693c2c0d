"""MODEX's assumptions from a forecast of the national accounts, derived as their history is."""

from collections.abc import Mapping

import numpy as np

from modex_cli.core.data import Panel, Series, SeriesKey
from modex_cli.core.mappings import grouped
from modex_cli.core.meaning import LEVEL, Meaning
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Unit, Variable
from modex_cli.models.modex.building.home_prices import DEMAND_PRICE, HOME_PRICES, domestic_demand_deflator
from modex_cli.models.modex.building.needs import MANUFACTURES, OWN, PRICES, HistoryNeeds
from modex_cli.models.modex.building.proxies import GDP_PRICE, derive
from modex_cli.models.modex.building.source_series import Sourced, SourceSeries
from modex_cli.models.stored_notes import CAUTION
from modex_cli.models.vintage import Vintage


def _forecast(found: Sourced | None, base: Period) -> Sourced | None:
    """From the base to the first gap. A stand-in is not the publisher's forecast."""
    if found is None or found.stand_in or found.series.end <= base:
        return None
    values = found.series.over(base, found.series.end)
    count = int(np.isnan(np.append(values, np.nan)).argmax())
    return found._replace(series=Series(base, values[:count])) if count > 1 else None


def _home_prices(panel: Panel, gdp_deflator: Sourced, country: str, base: Period) -> Sourced:
    """The forecast of the deflator of domestic demand, with cautions where that of GDP has to serve."""
    sources = SourceSeries([panel], HistoryNeeds(base, MANUFACTURES, country))  # so that no fault stops the load
    prices = domestic_demand_deflator(sources, gdp_deflator, is_expected=True)
    cautions = set(map(str, sources.fault_notes()))
    if prices.stand_in:
        cautions.add(f"{CAUTION}Norway's PA {prices.stand_in}.")
    return prices._replace(remarks=prices.remarks | cautions)


def _method_notes(found: Mapping[SeriesKey, Sourced], home: str) -> list[str]:
    """How each variable was derived. The home country is named where its PA is of another kind than the others'."""
    labelled = []
    for key, forecast in found.items():
        method = forecast.methods[0]
        labelled.append((f"PA for {home}" if method == DEMAND_PRICE else key.variable, method))
    return [f"{'/'.join(dict.fromkeys(names))} is {method}." for method, names in grouped(labelled).items()]


def derived_inputs(
    panel: Panel,
    inputs: Mapping[str, Variable],
    units: Mapping[str, Unit],
    home: str,
    base: Period,
    national: bool,
    vintage: Vintage | None = None,
) -> tuple[Panel, list[str]]:
    """The inputs that a file of national accounts gives, and notes on how they were derived.

    Prices are in the home currency, unless `national` or the file has no exchange rate for the country. The home
    country's PA is the deflator of domestic demand if it is so in the history of `vintage`.
    """
    sources = SourceSeries([panel], HistoryNeeds(base, MANUFACTURES, units[home].iso3))
    found: dict[SeriesKey, tuple[Sourced, str]] = {}
    currencies = ["national"] if national else ["", "national"]
    for name in (name for name in inputs if name in OWN):
        for code in inputs[name].units:
            country = units[code].iso3
            for currency in currencies if name in PRICES else [""]:
                sources.home = country if currency else units[home].iso3
                if forecast := _forecast(derive(sources, name, country), base):
                    found[SeriesKey(name, country)] = forecast, currency
                    break
    if sources.faults:
        raise sources.faults[0]
    home_key = SeriesKey("PA", units[home].iso3)
    if vintage and HOME_PRICES in vintage.texts and home_key in found:
        prices, currency = found[home_key]
        if GDP_PRICE in prices.methods:
            found[home_key] = _home_prices(panel, prices, home_key.unit, base), currency
    notes = _method_notes({key: forecast for key, (forecast, _) in found.items()}, home)
    if any(
        key.variable in PRICES and not currency and key.unit != units[home].iso3 for key, (_, currency) in found.items()
    ):
        notes.append("Prices and costs are converted to the home currency at the file's exchange rates.")
    derived = Panel(
        panel.source,
        {key: each.series for key, (each, _) in found.items()},
        panel.skipped,
        interpret=lambda key: Meaning(form=LEVEL, currency=found[key][1]),
    )
    return derived, [*notes, *sorted({remark for each, _ in found.values() for remark in each.remarks})]
