"""The base year: its trade, with each parameter from the user, else from the paper."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, log_change
from modex_cli.core.errors import listing
from modex_cli.studies.nordhand.arithmetic.cube import ALL, Cube, first_given
from modex_cli.studies.nordhand.arithmetic.system import TradeSystem, deliveries
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.model.kinds import GOOD_AXES, KINDS, remedy
from modex_cli.studies.nordhand.model.trade_data import TradeData, in_year


class Base(NamedTuple):
    """The base year as a system to solve, with the trade data that it was built from."""

    trade: TradeData
    system: TradeSystem
    notes: list[str]  # where the figures come from
    warnings: list[str]


def by_good(cube: Cube, goods: Sequence[str], *leading: str | Sequence[str]) -> Array:
    """The cube's figures for these goods. A good without one of its own takes the one given for all goods."""
    return first_given(cube.pick(*leading, goods), cube.pick(*leading, [ALL]))


def own_elasticities(trade: TradeData) -> Array:
    """The user's share elasticities by exporter and good, with NaN where none is given."""
    return by_good(trade.inputs.figures("elasticities"), trade.goods, trade.countries)


def elasticities(trade: TradeData) -> Array:
    """The share elasticities by exporter and good: the user's, else the paper's, else NaN."""
    paper = np.full((len(trade.countries), len(trade.goods)), np.nan)
    if trade.built_in:
        paper = trade.built_in.elasticities.pick(trade.countries, trade.goods)
    elif trade.paper_goods:
        covered = np.outer(np.isin(trade.countries, published.countries()), np.isin(trade.goods, [*published.goods()]))
        paper[covered] = first_given(published.elasticities().pick(trade.countries, trade.goods), 0)[covered]
    return first_given(own_elasticities(trade), paper)


def _matrices(trade: TradeData, cube: Cube) -> dict[int, Array]:
    """The impact matrices in a cube, by the position of each country that has one."""
    matrices = {}
    for at, code in enumerate(trade.countries):
        matrix = cube.pick(code, trade.goods, trade.goods)
        if not np.isnan(matrix).all():
            matrices[at] = first_given(matrix, 0)
    return matrices


def _impact(trade: TradeData, notes: list[str]) -> dict[int, Array]:
    """The impact matrices in use. The user's matrix comes first, then the user's feedback, then a calibrated matrix."""
    own = _matrices(trade, trade.inputs.figures("impact"))
    feedback = trade.inputs.figures("feedback").pick(trade.countries)
    built_in = _matrices(trade, trade.built_in.impact) if trade.built_in and trade.is_nordic else {}
    used = {at: matrix for at, matrix in built_in.items() if at not in own and np.isnan(feedback[at])}
    if used:
        notes.append(_calibrated(trade, [trade.countries[at] for at in used]))
    return used | own


def _calibrated(trade: TradeData, countries: Sequence[str]) -> str:
    whose = "" if len(countries) == len(trade.countries) else f" for {listing(countries)}"
    return f"Feedback on imports{whose} is a calibration on the paper's tables 4.1 and 4.2."


def _feedback(trade: TradeData, impact: dict[int, Array], notes: list[str], warnings: list[str]) -> Array:
    feedback = trade.inputs.figures("feedback").pick(trade.countries)
    lacking = [code for at, code in enumerate(trade.countries) if np.isnan(feedback[at]) and at not in impact]
    if lacking and trade.is_nordic:
        notes.append(_calibrated(trade, lacking))
        return first_given(feedback, published.calibrated().pick(trade.countries, "feedback"))
    if lacking:
        notes.append(f"No feedback on imports is given for {listing(lacking, 8)}.")
        warnings.append(f"Imports do not answer to exports in {listing(lacking, 8)}. {remedy('feedback')}")
    return first_given(feedback, 0)


def _exports(trade: TradeData, bought: Array, warnings: list[str]) -> Array:
    """Exports to the group as the user has loaded them, or else as the partners have `bought` them."""
    cube = trade.inputs.figures("exports")
    recorded = cube.pick(in_year(cube, trade.year), trade.countries, trade.goods)
    if trade.inputs.cube("exports") and np.isnan(recorded).all():
        warnings.append("The loaded exports are for another year or other goods, so every correction factor is 1.")
    unmatched = np.argwhere((recorded > 0) & (bought == 0))
    if len(unmatched):
        names = listing((f"{trade.countries[country]} {trade.goods[good]}" for country, good in unmatched), 6)
        warnings.append(f"No partner has a share for these exports, so they are left out: {names}.")
    return np.where(bought > 0, first_given(recorded, bought), 0)


def _goods_named(trade: TradeData, kind: str) -> list[str]:
    """The goods that the loaded data of this kind names, on any axis."""
    goods: list[str] = []
    for axis, labels in zip(KINDS[kind].axes, trade.inputs.figures(kind).axes, strict=True):
        if axis in GOOD_AXES:
            goods += labels
    return list(dict.fromkeys(goods))


def _strays(trade: TradeData) -> list[str]:
    """Warnings of data that was loaded for other goods than the present ones."""
    found = []
    for name in ("imports", "exports", "elasticities", "trends", "impact", "demand", "groups", "responses"):
        if strays := [good for good in _goods_named(trade, name) if good not in (*trade.goods, ALL, "")]:
            found.append(f"The base year lacks these goods, so their {name} data is not used: {listing(strays, 6)}.")
    return found


def goods_without_imports(trade: TradeData) -> list[str]:
    """A warning that the model leaves out goods that have shares."""
    left = [good for good in trade.cube.axes[3] if good in trade.known_goods.codes and good not in trade.goods]
    if not left:
        return []
    return [f"These goods have shares but no imports, and are left out: {listing(left, 8)}."]


def build_base(trade: TradeData) -> Base:
    """The base year's trade and parameters. Where only shares are asked for, imports are 1 and have no feedback."""
    notes = [f"Base: {trade.describe(trade.year)}."]
    warnings: list[str] = []
    shares = trade.shares(trade.year)
    trends = by_good(trade.inputs.figures("trends"), trade.goods, trade.countries, trade.countries)
    size = shares.shape[1:]
    if trade.shares_only:
        imports = np.ones(size)
        impact = {}
        feedback = np.zeros(size[0])
        exports = deliveries(shares, imports)
    else:
        warnings += _strays(trade)
        imports = trade.imports(trade.year)
        impact = _impact(trade, notes)
        exports = _exports(trade, deliveries(shares, imports), warnings)
        feedback = _feedback(trade, impact, notes, warnings)
    system = TradeSystem(
        trade.countries,
        trade.goods,
        shares,
        imports,
        exports,
        first_given(elasticities(trade), 0),
        log_change(first_given(trends, 0)),
        impact,
        feedback,
    )
    return Base(trade, system, notes, warnings)
