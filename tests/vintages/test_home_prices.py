"""Beside the indices for manufactures, Norway's PA is the deflator of domestic demand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.vintage_file import write_vintage
from tests.support.mirror import Answer, Edition, ameco_files, growth, level, zipped

YEARS = np.arange(2010, 2016)
BUILD = "hjelp v accounts.csv indices.csv --base 2013 --countries NO,SV,DA --forecasts-from 2014"
# Volumes stand still. Exports gain in price, but what is bought at home rises by 2, 3, 4, 5 and 6 per cent.
DEMAND = 900 * np.cumprod([1, 1.02, 1.03, 1.04, 1.05, 1.06])
EXPORTS = np.array([400, 600, 500, 700, 900, 800])
GDP = DEMAND + EXPORTS - 300
DEMAND_GROWTH = [2, 3, 4, 5, 6]
GDP_GROWTH = list(100 * (GDP[1:] / GDP[:-1] - 1))


def write_accounts(file="accounts.csv", **changes):
    """The same figures for three countries. A change replaces a column, and None removes it."""
    columns = {
        "year": YEARS,
        "gdp_real": 1000,
        "gdp_nominal": GDP,
        "exports_real": 400,
        "exports_nominal": EXPORTS,
        "imports_real": 300,
        "imports_nominal": 300,
        "compensation": 500,
        "lcu_per_eur": 8,
    } | changes
    frame = pd.DataFrame({name: values for name, values in columns.items() if values is not None})
    pd.concat(frame.assign(country=country) for country in ("NOR", "SWE", "DNK")).to_csv(file, index=False)


@pytest.fixture
def files(archives):
    write_accounts()
    rows = [
        (flow, "T06", f"{year}K{quarter}", measure, 100 + year - 2010)
        for flow in ("Imports", "Exports")
        for measure in ("Prisindeks", "Volumindeks")
        for year in range(2010, 2014)
        for quarter in (1, 2, 3, 4)
    ]
    pd.DataFrame(rows, columns=["flow", "group", "quarter", "variable", "value"]).to_csv("indices.csv", index=False)


def rates(series):
    return list(100 * (series.values[1:] / series.values[:-1] - 1))


def assumed(archives, name, country):
    return list(ArchiveFolder(archives).open("mr").state().scenario.path(name, country))


def test_history_and_outlook_leave_out_the_price_of_exports(files, modex, stored, archives):
    outcome = modex(BUILD, "modex mr 2018 --vintage v", "exogen outlook")
    prices = stored("v").series["PA"]
    assert rates(prices["NO"]) == pytest.approx(DEMAND_GROWTH[:3]) and prices["NO"].values[-1] == 100
    assert assumed(archives, "PA", "NO")[:2] == pytest.approx(DEMAND_GROWTH[3:])
    assert rates(prices["SV"]) == pytest.approx(GDP_GROWTH[:3])
    assert any("for NO, the deflator of domestic demand" in note for note in stored("v").notes)
    assert "oil" not in outcome.err


@pytest.mark.parametrize("unit", [1, 0.001])
def test_volumes_are_added_at_last_years_prices_whatever_their_unit(files, modex, stored, unit):
    write_accounts(
        gdp_real=[1000, 1000, 1100, 1100, 1100, 1100],
        gdp_nominal=[1000, 1200, 1500, 1500, 1500, 1500],
        exports_real=unit * np.array([400, 400, 500, 500, 500, 500]),
        exports_nominal=[400, 600, 800, 800, 800, 800],
        imports_real=[300, 300, 330, 330, 330, 330],
        imports_nominal=[300, 300, 380, 380, 380, 380],
    )
    modex(BUILD)
    # Demand in 2012 is 1500 - 800 + 380 = 1080, and at the prices of 2011 it is 1320 - 750 + 330 = 900.
    assert rates(stored("v").series["PA"]["NO"]) == pytest.approx([0, 20, 0], abs=1e-9)


def test_shares_of_gdp_can_replace_the_values(files, modex, stored):
    shares = {"exports_pct_gdp": 100 * EXPORTS / GDP, "imports_pct_gdp": 100 * 300 / GDP}
    write_accounts(exports_nominal=None, imports_nominal=None, **shares)
    modex(BUILD)
    assert rates(stored("v").series["PA"]["NO"]) == pytest.approx(DEMAND_GROWTH[:3])


@pytest.mark.parametrize("line", [BUILD.replace(" indices.csv", ""), f"{BUILD} --home SV"])
def test_totals_and_other_home_countries_keep_the_gdp_deflator(files, modex, stored, line):
    modex(line)
    for country in ("NO", "SV"):
        assert rates(stored("v").series["PA"][country]) == pytest.approx(GDP_GROWTH[:3])


def test_a_pa_under_its_own_name_is_used_as_it_is(files, modex, stored):
    write_accounts(PA=1.07 ** (YEARS - 2010))
    modex(BUILD)
    assert rates(stored("v").series["PA"]["NO"]) == pytest.approx([7, 7, 7])


def test_the_gdp_deflator_still_stands_in_for_costs(files, modex, stored):
    write_accounts(compensation=None)
    assert "follows the GDP deflator" in modex(BUILD).out
    assert rates(stored("v").series["V"]["NO"]) == pytest.approx(GDP_GROWTH[:3])


@pytest.mark.parametrize(
    ("imports", "said"),
    [(None, "needs imports_nominal"), (300_000, "in one unit"), (0.3, "in one unit"), (-300, "passed over")],
)
def test_without_sound_imports_the_gdp_deflator_serves_and_says_so(files, modex, stored, imports, said):
    write_accounts(imports_nominal=imports)
    warned = modex(BUILD).err
    notes = " ".join(stored("v").notes)
    assert "Norway's PA is the GDP deflator" in notes and said in notes
    assert (said in warned) == (imports is not None)  # figures that are at fault get a warning too
    assert rates(stored("v").series["PA"]["NO"]) == pytest.approx(GDP_GROWTH[:3])


def test_the_gdp_deflator_fills_the_years_that_lack_imports(files, modex, stored, archives):
    write_accounts(imports_nominal=[np.nan, 300, 300, 300, 300, np.nan])
    modex(BUILD)
    said = modex("modex mr 2018 --vintage v", "exogen outlook").out
    assert rates(stored("v").series["PA"]["NO"]) == pytest.approx([GDP_GROWTH[0], 3, 4])
    assert assumed(archives, "PA", "NO")[:2] == pytest.approx([5, GDP_GROWTH[4]], abs=1e-3)
    assert "Stand-in: PA for NO (Norway) in 2011" in said and "2015 follows the GDP deflator" in said


@pytest.mark.parametrize(
    ("imports", "expected", "said"),
    [
        (300, DEMAND_GROWTH[3:], "PA for NO is the deflator of domestic demand"),
        ([300, 300, 300, 300, 300, np.nan], [5, GDP_GROWTH[4]], "PA in 2015 follows the GDP deflator"),
        (None, GDP_GROWTH[3:], "needs imports_nominal"),
        (-300, GDP_GROWTH[3:], "passed over"),
    ],
)
def test_loaded_accounts_give_the_vintages_kind_of_pa(files, modex, archives, imports, expected, said):
    modex(BUILD)
    write_accounts("forecast.csv", imports_nominal=imports)
    loaded = modex("modex mr 2018 --vintage v", "exogen load forecast.csv --levels")
    assert assumed(archives, "PA", "NO") == pytest.approx(expected, abs=1e-3)
    assert assumed(archives, "PA", "SV") == pytest.approx(GDP_GROWTH[3:], abs=1e-3)
    assert said in " ".join((loaded.out + loaded.err).split())


def mark_as_released(archives, vintage):
    """Turn a vintage that was built without nominal imports into what release 1.1 stored, with or without them."""
    notes = [note for note in vintage.notes if "oil and gas" not in note]
    notes.append("Norway's GDP and its deflator still include oil and gas.")
    (file,) = (file for file in archives.rglob("v.*") if ".modex" not in file.parts)
    file.write_text(write_vintage(replace(vintage, notes=tuple(notes))), encoding="utf-8")


def test_hjelp_replays_over_a_released_vintage_and_leaves_it(files, modex, stored, archives, snapshot):
    write_accounts(imports_nominal=None)
    modex(BUILD)
    mark_as_released(archives, stored("v"))
    modex("modex mr 2018 --vintage v")
    before = snapshot()
    write_accounts()
    replayed = modex(BUILD)
    assert "already holds these data" in replayed.out and "--replace" in replayed.err and snapshot() == before
    modex("modex mr", "exogen load accounts.csv --levels")
    assert assumed(archives, "PA", "NO") == pytest.approx(GDP_GROWTH[3:], abs=1e-3)
    write_accounts(compensation=500 + YEARS - 2010)
    assert "a different vintage" in modex(BUILD, status=2).err
    write_accounts()
    assert "mr" in modex(f"{BUILD} --replace").err
    assert rates(stored("v").series["PA"]["NO"]) == pytest.approx(DEMAND_GROWTH[:3])


def test_imports_that_are_added_later_make_a_different_vintage(files, modex):
    write_accounts(imports_nominal=None)
    modex(BUILD)
    write_accounts()
    assert "a different vintage" in modex(BUILD, status=2).err


def demand_inflation(year):
    """In the mirror's accounts, where imports follow the price of GDP."""

    def demand(volumes_of, prices_of):
        gdp, imports, exports = (level(name, "NOR", volumes_of, Edition()) for name in ("gdp", "imports", "exports"))
        prices, export_prices = (level(name, "NOR", prices_of, Edition()) for name in ("prices", "export prices"))
        return (1000 * gdp + 300 * imports) * prices - 320 * exports * export_prices

    return 100 * (demand(year, year) / demand(year, year - 1) - 1)


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MODEX_CACHE", str(tmp_path / "cache"))


