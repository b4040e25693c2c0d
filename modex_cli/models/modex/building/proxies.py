"""MODEX's variables from national accounts, with prices and costs in the home currency (section 3 of the paper)."""

import numpy as np

from modex_cli.core.country_groups import EURO, currency_of
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.periods import Period, span, spans
from modex_cli.models.levels import gaps_in, known_part, levels_from_changes
from modex_cli.models.modex.building.breaks import breaks_in, left_open
from modex_cli.models.modex.building.source_series import Sourced, SourceSeries, first_of, lacks_year, per, times
from modex_cli.models.modex.trade import code_of
from modex_cli.models.stored_notes import CAUTION

AS_GIVEN = "as given"
TOTAL_EXPORTS = "real exports of goods and services"
TOTAL_PRICE = "the export deflator"
GDP_PRICE = "the GDP deflator"
MANUFACTURES_INDICES = {"XEN": "manufactures_exports", "PE": "manufactures_price", "B": "manufactures_imports"}
FILLED_THROUGHOUT = ("V", "KAP")  # the other variables get a stand-in only if the base year needs it
_TREND_YEARS = 5
_YEARS = Period.of(1950).through(Period.of(2060))

NEEDS = {
    "V": "compensation and gdp_real, or ulc_index, with exchange rates",
    "R": "gdp_real",
    "PA": "gdp_nominal and gdp_real, with exchange rates",
    "PE": "exports_nominal and exports_real, with exchange rates",
    "B": "imports_real",
    "KAP": "capital_real or gdp_real",
    "XEN": "exports_real",
}


def _called(method: str, found: Sourced | None) -> Sourced | None:
    return found._replace(methods=(method,)) if found else None


def _while_using(country: str, currency: str) -> Sourced | None:
    """A rate of 1 in the years when the currency is the country's own."""
    using = [currency_of(country, period.year) == currency for period in _YEARS]
    ones = known_part(Series(_YEARS[0], np.where(using, 1.0, np.nan)))
    return Sourced(ones) if ones else None


def _as_stated(sources: SourceSeries, country: str, currency: str) -> Sourced | None:
    """National currency per euro or dollar: from a value that is known in both currencies, or as given."""
    implied = (
        per(sources.get(name, country), in_both)
        for name in ("gdp_nominal", "compensation")
        if (in_both := sources.get(f"{name}_{currency}", country))
    )
    return first_of(*implied, sources.get(f"lcu_per_{currency}", country))


def _per_dollar(sources: SourceSeries, country: str) -> Sourced | None:
    """National currency per dollar. It may go through the euro, so that sources in euros and dollars can be mixed."""
    stated = _as_stated(sources, country, "usd") or _while_using(country, "USD")
    if (per_euro := _as_stated(sources, country, "eur") or _while_using(country, EURO)) is None:
        return stated
    dollars_per_euro = _as_stated(sources, "USA", "eur") or per(
        _as_stated(sources, "DEU", "eur") or _while_using("DEU", EURO), _as_stated(sources, "DEU", "usd")
    )
    return first_of(stated, per(per_euro, dollars_per_euro))


def currency_price(sources: SourceSeries, country: str) -> Sourced | None:
    """The price of one unit of a country's currency, in the home currency."""
    home = sources.home
    rates = [per(_as_stated(sources, home, third), _as_stated(sources, country, third)) for third in ("eur", "usd")]
    if not any(rate and sources.reaches_base(rate) for rate in rates):
        shared = _while_using(country, currency_of(home, sources.base.year))
        through_dollar = per(_per_dollar(sources, home), _per_dollar(sources, country))
        rates = [through_dollar, shared, *rates]
    return first_of(*rates, sources.get("FX", country))


def _at_home(sources: SourceSeries, country: str, national: Sourced | None) -> Sourced | None:
    """A series in a country's own currency, converted to the home currency."""
    if national is None or country == sources.home:
        return national
    return times(national, currency_price(sources, country))


def gdp_at_home(sources: SourceSeries, country: str) -> Sourced | None:
    """A country's GDP at current prices, in the home currency."""
    euros, dollars = (sources.get(f"gdp_nominal_{currency}", country) for currency in ("eur", "usd"))
    return first_of(
        _at_home(sources, country, sources.get("gdp_nominal", country)),
        euros and times(euros, _as_stated(sources, sources.home, "eur")),
        dollars and times(dollars, _per_dollar(sources, sources.home)),
    )


def _gdp_deflator(sources: SourceSeries, country: str) -> Sourced | None:
    implied = per(gdp_at_home(sources, country), sources.get("gdp_real", country))
    return _called(GDP_PRICE, implied or _at_home(sources, country, sources.get("gdp_deflator", country)))


def export_deflator(sources: SourceSeries, country: str) -> Sourced | None:
    """The price of all a country's exports in the home currency: their value over their volume, or else as stated."""
    share = sources.get("exports_pct_gdp", country)
    exports = first_of(
        _at_home(sources, country, sources.get("exports_nominal", country)),
        share and times(share, gdp_at_home(sources, country)),
    )
    implied = per(exports, sources.get("exports_real", country))
    return _called(TOTAL_PRICE, implied or _at_home(sources, country, sources.get("export_deflator", country)))


def _unit_costs(sources: SourceSeries, country: str) -> Sourced | None:
    wages = per(sources.get("compensation", country), sources.get("gdp_real", country))
    national = first_of(
        _called("compensation of employees over real GDP", wages),
        _called("the index of unit labour costs", sources.get("ulc_index", country)),
    )
    return _at_home(sources, country, national)


