"""What differs between two scenarios: their models, assumptions and coefficients."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence

from modex_cli.analysis.scenarios.selection import Case
from modex_cli.archive.scenario import GAP, trimmed
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.periods import Period, span
from modex_cli.models.declaration import Variable
from modex_cli.models.unit_lists import Groups, name_units

Values = tuple[float, ...] | None  # None where a case has none
Pair = tuple[Values, Values]  # in the first case and in the second


def pair_columns(first: str, second: str, decimals: int | None = None) -> list[Column]:
    """The columns for the two sides of a comparison, under their names."""
    return [Column("first", first, decimals), Column("second", second, decimals)]


def differences(
    title: str, key: str, old: Mapping[str, Cell], new: Mapping[str, Cell], names: tuple[str, str]
) -> Table:
    """A row for each entry that differs, under the `names` of the two sides."""
    rows = [[name, old.get(name), new.get(name)] for name in {**old, **new} if old.get(name) != new.get(name)]
    return Table(title, [Column(key), *pair_columns(*names)], rows)


def common_periods(first: Case, second: Case) -> list[Period]:
    """The periods that both forecast; none if they are of different models."""
    if (first.model.name, first.model.base.per_year) != (second.model.name, second.model.base.per_year):
        return []
    start = max(first.model.base, second.model.base) + 1
    return start.through(min(first.scenario.horizon, second.scenario.horizon))


def changed_units(first: Case, second: Case, name: str) -> set[str]:
    """The units for which two cases assume different paths of an input, in the periods that both forecast."""
    periods = common_periods(first, second)
    if not periods:
        return set()
    given = {*first.scenario.paths.get(name, {}), *second.scenario.paths.get(name, {})}
    return {unit for unit in given if first.assumed((name, unit), periods) != second.assumed((name, unit), periods)}


def _frame(case: Case) -> dict[str, str]:
    vintage = case.model.vintage_name or "published"
    return {
        "model": case.model.name,
        "vintage": f"{vintage} ({case.checksum[:8]})" if case.checksum else vintage,
        "home": case.model.home,
        "base": str(case.model.base),
        "horizon": str(case.scenario.horizon),
    }


def _changed_groups(old: Groups, new: Groups) -> list[list[str]]:
    """A row for each of the user's groups whose members differ between two archives."""
    rows = []
    for name in {**old, **new}:
        was = " ".join(old.get(name, ["none"]))
        now = " ".join(new.get(name, ["none"]))
        if was != now:
            rows.append([f"group {name}", was, now])
    return rows


def frame_table(first: Case, second: Case) -> Table:
    """A row for each difference in model, vintage, home, base, horizon or groups."""
    old, new = _frame(first), _frame(second)
    compared = [key for key in old if key != "home" or old["model"] == new["model"]]
    rows = [[key, old[key], new[key]] for key in compared if old[key] != new[key]]
    if first.archive and second.archive:
        rows += _changed_groups(first.archive.state().groups, second.archive.state().groups)
    periods = common_periods(first, second)
    note = f"The rest is compared over {periods[0]}-{periods[-1]}." if periods else "They have no forecast in common."
    return Table("Model and horizon", [Column("item"), *pair_columns(first.title, second.title)], rows, [note])


def _change(old: Values, new: Values) -> Values:
    if old is None or new is None:
        return None
    return tuple(round(after - before, 12) for before, after in zip(old, new, strict=True))


def _compact(pairs: Mapping[str, Pair]) -> list[list[str]]:
    """The units that differ, in few groups that each change by the same or to the same."""
    differing = {unit: pair for unit, pair in pairs.items() if pair[0] != pair[1]}
    by_change: dict[Hashable, list[str]] = grouped((unit, _change(*pair) or pair) for unit, pair in differing.items())
    by_outcome = grouped((unit, pair[1]) for unit, pair in differing.items())
    groups = []
    ungrouped = set(differing)
    for candidates in sorted([*by_change.values(), *by_outcome.values()], key=len, reverse=True):
        if group := [unit for unit in candidates if unit in ungrouped]:
            groups.append(group)
            ungrouped.difference_update(group)
    return groups


