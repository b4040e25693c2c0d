"""From a table's layout to its series."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.data import Series, SeriesKey
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import LAST_YEAR, Period
from modex_cli.files.reading.cells.dates import join_quarters, read_periods
from modex_cli.files.reading.cells.headings import IMPORTER, stem
from modex_cli.files.reading.cells.quarters import are_quarters
from modex_cli.files.reading.sheet import Sheet
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, check_series_count
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.time_series import Layout
from modex_cli.files.reading.stage4_observations.repeats import Integers, distinct_observations, number_labels

_QUARTERS = 4 * (LAST_YEAR + 1)  # a period's slot is its ordinal, after this many if it is a year
_SLOTS = 2 * _QUARTERS
_FREQUENCIES = {True: "annual", False: "quarterly"}  # by whether the period is a year


class Found(NamedTuple):
    """A series, and the cell of its value in each period."""

    series: Series
    place: Callable[[Period], str]
    per_cent: tuple[Period, ...] = ()  # the periods whose cells have a per cent sign


def describe(key: SeriesKey) -> str:
    """A series as messages name it."""
    return " ".join(filter(None, (key.variable, key.unit, *key.qualifiers))) or "the value"


def _slot(period: Period) -> int:
    return period.ordinal + _QUARTERS if period.per_year == 1 else period.ordinal


def _period(slot: int) -> Period:
    return Period(4, slot) if slot < _QUARTERS else Period(1, slot - _QUARTERS)


def is_partner(dimension: Dimension | None) -> bool:
    """Whether a dimension is headed as the importer or the partner, and so holds the countries that are sold to."""
    heading = stem(dimension.heading) if dimension else ""
    return heading in IMPORTER or "partner" in heading


def _take(dimensions: list[Dimension], *roles: str) -> Dimension | None:
    """Take out of the list its first dimension with the first of these roles that any has."""
    for role in roles:
        for at, dimension in enumerate(dimensions):
            if dimension.role == role:
                return dimensions.pop(at)
    return None


def key_parts(dimensions: list[Dimension]) -> list[Dimension | None]:
    """The dimensions in the order of a series' key: variable, unit and qualifiers. The first two may be None."""
    rest = list(dimensions)
    countries = [at for at, dimension in enumerate(rest) if dimension.role == "country"]
    if len(countries) == 2 and is_partner(rest[countries[1]]):
        rest.insert(countries[0], rest.pop(countries[1]))
    variable = _take(rest, "variable", "", "name", "caption", "measure")
    unit = _take(rest, "country", "good", "", "name")
    return [variable, unit, *(dimension for dimension in rest if dimension.role != "caption")]


def _combinations(dimensions: list[Dimension], count: int) -> Iterable[tuple[str, ...]]:
    """The labels that these dimensions give each of `count` rows or columns."""
    if not dimensions:
        return [()] * count
    return zip(*(dimension.labels for dimension in dimensions), strict=True)


def _series_numbers(block: Block, layout: Layout) -> tuple[Integers, Callable[[int], SeriesKey]]:
    """A number for each cell's series, and the key of each number."""
    parts = key_parts(layout.dimensions)
    down = [part for part in parts if part and not part.across]
    across = [part for part in parts if part and part.across]
    row_labels, row_numbers = number_labels(_combinations(down, len(block.rows)))
    column_labels, column_numbers = number_labels(_combinations(across, len(layout.values)))
    check_series_count(block, len(row_labels) * len(column_labels))

    def key(number: int) -> SeriesKey:
        row, column = divmod(number, len(column_labels))
        labels = dict(zip(down + across, row_labels[row] + column_labels[column], strict=True))
        variable, unit, *qualifiers = (labels[part] if part else "" for part in parts)
        return SeriesKey(variable, unit, tuple(qualifiers))

    return row_numbers[:, None] * len(column_labels) + column_numbers, key


