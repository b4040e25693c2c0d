"""Changes in the exogenous variables, as the commands name them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import brief
from modex_cli.studies.nordhand.arithmetic.cube import first_given
from modex_cli.studies.nordhand.arithmetic.iteration import Method, Solution, solve
from modex_cli.studies.nordhand.arithmetic.shares import Shock
from modex_cli.studies.nordhand.arithmetic.system import of_good
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.figures.calibrations import Calibration
from modex_cli.studies.nordhand.model.base_year import Base, by_good, elasticities, own_elasticities
from modex_cli.studies.nordhand.model.kinds import missing
from modex_cli.studies.nordhand.model.labels import country_name
from modex_cli.studies.nordhand.model.national_keys import mapped_trade
from modex_cli.studies.nordhand.model.trade_data import TradeData

_WORDING = {
    "imports": "imports{goods} {size} % in {countries}",
    "purchases": "imports{goods} {size} in {countries}",
    "demand": "{component} {size} % in {countries}",
    "prices": "export prices{goods} {size} % in {countries}",
    "import-prices": "import prices{goods} {size} % in {countries}",
    "devalue": "a devaluation of {amount} % in {countries}",
    "shift": "shares{goods} {size} % for {countries} in {markets}",
    "trend": "{amount} years of trends in the shares",
    "forecast": "the national forecasts",
}


class Change(NamedTuple):
    """One shock, as the user has typed it."""

    kind: str
    size: float = 0
    countries: Sequence[str] = ()
    goods: Sequence[str] = ()  # none stands for all
    markets: Sequence[str] = ()
    component: str = ""

    def describe(self, where: str = "") -> str:
        """The change in words. `where` takes the place of its countries."""
        noun = "goods" if len(self.goods) > 1 else "good"
        return _WORDING[self.kind].format(
            size=f"{self.size:+.10g}",
            amount=f"{self.size:.10g}",
            countries=where or listing(map(country_name, self.countries), 4),
            markets=listing(map(country_name, self.markets), 4),
            goods=f" of {noun} {listing(self.goods, 6)}" if self.goods else "",
            component=self.component,
        )


class Experiment(NamedTuple):
    """A base year, a shock to it, and the model's solution."""

    base: Base
    shock: Shock
    solution: Solution
    notes: list[str]


def components(trade: TradeData) -> list[str]:
    """The components of final demand: the paper's, and then any others that the user has loaded."""
    own = trade.inputs.figures("demand").axes[1]
    return [name for name in dict.fromkeys([*published.final_demand().axes[1], *own]) if name]


def _import_factors(response: Array, change: Change) -> Array:
    """What a change in final demand multiplies imports by. `response` is the per cent for a rise of 10 per cent."""
    return 1 + first_given(response, 0) / 100 * change.size / 10


def _raise_calibrated_demand(trade: TradeData, built_in: Calibration, at: int, change: Change, shock: Shock) -> None:
    """Add a calibrated response to the shock. It varies by supplier, and so also shifts the country's shares."""
    country = trade.countries[at]
    by_exporter = built_in.demand_by_exporter.pick(country, change.component, trade.countries, trade.goods)
    sales = _import_factors(by_exporter, change)
    if (sales < 0).any():
        raise ModexError(f"This makes some of {country_name(country)}'s imports negative. Give a smaller fall.")
    purchases = _import_factors(built_in.demand.pick(country, change.component, trade.goods), change)
    shock.imports[at] *= purchases
    shock.shifts[:, at] *= ratio(sales, purchases, 1.0)


def _raise_demand(trade: TradeData, at: int, change: Change, shock: Shock) -> list[str]:
    """Add to the shock what a change in final demand does to one country's imports. Returns notes on the source.

    The user's figures come first, then the calibrated ones, and then table 4.3.
    """
    country = trade.countries[at]
    own = by_good(trade.inputs.figures("demand"), trade.goods, country, change.component)
    if not np.isnan(own).all():
        shock.imports[at] *= _import_factors(own, change)
        return []
    built_in = trade.built_in
    if built_in and not np.isnan(built_in.demand.pick(country, change.component, trade.goods)).all():
        _raise_calibrated_demand(trade, built_in, at, change, shock)
        return ["Imports by group and supplier are a calibration on the paper's tables 4.3 and 4.16-4.31."]
    printed = published.final_demand().pick(country, change.component)
    if np.isnan(printed):
        raise missing("demand", f"The effect of {change.component} on {country_name(country)}'s imports is missing.")
    shock.imports[at] *= _import_factors(printed, change)
    return ["Imports follow the paper's table 4.3 (1980), alike for all goods: it prints no split by good."]


