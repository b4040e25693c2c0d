"""A balanced input-output table, with domestic and imported flows kept apart."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio

Mask = np.ndarray[Any, np.dtype[np.bool_]]

FACTORS = ("value_added", "wages", "employment", "capital")
LARGEST = 1e30  # of any figure, and its inverse the smallest, so that no ratio or product overflows
UNALLOTTED = "Unspecified"  # the foreign good that stands for imports which the table does not give by product


class Accounts(NamedTuple):
    """A table in balance: each row of `domestic` adds up to its product's output, which is above 0.

    The columns are the products, then the final uses.
    """

    name: str
    products: tuple[str, ...]
    foreign: tuple[str, ...]  # imports that no column of the table makes
    uses: tuple[str, ...]
    is_export: Mask  # by final use
    domestic: Array  # a row for each product
    imports: Array  # a row for each of `goods`
    output: Array
    taxes: Array  # on products, by column
    factors: Mapping[str, Array]  # by product: value_added, and those other FACTORS that are known

    @property
    def size(self) -> int:
        return len(self.products)

    @property
    def goods(self) -> tuple[str, ...]:
        """All that can be imported: the products, and then the foreign goods."""
        return self.products + self.foreign

    def over_goods(self, by_product: Array) -> Array:
        """Figures by product as figures by good, with zeros for the foreign goods."""
        return np.concatenate([by_product, np.zeros((len(self.foreign), *by_product.shape[1:]))])

    def per_output(self, factor: str) -> Array:
        return self.factors[factor] / self.output

    def has_one_import_row(self) -> bool:
        """Whether the table gives imports only as each column's total, and not by product."""
        return self.foreign == (UNALLOTTED,) and not self.imports[: self.size].any()

    def import_shares(self) -> Array:
        """Each product's imports in per cent of its supply."""
        imports = self.imports[: self.size].sum(axis=1)
        return 100 * ratio(imports, self.output + imports)
