"""Pooled estimation, its fan and the backtest, on the made-up world with base 2014."""

from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import lsq_linear

from modex_cli.analysis.fitting.estimation import refitted
from modex_cli.api import ModexError
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.core.data import Series
from modex_cli.core.periods import Period

COUNTRIES = ("NO", "SV", "DA", "POL")
SAMPLE = slice(4, 34)  # 1985-2014
ASSUMPTIONS = "exogen V all 3\nexogen R all 2\nexogen PA all 3\nexogen KAP 2"
Z90 = NormalDist().inv_cdf(0.9)


@pytest.fixture
def work(made_up, workspace):
    return workspace.open("mr")


def estimates(work, words=""):
    table = work.run(f"estimate --method pooled {words}")[0]
    return table.set_index(["coefficient", "country"])


def shrunk(left, terms, mean, sd, low, high):
    """The same problem for scipy: the prior as extra observations. Gives estimates and standard errors."""
    terms, mean, sd = np.column_stack(terms), np.clip(mean, low, high), np.array(sd)
    scale = np.sqrt(np.mean((left - terms @ mean) ** 2))
    design = np.vstack([terms / scale, np.diag(1 / sd)])
    found = lsq_linear(design, np.append(left / scale, mean / sd), (low, high), method="bvls").x
    return found, np.sqrt(np.linalg.inv(design.T @ design).diagonal())


def test_every_equation_agrees_with_scipy(made_up, work):
    table, relative = estimates(work), made_up.growth["PA"] - made_up.growth["PB"]
    g = {name: values[SAMPLE] for name, values in made_up.growth.items()}
    q = (relative + np.roll(relative, 1, axis=0) / 2)[SAMPLE]

    def check(names, country, expected):
        found = table.loc[[(name, country) for name in names]]
        assert pytest.approx(np.array(expected)) == found[["estimate", "standard_error"]].to_numpy().T
        return found["estimate"].to_numpy()

    def median_slope(left, term):
        return np.median((left * term).sum(axis=0) / (term * term).sum(axis=0))

    margin, costs = g["PE"] - g["WP"], g["V"] - g["WP"]
    centres = median_slope(margin, costs), median_slope(g["B"] - 0.3 * q, g["R"])
    for at, country in enumerate(COUNTRIES):
        (a1,) = check(["A1"], country, shrunk(margin[:, at], [costs[:, at]], [centres[0]], [0.2], 0.05, 1))
        assert table["estimate"]["A2", country] == pytest.approx(1 - a1)
        terms, prior = [g["R"][:, at], q[:, at]], ([centres[1], 0.3], [0.2, 0.1], [0.5, 0.2], [4, 1.5])
        check(["D1", "D2"], country, shrunk(g["B"][:, at], terms, *prior))
    terms, prior = [made_up.own_price * margin[:, 0], g["BEN"][:, 0]], ([0.4, 0.9], [0.1, 0.4], 0.2, [3, 2])
    sigma, market = check(["SIGMA", "ETABEN"], "NO", shrunk(g["XEN"][:, 0], terms, *prior))
    k, capacity = -sigma * made_up.own_price, g["KAP"][:, 0]
    z = (market * g["BEN"][:, 0] + k * (1.59 * capacity - costs[:, 0])) / (1 + 1.35 * k)
    prior = [1.35, -1.59], [0.3, 0.6], [0.1, -3], [3, 0]
    check(["ETAX", "ETAK"], "NO", shrunk((g["PE"] - g["V"])[:, 0], [z, capacity], *prior))
    assert table["estimate"]["ETAV", "NO"] == 1 and not table["estimate"][["RO", "ROB", "RONE", "RONP"]].any()


def test_single_equations_and_fixed_values(work):
    whole = estimates(work)["estimate"]
    for words in ("B POL", "PE NO", "XEN", "NORDIC,-NO"):
        part = estimates(work, words)["estimate"]
        assert len(part) < len(whole) and list(part) == pytest.approx(list(whole[part.index]))
    held = estimates(work, "--fix A2.SV=0.25 --fix D2=0 --fix ROB.DA=0.5")["estimate"]
    assert (held["A1", "SV"], held["D2", "SV"], held["ROB", "DA"]) == (0.75, 0, 0.5)
    assert held["D1", "DA"] != estimates(work, "--fix D2=0")["estimate"]["D1", "DA"]
    with pytest.warns(UserWarning, match="PE NO do not sum to 1"):
        estimates(work, "--fix ETAV=published")


