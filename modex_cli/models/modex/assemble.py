"""A vintage from a user's files: the updating that appendix D of the paper describes."""

from collections.abc import Iterator, Sequence

from modex_cli.core.data import Grid, Series
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.core.periods import Period
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.levels import gaps_in, known_part, span
from modex_cli.models.modex import published
from modex_cli.models.modex.evidence import AVERAGED, Evidence, Sourced
from modex_cli.models.modex.proxies import NEEDS, derive, export_deflator
from modex_cli.models.modex.recognition import ACCOUNTS, MANUFACTURES, NORWAY, OWN, is_group, recognise, trade_index
from modex_cli.models.modex.trade import chosen_flows, country_named, in_order, listed_countries, trade_among
from modex_cli.models.modex.vintage_notes import Derived, data_notes, describe_gaps
from modex_cli.models.vintage import CAUTION, Vintage

_AT_HOME_ONLY = ("KAP", "XEN")
_YEARS_BEHIND_RESIDUALS = 2  # the base year's growth, and the lagged import price


def _evidence(request: VintageRequest) -> Evidence:
    if not request.panels:
        raise ModexError(f"Give the files with the history, as in: hjelp {request.name} --base {request.base} data.csv")
    group = request.texts.get("group", MANUFACTURES)
    indices = [(panel, index[1]) for panel in request.panels for key in panel.series if (index := trade_index(key))]
    if (indices or "group" in request.texts) and not any(is_group(panel, label, group) for panel, label in indices):
        known = dict.fromkeys(label for _, label in indices)
        advice = f"Choose one with --group: {listing(known)}." if known else "Give a file with such indices."
        raise ModexError(f"There are no price and volume indices for the group of goods {quoted(group)}. {advice}")
    if not any(recognise(panel, key, group) for panel in request.panels for key in panel.series):
        found = dict.fromkeys(key.variable or "a series with no name" for each in request.panels for key in each.series)
        raise ModexError(
            f"Found {listing(found, 8)}, but nothing that MODEX can use. By country and year, it needs either "
            f"{listing(OWN)}, or national accounts named {listing(ACCOUNTS)}, or AMECO's files."
        )
    return Evidence(request.panels, request.base, group)


def _derive_all(evidence: Evidence, countries: Sequence[str]) -> Derived:
    return {
        (name, country): derive(evidence, name, country_named(country))
        for name in OWN
        for country in countries
        if country == published.HOME or name not in _AT_HOME_ONLY
    }


def _lacking(derived: Derived, year: Period) -> list[tuple[str, str]]:
    return [key for key, found in derived.items() if gaps_in(found.series if found else None, year, year)]


def _covered(evidence: Evidence, flows: Grid) -> tuple[list[str], list[str]]:
    """Of the countries that trade, Norway and those with data for the base year. Then notes on that choice."""
    derived = _derive_all(evidence, in_order([*flows.rows, published.HOME]))
    short = {country for _, country in _lacking(derived, evidence.base)} - {published.HOME}
    countries = in_order([*(country for country in flows.rows if country not in short), published.HOME])
    notes = [f"Countries: the {len(countries)} that have both trade flows and data. Choose others with --countries."]
    fifteen = published.trade_matrix().rows
    if others := in_order([country for country in short if country not in fifteen]):
        notes.append(f"Left out for want of data for {evidence.base}: {listing(others, 30)}.")
    if missed := {key: found for key, found in derived.items() if key[1] in short and key[1] in fifteen}:
        gaps = describe_gaps(missed, evidence.base, evidence.base)
        notes.append(f"{CAUTION}Some of the paper's countries are left out, for want of {gaps}.")
    if absent := [country for country in fifteen if country not in flows.rows]:
        notes.append(f"{CAUTION}The paper's {listing(absent)} are left out, for want of trade flows.")
    return countries, notes


