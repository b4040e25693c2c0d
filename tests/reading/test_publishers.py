"""Publishers' layouts beyond those of the scripts: made up, and real where downloads are at hand."""

import csv

import numpy as np
import pytest

from modex_cli.core.data import SeriesKey
from modex_cli.core.periods import Period, parse_period
from modex_cli.files.reading import ReadOptions, read_flows, read_panel, read_records
from modex_cli.files.reading.options import Condition

COMTRADE = "period,reporterISO,reporterDesc,flowCode,partnerISO,cmdCode,motCode,primaryValue\n" + "".join(
    f"2024,{reporter},Côte,{flow},{partner},{product},{mode},{value},\n"
    for reporter, flow, partner, product, mode, value in [
        ("NOR", "X", "SWE", "5", 0, 10),
        ("NOR", "X", "SWE", "5", 2100, 4),
        ("NOR", "X", "SWE", "7", 0, 20),
        ("NOR", "RX", "SWE", "7", 0, 1),
        ("SWE", "M", "NOR", "5", 0, 12),
        ("NOR", "M", "DNK", "5", 0, 7),
        ("NOR", "X", "W00", "5", 0, 99),
    ]
)


def flows(path, **where):
    options = ReadOptions(where=[Condition(column, [value]) for column, value in where.items()])
    return {
        (period.year, grid.rows[seller], grid.columns[buyer]): grid.values[seller, buyer]
        for period, grid in read_flows(path, options).items()
        for seller, buyer in np.argwhere(~np.isnan(grid.values))
    }


def test_comtrade_takes_the_exporters_report_and_else_the_importers(file, refusal):
    path = file(COMTRADE.encode("cp1252"))
    assert flows(path, cmdCode="5") == {(2024, "NOR", "SWE"): 10, (2024, "DNK", "NOR"): 7}
    assert flows(path, cmdCode="5,7")[2024, "NOR", "SWE"] == 30
    assert flows(path, flowCode="M")[2024, "NOR", "SWE"] == 12
    assert "--where cmdCode=5,7" in refusal(COMTRADE, read_flows)


def test_trade_by_product_keeps_its_products(file):
    records = read_records(file(COMTRADE), dict.fromkeys(("exporter", "importer", "good", "value"), ()))
    found = zip(records.text("importer"), records.text("good"), records.numbers("value"), strict=True)
    assert list(found) == [("SWE", "5", 10), ("SWE", "7", 20), ("NOR", "5", 7), ("World", "5", 99)]


@pytest.mark.parametrize(
    "text",
    [
        "DATAFLOW,FREQ,REF_AREA,TRADE_FLOW,PRODUCT,COUNTERPART_AREA,TIME_PERIOD,OBS_VALUE\n"
        "OECD.STI:X,A,NOR,X,_T,SWE,2023,9\nOECD.STI:X,A,NOR,X,CPA_2_1_C,SWE,2023,5\nOECD.STI:X,A,NOR,X,CPA_2_1_C,W,2023,50\n",
        "STRUCTURE_ID,REF_AREA: Area,TRADE_FLOW: Flow,COUNTERPART_AREA: Partner,TIME_PERIOD: Time,OBS_VALUE\n"
        "OECD.STI:X,SWE: Sweden,M: Imports,NOR: Norway,2023,5\n",
        "Reporter Name,Partner Name,Trade Flow,Product Group,Indicator,2022,2023\n"
        "Norway,Sweden,Export,All Products,Export (US$ Thousand),,5\n"
        "Norway,Sweden,Export,All Products,Export Partner Share (%),1,2\n",
        "ReporterISO3,ProductCode,PartnerISO3,Year,TradeFlowName,TradeValue in 1000 USD\n"
        "NOR,Total,SWE,2023,Gross Exports,5\n",
        "Year,Trade Flow,Reporter ISO,Partner ISO,Commodity Code,Trade Value (US$)\n2023,Export,NOR,SWE,TOTAL,5\n",
        '{"data": [{"period": "2023", "reporterISO": "NOR", "flowCode": "X", "partnerISO": "SWE", "primaryValue": 5}]}',
    ],
)
def test_other_layouts_of_trade(file, text):
    assert flows(file(text)) == {(2023, "NOR", "SWE"): 5}


