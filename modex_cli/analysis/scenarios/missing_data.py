"""The series that a model in levels lacks, found quickly enough for a status line. The solver names the periods."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING

from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.levels import gaps_in

if TYPE_CHECKING:
    from modex_cli.models.simultaneous.system import System


def _lags_read(system: "System") -> list[tuple[str, int]]:
    """Each variable or input that the equations cannot do without, once for each lag at which they read it."""
    loads = chain.from_iterable(system.loads.values())
    read = dict.fromkeys((row.name, lag) for row, lag in loads if row.kind in ("variable", "input"))
    optional = system.optional
    return [(name, lag) for name, lag in read if name not in optional]


@lru_cache(maxsize=8)
def _needs(model: Model) -> tuple[dict[str, int], list[str]]:
    """The shortest lag of each assumption, and the variables without the history that the first period reads."""
    if not model.system:
        return {}, []
    shortest: dict[str, int] = {}
    without_history = []
    for name, lag in _lags_read(model.system):
        if name in model.inputs:
            shortest[name] = min(lag, shortest.get(name, lag))
        first_read = model.base + 1 - lag
        if lag > 0 and gaps_in(model.observed(name, SCALAR), first_read, first_read):
            without_history.append(name)
    return shortest, list(dict.fromkeys(without_history))


def _without_terminal_values(model: Model, periods: int) -> list[str]:
    if not model.system or model.terminal != "data":
        return []
    horizon = model.base + periods
    leads = model.system.leads
    return [
        name
        for name in model.system.expected
        if gaps_in(model.observed(name, SCALAR), horizon + 1, horizon + leads[name])
    ]


def missing_series(model: Model, paths: Mapping[str, Mapping[str, Sequence[float]]], periods: int) -> list[str]:
    """The names of the series that lack assumptions, history or terminal values for a forecast of so many periods."""
    shortest, without_history = _needs(model)

    def has_gap(name: str, lag: int) -> bool:
        path = paths[name][SCALAR] if name in paths else model.inputs[name].default
        return any(map(math.isnan, path[: max(periods - lag, 0)]))

    unassumed = [name for name, lag in shortest.items() if has_gap(name, lag)]
    return list(dict.fromkeys([*unassumed, *without_history, *_without_terminal_values(model, periods)]))
