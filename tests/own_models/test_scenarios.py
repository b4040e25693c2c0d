"""The workflow on a model small enough to solve by hand."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from modex_cli.core.errors import ModexError


def output(spending, added=(0, 0, 0), mpc=0.5):
    consumption, path = 50, []
    for g, extra in zip(spending, added, strict=True):
        path.append((10 + extra + g + 0.2 * consumption) / (1 - mpc))
        consumption = path[-1] - g
    return np.array(path)


BASE = output([20, 20, 0])


def test_exogenous_paths_come_from_the_data_and_levels_may_be_negative(keynes):
    result = keynes.simulate("base").set_index("variable")
    assert list(result.columns) == ["period", "level", "growth"]
    assert result.loc["Y", "level"].tolist() == approx(BASE)
    assert result.loc["Y", "growth"].iloc[0] == approx(100 * (80 / 70 - 1))
    assert result.loc["DEBT", "level"].tolist() == approx(-4.5 + np.cumsum([20, 20, 0] - BASE / 4))
    assert result.loc["DEBT", "growth"].isna().all()


@pytest.mark.parametrize(
    ("words", "start", "spending"),
    [
        ((10, 12), None, [10, 12, 12]),
        (([10, -12], 0), None, [10, -12, 0]),
        (("..", 5), None, [20, 5, 5]),
        ((7,), 2026, [20, 20, 7]),
        (("shift", 10), 2025, [20, 30, 10]),
        (("shift", -1, 2024), None, [19, 20, 0]),
        (("percent", 10), None, [22, 22, 0]),
        (("growth", 10, 0), None, [22, 22, 22]),
        (("growth", 50), 2025, [20, 30, 45]),
    ],
)
def test_exogen_sets_levels_shifts_per_cent_changes_or_growth(keynes, solved, words, start, spending):
    keynes.exogen("g", *words, start=start)
    levels = solved()
    assert levels["G"] == approx(spending) and levels["Y"] == approx(output(spending))


def test_the_dialogue_takes_levels(keynes, solved):
    keynes.run("exogen\ng\n1 2 ;\ntax ;\n;")
    assert solved()["G"] == [1, 2, 2]


def test_an_add_factor_goes_by_label_or_variable_and_undo_takes_it_back(keynes, solved):
    keynes.adjust("cons", 1, 0)
    keynes.adjust("c", "shift", 2, start=2026)
    assert solved()["Y"] == approx(output([20, 20, 0], [1, 0, 2]))
    keynes.run("undo\nundo")
    assert solved()["Y"] == approx(output([20, 20, 0], [1, 0, 0]))


def test_add_factors_reproduce_the_data_as_far_as_they_go(keynes, solved):
    keynes.adjust("data")
    assert solved()["Y"] == approx(output([20, 20, 0], [61 - (10 + 40.5 + 10), 0, 0]))


def test_a_held_variable_is_free_again_afterwards(keynes, solved):
    keynes.hold("c", 2024, "at", 100)
    assert solved()["Y"][:2] == approx([120, (10 + 20 + 20) / 0.5])
    keynes.hold("c", 2024)
    assert solved()["C"][0] == 61
    keynes.hold("c", "clear")
    assert solved()["Y"] == approx(BASE)


def test_two_targets_are_met_by_two_instruments(keynes, solved):
    keynes.run("target Y 100 and DEBT 0 using G and TAX")
    levels = solved()
    assert levels["G"] == approx([30, 26, 25.2]) and levels["TAX"] == approx([0.255, 0.26, 0.252])


def test_diff_explain_multipliers_and_sweep_are_in_levels(keynes):
    keynes.run("simuler base\nexogen G shift 10\nelast MPC 0.6\nsimuler more")
    both, by_g, by_mpc = output([30, 30, 10], mpc=0.6), output([30, 30, 10]), output([20, 20, 0], mpc=0.6)
    assert keynes.diff("base", "more", for_="Y")[-1].iloc[0, 2:].tolist() == approx(both - BASE)
    parts = keynes.explain("Y", "base", "more").set_index("cause")
    assert parts.loc["G"].tolist() == approx(by_g - BASE) and parts.loc["MPC"].tolist() == approx(by_mpc - BASE)
    assert parts.loc["interaction"].tolist() == approx(both - by_g - by_mpc + BASE)
    effects = keynes.multipliers("DEBT").set_index("assumption")
    assert effects.loc["TAX"].tolist() == approx(-both.cumsum())
    assert effects.loc["G"].tolist() == approx(np.cumsum(1 - (output([31, 31, 11], mpc=0.6) - both) / 4))
    assert keynes.sweep("Y", "ADD.C", -1, 1, steps=2).iloc[1, 1:].tolist() == approx(output([30, 30, 10], [1] * 3, 0.6))


def test_a_multiplier_without_a_solution_leaves_the_others(use):
    work = use("Y = log(1 - S) + 3*G", "year,s,g\n2001,0.999,5\n", 2000, 2001)
    table = work.multipliers()
    assert table.values.tolist() == [["G", approx(3)]] and "no solution with more of S" in table.attrs["notes"][-1]


def test_the_fan_has_the_normal_spread(keynes):
    first = keynes.fan("Y", sd={"G": 3}, draws=20_000).iloc[0]
    assert [first["p5"], first["p95"]] == approx([80 - 1.645 * 6, 80 + 1.645 * 6], abs=0.25)


def test_missing_data_show_in_the_status_and_are_named_by_period(keynes):
    keynes.run("exogen G growth 1")
    keynes.open("m", 2028)
    assert keynes.messages[0].endswith("missing TAX")
    with pytest.raises(ModexError, match="Data are missing: TAX in 2027-2028"):
        keynes.simulate("far")


def test_a_failed_solution_stores_nothing(use, snapshot):
    work = use("Y = log(G)", "quarter,g\n2001Q1,1\n2001Q2,-1\n", "2000Q4", "2001Q2")
    before = snapshot()
    with pytest.raises(ModexError, match="No solution in 2001Q2.*log of -1"):
        work.simulate("a")
    assert snapshot() == before


def test_a_saved_script_rebuilds_the_model_and_the_scenario(keynes, cli, snapshot, tmp_path):
    keynes.run("exogen G .. 5\nhold C 2025 at 70\nadjust DEBT 1\nelast MPC 0.4\nsimuler a\nsave s.txt")
    assert cli("--archives", "again", "run", "s.txt").status == 0
    assert snapshot(tmp_path / "again") == snapshot()


levels = st.lists(st.floats(-1e6, 1e6).map(lambda value: round(value, 9)), min_size=1, max_size=3)


@settings(max_examples=8)
@given(spending=levels, added=levels, held=levels, file=st.sampled_from(["e.csv", "e.json"]))
def test_what_is_exported_loads_back(keynes, spending, added, held, file):
    keynes.open("m", 2026, vintage="m", fresh=True)
    keynes.exogen("G", spending)
    keynes.adjust("DEBT", added)
    keynes.hold("C", "2025-2026", "at", held[:2])
    first = keynes.simulate("a")
    keynes.export(file)
    keynes.open("m", 2026, vintage="m", fresh=True).command("exogen", "load", file)
    assert keynes.simulate("a").equals(first)


def test_no_command_speaks_of_indices_or_prints_nan(keynes, modex):
    lines = "simuler a; exogen G 25; simuler b; show; show coefficients; utskrift all; diff a b; explain DEBT a b; "
    lines += "multipliers; sweep Y MPC 0 0.5; target Y 90 using G; fan DEBT --sd G=1 --draws 9; plot DEBT a b; track"
    out = modex("modex m", *lines.split("; ")).out
    assert not re.search(r"\bnan\b|\binf\b|index|= 100|per cent|  published|^unit", out, re.IGNORECASE | re.MULTILINE)


def test_the_report_holds_the_levels(keynes):
    keynes.run("simuler a\nreport r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert "84.0000" in page and "<svg" in page and "= 100" not in page


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exogen G 10%", "ambiguous"),
        ("exogen G annual 4", "shift, percent, growth or clear, not 'annual'"),
        ("exogen G 1 2 3 4", "Too many values"),
        ("exogen Y 4", "use: hold Y"),
        ("hold C", "no value in 2025"),
        ("target Y 90 using TAX", "TAX cannot move Y"),
        ("tariff US all 10", "The model m has no bilateral tariffs"),
        ("group a NO,SV", "no countries"),
        ("fan --estimated coefficients", "Run estimate first"),
    ],
)
def test_what_does_not_apply_is_refused_with_its_cause(keynes, line, message):
    with pytest.raises(ModexError, match=message):
        keynes.run(line)
