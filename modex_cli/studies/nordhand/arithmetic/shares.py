"""Market shares that follow relative prices: equations 10 to 13."""

from dataclasses import dataclass

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.studies.nordhand.arithmetic.system import TradeSystem, check_shares


@dataclass
class Shock:
    """The exogenous variables. Imports and exports are levels; the other arrays are factors on the base year."""

    imports: Array  # the national estimate that starts the iteration (9): importer, good
    exports: Array  # likewise (8): exporter, good
    shifts: Array  # delta of equation 1: exporter, importer, good
    rates: Array  # dollars for a unit of the currency: country, 1
    export_prices: Array  # in national currency: exporter, good
    import_prices: Array  # in national currency, NaN where they are left to the model: importer, good
    years: float = 0  # for which the trends run

    @classmethod
    def none(cls, system: TradeSystem) -> "Shock":
        """The shock that changes nothing, to which changes are then added."""
        size = system.imports.shape
        return cls(
            imports=system.imports.copy(),
            exports=system.exports.copy(),
            shifts=np.ones(system.shares.shape),
            rates=np.ones((size[0], 1)),
            export_prices=np.ones(size),
            import_prices=np.full(size, np.nan),
        )

    @property
    def dollar_export_prices(self) -> Array:
        """Export prices in dollars, as factors on the base year (11)."""
        return self.rates * self.export_prices

    @property
    def moves_prices(self) -> bool:
        return bool((self.dollar_export_prices != 1).any() or not np.isnan(self.import_prices).all())


def dollar_import_prices(system: TradeSystem, shock: Shock, pass_through: bool) -> Array:
    """Import prices in dollars by importer and good, from equation 12 where an import price is given.

    Elsewhere the rest of the world keeps its dollar prices. With pass-through, the partners' export prices
    then enter with their base-year shares (table 4.8); without it, the import price stays (table 4.9).
    """
    from_partners = np.einsum("klg,kg->lg", system.shares, shock.dollar_export_prices - 1)
    passed_on = 1.0 if pass_through else 0.0
    return np.where(np.isnan(shock.import_prices), 1 + passed_on * from_partners, shock.rates * shock.import_prices)


def new_shares(system: TradeSystem, shock: Shock, pass_through: bool, cap: bool) -> Array:
    """Equation 10 times the shifts: M = a (PX / PM)^b exp(c t), where a is the base year's share.

    Nothing in the equation keeps a market's shares within 1. `cap` scales them down to that, instead of failing.
    """
    with np.errstate(all="ignore"):  # an overflow fails the check below
        relative = shock.dollar_export_prices[:, None] / dollar_import_prices(system, shock, pass_through)
        factors = relative ** system.elasticities[:, None] * np.exp(system.trends * shock.years) * shock.shifts
        shares = np.where(system.shares > 0, system.shares * np.nan_to_num(factors, nan=np.inf), 0)
        finite = np.isfinite(shares.sum())
        if cap and finite:
            return shares / np.maximum(shares.sum(axis=0), 1)
        try:
            check_shares(shares, system.countries, system.goods)
        except ModexError as error:
            advice = " To scale such shares down to 1, add --cap-shares." if finite else ""
            raise ModexError(f"{error}{advice}") from None
    return shares
