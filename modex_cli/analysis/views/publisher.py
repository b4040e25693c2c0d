"""The forecasts of those who published a vintage's data, set beside the model's. The model never follows them."""

from collections.abc import Sequence

import numpy as np

from modex_cli.archive.result import Result
from modex_cli.core.data import Series
from modex_cli.core.mappings import Key
from modex_cli.core.output import LAST_PEN, Cell, Chart, Column, Line, Table, cell
from modex_cli.core.periods import parse_period
from modex_cli.files.editions import AMECO, OUTLOOK
from modex_cli.models.declaration import Model
from modex_cli.models.levels import chained, growth_of_levels
from modex_cli.models.lookup import series_name, series_title

_LARGEST_USUAL_GAP = 2  # points of growth
_FORECASTERS = {AMECO: "the European Commission", OUTLOOK: "the OECD"}


def forecaster(model: Model) -> str:
    """Who made the forecasts, where the vintage's downloads leave no doubt."""
    origins = model.vintage.origins if model.vintage else ()
    names = [_FORECASTERS[origin.title] for origin in origins if origin.title in _FORECASTERS]
    return names[0] if len(names) == 1 else "the publisher"


def published_growth(model: Model, series: Key) -> Series | None:
    """The publisher's forecast of a series' growth in per cent, for the periods after the base. None if it has none."""
    levels = model.published_forecast(*series)
    if levels is None or levels.end <= max(model.base, levels.start):
        return None
    start = max(model.base, levels.start)
    return Series(start + 1, growth_of_levels(levels.over(start, levels.end)))


def published_index(model: Model, series: Key) -> Series | None:
    """The publisher's forecast as an index with the base period at 100, from the last period of history on."""
    growth = published_growth(model, series)
    history = model.observed(*series)
    levels = model.published_forecast(*series)
    if growth is None or history is None or levels is None:
        return None
    whole = chained(history, levels)
    return Series(growth.start - 1, 100 * whole.over(growth.start - 1, growth.end) / whole.at(model.base))


def with_publisher(chart: Chart, model: Model, series: Key, *, growth: bool = False) -> Chart:
    """A chart of one series over time, with the publisher's forecast as a last line if there is one."""
    path = published_growth(model, series) if growth else published_index(model, series)
    if path is None:
        return chart
    values = [cell(path.at(parse_period(period))) for period in chart.categories]
    if all(value is None for value in values):
        return chart
    return chart._replace(lines=[*chart.lines, Line(f"forecast of {forecaster(model)}", values, pen=LAST_PEN)])


def beside_publisher(model: Model, result: Result, series: Key) -> list[tuple[str, float, float]]:
    """The period, our growth and the publisher's, wherever both have a figure."""
    theirs = published_growth(model, series)
    if theirs is None or series not in result.growth:
        return []
    ours = result.growth_of(*series).tolist()
    pairs = zip(result.periods, ours, theirs.over(result.periods[0], result.periods[-1]).tolist(), strict=True)
    return [(str(period), own, published) for period, own, published in pairs if not np.isnan(published)]


def publisher_table(model: Model, result: Result, wanted: Sequence[Key]) -> Table | None:
    """Our growth beside the publisher's. None if the publisher forecasts none of the series."""
    rows: list[list[Cell]] = []
    names = []
    for series in wanted:
        for period, ours, theirs in beside_publisher(model, result, series):
            rows.append([*series, period, cell(ours), cell(theirs), cell(ours - theirs)])
            names.append(series_name(model, series))
    if not rows:
        return None
    columns = [Column("variable"), Column(model.unit_kind), Column("period")]
    columns += [Column(key, decimals=2) for key in ("modex", "publisher", "gap")]
    title = f"Beside the forecast of {forecaster(model)}, growth in per cent"
    return Table(title, columns, rows, stubs=2, row_names=names)


def gap_remark(model: Model, result: Result, scenario: str) -> str:
    """A sentence on the period in which the headline is furthest from the publisher's, if that is far."""
    figures = beside_publisher(model, result, model.headline)
    period, ours, theirs = max(figures, key=lambda row: abs(row[1] - row[2]), default=("", 0, 0))
    if abs(ours - theirs) <= _LARGEST_USUAL_GAP:
        return ""
    return (
        f"{series_title(model, model.headline)} grows {ours:z.1f} % in {period} in {scenario}, but "
        f"{forecaster(model)} forecasts {theirs:z.1f} %. The model does not follow that forecast."
    )
