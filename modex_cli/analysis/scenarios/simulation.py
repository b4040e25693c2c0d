"""From scenarios to results."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from modex_cli import __version__
from modex_cli.archive.result import Result, SeriesRows
from modex_cli.archive.scenario import (
    Scenario,
    describe_missing,
    extended,
    in_force,
    missing_assumptions,
    refuse_missing,
)
from modex_cli.core.arrays import Array, log_change, percent_change
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.notes import Note, caution
from modex_cli.core.periods import Period
from modex_cli.models.declaration import SCALAR, Batch, Coefficients, LevelModel, Model, Past, Variable
from modex_cli.models.exchange_rates import inputs_in_use, past_as_given
from modex_cli.models.lookup import label
from modex_cli.models.stored_notes import read_notes

# Past these, an index overflows or growth rounds to -100 %.
_LARGEST_LOG_LEVEL = 600
_LARGEST_LOG_CHANGE = 30


# A model never changes, so what follows from it alone is kept for the few models in use.
_once_per_model = lru_cache(maxsize=8)


def check_complete(model: Model, scenario: Scenario) -> Coefficients:
    """The coefficients in force, provided that the scenario can be simulated."""
    if missing := missing_assumptions(model, scenario):
        raise ModexError(f"Missing assumptions: {describe_missing(missing)}. Give them with exogen.")
    coefficients = in_force(model, scenario)
    refuse_missing(model, coefficients)
    model.check(coefficients)
    return coefficients


def typed_values(variable: Variable, scenario: Scenario, periods: int) -> Array:
    """An input as the user gave it, by (period, unit)."""
    paths = scenario.paths.get(variable.name, {})
    values: list[float] = []
    for unit in variable.units:
        path = paths.get(unit, variable.default)
        values += path if len(path) == periods else extended(path, periods)
    return np.fromiter(values, float, len(values)).reshape(-1, periods).T.copy()


def for_model(variable: Variable, typed: Array) -> Array:
    """An input as `Model.simulate` receives it."""
    return log_change(typed) if variable.is_rate else typed


def _coefficient_rows(model: Model, name: str, changes: Sequence[Mapping[str, float]]) -> Array:
    values = model.coefficients[name].values
    return np.array([[changed.get(unit, value) for unit, value in values.items()] for changed in changes], dtype=float)


@_once_per_model
def _own_coefficients(model: Model) -> Mapping[str, Array]:
    return {name: _coefficient_rows(model, name, [{}]) for name in model.coefficients}


def _coefficient_batch(model: Model, scenarios: Sequence[Scenario]) -> dict[str, Array]:
    coefficients = dict(_own_coefficients(model))
    for name in {name for scenario in scenarios for name in scenario.coefficients}:
        changes = [scenario.coefficients.get(name, {}) for scenario in scenarios]
        common = all(changed == changes[0] for changed in changes)
        coefficients[name] = _coefficient_rows(model, name, changes[:1] if common else changes)
    return coefficients


def to_batch(model: Model, scenarios: Sequence[Scenario], periods: int) -> Batch:
    """The scenarios in the form that `Model.simulate` takes. What they share is passed once, to be broadcast."""
    first = scenarios[0]
    inputs = {}
    beyond = {}
    for name, variable in model.inputs.items():
        common = all(scenario.paths.get(name) == first.paths.get(name) for scenario in scenarios)
        if variable.required or not common or name in first.paths:
            distinct = [first] if common else scenarios
            typed = [typed_values(variable, scenario, periods + variable.ahead) for scenario in distinct]
            values = for_model(variable, np.array(typed))
            inputs[name] = values[:, :periods]
            if variable.ahead:
                beyond[name] = values[:, periods:]
    return Batch(periods, inputs, _coefficient_batch(model, scenarios), beyond=beyond)


def _check_bounded(model: Model, variable: Variable, changes: Array) -> None:
    safe = min(_LARGEST_LOG_CHANGE, _LARGEST_LOG_LEVEL / changes.shape[1])
    if np.vdot(changes, changes) < safe**2 or np.abs(changes).max() < safe:  # the first is quicker
        return
    sound = (np.abs(changes) < _LARGEST_LOG_CHANGE) & (np.abs(changes.cumsum(axis=1)) < _LARGEST_LOG_LEVEL)
    if not sound.all():
        step, column = np.argwhere(~sound.all(axis=0))[0]
        raise ModexError(
            f"{label(variable.name, variable.units[column])} explodes in {model.base + int(step + 1)}: it "
            "is too large or small to compute. Check the assumptions and the changed coefficients."
        )


def solve(model: Model, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
    """The model's results as changes, all of them finite."""
    with np.errstate(all="ignore"):
        results = model.simulate(batch, wanted)
        if not model.in_levels:
            for name in wanted or model.results:
                _check_bounded(model, model.results[name], results[name])
    return results


@_once_per_model
def _main_results_and_breakdowns(model: Model) -> tuple[list[str], list[str]]:
    """The results that every simulation solves for, and those that wait until someone asks for them."""
    breakdowns = [name for name, variable in model.results.items() if variable.breaks_down]
    return [name for name in model.results if name not in breakdowns], breakdowns