def _positions(chosen: Sequence[str], among: Sequence[str]) -> list[int]:
    return [among.index(label) for label in chosen or among]


def _apply(trade: TradeData, change: Change, shock: Shock, notes: list[str]) -> None:
    """Add one change to the shock, and its notes to `notes`. Purchases are left for `_purchase`."""
    countries = _positions(change.countries, trade.countries)
    goods = _positions(change.goods, trade.goods)
    cells = np.ix_(countries, goods)
    factor = 1 + change.size / 100
    match change.kind:
        case "imports":
            shock.imports[cells] *= factor
        case "demand":
            for at in countries:
                notes += _raise_demand(trade, at, change, shock)
        case "prices":
            shock.export_prices[cells] *= factor
        case "import-prices":
            shock.import_prices[cells] = first_given(shock.import_prices[cells], 1) * factor
        case "devalue":
            shock.rates[countries] *= 1 - change.size / 100
            notes.append("Only shares answer to a devaluation: import demand and prices at home are exogenous.")
        case "shift":
            markets = _positions(change.markets, trade.countries)
            if len({*countries, *markets}) == 1:
                raise ModexError("A country has no share in its own imports. Name an exporter and another importer.")
            shock.shifts[np.ix_(countries, markets, goods)] *= factor
        case "trend":
            if not trade.inputs.cube("trends"):
                raise missing("trends", "The paper does not print its trends, and none are loaded.")
            shock.years += change.size
        case "forecast":
            exports, imports = mapped_trade(trade)
            shock.exports = first_given(exports, shock.exports)
            shock.imports = first_given(imports, shock.imports)


def _purchase(trade: TradeData, change: Change, imports: Array) -> Array:
    """The amount, spread over the goods as `imports` are."""
    cells = np.ix_(_positions(change.countries, trade.countries), _positions(change.goods, trade.goods))
    totals = imports[cells].sum(axis=1, keepdims=True)
    if not totals.all():
        raise ModexError("There are no base-year imports to spread the amount over.")
    added = np.zeros(imports.shape)
    added[cells] = change.size * imports[cells] / totals
    return added


def _price_notes(trade: TradeData, shock: Shock, pass_through: bool) -> list[str]:
    """Notes on how prices move the shares. Raises if a country has none of the elasticities that the shock needs."""
    lacking = np.isnan(elasticities(trade))
    moved = shock.dollar_export_prices != 1
    needed = moved if moved.any() else np.ones_like(moved)
    unknown = [code for at, code in enumerate(trade.countries) if needed[at].any() and lacking[at, needed[at]].all()]
    if unknown:
        raise missing("elasticities", f"The share elasticities of {listing(unknown, 8)} are missing.")
    notes = [f"Export prices {'pass' if pass_through else 'do not pass'} through to the partners' import prices."]
    if lacking.any():
        notes.append(f"{lacking.sum()} of {lacking.size} share elasticities are not given, and count as 0.")
    if trade.built_in and np.isnan(own_elasticities(trade)[elasticities(trade) != 0]).any():
        notes.append(trade.built_in.about_elasticities)
    return notes


def build_shock(base: Base, changes: Sequence[Change], method: Method) -> tuple[Shock, list[str]]:
    """The shock that the changes make together, and notes on it.

    Whatever their order, a forecast comes first, the per cents multiply it, and amounts are added last.
    """
    shock = Shock.none(base.system)
    notes: list[str] = []
    purchases = [change for change in changes if change.kind == "purchases"]
    with np.errstate(all="ignore"):  # the shares and the iteration report an overflow
        for change in sorted(changes, key=lambda change: change.kind != "forecast"):
            _apply(base.trade, change, shock, notes)
        shock.imports += sum(_purchase(base.trade, purchase, shock.imports) for purchase in purchases)
        if shock.moves_prices:
            notes += _price_notes(base.trade, shock, method.pass_through)
    if method.cap_shares:
        notes.append("Where a market's shares would sum to more than 1, they are scaled down to 1.")
    if (shock.imports < 0).any():
        country, good = np.argwhere(shock.imports < 0)[0]
        raise ModexError(
            f"This takes {base.trade.countries[country]}'s imports{of_good(base.trade.goods[good])} to "
            f"{brief(shock.imports[country, good])}, and they cannot be negative."
        )
    return shock, list(dict.fromkeys(notes))


def run_experiment(base: Base, changes: Sequence[Change], method: Method) -> Experiment:
    shock, notes = build_shock(base, changes, method)
    return Experiment(base, shock, solve(base.system, shock, method), [*base.notes, *notes])


def describe(changes: Sequence[Change]) -> str:
    return ", and ".join(change.describe() for change in changes)
