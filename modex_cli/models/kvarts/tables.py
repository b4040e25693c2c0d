"""Home and imported deliveries by receiving sector."""

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.words import Words
from modex_cli.models.declaration import Outcome
from modex_cli.models.kvarts.sectors import OUTSIDE, Sectors

_HEADINGS = {
    "period": Words("Period", "PERIODE"),
    "sector": Words("Sector", "SEKTOR"),
    "home": Words("Home", "HJEMME"),
    "imported": Words("Imported", "IMPORT"),
    "total": Words("Total", "I ALT"),
    "import_share": Words("Import share, %", "IMPORTANDEL, %"),
}
_NOTE = (
    "In the prices and unit of your tables. 'seasons' holds the seasons and add-factors of I, which reach no sector."
)


def deliveries_table(sectors: Sectors, good: str, season: float, outcome: Outcome) -> Table:
    """A result's home deliveries and imports of one good, by period and receiving sector.

    The total follows the sector's activity, and is not made by adding the two flows. `season` is the factor on
    imports in the base quarter.
    """

    def level(name: str, unit: str, base: float) -> Array:
        growth = outcome.growth.get((name, unit), np.zeros(len(outcome.periods)))
        return base * np.cumprod(1 + growth / 100)

    home = sectors.home[good]
    imported = sectors.imported[good]
    flows = {
        code: np.array(
            [level(f"H{good}", code, own), level(f"I{good}", code, foreign), level("A", code, own + foreign)]
        )
        for code, own, foreign in zip(sectors.codes, home, imported, strict=True)
        if own + foreign > 0
    }
    outside = level(OUTSIDE, good, sectors.outside[good])
    imports = season * sectors.all_imports(good)
    demand = (home + imported).sum()
    at_home = level("H", good, demand - imports + sectors.outside[good])
    everyone = np.array([at_home, level("I", good, imports) - outside, level("D", good, demand)])
    flows["seasons"] = everyone - sum(flows.values())
    flows["seasons"][2] = 0
    flows["all"] = everyone
    rows: list[list[Cell]] = []
    for label, span in outcome.rows().items():
        for code, values in flows.items():
            own, foreign, total = values[:, span].sum(axis=1).tolist()
            rows.append([good, label, code, own, foreign, total, 100 * foreign / total if total else None])
    columns = [Column("good", shown=False)]
    columns += [Column(key, heading.within(outcome.language), 1) for key, heading in _HEADINGS.items()]
    title = Words(f"Deliveries of {good} by receiving sector", f"LEVERANSER AV {good} ETTER MOTTAKER")
    return Table(title.within(outcome.language), columns, rows, [_NOTE], stubs=3)
