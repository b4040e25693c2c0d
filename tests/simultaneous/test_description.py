from pathlib import Path

import pytest

TEXT = """ADDSYM endogenous c y debt, coefficient mpc;
ADDEQ bottom, cons: c = 10 + mpc*y(-1) + 0.1*y, total: g = y - c, DEL(debt) = g - 0.2*y;
"""


@pytest.fixture
def small(workspace):
    Path("small.inp").write_text(TEXT)
    Path("data.csv").write_text("period,c,y,debt,g\n2023,80,100,0,20\n2024,,,,20\n")
    Path("values.csv").write_text("name,value\nmpc,0.6\n")
    workspace.run("usemod small small.inp data.csv --base 2023 --coefficients values.csv\nmodex s 2024 --vintage small")
    return workspace


def test_an_equation_is_found_by_label_or_variable_with_the_coefficients_in_force(small):
    small.run("elast MPC 0.5")
    for word in ("cons", "C"):
        text, uses, coefficients, users = (table.values.tolist() for table in small.equations(word))
        assert text == [["CONS", "C", 1, "c = 10 + mpc*y(-1) + 0.1*y"]]
        assert uses == [["C", "endogenous", "0"], ["Y", "endogenous", "0 1"]]
        assert (coefficients, users) == ([["MPC", 0.5]], [["TOTAL", "Y", "0"]])


def test_the_users_of_an_assumption_and_the_blocks(small):
    assert small.table("equations", "g")["equation"].tolist() == ["TOTAL", "DEBT"]
    assert small.table("equations", "blocks").values.tolist() == [[1, 2, "CONS TOTAL"], [2, 1, "DEBT"]]


def test_an_own_model_is_written_as_it_came(small):
    small.run("equations write copy.inp")
    assert Path("copy.inp").read_text() == TEXT
