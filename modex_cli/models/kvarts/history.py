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
    def __init__(self, given: Mapping[Key, Series], first: Period, last: Period) -> None:
        self.series, self.first, self.last = dict(given), first, last

    def __call__(self, name: str, unit: str) -> Array:
        return self.series.get((name, unit), Series(self.first, np.zeros(0))).over(self.first, self.last)

    def derive(self, key: Key, formula: Callable[[], Array]) -> None:
        """Unless the user gave it."""
        if key not in self.series:
            with np.errstate(all="ignore"):
                values = formula()
            if (usable := np.isfinite(values) & (values > 0)).any():
                self.series[key] = Series(self.first, np.where(usable, values, np.nan))

    def activity(self, sectors: Sectors | None, flows: Array) -> Array:
        """sum(W * log A), with W each sector's part of the flow. NaN unless every receiver has history."""
        codes = sectors.codes if sectors else ()
        logs = [flow / flows.sum() * np.log(self("A", code)) for code, flow in zip(codes, flows, strict=True) if flow]
        return np.sum(logs, axis=0)

    def imports(self, good: str, sectors: Sectors | None) -> None:
        self.derive(("D", good), lambda: self("I", good) + self("H", good))
        self.derive(("H", good), lambda: self("D", good) - self("I", good))
        self.derive(("I", good), lambda: self("D", good) - self("H", good))
        self.derive(("IQ", good), lambda: self("I", good) / self("H", good))
        if sectors:  # (3.21)
            imported, home = self.activity(sectors, sectors.imported[good]), self.activity(sectors, sectors.home[good])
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
        self.derive(("I0", good), lambda: self("D", good) * np.exp(shift))

    def export_price(self, good: str) -> None:
        """A given export price is the export price."""
        self.derive(("QX", good), lambda: self("Q", good))
        self.derive(("Q", good), lambda: self("QX", good))


def completed(
    given: Mapping[Key, Series], file: EquationFile, sectors: Sectors | None, coefficients: Coefficients, base: Period
) -> dict[Key, Series]:
    if not given:
        return {}
    quarters = [Period.of(end.year, end.quarter) for each in given.values() for end in (each.start, each.end)]
    quarterly = {key: each for key, each in given.items() if each.start.per_year == 4}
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