def _describe(paths: Collection[Values], steps: slice, sign: str = "") -> str:
    """The figures that some paths share in these steps, or `various`. A `sign` of + shows on positive figures."""
    windows = {path and trimmed(path[steps]) for path in paths}
    if len(windows) > 1:
        return "various"
    window = windows.pop()
    if window is None:
        return "none"
    return " ".join(GAP if math.isnan(value) else f"{value:{sign}z.6g}" for value in window)


def _descriptions(pairs: Sequence[Pair], steps: slice) -> list[Cell]:
    """The cells for a group of units: the first case's figures, the second's, and the change."""
    old, new = zip(*pairs, strict=True)
    changes = [_change(*pair) for pair in pairs]
    return [_describe(old, steps), _describe(new, steps), None if None in changes else _describe(changes, steps, "+")]


def _differs_at(step: int, old: Values, new: Values) -> bool:
    # Slices, since two gaps are equal inside tuples but not as numbers.
    return old is None or new is None or old[step : step + 1] != new[step : step + 1]


def _assumption_rows(first: Case, second: Case, variable: Variable, periods: Sequence[Period]) -> list[list[Cell]]:
    """A row for each group of units in which an input differs, from the first such period to the last."""
    name = variable.name
    given = {**first.scenario.paths.get(name, {}), **second.scenario.paths.get(name, {})}
    units = [unit for unit in dict.fromkeys([*variable.units, *given]) if unit in given]
    pairs = {unit: (first.assumed((name, unit), periods), second.assumed((name, unit), periods)) for unit in units}
    rows: list[list[Cell]] = []
    for group in _compact(pairs):
        members = [pairs[unit] for unit in group]
        steps = [step for step in range(len(periods)) if any(_differs_at(step, *pair) for pair in members)]
        when = span(periods[steps[0]], periods[steps[-1]])
        figures = _descriptions(members, slice(steps[0], steps[-1] + 1))
        rows.append([name, name_units(group, variable.units), when, *figures])
    return rows


def assumption_changes(first: Case, second: Case) -> Table:
    """The assumptions that differ in the periods that both forecast. Units that change alike share a row."""
    rows: list[list[Cell]] = []
    if periods := common_periods(first, second):
        for variable in {**second.model.inputs, **first.model.inputs}.values():
            rows += _assumption_rows(first, second, variable, periods)
    columns = [Column("variable"), Column(first.model.unit_kind), Column("periods")]
    columns += [*pair_columns(first.title, second.title), Column("change")]
    measure = "in levels; the last holds" if first.model.in_levels else "in per cent; the last rate holds"
    return Table(f"Assumptions, {measure}", columns, rows, stubs=2)


def _as_path(values: Mapping[str, float], unit: str) -> Values:
    """A coefficient as a path of one step, so that it is compared as assumptions are."""
    value = values.get(unit, math.nan)
    return None if math.isnan(value) else (value,)


def _coefficient_rows(name: str, old: Mapping[str, float], new: Mapping[str, float]) -> list[list[Cell]]:
    pairs = {unit: (_as_path(old, unit), _as_path(new, unit)) for unit in {**old, **new}}
    rows: list[list[Cell]] = []
    for group in _compact(pairs):
        members = [pairs[unit] for unit in group]
        rows.append([name, name_units(group, pairs), *_descriptions(members, slice(1))])
    return rows


def coefficient_changes(first: Case, second: Case) -> Table:
    """The coefficients that differ, if both have the same model. Units that change alike share a row."""
    old, new = first.coefficients(), second.coefficients()
    rows: list[list[Cell]] = []
    if first.model.name == second.model.name:
        for name in {**old, **new}:
            rows += _coefficient_rows(name, old.get(name, {}), new.get(name, {}))
    columns = [Column("coefficient"), Column(first.model.unit_kind), *pair_columns(first.title, second.title)]
    return Table("Coefficients", [*columns, Column("change")], rows, stubs=2)
