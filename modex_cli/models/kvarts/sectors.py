"""Deliveries by receiving sector: the coefficients of section 3.4."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage

OTHER = "OTHER"  # all other products, which have fixed import shares
OUTSIDE = "IE"  # imports for stocks and re-export, which reach no sector


class Sectors(NamedTuple):
    """The receiving sectors and their flows in an average quarter. Mappings are by good, and arrays by sector."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    home: Mapping[str, Array]
    imported: Mapping[str, Array]
    taxes: Mapping[str, Array]  # empty if the user gave none
    outside: Mapping[str, float]

    def all_imports(self, good: str) -> float:
        """Imports of a good to all the sectors, and for stocks and re-export."""
        return self.imported[good].sum() + self.outside[good]

    def import_share(self, good: str) -> Array:
        """The imported part of what each sector takes of a good, or 0 if it takes none."""
        return ratio(self.imported[good], self.home[good] + self.imported[good])

    def average_shares(self) -> tuple[tuple[Key, float], ...]:
        """Table 3.1: SHOME = sum(W_I * S_N) and SIMP = sum(W_N * S_I), with W each sector's part of the flow."""
        shares = []
        for good, home in self.home.items():
            if good == OTHER:
                continue
            imported = self.imported[good]
            share = self.import_share(good)
            if not (home * imported).any():
                raise ModexError(f"No sector takes both home deliveries and imports of {good}, so none can substitute.")
            shares.append((("SHOME", good), float(imported @ (1 - share) / imported.sum())))
            shares.append((("SIMP", good), float(home @ share / home.sum())))
        return tuple(shares)


def _checked_grids(grids: Mapping[str, Grid]) -> tuple[Grid, Grid, Grid | None]:
    """A vintage's grids of home deliveries, imports and any taxes. Raises unless they fit together."""
    home = grids["domestic"]
    imported = grids.get("imports")
    taxes = grids.get("taxes")
    if not imported or (imported.rows, imported.columns) != (home.rows, (*home.columns, OUTSIDE)):
        raise ModexError(f"The grid imports needs the rows and columns of the grid domestic, and then {OUTSIDE}.")
    if taxes and ((taxes.rows, taxes.columns) != (home.rows, home.columns) or np.isnan(taxes.values).any()):
        raise ModexError("The grid taxes needs the rows and columns of the grid domestic, and no gaps.")
    if not ((home.values >= 0).all() and (imported.values[:, :-1] >= 0).all() and np.isfinite(imported.values).all()):
        raise ModexError("Deliveries to a sector cannot be missing or negative.")
    return home, imported, taxes


def stored_sectors(vintage: "Vintage | None") -> Sectors | None:
    """The receiving sectors of a vintage, or None if it has no tables by sector."""
    if vintage is None or "domestic" not in vintage.grids:
        return None
    home, imported, taxes = _checked_grids(vintage.grids)
    names = tuple(vintage.texts.get("sector names", "").split("\n"))
    all_named = len(names) == len(home.columns) and all(names)
    return Sectors(
        home.columns,
        names if all_named else home.columns,
        dict(zip(home.rows, home.values, strict=True)),
        dict(zip(home.rows, imported.values[:, :-1], strict=True)),
        dict(zip(home.rows, taxes.values, strict=True)) if taxes else {},
        dict(zip(home.rows, imported.values[:, -1].tolist(), strict=True)),
    )
