"""Effects, carrying and revisions in the analyst's own model, where Y = 2 (10 + G + 0.2 C(-1)) and C = Y - G."""

import pytest

from tests.own_models.conftest import DATA, KEYNES


def test_an_effect_is_the_difference(keynes):
    keynes.run("simuler base\nexogen G shift 10 from 2025\nsimuler more")
    assert keynes.compare("Y", "base", "more").iloc[0, 2:].tolist() == pytest.approx([0, 20, 24])
    swept = keynes.sweep("Y", "MPC", 0.5, 0.75, against="base", steps=2)
    assert swept["2025"].tolist() == pytest.approx([20, 40])
    spread = keynes.fan("Y", "base", "more", sd={"G": 5}, draws=50)
    assert spread["p5"].tolist() == pytest.approx([0, 20, 24], abs=1e-4)


def test_from_and_carry_bring_holds(keynes, solved):
    keynes.run("simuler base\nhold C 2025 at 45\nexogen G shift 10\nsimuler mine\nexogen from base")
    assert keynes.diff("base", "m/") == []
    keynes.run("exogen G shift 1\nexogen carry base mine")
    assert solved()["Y"][1:] == pytest.approx([45 + 31, 2 * (10 + 11 + 9)])


def test_a_surprise_lasts_as_long_as_the_equations_say(keynes, use):
    """C turned out at 61 in 2024, where 60 was forecast."""
    keynes.run("simuler base")
    use(KEYNES, DATA, 2024, 2026, "mpc,0.5\n", name="later").run("exogen G shift 5 2026\nsimuler base")
    parts = keynes.explain("Y", "m/base", "base").set_index("cause")
    assert list(parts.index) == ["outturns", "G", "total"]
    assert parts.to_numpy().ravel() == pytest.approx([1, 0.4, 0.16, 0, 0, 10, 1, 0.4, 10.16])


@pytest.mark.parametrize("gains", [True, False])
def test_a_result_prints_after_its_model_has_gained_or_lost_a_variable(use, workspace, tmp_path, gains):
    longer = KEYNES.replace("debt;", "debt s;").replace("tax*y;", "tax*y, s = y - c;")
    first, second = (KEYNES, longer) if gains else (longer, KEYNES)
    use(first, DATA, 2023, 2026, "mpc,0.5\n").run("simuler base\nsave kept.txt")
    stored = (tmp_path / "archives/m/results/base.yaml").read_text()
    (tmp_path / "model.txt").write_text(second)
    workspace.run("modex m --fresh\ndelete archive m")
    workspace.run(
        "usemod m model.txt data.csv --base 2023 --coefficients values.csv --replace\nmodex m 2026 --vintage m"
    )
    (tmp_path / "archives/m/results").mkdir(exist_ok=True)
    (tmp_path / "archives/m/results/base.yaml").write_text(stored)
    assert workspace.table("utskrift", "base")["Y"].tolist()[-3:] == pytest.approx([80, 84, 45.6])
    workspace.run(
        "simuler new\nexport a.xlsx from base\nreport a.xlsx base new\nreport a.html base new\nplot Y base new"
    )
    assert workspace.compare("Y", "base", "new").iloc[0, 2:].tolist() == [0, 0, 0]


def test_a_variable_called_carry_keeps_its_meaning(use, solved):
    equations, data = "ADDSYM endogenous y;\nADDEQ bottom, y = 2*carry;\n", "period,y,carry\n2023,2,1\n2024,,1\n"
    use(equations, data, 2023, 2024).run("exogen carry 4")
    assert solved()["Y"] == [8]


def test_the_note_writes_large_levels_in_full(keynes, tmp_path):
    keynes.run("exogen G 1234490\nsimuler base\nexogen G shift 50000 from 2026\nsimuler more\nreport a.html base more")
    note = (tmp_path / "a.html").read_text(encoding="utf-8").partition("<details")[0]
    assert "100,000 higher in 2026" in note and "G is 50,000 higher in 2026" in note
    assert "e+0" not in note.partition("<section")[0]
