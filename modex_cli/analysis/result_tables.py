"""A result as tables: the paper's, for people, and one long one, for programs."""

from collections.abc import Sequence

import numpy as np

from modex_cli.archive.result import Result
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.arrays import Array
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.words import Words
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import all_variables

_YEAR, _QUARTER = Words("Year", "ÅR"), Words("Quarter", "KVARTAL")
_INDEX = Words("index", "INDEKS")
_GAPS = Words("Two dots mark history that is not available.", "To prikker: historiske tall foreligger ikke.")


def _history_length(result: Result, keys: Sequence[tuple[str, str]]) -> int:
    return max((len(result.history[key].level) for key in keys if key in result.history), default=1)


def _table(model: Model, result: Result, unit: str, keys: Sequence[tuple[str, str]], language: str) -> Table:
    variables = all_variables(model)
    past = _history_length(result, keys)
    calendar = _YEAR if result.base.per_year == 1 else _QUARTER
    columns = [Column(model.unit_kind, shown=False), Column("period", calendar.within(language))]
    series: list[Array] = []
    for name, owner in keys:
        key = name if owner == unit else f"{name}.{owner}"
        heading = f"{variables[name].label.within(language)} ({key})"
        columns += [Column(key, _INDEX.within(language), 1, heading), Column(f"{key}_pct", "%", 2, heading)]
        series += result.with_history(name, owner, past)
    periods = (result.base + (1 - past)).through(result.scenario.horizon)
    rows: list[list[Cell]] = [
        [unit, str(period), *map(cell, values)]
        for period, values in zip(periods, np.array(series).T.tolist(), strict=True)
    ]
    place = model.units[unit].name.within(language)
    title = f"{place.upper() if language == 'no' else place}, {result.base} = 100"
    return Table(title, columns, rows, stubs=2)


def unit_tables(model: Model, result: Result, unit: str, language: str = "en") -> list[Table]:
    """Index and growth, with history above the forecast, as the paper's UTSKRIFT prints them."""
    tables = [_table(model, result, unit, keys, language) for keys in model.tables(unit)]
    if any(None in row for table in tables for row in table.rows):
        tables[-1] = tables[-1]._replace(notes=[_GAPS.within(language)])
    return tables


def assumption_table(model: Model, scenario: Scenario, name: str, unit: str, language: str = "en") -> Table:
    """One assumption in the same form, before anything has been simulated."""
    path = scenario.path(name, unit)
    periods = scenario.horizon.since(model.base)
    past = model.past(name, unit)
    growth = {(name, unit): np.array(extended(path, periods) if path else [np.nan] * periods)}
    draft = Result("", model.name, "", "", model.base, scenario, {}, growth, {(name, unit): past} if past else {}, ())
    with np.errstate(over="ignore"):
        return _table(model, draft, unit, [(name, unit)], language)


def long_table(result: Result, unit_kind: str, *, history: bool = False) -> Table:
    """One row for each variable, unit and period."""
    rows: list[list[Cell]] = []
    for key in result.growth:
        past = _history_length(result, [key]) if history else 0
        level, growth = result.with_history(*key, past)
        periods = (result.base + (1 - past)).through(result.scenario.horizon)
        rows += [
            [*key, str(period), cell(index), cell(change)]
            for period, index, change in zip(periods, level.tolist(), growth.tolist(), strict=True)
        ]
    columns = [Column("variable"), Column(unit_kind), Column("period")]
    columns += [Column("index", decimals=2), Column("growth", decimals=2)]
    return Table(f"Index ({result.base} = 100) and growth in per cent", columns, rows, result.notes, stubs=3)
