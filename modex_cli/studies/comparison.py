"""What differs between two archives' studies: settings, data, then results."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from modex_cli.analysis.scenarios.comparison import differences, pair_columns
from modex_cli.archive.archive import Archive
from modex_cli.archive.study import Study, study_names
from modex_cli.core.data import Grid
from modex_cli.core.output import NAME, Cell, Column, Table, cell
from modex_cli.studies.results import TARIFFS

_MOST_CELLS = 15  # for each matrix or result, largest change first

Entry = list[Cell]  # table, row, column, first, second, change


def _presence(name: str, old: object, new: object) -> Entry:
    return [name, "", "", *("absent" if each is None else "present" for each in (old, new)), None]


def _more(name: str, count: int) -> list[Entry]:
    return [[name, f"{count - _MOST_CELLS} more", "", None, None, None]] if count > _MOST_CELLS else []


def _with_same_labels(old: Grid | None, new: Grid | None) -> list[Grid]:
    """Both matrices over the labels of either, with 0 where one has no such cell."""
    present = [grid for grid in (old, new) if grid is not None]
    rows = tuple(dict.fromkeys(row for grid in present for row in grid.rows))
    columns = tuple(dict.fromkeys(column for grid in present for column in grid.columns))
    zeros = np.zeros((len(rows), len(columns)))
    return [Grid(rows, columns, np.nan_to_num(grid.pick(rows, columns)) if grid else zeros) for grid in (old, new)]


def _grid_entries(name: str, old: Grid | None, new: Grid | None) -> list[Entry]:
    if name == TARIFFS:
        old, new = _with_same_labels(old, new)
    if old is None or new is None:
        return [_presence(name, old, new)]
    if (old.rows, old.columns) != (new.rows, new.columns):
        return [[name, "labels differ", "", *(f"{len(each.rows)} x {len(each.columns)}" for each in (old, new)), None]]
    differs = (old.values != new.values) & ~(np.isnan(old.values) & np.isnan(new.values))
    places = np.argwhere(differs)
    sizes = np.nan_to_num(np.abs(new.values - old.values)[differs], nan=np.inf)
    entries = []
    for row, column in places[np.argsort(-sizes, kind="stable")[:_MOST_CELLS]]:
        before, after = cell(old.values[row, column]), cell(new.values[row, column])
        entries.append([name, old.rows[row], old.columns[column], before, after, _change(before, after)])
    return entries + _more(name, len(places))


def _change(old: Cell, new: Cell) -> float | None:
    return new - old if isinstance(old, int | float) and isinstance(new, int | float) else None


def _cells(table: Table | None) -> dict[tuple[str, str, int], Cell]:
    """By row label, column and the number of earlier rows with that label."""
    cells: dict[tuple[str, str, int], Cell] = {}
    seen: dict[str, int] = {}
    if table is None:
        return cells
    for row in table.rows:
        label = " ".join(str(value) for value in row[: table.stubs])
        seen[label] = seen.get(label, -1) + 1
        for column, value in list(zip(table.columns, row, strict=True))[table.stubs :]:
            if column.key != NAME.key:  # it only repeats the label, in some language
                cells[label, column.key, seen[label]] = value
    return cells


def _result_entries(name: str, old: Sequence[Table] | None, new: Sequence[Table] | None) -> list[Entry]:
    if old is None or new is None:
        return [_presence(name, old, new)]
    titles: list[Entry] = []
    found: list[tuple[float, Entry]] = []
    for first, second in zip_longest(old, new):
        if first and second and first.title != second.title:
            titles.append([name, "title", "", first.title, second.title, None])
        before, after = _cells(first), _cells(second)
        for key in {**before, **after}:
            was, now = before.get(key), after.get(key)
            change = _change(was, now)
            if was != now and (change is None or abs(change) > 1e-9 * max(1, abs(float(was or 0)))):
                found.append((-abs(change or 0), [name, *key[:2], was, now, change]))
    found.sort(key=lambda item: item[0])
    return titles + [entry for _, entry in found[:_MOST_CELLS]] + _more(name, len(found))


def study_changes(first: Archive, second: Archive) -> Iterator[Table]:
    pair = pair_columns(first.name, second.name)
    cell_columns = [Column("table"), Column("row"), Column("column"), *pair, Column("change")]
    for name in sorted({*study_names(first.store), *study_names(second.store)}):
        old, new = Study(first.store, name), Study(second.store, name)
        yield differences(f"{name}: settings", "setting", old.settings(), new.settings(), (first.name, second.name))
        grids = sorted({*old.grid_names(), *new.grid_names()})
        grids = [each for each in grids if old.grid_text(each) != new.grid_text(each)]  # parsing is the slow part
        entries = [entry for each in grids for entry in _grid_entries(each, old.grid(each), new.grid(each))]
        yield Table(f"{name}: data", cell_columns, entries, stubs=3)
        results = sorted({*old.result_names(), *new.result_names()})
        entries = [entry for each in results for entry in _result_entries(each, old.result(each), new.result(each))]
        yield Table(f"{name}: results, largest change first", cell_columns, entries, stubs=3)
