"""A result as tables: the paper's, for people, and one long one, for programs."""

from collections.abc import Iterator, Sequence

import numpy as np

from modex_cli.archive.result import Result
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, flattened
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import Period, in_calendar
from modex_cli.core.words import Words
from modex_cli.models.declaration import Model, Outcome
from modex_cli.models.exchange_rates import past_as_given, tables_in_use
from modex_cli.models.levels import growth_of_levels
from modex_cli.models.lookup import all_variables, coefficients_with

_MOST_IN_PLACE = 8
_YEAR = Words("Year", "ÅR")
_QUARTER = Words("Quarter", "KVARTAL")
_FOURTH = Words("Q4 %", "K4 %")
_BY_YEAR = Words(
    "The index and % are of yearly means; Q4 % is from fourth quarter to fourth quarter. Only whole years are shown.",
    "Indeks og % gjelder årsgjennomsnitt; K4 % er fra fjerde kvartal til fjerde kvartal. Bare hele år vises.",
)
_LEVELS_BY_YEAR = Words(
    "The level and % are of yearly means; Q4 % is from fourth quarter to fourth quarter. Only whole years are shown.",
    "Nivå og % gjelder årsgjennomsnitt; K4 % er fra fjerde kvartal til fjerde kvartal. Bare hele år vises.",
)
_INDEX = Words("index", "INDEKS")
_LEVEL = Words("level", "NIVÅ")
_NO_GROWTH = Words("Two dots mark what is unknown, and growth from a level that is not positive.")
_GAPS = Words("Two dots mark history that is not available.", "To prikker: historiske tall foreligger ikke.")


def _history_length(result: Result, keys: Sequence[Key]) -> int:
    return max((len(result.history[key].level) for key in keys if key in result.history), default=1)


def _by_year(level: Array, start: Period, years: Sequence[Period]) -> list[Array]:
    """Yearly means of a quarterly index, their growth, and growth from fourth quarter to fourth quarter."""
    quarters = Series(start, level).over(Period.of(years[0].year - 1, 1), Period.of(years[-1].year, 4)).reshape(-1, 4)
    means = quarters.mean(axis=1)
    ends = quarters[:, -1]
    return [means[1:], growth_of_levels(means), growth_of_levels(ends)]


def _whole_years(first: Period, last: Period) -> list[Period]:
    start, end = in_calendar((first, last), 1)
    return start.through(end)


def _table(model: Model, result: Result, unit: str, keys: Sequence[Key], language: str, annual: bool = False) -> Table:
    variables = all_variables(model)
    past = _history_length(result, keys)
    start = result.base + 1 - past
    horizon = result.scenario.horizon
    periods = _whole_years(start, horizon) if annual else start.through(horizon)
    calendar = _YEAR if periods[0].per_year == 1 else _QUARTER
    columns = [Column(model.unit_kind, shown=False), Column("period", calendar.within(language))]
    noun = _LEVEL if model.in_levels else _INDEX
    series: list[Array] = []
    for name, owner in keys:
        key = name if owner == unit else f"{name}.{owner}"
        level, growth = result.with_history(name, owner, past)
        heading = f"{variables[name].label.within(language)} ({key})" if model.has_descriptions else key
        decimals = model.scale().decimals(1, level)
        columns += [Column(key, noun.within(language), decimals, heading), Column(f"{key}_pct", "%", 2, heading)]
        if annual:
            columns.append(Column(f"{key}_q4_pct", _FOURTH.within(language), 2, heading))
            series += _by_year(level, start, periods)
        else:
            series += [level, growth]
    rows: list[list[Cell]] = [
        [unit, str(period), *map(cell, values)]
        for period, values in zip(periods, np.array(series).T.tolist(), strict=True)
    ]
    place = model.units[unit].name.within(language)
    measure = "levels" if model.in_levels else f"{result.base} = 100"
    return Table(f"{place.upper() if language == 'no' else place}, {measure}", columns, rows, stubs=2)


def stored_layouts(model: Model, result: Result, unit: str) -> list[list[Key]]:
    """The series in each of a unit's usual tables, less any that the model has gained since the result was stored."""
    usual = tables_in_use(model, result.scenario.paths, unit)
    layouts = ([key for key in keys if key in result.growth] for keys in usual)
    return [keys for keys in layouts if keys]


def _still_known(model: Model, result: Result, unit: str) -> list[Key]:
    """A few series to print, for a result that has none of those that its model now shows."""
    of_unit = [key for key in result.growth if key[1] == unit]
    known = [key for key in of_unit if model.is_own or key[0] in model.results]
    if not known:
        raise ModexError(
            f"This result has no figures for {model.units[unit].name.en}, which its vintage has gained since. "
            "Simulate it again: simuler NAME from NAME"
        )
    return known[:_MOST_IN_PLACE]


