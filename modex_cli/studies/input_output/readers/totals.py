"""Finding a table's totals by their figures, whatever their labels.

A total is the sum of all the products' lines, alone or with the primary inputs or final uses. Taken for a product, it
would leave the table in balance and spoil every multiplier.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.subtotals import find_subtotals, is_near, last_digit

_STATED_SUMS = ("total", "output")
_NO_PARTS = (*_STATED_SUMS, "all_final", "employment", "capital", "skip")
_MOST_TOTALS = 4  # on one side, with unknown labels
_SAMPLE = 200  # products, which are enough to see whose cells are the largest

Agreement = Callable[[Array, Array], bool]


class Side(NamedTuple):
    """All the rows of a table, or all its columns."""

    labels: Sequence[str]
    roles: Sequence[str]  # empty where unknown
    lines: Array  # 0 where a cell is empty


class Totals(NamedTuple):
    """The positions of the rows and the columns that are totals."""

    rows: set[int]
    columns: set[int]


class _Margin:
    """The lines of one side that are no products, cut down to their cells under or beside the products."""

    def __init__(self, side: Side, products: Collection[int], cells: Sequence[int]) -> None:
        is_product = np.zeros(len(side.labels))
        is_product[list(products)] = 1
        self.side = side
        self.intermediate: Array = (is_product @ side.lines)[cells]
        others = {at: side.lines[at, cells] for at in np.flatnonzero(is_product == 0).tolist()}
        self.stated_sums = [line for at, line in others.items() if side.roles[at] in _STATED_SUMS]
        parts = [at for at, line in others.items() if side.roles[at] not in _NO_PARTS and line.any()]
        largest_first = sorted(parts, key=lambda at: -np.abs(others[at]).sum())
        self.parts = {at: others[at] for at in largest_first}
        self.unknown = [at for at in self.parts if not side.roles[at]]

    def sum_without(self, left_out: Collection[int]) -> Array:
        """The sum of the products' lines and of all the parts but those `left_out`."""
        return sum((line for at, line in self.parts.items() if at not in left_out), self.intermediate)

    def _possible_sums(self, left_out: Collection[int]) -> Iterator[Array]:
        """The products' sum with the other lines. Those may hold subtotals, or one of them may sum the rest."""
        yield self.sum_without(left_out)
        kept = {self.side.labels[at]: line for at, line in self.parts.items() if at not in left_out}
        subtotals = find_subtotals(kept)
        yield sum((line for label, line in kept.items() if label not in subtotals), self.intermediate)
        if kept:
            largest = next(iter(kept.values()))
            yield self.intermediate + largest

    def _sums_the_rest(self, place: int, left_out: Collection[int]) -> bool:
        """Whether a line is all final use, or all primary inputs."""
        rest = [line for at, line in self.parts.items() if at != place and at not in left_out]
        return len(rest) > 1 and _equal_but_for_rounding(np.sum(rest, axis=0), self.parts[place])

    def totals(self, agrees: Agreement) -> set[int]:
        """The unknown lines that sum the products' lines, or the others, or both."""
        found = {at for at in self.unknown if agrees(self.intermediate, self.parts[at])}
        larger = set(found)
        others = [at for at in self.unknown if at not in found]
        for at in others[:_MOST_TOTALS]:
            larger.add(at)
            line = self.parts[at]
            is_large = line.sum() > self.intermediate.sum()
            is_grand_total = is_large and any(agrees(sums, line) for sums in self._possible_sums(larger))
            if is_grand_total or self._sums_the_rest(at, found):
                found.add(at)
        return found

    def repeating(self, lines: Sequence[Array], agrees: Agreement) -> set[int]:
        """The unknown lines that have the figures of one of `lines`."""
        return {at for at in self.unknown if any(agrees(line, self.parts[at]) for line in lines)}


def _equal_but_for_rounding(sums: Array, stated: Array) -> bool:
    """Whether two lines differ only by rounding in most places, so that a long line may have a slip."""
    rounding = min(last_digit(stated) * (len(stated) + 2) ** 0.5, 0.02 * np.abs(stated).mean())
    agrees = np.abs(sums - stated) <= np.maximum(rounding, 1e-4 * np.abs(stated))
    telling = (np.abs(stated) > rounding) | ~agrees
    return bool(telling.any() and agrees[telling].mean() > 0.75)


