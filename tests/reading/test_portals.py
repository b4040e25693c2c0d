"""The portals' formats: made-up files of each shape, and real downloads where they are at hand."""

import csv
import json

import numpy as np
import pytest

from modex_cli.core.data import SeriesKey
from modex_cli.core.periods import Period, parse_period
from modex_cli.files.reading import read_panel

AMECO = "CODE;COUNTRY;SUB-CHAPTER;TITLE;UNIT;1980;1981;\n{};Somewhere;01 Pay;Pay: total ;Mrd, x;NA;{};\n"
WORLD_BANK = (
    '\ufeff"Data Source","World Development Indicators",\n\n"Last Updated Date","2020-01-02",\n\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code","1980","1981",\n'
    '"Norway","NOR","Output (x)","A.B","1.5","",\n"World","WLD","Output (x)","A.B","7","8",\n'
)
DIMENSIONS = {
    "Land": {"category": {"index": {"SV": 1, "NA": 0}, "label": {"NA": "Namibia", "SV": "El Salvador"}}},
    "Flyt": {"category": {"label": {"2": "Exports"}}},
    "T": {"category": {"index": ["1980K1", "1980K2"]}},
}
OUTLINE = {"id": ["Land", "Flyt", "T"], "size": [2, 1, 2], "role": {"time": ["T"]}}


def test_ameco_loose_and_zipped(values, zipped):
    first, second = AMECO.format("D_W.1.0.99.0.UWCD", "1.5000"), AMECO.format("EU27.3.1.0.0.PLCD", "2.2500")
    assert values(first) == {"UWCD DEU_WEST 1 0 99 0": {"1981": 1.5}}
    assert values(zipped({"AMECO1.TXT": first, "AMECO2.TXT": second})) == values(first) | values(second)


def test_world_bank_zip(values, zipped):
    content = zipped({"Metadata_Country_API.csv": "Country Code,Region\nNOR,x\n", "API.csv": WORLD_BANK})
    assert values(content) == {"A.B NOR": {"1980": 1.5}, "A.B WLD": {"1980": 7, "1981": 8}}


def test_the_files_of_a_zip_join_unless_they_disagree(values, refusal, zipped):
    early = "year,V\n1980,1\n1981,2\n"
    assert values(zipped({"a.csv": early, "b.csv": "year,V\n1981,2\n1982,3\n"})) == {
        "V": {"1980": 1, "1981": 2, "1982": 3}
    }
    message = refusal(zipped({"a.csv": early, "b.csv": "year,V\n1981,5\n"}))
    assert "b.csv, line 2, cell B2" in message and "a.csv, line 3, cell B3" in message


def test_oecd_codes_and_names_are_one_dimension(values):
    text = (
        "SUBJECT,Subject,LOCATION,Country,FREQUENCY,Frequency,TIME,Time,Value,Flag Codes,Flags\n"
        "X1,Some share,NOR,Norway,Q,Quarterly,1980-Q1,Q1-1980,1.5,,\n"
        "X1,Some share,NOR,Norway,Q,Quarterly,1980-Q2,Q2-1980,2.5,P,Provisional value\n"
    )
    assert values(text) == {"X1 NOR": {"1980Q1": 1.5, "1980Q2": 2.5}}


def test_sdmx_csv_with_labels(values):
    text = (
        "STRUCTURE,REF_AREA,Reference area,TRANSACTION,Transaction,TIME_PERIOD,Time period,OBS_VALUE,"
        "Observation value,DECIMALS\nDATAFLOW,NOR,Norway,P7,Imports,1980,,1.5,,2\n"
    )
    assert values(text) == {"P7 NOR": {"1980": 1.5}}


def test_eurostat_tsv(values):
    text = "freq,unit,na_item,geo\\TIME_PERIOD\t1980 \t1981 \nA,CLV,P7,EL\t: \t1.5 p\n"
    assert values(text) == {"P7 GRC CLV": {"1981": 1.5}}


def test_months_beside_years_are_passed_over(file):
    panel = read_panel(file("period,V\n1980,1\n1980M01,2\n"))
    assert panel.series[SeriesKey("V", "")].values.tolist() == [1]
    assert panel.skipped == ("the monthly figures",)


