from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from modex_cli.api import ModexWarning
from modex_cli.core.errors import ModexError

HISTORY = "year,y,g\n2000,1,0\n2001,4,1\n2002,4,2\n2003,9,3\n2004,,10\n"
DIALECTS = {
    "TROLL": "ADDSYM endogenous y;\nADDEQ bottom, y = a'c + b'c*g;",
    "EViews": "y = a + b*g",
    "FRML": "FRML _S y = a + b*g $",
    "MDL": "MODEL\nBEHAVIORAL> y\nEQ> y = a + b*g\nCOEFF> a b\nEND",
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_has_coefficients_to_give_estimate_and_set(dialect, use):
    work = use(DIALECTS[dialect], HISTORY, 2003, 2004, "A,2\nb,\n")
    with pytest.raises(ModexError, match="(?i)Missing coefficients: b"):
        work.simulate("a")
    slope, constant = np.polyfit([0, 1, 2, 3], [1, 4, 4, 9], 1)
    assert work.estimate()[0]["estimate"].tolist() == approx([constant, slope])
    work.elast("B", 3)
    assert work.simulate("a")["level"].iloc[0] == approx(constant + 30)
    assert work.equations("y")[2]["value"].tolist() == approx([constant, 3])


def test_a_model_needs_neither_assumptions_nor_coefficients(use, solved):
    use("FRML _I x = 0.5*x(-1) - 1 $", "quarter,x\n2000Q4,0\n", "2000Q4", "2001Q3")
    assert solved() == {"X": [-1, -1.5, -1.75]}


@pytest.mark.parametrize(
    "data",
    [
        "variable,2000,2001\ng,1.5,-2.5\n",
        "variable,period,level\nG,2000,1.5\nG,2001,-2.5\n",
        "år;G\n2000;1,5\n2001;-2,5\n",
    ],
)
def test_data_may_lie_across_down_or_long(data, use, solved):
    use("y = g + g(-1)", data, 2000, 2001)
    assert solved()["Y"] == [-1]


def test_a_later_file_counts_and_says_so(workspace, solved):
    for name, text in {"m.txt": "y = g", "a.csv": "year,g\n2001,1\n2002,2\n", "b.csv": "year,g\n2002,5\n"}.items():
        Path(name).write_text(text)
    workspace.usemod("m", "m.txt", "a.csv", "b.csv", base=2000)
    assert "b.csv replaces earlier files' figures for G." in workspace.messages
    workspace.open("m", 2002, vintage="m")
    assert solved()["Y"] == [1, 5]


def test_unit_breaks_and_gaps_are_warned_of_but_not_what_jumps_by_nature(use):
    rows = zip(
        range(2000, 2006), [100, 101, 102, 103e3, 104e3, 105e3], [0, 1, 0, 0, "", 0], [2, 90, -1] * 2, strict=True
    )
    with pytest.warns(ModexWarning) as caught:
        use(
            "y = g + dummy + net", "year,g,dummy,net\n" + "\n".join(",".join(map(str, row)) for row in rows), 2004, 2005
        )
    jump, gap = (str(warning.message) for warning in caught)
    assert ": G in 2003. " in jump and gap.endswith("DUMMY in 2004.")


@pytest.mark.parametrize(
    ("data", "coefficients", "message"),
    [
        ("year,y,spendng\n2000,1,1\n", None, "spendng.*SPENDING"),
        ("quarter,spending\n2000Q1,1\n", None, "is by quarter, but the base 2000 is a year"),
        ("year,spending\n2000,1\n", "slope,1\nSLOPE,2\n", "line 3.*another value"),
        ("year,spending\n2000,1\n", "slopee,1\n", "line 2.*Did you mean SLOPE"),
    ],
)
def test_bad_files_store_nothing(data, coefficients, message, use, snapshot):
    with pytest.raises(ModexError, match=message):
        use("ADDSYM endogenous y;\nADDEQ bottom, y = slope'c*spending;", data, 2000, 2001, coefficients)
    assert not snapshot()


def test_the_same_files_leave_a_vintage_and_its_estimates_as_they_are(use, snapshot):
    use(DIALECTS["TROLL"], HISTORY, 2003, 2004).estimate()
    before = snapshot()
    use(DIALECTS["TROLL"], HISTORY, 2003, 2004)
    assert snapshot() == before
    with pytest.raises(ModexError, match="add --replace"):
        use(DIALECTS["TROLL"], HISTORY.replace("9", "8"), 2003, 2004)


def test_two_vintages_differ_in_equations_coefficients_and_data(use):
    use("y = a*g", HISTORY, 2003, 2004, "a,1\n", name="old")
    work = use("y = a*g + 1", HISTORY.replace("2001,4", "2001,-4") + "2005,,1\n", 2003, 2004, "a,2\n", name="new")
    assert [table.values.tolist() for table in work.diff("vintage:old", "vintage:new")[1:]] == [
        [["Y", "y = a*g", "y = a*g + 1"]],
        [["A", 1, 2]],
        [["G", "2000-2004", "2000-2005"]],
        [["Y", "2001", 4, -4, -8]],
    ]


def test_modex_written_out_comes_back_with_the_same_results(plain, solved):
    built_in = plain.simulate("base").set_index(["variable", "country"])["growth"].sort_index()
    plain.run("equations write m.inp")
    plain.run(plain.messages[0].splitlines()[1].replace("NAME", "mine") + "\nmodex own 1985 --vintage mine")
    levels = solved()
    for name, key in (("XEN", ("XEN", "NO")), ("B_SV", ("B", "SV")), ("PE_US", ("PE", "US"))):
        assert 100 * np.diff(levels[name]) / levels[name][:-1] == approx(built_in[key].to_numpy()[1:], abs=1e-7)


def test_a_variable_may_have_a_subcommand_s_name(use, solved):
    work = use("data = 2*load", "year,load\n2001,1\n", 2000, 2001)
    work.run("exogen load 4\nadjust data shift 1\nsave s.txt\nrun s.txt")
    assert solved() == {"DATA": [9], "LOAD": [4]}


def test_tracking_starts_where_the_longest_lag_has_data(use):
    rows = "".join(f"{year},{year % 3},1\n" for year in range(2000, 2010))
    scores = use("y = y(-3) + g", "year,y,g\n" + rows, 2009, 2010).track()[0]
    assert scores.loc[0, ["n", "level_rmse"]].tolist() == approx([6, np.sqrt(2.5)])
