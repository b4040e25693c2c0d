"""A simulation's outcome, with everything that made it."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from modex_cli.archive.scenario import Scenario
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Coefficients, Past
from modex_cli.models.levels import growth_of_levels
from modex_cli.models.lookup import label


class SeriesRows(Mapping[Key, Array]):
    """The rows of one matrix by variable and unit. Filling a dict would take longer than solving the model.

    Positions past the matrix are those of `later_rows`, which is called when one of them is first asked for.
    """

    def __init__(self, positions: Mapping[Key, int], matrix: Array, later_rows: Callable[[], Array]) -> None:
        self._positions = positions
        self._matrix = matrix
        self._later_rows = later_rows

    def __getitem__(self, key: Key) -> Array:
        position = self._positions[key]
        if position >= len(self._matrix):
            self._matrix = np.vstack([self._matrix, self._later_rows()])
        return self._matrix[position]

    def __contains__(self, key: object) -> bool:
        return key in self._positions

    def __iter__(self) -> Iterator[Key]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)


class Result(NamedTuple):
    program: str  # the version that made it
    model: str
    vintage: str  # empty for the published figures
    vintage_checksum: str  # tells whether the vintage has since been rebuilt or re-estimated
    base: Period
    scenario: Scenario
    coefficients: Coefficients  # all that were in force
    growth: Mapping[Key, Array]  # per cent, by variable and unit: results, then assumptions
    history: Mapping[Key, Past]
    notes: tuple[str, ...]
    levels: Mapping[Key, Array] | None = None  # of a model in levels, whose growth follows from them
    label: str = ""  # what tables, charts and reports call it, if not by its name

    @property
    def periods(self) -> list[Period]:
        return (self.base + 1).through(self.scenario.horizon)

    def growth_of(self, variable: str, unit: str) -> Array:
        """A series' growth in per cent, for each forecast period. Raises if the result lacks it."""
        if (variable, unit) not in self.growth:
            raise ModexError(
                f"This result of the model {self.model} has no {label(variable, unit)}. If the model has gained it "
                "since, simulate the result again: simuler NAME from NAME"
            )
        return self.growth[variable, unit]

    def level_of(self, variable: str, unit: str) -> Array:
        """A series in each forecast period: an index with the base at 100, unless the model is in levels."""
        growth = self.growth_of(variable, unit)
        return 100 * np.cumprod(1 + growth / 100) if self.levels is None else self.levels[variable, unit]

    def with_levels(self, levels: Mapping[Key, Array]) -> "Result":
        """The result with these levels, and with the growth that follows from them."""
        starts = [self.history[key].level[-1] if key in self.history else np.nan for key in levels]
        growth = growth_of_levels(np.column_stack([starts, list(levels.values())]))
        return self._replace(levels=levels, growth=dict(zip(levels, growth, strict=True)))

    def with_history(self, variable: str, unit: str, periods: int) -> tuple[Array, Array]:
        """Index and growth over the last `periods` up to the base, then the forecast. NaN is unknown."""
        at_base = 100.0 if self.levels is None else np.nan
        past = self.history.get((variable, unit), Past(np.array([at_base]), np.array([np.nan])))
        padding = np.full(periods, np.nan)
        level, growth = (np.concatenate([padding, values])[len(values) :] for values in past)
        return np.append(level, self.level_of(variable, unit)), np.append(growth, self.growth_of(variable, unit))
