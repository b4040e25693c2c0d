"""The scale that a table states for each series, such as millions. A series is put in the scale of its first figure."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from modex_cli.core.data import Series, SeriesKey
from modex_cli.core.mappings import grouped
from modex_cli.core.meaning import stated_in
from modex_cli.core.scales import holds_powers, stated_power
from modex_cli.files.reading.cells.units import currencies_in, measure_in, reads_as_unit
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.time_series import Layout
from modex_cli.files.reading.stage4_observations.series import Found, key_parts

_UNIT_ROLES = ("qualifier", "measure", "")


class _Stated(NamedTuple):
    """What the qualifiers of a series say."""

    power: int | None
    rest: tuple[Hashable, ...]  # all but the scale
    is_plain_money: bool  # one names a currency and no scale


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
    """The scales that a table states for its series.

    Make it before the series are gathered: if the layout has overlooked a column of several scales, that column is
    added to it, so that figures in different scales are kept apart.
    """

    def __init__(self, block: Block, layout: Layout, *, lenient: bool) -> None:
        """If `lenient`, units that differ in neither currency nor form count as the same, whatever else they say."""
        self._layout = layout
        self._lenient = lenient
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

    def _beside_scale(self, heading: str, label: str) -> Hashable:
        """What must be the same in two labels of units, for them to differ in their scale alone."""
        measure = measure_in(heading, label)
        return (currencies_in(measure), stated_in(label).is_growth) if self._lenient else measure

    def _read(self, parts: list[Dimension | None], labels: tuple[str, ...]) -> _Stated:
        """What a series' qualifiers say. `parts` are their dimensions."""
        powers = []
        rest: list[Hashable] = []
        is_plain_money = False
        for part, label in zip(parts, labels, strict=True):
            may_be_unit = part is not None and part.role in _UNIT_ROLES  # unlike a good that is called Mill
            heading = part.heading if part else ""
            power = stated_power(heading, label) if may_be_unit else None
            if power is not None:
                powers.append(power)
            elif may_be_unit and reads_as_unit(label):
                is_plain_money = True
            else:
                rest.append(label)
                continue
            rest.append(self._beside_scale(heading, label))
        # `USD million` beside a multiplier of 0 is millions.
        return _Stated(max(powers, key=abs, default=self._power_of_all), tuple(rest), is_plain_money)

    def pieces(self, gathered: dict[SeriesKey, Found]) -> list[Piece]:
        """Each gathered series as a piece, with its scale.

        Series that differ only in their scale become pieces of the earliest, unless they overlap it.
        """
        parts = key_parts(self._layout.dimensions)[2:]
        stated = {labels: self._read(parts, labels) for labels in {key.qualifiers for key in gathered}}
        keys = self._forget_added(list(gathered))
        alike = grouped((key, (key.variable, key.unit, stated[key.qualifiers].rest)) for key in gathered)
        pieces = []
        for group in alike.values():
            group.sort(key=lambda key: gathered[key].series.start)
            earliest = group[0]
            has_scale = any(stated[key.qualifiers].power for key in group)
            for key in group:
                power, _, is_plain_money = stated[key.qualifiers]
                if power is None and is_plain_money and has_scale:
                    power = 0  # NOK beside NOK million
                is_apart = key != earliest and _overlap(gathered[earliest].series, gathered[key].series)
                pieces.append(Piece(keys[key if is_apart else earliest], gathered[key], power))
        return pieces
