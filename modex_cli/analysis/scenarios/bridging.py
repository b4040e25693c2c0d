"""Two scenarios restated for one model to solve, so that their difference can be split among its causes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import log_levels
from modex_cli.analysis.scenarios.comparison import common_periods
from modex_cli.analysis.scenarios.effects import log_level
from modex_cli.analysis.scenarios.paths import past_path
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.archive.scenario import Path, Scenario, assumed, in_force
from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, flattened, nested
from modex_cli.core.periods import Period, span
from modex_cli.models.declaration import HOLD, SCALAR, TARIFF, Model
from modex_cli.models.lookup import label


class Bridge(NamedTuple):
    """Two scenarios on one model, and the difference to explain.

    Arrays cover every period from the model's base, in logs or, for a model in levels, in levels.
    """

    model: Model
    before: Scenario
    after: Scenario  # with all the changes that this model can make
    total: Array
    outturns: Array
    remainder: str  # the name of what neither the changes nor the outturns account for
    first: Period  # the first period to show
    notes: Sequence[str] = ()


def _is_same_shape(old: Model, new: Model) -> bool:
    """Whether each can take the other's assumptions and coefficients."""

    def shape(model: Model) -> object:
        units = {name: list(coefficient.values) for name, coefficient in model.coefficients.items()}
        return model.base, list(model.results), units

    return shape(old) == shape(new)


def _within_one_base(first: Case, second: Case, series: Key) -> Bridge:
    periods = common_periods(first, second)
    total = log_level(second.result(), series, periods) - log_level(first.result(), series, periods)
    after = second.scenario._replace(coefficients=in_force(second.model, second.scenario))
    return Bridge(first.model, first.scenario, after, total, np.zeros_like(total), "vintage", periods[0])


def _spliced_path(model: Model, before: Scenario, newer: Case, key: Key, periods: Sequence[Period]) -> Path:
    """One input as `before` has it up to the newer base, and as the newer case has it in the `periods` after that."""
    name, unit = key
    elapsed = newer.model.base.since(model.base)
    earlier = assumed(model, before, name, unit, elapsed) if elapsed else []
    later = newer.assumed(key, periods) or model.inputs[name].default
    if name == TARIFF and earlier and earlier[-1]:  # it is added to the duty of the newer base
        later = tuple((100 + earlier[-1]) * (1 + rate / 100) - 100 for rate in later)
    return (*earlier, *later)


def _with_new_assumptions(model: Model, before: Scenario, newer: Case, periods: Sequence[Period]) -> Scenario:
    """`before` up to the newer base, and the newer case's assumptions in the `periods` after it."""
    paths = flattened(before.paths)
    for name, variable in model.inputs.items():
        if name not in newer.model.inputs:
            continue
        newer_units = newer.model.inputs[name].units
        # In the analyst's own model, an input that is not given follows data that may have been revised.
        newer_has_path = name in newer.scenario.paths or model.is_own
        for unit in variable.units:
            if unit in newer_units and (newer_has_path or (name, unit) in paths):
                paths[name, unit] = _spliced_path(model, before, newer, (name, unit), periods)
    return before._replace(paths=nested(paths))


def _held_at_outturns(older: Case, newer: Model) -> Scenario:
    """The older scenario of a model in levels, with each variable at the newer data up to the newer base."""
    model = older.model
    paths = flattened(older.scenario.paths)
    elapsed = newer.base.since(model.base)
    for name, variable in model.inputs.items():
        has_data = variable.kind == "level" or name.startswith(HOLD)
        if has_data and (data := newer.observed(name.removeprefix(HOLD), SCALAR)):
            path = np.array(assumed(model, older.scenario, name, SCALAR, len(older.periods)))
            actual = data.over(model.base + 1, newer.base)
            path[:elapsed] = np.where(np.isnan(actual), path[:elapsed], actual)
            paths[name, SCALAR] = tuple(path.tolist())
    return older.scenario._replace(paths=nested(paths))


def _history(newer: Case, series: Key, base: Period) -> Array:
    """What the newer case has as history after an older `base`, counted from that base. NaN is unknown."""
    past = past_path(newer, series, base)
    levels = Series(newer.model.base + (1 - len(past.level)), past.level).over(base, newer.model.base)
    return levels[1:] if newer.model.in_levels else np.log(levels[1:] / levels[0])


def _across_bases(older: Case, newer: Case, series: Key) -> Bridge:
    model = older.model
    shared = common_periods(older, newer)
    periods = (model.base + 1).through(shared[-1])
    elapsed = newer.model.base.since(model.base)  # the periods that were a forecast and are now history
    forecast = log_level(older.result(), series, periods)
    history = _history(newer, series, model.base)
    first = periods[0]
    notes = []
    if np.isnan(history).any():
        history = forecast[:elapsed]
        first = shared[0]
        notes = [
            f"{newer.title} lacks the history of {label(*series)} in {span(model.base, newer.model.base)}, so only "
            f"the {'periods' if model.in_levels else 'growth'} after it can be compared."
        ]
    later = log_level(newer.result(), series, shared)
    before = older.scenario
    if not elapsed:
        outturns = np.zeros(len(periods))
    elif model.in_levels:  # how long a surprise lasts is for the equations to say
        before = _held_at_outturns(older, newer.model)
        held, free = log_levels(model, [before, older.scenario], series, len(periods))
        outturns = np.append(history - forecast[:elapsed], (held - free)[elapsed:])
    else:  # growth goes on from the level that was reached
        later = later + history[-1]
        outturns = np.pad(history - forecast[:elapsed], (0, len(shared)), mode="edge")
    after = _with_new_assumptions(model, before, newer, shared)
    return Bridge(model, before, after, np.append(history, later) - forecast, outturns, "model", first, notes)


def bridge(older: Case, newer: Case, series: Key) -> Bridge:
    """The way from one case to another that has the same or a later base, on the first one's model."""
    old, new = older.model, newer.model
    if (old.name, old.base.per_year) != (new.name, new.base.per_year):
        raise ModexError(
            f"{older.name} uses the model {old.name} from {old.base}, but {newer.name} uses {new.name} from "
            f"{new.base}. Only scenarios of one model can be explained; diff compares any two."
        )
    if old.home != new.home:
        raise ModexError(f"{older.name} is about {old.home}, but {newer.name} is about {new.home}. Use diff.")
    if not common_periods(older, newer):
        raise ModexError(
            f"{older.name} ends in {older.scenario.horizon}, before the forecast of {newer.name} begins. "
            "Simulate it to a later horizon."
        )
    older = older.solved()
    newer = newer.solved()
    for case in (older, newer):
        if series not in case.result().growth or series[0] not in case.model.results:
            raise ModexError(f"{case.name} has no {label(*series)}. If its model has that, simulate it again.")
    return _within_one_base(older, newer, series) if _is_same_shape(old, new) else _across_bases(older, newer, series)