@_once_per_model
def _positions(model: Model, in_use: tuple[str, ...]) -> Mapping[Key, int]:
    """The series of a result: the model's main results, the assumptions that grow, and then any breakdowns."""
    main, breakdowns = _main_results_and_breakdowns(model)
    variables = [model.results[name] for name in main]
    variables += [variable for variable in inputs_in_use(model, in_use) if variable.kind == "growth"]
    variables += [model.results[name] for name in breakdowns]
    keys = [(variable.name, unit) for variable in variables for unit in variable.units]
    return {key: position for position, key in enumerate(keys)}


@_once_per_model
def _history(model: Model, in_use: tuple[str, ...]) -> Mapping[Key, Past]:
    return {key: past for key in _positions(model, in_use) if (past := past_as_given(model, in_use, *key)) is not None}


def _record(model: Model, scenario: Scenario, coefficients: Coefficients) -> Result:
    """A result that lacks only its figures."""
    return Result(
        program=f"modex {__version__}",
        model=model.name,
        vintage=model.vintage_name,
        vintage_checksum=vintage_checksum(model),
        base=model.base,
        scenario=scenario,
        coefficients=coefficients,
        growth={},
        history={},
        notes=tuple(model.notes),
    )


def _levels(model: LevelModel, scenario: Scenario) -> tuple[dict[Key, Array], list[Note]]:
    """The results and then the assumptions of a model in levels, and any remarks on the solution."""
    periods = scenario.horizon.since(model.base)
    batch = to_batch(model, [scenario], periods)
    with np.errstate(all="ignore"):
        solved = model.levels(batch)
        remarks = list(map(caution, model.doubts(batch, solved)))
    if model.foresight:
        remarks.insert(0, Note(model.foresight))
    levels = {(name, SCALAR): solved[name][0] + 0.0 for name in model.results}
    for name, variable in model.inputs.items():
        if variable.kind == "level" and name not in model.results:
            levels[name, SCALAR] = typed_values(variable, scenario, periods)[:, 0]
    return levels, remarks


def _with_levels(model: LevelModel, record: Result) -> Result:
    levels, remarks = _levels(model, record.scenario)
    history = {key: past for key in levels if (past := model.past(*key))}
    return record._replace(history=history, notes=(*record.notes, *map(str, remarks))).with_levels(levels)


def remarks_on(model: Model, result: Result) -> list[str]:
    """The notes that are a result's own, and not its vintage's."""
    return [note for note in result.notes if note not in model.notes] if model.is_own else []


def _growth(model: Model, batch: Batch, names: Sequence[str]) -> Array:
    """Some results of a batch with one scenario, in per cent, by (period, result and unit)."""
    solved = solve(model, batch, names)
    return percent_change(np.concatenate([solved[name][0] for name in names], axis=1))


def simulate(model: Model, scenario: Scenario) -> Result:
    """Solve a scenario up to its horizon. Raises ModexError if it is incomplete or has no solution."""
    record = _record(model, scenario, check_complete(model, scenario))
    if isinstance(model, LevelModel):
        return _with_levels(model, record)
    periods = scenario.horizon.since(model.base)
    inputs = {}
    assumed = []
    in_use = tuple(variable.name for variable in inputs_in_use(model, scenario.paths))
    for name in in_use:
        variable = model.inputs[name]
        if variable.kind == "growth" or variable.required or name in scenario.paths:
            typed = typed_values(variable, scenario, periods)
            inputs[name] = for_model(variable, typed)[None]
            if variable.kind == "growth":
                _check_bounded(model, variable, inputs[name])
                assumed.append(typed)
    batch = Batch(periods, inputs, _coefficient_batch(model, [scenario]))
    main, breakdowns = _main_results_and_breakdowns(model)
    matrix = np.concatenate([_growth(model, batch, main), *assumed], axis=1).T + 0.0
    rows = SeriesRows(_positions(model, in_use), matrix, lambda: _growth(model, batch, breakdowns).T + 0.0)
    return record._replace(growth=rows, history=_history(model, in_use))


class Solution(NamedTuple):
    """A forecast's figures alone, with a row of `values` for each of the `keys`."""

    first: Period
    keys: list[Key]
    values: Array
    notes: list[Note]


def stored_series(model: Model, result: Result, *, growth: bool) -> Solution:
    """A result's levels or indices, or its growth in per cent."""
    keys = list(result.growth)
    if result.levels is not None and not growth:
        values = np.array([result.levels[key] for key in keys])
    else:
        values = np.array([result.growth[key] for key in keys])
        if not growth:
            values = 100 * np.cumprod(1 + values / 100, axis=1)
    return Solution(result.base + 1, keys, values, read_notes(remarks_on(model, result)))


def solved_series(model: Model, scenario: Scenario, *, growth: bool) -> Solution:
    """Solve a scenario for its levels or indices, or for its growth in per cent."""
    if growth or not isinstance(model, LevelModel):
        return stored_series(model, simulate(model, scenario), growth=growth)
    # Levels need no history, which takes long to gather.
    check_complete(model, scenario)
    levels, remarks = _levels(model, scenario)
    return Solution(model.base + 1, list(levels), np.array(list(levels.values())), remarks)


@_once_per_model
def vintage_checksum(model: Model) -> str:
    """The checksum of the model's vintage; empty for the published figures."""
    if model.vintage is None:
        return ""
    from modex_cli.archive.vintage_file import checksum

    return checksum(model.vintage)
