"""Fans, sweeps and backtests of the quarterly models, and the residuals that `estimate` reports."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from modex_cli.api import ModexError
from modex_cli.models import family
from modex_cli.models.equation_files.recursion import is_stable

ONE_SD = ",".join(str(100 * NormalDist().cdf(z)) for z in (-1, 1))
INDICATOR = "modex q 2012Q4 --model indicator\nexogen GDP all 1"


def spread(table):
    return np.log(table.iloc[:, 3] / table.iloc[:, 2]).to_numpy() / 2


@pytest.mark.parametrize(
    ("opening", "result", "name", "ends"),
    [
        ("modex q 1980Q4 --model kvarts\nexogen PH 15 5 0", "I.15", "SUBST 15", ("1", "2")),
        (INDICATOR, "MII", "LONGRUN USA", ("1", "3")),
    ],
)
def test_a_group_is_swept_as_elast_sets_it(workspace, opening, result, name, ends):
    swept = workspace.run(f"{opening}\nsweep {result} {name} {' '.join(ends)} --steps 2")[0]
    for row, value in enumerate(ends):
        baseline = workspace.run(f"elast {name} {value}\nfan {result} --sd {name.split()[0]}=0 --draws 1")[-1]
        assert list(swept.iloc[row, 1:]) == pytest.approx(list(baseline["baseline"]))
    assert swept.iloc[0, -1] < swept.iloc[1, -1]


def test_a_group_is_drawn_in_its_own_terms(workspace):
    """The log of imports is linear in the long-run elasticity, so one standard deviation is one step of a sweep."""
    swept = workspace.run(f"{INDICATOR}\nsweep IMP.USA LONGRUN USA 2 2.1 --steps 2")[0]
    table = workspace.fan("IMP.USA", sd={"LONGRUN": 0.1}, percentiles=ONE_SD, draws=4000)
    assert spread(table)[-1] == pytest.approx(math.log(swept.iloc[1, -1] / swept.iloc[0, -1]), rel=0.05)


def test_groups_of_several_numbers(plain):
    by_group = plain.run("sweep B.SV import SV 1 0.447 2 0.447")[0]
    assert by_group["1985"].equals(plain.sweep("B.SV", "D1 SV", 1, 2)["1985"])
    table = plain.fan("B.SV", sd={"import.SV": "0.1/0"}, percentiles=ONE_SD, draws=4000)
    assert spread(table)[0] == pytest.approx(0.1 * math.log(1.035), rel=0.05)
    for name in ("supply", "ALFA"):
        assert spread(plain.fan("XEN", sd={name: 0.1}, percentiles=ONE_SD, draws=50))[0] > 1e-5


def test_without_a_vintage_the_printed_errors_serve(workspace):
    """Sweden's first quarter errs by the printed 0.016839."""
    workspace.run(INDICATOR)
    table = workspace.fan("IMP.SWE", estimated="residuals", percentiles=ONE_SD, draws=4000)
    assert spread(table)[0] == pytest.approx(0.016839, rel=0.05)
    for opening in ("", "modex k 1980Q4 --model kvarts\nexogen M all 1"):
        table = workspace.run(f"{opening}\nfan --estimated coefficients --draws 200 --percentiles {ONE_SD}")[0]
        assert "covariances are unknown" in table.attrs["notes"][0] and 0.001 < spread(table)[-1] < 0.5


def test_stability_agrees_with_the_roots():
    lags = np.random.default_rng(1).normal(0, 0.5, (4, 200))
    assert list(is_stable(lags)) == [np.abs(np.roots([1, *polynomial])).max() < 1 for polynomial in lags.T]
    assert is_stable(np.array([[-1.3], [0.3]])).all()  # an equation in changes


def test_table_b1_agrees_with_its_own_p_values():
    printed = family("indicator").build(None).published_fit
    assert len(printed) == 10
    for figures in printed.values():
        for test in ("jarque_bera", "breusch_godfrey"):
            assert math.exp(-figures[test] / 2) == pytest.approx(figures[f"{test}_p"], abs=0.002)
        assert math.erfc(math.sqrt(figures["arch"] / 2)) == pytest.approx(figures["arch_p"], abs=0.002)


def test_estimate_and_backtest_of_the_indicator(workspace, us_history):
    us_history(0.01)
    workspace.hjelp("us", "us.csv", model="indicator", base="2005Q2")
    _, own, _, beside = workspace.estimate("USA")
    assert list(beside.loc[0, ["arch", "published_arch", "published_jarque_bera_p"]]) == [own["arch"][0], 1.708, 0.792]
    table = workspace.backtest("IMP", "USA", "2000Q1", "2000Q4", years=2)
    assert list(table["n"]) == [16, 16, 32] and 0.6 < table["rmse"].iloc[-1] < 1.5
    with pytest.raises(ModexError, match="no priors"):
        workspace.estimate(method="pooled")


def test_a_backtest_knows_of_no_later_dummy(workspace, us_history):
    """The printed equation made the data, so only its dummy for 2009Q1, -0.060098, can be missed."""
    us_history(0)
    workspace.hjelp("us", "us.csv", model="indicator", base="2005Q2")
    row = workspace.backtest("IMP", "USA", "2008Q1", "2008Q1", years=1, sample=15).iloc[0]
    assert row["bias"] == pytest.approx(6.0098 / 4)


def test_backtest_of_kvarts(workspace, machinery_history):
    machinery_history(0.01)
    workspace.hjelp("k", "goods.csv", model="kvarts", base="1999Q4")
    assert workspace.backtest("Y", "45", "1995Q1", "1995Q2", years=2)["theil_u"].iloc[-1] < 0.7


@pytest.mark.parametrize(("left", "term", "in_logs"), [("IMP", "GDP", False), ("100 * log(IMP)", "log(GDP)", True)])
def test_a_residual_keeps_its_unit(workspace, us_history, archives, left, term, in_logs):
    gdp, imports = (logs if in_logs else np.exp(logs) for logs in us_history(0.01))
    (archives.parent / "own.yaml").write_text(
        "model: indicator\nanchor years: 5\nvariables:\n  GDP: {label: GDP, also: [gdp_real]}\n"
        "  IMP: {label: Imports, also: [imports_real]}\nconstants:\n  WEIGHT: {USA: 100}\n"
        f"equations:\n  IMP USA:\n    left: {left}\n    terms:\n      INCOME: 0.15 * {term}\n"
    )
    workspace.hjelp("us", "us.csv", model="indicator", base="2009Q4", equations="own.yaml")
    fit = workspace.estimate()[1]
    expected = np.std(imports - np.polyval(np.polyfit(gdp, imports, 1), gdp), ddof=2) * (100 if in_logs else 1)
    assert fit["residual_sd"][0] == pytest.approx(expected)
    assert ("log points" in fit.attrs["notes"][0]) == in_logs
