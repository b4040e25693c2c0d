"""What differs between two vintages of the analyst's own model: equations, coefficients and data."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.comparison import differences, pair_columns
from modex_cli.core.data import Series
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.periods import Period, span
from modex_cli.models.declaration import SCALAR, Model

_MOST_ROWS = 20
_RECENT_YEARS = 3


def recent_start(model: Model) -> Period:
    """The first period of those revisions that bear most on a forecast."""
    return model.base + (1 - _RECENT_YEARS * model.base.per_year)


def _equations(model: Model) -> dict[str, str]:
    return {name: equation.text for name, equation in model.system.equations.items()} if model.system else {}


def _coefficients(model: Model) -> dict[str, float | None]:
    return {name: cell(coefficient.values[SCALAR]) for name, coefficient in model.coefficients.items()}


def _data(model: Model, chosen: Collection[str]) -> dict[str, Series]:
    """The chosen series of a model's vintage, or all if none is chosen."""
    data = model.vintage.scalar_series() if model.vintage else {}
    return {name: series for name, series in data.items() if not chosen or name in chosen}


def _spans(data: dict[str, Series]) -> dict[str, str]:
    return {name: span(series.start, series.end) for name, series in data.items()}


class _Revision(NamedTuple):
    variable: str
    period: Period
    old: float
    new: float
    size: float  # relative to the series' largest figure

    def row(self) -> list[Cell]:
        return [self.variable, str(self.period), self.old, self.new, cell(self.new - self.old)]


def _revisions(old: dict[str, Series], new: dict[str, Series]) -> Iterator[_Revision]:
    """Each figure that both have and that differs."""
    for name, before in old.items():
        if name in new and new[name].start.per_year == before.start.per_year:
            after = new[name].over(before.start, before.end)
            for at in np.flatnonzero(np.abs(after - before.values) > 0).tolist():
                was, now = float(before.values[at]), float(after[at])
                size = abs(now - was) / max(np.nanmax(np.abs(before.values)), abs(now))
                yield _Revision(name, before.start + at, was, now, size)


def level_revision_tables(first: Model, second: Model, names: tuple[str, str], chosen: Collection[str]) -> list[Table]:
    """The differences between two vintages, under their `names`. Unless series are `chosen`, only the largest."""
    old, new = _data(first, chosen), _data(second, chosen)
    revisions = list(_revisions(old, new))
    notes = []
    if not chosen and len(revisions) > _MOST_ROWS:
        recent = min(recent_start(first).year, recent_start(second).year)
        notes = [
            f"The {_MOST_ROWS} relatively largest of {len(revisions):,}, those since {recent} first; --for shows more."
        ]
        revisions.sort(key=lambda revision: (revision.period.year < recent, -revision.size))
        revisions = revisions[:_MOST_ROWS]
    columns = [Column("variable"), Column("period"), *pair_columns(*names), Column("change")]
    return [
        differences("Equations", "equation", _equations(first), _equations(second), names),
        differences("Coefficients", "coefficient", _coefficients(first), _coefficients(second), names),
        differences("Periods with data", "variable", _spans(old), _spans(new), names),
        Table("Revised data, in levels", columns, [revision.row() for revision in revisions], notes, stubs=2),
    ]
