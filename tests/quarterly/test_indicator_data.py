import numpy as np
import pytest
import statsmodels.api as sm

from modex_cli.archive.folder import ArchiveFolder
from modex_cli.models.indicator.model import Indicator

OTHERS = ("USA", "GBR", "SWE", "DNK", "POL", "RUS", "JPN", "KOR", "CHN")


def percent(logs):
    return 100 * np.expm1(np.diff(logs))


def test_a_forecast_carries_on_the_history_in_any_units(modex, us_history, forecast):
    gdp, imports = us_history(0)
    modex("hjelp us --model indicator --base 2005Q2 us.csv")
    logs = forecast("us", 18, {"GDP USA": percent(gdp[101:])})
    assert logs["IMP", "USA"] == pytest.approx(imports[102:] - imports[101], abs=1e-9)
    opened = modex("modex q 2007Q4 --vintage us", "status").out
    assert "Anchored on your history: IMP for USA" in opened and "On a steady path" in opened


def test_estimates_agree_with_statsmodels_and_static_tracking_gives_their_residuals(modex, us_history, estimates):
    gdp, imports = us_history(0.01)
    growth, t = np.diff(gdp, prepend=np.nan), np.arange(8, 120)
    terms = {"DGDP0": growth[t], "DGDP1": growth[t - 1], "DGDP4": growth[t - 4], "LIMP": imports[t - 1]}
    terms |= {"LGDP": gdp[t - 1], "DUM09Q1": 1.0 * (t == 116)}
    fit = sm.OLS(imports[t] - imports[t - 1], sm.add_constant(np.column_stack(list(terms.values())))).fit()
    modex("hjelp us --model indicator --base 2009Q4 us.csv", "modex q 2011Q4 --vintage us", "estimate 1982Q1 2009Q4")
    assert [estimates("us")[name]["USA"] for name in terms] == pytest.approx(fit.params[1:])
    score = modex("modex q", "track IMP USA 2007Q1 2009Q4 --static", format="csv").rows[0]
    assert float(score["rmse"]) == pytest.approx(100 * np.sqrt(np.mean(fit.resid[-12:] ** 2)))


@pytest.mark.parametrize("base", ["2005Q4", "2006Q2"])
def test_chinas_annual_history_is_used_and_estimated_by_year(base, modex, write_series, walk, forecast, estimates):
    gdp, imports = walk(40, 0.09, 0.02), np.zeros(40)
    dy = np.diff(gdp, prepend=np.nan)
    for t in range(5, 40):
        db = np.diff(imports, prepend=np.nan)
        imports[t] = imports[t - 1] + 0.371706 * db[t - 1] + 0.376719 * db[t - 3] + 0.343249 * db[t - 4] + 0.2
        imports[t] += -2.464774 * dy[t - 2] - 2.130490 * dy[t - 4] - 0.409586 * imports[t - 1] + 0.596567 * gdp[t - 1]
    write_series("china.csv", "1967", {"GDP CHN": np.exp(gdp[:39]), "IMP CHN": np.exp(imports[:39])})
    modex(f"hjelp china --model indicator --base {base} china.csv")
    assert np.diff(forecast("china", 2)["IMP", "CHN"]) == pytest.approx((imports[39] - imports[38]) / 4)
    modex("modex q 2009Q4 --vintage china", "estimate")
    assert estimates("china")["DGDP2"]["CHN"] == pytest.approx(-2.464774)


def test_overlapping_files_are_chained_on_the_longest_in_any_order(modex, write_series, archives):
    write_series("old.csv", "2000Q1", {"GDP EA_AWM": [1, 2, 3, 4]})
    write_series("new.csv", "2000Q3", {"GDP EA20": [50, 80, 100]})
    for name, files in (("one", "old.csv new.csv"), ("two", "new.csv old.csv")):
        assert "extended by" in modex(f"hjelp {name} --model indicator --base 2001Q1 {files}").out
        assert ArchiveFolder(archives).model(None, name).observed("GDP", "EUR").values.tolist() == [1, 2, 3, 4, 5]


def test_moving_weights_follow_exports_and_then_hold(modex, write_series, forecast):
    exports = {f"exports {unit}": [0, 0] for unit in OTHERS} | {"exports USA": [10, 60], "exports BRA": [10, 20]}
    write_series("exports.csv", "2011", exports | {"exports DEU": [20, 10], "exports FIN": [10, 10]})
    assert "Exports to AUT, BEL, CYP" in modex("hjelp moving --model indicator --exports exports.csv").err
    logs = forecast("moving", 12, {"GDP": [0.5]})
    mii, usa, euro = (percent(np.append(0, logs[key])) for key in (("MII", "NOR"), ("IMP", "USA"), ("IMP", "EUR")))
    share = np.array([0.25] * 4 + [0.75] * 8)
    assert mii == pytest.approx(share * usa + (1 - share) * euro)
    out = modex("modex q 2013Q4 --vintage moving", "exogen GDP all 1", "simuler a", "utskrift", format="csv").out
    assert [float(line.split(",")[-1]) for line in out.split("\n\n")[2].split()[1:]] == pytest.approx([80, 80])


