"""What commands produce. The shell draws these, `files` writes them and the API turns them into frames."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

# None is a value that is missing or does not apply. A table never holds NaN.
Cell = str | int | float | None


class Column(NamedTuple):
    """`key` names the column in CSV, JSON and frames. The rest only affects how people see it."""

    key: str
    heading: str | None = None  # the key if None
    decimals: int | None = None  # None shows up to six significant digits
    group: str = ""  # a heading that spans neighbouring columns


class Table(NamedTuple):
    """A terminal repeats the first `stubs` columns when it has to split a wide table."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    stubs: int = 1

    def records(self) -> list[dict[str, Cell]]:
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]


class Line(NamedTuple):
    label: str
    values: Sequence[float | None]


class Band(NamedTuple):
    label: str
    low: Sequence[float]
    high: Sequence[float]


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


Output = Table | Chart


def cell(value: float) -> float | None:
    """A computed number for a table: NaN, which stands for unknown in arrays, becomes None."""
    return None if value != value else float(value) + 0.0


def show_cell(value: Cell, decimals: int | None) -> str:
    """A cell as people read it. Numbers are rounded, never cut."""
    if value is None:
        return ".."
    if not isinstance(value, float):
        return str(value)
    if decimals is None:
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:z.6g}"
    return f"{value:z.{decimals}f}" if abs(value) < 1e15 else f"{value:.6e}"
