"""Gaps after which a series goes on from another level than it should, as where its publisher has restarted it."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from modex_cli.core.data import Series
from modex_cli.core.periods import Period

# In the log. A stand-in is chained to both ends of a gap, so all that it misses by would be one year's growth.
_LARGEST_SEAM = 0.1


class Break(NamedTuple):
    """A gap that a stand-in cannot bridge. The changes are in the log, between the figures on either side."""

    first: Period
    last: Period
    own_change: float
    stand_in_change: float


def breaks_in(series: Series, stand_in: Series) -> list[Break]:
    """The gaps inside a series across which it changes quite otherwise than its stand-in."""
    breaks = []
    for before, after in pairwise(series.known_periods()):
        first = before + 1
        last = after - 1
        if first > last or np.isnan(stand_in.over(first, last)).any():
            continue
        own_change = float(np.log(series.at(after) / series.at(before)))
        stand_in_change = float(np.nansum(np.diff(np.log(stand_in.over(before, after)))))
        if abs(own_change - stand_in_change) > _LARGEST_SEAM:
            breaks.append(Break(first, last, own_change, stand_in_change))
    return breaks


def left_open(series: Series, breaks: Iterable[Break]) -> Series:
    """The series without any figures in the years of the breaks."""
    values = series.values.copy()
    for gap in breaks:
        values[gap.first.since(series.start) : gap.last.since(series.start) + 1] = np.nan
    return Series(series.start, values)
