"""The ways in which files write quarters and years, down the side and across the top."""

import pytest

from modex_cli.files.reading import read_records

THREE_QUARTERS = {"X": {"2023Q4": 1, "2024Q1": 2, "2024Q2": 3}}


def down(periods, heading="obs"):
    return f"{heading};X\n" + "".join(f"{period};{value}\n" for value, period in enumerate(periods, 1))


def across(periods):
    return f"variable;{';'.join(periods)}\nX;" + ";".join(str(value + 1) for value in range(len(periods)))


def long(periods):
    return "variable;period;value\n" + "".join(f"X;{period};{value}\n" for value, period in enumerate(periods, 1))


def unheaded(periods):
    return down(periods, heading="")


LAYOUTS = pytest.mark.parametrize("layout", [down, across, long, unheaded])


@LAYOUTS
@pytest.mark.parametrize(
    "periods",
    [
        "2023:4|2024:1|2024:2",
        "2023:04|2024:01|2024:02",
        "2023.4|2024.1|2024.2",
        "2023,4|2024,1|2024,2",
        "2023-4|2024-1|2024-2",
        "2023/4|2024/1|2024/2",
        "20234|20241|20242",
        "202304|202401|202402",
        "2023.75|2024|2024.25",
        "2023-IV|2024-I|2024-II",
        "IV 2023|I 2024|II 2024",
        "2023 Q4|2024 Q1|Q2",
        "2023T4|2024T1|2024T2",
        "2023Q4|2024Q1 (p)|2024Q2f",
        "4Q2023|1Q2024|2Q 2024",
        "4. kvartal 2023|1. kv. 2024|2024 2. kvartal",
        "4th quarter 2023|Quarter 1 2024|2024 Qtr 2",
        "2023-10-01|2024-01-01|2024-04-01",
        "2023-11-15|2024-02-15|2024-05-15",
        "2023-12-01|2024-03-01|2024-06-01",
        "2023-12-29|2024-03-28|2024-06-28",
        "2023-12-31 00:00:00+00:00|2024-03-31 00:00:00+00:00|2024-06-30 00:00:00+00:00",
        "12/1/2023|3/1/2024|6/1/2024",
        "01.12.2023|01.03.2024|01.06.2024",
        "45291|45382|45473",
        "20231231|20240331|20240630",
        "31-Dec-2023|31 March 2024|Jun 30, 2024",
        "01oct2023|01jan2024|01apr2024",
        "2023-12|2024-03|2024-06",
        "2023M11|2024M02|2024M05",
        "2023:12|2024:03|2024:06",
        "202310|202401|202404",
        "2023.1|2024.01|2024.04",
        "12/2023|03/2024|06/2024",
        "Dec 2023|Mar-2024|2024 JUN",
    ],
)
def test_quarters(values, layout, periods):
    assert values(layout(periods.split("|"))) == THREE_QUARTERS


@LAYOUTS
@pytest.mark.parametrize(
    "periods",
    ["2023-07-01|2024-07-01", "30.06.2023|30.06.2024", "2023-12-29|2024-12-31", "2023-05-15|2024-05-15", "2023Y|2024Y"],
)
def test_dates_a_year_apart_are_years(values, layout, periods):
    assert values(layout(periods.split("|"))) == {"X": {"2023": 1, "2024": 2}}


@pytest.mark.parametrize(
    "text",
    [
        "year,quarter,X\n2023,4,1\n2024,1,2\n2024,2,3\n",
        "quarter,year,X\nQ4,2023,1\nQ1,2024,2\nQ2,2024,3\n",
        "år,kvartal,X\n2023,K4,1\n2024,K1,2\n,K2,3\n",
        "year,quarter,X\n2023,IV,1\n2024,I,2\n,II,3\n",
        "year,quarter,X\n2024,2.0,3\n,1.0,2\n2023,4.0,1\n",
        "yr,quarter,X\n2023,04,1\n2024,01,2\n2024,02,3\n",
        "year,qtr,X\n2023,4,1\n2024,1,2\n2024,2,3\n",
        "year,,X\n2023,Q4,1\n2024,Q1,2\n,Q2,3\n",
        ",,X\n2023,IV,1\n2024,I,2\n,II,3\n",
        "year,month,X\n2023,12,1\n2024,3,2\n2024,6,3\n",
        "year,month,X\n2023,Oct,1\n2024,Jan,2\n,Apr,3\n",
        "variable,year,I,II,III,IV\nX,2023,,,,1\nX,2024,2,3,,\n",
        "variable,year,Q1,Q2,Q3,Q4,Total\nX,2023,,,,1,1\nX,2024,2,3,,,5\n",
        "variable,year,Annual,K1,K2,K3,K4\nX,2023,1,,,,1\nX,2024,5,2,3,,\n",
        "variable,2023,2024,\n,IV,I,II\nX,1,2,3\n",
        "variable,2023,2024,2024\n,4,1,2\nX,1,2,3\n",
        "year,2023,2024,\nquarter,4,1,2\nX,1,2,3\n",
        "quarter,4,1,2\nyear,2023,2024,2024\nX,1,2,3\n",
        ",Q4,Q1,Q2\nvariable,2023,2024,\nX,1,2,3\n",
    ],
)
def test_a_quarter_in_two_parts(values, text):
    assert values(text) == THREE_QUARTERS


