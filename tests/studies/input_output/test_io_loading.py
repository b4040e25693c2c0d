"""Recognising and checking tables. All of them are made up."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from modex_cli.api import ModexError, ModexWarning

pytestmark = pytest.mark.filterwarnings("error::modex_cli.api.ModexWarning")

IMPORTS = "row,01,02,Households,Exports,Total\n01,4,10,5,0,19\n02,6,20,20,5,51\nTotal imports,10,30,25,5,70\n"

# The same economy as `small`, in other layouts.
LAYOUTS = {
    "eurostat": """\
prod_na,CPA_A,CPA_B,TOTAL,P3_S14,P3_S13,P3,P51G,P52,P5M,P5,P6_B0,P6_D0,P6_U2,P6_U3,P6,TFU,TU
CPA_A,20,30,50,20,5,25,8,2,2,10,10,5,7,8,15,50,100
CPA_B,10,40,50,50,20,70,23,-3,-3,20,45,15,20,40,60,150,200
TOTAL,30,70,100,70,25,95,31,-1,-1,30,55,20,27,48,75,200,300
IMP,10,30,40,25,0,25,0,0,0,0,5,0,5,0,5,30,70
P2_ADJ,40,100,140,,,,,,,,,,,,,,
D1,40,60,100,,,,,,,,,,,,,,
D11,30,50,80,,,,,,,,,,,,,,
P51C,5,10,15,,,,,,,,,,,,,,
B2A3N,15,30,45,,,,,,,,,,,,,,
B2A3G,20,40,60,,,,,,,,,,,,,,
B1G,60,100,160,,,,,,,,,,,,,,
P1,100,200,300,,,,,,,,,,,,,,
""",
    "norwegian": """\
Næring;Jordbruk;Industri;Produktinnsats i alt;Konsum i husholdninger;Bruttoinvestering;Eksport;Anvendelse i alt
Jordbruk;20;30;50;30,5;4,5;15;100
Industri;10;40;50;60;30;60;200
Import;10;30;40;25;0;5;70
Lønnskostnader;40;60;100;;;;
Driftsresultat;20;40;60;;;;
Bruttoprodukt;60;100;160;;;;
Produksjon;100;200;300;;;;
Sysselsatte (1000);5;4;9;;;;
""",
    "oecd": """\
