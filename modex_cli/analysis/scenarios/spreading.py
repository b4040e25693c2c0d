"""Yearly growth for a quarterly model: from fourth quarter to fourth quarter, or in the yearly mean."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from modex_cli.archive.edits import check_values
from modex_cli.archive.scenario import extended
from modex_cli.core.arrays import Array, log_change, percent_change
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.numbers import brief
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.lookup import label
from modex_cli.models.unit_lists import name_units

_SETTLING_YEARS = 3  # after the last given mean, before growth is the same in every quarter
_MOST_STEPS = 60


def _changes_before(model: Model, name: str, unit: str, kept: Sequence[float]) -> Array:
    """Changes in the log from the first quarter of the year before, through the `kept` rates. NaN is unknown."""
    start = Period.of((model.base + (len(kept) + 1)).year - 1, 1)
    first = min(start, model.base)
    observed = model.observed(name, unit)
    levels = observed.over(first, model.base) if observed else np.full(model.base.since(first) + 1, np.nan)
    logs = np.log(levels)
    known = np.flatnonzero(~np.isnan(levels))
    if len(known):
        logs = np.interp(np.arange(len(logs)), known, logs[known], left=np.nan, right=np.nan)
    return np.append(np.diff(logs), log_change(np.array(kept, dtype=float)))[start.since(first) :]


def assumed_history(model: Model, keys: Iterable[Key]) -> list[str]:
    """What to tell a user whose first yearly mean is measured from a year without history."""
    lacking = [key for key in keys if np.isnan(_changes_before(model, *key, ())).any()]
    if not lacking:
        return []
    by_name = grouped((unit, name) for name, unit in lacking)
    named = "; ".join(f"{name} {name_units(units, model.inputs[name].units)}" for name, units in by_name.items())
    if model.base.quarter == 4:
        return [f"For want of history, {model.base} stands for the quarters before it in {model.base.year}: {named}."]
    return [f"For want of history, the quarters up to {model.base} are taken to have had the first rate: {named}."]


def _even_quarters(before: Array, yearly: Sequence[float]) -> list[float]:
    """Equal quarterly rates within each year. Those left of the first year make up for the quarters that are past."""
    even = [math.log1p(rate / 100) / 4 for rate in yearly]
    past = before[3:]
    first = even[0] + float(np.nansum(even[0] - past)) / (4 - len(past))
    changes = [first] * (4 - len(past)) + [change for change in even[1:] for _ in range(4)]
    return [100 * math.expm1(change) for change in changes]


def _smoothest(known: Array, means: Array, steady: float) -> Array | None:
    """The changes that follow the log levels `known` and give each later year its log mean; None if none do.

    They have the least sum of squared differences from one quarter to the next, as in Boot, Feibes and Lisman's
    method. The last year grows at `steady`, so that the means go on growing alike when its last rate holds.
    """
    count = 4 * (len(means) + 1) - len(known)
    summing = np.vstack([np.zeros((len(known), count)), np.tri(count)])[4:].reshape(-1, 4, count)
    start = np.append(known, np.full(count, known[-1]))[4:].reshape(-1, 4)
    differences = np.diff(np.eye(count), axis=0)
    ending = np.eye(count)[-4:]
    changes = np.full(count, steady)
    for _ in range(_MOST_STEPS):  # Newton's method, since a mean of levels is not linear in logs
        levels = np.exp(start + summing @ changes - means[:, None])
        gaps = np.append(-np.log(levels.mean(axis=1)), steady - changes[-4:])
        slopes = np.vstack([np.einsum("yq,yqc->yc", levels / levels.sum(axis=1, keepdims=True), summing), ending])
        if not np.isfinite(slopes).all():
            break
        system = np.block([[differences.T @ differences, slopes.T], [slopes, np.zeros((len(gaps), len(gaps)))]])
        step = np.linalg.lstsq(system, np.append(-differences.T @ differences @ changes, gaps))[0][:count]
        changes += step
        if max(np.abs(step).max(), np.abs(gaps).max()) < 1e-11:
            return changes
    return None


def _quarters_for_means(what: str, before: Array, yearly: Sequence[float]) -> list[float]:
    """The smoothest quarterly rates that give each year's mean its growth. Messages call the series `what`."""
    rates = log_change(np.array(extended(yearly, len(yearly) + _SETTLING_YEARS)))
    # Without history, a fourth quarter stands for its year, and a year that has begun has had the first rate.
    has_begun = len(before) > 3
    stand_in = rates[0] / 4 if has_begun else 0.0
    known = np.append(0, np.nan_to_num(before, nan=stand_in).cumsum())
    with np.errstate(all="ignore"):
        means = np.log(np.exp(known[:4]).mean()) + rates.cumsum()
        changes = _smoothest(known, means, rates[-1] / 4)
    if changes is None:
        cause = f"the quarters that are past rule out {brief(yearly[0])} %" if has_begun else "they are too wild"
        raise ModexError(f"No quarterly path gives {what} these yearly means: {cause}.")
    rounded: list[float] = (np.round(percent_change(changes), 10) + 0.0).tolist()
    return rounded


def spread_over_year(
    model: Model,
    horizon: Period,
    variable: Variable,
    unit: str,
    yearly: Sequence[float],
    *,
    means: bool,
    kept: Sequence[float] = (),
) -> list[float]:
    """The `kept` rates of the first periods, and then those that give each calendar year its rate."""
    if variable.kind != "growth":
        raise ModexError(f"{variable.name} is not a growth rate, so it cannot be spread over the year.")
    first = model.base + (len(kept) + 1)
    years = horizon.year - first.year + 1
    if len(yearly) > years:
        raise ModexError(f"Too many rates: {len(yearly)} yearly ones, but the forecast touches {years} years.")
    if model.base.per_year == 1:
        return [*kept, *yearly]
    check_values(variable, unit, yearly)
    before = _changes_before(model, variable.name, unit, kept)
    if means:
        return [*kept, *_quarters_for_means(label(variable.name, unit), before, yearly)]
    # One more year, so that the rate that holds is not one that made up for history.
    return [*kept, *_even_quarters(before, [*yearly, yearly[-1]])]
