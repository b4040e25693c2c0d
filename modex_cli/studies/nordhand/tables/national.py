"""National models' trade, runs and impact matrices as tables."""

from collections.abc import Mapping

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.output import NAME, Cell, Column, NamedRows, Table, cell
from modex_cli.studies.nordhand.arithmetic.national import export_shocks
from modex_cli.studies.nordhand.model.national_keys import key_of
from modex_cli.studies.nordhand.model.trade_data import TradeData


def mapped_table(trade: TradeData, exports: Array, imports: Array) -> Table:
    """National exports and imports in dollars, with a row for each country and good that has either."""
    rows: list[list[Cell]] = []
    for at, column in np.argwhere((exports > 0) | (imports > 0)):
        good = trade.goods[column]
        sold = cell(exports[at, column])
        bought = cell(imports[at, column])
        rows.append([trade.countries[at], good, sold, bought, trade.good_name(good)])
    columns = [Column("country"), Column("good"), Column("exports", "exports to the group"), Column("imports")]
    title = "National trade by good, in dollars (equations 20 and 21)"
    return NamedRows(title, [*columns, NAME], rows, stubs=2)


def shock_table(trade: TradeData, country: str) -> Table:
    """The runs that a country's national model must make: for each good, the rise in each product's exports."""
    products, key = key_of(trade, "export-key", country)
    shocks = export_shocks(key).T
    rows: list[list[Cell]] = [
        [trade.goods[good], products[product], cell(shocks[good, product])] for good, product in np.argwhere(shocks)
    ]
    return Table(
        f"Runs for {country}'s national model: per cent more exports of each product (equation 24)",
        [Column("exported_good", "run for good"), Column("product"), Column("value", "per cent")],
        rows,
        ["Each run raises one good's exports by 1 per cent. Load its effects on imports as responses."],
        stubs=2,
    )


def impact_table(trade: TradeData, matrices: Mapping[str, Array]) -> Table:
    """A row for each country's impact matrix, with the overall feedback that it gives and its largest element."""
    rows: list[list[Cell]] = []
    for country, matrix in matrices.items():
        imports = trade.imports(trade.year)[trade.countries.index(country)]
        overall = ratio(imports @ matrix.sum(axis=1), imports.sum(), np.nan)
        rows.append([country, cell(float(overall)), cell(np.abs(matrix).max())])
    columns = [Column("country"), Column("feedback", decimals=4), Column("largest", "largest element", 4)]
    note = "Feedback is the per cent rise in all imports when all exports to the group rise by 1 per cent."
    return Table("Impact matrices (equations 22-24)", columns, rows, [note])
