"""The scale that a table states for each series, such as millions. A series is put in the scale of its first figure."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.data import Series, SeriesKey
from modex_cli.core.mappings import grouped
from modex_cli.core.scales import holds_powers, stated_power
from modex_cli.files.reading.cells.units import measure_in
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.time_series import Layout
from modex_cli.files.reading.stage4_observations.series import Found, key_parts

_UNIT_ROLES = ("qualifier", "measure", "")
_NO_UNIT = "-"  # in place of the heading of a label that cannot be a unit, such as a good called Mill


class Piece(NamedTuple):
    """The figures that a table has of one series in one scale."""

    key: SeriesKey  # of the series that they belong to
    found: Found
    power: int | None


def _overlap(first: Series, second: Series) -> bool:
    if first.start.per_year != second.start.per_year:
        return True
    return not np.isnan(first.values + second.over(first.start, first.end)).all()


class Scales:
    """Made before a table's series are gathered, since a column of scales that its layout overlooks must part them."""

    def __init__(self, block: Block, layout: Layout) -> None:
        self._layout = layout
        self._added: Dimension | None = None
        self._power_of_all: int | None = None
        known = {dimension.heading.partition(":")[0] for dimension in layout.dimensions}
        for column, heading in enumerate(block.header.cells):
            if holds_powers(heading) and column not in layout.values and heading.partition(":")[0] not in known:
                self._take_column(block, column)
                break

    def _take_column(self, block: Block, column: int) -> None:
        dimension = column_dimension(block, column)
        powers = {stated_power(dimension.heading, label) for label in set(dimension.labels)} - {None}
        if len(powers) == 1:
            self._power_of_all = powers.pop()
        elif powers:
            dimension.role = "qualifier"
            self._layout.dimensions.append(dimension)
            self._added = dimension

    def _forget_added(self, keys: list[SeriesKey]) -> dict[SeriesKey, SeriesKey]:
        """Each key without the label of the added column, which leaves the layout again."""
        if self._added is None:
            return {key: key for key in keys}
        position = key_parts(self._layout.dimensions)[2:].index(self._added)
        self._layout.dimensions.remove(self._added)
        return {
            key: key._replace(qualifiers=key.qualifiers[:position] + key.qualifiers[position + 1 :]) for key in keys
        }

    def _read(self, headings: list[str], labels: tuple[str, ...]) -> tuple[int | None, tuple[str, ...]]:
        """The power of ten that a series' qualifiers state, and what they say beside it."""
        powers = []
        rest = []
        for heading, label in zip(headings, labels, strict=True):
            power = stated_power(heading, label) if heading != _NO_UNIT else None
            if power is not None:
                powers.append(power)
                label = " ".join(sorted(measure_in(heading, label)))
            rest.append(label)
        # `USD million` beside a multiplier of 0 is millions.
        return max(powers, key=abs, default=self._power_of_all), tuple(rest)

    def pieces(self, gathered: dict[SeriesKey, Found]) -> list[Piece]:
        """Series that differ in nothing but their scale, and in no period both, are pieces of the earliest."""
        parts = key_parts(self._layout.dimensions)[2:]
        headings = [part.heading if part and part.role in _UNIT_ROLES else _NO_UNIT for part in parts]
        stated = {labels: self._read(headings, labels) for labels in {key.qualifiers for key in gathered}}
        keys = self._forget_added(list(gathered))
        alike = grouped((key, (key.variable, key.unit, stated[key.qualifiers][1])) for key in gathered)
        pieces = []
        for group in alike.values():
            earliest, *others = sorted(group, key=lambda key: gathered[key].series.start)
            pieces.append(Piece(keys[earliest], gathered[earliest], stated[earliest.qualifiers][0]))
            for key in others:
                owner = key if _overlap(gathered[earliest].series, gathered[key].series) else earliest
                pieces.append(Piece(keys[owner], gathered[key], stated[key.qualifiers][0]))
        return pieces
