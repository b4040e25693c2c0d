import numpy as np
import pytest

from modex_cli import models

STEP = np.log(1.01)


def settled(effect, name, good):
    """The elasticity over the last year, since seasons make a linear equation's differ by quarter."""
    return effect[name, good][-4:].mean() / STEP


def test_long_simulations_reach_the_market_elasticities(response):
    effect = response("kvarts", 120, {"M": [1, 0], "IVH": [1, 0], "UTV": [1, 0]})
    printed = {"15": 0.9938, "45": 2.45, "60": 0.4749, "70": 2.9071, "80": 3.2237, "C70": 1.7538}
    assert {good: settled(effect, "Y", good) for good in printed} == pytest.approx(printed, abs=0.001)


def test_long_simulations_reach_the_price_elasticities(response):
    effect = response("kvarts", 120, {"PW 45": [1, 0], "PM": [1, 0], "UTP": [1, 0]})
    assert settled(effect, "Y", "45") == pytest.approx(0.58, abs=0.002)
    printed = {"15": 0.5256, "80": 0.2782, "C70": 0.5568}
    assert {good: settled(effect, "Y", good) for good in printed} == pytest.approx(printed)


@pytest.mark.parametrize(
    ("good", "sigma", "home", "imported"),
    [("15", 1.318, 0.593, 0.159), ("25", 2.185, 0.629, 0.271), ("30", 0, 0.484, 0.438), ("45", 1.554, 0.495, 0.403)],
)
def test_dearer_imports_give_way_by_the_long_run_substitution(good, sigma, home, imported, response):
    effect = response("kvarts", 16, {"PI": [1, 0]})
    assert settled(effect, "IQ", good) / (home + imported) == pytest.approx(-sigma, abs=0.001)
    assert settled(effect, "I", good) == pytest.approx(-sigma * home, abs=0.001)
    assert settled(effect, "H", good) == pytest.approx(sigma * imported, abs=0.001)
    assert effect["I", good][0] == pytest.approx(effect["I", good][-1] * 8 / 36, abs=1e-6)  # a linear lag of eight
    demand = response("kvarts", 2, {"D": [1, 0]})
    assert [demand[name, good][0] / STEP for name in ("I", "H", "IS")] == pytest.approx([1, 1, 0])


def test_costs_move_prices_and_prices_move_volumes(response):
    effect = response("kvarts", 120, {"UC": [1, 0]})
    assert effect["Q", "45"][:3] / STEP == pytest.approx([0.6805, 0.9296, 0.9516])
    assert [settled(effect, "Q", good) for good in ("15", "25")] == pytest.approx([0.1960, 0.4424])
    assert effect["Y", "45"][0] / STEP == pytest.approx(0.6805 * -0.0388)
    assert settled(effect, "Y", "45") == pytest.approx(0.9516 * -0.2901 / (1 - 0.4988))
    assert settled(effect, "Y", "15") == pytest.approx(0.1960 * -0.5256)


def test_a_tariff_is_partly_absorbed_in_the_price_and_the_rest_costs_volume(response):
    effect = response("kvarts", 120, {"TN": [1]})
    assert [settled(effect, "Q", good) for good in ("15", "25", "45")] == pytest.approx([-0.8674, -0.5731, 0])
    assert settled(effect, "Y", "15") == pytest.approx(-0.5256 * (1 - 0.8674))
    assert settled(effect, "Y", "80") == 0


def test_the_catch_and_capacity_use_move_the_price_of_food(response):
    assert response("kvarts", 5, {"XF": [1, 0]})["Q", "15"][-1] / STEP == pytest.approx(-0.410, abs=0.001)
    assert response("kvarts", 2, {"CAP": [2, 0]})["Q", "15"] == pytest.approx([0.0442, 0])


def test_services_follow_home_prices_and_30_and_60_are_given(forecast):
    logs = forecast("kvarts", 3, {"PH": [1, 2, 3], "QX": [4, 0, -1]})
    for source, goods in (("PH", ("70", "80", "C70")), ("QX", ("30", "60"))):
        for good in goods:
            assert logs["Q", good] == pytest.approx(logs[source, good])


