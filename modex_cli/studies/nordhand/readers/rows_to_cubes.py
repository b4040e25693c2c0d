"""From a file's rows to a cube: each label gets one spelling, and each figure is checked."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.errors import ModexError, counted, quoted
from modex_cli.core.slips import likely_meant, refuse_misspelt_countries, slip_error
from modex_cli.core.totals import is_all_goods, is_rest, is_total, is_world
from modex_cli.core.words import visible
from modex_cli.files.reading import ReadOptions, conflict
from modex_cli.studies.nordhand.arithmetic.cube import ALL, REST, UNDATED, WORLD, Cube
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES, GOOD_AXES, SEPARATOR, TRADE, Kind
from modex_cli.studies.nordhand.model.labels import country_code
from modex_cli.studies.nordhand.readers.long_and_wide import Rows, read_rows, read_rows_of_each

# Gives an axis's label its one spelling, or None if the row is to be passed over. It may raise ModexError.
Settle = Callable[[str, str], str | None]

_FEW_AREAS = 20  # a file with more is a download, whose odd codes may look like slips


class Loaded(NamedTuple):
    """A file's figures of one kind, and what the reader passed over."""

    cube: Cube
    skipped: tuple[str, ...]
    power: int | None  # of ten, if the file states a scale for its amounts
    goods_are_classified: bool


def _is_all_areas(label: str) -> bool:
    return is_world(label) or is_total(label)


def _check_label(axis: str, label: str) -> None:
    if not label:
        raise ModexError(f"the {axis} is missing.")
    if SEPARATOR in label or "\n" in label or visible(label) != label:
        raise ModexError(f"{quoted(label)} cannot be a label: it holds {SEPARATOR} or a control character.")
    if axis == "year" and not label.isdigit() and label != UNDATED:
        raise ModexError(f"{label} is a quarter, and NORDHAND takes years.")


def _usual(axis: str, label: str) -> str:
    """A label as the model spells it: a country by its code, and a total as ALL, WORLD or REST."""
    if axis in GOOD_AXES:
        return ALL if is_all_goods(label) else label
    if axis not in COUNTRY_AXES:
        return label
    if _is_all_areas(label):
        return WORLD
    return REST if is_rest(label) else country_code(label)


def _areas_set_by(labels: Collection[str], sides: Collection[Sequence[str]]) -> list[str]:
    """The areas that a file of trade sets: its real countries, and any other label that is on all its sides."""
    on_all_sides = [label for label in labels if all(label in side for side in sides)]
    return [*filter(find_country, labels), *on_all_sides]


def _strangers(labels: Collection[str], areas: Collection[str]) -> list[str]:
    """The labels that are neither one of the areas, nor the world or its rest."""
    known = {name_key(area) for area in areas}
    return [label for label in labels if not (name_key(label) in known or is_rest(label) or _is_all_areas(label))]


def _refuse_slips(rows: Rows, areas: Collection[str] | None) -> None:
    """Raise if a misspelt country would pass for an area of its own.

    `areas` are the model's, or None if the file itself sets them.
    """
    sides = {axis: labels for axis, labels in rows.labels.items() if axis in COUNTRY_AXES}
    found = dict.fromkeys(chain.from_iterable(sides.values()))

    def place(label: str) -> str:
        return next(rows.place(labels.index(label), axis) for axis, labels in sides.items() if label in labels)

    if areas is None:
        areas = _areas_set_by(found, sides.values())
    strangers = _strangers(found, areas)
    refuse_misspelt_countries([*strangers, *filter(find_country, found)], areas, place)
    if len(found) > _FEW_AREAS:
        return
    for label in strangers:
        if not find_country(label) and (meant := likely_meant(label, [*areas, WORLD])):
            raise slip_error(place(label), label, "country", meant)


def _label(rows: Rows, row: int, axis: str) -> str:
    """A row's label on an axis. Where the file has no such column, it is UNDATED or ALL."""
    if axis in rows.labels:
        return rows.labels[axis][row]
    return UNDATED if axis == "year" else ALL


def _keys(rows: Rows, kind: Kind, settle: Settle, source: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Each row that has a figure and is wanted, with its labels."""
    spellings: dict[tuple[bool, str], str] = {}  # the first that comes, among countries and among other labels

    @cache
    def settled(axis: str, label: str) -> str | None:
        _check_label(axis, label)
        usual = _usual(axis, label)
        return settle(axis, spellings.setdefault((axis in COUNTRY_AXES, usual.casefold()), usual))

    def key_of(row: int) -> tuple[str, ...] | None:
        key = []
        for axis in kind.axes:
            has_column = axis in rows.labels
            try:
                label = settled(axis, _label(rows, row, axis))
            except ModexError as error:
                raise ModexError(f"{rows.place(row, axis if has_column else kind.value)}: {error}") from None
            if label is None and not has_column:
                raise ModexError(f"{source} needs a column headed {axis}, since the model has several.")
            if label is None:
                return None
            key.append(label)
        return tuple(key)

    for row in np.flatnonzero(~np.isnan(rows.values)).tolist():
        if key := key_of(row):
            yield row, key


def _figures(rows: Rows, kind: Kind, settle: Settle, source: str) -> dict[tuple[str, ...], float]:
    """The wanted figures by their labels. Raises if one is out of bounds, or if two rows disagree."""
    first_rows: dict[tuple[str, ...], int] = {}
    values = rows.values.tolist()
    for row, key in _keys(rows, kind, settle, source):
        try:
            kind.check(values[row])
        except ModexError as error:
            raise ModexError(f"{rows.place(row, kind.value)}: {error}") from None
        earlier = first_rows.setdefault(key, row)
        if values[earlier] != values[row]:
            what = ", ".join(label for label in key if label not in (UNDATED, ALL))
            here = rows.place(row, kind.value)
            there = rows.place(earlier, kind.value)
            raise conflict(what, here, values[row], there, values[earlier], rows.how_to_choose(earlier, row))
    return {key: values[row] for key, row in first_rows.items()}


def _cube(rows: Rows, kind: Kind, settle: Settle, source: str) -> Loaded:
    figures = _figures(rows, kind, settle, source)
    if not figures:
        cause = "are all missing" if np.isnan(rows.values).all() else "are for none of the model's countries"
        raise ModexError(f"The figures in {source} {cause}.")
    skipped = list(rows.skipped)
    if empty := np.flatnonzero(np.isnan(rows.values)).tolist():
        count = counted(len(empty), "row")
        skipped.append(f"{count} with no {kind.value or kind.axes[0]}, first at {rows.place(empty[0], kind.value)}")
    return Loaded(Cube.of(figures), tuple(skipped), rows.power, rows.goods_are_classified)


def read_kind(path: Path, kind: Kind, options: ReadOptions, settle: Settle) -> Loaded:
    """A file's figures of one kind as a cube, with each label spelt as `settle` says."""
    rows = read_rows(path, kind, options)
    _refuse_slips(rows, None if kind.name in TRADE else options.countries)
    return _cube(rows, kind, settle, path.name)


def read_columns(path: Path, kinds: Sequence[Kind], options: ReadOptions) -> list[Loaded]:
    """A cube for each kind, from a file with a column of figures for each and one set of labels."""
    columns = read_rows_of_each(path, kinds, options)
    _refuse_slips(columns[0], None)
    return [_cube(rows, kind, lambda axis, label: label, path.name) for rows, kind in zip(columns, kinds, strict=True)]
