"""What a user must know about a vintage: proxies, sources, gaps and doubtful figures."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from modex_cli.core.countries import find_country
from modex_cli.core.data import Panel, Series
from modex_cli.core.errors import listing
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period, span, spans
from modex_cli.core.words import without_remark
from modex_cli.models.history_checks import LARGEST_PLAUSIBLE_CHANGE, jump_notes
from modex_cli.models.levels import gaps_in
from modex_cli.models.modex.building.breaks import Break, breaks_in
from modex_cli.models.modex.building.home_prices import DEMAND_PRICE
from modex_cli.models.modex.building.proxies import (
    AS_GIVEN,
    FILLED_THROUGHOUT,
    GDP_PRICE,
    TOTAL_EXPORTS,
    TOTAL_PRICE,
    stand_in_for,
)
from modex_cli.models.modex.building.source_series import Sourced, SourceSeries
from modex_cli.models.modex.home import NORWAY, Home
from modex_cli.models.modex.trade import country_named
from modex_cli.models.stored_notes import CAUTION, STAND_IN

Derived = Mapping[tuple[str, str], Sourced | None]  # by variable and country

_MEANINGS = {
    "V": "unit costs",
    "R": "GDP",
    "PA": "import-competing prices",
    "PE": "export prices",
    "B": "imports",
    "KAP": "capacity",
    "XEN": "exports",
}


def _collect(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a heading and an entry to the distinct entries under each heading."""
    return grouped((entry, heading) for heading, entry in dict.fromkeys(pairs))


def _named(codes: Sequence[str]) -> str:
    if len(codes) > 3:
        return listing(codes, 20)
    return listing(f"{code} ({country.name.en})" if (country := find_country(code)) else code for code in codes)


def describe_gaps(derived: Derived, first: Period, last: Period) -> str:
    """The gaps from `first` to `last` in words, such as `V for CA (Canada) in 2022-2023`. Empty if there are none."""
    countries: dict[tuple[str, str], list[str]] = {}
    for (name, country), found in derived.items():
        if when := spans(gaps_in(found.series if found else None, first, last)):
            countries.setdefault((name, when), []).append(country)
    names = _collect((f"for {_named(among)} in {when}", name) for (name, when), among in countries.items())
    return "; ".join(f"{listing(among)} {where}" for where, among in names.items())


def _break_note(name: str, country: str, gap: Break, stand_in: Sourced) -> str:
    own, expected = 100 * np.expm1([gap.own_change, gap.stand_in_change])
    note = (
        f"{CAUTION}{name} for {_named([country])} has a break: across its gap in {span(gap.first, gap.last)} it "
        f"changes by {own:+.0f} %, and {without_remark(stand_in.methods[0])} by {expected:+.0f} %. "
        "The gap is left open, and estimate passes over it."
    )
    if name != "KAP":
        return note
    # A stock is built up from investment, so a wrong start distorts its growth for decades.
    doubt = "too fast" if own < expected else "too slow"
    return (
        f"{note} The growth after {gap.last + 1} does enter the estimates of export supply, and may be {doubt}. "
        "To use another series, give it to hjelp as KAP."
    )


def gap_notes(derived: Derived, sources: SourceSeries) -> list[str]:
    """Cautions on the gaps inside the series: one for each break, and one for all the others."""
    notes = []
    holes = []
    for (name, country), found in derived.items():
        if found is None:
            continue
        years = gaps_in(found.series, found.series.start, found.series.end)
        if not years:
            continue
        if name in FILLED_THROUGHOUT and (stand_in := stand_in_for(sources, name, country_named(country))):
            for gap in breaks_in(found.series, stand_in.series):
                notes.append(_break_note(name, country, gap, stand_in))
                years = [year for year in years if not gap.first <= year <= gap.last]
        if years:
            holes.append(f"{name} for {_named([country])} in {spans(years)}")
    if holes:
        notes.append(f"{CAUTION}Gaps inside the history, which estimate passes over: {listing(holes, 8)}.")
    return notes


