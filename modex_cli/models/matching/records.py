"""What became of the series in a user's files, as plain records."""

from collections.abc import Hashable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from modex_cli.core.countries import name_key
from modex_cli.core.data import Panel, Series, SeriesKey
from modex_cli.core.meaning import GROWTH, LEVEL, Meaning
from modex_cli.core.periods import Period, Window

GROWTH_ENDING = "_pct"  # GDP_PCT is the growth of GDP
_HEADED_FORMS = {"growth": GROWTH, "vekst": GROWTH, "index": LEVEL, "indeks": LEVEL, "level": LEVEL, "niva": LEVEL}


class Offer(NamedTuple):
    """One series of a file, with its labels understood."""

    panel: Panel
    key: SeriesKey
    variable: str  # the model's name for it; empty if the model has none
    name: str  # the file's name for it, without any country or good
    area: str  # the country or good as the file writes it; empty if it names none, or the model has none

    @property
    def series(self) -> Series:
        return self.panel.series[self.key]

    @property
    def meaning(self) -> Meaning:
        return self.panel.meaning(self.key)

    @property
    def headed_form(self) -> str:
        """LEVEL or GROWTH, if the figures stand under such a heading. Else empty."""
        forms = (_HEADED_FORMS.get(name_key(label)) for label in self.key.qualifiers)
        return next(filter(None, forms), "")

    @property
    def is_named_as_growth(self) -> bool:
        """Whether the column is headed `growth`, or the name is like GDP_PCT."""
        return self.headed_form == GROWTH or self.key.variable.lower().endswith(GROWTH_ENDING)

    @property
    def place(self) -> str:
        """The file and cell of its first figure."""
        return place_of(self.panel, self.key)


def place_of(panel: Panel, key: SeriesKey) -> str:
    """The file and cell of a series' first figure."""
    series = panel.series[key]
    return panel.place(key, series.start + int(np.isnan(series.values).argmin()))


class Need(NamedTuple):
    """What is asked of a series. Whatever `meaning` leaves empty may be anything."""

    variable: str
    meaning: Meaning
    per_year: int
    span: Window | None = None  # the periods that matter, if not all
    remedy: str = ""  # for levels in place of growth, or the reverse
    is_undeclared: bool = False  # the model does not say what it measures, so no unit is unfit, and none is best


class Target(NamedTuple):
    """What a series would serve. Series of one file with the same target are rivals, and one of them is taken."""

    variable: str
    units: tuple[str, ...]
    variant: Hashable = ()  # tells apart series that may both be taken, such as Germany and West Germany


class Change(Enum):
    """What was done to a series, or deliberately left undone."""

    RESCALED = auto()
    FROM_PER_CENT = auto()
    GROWN = auto()  # growth rates became levels, from the level before them
    INDEXED = auto()  # growth rates became an index
    KEPT_AS_RATES = auto()  # growth rates are the variable's own values
    AVERAGED = auto()  # quarters became years
    LEFT_OUT = auto()  # figures that cannot be


class Conversion(NamedTuple):
    """One change to a series, with what a note on it must say."""

    change: Change
    periods: tuple[Period, ...] = ()  # those concerned, where not all are
    power: int = 0  # the scale that a rescaled series is now in


class Taken(NamedTuple):
    """A series that was chosen for a target."""

    offer: Offer
    target: Target
    need: Need
    series: Series  # after the conversions
    rivals: tuple[Offer, ...]  # all that the file had for this target, the chosen one too
    conversions: tuple[Conversion, ...] = ()

    def converted(self, series: Series, conversion: Conversion) -> "Taken":
        """The same record, with a new series and one more conversion."""
        return self._replace(series=series, conversions=(*self.conversions, conversion))


class Fault(Enum):
    """Why a series that is meant for a variable cannot serve it."""

    OTHER_KIND = auto()  # such as current prices for a volume
    YEARLY_RATE = auto()
    IS_GROWTH = auto()
    IS_LEVELS = auto()
    SEVERAL = auto()  # different series, among which the user must choose
    NOT_POSITIVE = auto()
    IMPOSSIBLE_FIGURE = auto()
    GROWS_TOO_MUCH = auto()
    NO_LEVEL_TO_GROW = auto()


class Unfit(NamedTuple):
    """A series that is meant for a target, but cannot serve it."""

    offer: Offer
    target: Target
    need: Need
    fault: Fault
    period: Period | None = None  # of the figure at fault
    rivals: tuple[Offer, ...] = ()

    @property
    def is_in_other_unit(self) -> bool:
        """Whether the fault is in the unit. A download may well hold such a series beside the right one."""
        return self.fault in (Fault.OTHER_KIND, Fault.YEARLY_RATE, Fault.IS_GROWTH, Fault.IS_LEVELS)


class Reason(Enum):
    """Why a series is of no use."""

    UNKNOWN_NAME = auto()
    NOT_ASKED_FOR = auto()
    RESULT = auto()  # the model works it out
    GROWTH = auto()  # and levels are wanted
    LEVELS = auto()  # and growth is wanted
    OTHER_CALENDAR = auto()  # by year where quarters are wanted, or the reverse
    TOTAL = auto()  # of several countries
    UNKNOWN_AREA = auto()  # a country or good beyond the model
    OTHER_AREA = auto()  # any other that the variable does not have, or none where it has several


class PassedOver(NamedTuple):
    """A series that the model has no use for."""

    offer: Offer
    reason: Reason


class Misspelt(NamedTuple):
    """A label that the model does not know. Without `meant`, it is merely odd."""

    label: str
    what: str  # such as `series` or `country`
    place: str
    meant: str = ""


class Outcome(NamedTuple):
    """Every series of the files is taken, a rival of one taken, unfit or passed over. Some of the last are misspelt."""

    taken: list[Taken]
    unfit: list[Unfit]
    passed_over: list[PassedOver]
    misspelt: list[Misspelt]

    def of_file(self, panel: Panel) -> "Outcome":
        """What one file gave, without the slips, which are refused before any file is used."""
        return Outcome(
            [record for record in self.taken if record.offer.panel is panel],
            [record for record in self.unfit if record.offer.panel is panel],
            [record for record in self.passed_over if record.offer.panel is panel],
            [],
        )
