"""Market shares as tables: their levels, the analysis of their changes, and their estimated elasticities."""

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, counted, listing
from modex_cli.core.output import NAME, Cell, Chart, Column, Line, Table, cell
from modex_cli.core.words import Words
from modex_cli.studies.nordhand.arithmetic.cube import REST, UNDATED
from modex_cli.studies.nordhand.arithmetic.decomposition import decompose
from modex_cli.studies.nordhand.arithmetic.system import rest_of_world
from modex_cli.studies.nordhand.model.kinds import missing
from modex_cli.studies.nordhand.model.panel import Estimates
from modex_cli.studies.nordhand.model.trade_data import TradeData
from modex_cli.studies.nordhand.tables.effects import country_columns

_PARTS = {"share": "shares", "composition": "goods mix"}


def share_table(
    trade: TradeData, shares: Array, market: str, title: str, language: str, less: Array | None = None
) -> Table:
    """The suppliers of one market in per cent, with the rest of the world as the residual.

    With `less`, which are other shares, the table holds the difference from those.
    """
    at = trade.countries.index(market)

    def suppliers(shares: Array) -> Array:
        return 100 * np.vstack([np.delete(shares[:, at], at, axis=0), rest_of_world(shares)[at]])

    figures = suppliers(shares) - (0 if less is None else suppliers(less))
    rows: list[list[Cell]] = [
        [good, trade.good_name(good, language), *map(cell, row)]
        for good, row in zip(trade.goods, figures.T, strict=True)
    ]
    partners = country_columns([code for code in trade.countries if code != market], language)
    rest = Column(REST, Words("Rest of the world", "Resten av verden").within(language), 2)
    return Table(title, [Column("good"), NAME, *partners, rest], rows, stubs=2)


def share_chart(table: Table) -> Chart:
    """A bar chart of the partners' columns in a share table."""
    lines = [
        Line(column.label, [float(row[at] or 0) for row in table.rows])
        for at, column in list(enumerate(table.columns))[table.stubs : -1]
    ]
    return Chart(table.title, [str(row[1] or row[0]) for row in table.rows], lines, "per cent of imports", kind="bar")


def _check_years(trade: TradeData, first: str, last: str) -> None:
    if not trade.from_flows and len(trade.inputs.figures("imports").axes[0]) < 2:
        raise missing("imports", "The decomposition needs imports by good for two years, with a column year.")
    if len(trade.cube.axes[0]) < 2:
        kind = "flows" if trade.from_flows else "shares"
        raise missing(kind, f"The decomposition needs {kind} for two years, with a column year.")
    for year in (first, last):
        if trade.share_year(trade.check_year(year)) != year:
            raise ModexError(f"The paper prints shares for {listing(trade.cube.axes[0])}, and not for {year}.")
    if first == last:
        raise ModexError("Give two different years.")


def _decomposition_notes(trade: TradeData) -> list[str]:
    source = "the printed shares and your imports" if trade.printed and not trade.two_goods else trade.describe(UNDATED)
    notes = ["The points add up to the change in the share, and the indices multiply to its ratio.", f"From {source}."]
    if trade.two_goods:
        notes.append(
            "A change of mix within other goods counts here as a change of shares. The paper's table 2.5 uses "
            "36 goods, whose imports it does not print: nordhand template imports"
        )
    return notes


def decomposition_table(trade: TradeData, first: str, last: str) -> tuple[Table, Chart]:
    """The change in each exporter's share of each market between two years, split into shares and the mix of goods."""
    _check_years(trade, first, last)
    found = decompose(trade.shares(first), trade.imports(first), trade.shares(last), trade.imports(last))
    indices = [found.share_index, found.composition_index]
    effects = [100 * found.contribution(index) for index in indices]
    abroad = ~np.eye(len(trade.countries), dtype=bool)
    figures = [100 * found.first, 100 * found.last, *effects, *indices]
    rows: list[list[Cell]] = []
    for exporter, importer in np.argwhere(abroad):
        cells = [cell(values[exporter, importer]) for values in figures]
        rows.append([trade.countries[exporter], trade.countries[importer], *cells])
    columns = [
        Column("exporter"),
        Column("importer"),
        Column("first", first, 2, "Share, %"),
        Column("last", last, 2, "Share, %"),
        *(Column(f"{key}_effect", heading, 2, "Change in points") for key, heading in _PARTS.items()),
        *(Column(f"{key}_index", heading, 3, "Fisher index") for key, heading in _PARTS.items()),
    ]
    title = f"Constant-market-share analysis, {first} to {last}"
    lines = [
        Line(label, list(map(cell, effect[abroad]))) for label, effect in zip(_PARTS.values(), effects, strict=True)
    ]
    chart = Chart(title, [f"{row[0]} in {row[1]}" for row in rows], lines, "percentage points", kind="bar")
    return Table(title, columns, rows, _decomposition_notes(trade), 2), chart


def estimate_table(estimates: Estimates) -> tuple[Table, Chart]:
    """The estimated elasticities, with a row and a bar for each exporter and good."""
    found = estimates.found
    rows: list[list[Cell]] = [
        [exporter, good, estimate.elasticity, estimate.standard_error, estimate.observations]
        for (exporter, good), estimate in found.items()
    ]
    columns = [Column("elasticity", decimals=3), Column("standard_error", "standard error", 3), Column("observations")]
    title = "Share elasticities: OLS, pooled over each exporter's markets"
    terms = "a constant and a trend" if estimates.with_trends else "a constant"
    treatment = "deflated by the relative price" if estimates.deflated else "taken to be in constant prices"
    note = (
        f"The sum over the present year and {counted(estimates.lags, 'lag')} of the relative price, "
        f"with {terms} for each market. The shares are {treatment}."
    )
    line = Line("elasticity", [estimate.elasticity for estimate in found.values()])
    chart = Chart(title, [" ".join(key) for key in found], [line], "elasticity", kind="bar")
    return Table(title, [Column("exporter"), Column("good"), *columns], rows, [note], 2), chart
