import csv
from pathlib import Path

import pytest
from openpyxl import load_workbook

from modex_cli.core.errors import ModexError


def values(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


def test_the_data_sheet_holds_the_numbers_of_the_csv_to_the_last_digit(two):
    two.run("export a.csv from low\nexport a.xlsx from low")
    heading, *rows = csv.reader(Path("a.csv").read_text().splitlines())
    expected = [[name, unit, int(year), float(index), float(growth)] for name, unit, year, index, growth in rows]
    assert values(load_workbook("a.xlsx")["data"]) == [heading, *expected]


def test_the_sheets_for_reading(two):
    two.run("elast SIGMA 0.95\nsimuler s\nexport a.xlsx")
    book = load_workbook("a.xlsx")
    assert book.sheetnames == ["Norway", "Index", "Growth", "Assumptions", "Coefficients", "About", "data"]
    assert book["Index"].freeze_panes == "E3"
    assert book["Index"]["F3"].number_format == "0.0"
    index, growth = ({(row[0], row[2]): row[3:7] for row in values(book[name])} for name in ("Index", "Growth"))
    assert index["variable", "country"] == ["name", "1979", "1980", "1981"]
    assert index["V", "SV"] == ["Sweden", 100, pytest.approx(103), pytest.approx(103 * 1.04)]
    assert growth["variable", "country"] == ["name", "1980", "1981", "1982"]
    assert growth["V", "NO"] == ["Norway", 4, 5, 7]
    assert ["V", "NO", 4, 5, 7] in values(book["Assumptions"])
    assert ["SIGMA", 0.95, 1.3522] in [row[:3] for row in values(book["Coefficients"])]
    about = values(book["About"])
    assert ["Archive", "mr"] in about
    assert ["Dataset", "s, a stored result"] in about
    assert any("Inferred, not printed" in str(row[0]) for row in about)


def test_history_reaches_the_wide_sheets_on_request(two):
    two.run("export a.xlsx --history")
    rows = {row[0]: row for row in values(load_workbook("a.xlsx")["Index"])}
    assert (rows["variable"][4], round(rows["XEN"][4], 1)) == ("1976", 87.9)


def test_exogen_load_gives_the_scenario_back_with_tariffs_and_add_factors(two):
    two.run("tariff US NO,SV 15 from 1981\nadjust XEN 1 0.5 0\nexogen R SV 0.123456789012345678\nsimuler s")
    two.run("export a.xlsx\nmodex back 1987\nexogen load a.xlsx")
    assert two.diff("back", "mr/s") == []


@pytest.mark.parametrize(("words", "message"), [("a.xls", "End its name with"), ("a.xlsx", "no last result")])
def test_bad_input_writes_nothing(plain, words, message):
    with pytest.raises(ModexError, match=message):
        plain.run(f"export {words}")
    assert not list(Path().glob("a.*"))
