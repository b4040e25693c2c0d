"""Eurostat: SDMX-CSV with codes, labels or both; its TSV and JSON-stat; and the Data Browser's workbooks."""

import re
from collections.abc import Iterator

from modex_cli.core.errors import listing
from modex_cli.files.reading.publishers.publisher import Publisher, by_code
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.declared import as_iso, periods_across
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.sdmx import is_sdmx, sdmx_layout
from modex_cli.files.reading.stage3_layouts.time_series import Layout

_SERIES = {
    **dict.fromkeys(("B1GQ", "Gross domestic product at market prices"), "gdp"),
    **dict.fromkeys(("P6", "Exports of goods and services"), "exports"),
    **dict.fromkeys(("P7", "Imports of goods and services"), "imports"),
    **dict.fromkeys(("D1", "Compensation of employees"), "compensation"),
}
_UNITS = {
    "per capita": [r"unit=\w*_HAB\w*", r"unit=\w*_PER\w*"],
    "contribution to or per cent of a total": [r"unit=CON_\w+", r"unit=PC_\w+"],
    "previous year's prices": [r"unit=PYP_\w+"],
    "current prices": [r"unit=CP_\w+"],
    "volume": [r"unit=CLV\w*"],
    "deflator": [r"unit=PD\w+"],
    "growth rate": [r"unit=\w+_PCH_PRE\w*"],
    "on the same period last year": [r"unit=\w+_PCH_SM\w*", r"unit=\w+_PCH_ANN\w*"],
    "level": [r"unit=\w+_MEUR", r"unit=\w+_MNAC", r"unit=\w+_MPPS\w*", r"unit=\w+_I[0-9]+"],
    "national currency": [r"unit=\w+_M?NAC"],
    "euro": [r"unit=\w+_M?EUR"],
    "purchasing power": [r"unit=\w+_M?PPS\w*"],
    "seasonally adjusted": ["s_adj=SA", "s_adj=SCA"],
    "not seasonally adjusted": ["s_adj=NSA", "s_adj=CA"],
}
_CODE_IN_BRACKETS = re.compile(r" \[\w+\]$")
_EURO_AREA = re.compile(r"Euro area\W+(?:([0-9]{2}) countries|EA11).*")


def _is_sheet(block: Block) -> bool:
    return block.header.cells[0] == "TIME" and block.rows[0][0].startswith("GEO (")


def _recognises(block: Block) -> bool:
    return _is_sheet(block) or (block.has("geo") and (is_sdmx(block) or block.has("na_item")))


def _tidy(block: Block) -> None:
    """Write the euro area by its code: `Euro area - 20 countries (from 2023)` becomes EA20."""
    column = block.find("geo") or 0
    for row in block.rows:
        if found := _EURO_AREA.fullmatch(row[column]):
            row[column] = f"EA{found[1] or ''}"


def _settings_above(block: Block) -> Iterator[tuple[str, str]]:
    """The headings and labels above a sheet's table, such as `Unit of measure` and its unit, without their codes."""
    for row in block.sheet.rows[: block.sheet.lines.index(block.header.line)]:
        cells = list(filter(None, row))
        if len(cells) == 2 and not cells[0].endswith(":") and "frequency" not in cells[0]:
            yield _CODE_IN_BRACKETS.sub("", cells[0]), _CODE_IN_BRACKETS.sub("", cells[1])


def _sheet_layout(block: Block) -> Layout:
    """The layout of a sheet from the Data Browser, which has one for each combination of item, unit and adjustment.

    The combination is named above the table. The table ends at the first blank row, before the list of flags.
    """
    if re.search(r"sheet 'Flags [0-9]+'$", block.sheet.source):
        raise NoTableError(f"{block.sheet.source} holds flags, not figures.")
    block.take_tier()
    if further := [line for row, line in zip(block.rows, block.lines, strict=True) if row[0].startswith("Dataset:")]:
        block.notes.append(f"the further tables from row {listing(further)} (give each a sheet of its own)")
    block.keep([line == block.lines[0] + at for at, line in enumerate(block.lines)])
    block.goes_on = True
    areas = column_dimension(block, 0)
    areas.heading = "geo"
    areas.role = "country"
    as_iso(areas)
    dimensions = [areas]
    for heading, label in _settings_above(block):
        role = "variable" if "indicator" in heading else "qualifier"
        dimensions.append(Dimension(heading, role, [label] * len(block.rows), areas.place))
    return periods_across(block, dimensions)


def _layout(block: Block) -> Layout | None:
    if _is_sheet(block):
        return _sheet_layout(block)
    return sdmx_layout(block, ("NA_ITEM", "INDIC"), ("GEO",), ("UNIT", "S_ADJ")) if is_sdmx(block) else None


PUBLISHER = Publisher(
    "Eurostat", _recognises, by_code(_SERIES), distinctive=True, units=_UNITS, tidy=_tidy, layout=_layout
)
