"""Finding the square of an input-output table: the labels that run both across a row and down a column.

That needs no knowledge of the publisher or the language. Rows are counted by their place in `Sheet.rows`.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from modex_cli.core.account_labels import import_of, is_no_product, product_key, row_role, says_total
from modex_cli.files.reading.cells.text import is_figure, is_missing

SPREADSHEET_ERROR = re.compile(r"#[A-ZÆØÅ/0]+[!?]")  # such as #DIV/0! or #NAME?
MOST_HEADINGS = 6  # rows of them
LONGEST_GAP = 100  # rows without a product, after which no more are sought
_SAMPLE = 20  # products, whose cells tell figures from text
_CLOSING_ROLES = ("output", "value_added", "taxes", "imports", "wages", "total")

cached_product_key = lru_cache(maxsize=50_000)(product_key)


class Square(NamedTuple):
    """A row and a column that have the same labels. A table with both codes and names has several such labellings."""

    header: int  # the row that names the products
    side: int  # the column that does
    pairs: dict[int, int]  # each product's column, by its row

    @property
    def first_column(self) -> int:
        return min(self.pairs.values())

    def cells_down(self, rows: list[list[str]], column: int) -> list[str]:
        """What the products' rows have in this column."""
        return [cell_in(rows[at], column) for at in self.pairs]


def cell_in(row: list[str], column: int) -> str:
    """A row's cell, which is empty beyond the row's end."""
    return row[column] if column < len(row) else ""


def is_text(cell: str) -> bool:
    """Whether a cell holds words, and not a figure, a gap or a spreadsheet's error."""
    return not (is_missing(cell) or is_figure(cell) or SPREADSHEET_ERROR.fullmatch(cell))


def has_figures(row: list[str], first_column: int) -> bool:
    """Whether a row has a figure, or an error in place of one, in this column or a later one."""
    return any(is_figure(cell) or SPREADSHEET_ERROR.fullmatch(cell) for cell in islice(row, first_column, None))


def _product_columns(row: list[str], side: int) -> dict[str, int]:
    """The first column of each label to the right of `side`, by the label's key.

    A label that fills neighbouring cells, as a sector's code may, names no one column and is left out.
    """
    spanning = {cell for cell, following in pairwise(row) if cell == following}
    columns: dict[str, int] = {}
    for column, cell in enumerate(row[side + 1 :], side + 1):
        if cell and cell not in spanning:
            columns.setdefault(cached_product_key(cell), column)
    return columns


def match_rows(rows: list[list[str]], start: int, side: int, columns: dict[str, int]) -> dict[int, int]:
    """The column of each row whose label in column `side` is a product in `columns`.

    The search goes from row `start` until the products come again, or none has come for long.
    """
    pairs: dict[int, int] = {}
    seen: set[int] = set()
    last_match = start
    for at in range(start, len(rows)):
        label = cell_in(rows[at], side)
        if import_of(label):
            continue
        column = columns.get(cached_product_key(label)) if label else None
        if column is None or is_no_product(label):
            if at > last_match + LONGEST_GAP:
                break
        elif column not in seen:
            pairs[at] = column
            seen.add(column)
            last_match = at
        else:
            coming = {columns.get(cached_product_key(cell_in(row, side))) for row in rows[at : at + 5]}
            if len(coming & seen) > 1:  # one repeated label may be chance
                break
    return pairs


def _is_row_of_figures(row: list[str], side: int) -> bool:
    """Whether a row holds values, and so is no header although its cells may match the labels below.

    Output, for one, stands both across and down.
    """
    if any(map(is_text, row[side + 1 :])):
        return False
    return is_figure(cell_in(row, side)) or any(map(row_role, row[: side + 1]))


