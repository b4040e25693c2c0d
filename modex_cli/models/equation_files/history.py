"""A vintage's data in one calendar: where each variable starts, and what each equation's constant is."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period, Window
from modex_cli.models.equation_files.form import Equation, EquationFile
from modex_cli.models.equation_files.frequency import by_quarter
from modex_cli.models.equation_files.timeline import Timeline
from modex_cli.models.expressions import lagged
from modex_cli.models.levels import yearly_means

SETTLING = 8  # periods before the base that an equation without history is run through


class Anchor(NamedTuple):
    """An equation's columns in the data. Any coefficients then give a constant and a base residual."""

    first: Period
    last: Period
    mean: Array
    at_base: Array


class History:
    """The `series` in the calendar of `base`. `estimated` holds the sample of each equation that has been estimated."""

    def __init__(
        self,
        file: EquationFile,
        base: Period,
        series: Mapping[Key, Series],
        estimated: Mapping[Key, Window],
    ) -> None:
        self.file = file
        self.base = base
        self.estimated = estimated
        self._given = series
        self.series: dict[Key, Series] = {}
        for key, given in series.items():
            converted = yearly_means(given) if base.per_year == 1 else by_quarter(given, base)
            if converted:
                self.series[key] = converted
        self.depth = SETTLING + max(equation.reach for equation in file.equations.values())
        self.first = min([base + 1 - self.depth, *(known.start for known in self.series.values())])
        self.last = max([base, *(known.end for known in self.series.values())])
        self.timeline = Timeline(self.first, self.last.since(self.first) + 1, file.variables, self._state)
        self._anchors: dict[Key, Anchor | None] = {}

    @cached_property
    def annual(self) -> "History":
        """The same data by year, based on the last complete one."""
        return History(self.file, Period.of((self.base + 1).year - 1), self._given, self.estimated)

    def of(self, equation: Equation) -> "History":
        """The history in an equation's own calendar."""
        return self if equation.per_year == self.base.per_year else self.annual

    def is_level(self, key: Key) -> bool:
        """Whether a variable is of the kind level, and so is kept as it is and not in logs."""
        return self.file.variables[key[0]].kind == "level"

    def levels(self, key: Key, first: Period, last: Period) -> Array:
        """A variable's values, with NaN where unknown. One of the kind level that has no data at all is zero."""
        if key in self.series:
            return self.series[key].over(first, last)
        return np.full(last.since(first) + 1, 0.0 if self.is_level(key) else np.nan)

    def _state(self, key: Key) -> Array:
        values = self.levels(key, self.first, self.last)[:, None]
        return values if self.is_level(key) else np.log(values)

    def reaches_base(self, key: Key) -> bool:
        return key in self.series and bool(np.isfinite(self.series[key].at(self.base)))

    def recent(self, key: Key) -> Array | None:
        """A variable's state in the last `depth` periods. What a short history lacks follows its average growth."""
        if not self.reaches_base(key):
            return None
        end = self.base.since(self.first) + 1
        states = self._state(key)[end - self.depth : end].copy()
        if len(gaps := np.flatnonzero(np.isnan(states))):
            start = gaps[-1] + 1
            slope = 0 if self.is_level(key) else (states[-1] - states[start]) / max(self.depth - 1 - start, 1)
            states[:start] = states[start] - slope * np.arange(start, 0, -1)[:, None]
        return states

    def anchor(self, equation: Equation) -> Anchor | None:
        """What ties an equation to the data, or None if they do not give its residual in the base period."""
        if equation.key not in self._anchors:
            usable = equation.anchor and self.reaches_base(equation.key)
            self._anchors[equation.key] = self._anchor(equation) if usable else None
        return self._anchors[equation.key]

    def _anchor(self, equation: Equation) -> Anchor | None:
        table = np.hstack([self.timeline.values(lagged(*column)) for column in equation.columns])
        candidates = np.flatnonzero(np.isfinite(table).all(axis=1))
        base = self.base.since(self.first)
        if base not in candidates:
            return None
        rows = candidates[(base - equation.anchor < candidates) & (candidates <= base)]
        # An estimate's own constant is best, unless the world has had time to move away from it.
        if (sample := self.estimated.get(equation.key)) and sample[1].since(self.base) >= 0:
            first, last = (period.since(self.first) for period in sample)
            in_sample = candidates[(first <= candidates) & (candidates <= last)]
            if len(in_sample):
                rows = in_sample
        return Anchor(self.first + int(rows[0]), self.first + int(rows[-1]), table[rows].mean(axis=0), table[base])
