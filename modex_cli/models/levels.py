"""History in the forms that the declaration asks for."""

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Past


def past_from_levels(series: Series | None, base: Period, periods: int) -> Past | None:
    """The last `periods` up to the base, as an index and growth; None without a base-period level."""
    if series is None:
        return None
    levels = series.over(base + -periods, base)
    if not levels[-1] > 0:
        return None
    return Past(100 * levels[1:] / levels[-1], 100 * (levels[1:] / levels[:-1] - 1))


def levels_from_changes(start: Period, changes: Array, base: Period) -> Series:
    """Chain changes in the log outwards from 100 in the base period, as far as they are unbroken."""
    split = base.since(start) + 1
    backwards = -np.cumsum(changes[:split][::-1])[::-1]
    return Series(start + -1, 100 * np.exp(np.concatenate([backwards, [0], np.cumsum(changes[split:])])))
