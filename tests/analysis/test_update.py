"""Going back to a baseline, carrying a scenario to a new edition, and explaining the revision."""

import math

import numpy as np
import pytest

from modex_cli.api import ModexError, ModexWarning
from tests.support.mirror import Edition, growth, level

OLD, NEW = Edition(2023), Edition(2025, revision=1)


def assumed(workspace, name, unit):
    """As `export` has it, by year."""
    workspace.simulate("probe")
    rows = workspace.table("export", "-").query("variable == @name and country == @unit")
    return dict(zip(map(int, rows["period"]), rows["growth"], strict=True))


@pytest.fixture
def editions(workspace, publishers, monkeypatch, tmp_path):
    """The archive old has the base 2022 and Germany. The open one, new, has the base 2024 and no Germany."""
    monkeypatch.setenv("MODEX_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(publishers, "edition", OLD)
    workspace.run(
        "fetch a --home SV --countries SV,NO,US,GE\nmodex old 2028 --vintage a\nexogen outlook\nsimuler official"
    )
    monkeypatch.setattr(publishers, "edition", NEW)
    workspace.run("fetch b --home SV --countries SV,NO,US --refresh\nmodex new 2030 --vintage b\nexogen outlook")
    workspace.run("simuler official")
    return workspace


def test_from_brings_back_every_assumption_but_no_coefficient(plain, snapshot):
    plain.run(
        "tariff US NO 5\nsimuler base\ntariff US all 15\nadjust XEN 1\ndevalue NO 10\nexogen R SV 9\nelast SIGMA 1"
    )
    before = snapshot()
    plain.exogen_from("base")
    assert "  elast SIGMA 1.3522" in plain.messages
    assert [table.attrs["title"].split()[0] for table in plain.diff("base", "mr/")] == ["Coefficients", "Effect"]
    plain.run("undo")
    assert snapshot() == before


def test_from_an_older_base_keeps_the_calendar(editions):
    editions.run("modex old\nexogen R US 1 2 3 4 5\nsimuler mine\nmodex new\nexogen from old/mine")
    assert "now history" in " ".join(editions.messages) and "R GE" in " ".join(editions.messages)
    assert list(assumed(editions, "R", "US").values()) == [3, 4, 5, 5, 5, 5]
    with pytest.raises(ModexError, match="no assumptions for 2023"):
        editions.run("modex old\nexogen from new/official")


def test_carry_onto_its_own_baseline_gives_the_scenario(plain):
    plain.run("simuler base\nexogen R all shift -0.1 1982\ntariff US all 15 from 1981\ndevalue SV 7\nadjust B SV 1 0")
    plain.run("simuler mine\nexogen from base\nexogen carry base mine")
    assert plain.diff("mine", "mr/") == []


def test_carry_adds_by_calendar_and_says_what_it_left(editions):
    editions.run("modex old\nexogen R US shift -1 2024-2026\nexogen V NO shift 2 from 2028\nexogen R GE shift 1")
    editions.run("tariff US SV 10 from 2026\nelast D2 US 0.9\nsimuler mine\nmodex new")
    gdp, costs = assumed(editions, "R", "US"), assumed(editions, "V", "NO")
    editions.carry("old/official", "old/mine")
    said = "\n".join(editions.messages)
    assert "history: R US in 2024." in said and "lacks it: R GE." in said and "  elast D2 US 0.9" in said
    assert "After 2028, the last difference holds for V NO, TARIFF US on SV." in said
    assert assumed(editions, "R", "US") == pytest.approx({year: rate - (year <= 2026) for year, rate in gdp.items()})
    assert assumed(editions, "V", "NO") == pytest.approx(
        {year: rate + 2 * (year >= 2028) for year, rate in costs.items()}
    )
    assert list(assumed(editions, "TARIFF", "US/SV").values()) == [0, 10, 10, 10, 10, 10]
    assert editions.table("elast", "D2", "US")["value"].item() != 0.9


def test_a_tariff_that_history_may_hold_is_not_carried_in_silence(editions):
    editions.run("modex old\ntariff US SV 10\nsimuler mine\nmodex new")
    with pytest.warns(ModexWarning, match="in force in 2024 already"):
        editions.carry("old/official", "old/mine")


def test_a_difference_after_the_horizon_is_kept_and_told(plain):
    plain.run(
        "simuler base\ntariff US NO 15 from 1984\nsimuler mine\nexogen from base\nmodex mr 1982\nexogen carry base mine"
    )
    assert "begins only after the horizon, 1982" in plain.messages[-1]
    assert plain.open("mr", 1985).diff("mine", "mr/") == []


def test_carry_needs_a_baseline_and_one_model(plain, snapshot):
    plain.run("simuler a\nexogen R SV 9\nsimuler b\nmodex q 2016 --model indicator\nmodex empty 1985")
    before = snapshot()
    with pytest.raises(ModexError, match="Give the baseline first"):
        plain.carry("mr/a", "mr/b")
    with pytest.raises(ModexError, match="do not fit"):
        plain.exogen_from("q/")
    assert snapshot() == before


def test_explain_counts_both_levels_from_the_older_base(editions):
    table = editions.explain("XEN", "old/official", "official").set_index("cause")
    old = editions.open("old").result().query("variable == 'XEN'")["index"].to_numpy()
    new = editions.open("new").result().query("variable == 'XEN'")["index"].to_numpy()[:4]
    history = np.array(
        [level("exports", "SWE", year, NEW) / level("exports", "SWE", 2022, NEW) for year in (2023, 2024)]
    )
    assert table.loc["total"].tolist() == pytest.approx(
        100 * (np.append(100 * history, history[-1] * new) / old - 1), abs=1e-4
    )
    assert table.drop("total").sum().tolist() == pytest.approx(table.loc["total"].tolist())
    assert table.index[0] == "outturns" and "model" in table.index
    assert table.loc["outturns", "2024"] == pytest.approx(table.loc["total", "2024"])
    backwards = editions.explain("XEN", "official", "old/official").set_index("cause")
    assert ((100 + backwards.loc["total"]) * (100 + table.loc["total"])).tolist() == pytest.approx([10_000] * 6)


def test_an_assumptions_part_is_its_effect_in_the_older_model(editions):
    editions.run("exogen R US shift 1 2026\nsimuler mine")
    elasticity = editions.open("old").table("elast", "D1", "US")["value"].item()
    table = editions.explain("B.US", "official", "new/mine").set_index("cause")["2026"]
    in_logs = table["R"] / table["total"] * math.log1p(table["total"] / 100)
    was = assumed(editions, "R", "US")
    now = {year: growth("gdp", "USA", year, NEW) + (year == 2026) for year in (2025, 2026)}
    assert in_logs == pytest.approx(
        elasticity * sum(math.log((100 + now[year]) / (100 + was[year])) for year in now), abs=1e-4
    )


def test_a_result_with_no_history_is_explained_from_the_newer_base(editions):
    table = editions.explain("XM.US", "old/official", "official")
    assert table.columns[1] == "2025" and "lacks the history" in table.attrs["notes"][0]


def test_a_diff_of_vintages_leads_with_the_headline_and_recent_years(editions, modex):
    shown = modex("diff a b").out.strip().splitlines()
    assert shown[0].startswith("Sweden's export volume (XEN) ")
    titles = {table.attrs["title"].partition(":")[0]: table for table in editions.diff("a", "b")}
    assert set(titles["Revised history"]["period"]) == {"2020"}


def test_recent_revisions_come_before_larger_old_ones(workspace, tmp_path):
    years = range(1990, 2021)
    for name, revised in (("a", 0), ("b", 1)):
        rows = ["variable,country," + ",".join(map(str, years))]
        for variable in ("V", "R", "PA", "PE", "B", "KAP", "XEN"):
            wobble = {year: 0.1 * (year % 2) * (year < 2010) + 0.01 * (year == 2020) for year in years}
            figures = ",".join(str(100 * (1 + revised * wobble[year])) for year in years)
            rows += [f"{variable},{country},{figures}" for country in ("NO", "SV", "DA")]
        (tmp_path / "data.csv").write_text("\n".join(rows))
        workspace.hjelp(name, "data.csv", base=2020, countries="NO,SV,DA")
    assert set(workspace.diff("a", "b")[1]["period"]) == {"2020"}
