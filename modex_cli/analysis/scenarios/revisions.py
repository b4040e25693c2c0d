"""What one vintage revises in another. Growth is compared, since levels change with the base."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.comparison import differences, pair_columns
from modex_cli.analysis.scenarios.level_revisions import level_revision_tables, recent_start
from modex_cli.analysis.scenarios.outlook import national_growth
from modex_cli.archive.vintage_file import checksum
from modex_cli.core.data import Grid, Series
from modex_cli.core.errors import listing
from modex_cli.core.mappings import flattened
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import Period, span
from modex_cli.models.declaration import Model
from modex_cli.models.levels import growth_of_levels
from modex_cli.models.lookup import all_variables, series_title
from modex_cli.models.vintage import Vintage

_NEGLIGIBLE = 0.005  # points; less is the publisher's rounding
_MOST_ROWS = 10
_MOST_HEADLINE_ROWS = 20

# A period's standing, and the title of its table, by the number of the two vintages that have it as a forecast.
_STANDINGS = ("history", "forecast, then outturn", "forecast")
_TITLES = ("Revised history", "Outturns against forecasts", "Revised forecasts")


class _Edition(NamedTuple):
    model: Model
    vintage: Vintage


class _Revision(NamedTuple):
    variable: str
    unit: str
    period: Period
    old: float
    new: float
    forecasts: int  # how many of the two figures are forecasts

    def row(self) -> list[Cell]:
        return [self.variable, self.unit, str(self.period), self.old, self.new, self.new - self.old]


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
    facts |= {origin.title: f"{origin.edition} ({origin.sha256[:8]})" for origin in vintage.origins}
    return {heading: text for heading, text in facts.items() if text}


def _series_revisions(first: _Edition, second: _Edition, name: str, unit: str) -> Iterator[_Revision]:
    """The periods in which two editions give one series different growth."""
    old = national_growth(first.model, first.vintage, name, unit)
    new = national_growth(second.model, second.vintage, name, unit)
    if old is None or new is None or old.start.per_year != new.start.per_year:
        return
    ends = [edition.vintage.series[name][unit].end for edition in (first, second)]
    after = new.over(old.start, old.end)
    for at in np.flatnonzero(np.abs(after - old.values) > _NEGLIGIBLE).tolist():
        period = old.start + at
        forecasts = sum(period > end for end in ends)
        yield _Revision(name, unit, period, float(old.values[at]), float(after[at]), forecasts)


def _revisions(first: _Edition, second: _Edition) -> Iterator[_Revision]:
    """The revisions of every series. Of units that move together, the first stands for all."""
    for name, unit in flattened(first.vintage.series):
        variable = first.model.inputs.get(name)
        if variable is None or unit == variable.moving_with(unit)[0]:
            yield from _series_revisions(first, second, name, unit)


def _table(title: str, found: list[_Revision], columns: list[Column], model: Model, *, whole: bool) -> Table:
    """All the revisions if `whole`, else the largest few. Recent years rank first, and auxiliary series last."""
    recent = recent_start(model)
    declared = all_variables(model)

    def rank(revision: _Revision) -> tuple[bool, bool, float]:
        is_old = revision.period.year < recent.year
        is_auxiliary = revision.variable not in declared
        return is_old, is_auxiliary, -abs(revision.new - revision.old)

    notes = []
    if not whole and len(found) > _MOST_ROWS:
        periods = [revision.period for revision in found]
        covered = span(min(periods), max(periods))
        order = f", those since {recent.year} first" if min(periods).year < recent.year else ""
        notes = [f"The {_MOST_ROWS} largest of {len(found):,} in {covered}{order}; --for shows more."]
        found = sorted(found, key=rank)[:_MOST_ROWS]
    return Table(f"{title}: growth in per cent", columns, [revision.row() for revision in found], notes, stubs=3)


def _changed_shares(old: Grid, new: Grid, home: str) -> Iterator[list[Cell]]:
    """Each column whose share of the home country's row has changed, with both shares and the change."""
    common = [column for column in old.columns if column in new.columns]
    old_row = old.pick([home], common)[0]
    new_row = new.pick([home], common)[0]
    if np.nansum(old_row) > 0 and np.nansum(new_row) > 0:
        old_shares = (100 * old_row / np.nansum(old_row)).tolist()
        new_shares = (100 * new_row / np.nansum(new_row)).tolist()
        for column, before, after in zip(common, old_shares, new_shares, strict=True):
            if abs(after - before) > _NEGLIGIBLE:
                yield [column, before, after, after - before]


def _weight_rows(first: Vintage, second: Vintage, home: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for name, old in first.grids.items():
        new = second.grids.get(name)
        if new is not None and home in old.rows and home in new.rows:
            rows += [[name, *row] for row in _changed_shares(old, new, home)]
    return rows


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
    return _STANDINGS[sum(period > end for end in ends)]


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
    name = series_title(first, first.headline)
    figures = _recent_headlines(first, second)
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
    """The differences between two models' vintages. With no `units`, only the largest. Tables may be empty."""
    old, new = first.vintage, second.vintage
    assert old and new
    shared = set(first.units) & set(second.units)
    names = old.name, new.name
    tables = [differences("Vintages", "item", _facts(first, old, shared), _facts(second, new, shared), names)]
    if first.name != second.name:
        return tables
    if first.is_own:
        return [*tables, *level_revision_tables(first, second, names, units)]
    revisions = _revisions(_Edition(first, old), _Edition(second, new))
    found = [revision for revision in revisions if not units or revision.unit in units]
    figures = [*pair_columns(*names, 2), Column("change", decimals=2)]
    columns = [Column("variable"), Column(first.unit_kind), Column("period"), *figures]
    older = min(first, second, key=lambda model: model.base.year)
    for forecasts, title in enumerate(_TITLES):
        alike = [revision for revision in found if revision.forecasts == forecasts]
        tables.append(_table(title, alike, columns, older, whole=bool(units)))
    columns = [Column("weights"), Column(first.unit_kind), *figures]
    title = f"Revised weights of {first.home}: shares in per cent"
    return [*tables, Table(title, columns, _weight_rows(old, new, first.home), stubs=2)]
