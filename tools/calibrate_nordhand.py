"""Fits NORDHAND's five-group model to the paper's tables, and writes its figures/five_groups/ again:

    python -m tools.calibrate_nordhand

The method is in modex_cli/studies/nordhand/figures/README.md.
Tables 4.8, 4.10 and 4.15 are the test, and nothing here reads them. The fit works on the paper's 36 goods, since their
printed shares and elasticities say how the groups are made up. It cannot tell them apart well, and keeps only the sums.
"""

import csv
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from modex_cli.core.arrays import Array, ratio
from modex_cli.studies.nordhand.arithmetic.cube import WORLD, Cube
from modex_cli.studies.nordhand.arithmetic.iteration import Method, solve
from modex_cli.studies.nordhand.arithmetic.shares import Shock
from modex_cli.studies.nordhand.arithmetic.system import TradeSystem
from modex_cli.studies.nordhand.figures import published

COUNTRIES = published.countries()
GOODS = tuple(published.goods())
GROUPS = tuple(published.FIVE_GROUPS)
COMPONENTS = published.final_demand().axes[1]
MACHINERY = "29"

# 0-1 matrices that sum goods to groups, groups to the rows of appendix 5's tables, and goods to those of table 2.7.
TO_GROUPS = np.array([[group in good.groups for group in GROUPS] for good in published.goods().values()], dtype=float)
TO_ROWS = np.array([[group in row for row in (*published.GROUPS.values(), GROUPS)] for group in GROUPS], dtype=float)
_ENERGY = TO_GROUPS[:, GROUPS.index("energy")]
TO_TWO_GOODS = np.column_stack([_ENERGY, 1 - _ENERGY])

# Each gap is divided by the size that it is expected to have.
PRINTED = 0.05  # points: figures have one decimal
OVERALL = 0.015  # points: table 4.3, whose one figure must count against some twenty
TOTALS = 0.025  # points: tables 4.4-4.7, which sum the groups
IDENTITY = 0.01  # of a flow or a total that table 2.7 prints
DRIFT = 0.2  # logs: a flow of 1980 against that of 1981
LIKENESS = 0.5  # logs: a good's weight in one country's imports against that in the others'
SIZE = 1.0  # logs: a good's imports against what its breadth in SITC suggests
RESPONSE = 2.0  # points: a good's response to final demand against its group's
PASSES = 3


class Trade(NamedTuple):
    """Flows and imports of the 36 goods."""

    flows: Array  # exporter, importer, good
    imports: Array  # importer, good


def _printed(origin: str, change: str) -> Array:
    """The paper's table by commodity group for this change in this country, by exporter and row."""
    tables = published.group_tables().values()
    return next(table.values.T for table in tables if table.origin == origin and table.change == change)


def _row_means(values: Array, weights: Array) -> Array:
    return (values * weights) @ TO_ROWS / (weights @ TO_ROWS)


@cache
def _trade_of_1981() -> tuple[Array, Array, Array]:
    """Shares of the 36 goods, and flows and imports of the two."""
    two = list(published.TWO_GOODS)
    flows = published.flows()
    return (
        np.nan_to_num(published.shares().pick("1981", COUNTRIES, COUNTRIES, GOODS)) / 100,
        np.nan_to_num(flows.pick("1981", COUNTRIES, COUNTRIES, two)),
        flows.pick("1981", WORLD, COUNTRIES, two),
    )


def _breadth(sitc: str) -> int:
    """About how many three-digit SITC groups a good covers. A code that lies within another is an exception to it."""
    codes = [code for code in sitc.split() if code.isdigit()]
    included = [code for code in codes if code[:-1] not in codes]
    return sum(1 if len(code) == 3 else 4 for code in included)


