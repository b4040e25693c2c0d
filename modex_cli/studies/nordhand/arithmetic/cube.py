"""Figures with a label on every axis."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError

WORLD = "world"  # as an exporter: all suppliers together
REST = "rest"  # as an exporter: the suppliers that are not named
ALL = "all"  # the good, where a file names none
UNDATED = "undated"  # likewise the year


def check_cells(axes: Sequence[Sequence[str]]) -> None:
    """Raise if a table with these axes would have too many cells."""
    if math.prod(map(len, axes)) > limits.TABLE_CELLS:
        sizes = " x ".join(str(len(axis)) for axis in axes if len(axis) > 1)
        raise ModexError(f"A table of {sizes} figures is too large: the limit is {limits.TABLE_CELLS:,}.")


class Cube(NamedTuple):
    """An array with labels along each axis. NaN is a figure that was not given."""

    axes: tuple[tuple[str, ...], ...]
    values: Array

    @classmethod
    def of(cls, entries: Mapping[tuple[str, ...], float]) -> "Cube":
        """The cube of figures that are keyed by their labels. Labels keep the order in which they first come."""
        columns = list(zip(*entries, strict=True))
        axes = tuple(tuple(dict.fromkeys(column)) for column in columns)
        check_cells(axes)
        values = np.full([len(axis) for axis in axes], np.nan)
        values[tuple(map(_positions, axes, columns))] = list(entries.values())
        return cls(axes, values)

    @classmethod
    def empty(cls, dimensions: int) -> "Cube":
        """A cube with no figures, whose axes have just the label "". Any `pick` from it gives NaN."""
        return cls.of({("",) * dimensions: np.nan})

    def entries(self) -> dict[tuple[str, ...], float]:
        """The figures that are given, keyed by their labels."""
        given = ~np.isnan(self.values)
        labels = (np.array(axis, dtype=object)[at] for axis, at in zip(self.axes, np.nonzero(given), strict=True))
        return dict(zip(zip(*labels, strict=True), self.values[given].tolist(), strict=True))

    def pick(self, *wanted: str | Sequence[str]) -> Array:
        """The figures for these labels, NaN where there are none. A lone label drops its axis."""
        lists = [[labels] if isinstance(labels, str) else labels for labels in wanted]
        check_cells(lists)
        positions = list(map(_positions, self.axes, lists))
        picked = self.values[np.ix_(*positions)]
        for axis, found in enumerate(positions):
            np.moveaxis(picked, axis, 0)[np.array(found, dtype=int) < 0] = np.nan
        return picked.reshape([len(labels) for labels in wanted if not isinstance(labels, str)])


def _positions(axis: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Each label's position on the axis, or -1 if the axis lacks it."""
    found = {label: position for position, label in enumerate(axis)}
    return [found.get(label, -1) for label in labels]


def first_given(*layers: Array | float) -> Array:
    """Element by element, the first that is not NaN."""
    result = np.asarray(layers[0], dtype=float)
    for layer in layers[1:]:
        result = np.where(np.isnan(result), layer, result)
    return result
