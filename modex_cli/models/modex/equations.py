"""The 97 equations of appendix D in growth form. Every variable is a yearly change in the log.

Variables are (scenarios, years, countries) and coefficients (scenarios, 1, countries); either may have
length 1 along an axis. The home country's own variables have one country.
"""

from collections.abc import Collection, Mapping

import numpy as np

from modex_cli.core.arrays import Array, Mask
from modex_cli.core.errors import ModexError
from modex_cli.models.declaration import ADD_FACTOR, RESIDUALS, TARIFF, Batch
from modex_cli.models.modex.tariffs import Duties, Response, mean_duties, response_to
from modex_cli.models.modex.weights import Weights

ALFA = ("ALFA0", "ALFA1", "ALFA2", "ALFA3")
LAGGED_PRICE_WEIGHT = 0.5  # equations 61-75

PRICES = "export price block"
AUTOCORRELATION = {PRICES: "RO", "B": "ROB", "XEN": "RONE", "PE": "RONP"}
# Beyond this, rounding in the coefficients would decide the result.
_LARGEST_AMPLIFICATION = 1e9
# For more, OpenBLAS starts threads. They gain little here, and on a busy machine waiting for them triples the time.
_UNTHREADED_PRODUCTS = 250_000


def _times(values: Array, matrix: Array) -> Array:
    """Apply a matrix to the countries of every scenario and year, in few calls to BLAS."""
    rows = values.reshape(-1, values.shape[-1])
    size = max(_UNTHREADED_PRODUCTS // matrix.size, 1000)
    if len(rows) <= size:
        return (rows @ matrix.T).reshape(*values.shape[:2], -1)
    product = np.empty((len(rows), len(matrix)))
    for start in range(0, len(rows), size):
        np.matmul(rows[start : start + size], matrix.T, out=product[start : start + size])
    return product.reshape(*values.shape[:2], -1)


def _known(values: Array) -> Array:
    return np.where(np.isnan(values), 0.0, values)


def _price_response(on_prices: Array, competitors: Array) -> Array:
    """inv(I - A2 w): how all export prices answer an impulse to each."""
    try:
        response: Array = np.linalg.inv(np.eye(len(competitors)) - on_prices.mT * competitors).astype(float, copy=False)
    except np.linalg.LinAlgError:
        response = np.array(np.inf)
    if not np.abs(response).max() < _LARGEST_AMPLIFICATION:
        raise ModexError(
            "The export price equations are singular: with these A2, prices follow each other and "
            "nothing sets their level. Lower A2, or raise the supply elasticity, for some country."
        )
    return response


def stability(weights: Weights, home: int, coefficients: Mapping[str, Array]) -> list[Mask]:
    """Whether export prices settle as they answer each other, and whether supply is steeper than demand at home.

    The first holds if |A2| w has a spectral radius below 1, which is when inv(I - |A2| w) has positive row sums.
    """
    following = np.abs(coefficients["A2"])[:, :, None] * weights.competitors
    settles = np.abs(coefficients["A2"]).max(axis=1) < 1
    system = (1 + 1 / _LARGEST_AMPLIFICATION) * np.eye(following.shape[1]) - following[~settles]
    settles[~settles] = (np.linalg.solve(system, np.ones(following.shape[1])) > 0).all(axis=1)
    slope = coefficients["SIGMA"] * weights.own_price[home] * coefficients["ALFA0"]
    return [settles, (coefficients["ETAX"] * slope < 1)[:, 0]]


class Solver:
    """Solves MODEX for any number of batches that have the same coefficients and horizon.

    All that depends on the coefficients and the history alone is worked out once.
    `recent` holds the base year and the three before it, NaN where unknown.
    """

    def __init__(
        self, weights: Weights, home: int, recent: Mapping[str, Array], coefficients: Mapping[str, Array], years: int
    ) -> None:
        self.weights = weights
        self.home = slice(home, home + 1)
        self.years = years
        self.given = given = {name: values[:, None, :].copy() for name, values in coefficients.items()}
        self.response = _price_response(given["A2"], weights.competitors)
        self.slopes = [given["SIGMA"] * weights.own_price[home] * given[name] for name in ALFA]
        self.has_lags = any(slope.any() for slope in self.slopes[1:])
        self.feedback = 1 - given["ETAX"] * self.slopes[0]
        if np.abs(self.feedback).min() < 1 / _LARGEST_AMPLIFICATION:
            raise ModexError(
                "The home demand and supply equations are singular: ETAX * SIGMA * ALFA0 * W[home,home] "
                "is 1, so the two curves never cross. Change ETAX, SIGMA or ALFA."
            )
        # Relative prices, the base year first.
        self.past_exports = (recent["PE"] - recent["WP"])[::-1, self.home]
        self.past_imports = (recent["PA"] - recent["PB"])[::-1]
        self.carried_imports = LAGGED_PRICE_WEIGHT * _known(self.past_imports[0])
        steps = np.arange(1, years + 1)[:, None]
        self.decaying = {
            equation: given[RESIDUALS] * _known(residual) * given[AUTOCORRELATION[equation]] ** steps
            for equation, residual in self.base_residuals({name: past[-1] for name, past in recent.items()}).items()
        }
        # Repeated over the years, these let numpy loop over whole scenarios, which is several times faster.
        for name in ("A1", "D1", "D2"):
            given[name] = given[name].repeat(years, axis=1)

    def base_residuals(self, base: Mapping[str, Array]) -> dict[str, Array]:
        """Each equation's residual, from the changes in the base year.

        It is NaN where a term of that year is unknown. An unknown earlier term counts as zero.
        """
        given = self.given
        home = self.home
        imports = self.past_imports
        exports = self.past_exports
        lagged = sum(slope * change for slope, change in zip(self.slopes[1:], _known(exports[1:]), strict=True))
        supplied = given["ETAX"] * base["XEN"] + given["ETAK"] * base["KAP"] + given["ETAV"] * base["V"][home]
        substitution = given["D2"] * (imports[0] + LAGGED_PRICE_WEIGHT * _known(imports[1]))
        return {
            PRICES: base["PE"] - given["A1"] * base["V"] - given["A2"] * base["WP"],
            "B": base["B"] - given["D1"] * base["R"] - substitution,
            "XEN": base["XEN"] - self.slopes[0] * exports[0] - lagged - given["ETABEN"] * base["BEN"],
            "PE": base["PE"][home] - supplied,
        }

    def solve(self, batch: Batch, wanted: Collection[str]) -> dict[str, Array]:
        """The results of a batch by name. PE and XM cost extra, and are there only if they are `wanted`."""
        weights = self.weights
        home = self.home
        duties = mean_duties(weights, home.start, batch.inputs[TARIFF]) if TARIFF in batch.inputs else None
        response = response_to(duties, self.given["ETAT"]) if duties else None
        export_price = self.export_prices(batch, duties)
        competitor_price = _times(export_price, weights.competitors)
        import_price = price_before_duty = _times(export_price, weights.import_shares)
        if duties:
            competitor_price = competitor_price + duties.on_competitors
            import_price = price_before_duty + duties.on_imports
        imports, substitution = self.imports(batch, import_price, response)
        market = _times(imports, weights.export_shares[home])
        volume, price = self.home_exports(batch, competitor_price[..., home], market, response)
        results = {"B": imports, "WP": competitor_price, "PB": import_price, "BEN": market, "XEN": volume}
        results |= {"MNE": volume - market, "MNB": substitution[..., home]}
        if "PE" in wanted:
            # Tables show PE10. The auxiliary PE10H has done its work abroad.
            results["PE"] = export_price.repeat(len(price) // len(export_price), axis=0)
            results["PE"][..., home] = price
        if "XM" in wanted:
            results["XM"] = self.exports_by_market(volume, imports, price_before_duty, duties, response)
        return results

    def disturbance(self, shocks: Mapping[str, Array], prefix: str, equation: str) -> Array | None:
        """The add-factor or innovation of an equation, or of the export price block as a whole.

        To users PE at home is its supply equation, and PEH its auxiliary price within the block.
        """
        prices = shocks.get(prefix + "PE")
        if equation == "PE":
            return None if prices is None else prices[..., self.home]
        if equation != PRICES:
            return shocks.get(prefix + equation)
        auxiliary = shocks.get(prefix + "PEH")
        if prices is None and auxiliary is None:
            return None
        at_home = np.arange(len(self.weights.own_price)) == self.home.start
        return np.where(at_home, 0.0 if auxiliary is None else auxiliary, 0.0 if prices is None else prices)

    def residual(self, batch: Batch, equation: str) -> Array:
        """u[t] = rho u[t-1] + innovation, plus any add-factor."""
        path = self.decaying[equation]
        if batch.innovations and (innovations := self.disturbance(batch.innovations, "", equation)) is not None:
            decay = self.given[AUTOCORRELATION[equation]]
            shocks = innovations + np.zeros_like(decay)
            for year in range(1, self.years):
                shocks[:, year] += decay[:, 0] * shocks[:, year - 1]
            path = path + shocks
        add_factor = self.disturbance(batch.inputs, ADD_FACTOR, equation)
        return path if add_factor is None else path + add_factor

    def export_prices(self, batch: Batch, duties: Duties | None) -> Array:
        """pe = A1 v + A2 (w pe + lmb) + u, solved for all countries at once (equations 1-45)."""
        impulse = self.given["A1"] * batch.inputs["V"] + self.residual(batch, PRICES)
        if duties:
            impulse = impulse + self.given["A2"] * duties.on_competitors
        return _times(impulse, self.response[0]) if len(self.response) == 1 else impulse @ self.response.mT

    def imports(self, batch: Batch, import_price: Array, response: Response | None) -> tuple[Array, Array]:
        """b = D1 r + D2 (q + q[-1]/2) + u with q = pa - pb (equations 61-90), and its price term.

        With ETAT, q = pa - (pb - tau), and the price term gains -ETAT/2 FT.
        """
        relative = batch.inputs["PA"] - import_price
        if response:
            relative = relative + response.answered.on_imports
        lagged = LAGGED_PRICE_WEIGHT * relative[:, :-1]
        relative[:, 0] += self.carried_imports
        relative[:, 1:] += lagged
        substitution = self.given["D2"] * relative
        if response:
            substitution = substitution + response.imports
        return self.given["D1"] * batch.inputs["R"] + substitution + self.residual(batch, "B"), substitution

    def home_exports(
        self, batch: Batch, competitor_price: Array, market: Array, response: Response | None
    ) -> tuple[Array, Array]:
        """Export volume and price where demand meets supply (equations 92-95).

        xen = SIGMA W[NO,NO] sum_k ALFAk (pn - wp)[-k] + ETABEN ben + u
        pn  = ETAX xen + ETAK kap + ETAV v + u
        Substituting the first in the second gives the relative price directly; iterating would diverge.
        With ETAT, wp is taken less lmb, and demand gains the sum over markets of E[home,k] EDGE[k].
        """
        given = self.given
        slopes = self.slopes
        inputs = batch.inputs
        demand = given["ETABEN"] * market + self.residual(batch, "XEN")
        if response:
            demand = demand + _times(response.edge, self.weights.export_shares[self.home])
            competitor_price = competitor_price - response.answered.on_competitors[..., self.home]
        supply = given["ETAK"] * inputs["KAP"] + given["ETAV"] * inputs["V"][..., self.home]
        supply = supply + self.residual(batch, "PE")
        relative = (given["ETAX"] * demand + supply - competitor_price) / self.feedback
        if self.has_lags:
            carried = np.zeros((max(map(len, [relative, *slopes])), self.years, 1))
            relative = relative + carried
            earlier = list(_known(self.past_exports[:-1]))
            for year in range(self.years):
                now = np.s_[:, year : year + 1]
                carried[now] = sum(slope * change for slope, change in zip(slopes[1:], earlier, strict=True))
                relative[now] += given["ETAX"] * carried[now] / self.feedback
                earlier = [relative[now], *earlier[:-1]]
            demand = demand + carried
        return slopes[0] * relative + demand, relative + competitor_price

    def exports_by_market(
        self, volume: Array, imports: Array, price_before_duty: Array, duties: Duties | None, response: Response | None
    ) -> Array:
        """xm[k] = xen + pull[k] - the mean of pull over home's markets, for each country but home.

        pull[k] = b[k] + SIGMA (pb[k] - tau[k]) + EDGE[k], or without ETAT b[k] + SIGMA (pb[k] - d[k,home]).
        This extends the paper.
        """
        pull = imports + self.given["SIGMA"] * price_before_duty
        if duties:
            pull = pull + self.given["SIGMA"] * duties.advantage
        if response:
            pull = pull + response.edge - self.given["SIGMA"] * response.answered.advantage
        by_market = volume + pull - _times(pull, self.weights.export_shares[self.home])
        return np.delete(by_market, self.home, axis=2)
