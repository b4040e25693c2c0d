"""The time series of the UK's Office for National Statistics: a column for each, named by a code of four letters."""

import re
from collections.abc import Mapping

from modex_cli.core.data import SeriesKey
from modex_cli.core.meaning import Meaning, stated_in
from modex_cli.files.reading.publishers.publisher import Publisher, known_as
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.dimensions import column_dimension
from modex_cli.files.reading.stage3_layouts.heading_rows import tier_dimension
from modex_cli.files.reading.stage3_layouts.note_rows import note_dimensions, take_note_rows
from modex_cli.files.reading.stage3_layouts.time_series import Layout

_SERIES = {
    "ABMI": "gdp_real, volume, millions, seasonally adjusted",
    "YBHA": "gdp_nominal, millions, seasonally adjusted",
    "IKBK": "exports_real, volume, millions, seasonally adjusted",
    "IKBL": "imports_real, volume, millions, seasonally adjusted",
}
# What the titles abbreviate.
_IN_FULL = {
    "CVM": "volume",
    "CP": "current prices",
    "SA": "seasonally adjusted",
    "NSA": "not seasonally adjusted",
    "q-on-q4": "year on year",
    "growth": "growth rate",
}
_SCALES = {"m": "million", "bn": "billion", "k": "thousand"}
_ROWS_OF_NOTES = 10


def _note(block: Block, label: str) -> list[str] | None:
    """The row of notes with this label, if there is one."""
    return next((row for row in block.rows[:_ROWS_OF_NOTES] if row[0].lower() == label.lower()), None)


def _recognises(block: Block) -> bool:
    return block.header.cells[0].lower() == "title" and _note(block, "CDID") is not None


def _tidy(block: Block) -> None:
    """Join the two rows that give each unit: `£` and `m` become `£ million`."""
    signs = _note(block, "PreUnit")
    units = _note(block, "Unit")
    if signs is None or units is None:
        return
    for column in range(1, len(units)):
        units[column] = f"{signs[column]} {_SCALES.get(units[column], units[column])}".strip()
        signs[column] = ""


def _layout(block: Block) -> Layout:
    """Every column after the first is a series, even if its code spells a word such as DATE or JUNE."""
    notes = take_note_rows(block, 0)
    values = [column for column in block.used_columns() if column > 0]
    if not values:
        raise block.no_values()
    codes = tier_dimension(block, block.header, values, spans=False)
    codes.heading = ""
    codes.role = "variable"
    units = note_dimensions(block, notes, values, [codes], block.header.line)
    return Layout(column_dimension(block, 0), [codes, *units], values)


def _identify(key: SeriesKey, names: Mapping[str, str]) -> Meaning:
    """A few main series by their codes, and any other by its title."""
    if key.variable in _SERIES:
        return known_as(_SERIES[key.variable])._replace(country="GBR")
    title = names.get(key.variable, "")
    return stated_in(re.sub(r"[\w-]+", lambda word: _IN_FULL.get(word[0], word[0]), title))


PUBLISHER = Publisher("Office for National Statistics", _recognises, _identify, tidy=_tidy, layout=_layout)
