"""Taking a user's file into the model's inputs."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modex_cli.core.errors import ModexError, counted, did_you_mean, listing, quoted
from modex_cli.core.scales import rescaled, scale_name
from modex_cli.studies.nordhand.arithmetic.cube import ALL, REST, UNDATED, WORLD, Cube
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.model.base_year import goods_without_imports
from modex_cli.studies.nordhand.model.inputs import Inputs
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES, GOOD_AXES, TRADE, TRADE_AMOUNTS, Kind, remedy
from modex_cli.studies.nordhand.model.labels import Spellings, country_name
from modex_cli.studies.nordhand.model.trade_data import TradeData, in_year
from modex_cli.studies.nordhand.readers.doubts import demand_doubts, trade_doubts
from modex_cli.studies.nordhand.readers.surplus import unused_trade, without_parts, without_subtotals

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions


class _Taken(NamedTuple):
    """The figures that were put among the inputs, and what to tell the user of them."""

    cube: Cube
    remarks: list[str]
    warnings: list[str]


class Matcher:
    """Spells a file's labels as the trade data does, and keeps track of the rows that it passes over."""

    def __init__(self, trade: TradeData, kind: Kind) -> None:
        self.trade = trade
        self.kind = kind
        self.strangers: list[str] = []
        self.has_totals = False
        self._areas = Spellings(trade.areas)

    def __call__(self, axis: str, label: str) -> str | None:
        if axis in COUNTRY_AXES:
            area = self._areas.find(label)
            if area is None:
                self.strangers.append(label)
            return area
        if axis in GOOD_AXES:
            return self._good(label)
        return label.lower() if axis == "component" else label

    def _good(self, label: str) -> str | None:
        goods = self.trade.known_goods
        # Two built-in goods are named Other goods, and imports mostly go with the printed shares.
        prefers_paper = self.trade.printed and self.kind.name == "imports"
        if good := goods.find(_paper_good("good", label) if prefers_paper else label):
            return good
        if label == ALL:  # a parameter for every good, or a total that is not needed
            self.has_totals = "good" not in self.kind.optional or "year" in self.kind.axes
            return None if self.has_totals else ALL
        advice = " For goods of your own, load flows or shares first." if self.trade.printed else ""
        hint = did_you_mean(label, [*goods.codes, *map(self.trade.good_name, goods.codes)])
        raise ModexError(f"unknown good {quoted(label)}.{hint} The goods are {listing(goods.codes, 6)}.{advice}")

    def totals_passed(self) -> list[str]:
        """The kinds of totals that the file held."""
        totals = []
        if self.has_totals:
            totals.append("totals over the goods")
        if WORLD in self.strangers:
            totals.append("totals over the countries")
        return totals

    def warnings(self) -> list[str]:
        """A warning of the file's countries that the model lacks, if there are any."""
        strangers = [label for label in dict.fromkeys(self.strangers) if label != WORLD]
        if not strangers:
            return []
        return [f"Passed over {listing(strangers, 8)}: not among the model's countries."]


def _paper_good(axis: str, label: str) -> str:
    """One of the paper's 36 goods by its number. Any other label stays as it is."""
    if axis != "good":
        return label
    names = {code: good.name for code, good in published.goods().items()}
    return Spellings(names, names).find(label) or label


def check_trade(trade: TradeData) -> list[str]:
    """Warnings of markets where the group is the only supplier. Raises if any year's shares are impossible."""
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
    """The cube in the scale of the amounts already loaded, where both state one; then that scale, and any remark."""
    if kind.name not in TRADE_AMOUNTS or power is None:
        return cube, None, []
    for other in TRADE_AMOUNTS:
        target = None if other == kind.name else inputs.power(other)
        if target is not None and target != power:
            values = rescaled(cube.values, power, target)
            remark = f"Rescaled them from {scale_name(power)} to {scale_name(target)}, the scale of the {other}."
            return cube._replace(values=values), target, [remark]
    return cube, power, []


