"""A vintage from a user's files: the updating that appendix D of the paper describes."""

from collections.abc import Iterator, Sequence
from functools import cache

from modex_cli.core.country_groups import currency_of
from modex_cli.core.data import Grid, Series
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.core.periods import Period, span
from modex_cli.core.slips import refuse_misspelt_countries
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.history_checks import refuse_slips_in_countries
from modex_cli.models.levels import gaps_in, known_part
from modex_cli.models.matching import wording
from modex_cli.models.modex import published, trade
from modex_cli.models.modex.building.home_prices import (
    DEMAND_PRICE,
    HOME_PRICES,
    domestic_demand_deflator,
    wants_domestic_demand,
)
from modex_cli.models.modex.building.needs import (
    ACCOUNTS,
    AT_HOME_ONLY,
    MANUFACTURES,
    OWN,
    HistoryNeeds,
    area_notes,
    is_group,
    trade_group,
    unused_notes,
)
from modex_cli.models.modex.building.notes import Derived, data_notes, describe_gaps, gap_notes
from modex_cli.models.modex.building.proxies import NEEDS, currency_price, derive, export_deflator, filled
from modex_cli.models.modex.building.source_series import Sourced, SourceSeries
from modex_cli.models.modex.home import NORWAY, Home, home_country
from modex_cli.models.modex.trade import country_named, in_order
from modex_cli.models.stored_notes import CAUTION, read_note
from modex_cli.models.vintage import Vintage

_YEARS_BEHIND_RESIDUALS = 2  # the base year's growth, and the lagged import price
_AT_BASE = "base"  # the treatment of gaps unless the user names one: stand-ins where the base year needs them
_CHINA = "CHN"


def _sources(request: VintageRequest, home: Home) -> SourceSeries:
    if not request.panels:
        raise ModexError(f"Give the files with the history, as in: hjelp {request.name} --base {request.base} data.csv")
    group = request.texts.get("group", MANUFACTURES)
    expected = [country_named(code) for code in (*published.trade_matrix().rows, home.code)]
    sources = SourceSeries(request.panels, HistoryNeeds(request.base, group, home.iso3, expected))
    wording.refuse_slips(sources.outcome)
    _refuse_slips_in_trade(request, expected)
    indices = [(panel, goods) for panel in request.panels for key in panel.series if (goods := trade_group(panel, key))]
    if (indices or "group" in request.texts) and not any(is_group(panel, label, group) for panel, label in indices):
        known = dict.fromkeys(label for _, label in indices)
        advice = f"Choose one with --group: {listing(known)}." if known else "Give a file with such indices."
        raise ModexError(f"There are no price and volume indices for the group of goods {quoted(group)}. {advice}")
    if not sources.outcome.taken and not sources.outcome.unfit:
        found = dict.fromkeys(key.variable or "a series with no name" for each in request.panels for key in each.series)
        raise ModexError(
            f"Found {listing(found, 8)}, but nothing that MODEX can use. By country and year, it needs either "
            f"{listing(OWN)}, or national accounts named {listing(ACCOUNTS)}, or a publisher's download. "
            "To say what a series is, add --variable NAME=SERIES, or --variable NAME:COUNTRY=SERIES."
        )
    return sources


def _trading_areas(request: VintageRequest) -> list[str]:
    return sorted({area for grid in request.flows.get("trade", {}).values() for area in grid.rows})


def _refuse_slips_in_trade(request: VintageRequest, expected: Sequence[str]) -> None:
    refuse_misspelt_countries(_trading_areas(request), expected, lambda _: request.sources["trade"])


def _refuse_slips_for_newcomers(request: VintageRequest, countries: Sequence[str], home: Home) -> None:
    """The files have been checked against the paper's countries, before it was known which others would join."""
    newcomers = [country_named(code) for code in set(countries) - {*published.trade_matrix().rows, home.code}]
    for panel in request.panels:
        refuse_slips_in_countries(panel, newcomers)
    _refuse_slips_in_trade(request, newcomers)


def _surplus_notes(request: VintageRequest, sources: SourceSeries, countries: Sequence[str]) -> list[str]:
    """What the files hold beyond the model's needs, and which of their series were faulty."""
    wanted = list(map(country_named, countries))
    notes = unused_notes(request.panels, sources.outcome, wanted)
    notes += area_notes(request.sources.get("trade", ""), _trading_areas(request), wanted)
    return list(map(str, [*notes, *sources.fault_notes()]))


