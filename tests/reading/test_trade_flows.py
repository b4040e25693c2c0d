"""Trade flows: their scale and unit, which way a matrix runs, parts and totals, and the publishers' layouts."""

import csv
import io
from contextlib import nullcontext
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from modex_cli.core.errors import ModexError
from modex_cli.core.product_codes import wholes_by_part
from modex_cli.files.reading import ReadOptions, read_flows, read_grid, read_records
from modex_cli.files.reading.options import Condition

TWO_WAYS = {("NOR", "SWE"): 60, ("SWE", "NOR"): 90}
NUMBERS = {"NOR": 579, "SWE": 752, "DNK": 208, "FRA": 251, "USA": 842, "CHE": 757, "IND": 699, "BEL": 56}


@pytest.fixture
def read(file):
    """The latest flows of some content by pair, and all that was said of them."""

    def flows(content, **where):
        said = []
        listener = SimpleNamespace(say=said.append, progress=lambda label, total: nullcontext(lambda step: None))
        options = ReadOptions(where=[Condition(column, [value]) for column, value in where.items()], listener=listener)
        *_, grid = read_flows(file(content), options).values()
        given = np.argwhere(~np.isnan(grid.values))
        return {(grid.rows[row], grid.columns[column]): grid.values[row, column] for row, column in given}, " ".join(
            said
        )

    return flows


def table(header, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue()


def with_units(heading, first, second, value="value"):
    return table(f"exporter,importer,{value},{heading}", [["NOR", "SWE", 60, first], ["SWE", "NOR", 0.09, second]])


@pytest.mark.parametrize(
    "text",
    [
        with_units("UNIT_MULT", 6, 9),
        with_units("UNIT_MULT: Unit multiplier", "6: Millions", "9: Billions"),
        with_units("SCALE", "Millions", "Billions"),
        with_units("multiplier", 1, 1000),
        with_units("scale", "1e6", "1E+09"),
        with_units("unit", "USD million", "Billions of US dollars"),
        with_units("unit", "USD", "1000 USD"),
        with_units("enhet", "1 000 kr", "mill. kroner"),
        with_units("Einheit", "Mio. EUR", "Mrd. Euro"),
        with_units("counted as", "kUSD", "MUSD"),
        with_units("unit", "", "millions", value="value (thousands)"),
        "Thousands of dollars\n" + with_units("scale", "", "millions"),
        "exporter,importer,unit,2023,2024\nNOR,SWE,USD million,1,60\nSWE,NOR,USD billion,,0.09\n",
        "exporter,unit,NOR,SWE\nNOR,USD million,,60\nSWE,USD billion,0.09,\n",
        "exporter,NOR,SWE,UNIT_MULT\nNOR,,60,6\nSWE,0.09,,9\n",
        "exporter,SWE,NOR\n,USD million,USD billion\nNOR,60,\nSWE,,0.09\n",
        "DATAFLOW,REF_AREA,TRADE_FLOW,COUNTERPART_AREA,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n"
        "OECD.STI:X,NOR,X,SWE,2024,60,3\nOECD.STI:X,NOR,M,SWE,2024,0.09,6\n",
    ],
)
def test_flows_go_into_the_scale_of_the_first(read, text):
    flows, said = read(text)
    assert flows == TWO_WAYS
    assert said.count("Rescaled 1 figure in") == 1


@pytest.mark.parametrize(
    "text",
    [
        with_units("UNIT_MULT", 9, 9),
        with_units("unit", "USD million", "million US$", value="value (thousands)"),
        with_units("note", "converted from EUR", "converted from SEK"),
        "exporter,importer,value,quantity,unit\nNOR,SWE,60,5,tonnes\nSWE,NOR,0.09,7,thousand litres\n",
    ],
)
def test_one_scale_throughout_is_left_alone(read, text):
    assert read(text) == ({("NOR", "SWE"): 60, ("SWE", "NOR"): 0.09}, "")


def test_a_flow_may_come_twice_in_two_scales(read):
    assert read("exporter,importer,value,scale\nNOR,SWE,1005,3\nNOR,SWE,1.005,6\n")[0] == {("NOR", "SWE"): 1005}


def test_figures_without_a_scale_are_named(read):
    assert "Took 1 figure with no stated scale as millions" in read(with_units("UNIT_MULT", 6, ""))[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_units("unit", "USD million", "EUR million"), "cell C3: this figure is in 'EUR million', but the one in"),
        (with_units("currency", "NOK", "SEK"), "--where currency=NOK"),
        (with_units("unit", "USD", "tonnes"), "in 'tonnes'"),
        (with_units("unit", "crore rupees", "lakh rupees"), "in 'lakh rupees'"),
        (with_units("scale", "Millions", "Crores"), "in 'Crores'"),
        (with_units("UNIT_MEASURE", "XDC", "XDC"), "each country's own currency"),
        ("exporter,valuta,NOR,SWE\nNOR,NOK,,60\nSWE,SEK,90,\n", "in 'SEK'"),
        (with_units("scale", 6, 9) + "NOR,DNK,1,\n", "cell C4: this figure has no scale"),
        ("exporter,importer,value,unit,scale\nNOR,SWE,1,MUSD,6\nSWE,NOR,1,MUSD,3\n", "both thousands and millions"),
        ("exporter,importer,value,scale\nNOR,SWE,1,0\nSWE,NOR,1e305,9\n", "too large"),
    ],
)
def test_flows_that_cannot_be_added_are_refused(refusal, text, words):
    assert words in refusal(text, read_flows)


