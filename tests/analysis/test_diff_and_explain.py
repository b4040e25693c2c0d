import numpy as np
import pytest

from modex_cli.api import ModexError

YEARS = [str(year) for year in range(1980, 1986)]


def exports(workspace, name):
    return workspace.result(name).query("variable == 'XEN'")["index"].to_numpy()


def rows(frame):
    return frame.astype(object).where(frame.notna(), None).values.tolist()


def test_the_exit_status_is_that_of_diff(plain, cli):
    plain.run("modex same --from mr\nmodex other --from mr\nelast SIGMA 1")
    assert [cli("diff", "mr", name).status for name in ("same", "other", "nobody")] == [0, 1, 2]


def test_a_change_common_to_all_is_one_line_even_from_different_rates(plain):
    plain.run("exogen V SV 9\nsimuler a\nexogen V all shift 1 1982\nexogen R DA 1\nelast D1 all 2\nsimuler b")
    assumptions, coefficients, _ = plain.diff("a", "b")
    assert rows(assumptions) == [
        ["V", "all", "1982", "various", "various", "+1"],
        ["R", "DA", "1980-1985", "3.5 2.5", "1", "-2.5 -1.5"],
    ]
    assert rows(coefficients) == [["D1", "all", "various", "2", "various"]]


def test_the_effect_is_the_per_cent_between_the_levels(plain):
    plain.run("simuler a\nexogen KAP 3.02 3\nsimuler b")
    effects = plain.diff("a", "mr/b")[-1].set_index("variable")
    assert sorted(effects.index) == ["MNE", "PE", "XEN"]
    assert list(effects.loc["XEN", YEARS]) == pytest.approx([0.7514] * 6, abs=5e-5)


def test_different_horizons_are_compared_where_they_overlap(plain):
    plain.run("modex long 1990 --from mr\nexogen KAP 2 3 3 3 3 3 9")
    (only,) = plain.diff("mr", "long")
    assert rows(only) == [["horizon", "1985", "1990"]]


def test_an_incomplete_archive_can_still_be_compared(plain):
    plain.run("modex other --from mr\nexogen KAP clear")
    (assumptions,) = plain.diff("mr", "other")
    assert rows(assumptions) == [["KAP", "NO", "1980-1985", "2 3", "none", None]]
    assert "Missing assumptions: KAP" in plain.messages[0]


def test_a_tariff_is_diffed_and_explained_like_any_assumption(plain):
    plain.run("simuler a\ntariff US all 15\nsimuler b")
    assert rows(plain.diff("a", "b")[0]) == [["TARIFF", "US on all", "1980-1985", "0", "15", "+15"]]
    parts = plain.explain("XEN", "a", "b").set_index("cause")
    assert list(parts.loc["TARIFF", ["1980", "1985"]]) == pytest.approx([-0.2278, -0.3415], abs=5e-5)


def test_parts_come_largest_first_and_match_the_shocks_taken_alone(plain):
    plain.run("simuler a\nexogen V NO 4.03 4 6\nexogen R all 4.535 2.5\nexogen KAP 3.02 3\nsimuler b")
    parts = plain.explain("XEN", "a", "b").set_index("cause")["1985"]
    alone = np.log1p(np.array([0.9123, 0.7514, -0.4320]) / 100)
    assert list(parts.index) == ["R", "KAP", "V", "total"]
    assert list(parts[:3] / parts["total"]) == pytest.approx(alone / alone.sum(), abs=1e-4)


@pytest.mark.parametrize("by", ["variable", "country", "both"])
def test_parts_and_interaction_add_up_to_the_difference(plain, by):
    plain.run("simuler a\nexogen V NO,SV 9\nelast SIGMA 2\nelast ALFA .5 .5 0 0\nelast supply GE 1 -1")
    plain.run("adjust XEN 1 0\nadjust residuals off\nsimuler b")
    parts = plain.explain("XEN", "a", "b", by=by).set_index("cause")
    difference = 100 * (exports(plain, "b") / exports(plain, "a") - 1)
    assert abs(parts.loc["interaction", "1985"]) > 0.01
    assert ("SV" in parts.index) == (by == "country")
    assert list(parts.drop("total").sum()) == pytest.approx(difference, abs=1e-9)
    assert list(parts.loc["total"]) == pytest.approx(difference, abs=1e-9)


def test_scenarios_of_different_models_cannot_be_explained(plain):
    plain.run("modex q 2012Q4 --model indicator")
    with pytest.raises(ModexError, match="Only scenarios of one model"):
        plain.explain("XEN", "mr", "q")