row,D01,D02,HFCE,EXPO,IMPO
DOM_01,20,30,35,15,0
DOM_02,10,40,90,60,0
IMP_01,4,10,5,0,-19
IMP_02,6,20,20,5,-51
TTL_INT_FNL,40,100,150,80,-70
VALU,60,100,,,
OUTPUT,100,200,,,
""",
    "textbook": "row,a,b,Final demand,Total\na,20,30,50,100\nb,10,40,150,200\nPayments,70,130,,\nTotal,100,200,,\n",
    "flows and output": "row,a,b\na,20,30\nb,10,40\nOutput,100,200\n",
    "flows and a total": "row,a,b,Total\na,20,30,100\nb,10,40,200\n",
    "flows and uses": "row,a,b,Total final demand\na,20,30,50\nb,10,40,150\n",
    "wages only": "row,a,b,C,X\na,20,30,35,15\nb,10,40,90,60\nWages,40,60,,\n",
    "a satellite row": "row,a,b,Use\na,20,30,50\nb,10,40,150\nLabour,40,60,\nProfits,30,70,\nCO2,7,900,\n",
    "columns in another order": "row,Use,b,a\na,50,30,20\nb,150,40,10\n",
    "zeros lost across the top": "row,1,2,Use\n01,20,30,50\n02,10,40,150\n",
    "telling names": "row,Government,Export services,Use\nGovernment,20,30,50\nExport services,10,40,150\n",
    "products with the codes of totals": "row,P1,P2,Use\nP1,20,30,50\nP2,10,40,150\n",
    "a product without output": "row,a,b,c,Use\na,20,30,0,50\nb,10,40,0,150\nc,0,0,0,0\nOutput,100,200,0,\n",
    "output on both sides": "rad,a,b,Konsum,Produksjon\na,20,30,50,100\nb,10,40,150,200\nProduksjon,100,200,,\n",
    "a subtotal on both sides": "row,a,b,Intermediate,Use\na,20,30,50,50\nb,10,40,50,150\nIntermediate,30,70,100,200\n",
    "employment as a column": "row,a,b,Use,Employment\na,20,30,50,5\nb,10,40,150,4\n",
    "long": "row,column,value\na,a,20\na,b,30\nb,a,10\nb,b,40\na,Use,50\nb,Use,150\n",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(load, io, name):
    load(LAYOUTS[name])
    assert_allclose(io("multipliers")[0].output, [1.44, 1.52])
    assert_allclose(io("model 5")[0].output[:2], [100, 200])


def test_load_says_what_it_took_as_what(load):
    said = load(LAYOUTS["eurostat"])
    for line in ("Home final use: P3_S14, P3_S13, P51G, P52\n", "Exports: P6\n", "Wages: D1\n", "(method 1)"):
        assert line in said


def test_the_user_names_lines(load, io):
    table = "x,A,B,Conso,Ventes,Somme\nun,20,30,35,15,100\ndeux,10,40,90,60,200\nAchats,10,30,25,5,\nTêtes,5,4,,,\n"
    with pytest.raises(ModexError, match="no products were found.*--products N"):
        load(table)
    load(
        table,
        products=2,
        row={"imports": "achats", "employment": "Têtes"},
        column={"exports": "Ventes", "output": "Somme"},
    )
    assert_allclose(io("employment")[0].direct, [0.75, 1.2, 1.95])
    assert io("content")[0].imports["Total"] == pytest.approx(70)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("35,15", "45,15", "in row '01': its uses add up to 110, but its output is 100, a gap of 10"),
        ("40,90", "41,90", "in row '02'.*a gap of 1[.]"),
        ("Wages,40,60", "Wages,40,65", "in column '02': its inputs and value added are 205, but its output is 200"),
        ("Imports,10", "Imports,3", "in column '01'"),
        ("row,01,02", "row,01,O2", "row '02' stands where column 'O2' does"),
        ("Employment,5", "Employment,-5", "employment of '01' is negative"),
        ("35,15", "1e200,15", "row '01', column 'Households': 1e[+]200 is too large"),
    ],
)
def test_a_bad_table_is_refused_and_changes_nothing(load, small, workspace, snapshot, old, new, message):
    workspace.open("mr", 1985).io("example")
    before = snapshot()
    with pytest.raises(ModexError, match=message):
        load(small.replace(old, new))
    assert snapshot() == before


def test_an_unknown_row_that_looks_like_imports_is_named(load, small):
    with pytest.warns(ModexWarning, match="'Behozatal' is counted as value added, but it also has final uses"):
        load(small.replace("Imports", "Behozatal"))


def test_a_slip_in_a_total_is_named(load, io, small):
    with pytest.warns(ModexWarning, match="row '02': its cells add up to 200, but column 'Total' says 198"):
        load(small.replace("60,200", "60,198"))
    assert_allclose(io("multipliers")[0].output, [1.44, 1.52])


def test_a_slip_under_a_total_of_value_added_is_named(load):
    with pytest.warns(ModexWarning, match="column 'Industri': the parts of value added are 105"):
        load(LAYOUTS["norwegian"].replace("40;60;100", "40;65;100"))


def test_a_tolerated_gap_is_named_and_the_base_year_still_comes_back(load, io, small):
    with pytest.warns(ModexWarning, match="row '01'.*a gap of 2[.] That is within the tolerance"):
        assert "Discrepancy" in load(small.replace("35,15,100", "37,15,102"), tolerance=3)
    assert_allclose(io("model 1")[0].output[:2], [100, 200])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,50,50,0\nb,50,50,0", "singular"),
        ("a,100,0,0\nb,0,10,90", r"singular.*: a \(1\)"),
        ("a,30,70,0\nb,70,30,0", "singular"),
        ("a,60,70,-30\nb,70,60,-30", r"unproductive.*a \(1.3\)"),
        ("a,150,-10,-40\nb,10,20,70", "unproductive"),
    ],
)
def test_singular_and_unproductive_tables(load, rows, message):
    with pytest.raises(ModexError, match=message):
        load(f"row,a,b,Use\n{rows}\nOutput,100,100,\n")


def test_negative_value_added_need_not_be_unproductive(load, io):
    load("row,a,b,Use\na,0,12,88\nb,0,0,10\n")
    assert_allclose(io("multipliers")[0].output, [1, 2.2])


def test_an_import_matrix(load, io, small):
    assert "(method 4)" in load(small, IMPORTS)
    assert list(io("table 2")[0].loc["02"]) == [16, 60, 110, 65, -51]
    with pytest.raises(ModexError, match="imports.csv does not balance in column '02': its imports add up to 39"):
        load(small, IMPORTS.replace("6,20,20,5,51", "6,29,20,5,60"))
    with pytest.raises(ModexError, match="column 'Stocks' is no product or final use"):
        load(small, IMPORTS.replace("Exports", "Stocks"))
    with pytest.raises(ModexError, match="does not have the table's products"):
        load(small, "row,a,b\na,1,2\nb,3,4\n")


def test_an_import_matrix_of_inputs_alone(load, io, small):
    load(small, "row,01,02\n01,4,10\n02,6,15\ncoffee,0,5\n")
    assert io("threshold")[0].imports.to_dict() == {"01": 14, "02": 21, "coffee": 5, "Unspecified": 30}


TOTAL = "row,01,02,Households,Exports\n01,24,40,40,15\n02,16,60,110,65\nB1G,60,100,,\nP1,100,200,,\n"


@pytest.mark.parametrize("rows", ["", "P7,19,51,,\nTS_BP,119,251,,\n"])
def test_a_total_table_with_its_import_matrix(load, io, rows):
    load(TOTAL + rows, IMPORTS)
    assert_allclose(io("multipliers")[0].output, [1.44, 1.52])


def test_a_total_table_is_split_by_one_share_for_each_product(load, io):
    assert "inferred" in load(TOTAL + "P7,19,51,,\n")
    assert_allclose(io("table 4")[0].loc["Imports: 01"], np.array([24, 40, 40, 0]) * 19 / 104)


def test_imports_beyond_home_use_are_reexports(load, io):
    load("row,a,Households,Exports,Imports\na,10,20,100,-50\n")
    assert_allclose(io("table 4")[0].loc["Imports: a"], [10, 20, 20])


def test_one_row_of_imports_cannot_become_a_matrix(load, io, small):
    load(small)
    with pytest.raises(ModexError, match="Method 2 needs imports by product"):
        io("table 2")


@pytest.mark.parametrize("method", [1, 2, 3, 4])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_each_method_reads_back(example, workspace, method, suffix):
    example("threshold 60")
    before = example(f"table {method}")[0]
    example(f"table {method} --to t.{suffix}")
    example(f"load t.{suffix}")
    assert f"(method {method})" in workspace.messages[0]
    assert_frame_equal(example(f"table {method}")[0], before, check_dtype=False)


def test_the_four_methods(example, paper):
    example("threshold 60")
    tables = {method: example(f"table {method}")[0] for method in range(1, 5)}
    assert_allclose(tables[1].loc["Imports"], paper.imported.sum(axis=0))
    assert_allclose(tables[2]["Imports"][:7], -paper.imported.sum(axis=1))
    assert_allclose(tables[3].iloc[:6, :6] / paper.g, paper.A)
    assert_allclose(tables[3]["Competing imports"][:6], -paper.m)
    assert_allclose(tables[4][:13], np.vstack([paper.domestic, paper.imported]))
    for table in tables.values():
        assert_allclose(table[:6].sum(axis=1), paper.g)
        assert_allclose(table.iloc[:-3, :6].sum(), paper.g)


def test_employment_from_a_file(load, io, small, tmp_path):
    jobs = tmp_path / "jobs.csv"
    for text in ("product,persons\n02,8\n01,10\nTotal,18\n", "row,01,02\nCapital stock,1,1\nEmployment,10,8\n"):
        jobs.write_text(text)
        load(small, employment=jobs)
        assert_allclose(io("multipliers")[0].employment, [0.1344, 0.0752])
    jobs.write_text("product,persons\n01,10\n03,2\n")
    with pytest.raises(ModexError, match="jobs.csv has no employment for: 02"):
        load(small, employment=jobs)


@settings(max_examples=15)
@given(st.integers(1, 6), st.integers(0, 10**6))
def test_any_sound_table_comes_back_from_every_model(load, io, size, seed):
    """Sparse, with stocks that fall, and with imports as negative final use."""
    random = np.random.default_rng(seed)
    flows = random.integers(0, 9, (size, size + 4)) * (random.random((size, size + 4)) < 0.7)
    flows[:, size] += 20 * size
    flows[:, [size + 1, -1]] *= -1
    names = [f"g{number}" for number in range(size)]
    lines = [["row", *names, "Households", "Inventories", "Exports", "Imports"]]
    lines += [[name, *row] for name, row in zip(names, flows, strict=True)]
    assert re.search(f"{size} product", load("".join(",".join(map(str, line)) + "\n" for line in lines)))
    for number in range(1, 8):
        found = io(f"model {number}")[0]
        assert_allclose(found.output, flows.sum(axis=1))
        assert_allclose(found.competing_imports, -flows[:, -1], atol=1e-8)


def test_many_small_cells_rounded_away_are_a_warning(load):
    """Thirty cells of 0.4 in each row were saved as 0."""
    rows = [f"p{at}," + "0," * 30 + "19988,20000" for at in range(30)]
    text = "\n".join([f"row,{','.join(f'p{at}' for at in range(30))},Households,Output", *rows])
    with pytest.warns(ModexWarning, match="a gap of 12.*may be rounding"):
        load(text)
    with pytest.raises(ModexError, match="does not balance in row 'p0'.*a gap of 18"):
        load(text.replace("19988", "19982", 1))


def test_a_closed_table_says_how_to_open_it(load):
    text = "row,A,Households,Exports\nA,10,50,40\nHouseholds,60,0,0\nImports,30,10,0"
    assert "Home final use: none found; --column final=LABEL" in load(text)
    assert "Products: A\n  Home final use: Households" in load(text, column="final=Households")
