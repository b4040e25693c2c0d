"""The reader of large matrices gives what the ordinary reader does, and goes on where that has no room."""

import gzip
import zipfile
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from modex_cli.api import ModexError, Workspace
from modex_cli.archive import study_files
from modex_cli.core import limits
from modex_cli.core.data import Grid
from modex_cli.files.reading import ReadOptions, read_grid, read_large_matrix
from modex_cli.files.reading.stage1_sheets import large_text
from modex_cli.files.reading.stage2_tables import choosing
from modex_cli.studies.input_output.readers.choosing import Choice, read_sources

PLAIN = 'row,01,"Oil, gas",Use\n01,20.5,-0,1e2\n"Oil, gas",,.25,7\nOutput,100,200,\n'


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(large_text, "LEAST_BYTES", 0)

    def write(text):
        (tmp_path / "table.csv").write_bytes(text.encode())
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "\ufeff" + PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",,", ",NA,").replace("20.5", '"20.5"'),
    ],
)
def test_the_same_grid(file, text):
    quick = read_large_matrix(file(text), ReadOptions(), float).grid
    ordinary = read_grid(file(text))
    assert quick[:2] == ordinary[:2]
    assert_array_equal(quick.values, ordinary.values)
    assert quick.values[0].tolist() == [20.5, 0, 100]


@pytest.mark.parametrize(
    "text",
    [
        "Title\n" + PLAIN,
        PLAIN.replace("20.5", "x"),
        PLAIN.replace("20.5", "1e999"),
        PLAIN.replace("20.5,", ""),
        PLAIN.replace("Output", "01"),
        "row;a;b\na;1.234;2\nb;3;4\n",
        "row;a;b\n" + "a;1;2\n" * 9 + "b;1.234;2\n",
    ],
)
def test_anything_else_is_left(file, text):
    assert read_large_matrix(file(text), ReadOptions(), float) is None


def test_a_long_read_shows_its_progress(file, monkeypatch):
    monkeypatch.setattr(choosing, "_LONG_READ", 0)
    steps = []

    @contextmanager
    def progress(label, total):
        yield lambda done: steps.append((label, done / total))

    read_sources(file(PLAIN), None, ReadOptions(listener=SimpleNamespace(progress=progress)), Choice())
    assert len(steps) == 3 and {label for label, _ in steps} == {"Reading table.csv"}
    assert 0.5 < sum(share for _, share in steps) <= 1


def made_up(sales=1):
    """30 products, each with sales of 100. Every multiplier is 1 / (1 - 0.3 sales)."""
    products = [f"P{number:02}" for number in range(30)]
    rows = [",".join([label, *[str(sales)] * 30, str(100 - 30 * sales)]) for label in products]
    return "\n".join([",".join(["V1", *products, "Households"]), *rows, ""])


@pytest.fixture
def little_room(file, monkeypatch):
    """Limits that put the made-up table beyond the ordinary reader."""
    monkeypatch.setattr(limits, "TABLE_CELLS", 900)
    monkeypatch.setattr(limits, "TABLE_BYTES", 2000)


@pytest.fixture
def years(tmp_path):
    with zipfile.ZipFile(tmp_path / "years.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("ReadMe.xlsx", "About the tables")
        for year, sales in ((2020, 1), (2021, 2)):
            packed.writestr(f"ICIO2023_{year}.csv", made_up(sales))
    return tmp_path / "years.zip"


@pytest.mark.parametrize(
    "content",
    [
        made_up().encode(),
        gzip.compress(made_up().encode()),
        f"A title\n\n{made_up()}\nSource: made up\n".encode(),
        made_up(1.0).replace(",", ";").replace(".", ",").replace("P01", "Øl").encode("cp1252"),
    ],
    ids=["plain", "gzip", "title and note", "semicolons"],
)
def test_a_matrix_beyond_other_tables_is_loaded_and_kept(little_room, workspace, archives, tmp_path, content):
    (tmp_path / "table.csv").write_bytes(content)
    workspace.open("mr", 1985).io("load", "table.csv")
    (multipliers,) = Workspace(archives).open("mr").run("io multipliers")
    assert_allclose(multipliers.output, 1 / 0.7)


def test_a_year_is_chosen_from_a_zip(little_room, workspace, io, years):
    with pytest.raises(ModexError, match="ICIO2023_2020.csv, ICIO2023_2021.csv. Choose one with --sheet"):
        io("load years.zip")
    with pytest.raises(ModexError, match="Unknown sheet '2023'"):
        io("load years.zip --sheet 2023")
    workspace.open("mr", 1985)
    io("load years.zip --sheet 2020")
    io("load years.zip --sheet 2021")
    workspace.run("undo")
    assert_allclose(io("multipliers")[0].output, 1 / 0.7)
    io("load years.zip --sheet 2021")
    assert_allclose(io("multipliers")[0].output, 1 / 0.4)


def test_inspect_knows_a_large_matrix(little_room, workspace, years):
    with pytest.raises(ModexError, match="Choose one with --sheet"):
        workspace.run("inspect years.zip")
    workspace.run("inspect years.zip --sheet 2021")
    assert "an input-output table of 30 products" in workspace.messages[-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\nP20,1,", "\nP20,l,", "line 22, cell B22: 'l' is not a number"),
        ("\nP20,1,", "\nP20,", "line 22: this row has 31 cells, but the header on line 1 has 32"),
        ("\nP20,", "\nP19,", "two rows have the label 'P19'"),
        ("\nP20,", '\n"P20,', "line 22: a quotation mark"),
    ],
)
def test_a_fault_in_a_large_matrix_is_named(little_room, load, old, new, message):
    with pytest.raises(ModexError, match=message):
        load(made_up().replace(old, new))


def test_a_large_matrix_has_limits_too(little_room, load, monkeypatch):
    monkeypatch.setattr(limits, "MATRIX_CELLS", 920)
    with pytest.raises(ModexError, match="the limit is 920 cells"):
        load(made_up())
    monkeypatch.setattr(limits, "MATRIX_BYTES", 2100)
    with pytest.raises(ModexError, match="too large: the limit is 0 MB"):
        load(made_up())


def test_other_tables_get_no_more_room(little_room, load):
    with pytest.raises(ModexError, match="the limit is 900 cells"):
        load("row,column,value\n" + "a,b,1\n" * 320)


def test_a_stored_matrix_keeps_odd_labels():
    grid = Grid(("two\nlines", 'a "b", c', "=x"), ("d\ne", "f,g"), np.array([[1, np.nan], [1e-9, -3], [np.nan, 0.1]]))
    stored = study_files.read_grid(study_files.write_grid(grid), "data.csv")
    assert stored[:2] == grid[:2]
    assert_array_equal(stored.values, grid.values)
    assert study_files.read_grid('row,a\n3" pipes,1\nb,2\n', "edited.csv").rows == ('3" pipes', "b")