def _slots(block: Block, layout: Layout) -> Integers:
    """Each cell's period as a slot, or -1 for a month. Takes quarters across the top out of the layout."""

    def slots(labels: list[str]) -> list[int]:
        return [_slot(period) if period else -1 for period in read_periods(labels, time.place, months=True)]

    time = layout.time
    for part in layout.dimensions:
        if part.across and not time.across and are_quarters(part.labels):
            layout.dimensions.remove(part)
            rows = len(time.labels)
            return np.array([slots(join_quarters(time.labels, [quarter] * rows)) for quarter in part.labels]).T
    found = np.array(slots(time.labels))
    if (found < 0).any():
        block.notes.append("the monthly figures")
    return found[None, :] if time.across else found[:, None]


def _series_in_both_calendars(numbers: Integers, slots: Integers, values: Array) -> Integers:
    """The numbers of the series that have values both by year and by quarter."""
    is_year = slots >= _QUARTERS
    is_quarter = (slots >= 0) & ~is_year
    if not (is_year.any() and is_quarter.any()):
        return np.array([], dtype=np.int64)
    has_value = ~np.isnan(values)
    return np.intersect1d(numbers[has_value & is_year], numbers[has_value & is_quarter])


def _stray_series(both: Integers, numbers: Integers, slots: Integers) -> Integers:
    """Those of `both` with a lone year among quarters, or the reverse, which is more likely a slip than a series.

    One year is no slip if its four quarters are there too.
    """
    is_chosen = np.isin(numbers, both) & (slots >= 0)
    keys = np.unique((numbers * _SLOTS + slots)[is_chosen])
    owners, own_slots = np.divmod(keys, _SLOTS)
    is_year = own_slots >= _QUARTERS
    first_quarters = owners[is_year] * _SLOTS + 4 * (own_slots[is_year] - _QUARTERS)
    is_repeated = np.isin(first_quarters[:, None] + np.arange(4), keys).all(axis=1)
    _, years = np.unique(owners[is_year], return_counts=True)
    _, quarters = np.unique(owners[~is_year], return_counts=True)
    return both[(np.minimum(years, quarters) < 2) & ~np.isin(both, owners[is_year][is_repeated])]


def _frequencies(time: Dimension, slots: Integers) -> Dimension:
    """A label for each period that says which calendar it is of."""
    labels = [_FREQUENCIES[is_year] for is_year in (slots.ravel() >= _QUARTERS).tolist()]
    return Dimension("frequency", "frequency", labels, time.place, time.across)


class _Cells(NamedTuple):
    """A table's cells of figures, counted row by row."""

    keys: Integers  # the number of each cell's series times _SLOTS, plus the slot of its period
    key_of: Callable[[int], SeriesKey]
    sheet: Sheet
    lines: list[int]
    columns: list[int]

    def place(self, cell: int) -> str:
        row, column = divmod(cell, len(self.columns))
        return self.sheet.place(self.lines[row], self.columns[column])

    def what(self, cell: int) -> str:
        number, slot = divmod(int(self.keys[cell]), _SLOTS)
        return f"{describe(self.key_of(number))} in {_period(slot)}"

    def place_in_series(self, own_cells: Integers, period: Period) -> str:
        position = np.searchsorted(self.keys[own_cells] % _SLOTS, _slot(period))
        return self.place(int(own_cells[position]))

    def mixed_calendars(self, own_cells: Integers) -> ModexError:
        """The error for a series whose cells, in the order of their keys, are of both quarters and years."""
        quarter = int(own_cells[0])
        year = int(own_cells[-1])
        return ModexError(
            f"{self.place(quarter)}: years and quarters do not mix in one series. "
            f"This is {self.what(quarter)}, and {self.place(year)} has {self.what(year)}."
        )


