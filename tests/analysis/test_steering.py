"""multipliers, adjust, target and sweep."""

import numpy as np
import pytest

from modex_cli.api import ModexError


def series(workspace, variable, country="NO", column="growth"):
    rows = workspace.simulate("probe")
    return rows[(rows["variable"] == variable) & (rows["country"] == country)][column].to_numpy()


@pytest.mark.parametrize("complete", [True, False])
def test_multipliers_match_the_independent_shocks(plain, snapshot, complete):
    plain.run("" if complete else "modex mr --fresh")
    before = snapshot()
    table = plain.multipliers().set_index(["assumption", "country"])
    for shock, expected in {("V", "NO"): (-0.4318, -0.4320), ("R", "all"): (0.9123,) * 2}.items():
        assert list(table.loc[shock][["1980", "1985"]]) == pytest.approx(expected, abs=5e-5)
    assert snapshot() == before


def test_an_add_factor_on_imports_passes_straight_through(plain):
    before = series(plain, "B", "SV", "index")
    plain.run("adjust B SV 1 0.5 0")
    assert series(plain, "B", "SV", "index") / before == pytest.approx([1.01, *[1.01 * 1.005] * 5])


def test_an_add_factor_on_demand_is_damped_by_supply(plain):
    before = series(plain, "XEN", column="index")
    plain.run("adjust XEN 1 0")
    # Growth in GDP of 1 % moves the market by 2.8653 % and, through ETABEN = 0.89, exports by 0.9123 %.
    damping = np.log(1.009123) / (0.89 * np.log(1.028653))
    assert series(plain, "XEN", column="index") / before == pytest.approx([1.01**damping] * 6, abs=1e-6)


@pytest.mark.parametrize(
    ("equation", "moved"), [("PE SV", ("PE", "SV")), ("PE NO", ("PE", "NO")), ("PEH", ("PB", "SV"))]
)
def test_an_add_factor_on_a_price_raises_it(plain, equation, moved):
    before = series(plain, *moved)
    plain.run(f"adjust {equation} 1 0")
    assert np.sign((series(plain, *moved) - before).round(9)).tolist() == [1, 0, 0, 0, 0, 0]


def test_without_residuals_or_growth_nothing_moves(plain):
    plain.run("exogen V all 0\nexogen R all 0\nexogen PA all 0\nexogen KAP 0")
    assert abs(series(plain, "XEN")[0]) > 1
    plain.run("adjust residuals off")
    assert set(plain.simulate("flat")["growth"]) == {0}


@pytest.mark.parametrize("instrument", ["V NO", "KAP", "R all", "ADD.XEN"])
def test_target_is_met_and_stored(plain, instrument):
    plain.run("elast ALFA .4 .3 .2 .1")
    plain.target("XEN", [5, 4], instrument)
    assert series(plain, "XEN") == pytest.approx([5, 4, 4, 4, 4, 4], abs=1e-9)


def test_target_finds_the_assumption_that_made_a_result(plain):
    plain.run("exogen V NO 1 7 2")
    wanted = series(plain, "XEN")
    plain.run("exogen V NO 0")
    assert list(plain.target("XEN", wanted.tolist(), "V NO")["after"]) == pytest.approx([1, 7, 2, 2, 2, 2], abs=1e-8)


@pytest.mark.parametrize("line", ["target BEN 5 using KAP", "target XEN 5 using PA NO", "target PE.SV 5 using R all"])
def test_an_instrument_that_cannot_move_the_target_changes_nothing(plain, snapshot, line):
    before = snapshot()
    with pytest.raises(ModexError, match="cannot move"):
        plain.run(line)
    assert snapshot() == before


@pytest.mark.parametrize(("subject", "edit"), [("SIGMA", "elast SIGMA"), ("V NO", "exogen V NO")])
def test_a_sweep_equals_simulating_each_value(plain, subject, edit):
    table = plain.sweep("XEN", subject, 1, 2, steps=3).set_index("value")
    assert list(table.index) == [1, 1.5, 2]
    for value, row in table.iterrows():
        plain.run(f"{edit} {value}")
        assert list(row) == pytest.approx(series(plain, "XEN", column="index"), rel=1e-12)
