"""A scenario's assumptions and coefficients as tables."""

import math
from collections.abc import Collection, Sequence
from itertools import groupby

from modex_cli.archive.scenario import OFF, Scenario, departures, extended, in_force
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Cell, Column, Table, cell, show_cell
from modex_cli.core.periods import Period, span
from modex_cli.models.declaration import SCALAR, CoefficientGroup, Coefficients, Model, Variable
from modex_cli.models.exchange_rates import currency_notes
from modex_cli.models.lookup import judged_coefficients
from modex_cli.models.unit_lists import name_units


def describe_rates(first: Period, values: Sequence[float]) -> str:
    """Such as `1980: 3, 1981: 4, 1982-1985: 6`."""
    starts = [step for step, value in enumerate(values) if step == 0 or value != values[step - 1]]
    runs = zip(starts, [*starts[1:], len(values)], strict=True)
    return ", ".join(f"{span(first + start, first + (stop - 1))}: {values[start]:.10g}" for start, stop in runs)


def describe_path(model: Model, scenario: Scenario, path: Sequence[float]) -> str:
    return describe_rates(model.base + 1, extended(path, scenario.horizon.since(model.base)))


def describe_levels(model: Model, scenario: Scenario, variable: Variable, path: Sequence[float]) -> str:
    """The periods that depart from the default, such as `2025: 110, 2026: 112, ..., 2030: 121`."""
    periods = (model.base + 1).through(scenario.horizon)
    given, usual = (
        [show_cell(cell(value), None) for value in extended(each, len(periods))] for each in (path, variable.default)
    )
    runs = [
        list(run) for _, run in groupby(range(len(periods)), lambda step: (given[step], given[step] == usual[step]))
    ]
    said = [
        f"{span(periods[run[0]], periods[run[-1]])}: {given[run[0]]}" for run in runs if given[run[0]] != usual[run[0]]
    ]
    return ", ".join([*said[:2], "...", said[-1]] if len(said) > 4 else said) or "as it was, to six digits"


def assumptions_table(
    model: Model, scenario: Scenario, names: Collection[str] = (), units: Collection[str] = ()
) -> Table:
    """Units with the same path share a row. Periods after the last change are left to the last column."""
    periods, scenario = scenario.horizon.since(model.base), departures(model, scenario)
    entries = []
    for name in names or model.inputs:
        variable, paths = model.inputs[name], scenario.paths.get(name, {})
        if names and variable.in_levels:
            paths = paths or {SCALAR: variable.default}
        listed = variable.units if variable.required else paths
        by_path = grouped((unit, paths.get(unit)) for unit in listed if not units or unit in units)
        entries += [(name, name_units(sharing, variable.units), path) for path, sharing in by_path.items()]
    width = min(periods, max((len(path) for _, _, path in entries if path), default=1))
    columns = [Column("variable"), Column(model.unit_kind)]
    columns += [Column(str(model.base + step)) for step in range(1, width + 1)]
    if width < periods:
        columns[-1] = columns[-1]._replace(heading=f"{model.base + width}-{scenario.horizon}")
    rows: list[list[Cell]] = [
        [name, sharing, *(map(cell, extended(path, width)) if path else [None] * width)]
        for name, sharing, path in entries
    ]
    notes = [
        f"{name}: {model.inputs[name].label.en}."
        for name in dict.fromkeys(entry[0] for entry in entries)
        if model.inputs[name].kind != "growth" and model.has_descriptions
    ]
    notes += currency_notes(model, scenario.paths)
    if any(path is None for _, _, path in entries):
        notes.append("Two dots mark what is still missing.")
    if model.is_own and not names:
        notes.append(f"{'Any other' if rows else 'Every'} exogenous variable follows the data; show NAME prints one.")
    return Table(f"Assumptions to {scenario.horizon}, {model.scale().assumed_as}", columns, rows, notes, stubs=2)


def _notes_on_those_off(model: Model, present: Coefficients, shown: Collection[str]) -> list[str]:
    """What acts in place of each optional coefficient that is shown without a value."""
    return [
        f"{name} is {OFF}, so {judgement.acts_on} acts {judgement.otherwise}."
        for name, judgement in judged_coefficients(model).items()
        if name in shown and math.isnan(present[name][SCALAR])
    ]


def coefficients_table(
    model: Model, scenario: Scenario, names: Collection[str] = (), units: Collection[str] = ()
) -> Table:
    """The named coefficients, or with no names those that the scenario changes."""
    present, changed = in_force(model, scenario), departures(model, scenario).coefficients
    estimated = model.vintage.coefficients if model.vintage else {}
    rows: list[list[Cell]] = []
    for name in names or [name for name in changed if name in model.coefficients]:
        declared = model.coefficients[name]
        estimates = {} if declared.judgement else estimated.get(name, {})
        for unit in (units or declared.values) if names else changed[name]:
            row: list[Cell] = [name, unit, cell(present[name][unit]), declared.published.get(unit)]
            row += [estimates.get(unit)] if estimated else []
            rows.append([*row, declared.meaning])
    by_unit = any(row[1] != SCALAR for row in rows)
    columns = [
        Column("coefficient"),
        Column(model.unit_kind, shown=by_unit),
        Column("value"),
        Column("published", model.stated, shown=not model.is_own or any(row[3] for row in rows)),
    ]
    columns += [Column("estimated")] if estimated else []
    sources = dict.fromkeys(model.coefficients[name].source for name in names)
    meanings = [f"{name}: {model.coefficients[name].meaning}." for name in names] if len(names) == 1 else []
    columns.append(Column("meaning", shown=model.has_descriptions and not meanings))
    title = "Coefficients" if names else "Changed coefficients" if rows else "No coefficient has been changed"
    notes = [*meanings, *(f"Source: {source}." for source in sources)]
    notes += _notes_on_those_off(model, present, names or changed)
    held = [name for name, by_unit in scenario.coefficients.items() if by_unit != changed.get(name)]
    if held and not names:
        notes.append(f"Set to the model's own values, and so kept through estimate: {listing(held, 8)}.")
    return Table(title, columns, rows, notes, stubs=2)


def group_table(model: Model, scenario: Scenario, group: CoefficientGroup, units: Sequence[str]) -> Table:
    """A group in the user's terms, beside the coefficients that it is stored as."""
    if group.from_members is None:
        return coefficients_table(model, scenario, group.members, units)
    present = in_force(model, scenario)
    rows: list[list[Cell]] = []
    notes = []
    for unit in units:
        try:
            values = group.from_members(unit, present)
        except ModexError as error:
            values = [math.nan] * len(group.prompts)
            notes.append(str(error))
        rows.append([unit, *map(cell, values), *(cell(present[name].get(unit, math.nan)) for name in group.members)])
    keys = [model.unit_kind, *(prompt.en.removesuffix(":") for prompt in group.prompts), *group.members]
    return Table(f"Coefficients: {group.name}", [Column(key) for key in keys], rows, notes)
