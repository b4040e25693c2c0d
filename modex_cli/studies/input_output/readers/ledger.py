"""A table being read: which lines have been taken as what, so that none is counted twice or lost."""

from collections.abc import Collection, Sequence

import numpy as np

from modex_cli.core.account_labels import may_be_whole, says_total
from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing
from modex_cli.core.subtotals import find_subtotals, is_near
from modex_cli.studies.input_output.labels.world_labels import is_inter_country
from modex_cli.studies.input_output.readers.balance import Audit, rounding_gaps
from modex_cli.studies.input_output.readers.layout import Layout, Line, with_role

DISCREPANCY = "Discrepancy"
FINAL_USE = "Final use"
_USES = ("final", "consumption", "investment", "exports", "all_final", "")


def added(lines: Sequence[Line], length: int) -> Array:
    """The sum of the lines' first `length` values."""
    return sum((line.values[:length] for line in lines), np.zeros(length))


def whole_or_parts(lines: Sequence[Line]) -> list[Line]:
    """Of lines with one role: those that the user named, else the largest that says it is the whole, else all."""
    if named := [line for line in lines if line.named]:
        return named
    if wholes := [line for line in lines if may_be_whole(line.label)]:
        return [max(wholes, key=lambda line: (np.abs(line.values).sum(), line.label))]
    return list(lines)


def _sums_all_uses(line: Line, others: Sequence[Line], layout: Layout) -> bool:
    """Whether a column of all final use only repeats the `others`: by its label, or because they add up to it."""
    size = len(layout.products)
    at_home = [use for use in others if use.role != "exports"]
    if at_home and (says_total(line.label) or line.label.upper() == "TFU"):
        return True
    final = added(others, size)
    possible_sums = (final, added(at_home, size), final + added(with_role(layout.columns, "imports"), size))
    return any(is_near(sums, line.values[:size]) for sums in possible_sums)


def _is_labelled_all_final(line: Line) -> bool:
    return line.role == "all_final" and not line.named


def _subtotals_among(uses: Collection[Line], layout: Layout) -> list[str]:
    """The labels of the uses that add up others. Columns of all final use are not looked at."""
    size = len(layout.products)
    named = [use.label for use in uses if use.named]
    figures = {use.label: use.values[:size] for use in uses if not _is_labelled_all_final(use)}
    # With the products' own purchases among the parts, a grand total is found whatever its label.
    sales = layout.flows.sum(axis=1)
    return list(find_subtotals({"": sales, **figures}, ["", *named], [sales]))


def final_uses(layout: Layout) -> list[Line]:
    """The columns of final use, without subtotals such as Eurostat's P3, P5 and P5M."""
    size = len(layout.products)
    uses = {line.label: line for line in with_role(layout.columns, *_USES)}
    wholes = [use for use in uses.values() if _is_labelled_all_final(use)]
    for label in _subtotals_among(uses.values(), layout):
        del uses[label]
    for whole in sorted(wholes, key=lambda line: -np.abs(line.values[:size]).sum()):
        others = [use for use in uses.values() if use is not whole]
        if _sums_all_uses(whole, others, layout):
            del uses[whole.label]
    return list(uses.values())


class Ledger:
    """A table's flows, with a record of which of its other lines have been taken as what.

    The columns of `flows` are the products, then `uses`. One use, `spare`, is for what the rows leave over.
    """

    def __init__(self, layout: Layout, source: str, tolerance: float) -> None:
        self.layout = layout
        self.products = layout.products
        self.size = len(layout.products)
        self.taken = {"Products": listing(self.products, 6)}
        self._used: set[int] = set()  # by identity, as a row and a column may share a label

        uses = final_uses(layout)
        self._take_uses(uses)
        labels = [line.label for line in uses]
        self.states_uses = bool(uses)
        self.spare = DISCREPANCY if uses else FINAL_USE
        self.uses = list(dict.fromkeys([*labels, self.spare]))
        self.columns = [*self.products, *self.uses]
        self.spare_column = self.size + self.uses.index(self.spare)

        self._padding = len(self.uses) - len(uses)  # 1 for the spare use, unless the table has such a column
        self.is_export = np.pad(np.array([line.role == "exports" for line in uses], dtype=bool), (0, self._padding))
        places = {line.label: self.size + at for at, line in enumerate(layout.columns)}
        self._kept = np.array([*range(self.size), *(places[label] for label in labels)])
        final_flows = [line.values[: self.size] for line in uses]
        self.flows = np.column_stack([layout.flows, *final_flows, np.zeros((self.size, self._padding))])
        noise, widest = rounding_gaps(self.flows, np.abs(self.flows).sum() / self.size)
        self.audit = Audit(source, noise, widest, tolerance)

    def _take_uses(self, uses: Sequence[Line]) -> None:
        self.take("Home final use", [line for line in uses if line.role != "exports"])
        if uses:  # in a closed table, households are among the products
            self.taken.setdefault("Home final use", "none found; --column final=LABEL names one")
        self.take("Exports", with_role(uses, "exports"))
        if not is_inter_country(self.products, [line.label for line in uses]):
            self.taken.setdefault("Exports", "none found; --column exports=LABEL names them")

    def take(self, what: str, lines: Sequence[Line], most: int = 12) -> Sequence[Line]:
        """Record that these lines are taken as `what`, naming at most `most` of them, and hand them back."""
        self._used.update(map(id, lines))
        if lines:
            named = listing((line.label for line in lines), most)
            self.taken[what] = f"{self.taken[what]}, {named}" if what in self.taken else named
        return lines

    def untaken(self, lines: Sequence[Line]) -> list[Line]:
        """Those of the lines that have not been taken as anything yet."""
        return [line for line in lines if id(line) not in self._used]

    def across(self, rows: Sequence[Line]) -> Array:
        """The sum of these rows, over the products and the uses."""
        sums = added(rows, self.size + len(self.layout.columns))
        return np.append(sums[self._kept], np.zeros(self._padding))