def _as_series(cells: _Cells, kept: Integers, values: Array, room: int) -> dict[SeriesKey, Found]:
    """The series that the `kept` cells make up. They are in the order of their keys."""
    owners, slots = np.divmod(cells.keys[kept], _SLOTS)
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    stops = np.flatnonzero(np.diff(owners, append=-1)) + 1
    first_slots = slots[starts]
    lengths = slots[stops - 1] - first_slots + 1
    if lengths.sum() > room:
        raise ModexError(
            f"{cells.sheet.source} is too large: the limit is {limits.TABLE_CELLS:,} periods, gaps included."
        )
    # All the series lie end to end in one array, which is filled at one stroke.
    offsets = np.cumsum(lengths) - lengths
    filled = np.full(lengths.sum(), np.nan)
    filled[slots + np.repeat(offsets - first_slots, stops - starts)] = values[kept]
    found = {}
    outlines = np.column_stack([owners[starts], first_slots, offsets, lengths, starts, stops]).tolist()
    for owner, first_slot, offset, length, start, stop in outlines:
        series = Series(_period(first_slot), filled[offset : offset + length])
        found[cells.key_of(owner)] = Found(series, partial(cells.place_in_series, kept[start:stop]))
    return found


def _in_per_cent(block: Block, cells: _Cells, kept: Integers) -> dict[SeriesKey, list[Period]]:
    """For each series that has any, the periods of the `kept` cells that end in a per cent sign."""
    width = len(cells.columns)
    marked = []
    for number, row in enumerate(block.rows):
        if "%" in "".join(row):
            marked += [number * width + at for at, column in enumerate(cells.columns) if "%" in row[column]]
    if not marked:
        return {}
    owners, slots = np.divmod(cells.keys[np.intersect1d(kept, marked)], _SLOTS)
    by_owner = grouped((_period(int(slot)), int(owner)) for owner, slot in zip(owners, slots, strict=True))
    return {cells.key_of(owner): periods for owner, periods in by_owner.items()}


def _note_empty_series(block: Block, blank: Iterable[SeriesKey], found: Collection[SeriesKey]) -> None:
    # An export has no index for a tariff, and no growth for a negative level. That is no loss.
    forms = [("growth",), ("level",)]
    empty = [key for key in blank if not any(key._replace(qualifiers=form) in found for form in forms)]
    if empty:
        shown = listing(map(describe, empty[:5]), 5)
        more = ", ..." if len(empty) > 5 else ""
        block.notes.append(f"{len(empty)} series without values ({shown}{more})")


def gather_series(block: Block, layout: Layout, decimal: str | None, room: int) -> dict[SeriesKey, Found]:
    """Every series with a value. `room` caps their periods in all, gaps included.

    If a series comes both by year and by quarter, the layout gets a dimension that tells the two apart.
    """
    width = len(layout.values)
    slots = _slots(block, layout)
    numbers, key_of = _series_numbers(block, layout)
    values = np.where(slots < 0, np.nan, read_numbers(block, layout.values, decimal))
    blank = list(map(key_of, np.setdiff1d(numbers, numbers[~np.isnan(values)]).tolist()))

    both = _series_in_both_calendars(numbers, slots, values)
    strays = _stray_series(both, numbers, slots) if len(both) else both
    if len(both) and not len(strays):
        layout.dimensions.append(_frequencies(layout.time, slots))
        numbers, key_of = _series_numbers(block, layout)

    # The first row is all that naming a cell needs, and the others may be freed.
    sheet = block.sheet._replace(rows=block.sheet.rows[:1])
    cells = _Cells((numbers * _SLOTS + slots).ravel(), key_of, sheet, block.lines, layout.values)

    def advise(first: int, second: int) -> str:
        return block.how_to_choose(first // width, second // width)

    kept = distinct_observations(cells.keys, values.ravel(), cells.what, cells.place, advise)
    if len(strays):
        raise cells.mixed_calendars(kept[numbers.ravel()[kept] == strays[0]])
    found = _as_series(cells, kept, values.ravel(), room)
    _note_empty_series(block, blank, found)
    for key, periods in _in_per_cent(block, cells, kept).items():
        found[key] = found[key]._replace(per_cent=tuple(periods))
    return found
