"""MODEX, declared for the layers above."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core.arrays import Array, Mask, shifted
from modex_cli.core.countries import find_country
from modex_cli.core.country_groups import currency_of
from modex_cli.core.data import Grid, Panel, Series
from modex_cli.core.errors import ModexError
from modex_cli.core.meaning import Meaning
from modex_cli.core.numbers import brief
from modex_cli.core.words import Words
from modex_cli.models.declaration import (
    SCALAR,
    Batch,
    Coefficient,
    Coefficients,
    Markets,
    Model,
    Past,
    TrollEdition,
    Unit,
    Variable,
)
from modex_cli.models.levels import levels_from_changes, past_from_levels
from modex_cli.models.modex import published, scope, variables
from modex_cli.models.modex.elasticities import elast_groups
from modex_cli.models.modex.equations import ALFA, LAGGED_PRICE_WEIGHT, Solver, stability
from modex_cli.models.modex.history import published_history, vintage_history
from modex_cli.models.modex.home import NORWAY, Home, home_country
from modex_cli.models.modex.weights import derive_weights

if TYPE_CHECKING:
    from modex_cli.models.regression import Regression
    from modex_cli.models.vintage import Vintage

_PRINTED_YEARS = 4


def _unit(code: str, as_in_1979: bool) -> Unit:
    country = find_country(code)
    if country is None:
        return Unit(code, Words(code))
    name = published.NAMES_IN_1979.get(code, country.name) if as_in_1979 else country.name
    return Unit(code, name, country.iso3)


def _trade_matrix(vintage: "Vintage | None") -> Grid:
    if vintage and "trade" in vintage.grids:
        return vintage.grids["trade"]
    return published.trade_matrix()


def _in_force(declared: Coefficient, countries: Sequence[str], home: Home, vintage: "Vintage") -> Coefficient:
    """A published coefficient for a vintage's countries, with the vintage's estimates in place of the paper's."""
    units = [SCALAR] if SCALAR in declared.values else countries
    # The ELAST dialogue never asks for autocorrelation, so a new country has none until it is estimated.
    otherwise = 0.0 if declared.is_autocorrelation else math.nan
    known = {**declared.published, **vintage.coefficients.get(declared.name, {})}
    values = {unit: known.get(unit, otherwise) for unit in units}
    return declared._replace(values=values, meaning=home.words(declared.meaning).en)


def _by_country(rate: Variable, countries: Sequence[str]) -> Array:
    """The matrix that gives each country its currency's price. A shared one is read from its first country."""
    first = {country: users[0] for users in rate.tied.values() for country in users}
    return np.array([[unit == first.get(country, country) for country in countries] for unit in rate.units], float)


