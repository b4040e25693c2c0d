"""A table being read: which lines have been taken as what, so that none is counted twice or lost."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.account_labels import may_be_whole, says_total
from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing
from modex_cli.core.subtotals import find_subtotals, is_near
from modex_cli.studies.input_output.labels.world_labels import is_inter_country
from modex_cli.studies.input_output.readers.balance import Audit, rounding_gaps
from modex_cli.studies.input_output.readers.layout import Layout, Line, with_role

_USES = ("final", "consumption", "investment", "exports", "all_final", "")


def added(lines: Sequence[Line], length: int) -> Array:
    """The sum of the lines' first `length` values."""
    return sum((line.values[:length] for line in lines), np.zeros(length))


def whole_or_parts(lines: Sequence[Line]) -> list[Line]:
    """Of lines with one role: those that the user named, else the largest that says it is the whole, else all."""
    wholes = [line for line in lines if may_be_whole(line.label)]
    largest = [max(wholes, key=lambda line: (np.abs(line.values).sum(), line.label))] if wholes else []
    return [line for line in lines if line.named] or largest or list(lines)


def _sums_all_uses(line: Line, others: Sequence[Line], layout: Layout) -> bool:
    size = len(layout.products)
    at_home = [each for each in others if each.role != "exports"]
    if at_home and (says_total(line.label) or line.label.upper() == "TFU"):
        return True
    final = added(others, size)
    sums = (final, added(at_home, size), final + added(with_role(layout.columns, "imports"), size))
    return any(is_near(each, line.values[:size]) for each in sums)


def final_uses(layout: Layout) -> list[Line]:
    """The columns of final use, without subtotals such as Eurostat's P3, P5 and P5M."""
    size = len(layout.products)
    uses = {line.label: line for line in with_role(layout.columns, *_USES)}
    named = [label for label, line in uses.items() if line.named]
    finals = [line for line in with_role(list(uses.values()), "all_final") if not line.named]
    lines = {label: line.values[:size] for label, line in uses.items() if line.named or line.role != "all_final"}
    # With the products' own purchases among the parts, a grand total is found whatever its label.
    sales = layout.flows.sum(axis=1)
    for label in find_subtotals({"": sales, **lines}, ["", *named], [sales]):
        del uses[label]
    for line in sorted(finals, key=lambda line: -np.abs(line.values[:size]).sum()):
        if _sums_all_uses(line, [each for each in uses.values() if each is not line], layout):
            del uses[line.label]
    return list(uses.values())


DISCREPANCY, FINAL_USE = "Discrepancy", "Final use"


class Ledger:
    """The columns are the products, then `uses`. One use, `spare`, is for what the rows leave over."""

    def __init__(self, layout: Layout, source: str, tolerance: float) -> None:
        self.layout, self.products, self.size = layout, layout.products, len(layout.products)
        self.taken = {"Products": listing(self.products, 6)}
        self._used: set[int] = set()  # by identity, as a row and a column may share a label
        uses = final_uses(layout)
        self.take("Home final use", [line for line in uses if line.role != "exports"])
        if uses:  # in a closed table, households are among the products
            self.taken.setdefault("Home final use", "none found; --column final=LABEL names one")
        self.take("Exports", with_role(uses, "exports"))
        if not is_inter_country(self.products, [line.label for line in uses]):
            self.taken.setdefault("Exports", "none found; --column exports=LABEL names them")
        self.states_uses, labels = bool(uses), [line.label for line in uses]
        self.spare = DISCREPANCY if uses else FINAL_USE
        self.uses = list(dict.fromkeys([*labels, self.spare]))
        self._padding = len(self.uses) - len(uses)
        self.is_export = np.array([line.role == "exports" for line in uses] + [False] * self._padding)
        places = {line.label: self.size + at for at, line in enumerate(layout.columns)}
        self._kept = np.array([*range(self.size), *(places[label] for label in labels)])
        columns = [line.values[: self.size] for line in uses] + [np.zeros(self.size)] * self._padding
        self.flows = np.column_stack([layout.flows, *columns])
        self.audit = Audit(source, *rounding_gaps(self.flows, np.abs(self.flows).sum() / self.size), tolerance)

    def take(self, what: str, lines: Sequence[Line], most: int = 12) -> Sequence[Line]:
        self._used.update(map(id, lines))
        if lines:
            named = listing((line.label for line in lines), most)
            self.taken[what] = f"{self.taken[what]}, {named}" if what in self.taken else named
        return lines

    def untaken(self, lines: Sequence[Line]) -> list[Line]:
        return [line for line in lines if id(line) not in self._used]

    def across(self, rows: Sequence[Line]) -> Array:
        """The sum of these rows, over the products and the uses."""
        return np.append(added(rows, self.size + len(self.layout.columns))[self._kept], [0.0] * self._padding)