def find_totals(
    rows: Side, columns: Side, pairs: Mapping[int, int], agrees: Agreement = _equal_but_for_rounding
) -> Totals:
    """The lines of unknown role that are totals. `pairs` gives each product's column by its row."""
    inputs = _Margin(rows, pairs, list(pairs.values()))
    uses = _Margin(columns, pairs.values(), list(pairs))
    stated = [*inputs.stated_sums, *uses.stated_sums]

    def totals_of(margin: _Margin) -> set[int]:
        # Where the stated output needs every line, a line that looks like a sum is one by chance.
        needs_all = any(_equal_but_for_rounding(margin.sum_without(()), line) for line in stated)
        return set() if needs_all else margin.totals(agrees)

    found = Totals(totals_of(inputs), totals_of(uses))
    on_one_side = not (found.rows and found.columns)
    if on_one_side and _equal_but_for_rounding(inputs.sum_without(()), uses.sum_without(())):
        return Totals(set(), set())  # the table balances as it stands
    # Output is the same down and across, so one side may vouch for the other.
    outputs_across = [uses.sum_without(found.columns), *(uses.parts[at] for at in found.columns)]
    outputs_down = [inputs.parts[at] for at in found.rows]
    return Totals(
        found.rows | inputs.repeating(_beyond(outputs_across, uses.intermediate), agrees),
        found.columns | uses.repeating(_beyond(outputs_down, inputs.intermediate), agrees),
    )


def _beyond(sums: Sequence[Array], intermediate: Array) -> list[Array]:
    """Those of the sums that hold more than the products' own sales or purchases."""
    return [line for line in sums if not is_near(intermediate, line)]


def _share_of_largest(side: Side, lines: Sequence[int], cells: Sequence[int]) -> Array:
    """For each line, the share of places in which no other has a larger figure."""
    sample = side.lines[np.ix_(lines, cells[:: max(len(cells) // _SAMPLE, 1)])]
    sample = sample[:, sample.any(axis=0)]
    shares: Array = (sample >= sample.max(axis=0)).sum(axis=1) / max(sample.shape[1], 1)
    return shares


def _suspects(rows: Side, columns: Side, pairs: Mapping[int, int]) -> list[int]:
    """The rows of the products whose cells are mostly the largest, as those of a total are. The largest is first."""
    left = dict(pairs)
    suspects: list[int] = []
    while len(left) > 2 and len(suspects) < _MOST_TOTALS:
        down = list(left)
        across = list(left.values())
        shares = _share_of_largest(rows, down, across) + _share_of_largest(columns, across, down)
        if shares.max() < 1:
            break
        suspects.append(down[int(shares.argmax())])
        del left[suspects[-1]]
    return suspects


def _repeats_output(rows: Side, columns: Side, row: int, column: int, products: Mapping[int, int]) -> bool:
    """Whether a row and a column have the same figures, and the column adds up the products' sales and final uses."""
    uses = _Margin(columns, products.values(), list(products))
    down = columns.lines[column, list(products)]
    across = rows.lines[row, list(products.values())]
    is_grand_total = column in uses.totals(_equal_but_for_rounding) and not is_near(uses.intermediate, down)
    return is_grand_total and _equal_but_for_rounding(down, across)


def _are_totals(rows: Side, columns: Side, pairs: Mapping[int, int], suspects: Collection[int]) -> bool:
    """Whether each of the suspected rows, and its column, adds up the other products."""
    rows = _without_roles(rows, suspects)
    columns = _without_roles(columns, [pairs[row] for row in suspects])
    products = {row: column for row, column in pairs.items() if row not in suspects}
    rough = find_totals(rows, columns, products, is_near)
    # Among three products or more, one side that adds up exactly is proof enough.
    exact = find_totals(rows, columns, products) if len(products) > 2 else Totals(set(), set())

    def is_total(row: int, column: int) -> bool:
        both_add_up_roughly = row in rough.rows and column in rough.columns
        one_adds_up_exactly = row in exact.rows or column in exact.columns
        return both_add_up_roughly or one_adds_up_exactly or _repeats_output(rows, columns, row, column, products)

    return all(is_total(row, pairs[row]) for row in suspects)


def _without_roles(side: Side, places: Collection[int]) -> Side:
    return side._replace(roles=["" if at in places else role for at, role in enumerate(side.roles)])


def totals_among_products(rows: Side, columns: Side, pairs: Mapping[int, int]) -> Totals:
    """The totals that head both a row and a column, and so look like products."""
    suspects = _suspects(rows, columns, pairs)
    while suspects and not _are_totals(rows, columns, pairs, suspects):
        suspects.pop()
    return Totals(set(suspects), {pairs[row] for row in suspects})
