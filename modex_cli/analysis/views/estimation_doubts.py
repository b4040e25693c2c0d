"""What is doubtful about estimates: as warnings, and in a few words for a table."""

import math
from collections.abc import Iterable, Iterator, Sequence

from modex_cli.analysis.fitting.equation_fit import Fit
from modex_cli.analysis.fitting.estimation import CLASSIC, POOLED, Estimation, can_pool, declared
from modex_cli.analysis.fitting.least_squares import LARGEST_RHO
from modex_cli.core.errors import listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import label

_WEAK_INSTRUMENTS = 10  # the usual rule of thumb for a first-stage F


def _has_wrong_sign(model: Model, fit: Fit, key: Key) -> bool:
    return declared(model, key) and fit.values[key] * model.coefficients[key[0]].sign < 0


def _is_at_limit(fit: Fit, key: Key) -> bool:
    return key == fit.regression.autocorrelation and key not in fit.fixed and abs(fit.values[key]) == LARGEST_RHO


def _estimated(*fits: Fit) -> Iterator[tuple[Fit, Key]]:
    """Each coefficient that was not fixed, with its fit."""
    for fit in fits:
        yield from ((fit, key) for key in fit.values if key not in fit.fixed)


def coefficient_remark(model: Model, fit: Fit, key: Key) -> str:
    """All that is unusual about one coefficient of a fit, such as `wrong sign, at lower bound`."""
    remarks = {
        "fixed": key in fit.fixed,
        "wrong sign": _has_wrong_sign(model, fit, key),
        "at limit": _is_at_limit(fit, key),
        f"at {fit.binding(key)} bound": bool(fit.binding(key)),
        "no data": not fit.periods and key not in fit.fixed,
        "not stored": not declared(model, key),
    }
    return listing(text for text, applies in remarks.items() if applies)


def _concerns(model: Model, fit: Fit) -> dict[str, list[str]]:
    """The names of a fit's coefficients that give each cause for concern, with the gravest first."""
    free = [key for _, key in _estimated(fit)]
    return {
        "wrong sign": [key[0] for key in free if _has_wrong_sign(model, fit, key)],
        "at bound": [key[0] for key in free if fit.binding(key) or _is_at_limit(fit, key)],
        "never varies": [key[0] for key in fit.idle if declared(model, key)],
    }


def attention(model: Model, fit: Fit) -> str:
    """The gravest concern about a fit, with dots if there are more. Empty if there is none."""
    found = [f"{listing(terms, 2)} {concern}" for concern, terms in _concerns(model, fit).items() if terms]
    if fit.instrument_strength < _WEAK_INSTRUMENTS:
        found.append("weak instruments")
    if not fit.periods:
        found.append("no data")
    if not found:
        return ""
    return found[0] if len(found) == 1 else f"{found[0]}, ..."


def _by_name(keys: Iterable[Key]) -> dict[str, list[str]]:
    return grouped((unit, term) for term, unit in keys)


def _in_brief(keys: Iterable[Key]) -> str:
    return listing(label(term, " ".join(units)) for term, units in _by_name(keys).items())


def _wrong_signs(model: Model, estimation: Estimation) -> Iterator[str]:
    wrong = [key for fit, key in _estimated(*estimation.fits) if _has_wrong_sign(model, fit, key)]
    if not wrong:
        return
    typed = [f"{term}.{','.join(units)}".rstrip(".") for term, units in _by_name(wrong).items()]
    options = " ".join(f"--fix {coefficient}=0" for coefficient in typed)
    yield f"Wrong sign: {_in_brief(wrong)}. To hold these and refit the rest, add {options} or other values."
    if estimation.method == CLASSIC and can_pool([fit.regression for fit in estimation.fits]):
        yield f"For estimates that keep their signs, use estimate --method {POOLED}."


def _assumed(fits: Sequence[Fit]) -> Iterator[str]:
    """Warnings of values that come from a bound or a prior, and not from the data."""
    if bound := [key for fit, key in _estimated(*fits) if fit.binding(key)]:
        yield f"Held by a bound, so assumed rather than estimated: {_in_brief(bound)}."
    if empty := [fit.name for fit in fits if not fit.periods]:
        yield f"No complete data for {listing(empty, 10)}: these take the other countries' median or the prior."


def _is_homogeneous(fit: Fit) -> bool:
    summed = fit.regression.pooling.homogeneous if fit.regression.pooling else ()
    return not summed or math.isclose(sum(fit.values[key] for key in summed), 1)


def _loose_price_terms(fits: Sequence[Fit]) -> Iterator[str]:
    if loose := [fit.name for fit in fits if not _is_homogeneous(fit)]:
        yield f"The fixed price terms of {listing(loose, 10)} do not sum to 1, so general inflation will move volumes."


def _doubtful_rhos(fits: Sequence[Fit]) -> Iterator[str]:
    """Warnings of a rho that is at its limit, or where the iteration has ended but is not the best."""
    if limited := [label(*key) for fit, key in _estimated(*fits) if _is_at_limit(fit, key)]:
        yield f"Autocorrelation at its limit of {LARGEST_RHO}, so residuals hardly die out: {listing(limited)}."
    for fit in fits:
        better = fit.solution.better_rho
        if fit.regression.autocorrelation and not math.isnan(better):
            rho, _ = fit.regression.autocorrelation
            yield (
                f"{rho} is where the iteration from 0 ends, but {better:.2f} fits better. "
                f"To take that, add --fix {rho}={better:.2f}"
            )


def _weak_instruments(fits: Sequence[Fit]) -> Iterator[str]:
    if weak := [fit.name for fit in fits if fit.instrument_strength < _WEAK_INSTRUMENTS]:
        yield (
            f"Weak instruments for {listing(weak)} (first-stage F below {_WEAK_INSTRUMENTS}): "
            "these estimates are less sure than their standard errors say."
        )


def doubts(model: Model, estimation: Estimation) -> Iterator[str]:
    """What a user should know before trusting the estimates, as warnings."""
    yield from _wrong_signs(model, estimation)
    yield from _assumed(estimation.fits)
    if estimation.method == POOLED:
        yield from _loose_price_terms(estimation.fits)
    yield from _doubtful_rhos(estimation.fits)
    yield from _weak_instruments(estimation.fits)
