"""A vintage from a user's files: the updating that appendix D of the paper describes."""

from collections.abc import Iterator, Sequence

from modex_cli.core.country_groups import currency_of
from modex_cli.core.data import Series, joint_window
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.core.mappings import nested
from modex_cli.core.periods import Period
from modex_cli.core.slips import refuse_misspelt_countries
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.history_checks import refuse_slips_in_countries
from modex_cli.models.levels import known_part
from modex_cli.models.matching import wording
from modex_cli.models.modex import published, trade
from modex_cli.models.modex.building.countries import chosen_countries
from modex_cli.models.modex.building.gaps import AT_BASE, derive_all, lacking_in, refusal
from modex_cli.models.modex.building.home_prices import (
    DEMAND_PRICE,
    HOME_PRICES,
    domestic_demand_deflator,
    wants_domestic_demand,
)
from modex_cli.models.modex.building.needs import (
    ACCOUNTS,
    MANUFACTURES,
    OWN,
    HistoryNeeds,
    area_notes,
    is_group,
    trade_group,
    unused_notes,
)
from modex_cli.models.modex.building.notes import Derived, data_notes, describe_gaps, gap_notes
from modex_cli.models.modex.building.proxies import currency_price, export_deflator
from modex_cli.models.modex.building.source_series import Sourced, SourceSeries
from modex_cli.models.modex.home import NORWAY, Home, home_country
from modex_cli.models.modex.trade import country_named
from modex_cli.models.stored_notes import CAUTION, read_note
from modex_cli.models.vintage import Vintage

_YEARS_BEHIND_RESIDUALS = 2  # the base year's growth, and the lagged import price


def _check_group(request: VintageRequest, group: str) -> None:
    """Raise if the files have indices of trade, or the user names a group of goods, but none are for this `group`."""
    indices = []
    for panel in request.panels:
        indices += [(panel, label) for key in panel.series if (label := trade_group(panel, key))]
    if not indices and "group" not in request.texts:
        return
    if not any(is_group(panel, label, group) for panel, label in indices):
        known = dict.fromkeys(label for _, label in indices)
        advice = f"Choose one with --group: {listing(known)}." if known else "Give a file with such indices."
        raise ModexError(f"There are no price and volume indices for the group of goods {quoted(group)}. {advice}")


def _sources(request: VintageRequest, home: Home) -> SourceSeries:
    """The series in the user's files. Raises if a label is misspelt, or if nothing is of use."""
    if not request.panels:
        raise ModexError(f"Give the files with the history, as in: hjelp {request.name} --base {request.base} data.csv")
    group = request.texts.get("group", MANUFACTURES)
    expected = [country_named(code) for code in (*published.trade_matrix().rows, home.code)]
    sources = SourceSeries(request.panels, HistoryNeeds(request.base, group, home.iso3, expected))
    wording.refuse_slips(sources.outcome)
    _refuse_slips_in_trade(request, expected)
    _check_group(request, group)
    if not sources.outcome.taken and not sources.outcome.unfit:
        keys = [key for panel in request.panels for key in panel.series]
        found = dict.fromkeys(key.variable or "a series with no name" for key in keys)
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
    """Raise if a file misspells a country beyond the paper's. Those were not yet chosen when the files were read."""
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


def _with_home_prices(sources: SourceSeries, derived: Derived, home: Home) -> Derived:
    """The same variables, but with the deflator of domestic demand for PA at home if the indices of trade are used."""
    at_home = {name: derived[name, home.code] for name in OWN}
    gdp_deflator = at_home["PA"]
    if gdp_deflator is None or not wants_domestic_demand(sources, at_home):
        return derived
    return {**derived, ("PA", home.code): domestic_demand_deflator(sources, gdp_deflator)}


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


def _exchange_rates(sources: SourceSeries, derived: Derived) -> Iterator[tuple[str, Series]]:
    """Each country with a foreign currency, and an index of that currency's price over the years of its V and PA."""
    year = sources.base.year
    for code in dict.fromkeys(code for _, code in derived):
        country = country_named(code)
        converted = [found.series for name in ("V", "PA") if (found := derived[name, code])]
        is_foreign = currency_of(country, year) != currency_of(sources.home, year)
        if is_foreign and converted and (rate := currency_price(sources, country)):
            first, last = joint_window(converted)
            if series := known_part(Series(first, rate.series.over(first, last))):
                yield code, _as_index(Sourced(series), sources.base)


def _texts(derived: Derived, home: Home) -> dict[str, str]:
    """What the model must know of a vintage beside its figures."""
    texts = {} if home.code == NORWAY else {"home": home.code}
    prices = derived["PA", home.code]
    if prices and DEMAND_PRICE in prices.methods:
        texts[HOME_PRICES] = "domestic demand"
    return texts


def _treatment_of_gaps(request: VintageRequest) -> str:
    if "gaps" not in request.texts:
        return AT_BASE
    return choose(request.texts["gaps"], ("fill", "allow", "refuse"), "treatment of gaps")


def _variables(sources: SourceSeries, countries: Sequence[str], home: Home, gaps: str) -> Derived:
    """The variables of the chosen countries. Raises if the base year lacks any, or with gaps allowed, all of them."""
    sources.faults.clear()  # those of the countries left out are of no interest
    derived = derive_all(sources, countries, gaps)
    lacking = lacking_in(derived, sources.base)
    if lacking and (gaps != "allow" or len(lacking) == len(derived)):
        raise refusal(sources, derived, home, gaps_may_stay=gaps in (AT_BASE, "refuse"))
    return _with_home_prices(sources, derived, home)


def assemble(request: VintageRequest) -> Vintage:
    """A vintage from the files that `hjelp` has read: its countries, trade matrix and history, with notes on each."""
    base = request.base
    home_iso3 = country_named(request.texts.get("home", NORWAY), "--home")
    home = home_country(trade.code_of(home_iso3), base.year)
    sources = _sources(request, home)
    flows = trade.chosen_flows(request)
    gaps = _treatment_of_gaps(request)

    countries, country_notes = chosen_countries(request, sources, flows, home, gaps)
    _refuse_slips_for_newcomers(request, countries, home)
    matrix, trade_notes = trade.trade_among(flows, countries)
    derived = _variables(sources, countries, home, gaps)

    series = nested({key: _as_index(found, base) for key, found in derived.items() if found})
    notes = [*data_notes(derived, request.panels, home), *trade_notes, *country_notes]
    notes.append(trade.export_coverage(flows, countries, home))
    notes += _surplus_notes(request, sources, countries)
    price = derived["PE", home.code]
    total = export_deflator(sources, home.iso3)
    if price and total and total.series.start < price.series.start:
        series["PEH"] = {home.code: _as_index(total, base)}
        notes.append(f"Up to {price.series.start}, other countries see {home.possessive} total export deflator (PEH).")
    if rates := dict(_exchange_rates(sources, derived)):
        series["FX"] = rates
    notes += _cautions(derived, countries, sources)
    has_published_matrix = flows is None and matrix.rows == published.trade_matrix().rows
    return Vintage(
        request.name,
        "modex",
        base,
        series,
        grids={} if has_published_matrix else {"trade": matrix},
        texts=_texts(derived, home),
        notes=tuple(sorted(notes, key=lambda note: read_note(note).is_caution)),
    )
