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
        self.rows = rows
        self.columns = columns
        self.pairs = pairs
        self.values = rows.lines
        self.product_columns = sorted(pairs.values())
        self.lone_rows = [at for at in range(len(rows.labels)) if at not in pairs]
        self.lone_columns = sorted(set(range(len(columns.labels))) - set(self.product_columns))
        self.uses = [at for at in self.lone_columns if columns.roles[at] not in _NO_USES]
        self.in_order = all(row == column for row, column in pairs.items())

        is_input = [at in pairs or role not in _NO_INPUTS for at, role in enumerate(rows.roles)]
        self.costs = np.array(is_input, dtype=float) @ self.values  # by column
        self.earnings = self.values[self._lone_rows_with(*_EARNINGS)].sum(axis=0)  # by column
        # For each row that may be value added or output: which of the uses have a figure in it.
        self.has_figure = self.values[np.ix_(self._rows_filled_for_products(), self.uses)] != 0
        self.has_row_for_products_only = bool((~self.has_figure.any(axis=1)).any())

    def _lone_rows_with(self, *roles: str) -> list[int]:
        return [at for at in self.lone_rows if self.rows.roles[at] in roles]

    def _rows_filled_for_products(self) -> list[int]:
        """The rows that may be value added or output, as most products have a figure in them."""
        possible = self._lone_rows_with(*_EARNINGS, "output", "total", "")
        half = len(self.product_columns) / 2
        return [at for at in possible if np.count_nonzero(self.values[at, self.product_columns]) > half]

    def is_only_imported(self, row: int) -> bool:
        """Whether an unknown row has a figure in a column of imports, as a good that is not made at home has."""
        imports = [at for at in self.lone_columns if self.columns.roles[at] == "imports"]
        return not self.rows.roles[row] and bool(self.values[row, imports].any())

    def _pays_earnings(self, column: int) -> bool:
        """Whether a column pays some earnings, but not all of them, and so makes something. No final use pays wages."""
        return bool(0 < self.earnings[column] < 0.999 * self.earnings[self.product_columns].sum())

    def _is_plainly_a_use(self, column: int) -> bool:
        """Whether a column is blank where a product would have its value added or output.

        That shows when some row is filled for the products alone, and no row for the products and just this column.
        """
        if column not in self.uses:
            return False
        alone = self.has_figure[:, self.uses.index(column)] & (self.has_figure.sum(axis=1) == 1)
        return self.has_row_for_products_only and not alone.any()

    def _are_spelt_alike(self, row: int, column: int, final_sales: float) -> bool:
        """Whether the row's label looks like a slip for the column's. Short codes and totals are alike by chance."""
        label = self.rows.labels[row]
        is_telling = (final_sales > 0 or len(label) > 4) and not says_total(label)
        return is_telling and bool(likely_meant(label, [self.columns.labels[column]]))

    def _are_in_same_place(self, row: int, column: int) -> bool:
        return self.in_order and row == column

    def _have_figures_of_a_product(self, row: int, column: int, final_sales: float) -> bool:
        """Whether the row sells to final uses, and the column pays earnings or has costs that equal the row's sales.

        Less is asked of a row and a column that stand in the same place.
        """
        if final_sales <= 0 or self._is_plainly_a_use(column):
            return False
        output = self.values[row, self.product_columns].sum() + final_sales
        if self._pays_earnings(column) or np.isclose(self.costs[column], output, rtol=1e-4):
            return True
        if not self._are_in_same_place(row, column):
            return False
        return not self.has_row_for_products_only or bool(np.isclose(self.costs[column], output, rtol=0.02))

    def are_one_product(self, row: int, column: int, final_sales: float) -> bool:
        """Whether a row and a column are one product, by their labels, their place or their figures.

        `final_sales` are those of the row to final uses.
        """
        roles = (self.rows.roles[row], self.columns.roles[column])
        if all(roles):
            return False
        if self._are_spelt_alike(row, column, final_sales):
            return True
        if any(roles):
            return False
        stands_among_products = self._are_in_same_place(row, column) and row < max(self.pairs)
        return stands_among_products or self._have_figures_of_a_product(row, column, final_sales)


def misspelt_product(
    rows: Side, columns: Side, pairs: Mapping[int, int], named_rows: Collection[str], named_columns: Collection[str]
) -> tuple[int, int] | None:
    """The row and the column of a product with two labels, if there is one. Lines that the user has named are none."""
    evidence = _Evidence(rows, columns, pairs)
    open_columns = [at for at in evidence.lone_columns if columns.labels[at] not in named_columns]
    for row in evidence.lone_rows:
        if rows.labels[row] in named_rows or import_of(rows.labels[row]) or evidence.is_only_imported(row):
            continue
        final_sales = float(rows.lines[row, evidence.uses].sum())
        for column in open_columns:
            if evidence.are_one_product(row, column, final_sales):
                return row, column
    return None
