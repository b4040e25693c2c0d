import numpy as np
import pandas as pd
import pytest


def scores(modex, words=""):
    rows = modex("modex mr", f"track {words}", format="csv").rows
    return {(row.pop("variable"), row.pop("country")): {k: float(v or "nan") for k, v in row.items()} for row in rows}


@pytest.fixture
def simple(made_up, modex):
    """Sweden's imports follow b = 2 r + u, with half of u left after a year. Gives b and u; 2015 is at 34."""
    modex("modex mr", "estimate", "elast import SV 2 0", "elast ROB SV 0.5")
    imports = made_up.growth["B"][:, 1]
    return imports, imports - 2 * made_up.growth["R"][:, 1]


def check(found, errors, naive):
    rmse, rival = (100 * np.sqrt(np.mean(misses**2)) for misses in (errors, naive))
    expected = {
        "n": len(errors),
        "bias": 100 * errors.mean(),
        "rmse": rmse,
        "naive_rmse": rival,
        "theil_u": rmse / rival,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)


def test_dynamic_tracking_carries_the_base_year_residual(simple, modex):
    imports, residual = simple
    errors = residual[33] * 0.5 ** np.arange(1, 7) - residual[34:]
    found = scores(modex, "B SV")["B", "SV"]
    check(found, errors, imports[24:34].mean() - imports[34:])
    assert found["level_rmse"] == pytest.approx(100 * np.sqrt(np.mean(errors.cumsum() ** 2)))


def test_static_tracking_starts_anew_each_year(simple, modex):
    imports, residual = simple
    trend = np.array([imports[at - 10 : at].mean() for at in range(34, 40)])
    check(scores(modex, "B.SV --static")["B", "SV"], 0.5 * residual[33:39] - residual[34:], trend - imports[34:])


def test_earlier_years_can_be_tracked_with_a_word_of_warning(simple, modex):
    imports, residual = simple
    errors = residual[19] * 0.5 ** np.arange(1, 4) - residual[20:23]
    check(scores(modex, "B 2001-2003")["B", "SV"], errors, imports[10:20].mean() - imports[20:23])
    assert "flatters" in modex("modex mr", "track 2001 2003").out
    assert "flatters" not in modex("modex mr", "track").out


def test_published_coefficients_can_be_tracked_after_estimating(simple, modex):
    modex("hjelp plain --base 2014 own.csv --trade flows.csv", "estimate POL --vintage plain")
    assert scores(modex, "--published") == scores(modex, "--vintage plain") != scores(modex)
    assert "your own for POL" in modex("modex mr", "track --published").out


def test_tracking_is_a_simulation_with_the_actual_assumptions(made_up, modex, workspace):
    modex("modex mr", "estimate", "exogen load own.csv --levels")
    workspace.open("mr")
    result = workspace.simulate("a").query("variable == 'XEN'")
    path = workspace.command("track", "XEN")[1]
    assert path["simulated"].tolist() == pytest.approx(result["index"].tolist())
    assert path["actual"].tolist() == pytest.approx(100 * np.exp(made_up.growth["XEN"][34:, 0].cumsum()))


def test_results_that_depend_on_an_unknown_assumption_are_left_out(world, modex):
    world()
    frame = pd.read_csv("own.csv")
    frame.query("not (variable == 'R' and country == 'DA' and year > 2017)").to_csv("own.csv", index=False)
    modex("hjelp w --base 2014 own.csv --trade flows.csv", "modex mr 2020 --vintage w", "estimate")
    assert scores(modex)["B", "SV"]["n"] == 3
    found = scores(modex, "2015 2020")
    assert [found[key]["n"] for key in (("B", "SV"), ("B", "DA"), ("XEN", "NO"))] == [6, 3, 3]
    assert "R DA in 2018-2020" in modex("modex mr", "track 2015 2020").err
    assert "unknown: R DA in 2019-2020" in modex("modex mr", "track XEN 2019 2020", status=2).err


def test_a_vintage_that_ends_at_its_base_is_tracked_over_its_last_ten_years(world, modex):
    world()
    assert "dynamic, 2011-2020" in modex("hjelp w --base 2020 own.csv --trade flows.csv", "estimate", "track").out


def test_a_quarterly_model_is_estimated_and_tracked_by_the_same_commands(modex):
    """The naive trend repeats each season's mean growth, so it is exact for a series with fixed seasons."""
    steps = np.arange(100)
    income = np.random.default_rng(1).normal(0.005, 0.01, 100).cumsum()
    frame = {"gdp_real": np.exp(income), "imports_real": np.exp(0.01 * steps + 0.03 * (steps % 4 == 1))}
    quarters = [f"{2000 + step // 4}Q{step % 4 + 1}" for step in steps]
    pd.DataFrame({"country": "USA", "quarter": quarters, **frame}).to_csv("usa.csv", index=False)
    modex("hjelp q usa.csv --base 2019 --model indicator", "modex mr 2024 --vintage q", "estimate 2003 2019")
    found = scores(modex, "IMP USA")["IMP", "USA"]
    assert (found["n"], found["naive_rmse"]) == pytest.approx((20, 0), abs=1e-9)
    dynamic, static = (scores(modex, f"IMP USA 2021Q1 2021Q1 {flag}")["IMP", "USA"] for flag in ("", "--static"))
    assert static["bias"] == pytest.approx(dynamic["bias"])


def test_the_chart(simple, modex, tmp_path, snapshot):
    before = snapshot()
    assert "Import volume (B SV): static, 2015-2020" in modex("modex mr", "track B SV --static --plot").out
    modex("modex mr", "track --to track.svg")
    assert "XEN" in (tmp_path / "track.svg").read_text(encoding="utf-8")
    assert snapshot() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Missing coefficients: A1, A2, D1, D2 for POL"),
        ("2015 2030", "the vintage w has 1980-2020"),
        ("V", "V is an assumption"),
        ("XEN SV", "XEN does not exist for SV"),
    ],
)
def test_bad_requests(made_up, modex, words, message):
    assert message in modex("modex mr", f"track {words}", status=2).err