def _gdp_trend(sources: SourceSeries) -> Sourced | None:
    """The trend of the home country's real GDP. It uses no later year, so that `track` cannot see ahead."""
    if (gdp := sources.get("gdp_real", sources.home)) is None:
        return None
    start, levels = gdp.series
    end = gdp.series.end
    growth = np.diff(np.log(levels))
    trend = np.array(
        [
            np.nan if np.isnan(latest) else np.nanmean(growth[max(at + 1 - _TREND_YEARS, 0) : at + 1])
            for at, latest in enumerate(growth)
        ]
    )
    series = levels_from_changes(start + 1, trend, min(max(sources.base, start), end))
    return gdp._replace(
        series=series, methods=(f"the trend of real GDP (its mean growth over the last {_TREND_YEARS} years)",)
    )


def _whole_economy(sources: SourceSeries, name: str, country: str) -> Sourced | None:
    match name:
        case "V":
            return _unit_costs(sources, country)
        case "R":
            return _called("real GDP", sources.get("gdp_real", country))
        case "PA":
            return _gdp_deflator(sources, country)
        case "PE":
            return export_deflator(sources, country)
        case "B":
            return _called("real imports of goods and services", sources.get("imports_real", country))
        case "XEN":
            return _called(TOTAL_EXPORTS, sources.get("exports_real", country))
    capital = _called("the capital stock of the whole economy", sources.get("capital_real", country))
    return capital if capital and capital.series.end >= sources.base else filled(sources, name, country, capital)


def _converted(sources: SourceSeries, name: str, country: str) -> Sourced | None:
    """A price that its file states to be in national currency, euros or dollars."""
    for currency, words in (("national", "national currency"), ("eur", "euros"), ("usd", "dollars")):
        if (price := sources.get(f"{name} {currency}", country)) is None:
            continue
        if currency == "national":
            converted = _at_home(sources, country, price)
        else:
            rate = _per_dollar(sources, sources.home) if currency == "usd" else _as_stated(sources, sources.home, "eur")
            converted = times(price, rate)
        if converted:
            return _called(AS_GIVEN if country == sources.home else f"{name} in {words}, converted", converted)
        fault = (
            f"{listing(price.files)} has {name} for {country} in {words}, but there is no exchange rate to convert "
            "it with. Add FX, lcu_per_eur or lcu_per_usd."
        )
        sources.faults.append(ModexError(fault))
    return None


def index_method(name: str, group: str) -> str:
    """What the notes call a variable that is taken from the indices of trade in a group of goods."""
    return f"the {'price' if name == 'PE' else 'volume'} index of {group}"


def derive(sources: SourceSeries, name: str, country: str) -> Sourced | None:
    """One variable for a country: as given, else from its trade in manufactures, else from its national accounts."""
    if given := _called(AS_GIVEN, sources.get(name, country)):
        # As in a scenario, V and PA are in national currency where FX stands beside them.
        rate = sources.get("FX", country) if name in ("V", "PA") else None
        return times(given, rate) if rate and rate.files & given.files else given
    if converted := _converted(sources, name, country):
        return converted
    if name in MANUFACTURES_INDICES and (index := sources.get(MANUFACTURES_INDICES[name], country)):
        index = _called(index_method(name, sources.group), index)
        if country == sources.home:
            return index
        # One country's short series must not shorten the history of all who trade with it.
        converted = _at_home(sources, country, index) if name == "PE" else index
        return first_of(converted, _whole_economy(sources, name, country))
    return _whole_economy(sources, name, country)


def stand_in_for(sources: SourceSeries, name: str, country: str) -> Sourced | None:
    """The series whose growth a variable follows where it has no figures of its own."""
    match name:
        case "V" | "PE":
            prices = derive(sources, "PA", country)
            return _called("PA", prices) if prices and AS_GIVEN in prices.methods else prices
        case "B":
            share = sources.get("imports_pct_gdp", country)
            return _called("real GDP times the import share", share and times(share, derive(sources, "R", country)))
        case "KAP":
            return _gdp_trend(sources)
    return None


def _before_a_break_at(base: Period, found: Sourced, spare: Sourced, what: str) -> Sourced:
    """The series up to a break that the base year falls in, since that year can be chained to one side only."""
    for gap in breaks_in(found.series, spare.series):
        if gap.first <= base <= gap.last and (earlier := found.series.until(gap.first - 1)):
            remark = f"{CAUTION}{what} has a break in {span(gap.first, gap.last)}, so its later figures are left out."
            return found._replace(series=earlier, remarks=found.remarks | {remark})
    return found


def filled(sources: SourceSeries, name: str, country: str, found: Sourced | None) -> Sourced | None:
    """The series with the growth of a stand-in in the years that it lacks, if there is one.

    Nothing is filled before the series begins, or across a break. A result is filled only if the base year needs it,
    since results are what the model is fitted to and judged by.
    """
    base = sources.base
    if name not in FILLED_THROUGHOUT and not lacks_year(found, base):
        return found
    spare = stand_in_for(sources, name, country)
    if spare is None:
        return found
    if found is None:
        return spare._replace(stand_in=f"follows {spare.methods[0]}")
    start = found.series.start
    if spare.series.start < start <= min(base, spare.series.end):
        spare = spare._replace(series=Series(start, spare.series.over(start, spare.series.end)))
    kept = _before_a_break_at(base, found, spare, f"{name} for {code_of(country)}")
    whole = first_of(kept, spare) or kept
    series = left_open(whole.series, breaks_in(kept.series, spare.series))
    still_lacking = gaps_in(series, series.start, series.end)
    years = [year for year in gaps_in(kept.series, series.start, series.end) if year not in still_lacking]
    if not years:
        return found
    return whole._replace(series=series, stand_in=f"in {spans(years)} follows {spare.methods[0]}")
