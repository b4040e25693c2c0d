import numpy as np
import pytest

LONG_RUN = {
    **{"EUR": 2.768, "USA": 2.249, "GBR": 2.212, "SWE": 1.760, "DNK": 2.832},
    **{"POL": 2.450, "RUS": 2.257, "JPN": 2.507, "KOR": 1.712, "CHN": 1.457},
}
TABLE_2_1 = {
    **{"SWE": (4.2, 13.0), "GBR": (3.6, 9.5), "USA": (3.6, 11.6), "DNK": (4.8, 5.9), "JPN": (2.8, 3.5)},
    **{"CHN": (16.6, 4.9), "POL": (7.5, 3.1), "RUS": (16.4, 2.5), "KOR": (9.0, 4.5), "EUR": (4.0, 41.5)},
}
OPEN = ("modex q 2012Q4 --model indicator", "exogen GDP all 0.5", "simuler a")


def test_long_simulations_reach_the_long_run_elasticities(response):
    effect = response("indicator", 600, {"GDP": [1, 0]})
    reached = {unit: effect["IMP", unit][-1] / np.log(1.01) for unit in LONG_RUN}
    assert reached == pytest.approx(LONG_RUN, abs=6e-4)
    assert effect["MII", "NOR"][-1] / np.log(1.01) == pytest.approx(2.38, abs=0.005)


def test_steady_growth_in_gdp_gives_that_many_times_more_in_imports(forecast):
    logs = forecast("indicator", 600, {"GDP": [0.5]})
    reached = {unit: np.diff(logs["IMP", unit])[-1] / np.log(1.005) for unit in LONG_RUN}
    assert reached == pytest.approx(LONG_RUN, abs=6e-4)


def test_the_first_quarters_follow_the_printed_equation(response):
    first = 2.202940
    second = first + 0.703235 - 0.176656 * first + 0.489014
    third = second + 0.140636 * first - 0.176656 * second + 0.489014
    effect = response("indicator", 3, {"GDP EUR": [1, 0]})
    assert effect["IMP", "EUR"] / np.log(1.01) == pytest.approx([first, second, third])
    assert not effect["IMP", "USA"].any()


def test_without_history_the_start_is_steady_at_the_growth_of_table_2_1(forecast, modex):
    steady = {row["country"]: float(row["value"]) for row in modex(*OPEN, "elast show STEADY", format="csv").rows}
    logs = forecast("indicator", 12, {f"GDP {unit}": [100 * (1 + g / 100) ** 0.25 - 100] for unit, g in steady.items()})
    for unit, (growth, _) in TABLE_2_1.items():
        changes = np.diff(logs["IMP", unit], prepend=0)
        assert np.ptp(changes) < 1e-9
        assert 100 * np.expm1(4 * changes[0]) == pytest.approx(growth, abs=0.15)
    assert "starts on a steady path" in modex("modex other 2012Q4 --model indicator").out


def test_chinas_yearly_means_obey_its_annual_equation(forecast):
    logs = forecast("indicator", 40, {"GDP CHN": np.random.default_rng(3).normal(2, 1, 40)})
    gdp, imports = (np.log(np.exp(logs[name, "CHN"]).reshape(-1, 4).mean(axis=1)) for name in ("GDP", "IMP"))
    dy, db = np.diff(gdp, prepend=np.nan), np.diff(imports, prepend=np.nan)
    constants = [
        db[t]
        - (0.371706 * db[t - 1] + 0.376719 * db[t - 3] + 0.343249 * db[t - 4])
        + (2.464774 * dy[t - 2] + 2.130490 * dy[t - 4] + 0.409586 * imports[t - 1] - 0.596567 * gdp[t - 1])
        for t in range(5, 10)
    ]
    assert np.ptp(constants) < 1e-10


def test_a_forecast_does_not_depend_on_its_horizon(forecast):
    paths = {"GDP": [1, -2, 0.5, 3, 0, 1, 2, -1, 0.3]}
    short, long = forecast("indicator", 6, paths), forecast("indicator", 13, paths)
    for key in short:
        assert short[key] == pytest.approx(long[key][:6], abs=1e-12)


