"""The table by method 3: competing imports merged with domestic flows, the others as primary inputs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.studies.input_output.arithmetic.accounts import Accounts, Mask


class Demand(NamedTuple):
    """The paper's e and x by product, and its e_n and x_n by good."""

    home: Array
    exports: Array
    noncompeting_home: Array
    noncompeting_exports: Array


class ImportRule(NamedTuple):
    """Competing imports = home_share * home use + export_share * exports + fixed."""

    home_share: Array
    export_share: Array
    fixed: Array


@dataclass(frozen=True)
class Structure:
    """A table's accounts, with a choice of which products' imports compete with those made at home."""

    accounts: Accounts
    competing: Mask  # by product

    @cached_property
    def is_noncompeting(self) -> Mask:
        """For each good, whether its imports are non-competing, as those of a foreign good always are."""
        return np.concatenate([~self.competing, np.ones(len(self.accounts.foreign), dtype=bool)])

    def flows(self, columns: slice) -> Array:
        """Domestic products and competing imports together."""
        flows = self.accounts.imports[: self.accounts.size, columns] * self.competing[:, None]
        flows += self.accounts.domestic[:, columns]
        return flows

    @cached_property
    def coefficients(self) -> Array:
        """A: domestic and competing inputs per unit of output."""
        if not self.competing.any():
            return self.accounts.domestic[:, : self.accounts.size] / self.accounts.output
        flows = self.flows(slice(self.accounts.size))
        flows /= self.accounts.output
        return flows

    @cached_property
    def imports(self) -> Array:
        """m: the base year's competing imports."""
        return self.accounts.imports[: self.accounts.size].sum(axis=1) * self.competing

    @cached_property
    def _noncompeting_flows(self) -> Array:
        flows = self.accounts.imports[:, : self.accounts.size]
        return flows if self.is_noncompeting.all() else flows[self.is_noncompeting]

    @cached_property
    def noncompeting_inputs(self) -> Array:
        """i'N: non-competing imports per unit of each product's output."""
        return self._noncompeting_flows.sum(axis=0) / self.accounts.output

    def demand(self, growth: Array | float = 1.0) -> Demand:
        """E f and E_n f, with each final use at `growth` times its base-year total."""
        accounts = self.accounts
        final = slice(accounts.size, None)
        competing = self.flows(final)
        others = accounts.imports[:, final] * self.is_noncompeting[:, None]
        home = growth * ~accounts.is_export
        abroad = growth * accounts.is_export
        return Demand(competing @ home, competing @ abroad, others @ home, others @ abroad)

    def noncompeting_imports(self, output: Array, demand: Demand) -> Array:
        """n = N g + e_n + x_n (2), by good."""
        inputs = np.zeros(len(self.is_noncompeting))
        inputs[self.is_noncompeting] = self._noncompeting_flows @ (output / self.accounts.output)
        return inputs + demand.noncompeting_home + demand.noncompeting_exports

    def surplus(self, output: Array, imports: Array, demand: Demand) -> float:
        """z: exports less imports of both kinds."""
        exports = demand.exports.sum() + demand.noncompeting_exports.sum()
        return float(exports - imports.sum() - self.noncompeting_imports(output, demand).sum())

    def import_rule(self) -> ImportRule:
        """u = m / (g + m - x) (14), with re-exports taken out of m first.

        The paper assumes that there are none; left in, they can push u above 1. What a share from 0 to 1
        cannot account for, as when stocks are run down, stays fixed: the paper's exogenous marginal imports.
        """
        accounts = self.accounts
        exports = self.demand().exports
        reexports = accounts.imports[: accounts.size, accounts.size :] @ accounts.is_export * self.competing
        home_use = accounts.output + self.imports - exports
        export_share = np.clip(ratio(reexports, exports), 0, 1)
        for_home = self.imports - export_share * exports
        home_share = np.clip(ratio(for_home, home_use), 0, 1)
        return ImportRule(home_share, export_share, for_home - home_share * home_use)


def all_competing(accounts: Accounts) -> Structure:
    """Method 2, as far as the table says which products are imported."""
    return Structure(accounts, np.ones(accounts.size, dtype=bool))


def none_competing(accounts: Accounts) -> Structure:
    """Methods 1 and 4: A holds domestic flows alone."""
    return Structure(accounts, np.zeros(accounts.size, dtype=bool))
