"""compare, the fans and sweeps of effects, and never getting the wrong scenario."""

import math
import warnings

import pytest

from modex_cli.api import ModexError, ModexWarning, Workspace

SWEDEN_D1 = 2.627  # published; nothing feeds back from imports, so their effects have a closed form


def on_imports(elasticity):
    """Sweden's GDP grows by 4.5 in place of 3.5 % in 1980."""
    return 100 * ((104.5 / 103.5) ** elasticity - 1)


@pytest.fixture
def pair(plain):
    plain.run('simuler base --label Baseline\nexogen R SV shift 1 1980\nsimuler boom --label "Swedish boom"')
    return plain


def test_compare_gives_each_scenarios_effect(pair, modex):
    pair.run("exogen from base\nexogen R SV shift -1 1980\nsimuler bust")
    table = pair.compare("B.SV", "base", "boom", "bust").set_index("scenario")
    assert table["1985"].tolist() == pytest.approx([on_imports(SWEDEN_D1), 100 * ((102.5 / 103.5) ** SWEDEN_D1 - 1)])
    shown = modex("modex mr", "compare base boom bust").out
    assert "(XEN): effect against Baseline" in shown and "Swedish boom" in shown
    assert len(pair.compare("XM", "base", "boom")) == 14
    assert pair.table("compare", "B", "SV,DA", "base", "boom")["country"].tolist() == ["SV", "DA"]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("compare", "Give a baseline"),
        ("compare XEN base", "Give a baseline"),
        ("compare base bom", "Did you mean boom"),
        ("compare XNE base boom", "Unknown result"),
        ("compare XM base boom --plot", "room for 8 lines"),
        ("fan XEN base boom base --sd V=1", "one scenario"),
        ("fan XEN base boom", "Nothing is uncertain"),
        ("multipliers base boom", "Give one scenario"),
        ('simuler x --label "..."', "cannot be a label"),
    ],
)
def test_mistakes_are_named(pair, line, said):
    with pytest.raises(ModexError, match=said):
        pair.run(line)


def test_a_dataset_may_have_the_name_of_a_result(pair):
    pair.run("rename dset base b")
    assert "(XEN)" in pair.table("compare", "b", "boom", "boom").attrs["title"]
    assert "(B NO)" in pair.compare("B", "b", "boom").attrs["title"]


@pytest.mark.parametrize("line", ["fan B.SV --sd V=1 --draws 9", "sweep B.SV SIGMA 1 2", "multipliers B.SV"])
def test_the_present_scenario_is_the_default_and_any_other_can_be_named(pair, line):
    present = pair.run(line)[0]
    assert "Swedish boom" in present.attrs["title"] and not pair.messages
    pair.run("use base")
    unnamed = pair.run(line)[0]
    (remark,) = pair.messages
    assert unnamed.equals(present) and "present scenario" in unnamed.attrs["title"]
    named = pair.run(remark.partition("For that one: ")[2])[0]
    assert "Baseline" in named.attrs["title"] and named.equals(pair.run(f"{line} base")[0])
    pair.run("exogen from base")
    assert pair.run(line)[0].equals(named)


def test_the_fan_of_an_effect_uses_the_same_draws_in_both(pair):
    common = pair.fan("B.SV", "base", "boom", sd={"PA": 3}, draws=500)
    assert common[["p5", "p95"]].to_numpy().ravel() == pytest.approx(on_imports(SWEDEN_D1), abs=1e-4)
    assert "no width" in common.attrs["notes"][-1]
    table = pair.fan("B.SV", "base", "boom", sd={"D1": 0.5}, draws=40_000, percentiles="15.87,84.13")
    expected = [on_imports(SWEDEN_D1 + step) for step in (0, -0.5, 0.5)]
    assert table.iloc[-1, 1:].tolist() == pytest.approx(expected, abs=0.02)


def test_a_swept_coefficient_holds_in_the_baseline_and_a_swept_assumption_does_not(pair):
    table = pair.sweep("B.SV", "D1 SV", 1, 3, "boom", against="base", steps=3)
    assert table["1985"].tolist() == pytest.approx([on_imports(value) for value in (1, 2, 3)])
    table = pair.sweep("B.SV", "R SV", 0, 1, "base", against="base", shift=True, steps=2)
    assert table["1980"].tolist() == pytest.approx([0, on_imports(SWEDEN_D1)])


