"""The export market indicator, declared for the layers above."""

import csv
import math
from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core.arrays import Array, log_change
from modex_cli.core.countries import countries
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.core.words import Words
from modex_cli.models.declaration import (
    Batch,
    Coefficient,
    CoefficientGroup,
    Coefficients,
    Markets,
    Outcome,
    Unit,
    Variable,
)
from modex_cli.models.equation_files.coefficients import values_of
from modex_cli.models.equation_files.description import long_run_figures
from modex_cli.models.equation_files.form import EquationFile
from modex_cli.models.equation_files.history import History
from modex_cli.models.equation_files.model import EquationModel, stored_series
from modex_cli.models.indicator.weights import HOME, MovingWeights, observed_indicator

if TYPE_CHECKING:
    from modex_cli.core.output import Table
    from modex_cli.models.vintage import Vintage

BASE = Period.of(2010, 4)


def _long_run(unit: str, coefficients: Coefficients) -> list[float]:
    if not coefficients["LIMP"][unit]:
        raise ModexError(f"LIMP {unit} is 0, so its imports have no long-run level.")
    return [-coefficients["LGDP"][unit] / coefficients["LIMP"][unit]]


_LONG_RUN = CoefficientGroup(
    "LONGRUN",
    ("LGDP",),
    (Words("Long-run elasticity:", "LANGSIKTSELASTISITET:"),),
    Words("Change the long-run elasticities of imports?", "ENDRE LANGSIKTSELASTISITETENE?"),
    to_members=lambda values, unit, coefficients: [-values[0] * coefficients["LIMP"][unit]],
    from_members=_long_run,
    rests_on=("LIMP",),
)


@lru_cache(maxsize=16)
def _steady_growth(file: EquationFile) -> Coefficient:
    """The GDP growth that would give table 2.1's growth in imports."""
    no_history = History(file, BASE, {}, {})
    values = {}
    for unit in file.units_of("IMP"):
        equation = file.equations["IMP", unit]
        if ("GDP", unit) in equation.reads:
            written = {term.name: {unit: term.value} for term in equation.simulated}
            elasticity = long_run_figures(no_history, equation, written).get("long run GDP", 0)
            per_cent = file.constants.get("GROWTH", {}).get(unit, 0)
            imports = math.log1p(min(max(per_cent, -50), 100) / 100)
            values[unit] = round(100 * math.expm1(imports / elasticity), 1) if elasticity > 0.2 else 0.0
    meaning = "Yearly GDP growth in per cent on the steady path before the base, where there is no history"
    return Coefficient("STEADY", meaning, values, {}, "inferred from the growth of imports in table 2.1")


@cache
def _published_fit() -> dict[Key, dict[str, float]]:
    """The standard error of each regression in appendix A, and the residual tests of table B1."""
    header, *rows = csv.reader(Path(__file__).with_name("residuals.csv").read_text(encoding="utf-8").splitlines())
    return {("IMP", unit): dict(zip(header[1:], map(float, figures), strict=True)) for unit, *figures in rows}


def _comparable_fit(file: EquationFile, original: EquationFile) -> dict[Key, dict[str, float]]:
    """The published figures of fit, for those equations of `file` that have the same left side as in the paper."""
    return {
        key: figures
        for key, figures in _published_fit().items()
        if key in file.equations and file.equations[key].left_text == original.equations[key].left_text
    }


def _has_long_run(coefficients: Mapping[str, Coefficient]) -> bool:
    """Whether the long-run elasticity -LGDP/LIMP exists for every partner that has an LGDP."""
    if "LGDP" not in coefficients or "LIMP" not in coefficients:
        return False
    return set(coefficients["LGDP"].values) <= set(coefficients["LIMP"].values)