def _load_trade(inputs: Inputs, kind: Kind, path: Path, options: "ReadOptions") -> _Taken:
    """Take flows or shares, which set the model's countries and goods."""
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
    return _Taken(cube, remarks, doubts + trade_doubts(cube, kind, path.name))


def _refuse_mixed_goods(imports: Cube, source: str) -> None:
    are_papers = [good in published.goods() for good in imports.axes[2]]
    if any(are_papers) and not all(are_papers):
        raise ModexError(f"{source} mixes the paper's 36 goods with their groups. Give one or the other.")


def _load_other(inputs: Inputs, kind: Kind, path: Path, options: "ReadOptions") -> _Taken:
    """Take any other kind of data, whose labels must fit the trade data."""
    from modex_cli.studies.nordhand.readers.rows_to_cubes import read_kind

    trade = TradeData(inputs)
    matcher = Matcher(trade, kind)
    loaded = read_kind(path, kind, options, matcher)
    # The goods of shares may still hold a subtotal, as only amounts can show one.
    is_sure = trade.paper_goods or trade.from_flows
    cube, subtotals = without_subtotals(loaded.cube, kind, trade.known_goods.codes if is_sure else ())
    warnings: list[str] = []
    if kind.name in TRADE_AMOUNTS and not is_sure:
        cube, parts, warnings = without_parts(cube, loaded.goods_are_classified, path.name)
        subtotals += parts
    warnings += matcher.warnings()
    if kind.name == "demand":
        warnings += demand_doubts(cube)
    if kind.name == "imports" and trade.printed:
        _refuse_mixed_goods(cube, path.name)

    cube, power, remarks = _in_common_scale(inputs, kind, cube, loaded.power)
    remarks += [f"Passed over {what}." for what in (*loaded.skipped, *subtotals, *matcher.totals_passed())]
    if kind.by_country:
        inputs.merge(kind.name, cube.entries(), shared_labels=1)
    else:
        inputs.put(kind.name, cube, power)
    return _Taken(cube, remarks, warnings)


def drop_stale_choices(inputs: Inputs) -> list[str]:
    """Drop a group or a base year that was chosen for earlier data, if the present data lack it. Returns remarks."""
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


def _check_base_imports(trade: TradeData, imports: Cube, warnings: list[str], source: str) -> None:
    """Raise unless the imports cover the base year. The error repeats the `warnings`, which may explain it."""
    try:
        trade.imports(trade.year)
    except ModexError as error:  # a misspelt country is the likely cause
        raise ModexError(" ".join([*warnings, str(error)])) from None
    if in_year(imports, trade.year) not in imports.axes[0]:
        raise ModexError(f"{source} has no imports for the base year, which is {trade.year}.")


def load(inputs: Inputs, kind: Kind, path: Path, options: "ReadOptions") -> tuple[list[str], list[str]]:
    """Put a file's figures among the inputs, and return remarks and warnings. The caller commits the inputs."""
    take = _load_trade if kind.name in TRADE else _load_other
    cube, remarks, warnings = take(inputs, kind, path, options)
    years = ""
    if kind.axes[0] == "year":
        remarks += drop_stale_choices(inputs)
        trade = TradeData(inputs)
        warnings += check_trade(trade)
        remarks.append(
            f"The base is {trade.describe(trade.year)}, for {listing(map(country_name, trade.countries), 8)}."
        )
        if trade.from_flows or inputs.cube("imports"):
            warnings += goods_without_imports(trade)
        else:
            remarks.append(f"Shares need imports to go with them. {remedy('imports')}")
        if kind.name == "imports":
            _check_base_imports(trade, cube, warnings, path.name)
        if cube.axes[0] != (UNDATED,):
            years = f" for {listing(sorted(cube.axes[0]), 6)}"
    count = int(np.count_nonzero(~np.isnan(cube.values)))
    return [f"Loaded {kind.name} from {path.name}: {counted(count, 'figure')}{years}.", *remarks], warnings