@pytest.mark.parametrize(
    "text",
    [
        "STRUCTURE_ID,REF_AREA,Zone,MEASURE,Measure,TIME_PERIOD,Temps,OBS_VALUE,Valeur\nOECD.X,SWE,Suède,GDPV,PIB,2020,,1.500,\n",
        "STRUCTURE_ID,REF_AREA: Area,MEASURE: Measure,TIME_PERIOD: Time,OBS_VALUE\n"
        'OECD.X,SWE: Sweden,"GDPV: GDP, volume",2020,1.5\n',
        "DATAFLOW,REF_AREA,SECTOR,TRANSACTION,PRICE_BASE,TIME_PERIOD,OBS_VALUE\nOECD.SDD,SWE,S1,B1GQ,L,2020,1.5\n",
        'DATAFLOW,unit,na_item,geo,TIME_PERIOD,OBS_VALUE\nESTAT:X,"CLV_I10:Chain, index",B1GQ:GDP,SE:Sweden,2020,1.5\n',
        "freq,unit,na_item,geo\\TIME_PERIOD\t2020\nA,CLV10_MEUR,B1GQ,SE\t1.5 p\n",
        "Country\tSubject Descriptor\tUnits\tScale\t2020\n"
        "Sweden\tGross domestic product, constant prices\tNational currency\tBillions\t1.500\n",
        "DATASET,SERIES_CODE,COUNTRY,INDICATOR,SCALE,2020\nIMF.RES:WEO,SWE.NGDP_R.A,Sweden,GDP,Billions,1.5\n",
        "observation_date,CLVMNACSCAB1GQSE\n2020-01-01,1.5\n",
    ],
)
def test_real_gdp_is_known_in_each_layout(file, text):
    panel = read_panel(file(text))
    ((key, series),) = panel.series.items()
    assert (panel.meaning(key).name, key.unit, series.start.year, series.values[0]) == ("gdp_real", "SWE", 2020, 1.5)


def test_an_attribute_that_one_row_lacks_leaves_the_series_whole(values):
    rows = [f"OECD.X,SWE,GDPV,{year},{year - 2019},{unit}" for year, unit in ((2020, "XDC"), (2021, ""), (2022, "xdc"))]
    text = "\n".join(["DATAFLOW,REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,UNIT_MEASURE", *rows])
    assert values(text) == {"GDPV SWE XDC": {"2020": 1, "2021": 2, "2022": 3}}


def test_codes_that_differ_only_by_a_sign_are_two_series(file):
    panel = read_panel(file("ISO,WEO Subject Code,2020\nSWE,NGDPD,1\nSWE,NGDP_D,2\n"))
    assert [panel.meaning(key).name for key in panel.series] == ["gdp_nominal_usd", "gdp_deflator"]


def test_eurostats_workbook_has_a_sheet_for_each_unit(file, workbook):
    def sheet(unit, value):
        return [
            ["Dataset:", "GDP [namq_10_gdp]"],
            [],
            ["Unit of measure", None, unit],
            ["National accounts indicator (ESA 2010)", None, "Gross domestic product at market prices"],
            [],
            ["TIME", "2020-Q1", None, "2020-Q2"],
            ["GEO (Labels)"],
            ["Euro area – 20 countries (from 2023)", value, "p", ":"],
            ["Sweden", 1, None, 2],
            [],
            ["Special value"],
            [":", "not available"],
        ]

    sheets = {
        "Summary": [["Contents"]],
        "1": sheet("Current prices, million euro", 5),
        "2": sheet("Chain linked volumes", 7),
    }
    panel = read_panel(file(workbook(**sheets)))
    found = {
        panel.meaning(key).name: series.values.tolist() for key, series in panel.series.items() if key.unit == "EA20"
    }
    assert found == {"gdp_nominal_eur": [5], "gdp_real": [7]}


@pytest.mark.parametrize(
    ("name", "options", "variable", "area", "period", "value"),
    [
        ("portal_samples/API_NY.GDP.MKTP.KD.ZG_DS2_en_excel_v2.xls", {}, "NY.GDP.MKTP.KD.ZG", "NOR", "1980", 4.564618),
        ("portal_samples/HA0201E8.px", {}, "0-9 Total", "", "2009Q1", 117),
        (
            "portal_samples/pwt1001.dta",
            {"where": [Condition("country", ["Norway"])]},
            "rgdpna",
            "NOR",
            "2019",
            377715.34,
        ),
        ("replies/imf_weo_apr2025.csv", {}, "NGDP_RPCH", "AUT", "1981", -0.099),
        ("replies/oecd_eo111_reshaped.csv", {}, "nulc", "AUT", "1991", 79.12227),
        ("replies/oecd_eo118_annex_prices_costs.xlsx", {}, "GDP deflators", "USA", "2027", 2.300839),
        ("replies/ameco_autumn2022/AMECO13.TXT", {}, "XNE", "BEL", "1960", 1.309128183),
    ],
)
def test_real_downloads(shared, name, options, variable, area, period, value):
    panel, period = read_panel(shared / "data" / name, ReadOptions(**options)), parse_period(period)
    (series,) = (found for key, found in panel.series.items() if key[:2] == (variable, area))
    assert series.over(period, period)[0] == pytest.approx(value, rel=1e-6)


