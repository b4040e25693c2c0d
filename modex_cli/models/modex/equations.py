"""The 97 equations of appendix D in growth form. Every variable is a yearly change in the log.

Variables are (scenarios, years, countries) and coefficients (scenarios, 1, countries); either may have
length 1 along an axis. Norway's own variables have one country.
"""

from collections.abc import Collection, Mapping

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.models.declaration import ADD_FACTOR, RESIDUALS, TARIFF, Batch
from modex_cli.models.modex.weights import Weights, tariff_terms

ALFA = ("ALFA0", "ALFA1", "ALFA2", "ALFA3")
LAGGED_PRICE_WEIGHT = 0.5  # equations 61-75

_PRICES = "export price block"
# Beyond this, rounding in the coefficients would decide the result.
_LARGEST_AMPLIFICATION = 1e9


def _times(values: Array, matrix: Array) -> Array:
    """Apply a matrix to the countries of every scenario and year, in one call to BLAS."""
    return (values.reshape(-1, values.shape[-1]) @ matrix.T).reshape(*values.shape[:2], -1)


def _known(values: Array) -> Array:
    return np.where(np.isnan(values), 0.0, values)


class Solver:
    """One batch of scenarios. `recent` holds the base year and the three before it, NaN where unknown."""

    def __init__(self, weights: Weights, home: int, recent: Mapping[str, Array], batch: Batch) -> None:
        self.weights, self.recent, self.batch = weights, recent, batch
        self.home = slice(home, home + 1)
        self.base = {name: values[-1] for name, values in recent.items()}
        self.coefficients = {name: values[:, None, :] for name, values in batch.coefficients.items()}

    def solve(self, wanted: Collection[str]) -> dict[str, Array]:
        weights, home = self.weights, self.home
        tariffs = self.batch.inputs.get(TARIFF)
        on_competitors, on_imports = (None, None) if tariffs is None else tariff_terms(weights, tariffs)
        export_price = self.export_prices(on_competitors)
        competitor_price = _times(export_price, weights.competitors)
        import_price = _times(export_price, weights.import_shares)
        if on_competitors is not None and on_imports is not None:
            competitor_price, import_price = competitor_price + on_competitors, import_price + on_imports
        imports, substitution = self.imports(import_price)
        market = _times(imports, weights.export_shares[home])
        volume, price = self.norway(competitor_price[..., home], market)
        results = {"B": imports, "WP": competitor_price, "PB": import_price, "BEN": market, "XEN": volume}
        results |= {"MNE": volume - market, "MNB": substitution[..., home]}
        if "PE" in wanted:
            # Tables show PE10. The auxiliary PE10H has done its work abroad.
            results["PE"] = np.broadcast_to(export_price, (len(price), *export_price.shape[1:])).copy()
            results["PE"][..., home] = price
        return results

    def disturbance(self, shocks: Mapping[str, Array], prefix: str, equation: str) -> Array | None:
        """The add-factor or innovation of an equation, or of the export price block as a whole.

        To users PE of Norway is its supply equation, and PEH its auxiliary price within the block.
        """
        prices = shocks.get(prefix + "PE")
        if equation == "PE":
            return None if prices is None else prices[..., self.home]
        if equation != _PRICES:
            return shocks.get(prefix + equation)
        auxiliary = shocks.get(prefix + "PEH")
        if prices is None and auxiliary is None:
            return None
        at_home = np.arange(len(self.weights.own_price)) == self.home.start
        return np.where(at_home, 0.0 if auxiliary is None else auxiliary, 0.0 if prices is None else prices)

    def residual(self, equation: str, rho: str, in_base_year: Array) -> Array:
        """u[t] = rho u[t-1] + innovation, plus any add-factor. An unknown base-year term gives u = 0."""
        decay = self.coefficients[rho]
        years = np.arange(1, self.batch.periods + 1)[:, None]
        path = self.coefficients[RESIDUALS] * _known(in_base_year) * decay**years
        if (innovations := self.disturbance(self.batch.innovations or {}, "", equation)) is not None:
            shocks = innovations + np.zeros_like(decay)
            for year in range(1, self.batch.periods):
                shocks[:, year] += decay[:, 0] * shocks[:, year - 1]
            path = path + shocks
        add_factor = self.disturbance(self.batch.inputs, ADD_FACTOR, equation)
        return path if add_factor is None else path + add_factor

    def export_prices(self, on_competitors: Array | None) -> Array:
        """pe = A1 v + A2 (w pe + lmb) + u, solved for all countries at once (equations 1-45)."""
        on_costs, on_prices, base = self.coefficients["A1"], self.coefficients["A2"], self.base
        unexplained = base["PE"] - on_costs * base["V"] - on_prices * base["WP"]
        impulse = on_costs * self.batch.inputs["V"] + self.residual(_PRICES, "RO", unexplained)
        if on_competitors is not None:
            impulse = impulse + on_prices * on_competitors
        competitors = self.weights.competitors
        try:
            response = np.linalg.inv(np.eye(len(competitors)) - on_prices.mT * competitors)
        except np.linalg.LinAlgError:
            response = np.array(np.inf)
        if not np.abs(response).max() < _LARGEST_AMPLIFICATION:
            raise ModexError(
                "The export price equations are singular: with these A2, prices follow each other and "
                "nothing sets their level. Lower A2, or raise the supply elasticity, for some country."
            )
        return _times(impulse, response[0]) if len(response) == 1 else impulse @ response.mT

    def imports(self, import_price: Array) -> tuple[Array, Array]:
        """b = D1 r + D2 (q + q[-1]/2) + u with q = pa - pb (equations 61-90), and its price term."""
        on_income, on_prices, base = self.coefficients["D1"], self.coefficients["D2"], self.base
        earlier, latest = (self.recent["PA"] - self.recent["PB"])[-2:]
        relative = self.batch.inputs["PA"] - import_price
        spread = np.empty_like(relative)
        spread[:, 0] = LAGGED_PRICE_WEIGHT * _known(latest)
        np.multiply(relative[:, :-1], LAGGED_PRICE_WEIGHT, out=spread[:, 1:])
        spread += relative
        substitution = on_prices * spread
        explained = on_income * base["R"] + on_prices * (latest + LAGGED_PRICE_WEIGHT * _known(earlier))
        residual = self.residual("B", "ROB", base["B"] - explained)
        return on_income * self.batch.inputs["R"] + substitution + residual, substitution

    def norway(self, competitor_price: Array, market: Array) -> tuple[Array, Array]:
        """Export volume and price where demand meets supply (equations 92-95).

        xen = SIGMA W[NO,NO] sum_k ALFAk (pn - wp)[-k] + ETABEN ben + u
        pn  = ETAX xen + ETAK kap + ETAV v + u
        Substituting the first in the second gives the relative price directly; iterating would diverge.
        """
        given, base, home, inputs = self.coefficients, self.base, self.home, self.batch.inputs
        slopes = [given["SIGMA"] * self.weights.own_price[home] * given[name] for name in ALFA]
        past = (self.recent["PE"] - self.recent["WP"])[::-1, home]  # the base year first
        lagged = sum(slope * change for slope, change in zip(slopes[1:], _known(past[1:]), strict=True))
        demanded = slopes[0] * past[0] + lagged + given["ETABEN"] * base["BEN"]
        supplied = given["ETAX"] * base["XEN"] + given["ETAK"] * base["KAP"] + given["ETAV"] * base["V"][home]
        demand = given["ETABEN"] * market + self.residual("XEN", "RONE", base["XEN"] - demanded)
        supply = given["ETAK"] * inputs["KAP"] + given["ETAV"] * inputs["V"][..., home]
        supply = supply + self.residual("PE", "RONP", base["PE"][home] - supplied)

        feedback = 1 - given["ETAX"] * slopes[0]
        if np.abs(feedback).min() < 1 / _LARGEST_AMPLIFICATION:
            raise ModexError(
                "Norway's demand and supply equations are singular: ETAX * SIGMA * ALFA0 * W[NO,NO] "
                "is 1, so the two curves never cross. Change ETAX, SIGMA or ALFA."
            )
        relative = (given["ETAX"] * demand + supply - competitor_price) / feedback
        if any(slope.any() for slope in slopes[1:]):
            carried = np.zeros((max(map(len, [relative, *slopes])), self.batch.periods, 1))
            relative = relative + carried
            earlier = list(_known(past[:-1]))
            for year in range(self.batch.periods):
                now = np.s_[:, year : year + 1]
                carried[now] = sum(slope * change for slope, change in zip(slopes[1:], earlier, strict=True))
                relative[now] += given["ETAX"] * carried[now] / feedback
                earlier = [relative[now], *earlier[:-1]]
            demand = demand + carried
        return slopes[0] * relative + demand, relative + competitor_price
