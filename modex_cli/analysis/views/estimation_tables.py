"""Estimates beside the published values, and how well each equation fits."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from modex_cli.analysis.fitting import residual_tests as tests
from modex_cli.analysis.fitting.equation_fit import Fit
from modex_cli.analysis.fitting.estimation import CLASSIC, POOLED, Estimation, can_pool, declared
from modex_cli.analysis.fitting.least_squares import LARGEST_RHO
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import span
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import label

_WEAK_INSTRUMENTS = 10  # the usual rule of thumb for a first-stage F
_FEW_SLOPES = 3
_RESIDUAL_TESTS = {"jarque_bera": "JB", "breusch_godfrey": "BG", "arch": "ARCH"}
_POOLING = (
    "Estimates are shrunk towards the other countries or a prior, and kept within bounds. Unless you fix them, price "
    "terms sum to 1 and autocorrelation is 0. Standard errors count the prior, but not the bounds."
)


def _manner(estimation: Estimation) -> str:
    return estimation.sample + ", pooled" * (estimation.method == POOLED)


def _stubs(model: Model) -> list[Column]:
    return [Column("equation", "eq."), Column(model.unit_kind)]


def _wrong_sign(model: Model, key: Key, value: float) -> bool:
    return declared(model, key) and value * model.coefficients[key[0]].sign < 0


def _at_limit(fit: Fit, key: Key) -> bool:
    return key == fit.regression.autocorrelation and key not in fit.fixed and abs(fit.values[key]) == LARGEST_RHO


def _published(model: Model, key: Key) -> tuple[float | None, float | None]:
    if not declared(model, key):
        return None, None
    coefficient = model.coefficients[key[0]]
    return coefficient.published.get(key[1]), (coefficient.standard_errors or {}).get(key[1])


def _coefficient_rows(model: Model, fit: Fit) -> Iterator[list[Cell]]:
    errors, equation = fit.standard_errors, [fit.regression.equation, fit.regression.unit]
    for key, value in fit.values.items():
        remarks = {
            "fixed": key in fit.fixed,
            "wrong sign": _wrong_sign(model, key, value),
            "at limit": _at_limit(fit, key),
            f"at {fit.binding(key)} bound": bool(fit.binding(key)),
            "no data": not fit.periods and key not in fit.fixed,
            "not stored": not declared(model, key),
        }
        error = errors.get(key)
        remark = listing(text for text, applies in remarks.items() if applies)
        yield [*equation, key[0], value, error, cell(value / error) if error else None, *_published(model, key), remark]
    for key in fit.idle:
        if declared(model, key):
            yield [*equation, key[0], None, None, None, *_published(model, key), "never varies"]


def _coefficients(model: Model, estimation: Estimation) -> Table:
    rows = [row for fit in estimation.fits for row in _coefficient_rows(model, fit)]
    own = model.is_own  # whose coefficients may be of any size
    decimals = None if own else 3
    columns = [
        *_stubs(model),
        Column("coefficient", "name"),
        Column("estimate", decimals=decimals),
        Column("standard_error", "s.e.", decimals),
        Column("t", decimals=1, shown=own),
        Column("published", model.stated, decimals, shown=not own or any(row[6] for row in rows)),
        Column("published_standard_error", "s.e.", 3, shown=any(row[7] is not None for row in rows)),
        Column("remark", shown=not own or any(row[-1] for row in rows)),
    ]
    notes = [_POOLING] * (estimation.method == POOLED)
    return Table(f"Coefficients, {_manner(estimation)}", columns, rows, notes, stubs=3, sheet="coefficients")


def _test_figures(fit: Fit) -> dict[str, float]:
    """Each test's statistic and p-value, by the key of its column."""
    residuals = fit.solution.innovations
    found = tests.jarque_bera(residuals), tests.breusch_godfrey(residuals, fit.solution.gradient), tests.arch(residuals)
    return {
        key + suffix: figure
        for key, test in zip(_RESIDUAL_TESTS, found, strict=True)
        for suffix, figure in (("", test.statistic), ("_p", test.probability))
    }


def _fit_row(fit: Fit) -> list[Cell]:
    residuals = fit.solution.innovations
    figures = [tests.r_squared(fit.left, residuals), tests.durbin_watson(residuals)]
    figures += [_residual_sd(fit), fit.instrument_strength, *_test_figures(fit).values()]
    return [fit.regression.equation, fit.regression.unit, span(*fit.window), len(fit.periods), *map(cell, figures)]


