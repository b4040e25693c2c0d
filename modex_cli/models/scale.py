"""How a model's results are measured: as an index and per cent, or as levels in each variable's own unit.

`Model.simulate` gives changes from period to period: in the log for an index, and in the level otherwise. A scale turns
a sum of such changes into the figures that users see, and has the words for them.
"""

from abc import ABC, abstractmethod

import numpy as np

from modex_cli.core.arrays import Array, percent_change, ratio
from modex_cli.core.numbers import significant
from modex_cli.core.output import common_decimals
from modex_cli.core.periods import Period

_LARGEST_LOG = 600  # exp overflows a little above 700


class Scale(ABC):
    """The arithmetic and the words for one result. The words are the same for all results of a model."""

    in_levels: bool
    origin: float  # the level in the base period
    noun: str  # what a figure is
    change_noun: str  # what the step from one period to the next is
    effect_unit: str  # the unit of a scenario's effect on the level
    change_effect: str  # a scenario's effect on the step, with its unit
    error_unit: str  # the unit of a forecast's error in the step
    error_factor: int  # from an error in what `simulate` gives to `error_unit`
    assumed_as: str  # how assumptions are given, for a title
    assumed_values: str  # what the figures of an assumption are called

    def __init__(self, base: Period) -> None:
        self.base = base

    @abstractmethod
    def level(self, total: Array) -> Array:
        """The level that a sum of changes since the base leads to."""

    @abstractmethod
    def effect(self, total: Array) -> Array:
        """A difference between two sums of changes, in `effect_unit`."""

    @abstractmethod
    def gap(self, level: Array, reference: Array) -> Array:
        """How far a level is from a reference, in `effect_unit`."""

    @abstractmethod
    def effect_per_change(self, total: Array) -> Array:
        """The factor that takes each part of a total to `effect_unit`, so that the parts still add up."""

    @abstractmethod
    def decimals(self, for_index: int, figures: Array | None = None) -> int | None:
        """How many decimals to show. None stands for significant digits.

        An index gets `for_index`. A level may be of any size, so it gets what suits all the `figures`, or None.
        """

    @abstractmethod
    def level_in_words(self, level: float, digits: int) -> str:
        """A figure for a sentence: an index as a whole number, and a level with so many significant digits."""

    @property
    @abstractmethod
    def measure(self) -> str:
        """What a level is counted in, for a title."""

    @property
    @abstractmethod
    def heading(self) -> str:
        """The heading over levels."""

    @property
    @abstractmethod
    def change_heading(self) -> str:
        """The heading over the steps from period to period."""


class IndexScale(Scale):
    """An index with the base period at 100. Growth and effects are in per cent."""

    in_levels = False
    origin = 100.0
    noun = "index"
    change_noun = "growth"
    effect_unit = "per cent"
    change_effect = "effect on growth, per cent"
    error_unit = "log points"
    error_factor = 100
    assumed_as = "growth in per cent"
    assumed_values = "rates"

    def level(self, total: Array) -> Array:
        return 100 * np.exp(total)

    def effect(self, total: Array) -> Array:
        return percent_change(total)

    def gap(self, level: Array, reference: Array) -> Array:
        return 100 * (level / reference - 1)

    def effect_per_change(self, total: Array) -> Array:
        # Both levels are bounded, but their ratio may still overflow.
        return 100 * ratio(np.expm1(np.minimum(total, _LARGEST_LOG)), total, 1)

    def decimals(self, for_index: int, figures: Array | None = None) -> int | None:
        return for_index

    def level_in_words(self, level: float, digits: int) -> str:
        return f"{level:.0f}"

    @property
    def measure(self) -> str:
        return f"{self.base} = 100"

    @property
    def heading(self) -> str:
        return f"Index, {self.measure}"

    @property
    def change_heading(self) -> str:
        return "Growth, per cent"


class LevelScale(Scale):
    """A level in the variable's own unit, which may be zero or negative. Changes and effects are differences."""

    in_levels = True
    noun = "level"
    change_noun = "change"
    effect_unit = "difference in level"
    change_effect = "difference in its change"
    error_unit = "each variable's own unit"
    error_factor = 1
    assumed_as = "in levels"
    assumed_values = "values"

    def __init__(self, base: Period, origin: float) -> None:
        super().__init__(base)
        self.origin = origin

    def level(self, total: Array) -> Array:
        return self.origin + total

    def effect(self, total: Array) -> Array:
        return total

    def gap(self, level: Array, reference: Array) -> Array:
        return level - reference

    def effect_per_change(self, total: Array) -> Array:
        return np.ones_like(total)

    def decimals(self, for_index: int, figures: Array | None = None) -> int | None:
        return None if figures is None else common_decimals(figures.ravel())

    def level_in_words(self, level: float, digits: int) -> str:
        return significant(level, digits)

    @property
    def measure(self) -> str:
        return "level"

    @property
    def heading(self) -> str:
        return "Level"

    @property
    def change_heading(self) -> str:
        return f"Change from the {self.base.noun} before"
