"""All the time series in a file."""

from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile
from pathlib import Path

import numpy as np

from modex_cli.core import limits
from modex_cli.core.data import Panel, Series, SeriesKey
from modex_cli.core.errors import ModexError
from modex_cli.core.meaning import Meaning
from modex_cli.core.periods import Period
from modex_cli.core.scales import rescaled
from modex_cli.files.reading.options import NO_OPTIONS, ReadOptions
from modex_cli.files.reading.publishers.publisher import Publisher, publisher_of
from modex_cli.files.reading.sheet import check_size
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage2_tables.choosing import read_tables
from modex_cli.files.reading.stage3_layouts.by_names import Names, layout_by_names
from modex_cli.files.reading.stage3_layouts.time_series import Layout, find_layout
from modex_cli.files.reading.stage3_layouts.trade_reports import as_flows, exports_layout
from modex_cli.files.reading.stage4_observations.meanings import Interpreter, Label
from modex_cli.files.reading.stage4_observations.naming import chosen_keys, named
from modex_cli.files.reading.stage4_observations.repeats import conflict
from modex_cli.files.reading.stage4_observations.scaling import Piece, Scales
from modex_cli.files.reading.stage4_observations.series import Found, describe, gather_series, is_partner, key_parts


def _has_value(series: Series, period: Period) -> bool:
    return period.per_year == series.start.per_year and not np.isnan(series.at(period))


@dataclass
class _Joined:
    """One series, which may come in pieces: in several scales, or from several files of a zip."""

    first: Piece
    interpreter: Interpreter
    series: Series
    parts: list[Found] = field(default_factory=list)  # those after the first
    changes_scale: bool = False

    def place(self, period: Period) -> str:
        """The cell of one of its values. Empty if it has none for that period."""
        holders = (part for part in (self.first.found, *self.parts) if _has_value(part.series, period))
        return next((part.place(period) for part in holders), "")

    def meaning(self) -> Meaning:
        meaning = self.interpreter.meaning(self.first.key)
        per_cent = tuple(period for part in (self.first.found, *self.parts) for period in part.per_cent)
        if self.first.power is not None:
            meaning = meaning._replace(power=self.first.power, changes_scale=self.changes_scale)
        return meaning._replace(per_cent=per_cent) if per_cent else meaning

    def _in_first_scale(self, piece: Piece) -> Series:
        start, values = piece.found.series
        if piece.power is None or self.first.power is None or piece.power == self.first.power:
            return piece.found.series
        self.changes_scale = True
        return Series(start, rescaled(values, piece.power, self.first.power))

    def add(self, piece: Piece) -> None:
        """Join one more piece. Where both have a figure, the two must agree."""
        old = self.series
        new = self._in_first_scale(piece)
        what = describe(piece.key)
        if old.start.per_year != new.start.per_year:
            raise ModexError(
                f"{piece.found.place(new.start)}: {what} is by {new.start.noun} here, "
                f"but by {old.start.noun} in {self.place(old.start)}."
            )
        first = min(old.start, new.start)
        last = max(old.end, new.end)
        before = old.over(first, last)
        after = new.over(first, last)
        clashes = np.flatnonzero(np.abs(before - after) > 0)
        if len(clashes):
            step = int(clashes[0])
            period = first + step
            here = piece.found.place(period)
            raise conflict(f"{what} in {period}", here, after[step], self.place(period), before[step])
        self.series = Series(first, np.where(np.isnan(before), after, before))
        self.parts.append(piece.found)


def _has_variable_among(layout: Layout, names: Names) -> bool:
    variable = key_parts(layout.dimensions)[0]
    return variable is not None and any(label in names for label in set(variable.labels))


def _layout(block: Block, publisher: Publisher | None, options: ReadOptions) -> tuple[Block, Layout]:
    """A table and its layout. Reports of trade are first turned into a plain table.

    The publisher's layout counts first, unless the caller's names stand elsewhere in the table.
    """
    if publisher and publisher.trade and (reports := publisher.trade(block)):
        flows = as_flows(block, reports, options.decimal, as_exports=True)
        return flows, exports_layout(flows)
    layout = publisher.layout(block) if publisher and publisher.layout else None
    if options.variables:
        names = Names(options.variables)
        if layout is None or not _has_variable_among(layout, names):
            layout = layout_by_names(block, names) or layout
    return block, layout or find_layout(block, options.countries)


