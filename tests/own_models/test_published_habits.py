"""Habits of published models and of those who type at them, through the commands."""

import shutil
import warnings
from pathlib import Path

import pytest
from pytest import approx

from modex_cli.analysis.scenarios.sheet import AssumptionSheet
from modex_cli.api import ModexWarning
from modex_cli.core import limits
from modex_cli.core.errors import ModexError

# The right results of shared/cases/models, in the last two periods.
CASES = {
    "01": {"C": [110, 110], "R": [0.05, 0.07], "K": [55, 57], "Y": [130, 130]},
    "02": {"RUIN": [0, 0], "ALARM": [0, 0]},
    "03": {"WALL": [0, 0], "LOSS": [2, 2], "Y": [97, 98.5]},
    "04": {"C": [42, 42], "Y": [62, 64]},
    "05": {"C": [42, 45], "Y": [62, 67], "C_A": [1, 1.5]},
    "06": {"A": [10, -0.693147], "B": [0.755081, 0.188770], "C": [0.977250, 0.691462], "E": [1, 0]},
    "07": {"C": [42, 42], "Y": [62, 64]},
    "08": {"C": [41, 42], "Y": [62, 64]},
    "09": {"y": [25.676966, 27.188764]},
    "10": {"y": [26.0267, 26.5025]},
    "11": {"y": [26.138245, 27.206301]},
    "12": {"y": [25.490891, 26.285941]},
    "13": {"y": [63, 66]},
    "14": {"p": [36 / 7, 30 / 7]},
    "16": {"A": [4, 9], "B": [64, 729]},
    "17": {"CONS": [41, 42], "Y": [62, 64]},
    "18": {"Y": [26, 22]},
    "19": {"Y": [41, 42.5]},
}


@pytest.mark.parametrize("case", CASES)
def test_the_shared_cases(case, shared, workspace, solved):
    (folder,) = shared.glob(f"cases/models/{case}-*")
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    workspace.run(Path("script.txt").read_text().replace("export -", ""))
    levels = solved()
    for name, expected in CASES[case].items():
        assert levels[name][-2:] == approx(expected, rel=1e-5, abs=0)


def test_the_advice_on_a_redundant_identity_works(use, solved):
    work = use("TOTAL = REST + VAT\nREST = TOTAL - VAT", "year,REST,VAT\n2021,11,21\n", 2020, 2021)
    with pytest.raises(ModexError, match="hold REST$"):
        work.simulate("a")
    work.hold("REST")
    assert solved()["TOTAL"] == [32]


def test_the_series_of_codes_and_of_later_equations_can_be_assumed(use, solved):
    text = "FRML _GJ_D c = 0.5*y + a;\nFRML _I y = c + g;\nFRML Ya a = c - 0.5*y;"
    work = use(text, "year,g,a\n2021,10,0\n2022,10,0\n", 2020, 2022)
    work.run("exogen a 1\nexogen Jc 2\nexogen Dc 0 1\nexogen Zc 40")
    levels = solved()
    assert (levels["Y"], levels["A"]) == (approx([26, 50]), approx([3, 15]))


def test_a_vintage_from_1_1_runs_as_it_did_and_says_how_to_correct_it(repository, workspace, solved):
    shutil.copytree(repository / "tests/own_models/stored_by_1_1", ".", dirs_exist_ok=True)
    workspace.open("mr")
    with pytest.warns(
        ModexWarning, match="switches of FRML codes and the code P.* usemod command again with --replace"
    ):
        assert solved()["Y"] == approx([62])
    workspace.open("co")
    with pytest.warns(ModexWarning, match="stays as it was stored.* Add --replace"):
        workspace.usemod("codes", "codes.frm", "data.csv", base=2020)
    with pytest.warns(ModexWarning, match="is read as modex 1.1 stored it"):
        assert solved()["Y"] == approx([80])
    workspace.usemod("codes", "codes.frm", "data.csv", base=2020, replace=True)
    assert solved()["Y"] == approx([(1.2 * 10 + 30) / (1 - 1.2 * 0.5)])


def test_an_equation_that_bimets_leaves_unsolved_is_solved_with_a_warning(use, solved):
    with pytest.warns(ModexWarning, match="on the right side too: y. modex solves for it"):
        use("IDENTITY> y\nEQ> y = 1 + 0.5*y", "year,y\n2021,10\n", 2020, 2021)
    assert solved()["y"] == approx([2])


def test_an_eviews_index_is_a_lead_if_the_data_hold_the_series(use, solved):
    with pytest.warns(ModexWarning, match=r"Read as leads, since the data hold such series: Z\(1\)"):
        use("y = z(1)", "year,z\n2021,1\n2022,7\n", 2020, 2021)
    assert solved()["Y"] == [7]