def _derive(sources: SourceSeries, name: str, code: str, gaps: str) -> Sourced | None:
    """A faulty series is an error only if the base year needs it. No stand-in may hide that."""
    country, faults = country_named(code), len(sources.faults)
    found = derive(sources, name, country)
    lacks_base = bool(gaps_in(found and found.series, sources.base, sources.base))
    if lacks_base and sources.faults[faults:]:
        raise sources.faults[faults]
    return filled(sources, name, country, found) if gaps == "fill" or (gaps == _AT_BASE and lacks_base) else found


def _derive_all(sources: SourceSeries, countries: Sequence[str], gaps: str) -> Derived:
    return {
        (name, code): _derive(sources, name, code, gaps)
        for name in OWN
        for code in countries
        if country_named(code) == sources.home or name not in AT_HOME_ONLY
    }


def _with_home_prices(sources: SourceSeries, derived: Derived, home: Home) -> Derived:
    """The same variables, but with the deflator of domestic demand for PA at home if the indices of trade are used."""
    at_home = {name: derived[name, home.code] for name in OWN}
    gdp_deflator = at_home["PA"]
    if gdp_deflator is None or not wants_domestic_demand(sources, at_home):
        return derived
    return {**derived, ("PA", home.code): domestic_demand_deflator(sources, gdp_deflator)}


def _lacking(derived: Derived, year: Period) -> list[tuple[str, str]]:
    return [key for key, found in derived.items() if gaps_in(found.series if found else None, year, year)]


def _has_data(sources: SourceSeries, code: str, gaps: str) -> bool:
    try:
        return not _lacking(_derive_all(sources, [code], gaps), sources.base)
    except ModexError:
        return False


def _covered(sources: SourceSeries, flows: Grid, home: Home, gaps: str) -> tuple[list[str], list[str]]:
    """Of the countries that trade, the home country and those with data for the base year. Then notes on that choice.

    Stand-ins keep the paper's countries in, and China's costs. Others get them when asked for by name, lest a file
    with the whole world fill the model with countries that are known by their GDP alone.
    """
    fifteen = published.trade_matrix().rows
    papers = _derive_all(sources, [code for code in fifteen if code in flows.rows and code != home.code], gaps)
    short = {country for _, country in _lacking(papers, sources.base)}
    for code in set(flows.rows) - {*fifteen, home.code}:
        trading = code == _CHINA and not _lacking({("B", code): derive(sources, "B", code)}, sources.base)
        if not _has_data(sources, code, gaps if trading else "refuse"):
            short.add(code)
    countries = in_order([*(country for country in flows.rows if country not in short), home.code])
    notes = [f"Countries: the {len(countries)} that have both trade flows and data. Choose others with --countries."]
    if others := in_order([country for country in short if country not in fifteen]):
        notes.append(f"Left out for want of data for {sources.base}: {listing(others, 12)}.")
    if missed := {key: found for key, found in papers.items() if key[1] in short}:
        wanted = describe_gaps(missed, sources.base, sources.base)
        notes.append(f"{CAUTION}Some of the paper's countries are left out, for want of {wanted}.")
    if absent := [country for country in fifteen if country not in flows.rows]:
        notes.append(f"{CAUTION}The paper's {listing(absent)} are left out, for want of trade flows.")
    return countries, notes


def _refusal(sources: SourceSeries, derived: Derived, home: Home, *, gaps_may_stay: bool) -> ModexError:
    base = sources.base
    lacking = _lacking(derived, base)
    start = max((found.series.start for found in derived.values() if found), default=base)
    end = min((found.series.end for found in derived.values() if found), default=base)
    complete = [year for year in start.through(end) if not _lacking(derived, year)]
    earlier = [year for year in complete if year < base]
    first = earlier[-1] + 1 if earlier else base
    absent = dict.fromkeys(name for name, country in lacking if not derived[name, country])
    advice = [f"{name} can come from {NEEDS[name]}." for name in absent]
    if (
        (found := derived["XEN", home.code])
        and str(wording.AVERAGED) in found.remarks
        and ("XEN", home.code) in lacking
    ):
        advice.append(f"The complete years in {listing(found.files)} are {span(found.series.start, found.series.end)}.")
    if complete:
        advice.append(f"The nearest year with everything is {min(complete, key=lambda year: abs(year.since(base)))}.")
    countries = list(dict.fromkeys(country for _, country in lacking))
    if home.code not in countries and len(countries) <= 4:
        advice.append(
            f"To do without {listing(countries)}, add --countries {','.join('-' + each for each in countries)}."
        )
    gaps = describe_gaps({key: derived[key] for key in lacking}, first, base)
    if gaps_may_stay:
        advice.append("To go on with the gaps, add --gaps allow.")
    unknown = wording.unknown_names(sources.outcome, lacking[0][0])
    return wording.MissingSeries(f"The base year needs every variable. Missing: {gaps}.{unknown} {' '.join(advice)}")


