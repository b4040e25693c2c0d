"""A vintage's countries and trade matrix."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from modex_cli.core.countries import EURO_AREA, find_country
from modex_cli.core.countries import countries as all_countries
from modex_cli.core.country_groups import EURO, standard_groups
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.periods import Period, parse_period, spans
from modex_cli.core.totals import is_rest
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.modex import published
from modex_cli.models.modex.home import Home
from modex_cli.models.modex.weights import derive_weights
from modex_cli.models.stored_notes import CAUTION
from modex_cli.models.unit_lists import ABROAD, EVERYONE, combined

FEWEST_COUNTRIES = 3  # with two, neither has a competitor


class Flows(NamedTuple):
    """One year's trade flows from a user's file."""

    grid: Grid  # among countries, under MODEX's codes
    source: str
    elsewhere: dict[str, float]  # each country's exports to the rest of the world, if the file has that


def code_of(iso3: str) -> str:
    """The paper's code for its fifteen, and ISO3 for the rest."""
    country = all_countries()[iso3.partition("_")[0]]
    return country.modex or country.iso3


def country_named(word: str, option: str = "--countries") -> str:
    """A country's ISO3 code, from any code or name. The error for an unknown one names the `option`."""
    if (country := find_country(word)) is None:
        raise ModexError(f"Unknown country {quoted(word)} in {option}.")
    return country.present_iso3


def in_order(codes: Sequence[str]) -> list[str]:
    """These countries once each: the paper's in its order, and then the others by code."""
    fifteen = published.trade_matrix().rows
    return [code for code in fifteen if code in codes] + sorted(set(codes) - set(fifteen))


def _members(word: str, home: Home, year: int, available: Callable[[], Sequence[str]]) -> Sequence[str]:
    """The countries that one word of --countries stands for."""
    name = word.upper()
    groups = standard_groups(year)
    if name == "PUBLISHED":
        return published.trade_matrix().rows
    if name in groups:
        return [code for code in available() if country_named(code) in groups[name]]
    if name == ABROAD:
        return [code for code in available() if code != home.code]
    if name in EVERYONE:
        return available()
    return [code_of(country_named(word))]


def listed_countries(text: str, home: Home, year: int, available: Callable[[], Sequence[str]]) -> list[str]:
    """The countries that --countries lists, with commas between. If each has a + or a -, they change the paper's.

    A group stands for those of its members that are `available`.
    """
    words = [word.strip() for word in text.split(",") if word.strip()]
    start = ["published", home.code] if all(word[0] in "+-" for word in words) else []
    # What is taken out stays out, wherever it stands.
    ordered = sorted((word.lstrip("+") for word in words), key=lambda word: word.startswith("-"))
    members = partial(_members, home=home, year=year, available=available)
    chosen = combined([*start, *ordered], published.trade_matrix().rows, members)
    if home.code not in chosen:
        raise ModexError(
            f"--countries must include {home.in_text}, the home country; name another with --home. "
            "To add to the paper's fifteen, write it as +POL,+KOR."
        )
    return in_order(chosen)


def _year_of_flows(dated: Sequence[Period], word: str | None, base: Period, source: str) -> Period | None:
    """The year that --trade-year names, else the latest up to the base, else the first. None if the file names none.

    `dated` are the file's periods, in order.
    """
    if any(period.per_year != 1 for period in dated):
        raise ModexError(f"{source} has flows by quarter. MODEX's weights need those of a whole year.")
    if word:
        year = parse_period(word)
        if year not in dated:
            instead = f"it has {spans(dated)}" if dated else "it names no year"
            raise ModexError(f"{source} has no flows for {year}: {instead}.")
        return year
    if not dated:
        return None
    return max((year for year in dated if year <= base), default=dated[0])


