"""Bringing another scenario's assumptions, or the difference between two, to an archive, by calendar period."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from modex_cli.analysis.scenarios.comparison import common_periods
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.archive.edits import present_path
from modex_cli.archive.scenario import Scenario, extended, in_force, trimmed
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, flattened, nested
from modex_cli.core.numbers import same_number
from modex_cli.core.periods import Period
from modex_cli.models.declaration import HOLD, TARIFF, Coefficients, Model, Variable
from modex_cli.models.lookup import label, model_name


class Carried(NamedTuple):
    """The paths to set in an archive, and what the user must be told about the rest."""

    paths: dict[Key, Sequence[float]]  # for the archive's model
    history: dict[Key, list[Period]]  # what was dropped because these periods are no longer forecast
    missing: list[Key]  # what was dropped because the model lacks the variable or unit
    lasting: list[Key]  # differences that go on past the old horizon
    restarted: list[Key]  # tariffs that were in force in the base already, but are now added to it


def _check_fits(model: Model, case: Case) -> None:
    if (case.model.name, case.model.base.per_year) != (model.name, model.base.per_year):
        raise ModexError(
            f"{case.name} uses the model {model_name(case.model)}, in {case.model.base.noun}s, so its assumptions do "
            f"not fit this archive's, {model_name(model)} in {model.base.noun}s."
        )


def _has(model: Model, key: Key) -> bool:
    name, unit = key
    return name in model.inputs and unit in model.inputs[name].units


def _check_currency(model: Model, case: Case, name: str) -> None:
    if case.model.home != model.home and case.model.inputs[name].converts:
        raise ModexError(
            f"{name} in {case.name} is the price of currencies in {case.model.home}, but this archive is about "
            f"{model.home}. Nothing was changed."
        )


def _restarted(carried: Carried, model: Model) -> list[Key]:
    """The tariffs that would be levied twice: they began by the base period, and are now added to its duties."""
    in_base = [key for key, periods in carried.history.items() if key[0] == TARIFF and model.base in periods]
    return [key for key in in_base if any(carried.paths.get(key, ()))]


def _periods_assumed(variable: Variable, path: Sequence[float], periods: Sequence[Period]) -> list[Period]:
    """Those of a path's first periods in which it assumes something: all, unless the input has a default."""
    if variable.required:
        return list(periods)
    values = zip(periods, extended(path, len(periods)), strict=True)
    return [period for period, value in values if not same_number(value, variable.default[-1])]


def assumptions_of(model: Model, case: Case) -> Carried:
    """All the paths of a case, as `model` counts its periods."""
    _check_fits(model, case)
    elapsed = model.base.since(case.model.base)
    if elapsed < 0:
        raise ModexError(
            f"{case.name} starts in {case.model.base + 1}, so it has no assumptions for {model.base + 1}. "
            "To bring only a change, see: help exogen carry"
        )
    now_history = (case.model.base + 1).through(model.base)
    carried = Carried({}, {}, [], [], [])
    for key, path in flattened(case.scenario.paths).items():
        if not _has(model, key):
            carried.missing.append(key)
            continue
        _check_currency(model, case, key[0])
        carried.paths[key] = path[elapsed:] or path[-1:]
        if dropped := _periods_assumed(model.inputs[key[0]], path, now_history):
            carried.history[key] = dropped
    return carried._replace(restarted=_restarted(carried, model))


class _Difference(NamedTuple):
    key: Key
    pairs: dict[Period, tuple[float, float]]  # the old and the new value, in the periods where they differ


def _differences(old: Case, new: Case, periods: Sequence[Period]) -> Iterator[_Difference]:
    for key in {**flattened(old.scenario.paths), **flattened(new.scenario.paths)}:
        before, after = old.assumed(key, periods), new.assumed(key, periods)
        if before is None or after is None:
            lacking = old if before is None else new
            raise ModexError(f"{lacking.name} has no assumption for {label(*key)}, so there is no difference to carry.")
        values = zip(periods, before, after, strict=True)
        if pairs := {period: (was, now) for period, was, now in values if not same_number(was, now)}:
            yield _Difference(key, pairs)


def _moved(present: float, was: float, now: float, *, is_hold: bool) -> float:
    """The present value plus the change from `was` to `now`.

    A held level is no amount that can be added, so it comes as it is. So does a value that had no earlier one.
    """
    if is_hold or present == was or math.isnan(now - was):
        return now
    return round(present + (now - was), 12)


def _with_difference(model: Model, scenario: Scenario, difference: _Difference, last: Period) -> Sequence[float]:
    """The present path with a difference added. That of the period `last` holds from then on."""
    name, unit = difference.key
    try:
        present = present_path(model, scenario, name, unit)
    except ModexError as error:
        raise ModexError(f"{error} Give the baseline first, as with exogen outlook or exogen from.") from None
    path = extended(present, max(len(present), last.since(model.base) + 1))
    for step, value in enumerate(path):
        if pair := difference.pairs.get(min(model.base + (step + 1), last)):
            path[step] = _moved(value, *pair, is_hold=name.startswith(HOLD))
    return trimmed(path)


def difference_added(model: Model, scenario: Scenario, old: Case, new: Case) -> Carried:
    """The paths of `scenario` that change when `new` less `old` is added to them."""
    for case in (old, new):
        _check_fits(model, case)
    periods = common_periods(old, new)
    if not periods:
        raise ModexError(f"{old.name} and {new.name} have no forecast in common, so there is no difference to carry.")
    last = periods[-1]
    carried = Carried({}, {}, [], [], [])
    for difference in _differences(old, new, periods):
        key = difference.key
        if not _has(model, key):
            carried.missing.append(key)
            continue
        _check_currency(model, new, key[0])
        if dropped := [period for period in difference.pairs if period <= model.base]:
            carried.history[key] = dropped
        lasts = last in difference.pairs
        if lasts or len(dropped) < len(difference.pairs):
            carried.paths[key] = _with_difference(model, scenario, difference, last)
        if lasts and last < scenario.horizon:
            carried.lasting.append(key)
    return carried._replace(restarted=_restarted(carried, model))


def coefficients_to_set(model: Model, scenario: Scenario, new: Case, old: Case | None = None) -> Coefficients:
    """The values to set for `scenario` to have the coefficients that the user changed on the way to `new`.

    That way starts from `old`, or without it from `scenario`. Differences that come from estimation do not count.
    """
    present = flattened(in_force(model, scenario))
    earlier = flattened(old.coefficients()) if old else present
    chosen_earlier = old.chosen_coefficients() if old else scenario.coefficients
    chosen = flattened(new.chosen_coefficients()) | flattened(chosen_earlier)
    theirs = flattened(new.coefficients())
    to_set = {}
    for key in chosen:
        value = theirs.get(key, math.nan)
        was_changed = not same_number(value, earlier.get(key, math.nan))
        if was_changed and key in present and not same_number(value, present[key]):
            to_set[key] = value
    return nested(to_set)
