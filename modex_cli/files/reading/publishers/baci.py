"""CEPII's BACI: year t, exporter i, importer j, product k, and the value v in thousands of dollars."""

from modex_cli.files.reading.cells.countries import area_by_number
from modex_cli.files.reading.publishers.publisher import Publisher
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.trade_parts import Division, Products
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports

_PRODUCT = ("k", "hs6")


def _recognises(block: Block) -> bool:
    """A file that someone has summed over the products, or cut to one year, still counts."""
    headings = {heading.lower() for heading in block.header.cells}
    return {"i", "j", "v"} <= headings <= {"", "t", "i", "j", "v", "q", *_PRODUCT}


def _tidy(block: Block) -> None:
    """Countries come by number, and HS codes often without their leading zero."""
    for column in (block.find("i") or 0, block.find("j") or 0):
        for row in block.rows:
            row[column] = area_by_number(row[column])
    if (product := block.find(*_PRODUCT)) is not None:
        for row in block.rows:
            if row[product].isdigit() and len(row[product]) % 2:
                row[product] = "0" + row[product]


def _trade(block: Block) -> Reports:
    values = {block.find("v") or 0: ("exports", "")}
    return Reports(["i"], ["j"], ["t"], (), values, Products(Division(_PRODUCT), added=True), power=3)


PUBLISHER = Publisher("CEPII BACI", _recognises, tidy=_tidy, trade=_trade)
