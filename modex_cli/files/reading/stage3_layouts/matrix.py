"""A table with labels down its side and across its top."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from modex_cli.files.reading.cells.headings import role_of, stem
from modex_cli.files.reading.cells.text import figure_share, is_figure, is_missing
from modex_cli.files.reading.cells.units import heads_units
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.heading_rows import tier_dimension, upper_tiers
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.stated_units import StatedUnits, unit_columns

_MOST_STUBS = 8


class Matrix(NamedTuple):
    """The labels and figures of a table that has labels down its side and across its top."""

    down: Dimension
    across: Dimension
    units: StatedUnits  # which also gives the values
    columns: list[int]  # where the values stand in the block
    corners: list[str]  # the texts that may say what the rows are
    captions: list[str]  # those that stand over the column labels, and may say what they are


def columns_of_units(block: Block) -> list[int]:
    """The columns of a matrix that are headed as units, and give each row's unit or scale."""
    headings = block.header.cells
    headed = [column for column, heading in enumerate(headings) if heads_units(heading)]
    found = []
    for column in unit_columns(block, headed):
        heading = headings[column]
        is_result = stem(heading) == "multiplier"
        is_product = any(heading in row[:_MOST_STUBS] for row in block.rows)  # one may be called Scale
        if not is_result and not is_product:
            found.append(column)
    return found


def _holds_remarks(block: Block, column: int) -> bool:
    is_headed_so = role_of(block.header.cells[column]) == "remark"
    return is_headed_so and column > 0 and not any(map(is_figure, block.column(column)))


def _is_further_stub(block: Block, column: int, row_labels: set[str]) -> bool:
    """Whether a column holds more labels for the rows, after the columns that hold `row_labels`."""
    heading = block.header.cells[column]
    if heading and (heading in row_labels or role_of(heading) == "value"):
        return False
    if role_of(heading) in ("name", "period") or stem(heading) in ("code", "kode"):
        return True
    cells = block.column(column)
    if figure_share(cells) < 0.5:
        return True
    # Figures without a heading are codes if some of them also head columns.
    return not heading and any(set(cells) & set(block.header.cells))


def _stub_columns(block: Block, units: list[int]) -> tuple[list[int], list[int]]:
    """The leading columns of labels, and the columns of values."""
    columns = [column for column in block.used_columns() if not _holds_remarks(block, column)]
    columns = [column for column in columns if column not in units] or columns
    row_labels = set(block.column(columns[0]))
    count = 1
    for column in columns[1:_MOST_STUBS]:
        if not _is_further_stub(block, column, row_labels):
            break
        row_labels.update(block.column(column))
        count += 1
    if count >= len(columns):
        raise NoTableError(f"{block.header_place}: no column holds figures.")
    return columns[:count], columns[count:]


def _may_head_stub(cell: str) -> bool:
    return not cell or bool(role_of(cell)) or stem(cell) in ("code", "kode", "row")


def _continues_header(block: Block, stubs: list[int], values: list[int]) -> bool:
    """Whether the first row holds more labels for the columns, and not figures."""
    row = block.rows[0]
    for column in stubs:
        label = row[column]
        also_heads_column = bool(label) and label in block.header.cells[values[0] :]
        if also_heads_column or not _may_head_stub(label):
            return False
    cells = [row[column] for column in values if not is_missing(row[column])]
    if not cells:
        return False
    row_labels = {later[column] for later in block.rows[1:] for column in stubs}
    mostly_row_labels = 2 * len(row_labels.intersection(cells)) > len(cells)
    return mostly_row_labels or not any(map(is_figure, cells))


def _corners(block: Block, stubs: list[int], tiers: list[Tier], values: list[int]) -> list[str]:
    """The headings of the row labels, and any one label that is written beside them all."""
    texts = []
    first = block.rows[0]
    # With both axes named, pandas gives the name of the rows a line of its own.
    if not any(first[column] for column in values):
        texts += [first[column] for column in stubs]
    for tier in reversed(tiers):
        if tier not in block.above:
            texts += [tier.cells[column] for column in stubs]
    for column in stubs:
        labels = set(block.column(column)) - {""}
        if len(labels) == 1:
            texts.append(labels.pop())
    return list(filter(None, texts))


def _captions(tiers: list[Tier], values: list[int]) -> list[str]:
    """Each text that stands alone over the columns of values."""
    texts = ({tier.cells[column] for column in values} - {""} for tier in tiers)
    return [text.pop() for text in texts if len(text) == 1]


def _best_labels(
    downs: list[Dimension], acrosses: list[Dimension], suits: Callable[[list[str]], bool]
) -> tuple[Dimension, Dimension]:
    """The row labels and column labels that go best together, where each side has several sets, as codes and names."""

    def fit(pair: tuple[Dimension, Dimension]) -> tuple[int, ...]:
        down, across = (set(side.labels) - {""} for side in pair)
        shared = {label.casefold() for label in down} & {label.casefold() for label in across}
        suitable_sides = sum(suits(side.labels) for side in pair)
        brevity = -sum(map(len, shared))
        return suitable_sides, len(shared), brevity, len(down) + len(across)

    return max(product(downs, acrosses), key=fit)


def _fill_blanks(dimension: Dimension, spares: list[Dimension]) -> None:
    """Take each missing label from the spares, since totals and final uses often have a name but no code."""
    for spare in spares:
        dimension.labels = [own or other for own, other in zip(dimension.labels, spare.labels, strict=True)]


def _check_labels(block: Block, corner: str, down: Dimension, across: Dimension, values: list[int]) -> None:
    """Refuse a matrix whose top row is figures, or that has a row or column without a label."""
    has_decimals = any(is_figure(label) and not label.isdigit() for label in across.labels)
    if is_figure(corner) or (has_decimals and set(down.labels).isdisjoint(across.labels)):
        raise NoTableError(f"{block.header_place}: expected column labels, not figures.")
    if "" in across.labels:
        raise block.unheaded(values[across.labels.index("")])
    down.refuse_blanks("this row has no label")


def wide_matrix(block: Block, decimal: str | None, suits: Callable[[list[str]], bool] = bool) -> Matrix:
    """A table's row labels, column labels and values.

    Where a side has several sets of labels, one that `suits` comes first, and then the one that both sides share.
    """
    beside = columns_of_units(block)
    stubs, values = _stub_columns(block, beside)
    tiers: list[Tier] = [block.header]
    while block.may_take_tier(len(tiers)) and _continues_header(block, stubs, values):
        tiers.append(block.take_tier())
    tiers += upper_tiers(block, stubs, values)

    downs = [column_dimension(block, column) for column in stubs]
    acrosses = [tier_dimension(block, tier, values, spans=False) for tier in tiers]
    down, across = _best_labels(downs, acrosses, suits)
    _fill_blanks(down, downs)
    _fill_blanks(across, acrosses)
    _check_labels(block, block.header.cells[stubs[0]], down, across, values)

    # The labels that were not chosen may give units.
    spare_stubs = [column for column, labels in zip(stubs, downs, strict=True) if labels is not down]
    spare_tiers = [tier for tier, labels in zip(tiers, acrosses, strict=True) if labels is not across]
    beside += unit_columns(block, spare_stubs)
    units = StatedUnits(block, values, read_numbers(block, values, decimal), beside, spare_tiers)
    corners = _corners(block, stubs, tiers, values)
    return Matrix(down, across, units, values, corners, _captions(tiers + block.above, values))
