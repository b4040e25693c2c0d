"""Taking a user's file into the model's inputs."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core.countries import find_country
from modex_cli.core.errors import ModexError, counted, did_you_mean, listing, quoted
from modex_cli.core.scales import rescaled, scale_name
from modex_cli.core.slips import likely_meant
from modex_cli.studies.nordhand.arithmetic.cube import ALL, REST, UNDATED, WORLD, Cube
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.model.base_year import goods_without_imports
from modex_cli.studies.nordhand.model.inputs import Inputs
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES, GOOD_AXES, TRADE, TRADE_AMOUNTS, Kind, remedy
from modex_cli.studies.nordhand.model.labels import Spellings, country_name
from modex_cli.studies.nordhand.model.trade_data import TradeData, in_year
from modex_cli.studies.nordhand.readers.surplus import gaps_to_totals, unused_trade, without_parts, without_subtotals

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions

_RAREST = 20  # the goods that are looked at for slips


class Matcher:
    """Spells a file's labels as the trade data does."""

    def __init__(self, trade: TradeData, kind: Kind) -> None:
        self.trade, self.kind = trade, kind
        self.strangers: list[str] = []
        self.has_totals = False
        self._areas = Spellings(trade.areas)

    def __call__(self, axis: str, label: str) -> str | None:
        if axis in COUNTRY_AXES:
            if (area := self._areas.find(label)) is None:
                self.strangers.append(label)
            return area
        if axis in GOOD_AXES:
            return self._good(label)
        return label.lower() if axis == "component" else label

    def _good(self, label: str) -> str | None:
        goods = self.trade.known_goods
        # Two built-in goods are named Other goods, and imports mostly go with the printed shares.
        numbered = self.trade.printed and self.kind.name == "imports" and _paper_good("good", label)
        if good := goods.find(numbered or label):
            return good
        if label == ALL:  # a parameter for every good, or a total that is not needed
            self.has_totals = "good" not in self.kind.optional or "year" in self.kind.axes
            return None if self.has_totals else ALL
        advice = " For goods of your own, load flows or shares first." * self.trade.printed
        hint = did_you_mean(label, [*goods.codes, *map(self.trade.good_name, goods.codes)])
        raise ModexError(f"unknown good {quoted(label)}.{hint} The goods are {listing(goods.codes, 6)}.{advice}")


def _paper_good(axis: str, label: str) -> str:
    names = {code: good.name for code, good in published.goods().items()}
    return (Spellings(names, names).find(label) or label) if axis == "good" else label


def _twin_goods(cube: Cube) -> list[str]:
    """Goods that are spelt nearly alike and never stand in the same flow may be one good."""
    goods = cube.axes[3]
    given = dict(zip(goods, np.moveaxis(~np.isnan(cube.values), 3, 0), strict=True))
    rare = sorted((good for good in goods if not good.isdigit()), key=lambda good: (given[good].sum(), good))
    twins = [
        f"{quoted(good)} and {quoted(meant)}"
        for at, good in enumerate(rare[:_RAREST])
        if (meant := likely_meant(good, [other for other in rare[at + 1 :] if not (given[good] & given[other]).any()]))
    ]
    return [f"These are read as different goods. Is one a slip? {listing(twins, 4)}."] * bool(twins)


def _doubts(cube: Cube, kind: Kind, source: str) -> list[str]:
    doubts = _twin_goods(cube) + (gaps_to_totals(cube) if kind.name == "flows" else [])
    if kind.name == "shares" and np.nanmax(cube.values) <= 1:
        doubts.append(f"Shares are read as per cent, and none in {source} is above 1. Are they fractions?")
    exporters, importers = cube.axes[1:3]
    if unknown := [area for area in exporters if area not in (*importers, WORLD, REST) and not find_country(area)]:
        doubts.append(f"These are not known countries, and count as the rest of the world: {listing(unknown, 8)}.")
        if kind.name == "flows" and WORLD not in exporters:
            doubts[-1] += " If one includes another exporter, that is counted twice."
    if unknown := [area for area in importers if area not in (*exporters, WORLD, REST) and not find_country(area)]:
        doubts.append(f"These are not known countries and sell nothing, but count as importers: {listing(unknown, 8)}.")
    return doubts


def check_trade(trade: TradeData) -> list[str]:
    """Raises if any year's shares are impossible, and gives warnings."""
    trade = TradeData(trade.inputs, shares_only=not trade.from_flows)
    for year in trade.years:
        trade.shares(year)
    shares = trade.shares(trade.year)
    if not shares.any():
        raise ModexError(f"There is no trade between {listing(trade.countries, 8)} in the base year.")
    full = shares.sum(axis=0) > 1 - 1e-9
    if closed := [code for code, goods in zip(trade.countries, full, strict=True) if goods.all()]:
        return [
            f"{listing(closed, 8)} buy nothing outside the group, so no share there can rise. Add the exporter "
            f"{REST} or {WORLD} to the file, or choose a smaller group: nordhand set countries LIST"
        ]
    if trade.from_flows and WORLD in trade.cube.axes[1]:
        gaps = np.argwhere(full & np.isnan(trade.cube.pick(trade.year, WORLD, trade.countries, trade.goods)))
        if names := listing((f"{trade.countries[country]} {trade.goods[good]}" for country, good in gaps), 6):
            return [f"These imports have no figure for {WORLD}, so the group counts as their only supplier: {names}."]
    return []


