"""Placing values by key, where a key may come twice only with the same value."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import exact

Integers = np.ndarray[Any, np.dtype[np.int64]]
K = TypeVar("K", bound=Hashable)


def number_labels(labels: Iterable[K]) -> tuple[list[K], Integers]:
    """The distinct labels in their first order, and each label's position among them."""
    positions: dict[K, int] = {}
    numbers = [positions.setdefault(label, len(positions)) for label in labels]
    return list(positions), np.array(numbers, dtype=np.int64)


def conflict(what: str, here: str, value: float, there: str, other: float, advice: str = "") -> ModexError:
    """The error for two cells, `here` and `there`, that give different values for the same thing."""
    return ModexError(f"{here}: {what} is {exact(value)} here, but {exact(other)} in {there}.{advice}")


def distinct_observations(
    keys: Integers,
    values: Array,
    describe: Callable[[int], str],
    place: Callable[[int], str],
    advise: Callable[[int, int], str] = lambda first, second: "",
) -> Integers:
    """The position of one value per key, in the order of the keys. Missing values are left out."""
    present = np.flatnonzero(~np.isnan(values))
    order = present[np.argsort(keys[present], kind="stable")]
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    clashes = repeats[values[order[repeats]] != values[order[repeats + 1]]]
    if len(clashes):
        earliest = clashes[np.argmin(order[clashes + 1])]
        first, second = int(order[earliest]), int(order[earliest + 1])
        raise conflict(
            describe(second), place(second), values[second], place(first), values[first], advise(first, second)
        )
    return np.delete(order, repeats + 1)
