"""Rows of units, titles and sources between the headings and the figures. Every figure is made up."""

import pytest

from modex_cli.core.data import SeriesKey
from modex_cli.core.meaning import GROWTH, LEVEL, VALUE, VOLUME, YEARLY_GROWTH
from modex_cli.files.reading import ReadOptions, read_panel
from modex_cli.files.reading.options import Condition

FIGURES = "2023Q4,1,2\n2024Q1,3,4\n"
SERIES = {"X": {"2023Q4": 1, "2024Q1": 3}, "Z": {"2023Q4": 2, "2024Q1": 4}}
ONS = """\
"Title","A made-up volume, seasonally adjusted"
"CDID","ZZZQ"
"Source dataset ID","QNA"
"PreUnit","£"
"Unit","m"
"Release date","02-06-2025"
"Next release","1 September 2025"
"Important notes",
"2023","406"
"2024","422"
"2024 Q3","106"
"2024 Q4","107"
"""
ONS_MANY = """\
"Title","GDP","Orders: CP NSA £m","Orders: q-on-q4 growth rate CVM SA %","A monthly count"
"CDID","ABMI","ZZZA","ZZZB","ZZZC"
"PreUnit","£","","",""
"Unit","m","","%",""
"Release Date","02-06-2025","02-06-2025","02-06-2025","02-06-2025"
"Next release","1 September 2025","1 September 2025","1 September 2025","1 September 2025"
"Important Notes","","","",""
"2023","400","","",""
"2024","410","9","",""
"2024 Q3","102","2","1.5",""
"2024 Q4","103","3","1.6",""
"2024 NOV","","1","","7"
"2024 DEC","","1","","8"
"""


def test_an_ons_series(file, values):
    assert values(ONS) == {
        "ZZZQ £ million annual": {"2023": 406, "2024": 422},
        "ZZZQ £ million quarterly": {"2024Q3": 106, "2024Q4": 107},
    }
    panel = read_panel(file(ONS), ReadOptions(where=[Condition("frequency", ["quarterly"])]))
    (key,) = panel.series
    meaning = panel.meaning(key)
    assert panel.names["ZZZQ"] == "A made-up volume, seasonally adjusted"
    assert (meaning.kind, meaning.form, meaning.adjusted, meaning.case) == (VOLUME, LEVEL, True, ())
    assert panel.place(key, panel.series[key].end).endswith("line 12, cell B12")


@pytest.mark.parametrize("code", ["DATE", "JUNE", "PERU", "UNIT"])
def test_an_ons_code_may_spell_a_word(values, code):
    assert list(values(ONS.replace("ZZZQ", code))) == [f"{code} £ million annual", f"{code} £ million quarterly"]


def test_many_ons_series_with_months(file):
    panel = read_panel(file(ONS_MANY))
    quarterly = {key.variable: key for key in panel.series if "quarterly" in key.qualifiers}
    gdp, orders, growth = (panel.meaning(quarterly[code]) for code in ("ABMI", "ZZZA", "ZZZB"))
    assert (gdp.name, quarterly["ABMI"].unit) == ("gdp_real", "GBR")
    assert (orders.kind, orders.adjusted) == (VALUE, False)
    assert (growth.kind, growth.form, growth.adjusted) == (VOLUME, YEARLY_GROWTH, True)
    assert panel.series[quarterly["ZZZA"]].values.tolist() == [2, 3]
    assert panel.skipped == (
        "the notes on 'Release Date', 'Next release'",
        "the monthly figures",
        "1 series without values (ZZZC)",
    )


@pytest.mark.parametrize(
    "top",
    [
        '"Variables ->",X,Z\n"Comments ->",Output,Price\n"Class[Size] ->",tseries[2-by-1],tseries[2-by-1]\n',
        "quarter,X,Z\nDescription,Output,Price\nSource,SSB,OECD\nFrequency,Quarterly,Quarterly\n",
        ",X,Z\n.DESC,Output,Price\n.T1,20234,20234\n",
        "Title,Output,Price\nStart,2023Q4,2023Q4\nNo. Obs,2,2\nSeries ID,X,Z\n",
        "Details,Output,Price\nobs,X,Z\n",
        "Name,Output,Price\nVariable,X,Z\n",
        "date,X,Z\nLabel,Output,Price\nChecked by,Kari,Ola\nChecked on,01.02.2025,03.02.2025\n",
    ],
)
def test_titles_become_names_and_remarks_are_passed_over(file, values, top):
    assert values(top + FIGURES) == SERIES
    assert read_panel(file(top + FIGURES)).names == {"X": "Output", "Z": "Price"}


