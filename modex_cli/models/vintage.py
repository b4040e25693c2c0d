"""A vintage: a user's history, base period, weights and estimates for one model."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from modex_cli.core.data import Grid, Series
from modex_cli.core.periods import Period, Window
from modex_cli.models.stored_notes import read_notes

# name -> unit -> value. A scalar has the one unit "".
ByUnit = dict[str, dict[str, float]]


class Origin(NamedTuple):
    """A download that a vintage was built from."""

    title: str
    edition: str
    address: str
    date: str  # of the download
    sha256: str
    credit: str  # the sentence that the publisher asks for


@dataclass(frozen=True)
class Vintage:
    """The data that a model runs on: history, a base period, weights, and any estimates made on them."""

    name: str
    model: str
    base: Period
    # Levels by variable and unit. They may run past the base, which is what `track` compares with.
    series: dict[str, dict[str, Series]] = field(default_factory=dict)
    grids: dict[str, Grid] = field(default_factory=dict)  # such as a trade matrix
    texts: dict[str, str] = field(default_factory=dict)  # such as a user's equation file
    notes: tuple[str, ...] = ()  # sources, proxies and caveats, shown to whoever uses the vintage
    origins: tuple[Origin, ...] = ()
    # A publisher's forecasts stand apart, so that nothing takes them for history. Each starts where its series ends.
    outlook: dict[str, dict[str, Series]] = field(default_factory=dict)
    finished: Period | None = None  # the last year of outturns, if the user has put the base after it
    # What `estimate` found. These take the place of the published coefficients.
    coefficients: ByUnit = field(default_factory=dict)
    standard_errors: ByUnit = field(default_factory=dict)
    correlations: dict[str, Grid] = field(default_factory=dict)  # within each equation; labelled as `D1 SV`
    residual_sd: ByUnit = field(default_factory=dict)  # by equation, of innovations in logs
    sample: str = ""  # the estimation period as a whole, such as 1983-2013
    samples: dict[str, dict[str, Window]] = field(default_factory=dict)  # by equation and unit
    method: str = ""  # the last one used, unless that was the classic one
    bounds: dict[str, dict[str, tuple[float, float]]] = field(default_factory=dict)  # that estimates were kept within
    assumed: dict[str, str] = field(default_factory=dict)  # the source of each coefficient that is no estimate

    def all_series(self) -> list[Series]:
        """The series of every variable and unit, in any calendar."""
        return [series for by_unit in self.series.values() for series in by_unit.values()]

    def own_series(self) -> list[Series]:
        """The series that are in the model's calendar."""
        return [series for series in self.all_series() if series.start.per_year == self.base.per_year]

    def scalar_series(self) -> dict[str, Series]:
        """The series that have no country or good, by name. In the analyst's own model, that is all of them."""
        return {name: by_unit[""] for name, by_unit in self.series.items() if "" in by_unit}

    def last_forecast(self) -> Period | None:
        """The last period that any of the publisher's forecasts reaches; None if there are none."""
        return max((series.end for by_unit in self.outlook.values() for series in by_unit.values()), default=None)

    def has_stand_in(self, name: str, unit: str) -> bool:
        """Whether another series fills a hole in this one."""
        return any(note.variable == name and unit in note.units for note in read_notes(self.notes))

    def without_estimates(self) -> "Vintage":
        """A copy without all that `estimate` has stored."""
        return replace(
            self,
            coefficients={},
            standard_errors={},
            correlations={},
            residual_sd={},
            sample="",
            samples={},
            method="",
            bounds={},
            assumed={},
        )

    def until(self, last: Period) -> "Vintage":
        """A copy whose series end in this period at the latest. Those that begin after it are left out."""
        shortened: dict[str, dict[str, Series]] = {}
        for name, by_unit in self.series.items():
            for unit, series in by_unit.items():
                if part := series.until(last):
                    shortened.setdefault(name, {})[unit] = part
        return replace(self, series=shortened)