def fit_trade(direct: Array, start: Array | None) -> tuple[Trade, Array]:
    """Imports of each good, and each group's drift between 1981 and 1980, in logs, by least squares.

    `direct` holds tables 4.11-4.14 less their indirect effects: exporter, importer, row.
    """
    shares, flows_1981, imports_1981 = _trade_of_1981()
    abroad = ~np.eye(len(COUNTRIES), dtype=bool)
    breadth = np.array([_breadth(good.sitc) for good in published.goods().values()])
    guess = np.log(breadth * (imports_1981 / (breadth @ TO_TWO_GOODS) @ TO_TWO_GOODS.T))
    tables = np.array([table.values.T for table in published.group_tables().values()])
    five = tables[..., [list(published.GROUPS).index(group) for group in GROUPS]]
    sums = (TO_ROWS.sum(axis=0) > 1) & ~np.isnan(five).any(axis=-1, keepdims=True)

    def trade(unknowns: Array) -> Trade:
        imports = np.exp(guess + unknowns[: guess.size].reshape(guess.shape))
        drift = np.zeros((*abroad.shape, len(GROUPS)))
        drift[abroad] = unknowns[guess.size :].reshape(-1, len(GROUPS))
        return Trade(shares * imports * np.exp(drift @ TO_GROUPS.T), imports)

    def gaps(unknowns: Array) -> Array:
        flows, imports = trade(unknowns)
        by_group = flows @ TO_GROUPS
        sizes = unknowns[: guess.size].reshape(guess.shape)
        exports = by_group.sum(axis=1)
        parts = (
            (10 * by_group @ TO_ROWS / (exports @ TO_ROWS)[:, None] - direct)[abroad] / PRINTED,
            (_row_means(five, exports) - tables)[sums] / PRINTED,
            np.log(ratio((shares * imports) @ TO_TWO_GOODS, flows_1981, 1.0)[abroad]) / IDENTITY,
            np.log(imports @ TO_TWO_GOODS / imports_1981) / IDENTITY,
            np.log(exports.sum(axis=1) / flows_1981.sum(axis=(1, 2))) / IDENTITY,
            unknowns[guess.size :] / DRIFT,
            (sizes - sizes.mean(axis=0)) / LIKENESS,
            sizes.mean(axis=0) / SIZE,
        )
        return np.concatenate([part.ravel() for part in parts])

    if start is None:
        start = np.zeros(guess.size + abroad.sum() * len(GROUPS))
    found = least_squares(gaps, start, method="lm").x
    return trade(found), found


def fit_demand(trade: Trade, market: int, direct: Array, overall: float) -> Array:
    """Per cent more imports of each good, none negative and each near its group's, by least squares.

    `direct` is one of tables 4.16-4.31 less its indirect effects, and `overall` the figure of table 4.3.
    """
    in_row = (TO_GROUPS @ TO_ROWS).T
    weights = trade.flows[:, market, None] * in_row / (trade.flows.sum(axis=1) @ in_row.T)[..., None]
    used = ~np.isnan(direct) & (np.arange(len(COUNTRIES)) != market)[:, None]
    from_group = np.eye(len(GOODS)) - TO_GROUPS / TO_GROUPS.sum(axis=0) @ TO_GROUPS.T
    mix = trade.imports[market] / trade.imports[market].sum()
    size = np.broadcast_to([*[PRINTED] * len(published.GROUPS), TOTALS], used.shape)[used]
    design = np.vstack([weights[used] / size[:, None], mix / OVERALL, from_group / RESPONSE])
    wanted = np.concatenate([direct[used] / size, [overall / OVERALL], np.zeros(len(GOODS))])
    return lsq_linear(design, wanted, (0, np.inf), method="bvls").x


def _group_means(values: Array, weights: Array) -> Array:
    return ratio((values * weights) @ TO_GROUPS, weights @ TO_GROUPS, 0.0)


def build_system(trade: Trade, import_content: Array) -> TradeSystem:
    """The model of five groups, from the trade in 36 goods.

    V spreads a country's feedback over the groups as its exports call for them, which `import_content` says.
    """
    flows = trade.flows @ TO_GROUPS
    imports = trade.imports @ TO_GROUPS
    exports = flows.sum(axis=1)
    feedback = published.calibrated().pick(COUNTRIES, "feedback")
    impact = {}
    for at, content in enumerate(import_content):
        relative_content = content / np.average(content, weights=imports[at])
        impact[at] = feedback[at] * np.outer(relative_content, exports[at] / exports[at].sum())
    elasticities = _group_means(np.nan_to_num(published.elasticities().pick(COUNTRIES, GOODS)), trade.flows.sum(axis=1))
    return TradeSystem(
        COUNTRIES, GROUPS, flows / imports, imports, exports, elasticities, np.zeros(flows.shape), impact, feedback
    )


def indirect_effect(system: TradeSystem, market: int, rise: Array | float) -> Array:
    """The indirect effect by exporter and row, when the market buys `rise` per cent more, by exporter and group."""
    shock = Shock.none(system)
    shock.imports[market] *= 1 + np.max(rise) / 100
    shock.shifts[:, market] = (100 + rise) / (100 + np.max(rise))
    solution = solve(system, shock, Method())
    return 100 * (solution.exports - solution.direct_exports) @ TO_ROWS / (system.exports @ TO_ROWS)


