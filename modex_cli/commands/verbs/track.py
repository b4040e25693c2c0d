"""Simulate over history, and compare with what happened."""

from collections.abc import Sequence

import numpy as np

from modex_cli.analysis.fitting.tracking import (
    Tracking,
    default_window,
    outturns,
    track,
)
from modex_cli.analysis.views.tracking_tables import (
    path_chart,
    path_table,
    score_table,
    unchanged_assumptions,
    unknown_assumptions,
)
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, flattened
from modex_cli.core.periods import Window, in_calendar, span
from modex_cli.models.declaration import Coefficients, Model
from modex_cli.models.lookup import label
from modex_cli.models.vintage import Vintage
from modex_cli.session.command import DATA, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.vintages import (
    VINTAGE_OPTION,
    Chosen,
    choose_vintage,
    complete_subject,
    take_subject,
    take_window,
)


def _check_inside(vintage: Vintage, window: Window) -> None:
    everything = vintage.all_series()
    first = min(series.start.year for series in everything)
    last = max(series.end.year for series in everything)
    if (window[0] - 1).year < first or window[1].year > last:
        raise ModexError(
            f"Tracking {span(*window)} needs history from {window[0] - 1} to {window[1]}, "
            f"but the vintage {vintage.name} has {first}-{last}."
        )


def _present_coefficients(chosen: Chosen) -> tuple[Vintage, Coefficients, str]:
    """The vintage to track with, the archive's changes to its coefficients, and a note that says so."""
    vintage = outturns(chosen.vintage)
    source = f"estimated over {vintage.sample}" if vintage.sample else f"as {chosen.model.stated}"
    changes = ", with the changes in this archive" if chosen.overrides else ""
    return vintage, chosen.overrides, f"Coefficients: {source}{changes}."


def _unpublished(model: Model, overrides: Coefficients) -> Coefficients:
    """The values in force of the coefficients that have no published one."""
    unpublished = {}
    for name, declared in model.coefficients.items():
        in_force = {**declared.values, **overrides.get(name, {})}
        unpublished[name] = {unit: value for unit, value in in_force.items() if unit not in declared.published}
    return unpublished


def _published_coefficients(chosen: Chosen) -> tuple[Vintage, Coefficients, str]:
    """The vintage without its estimates, the user's values where none is published, and a note that says so."""
    model = chosen.model
    unpublished = _unpublished(model, chosen.overrides)
    own = dict.fromkeys(unit or name for name, unit in flattened(unpublished))
    lacking = "which came without a value" if model.is_own else "which the publication lacks"
    rest = f"; your own for {listing(own)}, {lacking}" if own else ""
    return outturns(chosen.vintage).without_estimates(), unpublished, f"Coefficients: as {model.stated}{rest}."


def _charted(model: Model, tracking: Tracking, name: str | None, units: Sequence[str]) -> Key:
    """The series to draw: the one asked for, else the headline, or failing that the first that could be tracked."""
    tracked = []
    for result, paths in tracking.paths.items():
        if name in (None, result):
            has_figures = ~np.isnan(paths.simulated - paths.actual).all(axis=0)
            tracked += [(result, model.results[result].units[position]) for position in np.flatnonzero(has_figures)]

    def rank(series: Key) -> tuple[bool, bool, bool]:
        _, unit = series
        return unit in units, series == model.headline, unit == model.home

    return max(tracked, key=rank)


def _overlaps_estimation(vintage: Vintage, window: Window, per_year: int) -> bool:
    """Whether any equation was estimated on some of the window's periods."""
    for sample in flattened(vintage.samples).values():
        first, last = in_calendar(sample, per_year)
        if max(first, window[0]) <= min(last, window[1]):
            return True
    return False


def _cannot_track(name: str | None, unit: str | None, window: Window, gaps: str) -> ModexError:
    cause = f"These assumptions are unknown: {gaps}." if gaps else "The vintage lacks the actual figures."
    return ModexError(f"{label(name or 'The model', unit or '')} cannot be tracked over {span(*window)}. {cause}")


def _run(session: Session, arguments: Arguments) -> None:
    chosen = choose_vintage(session, arguments)
    model = chosen.model
    window = take_window(model, arguments)
    name, units = take_subject(model, arguments)
    unit = units[0] if len(units) == 1 else None
    if arguments.flag("--published"):
        vintage, changed, note = _published_coefficients(chosen)
    else:
        vintage, changed, note = _present_coefficients(chosen)
    if not vintage.series:
        raise ModexError(f"The vintage {vintage.name} has no history to track.")
    window = window or default_window(vintage)
    _check_inside(vintage, window)

    tracking = track(vintage, changed, *window, static=arguments.flag("--static"))
    scores = score_table(model, tracking, name, units, [note])
    gaps = unknown_assumptions(vintage, window)
    if not scores.rows:
        raise _cannot_track(name, unit, window, gaps)

    series = _charted(model, tracking, name, units)
    session.show(scores)
    if unit:
        session.show(path_table(model, tracking, series))
    if arguments.wants_chart():
        session.show(path_chart(model, tracking, series)._replace(repeats_table=unit is not None))
    is_one_whole_series = unit and scores.records()[0]["n"] == len(tracking.periods)
    if gaps and not is_one_whole_series:
        session.warn(f"Unknown assumptions: {gaps}. Results that depend on them are left out.")
    for text in unchanged_assumptions(vintage, changed, tracking):
        session.warn(text)
    if _overlaps_estimation(vintage, window, model.base.per_year):
        session.say(f"The estimates have seen some of these {model.base.noun}s, which flatters the model.")


COMMAND = Command(
    "track",
    "Compare the model with what happened",
    {
        "track [FIRST LAST]": "bias, RMSE and Theil's U of every result, simulated with the actual assumptions",
        "track RESULT [COUNTRIES] [FIRST LAST]": "one result by country, or one series period by period",
    },
    ["track 2014 2019", "track XEN --plot", "track B --static --published"],
    _run,
    DATA,
    {
        "--static": "one period at a time, each from the actual figures before it",
        "--published": "with the published coefficients, not the estimates or the archive's changes",
        "--plot": "draw the actual, simulated and naive paths",
        **VINTAGE_OPTION,
    },
    "It starts from the actual figures of the period before FIRST. By default it runs from the base, as far as the "
    "assumptions are known. If the data end at the base, it takes the last ten years. It stores nothing.",
    shows=True,
    complete=complete_subject,
)