@pytest.mark.parametrize(
    "text",
    [
        "row,column,value,unit\na,a,1,NOK million\na,b,0.002,NOK billion\njobs,a,3,1000 persons\n",
        "x,y,z,UNIT_MULT\na,a,1,6\na,b,0.002,9\njobs,a,3,6\n",
        "product,unit,a,b\na,NOK million,1,2\njobs,1000 persons,3,\n",
        "product,a,b,UNIT_MULT\na,1,2,6\njobs,3000,,3\n",
    ],
)
def test_a_matrix_has_one_scale_for_each_unit(file, text):
    assert_array_equal(read_grid(file(text)).values, [[1, 2], [3, np.nan]])


def test_a_matrix_has_one_currency(refusal):
    assert "in 'EUR'" in refusal("row,column,value,unit\na,a,1,NOK\na,b,2,EUR\n", read_grid)


def test_records_rescale_amounts_and_nothing_else(file):
    records = read_records(file("good,value,UNIT_MULT\nfish,5,6\noil,2,9\n"), {"good": (), "value": ()})
    assert (records.amounts("value").values.tolist(), records.amounts("value").power) == ([5, 2000], 6)
    with pytest.raises(ModexError, match="cell C3: UNIT_MULT differs"):
        records.numbers("value")
    coefficients = read_records(file("name,value,unit\nG0,5,million\nc,0.8,ratio\n"), {"name": (), "value": ()})
    assert coefficients.numbers("value").tolist() == [5, 0.8]


EXPORTERS_DOWN = "{},NOR,SWE\nNOR,,60\nSWE,90,\n"
IMPORTERS_DOWN = "{},NOR,SWE\nNOR,,90\nSWE,60,\n"


@pytest.mark.parametrize(
    "corner",
    [
        *("Importing country", "Destination", "Country of destination", "to\\from", "To / From", "Importland", "til"),
        *("Imports by origin", "importer_iso3", "iso_d", "Exporter → / Importer ↓", "Exporters across", "Imports"),
        *("Importer (USD million)", "Bestemmelsesland", "Importer \\ Exporter", "Exporter →", "Market"),
    ],
)
def test_a_corner_puts_importers_down(read, corner):
    flows, said = read(IMPORTERS_DOWN.format(corner))
    assert flows == TWO_WAYS
    assert f"rows as importers and the columns as exporters, since the corner says '{corner}'." in said


