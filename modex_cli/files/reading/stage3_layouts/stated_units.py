"""The units and scales that a table states for its amounts, and those amounts in one scale."""

import math
import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modex_cli.core.arrays import Array
from modex_cli.core.countries import find_country
from modex_cli.core.country_groups import TODAY, currency_of
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, counted, in_prose, quoted, typed
from modex_cli.core.mappings import grouped
from modex_cli.core.scales import first_stated_power, scale_name, stated_power
from modex_cli.files.reading.cells.headings import role_of
from modex_cli.files.reading.cells.text import is_figure, is_missing
from modex_cli.files.reading.cells.units import (
    NATIONAL,
    currencies_in,
    heads_quantities,
    heads_units,
    measure_in,
    reads_as_unit,
)
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage3_layouts.heading_rows import tier_dimension

_FACTOR = re.compile(r"10{0,15}|1[eE]\+?[0-9]{1,2}")  # a scale given as 1, 1000 or 1e6
_MONEY = frozenset({"money"})


class Amounts(NamedTuple):
    """Figures, with the power of ten that they are counted in if the file states it."""

    values: Array
    power: int | None


class ScaledGrid(NamedTuple):
    """A matrix, with the power of ten that it is counted in if the file states it."""

    grid: Grid
    power: int | None
    notes: Sequence[str] = ()  # sentences on what was rescaled
    warnings: Sequence[str] = ()


class _Unit(NamedTuple):
    """What one label states."""

    heading: str
    label: str
    power: int | None
    measure: frozenset[str]


class _Batch(NamedTuple):
    """The figures that have the same labels for their unit."""

    units: tuple[_Unit, ...]  # one from each column or row of units
    cells: NDArray[np.int64]  # their positions in the flattened values, in the order of the file


def _filled(labels: Sequence[str]) -> set[str]:
    return {label for label in set(labels) if not is_missing(label)}


def _gives_units(heading: str, labels: Collection[str]) -> bool:
    if not labels:
        return False
    if not heads_units(heading):
        may_be = role_of(heading) in ("", "variable", "qualifier", "name")
        return may_be and all(reads_as_unit(label) and not is_figure(label) for label in labels)
    # A column headed `units` may count things.
    figures = filter(is_figure, labels)
    return all(_FACTOR.fullmatch(figure) or stated_power(heading, figure) is not None for figure in figures)


def unit_columns(block: Block, among: Sequence[int]) -> list[int]:
    """Those of the columns that give each row's unit or scale, going by their heading or by all their cells."""
    has_quantities = any(map(heads_quantities, block.header.cells))
    found = []
    for column in among:
        heading = block.header.cells[column]
        labels = _filled(block.column(column))
        # Beside a column of quantities, kg and litres are their units and not those of the values.
        is_of_quantities = has_quantities and not any(map(reads_as_unit, labels)) and not any(map(is_figure, labels))
        if _gives_units(heading, labels) and not is_of_quantities:
            found.append(column)
    return found


def _powers(heading: str, labels: Collection[str], usual_power: int | None) -> dict[str, int | None]:
    powers = {label: stated_power(heading, label) for label in labels}
    figures = list(filter(is_figure, labels))
    if all(map(_FACTOR.fullmatch, figures)) and any(len(figure) > 2 for figure in figures):
        powers |= {figure: round(math.log10(float(figure))) for figure in figures}
    # Beside `USD million`, a plain `USD` is in units, unless the heading or the title has a scale for all.
    if usual_power is None and any(powers.values()):
        return {label: power or 0 for label, power in powers.items()}
    return powers


def _measures(heading: str, labels: Collection[str]) -> dict[str, frozenset[str]]:
    if not heads_units(heading):  # a series' name or code says much else besides
        return {label: currencies_in(measure_in(heading, label)) for label in labels}
    measures = {label: frozenset() if is_figure(label) else measure_in(heading, label) for label in labels}
    # A bare `millions` goes with a currency, but not with tonnes, nor with a scale that we do not know.
    if any(measure and not currencies_in(measure) for measure in measures.values()):
        return {label: measure or _MONEY for label, measure in measures.items()}
    return measures


