"""Tables for the user to fill in: the model's own labels, and no figures."""

from collections.abc import Iterator, Sequence
from itertools import product

from modex_cli.core.output import Cell, Column, Table
from modex_cli.studies.nordhand.arithmetic.cube import UNDATED, WORLD, check_cells
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES, GOOD_AXES, Kind
from modex_cli.studies.nordhand.model.labels import as_in_files
from modex_cli.studies.nordhand.model.shocks import components
from modex_cli.studies.nordhand.model.trade_data import TradeData

_PANEL_YEARS = 12  # as in the paper


def _goods(trade: TradeData, kind: Kind) -> Sequence[str]:
    """The goods to ask for: the paper's 36 for trade data, and those that the model has for parameters."""
    if kind.name in ("flows", "shares", "imports", "export-key", "import-key"):
        return TradeData(trade.inputs, shares_only=True).goods
    return trade.goods


def _products(trade: TradeData, kind: Kind, axis: str, country: str) -> Sequence[str]:
    """The products in the country's key; until that is loaded, a blank to fill in."""
    exported = axis == "exported_product" or "export" in kind.name
    key = trade.inputs.figures("export-key" if exported else "import-key")
    return list(dict.fromkeys(label for code, label, _ in key.entries() if code == country)) or [""]


def _labels(trade: TradeData, kind: Kind, axis: str, years: Sequence[str], country: str) -> Sequence[str]:
    """The labels to list on one axis. `country` is empty unless the rows are made for one country at a time."""
    if axis == "exporter" and kind.name == "flows":
        return [*trade.countries, WORLD]
    if axis in COUNTRY_AXES:
        return [country] if country else trade.countries
    if axis in GOOD_AXES:
        return _goods(trade, kind)
    if axis.endswith("product"):
        return _products(trade, kind, axis, country)
    if axis == "year":
        return years
    if axis == "component":
        return components(trade)
    return [""]


def _panel_years(trade: TradeData) -> list[str]:
    """The years that the trade data spans, extended backwards if they are too few for a panel."""
    dated = [int(year) for year in trade.years if year != UNDATED] or [1981]
    last = dated[-1]
    first = min(dated[0], last - _PANEL_YEARS + 1)
    return [str(year) for year in range(first, last + 1)]


def _row_labels(
    trade: TradeData, kind: Kind, axes: Sequence[str], years: Sequence[str], values: Sequence[str]
) -> Iterator[dict[str, str]]:
    """Each row's labels by axis, without a country's trade with itself. Raises if the table would be too large."""
    countries = trade.countries if "product" in axes else [""]  # each country has products of its own
    for country in countries:
        choices = [_labels(trade, kind, axis, years, country) for axis in axes]
        check_cells([*choices, [*axes, *values]])
        for key in product(*choices):
            labels = dict(zip(axes, key, strict=True))
            if "importer" not in labels or labels["importer"] != labels["exporter"]:
                yield labels


def template(trade: TradeData, kinds: Sequence[Kind], language: str) -> Table:
    """A table with a row of labels for each figure to fill in. Several kinds make a panel, with a column for each."""
    kind = kinds[0]
    years = [trade.year]
    if len(kinds) > 1:
        years = _panel_years(trade)
    axes = [axis for axis in kind.axes if axis != "year" or years != [UNDATED]]
    values = [column.value for column in kinds if column.value]
    names_goods = "good" in axes and bool(trade.names)
    blanks = [None] * len(values)

    rows: list[list[Cell]] = []
    for labels in _row_labels(trade, kind, axes, years, values):
        name = [trade.good_name(labels["good"], language)] if names_goods else []
        rows.append([*as_in_files(axes, list(labels.values())), *name, *blanks])
    headings = [*axes, "good_name", *values] if names_goods else [*axes, *values]
    return Table(f"NORDHAND {kind.name}", list(map(Column, headings)), rows, stubs=len(axes), sheet="data")
