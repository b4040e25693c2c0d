"""What a user may set, and the figures in force: the base year's, with the user's on top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import brief
from modex_cli.studies.input_output.arithmetic.accounts import LARGEST, Mask
from modex_cli.studies.input_output.arithmetic.net_imports import calibrated_constant
from modex_cli.studies.input_output.arithmetic.structure import Demand, Structure

WHOLE = ""  # the one item of a variable that has no products


class Variable(NamedTuple):
    """Something that a user may set: what it has figures for, which models use it, and its bounds."""

    meaning: str
    over: Literal["goods", "products", "uses", "whole"]
    models: tuple[int, ...]
    least: float = -LARGEST
    most: float = LARGEST
    in_per_cent: bool = False


VARIABLES = {
    "demand": Variable("final demand at home, domestic and imported (e)", "goods", (1, 3, 4, 5, 6, 7)),
    "exports": Variable("exports (x)", "goods", (1, 3, 4, 5, 6, 7)),
    "use": Variable("the total of a final use, with its composition kept (f)", "uses", (1, 2, 3, 4, 5, 6, 7)),
    "imports": Variable("competing imports (m)", "products", (1, 2, 6, 7)),
    "surplus": Variable("the required trade surplus (z)", "whole", (3,)),
    "k0": Variable("the constant in net imports' share of home use", "products", (4,)),
    "k1": Variable("that share's response to capacity use", "products", (4,)),
    "k2": Variable("that share's response to the relative price", "products", (4,)),
    "utilisation": Variable("capacity use in the base year, per cent", "products", (4,), 0.001, in_per_cent=True),
    "capacity": Variable("capacity, with the base year at 100", "products", (4,), 0.001),
    "price": Variable("the home price over the foreign, with the base year at 100", "products", (4,), 0.001),
    "share": Variable("competing imports in per cent of home use (u)", "products", (5,), 0, 100, in_per_cent=True),
    "output": Variable("a given output, which leaves the product's imports free (g)", "products", (6,), 0),
    "labour": Variable("the supply of labour (L)", "whole", (7,), 0),
    "capital": Variable("the supply of capital (K)", "whole", (7,), 0),
}
OF_COMPETING = ("imports", "share")  # they mean nothing for a product whose imports are non-competing


def checked(name: str, item: str, value: float) -> float:
    """The value, if it is within the variable's bounds."""
    variable = VARIABLES[name]
    if not variable.least <= value <= variable.most:
        bound = f"at least {variable.least:g}" if value < variable.least else f"at most {variable.most:g}"
        subject = f"{name} {item}".strip()
        raise ModexError(f"{subject} must be {bound}, not {brief(value)}.")
    return value


@dataclass(frozen=True)
class Assumptions:
    """The figures that the models take: those that the user has given, and the base year's for the rest."""

    structure: Structure
    given: Mapping[str, Mapping[str, float]]  # by variable and item

    def items(self, name: str) -> Sequence[str]:
        """The labels that a variable has figures for: goods, products, final uses or just WHOLE."""
        over = VARIABLES[name].over
        return (WHOLE,) if over == "whole" else getattr(self.structure.accounts, over)

    def inapplicable(self, name: str) -> set[str]:
        """The products for which a variable means nothing, since their imports are non-competing."""
        if name not in OF_COMPETING:
            return set()
        return set(compress(self.structure.accounts.products, ~self.structure.competing))

    def is_given(self, name: str) -> Mask:
        """For each of a variable's items, whether the user has set it."""
        return np.array([item in self.given.get(name, {}) for item in self.items(name)])

    @property
    def labour_measure(self) -> str:
        """The factor that stands for labour: employment, or the nearest thing to it that the table has."""
        return next(name for name in ("employment", "wages", "value_added") if name in self.structure.accounts.factors)

    @cached_property
    def _base_uses(self) -> Array:
        accounts = self.structure.accounts
        return accounts.domestic[:, accounts.size :].sum(axis=0) + accounts.imports[:, accounts.size :].sum(axis=0)

    @property
    def use_growth(self) -> Array:
        """Each final use's total over that of the base year."""
        return ratio(self.values("use"), self._base_uses, otherwise=1)

    @cached_property
    def _demand_by_uses(self) -> Demand:
        return self.structure.demand(self.use_growth)

    def default(self, name: str) -> Array:
        """The base year's figures. Demand and exports follow the totals of the uses, and k0 follows k1 and k2."""
        structure = self.structure
        accounts = structure.accounts
        match name:
            case "demand":
                return accounts.over_goods(self._demand_by_uses.home) + self._demand_by_uses.noncompeting_home
            case "exports":
                return accounts.over_goods(self._demand_by_uses.exports) + self._demand_by_uses.noncompeting_exports
            case "use":
                return self._base_uses
            case "imports":
                return structure.imports
            case "surplus":
                return np.array([structure.surplus(accounts.output, structure.imports, structure.demand())])
            case "k0":
                return calibrated_constant(
                    structure, self.values("k1"), self.values("k2"), self.values("utilisation") / 100
                )
            case "share":
                return 100 * structure.import_rule().home_share
            case "output":
                return accounts.output
            case "labour":
                return accounts.factors[self.labour_measure].sum(keepdims=True)
            case "capital" if "capital" not in accounts.factors:
                raise ModexError("The table has no capital stock. Load it with: io load FILE --capital FILE")
            case "capital":
                return accounts.factors["capital"].sum(keepdims=True)
        return np.full(accounts.size, 0.0 if name in ("k1", "k2") else 100.0)

    def values(self, name: str) -> Array:
        """A variable's figures in force, in the order of its items."""
        own = self.given.get(name, {})
        return np.array(
            [own.get(item, value) for item, value in zip(self.items(name), self.default(name), strict=True)]
        )

    def _split(self, name: str, noncompeting: Array) -> tuple[Array, Array]:
        """Demand or exports in force, as a competing part by product and a non-competing part by good.

        `noncompeting` is that part of the default. A change from the default is split in the same proportion.
        """
        size = self.structure.accounts.size
        before = self.default(name)
        after = self.values(name)
        share = np.clip(ratio(noncompeting, before), 0, 1)
        share[size:] = 1
        noncompeting = noncompeting + share * (after - before)
        return (after - noncompeting)[:size], noncompeting

    def demand(self) -> Demand:
        """Final demand at home and exports, as they are in force."""
        home, noncompeting_home = self._split("demand", self._demand_by_uses.noncompeting_home)
        exports, noncompeting_exports = self._split("exports", self._demand_by_uses.noncompeting_exports)
        return Demand(home, exports, noncompeting_home, noncompeting_exports)
