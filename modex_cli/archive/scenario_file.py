"""archive.yaml and input datasets: a scenario as text, checked against its model when read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from modex_cli.archive import edits
from modex_cli.archive.documents import (
    read_coefficient,
    read_document,
    read_period,
    read_texts,
    unit_nodes,
    write_by_unit,
    write_coefficients,
    write_document,
    write_period,
)
from modex_cli.archive.scenario import Scenario
from modex_cli.core.mappings import Key
from modex_cli.core.strict_yaml.node import Node
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.lookup import find_name, find_unit, label, last_allowed, match_unit, parse_horizon
from modex_cli.models.unit_lists import NO_GROUPS, Groups, check_group_name

ModelLoader = Callable[[str, str], Model]  # from the names of a model and a vintage

_HEADER = "# Growth in per cent from the period after the base. The last rate holds to the horizon.\n"
_LEVELS_HEADER = "# Levels from the period after the base, in place of the data. The last holds; null is unknown.\n"


class State(NamedTuple):
    """What archive.yaml holds."""

    model: Model
    scenario: Scenario
    last_result: str | None = None
    groups: Groups = NO_GROUPS  # the user's own


def scenario_entries(scenario: Scenario) -> dict[str, Any]:
    return {
        "horizon": write_period(scenario.horizon),
        "assumptions": write_by_unit(scenario.paths),
        "coefficients": write_coefficients(scenario.coefficients),
    }


def write_state(state: State) -> str:
    model = state.model
    return (_LEVELS_HEADER if model.in_levels else _HEADER) + write_document(
        {
            "model": model.name,
            "vintage": model.vintage_name or None,
            "base": write_period(model.base),
            **scenario_entries(state.scenario),
            "groups": {name: list(members) for name, members in state.groups.items()} or None,
            "last_result": state.last_result,
        }
    )


def _entries(
    model: Model, node: Node | None, units: Mapping[str, Sequence[str]], what: str
) -> Iterator[tuple[Key, Node]]:
    seen = set()
    for word, by_unit in (node.mapping() if node else {}).items():
        name = by_unit.attempt(find_name, model, word, units, what)
        known = set(units[name])
        for unit, item in unit_nodes(by_unit).items():
            if unit == SCALAR and len(known) == 1:
                unit = units[name][0]
            elif unit == SCALAR or SCALAR in known:
                form = "is one value" if SCALAR in known else f"is given by {model.unit_kind}"
                raise item.error(f"{name} {form}.")
            elif unit not in known:
                unit = item.attempt(find_unit, model, unit, units[name], name)
            if (name, unit) in seen:
                raise item.error(f"{label(name, unit)} appears twice.")
            seen.add((name, unit))
            yield (name, unit), item


def _read_scenario(model: Model, fields: Mapping[str, Node]) -> Scenario:
    scenario = Scenario(fields["horizon"].attempt(parse_horizon, model, fields["horizon"].text()), {}, {})
    paths, furthest = {}, last_allowed(model)
    longest = furthest.since(model.base)
    units: dict[str, Sequence[str]] = {name: variable.units for name, variable in model.inputs.items()}
    for (name, unit), item in _entries(model, fields["assumptions"], units, "assumption"):
        values = paths[name, unit] = [item.number()] if isinstance(item.value, str) else item.numbers(gaps=model.is_own)
        item.attempt(edits.check_values, model.inputs[name], unit, values)
        if len(values) > longest:
            raise item.error(f"{label(name, unit)} runs past {furthest}, the furthest horizon.")
    units = {name: tuple(coefficient.values) for name, coefficient in model.coefficients.items()}
    changed = {
        key: read_coefficient(item) for key, item in _entries(model, fields["coefficients"], units, "coefficient")
    }
    scenario = edits.with_paths(model, scenario, paths)
    return fields["coefficients"].attempt(edits.with_coefficients, model, scenario, changed)


def _read_groups(model: Model, node: Node | None) -> Groups:
    """A member that the model lacks is kept, for a later vintage may have it."""
    return {
        item.attempt(check_group_name, word): tuple(match_unit(model, each) or each for each in read_texts(item))
        for word, item in (node.mapping() if node else {}).items()
    }


def read_state(text: str, source: str, load_model: ModelLoader) -> State:
    fields = read_document(text, source).fields(
        ("model", "base", "horizon", "assumptions", "coefficients"), ("vintage", "groups", "last_result")
    )
    vintage = fields["vintage"].text() if "vintage" in fields else ""
    model = fields["vintage" if vintage else "model"].attempt(load_model, fields["model"].text(), vintage)
    if (base := read_period(fields["base"])) != model.base:
        raise fields["base"].error(
            f"these assumptions start from {base}, but the model's base is {model.base}. "
            "Restore the vintage they were made for, or start again with --fresh."
        )
    last_result = fields["last_result"].text() if "last_result" in fields else None
    return State(model, _read_scenario(model, fields), last_result, _read_groups(model, fields.get("groups")))
