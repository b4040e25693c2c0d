"""A behavioural equation laid out on data, as a model hands it to `estimate`."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period, Window


class Restriction(NamedTuple):
    """Coefficients tied as `basis @ free parameters`, such as a polynomial lag."""

    keys: Sequence[Key]
    basis: Array


class Constraint(NamedTuple):
    """sum(weight * coefficient) = total"""

    weights: Mapping[Key, float]
    total: float


def polynomial_lag(keys: Sequence[Key], degree: int, *, head: bool = False, tail: bool = False) -> Restriction:
    """Almon's lag: the coefficients of lags 0 to n-1 lie on a polynomial of this degree.

    A head restriction makes the polynomial zero at lag -1, and a tail restriction at lag n.
    """
    restricted_ends = int(head) + int(tail)
    free = degree + 1 - restricted_ends
    if not 1 <= free <= len(keys):
        raise ModexError(
            f"A polynomial of degree {degree} with {restricted_ends} end restrictions does not fit a lag of "
            f"{len(keys)} coefficients from {keys[0][0]}."
        )
    position = np.arange(1, len(keys) + 1) / (len(keys) + 1)  # 0 at lag -1, and 1 at lag n
    ends = np.ones(len(keys))  # a factor that is zero at each restricted end
    if head:
        ends *= position
    if tail:
        ends *= 1 - position
    return Restriction(keys, ends[:, None] * np.vander(position, free, increasing=True))


class Prior(NamedTuple):
    """What pooled estimation takes a coefficient to be before it sees the equation's data: normal, within bounds."""

    mean: float
    sd: float
    low: float
    high: float
    from_others: bool = False  # the median of all the countries' own slopes replaces `mean`, if they have data
    literature: tuple[float, float] | None = None  # the range of other studies, to try when the lower bound binds


class Pooling(NamedTuple):
    """How pooled estimation treats an equation. Every term has a prior, or is the last of `homogeneous`."""

    priors: Mapping[Key, Prior]
    homogeneous: Sequence[Key] = ()  # these sum to 1, so that general inflation moves no volume
    # Stand-ins for endogenous terms, given the coefficients of the equations before this one.
    instrumented: Callable[[Mapping[Key, float]], Mapping[Key, Array]] | None = None


class Regression(NamedTuple):
    """left = sum(coefficient * term) + u, over all the vintage's periods from `start`.

    Arrays have one value per period, and NaN where data or lags are lacking. `start` may be a year in
    a quarterly model. A term whose key the model does not declare (a dummy, a constant that anchoring
    replaces) is fitted and shown, but not stored.
    """

    equation: str  # as in the model's add-factors
    unit: str
    start: Period
    left: Array
    terms: Mapping[Key, Array]
    autoregression: Mapping[int, Key] = MappingProxyType({})  # by lag, the rhos of u[t] = sum(rho * u[t-lag]) + e[t]
    endogenous: Sequence[Key] = ()  # terms that need instruments
    instruments: Sequence[Array] = ()  # beyond the equation's own exogenous terms
    restrictions: Sequence[Restriction] = ()
    # Named figures that follow from the coefficients, such as long-run elasticities.
    derived: Callable[[Mapping[Key, float]], Mapping[str, float]] | None = None
    sample: Window | None = None  # the publication's own, used when the user names none
    pooling: Pooling | None = None
    log_scale: float = 1.0  # how much `left` moves with the variable's log; 0 if the equation is in levels
    constraints: Sequence[Constraint] = ()
    # As the program that the model was written for would: with no instruments but those listed, and with the rhos
    # that Cochrane and Orcutt's iteration reaches from 0. Otherwise by Fair's method, and with the best rho of all.
    as_its_program: bool = False

    @property
    def autocorrelation(self) -> Key | None:
        """The rho of an error that has only one."""
        return next(iter(self.autoregression.values())) if len(self.autoregression) == 1 else None
