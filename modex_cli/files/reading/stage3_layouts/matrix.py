"""A table with labels down its side and across its top."""

from collections.abc import Callable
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
    down: Dimension
    across: Dimension
    units: StatedUnits  # which also gives the values
    columns: list[int]  # where the values stand in the block
    corners: list[str]  # the texts that may say what the rows are
    captions: list[str]  # those that stand over the column labels, and may say what they are


def columns_of_units(block: Block) -> list[int]:
    """A matrix's columns that are headed as units. A product may be called Scale, and multipliers are results."""
    headings = block.header.cells
    headed = [column for column, heading in enumerate(headings) if heads_units(heading)]
    return [
        column
        for column in unit_columns(block, headed)
        if stem(headings[column]) != "multiplier"
        and not any(headings[column] in row[:_MOST_STUBS] for row in block.rows)
    ]


def _stub_columns(block: Block, units: list[int]) -> tuple[list[int], list[int]]:
    """The leading columns of labels, and the columns of values."""
    headings = block.header.cells
    columns = [
        column
        for column in block.used_columns()
        if role_of(headings[column]) != "remark" or not column or any(map(is_figure, block.column(column)))
    ]
    columns = [column for column in columns if column not in units] or columns
    row_labels = {cell for row in block.rows for cell in row[columns[0] : columns[0] + 1]}
    count = 1
    for column in columns[1:_MOST_STUBS]:
        heading, cells = headings[column], block.column(column)
        if heading and (heading in row_labels or role_of(heading) == "value"):
            break
        labels_them = role_of(heading) in ("name", "period") or stem(heading) in ("code", "kode")
        if not (labels_them or figure_share(cells) < 0.5 or (not heading and set(cells) & set(headings) - {""})):
            break
        row_labels.update(cells)
        count += 1
    if count >= len(columns):
        raise NoTableError(f"{block.header_place}: no column holds figures.")
    return columns[:count], columns[count:]


def _continues_header(block: Block, stubs: list[int], values: list[int]) -> bool:
    row = block.rows[0]
    cells = [row[column] for column in values if not is_missing(row[column])]
    if any(row[column] and row[column] in block.header.cells[values[0] :] for column in stubs):
        return False
    labels = {later[column] for later in block.rows[1:] for column in stubs}
    repeated = sum(cell in labels for cell in set(cells))
    unlabelled = all(
        not row[column] or role_of(row[column]) or stem(row[column]) in ("code", "kode", "row") for column in stubs
    )
    return unlabelled and bool(cells) and (2 * repeated > len(cells) or not any(map(is_figure, cells)))


def _corners(block: Block, stubs: list[int], tiers: list[Tier], values: list[int]) -> list[str]:
    """The headings of the row labels, and any one label that is written beside them all."""
    first = block.rows[0]
    # With both axes named, pandas gives the name of the rows a line of its own.
    below = [] if any(first[column] for column in values) else [first[column] for column in stubs]
    headings = [tier.cells[column] for tier in reversed(tiers) if tier not in block.above for column in stubs]
    spanning = [labels.pop() for column in stubs if len(labels := set(block.column(column)) - {""}) == 1]
    return list(filter(None, [*below, *headings, *spanning]))


def _captions(tiers: list[Tier], values: list[int]) -> list[str]:
    """Each text that stands alone over the columns of values."""
    texts = ({tier.cells[column] for column in values} - {""} for tier in tiers)
    return [text.pop() for text in texts if len(text) == 1]


def wide_matrix(block: Block, decimal: str | None, suits: Callable[[list[str]], bool] = bool) -> Matrix:
    """Row labels, column labels and values. Of several labellings, the best is the one both sides share."""
    beside = columns_of_units(block)
    stubs, values = _stub_columns(block, beside)
    tiers: list[Tier] = [block.header]
    while block.may_take_tier(len(tiers)) and _continues_header(block, stubs, values):
        tiers.append(block.take_tier())
    tiers += upper_tiers(block, stubs, values)

    def filled(dimension: Dimension, spares: list[Dimension]) -> Dimension:
        """Totals and final uses often have a name but no code."""
        for spare in spares:
            dimension.labels = [own or other for own, other in zip(dimension.labels, spare.labels, strict=True)]
        return dimension

    def fit(pair: tuple[Dimension, Dimension]) -> tuple[int, ...]:
        down, across = (set(side.labels) - {""} for side in pair)
        shared = {label.casefold() for label in down} & {label.casefold() for label in across}
        return (
            sum(suits(side.labels) for side in pair),
            len(shared),
            -sum(map(len, shared)),
            len(down) + len(across),
        )

    downs = [column_dimension(block, column) for column in stubs]
    acrosses = [tier_dimension(block, tier, values, spans=False) for tier in tiers]
    down, across = max(((down, across) for down in downs for across in acrosses), key=fit)
    down, across = filled(down, downs), filled(across, acrosses)
    corner, row_labels = block.header.cells[stubs[0]], set(down.labels)
    decimals = [label for label in across.labels if is_figure(label) and not label.isdigit()]
    if is_figure(corner) or (decimals and row_labels.isdisjoint(across.labels)):
        raise NoTableError(f"{block.header_place}: expected column labels, not figures.")
    if "" in across.labels:
        raise block.unheaded(values[across.labels.index("")])
    down.refuse_blanks("this row has no label")
    beside += unit_columns(block, [column for column, stub in zip(stubs, downs, strict=True) if stub is not down])
    over = [tier for tier, labels in zip(tiers, acrosses, strict=True) if labels is not across]
    units = StatedUnits(block, values, read_numbers(block, values, decimal), beside, over)
    return Matrix(
        down, across, units, values, _corners(block, stubs, tiers, values), _captions(tiers + block.above, values)
    )
