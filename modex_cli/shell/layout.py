"""Tables as lines of a given width. Text wraps and wide tables split; a number is never cut."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from modex_cli.core.output import Cell, Column, Table, show_cell
from modex_cli.core.periods import match_period
from modex_cli.core.words import visible

_GAP = 2
_NARROWEST_TEXT = 12
_GROUP_WIDTH = 17
_USUAL_DIGITS = 6  # of a figure whose column sets no decimals

Styled = tuple[str, str]  # a line and its rich style


class _Laid(NamedTuple):
    """A column as text, with the width that it has been given."""

    heading: str
    group: str
    cells: list[str]
    numeric: bool
    width: int

    def wider(self, extra: int) -> "_Laid":
        return self._replace(width=self.width + extra)


_Part = list[list[_Laid]]  # the blocks of columns that stand side by side


def wrap(text: str, width: int) -> list[str]:
    """A text as lines of about this width. Lines keep their indent, and words stay whole."""
    lines = []
    for line in visible(text).split("\n"):
        indent = " " * (len(line) - len(line.lstrip(" ")))
        if len(line) <= width:
            lines.append(line)
        else:
            wrapper = textwrap.TextWrapper(
                width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
            )
            lines += wrapper.wrap(line)
    return lines or [""]


def _longest_word(texts: Sequence[str]) -> int:
    return max((len(word) for text in texts for word in text.split()), default=0)


def _lay(column: Column, values: Sequence[object], cells: list[str]) -> _Laid:
    heading = visible(column.label)
    numeric = not any(isinstance(value, str) for value in values)
    width = max([_longest_word([heading]), *map(len, cells), 1])
    return _Laid(heading, visible(column.group), cells, numeric, width)


def _total(columns: Sequence[_Laid]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


def _blocks(columns: Sequence[_Laid]) -> list[list[_Laid]]:
    """Columns under one group heading, made wide enough for its longest word."""
    blocks = []
    for group, members in groupby(columns, lambda column: column.group):
        block = list(members)
        lacking = max(_longest_word([group]) - _total(block), 0)
        block[0] = block[0].wider(lacking)
        blocks += [block] if group else [[column] for column in block]
    return blocks


def _least_width(column: _Laid, width: int) -> int:
    """How narrow a column may get in a table of this width. Only text outside the groups can wrap."""
    if column.numeric or column.group:
        return column.width
    whole_words = min(_longest_word([column.heading, *column.cells]), width // 2)
    return min(column.width, max(_NARROWEST_TEXT, whole_words))


def _narrowed(columns: list[_Laid], width: int) -> list[_Laid]:
    """Take room from the widest columns of text, which can wrap."""
    floors = [_least_width(column, width) for column in columns]
    widths = [min(column.width, max(width, floor)) for column, floor in zip(columns, floors, strict=True)]
    for _ in range(sum(widths) + _GAP * (len(columns) - 1) - width):
        spare = [position for position, floor in enumerate(floors) if widths[position] > floor]
        if not spare:
            break
        widths[max(spare, key=widths.__getitem__)] -= 1
    return [column._replace(width=narrower) for column, narrower in zip(columns, widths, strict=True)]


def _widen_groups(groups: list[list[_Laid]], spare: int) -> None:
    """Bring the groups towards one width, so that they line up from table to table, as the paper's do."""
    if not groups:
        return
    even = min(_GROUP_WIDTH, (spare + sum(map(_total, groups))) // len(groups))
    for block in groups:
        extra = max(min(even - _total(block), spare), 0)
        block[-1] = block[-1].wider(extra // 3)
        block[0] = block[0].wider(extra - extra // 3)
        spare -= extra


def _room_to_fit(column: _Laid, lines: int) -> int:
    """How much wider a column must be for its heading to take at most so many lines."""
    width = column.width
    while width < len(column.heading) and len(wrap(column.heading, width)) > lines:
        width += 1
    return width - column.width


def _widen_for_headings(singles: list[list[_Laid]], spare: int) -> None:
    """Widen blocks of one column, so that their headings take three lines, then two, and then one."""
    for lines in (3, 2, 1):
        for block in singles:
            extra = _room_to_fit(block[0], lines)
            is_worth_it = lines > 1 or extra <= _NARROWEST_TEXT
            if is_worth_it and extra <= spare:
                block[0] = block[0].wider(extra)
                spare -= extra


def _columns_of(part: _Part) -> list[_Laid]:
    return [column for block in part for column in block]


def _widen(part: _Part, width: int) -> None:
    """Spend the room that a part leaves spare: first on its groups, and then on the other headings."""
    groups = [block for block in part if block[0].group and len(block) > 1]
    _widen_groups(groups, width - _total(_columns_of(part)))
    singles = [block for block in part if not block[0].group]
    _widen_for_headings(singles, width - _total(_columns_of(part)))


def _fitting_blocks(blocks: list[list[_Laid]], room: int) -> Iterator[list[_Laid]]:
    """The blocks, with any that is wider than the room broken into its columns."""
    for block in blocks:
        if _total(block) <= room:
            yield block
        else:
            yield from ([column] for column in block)


def _parts(stubs: list[_Laid], blocks: list[list[_Laid]], width: int) -> list[_Part]:
    """Blocks in as many tables as it takes, each starting with the stubs."""
    room = width - _total(stubs) - _GAP
    part: _Part = []
    parts = [part]
    for block in _fitting_blocks(blocks, room):
        if part and _total([*_columns_of(part), *block]) > room:
            part = []
            parts.append(part)
        group = block[0].group
        if part and group and part[-1][0].group == group:
            part[-1] += block
        else:
            part.append(list(block))
    return [[[stub] for stub in stubs] + part for part in parts]


def _row(texts: Sequence[str], shapes: Sequence[tuple[int, bool]], *, at_bottom: bool = False) -> Iterator[str]:
    """The lines of one row. `shapes` holds each cell's width and whether it is set to the right."""
    cells = [
        [text] if len(text) <= width else textwrap.wrap(text, width, break_on_hyphens=False) or [""]
        for text, (width, _) in zip(texts, shapes, strict=True)
    ]
    height = max(map(len, cells))
    padded = []
    for lines in cells:
        blanks = [""] * (height - len(lines))
        padded.append(blanks + lines if at_bottom else lines + blanks)
    for pieces in zip(*padded, strict=True):
        aligned = (
            piece.rjust(width) if right else piece.ljust(width)
            for piece, (width, right) in zip(pieces, shapes, strict=True)
        )
        yield (" " * _GAP).join(aligned).rstrip()


def _styled(lines: Iterable[str], style: str) -> list[Styled]:
    return [(line, style) for line in lines]


def _part_lines(part: _Part) -> Iterator[Styled]:
    columns = _columns_of(part)
    shapes = [(column.width, column.numeric) for column in columns]
    groups = [block[0].group for block in part]
    if any(groups):
        spans = [(_total(block), True) for block in part]
        yield from _styled(_row(groups, spans, at_bottom=True), "bold")
    headings = [column.heading for column in columns]
    yield from _styled(_row(headings, shapes, at_bottom=True), "bold")
    yield "-" * _total(columns), "dim"
    for cells in zip(*(column.cells for column in columns), strict=True):
        yield from _styled(_row(cells, shapes), "")


def _text(value: Cell, decimals: int | None, dropped: int) -> str:
    """A cell, rounded to so many digits fewer than its column asks for."""
    if dropped and isinstance(value, float) and decimals is not None:
        decimals -= dropped
    elif dropped and isinstance(value, float) and abs(value) < 10 ** (_USUAL_DIGITS - dropped):
        value = float(f"{value:.{_USUAL_DIGITS - dropped}g}")
    return visible(show_cell(value, decimals)).replace("\n", " ")


def _columns(table: Table, dropped: int = 0) -> list[_Laid]:
    """Each column at the width that it would like. The figures have `dropped` fewer digits than usual."""
    laid = []
    for position, (column, values) in enumerate(zip(table.columns, zip(*table.rows, strict=True), strict=True)):
        fewer = dropped if position >= table.stubs else 0
        laid.append(_lay(column, values, [_text(value, column.decimals, fewer) for value in values]))
    return _columns_of(_blocks(laid))


def _split(columns: list[_Laid], stubs: int, width: int) -> list[_Part]:
    return _parts(columns[:stubs], _blocks(columns[stubs:]), width)


def _decimals_for(size: float, digits: int) -> int:
    """The decimals that it takes to show so many significant digits of a positive figure."""
    return digits - 1 - math.floor(math.log10(size))


def _spare_digits(table: Table) -> int:
    """How many digits the figures can lose, two at most.

    One decimal stays. The table's largest figure keeps two significant digits, and no row is rounded to all zeros.
    """
    decimals = [column.decimals for column in table.columns[table.stubs :] if column.decimals is not None]
    if not decimals:
        return 2
    figures = ([abs(value) for value in row[table.stubs :] if isinstance(value, float)] for row in table.rows)
    largest_by_row = [max(row) for row in figures if any(row)]
    least_visible = 0.5 * 10 ** -min(decimals)
    needed = [1, _decimals_for(max(largest_by_row, default=1), 2)]
    needed += [_decimals_for(size, 1) for size in largest_by_row if size >= least_visible]
    return min(2, min(decimals) - max(needed))


def _evenly_split(table: Table, width: int, count: int) -> list[_Part]:
    """The periods in `count` parts of nearly equal length, each with as much room for its stubs as it can spare."""
    columns = _columns(table)
    stubs = columns[: table.stubs]
    periods = columns[table.stubs :]
    ends = [math.ceil(len(periods) * number / count) for number in range(count + 1)]
    pieces = (_narrowed([*stubs, *periods[start:stop]], width) for start, stop in pairwise(ends))
    return [part for piece in pieces for part in _split(piece, table.stubs, width)]


def _laid_out(table: Table, width: int) -> list[_Part]:
    """A table in parts that fit the width.

    Periods across stay in one part if fewer digits allow it, and are otherwise spread evenly over the parts.
    """
    parts = _split(_narrowed(_columns(table), width), table.stubs, width)
    if len(parts) == 1 or not all(match_period(column.key) for column in table.columns[table.stubs :]):
        return parts
    if len(parts) == 2:
        for dropped in range(1, _spare_digits(table) + 1):
            rounded = _split(_narrowed(_columns(table, dropped), width), table.stubs, width)
            if len(rounded) == 1:
                return rounded
    even = _evenly_split(table, width, len(parts))
    return even if len(even) == len(parts) else parts


def table_lines(table: Table, width: int) -> Iterator[Styled]:
    """A table as styled lines of this width, with its title and notes."""
    table = table.for_people()
    yield from _styled(wrap(table.title, width), "bold cyan")
    if table.rows:
        for number, part in enumerate(_laid_out(table, width)):
            if number:
                yield "", ""
            _widen(part, width)
            yield from _part_lines(part)
    for note in table.notes:
        yield from _styled(wrap(note, width), "dim")
