"""How pooled estimation forecasts on the real accounts."""

import pytest


def scores(workspace, shared, home, *more):
    files = [shared / "data/annual/ameco_1960_2023.csv", *more]
    workspace.hjelp("v", *files, base=2023, countries="-CA", home=home)
    table = workspace.backtest(2009, 2020, method="pooled").query("horizon == 'all'")
    return table.set_index(["variable", "country"])


def test_norway(workspace, shared):
    """The expected figures are from an independent implementation, which kept Canada until 2016."""
    totals = scores(workspace, shared, "NO")
    assert list(totals.loc[("XEN", "NO"), ["rmse", "naive_rmse"]]) == pytest.approx([1.81, 2.81], abs=0.05)
    assert totals["rmse"]["B", "all but NO"] < 3.55 and totals["rmse"]["PE", "all but NO"] < 4.5
    workspace.run("undo")
    goods = scores(workspace, shared, "NO", shared / "data/quarterly/norway_trade_price_volume_indices.csv")
    assert list(goods.loc[("XEN", "NO"), ["rmse", "naive_rmse"]]) == pytest.approx([4.44, 5.02], abs=0.05)
    assert all(70 <= scored["inside_band"]["XEN", "NO"] <= 93 for scored in (totals, goods))


@pytest.mark.parametrize("home", ["SV", "GE", "DA"])
def test_other_home_countries_beat_the_trend(workspace, shared, home):
    assert scores(workspace, shared, home)["theil_u"]["XEN", home] < 0.8
