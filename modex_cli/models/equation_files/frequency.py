"""Between years and quarters. A year's level is the mean of its quarters."""

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.periods import Period


def year_logs(quarters: Array) -> Array:
    """The log of each year's mean, from the logs of whole years of quarters along the first axis."""
    by_year = quarters.reshape(-1, 4, *quarters.shape[1:])
    return by_year[:, 0] + np.log(np.exp(by_year - by_year[:, :1]).mean(axis=1))


def quarter_logs(years: Array) -> Array:
    """Quarters for all years but the first: they grow at the year's own rate, and average to its level.

    No later year is used, so a forecast does not depend on its horizon. The price is that a change in
    the yearly rate shows up in the first quarter.
    """
    within = np.stack([step * np.diff(years, axis=0) / 4 for step in range(4)], axis=1)
    within -= np.log(np.exp(within).mean(axis=1, keepdims=True))
    return (years[1:, None] + within).reshape(-1, *years.shape[1:])


def by_quarter(series: Series, until: Period | None = None) -> Series:
    """A series by quarter, from one by quarter or by year.

    If the years end within three quarters of `until`, the last one's growth carries on to it.
    """
    if series.start.per_year == 4:
        return series
    logs = np.log(series.values)
    if until and until.year == series.end.year + 1 and until.quarter < 4 and len(logs) > 1:
        logs = np.append(logs, 2 * logs[-1] - logs[-2])
    with np.errstate(over="ignore"):
        return Series(Period.of(series.start.year, 1), np.exp(quarter_logs(np.append(np.nan, logs))))
