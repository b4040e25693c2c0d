"""The linear difference equation  z[t] + sum(a[k] * z[t-k]) = f[t].  Arrays are (periods, scenarios or 1)."""

import numpy as np

from modex_cli.core.arrays import Array, Mask

_ROOT_ALLOWANCE = 1.00001


def carry_forward(lags: Array, start: Array, forcing: Array, factor: Array | None = None) -> Array:
    """z over the periods of `forcing`. `lags` is a[1], a[2]... and `start` the z before, oldest first.

    Each z[t] is multiplied by `factor[t]` before the next period sees it.
    """
    order = len(lags)
    if not order:
        return forcing if factor is None else forcing * factor
    scenarios = max(array.shape[1] for array in (lags, start, forcing, factor) if array is not None)
    path = np.empty((order + len(forcing), scenarios))
    path[:order] = start
    path[order:] = forcing
    backwards = lags[::-1]
    for step in range(len(forcing)):
        earlier = path[step : step + order]
        path[order + step] -= backwards[:, 0] @ earlier if lags.shape[1] == 1 else (backwards * earlier).sum(axis=0)
        if factor is not None:
            path[order + step] *= factor[step]
    return path[order:]


def is_stable(lags: Array) -> Mask:
    """Whether no root lies outside the unit circle, by the Schur-Cohn test. An equation in changes has one on it."""
    lags = lags / _ROOT_ALLOWANCE ** np.arange(1, len(lags) + 1)[:, None]
    stable = np.ones(lags.shape[1], dtype=bool)
    with np.errstate(all="ignore"):
        while len(lags):
            stable &= np.abs(lags[-1]) < 1
            lags = (lags[:-1] - lags[-1] * lags[:-1][::-1]) / (1 - lags[-1] ** 2)
    return stable


def steady_start(lags: Array, forcing: Array, per_year: int, length: int) -> Array:
    """The `length` values of z before `forcing` that put it on a steady path: a trend plus a seasonal pattern.

    It is exact if `forcing` is itself such a path, and a least-squares fit otherwise. An equation in changes
    alone leaves the level open, which the pseudo-inverse settles.
    """
    if not np.isfinite(lags).all():
        return np.full((length, 1), np.nan)
    times = np.arange(-length, len(forcing))
    shapes = np.column_stack([times, *(times % per_year == season for season in range(per_year))])
    response = shapes[None, length:] + sum(
        weight[:, None, None] * shapes[length - lag : -lag] for lag, weight in enumerate(lags, 1)
    )
    inverse = shapes[:length] @ np.linalg.pinv(response, rcond=1e-11)
    return inverse[0] @ forcing if len(inverse) == 1 else (inverse @ forcing.T[:, :, None])[:, :, 0].T
