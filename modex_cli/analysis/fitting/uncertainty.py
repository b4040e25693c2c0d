"""The uncertainty that estimation or the publication has measured, as sources for a fan."""

from collections.abc import Callable, Mapping

import numpy as np

from modex_cli.analysis.fitting.estimation import POOLED
from modex_cli.analysis.fitting.tracking import FEWEST_ERRORS, recent_errors
from modex_cli.analysis.scenarios.coefficient_draws import estimated_errors, published_errors
from modex_cli.analysis.scenarios.paths import usual_start
from modex_cli.analysis.scenarios.sampling import Uncertainty
from modex_cli.archive.scenario import Scenario, in_force
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, flattened, nested
from modex_cli.core.periods import span
from modex_cli.models.declaration import ADD_FACTOR, LevelModel, Model
from modex_cli.models.lookup import label

Described = tuple[list[Uncertainty], list[str]]  # the sources, and the same in words
Measure = Callable[[Model, Scenario, Key], Described]
_ROUNDING = 1e-8


def _nothing(model: Model, kind: str) -> ModexError:
    advice = "Run estimate first." if model.is_own else "Build a vintage with hjelp, then estimate."
    return ModexError(f"This archive has no estimated {kind}. {advice}")


def tracking_errors(model: Model, scenario: Scenario, series: Key) -> Described:
    """One source for a fan: how far the model has strayed from the history of this result."""
    name, unit = series
    if model.vintage is None:
        raise _nothing(model, "errors")
    window, rmse = recent_errors(model.vintage, scenario.coefficients)
    size = rmse[name][model.results[name].units.index(unit)]
    if np.isnan(size):
        raise ModexError(f"The history gives fewer than {FEWEST_ERRORS} tracking errors for {label(*series)}.")
    rmse_text = f"{size:.3g} in its change" if model.in_levels else f"{100 * size:.2f} log points"
    described = (
        f"The model errs as it did in tracking {span(*window)} (RMSE {rmse_text}), with a lasting "
        "drift. That leaves out errors in the assumptions."
    )
    return [Uncertainty("error", name, np.array([size]))], [described]


def _residuals_on_data(model: LevelModel, scenario: Scenario) -> Described:
    """The spread of each equation's residual on the data, for a model that came with its coefficients."""
    starts = [series.start for series in model.vintage.all_series()] if model.vintage else []
    first = max(usual_start(model), min([model.base, *starts]))
    sources = []
    for name, path in model.residuals({}, in_force(model, scenario), first, model.base).items():
        known = path[~np.isnan(path)]
        if len(known) < FEWEST_ERRORS:
            continue
        sd = known.std(ddof=1)
        if sd > _ROUNDING:  # an identity's residual is mere rounding
            sources.append(Uncertainty("residual", name, np.array([sd])))
    if not sources:
        raise ModexError(f"The data of {span(first, model.base)} leave no residuals to draw from.")
    return sources, [f"{len(sources)} equations' residuals vary as in {span(first, model.base)}, each on its own."]


def residuals(model: Model, scenario: Scenario, series: Key) -> Described:
    """Each equation's residual: as estimated, as published, or for the analyst's own model as on its data."""
    if isinstance(model, LevelModel) and not (model.vintage and model.vintage.residual_sd):
        return _residuals_on_data(model, scenario)
    estimated = flattened(model.vintage.residual_sd) if model.vintage else {}
    printed = {key: figures["residual_sd"] for key, figures in model.published_fit.items() if key not in estimated}
    sources = [
        Uncertainty("residual", name, np.array([sd.get(unit, 0.0) for unit in model.inputs[ADD_FACTOR + name].units]))
        for name, sd in nested(estimated | printed).items()
        if ADD_FACTOR + name in model.inputs
    ]
    if not sources:
        raise _nothing(model, "residuals")
    return sources, [*_as_estimated(model, "residuals", estimated), *_as_printed("residuals", estimated, printed, "")]


def standard_errors(model: Model, scenario: Scenario, series: Key) -> Described:
    """The coefficients' standard errors: as estimated, else as published."""
    estimated = estimated_errors(model)
    printed = published_errors(model)
    sources = [
        Uncertainty("estimate", name, np.array([errors.get(unit, 0.0) for unit in model.coefficients[name].values]))
        for name, errors in nested(estimated | printed).items()
    ]
    if not sources:
        raise _nothing(model, "coefficients")
    caveat = " Their covariances are unknown, so each is drawn on its own, which may well overstate the spread."
    return sources, [
        *_as_estimated(model, "coefficients", estimated),
        *_as_printed("coefficients", estimated, printed, caveat),
    ]


def _as_estimated(model: Model, kind: str, estimated: Mapping[Key, float]) -> list[str]:
    if model.vintage is None or not estimated:
        return []
    return [f"The {kind} vary as estimated over {model.vintage.sample}, each equation on its own."]


def _as_printed(kind: str, estimated: Mapping[Key, float], printed: Mapping[Key, float], caveat: str) -> list[str]:
    subject = f"The {kind} that you have not estimated" if estimated else f"The {kind}"
    return [f"{subject} vary by the standard errors that the publication prints.{caveat}"] if printed else []


def usual_measure(model: Model) -> Measure | None:
    """What a fan draws unless the user says: tracking errors after pooled estimation, and residuals after classic."""
    if model.vintage and model.vintage.method == POOLED:
        return tracking_errors
    return residuals if model.vintage and model.vintage.residual_sd else None
