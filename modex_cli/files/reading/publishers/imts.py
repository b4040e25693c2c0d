"""The IMF's International Trade in Goods by partner country (IMTS): its portal's CSV, and its API's."""

import re
from itertools import compress

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.files.reading.cells.dates import cell_period, is_time
from modex_cli.files.reading.publishers.publisher import Publisher
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.trade_parts import codes_under
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports

_KEY = ("COUNTRY", "INDICATOR", "COUNTERPART_COUNTRY")  # in the order of a series' code: NOR.XG_FOB_USD.SWE.A
_DIRECTIONS = {"XG_FOB_USD": "Exports", "MG_CIF_USD": "Imports", "MG_FOB_USD": "Imports FOB"}
_AREAS = {"G001": "World", "KOS": "XKX", "WBG": "PSE"}
_GROUP = re.compile("GX?[0-9]{3}")  # such as G110, the advanced economies


def _recognises(block: Block) -> bool:
    dataset = block.find("DATASET", "DATAFLOW", "STRUCTURE_ID")
    if dataset is not None and "IMTS" not in block.rows[0][dataset]:
        return False
    return block.has(*_KEY) and (dataset is not None or block.has("SERIES_CODE") or block.has("OBS_VALUE"))


def _codes(block: Block) -> list[tuple[str, ...]]:
    """Each row's reporter, indicator and partner. The portal's columns have only their names."""
    if (column := block.find("SERIES_CODE")) is None:
        return list(zip(*(codes_under(block, [heading]) for heading in _KEY), strict=True))
    codes = [tuple(cell.split(".")[:3]) for cell in block.column(column)]
    for row, parts in enumerate(codes):
        if len(parts) < len(_KEY):
            cell = quoted(block.rows[row][column])
            raise ModexError(f"{block.place(row, column)}: {cell} is not a code such as NOR.XG_FOB_USD.SWE.A.")
    return codes


def _direction(indicator: str) -> str:
    """The direction of trade, from a code or a name such as `Imports of goods, Free on board (FOB), US dollar`."""
    if indicator.startswith("Imports") and "FOB" in indicator:
        return "Imports FOB"
    if indicator.startswith(("Exports", "Imports")):
        return indicator.split()[0]
    return _DIRECTIONS.get(indicator, indicator)


def _tidy(block: Block) -> None:
    """Write the countries by ISO code, and drop the groups that would count them twice."""
    reporter, indicator, partner = (block.find(heading) or 0 for heading in _KEY)
    groups: dict[str, None] = {}
    kept = []
    for row, codes in zip(block.rows, _codes(block), strict=True):
        areas = {reporter: _AREAS.get(codes[0], codes[0]), partner: _AREAS.get(codes[2], codes[2])}
        names = [row[column] for column, code in areas.items() if _GROUP.fullmatch(code)]
        groups |= dict.fromkeys(names)
        kept.append(not names)
        row[reporter], row[partner] = areas.values()
        row[indicator] = _direction(codes[1])
    if not any(kept):
        raise ModexError(f"{block.sheet.source} has only groups of countries: {listing(groups, 4)}.")
    block.keep(kept)
    if groups:
        block.choices.append(f"Left out the groups of countries: {listing(map(quoted, groups), 4)}.")


def _are_years(block: Block, periods: list[str]) -> list[bool]:
    """Which periods to take: the years, or all if there are none. One download may also have quarters and months."""
    years = {text for text in set(periods) if (period := cell_period(text)) and period.per_year == 1}
    if years and len(years) < len(set(periods)):
        block.choices.append("Took the years, and not the quarters or months.")
    return [text in years or not years for text in periods]


def _trade(block: Block) -> Reports:
    reporter, direction, partner = ([heading] for heading in _KEY)
    if (value := block.find("OBS_VALUE")) is not None:
        block.keep(_are_years(block, codes_under(block, ["TIME_PERIOD"])))
        # The API gives whole dollars. Its SCALE says only how the portal shows them.
        power = None if block.has("SERIES_CODE") or block.has("DATASET") else 0
        return Reports(reporter, partner, ["TIME_PERIOD"], direction, {value: ("", "")}, power=power)
    periods = {column: text for column, text in enumerate(block.header.cells) if is_time(text) or text[:1].isdigit()}
    if not periods:
        raise ModexError(f"{block.header_place}: no column is headed by a period.")
    taken = compress(periods, _are_years(block, list(periods.values())))
    return Reports(reporter, partner, (), direction, {column: ("", periods[column]) for column in taken})


PUBLISHER = Publisher("IMF International Trade in Goods", _recognises, tidy=_tidy, trade=_trade)
