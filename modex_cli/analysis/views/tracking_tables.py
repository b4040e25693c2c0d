"""Tracking errors as tables and a chart, and what the scores leave out."""

from collections.abc import Iterator, Sequence

import numpy as np

from modex_cli.analysis.fitting.tracking import TREND_YEARS, Paths, Tracking, actual_inputs, held_unchanged, rebased
from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.output import Cell, Chart, Column, Line, Table, cell
from modex_cli.core.periods import Window, span, spans
from modex_cli.models.declaration import Coefficients, Model
from modex_cli.models.lookup import label, series_title
from modex_cli.models.scale import Scale
from modex_cli.models.vintage import Vintage

_MOST_UNITS_LISTED = 11


def _rmse(errors: Array) -> float:
    known = errors[~np.isnan(errors)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def score_columns(scale: Scale) -> list[Column]:
    """The columns for what `scores` gives."""
    decimals = scale.decimals(2)
    return [
        Column("n"),
        Column("bias", decimals=decimals),
        Column("rmse", "RMSE", decimals),
        Column("naive_rmse", "naive RMSE", decimals),
        Column("theil_u", "Theil's U", 2),
    ]


def scores(model: Model, errors: Array, naive: Array) -> list[Cell] | None:
    """The cells under `score_columns`, from the model's errors and the trend's. None if the model has no known error.

    The trend is scored on the same periods as the model, or not at all.
    """
    known = ~np.isnan(errors)
    if not known.any():
        return None
    factor = model.scale().error_factor
    errors = factor * errors[known]
    naive = factor * naive[known]
    rival = np.nan if np.isnan(naive).any() else _rmse(naive)
    theil = _rmse(errors) / rival if rival > 1e-9 else np.nan
    return [len(errors), *map(cell, (errors.mean(), _rmse(errors), rival, theil))]


def _tracking_scores(model: Model, paths: Paths, columns: Sequence[int], static: bool) -> list[Cell] | None:
    """The `scores` of some units, and then the RMSE of their level, which static tracking does not have."""
    errors, naive = ((path - paths.actual)[:, columns] for path in (paths.simulated, paths.naive))
    found = scores(model, errors, naive)
    if found is None:
        return None
    if static:
        return [*found, None]
    level_errors = (model.scale().error_factor * errors).cumsum(axis=0)
    return [*found, cell(_rmse(level_errors))]


def _chosen_groups(units: Sequence[str], chosen: Sequence[str]) -> Iterator[tuple[str, list[int]]]:
    """Each chosen unit and then all of them, as a row's name and the columns that it sums up."""
    for unit in chosen:
        yield unit, [units.index(unit)]
    if len(chosen) > 1:
        yield "together", [units.index(unit) for unit in chosen]


def _usual_groups(units: Sequence[str], home: str, in_full: bool) -> Iterator[tuple[str, list[int]]]:
    """Each unit, or of many only the home, and then the totals, as a row's name and the columns that it sums up."""
    are_many = len(units) > _MOST_UNITS_LISTED
    for column, unit in enumerate(units):
        if in_full or not are_many or unit == home:
            yield unit, [column]
    if are_many and home in units:
        yield f"all but {home}", [column for column, unit in enumerate(units) if unit != home]
    if len(units) > 1:
        yield "all", list(range(len(units)))


def scored_series(model: Model, only: str | None, units: Sequence[str]) -> Iterator[tuple[str, str, list[int]]]:
    """What a table of scores has rows for: every result in brief, or one result by unit, or one series."""
    for name in [only] if only else model.results:
        own_units = model.results[name].units
        groups = _chosen_groups(own_units, units) if units else _usual_groups(own_units, model.home, only is not None)
        for group, columns in groups:
            yield name, group, columns


def _manner(tracking: Tracking) -> str:
    return f"{'static' if tracking.static else 'dynamic'}, {span(tracking.periods[0], tracking.periods[-1])}"


def score_table(
    model: Model, tracking: Tracking, only: str | None, units: Sequence[str], notes: Sequence[str]
) -> Table:
    """The scores of every result in brief, or of `only` one, for any `units` that are chosen."""
    rows: list[list[Cell]] = []
    for name, group, unit_columns in scored_series(model, only, units):
        if found := _tracking_scores(model, tracking.paths[name], unit_columns, tracking.static):
            rows.append([name, group, *found])
    scale = model.scale()
    columns = [Column("variable"), Column(model.unit_kind), *score_columns(scale)]
    columns += [Column("level_rmse", "level RMSE", scale.decimals(2), shown=not tracking.static)]
    season = " in the same quarter" if model.base.per_year > 1 else ""
    start = f"each {model.base.noun}" if tracking.static else "the start"
    method = (
        f"Errors are simulated less actual {scale.change_noun}, in {scale.error_unit}. The naive trend is mean "
        f"{scale.change_noun}{season} over up to {TREND_YEARS} years before {start}. "
        "U is RMSE over naive RMSE: below 1, the model does better."
    )
    return Table(f"Tracking errors ({_manner(tracking)})", columns, rows, [method, *notes], stubs=2, sheet="errors")


def _one(model: Model, tracking: Tracking, series: Key) -> Paths:
    column = model.results[series[0]].units.index(series[1])
    return Paths(*(path[:, column] for path in tracking.paths[series[0]]))


def _levels(scale: Scale, paths: Paths, static: bool) -> list[Array]:
    """The levels that each of the paths leads to. Static ones take one step from each actual level."""
    reached = paths.actual.cumsum() - paths.actual
    return [scale.level(reached + path if static else path.cumsum()) for path in paths]


def path_table(model: Model, tracking: Tracking, series: Key) -> Table:
    """One series as it was, as simulated and by the naive trend: its levels, and then its changes."""
    paths = _one(model, tracking, series)
    scale = model.scale(series[0], tracking.periods[0] - 1)
    columns = [Column("period"), *(Column(key, key, scale.decimals(1), scale.heading) for key in Paths._fields)]
    columns += [
        Column(f"{scale.change_noun}_{key}", key, scale.decimals(2), scale.change_heading) for key in Paths._fields
    ]
    figures = np.array([*_levels(scale, paths, tracking.static), *map(scale.effect, paths)]).T
    rows: list[list[Cell]] = [
        [str(period), *map(cell, values)] for period, values in zip(tracking.periods, figures, strict=True)
    ]
    return Table(series_title(model, series), columns, rows, sheet="paths")


def path_chart(model: Model, tracking: Tracking, series: Key) -> Chart:
    """The levels of one series as they were, as simulated and by the naive trend."""
    start = tracking.periods[0] - 1
    scale = model.scale(series[0], start)
    levels = _levels(scale, _one(model, tracking, series), tracking.static)
    lines = [
        Line(key, [scale.origin, *map(cell, values)], muted=key == "naive")
        for key, values in zip(Paths._fields, levels, strict=True)
    ]
    title = f"{series_title(model, series)}: {_manner(tracking)}"
    return Chart(title, [str(period) for period in (start, *tracking.periods)], lines, scale.measure)


def unknown_assumptions(vintage: Vintage, window: Window) -> str:
    """The assumptions that lack data in a window, each with the periods. Empty if none does."""
    first, last = window
    model = rebased(vintage, first - 1)
    gaps = []
    for name, values in actual_inputs(model, first, last).items():
        for unit, column in zip(model.inputs[name].units, values.T, strict=True):
            if unknown := [first + int(step) for step in np.flatnonzero(np.isnan(column))]:
                gaps.append((label(name, unit), spans(unknown)))
    return "; ".join(f"{listing(names, 10)} in {when}" for when, names in grouped(gaps).items())


def unchanged_assumptions(vintage: Vintage, changed: Coefficients, tracking: Tracking) -> Iterator[str]:
    """A warning if the scores rest on optional assumptions that have no history."""
    if held := held_unchanged(vintage, changed, tracking):
        yield (
            f"No history for {listing((label(*key) for key in held), 12)}. They are taken as unchanged, so these "
            "errors are not the equations' alone."
        )
