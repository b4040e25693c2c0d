"""A vintage's countries and trade matrix."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.countries import countries as all_countries
from modex_cli.core.countries import find_country
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.periods import Period, parse_period
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.levels import spans
from modex_cli.models.modex import published
from modex_cli.models.modex.weights import derive_weights
from modex_cli.models.vintage import CAUTION

_FEWEST_COUNTRIES = 3  # with two, neither has a competitor


def code_of(iso3: str) -> str:
    """The paper's code for its fifteen, and ISO3 for the rest."""
    country = all_countries()[iso3.partition("_")[0]]
    return country.modex or country.iso3


def country_named(word: str) -> str:
    """ISO3, from any code or name."""
    if (country := find_country(word)) is None:
        raise ModexError(f"Unknown country {quoted(word)} in --countries.")
    return country.iso3.partition("_")[0]


def in_order(codes: Sequence[str]) -> list[str]:
    """The paper's order, then the others by code."""
    fifteen = published.trade_matrix().rows
    return [code for code in fifteen if code in codes] + sorted(set(codes) - set(fifteen))


def listed_countries(text: str) -> list[str]:
    """Names with commas between. If each has a + or a -, they are changes to the paper's fifteen."""
    words = [word.strip() for word in text.split(",") if word.strip()]
    whole = [word for word in words if word.lower() in ("published", "+published")]
    chosen = list(published.trade_matrix().rows) if whole or all(word[0] in "+-" for word in words) else []
    chosen += [code_of(country_named(word.lstrip("+"))) for word in words if word not in whole and word[0] != "-"]
    dropped = [code_of(country_named(word[1:])) for word in words if word[0] == "-"]
    if published.HOME in dropped or published.HOME not in chosen:
        raise ModexError("--countries must include Norway. To add to the paper's fifteen, write it as +POL,+KOR.")
    return in_order([code for code in chosen if code not in dropped])


def chosen_flows(request: VintageRequest) -> tuple[Grid, str] | None:
    """The user's flows among countries, under MODEX's codes, and what to call them."""
    by_period, word = request.flows.get("trade"), request.texts.get("trade-year")
    if by_period is None:
        if word:
            raise ModexError("--trade-year picks a year from the file of --trade, so give that too.")
        return None
    source, dated = request.sources["trade"], sorted(period for period in by_period if period)
    if any(period.per_year != 1 for period in dated):
        raise ModexError(f"{source} has flows by quarter. MODEX's weights need those of a whole year.")
    year: Period | None = max((each for each in dated if each <= request.base), default=dated[0] if dated else None)
    if word and (year := parse_period(word)) not in dated:
        raise ModexError(
            f"{source} has no flows for {year}: {f'it has {spans(dated)}' if dated else 'it names no year'}."
        )
    grid = by_period[year]
    active = {grid.rows[at] for at in np.argwhere(~np.isnan(grid.values)).ravel()}
    # Germany comes last, so that it wins over West Germany in a year that has both.
    areas = sorted((area for area in grid.rows if area in all_countries()), key=lambda area: area == "DEU")
    places = {code_of(area): grid.rows.index(area) for area in areas if area in active}
    rows = list(places.values())
    return Grid(tuple(places), tuple(places), grid.values[np.ix_(rows, rows)]), source + (f", {year}" if year else "")


def trade_among(flows: tuple[Grid, str] | None, countries: Sequence[str]) -> tuple[Grid, list[str]]:
    """The matrix for these countries, and notes on it."""
    grid, source = flows or (published.trade_matrix(), "")
    if absent := [code for code in countries if code not in grid.rows]:
        raise ModexError(
            f"{source} has no flows for {listing(absent)}."
            if source
            else f"The published weights do not cover {listing(absent)}. Give trade flows with --trade."
        )
    if len(countries) < _FEWEST_COUNTRIES:
        raise ModexError(f"MODEX needs at least {_FEWEST_COUNTRIES} countries, but has only {listing(countries)}.")
    rows = [grid.rows.index(code) for code in countries]
    values = grid.values[np.ix_(rows, rows)]
    np.fill_diagonal(values, 0)
    if source:
        notes = [f"Trade weights: {source}."]
    else:
        part = "" if len(rows) == len(grid.rows) else f", among {listing(countries)} alone"
        notes = [f"The published trade weights of the 1970s are kept{part}. Newer ones come with --trade."]
    if pairs := [f"{countries[seller]} to {countries[buyer]}" for seller, buyer in np.argwhere(np.isnan(values))]:
        notes.append(f"{CAUTION}Flows that {source} lacks count as zero: {listing(pairs, 8)}.")
    matrix = Grid(tuple(countries), tuple(countries), np.nan_to_num(values))
    try:
        derive_weights(matrix)
    except ModexError as error:
        raise ModexError(f"{source or 'With these countries'}: {error}") from None
    return matrix, notes
