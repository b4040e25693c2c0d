"""A scenario: a horizon, paths for the inputs, and the coefficients that were changed."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, flattened, grouped, nested
from modex_cli.core.numbers import brief, same_number
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Coefficients, Model
from modex_cli.models.lookup import coefficients_with

# A path starts in the first forecast period, and its last value holds for ever. It may run past the
# horizon, which is how a shortened horizon loses nothing.
Path = tuple[float, ...]
GAP = ".."  # how a value that is unknown, or left free, is typed and shown
OFF = "off"  # how an optional coefficient that is not set is typed and shown


class Scenario(NamedTuple):
    horizon: Period
    paths: Mapping[str, Mapping[str, Path]]  # by input and unit
    coefficients: Coefficients

    def path(self, name: str, unit: str) -> Path | None:
        return self.paths.get(name, {}).get(unit)


def trimmed(values: Sequence[float]) -> Path:
    """The shortest path that says the same, so that equal assumptions are stored alike."""
    path = tuple(map(float, values))
    if math.isnan(sum(path)):
        # NaN equals nothing, but tuples that hold the very same object are equal. So every gap is math.nan itself.
        path = tuple(math.nan if math.isnan(value) else value for value in path)
    end = len(path)
    while end > 1 and path[end - 2 : end - 1] == path[end - 1 : end]:
        end -= 1
    return path[:end]


def extended(path: Sequence[float], periods: int) -> list[float]:
    """A path cut to exactly `periods` values, or lengthened with its last one."""
    return [*path[:periods], *[path[-1]] * (periods - len(path))]


def assumed(model: Model, scenario: Scenario, name: str, unit: str, periods: int) -> list[float]:
    """An input in the first `periods`: as given, or else its default."""
    return extended(scenario.path(name, unit) or model.inputs[name].default, periods)


def assume_alike(model: Model, first: Scenario, second: Scenario, key: Key, periods: int) -> bool:
    """Whether two scenarios give an input the same values, and the same gaps, as far as a run of `periods` reads it."""
    periods += model.inputs[key[0]].ahead
    return all(map(same_number, assumed(model, first, *key, periods), assumed(model, second, *key, periods)))


def in_force(model: Model, scenario: Scenario) -> dict[str, dict[str, float]]:
    """Every coefficient: the scenario's where it has one, else the model's."""
    return coefficients_with(model, scenario.coefficients)


def _is_a_choice(model: Model, name: str, path: Path) -> bool:
    """Whether giving this path differs from giving none."""
    variable = model.inputs.get(name)
    return variable is None or path != trimmed(variable.default) or variable.required or bool(variable.converts)


def _differs_from_model(model: Model, name: str, unit: str, value: float) -> bool:
    values = model.coefficients[name].values if name in model.coefficients else {}
    return unit not in values or not same_number(value, values[unit])


def departures(model: Model, scenario: Scenario) -> Scenario:
    """The scenario without the paths and coefficients that equal what would hold anyway."""
    paths = {
        (name, unit): path
        for (name, unit), path in flattened(scenario.paths).items()
        if _is_a_choice(model, name, path)
    }
    coefficients = {
        (name, unit): value
        for (name, unit), value in flattened(scenario.coefficients).items()
        if _differs_from_model(model, name, unit, value)
    }
    return Scenario(scenario.horizon, nested(paths), nested(coefficients))


def missing_assumptions(model: Model, scenario: Scenario) -> dict[str, list[str]]:
    """The units that lack a path, for each input that must be given."""
    missing = {}
    for name, variable in model.inputs.items():
        given = scenario.paths.get(name, {})
        if variable.required and len(given) < len(variable.units):
            missing[name] = [unit for unit in variable.units if unit not in given]
    return missing


def missing_coefficients(model: Model, coefficients: Coefficients) -> dict[str, list[str]]:
    """The units that lack each coefficient, among those that the model cannot do without."""
    missing = {}
    for name, values in coefficients.items():
        units = [unit for unit, value in values.items() if math.isnan(value)]
        if units and not model.coefficients[name].judgement:
            missing[name] = units
    return missing


def describe_missing(missing: Mapping[str, Sequence[str]]) -> str:
    """What is missing, for a message: `V, R for SV; PA for DA`. Names that lack the same units go together."""
    by_units = grouped((name, tuple(units)) for name, units in missing.items())
    return "; ".join(
        listing(names) + (f" for {listing(units)}" if any(units) else "") for units, names in by_units.items()
    )


def refuse_missing(model: Model, coefficients: Coefficients) -> None:
    """Raise if a coefficient that the model needs has no value."""
    if missing := missing_coefficients(model, coefficients):
        raise ModexError(f"Missing coefficients: {describe_missing(missing)}. Run estimate, or give them with elast.")


def show_coefficient(value: float) -> str:
    """A value that the user has chosen, for a message."""
    return OFF if math.isnan(value) else brief(value)