@pytest.mark.parametrize("source", ["ameco", "oecd"])
def test_fetch_asks_for_nominal_imports(own_cache, modex, stored, archives, source):
    modex(f"fetch v --countries NO,SV,GE --source {source}", "modex mr 2030 --vintage v", "exogen outlook")
    expected = [demand_inflation(year) for year in range(2009, 2028)]
    assert rates(stored("v").series["PA"]["NO"]) == pytest.approx(expected[:-3], abs=1e-5)
    assert assumed(archives, "PA", "NO")[:3] == pytest.approx(expected[-3:], abs=1e-3)


def test_fetch_replays_over_a_released_vintage(own_cache, publishers, monkeypatch, modex, stored, archives, snapshot):
    chapters = {
        name: "".join(line for line in text.splitlines(keepends=True) if "UMGS" not in line)
        for name, text in ameco_files(Edition()).items()
    }
    monkeypatch.setattr(publishers, "answers", {"ameco": [Answer(zipped(chapters)), None]})
    modex("fetch v --countries NO,SV,GE")
    assert "needs imports_nominal" in " ".join(stored("v").notes)
    assert rates(stored("v").series["PA"]["NO"])[-1] == pytest.approx(growth("prices", "NOR", 2024, Edition()))
    mark_as_released(archives, stored("v"))
    before = snapshot()
    again = modex("fetch v --countries NO,SV,GE --refresh")
    assert "already holds these data" in again.out and "--replace" in again.err and snapshot() == before


def test_norways_imports_beat_the_trend_on_the_real_accounts(workspace, shared):
    """The expected errors are from an independent implementation, which added volumes at fixed prices."""
    data = shared / "data"
    real_files = data / "annual/ameco_1960_2023.csv", data / "quarterly/norway_trade_price_volume_indices.csv"
    workspace.hjelp("v", *real_files, base=2023, countries="-CA")
    for origins, expected in (((2009, 2020), 3.39), ((1995, 2008), 4.56)):
        scores = workspace.backtest("B", "NO", *origins, method="pooled").query("horizon == 'all'").iloc[0]
        assert scores["rmse"] == pytest.approx(expected, abs=0.02) and scores["rmse"] < scores["naive_rmse"]
