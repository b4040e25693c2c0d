"""Estimates beside the published values, and how well each equation fits."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from modex_cli.analysis.fitting import residual_tests as tests
from modex_cli.analysis.fitting.equation_fit import Fit
from modex_cli.analysis.fitting.estimation import POOLED, Estimation, declared
from modex_cli.analysis.views.estimation_doubts import attention, coefficient_remark
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import span
from modex_cli.models.declaration import Model

_FEW_SLOPES = 3
_RESIDUAL_TESTS = {"jarque_bera": "JB", "breusch_godfrey": "BG", "arch": "ARCH"}
_POOLING = (
    "Estimates are shrunk towards the other countries or a prior, and kept within bounds. Unless you fix them, price "
    "terms sum to 1 and autocorrelation is 0. Standard errors count the prior, but not the bounds."
)


def _manner(estimation: Estimation) -> str:
    return f"{estimation.sample}, pooled" if estimation.method == POOLED else estimation.sample


def _stubs(model: Model) -> list[Column]:
    return [Column("equation", "eq."), Column(model.unit_kind)]


def _published(model: Model, key: Key) -> tuple[float | None, float | None]:
    """A coefficient's published value and standard error."""
    if not declared(model, key):
        return None, None
    coefficient = model.coefficients[key[0]]
    return coefficient.published.get(key[1]), (coefficient.standard_errors or {}).get(key[1])


def _coefficient_rows(model: Model, fit: Fit) -> Iterator[list[Cell]]:
    errors = fit.standard_errors
    equation = [fit.regression.equation, fit.regression.unit]
    for key, value in fit.values.items():
        error = errors.get(key)
        t_value = cell(value / error) if error else None
        yield [*equation, key[0], value, error, t_value, *_published(model, key), coefficient_remark(model, fit, key)]
    for key in fit.idle:
        if declared(model, key):
            yield [*equation, key[0], None, None, None, *_published(model, key), "never varies"]


def _coefficients(model: Model, estimation: Estimation) -> Table:
    rows = [row for fit in estimation.fits for row in _coefficient_rows(model, fit)]
    has_published = any(published for *_, published, _, _ in rows)
    has_published_errors = any(error is not None for *_, error, _ in rows)
    has_remarks = any(remark for *_, remark in rows)
    decimals = None if model.is_own else 3  # the analyst's own coefficients may be of any size
    columns = [
        *_stubs(model),
        Column("coefficient", "name"),
        Column("estimate", decimals=decimals),
        Column("standard_error", "s.e.", decimals),
        Column("t", decimals=1, shown=model.is_own),
        Column("published", model.stated, decimals, shown=has_published or not model.is_own),
        Column("published_standard_error", "s.e.", 3, shown=has_published_errors),
        Column("remark", shown=has_remarks or not model.is_own),
    ]
    notes = [_POOLING] if estimation.method == POOLED else []
    return Table(f"Coefficients, {_manner(estimation)}", columns, rows, notes, stubs=3, sheet="coefficients")


def _test_figures(fit: Fit) -> dict[str, float]:
    """Each test's statistic and p-value, by the key of its column."""
    residuals = fit.solution.innovations
    found = tests.jarque_bera(residuals), tests.breusch_godfrey(residuals, fit.solution.gradient), tests.arch(residuals)
    figures = {}
    for key, test in zip(_RESIDUAL_TESTS, found, strict=True):
        figures[key] = test.statistic
        figures[f"{key}_p"] = test.probability
    return figures


def _fit_row(fit: Fit) -> list[Cell]:
    residuals = fit.solution.innovations
    figures = [tests.r_squared(fit.left, residuals), tests.durbin_watson(residuals)]
    figures += [_residual_sd(fit), fit.instrument_strength, *_test_figures(fit).values()]
    return [fit.regression.equation, fit.regression.unit, span(*fit.window), len(fit.periods), *map(cell, figures)]


def _residual_sd(fit: Fit) -> float:
    return fit.residual_sd * (100 / fit.regression.log_scale if fit.regression.log_scale else 1)


def _sd_unit(fits: Sequence[Fit]) -> str:
    linear = [fit.name for fit in fits if not fit.regression.log_scale]
    if not linear:
        return "in log points"
    if len(linear) == len(fits):
        return "in the variable's own unit"
    return f"in log points (for {listing(linear, 8)}, in the variable's own unit)"


def _beside_published(model: Model, fits: Sequence[Fit]) -> list[Table]:
    """The residual tests beside the publication's, if it prints any."""
    rows = []
    for fit in fits:
        equation = (fit.regression.equation, fit.regression.unit)
        if printed := model.published_fit.get(equation):
            row: list[Cell] = [*equation]
            for key, figure in _test_figures(fit).items():
                row += [cell(figure), printed[key]]
            rows.append(row)
    columns = _stubs(model)
    for key, heading in _RESIDUAL_TESTS.items():
        for suffix, shown in (("", False), ("_p", True)):
            columns.append(Column(key + suffix, "yours", 3, heading, shown))
            columns.append(Column(f"published_{key}{suffix}", "paper", 3, heading, shown))
    note = "Jarque-Bera, Breusch-Godfrey and ARCH. The paper's are for its own data and samples."
    title = "Residual tests beside the published ones, p-values"
    return [Table(title, columns, rows, [note], stubs=2, sheet="published tests")] if rows else []