def test_names_alone_under_a_corner_that_says_so(values):
    assert values('"Variables ->",X,Z\n' + FIGURES) == SERIES


def test_years_under_such_a_corner_may_be_codes(values):
    assert values("Variables,X\n2020,1.5\n2021,2.5\n") == {"X": {"2020": 1.5, "2021": 2.5}}
    assert values("series,yr,value\n2001,1980,1\n2002,1980,2\n") == {"2001": {"1980": 1}, "2002": {"1980": 2}}


def test_a_series_may_have_the_label_of_a_note(values):
    assert values("series,yr,value\nPrices,1980,1\nM2,1980,2\n") == {"Prices": {"1980": 1}, "M2": {"1980": 2}}


def test_what_is_passed_over_is_named(file):
    panel = read_panel(file("quarter,X,Z\nSource,SSB,OECD\nEarly figures,,\n" + FIGURES))
    assert panel.skipped == ("the notes on 'Source', 'Early figures'",)


@pytest.mark.parametrize(
    "top",
    [
        "quarter,X,Z\nUnit,NOK million,% change\n",
        "quarter,X,Z\n,NOK million,% change\n",
        ",X,Z\nquarter,NOK million,% change\n",
        "quarter,X,Z\nMeasured in,NOK million,% change\n",
        '"Variables ->",X,Z\n"Comments ->",Output,Price\n"Units ->",NOK million,% change\n',
    ],
)
def test_a_row_of_units_is_heeded(file, top):
    panel = read_panel(file(top + FIGURES))
    assert {key: panel.meaning(key).form for key in panel.series} == {
        SeriesKey("X", "", ("NOK million",)): LEVEL,
        SeriesKey("Z", "", ("% change",)): GROWTH,
    }


@pytest.mark.parametrize(
    ("top", "keys"),
    [
        ("quarter,X,Z\nUnit: NOK million,,\n", ["X NOK million", "Z NOK million"]),
        ("quarter,X,Z\n,DKK,£\n", ["X DKK", "Z £"]),
        ("quarter,X,Z\nScale,6,9\n", ["X 6", "Z 9"]),
        ("quarter,X,Z\nUnit,index,\n", ["X index", "Z"]),
        ("quarter,V_NO,V_SE\nUnit,index,index\n", ["V NOR index", "V SWE index"]),
        ("quarter,X,\nUnit,index,NOK\n", ["X index", "X NOK"]),
        ("quarter,NO,SE\nUnit,index,\nvariable,X,Z\n", ["X NOR index", "Z SWE index"]),
        ("quarter,X,\nScenario,high,low\n", ["X high", "X low"]),
        ("quarter,X,X\nSource,SSB,OECD\n", ["X SSB", "X OECD"]),
        (",X,Z\nunit,NO,SE\n", ["X NOR", "Z SWE"]),
        ("quarter,X,Z\nName,Norway,Sweden\n", ["X NOR", "Z SWE"]),
        ("quarter,NO,SE\nName,Norway,Sweden\n", ["NOR", "SWE"]),
        ("quarter,NO,SE\nDescription,GDP,GDP\n", ["GDP NOR", "GDP SWE"]),
        ("quarter,Real output,Price level\nCode,X,Z\n", ["X", "Z"]),
        ("quarter,X,Z\nCode,A123,B456\n", ["X", "Z"]),
    ],
)
def test_what_a_row_adds_to_the_keys(values, top, keys):
    assert list(values(top + FIGURES)) == keys


@pytest.mark.parametrize("units", ["Unit,,% change", ",Unit,% change"])
def test_choosing_rows_keeps_the_units(values, units):
    text = f"country,year,X\n{units}\nNO,2023,1\nSE,2023,2\n"
    assert values(text, where=[Condition("country", ["SE"])]) == {"X SWE % change": {"2023": 2}}


@pytest.mark.parametrize("first", ["2O23Q3,5,6", "2023Q5,5,6", "2023Q5,NA,NA", "last,5,6", "last,5,"])
@pytest.mark.parametrize(
    "top",
    [
        "quarter,X,Z\nUnit,index,index\n",
        "quarter,X,Z\nStart,2023Q3,2023Q3\n",
        '"Variables ->",X,Z\n"Comments ->",a,b\n',
    ],
)
def test_a_mistyped_first_period_is_no_note(refusal, top, first):
    assert f"cell A3: '{first.partition(',')[0]}' is not a year" in refusal(f"{top}{first}\n{FIGURES}")