@pytest.mark.parametrize(
    "content",
    [
        {"dataset": {"dimension": DIMENSIONS | OUTLINE, "value": [1.5, None, 3, 4]}},
        {
            "class": "dataset",
            **OUTLINE,
            "dimension": DIMENSIONS,
            "value": {"3": 4, "0": 1.5, "2": 3},
            "status": {"1": ".."},
        },
    ],
)
def test_json_stat(values, content):
    assert values(json.dumps(content)) == {"Exports NAM": {"1980Q1": 1.5}, "Exports SLV": {"1980Q1": 3, "1980Q2": 4}}


@pytest.mark.parametrize("change", [{"value": [1]}, {"value": {"4": 1}}, {"size": [1, 2, 2]}, {"id": 3}])
def test_json_stat_that_does_not_add_up(refusal, change):
    message = refusal(json.dumps({**OUTLINE, "dimension": DIMENSIONS, "value": [1, 2, 3, 4], **change}))
    assert "dimension" in message


def plain_rows(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def count(panel):
    return sum(int((~np.isnan(series.values)).sum()) for series in panel.series.values())


def at(panel, key, period):
    return panel.series[key].over(period, period)[0]


def test_real_panels_cell_by_cell(shared):
    paths = [*(shared / "data/annual").glob("*.csv"), *(shared / "data/quarterly").glob("[eju]*.csv")]
    assert len(paths) == 8
    for path in paths:
        panel, (header, *rows) = read_panel(path), plain_rows(path)
        cells = [(name, row, cell) for row in rows for name, cell in zip(header[2:], row[2:], strict=True) if cell]
        assert count(panel) == len(cells)
        for name, row, cell in cells:
            series = panel.series[SeriesKey(name, row[0].replace("EMU", "EUR"))]
            assert series.values[parse_period(row[1]).since(series.start)] == float(cell)


def test_real_portal_files(shared):
    folder = shared / "data/portal_samples"
    path = next(folder.glob("API_*.csv"))
    panel, rows = read_panel(path), plain_rows(path)[5:]
    assert count(panel) == sum(bool(cell) for row in rows for cell in row[4:])
    norway = next(row for row in rows if row[1] == "NOR")
    assert at(panel, SeriesKey("NY.GDP.MKTP.KD", "NOR"), Period.of(1960)) == float(norway[4])

    panel, rows = read_panel(folder / "AMECO7.TXT"), plain_rows(folder / "AMECO7.TXT", ";")[1:]
    assert count(panel) == sum(cell.strip() not in ("", "NA") for row in rows for cell in row[5:])
    assert at(panel, SeriesKey("UWCD", "BEL", ("1", "0", "0", "0")), Period.of(1960)) == float(rows[1][5])

    path = folder / "oecd_stat_current_account.csv"
    panel, rows = read_panel(path), plain_rows(path)[1:]
    assert count(panel) == len(rows) and len(panel.series) == len({row[2] for row in rows})

    panel = read_panel(folder / "ssb_08981_cpi.xlsx")
    (key,) = panel.series
    assert at(panel, key, Period.of(2015)) == 100 and any("monthly" in note for note in panel.skipped)


def test_real_json_stat_agrees_with_its_csv(shared):
    def by_partner(name):
        series = read_panel(shared / "data" / name).series
        return {key.unit: (flow.start, flow.values.tolist()) for key, flow in series.items()}

    found = by_partner("portal_samples/ssb_08801_exports_by_country.json")
    assert found == by_partner("bilateral/norway_goods_exports_by_partner_1988_2024.csv")
    assert len(found) == 261 and {"NAM", "SLV", "SWE"} <= set(found)


def test_real_trade_indices(shared):
    panel = read_panel(shared / "data/quarterly/norway_trade_price_volume_indices.csv")
    prices = panel.series[SeriesKey("price_index", "T06", ("exports",))]
    assert prices.over(Period.of(2000, 1), Period.of(2000, 4)).mean() == pytest.approx(100, abs=1)