def _title(block: Block) -> str:
    """What stands above a table's header, or beside its cells in a format that has a place for it."""
    sheet = block.sheet
    if sheet.title or sheet.kind == "records":
        return sheet.title
    above = takewhile(lambda pair: pair[1] < block.header.line, zip(sheet.rows, sheet.lines, strict=True))
    return " ".join(cell for row, _ in above for cell in row[:2])


def _interpreter(block: Block, layout: Layout, publisher: Publisher | None) -> Interpreter:
    variable, unit, *qualifiers = key_parts(layout.dimensions)
    labels = []
    for dimension in filter(None, qualifiers):
        is_exporter = dimension.role == "country" and is_partner(unit)
        labels.append(Label(dimension.heading, "exporter" if is_exporter else dimension.role, dimension.names))
    names = {**block.sheet.names, **(variable.names if variable else {})}
    is_alone = variable is None or len(set(variable.labels)) == 1
    return Interpreter(publisher, labels, names, _title(block) if is_alone else "", block.sheet.units)


class _Collector:
    """Gathers the series of a file's tables, one table at a time."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path = path
        self.options = options
        self.series: dict[SeriesKey, _Joined] = {}
        self.names: dict[str, str] = {}
        self.unread: dict[str, str] = {}
        self.periods_held = 0

    def _add_piece(self, piece: Piece, interpreter: Interpreter) -> None:
        key = piece.key
        if not key.unit:
            key = key._replace(unit=interpreter.country(key))
        if key in self.series:
            self.series[key].add(piece)
        else:
            self.series[key] = _Joined(piece, interpreter, piece.found.series)
        self.periods_held += len(self.series[key].series.values)

    def add_table(self, table: Block) -> tuple[str, Period | None]:
        """Take in one table's series, and return its publisher and its last period of outturns, if they are known."""
        publisher = publisher_of(table)
        block, layout = _layout(table, publisher, self.options)
        scales = Scales(block, layout, lenient=bool(self.options.variables))
        gathered = gather_series(block, layout, self.options.decimal, limits.TABLE_CELLS - self.periods_held)
        if not gathered:
            raise block.no_values()
        chosen = chosen_keys(gathered, key_parts(layout.dimensions), table.conditions_left, block.sheet.source)
        pieces = scales.pieces({key: gathered[key] for key in chosen})
        interpreter = _interpreter(block, layout, publisher)
        for piece in pieces:
            self._add_piece(piece, interpreter)
        check_size(str(self.path), cells=self.periods_held)
        for dimension in (*layout.dimensions, layout.time):
            self.names.update(dimension.names)
        self.names.update(block.sheet.names)
        self.unread.update(block.unread)
        self.options.tell(self.path, block.choices)
        return publisher.name if publisher else "", block.last_outturn


def read_panel(path: Path, hints: ReadOptions = NO_OPTIONS) -> Panel:
    """All the time series in a file, each from its first value to its last. One with no value is listed as skipped."""
    collector = _Collector(path, hints)
    tables, skipped = read_tables(path, hints, collector.add_table, as_series=True)
    publisher, last_outturn = max(tables, key=lambda table: table[0])
    joined = collector.series

    def place(key: SeriesKey, period: Period) -> str:
        return joined[key].place(period) if key in joined else ""

    @cache
    def meaning(key: SeriesKey) -> Meaning:
        return joined[key].meaning() if key in joined else Meaning()

    series = {key: found.series for key, found in joined.items()}
    panel = Panel(path.name, series, tuple(skipped), collector.names, place, meaning, publisher, last_outturn)
    panel = named(panel._replace(unread=collector.unread), hints)
    if not hints.several_files:
        hints.check_used(str(path))
    return panel
