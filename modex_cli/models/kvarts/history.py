"""The series that follow from those a user brings."""

from collections.abc import Callable, Mapping

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Coefficients
from modex_cli.models.equation_files.form import EquationFile
from modex_cli.models.equation_files.history import History
from modex_cli.models.kvarts.imports import import_weight
from modex_cli.models.kvarts.sectors import Sectors


class _Completer:
    """The user's quarterly series from `first` to `last`, and those derived from them so far."""

    def __init__(self, given: Mapping[Key, Series], first: Period, last: Period) -> None:
        self.series = dict(given)
        self.first = first
        self.last = last

    def levels(self, name: str, unit: str) -> Array:
        """A series over the whole span, with NaN where it is unknown."""
        return self.series.get((name, unit), Series(self.first, np.zeros(0))).over(self.first, self.last)

    def derive(self, key: Key, formula: Callable[[], Array]) -> None:
        """Add a series from a formula, unless it is there already or the formula gives no positive value."""
        if key not in self.series:
            with np.errstate(all="ignore"):
                values = formula()
            if (usable := np.isfinite(values) & (values > 0)).any():
                self.series[key] = Series(self.first, np.where(usable, values, np.nan))

    def activity(self, sectors: Sectors | None, flows: Array) -> Array:
        """sum(W * log A), with W each sector's part of the flow. NaN unless every receiver has history."""
        codes = sectors.codes if sectors else ()
        shares = {code: flow / flows.sum() for code, flow in zip(codes, flows, strict=True) if flow}
        return np.sum([share * np.log(self.levels("A", code)) for code, share in shares.items()], axis=0)

    def imports(self, good: str, sectors: Sectors | None) -> None:
        """Derive what is lacking of demand D = I + H, its two parts, the import ratio IQ = I / H, and IN."""
        levels = self.levels
        self.derive(("D", good), lambda: levels("I", good) + levels("H", good))
        self.derive(("H", good), lambda: levels("D", good) - levels("I", good))
        self.derive(("I", good), lambda: levels("D", good) - levels("H", good))
        self.derive(("IQ", good), lambda: levels("I", good) / levels("H", good))
        if sectors:  # (3.21)
            imported = self.activity(sectors, sectors.imported[good])
            home = self.activity(sectors, sectors.home[good])
            self.derive(("IN", good), lambda: np.exp(imported - home))
        self.derive(("IN", good), lambda: np.ones(self.last.since(self.first) + 1))

    def before_seasons(self, history: History, good: str, sectors: Sectors | None, coefficients: Coefficients) -> None:
        """I0 by (3.16), with the sectors' activity in place of demand where it is known."""
        ratio = np.zeros(self.last.since(self.first) + 1)
        for term in history.file.equations["IQ", good].simulated:
            values = Series(history.first, history.timeline.values(term.expression)[:, 0]).over(self.first, self.last)
            ratio = ratio + coefficients[term.name][good] * values
        shift = import_weight(history.file, good) * ratio
        if sectors:
            self.derive(("I0", good), lambda: np.exp(self.activity(sectors, sectors.imported[good]) + shift))
        self.derive(("I0", good), lambda: self.levels("D", good) * np.exp(shift))

    def export_price(self, good: str) -> None:
        """Let the assumed export price QX and the export price Q stand in for each other."""
        self.derive(("QX", good), lambda: self.levels("Q", good))
        self.derive(("Q", good), lambda: self.levels("QX", good))


def completed(
    given: Mapping[Key, Series], file: EquationFile, sectors: Sectors | None, coefficients: Coefficients, base: Period
) -> dict[Key, Series]:
    """The `given` series, and those for imports and export prices that follow from them."""
    if not given:
        return {}
    ends = [end for series in given.values() for end in (series.start, series.end)]
    quarters = [Period.of(end.year, end.quarter) for end in ends]
    quarterly = {key: series for key, series in given.items() if series.start.per_year == 4}
    completer = _Completer(quarterly, min(quarters), max(quarters))
    for good in file.units_of("Q"):
        if ("QX", good) in file.equations["Q", good].reads:
            completer.export_price(good)
    for good in file.units_of("IQ"):
        completer.imports(good, sectors)
    history = History(file, base, completer.series, {})
    for good in file.units_of("IQ"):
        with np.errstate(all="ignore"):
            completer.before_seasons(history, good, sectors, coefficients)
    return {**completer.series, **given}