@pytest.mark.parametrize(
    "line",
    [
        "diff base new",
        "compare base new",
        "plot XEN base new --difference",
        "fan XEN base new --sd V=1 --draws 9",
        "sweep XEN ETAX 1 2 new --against base",
        "report a.xlsx base new",
    ],
)
def test_a_moved_baseline_is_told_with_the_command_that_mends_it(pair, line):
    pair.run("elast SIGMA 1\nsimuler new")
    with pytest.warns(ModexWarning, match=r"both coefficients \(SIGMA\) and assumptions") as caught:
        pair.run(line)
    pair.run(str(caught[0].message).rpartition(": ")[2])
    with warnings.catch_warnings(action="error"):
        pair.run(line)
    assert "Baseline" in pair.compare("XEN", "base", "new").attrs["title"]


def test_a_coefficient_that_leaves_the_baseline_alone_is_no_cause_for_warning(pair):
    pair.run("elast ETAT 2\ntariff US all 15\nsimuler new")
    with warnings.catch_warnings(action="error"):
        assert len(pair.diff("base", "new")) == 3


def test_diff_leads_with_the_headline_for_people_and_keeps_its_order_for_programs(pair, modex):
    lines = modex("modex mr", "diff base boom").out.splitlines()[1:]
    effect = pair.compare("XEN", "base", "boom").loc[0, "1985"]
    assert lines[0].startswith(f"Norway's export volume (XEN) in 1985 is {effect:.2f} % higher in Swedish boom")
    assert lines[next(at for at, line in enumerate(lines) if line.startswith("---")) + 1].startswith("Norway's export")
    assert [table.attrs["title"].split()[0] for table in pair.diff("base", "boom")] == ["Assumptions,", "Effect"]


def test_explain_splits_tariffs_by_exporter(plain):
    plain.run("elast ETAT 2\nsimuler base\ntariff US,GE NO 10\nsimuler own\ntariff US JA 10\nsimuler both")
    parts = plain.explain("XEN", "base", "both", by="exporter").set_index("cause")["1985"]
    assert list(parts.index) == ["TARIFF on NO", "TARIFF on JA", "total"] and parts.iloc[0] < 0 < parts.iloc[1]
    alone = math.log1p(plain.compare("XEN", "base", "own").loc[0, "1985"] / 100)
    assert parts.iloc[0] / parts["total"] == pytest.approx(alone / math.log1p(parts["total"] / 100))


def test_a_label_stays_with_its_assumptions(pair):
    pair.run("simuler base from base")
    assert "Baseline" in pair.command("utskrift")[0].attrs["title"]
    pair.run("simuler base")
    assert "lost the label" in pair.messages[-1] and "(base)" in pair.command("utskrift")[0].attrs["title"]


def test_the_log_has_the_whole_command(pair):
    pair.run('simuler again from base --label "Once more"')
    assert pair.table("log")["command"].iloc[-1] == 'simuler again from base --label "Once more"'


@pytest.fixture
def fetched(workspace):
    workspace.run("fetch v --countries NO,SV,US\nmodex mr 2030 --vintage v\nexogen outlook\nsimuler base")
    return workspace


@pytest.mark.parametrize("line", ["utskrift", "utskrift from base", "export a.csv", "export a.xlsx from base", "plot"])
def test_a_result_from_before_estimate_is_called_outdated(fetched, line):
    fetched.run("estimate 2012-2022 --method pooled")
    with pytest.warns(ModexWarning, match="base was made before the vintage v .* simuler base from base"):
        fetched.run(line)


@pytest.mark.parametrize("change", ["estimate 2012-2022 --method pooled", "fetch v --countries NO,SV,US,GE --replace"])
def test_a_new_program_undoes_the_change_to_the_vintage_first(fetched, archives, snapshot, change):
    before = snapshot()
    fetched.run(change)
    later = Workspace(archives)
    later.run("modex mr\nundo")
    assert later.messages[-1] == f"Undid: {change}" and snapshot() == before
    later.run("undo")
    assert later.messages == ["Undid: simuler base"]


def test_undo_leaves_other_vintages_and_the_work_of_a_running_program(fetched, archives):
    Workspace(archives).run("estimate 2012-2022 --method pooled --vintage v")
    fetched.run("undo")
    assert fetched.messages == ["Undid: simuler base"]
    fetched.run("modex paper 1985\nexogen R all 2\nfetch other --countries NO,SV,GE")
    later = Workspace(archives)
    later.run("modex paper\nundo")
    assert later.messages[-1] == "Undid: exogen R all 2"
