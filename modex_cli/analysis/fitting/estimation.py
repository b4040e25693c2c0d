"""Refitting a vintage's equations, and keeping the estimates in it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from modex_cli import models
from modex_cli.analysis.fitting.equation_fit import Fit, Unfittable, fit, usable_periods
from modex_cli.analysis.fitting.pooling import SAMPLE_YEARS, fit_pooled, medians
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, flattened, nested
from modex_cli.core.periods import Period, Window, in_calendar, span
from modex_cli.models.declaration import SCALAR, Coefficients, Model
from modex_cli.models.lookup import coefficients_with, judged_coefficients, label, model_name
from modex_cli.models.regression import Regression
from modex_cli.models.vintage import Vintage

T = TypeVar("T")
CLASSIC = "classic"
POOLED = "pooled"
METHODS = (CLASSIC, POOLED)


class Estimation(NamedTuple):
    """The equations that one run of `estimate` has fitted, and those that it could not."""

    method: str
    fits: list[Fit]  # a pooled one may have no periods, and then holds the prior
    skipped: list[tuple[Regression, str]]  # with the reason
    shortened: list[Fit]  # on fewer periods than the user asked for
    sample: str


def _overall(windows: Sequence[Window]) -> str:
    """From the first period of any to the last, in the finest calendar among them."""
    finest = max(first.per_year for first, _ in windows)
    periods = [period for window in windows for period in window if period.per_year == finest]
    return span(min(periods), max(periods))


def last_outturn(model: Model, last: Period) -> Period:
    """The last period to fit: `last`, or an earlier one if the vintage holds a publisher's forecasts by then."""
    finished = model.vintage.finished if model.vintage else None
    return min(last, in_calendar((finished, finished), last.per_year)[1]) if finished else last


def _default_window(model: Model, regression: Regression, fixed: Mapping[Key, float]) -> Window:
    """The publication's sample if the data cover it. Else all up to the base, which leaves later data for `track`."""
    if regression.sample:
        first, last = in_calendar(regression.sample, regression.start.per_year)
        if {first, last} <= set(usable_periods(regression, fixed)):
            return first, last
    return in_calendar((regression.start, model.base), regression.start.per_year)


def can_pool(regressions: Sequence[Regression]) -> bool:
    """Whether every equation has the priors that pooled estimation needs."""
    return all(regression.pooling for regression in regressions)


def _shortened(fits: Sequence[Fit], window: Window | None) -> list[Fit]:
    """The fits that have some of the periods that the user asked for, but not all."""
    if window is None:
        return []
    shortened = []
    for fitted in fits:
        first, last = in_calendar(window, fitted.regression.start.per_year)
        if fitted.periods and len(fitted.periods) < last.since(first) + 1:
            shortened.append(fitted)
    return shortened


def _classic(
    model: Model, regressions: Sequence[Regression], window: Window | None, fixed: Mapping[Key, float]
) -> Estimation:
    fits = []
    skipped = []
    for regression in regressions:
        per_year = regression.start.per_year
        first, last = in_calendar(window, per_year) if window else _default_window(model, regression, fixed)
        try:
            fits.append(fit(regression, first, last_outturn(model, last), fixed))
        except Unfittable as reason:
            skipped.append((regression, str(reason)))
    sample = _overall([fitted.window for fitted in fits]) if fits else ""
    return Estimation(CLASSIC, fits, skipped, _shortened(fits, window), sample)


def _complete_periods(regressions: Sequence[Regression]) -> Iterator[Period]:
    """The periods in which an equation has all its data, for one equation after another."""
    for regression in regressions:
        known = np.isfinite([regression.left, *regression.terms.values()]).all(axis=0)
        for step in np.flatnonzero(known):
            yield regression.start + int(step)


def _pooled(
    model: Model,
    regressions: Sequence[Regression],
    window: Window | None,
    fixed: Mapping[Key, float],
    coefficients: Coefficients,
) -> Estimation:
    """All countries inform the medians, so an equation gets the same estimates alone as among the others."""
    everything = model.regressions(coefficients)
    if not can_pool(everything):
        raise ModexError(f"The model {model_name(model)} has no priors to pool with. Use --method {CLASSIC}.")
    last = last_outturn(model, window[1] if window else model.base)
    first = window[0] if window else last + (1 - SAMPLE_YEARS * last.per_year)
    usable = [period for period in _complete_periods(everything) if first <= period <= last]
    if not usable:
        raise ModexError(f"Nothing can be estimated: there is no complete data in {span(first, last)}.")
    centres = medians(everything, first, last)
    known = flattened(coefficients)
    fits = []
    for regression in regressions:
        fits.append(fit_pooled(regression, first, last, fixed, centres, known))
        known |= fits[-1].values
    windows = [fitted.window for fitted in fits if fitted.periods]
    sample = _overall(windows or [(min(usable), max(usable))])
    return Estimation(POOLED, fits, [], _shortened(fits, window), sample)


