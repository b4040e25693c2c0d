import numpy as np
import pandas as pd
import pytest

AMECO = "ameco_1960_2023.csv ameco_spring2022_labour_costs.csv"
INDICES = "norway_trade_price_volume_indices.csv"


@pytest.fixture(autouse=True)
def data(shared, archives, tmp_path):
    for file in shared.glob("data/[abpq]*/*"):
        (tmp_path / file.name).write_bytes(file.read_bytes())


def scores(modex, words):
    rows = modex(f"track 2014 2019 {words}", format="csv").rows
    return {(row["variable"], row["country"]): (float(row["rmse"]), float(row["naive_rmse"])) for row in rows}


def test_the_refitted_model_beats_the_published_one_and_the_naive_trend(modex):
    modex(f"hjelp today --base 2013 {AMECO}", "estimate 1983 2013")
    refitted, published = scores(modex, ""), scores(modex, "--published")
    # From an independent trial with the same data: refitted, published and naive.
    for key, trial in ((("B", "all"), (2.6, 6.0, 2.8)), (("PE", "all but NO"), (2.1, 4.2, 4.8))):
        assert refitted[key][0] < min(published[key])
        assert (refitted[key][0], *published[key]) == pytest.approx(trial, abs=0.1)


def test_variables_agree_with_pandas(modex, stored):
    modex(f"hjelp today --base 2013 {AMECO} {INDICES}")
    series = stored("today").series
    accounts, costs = (pd.read_csv(file, index_col=["country", "year"]) for file in AMECO.split())
    rate = accounts["gdp_nominal"] / accounts["gdp_nominal_eur"]
    canada = (costs["compensation_bn"]["CAN"] / accounts["gdp_real"]["CAN"] * rate["NOR"] / rate["CAN"]).dropna()
    assert series["V"]["CA"].values == pytest.approx(100 * canada.to_numpy() / canada[2013])
    germany = pd.concat([np.log(accounts["gdp_real"][area]).diff().dropna() for area in ("DEU_WEST", "DEU")])
    assert np.diff(np.log(series["R"]["GE"].values)) == pytest.approx(germany.to_numpy())
    indices = pd.read_csv(INDICES).query("flow == 'exports' and group == 'T06' and quarter < '2025'")
    volume = indices.groupby(indices["quarter"].str[:4])["volume_index"].mean()
    assert series["XEN"]["NO"].values == pytest.approx(100 * volume.to_numpy() / volume["2013"])


@pytest.mark.parametrize(
    "words",
    [
        "--base 1979",
        "--base 2021 --trade wiod_total_2000_2014.csv",
        "--base 2013 --trade agtpa_manufactures_1986_2006.csv --countries +Poland,+Korea",
    ],
)
def test_from_the_files_to_a_forecast(modex, words):
    assumptions = ("exogen V all 3", "exogen R all 2", "exogen PA all 3", "exogen KAP 2")
    modex(
        f"hjelp v {AMECO} {words}", "modex mr 2030 --vintage v", "estimate", *assumptions, "simuler a", "export a.csv"
    )
    last = pd.read_csv("a.csv").query("country == 'NO' and period == 2030").set_index("variable")
    # With GDP growing 2 % everywhere, markets grow by that times an income elasticity of between 1 and 3.
    assert 2 < last.loc["BEN", "growth"] < 6
    assert last.loc["XEN", "index"] == pytest.approx(last.loc["BEN", "index"] * last.loc["MNE", "index"] / 100)
    errors = {row["variable"]: float(row["rmse"]) for row in modex("modex mr", "track", format="csv").rows}
    assert {"XEN", "PE", "B"} <= set(errors) and all(0 < error < np.inf for error in errors.values())


def test_without_stand_ins_canada_sets_the_latest_base(modex):
    assert "V for CA (Canada) in 2022-2023" in modex(f"hjelp v {AMECO} --base 2023 --gaps refuse", status=2).err


def test_ameco_text_file_gives_the_costs_of_the_table_made_from_it(modex, stored):
    modex(f"hjelp a {AMECO} --base 2013", "hjelp b ameco_1960_2023.csv AMECO7.TXT --base 2013")
    assert stored("b").series["V"]["CA"].values == pytest.approx(stored("a").series["V"]["CA"].values)
