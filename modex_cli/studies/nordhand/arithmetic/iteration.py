"""The trade model and its iteration: equations 1 to 9."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import brief
from modex_cli.studies.nordhand.arithmetic.shares import Shock, new_shares
from modex_cli.studies.nordhand.arithmetic.system import TradeSystem, deliveries, of_good

_EXPLOSION = 1e30  # times the size of all imports


class Method(NamedTuple):
    """When the iteration stops, and how prices move the shares."""

    tolerance: float = 1e-9  # epsilon of equation 6
    rounds: int = 200
    pass_through: bool = True
    cap_shares: bool = False


class Round(NamedTuple):
    exports: Array  # by country, all goods together
    largest_change: float  # of any country's exports of any good, relative to the round before


class Solution(NamedTuple):
    """Volumes at base-year prices, by country and good."""

    direct_exports: Array  # the first round's, before any country's imports have answered
    exports: Array
    imports: Array
    rounds: list[Round]


def _import_growth(system: TradeSystem, export_growth: Array) -> Array:
    """V times the growth of exports. One feedback v stands for the matrix whose every row is v X / sum(X)."""
    weights = ratio(system.exports, system.exports.sum(axis=1, keepdims=True), 0.0)
    growth = np.outer(system.feedback * (weights * export_growth).sum(axis=1), np.ones(len(system.goods)))
    for country, matrix in system.impact.items():
        growth[country] = matrix @ export_growth[country]
    return growth


def _check_course(system: TradeSystem, imports: Array, number: int) -> None:
    sound = (imports >= 0) & (imports <= _EXPLOSION * system.imports.sum())
    if not sound.all():
        country, good = np.argwhere(~sound)[0]
        fate = "turn negative" if imports[country, good] < 0 else "explode"
        raise ModexError(
            f"The iteration does not converge: {system.countries[country]}'s imports{of_good(system.goods[good])} "
            f"{fate} in round {number}. The shock is too large, or the impact matrices feed back too strongly."
        )


def solve(system: TradeSystem, shock: Shock, method: Method) -> Solution:
    """Exports and imports after a shock. Raises if the iteration does not converge.

    It repeats until no element of |x| exceeds epsilon (6):

    X = gamma * sum over markets of M * B(-1) (4),  x = X / X(-1) - 1 (5),  B = (1 + V x) * B(-1) (7)
    """
    shares = new_shares(system, shock, method.pass_through, method.cap_shares)
    corrections = system.corrections
    rounds: list[Round] = []
    with np.errstate(all="ignore"):  # _check_course reports an overflow
        exports = shock.exports
        imports = shock.imports
        direct = corrections * deliveries(shares, imports)
        for number in range(1, method.rounds + 1):
            previous = exports
            exports = corrections * deliveries(shares, imports)
            growth = ratio(exports - previous, previous, 0.0)
            imports = imports * (1 + _import_growth(system, growth))
            _check_course(system, imports, number)
            rounds.append(Round(exports.sum(axis=1), float(np.abs(growth).max())))
            if rounds[-1].largest_change <= method.tolerance:
                return Solution(direct, exports, imports, rounds)
    country, good = np.unravel_index(np.argmax(np.abs(growth)), growth.shape)
    raise ModexError(
        f"The iteration does not converge: in round {method.rounds}, the last allowed, "
        f"{system.countries[country]}'s exports{of_good(system.goods[good])} still change by "
        f"{brief(growth[country, good])} of their size, against a tolerance of {brief(method.tolerance)}. "
        "Allow more rounds, or check the impact matrices."
    )
