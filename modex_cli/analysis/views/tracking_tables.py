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
SCORE_COLUMNS = (
    Column("n"),
    Column("bias", decimals=2),
    Column("rmse", "RMSE", 2),
    Column("naive_rmse", "naive RMSE", 2),
    Column("theil_u", "Theil's U", 2),
)


def _rmse(errors: Array) -> float:
    known = errors[~np.isnan(errors)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def as_shown(model: Model, columns: Sequence[Column]) -> list[Column]:
    """Errors in levels may be of any size."""
    own = ("bias", "rmse", "naive_rmse", "level_rmse") if model.in_levels else ()
    return [each._replace(decimals=None) if each.key in own else each for each in columns]


def error_terms(model: Model) -> tuple[str, str]:
    """What errors are taken of, and their unit."""
    scale = model.scale()
    return scale.change_noun, scale.error_unit


def scores(model: Model, errors: Array, naive: Array) -> list[Cell] | None:
    """SCORE_COLUMNS. The trend is scored on the same periods as the model, or not at all."""
    if not (known := ~np.isnan(errors)).any():
        return None
    errors, naive = model.scale().error_factor * errors[known], model.scale().error_factor * naive[known]
    rival = np.nan if np.isnan(naive).any() else _rmse(naive)
    theil = _rmse(errors) / rival if rival > 1e-9 else np.nan
    return [len(errors), *map(cell, (errors.mean(), _rmse(errors), rival, theil))]


def _tracking_scores(model: Model, paths: Paths, columns: Sequence[int], static: bool) -> list[Cell] | None:
    errors, naive = ((path - paths.actual)[:, columns] for path in (paths.simulated, paths.naive))
    found = scores(model, errors, naive)
    return found and [*found, None if static else cell(_rmse((model.scale().error_factor * errors).cumsum(axis=0)))]


def _unit_groups(
    model: Model, units: Sequence[str], in_full: bool, chosen: Sequence[str]
) -> Iterator[tuple[str, list[int]]]:
    """Each with its name, and the columns that it sums up."""
    if chosen:
        yield from ((unit, [units.index(unit)]) for unit in chosen)
        yield from [("together", [units.index(unit) for unit in chosen])] if chosen[1:] else ()
        return
    in_full = in_full or len(units) <= _MOST_UNITS_LISTED
    yield from ((unit, [at]) for at, unit in enumerate(units) if in_full or unit == model.home)
    if model.home in units and len(units) > _MOST_UNITS_LISTED:
        yield f"all but {model.home}", [at for at, unit in enumerate(units) if unit != model.home]
    if len(units) > 1:
        yield "all", list(range(len(units)))


def scored_series(model: Model, only: str | None, units: Sequence[str]) -> Iterator[tuple[str, str, list[int]]]:
    """What a table of scores has rows for: every result in brief, or one result by unit, or one series."""
    for name in [only] if only else model.results:
        for group, columns in _unit_groups(model, model.results[name].units, only is not None, units):
            yield name, group, columns


def _manner(tracking: Tracking) -> str:
    return f"{'static' if tracking.static else 'dynamic'}, {span(tracking.periods[0], tracking.periods[-1])}"


def score_table(
    model: Model, tracking: Tracking, only: str | None, units: Sequence[str], notes: Sequence[str]
) -> Table:
    rows: list[list[Cell]] = [
        [name, group, *found]
        for name, group, columns in scored_series(model, only, units)
        if (found := _tracking_scores(model, tracking.paths[name], columns, tracking.static))
    ]
    columns = [Column("variable"), Column(model.unit_kind), *SCORE_COLUMNS]
    columns += [Column("level_rmse", "level RMSE", 2, shown=not tracking.static)]
    season = " in the same quarter" if model.base.per_year > 1 else ""
    start = f"each {model.base.noun}" if tracking.static else "the start"
    term, measure = error_terms(model)
    method = (
        f"Errors are simulated less actual {term}, in {measure}. The naive trend is mean {term}"
        f"{season} over up to {TREND_YEARS} years before {start}. "
        "U is RMSE over naive RMSE: below 1, the model does better."
    )
    return Table(
        f"Tracking errors ({_manner(tracking)})",
        as_shown(model, columns),
        rows,
        [method, *notes],
        stubs=2,
        sheet="errors",
    )


def _one(model: Model, tracking: Tracking, series: Key) -> Paths:
    column = model.results[series[0]].units.index(series[1])
    return Paths(*(path[:, column] for path in tracking.paths[series[0]]))


def _levels(scale: Scale, paths: Paths, static: bool) -> list[Array]:
    """Static paths take one step from each actual level."""
    reached = paths.actual.cumsum() - paths.actual
    return [scale.level(reached + path if static else path.cumsum()) for path in paths]


def path_table(model: Model, tracking: Tracking, series: Key) -> Table:
    paths, scale = _one(model, tracking, series), model.scale(series[0], tracking.periods[0] - 1)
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
    model, periods = rebased(vintage, window[0] - 1), window[0].through(window[1])
    gaps = grouped(
        (label(name, unit), spans(periods[at] for at in np.flatnonzero(np.isnan(column))))
        for name, values in actual_inputs(model, *window).items()
        for unit, column in zip(model.inputs[name].units, values.T, strict=True)
    )
    return "; ".join(f"{listing(names, 10)} in {when}" for when, names in gaps.items() if when)


def unchanged_assumptions(vintage: Vintage, changed: Coefficients, tracking: Tracking) -> Iterator[str]:
    if held := held_unchanged(vintage, changed, tracking):
        yield (
            f"No history for {listing((label(*key) for key in held), 12)}. They are taken as unchanged, so these "
            "errors are not the equations' alone."
        )
