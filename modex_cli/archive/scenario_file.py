"""archive.yaml and input datasets: a scenario as text, checked against its model when read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from modex_cli.archive import edits
from modex_cli.archive.documents import (
    read_coefficient,
    read_document,
    read_mapping,
    read_period,
    read_text,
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
    """The entries of a scenario, which archive.yaml, input datasets and results all have."""
    return {
        "horizon": write_period(scenario.horizon),
        "assumptions": write_by_unit(scenario.paths),
        "coefficients": write_coefficients(scenario.coefficients),
    }


def write_state(state: State) -> str:
    model = state.model
    header = _LEVELS_HEADER if model.in_levels else _HEADER
    groups = {name: list(members) for name, members in state.groups.items()}
    return header + write_document(
        {
            "model": model.name,
            "vintage": model.vintage_name or None,
            "base": write_period(model.base),
            **scenario_entries(state.scenario),
            "groups": groups or None,
            "last_result": state.last_result,
        }
    )


def _unit_meant(model: Model, name: str, units: Sequence[str], written: str, node: Node) -> str:
    """Which of a name's `units` is meant, when `written` is none or another spelling. Raises if none fits."""
    if written == SCALAR and len(units) == 1:
        return units[0]
    if SCALAR in units:
        raise node.error(f"{name} is one value.")
    if written == SCALAR:
        raise node.error(f"{name} is given by {model.unit_kind}.")
    return node.attempt(find_unit, model, written, units, name)


def _entries(model: Model, node: Node, units: Mapping[str, Sequence[str]], what: str) -> Iterator[tuple[Key, Node]]:
    """Each value under `node`, with its name and unit as the model spells them. `units` are those of each name."""
    seen = set()
    for word, by_unit in node.mapping().items():
        name = by_unit.attempt(find_name, model, word, units, what)
        known = set(units[name])
        for written, value in unit_nodes(by_unit).items():
            is_known = written != SCALAR and written in known
            unit = written if is_known else _unit_meant(model, name, units[name], written, value)
            if (name, unit) in seen:
                raise value.error(f"{label(name, unit)} appears twice.")
            seen.add((name, unit))
            yield (name, unit), value


def _read_paths(model: Model, node: Node) -> dict[Key, list[float]]:
    furthest = last_allowed(model)
    longest = furthest.since(model.base)
    units = {name: variable.units for name, variable in model.inputs.items()}
    paths = {}
    for (name, unit), path in _entries(model, node, units, "assumption"):
        values = [path.number()] if isinstance(path.value, str) else path.numbers(gaps=model.is_own)
        path.attempt(edits.check_values, model.inputs[name], unit, values)
        if len(values) > longest:
            raise path.error(f"{label(name, unit)} runs past {furthest}, the furthest horizon.")
        paths[name, unit] = values
    return paths


def _read_coefficients(model: Model, node: Node) -> dict[Key, float]:
    units = {name: tuple(coefficient.values) for name, coefficient in model.coefficients.items()}
    return {key: read_coefficient(value) for key, value in _entries(model, node, units, "coefficient")}


def _read_scenario(model: Model, fields: Mapping[str, Node]) -> Scenario:
    horizon = fields["horizon"].attempt(parse_horizon, model, fields["horizon"].text())
    paths = _read_paths(model, fields["assumptions"])
    coefficients = _read_coefficients(model, fields["coefficients"])
    scenario = edits.with_paths(model, Scenario(horizon, {}, {}), paths)
    return fields["coefficients"].attempt(edits.with_coefficients, model, scenario, coefficients)


def _read_groups(model: Model, node: Node | None) -> Groups:
    """The user's own groups. A member that the model lacks is kept, for a later vintage may have it."""
    groups = {}
    for word, members in read_mapping(node).items():
        name = members.attempt(check_group_name, word)
        groups[name] = tuple(match_unit(model, member) or member for member in read_texts(members))
    return groups


def read_state(text: str, source: str, load_model: ModelLoader) -> State:
    """The state that `write_state` wrote, checked against its model. `source` names the file in messages."""
    fields = read_document(text, source).fields(
        ("model", "base", "horizon", "assumptions", "coefficients"), ("vintage", "groups", "last_result")
    )
    vintage = read_text(fields.get("vintage"))
    model = fields["vintage" if vintage else "model"].attempt(load_model, fields["model"].text(), vintage)
    if (base := read_period(fields["base"])) != model.base:
        raise fields["base"].error(
            f"these assumptions start from {base}, but the model's base is {model.base}. "
            "Restore the vintage they were made for, or start again with --fresh."
        )
    last_result = fields["last_result"].text() if "last_result" in fields else None
    return State(model, _read_scenario(model, fields), last_result, _read_groups(model, fields.get("groups")))
