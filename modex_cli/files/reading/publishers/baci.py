"""CEPII's BACI: year t, exporter i, importer j, product k, and the value v in thousands of dollars."""

from modex_cli.core.product_codes import with_leading_zero
from modex_cli.files.reading.cells.countries import area_by_number, holds_countries
from modex_cli.files.reading.publishers.publisher import Publisher
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.trade_parts import Division, Products
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports

_PRODUCT = ("k", "hs6")
_SAMPLE = 1000  # rows


def _recognises(block: Block) -> bool:
    """Whether a table is BACI's, even if summed over the products. A model's data for I, J and V are not."""
    if not block.has("i", "j", "v"):
        return False
    is_cut_down = {heading.lower() for heading in block.header.cells} <= {"", "t", "i", "j", "v", "q", *_PRODUCT}
    areas = [area_by_number(row[block.find(side) or 0]) for row in block.rows[:_SAMPLE] for side in "ij"]
    return (is_cut_down or block.has("t", "k")) and holds_countries(areas)


def _tidy(block: Block) -> None:
    """Write the numbered countries by ISO code, and give HS codes back their leading zero."""
    for column in (block.find("i") or 0, block.find("j") or 0):
        for row in block.rows:
            row[column] = area_by_number(row[column])
    if (product := block.find(*_PRODUCT)) is not None:
        for row in block.rows:
            row[product] = with_leading_zero(row[product])


def _trade(block: Block) -> Reports:
    values = {block.find("v") or 0: ("exports", "")}
    return Reports(["i"], ["j"], ["t"], (), values, Products(Division(_PRODUCT), added=True), power=3)


PUBLISHER = Publisher("CEPII BACI", _recognises, tidy=_tidy, trade=_trade)
