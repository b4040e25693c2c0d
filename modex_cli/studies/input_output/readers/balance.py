"""Whether lines of a table add up, given that its figures are rounded."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.subtotals import is_near, last_digit
from modex_cli.studies.input_output.arithmetic.accounts import Mask

TOLERANCE = 0.01  # per cent of output
_MOST_VARIED = 10  # lines that are tried in every combination


def figure(value: float) -> str:
    """A number for a message: up to ten digits, and never -0."""
    return f"{value:z.10g}"


def rounding_gaps(values: Array, mean_output: float) -> tuple[float, float]:
    """The usual and the widest gap that rounding leaves in a sum of n terms: the last digit times √n and n / 2.

    Many small cells that all round to 0 give more than the usual. Both are at most 0.1 % of the mean output, so that a
    small table of whole numbers must add up exactly.
    """
    digit = last_digit(values)
    terms = max(values.shape)
    usual, widest = np.clip([digit * terms**0.5, digit * terms / 2], 1e-6 * mean_output, 1e-3 * mean_output).tolist()
    return usual, max(usual, widest)


@dataclass
class Audit:
    """Checks that a file's lines add up, and collects the warnings.

    A gap within `noise` passes. One within `widest`, or `tolerance` per cent, gives a warning. A larger one is refused.
    """

    source: str
    noise: float
    widest: float
    tolerance: float
    warnings: list[str] = field(default_factory=list)

    def breaches(self, sums: Array, stated: Array) -> Mask:
        """Where the gap between the sums and the stated figures is too large to accept."""
        return np.abs(sums - stated) > np.maximum(self.widest, self.tolerance / 100 * np.abs(stated))

    def closest(self, target: Array, known: Array, lines: Sequence[Array], usual: Sequence[bool]) -> list[bool]:
        """Which lines to add to `known` to meet `target` in most places. The choice nearest to `usual` wins a tie."""
        if not lines:
            return list(usual)
        stacked = np.array(lines)

        def misses(choice: Sequence[bool]) -> int:
            return int(self.breaches(known + np.array(choice, dtype=float) @ stacked, target).sum())

        def changes(choice: Sequence[bool]) -> int:
            return sum(is_taken != is_usual for is_taken, is_usual in zip(choice, usual, strict=True))

        if not misses(usual):
            return list(usual)
        fixed = usual[:-_MOST_VARIED]
        choices = ([*fixed, *varied] for varied in product((True, False), repeat=len(lines) - len(fixed)))
        return min(choices, key=lambda choice: (misses(choice), changes(choice)))

    def _describe(self, side: str, labels: Sequence[str], sums: Array, stated: Array, wrong: Mask, text: str) -> str:
        gaps = sums - stated
        places = sorted(np.flatnonzero(wrong).tolist(), key=lambda at: -abs(gaps[at]))
        first = places[0]
        others = [labels[at] for at in places[1:]]
        figures = text.replace("{sum}", figure(sums[first])).replace("{stated}", figure(stated[first]))
        rest = f" The same goes for {listing(others, 6)}." if others else ""
        return f"{side} {quoted(labels[first])}: {figures}, a gap of {abs(gaps[first]):.6g}.{rest}"

    def balance(
        self, side: str, labels: Sequence[str], sums: Array, stated: Array, text: str, advice: str = ""
    ) -> None:
        """Raise if the sums are too far from the stated figures, and warn of smaller gaps.

        `side` is row or column. `text` words a gap, and holds {sum} and {stated}.
        """
        if (wrong := self.breaches(sums, stated)).any():
            raise ModexError(
                f"{self.source} does not balance in {self._describe(side, labels, sums, stated, wrong, text)} "
                f"{advice}Correct the table, or allow more than {self.tolerance:g} % with --tolerance."
            )
        self.mention(side, labels, sums, stated, text, "That is within the tolerance, or may be rounding.")

    def mention(self, side: str, labels: Sequence[str], sums: Array, stated: Array, text: str, outcome: str) -> None:
        """Warn of any gaps beyond the noise. `outcome` says what is done about them."""
        if (wrong := np.abs(sums - stated) > self.noise).any():
            self.warnings.append(f"{self.source}, {self._describe(side, labels, sums, stated, wrong, text)} {outcome}")

    def check_total(self, name: str, side: str, labels: Sequence[str], stated: Array, sums: Sequence[Array]) -> None:
        """Warn of slips in a total that the models do not use. It may be any of `sums`, or none. NaN is unstated."""
        candidates = [np.where(np.isnan(stated), 0, candidate) for candidate in sums]
        stated = np.nan_to_num(stated)
        nearest = min(candidates, key=lambda candidate: np.abs(candidate - stated).sum())
        if is_near(nearest, stated):
            text = f"its cells add up to {{sum}}, but {name} says {{stated}}"
            self.mention(side, labels, nearest, stated, text, "That total is not used.")
