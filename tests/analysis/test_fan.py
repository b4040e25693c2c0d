from statistics import NormalDist

import numpy as np
import pytest

from modex_cli.api import ModexError

Z95 = NormalDist().inv_cdf(0.95)


def test_growth_percentiles_follow_the_closed_form(plain):
    """Sweden's imports depend on its GDP alone, as (1 + r) ** D1."""
    plain.run("elast D1 SV 2")
    table = plain.fan("B.SV", draws=40_000, sd={"R": 1.5})
    baseline, gdp = table["growth_baseline"], np.array([3.5, 2.5, 2.5, 2.5, 2.5, 2.5])
    for key, z in {"growth_p5": -Z95, "growth_p50": 0, "growth_p95": Z95}.items():
        expected = (100 + baseline) * ((100 + gdp + 1.5 * z) / (100 + gdp)) ** 2 - 100
        assert list(table[key]) == pytest.approx(list(expected), abs=0.1)


def width(table):
    return np.log(table["p95"] / table["p5"]).to_numpy()


def test_common_draws_add_up_across_countries_and_spread_as_the_root_of_time(plain):
    common = width(plain.fan("XEN", draws=40_000, common={"R": 1}))
    elasticity = np.log(1.009123) / np.log(1.01)
    deviation = np.sqrt(np.cumsum(1 / np.array([103.5, *[102.5] * 5]) ** 2))
    assert common == pytest.approx(2 * Z95 * elasticity * deviation, rel=0.02)
    assert (width(plain.fan("XEN", sd={"R": 1})) < common / 2).all()


def test_a_coefficient_is_drawn_once_for_each_run(plain):
    spread = width(plain.fan("B.SV", draws=40_000, sd={"D1.SV": 0.1}))
    assert spread == pytest.approx(2 * Z95 * 0.1 * np.log([1.035, *[1.025] * 5]).cumsum(), rel=0.02)


def test_the_seed_decides_the_draws(plain):
    first, again, other = (plain.fan("XEN", draws=500, seed=seed, sd={"V": 1, "SIGMA": 0.1}) for seed in (7, 7, 8))
    assert first.equals(again) and not first.equals(other)


def test_without_spread_every_percentile_is_the_simulation(plain):
    table = plain.fan("XEN", draws=10, sd={"V": 0}, percentiles="1,99")
    expected = list(plain.simulate("out").query("variable == 'XEN'")["index"])
    assert list(table["p1"]) == pytest.approx(expected) and list(table["p99"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "invents no uncertainty"),
        ("--estimated residuals", "no estimated residuals"),
        ("--sd V=1 --draws 1e12", "from 1 to 10000000"),
        ("--sd V=1 --draws 0", "from 1 to"),
        ("--sd V=-1", "0 or more"),
        ("--sd V=80", "-100 % or less"),
        ("--sd ALFA0=0.1", "cannot vary alone"),
        ("--sd V=1 --percentiles 0,50", "between 0 and 100"),
    ],
)
def test_refusals(plain, options, cause):
    with pytest.raises(ModexError, match=cause):
        plain.run(f"fan XEN {options}")


def test_too_many_draws_for_a_long_horizon_are_refused(plain):
    with pytest.raises(ModexError, match="limit for this horizon is 1,000,000"):
        plain.run("modex mr 2179\nfan XEN --sd V=1 --draws 5e6")