def _without_corner(rows: list[list[str]], pairs: dict[int, int]) -> dict[int, int]:
    """The pairs without the first, if that is only a word such as `Name` that heads the labels both ways."""
    if not pairs:
        return pairs
    (row, column), *others = pairs.items()
    heads_text = all(is_text(cell_in(rows[later], column)) for later, _ in others[: _SAMPLE - 1])
    return dict(others) if heads_text and not has_figures(rows[row], column) else pairs


def _is_matrix(rows: list[list[str]], square: Square) -> bool:
    """Whether the cells where the products meet hold figures, and at least as many as they hold text."""
    columns = list(islice(square.pairs.values(), _SAMPLE))
    sample = [cell_in(rows[at], column) for at in islice(square.pairs, _SAMPLE) for column in columns]
    if sum(map(is_figure, sample)) < sum(map(is_text, sample)):
        return False
    first_column = square.first_column
    return any(has_figures(rows[at], first_column) for at in square.pairs)


def _without_closing_lines(rows: list[list[str]], square: Square) -> Square:
    """The square without the totals at its foot.

    They pass for products if they share a code such as `R` with a column, or if running numbers go on to them.
    """
    pairs = dict(square.pairs)
    first_column = square.first_column
    for at in reversed(square.pairs):
        names = list(filter(is_text, rows[at][:first_column]))
        is_numbered = rows[at][square.side].isdigit()
        is_closing = any(says_total(name) or (is_numbered and row_role(name) in _CLOSING_ROLES) for name in names)
        if not is_closing:
            break
        del pairs[at]
    return square._replace(pairs=pairs)


def _squares(rows: list[list[str]], header: int, sides: Sequence[int]) -> Iterator[Square]:
    """The squares of two products or more that the row `header` forms with any of the columns `sides`."""
    for side in sides:
        if _is_row_of_figures(rows[header], side):
            continue
        pairs = match_rows(rows, header + 1, side, _product_columns(rows[header], side))
        square = Square(header, side, _without_corner(rows, pairs))
        if len(square.pairs) > 1 and _is_matrix(rows, square):
            square = _without_closing_lines(rows, square)
            if len(square.pairs) > 1:
                yield square


def _runs_past(square: Square, other: Square) -> bool:
    """Whether a square has the rows of the other, and then at least two more."""
    shared = len(other.pairs)
    return len(square.pairs) >= shared + 2 and list(square.pairs)[:shared] == list(other.pairs)


def _best_square(rows: list[list[str]], squares: list[Square]) -> Square:
    """The labelling with most products, and then the shortest labels.

    Running numbers come last if they go on where another labelling stops, as they then number the totals too.
    """

    def merit(square: Square) -> tuple[int, int]:
        labels = [rows[square.header][column] for column in square.pairs.values()]
        are_running_numbers = labels == [str(number + 1) for number in range(len(labels))]
        runs_on = are_running_numbers and any(_runs_past(square, other) for other in squares)
        products = 0 if runs_on else len(labels)
        return products, -sum(map(len, labels))

    return max(squares, key=merit)


def _further_labellings(rows: list[list[str]], found: list[Square], sides: Sequence[int]) -> list[Square]:
    """The squares of the rows between the header of those `found` and their first product."""
    first_row = min(min(square.pairs) for square in found)
    first_column = min(square.first_column for square in found)
    sides_to_left = [side for side in sides if side < first_column]
    further: list[Square] = []
    for header in range(found[0].header + 1, first_row):
        further += _squares(rows, header, sides_to_left)
    return further


def next_square(rows: list[list[str]], start: int, sides: Sequence[int]) -> tuple[Square, list[Square]] | None:
    """The best labelling of the first table from row `start`, and all its labellings. None if there is no table.

    `sides` are the columns that may hold the labels.
    """
    for header in range(start, min(start + LONGEST_GAP, len(rows))):
        if found := list(_squares(rows, header, sides)):
            found += _further_labellings(rows, found, sides)
            best = _best_square(rows, found)
            return best, [square for square in found if abs(square.header - best.header) <= MOST_HEADINGS]
    return None