class Indicator(EquationModel):
    """One vintage of the indicator, or the published figures.

    A vintage may bring the series GDP and IMP, the grid "exports", and a variant of the equations.
    """

    name = "indicator"
    title = "The export market indicator: demand abroad for Norway's exports"
    source = "Benedictow, Internasjonal etterspørsel etter norske varer og tjenester (2012)"
    unit_kind = "country"
    adjusted_data = True
    home = HOME
    headline = ("MII", HOME)
    published_equations = Path(__file__).with_name("equations.yaml")

    def __init__(self, vintage: "Vintage | None") -> None:
        original = self.equations_for(None)
        file = self.equations_for(vintage)
        super().__init__(vintage, BASE, file, original, stored_series(vintage, file))
        self.partners = file.units_of("IMP")
        if not self.partners or {"MII", "STEADY", "LONGRUN"} & {*file.variables, *self.coefficients}:
            raise ModexError(
                f"{file.source} needs an equation for IMP, and cannot use the names MII, STEADY and LONGRUN."
            )
        self.units = {code: self._unit(code) for code in (HOME, *file.units_in_use())}
        self.published_fit = _comparable_fit(file, original)
        self.inputs = self.declare_inputs(required=["GDP"])
        self.results = {
            "MII": Variable("MII", Words("Export market indicator", "EKSPORTMARKEDSINDIKATOR"), (HOME,)),
            **self.results,
        }
        exports = vintage.grids.get("exports") if vintage else None
        self.moving = MovingWeights(exports, self.partners) if exports else None
        steady = _steady_growth(file)
        if steady.values:
            self.coefficients = {**self.coefficients, "STEADY": steady}
        if not self.moving:
            self.coefficients = {**self.coefficients, "WEIGHT": self._weights(original.constants["WEIGHT"])}
        if _has_long_run(self.coefficients):
            self.groups = [_LONG_RUN, *self.groups]

    def _unit(self, code: str) -> Unit:
        if code in countries():
            return Unit(code, countries()[code].name, code)
        if code not in self.file.units:
            raise ModexError(f"{self.file.source}: {code} is not an ISO3 code. Name any other area under units.")
        return Unit(code, self.file.units[code])

    def _weights(self, printed: Mapping[str, float]) -> Coefficient:
        stated = self.file.constants.get("WEIGHT", {})
        if lacking := [unit for unit in self.partners if unit not in stated]:
            raise ModexError(f"{self.file.source}: give WEIGHT for {listing(lacking)} under constants.")
        values = {unit: stated[unit] for unit in self.partners}
        self.check({"WEIGHT": values})
        published = {unit: printed[unit] for unit in self.partners if unit in printed}
        meaning = "Weight in MII, in per cent; the weights are rescaled to sum to 100"
        return Coefficient("WEIGHT", meaning, values, published, f"{self.source}, table 2.1", 1)

    def check(self, coefficients: Coefficients) -> None:
        weights = coefficients.get("WEIGHT", {HOME: 1}).values()
        if min(weights) < 0 or not sum(weights) > 0:
            raise ModexError("No WEIGHT can be negative, and at least one must be positive.")
        if min(coefficients.get("STEADY", {HOME: 0}).values()) <= -100:
            raise ModexError("STEADY is growth in per cent, so it must be above -100.")

    def weights(self, periods: Sequence[Period], fixed: Array | None) -> Array:
        """S in equation (1), as (scenarios or 1, periods or 1, partners). `fixed` is WEIGHT by scenario."""
        stated = self.moving.exports(periods)[None] if self.moving else np.atleast_2d(np.asarray(fixed))[:, None]
        return stated / stated.sum(axis=2, keepdims=True)

    def weights_in_force(self, periods: Sequence[Period], coefficients: Coefficients) -> Array:
        """The weights S under one set of coefficients, as (periods, partners)."""
        fixed = np.array([coefficients.get("WEIGHT", {}).get(unit, 0.0) for unit in self.partners])
        return np.broadcast_to(self.weights(periods, fixed)[0], (len(periods), len(self.partners)))

    def simulate(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        """MII's growth is the weighted sum of the growth in each partner's imports: equation (1)."""
        steady = list(self.coefficients["STEADY"].values) if "STEADY" in self.coefficients else []

        def steady_growth(key: Key) -> Array:
            if key[0] == "GDP" and key[1] in steady:
                return log_change(batch.coefficients["STEADY"][:, steady.index(key[1])]) / 4
            return np.zeros(1)

        run = self.start_run(batch, steady_growth=steady_growth)
        results = {name: self.by_unit(name, run.changes) for name in self.results if name != "MII"}
        weights = self.weights((self.base + 1).through(self.base + batch.periods), batch.coefficients.get("WEIGHT"))
        results["MII"] = np.log1p((weights * np.expm1(results["IMP"])).sum(axis=2, keepdims=True))
        return results

    def observed(self, variable: str, unit: str) -> Series | None:
        if variable != "MII":
            return super().observed(variable, unit)
        history = self.history
        imports = [history.levels(("IMP", partner), history.first, history.last) for partner in self.partners]
        periods = (history.first + 1).through(history.last)
        weights = self.weights_in_force(periods, values_of(self.coefficients))
        return observed_indicator(periods[0], np.array(imports).T, weights, self.base)

    def tables(self, unit: str) -> Sequence[Sequence[Key]]:
        assumptions = [variable for variable in self.inputs.values() if variable.kind == "growth"]
        keys = [(variable.name, unit) for variable in (*self.results.values(), *assumptions) if unit in variable.units]
        return [keys] if keys else []

    def markets(self, coefficients: Coefficients) -> Markets:
        from modex_cli.models.indicator.tables import coverage_note

        weights = self.weights_in_force([self.base + 1], coefficients)[0]
        note = coverage_note(self._coverage([self.base + 1], weights, "en"))
        return Markets(dict(zip(self.partners, weights.tolist(), strict=True)), [note])

    def _coverage(self, periods: Sequence[Period], first_weights: Array, language: str) -> "Table":
        from modex_cli.models.indicator.tables import fixed_coverage, moving_coverage

        if self.moving:
            return moving_coverage(self.partners, self.moving, periods, language)
        return fixed_coverage(self.partners, first_weights, self.file.constants.get("SHARE", {}), language)

    def extra_tables(self, unit: str, outcome: Outcome) -> "Sequence[Table]":
        from modex_cli.models.indicator.tables import contributions_table

        if unit != HOME:
            return []
        weights = self.weights_in_force(outcome.periods, outcome.coefficients)
        coverage = self._coverage([self.base, *outcome.periods], weights[0], outcome.language)
        return [contributions_table(self.partners, weights, outcome), coverage]

    def own_notes(self) -> list[str]:
        weights = "" if self.moving else " and the weights for 2010"
        notes = [] if self.is_variant else [f"Published: the ten import equations{weights}."]
        notes.append(
            "Inferred: the constants, which depend on units that the paper does not print, and the quarters within "
            "a year for an annual equation (China's)."
        )
        if not all(self.history.reaches_base(("GDP", unit)) for unit in self.partners):
            notes.append(
                "Without history, GDP is taken to have grown at the rate STEADY, inferred from imports in 2000-2010. "
                "You bring GDP assumptions, and with hjelp any history or exports by partner."
            )
        return notes