def _refusal(derived: Derived, base: Period) -> ModexError:
    lacking = _lacking(derived, base)
    start = max((found.series.start for found in derived.values() if found), default=base)
    end = min((found.series.end for found in derived.values() if found), default=base)
    complete = [year for year in start.through(end) if not _lacking(derived, year)]
    earlier = [year for year in complete if year < base]
    first = earlier[-1] + 1 if earlier else base
    absent = dict.fromkeys(name for name, country in lacking if not derived[name, country])
    advice = [f"{name} can come from {NEEDS[name]}." for name in absent]
    if (found := derived["XEN", published.HOME]) and AVERAGED in found.remarks and ("XEN", published.HOME) in lacking:
        advice.append(
            f"Norway's complete years in {listing(found.files)} are {span(found.series.start, found.series.end)}."
        )
    if complete:
        advice.append(f"The nearest year with everything is {min(complete, key=lambda year: abs(year.since(base)))}.")
    countries = list(dict.fromkeys(country for _, country in lacking))
    if published.HOME not in countries and len(countries) <= 4:
        advice.append(
            f"To do without {listing(countries)}, add --countries {','.join('-' + each for each in countries)}."
        )
    gaps = describe_gaps({key: derived[key] for key in lacking}, first, base)
    advice.append("To go on with the gaps, add --gaps allow.")
    return ModexError(f"The base year needs every variable. Missing: {gaps}. {' '.join(advice)}")


def _cautions(derived: Derived, countries: Sequence[str], base: Period) -> Iterator[str]:
    if gaps := describe_gaps(derived, base + -_YEARS_BEHIND_RESIDUALS, base):
        yield f"{CAUTION}Missing: {gaps}. Residuals and lags that need these start at zero."
    holes = [
        describe_gaps({key: found}, found.series.start, found.series.end) for key, found in derived.items() if found
    ]
    if holes := list(filter(None, holes)):
        yield f"{CAUTION}Gaps inside the history, which estimate passes over: {listing(holes, 8)}."
    if new := [country for country in countries if country not in published.trade_matrix().rows]:
        yield f"{CAUTION}The paper has no coefficients for {listing(new)}. Run estimate, or give some with elast."


def _as_index(found: Sourced, base: Period) -> Series:
    series = known_part(found.series) or found.series
    level = series.over(base, base)[0]
    return Series(series.start, 100 * series.values / level) if level > 0 else series


def assemble(request: VintageRequest) -> Vintage:
    base, evidence, flows = request.base, _evidence(request), chosen_flows(request)
    allow_gaps = choose(request.texts.get("gaps", "refuse"), ("refuse", "allow"), "treatment of gaps") == "allow"
    countries, choice = list(published.trade_matrix().rows), list[str]()
    if "countries" in request.texts:
        countries = listed_countries(request.texts["countries"])
    elif flows:
        countries, choice = _covered(evidence, flows[0])
        if len(countries) < 3:  # a list of what the paper's countries lack says more than an empty model
            countries = in_order(
                [*countries, *(code for code in published.trade_matrix().rows if code in flows[0].rows)]
            )
    trade, weights = trade_among(flows, countries)
    derived = _derive_all(evidence, countries)
    if (lacking := _lacking(derived, base)) and (not allow_gaps or len(lacking) == len(derived)):
        raise _refusal(derived, base)
    series: dict[str, dict[str, Series]] = {}
    for (name, country), found in derived.items():
        if found:
            series.setdefault(name, {})[country] = _as_index(found, base)
    notes = [*data_notes(derived, [panel.source for panel in request.panels]), *weights, *choice]
    if others := evidence.other_areas():
        notes.append(f"Passed over, being no countries: {listing(map(quoted, others), 6)}.")
    price, total = derived["PE", published.HOME], export_deflator(evidence, NORWAY)
    if price and total and total.series.start < price.series.start:
        series["PEH"] = {published.HOME: _as_index(total, base)}
        notes.append(f"Up to {price.series.start}, other countries see Norway's total export deflator (PEH).")
    notes += _cautions(derived, countries, base)
    grids = {} if trade.rows == published.trade_matrix().rows and not flows else {"trade": trade}
    return Vintage(
        request.name,
        "modex",
        base,
        series,
        grids,
        notes=tuple(sorted(notes, key=lambda note: note.startswith(CAUTION))),
    )
