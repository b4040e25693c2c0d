"""From a file to rows of labels and figures: long tables of any kind, and matrices where two labels are enough."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.files.reading import (
    NoTableError,
    ReadOptions,
    Records,
    read_country_table,
    read_flows_with_scale,
    read_records,
)
from modex_cli.studies.nordhand.arithmetic.cube import UNDATED, Cube
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES, NATIONAL_AMOUNTS, TRADE_AMOUNTS, Kind

_HEADINGS: Mapping[str, Sequence[str]] = {
    "good": ("sitc", "hs", "item"),
    "imported_good": ("imported", "row"),
    "exported_good": ("exported", "column"),
    "share": ("percent", "per cent", "andel", "markedsandel"),
    "elasticity": ("elastisitet",),
    "rate": ("kurs", "valutakurs"),
    "export_price": ("eksportpris", "px"),
    "import_price": ("importpris", "pm"),
}


class Rows(NamedTuple):
    """A file's figures with their labels as written, and the means to point at a row in a message."""

    labels: Mapping[str, Sequence[str]]  # by axis; an optional one may be lacking
    values: Array
    place: Callable[[int, str], str]  # from a row and an axis, or the name of the figures
    skipped: tuple[str, ...] = ()
    how_to_choose: Callable[[int, int], str] = lambda first, second: ""  # between two rows
    power: int | None = None  # of ten, if the file states a scale for its amounts
    goods_are_classified: bool = False  # their codes are such as SITC's, where 78 is a part of 7


def _headings(kinds: Sequence[Kind]) -> dict[str, list[str]]:
    """The columns of a long table of these kinds, each with the other headings that it may have."""
    kind = kinds[0]
    names = [*kind.axes, *(column.value for column in kinds if column.value)]
    headings = {name: list(_HEADINGS.get(name, ())) for name in names}
    if kind.value and len(kinds) == 1:
        headings[kind.value] += ["value", "verdi", kind.name]
    country_axes = [axis for axis in kind.axes if axis in COUNTRY_AXES]
    if len(country_axes) == 1:
        side = "importer" if kind.name.endswith("imports") else "exporter"
        headings[country_axes[0]] += ["country", "land", side]
    return headings


def _records(path: Path, kinds: Sequence[Kind], options: ReadOptions) -> Records:
    """The rows of a long table. Raises if it has none, or if one column would have to serve as two."""
    headings = _headings(kinds)
    optional = {name: headings[name] for name in kinds[0].optional}
    required = {name: others for name, others in headings.items() if name not in optional}
    records = read_records(path, required, optional, options)
    if not len(records):
        raise ModexError(f"{path.name} has headings, but no rows.")
    for first, second in combinations([name for name in headings if name in records], 2):
        if records.place(0, first) == records.place(0, second):
            raise ModexError(f"{path.name} needs one column headed {first} and another headed {second}.")
    return records


def _labels(records: Records, axis: str) -> Sequence[str]:
    if axis == "year":
        return [str(period) for period in records.periods(axis)]
    return records.countries(axis) if axis in COUNTRY_AXES else records.text(axis)


def _figures(records: Records, kind: Kind) -> tuple[Array, int | None]:
    """A kind's column of figures, and their power of ten if they are amounts and the file states it."""
    if kind.name in TRADE_AMOUNTS + NATIONAL_AMOUNTS:
        return records.amounts(kind.value, one_unit=kind.name in TRADE_AMOUNTS)
    if kind.value:
        return records.numbers(kind.value), None
    # The labels say it all, so any row that has them counts.
    return np.array([1 if label else np.nan for label in records.text(kind.axes[0])]), None


def _long(records: Records, kind: Kind) -> Rows:
    labels = {axis: _labels(records, axis) for axis in kind.axes if axis in records}
    values, power = _figures(records, kind)
    return Rows(
        labels,
        values,
        lambda row, name: records.place(row, name or kind.axes[0]),
        records.skipped,
        records.how_to_choose,
        power,
        records.goods_are_classified,
    )


def _from_matrices(path: Path, axes: Sequence[str], cells: Mapping[tuple[str, ...], float], *skipped: str) -> Rows:
    keys = list(cells)
    labels = dict(zip(axes, zip(*keys, strict=True), strict=True))

    def place(row: int, name: str) -> str:
        return f"{path.name}, at {', '.join(label for label in keys[row] if label != UNDATED)}"

    return Rows(labels, np.array(list(cells.values())), place, skipped)


def _flows_of_one_good(path: Path, kind: Kind, options: ReadOptions) -> Rows:
    grids, power = read_flows_with_scale(path, options, with_world=True)
    cells: dict[tuple[str, ...], float] = {}
    for period, grid in grids.items():
        year = str(period or UNDATED)
        for pair, value in Cube((grid.rows, grid.columns), grid.values).entries().items():
            cells[year, *pair] = value
    rows = _from_matrices(path, kind.axes[:3], cells, "any totals: all imports are the row world, or else the sum")
    return rows._replace(power=power)


def _wide(path: Path, kind: Kind, options: ReadOptions) -> Rows:
    """Exporters by importers, or goods by countries either way round. Raises NoTableError if it is neither."""
    if kind.name == "flows":
        return _flows_of_one_good(path, kind, options)
    axes = [axis for axis in kind.axes if axis != "year"]
    if len(axes) != 2 or axes[0] not in COUNTRY_AXES:
        raise NoTableError(f"A matrix cannot hold {kind.name}.")
    grid, power, skipped = read_country_table(path, options, one_unit=kind.name in TRADE_AMOUNTS)
    pairs = product(grid.rows, grid.columns)
    figures: dict[tuple[str, ...], float] = dict(zip(pairs, grid.values.ravel().tolist(), strict=True))
    return _from_matrices(path, axes, figures, *skipped)._replace(power=power)


def _listed_groups(path: Path, options: ReadOptions) -> Rows:
    """A column that lists each good's groups, as `show goods` writes it."""
    records = read_records(path, {"good": (), "groups": ()}, options=options)
    groups = []
    origins = []  # the file's row for each of the groups
    for row, text in enumerate(records.text("groups")):
        for group in text.split(","):
            groups.append(group.strip())
            origins.append(row)
    goods = records.text("good")
    return Rows(
        {"group": groups, "good": [goods[row] for row in origins]},
        np.array([1 if group else np.nan for group in groups]),
        lambda row, name: records.place(origins[row], "good" if name == "good" else "groups"),
        records.skipped,
    )


def read_rows(path: Path, kind: Kind, options: ReadOptions) -> Rows:
    """A file's figures of one kind, from a long table or else from a matrix."""
    if kind.name == "groups":
        with suppress(NoTableError):
            return _listed_groups(path, options)
    try:
        return _long(_records(path, [kind], options), kind)
    except NoTableError as complaint:
        try:
            return _wide(path, kind, options)
        except NoTableError:
            raise complaint from None
        except ModexError as error:
            raise ModexError(f"{complaint} Nor can it be read as a matrix: {error}") from None


def read_rows_of_each(path: Path, kinds: Sequence[Kind], options: ReadOptions) -> list[Rows]:
    """The rows for each kind, from one long table that has a column of figures for each."""
    records = _records(path, kinds, options)
    return [_long(records, kind) for kind in kinds]
