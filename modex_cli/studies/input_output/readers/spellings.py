"""Catching a product whose row and column are spelt differently.

It would pass for a primary input and a final use, and the table would still balance. Real primary inputs and final
uses with unknown labels, as in another language, must pass. The figures tell them apart: a product pays value added,
and its costs equal its sales.
"""

from collections.abc import Collection, Mapping

import numpy as np

from modex_cli.core.account_labels import import_of, says_total
from modex_cli.core.slips import likely_meant
from modex_cli.studies.input_output.readers.totals import Side

_NO_INPUTS = ("total", "output", "employment", "capital", "skip")
_NO_USES = ("total", "all_final", "output", "skip")
_EARNINGS = ("wages", "surplus", "value_added")


class _Evidence:
    """What a table's figures and order say of the lines that have no partner."""

    def __init__(self, rows: Side, columns: Side, pairs: Mapping[int, int]) -> None:
        self.rows, self.columns, self.pairs = rows, columns, pairs
        self.values, self.made = rows.lines, sorted(pairs.values())
        self.lone_rows = [at for at in range(len(rows.labels)) if at not in pairs]
        self.lone_columns = sorted(set(range(len(columns.labels))) - set(self.made))
        self.uses = [at for at in self.lone_columns if columns.roles[at] not in _NO_USES]
        self.in_order = all(row == column for row, column in pairs.items())
        is_input = [at in pairs or role not in _NO_INPUTS for at, role in enumerate(rows.roles)]
        self.costs = np.array(is_input, dtype=float) @ self.values
        self.earned = self.values[[at for at in self.lone_rows if rows.roles[at] in _EARNINGS]].sum(axis=0)
        # Rows that may be value added or output, as most products have a figure in them.
        possible = [at for at in self.lone_rows if rows.roles[at] in (*_EARNINGS, "output", "total", "")]
        filled = [at for at in possible if np.count_nonzero(self.values[at, self.made]) > len(self.made) / 2]
        self.has_figure = self.values[np.ix_(filled, self.uses)] != 0
        self.has_row_for_products_only = bool((~self.has_figure.any(axis=1)).any())

    def is_only_imported(self, row: int) -> bool:
        imports = [at for at in self.lone_columns if self.columns.roles[at] == "imports"]
        return not self.rows.roles[row] and bool(self.values[row, imports].any())

    def _pays_earnings(self, column: int) -> bool:
        """No final use pays wages. A column that pays some, but not all, makes something."""
        return bool(0 < self.earned[column] < 0.999 * self.earned[self.made].sum())

    def _is_plainly_a_use(self, column: int) -> bool:
        """Some rows have figures for the products alone, and no row has them for the products and this column alone."""
        if column not in self.uses:
            return False
        alone = self.has_figure[:, self.uses.index(column)] & (self.has_figure.sum(axis=1) == 1)
        return self.has_row_for_products_only and not alone.any()

    def are_one_product(self, row: int, column: int, sales: float) -> bool:
        """`sales` are those of the row to final uses."""
        label, roles = self.rows.labels[row], (self.rows.roles[row], self.columns.roles[column])
        is_telling = (sales > 0 or len(label) > 4) and not says_total(label)
        if is_telling and not all(roles) and likely_meant(label, [self.columns.labels[column]]):
            return True
        if any(roles):
            return False
        in_same_place = self.in_order and row == column
        if in_same_place and row < max(self.pairs):
            return True
        if sales <= 0 or self._is_plainly_a_use(column):
            return False
        output = self.values[row, self.made].sum() + sales
        if self._pays_earnings(column) or np.isclose(self.costs[column], output, rtol=1e-4):
            return True
        if self.has_row_for_products_only:
            return in_same_place and bool(np.isclose(self.costs[column], output, rtol=0.02))
        return in_same_place


def misspelt_product(
    rows: Side, columns: Side, pairs: Mapping[int, int], named_rows: Collection[str], named_columns: Collection[str]
) -> tuple[int, int] | None:
    """The row and the column of a product with two labels, if there is one. Lines that the user has named are none."""
    evidence = _Evidence(rows, columns, pairs)
    open_columns = [at for at in evidence.lone_columns if columns.labels[at] not in named_columns]
    for row in evidence.lone_rows:
        if rows.labels[row] in named_rows or import_of(rows.labels[row]) or evidence.is_only_imported(row):
            continue
        sales = float(rows.lines[row, evidence.uses].sum())
        for column in open_columns:
            if evidence.are_one_product(row, column, sales):
                return row, column
    return None