def _read_labels(heading: str, labels: Sequence[str], usual_power: int | None) -> dict[str, _Unit]:
    """What each label of one column or row states."""
    filled = _filled(labels)
    powers = _powers(heading, filled, usual_power)
    measures = _measures(heading, filled)
    return {label: _Unit(heading, label, powers.get(label), measures.get(label, frozenset())) for label in set(labels)}


def _shifted(values: Array, places: int) -> list[float]:
    """Moves the decimal point, so that 0.07 billions are exactly 70 millions."""
    return [float(Decimal(repr(value)).scaleb(places)) for value in values.tolist()]


def titles_of(block: Block) -> list[str]:
    """The text above a table's header, line by line."""
    lines = zip(block.sheet.rows[: block.header.line], block.sheet.lines, strict=False)
    above = [" ".join(filter(None, row)) for row, line in lines if line < block.header.line]
    return list(filter(None, [block.sheet.title, *above]))


class StatedUnits:
    """The unit of each figure of a table: from the columns beside it, the rows above it, its heading or the title."""

    def __init__(
        self, block: Block, columns: Sequence[int], values: Array, beside: Sequence[int], tiers: Sequence[Tier] = ()
    ) -> None:
        """`values` are the block's rows by `columns`. `beside` are its `unit_columns`, and `tiers` its headings."""
        self._block = block
        self._columns = columns
        self._values = values
        self._usual_power = self._power_of_table()
        down = [(block.header.cells[column], block.column(column)) for column in beside]
        rows = [tier_dimension(block, tier, list(columns), spans=True) for tier in tiers]
        across = [(row.heading, row.labels) for row in rows if _gives_units(row.heading, _filled(row.labels))]
        self._batches = self._sort_into_batches(down, across)

    def _power_of_table(self) -> int | None:
        """The scale that the heading of the values, the corner or a title states."""
        headings = self._block.header.cells
        heading = headings[self._columns[0]] if len(self._columns) == 1 else headings[0]
        return first_stated_power([heading, *titles_of(self._block)])

    def _groups(self, lines: list[tuple[str, list[str]]], count: int) -> dict[tuple[_Unit, ...], list[int]]:
        """The rows, or the columns, that have the same units."""
        if not lines:
            return {(): list(range(count))}
        meanings = [_read_labels(heading, labels, self._usual_power) for heading, labels in lines]
        groups = grouped(enumerate(zip(*(labels for _, labels in lines), strict=True)))
        return {
            tuple(units[label] for units, label in zip(meanings, written, strict=True)): positions
            for written, positions in groups.items()
        }

    def _sort_into_batches(
        self, down: list[tuple[str, list[str]]], across: list[tuple[str, list[str]]]
    ) -> list[_Batch]:
        """The figures in batches of the same units, in the order of the file. Empty if no labels give units."""
        if not down and not across:
            return []
        height, width = self._values.shape
        column_groups = self._groups(across, width)
        batches = []
        for row_units, rows in self._groups(down, height).items():
            for column_units, columns in column_groups.items():
                cells = np.add.outer(np.array(rows) * width, columns).ravel()
                cells = cells[~np.isnan(self._values.flat[cells])]
                if len(cells):
                    batches.append(_Batch(row_units + column_units, cells))
        return sorted(batches, key=lambda batch: batch.cells[0])

    def _place(self, batch: _Batch) -> str:
        row, at = divmod(int(batch.cells[0]), len(self._columns))
        return self._block.place(row, self._columns[at])

    def _refuse_differences(self, only_currencies: bool) -> None:
        first: dict[int, tuple[frozenset[str], _Batch]] = {}
        for batch in self._batches:
            for source, unit in enumerate(batch.units):
                measure = currencies_in(unit.measure) if only_currencies else unit.measure
                if not measure:
                    continue
                usual, earlier = first.setdefault(source, (measure, batch))
                if measure != usual:
                    raise self._mixed(earlier, batch, source)

    def _mixed(self, earlier: _Batch, later: _Batch, source: int) -> ModexError:
        usual = earlier.units[source]
        odd = later.units[source]
        advice = "Give them all in one unit"
        if usual.heading:
            choice = f"{usual.heading.partition(':')[0]}={usual.label}"
            advice += f", or take only some with {typed('--where', choice)}"
        return ModexError(
            f"{self._place(later)}: this figure is in {quoted(odd.label)}, but the one in "
            f"{self._place(earlier)} is in {quoted(usual.label)}. {advice}."
        )

    def require_one_currency(self) -> None:
        """Refuse figures in different currencies. Other units, such as persons, may stand beside them."""
        self._refuse_differences(only_currencies=True)

    def require_one_unit(self, *sides: Sequence[str]) -> None:
        """Refuse figures that cannot be added. `sides` are the countries whose `national currency` may be meant."""
        self._refuse_differences(only_currencies=False)
        labels = [unit.label for batch in self._batches for unit in batch.units if NATIONAL in unit.measure]
        if labels and sides and all(len(_currency_areas(side)) > 1 for side in sides):
            raise ModexError(
                f"{self._block.sheet.source} is in each country's own currency ({quoted(labels[0])}), "
                "so its figures cannot be added. Give them all in one currency."
            )

    def _power(self, batch: _Batch) -> int | None:
        stated = {unit.power for unit in batch.units if unit.power is not None}
        # `USD million` beside a multiplier of 0 or of 6 is millions.
        scales = sorted(stated - {0})
        if len(scales) > 1:
            names = in_prose(map(scale_name, scales))
            raise ModexError(f"{self._place(batch)}: this figure is said to be in both {names}. Keep one of them.")
        return max(stated, key=abs, default=self._usual_power)

    def _common_power(self, batches: list[_Batch], powers: list[int | None]) -> int | None:
        """The scale of the first figure that states one."""
        stated = list(dict.fromkeys(power for power in powers if power is not None))
        silent = [batch for batch, power in zip(batches, powers, strict=True) if power is None]
        if silent and len(stated) > 1:
            raise ModexError(
                f"{self._place(silent[0])}: this figure has no scale, while others are in "
                f"{in_prose(map(scale_name, stated))}. Say which it is in."
            )
        if silent and any(stated):
            count = counted(sum(len(batch.cells) for batch in silent), "figure")
            self._block.choices.append(f"Took {count} with no stated scale as {scale_name(stated[0])}, like the rest.")
        return stated[0] if stated else None

    def _by_measure(self) -> list[list[_Batch]]:
        """The batches grouped by what they measure, so that persons are not put into the scale of money."""
        sources = zip(*(batch.units for batch in self._batches), strict=True)
        measures = [{unit.measure for unit in units if unit.measure} for units in sources]
        telling = [source for source, distinct in enumerate(measures) if len(distinct) > 1]
        pairs = ((batch, tuple(batch.units[source].measure for source in telling)) for batch in self._batches)
        return list(grouped(pairs).values())

    @cached_property
    def in_one_scale(self) -> Amounts:
        """The figures in the scale of the first. The block's choices say what was rescaled."""
        if not self._batches:
            return Amounts(self._values, self._usual_power)
        if len(self._batches) == 1:
            stated = {unit.power for unit in self._batches[0].units} - {None, 0}
            return Amounts(self._values, None if len(stated) > 1 else self._power(self._batches[0]))
        values = self._values.copy()
        targets = [self._rescale(batches, values) for batches in self._by_measure()]
        return Amounts(values, targets[0])

    def _rescale(self, batches: list[_Batch], values: Array) -> int | None:
        """Put these batches of `values` into one scale, and give its power."""
        powers = [self._power(batch) for batch in batches]
        target = self._common_power(batches, powers)
        if target is None:
            return None
        counts: dict[int, int] = {}
        for batch, power in zip(batches, powers, strict=True):
            if power is not None and power != target:
                values.flat[batch.cells] = _shifted(values.flat[batch.cells], power - target)
                counts[power] = counts.get(power, 0) + len(batch.cells)
                if np.isinf(values.flat[batch.cells]).any():
                    raise ModexError(f"{self._place(batch)}: the figures in {scale_name(power)} are too large.")
        if counts:
            moved = in_prose(f"{counted(count, 'figure')} in {scale_name(power)}" for power, count in counts.items())
            self._block.choices.append(f"Rescaled {moved} to {scale_name(target)}, the scale of the first figure.")
        return target


def _currency_areas(labels: Sequence[str]) -> set[str]:
    countries = filter(None, map(find_country, set(labels)))
    return {currency_of(country.iso3, TODAY) for country in countries}