def _extra_tables(model: Model, result: Result, unit: str, language: str, annual: bool) -> Sequence[Table]:
    """The model's own tables. A result has none if its vintage has since been given other series or another base."""
    expected = ((name, owner) for name, variable in model.results.items() for owner in variable.units)
    if result.base != model.base or not all(key in result.growth for key in expected):
        return ()
    coefficients = coefficients_with(model, result.coefficients)
    return model.extra_tables(unit, Outcome(result.periods, result.growth, coefficients, annual, language))


def _layouts(model: Model, result: Result, unit: str, names: Sequence[str]) -> list[list[Key]]:
    """The series in each table to print."""
    if names:
        return [[(name, unit) for name in names]]
    layouts = stored_layouts(model, result, unit)
    if not layouts and any(model.tables(unit)):
        return [_still_known(model, result, unit)]
    return layouts


def _notes(model: Model, tables: Sequence[Table], annual: bool) -> Iterator[Words]:
    if annual:
        yield _LEVELS_BY_YEAR if model.in_levels else _BY_YEAR
    if any(None in row for table in tables for row in table.rows):
        yield _NO_GROWTH if model.in_levels else _GAPS


def units_and_variables(model: Model, asked: Sequence[str]) -> tuple[list[str], list[str]]:
    """The units among the words of --for, and the variables that they name in a model that has no units."""
    units = [word for word in asked if word in model.units]
    variables = [] if model.has_units else [word for word in asked if word not in model.units]
    return units, variables


def unit_tables(
    model: Model, result: Result, unit: str, language: str = "en", *, annual: bool = False, names: Sequence[str] = ()
) -> list[Table]:
    """Index and growth, with history above the forecast, as the paper's UTSKRIFT prints them; then the model's own.

    `names` are variables to print in place of the model's usual ones.
    """
    annual = annual and result.base.per_year > 1
    if annual and not _whole_years(result.base + 1, result.scenario.horizon):
        raise ModexError(
            f"The forecast {result.base + 1}-{result.scenario.horizon} holds no whole year. Lengthen the horizon."
        )
    tables = [_table(model, result, unit, keys, language, annual) for keys in _layouts(model, result, unit, names)]
    if tables:
        notes = [note.within(language) for note in _notes(model, tables, annual)]
        tables[-1] = tables[-1]._replace(notes=notes)
    return [*tables, *_extra_tables(model, result, unit, language, annual)]


def assumption_table(model: Model, scenario: Scenario, name: str, unit: str, language: str = "en") -> Table:
    """One assumption in the form of `unit_tables`, before anything has been simulated."""
    path = scenario.path(name, unit)
    periods = scenario.horizon.since(model.base)
    past = past_as_given(model, scenario.paths, name, unit)
    growth = {(name, unit): np.array(extended(path, periods) if path else [np.nan] * periods)}
    history = {(name, unit): past} if past else {}
    draft = Result("", model.name, "", "", model.base, scenario, {}, growth, history, ())
    with np.errstate(over="ignore"):
        return _table(model, draft, unit, [(name, unit)], language)


def long_table(result: Result, unit_kind: str, *, history: bool = False) -> Table:
    """One row for each variable, unit and period."""
    rows: list[list[Cell]] = []
    for key in result.growth:
        past = _history_length(result, [key]) if history else 0
        level, growth = result.with_history(*key, past)
        periods = (result.base + 1 - past).through(result.scenario.horizon)
        rows += [
            [*key, str(period), cell(index), cell(change)]
            for period, index, change in zip(periods, level.tolist(), growth.tolist(), strict=True)
        ]
    columns = [Column("variable"), Column(unit_kind), Column("period")]
    columns += [Column("index", decimals=2), Column("growth", decimals=2)]
    return Table(f"Index ({result.base} = 100) and growth in per cent", columns, rows, result.notes, stubs=3)


def _typed_inputs(result: Result) -> Iterator[tuple[str, str, str, Cell]]:
    """The name, unit, period and value of each input that is no series of the result, such as a tariff."""
    periods = result.periods
    for (name, unit), path in flattened(result.scenario.paths).items():
        if (name, unit) not in result.growth:
            for period, value in zip(periods, extended(path, len(periods)), strict=True):
                yield name, unit, str(period), cell(value)


def export_table(model: Model, result: Result, *, history: bool) -> Table:
    """The long table with tariffs and other inputs that have no index, so that loading it gives all assumptions back.

    A model in levels has no units, and gets no column for them.
    """
    table = long_table(result, model.unit_kind, history=history)
    typed = _typed_inputs(result)
    if result.levels is None:
        # They fill both columns, since programs count on a number in each.
        in_both: list[list[Cell]] = [[name, unit, period, value, value] for name, unit, period, value in typed]
        return table._replace(rows=[*table.rows, *in_both])
    rows = [[name, *figures] for name, _, *figures in table.rows]
    rows += [[name, period, value, None] for name, _, period, value in typed]
    columns = [Column("variable"), Column("period"), Column("level"), Column("growth", decimals=2)]
    return Table("Levels, and growth in per cent", columns, rows, table.notes, stubs=2)