def test_gaps_and_short_samples(work, stored):
    assert estimates(work, "2013 2014 --dry-run")["estimate"]["D1"].between(0.5, 4).all()
    vintage = stored("w")
    imports = vintage.series["B"] | {"POL": Series(Period.of(2014), np.array([100.0]))}
    found, estimation = refitted(replace(vintage, series=vintage.series | {"B": imports}))
    assert [fit.regression[:2] for fit in estimation.fits if not fit.periods][0] == ("B", "POL")
    assert (found.coefficients["D2"]["POL"], found.standard_errors["D2"]["POL"]) == (0.3, pytest.approx(0.1))
    with pytest.raises(ModexError, match="no complete data in 1900-1950"):
        estimates(work, "1900 1950")


def test_the_method_is_remembered_until_reset(work, stored):
    estimates(work)
    assert "pooled" in work.estimate("B")[0].attrs["title"] and stored("w").bounds["D2"]["SV"] == (0.2, 1.5)
    work.estimate("B", method="classic")
    assert not stored("w").method and "D2" not in stored("w").bounds and "A1" in stored("w").bounds
    work.run("estimate --method pooled\nestimate reset")
    with pytest.warns(UserWarning, match="use estimate --method pooled"):
        work.run("estimate PE NO --fix ETAX=-3")


def test_responses_have_the_signs_of_theory(work):
    work.run(f"estimate --method pooled\n{ASSUMPTIONS}")
    query = "period == period.max()"
    before = work.simulate("before").query(query).set_index(["variable", "country"])["index"]

    def effects(name, lines):
        work.open(name, from_="mr").run(lines)
        return 100 * (work.simulate("after").query(query).set_index(["variable", "country"])["index"] / before - 1)

    tariff = effects("a", "tariff SV all 15")
    assert tariff["B", "SV"] < -3 and tariff["XEN", "NO"] < 0
    devaluation = effects("b", "devalue NO 10")
    assert devaluation["XEN", "NO"] > 0 > devaluation["B", "NO"]
    assert effects("c", "exogen R all shift 1")["XEN", "NO"] > 0
    inflation = effects("d", "exogen V all shift 1 2015\nexogen PA all shift 1 2015")
    assert inflation[["XEN", "B"]].abs().max() < 1e-9 and list(inflation["PE"]) == pytest.approx([100 / 103] * 4)


@pytest.fixture
def floored(work, stored, archives):
    """Sweden's imports rise with their price, so its D2 ends on the floor."""
    table = pd.read_csv("own.csv").set_index(["variable", "country", "year"]).sort_index()["value"]
    table["B", "SV"] = (table["B", "SV"] / table["PA", "SV"]).to_numpy()
    table.to_csv("own.csv")
    work.run(f"hjelp w own.csv --base 2014 --trade flows.csv --replace\n{ASSUMPTIONS}")
    with pytest.warns(UserWarning, match="Held by a bound.*D2 SV"):
        return estimates(work)


def test_a_binding_bound_is_told_with_commands_that_work(work, floored):
    assert list(floored.loc[("D2", "SV"), ["estimate", "remark"]]) == [0.2, "at lower bound"]
    work.run("tariff SV all 10")
    assert "D2" not in " ".join(work.messages)  # ETAT sets the size of a tariff's effect
    work.run("devalue NO 10")
    assert "a lower bound holds D2 for SV" in work.messages[-1]
    elast, sweep = work.messages[-1].partition("try: ")[2].split(", or: ")
    work.run(f"{sweep}\n{elast}\ndevalue NO 5")
    assert "assumption" not in " ".join(work.messages)


def test_coefficient_draws_keep_to_bounds_and_homogeneity(work, floored):
    """With GDP at rest, imports move by D2 times the relative price, and D2 cannot go below its estimate."""
    work.run("exogen R all 0\nexogen PA SV 30")
    table = work.fan("B.SV", estimated="coefficients", draws=400, percentiles="0.1,50")
    assert (table["p0.1"] > table["baseline"] - 0.3).all() and (table["p50"] > table["baseline"] + 0.5).all()
    assert 150 < int(table.attrs["notes"][-1].split()[2]) <= 400
    prices = work.fan("PE.DA", estimated="coefficients", draws=400)
    assert list(prices["growth_p5"]) == pytest.approx([3] * 6) == list(prices["growth_p95"])


def test_unstable_draws_are_redone(work, archives):
    work.run(f"estimate\n{ASSUMPTIONS}\nmodex mr 2100")
    folder = ArchiveFolder(archives)
    model = folder.model(None, "w")
    errors = model.vintage.standard_errors | {name: dict.fromkeys(COUNTRIES, 0.7) for name in ("A2", "RO", "ROB")}
    folder.save_vintage(replace(model.vintage, standard_errors=errors), "wider errors", model)
    note = work.fan("XEN", estimated="coefficients", draws=500).attrs["notes"][-1]
    assert int(note.split("; ")[1].split()[0]) > 10
    with pytest.raises(ModexError, match="explodes"):
        work.fan("XEN", sd={"ROB": 0.7}, draws=500)


