"""Which countries a vintage has: those that the user lists, the paper's, or those with both trade flows and data."""

from collections.abc import Sequence
from functools import cache

from modex_cli.core.errors import ModexError, listing
from modex_cli.core.periods import Period
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.modex import published
from modex_cli.models.modex.building.gaps import derive_all, lacking_in
from modex_cli.models.modex.building.notes import Derived, describe_gaps
from modex_cli.models.modex.building.proxies import derive
from modex_cli.models.modex.building.source_series import SourceSeries, lacks_year
from modex_cli.models.modex.home import Home
from modex_cli.models.modex.trade import FEWEST_COUNTRIES, Flows, in_order, listed_countries
from modex_cli.models.stored_notes import CAUTION

_CHINA = "CHN"


def _has_data(sources: SourceSeries, code: str, gaps: str) -> bool:
    """Whether a country has every variable in the base year, with this treatment of gaps."""
    try:
        return not lacking_in(derive_all(sources, [code], gaps), sources.base)
    except ModexError:
        return False


def _may_join(sources: SourceSeries, code: str, gaps: str) -> bool:
    """Whether a country beyond the paper's has the data to join without being asked for by name.

    It gets no stand-ins, or a file with the whole world would fill the model with countries that are known by their
    GDP alone. China is the exception, if it has figures of its own for imports.
    """
    gets_stand_ins = code == _CHINA and not lacks_year(derive(sources, "B", code), sources.base)
    return _has_data(sources, code, gaps if gets_stand_ins else "refuse")


def _cautions_on_papers(left_out: Derived, trading: Sequence[str], base: Period) -> list[str]:
    """Which of the paper's countries lack data or trade flows. `left_out` has the variables of the first kind."""
    notes = []
    if left_out:
        wanted = describe_gaps(left_out, base, base)
        notes.append(f"{CAUTION}Some of the paper's countries are left out, for want of {wanted}.")
    if absent := [code for code in published.trade_matrix().rows if code not in trading]:
        notes.append(f"{CAUTION}The paper's {listing(absent)} are left out, for want of trade flows.")
    return notes


def _covered(sources: SourceSeries, trading: Sequence[str], home: Home, gaps: str) -> tuple[list[str], list[str]]:
    """The home country and those of the `trading` countries that have data for the base year, and notes on them."""
    fifteen = published.trade_matrix().rows
    abroad = set(trading) - {home.code}
    derived = derive_all(sources, [code for code in fifteen if code in abroad], gaps)
    papers_without_data = {code for _, code in lacking_in(derived, sources.base)}
    others_without_data = {code for code in abroad - set(fifteen) if not _may_join(sources, code, gaps)}
    countries = in_order([*(abroad - papers_without_data - others_without_data), home.code])

    notes = [f"Countries: the {len(countries)} that have both trade flows and data. Choose others with --countries."]
    if others_without_data:
        notes.append(f"Left out for want of data for {sources.base}: {listing(sorted(others_without_data), 12)}.")
    left_out = {(name, code): found for (name, code), found in derived.items() if code in papers_without_data}
    return countries, notes + _cautions_on_papers(left_out, trading, sources.base)


def chosen_countries(
    request: VintageRequest, sources: SourceSeries, flows: Flows | None, home: Home, gaps: str
) -> tuple[list[str], list[str]]:
    """The vintage's countries, and notes on their choice."""
    fifteen = published.trade_matrix().rows
    trading = flows.grid.rows if flows else fifteen
    if "countries" in request.texts:
        available = cache(lambda: [code for code in trading if code in fifteen or _has_data(sources, code, gaps)])
        return listed_countries(request.texts["countries"], home, request.base.year, available), []
    if flows is None:
        return in_order([*fifteen, home.code]), []
    countries, notes = _covered(sources, trading, home, gaps)
    if len(countries) < FEWEST_COUNTRIES:  # a list of what the paper's countries lack says more than an empty model
        countries = in_order([*countries, *(code for code in fifteen if code in trading)])
    return countries, notes