class Modex(Model):
    """One vintage of MODEX, or the published figures.

    A vintage may bring the text "home", the grid "trade", the series V R PA PE B FX by country, and the home
    country's KAP, XEN and PEH. Its prices and costs are in the home currency, so they hold FX already.
    """

    name = "modex"
    source = published.SOURCE
    unit_kind = "country"

    def __init__(self, vintage: "Vintage | None") -> None:
        trade = _trade_matrix(vintage)
        self.base = vintage.base if vintage else published.BASE
        self.home = vintage.texts.get("home", NORWAY) if vintage else NORWAY
        home = home_country(self.home, self.base.year)
        if trade.rows != trade.columns or self.home not in trade.rows:
            raise ModexError(f"The trade matrix needs the same countries down and across, {home.in_text} among them.")
        if vintage and vintage.base.per_year != 1:
            raise ModexError(f"MODEX is annual, so its base is a year, not {vintage.base}.")
        exports = scope.exports_covered(vintage)
        self.title = f"MODEX, a forecasting model for {home.possessive} {exports}"
        self.headline = ("XEN", self.home)
        self.countries = trade.rows
        self.vintage = vintage
        self.weights = derive_weights(trade)
        self.units = {code: _unit(code, vintage is None) for code in self.countries}
        currencies = {code: currency_of(unit.iso3 or code, self.base.year) for code, unit in self.units.items()}
        rate = variables.exchange_rate(currencies, home)
        self.inputs = variables.inputs(self.countries, home, rate)
        self.results = variables.results(self.countries, home, of_manufactures=exports == scope.MANUFACTURES)
        self.groups = elast_groups(dict(zip(self.countries, self.weights.own_price.tolist(), strict=True)), home)
        self.asking_order = published.ASKING_ORDER
        self.coefficients = published.coefficients()
        if vintage is None:
            self.notes = published.NOTES
            self.history = published_history(self.countries)
        else:
            self.notes = self.current_notes(vintage.notes)
            self.history = vintage_history(vintage, self.countries, self.home, self.weights)
            self.coefficients = {
                name: _in_force(declared, self.countries, home, vintage) for name, declared in self.coefficients.items()
            }
        self._recent = self.history.up_to(self.base)
        self._home = self.countries.index(self.home)
        self._latest: tuple[object, Solver] | None = None

    def simulate(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        return self._solver(batch).solve(self._in_home_currency(batch), wanted or self.results)

    def _solver(self, batch: Batch) -> Solver:
        """A solver for the batch's horizon and coefficients. The latest is kept, as the next batch often has them."""
        key = batch.periods, {name: values.tobytes() for name, values in batch.coefficients.items()}
        latest = self._latest
        if latest is None or latest[0] != key:
            latest = key, Solver(self.weights, self._home, self._recent, batch.coefficients, batch.periods)
            self._latest = latest
        return latest[1]

    def troll_edition(self, batch: Batch) -> TrollEdition:
        from modex_cli.models.modex.troll_edition import troll_edition

        coefficients = {
            name: dict(zip(declared.values, batch.coefficients[name][0].tolist(), strict=True))
            for name, declared in self.coefficients.items()
        }
        known = {name: np.nan_to_num(values) for name, values in batch.coefficients.items()}
        solver = Solver(self.weights, self._home, self._recent, known, batch.periods)
        return troll_edition(
            solver, self.countries, self.base, self._recent, self._in_home_currency(batch), coefficients
        )

    def _in_home_currency(self, batch: Batch) -> Batch:
        """The batch with costs and prices converted by any exchange rates: v = V + FX and pa = PA + FX, in logs."""
        if "FX" not in batch.inputs:
            return batch
        rate = self.inputs["FX"]
        prices = batch.inputs["FX"] @ _by_country(rate, self.countries)
        return batch._replace(inputs={**batch.inputs, **{name: batch.inputs[name] + prices for name in rate.converts}})

    def measure_of(self, name: str) -> Meaning:
        from modex_cli.models.modex.building.needs import measure_of

        return measure_of(name)._replace(name={"R": "gdp_real", "KAP": "capital_real"}.get(name, ""))

    def derived_inputs(self, panel: Panel, asked: Collection[str], *, national: bool) -> tuple[Panel, list[str]]:
        from modex_cli.models.modex.building.derived_inputs import derived_inputs

        inputs = {name: variable for name, variable in self.inputs.items() if name in asked or not asked}
        return derived_inputs(panel, inputs, self.units, self.home, self.base, national, self.vintage)

    def markets(self, coefficients: Coefficients) -> Markets:
        shares = dict(zip(self.countries, self.weights.export_shares[self._home].tolist(), strict=True))
        del shares[self.home]
        return Markets(shares, scope.weights_notes(self.vintage))

    def published_forecast(self, variable: str, unit: str) -> Series | None:
        """The publisher's forecast of XEN or B. None for prices, since we have converted their currency."""
        if self.vintage is None or variable not in ("XEN", "B") or self.vintage.has_stand_in(variable, unit):
            return None
        return self.vintage.outlook.get(variable, {}).get(unit)

    def limits(self) -> Sequence[str]:
        return list(scope.limits(self.vintage, home_country(self.home, self.base.year), len(self.countries)))

    def current_notes(self, notes: Sequence[str]) -> Sequence[str]:
        return [note for note in notes if not (self.vintage and scope.is_followed(note, self.vintage))]

    def check(self, coefficients: Coefficients) -> None:
        total = sum(coefficients[name][SCALAR] for name in ALFA)
        if abs(total - 1) > 1e-6:
            raise ModexError(f"ALFA0 to ALFA3 must sum to 1, but these sum to {brief(total)}.")

    def stable(self, coefficients: Mapping[str, Array]) -> Sequence[Mask]:
        return stability(self.weights, self._home, coefficients)

    def tables(self, unit: str) -> Sequence[Sequence[tuple[str, str]]]:
        layout = variables.TABLES_AT_HOME if unit == self.home else variables.TABLES_ABROAD
        declared = {**self.inputs, **self.results}
        available = {name for name, variable in declared.items() if unit in variable.units}
        return [[(name, unit) for name in table if name in available] for table in layout]

    def past(self, variable: str, unit: str) -> Past | None:
        if self.vintage is None:
            return published.norway_history().get(variable) if unit == self.home else None
        return past_from_levels(self.observed(variable, unit), self.base, _PRINTED_YEARS)

    def observed(self, variable: str, unit: str) -> Series | None:
        if self.vintage and (given := self.vintage.series.get(variable, {}).get(unit)):
            return given
        changes = self.history.changes
        if variable == "MNE":
            values = changes["XEN"] - changes["BEN"]
        elif variable == "MNB":
            relative = (changes["PA"] - changes["PB"])[:, [self._home]]
            lagged = shifted(relative, 1)
            values = self.coefficients["D2"].values[self.home] * (relative + LAGGED_PRICE_WEIGHT * lagged)
        elif variable in changes:
            values = changes[variable]
        else:
            return None
        column = values[:, self.countries.index(unit) if values.shape[1] > 1 else 0]
        return None if np.isnan(column).all() else levels_from_changes(self.history.start, column, self.base)

    def regressions(self, coefficients: Coefficients) -> "Sequence[Regression]":
        from modex_cli.models.modex.regressions import regressions

        return regressions(self.countries, self.history, self.weights, coefficients)
