"""The OECD's data: SDMX-CSV from the Data Explorer or its API, and the CSV of the older OECD.Stat."""

from modex_cli.files.reading.publishers.publisher import Publisher, by_code
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.sdmx import code_columns, dataflow, is_sdmx, sdmx_layout
from modex_cli.files.reading.stage3_layouts.time_series import Layout
from modex_cli.files.reading.stage3_layouts.trade_parts import Division, Products
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports

_OUTLOOK = {
    "GDPV": "gdp_real",
    "GDPV_USD": "gdp_real",
    "GDPVD": "gdp_real",
    "GDP": "gdp_nominal",
    "PGDP": "gdp_deflator",
    "XGSV": "exports_real",
    "XGSVD": "exports_real",
    "XGS": "exports_nominal",
    "PXGS": "export_deflator",
    "MGSV": "imports_real",
    "MGSVD": "imports_real",
    "MGS": "imports_nominal",
    "WSSS": "compensation",
    "ULC": "ulc_index, unit labour costs",
    "EXCHUD": "lcu_per_usd",
    "KTPV": "capital_real",
}
_SERIES = {
    **{code: f"{name}, index" for code, name in _OUTLOOK.items()},
    **{f"{code}_ANNPCT": f"{name}, annualised growth" for code, name in _OUTLOOK.items()},
    # The national accounts
    **dict.fromkeys(("B1GQ", "B1_GE"), "gdp"),
    "B1GQ_V": "gdp, current prices",
    "P6": "exports",
    "P7": "imports",
    "D1": "compensation",
}
# OECD.Stat's measures of volume. With SA at the end they are seasonally adjusted.
_VOLUMES = ["MEASURE=LNBQR", "MEASURE=VOBAR", "MEASURE=VIXOB", "MEASURE=VPVOBAR"]
_ADJUSTED_VOLUMES = [f"{code}SA" for code in _VOLUMES]
_UNITS = {
    "current prices": ["PRICE_BASE=V", "MEASURE=CQR", "MEASURE=CQRSA"],
    "volume": ["PRICE_BASE=L", "PRICE_BASE=LR", "PRICE_BASE=Q", "PRICE_BASE=QR", *_VOLUMES, *_ADJUSTED_VOLUMES],
    "deflator": ["PRICE_BASE=D", "PRICE_BASE=DR"],
    "previous year's prices": ["PRICE_BASE=Y"],
    "seasonally adjusted": ["ADJUSTMENT=Y", "ADJUSTMENT=S", "MEASURE=CQRSA", *_ADJUSTED_VOLUMES],
    "not seasonally adjusted": ["ADJUSTMENT=N", "ADJUSTMENT=W", "MEASURE=CQR", "MEASURE=LNBQR"],
    "growth rate": ["TRANSFORMATION=G1"],
    "on the same period last year": ["TRANSFORMATION=GY"],
    "contribution": ["TRANSFORMATION=GO1", "TRANSFORMATION=GOY"],
    "level": ["TRANSFORMATION=N", "TRANSFORMATION=LA"],
    "national currency": ["UNIT_MEASURE=XDC"],
    "US dollars": ["UNIT_MEASURE=USD", "UNIT_MEASURE=USD_EXC"],
    "purchasing power": ["UNIT_MEASURE=USD_PPP"],
    "per person": [r"UNIT_MEASURE=\w+_PS"],
    "per cent of a total": [r"UNIT_MEASURE=PT_\w+"],
    "index": ["UNIT_MEASURE=IX"],
}
_UNIT_COLUMNS = ("UNIT_MEASURE", "PRICE_BASE", "ADJUSTMENT", "TRANSFORMATION")


def _recognises(block: Block) -> bool:
    if not is_sdmx(block):
        return {"LOCATION", "TIME", "Value"} <= set(block.header.cells)
    owner = dataflow(block).get("STRUCTURE_ID")
    if owner:
        return owner.startswith("OECD")
    return block.has("REF_AREA", "MEASURE") or block.has("REF_AREA", "TRADE_FLOW")


def _layout(block: Block) -> Layout | None:
    variables = ("TRANSACTION", "VARIABLE", "SUBJECT", "INDICATOR", "MEASURE")
    return sdmx_layout(block, variables, ("REF_AREA", "LOCATION"), _UNIT_COLUMNS) if is_sdmx(block) else None


def _trade(block: Block) -> Reports | None:
    """Bilateral trade in goods by end use (BTIGE), and tables laid out like it."""
    if not (is_sdmx(block) and block.has("REF_AREA", "COUNTERPART_AREA", "TRADE_FLOW")):
        return None
    products = Products(Division(["PRODUCT"], ["_T"], preferred=["CPA_2_1_C"]))
    divisions = [Division(["END_USE"], ["_T"]), Division(["UNIT_MEASURE"], ["USD", "USD_EXC"])]
    values = {code_columns(block)["OBS_VALUE"]: ("", "")}
    return Reports(["REF_AREA"], ["COUNTERPART_AREA"], ["TIME_PERIOD"], ["TRADE_FLOW"], values, products, divisions)


PUBLISHER = Publisher("OECD", _recognises, by_code(_SERIES), units=_UNITS, layout=_layout, trade=_trade)