def elasticity_factors(system: TradeSystem) -> Array:
    """What each exporter's means of table 3.1 must be multiplied by, to meet the diagonal of table 4.9."""
    factors = np.ones(len(COUNTRIES))
    diagonal = np.diag(published.impact_table("4.9"))
    for _ in range(PASSES):
        for at, printed in enumerate(diagonal):
            shock = Shock.none(system)
            shock.export_prices[at] = 1.1
            scaled = system._replace(elasticities=system.elasticities * factors[:, None])
            exports = solve(scaled, shock, Method(pass_through=False)).exports
            factors[at] *= np.log1p(printed / 100) / np.log(exports[at].sum() / system.exports[at].sum())
    return factors


def _demand_by_good(trade: Trade, direct: Array) -> Array:
    """`fit_demand` for each market and component. `direct` is by market, component, exporter and row."""
    overall = published.final_demand().pick(COUNTRIES, COMPONENTS)
    by_good = np.empty((len(COUNTRIES), len(COMPONENTS), len(GOODS)))
    for market, component in np.ndindex(overall.shape):
        printed = float(overall[market, component])
        by_good[market, component] = fit_demand(trade, market, direct[market, component], printed)
    return by_good


def _indirect_effects(system: TradeSystem, sales: Array) -> Array:
    """By market, change, exporter and row. The changes are 10 per cent more imports, and then each component's."""
    effects = []
    for market, by_component in enumerate(sales):
        effects.append([indirect_effect(system, market, rise) for rise in (10, *by_component)])
    return np.array(effects)


def calibrate() -> dict[str, tuple[tuple[str, ...], Cube]]:
    """Each file's columns of labels, and its figures with the country first.

    The tables print total effects. Each pass takes off the indirect effects of the pass before, and fits the rest.
    """
    changes = ("imports", *COMPONENTS)
    printed = np.array([[_printed(country, change) for change in changes] for country in COUNTRIES])
    direct = printed  # market, change, exporter, row
    unknowns = None
    for _ in range(PASSES):
        trade, unknowns = fit_trade(direct[:, 0].swapaxes(0, 1), unknowns)
        by_good = _demand_by_good(trade, direct[:, 1:])
        demand = _group_means(by_good, trade.imports[:, None])
        sales = _group_means(by_good[:, :, None], trade.flows.swapaxes(0, 1)[:, None])
        system = build_system(trade, demand[:, COMPONENTS.index("exports")])
        direct = printed - _indirect_effects(system, sales)

    factors = elasticity_factors(system)
    exports = trade.flows.sum(axis=1)
    machinery = exports[:, GOODS.index(MACHINERY)] / system.exports[:, GROUPS.index("capital")]
    flows = np.concatenate([system.shares * system.imports, system.imports[None]]).swapaxes(0, 1)
    files: dict[str, tuple[dict[str, tuple[str, ...]], Array]] = {
        "flows": ({"exporter": (*COUNTRIES, WORLD), "good": GROUPS}, flows),
        "elasticities": ({"good": GROUPS}, system.elasticities * factors[:, None]),
        "impact": ({"imported_good": GROUPS, "exported_good": GROUPS}, np.array(list(system.impact.values()))),
        "demand": ({"component": COMPONENTS, "good": GROUPS}, demand),
        "demand_by_exporter": ({"component": COMPONENTS, "exporter": COUNTRIES, "good": GROUPS}, sales),
        "other": ({"figure": ("machinery", "elasticity_factor")}, np.column_stack([machinery, factors])),
    }
    return {name: (tuple(axes), Cube((COUNTRIES, *axes.values()), values)) for name, (axes, values) in files.items()}


def _four_digits(figure: float) -> str:
    """A figure rounded to four significant digits, with no exponent for thousands and no -0."""
    rounded = float(f"{figure:.4g}")
    return f"{rounded:zg}"


def write(folder: Path) -> None:
    """Calibrate, and write each of the files into the folder."""
    for name, (headings, cube) in calibrate().items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow([*headings, *COUNTRIES])
            for labels in product(*cube.axes[1:]):
                figures = cube.pick(COUNTRIES, *labels)
                writer.writerow([*labels, *map(_four_digits, figures)])


if __name__ == "__main__":
    write(Path(published.__file__).with_name("five_groups"))
