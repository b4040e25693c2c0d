"""The IMF's World Economic Outlook: the tabbed text that it names .xls, its portal's CSV, and DataMapper's xls."""

from statistics import median_low

from modex_cli.files.reading.cells.dates import cell_period
from modex_cli.files.reading.publishers.publisher import Publisher, by_code
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.declared import as_iso, declared, periods_across
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.time_series import Layout

_SERIES = {
    "NGDP_R": "gdp_real, billions",
    "NGDP_RPCH": "gdp_real, growth",
    "NGDP": "gdp_nominal, billions of national currency",
    "NGDPD": "gdp_nominal_usd, billions",
    "NGDP_D": "gdp_deflator, index",
    "TX_RPCH": "exports_real, growth",
    "TM_RPCH": "imports_real, growth",
    # A download of chosen countries has no codes, unless one asks for them.
    "Gross domestic product, constant prices": "gdp_real",
    "Gross domestic product, current prices": "gdp, current prices",
    "Gross domestic product, deflator": "gdp_deflator",
    "Volume of exports of goods and services": "exports_real, growth",
    "Volume of imports of goods and services": "imports_real, growth",
    # DataMapper
    "Real GDP growth": "gdp_real, growth",
    "GDP, current prices": "gdp, current prices",
}


def _is_from_portal(block: Block) -> bool:
    return block.has("DATASET", "SERIES_CODE") and block.rows[0][block.find("SERIES_CODE") or 0].count(".") == 2


def _is_from_mapper(block: Block) -> bool:
    return block.sheet.rows[-1][0].startswith("©IMF") and block.header.cells[0].endswith(")")


def _recognises(block: Block) -> bool:
    is_tabbed = block.has("WEO Subject Code") or block.has("Subject Descriptor", "Units")
    return is_tabbed or _is_from_portal(block) or _is_from_mapper(block)


def _mapper_layout(block: Block) -> Layout:
    """The layout of DataMapper's table, whose corner names the series, with its unit in brackets."""
    name, _, unit = block.header.cells[0].removesuffix(")").rpartition(" (")
    countries = column_dimension(block, 0)
    countries.heading = "country"
    countries.role = "country"
    as_iso(countries)
    variable = Dimension("", "variable", [name] * len(block.rows), countries.place)
    units = Dimension("Units", "qualifier", [unit] * len(block.rows), countries.place)
    return periods_across(block, [variable, countries, units])


def _subject(series_code: str) -> str:
    """NGDP_RPCH, from NOR.NGDP_RPCH.A. Empty if the code has no second part."""
    return series_code.partition(".")[2].partition(".")[0]


def _portal_layout(block: Block) -> Layout:
    """The layout of the portal's CSV, where a code such as NOR.NGDP_RPCH.A gives both country and variable."""
    (variable,) = declared(block, "variable", "SERIES_CODE", names="INDICATOR")
    variable.heading = ""
    variable.labels = list(map(_subject, variable.labels))
    variable.names = {_subject(code): name for code, name in variable.names.items()}
    (country,) = declared(block, "country", "SERIES_CODE")
    country.heading = ""
    country.labels = [code.partition(".")[0] for code in country.labels]
    return periods_across(block, [variable, country])


def _layout(block: Block) -> Layout:
    if _is_from_mapper(block):
        return _mapper_layout(block)
    if (column := block.find("Estimates Start After", "LATEST_ACTUAL_ANNUAL_DATA")) is not None:
        years = list(filter(None, map(cell_period, block.column(column))))
        block.last_outturn = median_low(years) if years else None  # it varies a little from series to series
    if _is_from_portal(block):
        return _portal_layout(block)
    variables = declared(block, "variable", "WEO Subject Code", "Subject Descriptor", names="Subject Descriptor")
    countries = declared(block, "country", "ISO", "Country", "Country Group Name")
    return periods_across(block, variables + countries + declared(block, "qualifier", "Units"))


PUBLISHER = Publisher("IMF World Economic Outlook", _recognises, by_code(_SERIES), layout=_layout)
