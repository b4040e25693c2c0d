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
    before = "absent" if old is None else "present"
    after = "absent" if new is None else "present"
    return [name, "", "", before, after, None]


def _size(grid: Grid) -> str:
    return f"{len(grid.rows)} x {len(grid.columns)}"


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
        return [[name, "labels differ", "", _size(old), _size(new), None]]
    differs = (old.values != new.values) & ~(np.isnan(old.values) & np.isnan(new.values))
    places = np.argwhere(differs)
    sizes = np.nan_to_num(np.abs(new.values - old.values)[differs], nan=np.inf)
    entries = []
    for row, column in places[np.argsort(-sizes, kind="stable")[:_MOST_CELLS]]:
        before = cell(old.values[row, column])
        after = cell(new.values[row, column])
        entries.append([name, old.rows[row], old.columns[column], before, after, _change(before, after)])
    return entries + _more(name, len(places))


def _change(old: Cell, new: Cell) -> float | None:
    return new - old if isinstance(old, int | float) and isinstance(new, int | float) else None


def _cells(table: Table | None) -> dict[tuple[str, str, int], Cell]:
    """A table's cells by row label, column and the number of earlier rows with that label."""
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


def _differs(old: Cell, new: Cell) -> bool:
    """Whether two cells differ by more than the rounding of arithmetic."""
    change = _change(old, new)
    if change is None:
        return old != new
    return abs(change) > 1e-9 * max(1, abs(float(old or 0)))


def _changed_cells(name: str, old: Table | None, new: Table | None) -> list[Entry]:
    old_cells = _cells(old)
    new_cells = _cells(new)
    entries: list[Entry] = []
    for key in old_cells | new_cells:
        row, column, _ = key
        before = old_cells.get(key)
        after = new_cells.get(key)
        if _differs(before, after):
            entries.append([name, row, column, before, after, _change(before, after)])
    return entries


def _result_entries(name: str, old: Sequence[Table] | None, new: Sequence[Table] | None) -> list[Entry]:
    """What differs between two results, table by table: any titles, and then the cells that changed most."""
    if old is None or new is None:
        return [_presence(name, old, new)]
    titles: list[Entry] = []
    cells: list[Entry] = []
    for first, second in zip_longest(old, new):
        if first and second and first.title != second.title:
            titles.append([name, "title", "", first.title, second.title, None])
        cells += _changed_cells(name, first, second)
    cells.sort(key=lambda entry: -abs(float(entry[-1] or 0)))
    return titles + cells[:_MOST_CELLS] + _more(name, len(cells))


def _data_changes(old: Study, new: Study) -> list[Entry]:
    entries = []
    for name in sorted({*old.grid_names(), *new.grid_names()}):
        if old.grid_text(name) != new.grid_text(name):  # parsing is the slow part
            entries += _grid_entries(name, old.grid(name), new.grid(name))
    return entries


def _result_changes(old: Study, new: Study) -> list[Entry]:
    entries = []
    for name in sorted({*old.result_names(), *new.result_names()}):
        entries += _result_entries(name, old.result(name), new.result(name))
    return entries


def study_changes(first: Archive, second: Archive) -> Iterator[Table]:
    """Three tables for each study in either archive: the differences in its settings, its data and its results."""
    pair = pair_columns(first.name, second.name)
    cell_columns = [Column("table"), Column("row"), Column("column"), *pair, Column("change")]
    for name in sorted({*study_names(first.store), *study_names(second.store)}):
        old = Study(first.store, name)
        new = Study(second.store, name)
        yield differences(f"{name}: settings", "setting", old.settings(), new.settings(), (first.name, second.name))
        yield Table(f"{name}: data", cell_columns, _data_changes(old, new), stubs=3)
        yield Table(f"{name}: results, largest change first", cell_columns, _result_changes(old, new), stubs=3)
