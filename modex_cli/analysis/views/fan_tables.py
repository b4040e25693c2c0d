"""A fan as a table of percentiles and as a chart."""

from collections.abc import Sequence

import numpy as np

from modex_cli.analysis.scenarios.fan import Fan
from modex_cli.analysis.scenarios.paths import past_path
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.effect_tables import effect_measure
from modex_cli.core.arrays import Array
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import exact
from modex_cli.core.output import Band, Chart, Column, Line, Table, cell
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Past
from modex_cli.models.lookup import series_name
from modex_cli.models.scale import Scale


def _keys(percentiles: Sequence[float]) -> list[str]:
    return [f"p{exact(percentile)}" for percentile in percentiles]


def _level_table(
    title: str, scale: Scale, periods: Sequence[Period], percentiles: Sequence[float], spread: Fan
) -> Table:
    # Programs know the path with nothing drawn as the baseline, whichever scenario it is.
    headings = {"baseline": "central", **{key: key for key in _keys(percentiles)}}
    level_decimals = scale.decimals(1, spread.level)
    change_decimals = scale.decimals(2, spread.level)
    columns = [Column("period")]
    for key, heading in headings.items():
        columns.append(Column(key, heading, level_decimals, scale.heading))
    for key, heading in headings.items():
        columns.append(Column(f"{scale.change_noun}_{key}", heading, change_decimals, scale.change_heading))
    rows = [
        [str(period), *values]
        for period, values in zip(periods, np.hstack([spread.level, spread.growth]).tolist(), strict=True)
    ]
    return Table(title, columns, rows)


def _lines_and_bands(
    name: str, percentiles: Sequence[float], lead: Sequence[float | None], figures: Array
) -> tuple[list[Line], list[Band]]:
    """Percentiles pair up from the outside in. Every path starts with the values of `lead`."""
    central, *paths = ([*lead, *path] for path in figures.T.tolist())
    pairs = len(percentiles) // 2
    bands = []
    for low in range(pairs):
        high = len(percentiles) - 1 - low
        bands.append(Band(f"{exact(percentiles[low])}-{exact(percentiles[high])} %", paths[low], paths[high]))
    lines = [Line(name, central)]
    if len(percentiles) % 2:
        middle = percentiles[pairs]
        lines.append(Line("median" if middle == 50 else f"{exact(middle)} %", paths[pairs]))
    return lines, bands


def _history(scale: Scale, past: Past, growth: bool) -> list[float | None]:
    """The past's levels or its steps, from the first that is known."""
    values = past.level
    if growth:
        values = np.diff(past.level, prepend=np.nan) if scale.in_levels else past.growth
    known = np.flatnonzero(~np.isnan(values))
    return list(map(cell, values[known[0] :])) if len(known) else []


def _level_chart(
    title: str, scale: Scale, past: Past, percentiles: Sequence[float], spread: Fan, growth: bool, name: str
) -> Chart:
    """The lines and bands start from the last period of history. `name` is that of the line with nothing drawn."""
    history = _history(scale, past, growth)
    lead = [None] * (len(history) - 1) + history[-1:]
    lines, bands = _lines_and_bands(name, percentiles, lead, spread.growth if growth else spread.level)
    if len(history) > 1:
        lines.insert(0, Line("history", [*history, *[None] * len(spread.level)], muted=True))
    periods = (scale.base + 1 - len(history)).through(scale.base + len(spread.level))
    measure = scale.change_heading.lower() if growth else scale.measure
    divider = len(history) - 1 if len(history) > 1 else None
    return Chart(title, list(map(str, periods)), lines, measure, bands, repeats_table=True, divider=divider)


def level_fan(
    case: Case, series: Key, percentiles: Sequence[float], spread: Fan, growth: bool = False
) -> tuple[Table, Chart]:
    """The fan of one scenario."""
    title = f"{series_name(case.model, series)}: {case.title}"
    scale = case.model.scale(series[0])
    table = _level_table(title, scale, case.periods, percentiles, spread)
    return table, _level_chart(title, scale, past_path(case, series), percentiles, spread, growth, case.title)


def effect_fan(
    baseline: Case, case: Case, series: Key, percentiles: Sequence[float], spread: Fan, growth: bool
) -> tuple[Table, Chart]:
    """The fan of a scenario's effect on the level or, with `growth`, on its growth."""
    model = case.model
    figures = spread.growth if growth else spread.level
    title = f"{series_name(model, series)}: {case.title} against {baseline.title}"
    measure = model.scale().change_effect if growth else effect_measure(model)
    periods = [str(period) for period in model.base.through(model.base + len(figures))]
    decimals = model.scale(series[0]).decimals(2, figures)
    columns = [Column("period"), *(Column(key, decimals=decimals) for key in ["effect", *_keys(percentiles)])]
    rows = [[period, *map(cell, values)] for period, values in zip(periods[1:], figures.tolist(), strict=True)]
    lines, bands = _lines_and_bands("effect", percentiles, [0.0], figures)
    chart = Chart(title, periods, lines, measure, bands, repeats_table=True)
    return Table(f"{title}, {measure}", columns, rows), chart
