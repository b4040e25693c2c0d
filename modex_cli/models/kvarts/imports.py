"""From the import ratio to imports and home deliveries (section 3).

Arrays are (periods, scenarios or 1), with sectors along a third axis. Logs are counted from the base quarter.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.equation_files.form import EquationFile
from modex_cli.models.equation_files.solver import Run, joined
from modex_cli.models.expressions import Expression
from modex_cli.models.kvarts.sectors import OTHER, OUTSIDE, Sectors


def import_weight(file: EquationFile, good: str) -> float:
    """The part of a change in the log of the import ratio that falls on imports: (3.16) over (3.18)."""
    return file.constants["SHOME"][good] / (file.constants["SHOME"][good] + file.constants["SIMP"][good])


def base_season(file: EquationFile, good: str, base: Period, coefficient: Callable[[Key], Array]) -> Array:
    """Imports in the base quarter over those of an average quarter, by the seasons of (3.34). By scenario."""
    equation = file.equations["I", good]
    present = [column == (Expression("season", (base.quarter,)), 0) for column in equation.columns]
    return np.exp(-equation.net_weights(coefficient)[present].sum(axis=0))


class AggregateImports:
    """Imports of each good as a whole. `logs` gives the log of any variable of the equation file, or any assumption."""

    def __init__(self, file: EquationFile, logs: Callable[[Key], Array]) -> None:
        self.file = file
        self.logs = logs

    def before_seasons(self, good: str) -> Array:
        """(3.16): log I = log D - sigma(L) * SHOME * log(PI/PH)."""
        return self.logs(("D", good)) + import_weight(self.file, good) * self.logs(("IQ", good))

    def result(self, name: str, good: str) -> Array:
        """Home deliveries H by (3.17), the import share IS, or the import ratio IQ."""
        share = self.logs(("I", good)) - self.logs(("D", good))
        ratio = share / import_weight(self.file, good)
        return {"IS": share, "IQ": ratio, "H": self.logs(("I", good)) - ratio}[name]


class SectorImports:
    """Imports of each good by receiving sector. `activity` is the log of each sector's activity A."""

    def __init__(self, run: Run, logs: Callable[[Key], Array], sectors: Sectors, activity: Array) -> None:
        self.file = run.history.file
        self.base = run.history.base
        self.coefficient = run.drivers.coefficient
        self.logs = logs
        self.sectors = sectors
        self.activity = activity
        self._coefficients: dict[str, tuple[Array, Array]] = {}

    def coefficients(self, good: str) -> tuple[Array, Array]:
        """DH and DI: home deliveries and imports per unit of activity, relative to the base (3.30 and 3.32).

        With s the import share and x the change in the log of every sector's import ratio,
        DH = 1 / (1 - s + s exp(x)) and DI = DH exp(x), so that (1 - s) DH + s DI = 1.
        """
        if good == OTHER:
            return np.ones((1, 1, 1)), np.ones((1, 1, 1))
        if good not in self._coefficients:
            bracket = self.file.constants["SHOME"][good] + self.file.constants["SIMP"][good]
            ratio = np.exp(self.logs(("IQ", good)) / bracket)[:, :, None]
            share = self.sectors.import_share(good)
            home = 1 / (1 - share + share * ratio)
            self._coefficients[good] = home, home * ratio
        return self._coefficients[good]

    @cached_property
    def _levels(self) -> Array:
        return np.exp(self.activity)

    def _outside(self, good: str) -> Array:
        return self.sectors.outside[good] * np.exp(self.logs((OUTSIDE, good)))

    def before_seasons(self, good: str) -> Array:
        """(3.33): I = sum(DI * Lambda_I * A) + IE."""
        delivered = (self.coefficients(good)[1] * self._levels) @ self.sectors.imported[good]
        return np.log((delivered + self._outside(good)) / self.sectors.all_imports(good))

    def result(self, name: str, good: str) -> Array:
        """Demand D, or H, IS or IQ as in the aggregate. Home deliveries are what imports leave of demand (3.27)."""
        flows = self.sectors.home[good] + self.sectors.imported[good]
        at_base = self.sectors.all_imports(good) * base_season(self.file, good, self.base, self.coefficient)
        demand = joined(np.array([[flows.sum()]]), self._levels @ flows)
        forecast = at_base * np.exp(self.logs(("I", good))) - self._outside(good)
        imports = joined(at_base[None] - self.sectors.outside[good], forecast)
        out_of_range = np.flatnonzero(((imports >= demand) | (imports <= 0)).any(axis=1))
        if out_of_range.size:
            raise ModexError(
                f"The import share of {good} leaves the range from 0 to 1 in {self.base + int(out_of_range[0])}, once "
                "seasons and add-factors are counted. Check I_SE1 to I_SE3 and the add-factors on I."
            )
        demand_log, import_log, home_log = (np.log(flow[1:] / flow[0]) for flow in (demand, imports, demand - imports))
        return {"D": demand_log, "H": home_log, "IS": import_log - demand_log, "IQ": import_log - home_log}[name]

    def deliveries(self, good: str, imported: bool) -> Array:
        """The log of a good's imports, or else of its home deliveries, to each sector that has any."""
        home_coefficient, import_coefficient = self.coefficients(good)
        coefficient = import_coefficient if imported else home_coefficient
        flows = self.sectors.imported[good] if imported else self.sectors.home[good]
        return (np.log(coefficient) + self.activity)[:, :, flows > 0]

    def prices(self) -> Array:
        """(3.35): P = sum over goods of (1 + T H) (Lambda_H BH + Lambda_I ((BI - BH) DI + BH)), over its base value."""
        sectors = self.sectors
        cost = np.zeros(1)
        base_cost = np.zeros(1)
        for good, home in sectors.home.items():
            home_price, import_price, tax = (
                np.exp(self.logs((name, good)))[:, :, None] for name in ("PH", "PI", "TAX")
            )
            imported = sectors.imported[good]
            total = home + imported
            rate = np.divide(sectors.taxes.get(good, 0.0), total, out=np.zeros_like(total), where=total > 0)
            before_tax = total * home_price + imported * (import_price - home_price) * self.coefficients(good)[1]
            cost = cost + (1 + tax * rate) * before_tax
            base_cost = base_cost + (1 + rate) * total
        return np.log(cost / base_cost)
