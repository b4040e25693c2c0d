"""Long tables whose columns the caller names."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from modex_cli.core.arrays import Array
from modex_cli.core.countries import name_key
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.periods import Period
from modex_cli.core.scales import holds_powers, stated_power
from modex_cli.files.reading.cells.dates import read_periods
from modex_cli.files.reading.cells.headings import PRODUCT_CODES, role_of, stem, synonyms
from modex_cli.files.reading.cells.text import figure_share
from modex_cli.files.reading.options import NO_OPTIONS, ReadOptions
from modex_cli.files.reading.publishers.publisher import plain_table
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage2_tables.choosing import read_tables
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension, merge_twins
from modex_cli.files.reading.stage3_layouts.number_format import NumberFormat, decide_format
from modex_cli.files.reading.stage3_layouts.stated_units import Amounts, StatedUnits, unit_columns

# A column's name, and other headings it may have.
Wanted = Mapping[str, Sequence[str]]


@dataclass
class Records:
    """The rows of a long table. Columns go by the caller's names, and rows count from 0."""

    _block: Block
    _columns: dict[str, list[int]]  # a column, and perhaps the names for its codes
    _options: ReadOptions
    _path: Path
    _units: list[int]  # the columns that give each row's unit or scale
    skipped: tuple[str, ...] = ()

    @property
    def source(self) -> str:
        return self._path.name

    @property
    def goods_are_classified(self) -> bool:
        """Whether the publisher or the heading shows that the goods have codes such as SITC's, where 78 is in 7."""
        headings = [self._block.header.cells[column] for column in self._columns.get("good", ())]
        return self._block.sheet.rearranged or any(stem(heading) in PRODUCT_CODES for heading in headings)

    def __len__(self) -> int:
        return len(self._block.rows)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def place(self, row: int, name: str) -> str:
        """A cell as messages name it."""
        place = self._block.place(row, self._columns[name][0])
        return f"{place}, the {name}" if self._block.sheet.rearranged else place

    def error(self, row: int, name: str, cause: str) -> ModexError:
        return ModexError(f"{self.place(row, name)}: {cause}")

    def how_to_choose(self, first: int, second: int) -> str:
        """A sentence on the option that would keep one of two rows, with a leading space. Empty if there is none."""
        return self._block.how_to_choose(first, second)

    def _dimension(self, name: str) -> Dimension:
        return merge_twins([column_dimension(self._block, column) for column in self._columns[name]])[0]

    def text(self, name: str) -> list[str]:
        return list(map(str, self._dimension(name).labels))

    def countries(self, name: str) -> list[str]:
        """A column's countries as ISO3 codes. A label that is no country, such as ROW, stays as written."""
        return self._dimension(name).countries(self._options.countries)

    def periods(self, name: str) -> list[Period]:
        column = self._dimension(name)
        return list(filter(None, read_periods(column.labels, column.place, months=False)))

    def _as_written(self, name: str) -> Array:
        cells = self._block.column(self._columns[name][0])
        return self._format.numbers(cells, lambda row: self.place(row, name))

    def numbers(self, name: str) -> Array:
        """Figures that have no scale, such as shares and coefficients. NaN where a value is missing."""
        for column in self._units:
            heading = self._block.header.cells[column]
            if not holds_powers(heading):
                continue
            powers = [stated_power(heading, label) or 0 for label in self._block.column(column)]
            if len(set(powers)) > 1:
                row = next(row for row, power in enumerate(powers) if power != powers[0])
                raise ModexError(
                    f"{self._block.place(row, column)}: {heading} differs from row to row, but the {name} is no "
                    "amount that can be rescaled. Write the figures out in full, and remove that column."
                )
        return self._as_written(name)

    def amounts(self, name: str, *, one_unit: bool = True) -> Amounts:
        """Figures in the scale of the first. Without `one_unit`, each currency has a scale of its own."""
        block = self._block
        units = StatedUnits(block, self._columns[name][:1], self._as_written(name)[:, None], self._units)
        if one_unit:
            units.require_one_unit(*(self.text(side) for side in ("exporter", "importer", "country") if side in self))
        told = len(block.choices)
        values, power = units.in_one_scale
        self._options.tell(self._path, block.choices[told:])
        return Amounts(values[:, 0], power)

    @cached_property
    def _format(self) -> NumberFormat:
        block = self._block
        columns = [
            column
            for column, heading in enumerate(block.header.cells)
            if role_of(heading) in ("", "value") and figure_share(block.column(column)[:1000]) > 0
        ]
        return decide_format(block, columns, self._options.decimal)


