"""The World Bank's WITS: its workbooks by partner, for one year or many, and the results of its queries."""

import re

from modex_cli.core.totals import is_all_goods
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.publishers.publisher import Publisher
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.trade_parts import Division, Products, codes_under
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports

_REPORTER = ("ReporterISO3", "Reporter Name", "Reporter")
_PARTNER = ("PartnerISO3", "Partner Name", "Partner")
_PRODUCT = ("ProductCode", "Product Group")
_AMOUNT = re.compile(r"(Export|Import) \(US\$ Thousand\)|Trade ?Value (?:in )?1000 ?USD", re.IGNORECASE)
_MANUFACTURES = ("Manufactures", "manuf")
_IN_MANUFACTURES = ("Chemical", "Machinery and Transport Equipment", "Transp")
# WITS groups the same trade in three ways. Its other product groups are HS sections.
_GROUPINGS = {
    "stage of processing": (
        *("Raw materials", "Intermediate goods", "Consumer goods", "Capital goods"),
        *("UNCTAD-SoP1", "UNCTAD-SoP2", "UNCTAD-SoP3", "UNCTAD-SoP4"),
    ),
    "SITC group": (
        *_MANUFACTURES,
        *_IN_MANUFACTURES,
        *("Agricultural Raw Materials", "AgrRaw", "Food", "Fuel", "Ores and Metals", "OresMtls", "Textiles"),
    ),
}


def _values(block: Block) -> dict[int, tuple[str, str]]:
    """The columns of amounts, each with the direction and the year that its heading gives, if any.

    Shares, counts and tariffs stand beside the amounts. With years across, a column says which of these a row holds.
    """
    headings = block.header.cells
    indicator = block.find("Indicator")
    if indicator is not None and any(map(_AMOUNT.fullmatch, block.column(indicator))):
        return {column: ("", heading) for column, heading in enumerate(headings) if is_time(heading)}
    values = {}
    for column, heading in enumerate(headings):
        if found := _AMOUNT.fullmatch(heading):
            values[column] = found[1] or "", ""
    return values


def _recognises(block: Block) -> bool:
    return block.find(*_REPORTER) is not None and block.find(*_PARTNER) is not None and bool(_values(block))


def _products(block: Block) -> Products:
    labels = [label for label in set(codes_under(block, _PRODUCT)) if not is_all_goods(label) and not label.isdigit()]
    known = {label: grouping for grouping, members in _GROUPINGS.items() for label in members}
    return Products(
        Division(_PRODUCT, preferred=_MANUFACTURES),
        wholes_by_part=dict.fromkeys(_IN_MANUFACTURES, _MANUFACTURES),
        groupings={label: known.get(label, "HS section") for label in labels},
    )


def _trade(block: Block) -> Reports:
    if (indicator := block.find("Indicator")) is not None:
        block.keep([_AMOUNT.fullmatch(cell) is not None for cell in block.column(indicator)])
    direction = ("TradeFlowName", "Trade Flow")
    return Reports(_REPORTER, _PARTNER, ["Year"], direction, _values(block), _products(block), power=3)


PUBLISHER = Publisher("WITS", _recognises, trade=_trade)