@pytest.mark.parametrize(
    "dates",
    [
        "2020-12-01 2021-03-01 2021-06-01",
        "2020-11-15 2021-02-15 2021-05-15",
        "12/01/2020 03/01/2021 06/01/2021",
        "2020M12 2021M03 2021M06",
        "2020-10 2021-01 2021-04",
    ],
)
def test_dates_three_months_apart_are_quarters(dates, use, solved):
    rows = "".join(f"{date},{value}\n" for value, date in enumerate(dates.split()))
    use("y = g", "date,g\n" + rows, "2020Q4", "2021Q2")
    assert solved()["Y"] == [1, 2]


def test_dates_in_december_are_years_but_a_run_of_months_is_refused(use, solved):
    use("y = g", "date,g\n2020-12-01,1\n2021-12-01,2\n", 2020, 2021)
    assert solved()["Y"] == [2]
    with pytest.raises(ModexError, match="a run of months or days"):
        use("y = g", "date,g\n2020-12-01,1\n2021-03-01,2\n2021-04-01,2\n", "2020Q4", "2021Q1", name="n")


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("exogen G 20,000", "20,000 is read as 20, with a decimal comma. For thousands, write 20000"),
        ("adjust C shift -1,500", "-1,500 is read as -1.5"),
        ("hold C at 20 000", "20 000 is read as two figures"),
        ("fan Y --sd G=1,000 --draws 10", "1,000 is read as 1,"),
        ("elast MPC 0.5%", "0.5% is read as 0.5"),
        ("exogen G 2025 30", "G has a level of 2025. If that was meant as a year, undo, and write: from 2025"),
        ("adjust C 1 2025", "has a level of 2025"),
    ],
)
def test_a_doubtful_figure_is_taken_with_a_warning(line, warning, keynes):
    with pytest.warns(ModexWarning, match=warning):
        keynes.run(line)


def test_a_plain_figure_gets_no_warning(use):
    work = use("y = g", "year,g\n2020,1900\n", 2020, 2025)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work.run("exogen g 2025\nexogen g 0,125 20,5\nexogen g growth 2,125\nexogen g percent 10%")
    assert not caught


def test_the_sheet_refuses_per_cent_as_exogen_does(keynes):
    session = keynes._session
    sheet = AssumptionSheet(session.model, session.scenario, ["G"], None, ())
    with pytest.raises(ModexError, match="G 2024: this model is in levels, so '10%' is ambiguous"):
        sheet.read((0, 0), "10%")


def test_a_fan_keeps_small_levels_after_large_ones(use):
    work = use("y = @pmax(g, 0)", "year,g\n2021,1e9\n2022,0.001\n", 2020, 2022)
    bands = work.table("fan", "Y", "--sd", "G=1e8", "--draws", 200, "--percentiles", 5, "--no-plot")
    assert bands.iloc[1, 1:3].tolist() == [0.001, 0]


def test_a_fan_counts_a_few_unsolvable_draws_and_fails_on_many(use):
    work = use("y = log(g)", "year,g\n2021,2\n", 2020, 2021)
    # 2.3 % of normal draws lie two deviations below the mean, which leaves the median at log(2.03).
    with pytest.warns(ModexWarning, match="^2[0-9][0-9] of 10,000 draws had no solution.* takes the log of"):
        bands = work.table("fan", "Y", "--sd", "G=1", "--percentiles", 50, "--no-plot")
    assert bands.iloc[0, 2] == approx(0.707, abs=0.02)
    with pytest.raises(ModexError, match="Too many draws have no solution"):
        work.run("fan Y --sd G=3")


@pytest.mark.parametrize(("limit", "size"), [("YAML_VALUES", 150), ("YAML_BYTES", 2000)])
def test_a_result_too_large_to_store_is_met_with_a_shorter_horizon(limit, size, use, monkeypatch):
    work = use("y = y(-1)*1.0123\nz = y/3", "year,y\n2020,1\n", 2020, 2120)
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(
        ModexError, match="2 series over 100 years is too large to store.* horizon, as with: modex m 20"
    ):
        work.simulate("a")


def test_track_takes_a_recomputed_variable_as_a_level(use):
    data = "year,y,a\n2019,3,1\n2020,6,4\n2021,7,5\n2022,10,8\n"
    work = use("FRML <> y = 2 + a $\nFRML <CALC_ADD_FACTOR> a = y - 2 $", data, 2020, 2022)
    assert work.track(2021, 2022)[0]["rmse"].tolist() == approx([0, 0])