def estimate(
    model: Model,
    regressions: Sequence[Regression],
    window: Window | None,
    fixed: Mapping[Key, float],
    method: str,
    coefficients: Coefficients,
) -> Estimation:
    """Fit the regressions by a method, over `window` or else over the method's usual sample.

    `coefficients` are those in force, which the regressions were laid out with.
    """
    if method == POOLED:
        return _pooled(model, regressions, window, fixed, coefficients)
    return _classic(model, regressions, window, fixed)


def declared(model: Model, key: Key) -> bool:
    """Whether the model has this coefficient. Other terms of a regression are fitted and shown, but not stored."""
    name, unit = key
    return name in model.coefficients and unit in model.coefficients[name].values


def _updated(old: Mapping[str, Mapping[str, T]], new: Mapping[Key, T | None]) -> dict[str, dict[str, T]]:
    """The old entries with the new ones laid over them. A new one that is None removes the old."""
    merged = flattened(old) | dict(new)
    return nested({key: value for key, value in merged.items() if value is not None})


def _correlations(model: Model, found: Fit) -> Grid:
    errors = {key: error for key, error in found.standard_errors.items() if error and declared(model, key)}
    rows = [list(found.values).index(key) for key in errors]
    scale = np.array(list(errors.values()))
    labels = tuple(label(*key) for key in errors)
    return Grid(labels, labels, (found.covariance[np.ix_(rows, rows)] / np.outer(scale, scale)).round(12).clip(-1, 1))


def _newly_assumed(model: Model, vintage: Vintage, method: str) -> dict[str, float]:
    """The values from other studies that pooled estimation stores, where the vintage has none yet.

    Pooled price elasticities are far too small for what those studies have measured, such as tariffs.
    """
    judged = judged_coefficients(model) if method == POOLED else {}
    return {name: judgement.value for name, judgement in judged.items() if name not in vintage.coefficients}


def _with_coefficients(model: Model, vintage: Vintage, fits: Sequence[Fit]) -> Vintage:
    """The vintage with each estimate's value, standard error and bounds."""
    values: dict[Key, float] = {}
    errors: dict[Key, float | None] = {}
    bounds: dict[Key, tuple[float, float] | None] = {}
    for fitted in fits:
        standard_errors = fitted.standard_errors
        for key, value in fitted.values.items():
            if not declared(model, key):
                continue
            if values.setdefault(key, value) != value:
                raise ModexError(f"{key[0]} stands in more than one equation. Fix it, or estimate one of them alone.")
            errors[key] = standard_errors.get(key)
            bounds[key] = fitted.bounds.get(key)
    return replace(
        vintage,
        coefficients=_updated(vintage.coefficients, values),
        standard_errors=_updated(vintage.standard_errors, errors),
        bounds=_updated(vintage.bounds, bounds),
    )


def _with_equations(model: Model, vintage: Vintage, fits: Sequence[Fit]) -> Vintage:
    """The vintage with each equation's sample, the spread of its residual, and the correlations of its estimates."""
    samples: dict[Key, Window | None] = {}
    spreads: dict[Key, float | None] = {}
    correlations = dict(vintage.correlations)
    for fitted in fits:
        equation = (fitted.regression.equation, fitted.regression.unit)
        samples[equation] = fitted.window if fitted.periods else None
        spreads[equation] = fitted.residual_sd if fitted.periods else None
        correlations[label(*equation)] = _correlations(model, fitted)
    return replace(
        vintage,
        samples=_updated(vintage.samples, samples),
        residual_sd=_updated(vintage.residual_sd, spreads),
        correlations={name: grid for name, grid in correlations.items() if len(grid.rows) > 1},
    )


def _with_assumed(model: Model, vintage: Vintage, assumed: Mapping[str, float]) -> Vintage:
    """The vintage with coefficients that are taken from other studies, and the source of each."""
    values = {(name, SCALAR): value for name, value in assumed.items()}
    sources = {name: model.coefficients[name].source for name in assumed}
    return replace(vintage, coefficients=_updated(vintage.coefficients, values), assumed=vintage.assumed | sources)


def with_estimates(model: Model, vintage: Vintage, estimation: Estimation) -> Vintage:
    """The vintage with an estimation stored in it. Equations that were not refitted keep what they had."""
    assumed = _newly_assumed(model, vintage, estimation.method)
    vintage = _with_coefficients(model, vintage, estimation.fits)
    vintage = _with_equations(model, vintage, estimation.fits)
    vintage = _with_assumed(model, vintage, assumed)
    model.check(coefficients_with(model, vintage.coefficients))
    windows = list(flattened(vintage.samples).values())
    sample = _overall(windows) if windows else estimation.sample
    return replace(vintage, sample=sample, method="" if estimation.method == CLASSIC else estimation.method)


def refitted(vintage: Vintage, method: str = POOLED) -> tuple[Vintage, Estimation]:
    """The vintage with all its equations estimated over the method's usual sample."""
    model = models.family(vintage.model).build(vintage)
    coefficients = coefficients_with(model, {})
    estimation = estimate(model, model.regressions(coefficients), None, {}, method, coefficients)
    return with_estimates(model, vintage, estimation), estimation
