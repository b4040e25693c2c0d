"""UN Comtrade: today's CSV and JSON, and the CSV of its earlier site."""

from modex_cli.core.product_codes import with_leading_zero
from modex_cli.files.reading.cells.countries import area_by_number
from modex_cli.files.reading.publishers.publisher import Publisher
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.trade_parts import Division, Products, codes_under
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports

_VALUE = ("primaryValue", "Trade Value (US$)")
_PRODUCT = ("cmdCode", "Commodity Code")
_CLASSIFICATION = ("classificationCode", "Classification")
_CLASSIFICATIONS = {"H": "HS", "S": "SITC", "B": "BEC"}  # by the first letter of H6, S4 and so on


def _classifications(block: Block) -> list[str]:
    return [_CLASSIFICATIONS.get(code[:1], "") for code in codes_under(block, _CLASSIFICATION)]


def _trade(block: Block) -> Reports:
    pairs = zip(codes_under(block, _PRODUCT), _classifications(block), strict=True)
    groupings = {code: classification for code, classification in pairs if classification and code != "TOTAL"}
    return Reports(
        reporter=("reporterISO", "Reporter ISO", "reporterDesc", "Reporter", "reporterCode"),
        partner=("partnerISO", "Partner ISO", "partnerDesc", "Partner", "partnerCode"),
        period=("period", "refYear", "Year"),
        direction=("flowCode", "flowDesc", "Trade Flow"),
        values={block.find(*_VALUE) or 0: ("", "")},
        products=Products(Division(_PRODUCT), groupings=groupings),
        divisions=[Division(["partner2Code"], ["0"]), Division(["customsCode"], ["C00"]), Division(["motCode"], ["0"])],
        power=0,
    )


def _columns(block: Block, *headings: str) -> list[int]:
    """The columns of those headings that the table has."""
    return [column for column in map(block.find, headings) if column is not None]


def _tidy(block: Block) -> None:
    # Its EUR is the European Union, and ours the euro area.
    for column in _columns(block, "reporterISO", "partnerISO"):
        for row in block.rows:
            if row[column] == "EUR":
                row[column] = "European Union"
    # Unless one asks for descriptions, countries come only by number.
    for column in _columns(block, "reporterCode", "partnerCode"):
        for row in block.rows:
            row[column] = area_by_number(row[column])
    if (product := block.find(*_PRODUCT)) is not None:
        for row, classification in zip(block.rows, _classifications(block), strict=True):
            if classification == "HS":
                row[product] = with_leading_zero(row[product])


PUBLISHER = Publisher("UN Comtrade", lambda block: block.find(*_VALUE) is not None, tidy=_tidy, trade=_trade)