def _fit(model: Model, fits: Sequence[Fit]) -> Table:
    columns = [*_stubs(model), Column("sample"), Column("n"), Column("r2", "R2", 2), Column("durbin_watson", "DW", 2)]
    columns += [Column("residual_sd", "s.d.", model.scale().decimals(2)), Column("first_stage_f", shown=False)]
    for key, heading in _RESIDUAL_TESTS.items():
        columns += [Column(key, shown=False), Column(f"{key}_p", heading, 2, "p-value")]
    notes = [
        f"DW is Durbin-Watson, and s.d. the residual's standard deviation {_sd_unit(fits)}. A low p-value speaks "
        "against normal (Jarque-Bera), uncorrelated (Breusch-Godfrey, 2 lags) or evenly spread (ARCH, 1 lag) residuals."
    ]
    if lags := {lag for fit in fits for lag, key in fit.regression.autoregression.items() if key not in fit.fixed}:
        subject = "First-order autocorrelation" if lags == {1} else "Autocorrelation"
        notes.append(f"{subject} is estimated by Cochrane-Orcutt; the tests are of what remains.")
    notes += [
        f"{fit.name} is estimated with instruments (first-stage F {fit.instrument_strength:.1f})."
        for fit in fits
        if math.isfinite(fit.instrument_strength)
    ]
    return Table("Fit", columns, list(map(_fit_row, fits)), notes, stubs=2, sheet="fit")


def _derive(fit: Fit, values: Mapping[Key, float]) -> Mapping[str, float]:
    """The figures that follow from these coefficients. Empty if they do not exist, as when there is no long run."""
    try:
        with np.errstate(all="ignore"):
            return fit.regression.derived(values) if fit.regression.derived else {}
    except (KeyError, ArithmeticError, ModexError):
        return {}


def _with_idle(model: Model, fit: Fit) -> dict[Key, float]:
    """A fit's coefficients, with the model's own values for the terms that never vary."""
    kept = {key: model.coefficients[key[0]].values[key[1]] if declared(model, key) else 0.0 for key in fit.idle}
    return kept | fit.values


def _derived_rows(model: Model, fit: Fit) -> Iterator[list[Cell]]:
    """A row for each figure that follows from a fit.

    Standard errors are by the delta method: sqrt(g' V g), with g the figure's gradient in the coefficients.
    """
    values = _with_idle(model, fit)
    published = {key: _published(model, key)[0] for key in values}
    printed = _derive(fit, {key: value for key, value in published.items() if value is not None})
    steps = {key: 1e-7 * max(abs(value), 1e-2) for key, value in fit.values.items()}
    nudged = [_derive(fit, values | {key: values[key] + step}) for key, step in steps.items()]
    for figure, value in _derive(fit, values).items():
        with np.errstate(all="ignore"):
            moved = np.array([derived.get(figure, math.nan) for derived in nudged])
            gradient = (moved - value) / list(steps.values())
            error = float(np.sqrt(np.abs(gradient @ fit.covariance @ gradient)))
        figures = value, error or math.nan, printed.get(figure, math.nan)
        yield [fit.regression.equation, fit.regression.unit, figure, *map(cell, figures)]


def estimation_tables(model: Model, estimation: Estimation) -> list[Table]:
    """The estimates in full: coefficients, fit, and any derived figures and published tests."""
    tables = [_coefficients(model, estimation), _fit(model, [fit for fit in estimation.fits if fit.periods])]
    if rows := [row for fit in estimation.fits for row in _derived_rows(model, fit)]:
        columns = [*_stubs(model), Column("figure"), Column("estimate", decimals=3)]
        columns += [Column("standard_error", "s.e.", 3), Column("published", decimals=3)]
        note = "The published figures are computed from the published coefficients."
        tables.append(Table("Derived figures", columns, rows, [note], stubs=3, sheet="derived"))
    return tables + _beside_published(model, estimation.fits)


def _estimates_in_words(model: Model, fit: Fit) -> str:
    """The few slopes of a short equation, or else the last figure that follows from them."""
    slopes = {key[0]: fit.values[key] for key in fit.regression.terms if key in fit.values and declared(model, key)}
    if len(slopes) > _FEW_SLOPES:
        derived = list(_derive(fit, _with_idle(model, fit)).items())
        slopes = dict(derived[-1:])
    return "  ".join(f"{figure} {value:z.2f}" for figure, value in slopes.items())


def summary_tables(model: Model, estimation: Estimation) -> list[Table]:
    """The estimates in brief, with one row to an equation, and any published tests."""
    rows: list[list[Cell]] = [
        [fit.name, len(fit.periods), cell(_residual_sd(fit)), _estimates_in_words(model, fit), attention(model, fit)]
        for fit in estimation.fits
    ]
    columns = [
        Column("equation"),
        Column("n"),
        Column("residual_sd", "s.d.", 2),
        Column("estimates"),
        Column("attention"),
    ]
    note = f"s.d. is of the residual, {_sd_unit(estimation.fits)}. --detail adds standard errors and tests."
    summary = Table(f"Estimates, {_manner(estimation)}", columns, rows, [note])
    return [summary, *_beside_published(model, estimation.fits)]
