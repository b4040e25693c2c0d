"""What one vintage revises in another. Growth is compared, since levels change with the base."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.comparison import differences, pair_columns
from modex_cli.analysis.scenarios.level_revisions import level_revision_tables, recent_start
from modex_cli.analysis.scenarios.outlook import national_growth
from modex_cli.archive.vintage_file import checksum
from modex_cli.core.data import Series
from modex_cli.core.errors import listing
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import Period, span
from modex_cli.models.declaration import Model
from modex_cli.models.levels import growth_of_levels
from modex_cli.models.lookup import all_variables, series_title
from modex_cli.models.vintage import Vintage

_NEGLIGIBLE = 0.005  # points; less is the publisher's rounding
_MOST_ROWS, _MOST_HEADLINE_ROWS = 10, 20

Edition = tuple[Model, Vintage]


class _Revision(NamedTuple):
    variable: str
    unit: str
    period: Period
    old: float
    new: float
    forecasts: int  # how many of the two figures are


def _facts(model: Model, vintage: Vintage, shared_units: Collection[str]) -> dict[str, str]:
    facts = {
        "model": model.name,
        "base": str(model.base),
        "home": model.home,
        "only here": listing(unit for unit in model.units if unit not in shared_units),
        "forecasts to": str(vintage.last_forecast() or ""),
        "estimates": f"{vintage.method} {vintage.sample}".strip(),
        "checksum of figures": checksum(replace(vintage, notes=(), origins=()))[:8],
    }
    facts |= {each.title: f"{each.edition} ({each.sha256[:8]})" for each in vintage.origins}
    return {item: text for item, text in facts.items() if text}


def _revisions(first: Edition, second: Edition) -> Iterator[_Revision]:
    for name, by_unit in first[1].series.items():
        variable = first[0].inputs.get(name)
        for unit in (unit for unit in by_unit if not variable or unit == variable.moving_with(unit)[0]):
            old, new = (national_growth(*each, name, unit) for each in (first, second))
            if old is None or new is None or old.start.per_year != new.start.per_year:
                continue
            ends = [vintage.series[name][unit].end for _, vintage in (first, second)]
            after = new.over(old.start, old.end)
            for at in np.flatnonzero(np.abs(after - old.values) > _NEGLIGIBLE).tolist():
                period = old.start + at
                yield _Revision(name, unit, period, old.values[at], after[at], sum(period > end for end in ends))


def _table(title: str, found: list[_Revision], columns: list[Column], model: Model, *, whole: bool) -> Table:
    """All the revisions if `whole`, else the largest few. Recent years rank first, and auxiliary series last."""
    recent, declared = recent_start(model), all_variables(model)
    notes = []
    if not whole and len(found) > _MOST_ROWS:
        periods = [each.period for each in found]
        covered = span(min(periods), max(periods))
        order = f", those since {recent.year} first" if min(periods).year < recent.year else ""
        notes = [f"The {_MOST_ROWS} largest of {len(found):,} in {covered}{order}; --for shows more."]
        found = sorted(
            found,
            key=lambda each: (each.period.year < recent.year, each.variable not in declared, -abs(each.new - each.old)),
        )
        found = found[:_MOST_ROWS]
    rows: list[list[Cell]] = [
        [each.variable, each.unit, str(each.period), *map(float, (each.old, each.new, each.new - each.old))]
        for each in found
    ]
    return Table(f"{title}: growth in per cent", columns, rows, notes, stubs=3)


def _shares(first: Vintage, second: Vintage, home: str) -> Iterator[list[Cell]]:
    for name, old in first.grids.items():
        if (new := second.grids.get(name)) is None or home not in old.rows or home not in new.rows:
            continue
        common = [column for column in old.columns if column in new.columns]
        rows = [grid.pick([home], common)[0] for grid in (old, new)]
        if all(np.nansum(row) > 0 for row in rows):
            for column, before, after in zip(common, *(100 * row / np.nansum(row) for row in rows), strict=True):
                if abs(after - before) > _NEGLIGIBLE:
                    yield [name, column, *map(float, (before, after, after - before))]


def _headline_path(model: Model) -> Series | None:
    """The headline's growth, or its level in a model in levels, with any forecast by the publisher."""
    history = model.observed(*model.headline)
    if history is None or model.in_levels:
        return history
    if model.vintage and (growth := national_growth(model, model.vintage, *model.headline)):
        return growth
    return Series(history.start + 1, growth_of_levels(history.values))


def _standing(period: Period, models: Sequence[Model]) -> str:
    """Whether two editions have a period of the headline as history or as a forecast."""
    ends = [history.end for model in models if (history := model.observed(*model.headline))]
    return ("history", "forecast, then outturn", "forecast")[sum(period > end for end in ends)]


def _recent_headlines(first: Model, second: Model) -> list[tuple[Period, float, float]]:
    """Each recent period, with the headline's figure in either vintage. Empty unless both have that same series."""
    if first.name != second.name or first.headline != second.headline or first.base.per_year != second.base.per_year:
        return []
    old, new = _headline_path(first), _headline_path(second)
    if old is None or new is None:
        return []
    start = min(recent_start(first), recent_start(second))
    periods = start.through(min(old.end, new.end))[:_MOST_HEADLINE_ROWS]
    return [(period, old.at(period), new.at(period)) for period in periods]


def headline_revisions(first: Model, second: Model) -> Table:
    """The headline series in recent periods, as each vintage has it. If they agree, it has only a note."""
    name, figures = series_title(first, first.headline), _recent_headlines(first, second)
    negligible = 0 if first.in_levels else _NEGLIGIBLE
    rows: list[list[Cell]] = []
    notes = []
    if any(abs(new - old) > negligible for _, old, new in figures):
        rows = [
            [str(period), cell(old), cell(new), cell(new - old), _standing(period, (first, second))]
            for period, old, new in figures
        ]
    elif figures:
        notes = [f"{name} is not revised in {span(figures[0][0], figures[-1][0])}."]
    scale = first.scale()
    decimals = scale.decimals(2)
    columns = [Column("period"), *pair_columns(first.vintage_name, second.vintage_name, decimals)]
    columns += [Column("change", decimals=decimals), Column("standing", "")]
    return Table(f"{name} in each vintage: {scale.assumed_as}", columns, rows, notes)


def revision_tables(first: Model, second: Model, units: Collection[str] = ()) -> list[Table]:
    """With no `units`, only the largest revisions. Tables may be empty."""
    old, new = first.vintage, second.vintage
    assert old and new
    shared = set(first.units) & set(second.units)
    names = old.name, new.name
    tables = [differences("Vintages", "item", _facts(first, old, shared), _facts(second, new, shared), names)]
    if first.name != second.name:
        return tables
    if first.is_own:
        return [*tables, *level_revision_tables(first, second, names, units)]
    found = [each for each in _revisions((first, old), (second, new)) if not units or each.unit in units]
    figures = [*pair_columns(*names, 2), Column("change", decimals=2)]
    columns = [Column("variable"), Column(first.unit_kind), Column("period"), *figures]
    older = min(first, second, key=lambda model: model.base.year)
    for forecasts, title in enumerate(("Revised history", "Outturns against forecasts", "Revised forecasts")):
        tables.append(
            _table(title, [each for each in found if each.forecasts == forecasts], columns, older, whole=bool(units))
        )
    columns = [Column("weights"), Column(first.unit_kind), *figures]
    title = f"Revised weights of {first.home}: shares in per cent"
    return [*tables, Table(title, columns, list(_shares(old, new, first.home)), stubs=2)]