def test_real_sdmx_files_value_by_value(shared):
    paths = [
        *shared.glob("data/replies/oecd_eo11[4589]_[lc]*.csv"),
        shared / "data/portal_samples/oecd_data_explorer_gdp.csv",
    ]
    assert len(paths) == 5
    for path in paths:
        with path.open(encoding="utf-8-sig") as file:
            expected = sorted(float(row["OBS_VALUE"]) for row in csv.DictReader(file) if row["OBS_VALUE"])
        found = np.concatenate([series.values for series in read_panel(path).series.values()])
        assert sorted(found[~np.isnan(found)]) == expected


def test_real_indices_of_manufactures(shared):
    panel = read_panel(shared / "data/replies/ssb_08241_jsonstat1.json")
    key = SeriesKey("Prisindeks", "T06", ("Exports",))
    assert panel.meaning(key).name == "price_index_exports"
    assert panel.series[key].over(Period.of(2000, 1), Period.of(2000, 4)).mean() == pytest.approx(100, abs=1)


def test_ameco_with_the_users_own_sums_below(file, workbook):
    rows = [["SERIES", "COUNTRY", "UNIT", 1980], ["NOR.1.0.0.0.UWCD", "Norway", "Mrd", 5], [None, None, "Share", 0.5]]
    panel = read_panel(file(workbook(a=rows)))
    (key,) = panel.series
    assert panel.meaning(key).kind == "current prices" and panel.skipped == ("row 3, without code or country",)


def test_freds_workbook_and_a_value_that_looks_like_a_year(values, workbook):
    rows = [["observation_date", "GDPC1"], ["2008-01-01", 2000], ["2008-04-01", 2030.5]]
    expected = {"GDPC1 USA": {"2008Q1": 2000, "2008Q2": 2030.5}}
    assert values(workbook(a=[["GDPC1", "Real GDP, Billions"], [], ["Frequency: Quarterly"], *rows])) == expected
    assert values(workbook(a=[[None, *row] for row in rows])) == expected


def test_the_imfs_datamapper(file, workbook):
    rows = [["Real GDP growth (Annual percent change)", 1980, 1981], [], ["Norway", "no data", 1.5], [], ["©IMF, 2025"]]
    panel = read_panel(file(workbook(a=rows)))
    ((key, series),) = panel.series.items()
    assert (key.unit, series.start.year, list(series.values)) == ("NOR", 1981, [1.5])
    assert (panel.meaning(key).name, panel.meaning(key).form) == ("gdp_real", "growth rates")


def test_statbanks_annual_averages(values):
    text = '"01234: Indeks"\n\n"måned";"Indeks 2012";"Indeks 2013"\n"Årsgjennomsnitt";90.5;92.5'
    assert list(values(text.encode("cp1252")).values()) == [{"2012": 90.5, "2013": 92.5}]


def test_eurostats_tables_one_under_another_are_not_lost_in_silence(file, workbook):
    table = [["Dataset:", "GDP"], [], ["TIME", "2015", "2016"], ["GEO (Labels)"], ["Norway", 1.5, 2.5], []]
    assert "further tables from row 7" in " ".join(read_panel(file(workbook(a=table + table))).skipped)


def test_a_unit_beside_its_caption_is_checked(file, workbook):
    rows = [["UNIT", "Current prices, million euro"], [], ["GEO/TIME", "2015", "2016"], ["Norway", 1.5, 2.5]]
    panel = read_panel(file(workbook(a=rows)))
    assert [panel.meaning(key).kind for key in panel.series] == ["current prices"]


def test_comtrades_eur_is_not_the_euro_area(file):
    text = "period,reporterISO,flowCode,partnerISO,primaryValue\n2024,EUR,M,NOR,9\n"
    assert flows(file(text)) == {(2024, "NOR", "European Union"): 9}


def test_eurostats_marks_of_confidentiality(values):
    text = "freq,na_item,geo\\TIME_PERIOD\t2020 \t2021 \t2022 \nA,P7,SE\t: @C\t5 p@N\t6 e\n"
    assert list(values(text).values()) == [{"2021": 5, "2022": 6}]


def test_freds_european_codes_name_their_country(file):
    panel = read_panel(file("observation_date,CLVMNACSCAB1GQUK,CLVMNACSCAB1GQEL\n2020-04-01,1,2\n"))
    assert [key.unit for key in panel.series] == ["GBR", "GRC"]
