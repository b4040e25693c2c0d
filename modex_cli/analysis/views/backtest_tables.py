"""A backtest's errors, by result and by years ahead."""

from collections.abc import Iterator, Sequence

import numpy as np

from modex_cli.analysis.fitting.backtesting import BAND, Backtest, Errors
from modex_cli.analysis.fitting.tracking import TREND_YEARS
from modex_cli.analysis.views.tracking_tables import score_columns, scored_series, scores
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.periods import spans
from modex_cli.models.declaration import Model

_ALL = "all"
_INSIDE = Column("inside_band", "in band", 0)


def _horizon_rows(model: Model, errors: Errors, columns: Sequence[int], years: int) -> Iterator[list[Cell]]:
    """The scores of some units for each year ahead, and then for all years."""
    missed, naive, band = (values[:, :, columns] for values in errors)
    slack = band - np.abs(missed.cumsum(axis=1))  # negative where the level has left the band
    per_year = missed.shape[1] // years
    horizons = {str(year + 1): slice(year * per_year, (year + 1) * per_year) for year in range(years)}
    horizons[_ALL] = slice(None)
    for horizon, periods in horizons.items():
        if found := scores(model, missed[:, periods], naive[:, periods]):
            known = slack[:, periods][~np.isnan(slack[:, periods])]
            inside = 100 * float(np.mean(known >= 0)) if len(known) else None
            yield [horizon, *found, inside]


def backtest_table(
    model: Model, backtest: Backtest, only: str | None, units: Sequence[str], notes: Sequence[str]
) -> Table:
    """The scores by year ahead: of every result in brief, or of `only` one, for any `units` that are chosen."""
    rows: list[list[Cell]] = [
        [name, group, *row]
        for name, group, columns in scored_series(model, only, units)
        for row in _horizon_rows(model, backtest.errors[name], columns, backtest.design.years)
    ]
    scale = model.scale()
    columns = [Column("variable"), Column(model.unit_kind), Column("horizon", "year"), *score_columns(scale), _INSIDE]
    method = (
        "Refitted on the data up to each origin, and simulated with the actual assumptions. "
        f"Errors are of {scale.change_noun}, in {scale.error_unit}; the naive trend is mean {scale.change_noun} over "
        f"the {TREND_YEARS} years before. In band is how often, in per cent, the {scale.noun} stayed within the "
        f"{BAND} % band of fan --estimated errors."
    )
    sample = f" on {backtest.design.sample} years" if backtest.design.sample else ""
    title = f"Backtest, {backtest.design.method}{sample}: origins {spans(backtest.origins)}"
    return Table(title, columns, rows, [method, *notes], stubs=3, sheet="backtest")


def one_row_each(table: Table, years: int) -> Table:
    """A `backtest_table` with each series on one line: its RMSE in each year ahead, and the scores of all years."""
    series: dict[tuple[Cell, Cell], dict[Cell, dict[str, Cell]]] = {}
    for row, record in zip(table.rows, table.records(), strict=True):
        series.setdefault((row[0], row[1]), {})[record["horizon"]] = record
    ahead = [Column(str(year + 1), decimals=1, group="RMSE, years ahead") for year in range(years)]
    headings = {"rmse": "RMSE", "naive_rmse": "naive", "theil_u": "U"}
    overall = [Column(key, heading, 2, "All years") for key, heading in headings.items()]
    overall.append(_INSIDE._replace(group="All years"))
    rows = []
    for stubs, by_horizon in series.items():
        by_year = [by_horizon.get(column.key, {}).get("rmse") for column in ahead]
        all_years = [by_horizon[_ALL][column.key] for column in overall]
        rows.append([*stubs, *by_year, *all_years])
    return table._replace(columns=[*table.columns[:2], *ahead, *overall], rows=rows, stubs=2)