def test_a_mistyped_quarter_is_named_by_its_own_cell(refusal):
    assert "cell B3: '5' is not a quarter" in refusal("year,quarter,X\n2023,4,1\n2024,5,2\n")


def test_a_total_under_quarters_without_a_heading(values):
    assert values(down(["2023:4", "2024:1", "2024:2", "Total"])) == THREE_QUARTERS


def test_a_year_written_once_for_each_country(values):
    text = "country,year,quarter,X\nNO,2024,1,1\nNO,,2,2\nSE,2024,1,3\nSE,,2,4\n"
    assert values(text) == {"X NOR": {"2024Q1": 1, "2024Q2": 2}, "X SWE": {"2024Q1": 3, "2024Q2": 4}}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("year,Q,X\n2023,4,1\n2024,1,2\n", ["Q", "X"]),
        ("year,X,time\n2023,4,-1\n2024,1,0\n", ["X", "time"]),
        ("year,I\n2023,4\n2024,1\n", ["I"]),
        ("country,C 2023,I 2023\nNO,1,2\n", ["C NOR", "I NOR"]),
        (",2023,,2024,\ncountry,C,I,C,I\nNO,1,2,3,4\n", ["C NOR", "I NOR"]),
        ("year,X\n2023,2023.4\n2024,2024.1\n", ["X"]),
    ],
)
def test_variables_and_figures_that_look_like_quarters(values, text, keys):
    found = values(text)
    assert list(found) == keys
    assert all("2023" in series for series in found.values())


@pytest.mark.parametrize("layout", [long, across])
@pytest.mark.parametrize(
    ("periods", "words"),
    [
        ("2023:11|2023:12|2024:1", "run of months"),
        ("2023.03|2023.04|2023.05", "run of months"),
        ("202312|202401|202402", "run of months"),
        ("2023-03|2023-04|2024-01", "run of months"),
        ("2023-12|2024-12", "run of months"),
        ("Jan 2024|Feb 2024|Mar 2024", "run of months"),
        ("12/1/2023|1/1/2024", "run of months"),
        ("2024-01-01|2024-04-01|2024-05-01", "run of months"),
        ("2024:01|2024:02|2024:03|2024:04", "may be a month or a quarter"),
        ("2023:1|2023:2|2024:1|2024:2", "may be a month or a quarter"),
        ("2023:3|2023:4|2024:1|2024_2", "'2024_2' is not a year"),
    ],
)
def test_months_do_not_pass_for_quarters(refusal, layout, periods, words):
    assert words in refusal(layout(periods.split("|")))


@pytest.mark.parametrize("periods", ["2024.1|2024.2|2024.3", "2023|2023.5|2024", "2023 Q3|Q4|Q1"])
def test_periods_that_the_column_does_not_settle(refusal, periods):
    assert ", cell B" in refusal(long(periods.split("|")))


def test_records_read_the_same_periods(file):
    records = read_records(file(long(["2023:4", "2024:1"])), {"period": (), "value": ()})
    assert list(map(str, records.periods("period"))) == ["2023Q4", "2024Q1"]


@LAYOUTS
def test_a_series_by_year_and_by_quarter_is_two(values, layout):
    assert values(layout(["2022", "2023", "2023Q4", "2024Q1"])) == {
        "X annual": {"2022": 1, "2023": 2},
        "X quarterly": {"2023Q4": 3, "2024Q1": 4},
    }


def test_one_year_with_its_four_quarters_is_no_slip(values):
    assert values(down(["2023", "2023Q1", "2023Q2", "2023Q3", "2023Q4"]))["X annual"] == {"2023": 1}


@pytest.mark.parametrize("periods", ["2023Q3|2023Q4|2024|2024Q2", "2021|2022|2023Q1|2024"])
def test_a_lone_year_or_quarter_is_a_slip(refusal, periods):
    message = refusal(down(periods.split("|")))
    assert "do not mix" in message and "cell B4" in message


def test_series_of_different_calendars_need_no_label(values):
    assert list(values("period,X,Z\n2022,1,\n2023,2,\n2023Q4,,3\n2024Q1,,4\n")) == ["X", "Z"]