def _in_common_scale(inputs: Inputs, kind: Kind, cube: Cube, power: int | None) -> tuple[Cube, int | None, list[str]]:
    """Amounts in the scale of those that are already loaded, where both files state one. With a remark if rescaled."""
    if kind.name not in TRADE_AMOUNTS or power is None:
        return cube, None, []
    for other in TRADE_AMOUNTS:
        target = None if other == kind.name else inputs.power(other)
        if target is not None and target != power:
            values = rescaled(cube.values, power, target)
            remark = f"Rescaled them from {scale_name(power)} to {scale_name(target)}, the scale of the {other}."
            return cube._replace(values=values), target, [remark]
    return cube, power, []


def _load_trade(inputs: Inputs, kind: Kind, path: Path, options: "ReadOptions") -> tuple[Cube, list[str], list[str]]:
    from modex_cli.studies.nordhand.readers.rows_to_cubes import read_kind

    paper = inputs.setting("classification") == "paper"
    loaded = read_kind(path, kind, options, _paper_good if paper else lambda axis, label: label)
    cube, subtotals = without_subtotals(loaded.cube, kind, published.goods() if paper else ())
    doubts: list[str] = []
    if kind.name == "flows" and not paper:
        cube, parts, doubts = without_parts(cube, loaded.goods_are_classified, path.name)
        subtotals += parts
    cube, power, remarks = _in_common_scale(inputs, kind, cube, loaded.power)
    remarks += [f"Passed over {what}." for what in (*loaded.skipped, *subtotals, *unused_trade(cube))]
    for other in TRADE:
        if other != kind.name and inputs.cube(other):
            inputs.put(other, None)
            remarks.append(f"They replace the {other} that were loaded.")
    inputs.put(kind.name, cube, power)
    return cube, remarks, doubts + _doubts(cube, kind, path.name)


def _load_other(inputs: Inputs, kind: Kind, path: Path, options: "ReadOptions") -> tuple[Cube, list[str], list[str]]:
    from modex_cli.studies.nordhand.readers.rows_to_cubes import read_kind

    trade = TradeData(inputs)
    match = Matcher(trade, kind)
    loaded = read_kind(path, kind, options, match)
    # The goods of shares may still hold a subtotal, as only amounts can show one.
    is_sure = trade.paper_goods or trade.from_flows
    cube, subtotals = without_subtotals(loaded.cube, kind, trade.known_goods.codes if is_sure else ())
    warnings: list[str] = []
    if kind.name in TRADE_AMOUNTS and not is_sure:
        cube, parts, warnings = without_parts(cube, loaded.goods_are_classified, path.name)
        subtotals += parts
    if match.has_totals:
        subtotals.append("totals over the goods")
    if WORLD in match.strangers:
        subtotals.append("totals over the countries")
    if strangers := [label for label in dict.fromkeys(match.strangers) if label != WORLD]:
        warnings.append(f"Passed over {listing(strangers, 8)}: not among the model's countries.")
    if kind.name == "demand":
        usual = published.final_demand().axes[1]
        warnings += [
            f"{quoted(name)} is read as a component of its own. Did you mean {meant}?"
            for name in cube.axes[1]
            if name not in usual and (meant := likely_meant(name, usual))
        ]
    if kind.name == "imports" and trade.printed and len({good in published.goods() for good in cube.axes[2]}) > 1:
        raise ModexError(f"{path.name} mixes the paper's 36 goods with their groups. Give one or the other.")
    cube, power, remarks = _in_common_scale(inputs, kind, cube, loaded.power)
    if kind.by_country:
        inputs.merge(kind.name, cube.entries(), shared_labels=1)
    else:
        inputs.put(kind.name, cube, power)
    return cube, remarks + [f"Passed over {what}." for what in (*loaded.skipped, *subtotals)], warnings


def drop_stale_choices(inputs: Inputs) -> list[str]:
    """A group or a base year that was chosen for earlier data, and that the present data lack."""
    remarks = []
    for name in ("countries", "year"):
        chosen = inputs.setting(name)
        if chosen and name not in inputs.new_settings:
            try:
                getattr(TradeData(inputs), name)
            except ModexError:
                inputs.new_settings[name] = None
                remarks.append(f"The setting {name} {chosen} does not fit these data, and is dropped.")
    return remarks


def load(inputs: Inputs, kind: Kind, path: Path, options: "ReadOptions") -> tuple[list[str], list[str]]:
    """Gives remarks and warnings. The caller commits."""
    cube, remarks, warnings = (_load_trade if kind.name in TRADE else _load_other)(inputs, kind, path, options)
    if kind.axes[0] == "year":
        remarks += drop_stale_choices(inputs)
        trade = TradeData(inputs)
        warnings += check_trade(trade)
        remarks.append(
            f"The base is {trade.describe(trade.year)}, for {listing(map(country_name, trade.countries), 8)}."
        )
        if not (trade.from_flows or inputs.cube("imports")):
            remarks.append(f"Shares need imports to go with them. {remedy('imports')}")
        else:
            warnings += goods_without_imports(trade)
        if kind.name == "imports":
            try:
                trade.imports(trade.year)
            except ModexError as error:  # a misspelt country is the likely cause
                raise ModexError(" ".join([*warnings, str(error)])) from None
            if in_year(cube, trade.year) not in cube.axes[0]:
                raise ModexError(f"{path.name} has no imports for the base year, which is {trade.year}.")
    count = int(np.count_nonzero(~np.isnan(cube.values)))
    years = f" for {listing(sorted(cube.axes[0]), 6)}" if kind.axes[0] == "year" and cube.axes[0] != (UNDATED,) else ""
    return [f"Loaded {kind.name} from {path.name}: {counted(count, 'figure')}{years}.", *remarks], warnings