def _closest_columns(block: Block, name: str, others: Sequence[str]) -> list[int]:
    """The columns headed by `name` or one of `others`; else by a usual word for it; else by such a word and more."""
    own = {name_key(word) for word in (name, *others)}
    usual = own | synonyms(name)
    tests: tuple[Callable[[str], bool], ...] = (
        lambda heading: name_key(heading) in own or stem(heading) in own,
        lambda heading: stem(heading) in usual,
        lambda heading: "_" in heading and name_key(heading.split("_")[0]) in usual,  # value_musd
    )
    for test in tests:
        columns = [column for column, heading in enumerate(block.header.cells) if heading and test(heading)]
        columns = [column for column in columns if not block.heads_figures_of_country(column)]
        if columns:
            return columns
    return []


def find_columns(block: Block, name: str, others: Sequence[str] = ()) -> list[int]:
    """The column whose heading is closest to `name` or one of `others`, then its twin of names if it has one.

    The list is empty if no heading fits. Two columns that fit and are not twins are refused.
    """
    columns = _closest_columns(block, name, others)
    if len(columns) < 2:
        return columns
    first, second = columns[:2]
    headings = block.header.cells
    dimensions = [column_dimension(block, column) for column in columns[:3]]
    merged = merge_twins(dimensions)
    if len(merged) > 1 or name_key(name) in synonyms("value") or headings[first] == headings[second]:
        raise ModexError(
            f"{block.heading_place(second)}: both {block.column_name(first)} and "
            f"{block.column_name(second)} could be {quoted(name)}. Rename one of them."
        )
    return [first, second] if merged[0] is dimensions[0] else [second, first]


def _wanted_columns(block: Block, wanted: Wanted, required: Wanted) -> dict[str, list[int]]:
    """The wanted columns that the table has, by name. A table without all the `required` ones is refused."""
    columns = {}
    for name, others in wanted.items():
        if found := find_columns(block, name, others):
            columns[name] = found
    if missing := [name for name in required if name not in columns]:
        raise NoTableError(
            f"{block.header_place}: no column is headed {listing(missing)}. "
            f"The headings here are {listing(map(quoted, filter(None, block.header.cells)), 8)}."
        )
    return columns


def _units_among_rest(block: Block, used: set[int]) -> list[int]:
    """The columns of units among those that are not `used`. The others are noted as passed over.

    Figures without a heading, to the right of the used columns, are refused.
    """
    unused = [column for column in block.used_columns() if column not in used]
    last_used = max(used, default=0)
    for column in unused:
        if column > last_used and not block.header.cells[column] and figure_share(block.column(column)) == 1:
            raise block.unheaded(column)
    units = unit_columns(block, unused)
    if passed_over := [column for column in unused if column not in units]:
        block.notes.append(listing(map(block.column_name, passed_over), 8))
    return units


def read_records(
    path: Path, required: Wanted, optional: Wanted | None = None, options: ReadOptions = NO_OPTIONS
) -> Records:
    """The rows of a file's long table, with the `required` columns and those of the `optional` that it has.

    The usual English and Norwegian headings of period, country, good, value and so on need no listing.
    """
    wanted = {**required, **(optional or {})}

    def shape(block: Block) -> Records:
        block = plain_table(block, options.decimal, by_product="good" in wanted)
        columns = _wanted_columns(block, wanted, required)
        units = _units_among_rest(block, {column for found in columns.values() for column in found})
        options.tell(path, block.choices)
        return Records(block, columns, options, path, units)

    (records,), skipped = read_tables(path, options, shape)
    records.skipped = tuple(skipped)
    return records
