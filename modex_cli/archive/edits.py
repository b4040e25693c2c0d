"""Every change to a scenario. Dialogues, one-line commands and loaded files all come through here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from modex_cli.archive.scenario import Path, Scenario, extended, in_force, trimmed
from modex_cli.core.errors import ModexError, counted
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import add_as_typed, exact
from modex_cli.models.declaration import CoefficientGroup, Coefficients, Model, Variable
from modex_cli.models.lookup import label, last_allowed

T = TypeVar("T")
Edit = Callable[[Model, Scenario], Scenario]

_ROUNDING = 1e-3  # points; growth worked out from two countries' published levels may differ by this


def _merged(
    old: Mapping[str, Mapping[str, T]], new: Mapping[Key, T | None], order: Mapping[str, Iterable[str]]
) -> dict[str, dict[str, T]]:
    """Values by name and unit with the `new` ones put in, where None removes one.

    They come in the model's `order`, so that files diff line by line.
    """
    merged = {name: dict(values) for name, values in old.items()}
    for (name, unit), value in new.items():
        if value is None:
            merged.get(name, {}).pop(unit, None)
        else:
            merged.setdefault(name, {})[unit] = value
    ordered = {}
    for name, units in order.items():
        if by_unit := merged.get(name):
            ordered[name] = {unit: by_unit[unit] for unit in units if unit in by_unit}
    return ordered


def check_values(variable: Variable, unit: str, values: Sequence[float]) -> None:
    """Raise unless the values can be a path: there is at least one, all are finite, and rates are above -100 %."""
    if values and math.isfinite(sum(values)) and min(values) > -100:
        return  # nearly all paths pass this test, which is quicker than the search for a fault
    what = label(variable.name, unit)
    if not values:
        raise ModexError(f"Give at least one value for {what}.")
    for value in values:
        if math.isnan(value) and math.isnan(variable.default[-1]):
            continue  # a gap is allowed where the data end in one
        if not math.isfinite(value):
            raise ModexError(f"{what} would not be a finite number.")
        if value <= -100 and variable.in_per_cent:
            noun = "Growth" if variable.kind == "growth" else "A rate"
            raise ModexError(f"{noun} of {exact(value)} % for {what} is impossible: it must be above -100 %.")


def _differ(one: Sequence[float] | None, other: Sequence[float] | None) -> bool:
    """Whether two paths differ by more than rounding. A cleared path counts as zeros."""
    one = one or (0.0,)
    other = other or (0.0,)
    periods = max(len(one), len(other))
    return math.dist(extended(one, periods), extended(other, periods)) > _ROUNDING


def with_ties(model: Model, paths: Mapping[Key, Sequence[float] | None]) -> dict[Key, Sequence[float] | None]:
    """The paths, each also given to the units that move with its own, such as the countries of a currency.

    Raises if two such units were given different paths.
    """
    names = {name for name, _ in paths}
    if not any(model.inputs[name].tied for name in names):
        return dict(paths)
    spread: dict[Key, Sequence[float] | None] = {}
    for (name, unit), values in paths.items():
        together = model.inputs[name].moving_with(unit)
        if (name, unit) not in spread:
            spread |= {(name, member): values for member in together}
        elif _differ(spread[name, unit], values):
            first = next(member for member in together if (name, member) in paths)
            raise ModexError(f"{first} and {unit} share a currency, so they need the same {name}. Give just one.")
    return spread


def _without_needless_gaps(variable: Variable, values: Sequence[float]) -> Sequence[float]:
    """The values, with the data's own value in each gap where the data have one."""
    if not math.isnan(variable.default[-1]):
        return values
    length = max(len(values), len(variable.default))
    pairs = zip(extended(values, length), extended(variable.default, length), strict=True)
    return [known if math.isnan(value) else value for value, known in pairs]


def with_paths(model: Model, scenario: Scenario, paths: Mapping[Key, Sequence[float] | None]) -> Scenario:
    """The scenario with these paths checked and set. None clears a path."""
    longest = last_allowed(model).since(model.base)
    stored: dict[Key, Path | None] = {}
    for (name, unit), values in with_ties(model, paths).items():
        variable = model.inputs[name]
        if values is not None:
            check_values(variable, unit, values)
            values = _without_needless_gaps(variable, values)
        # A zero tariff or add-factor is none. Any other zero is a choice, which `rest` must not overrule.
        needless = variable.is_adjustment and trimmed(values or ()) == variable.default
        stored[name, unit] = None if values is None or needless else trimmed(values[:longest])
    order = {name: variable.units for name, variable in model.inputs.items()}
    return scenario._replace(paths=_merged(scenario.paths, stored, order))


def check_length(model: Model, scenario: Scenario, name: str, count: int, first: int = 0) -> None:
    """Raise if `count` values from the period `first`, counted from 0, would run past the horizon."""
    periods = scenario.horizon.since(model.base) - first
    if count > periods:
        room = counted(periods, model.base.noun)
        if first:
            room += " left"
        raise ModexError(
            f"Too many {model.scale().assumed_values}: {count} for {name}, but the forecast has {room} "
            f"({model.base + (first + 1)} to {scenario.horizon})."
        )


def set_path(
    model: Model, scenario: Scenario, name: str, units: Sequence[str], values: Sequence[float], first: int = 0
) -> Scenario:
    """The scenario with these values from the period `first`, counted from 0. Earlier periods keep theirs."""
    check_length(model, scenario, name, len(values), first)
    kept = {unit: extended(present_path(model, scenario, name, unit), first) if first else [] for unit in units}
    return with_paths(model, scenario, {(name, unit): [*kept[unit], *values] for unit in units})


