"""The tables of chapter 4: one change in each country in turn."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.output import Cell, Chart, Column, Table, cell
from modex_cli.studies.nordhand.arithmetic.iteration import Method
from modex_cli.studies.nordhand.model.base_year import Base
from modex_cli.studies.nordhand.model.labels import country_name
from modex_cli.studies.nordhand.model.shocks import Change, Experiment, run_experiment
from modex_cli.studies.nordhand.tables.effects import country_bars, country_columns, part_table, percent


def in_turn(base: Base, change: Change, method: Method) -> list[Experiment]:
    """One experiment for each country, in which the change happens there alone."""
    return [run_experiment(base, [change._replace(countries=[code])], method) for code in base.system.countries]


def _effect(experiment: Experiment, measure: str) -> Array:
    system = experiment.base.system
    solution = experiment.solution
    match measure:
        case "imports":
            return percent(solution.imports, system.imports)
        case "amounts":
            return (solution.exports - system.exports).sum(axis=1)
        case "direct":
            return percent(solution.direct_exports, system.exports)
    return percent(solution.exports, system.exports)


def effect_matrix(experiments: Sequence[Experiment], measure: str) -> Array:
    """The effect on each country, with a row for each experiment. `measure` is exports, direct, imports or amounts."""
    return np.array([_effect(experiment, measure) for experiment in experiments])


def matrix_table(title: str, countries: Sequence[str], values: Array, language: str, decimals: int = 2) -> Table:
    """A table of effects, with a row for the country where the change starts and a column for the one that feels it."""
    rows: list[list[Cell]] = [
        [code, country_name(code, language), *map(cell, row)] for code, row in zip(countries, values, strict=True)
    ]
    columns = [Column("origin", shown=False), Column("name", "change in")]
    return Table(title, [*columns, *country_columns(countries, language, decimals)], rows, stubs=2)


def _with_row_totals(table: Table, values: Array) -> Table:
    rows = [[*row, cell(total)] for row, total in zip(table.rows, values.sum(axis=1), strict=True)]
    return table._replace(columns=[*table.columns, Column("total", decimals=2)], rows=rows)


def _part_tables(experiments: Sequence[Experiment], change: Change, by: str, language: str) -> list[Table]:
    """A table by good or group for each country's experiment. Only the last keeps the notes, which are the same."""
    countries = experiments[0].base.system.countries
    tables = []
    for code, experiment in zip(countries, experiments, strict=True):
        title = f"Exports to the group by {by}, per cent: {change.describe(country_name(code))}"
        table = part_table(experiment, title, by, language)
        tables.append(table if code == countries[-1] else table._replace(notes=()))
    return tables


def impact_tables(
    base: Base, change: Change, method: Method, by: str | None, language: str
) -> tuple[list[Table], Chart]:
    """The effects on exports and imports of a change in each country in turn. `by` adds tables by good or group."""
    experiments = in_turn(base, change, method)
    countries = base.system.countries
    in_amounts = change.kind == "purchases"
    unit = "change at base-year prices" if in_amounts else "per cent"
    title = f"NORDHAND: {change.describe('each country in turn')}. Exports to the group, {unit}"
    exports = effect_matrix(experiments, "amounts" if in_amounts else "exports")
    notes = dict.fromkeys(note for experiment in experiments for note in experiment.notes)
    leading = matrix_table(title, countries, exports, language)._replace(notes=list(notes))

    if in_amounts:
        tables = [_with_row_totals(leading, exports)]
    else:
        direct = effect_matrix(experiments, "direct")
        tables = [leading, matrix_table("Direct effect on exports to the group, per cent", countries, direct, language)]
    tables.append(matrix_table("All imports, per cent", countries, effect_matrix(experiments, "imports"), language))
    if by:
        tables += _part_tables(experiments, change, by, language)
    series = {f"change in {country_name(code)}": row for code, row in zip(countries, exports, strict=True)}
    return tables, country_bars(title, countries, series, "amount" if in_amounts else "per cent")