def test_the_fan_after_pooled_has_the_variance_of_tracking_errors(work):
    work.run(f"estimate --method pooled\n{ASSUMPTIONS}")
    rmse, ahead = work.track("XEN", 2005, 2014)[0]["rmse"][0] / 100, np.arange(1, 7)

    def variance(**options):
        table = work.fan("XEN", percentiles="10,90", draws=20_000, **options)
        return (np.log(table["p90"] / table["p10"]).to_numpy() / (2 * Z90)) ** 2

    errors = rmse**2 * (ahead + ahead**2 / 5)
    assert variance() == pytest.approx(errors, rel=0.05)
    stated = variance(common={"R": 5}, estimated="none")
    assert variance(common={"R": 5}) == pytest.approx(errors + stated, rel=0.05)


@pytest.mark.parametrize("words", ["", "--growth"])
def test_the_fan_chart_has_the_history_that_plot_has(work, words):
    work.run(f"estimate --method pooled\n{ASSUMPTIONS}")
    with work._session.collecting() as outputs:
        work.run(f"plot XEN {words}\nfan XEN --draws 10 {words}")
    plotted, _, fanned = outputs
    assert (fanned.categories, fanned.divider, fanned.lines[0]) == (
        plotted.categories,
        plotted.divider,
        plotted.lines[0],
    )
    assert fanned.as_table().records()[-1]["5-95 % high"] == fanned.bands[0].high[-1]


@pytest.mark.parametrize("method", ["pooled", "classic"])
def test_backtest_is_estimate_and_track_on_the_data_known_then(work, snapshot, method):
    before = snapshot()
    table = work.backtest("XEN", 2010, 2011, years=3, method=method).set_index("horizon")
    assert snapshot() == before
    errors, inside, ahead = [], [], np.arange(1, 4)
    for origin in (2010, 2011):
        work.run(f"hjelp v{origin} own.csv --base {origin} --trade flows.csv")
        work.estimate(vintage=f"v{origin}", method=method)
        recent = work.track("XEN", origin - 9, origin, vintage=f"v{origin}")[0]["rmse"][0]
        paths = work.track("XEN", origin + 1, origin + 3, vintage=f"v{origin}")[1]
        drift = 100 * np.log(paths["simulated"] / paths["actual"]).to_numpy()
        errors.append(np.diff(drift, prepend=0))
        inside.append(np.abs(drift) < Z90 * recent * np.sqrt(ahead + ahead**2 / 5))
    assert list(table["rmse"]) == pytest.approx(np.sqrt([*np.mean(np.square(errors), 0), np.mean(np.square(errors))]))
    assert list(table["inside_band"]) == pytest.approx([*100 * np.mean(inside, 0), 100 * np.mean(inside)])


def test_forecast_years_are_never_used(work):
    """The base lies among the publisher's forecasts, so they stand in the history."""
    work.run("hjelp f own.csv --base 2014 --trade flows.csv --forecasts-from 2012")
    for words in ("--method classic 1990 2014", "--method pooled"):
        assert {sample[-4:] for sample in work.run(f"estimate --vintage f {words}")[1]["sample"]} == {"2011"}
    assert "2002-2011" in work.track(vintage="f")[0].attrs["title"]
    assert list(work.backtest("XEN", 2009, 2010, vintage="f")["n"]) == [2, 1, 3]
    work.run(f"modex f 2020 --vintage f\n{ASSUMPTIONS}")
    assert "tracking 2002-2011" in work.fan("XEN", draws=10).attrs["notes"][0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("backtest 1950 2000", "does not fit the 1980-2020"),
        ("backtest 2020 2020", "history both before and after"),
        ("backtest --years 0", "from 1 to 20"),
        ("backtest --method poled", "Did you mean pooled"),
        ("backtest 1981 1982", "No origin can be scored"),
    ],
)
def test_bad_backtests(work, line, message):
    with pytest.raises(ModexError, match=message):
        work.run(line)


def test_a_terminal_gets_one_row_for_each_equation_or_series(made_up, modex, on_screen):
    lines = modex("modex mr", "estimate --method pooled", "backtest 2012 2013").out.splitlines()
    assert sum(line.startswith("B SV ") and "D1" in line and "D2" in line for line in lines) == 1
    assert sum(line.split()[:2] == ["XEN", "NO"] for line in lines) == 2 and max(map(len, lines)) <= 80
    assert "ROB" in modex("modex mr", "estimate --detail", "estimate --to all.csv").out
    assert "ROB" in Path("all.csv").read_text()
