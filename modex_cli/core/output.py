"""What commands produce. The shell draws these, `files` writes them and the API turns them into frames."""

import math
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Literal, NamedTuple

from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.periods import Period

# None is a value that is missing or does not apply. A table never holds NaN.
Cell = str | int | float | None

DATA_SHEET = "data"  # the sheet that programs read: column keys in the first row, then nothing but rows
_LARGEST_DRAWN = 1e300  # past this, the axis would overflow


class Column(NamedTuple):
    """A table's column. `key` names it in CSV, JSON and frames, and the rest only affects how people see it."""

    key: str
    heading: str | None = None  # the key if None
    decimals: int | None = None  # None shows up to six significant digits
    group: str = ""  # a heading that spans neighbouring columns
    shown: bool = True  # False if the title already tells people what it holds

    @property
    def label(self) -> str:
        return self.key if self.heading is None else self.heading


class Table(NamedTuple):
    """Rows of cells under a title. The first `stubs` columns say what a row is, and are repeated if it is split."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    stubs: int = 1
    sheet: str = ""  # its name in a workbook, if not made from the title; tables of one name share a sheet
    row_names: Sequence[str] = ()  # what people see in place of each row's stubs, which programs keep

    def records(self) -> list[dict[str, Cell]]:
        """Each row as a dict by column key."""
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]

    def retitled(self, title: str | None) -> "Table":
        """The table with the user's title before ours, if there is one."""
        return self._replace(title=f"{title}. {self.title}") if title else self

    def of_scenario(self, name: str) -> "Table":
        """The table with a scenario's name after its title."""
        return self._replace(title=f"{self.title} ({name})")

    def _is_for_people(self, position: int) -> bool:
        """Whether people see a column. That of units is hidden in a model that has none."""
        column = self.columns[position]
        if column.key == "unit" and not any(row[position] for row in self.rows):
            return False
        return column.shown

    def for_people(self) -> "Table":
        """The table with its row names in place, and without the columns that only programs need."""
        if self.row_names:
            rows = [[name, *row[self.stubs :]] for name, row in zip(self.row_names, self.rows, strict=True)]
            columns = [self.columns[0], *self.columns[self.stubs :]]
            return self._replace(columns=columns, rows=rows, stubs=1, row_names=()).for_people()
        kept = [position for position in range(len(self.columns)) if self._is_for_people(position)]
        return self._replace(
            columns=[self.columns[position] for position in kept],
            rows=[[row[position] for position in kept] for row in self.rows],
            stubs=sum(position < self.stubs for position in kept),
        )


NAME = Column("name", "")


class NamedRows(Table):
    """Rows with a code and a name. If NAME is the last column, people see it beside the code, and programs last."""

    def for_people(self) -> Table:
        table = Table(*self).for_people()
        ends_with_name = len(table.columns) > table.stubs and table.columns[-1] == NAME
        if not ends_with_name:
            return table
        order = [*range(table.stubs), -1, *range(table.stubs, len(table.columns) - 1)]
        return table._replace(
            columns=[table.columns[position] for position in order],
            rows=[[row[position] for position in order] for row in table.rows],
            stubs=table.stubs + 1,
        )


LAST_PEN = -1  # for a line that is no scenario, such as a publisher's forecast


class Line(NamedTuple):
    """One series of a chart, with a value for each category."""

    label: str
    values: Sequence[float | None]
    muted: bool = False  # background, such as history, drawn in grey
    pen: int | None = None  # which colour and mark it gets, if not the next in turn


class Band(NamedTuple):
    """A shaded range in a chart, such as the middle half of the draws."""

    label: str
    low: Sequence[float | None]  # None before the forecast
    high: Sequence[float | None]


class Chart(NamedTuple):
    """Lines over periods, with bands behind them (widest first), or one bar per line and category."""

    title: str
    categories: Sequence[str]
    lines: Sequence[Line]
    y_label: str = ""
    bands: Sequence[Band] = ()
    kind: Literal["line", "bar"] = "line"
    notes: Sequence[str] = ()
    x_label: str = ""
    repeats_table: bool = False  # it illustrates a table shown with it, so CSV and JSON leave it out
    divider: int | None = None  # the position of the last period of history
    is_small: bool = False  # half as wide, so that two stand side by side on a page

    def extent(self) -> tuple[float, float] | None:
        """The lowest and highest value; None if there is nothing to draw."""
        series = [line.values for line in self.lines]
        for band in self.bands:
            series += [band.low, band.high]
        known = [value for values in series for value in values if value is not None]
        if not all(abs(value) < _LARGEST_DRAWN for value in known):
            raise ModexError(f"The values of {quoted(self.title)} are too large to draw.")
        return (min(known), max(known)) if known else None

    def decimals(self) -> int | None:
        """The decimals of figures beside bars: about three digits of the largest. None if all are tiny."""
        size = max(map(abs, self.extent() or (0,)))
        if 0 < size < 1e-4:
            return None
        return max(2 - math.floor(math.log10(size or 1)), 0)

    def pens(self) -> list[int | None]:
        """The number of each line's colour and mark, or None if it is muted."""
        in_turn = count()
        pens: list[int | None] = []
        for line in self.lines:
            if line.muted:
                pens.append(None)
            elif line.pen is None:
                pens.append(next(in_turn))
            else:
                pens.append(line.pen)
        return pens

    def retitled(self, title: str | None) -> "Chart":
        """The chart under the user's title, if there is one. Ours then stands with the unit, to name the series."""
        return self._replace(title=title, y_label=f"{self.title}; {self.y_label}") if title else self

    def needs_legend(self) -> bool:
        return self.kind == "line" or len(self.lines) > 1

    def as_table(self) -> Table:
        """The chart's numbers, for formats that hold no picture."""
        numbers = [(line.label, line.values) for line in self.lines]
        for band in self.bands:
            numbers += [(f"{band.label} low", band.low), (f"{band.label} high", band.high)]
        keys = [self.x_label or ("period" if self.kind == "line" else "category")]
        for key, _ in numbers:
            while key in keys:  # a dataset may be called history
                key += "_"
            keys.append(key)
        rows = list(zip(self.categories, *(values for _, values in numbers), strict=True))
        return Table("; ".join(filter(None, [self.title, self.y_label])), list(map(Column, keys)), rows, self.notes)


Output = Table | Chart


def period_columns(periods: Sequence[Period], decimals: int | None) -> list[Column]:
    return [Column(str(period), decimals=decimals) for period in periods]


def common_decimals(values: Iterable[float | None]) -> int | None:
    """The decimals that give the largest value six significant digits. None if all are tiny."""
    size = max((abs(value) for value in values if value and math.isfinite(value)), default=1)
    return max(5 - math.floor(math.log10(size)), 0) if size > 1e-4 else None


def cell(value: float) -> float | None:
    """A computed number for a table: NaN, which stands for unknown in arrays, becomes None."""
    return float(value) + 0.0 if math.isfinite(value) else None


def show_cell(value: Cell, decimals: int | None) -> str:
    """A cell as people read it. Numbers are rounded, never cut."""
    if value is None:
        return ".."
    if not isinstance(value, float):
        return str(value)
    if decimals is None:
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:z.6g}"
    return f"{value:z.{decimals}f}" if abs(value) < 1e15 else f"{value:.6e}"