def test_a_total_gives_the_share_covered_and_an_unknown_partner_is_named(modex, write_series, archives):
    exports = {f"exports {unit}": [1] for unit in (*OTHERS, "EUR", "DEU", "Atlantis")}
    for name, total, covered in (("sum", {}, 1), ("total", {"exports World": [40]}, 0.25)):
        write_series("exports.csv", "2010", exports | total)
        assert "left out: Atlantis" in modex(f"hjelp {name} --model indicator --exports exports.csv").err
        (*partners, everyone), *_ = ArchiveFolder(archives).model(None, name).vintage.grids["exports"].values
        assert sum(partners) / everyone == covered


def test_miis_history_is_reweighted_over_the_partners_with_data(modex, write_series, archives):
    write_series("imports.csv", "2010Q2", {"IMP EUR": [100, 102, 102], "IMP SWE": [10, 10, 11]})
    assert "leaves out" in modex("hjelp two --model indicator --base 2010Q4 imports.csv").err
    past = ArchiveFolder(archives).model(None, "two").past("MII", "NOR")
    assert past.growth[-2:] == pytest.approx([2 * 41.5 / 54.5, 10 * 13 / 54.5])


@pytest.mark.parametrize(
    ("start", "series", "option", "message"),
    [
        ("2000", {"GDP USA": [1, 2]}, "", "has years, but the equations need quarters"),
        ("2000Q1", {"GDP USA": [1.5, -0.2]}, "", "must be a positive level"),
        ("2000Q1", {"V USA": [1, 2]}, "", "They use GDP, IMP"),
        ("2000Q1", {"GDP USA": [1, 2], "gdp_real USA": [3, 4]}, "", "--variable GDP=GDP, --variable GDP=gdp_real"),
        ("2000", {"exports USA": [1, 2]}, "--exports", "no exports to EUR, GBR"),
        ("2000", {"exports USA": [1, -2]}, "--exports", "cannot be negative"),
        ("2000", {"value USA": [1, 2], "tonnes USA": [1, 2]}, "--exports", "one series of exports"),
    ],
)
def test_unusable_data_are_refused(start, series, option, message, modex, write_series, snapshot):
    write_series("bad.csv", start, series)
    assert message in modex(f"hjelp bad --model indicator --base 2000Q2 {option} bad.csv", status=2).err
    assert snapshot() == {}


def test_a_euro_member_that_is_a_partner_does_not_stand_for_the_euro_area(modex, write_series, tmp_path):
    (tmp_path / "german.yaml").write_text(Indicator.published_equations.read_text().replace("POL", "DEU"))
    partners = ["DEU" if code == "POL" else code for code in OTHERS]
    write_series("exports.csv", "2013", {f"exports {code}": [10, 11] for code in partners})
    refused = modex("hjelp v --model indicator --base 2014Q4 --equations german.yaml --exports exports.csv", status=2)
    assert "no exports to EUR." in refused.err


def test_real_accounts_give_the_known_us_and_euro_area_figures(modex, shared, estimates):
    files = " ".join(f'"{file}"' for file in sorted((shared / "data/quarterly").glob("*.csv"), reverse=True))
    shown = modex(f"hjelp real --model indicator --base 2010Q4 {files}", "modex q 2012Q4 --vintage real", "estimate")
    found = estimates("real")
    assert (found["DGDP0"]["USA"], found["DGDP1"]["USA"]) == pytest.approx((1.281, 1.696), abs=0.001)
    long_run = [-found["LGDP"][unit] / found["LIMP"][unit] for unit in ("USA", "EUR")]
    assert long_run == pytest.approx([2.229, 2.743], abs=0.001)
    assert all(word in shown.out for word in ("Jarque-Bera", "Breusch-Godfrey", "ARCH", "2.229", "2.743"))
    assert found["DUM09Q108Q4"]["JPN"] == pytest.approx(-0.081851, abs=0.015)


def test_real_exports_give_the_same_weights_from_csv_and_json_stat(modex, shared, archives):
    files = (
        "bilateral/norway_goods_exports_by_partner_1988_2024.csv",
        "portal_samples/ssb_08801_exports_by_country.json",
    )
    grids = []
    for name, file in zip(("table", "json"), files, strict=True):
        modex(f'hjelp {name} --model indicator --exports "{shared / "data" / file}"')
        grids.append(ArchiveFolder(archives).model(None, name).vintage.grids["exports"])
    assert grids[0].rows == grids[1].rows == tuple(map(str, range(1988, 2025)))
    assert grids[0].values == pytest.approx(grids[1].values)
    covered = grids[0].values[:, :-1].sum(axis=1) / grids[0].values[:, -1]
    assert 0.8 < covered.min() < covered.max() < 0.95