def _country_positions(grid: Grid, base: Period) -> dict[str, int]:
    """By MODEX's code, the row and column of each country that has any flow in a square grid."""
    active = {grid.rows[at] for at in np.argwhere(~np.isnan(grid.values)).ravel()}
    if active & set(standard_groups(max(base.year, 1999))[EURO]):  # the area is a subtotal of these
        active.discard(EURO_AREA)
    areas = [area for area in grid.rows if area in active and area in all_countries()]
    # Germany comes last, so that it wins over West Germany in a year that has both.
    areas.sort(key=lambda area: area == "DEU")
    return {code_of(area): grid.rows.index(area) for area in areas}


def chosen_flows(request: VintageRequest) -> Flows | None:
    """The flows among countries in one year of the file of --trade. None if there is no such file."""
    by_period = request.flows.get("trade")
    word = request.texts.get("trade-year")
    if by_period is None:
        if word:
            raise ModexError("--trade-year picks a year from the file of --trade, so give that too.")
        return None
    source = request.sources["trade"]
    year = _year_of_flows(sorted(period for period in by_period if period), word, request.base, source)
    grid = by_period[year]
    positions = _country_positions(grid, request.base)
    rows = list(positions.values())
    among_countries = Grid(tuple(positions), tuple(positions), grid.values[np.ix_(rows, rows)])
    elsewhere = {}
    if rest := [at for at, area in enumerate(grid.columns) if is_rest(area)]:
        elsewhere = {code: float(np.nansum(grid.values[row, rest])) for code, row in positions.items()}
    return Flows(among_countries, f"{source}, {year}" if year else source, elsewhere)


def export_coverage(flows: Flows | None, countries: Sequence[str], home: Home) -> str:
    """A sentence on the share of the home country's exports that goes to these countries."""
    if flows is None:
        return f"The published weights do not say what share of {home.possessive} exports these countries cover."
    row = dict(zip(flows.grid.columns, flows.grid.values[flows.grid.rows.index(home.code)].tolist(), strict=True))
    markets = {code: value for code, value in row.items() if value > 0 and code not in (home.code, EURO_AREA)}
    rest = flows.elsewhere.get(home.code, 0)
    if not rest and set(markets) <= set(countries):
        return f"The flows have no other markets, so what share of {home.possessive} exports these cover is unknown."
    share = 100 * sum(markets.get(code, 0) for code in countries) / (sum(markets.values()) + rest)
    within = "" if rest else f" to the {len(markets)} markets in the flows"
    return f"The {len(countries) - 1} other countries cover {share:.0f} % of {home.possessive} exports{within}."


def _origin_note(source: str, countries: Sequence[str]) -> str:
    """Where the weights come from. `source` is empty for the published ones."""
    if source:
        return f"Trade weights: {source}."
    part = "" if len(countries) == len(published.trade_matrix().rows) else f", among {listing(countries)} alone"
    return f"The published trade weights of the 1970s are kept{part}. Newer ones come with --trade."


def trade_among(flows: Flows | None, countries: Sequence[str]) -> tuple[Grid, list[str]]:
    """The trade matrix for these countries, from the `flows` or else the published one, and notes on it."""
    grid, source, _ = flows or Flows(published.trade_matrix(), "", {})
    if absent := [code for code in countries if code not in grid.rows]:
        raise ModexError(
            f"{source} has no flows for {listing(absent)}."
            if source
            else f"The published weights do not cover {listing(absent)}. Give trade flows with --trade."
        )
    if len(countries) < FEWEST_COUNTRIES:
        raise ModexError(f"MODEX needs at least {FEWEST_COUNTRIES} countries, but has only {listing(countries)}.")
    rows = [grid.rows.index(code) for code in countries]
    values = grid.values[np.ix_(rows, rows)]
    np.fill_diagonal(values, 0)
    notes = [_origin_note(source, countries)]
    if pairs := [f"{countries[seller]} to {countries[buyer]}" for seller, buyer in np.argwhere(np.isnan(values))]:
        notes.append(f"{CAUTION}Flows that {source} lacks count as zero: {listing(pairs, 8)}.")
    matrix = Grid(tuple(countries), tuple(countries), np.nan_to_num(values))
    try:
        derive_weights(matrix)
    except ModexError as error:
        raise ModexError(f"{source or 'With these countries'}: {error}") from None
    return matrix, notes
