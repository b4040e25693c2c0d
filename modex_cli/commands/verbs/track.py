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
    first, last = min(each.start.year for each in everything), max(each.end.year for each in everything)
    if (window[0] - 1).year < first or window[1].year > last:
        raise ModexError(
            f"Tracking {span(*window)} needs history from {window[0] - 1} to {window[1]}, "
            f"but the vintage {vintage.name} has {first}-{last}."
        )


def _coefficients(chosen: Chosen, published: bool) -> tuple[Vintage, Coefficients, str]:
    """The vintage to track with, the changes to its coefficients, and the same in words."""
    model, vintage, overrides = chosen.model, outturns(chosen.vintage), chosen.overrides
    original = f"as {model.stated}"
    if not published:
        source = f"estimated over {vintage.sample}" if vintage.sample else original
        return vintage, overrides, f"Coefficients: {source}{', with the changes in this archive' * bool(overrides)}."
    unpublished = {
        name: {unit: value for unit, value in each.values.items() if unit not in each.published}
        | {unit: value for unit, value in overrides.get(name, {}).items() if unit not in each.published}
        for name, each in model.coefficients.items()
    }
    own = dict.fromkeys(unit or name for name, by_unit in unpublished.items() for unit in by_unit)
    lacking = "which came without a value" if model.is_own else "which the publication lacks"
    rest = f"; your own for {listing(own)}, {lacking}" if own else ""
    return vintage.without_estimates(), unpublished, f"Coefficients: {original}{rest}."


def _charted(model: Model, tracking: Tracking, name: str | None, units: Sequence[str]) -> tuple[str, str]:
    """What was asked for. Else the headline, or failing that the first series that could be tracked."""
    tracked = [
        (each, model.results[each].units[at])
        for each, paths in tracking.paths.items()
        for at in np.flatnonzero(~np.isnan(paths.simulated - paths.actual).all(axis=0))
        if name in (None, each)
    ]
    return min(tracked, key=lambda each: (each[1] not in units, each != model.headline, each[1] != model.home))


def _run(session: Session, arguments: Arguments) -> None:
    model = (chosen := choose_vintage(session, arguments)).model
    window = take_window(model, arguments)
    name, units = take_subject(model, arguments)
    unit = units[0] if len(units) == 1 else None
    vintage, changed, coefficients = _coefficients(chosen, arguments.flag("--published"))
    if not vintage.series:
        raise ModexError(f"The vintage {vintage.name} has no history to track.")
    _check_inside(vintage, window := window or default_window(vintage))
    tracking = track(vintage, changed, *window, static=arguments.flag("--static"))
    scores, gaps = score_table(model, tracking, name, units, [coefficients]), unknown_assumptions(vintage, window)
    if not scores.rows:
        cause = f"These assumptions are unknown: {gaps}." if gaps else "The vintage lacks the actual figures."
        raise ModexError(f"{label(name or 'The model', unit or '')} cannot be tracked over {span(*window)}. {cause}")
    series = _charted(model, tracking, name, units)
    session.show(scores, *([path_table(model, tracking, series)] if unit else []))
    if arguments.wants_chart():
        session.show(path_chart(model, tracking, series)._replace(repeats_table=unit is not None))
    if gaps and not (unit and scores.records()[0]["n"] == len(tracking.periods)):
        session.warn(f"Unknown assumptions: {gaps}. Results that depend on them are left out.")
    for text in unchanged_assumptions(vintage, changed, tracking):
        session.warn(text)
    samples = [in_calendar(each, model.base.per_year) for unit in vintage.samples.values() for each in unit.values()]
    if any(max(first, window[0]) <= min(last, window[1]) for first, last in samples):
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
    "It starts from the actual figures of the period before FIRST. By default it runs from the base as far as the "
    "assumptions are known, or over the last ten years if the data end at the base. It stores nothing.",
    shows=True,
    complete=complete_subject,
)
