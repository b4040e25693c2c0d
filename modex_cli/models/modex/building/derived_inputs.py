"""MODEX's assumptions from a forecast of the national accounts, derived as their history is."""

from collections.abc import Mapping, Sequence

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
    """The series from the base to its first gap. None if that leaves no forecast, or if it rests on a stand-in."""
    if found is None or found.stand_in or found.series.end <= base:
        return None
    values = found.series.over(base, found.series.end)
    count = int(np.isnan(np.append(values, np.nan)).argmax())
    return found._replace(series=Series(base, values[:count])) if count > 1 else None


def _forecast_and_currency(
    sources: SourceSeries, name: str, country: str, home: str, *, national: bool
) -> tuple[Sourced, str] | None:
    """One variable's forecast for a country, with "national" if it is a price in national currency, else "".

    A price is in the currency of `home` if the file can convert it, unless `national` is asked for.
    """
    if name not in PRICES:
        currencies = [""]
    elif national:
        currencies = ["national"]
    else:
        currencies = ["", "national"]
    for currency in currencies:
        sources.home = country if currency == "national" else home  # prices are converted to its currency
        if forecast := _forecast(derive(sources, name, country), sources.base):
            return forecast, currency
    return None


def _forecasts(
    sources: SourceSeries, wanted: Sequence[SeriesKey], *, national: bool
) -> tuple[dict[SeriesKey, Sourced], dict[SeriesKey, str]]:
    """Those of the `wanted` forecasts that the file gives, and the currency of each. Raises if a series is faulty."""
    home = sources.home
    forecasts = {}
    currencies = {}
    for key in wanted:
        if found := _forecast_and_currency(sources, key.variable, key.unit, home, national=national):
            forecasts[key], currencies[key] = found
    if sources.faults:
        raise sources.faults[0]
    return forecasts, currencies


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


def _currency_notes(currencies: Mapping[SeriesKey, str], home: str) -> list[str]:
    """A note if any other country's prices were converted to the currency of `home`."""
    foreign_prices = [key for key in currencies if key.variable in PRICES and key.unit != home]
    if all(currencies[key] == "national" for key in foreign_prices):
        return []
    return ["Prices and costs are converted to the home currency at the file's exchange rates."]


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
    home_iso3 = units[home].iso3
    sources = SourceSeries([panel], HistoryNeeds(base, MANUFACTURES, home_iso3))
    wanted = []
    for name, variable in inputs.items():
        if name in OWN:
            wanted += [SeriesKey(name, units[code].iso3) for code in variable.units]
    forecasts, currencies = _forecasts(sources, wanted, national=national)

    home_key = SeriesKey("PA", home_iso3)
    prices = forecasts.get(home_key)
    history_has_demand_prices = vintage is not None and HOME_PRICES in vintage.texts
    if history_has_demand_prices and prices and GDP_PRICE in prices.methods:
        forecasts[home_key] = _home_prices(panel, prices, home_iso3, base)

    derived = Panel(
        panel.source,
        {key: forecast.series for key, forecast in forecasts.items()},
        panel.skipped,
        interpret=lambda key: Meaning(form=LEVEL, currency=currencies[key]),
    )
    remarks = sorted({remark for forecast in forecasts.values() for remark in forecast.remarks})
    return derived, [*_method_notes(forecasts, home), *_currency_notes(currencies, home_iso3), *remarks]
