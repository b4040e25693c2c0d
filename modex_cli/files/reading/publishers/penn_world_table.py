"""The Penn World Table, as a workbook or a Stata file."""

from modex_cli.core.errors import listing
from modex_cli.files.reading.publishers.publisher import Publisher, by_code
from modex_cli.files.reading.stage2_tables.block import Block

_SERIES = {"rgdpna": "gdp_real, millions", "rnna": "capital_real, millions", "xr": "lcu_per_usd"}


def _tidy(block: Block) -> None:
    """Empty the columns that flag how each year was estimated. Taken for labels, they would cut series in pieces."""
    headings = block.header.cells
    flags = [
        column for column, heading in enumerate(headings) if heading.startswith("i_") or heading == "currency_unit"
    ]
    if flags:
        block.notes.append(f"the columns {listing(headings[column] for column in flags)}")
    block.header = block.header._replace(cells=list(headings))
    for row in (block.header.cells, *block.rows):
        for column in flags:
            row[column] = ""


PUBLISHER = Publisher(
    "Penn World Table",
    lambda block: block.has("countrycode", "year") and block.find("currency_unit", "i_cig", *_SERIES) is not None,
    by_code(_SERIES),
    distinctive=True,
    tidy=_tidy,
)