def _residual_sd(fit: Fit) -> float:
    return fit.residual_sd * (100 / fit.regression.log_scale if fit.regression.log_scale else 1)


def _sd_unit(fits: Sequence[Fit]) -> str:
    linear = [name(fit) for fit in fits if not fit.regression.log_scale]
    if linear and len(linear) == len(fits):
        return "in the variable's own unit"
    return "in log points" + f" (for {listing(linear, 8)}, in the variable's own unit)" * bool(linear)


def _beside_published(model: Model, fits: Sequence[Fit]) -> list[Table]:
    """The residual tests beside the publication's, if it prints any."""
    keys = [key + suffix for key in _RESIDUAL_TESTS for suffix in ("", "_p")]
    rows: list[list[Cell]] = []
    for fit in fits:
        if printed := model.published_fit.get(stubs := (fit.regression.equation, fit.regression.unit)):
            own = _test_figures(fit)
            rows.append([*stubs, *(figure for key in keys for figure in (cell(own[key]), printed[key]))])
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
        f"{name(fit)} is estimated with instruments (first-stage F {fit.instrument_strength:.1f})."
        for fit in fits
        if math.isfinite(fit.instrument_strength)
    ]
    return Table("Fit", columns, list(map(_fit_row, fits)), notes, stubs=2, sheet="fit")


def _derive(fit: Fit, values: Mapping[Key, float]) -> Mapping[str, float]:
    """Nothing where the figures do not exist, as when there is no long run."""
    try:
        with np.errstate(all="ignore"):
            return fit.regression.derived(values) if fit.regression.derived else {}
    except (KeyError, ArithmeticError, ModexError):
        return {}


def _with_idle(model: Model, fit: Fit) -> dict[Key, float]:
    kept = {key: model.coefficients[key[0]].values[key[1]] if declared(model, key) else 0.0 for key in fit.idle}
    return kept | fit.values


def _derived_rows(model: Model, fit: Fit) -> Iterator[list[Cell]]:
    """Standard errors by the delta method: sqrt(g' V g), with g the figure's gradient in the coefficients."""
    values = _with_idle(model, fit)
    printed = _derive(fit, {key: each for key in values if (each := _published(model, key)[0]) is not None})
    steps = {key: 1e-7 * max(abs(value), 1e-2) for key, value in fit.values.items()}
    nudged = [_derive(fit, values | {key: values[key] + step}) for key, step in steps.items()]
    for figure, value in _derive(fit, values).items():
        with np.errstate(all="ignore"):
            gradient = (np.array([each.get(figure, math.nan) for each in nudged]) - value) / list(steps.values())
            error = float(np.sqrt(np.abs(gradient @ fit.covariance @ gradient)))
        figures = value, error or math.nan, printed.get(figure, math.nan)
        yield [fit.regression.equation, fit.regression.unit, figure, *map(cell, figures)]


def name(fit: Fit) -> str:
    return label(fit.regression.equation, fit.regression.unit)


def estimation_tables(model: Model, estimation: Estimation) -> list[Table]:
    tables = [_coefficients(model, estimation), _fit(model, [fit for fit in estimation.fits if fit.periods])]
    if rows := [row for fit in estimation.fits for row in _derived_rows(model, fit)]:
        columns = [*_stubs(model), Column("figure"), Column("estimate", decimals=3)]
        columns += [Column("standard_error", "s.e.", 3), Column("published", decimals=3)]
        note = "The published figures are computed from the published coefficients."
        tables.append(Table("Derived figures", columns, rows, [note], stubs=3, sheet="derived"))
    return tables + _beside_published(model, estimation.fits)


def _attention(model: Model, fit: Fit) -> str:
    free = {key: value for key, value in fit.values.items() if key not in fit.fixed}
    concerns = {
        "wrong sign": [key for key, value in free.items() if _wrong_sign(model, key, value)],
        "at bound": [key for key in free if fit.binding(key) or _at_limit(fit, key)],
        "never varies": [key for key in fit.idle if declared(model, key)],
    }
    found = [f"{listing((key[0] for key in keys), 2)} {concern}" for concern, keys in concerns.items() if keys]
    found += ["weak instruments"] * (fit.instrument_strength < _WEAK_INSTRUMENTS) + ["no data"] * (not fit.periods)
    return found[0] + ", ..." * (len(found) > 1) if found else ""


