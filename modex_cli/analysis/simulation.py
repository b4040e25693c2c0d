"""From scenarios to results."""

from collections.abc import Collection, Sequence

import numpy as np

from modex_cli import __version__
from modex_cli.archive.result import Result
from modex_cli.archive.scenario import (
    Scenario,
    describe_missing,
    extended,
    in_force,
    missing_assumptions,
    missing_coefficients,
)
from modex_cli.core.arrays import Array, log_change, percent_change
from modex_cli.core.errors import ModexError
from modex_cli.models.declaration import Batch, Model, Variable
from modex_cli.models.lookup import label

# Past these, an index overflows or growth rounds to -100 %.
_LARGEST_LOG_LEVEL, _LARGEST_LOG_CHANGE = 600, 30


def check_complete(model: Model, scenario: Scenario) -> None:
    if missing := missing_assumptions(model, scenario):
        raise ModexError(f"Missing assumptions: {describe_missing(missing)}. Give them with exogen.")
    coefficients = in_force(model, scenario)
    if missing := missing_coefficients(coefficients):
        raise ModexError(f"Missing coefficients: {describe_missing(missing)}. Run estimate, or give them with elast.")
    model.check(coefficients)


def typed_values(variable: Variable, scenario: Scenario, periods: int) -> Array:
    """An input as the user gave it, by (period, unit)."""
    values = np.zeros((periods, len(variable.units)))
    paths = scenario.paths.get(variable.name, {})
    for column, unit in enumerate(variable.units):
        if unit in paths:
            values[:, column] = extended(paths[unit], periods)
    return values


def for_model(variable: Variable, typed: Array) -> Array:
    """An input as `Model.simulate` receives it."""
    return typed if variable.kind == "level" else log_change(typed)


def to_batch(model: Model, scenarios: Sequence[Scenario], periods: int) -> Batch:
    """Whatever the scenarios have in common is passed once, for the model to broadcast."""
    first = scenarios[0]
    inputs = {}
    for name, variable in model.inputs.items():
        common = all(each.paths.get(name) == first.paths.get(name) for each in scenarios)
        if variable.required or not common or name in first.paths:
            typed = [typed_values(variable, each, periods) for each in ([first] if common else scenarios)]
            inputs[name] = for_model(variable, np.array(typed))
    coefficients = {}
    for name, coefficient in model.coefficients.items():
        changed = [each.coefficients.get(name, {}) for each in scenarios]
        changed = changed[:1] if all(each == changed[0] for each in changed) else changed
        coefficients[name] = np.array(
            [[each.get(unit, value) for unit, value in coefficient.values.items()] for each in changed]
        )
    return Batch(periods, inputs, coefficients)


def _check_bounded(model: Model, variable: Variable, changes: Array) -> None:
    largest = max(changes.max(), -changes.min())
    if largest < min(_LARGEST_LOG_CHANGE, _LARGEST_LOG_LEVEL / changes.shape[1]):
        return
    sound = (np.abs(changes) < _LARGEST_LOG_CHANGE) & (np.abs(changes.cumsum(axis=1)) < _LARGEST_LOG_LEVEL)
    if not sound.all():
        step, column = np.argwhere(~sound.all(axis=0))[0]
        raise ModexError(
            f"{label(variable.name, variable.units[column])} explodes in {model.base + int(step + 1)}: it "
            "is too large or small to compute. Check the assumptions and the changed coefficients."
        )


def solve(model: Model, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
    """The model's results as changes in the log, all of them finite."""
    with np.errstate(all="ignore"):
        results = model.simulate(batch, wanted)
        for name in wanted or model.results:
            _check_bounded(model, model.results[name], results[name])
    return results


def simulate(model: Model, scenario: Scenario) -> Result:
    check_complete(model, scenario)
    periods = scenario.horizon.since(model.base)
    batch = to_batch(model, [scenario], periods)
    assumed = [variable for variable in model.inputs.values() if variable.kind == "growth"]
    for variable in assumed:
        if variable.name in batch.inputs:
            _check_bounded(model, variable, batch.inputs[variable.name])
    solved = solve(model, batch)
    percent = [(variable, percent_change(solved[name][0])) for name, variable in model.results.items()]
    percent += [(variable, typed_values(variable, scenario, periods)) for variable in assumed]
    growth = {
        (variable.name, unit): values[:, column] + 0.0
        for variable, values in percent
        for column, unit in enumerate(variable.units)
    }
    return Result(
        program=f"modex {__version__}",
        model=model.name,
        vintage=model.vintage.name if model.vintage else "",
        vintage_checksum=vintage_checksum(model),
        base=model.base,
        scenario=scenario,
        coefficients=in_force(model, scenario),
        growth=growth,
        history={key: past for key in growth if (past := model.past(*key)) is not None},
        notes=tuple(model.notes),
    )


def vintage_checksum(model: Model) -> str:
    if model.vintage is None:
        return ""
    from modex_cli.archive.vintage_file import checksum

    return checksum(model.vintage)
