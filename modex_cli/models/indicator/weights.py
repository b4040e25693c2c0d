"""The weights S of equation (1), from Norway's exports by partner."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid, Series
from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period, parse_period
from modex_cli.models.levels import levels_from_changes

HOME = "NOR"
EVERYONE = "all"  # the grid's last column: exports to the whole world
LEAST_COVERAGE = 0.5


class MovingWeights:
    """The grid has a row for each year or quarter, and a column for each partner and for EVERYONE."""

    def __init__(self, grid: Grid, partners: Sequence[str]) -> None:
        self.periods, self.values = [parse_period(row) for row in grid.rows], grid.values
        in_order = len({each.per_year for each in self.periods}) == 1 and self.periods == sorted(self.periods)
        if grid.columns != (*partners, EVERYONE) or not in_order:
            raise ModexError(
                f"The exports need periods in order down the side, and the partners and {EVERYONE} across."
            )
        if not ((self.values >= 0).all() and self.values[:, :-1].any(axis=1).all() and self.values[:, -1].all()):
            raise ModexError("Exports by partner cannot be missing or negative, or zero for all the partners.")

    def rows(self, quarters: Sequence[Period]) -> list[int]:
        """Each quarter's own period, else the last one before it, else the first there is."""
        starts = [Period.of(each.year, each.quarter).ordinal for each in self.periods]
        return np.maximum(np.searchsorted(starts, [each.ordinal for each in quarters], "right") - 1, 0).tolist()

    def exports(self, quarters: Sequence[Period]) -> Array:
        return self.values[self.rows(quarters), :-1]


def observed_indicator(start: Period, imports: Array, weights: Array, base: Period) -> Series | None:
    """MII from the quarter before `start`. Partners with data stand in for the rest, if they weigh at least half."""
    with np.errstate(all="ignore"):
        growth = imports[1:] / imports[:-1] - 1
        covered = (weights * np.isfinite(growth)).sum(axis=1)
        changes = np.where(covered >= LEAST_COVERAGE, np.log1p(np.nansum(weights * growth, axis=1) / covered), np.nan)
        return levels_from_changes(start, changes, base) if np.isfinite(changes[base.since(start)]) else None
