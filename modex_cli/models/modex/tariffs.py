"""What tariffs add to MODEX's equations. The paper holds tariffs fixed, so all of this extends it.

Arrays are yearly changes in the log, as (scenarios, years, countries).
"""

import math
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, log_change
from modex_cli.models.declaration import SCALAR, TARIFF, Coefficient, Judgement
from modex_cli.models.modex.weights import Weights

ETAT = Coefficient(
    "ETAT",
    "Long-run elasticity of a trade flow to its tariff (assumed, not estimated)",
    values={SCALAR: math.nan},
    published={},
    source="Boehm, Levchenko and Pandalai-Nayar, The Long and Short (Run) of Trade Elasticities (2023)",
    sign=1,
    judgement=Judgement(value=2.0, sd=0.7, trials=(1, 2, 3, 4), acts_on=TARIFF, otherwise="through D2 and SIGMA"),
)
# A country's total imports answer with this share of ETAT, which is a common rule of thumb.
SHARE_ON_TOTAL_IMPORTS = 0.5
# The share of a tariff that is felt in its first year and in its second, and how each later share shrinks.
_FIRST_YEAR = 0.38
_SECOND_YEAR = 0.155
_DECAY = 0.75


class Duties(NamedTuple):
    """Means of d[k,j], the change in log(1 + duty) that the importer k levies on the exporter j."""

    on_imports: Array  # TAU[k] = sum over j of S[k,j] d[k,j]
    on_competitors: Array  # LMB[i] = sum over k of E[i,k] (TAU[k] - d[k,i]) / -W[i,i]
    on_home: Array  # d[k,home]

    @property
    def advantage(self) -> Array:
        """By how much the mean duty in each market exceeds that on the home country's goods."""
        return self.on_imports - self.on_home


class Response(NamedTuple):
    """What ETAT makes of the duties. All is zero in the scenarios of a batch that have no ETAT."""

    imports: Array  # -ETAT/2 FT[k], added to B
    edge: Array  # EDGE[k] = ETAT (FT[k] - f[k,home]), home's gain on its rivals in market k
    answered: Duties  # those that ETAT has answered, so that D2 and SIGMA must not answer them again


def mean_duties(weights: Weights, home: int, tariffs: Array) -> Duties:
    """From added tariffs in per cent, by (scenario, year, importer-exporter pair), to their means by country."""
    count = len(weights.own_price)
    change = np.zeros((*tariffs.shape[:2], count, count))
    change[..., ~np.eye(count, dtype=bool)] = np.diff(log_change(tariffs), axis=1, prepend=0)
    on_imports = np.einsum("kj,stkj->stk", weights.import_shares, change)
    on_own_goods = np.einsum("ik,stki->sti", weights.export_shares, change)
    on_competitors = (on_imports @ weights.export_shares.T - on_own_goods) / -weights.own_price
    return Duties(on_imports, on_competitors, change[..., home])


def felt(duties: Array) -> Array:
    """The part of this year's and earlier changes in duties that is felt in each year.

    f[t] = 0.38 d[t] + sum over a >= 1 of 0.155 * 0.75^(a-1) d[t-a]. The weights sum to 1.
    """
    years = np.arange(duties.shape[1])
    age = years[:, None] - years
    later_weights = np.where(age > 0, _SECOND_YEAR * _DECAY ** (np.maximum(age, 1) - 1), 0)
    return _FIRST_YEAR * duties + later_weights @ duties


def response_to(duties: Duties, elasticity: Array) -> Response | None:
    """How trade answers the duties, or None if no scenario has ETAT.

    `elasticity` is ETAT, as (scenarios, 1, 1), and NaN where it is not set.
    """
    is_set = ~np.isnan(elasticity)
    if not is_set.any():
        return None
    elasticity = np.where(is_set, elasticity, 0)
    return Response(
        imports=-SHARE_ON_TOTAL_IMPORTS * elasticity * felt(duties.on_imports),
        edge=elasticity * felt(duties.advantage),
        answered=Duties(*(np.where(is_set, means, 0) for means in duties)),
    )
