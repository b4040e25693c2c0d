"""Grids, flows and records."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period
from modex_cli.files.reading import ReadOptions, read_flows, read_grid, read_records

NAN = np.nan


@pytest.mark.parametrize(
    "text",
    [
        "row,01,02,Exports\n01,1.5,2,3\n02,4,,6\nOutput,7,8,\n",
        "Tabell 1\n\n;01;02;Exports\n01;1,5;2;3\n02;4;..;6\nPrimary inputs;;;\nOutput;7;8;\nKilde: SSB\n",
        'label,code,01,02,Exports\n"Fish, fresh",01,1.5,2,3\nOil,02,4,,6\nOutput,,7,8,\n',
        ",,Fish,Oil,Exports\n,,01,02,\n01,Fish,1.5,2,3\n02,Oil,4,,6\n,Output,7,8,\n",
        ",,01,02,\n,,Fish,Oil,Exports\n01,Fish,1.5,2,3\n02,Oil,4,,6\n,Output,7,8,\n",
        "rad,kolonne,verdi\n01,01,1.5\n01,02,2\n01,Exports,3\n02,01,4\n02,Exports,6\nOutput,01,7\nOutput,02,8\n",
        "a,b,c\n01,01,1.5\n01,02,2\n01,Exports,3\n02,01,4\n02,Exports,6\nOutput,01,7\nOutput,02,8\n",
    ],
)
def test_every_form_gives_the_same_grid(file, text):
    grid = read_grid(file(text))
    assert (grid.rows, grid.columns) == (("01", "02", "Output"), ("01", "02", "Exports"))
    assert_array_equal(grid.values, [[1.5, 2, 3], [4, NAN, 6], [7, 8, NAN]])


def test_sectors_may_bear_the_names_of_headings(file):
    grid = read_grid(file(",Industry,Land,Total,Total\nIndustry,1,2,3,4\nLand,1,2,3,4\n"))
    assert (grid.rows, grid.columns) == (("Industry", "Land"), ("Industry", "Land", "Total", "Total (2)"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",a,b\na,1,x\nb,3,4\n", "cell C2: 'x'"),
        (",a,b\na,x,2\nb,y,4\n", "cell B2: 'x'"),
        (",a,b\na,x,y\nb,3,4\n", "cell B2: 'x'"),
        (",a,b\na,1,2\na,3,4\n", "cell A3: 'a' is also"),
        (",a,b\na,1,2\n,3,4\n", "cell A3: this row has no label"),
        (",a,b\na,1,2\nb,3\n", "cell C3: this row has 2 cells"),
        ("1,2\n3,4\n", "line 1: expected column labels"),
        ("row,column,value\na,b,1\na,b,2\n", "cell C3: a to b is 2 here, but 1"),
    ],
)
def test_faulty_grids(refusal, text, words):
    assert words in refusal(text, read_grid)


@pytest.mark.parametrize(
    "text",
    [
        "exporter,NO,SV,FRA\nNO,,1.5,2\nSV,3,,\n",
        ";Norge;Sverige;Frankrike;I alt\nNorge;-;1,5;2;3,5\nSverige;3;-;;3\nI alt;3;1,5;2;6,5\n",
        "importer\\exporter,NOR,SWE\nNOR,,3\nSWE,1.5,\nFRA,2,\n",
        "exporter,importer,value_musd\nNOR,SWE,1.5\nSWE,NOR,3\nNOR,FRA,2\n",
        "til,fra,mill. kr\nSE,NO,1.5\nNO,SE,3\nFR,NO,2\n",
    ],
)
def test_every_form_gives_the_same_flows(file, text):
    flows = read_flows(file(text), ReadOptions(countries=("SWE",)))
    assert list(flows) == [None]
    assert flows[None].rows == flows[None].columns == ("NOR", "SWE", "FRA")
    assert_array_equal(flows[None].values, [[NAN, 1.5, 2], [3, NAN, NAN], [NAN, NAN, NAN]])


@pytest.mark.parametrize(
    "text",
    [
        "år,eksportør,importør,verdi\n1981,NOR,ROW,2\n1980,NOR,ROW,1\n",
        "exporter,importer,1980,1981\nNOR,ROW,1,2\n",
        "year,exporter,NOR,ROW\n1980,NOR,,1\n1981,NOR,,2\n",
    ],
)
def test_flows_by_year(file, text):
    flows = read_flows(file(text))
    assert [(str(year), grid.columns, grid.values[0, 1]) for year, grid in flows.items()] == [
        ("1980", ("NOR", "ROW"), 1),
        ("1981", ("NOR", "ROW"), 2),
    ]


def test_both_sides_share_a_scheme(file):
    assert read_flows(file("exporter,importer,value\nSV,JA,1\n"))[None].rows == ("SWE", "JPN")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exporter,importer,value\nNO,SE,1\nNorway,SWE,2\n", "cell C3: NOR to SWE is 2 here, but 1"),
        ("exporter,importer,tonnes,kroner\nNO,SE,1,2\n", "head the column of flows"),
        ("exporter,importer,value\nNO,,1\n", "cell B2: the country is missing"),
        ("a,b,value\nNO,SE,1\n", "expected columns headed exporter"),
    ],
)
def test_faulty_flows(refusal, text, words):
    assert words in refusal(text, read_flows)


def test_records(file):
    path = file("Mal\nVare;Eksportør;År;Andel;Hvorfor\n01;Norge;1980;1.234;x\n10.1;SV;1981;..;y\n3;DA;1981;0,5;\n")
    records = read_records(path, {"good": (), "exporter": (), "share": ("andel",)}, {"year": (), "price": ()})
    assert len(records) == 3 and "year" in records and "price" not in records
    assert records.text("good") == ["01", "10.1", "3"]
    assert records.countries("exporter") == ["NOR", "SWE", "DNK"]
    assert records.periods("year") == [Period.of(1980), Period.of(1981), Period.of(1981)]
    assert_array_equal(records.numbers("share"), [1234, NAN, 0.5])
    assert str(records.error(1, "share", "needed.")) == f"{path}, line 4, cell D4: needed."
    assert records.skipped == ("column 'Hvorfor'",)


@pytest.mark.parametrize(
    ("text", "words"),
    [("good,year\n1,1980\n", "no column is headed value"), ("good,value,value\n1,2,3\n", "Rename one")],
)
def test_faulty_records(file, text, words):
    with pytest.raises(ModexError, match=words):
        read_records(file(text), {"good": (), "value": ()})


def test_real_tables_agree_with_pandas(shared):
    import pandas as pd

    for path in (shared / "data/io").glob("*.csv"):
        frame = pd.read_csv(path, dtype=str)
        frame = frame.set_index(frame.columns[0]).drop(columns="label", errors="ignore")
        grid = read_grid(path)
        assert (grid.rows, grid.columns) == (tuple(frame.index), tuple(frame.columns))
        assert_array_equal(grid.values, frame.to_numpy().astype(float))
    path = shared / "data/bilateral/wiod_total_2000_2014.csv"
    frame = pd.read_csv(path, converters={"value_musd": float}).query("year == 2014")
    expected = frame.pivot(index="exporter", columns="importer", values="value_musd")
    assert_array_equal(read_flows(path)[Period.of(2014)].values, expected)