def _cautions(derived: Derived, countries: Sequence[str], sources: SourceSeries) -> Iterator[str]:
    if gaps := describe_gaps(derived, sources.base - _YEARS_BEHIND_RESIDUALS, sources.base):
        yield f"{CAUTION}Missing: {gaps}. Residuals and lags that need these start at zero."
    yield from gap_notes(derived, sources)
    if new := [country for country in countries if country not in published.trade_matrix().rows]:
        yield f"{CAUTION}The paper has no coefficients for {listing(new)}. Run estimate, or give some with elast."


def _as_index(found: Sourced, base: Period) -> Series:
    series = known_part(found.series) or found.series
    level = series.at(base)
    return Series(series.start, 100 * series.values / level) if level > 0 else series


def _countries(
    request: VintageRequest, sources: SourceSeries, flows: trade.Flows | None, home: Home, gaps: str
) -> tuple[list[str], list[str]]:
    """The vintage's countries, and notes on their choice."""
    fifteen = published.trade_matrix().rows
    if "countries" in request.texts:
        trading = flows.grid.rows if flows else fifteen
        available = cache(lambda: [code for code in trading if code in fifteen or _has_data(sources, code, gaps)])
        return trade.listed_countries(request.texts["countries"], home, request.base.year, available), []
    if flows is None:
        return in_order([*fifteen, home.code]), []
    countries, notes = _covered(sources, flows.grid, home, gaps)
    if len(countries) < 3:  # a list of what the paper's countries lack says more than an empty model
        countries = in_order([*countries, *(code for code in fifteen if code in flows.grid.rows)])
    return countries, notes


def _exchange_rates(sources: SourceSeries, derived: Derived) -> Iterator[tuple[str, Series]]:
    """Over the years of each country's prices and costs."""
    year = sources.base.year
    for code in dict.fromkeys(code for _, code in derived):
        country = country_named(code)
        converted = [found.series for name in ("V", "PA") if (found := derived[name, code])]
        is_foreign = currency_of(country, year) != currency_of(sources.home, year)
        if is_foreign and converted and (rate := currency_price(sources, country)):
            first, last = min(each.start for each in converted), max(each.end for each in converted)
            if series := known_part(Series(first, rate.series.over(first, last))):
                yield code, _as_index(Sourced(series), sources.base)


def _texts(derived: Derived, home: Home) -> dict[str, str]:
    """What the model must know of a vintage beside its figures."""
    texts = {} if home.code == NORWAY else {"home": home.code}
    prices = derived["PA", home.code]
    if prices and DEMAND_PRICE in prices.methods:
        texts[HOME_PRICES] = "domestic demand"
    return texts


def assemble(request: VintageRequest) -> Vintage:
    base = request.base
    home = home_country(trade.code_of(country_named(request.texts.get("home", NORWAY), "--home")), base.year)
    sources, flows, gaps = _sources(request, home), trade.chosen_flows(request), _AT_BASE
    if "gaps" in request.texts:
        gaps = choose(request.texts["gaps"], ("fill", "allow", "refuse"), "treatment of gaps")
    countries, choice = _countries(request, sources, flows, home, gaps)
    _refuse_slips_for_newcomers(request, countries, home)
    matrix, weights = trade.trade_among(flows, countries)
    sources.faults.clear()  # those of the countries left out are of no interest
    derived = _derive_all(sources, countries, gaps)
    if (lacking := _lacking(derived, base)) and (gaps != "allow" or len(lacking) == len(derived)):
        raise _refusal(sources, derived, home, gaps_may_stay=gaps in (_AT_BASE, "refuse"))
    derived = _with_home_prices(sources, derived, home)
    series: dict[str, dict[str, Series]] = {}
    for (name, country), found in derived.items():
        if found:
            series.setdefault(name, {})[country] = _as_index(found, base)
    notes = [*data_notes(derived, request.panels, home), *weights, *choice]
    notes.append(trade.export_coverage(flows, countries, home))
    notes += _surplus_notes(request, sources, countries)
    price, total = derived["PE", home.code], export_deflator(sources, home.iso3)
    if price and total and total.series.start < price.series.start:
        series["PEH"] = {home.code: _as_index(total, base)}
        notes.append(f"Up to {price.series.start}, other countries see {home.possessive} total export deflator (PEH).")
    if rates := dict(_exchange_rates(sources, derived)):
        series["FX"] = rates
    notes += _cautions(derived, countries, sources)
    return Vintage(
        request.name,
        "modex",
        base,
        series,
        grids={} if matrix.rows == published.trade_matrix().rows and not flows else {"trade": matrix},
        texts=_texts(derived, home),
        notes=tuple(sorted(notes, key=lambda note: read_note(note).is_caution)),
    )
