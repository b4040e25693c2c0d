"""Keeping a table, its import matrix and its assumptions in one scale, such as millions."""

import re

import numpy as np

from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.scales import holds_powers, rescaled, scale_name, stated_power
from modex_cli.studies.input_output.readers.layout import Layout, Line, Source

_NO_MONEY = ("employment", "capital", "skip")  # capital is never added to the flows, so any unit will do
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")  # what stands in round or square brackets


def in_scale_of(table: Source, imports: Source) -> Source:
    """The import matrix in the table's scale, with a note, where each states one and they differ."""
    if table.power is None or imports.power is None or table.power == imports.power:
        return imports
    grid = imports.grid._replace(values=rescaled(imports.grid.values, imports.power, table.power))
    note = f"Rescaled the import matrix from {scale_name(imports.power)} to the table's {scale_name(table.power)}."
    return imports._replace(grid=grid, power=table.power, notes=[*imports.notes, note])


def _refuse_scales_by_column(row: Line, source: str) -> None:
    """Raise if the row gives each column's scale, as a power of ten, and they differ."""
    if not holds_powers(row.label):
        return
    figures = row.stated[~np.isnan(row.stated)].tolist()
    powers = {stated_power(row.label, f"{figure:g}") for figure in figures}
    if len(powers) > 1 and None not in powers:
        raise ModexError(f"{source}: row {quoted(row.label)} gives the columns different scales. Give them all in one.")


def refuse_other_scales(layout: Layout, table: Source) -> None:
    """Raise if a line states another scale than the rest, as `Exports (USD billion)` may, or one for each column."""
    for row in layout.rows:
        _refuse_scales_by_column(row, table.name)
    # An unknown row may hold anything, such as emissions in thousands of tonnes.
    known_rows = [row for row in layout.rows if row.role]
    usual = table.power
    owner = "the table"
    for line in [*known_rows, *layout.columns]:
        power = stated_power("", " ".join(_BRACKETS.findall(line.label)))
        if power is None or line.role in _NO_MONEY:
            continue
        if usual is None:
            usual = power
            owner = quoted(line.label)
        if power != usual:
            raise ModexError(
                f"{table.name}: {quoted(line.label)} is in {scale_name(power)}, but {owner} is in "
                f"{scale_name(usual)}. Give them in one scale."
            )