@pytest.mark.parametrize(
    "corner",
    [
        *("exporter \\ importer", "Origin", "from/to", "Eksportland", "Exports by destination", "Exports from"),
        *("Exporter → Importer", "Importer → Exporter ↓", "Exports from \\ to", "Importers in columns"),
    ],
)
def test_a_corner_puts_exporters_down(read, corner):
    flows, said = read(EXPORTERS_DOWN.format(corner))
    assert flows == TWO_WAYS
    assert f"rows as exporters and the columns as importers, since the corner says '{corner}'." in said


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Imports by origin 2024\n" + IMPORTERS_DOWN.format(""), "the title says 'Imports by origin 2024'"),
        ("Importing country\n" + IMPORTERS_DOWN.format(""), "the title says"),
        ("Trade from 2023 to 2024 (rows: importers)\n" + IMPORTERS_DOWN.format("country"), "the title says"),
        ("Imports of the row country from the column country\n" + IMPORTERS_DOWN.format(""), "the title says"),
        ("Exports from row to column\n" + EXPORTERS_DOWN.format(""), "the title says"),
        ("Imports by origin\n" + EXPORTERS_DOWN.format("Origin"), "the corner says 'Origin'"),
        ("Imports 2024\n" + IMPORTERS_DOWN.format("Reporter"), "'Reporter' under 'Imports 2024'"),
        ("Exports 2024\n" + IMPORTERS_DOWN.format("Partner"), "'Partner' under 'Exports 2024'"),
        (",Exporting country,\n" + IMPORTERS_DOWN.format(""), "'Exporting country' heads the columns"),
        (",Destination,\n" + EXPORTERS_DOWN.format(""), "'Destination' heads the columns"),
        (",,NOR,SWE\nImporter,NOR,,90\n,SWE,60,\n", "the corner says 'Importer'"),
        ("importer,NOR,SWE\nexporter,,\nNOR,,60\nSWE,90,\n", "the corner says 'exporter'"),
        ("year,importer,NOR,SWE\n2024,NOR,,90\n2024,SWE,60,\n", "the corner says 'importer'"),
        (IMPORTERS_DOWN.format("") + "\nNote: importers in rows.\n", "a note says"),
        (EXPORTERS_DOWN.format(""), "the file does not say"),
        (EXPORTERS_DOWN.format("Exports to"), "the file does not say"),
        ("Exports and imports by partner\nSource: IMF\n" + EXPORTERS_DOWN.format("country"), "the file does not say"),
    ],
)
def test_a_matrix_says_why_it_was_read_that_way(read, text, reason):
    flows, said = read(text)
    assert flows == TWO_WAYS
    assert reason in said and said.count("Took the rows as") == 1


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ("7|78|781|8", {"78": ["7"], "781": ["7", "78"]}),
        ("7.0|78.0", {"78.0": ["7.0"]}),
        ("84|8409|0840", {"8409": ["84"]}),
        ("5-8|78|7|3", {"78": ["5-8", "7"], "7": ["5-8"]}),
        ("SITC 7|SITC 78.1", {"SITC 78.1": ["SITC 7"]}),
        ("7 Machinery|78 Road vehicles", {"78 Road vehicles": ["7 Machinery"]}),
        ("CPA_2_1_C10T12|CPA_2_1_C11|CPA_2_1_C13", {"CPA_2_1_C11": ["CPA_2_1_C10T12"]}),
        ("CPA_2_1_C|CPA_2_1_C10T12|CPA_2_1_B", {"CPA_2_1_C10T12": ["CPA_2_1_C"]}),
        ("All Commodities|fish", {"fish": ["All Commodities"]}),
        ("car|cars|oil", {}),
        ("1|2|3|4|5|6|7|8|9|10|11", {}),
    ],
)
def test_codes_show_which_products_hold_others(codes, expected):
    assert wholes_by_part(codes.split("|")) == expected


def comtrade(*figures, classification="S4"):
    header = "period,reporterISO,flowCode,partnerISO,classificationCode,cmdCode,primaryValue"
    return table(header, [[2024, "NOR", "X", "SWE", classification, *figure] for figure in figures])


def btige(*figures):
    header = "DATAFLOW,REF_AREA,TRADE_FLOW,COUNTERPART_AREA,TIME_PERIOD,PRODUCT,OBS_VALUE"
    return table(header, [["OECD.STI:X", "NOR", "X", "SWE", 2024, *figure] for figure in figures])


def wits(*figures):
    header = "ReporterISO3,PartnerISO3,Year,TradeFlowName,ProductCode,TradeValue in 1000 USD"
    return table(header, [["NOR", "SWE", 2024, "Gross Exports", *figure] for figure in figures])


