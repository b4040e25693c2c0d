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
    """Exports by period, from a grid with years or quarters down, and the partners and EVERYONE across."""

    def __init__(self, grid: Grid, partners: Sequence[str]) -> None:
        self.periods = [parse_period(row) for row in grid.rows]
        self.values = grid.values
        in_order = len({period.per_year for period in self.periods}) == 1 and self.periods == sorted(self.periods)
        if grid.columns != (*partners, EVERYONE) or not in_order:
            raise ModexError(
                f"The exports need periods in order down the side, and the partners and {EVERYONE} across."
            )
        if not ((self.values >= 0).all() and self.values[:, :-1].any(axis=1).all() and self.values[:, -1].all()):
            raise ModexError("Exports by partner cannot be missing or negative, or zero for all the partners.")

    def rows(self, quarters: Sequence[Period]) -> list[int]:
        """The grid's row for each quarter: that of its own period, else the last one before it, else the first."""
        starts = [Period.of(period.year, period.quarter).ordinal for period in self.periods]
        latest = np.searchsorted(starts, [quarter.ordinal for quarter in quarters], "right") - 1
        return np.maximum(latest, 0).tolist()

    def exports(self, quarters: Sequence[Period]) -> Array:
        """The exports that give the weights in these quarters, as (quarters, partners)."""
        return self.values[self.rows(quarters), :-1]


def observed_indicator(start: Period, imports: Array, weights: Array, base: Period) -> Series | None:
    """MII from the quarter before `start`. Partners with data stand in for the rest, if they weigh at least half."""
    with np.errstate(all="ignore"):
        growth = imports[1:] / imports[:-1] - 1
        covered = (weights * np.isfinite(growth)).sum(axis=1)
        changes = np.where(covered >= LEAST_COVERAGE, np.log1p(np.nansum(weights * growth, axis=1) / covered), np.nan)
        return levels_from_changes(start, changes, base) if np.isfinite(changes[base.since(start)]) else None
