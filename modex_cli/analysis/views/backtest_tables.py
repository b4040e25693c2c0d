"""A backtest's errors, by result and by years ahead."""

from collections.abc import Iterator, Sequence

import numpy as np

from modex_cli.analysis.fitting.backtesting import BAND, Backtest, Errors
from modex_cli.analysis.fitting.tracking import TREND_YEARS
from modex_cli.analysis.views.tracking_tables import SCORE_COLUMNS, as_shown, error_terms, scored_series, scores
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.periods import spans
from modex_cli.models.declaration import Model

_ALL = "all"
_INSIDE = Column("inside_band", "in band", 0)


def _horizon_rows(model: Model, errors: Errors, columns: Sequence[int], years: int) -> Iterator[list[Cell]]:
    missed, naive, band = (each[:, :, columns] for each in errors)
    slack, per_year = band - np.abs(missed.cumsum(axis=1)), missed.shape[1] // years
    horizons = {str(year + 1): slice(year * per_year, (year + 1) * per_year) for year in range(years)}
    for horizon, periods in (horizons | {_ALL: slice(None)}).items():
        if found := scores(model, missed[:, periods], naive[:, periods]):
            known = slack[:, periods][~np.isnan(slack[:, periods])]
            yield [horizon, *found, 100 * float(np.mean(known >= 0)) if len(known) else None]


def backtest_table(
    model: Model, backtest: Backtest, only: str | None, units: Sequence[str], notes: Sequence[str]
) -> Table:
    rows: list[list[Cell]] = [
        [name, group, *row]
        for name, group, columns in scored_series(model, only, units)
        for row in _horizon_rows(model, backtest.errors[name], columns, backtest.design.years)
    ]
    columns = [Column("variable"), Column(model.unit_kind), Column("horizon", "year"), *SCORE_COLUMNS, _INSIDE]
    term, measure = error_terms(model)
    method = (
        f"Refitted on the data up to each origin, and simulated with the actual assumptions. Errors are of {term}, "
        f"in {measure}; the naive trend is mean {term} over the {TREND_YEARS} years before. In band is how often, in "
        f"per cent, the {model.scale().noun} stayed within the {BAND} % band of "
        "fan --estimated errors."
    )
    sample = f" on {backtest.design.sample} years" if backtest.design.sample else ""
    title = f"Backtest, {backtest.design.method}{sample}: origins {spans(backtest.origins)}"
    return Table(title, as_shown(model, columns), rows, [method, *notes], stubs=3, sheet="backtest")


def one_row_each(table: Table, years: int) -> Table:
    """Each series on a line, with its RMSE in each year ahead beside the scores of all years."""
    series: dict[tuple[Cell, Cell], dict[Cell, dict[str, Cell]]] = {}
    for row, record in zip(table.rows, table.records(), strict=True):
        series.setdefault((row[0], row[1]), {})[record["horizon"]] = record
    ahead = [Column(str(year + 1), decimals=1, group="RMSE, years ahead") for year in range(years)]
    headings = {"rmse": "RMSE", "naive_rmse": "naive", "theil_u": "U"}
    overall = [Column(key, heading, 2, "All years") for key, heading in headings.items()]
    overall.append(_INSIDE._replace(group="All years"))
    rows = [
        [*name, *(found.get(each.key, {}).get("rmse") for each in ahead), *(found[_ALL][each.key] for each in overall)]
        for name, found in series.items()
    ]
    return table._replace(columns=[*table.columns[:2], *ahead, *overall], rows=rows, stubs=2)