def plain(*figures):
    return table("exporter,importer,product,value", [["NOR", "SWE", *figure] for figure in figures])


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        (comtrade((7, 60), (78, 30)), {"cmdCode": "7*"}, "Took cmdCode 7. Left out 78 (in 7)"),
        (comtrade((781, 5), (78, 30), (7, 50), (84, 10)), {"cmdCode": "*"}, "Added up cmdCode 7, 84."),
        (comtrade((7, 30), ("TOTAL", 60)), {"cmdCode": "7,TOTAL"}, "Took cmdCode TOTAL"),
        (comtrade((1, 50), (10, 10), classification="H6"), {"cmdCode": "1,10"}, "Added up cmdCode 01, 10."),
        (btige(("CPA_2_1_C", 50), ("CPA_2_1_C10", 9), ("CPA_2_1_B", 10)), {"PRODUCT": "CPA*"}, "Left out CPA_2_1_C10"),
        (wits(("84-85_MachElec", 60), (8409, 9)), {"ProductCode": "84*"}, "Left out 8409"),
        (wits(("manuf", 50), ("Chemical", 9), ("Fuel", 10)), {"ProductCode": "*"}, "Left out Chemical (in manuf)"),
        ("t,i,j,k,v\n2024,579,752,84,50\n2024,579,752,840999,9\n2024,579,752,10121,10\n", {}, "Left out 840999"),
        ("t,i,j,k,v\n2024,579,752,TOTAL,60\n2024,579,752,840999,9\n", {}, "Took k TOTAL"),
        (plain((7, 50), (78, 30), (8, 10)), {"product": "7*,8"}, "Left out 78 (in 7)"),
        (plain(("fish", 30), ("oil", 30), ("I alt", 60)), {}, "Took product I alt"),
        (plain(("fish", 30), ("oil", 30)), {"product": "fish,oil"}, "Added up product fish, oil"),
    ],
)
def test_a_part_is_never_added_to_its_whole(read, text, where, words):
    flows, said = read(text, **where)
    assert flows == {("NOR", "SWE"): 60}
    assert words in said


def test_a_part_counts_in_a_flow_that_lacks_its_whole(read):
    text = comtrade((7, 60), (78, 30)) + "2024,SWE,X,NOR,S4,78,90\n"
    assert read(text, cmdCode="7*")[0] == TWO_WAYS


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        (comtrade((1, 5), (12, 30)), {"cmdCode": "*"}, "product 12 is a part of 1, but it is 30 where 1 is 5"),
        (comtrade((7, 60)) + "2024,NOR,X,SWE,H6,84,9\n", {"cmdCode": "*"}, "may overlap"),
        (wits(("Capital goods", 5), ("Mach and Elec", 4)), {"ProductCode": "*"}, "may overlap"),
        (plain(("fish", 30), ("oil", 30)), {}, "--where product=fish,oil"),
    ],
)
def test_products_that_cannot_be_added_are_refused(read, text, where, words):
    with pytest.raises(ModexError, match=words):
        read(text, **where)


PORTAL = "DATASET,SERIES_CODE,COUNTRY,INDICATOR,COUNTERPART_COUNTRY,SCALE"


def portal_row(code, *figures, scale="Millions", partner="A partner"):
    return ["IMF.STA:IMTS(1.0.0)", code, "A country", "Goods, US dollar", partner, scale, *figures]


def test_the_imfs_imports_serve_where_exports_are_lacking(read):
    rows = [
        portal_row("NOR.XG_FOB_USD.SWE.A", 60, "", ""),
        portal_row("NOR.XG_FOB_USD.SWE.Q", "", 14, ""),
        portal_row("NOR.XG_FOB_USD.SWE.M", "", "", 5),
        portal_row("SWE.MG_CIF_USD.NOR.A", 66, "", ""),
        portal_row("NOR.MG_CIF_USD.SWE.A", 99, "", ""),
        portal_row("NOR.MG_FOB_USD.SWE.A", 0.09, "", "", scale="Billions"),
        portal_row("NOR.MG_CIF_USD.DNK.A", 30, "", ""),
        portal_row("NOR.TBG_USD.DNK.A", -4, "", ""),
        portal_row("NOR.XG_FOB_USD.G001.A", 500, "", ""),
        portal_row("NOR.XG_FOB_USD.G110.A", 400, "", "", partner="Advanced Economies"),
    ]
    flows, said = read(table(PORTAL + ",2024,2024-Q1,2024-M01", rows))
    assert flows == {**TWO_WAYS, ("DNK", "NOR"): 30}
    for words in ("'Advanced Economies'", "Took the years", "1 flow that both", "2 flows that no exporter"):
        assert words in said


