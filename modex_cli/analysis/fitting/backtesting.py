"""Refitting at each of several origins on the data known then, and scoring the periods after it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.fitting.estimation import CLASSIC, declared, estimate, with_estimates
from modex_cli.analysis.fitting.tracking import Tracking, known_periods, rebased, recent_errors, track
from modex_cli.analysis.scenarios.sampling import error_spread
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import flattened, nested
from modex_cli.core.periods import Period, Window
from modex_cli.models.declaration import Coefficients
from modex_cli.models.lookup import coefficients_with, label
from modex_cli.models.vintage import Vintage

BAND = 80  # per cent
_USUAL_YEARS = 15


class Design(NamedTuple):
    """How a backtest refits at each origin, and how far it forecasts from there."""

    method: str
    years: int  # how far ahead
    sample: int | None = None  # the years that each fit uses, if not the method's usual


class Errors(NamedTuple):
    """In logs, by (origin, period after it, unit). NaN is unknown."""

    model: Array  # simulated less actual growth
    naive: Array
    band: Array  # half the width of the fan's band around the index


class Backtest(NamedTuple):
    """The forecast errors from each origin, and what could not be fitted or scored."""

    design: Design
    origins: list[Period]  # those that were scored
    errors: dict[str, Errors]  # by result
    failures: dict[Period, str]
    unfitted: dict[Period, list[str]]  # equations that the data were too short for
    latest: tuple[Vintage, Coefficients, Tracking]  # the run from the last origin


def usual_origins(vintage: Vintage) -> Window:
    """The last fifteen years that have a period after them, but at most the later half of the data."""
    known = known_periods(vintage)
    last = known[-1] - 1
    return last + (1 - max(min(_USUAL_YEARS * last.per_year, len(known) // 2), 1)), last


def _window(vintage: Vintage, origin: Period, design: Design) -> Window | None:
    """The periods to fit at an origin. None leaves them to the method."""
    if design.sample:
        return origin + (1 - design.sample * origin.per_year), origin
    if design.method == CLASSIC:  # all the data, since a publication's own sample would be the same at every origin
        return Period.of(min(series.start.year for series in vintage.all_series())), origin
    return None


def _refitted(vintage: Vintage, changed: Coefficients, origin: Period, design: Design) -> tuple[Vintage, list[str]]:
    """The vintage with the estimates that could have been made at an origin, and the equations left unfitted."""
    bare = replace(vintage.without_estimates(), base=origin)
    model = rebased(bare.until(origin), origin)
    coefficients = coefficients_with(model, changed)
    regressions = model.regressions(coefficients)
    estimation = estimate(model, regressions, _window(vintage, origin, design), {}, design.method, coefficients)
    if not estimation.fits:
        raise ModexError("The data are too short for every equation.")
    # A term that has not varied yet, such as the dummy for a later crisis, must not bring its published value.
    unseen = {key: 0.0 for fit in estimation.fits for key in fit.idle if declared(model, key)}
    refitted = with_estimates(model, bare, estimation)
    refitted = replace(refitted, coefficients=nested(flattened(refitted.coefficients) | unseen))
    return refitted, [label(regression.equation, regression.unit) for regression, _ in estimation.skipped]


def _errors(vintage: Vintage, changed: Coefficients, tracking: Tracking) -> dict[str, Errors]:
    origin = vintage.base
    periods = len(tracking.periods)
    width = NormalDist().inv_cdf(0.5 + BAND / 200) * error_spread(np.arange(1.0, periods + 1)[:, None], origin.per_year)
    try:
        recent = recent_errors(vintage, changed).rmse
    except ModexError:  # then there would have been no fan, but the forecast still counts
        recent = {name: np.full(paths.actual.shape[1], np.nan) for name, paths in tracking.paths.items()}
    return {
        name: Errors(simulated - actual, naive - actual, width * recent[name])
        for name, (actual, simulated, naive) in tracking.paths.items()
    }


def backtest(
    vintage: Vintage,
    changed: Coefficients,
    origins: Sequence[Period],
    design: Design,
    advance: Callable[[int], None],
) -> Backtest:
    """Refit at each origin, simulate from there with the actual assumptions, and gather the errors.

    `changed` coefficients replace the estimates, as in an archive. `advance` is called after each origin.
    """
    scored = {}
    failures = {}
    unfitted = {}
    for origin in origins:
        try:
            refitted, skipped = _refitted(vintage, changed, origin, design)
            last = origin + design.years * origin.per_year
            latest = refitted, changed, track(refitted, changed, origin + 1, last, static=False)
            scored[origin] = _errors(*latest)
            unfitted[origin] = skipped
        except ModexError as error:
            failures[origin] = str(error)
        advance(1)
    if not scored:
        raise ModexError(f"No origin can be scored. At {origins[-1]}: {failures[origins[-1]]}")
    errors = {
        name: Errors(*np.array([by_result[name] for by_result in scored.values()]).swapaxes(0, 1))
        for name in next(iter(scored.values()))
    }
    return Backtest(design, list(scored), errors, failures, unfitted, latest)