def test_mii_weighs_growth_by_table_2_1_and_the_contributions_add_up(modex, forecast):
    logs = forecast("indicator", 8, {"GDP": [0.5]})
    growth = {key: 100 * np.expm1(np.diff(values, prepend=0)) for key, values in logs.items()}
    parts = {unit: weight / 100 * growth["IMP", unit] for unit, (_, weight) in TABLE_2_1.items()}
    assert growth["MII", "NOR"] == pytest.approx(sum(parts.values()))
    _, contributions, coverage = modex(*OPEN, "utskrift", format="csv").out.split("\n\n")
    header, first = (line.split(",") for line in contributions.splitlines()[:2])
    assert dict(zip(header[1:-1], map(float, first[1:-1]), strict=True)) == pytest.approx(
        {unit: part[0] for unit, part in parts.items()}
    )
    assert coverage.split()[1].endswith(",82.1")


def test_annual_tables_hold_means_and_yearly_rates_come_back_as_given(modex):
    lines = ("modex q 2013Q2 --model indicator", "exogen GDP all annual 2 4", "simuler a")
    quarters = modex(*lines, "utskrift USA", format="csv").rows
    years = modex("modex q", "utskrift USA --annual", format="csv").rows
    means = np.array([float(row["IMP"]) for row in quarters[1:9]]).reshape(2, 4).mean(axis=1)
    assert [row["period"] for row in years] == ["2011", "2012"]
    assert [float(row["IMP"]) for row in years] == pytest.approx(means)
    assert (years[0]["IMP_pct"], float(years[1]["IMP_pct"])) == ("", pytest.approx(100 * (means[1] / means[0] - 1)))
    assert [float(row["GDP_q4_pct"]) for row in years] == pytest.approx([2, 4])
    levels, contributions, _ = modex("modex q", "utskrift --annual", format="csv").out.split("\n\n")
    parts = [float(cell) for cell in contributions.splitlines()[2].split(",")[1:]]
    assert sum(parts[:-1]) == pytest.approx(parts[-1]) == float(levels.splitlines()[2].split(",")[-1])
    assert "no whole year" in modex("modex q 2011Q3", "simuler b", "utskrift --annual", status=2).err


def test_the_long_run_elasticity_can_be_set_without_a_jump(modex, forecast, response):
    assert "LGDP USA = 0.144477" in modex(*OPEN, "elast LONGRUN USA 1").out
    changed = {"LGDP USA": 0.144477, "STEADY USA": 0}
    assert response("indicator", 200, {"GDP": [1, 0]}, changed)["IMP", "USA"][-1] == pytest.approx(np.log(1.01))
    assert forecast("indicator", 4, {}, changed)["IMP", "USA"] == pytest.approx(0, abs=1e-10)


def test_an_add_factor_lifts_growth_and_error_correction_wears_it_off(response):
    effect = response("indicator", 8, {"ADD.IMP USA CHN": [1, 0]})
    assert effect["IMP", "USA"] == pytest.approx(np.log(1.01) * (1 - 0.144477) ** np.arange(8))
    assert effect["IMP", "CHN"][:4].mean() == pytest.approx(np.log(1.01), rel=0.03)


def test_weights_can_be_changed_but_must_make_sense(modex, forecast):
    logs = forecast("indicator", 4, {"GDP": [1]}, {f"WEIGHT {unit}": 0 for unit in LONG_RUN if unit != "SWE"})
    assert logs["MII", "NOR"] == pytest.approx(logs["IMP", "SWE"])
    assert "at least one" in modex(*OPEN, "elast WEIGHT all 0", status=2).err
    assert "above -100" in modex("modex q", "elast STEADY USA -100", status=2).err


def test_fan_matches_the_closed_form_for_one_quarter(modex):
    row = modex(*OPEN, "fan IMP USA --sd GDP=1 --draws 5000 --no-plot", format="csv").rows[0]
    spread = (float(row["growth_p95"]) - float(row["growth_p5"])) / (2 * 1.6449)
    assert spread == pytest.approx(1.278551, rel=0.05)
