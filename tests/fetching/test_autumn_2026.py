"""A made-up edition of AMECO with the holes, the break and the labels of that of autumn 2026."""

from pathlib import Path

import numpy as np
import pytest

from modex_cli.archive.folder import ArchiveFolder
from modex_cli.core.periods import Period
from tests.support.mirror import AUTUMN_2026, Answer, ameco_files_of_autumn_2026, growth, zipped

ZIP = zipped(ameco_files_of_autumn_2026())
FEW = "--countries NO,CA,US,GE"
BUILDS = {
    "fetch": f"fetch v {FEW}",
    "hjelp": f"hjelp v --base 2025 ameco0.zip {FEW}",
    "hjelp that fills": f"hjelp v --base 2025 ameco0.zip {FEW} --gaps fill",
}
FORECAST = ("estimate --vintage v --method pooled", "modex mr 2030 --vintage v", "exogen outlook", "simuler a")


@pytest.fixture(autouse=True)
def autumn_2026(mirror):
    mirror.edition = AUTUMN_2026
    mirror.answers["ameco"] = [Answer(ZIP)]
    Path("ameco0.zip").write_bytes(ZIP)


def rates(series, first, last):
    levels = series.over(Period.of(first - 1), Period.of(last))
    return 100 * (levels[1:] / levels[:-1] - 1)


def made_up(series, country, first, last):
    return [growth(series, country, year, AUTUMN_2026) for year in range(first, last + 1)]


@pytest.mark.parametrize("home", ["NO", "CA"])
@pytest.mark.parametrize("build", BUILDS)
def test_it_gives_a_forecast_and_says_what_stands_in(modex, stored, archives, build, home):
    said = " ".join(modex(f"{BUILDS[build]} --home {home}", *FORECAST).out.split())
    vintage = stored("v")
    assert (vintage.base.year, vintage.last_forecast().year, vintage.sample[-4:]) == (2025, 2028, "2025")
    assert "Result a saved" in said
    if build == "hjelp":
        assert "V for CA has no forecast from 2026, so PA stands in" in said
    else:
        assert "V for CA (Canada) in 2026-2028 follows the GDP deflator" in said
    if home == "NO":
        assert "KAP for NO (Norway) in 2023-2028 follows the trend of real GDP" in said
    elif build == "hjelp":
        assert "KAP for CA has no forecast from 2026" in said
    else:
        assert "KAP for CA (Canada) in 2026-2028 follows the trend of real GDP" in said
    costs = ArchiveFolder(archives).open("mr").state().scenario.path("V", "CA")
    assert costs[:3] == pytest.approx(made_up("prices", "CAN", 2026, 2028), abs=1e-3)


def test_norways_capital_follows_the_trend_of_gdp_and_canadas_does_not_matter(modex, stored):
    assert modex(BUILDS["fetch"]).err == ""
    trend = np.mean(made_up("gdp", "NOR", 2019, 2023))
    expected = [*made_up("capital", "NOR", 2022, 2022), trend]
    assert rates(stored("v").series["KAP"]["NO"], 2022, 2023) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("build", BUILDS)
def test_canadas_break_is_announced_once_and_gives_no_growth_rate(modex, stored, build):
    (warning,) = modex(f"{BUILDS[build]} --home CA").err.splitlines()
    assert "KAP for CA (Canada) has a break: across its gap in 1961-1990 it changes by +5 %" in warning
    assert "growth after 1991 does enter the estimates of export supply, and may be too fast" in warning
    capital = stored("v").series["KAP"]["CA"]
    assert np.isnan(rates(capital, 1961, 1991)).all()
    assert rates(capital, 1992, 2025) == pytest.approx(made_up("capital", "CAN", 1992, 2025), abs=1e-4)
    supply = modex("estimate 1965-2025 --vintage v --dry-run", format="csv").out
    assert "1992-2025" in supply


def test_a_base_year_inside_the_break_is_chained_to_the_figures_before_it(modex, stored):
    assert "later figures are left out" in modex(f"hjelp v --base 1980 ameco0.zip {FEW} --home CA").err
    gdp = made_up("gdp", "CAN", 1961, 2025)
    capital = rates(stored("v").series["KAP"]["CA"], 1961, 2025)
    assert min(gdp) - 1e-3 < capital.min() < capital.max() < max(gdp) + 1e-3


@pytest.mark.parametrize(("factor", "is_break"), [(1.05, False), (0.7, True), (1.4, True)])
def test_a_gap_in_costs_is_filled_unless_they_come_back_at_another_level(modex, stored, factor, is_break):
    def with_gap(line):
        if not line.startswith("SWE.") or not ("UWCD" in line or "PLCD" in line):
            return line
        cells = line.split(";")
        start = 5 + 2000 - 1960
        return ";".join([*cells[:start], "NA", "NA", *(str(factor * float(cell)) for cell in cells[start + 2 :])])

    files = {name: "\n".join(map(with_gap, text.splitlines())) for name, text in ameco_files_of_autumn_2026().items()}
    Path("ameco0.zip").write_bytes(zipped(files))
    warnings = modex("hjelp v --base 2025 ameco0.zip --countries SV,US,GE --home GE --gaps fill").err
    assert ("V for SV (Sweden) has a break: across its gap in 2000-2001" in warnings) == is_break
    assert np.isnan(stored("v").series["V"]["SV"].at(Period.of(2001))) == is_break


def test_romania_and_bulgaria_in_euros_are_countries_but_the_euro_area_is_none(modex, stored):
    countries = ["NOR", "DEU", "ROU", "BGR"]
    flows = [f"{seller},{buyer},10\n" for seller in countries for buyer in countries if seller != buyer]
    Path("flows.csv").write_text("exporter,importer,value\n" + "".join(flows))
    modex("fetch v --countries NO,GE,ROU,BGR --trade flows.csv", *FORECAST)
    series = stored("v").series
    assert set(series["R"]) == {"NO", "GE", "ROU", "BGR"}
    assert rates(series["R"]["ROU"], 2024, 2025) == pytest.approx(made_up("gdp", "POL", 2024, 2025), abs=1e-4)
    assert rates(series["FX"]["BGR"], 2024, 2025) == pytest.approx(made_up("rate", "NOR", 2024, 2025), abs=1e-4)