def test_the_imfs_api_gives_whole_dollars_whatever_its_scale(read):
    header = "DATAFLOW,COUNTRY,INDICATOR,COUNTERPART_COUNTRY,FREQUENCY,TIME_PERIOD,OBS_VALUE,SCALE"
    rows = [["NOR", "XG_FOB_USD", "SWE", "A", 2024, 60, 6], ["SWE", "XG_FOB_USD", "NOR", "A", 2024, 90, 9]]
    assert read(table(header, [["IMF.STA:IMTS(1.0.0)", *row] for row in rows]))[0] == TWO_WAYS


def test_countries_may_come_by_number(read):
    assert read("exporter,importer,value\n578,752,60\n752,578,90\n")[0] == TWO_WAYS
    assert read("exporter,importer,value\n4,8,1\n")[0] == {("4", "8"): 1}
    assert read("t,i,j,k,v,q,note\n2024,490,842,10121,1,,\n2024,4,842,10121,2,,\n")[0] == {
        ("490", "USA"): 1,
        ("AFG", "USA"): 2,
    }


def test_a_models_variables_are_not_taken_for_bacis_headings(values):
    assert values("t,I,J,V\n2023,1.5,2.5,3\n2024,2,3,4\n")["V"] == {"2023": 3, "2024": 4}


def layouts(flows, powers):
    """The same flows, which are in millions, in each layout. `powers` gives each flow a scale to be written in."""
    countries = sorted({country for pair in flows for country in pair})
    rows = [(*pair, value) for pair, value in flows.items()]
    scaled = [(*pair, f"{Decimal(flows[pair]).scaleb(6 - powers[pair]):f}", powers[pair]) for pair in flows]
    words = {3: "Thousands", 6: "Millions", 9: "Billions"}

    def matrix(corner, cell):
        body = [[down, *(cell(down, across) for across in countries)] for down in countries]
        return table(",".join([corner, *countries]), body)

    yield table("exporter,importer,value", rows)
    yield table("value,to,from", [row[::-1] for row in rows])
    yield table("exporter,importer,2023,2024", [(seller, buyer, 1, value) for seller, buyer, value in rows])
    yield matrix("", lambda seller, buyer: flows.get((seller, buyer), ""))
    yield matrix("Importing country", lambda buyer, seller: flows.get((seller, buyer), ""))
    yield table("exporter,importer,value,UNIT_MULT", scaled)
    yield table("exporter,importer,value,unit", [(*row[:3], f"{words[row[3]]} of USD") for row in scaled])
    yield table(
        "period,reporterCode,flowCode,partnerCode,cmdCode,primaryValue",
        [
            (2024, NUMBERS[buyer], "M", NUMBERS[seller], product, figure)
            for seller, buyer, value in rows
            for product, figure in (("7", 1), ("TOTAL", value))
        ],
    )
    yield table(
        PORTAL + ",2024",
        [
            portal_row(f"{seller}.XG_FOB_USD.{buyer}.A", value, scale=words[power])
            for seller, buyer, value, power in scaled
        ],
    )
    yield table(
        "t,i,j,k,v,q",
        [
            (2024, NUMBERS[seller], NUMBERS[buyer], product, share * value, "NA")
            for seller, buyer, value in rows
            for product, share in ((10121, 0.25), (840999, 0.75))
        ],
    )


PAIRS = [(seller, buyer) for seller in NUMBERS for buyer in NUMBERS if seller != buyer]


@settings(max_examples=25)
@given(
    st.dictionaries(st.sampled_from(PAIRS), st.tuples(st.integers(1, 10**7), st.sampled_from([3, 6, 9])), min_size=3)
)
def test_every_layout_gives_the_same_flows(read, drawn):
    flows = {pair: value for pair, (value, _) in drawn.items()}
    powers = {pair: power for pair, (_, power) in drawn.items()}
    powers[next(iter(powers))] = 6  # the first figure sets the scale
    for text in layouts(flows, powers):
        assert read(text)[0] == flows, text


def test_real_flows_read_the_same_by_number_and_by_product(shared, file):
    from modex_cli.core.countries import countries

    (grid,) = read_flows(shared / "data/replies/baci_2023_goods.csv").values()
    rows = [
        (2023, countries()[grid.rows[row]].numbers[0], countries()[grid.columns[column]].numbers[0], product, value / 2)
        for (row, column), value in np.ndenumerate(grid.values)
        if not np.isnan(value)
        for product in (10121, 840999)
    ]
    (again,) = read_flows(file(table("t,i,j,k,v", rows))).values()
    assert_allclose(again.pick(grid.rows, grid.columns), grid.values)