def _estimates_in_words(model: Model, fit: Fit) -> str:
    """The few slopes of a short equation, or else what follows from them."""
    slopes = {key[0]: fit.values[key] for key in fit.regression.terms if key in fit.values and declared(model, key)}
    if len(slopes) > _FEW_SLOPES:
        slopes = dict(list(_derive(fit, _with_idle(model, fit)).items())[-1:])
    return "  ".join(f"{figure} {value:z.2f}" for figure, value in slopes.items())


def summary_tables(model: Model, estimation: Estimation) -> list[Table]:
    """One row to an equation."""
    rows: list[list[Cell]] = [
        [name(fit), len(fit.periods), cell(_residual_sd(fit)), _estimates_in_words(model, fit), _attention(model, fit)]
        for fit in estimation.fits
    ]
    columns = [
        Column("equation"),
        Column("n"),
        Column("residual_sd", "s.d.", 2),
        *map(Column, ("estimates", "attention")),
    ]
    note = f"s.d. is of the residual, {_sd_unit(estimation.fits)}. --detail adds standard errors and tests."
    summary = Table(f"Estimates, {_manner(estimation)}", columns, rows, [note])
    return [summary, *_beside_published(model, estimation.fits)]


def _by_name(keys: Iterable[Key]) -> dict[str, list[str]]:
    return grouped((unit, term) for term, unit in keys)


def _in_brief(keys: Iterable[Key]) -> str:
    return listing(label(term, " ".join(units)) for term, units in _by_name(keys).items())


def _is_homogeneous(fit: Fit) -> bool:
    summed = fit.regression.pooling.homogeneous if fit.regression.pooling else ()
    return not summed or math.isclose(sum(fit.values[key] for key in summed), 1)


def _better_rhos(fits: Sequence[Fit]) -> Iterator[str]:
    """Advice for each equation whose iteration has ended at a rho that is not the best."""
    for fit in fits:
        key, better = fit.regression.autocorrelation, fit.solution.better_rho
        if key and not math.isnan(better):
            rho = key[0]
            yield (
                f"{rho} is where the iteration from 0 ends, but {better:.2f} fits better. "
                f"To take that, add --fix {rho}={better:.2f}"
            )


def doubts(model: Model, estimation: Estimation) -> Iterator[str]:
    """What a user should know before trusting the estimates."""
    fits = estimation.fits
    values = [(fit, key, value) for fit in fits for key, value in fit.values.items() if key not in fit.fixed]
    if wrong := [key for _, key, value in values if _wrong_sign(model, key, value)]:
        names = [f"{term}.{','.join(among)}".rstrip(".") for term, among in _by_name(wrong).items()]
        yield (
            f"Wrong sign: {_in_brief(wrong)}. "
            f"To hold these and refit the rest, add {' '.join(f'--fix {each}=0' for each in names)} or other values."
        )
        if estimation.method == CLASSIC and can_pool([fit.regression for fit in fits]):
            yield f"For estimates that keep their signs, use estimate --method {POOLED}."
    if bound := [key for fit, key, _ in values if fit.binding(key)]:
        yield f"Held by a bound, so assumed rather than estimated: {_in_brief(bound)}."
    if empty := [name(fit) for fit in fits if not fit.periods]:
        yield f"No complete data for {listing(empty, 10)}: these take the other countries' median or the prior."
    if estimation.method == POOLED and (loose := [name(fit) for fit in fits if not _is_homogeneous(fit)]):
        yield f"The fixed price terms of {listing(loose, 10)} do not sum to 1, so general inflation will move volumes."
    if limited := [label(*key) for fit, key, _ in values if _at_limit(fit, key)]:
        yield f"Autocorrelation at its limit of {LARGEST_RHO}, so residuals hardly die out: {listing(limited)}."
    yield from _better_rhos(fits)
    if weak := [name(fit) for fit in fits if fit.instrument_strength < _WEAK_INSTRUMENTS]:
        yield (
            f"Weak instruments for {listing(weak)} (first-stage F below {_WEAK_INSTRUMENTS}): "
            "these estimates are less sure than their standard errors say."
        )