def _proxies(found: Mapping[tuple[str, str], Sourced], home: Home) -> Iterator[str]:
    """How each variable was derived, and what stands in for its missing figures."""
    given = []
    for name, meaning in _MEANINGS.items():
        methods = _collect(
            (", chained to ".join(sourced.methods), country) for (own, country), sourced in found.items() if own == name
        )
        if list(methods) == [AS_GIVEN]:
            given.append(name)
        elif methods:
            usual, *rare = sorted(methods, key=lambda method: -len(methods[method]))
            exceptions = "".join(f"; for {listing(methods[method])}, {method}" for method in rare)
            yield f"{name} ({meaning}): {usual}{exceptions}."
    if given:
        yield f"As given: {listing(given)}."
    verb = "are taken to be" if {"V", "PA", "PE"} & set(given) else "are"
    yield f"Prices and costs {verb} in {home.currency}."
    stand_ins = grouped(
        (country, (name, sourced.stand_in)) for (name, country), sourced in found.items() if sourced.stand_in
    )
    for (name, stand_in), countries in stand_ins.items():
        yield f"{STAND_IN}{name} for {_named(countries)} {stand_in}."


def _is_chapter(panel: Panel, used: Iterable[Panel]) -> bool:
    """Whether a file is from the same publisher as one of the `used` files, but has other series than they have."""
    beside = {key.variable for other in used if other.publisher == panel.publisher for key in other.series}
    return bool(panel.publisher and beside) and beside.isdisjoint(key.variable for key in panel.series)


def _describe_source(file: str, keys: Sequence[tuple[str, str]]) -> str:
    """A file with the variables that come from it, and their countries if these are few."""
    names = listing(dict.fromkeys(name for name, _ in keys), 20)
    countries = dict.fromkeys(country for _, country in keys)
    return f"{file} ({names} for {listing(countries)})" if len(countries) <= 3 else f"{file} ({names})"


def _files(found: Mapping[tuple[str, str], Sourced], panels: Sequence[Panel]) -> Iterator[str]:
    """What was taken from each file, and a caution on the files that gave nothing."""
    uses = {}
    for panel in panels:
        uses[panel.source] = [key for key, sourced in found.items() if panel.source in sourced.files]
    described = [_describe_source(file, keys) for file, keys in uses.items() if keys]
    yield f"Sources: {'; '.join(described)}."
    used = [panel for panel in panels if uses[panel.source]]
    if unused := [panel.source for panel in panels if not uses[panel.source] and not _is_chapter(panel, used)]:
        yield f"{CAUTION}Nothing was taken from {listing(unused)}: MODEX does not know its series, or has them already."


def _is_boom(prices: Series) -> bool:
    """Whether prices stay within what is plausible for an oil exporter. Norway's nearly doubled in 2021 and 2022."""
    changes = np.diff(np.log(prices.values[prices.values > 0]))
    return bool(np.all((changes >= -LARGEST_PLAUSIBLE_CHANGE) & (changes < np.log(2))))


def _doubts(found: Mapping[tuple[str, str], Sourced], home: Home) -> Iterator[str]:
    """Where the home country's data are not what MODEX was made for."""
    totals = [
        name
        for (name, country), sourced in found.items()
        if country == home.code and {TOTAL_EXPORTS, TOTAL_PRICE} & set(sourced.methods)
    ]
    if home.code != NORWAY:
        if totals:
            yield f"{listing(totals)} at home take in all goods and services, though MODEX was made for manufactures."
        yield f"The paper's export demand and supply are another country's, until estimate fits them to {home.in_text}."
    elif totals:
        yield (
            f"{CAUTION}Norway's totals ({listing(totals)}) include oil and gas, but MODEX is a model of manufactures. "
            "Add Statistics Norway's price and volume indices of external trade (table 08241) as a file."
        )
    elif (price := found.get(("PA", NORWAY))) and {GDP_PRICE, DEMAND_PRICE} & set(price.methods):
        yield "Norway's GDP still includes oil and gas."


def _jumps(found: Mapping[tuple[str, str], Sourced]) -> list[str]:
    """Cautions on implausible changes from year to year. Export prices are allowed a boom."""
    suspects = {}
    for (name, country), sourced in found.items():
        if name != "PE" or not _is_boom(sourced.series):
            suspects[f"{name} {country}"] = sourced.series
    return jump_notes(suspects)


def data_notes(derived: Derived, panels: Sequence[Panel], home: Home) -> list[str]:
    """How the variables were derived, from which files, and what is doubtful about them."""
    found = {key: sourced for key, sourced in derived.items() if sourced}
    remarks = sorted({remark for sourced in found.values() for remark in sourced.remarks})
    return [*_proxies(found, home), *remarks, *_files(found, panels), *_doubts(found, home), *_jumps(found)]
