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
_ROUNDING = 1e-3  # of a line's largest figure
_BY_CHANCE = 1e-3  # how likely a sum may be to agree by accident, where the labels do not speak for it


def is_near(values: Array, target: Array) -> bool:
    """The same line but for rounding and a few slips."""
    gaps = np.abs(values - target)
    return bool(
        gaps.sum() <= 0.02 * np.abs(target).sum() or np.mean((gaps <= 1e-6 * np.abs(target)) & (target != 0)) > 0.5
    )


def last_digit(values: Array, steps: Iterable[float] = (1, 0.1, 0.01, 0.001)) -> float:
    """The first of `steps` that the figures are rounded to, or 0."""
    sample = values.ravel()[:: max(values.size // 10_000, 1)]
    return next((step for step in steps if np.allclose(sample / step, np.round(sample / step), 0, 1e-6)), 0)


def _rough_parts(target: Array, others: Mapping[str, Array]) -> list[str]:
    if not others:
        return []
    stacked = np.array(list(others.values()))
    choices = product((1.0, 0.0), repeat=len(others)) if len(others) <= _MOST_PARTS else [(1.0,) * len(others)]
    best = min(choices, key=lambda choice: np.abs(np.array(choice) @ stacked - target).sum())
    near = is_near(np.array(best) @ stacked, target)
    return [label for label, taken in zip(others, best, strict=True) if taken and near]


def _exact_parts(target: Array, lines: Array, among: list[int], room: Array) -> tuple[list[int], int]:
    """Two or more of the `lines` that add up to `target`, and how many sums were tried.

    A part cannot exceed what is left of the whole by more than `room`, which rules out nearly all lines at once.
    """
    slack = _ROUNDING * np.abs(target).max()
    pending: list[tuple[Array, list[int], list[int]]] = [(target, [], among)]
    for tries in range(1, _MOST_TRIES):
        if not pending:
            break
        left, taken, free = pending.pop()
        for start in range(0, len(target), 16):
            cells = slice(start, start + 16)
            fits = (lines[free, cells] <= left[cells] + room[cells] + slack).all(axis=1)
            if not (free := np.array(free, dtype=int)[fits].tolist()):
                break
        for rest in (free, []):
            gaps = np.abs(left - lines[rest].sum(axis=0))
            if len(taken + rest) > 1 and gaps.max() <= slack and gaps.sum() <= 2 * _ROUNDING * np.abs(target).sum():
                return taken + rest, tries
        if free and (np.maximum(lines[free], 0).sum(axis=0) >= left - slack).all():
            pending += [(left, taken, free[1:]), (left - lines[free[0]], [*taken, free[0]], free[1:])]
    return [], 0


def _is_no_accident(label: str, target: Array, parts: Mapping[str, Array], choices: int) -> bool:
    """Few or round figures add up by chance, and so do lines that are all in proportion."""
    stacked, role, code = np.array(list(parts.values())), column_role(label), product_key(label)
    if may_be_whole(label) or all(product_key(part).startswith(code) for part in parts):
        return True
    grain = max(last_digit(stacked, (100, 50, 10, 5, 1, 0.1, 0.01)), 2 * _ROUNDING * np.abs(target).max())
    chance = float(choices) * np.prod(grain / np.maximum(np.abs(target), grain))
    if role and all(column_role(part) in (role, "") for part in parts):
        chance /= 100
    return bool(chance < _BY_CHANCE and np.linalg.matrix_rank(stacked, tol=grain * len(target) ** 0.5) > 1)


def find_subtotals(
    lines: Mapping[str, Array], kept: Collection[str] = (), totals: Sequence[Array] = ()
) -> dict[str, list[str]]:
    """The lines to leave out so that nothing is counted twice, each with the lines that hold its figures.

    Lines in `kept` always stay. A line that says it is a total may also equal one of `totals`.
    """
    sizes = {label: np.abs(values).sum() for label, values in lines.items() if values.any()}
    labels = sorted(sizes, key=lambda label: (-sizes[label], not may_be_whole(label), label))
    if not labels:
        return {}
    stacked = np.array([lines[label] for label in labels])
    room, roles = -np.minimum(stacked, 0).sum(axis=0), {label: column_role(label) for label in labels}
    peaks, peak_places = stacked.max(axis=1), stacked.argmax(axis=1)
    found: dict[str, list[str]] = {}
    for at, label in enumerate(labels):
        if label in kept or label in found:
            continue
        target, role, parts = lines[label], roles[label], list[str]()
        if may_be_whole(label):
            if says_total(label) and any(is_near(total, target) for total in totals):
                found[label] = []
                continue
            others = [each for each in labels if each != label and each not in found]
            if role == "exports":
                # The whole stays, as exports may be split in two ways at once: by the EU and by the euro area.
                kin = {each: lines[each] for each in others if roles[each] == role and each not in kept}
                found |= {each: [label] for each in kin if _rough_parts(target, kin)}
                continue
            kin = {each: lines[each] for each in others if roles[each] in (role, "") or each in kept}
            parts = _rough_parts(target, kin)
        if not parts:
            smaller = [place for place in range(at + 1, len(labels)) if labels[place] not in found]
            # A line's largest figure rules it out soonest, which counts where there are hundreds of lines.
            fits = peaks <= (target + room)[peak_places] + _ROUNDING * np.abs(target).max()
            places, tries = _exact_parts(target, stacked, [place for place in smaller if fits[place]], room)
            exact = {labels[place]: stacked[place] for place in places}
            # The search is guided, so it stands for every choice of so many parts, however few it tried.
            choices = max(tries, min(math.comb(len(smaller), len(places)), 10**300))
            parts = list(exact) if exact and _is_no_accident(label, target, exact, choices) else []
        if parts:
            found[label] = [each for each in lines if each in parts]
    return {label: found[label] for label in lines if label in found}


def describe_subtotals(found: Mapping[str, Sequence[str]]) -> str:
    """Such as `P3 (in P3_S14, P3_S13)`."""
    return listing((f"{label} (in {listing(parts, 4)})" if parts else label for label, parts in found.items()), 8)