def path_with(model: Model, scenario: Scenario, name: str, unit: str, values: Mapping[int, float]) -> list[float]:
    """A path with these values in their periods, counted from 0. The other periods keep theirs.

    A unit with no assumption yet needs every period up to the last one given, whose value then holds.
    """
    last = max(values)
    if scenario.path(name, unit) is None and model.inputs[name].required:
        lacking = [step for step in range(last) if step not in values]
        if lacking:
            period = model.base + (lacking[0] + 1)
            raise ModexError(f"There is no assumption for {label(name, unit)} yet, so give {period} too.")
        return [values[step] for step in range(last + 1)]
    present = present_path(model, scenario, name, unit)
    # One period beyond the last one given keeps the old value as the one that holds.
    path = extended(present, max(len(present), last + 2))
    return [values.get(step, value) for step, value in enumerate(path)]


def present_path(model: Model, scenario: Scenario, name: str, unit: str) -> Path:
    """The path that holds for a unit: the scenario's, or else the default. Raises if one must be given."""
    path = scenario.path(name, unit)
    if path is None and model.inputs[name].required:
        raise ModexError(f"There is no assumption for {label(name, unit)} yet.")
    return path or model.inputs[name].default


def copy_path(model: Model, scenario: Scenario, name: str, units: Sequence[str], source: str) -> Scenario:
    """The scenario with the path of the unit `source` given to the `units`."""
    path = present_path(model, scenario, name, source)
    return with_paths(model, scenario, {(name, unit): path for unit in units})


def change_path(
    model: Model,
    scenario: Scenario,
    name: str,
    units: Sequence[str],
    change: Callable[[float], float],
    steps: Sequence[int] = (),
    first: int = 0,
) -> Scenario:
    """Change the values in the given periods, counted from 0, or else in all from `first` on."""
    changed = {}
    for unit in units:
        path = present_path(model, scenario, name, unit)
        # One period beyond the last changed one keeps the old value as the one that holds.
        values = extended(path, max(len(path), max(steps, default=first - 1) + 2))
        chosen = sorted(set(steps)) or range(first, len(values))
        if math.isnan(values[chosen[0]]):
            raise ModexError(f"{label(name, unit)} has no value in {model.base + (chosen[0] + 1)} to change.")
        for step in chosen:
            values[step] = change(values[step])
        changed[name, unit] = values
    return with_paths(model, scenario, changed)


def shift_path(
    model: Model, scenario: Scenario, name: str, units: Sequence[str], points: float, steps: Sequence[int] = ()
) -> Scenario:
    """The scenario with `points` added to the values in the given periods, counted from 0, or else in all."""
    return change_path(model, scenario, name, units, lambda value: add_as_typed(value, points), steps)


def scale_level(
    model: Model, scenario: Scenario, name: str, units: Sequence[str], factor: float, step: int
) -> Scenario:
    """Multiply a level by `factor` from the period `step` on, which changes its growth in that period alone."""

    def scaled(rate: float) -> float:
        return round(factor * (100 + rate) - 100, 12) + 0.0

    return change_path(model, scenario, name, units, scaled, [step])


def with_coefficients(model: Model, scenario: Scenario, values: Mapping[Key, float | None]) -> Scenario:
    """The scenario with these coefficients checked and set. None goes back to the model's value.

    A value that equals the model's is still kept, so it outlasts `estimate`. math.nan switches off an optional one.
    """
    for (name, unit), value in values.items():
        is_switched_off = value is math.nan and model.coefficients[name].judgement
        if value is not None and not math.isfinite(value) and not is_switched_off:
            raise ModexError(f"{label(name, unit)} would not be a finite number.")
    order = {name: coefficient.values for name, coefficient in model.coefficients.items()}
    changed = scenario._replace(coefficients=_merged(scenario.coefficients, values, order))
    model.check(in_force(model, changed))
    return changed


def check_free(model: Model, name: str) -> None:
    """Raise if a coefficient is tied to others, and so cannot vary alone."""
    for group in model.groups:
        if group.joint and name in group.members:
            raise ModexError(f"{name} cannot vary alone, since the {group.name} coefficients are tied to each other.")


def group_values(group: CoefficientGroup, unit: str, coefficients: Coefficients) -> Sequence[float]:
    """A group's coefficients in the terms that users give them."""
    if group.from_members:
        return group.from_members(unit, coefficients)
    return [coefficients[name][unit] for name in group.members]


def set_group(
    model: Model, scenario: Scenario, group: CoefficientGroup, units: Sequence[str], values: Sequence[float]
) -> Scenario:
    """The scenario with a group's coefficients set for the `units`, from `values` in the terms that users give."""
    if len(values) != len(group.prompts):
        raise ModexError(f"{group.name} takes {counted(len(group.prompts), 'number')}, not {len(values)}.")
    coefficients = in_force(model, scenario)
    changes: dict[Key, float] = {}
    for unit in units:
        members = group.to_members(values, unit, coefficients) if group.to_members else values
        names = [name for name in group.members if unit in coefficients[name]]
        changes |= {(name, unit): value + 0.0 for name, value in zip(names, members, strict=True)}
        changes |= {(name, unit): coefficients[name][unit] for name in group.rests_on}
    return with_coefficients(model, scenario, changes)


def copy_group(
    model: Model, scenario: Scenario, group: CoefficientGroup, units: Sequence[str], source: str
) -> Scenario:
    """The scenario with a group's values copied from the unit `source` to the `units`.

    It copies the user's terms, such as supply elasticities, rather than the coefficients that they imply.
    """
    values = group_values(group, source, in_force(model, scenario))
    if any(map(math.isnan, values)):
        raise ModexError(f"{source} has no {group.name} coefficients to copy.")
    return set_group(model, scenario, group, [unit for unit in units if unit != source], values)
