"""One result or assumption of a scenario, from its history to the horizon."""

import numpy as np

from modex_cli.analysis.scenarios.selection import Case
from modex_cli.archive.scenario import assumed
from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Model, Past
from modex_cli.models.exchange_rates import observed_as_given, past_as_given
from modex_cli.models.levels import growth_of_levels, past_from_levels
from modex_cli.models.lookup import all_variables, label

_USUAL_YEARS = 10


def is_index(model: Model, name: str) -> bool:
    """Whether a variable has an index and growth. A tariff or an add-factor has neither."""
    return not model.in_levels and (name in model.results or model.inputs[name].kind == "growth")


def has_history(model: Model, name: str) -> bool:
    """Whether a variable has a past to draw before its forecast: an index, or a level in a model in levels."""
    return is_index(model, name) or (model.in_levels and all_variables(model)[name].kind == "level")


def usual_start(model: Model) -> Period:
    """Where a chart's history starts unless the user says."""
    return model.base + (1 - _USUAL_YEARS * model.base.per_year)


def _forecast(case: Case, name: str, unit: str) -> Array:
    """A series over the forecast. An assumption needs no simulation, so it can be had while others are missing."""
    if unit not in all_variables(case.model)[name].units:
        raise ModexError(f"{case.name} has no {label(name, unit)}.")
    if name in case.model.results:
        result = case.result()
        return result.level_of(name, unit) if case.model.in_levels else result.growth_of(name, unit)
    if case.scenario.path(name, unit) is None and case.model.inputs[name].required:
        raise ModexError(f"{case.name} has no assumption for {label(name, unit)} yet. Give it with exogen.")
    return np.array(assumed(case.model, case.scenario, name, unit, case.scenario.horizon.since(case.model.base)))


def past_path(case: Case, series: Key, since: Period | None = None) -> Past:
    """A series up to the base: from the vintage, back to `since` or the usual start, or else as the tables print it."""
    model = case.model
    given = case.scenario.paths
    result = case.result_at_hand
    printed = result.history.get(series) if result else past_as_given(model, given, *series)
    printed = printed or Past(np.array([np.nan if model.in_levels else 100.0]), np.array([np.nan]))
    wanted = model.base.since(since or usual_start(model)) + 1 if model.vintage else 0
    observed = observed_as_given(model, given, *series) if wanted > len(printed.level) else None
    with np.errstate(all="ignore"):
        return past_from_levels(observed, model.base, wanted, as_index=not model.in_levels) or printed


def series_path(case: Case, series: Key, growth: bool, since: Period | None = None) -> Series:
    """A level or an index with the base period at 100, or growth in per cent. Other inputs are as they were typed."""
    base = case.model.base
    forecast = _forecast(case, *series)
    if not has_history(case.model, series[0]):
        return Series(base + 1, forecast)
    past = past_path(case, series, since)
    with np.errstate(over="ignore"):
        if case.model.in_levels:
            level = forecast
            rates = growth_of_levels(np.append(past.level[-1], forecast))
        else:
            level = 100 * np.cumprod(1 + forecast / 100)
            rates = forecast
    values = np.append(past.growth, rates) if growth else np.append(past.level, level)
    return Series(base + 1 - len(past.level), values)
