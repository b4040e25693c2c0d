"""A vintage's history, completed with the variables that MODEX defines (the paper's HJELP macro)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, log_change, positive
from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period
from modex_cli.models.modex import published
from modex_cli.models.modex.weights import Weights

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage

BY_COUNTRY = ("V", "R", "PA", "PE", "B", "WP", "PB")
AT_HOME = ("KAP", "XEN", "BEN")
LONGEST_LAG = 3


class History(NamedTuple):
    """Yearly changes in the log from `start`, as (years, countries) or (years, 1). NaN is unknown.

    It always covers the base year and the three before it. The home country's PE serves both as its export price
    and as the auxiliary PE10H, as it does in the paper's HJELP.
    """

    start: Period
    changes: dict[str, Array]
    home: str

    def up_to(self, base: Period) -> dict[str, Array]:
        """The base year and the years that its lags reach."""
        end = base.since(self.start) + 1
        return {name: values[end - LONGEST_LAG - 1 : end] for name, values in self.changes.items()}


def _unknown(years: int, countries: int) -> dict[str, Array]:
    widths = dict.fromkeys(BY_COUNTRY, countries) | dict.fromkeys(AT_HOME, 1)
    return {name: np.full((years, width), np.nan) for name, width in widths.items()}


def weighted(changes: Array, weights: Array) -> Array:
    """Weighted sums over countries, changes @ weights.T. One is NaN only where a country that has weight is NaN."""
    gaps = np.isnan(changes)
    return np.where(gaps @ (weights.T != 0), np.nan, np.where(gaps, 0, changes) @ weights.T)


def published_history(countries: Sequence[str]) -> History:
    """The history that the paper prints, which is Norway's alone."""
    changes = _unknown(LONGEST_LAG + 1, len(countries))
    for name, past in published.norway_history().items():
        if name in changes:
            column = countries.index(published.HOME) if name in BY_COUNTRY else 0
            changes[name][-len(past.growth) :, column] = log_change(past.growth)
    return History(published.BASE - LONGEST_LAG, changes, published.HOME)


def _changes(vintage: "Vintage", name: str, country: str, start: Period, end: Period) -> Array:
    if (series := vintage.series.get(name, {}).get(country)) is None:
        return np.full(end.since(start) + 1, np.nan)
    levels = series.over(start - 1, end)
    return np.diff(np.log(positive(levels)))


def vintage_history(vintage: "Vintage", countries: Sequence[str], home: str, weights: Weights) -> History:
    """A vintage's series as yearly changes, with WP, PB and BEN worked out from them by the trade weights."""
    everything = vintage.all_series()
    if any(series.start.per_year != 1 for series in everything):
        raise ModexError("MODEX is annual, so its history cannot be by quarter.")
    start = min([vintage.base - LONGEST_LAG, *(series.start for series in everything)])
    end = max([vintage.base, *(series.end for series in everything)])
    changes = _unknown(end.since(start) + 1, len(countries))
    for name, values in changes.items():
        for column, country in enumerate(countries if name in BY_COUNTRY else [home]):
            values[:, column] = _changes(vintage, name, country, start, end)
    at = countries.index(home)
    seen = changes["PE"].copy()
    # A short series for Norway's manufactures must not shorten every other country's history.
    earlier = _changes(vintage, "PEH", home, start, end)
    seen[:, at] = np.where(np.isnan(seen[:, at]), earlier, seen[:, at])
    changes["WP"] = weighted(seen, weights.competitors)
    changes["PB"] = weighted(seen, weights.import_shares)
    changes["BEN"] = weighted(changes["B"], weights.export_shares[[at]])
    return History(start, changes, home)