def test_with_no_assumptions_only_the_seasons_and_shippings_trend_move(forecast):
    logs = forecast("kvarts", 12)
    for key, values in logs.items():
        yearly = np.append(values[3], values[4:] - values[:-4])
        assert yearly == pytest.approx(4 * 0.0118 if key == ("Y", "60") else 0, abs=1e-10), key
    assert logs["Y", "C70"][:4] == pytest.approx([-0.1161, 0.3373, 0.8582, 0])
    seasons = np.array([114.66, 11.47, -29.00, -97.13]) / (5054 / 4)
    assert logs["I", "15"][:4] == pytest.approx(seasons - seasons[3])


def test_the_linear_equation_for_30_runs_in_1975_kroner(forecast):
    level, levels = 3000.0, []
    for t in range(-200, 8):
        market, stocks = (110, 5000) if t >= 0 else (100, 0)
        level = 573.98 + 15.04 * market + 0.0196 * stocks + 0.5593 * level + (-498.84, -310.17, -932.04, 0)[t % 4]
        levels.append(level)
    logs = forecast("kvarts", 8, {"M": [10, 0], "LA": [5000]})
    assert np.exp(logs["Y", "30"]) == pytest.approx(np.array(levels[-8:]) / levels[-9])


def test_the_linear_equation_for_25_settles_where_its_coefficients_say(forecast):
    def yearly(market, price):
        return (195.44 - 359.04 * price + 6.668 * market - (170.03 + 75.60 + 180.10) / 4) / (1 - 0.4781)

    before, after = (np.exp(forecast("kvarts", 80, paths)["Y", "25"][-4:]).sum() for paths in ({}, {"M": [5, 0]}))
    dearer = np.exp(forecast("kvarts", 80, {"UC": [10, 0]})["Y", "25"][-4:]).sum()
    assert after / before == pytest.approx(yearly(105, 1) / yearly(100, 1), rel=1e-5)
    assert dearer / before == pytest.approx(yearly(100, 1.1**0.4424) / yearly(100, 1), rel=1e-5)


@pytest.mark.parametrize(("good", "printed"), [("15", 4141), ("30", 14117), ("45", 5090), ("70", 1608), ("80", 2792)])
def test_the_constants_give_about_the_exports_of_1975(good, printed):
    equation = models.family("kvarts").build(None).file.equations["Y", good]
    values = {term.name: term.value for term in equation.terms}
    market = np.log(100) if equation.in_logs else 100
    seasons = sum(values[f"Y_SE{quarter}"] for quarter in (1, 2, 3)) / 4
    level = (equation.constant + values["Y_MARKET"] * market + seasons) / (1 - values.get("Y_LAG", 0))
    assert 4 * (np.exp(level) if equation.in_logs else level) == pytest.approx(printed, rel=0.16)


def test_an_add_factor_is_in_points_of_growth_in_logs_and_in_levels(response):
    effect = response("kvarts", 3, {"ADD.Y 15 30": [1, 0], "ADD.Q 45": [1, 0], "ADD.IQ 30": [1, 0]})
    assert effect["Y", "15"] == pytest.approx([STEP] * 3)
    assert (effect["Y", "30"][0], effect["IQ", "30"][0]) == pytest.approx((STEP, STEP))
    assert effect["Y", "45"][0] == pytest.approx(-0.0388 * STEP)


def test_a_lag_is_set_by_its_sum_and_keeps_its_shape(modex):
    lines = ("modex k 1980Q4 --model kvarts", "elast Y_PRICE 45,80 -0.5564", "elast show Y_PRICE 80")
    row = modex(*lines, format="csv").rows[0]
    assert [float(row[f"Y_PRICE{lag}"]) for lag in range(4)] == pytest.approx([-0.2226, -0.167, -0.1112, -0.0556])
    assert "no shape" in modex("modex k", "elast SUBST 15 0", "elast SUBST 15 1", status=2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [("exogen LA 25 -1000000", "Y 25 has no value in 1979Q1: it falls to zero"), ("exogen TN all -100", "undefined")],
)
def test_an_impossible_forecast_names_the_equation_and_quarter(line, message, modex):
    assert message in modex("modex k 1980Q4 --model kvarts", line, "simuler a", status=2).err
