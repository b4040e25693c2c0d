"""Which lines of a table are sums of other lines. Every reader that adds lines up asks here first.

The figures decide, and the labels say how closely they must agree. The order of the lines plays no part.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product

import numpy as np

from modex_cli.core.account_labels import column_role, may_be_whole, product_key, says_total
from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing

_MOST_PARTS = 10  # among more than this, only all of them together are tried as a rough sum
_MOST_TRIES = 500
_CELLS_AT_ONCE = 16
_ROUNDING = 1e-3  # of a line's largest figure
_BY_CHANCE = 1e-3  # how likely a sum may be to agree by accident, where the labels do not speak for it


def is_near(values: Array, target: Array) -> bool:
    """Whether two lines are the same but for rounding and a few slips."""
    gaps = np.abs(values - target)
    if gaps.sum() <= 0.02 * np.abs(target).sum():
        return True
    agrees = (gaps <= 1e-6 * np.abs(target)) & (target != 0)
    return bool(agrees.mean() > 0.5)


def last_digit(values: Array, steps: Iterable[float] = (1, 0.1, 0.01, 0.001)) -> float:
    """The first of `steps` that the figures are rounded to, or 0."""
    sample = values.ravel()[:: max(values.size // 10_000, 1)]
    return next((step for step in steps if np.allclose(sample / step, np.round(sample / step), 0, 1e-6)), 0)


def _rough_parts(target: Array, others: Mapping[str, Array]) -> list[str]:
    """The labels of those `others` whose sum is closest to `target`. Empty unless that sum is near it."""
    if not others:
        return []
    stacked = np.array(list(others.values()))
    # A choice has 1 for each line that it takes, and 0 for the rest.
    choices = product((1.0, 0.0), repeat=len(others)) if len(others) <= _MOST_PARTS else [(1.0,) * len(others)]
    best = min(choices, key=lambda choice: np.abs(np.array(choice) @ stacked - target).sum())
    if not is_near(np.array(best) @ stacked, target):
        return []
    return [label for label, taken in zip(others, best, strict=True) if taken]


def _rows_below(ceiling: Array, lines: Array, rows: list[int]) -> list[int]:
    """Those of the `rows` of `lines` that nowhere exceed the ceiling. Most are ruled out by their first few cells."""
    for start in range(0, len(ceiling), _CELLS_AT_ONCE):
        cells = slice(start, start + _CELLS_AT_ONCE)
        fits = (lines[rows, cells] <= ceiling[cells]).all(axis=1)
        rows = np.array(rows, dtype=int)[fits].tolist()
        if not rows:
            break
    return rows


def _search_for_sum(target: Array, lines: Array, among: list[int], room: Array) -> tuple[list[int], int]:
    """Two or more rows of `lines`, from `among`, that add up to `target`; and how many sums were tried.

    A part cannot exceed what is left of the whole by more than `room`, which rules out nearly all lines at once.
    """
    slack = _ROUNDING * np.abs(target).max()
    total_slack = 2 * _ROUNDING * np.abs(target).sum()
    # Each holds what is left of the target, the rows that are taken, and those that are still free.
    pending: list[tuple[Array, list[int], list[int]]] = [(target, [], among)]
    for tries in range(1, _MOST_TRIES):
        if not pending:
            break
        left, taken, free = pending.pop()
        free = _rows_below(left + room + slack, lines, free)
        for rest in (free, []):
            gaps = np.abs(left - lines[rest].sum(axis=0))
            if len(taken + rest) > 1 and gaps.max() <= slack and gaps.sum() <= total_slack:
                return taken + rest, tries
        largest_sum = np.maximum(lines[free], 0).sum(axis=0)
        if free and (largest_sum >= left - slack).all():
            first, *others = free
            pending.append((left, taken, others))
            pending.append((left - lines[first], [*taken, first], others))
    return [], 0


def _is_no_accident(label: str, target: Array, parts: Mapping[str, Array], choices: int) -> bool:
    """Whether to believe that a line is the sum of `parts`, which were one of so many `choices`.

    Few or round figures add up by chance, and so do lines that are all in proportion.
    """
    code = product_key(label)
    if may_be_whole(label) or all(product_key(part).startswith(code) for part in parts):
        return True
    stacked = np.array(list(parts.values()))
    grain = max(last_digit(stacked, (100, 50, 10, 5, 1, 0.1, 0.01)), 2 * _ROUNDING * np.abs(target).max())
    chance = float(choices) * np.prod(grain / np.maximum(np.abs(target), grain))
    role = column_role(label)
    if role and all(column_role(part) in (role, "") for part in parts):
        chance /= 100
    return bool(chance < _BY_CHANCE and np.linalg.matrix_rank(stacked, tol=grain * len(target) ** 0.5) > 1)


class _LinesBySize:
    """The lines that are not all zeros, largest first, so that a whole comes before its parts."""

    def __init__(self, lines: Mapping[str, Array]) -> None:
        sizes = {label: np.abs(values).sum() for label, values in lines.items() if values.any()}
        self.labels = sorted(sizes, key=lambda label: (-sizes[label], not may_be_whole(label), label))
        self._values = np.array([lines[label] for label in self.labels])
        # A part can exceed its whole only by as much as the negative figures take away.
        self._room = -np.minimum(self._values, 0).sum(axis=0)
        self._peaks = self._values.max(axis=1)
        self._peak_places = self._values.argmax(axis=1)

    def without(self, left_out: Collection[str]) -> dict[str, Array]:
        """The other lines, by label."""
        return {label: values for label, values in zip(self.labels, self._values, strict=True) if label not in left_out}

    def exact_parts(self, row: int, left_out: Collection[str]) -> list[str]:
        """The labels of smaller lines that add up to this one but for rounding. Empty if that may be chance."""
        target = self._values[row]
        smaller = [other for other in range(row + 1, len(self.labels)) if self.labels[other] not in left_out]
        # A line's largest figure rules it out soonest, which counts where there are hundreds of lines.
        fits = self._peaks <= (target + self._room)[self._peak_places] + _ROUNDING * np.abs(target).max()
        candidates = [other for other in smaller if fits[other]]
        rows, tries = _search_for_sum(target, self._values, candidates, self._room)
        if not rows:
            return []
        parts = {self.labels[part]: self._values[part] for part in rows}
        # The search is guided, so it stands for every choice of so many parts, however few it tried.
        choices = max(tries, min(math.comb(len(smaller), len(rows)), 10**300))
        return list(parts) if _is_no_accident(self.labels[row], target, parts, choices) else []


def _in_order(labels: Collection[str], order: Iterable[str]) -> list[str]:
    return [label for label in order if label in labels]


def _repeats_total(label: str, values: Array, totals: Sequence[Array]) -> bool:
    return says_total(label) and any(is_near(total, values) for total in totals)


def _parts_of_exports(exports: Array, others: Mapping[str, Array], kept: Collection[str]) -> list[str]:
    """All the other lines of exports, if some of them add up to these. They may be split in two ways at once."""
    kin = {label: values for label, values in others.items() if column_role(label) == "exports" and label not in kept}
    return list(kin) if _rough_parts(exports, kin) else []


def _parts_in_role(role: str, whole: Array, others: Mapping[str, Array], kept: Collection[str]) -> list[str]:
    """Lines that roughly add up to the whole, among those that have its role, have no role, or are `kept`."""
    kin = {label: values for label, values in others.items() if column_role(label) in (role, "") or label in kept}
    return _rough_parts(whole, kin)


def find_subtotals(
    lines: Mapping[str, Array], kept: Collection[str] = (), totals: Sequence[Array] = ()
) -> dict[str, list[str]]:
    """The lines to leave out so that nothing is counted twice, each with the lines that hold its figures.

    Lines in `kept` always stay. A line that says it is a total may also equal one of `totals`.
    """
    if not any(values.any() for values in lines.values()):
        return {}
    by_size = _LinesBySize(lines)
    left_out: dict[str, list[str]] = {}
    for row, label in enumerate(by_size.labels):
        if label in kept or label in left_out:
            continue
        if _repeats_total(label, lines[label], totals):
            left_out[label] = []
            continue
        parts: list[str] = []
        if may_be_whole(label):
            others = by_size.without({label, *left_out})
            if column_role(label) == "exports":
                # Here the whole stays, since its parts may overlap, as the EU and the euro area do.
                left_out |= {part: [label] for part in _parts_of_exports(lines[label], others, kept)}
                continue
            parts = _parts_in_role(column_role(label), lines[label], others, kept)
        parts = parts or by_size.exact_parts(row, left_out)
        if parts:
            left_out[label] = _in_order(parts, lines)
    return {label: left_out[label] for label in _in_order(left_out, lines)}


def describe_subtotals(found: Mapping[str, Sequence[str]]) -> str:
    """What `find_subtotals` found, for a note: `P3 (in P3_S14, P3_S13)`."""
    return listing((f"{label} (in {listing(parts, 4)})" if parts else label for label, parts in found.items()), 8)
