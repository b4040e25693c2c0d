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
_UNITS = {
    "PRICE_BASE=V|MEASURE=CQR(SA)?": "current prices",
    "PRICE_BASE=(L|LR|Q|QR)|MEASURE=(LNBQR|VOBAR|VIXOB|VPVOBAR)(SA)?": "volume",
    "PRICE_BASE=DR?": "deflator",
    "PRICE_BASE=Y": "previous year's prices",
    "ADJUSTMENT=[YS]|MEASURE=(CQR|LNBQR|VOBAR|VIXOB|VPVOBAR)SA": "seasonally adjusted",
    "ADJUSTMENT=[NW]|MEASURE=(CQR|LNBQR)": "not seasonally adjusted",
    "TRANSFORMATION=G1": "growth rate",
    "TRANSFORMATION=GY": "on the same period last year",
    "TRANSFORMATION=GO[1Y]": "contribution",
    "TRANSFORMATION=(N|LA)": "level",
    "UNIT_MEASURE=XDC": "national currency",
    "UNIT_MEASURE=USD(_EXC)?": "US dollars",
    "UNIT_MEASURE=USD_PPP": "purchasing power",
    r"UNIT_MEASURE=\w+_PS": "per person",
    r"UNIT_MEASURE=PT_\w+": "per cent of a total",
    "UNIT_MEASURE=IX": "index",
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
