"""A stated scale is heeded in every file that the study reads, or the file is refused. All figures are made up."""

import pytest
from numpy.testing import assert_allclose

from modex_cli.api import ModexError, ModexWarning
from modex_cli.files.reading.stage1_sheets import large_text

pytestmark = pytest.mark.filterwarnings("error::modex_cli.api.ModexWarning")

TABLE = "row,a,b,Households,Exports\na,20,30,35,15\nb,10,40,90,60\n"
IN_MILLIONS = "Domestic output (USD million)\n" + TABLE
IMPORTS = "row,a,b,Households,Exports\na,4000,10000,5000,0\nb,6000,20000,20000,5000\n"
IN_THOUSANDS = "Imports (USD thousand)\n" + IMPORTS
LONG = "row,column,value,{}\na,a,20,{m}\na,b,30000,{k}\nb,a,10,{m}\nb,b,0.04,{b}\na,Use,50,{m}\nb,Use,150,{m}\n"
MIXED = {
    "long, UNIT_MULT": LONG.format("UNIT_MULT", m=6, k=3, b=9),
    "long, unit": LONG.format("unit", m="EUR million", k="EUR thousand", b="EUR billion"),
    "UNIT_MULT last": "row,a,b,Use,UNIT_MULT\na,20,30,50,6\nb,10000,40000,150000,3\n",
    "UNIT_MULT first": "row,UNIT_MULT,a,b,Use\na,6,20,30,50\nb,3,10000,40000,150000\n",
    "beside names": "code,name,a,b,Use,UNIT_MULT\na,Farm,20,30,50,6\nb,Mill,10000,40000,150000,3\n",
    "unit first": "row,unit,a,b,Use\na,NOK million,20,30,50\nb,NOK thousand,10000,40000,150000\n",
    "a row of units": "row,a,b,Use\nunit,NOK million,NOK million,NOK thousand\na,20,30,50000\nb,10,40,150000\n",
}


@pytest.fixture(params=["small", "large"], autouse=True)
def either_reader(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(large_text, "LEAST_BYTES", 0)


@pytest.mark.parametrize("name", MIXED)
def test_figures_in_several_scales_are_brought_to_the_first(load, io, name):
    assert "Scale: Rescaled" in load(MIXED[name])
    assert_allclose(io("model 1")[0].output[:2], [100, 200])
    assert_allclose(io("multipliers")[0].output, [1.44, 1.52])


@pytest.mark.parametrize(
    "texts",
    [
        (IN_MILLIONS, IN_THOUSANDS),
        (TABLE.replace("row", "EUR million"), IMPORTS.replace("row", "1000 EUR")),
        (IN_MILLIONS, "row,column,value,UNIT_MULT\na,a,14000,3\na,Households,5000,3\nb,b,51000,3\n"),
        (f"{IN_MILLIONS}Output,100,200,,\n\n{IN_THOUSANDS}",),
    ],
    ids=["titles", "corners", "long", "one sheet"],
)
def test_an_import_matrix_in_another_scale(load, io, texts):
    assert "Rescaled the import matrix from thousands to the table's millions" in load(*texts)
    assert io("threshold")[0].imports.to_dict() == {"a": 19, "b": 51}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (IN_MILLIONS.replace("Exports", "Exports (USD bn)"), "is in billions, but the table is in millions"),
        (TABLE + "UNIT_MULT,6,6,6,3\n", "row 'UNIT_MULT' gives the columns different scales"),
        (MIXED["unit first"].replace("NOK thousand", "EUR million"), "in 'EUR million', but .* in 'NOK million'"),
    ],
)
def test_what_cannot_be_rescaled_is_refused(load, text, message):
    with pytest.raises(ModexError, match=message):
        load(text)


def test_employment_keeps_its_own_scale(load, io):
    load(IN_MILLIONS + "Employment (thousands),5,4,,\n")
    assert_allclose(io("employment")[0].direct, [0.75, 1.2, 1.95])


def test_assumptions_in_another_scale(load, io, tmp_path):
    (tmp_path / "plan.csv").write_text("USD billion,exports,price\na,0.5,104\n")
    load(IN_MILLIONS)
    io("set load plan.csv")
    assert io("show")[0].value.to_dict() == {"exports": 500, "price": 104}
    load(TABLE)
    with pytest.warns(ModexWarning, match="plan.csv is in billions. The table states no scale"):
        io("set load plan.csv")
    assert io("show")[0].value["exports"] == 0.5
