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
    """`estimated` holds the sample of each equation that has been estimated."""

    def __init__(
        self,
        file: EquationFile,
        base: Period,
        series: Mapping[Key, Series],
        estimated: Mapping[Key, Window],
    ) -> None:
        self.file, self.base, self.estimated, self._given = file, base, estimated, series
        converted = (yearly_means(each) if base.per_year == 1 else by_quarter(each, base) for each in series.values())
        self.series = {key: each for key, each in zip(series, converted, strict=True) if each}
        self.depth = SETTLING + max(equation.reach for equation in file.equations.values())
        self.first = min([base + 1 - self.depth, *(each.start for each in self.series.values())])
        self.last = max([base, *(each.end for each in self.series.values())])
        self.timeline = Timeline(self.first, self.last.since(self.first) + 1, file.variables, self._state)
        self._anchors: dict[Key, Anchor | None] = {}

    @cached_property
    def annual(self) -> "History":
        """The same data by year, based on the last complete one."""
        return History(self.file, Period.of((self.base + 1).year - 1), self._given, self.estimated)

    def of(self, equation: Equation) -> "History":
        return self if equation.per_year == self.base.per_year else self.annual

    def is_level(self, key: Key) -> bool:
        return self.file.variables[key[0]].kind == "level"

    def levels(self, key: Key, first: Period, last: Period) -> Array:
        """NaN where unknown, but a variable of the kind level that has no data at all is zero."""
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
        """None if the data do not give the equation's residual in the base period."""
        if equation.key not in self._anchors:
            usable = equation.anchor and self.reaches_base(equation.key)
            self._anchors[equation.key] = self._anchor(equation) if usable else None
        return self._anchors[equation.key]

    def _anchor(self, equation: Equation) -> Anchor | None:
        table = np.hstack([self.timeline.values(lagged(*column)) for column in equation.columns])
        candidates, base = np.flatnonzero(np.isfinite(table).all(axis=1)), self.base.since(self.first)
        if base not in candidates:
            return None
        spans = [(base + 1 - equation.anchor, base)]
        # An estimate's own constant is best, unless the world has had time to move away from it.
        if (sample := self.estimated.get(equation.key)) and sample[1].since(self.base) >= 0:
            spans.insert(0, (sample[0].since(self.first), sample[1].since(self.first)))
        rows = next(filter(len, (candidates[(first <= candidates) & (candidates <= last)] for first, last in spans)))
        return Anchor(self.first + int(rows[0]), self.first + int(rows[-1]), table[rows].mean(axis=0), table[base])
