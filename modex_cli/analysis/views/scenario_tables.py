"""A scenario's assumptions and coefficients as tables."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from modex_cli.archive.scenario import OFF, Path, Scenario, departures, extended, in_force
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, flattened, grouped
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
    """A path's rates over the forecast, in the words of `describe_rates`."""
    return describe_rates(model.base + 1, extended(path, scenario.horizon.since(model.base)))


def describe_levels(model: Model, scenario: Scenario, variable: Variable, path: Sequence[float]) -> str:
    """The periods that depart from the default, such as `2025: 110, 2026: 112, ..., 2030: 121`."""
    periods = (model.base + 1).through(scenario.horizon)
    given = [show_cell(cell(value), None) for value in extended(path, len(periods))]
    usual = [show_cell(cell(value), None) for value in extended(variable.default, len(periods))]
    said = []
    for (figure, is_usual), run in groupby(range(len(periods)), lambda step: (given[step], given[step] == usual[step])):
        if not is_usual:
            steps = list(run)
            said.append(f"{span(periods[steps[0]], periods[steps[-1]])}: {figure}")
    if len(said) > 4:
        said = [*said[:2], "...", said[-1]]
    return ", ".join(said) or "as it was, to six digits"


class _SharedPath(NamedTuple):
    """A row of the table of assumptions."""

    name: str
    units: str  # in words
    path: Path | None  # None if it is still missing

    def row(self, width: int) -> list[Cell]:
        values = list(map(cell, extended(self.path, width))) if self.path else [None] * width
        return [self.name, self.units, *values]


def _shared_paths(
    model: Model, scenario: Scenario, names: Collection[str], units: Collection[str]
) -> Iterator[_SharedPath]:
    """Each distinct path of the named inputs, or of all, among those that are given or required."""
    for name in names or model.inputs:
        variable = model.inputs[name]
        paths = scenario.paths.get(name, {})
        if names and model.is_own and not paths:
            paths = {SCALAR: variable.default}
        listed = variable.units if variable.required else paths
        by_path = grouped((unit, paths.get(unit)) for unit in listed if not units or unit in units)
        for path, sharing in by_path.items():
            yield _SharedPath(name, name_units(sharing, variable.units), path)


def _assumption_notes(model: Model, scenario: Scenario, shown: Sequence[_SharedPath]) -> list[str]:
    notes = []
    if model.has_descriptions:
        for name in dict.fromkeys(shared.name for shared in shown):
            if model.inputs[name].kind != "growth":
                notes.append(f"{name}: {model.inputs[name].label.en}.")
    notes += currency_notes(model, scenario.paths)
    if any(shared.path is None for shared in shown):
        notes.append("Two dots mark what is still missing.")
    return notes


def assumptions_table(
    model: Model, scenario: Scenario, names: Collection[str] = (), units: Collection[str] = ()
) -> Table:
    """A scenario's assumptions by period: all, or those with these names and units.

    Units with the same path share a row. Periods after the last change are left to the last column.
    """
    scenario = departures(model, scenario)
    shown = list(_shared_paths(model, scenario, names, units))
    periods = scenario.horizon.since(model.base)
    longest = max((len(shared.path) for shared in shown if shared.path), default=1)
    width = min(periods, longest)
    columns = [Column("variable"), Column(model.unit_kind)]
    columns += [Column(str(model.base + step)) for step in range(1, width + 1)]
    if width < periods:
        columns[-1] = columns[-1]._replace(heading=f"{model.base + width}-{scenario.horizon}")
    rows = [shared.row(width) for shared in shown]
    notes = _assumption_notes(model, scenario, shown)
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


def _value_table(model: Model, present: Coefficients, keys: Sequence[Key], *, show_meanings: bool) -> Table:
    """Coefficients as they are, as published and as estimated, with no title or notes yet."""
    estimated = model.vintage.coefficients if model.vintage else {}
    rows = []
    for name, unit in keys:
        declared = model.coefficients[name]
        row: list[Cell] = [name, unit, cell(present[name][unit]), declared.published.get(unit)]
        if estimated:
            row.append(None if declared.judgement else estimated.get(name, {}).get(unit))
        rows.append([*row, declared.meaning])
    has_published = any(model.coefficients[name].published.get(unit) for name, unit in keys)
    columns = [
        Column("coefficient"),
        Column(model.unit_kind, shown=any(unit != SCALAR for _, unit in keys)),
        Column("value"),
        Column("published", model.stated, shown=has_published or not model.is_own),
    ]
    if estimated:
        columns.append(Column("estimated"))
    columns.append(Column("meaning", shown=show_meanings and model.has_descriptions))
    return Table("", columns, rows, stubs=2)


def _named_coefficients(model: Model, scenario: Scenario, names: Collection[str], units: Collection[str]) -> Table:
    present = in_force(model, scenario)
    keys = [(name, unit) for name in names for unit in units or model.coefficients[name].values]
    is_single = len(names) == 1  # its meaning is then said once, in a note
    notes = [f"{name}: {model.coefficients[name].meaning}." for name in names] if is_single else []
    sources = dict.fromkeys(model.coefficients[name].source for name in names)
    notes += [f"Source: {source}." for source in sources]
    notes += _notes_on_those_off(model, present, names)
    return _value_table(model, present, keys, show_meanings=not is_single)._replace(title="Coefficients", notes=notes)


def _changed_coefficients(model: Model, scenario: Scenario) -> Table:
    present = in_force(model, scenario)
    changed = departures(model, scenario).coefficients
    keys = [(name, unit) for name, unit in flattened(changed) if name in model.coefficients]
    notes = _notes_on_those_off(model, present, changed)
    if held := [name for name, by_unit in scenario.coefficients.items() if by_unit != changed.get(name)]:
        notes.append(f"Set to the model's own values, and so kept through estimate: {listing(held, 8)}.")
    title = "Changed coefficients" if keys else "No coefficient has been changed"
    return _value_table(model, present, keys, show_meanings=True)._replace(title=title, notes=notes)


def coefficients_table(
    model: Model, scenario: Scenario, names: Collection[str] = (), units: Collection[str] = ()
) -> Table:
    """The named coefficients, for `units` or for all. With no names, those that the scenario changes."""
    if names:
        return _named_coefficients(model, scenario, names, units)
    return _changed_coefficients(model, scenario)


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
