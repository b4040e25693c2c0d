"""Scripts on made-up files in the publishers' layouts. The expected figures are those of plain files."""

import csv
import io
import shutil

import pytest


@pytest.fixture
def download(repository, tmp_path, archives):
    """Copy a publisher's files to the working folder."""
    return lambda name: shutil.copytree(repository / "tests/fixtures/downloads" / name, tmp_path, dirs_exist_ok=True)


@pytest.fixture
def script(download, tmp_path, modex):
    """Run one of their scripts, perhaps with more options for the command that reads."""

    def run(path, options="", status=0):
        folder, name = path.split("/")
        download(folder)
        lines = (tmp_path / f"{name}.txt").read_text(encoding="utf-8").splitlines()
        lines = [f"{line} {options}" if line.startswith(("hjelp", "exogen load")) else line for line in lines]
        return modex(*lines, status=status)

    return run


def rate_for_1981(row):
    """The last rate shown holds."""
    return float(row.get("1981") or row["1980"])


def advice_on(modex, file, verb):
    """The first line with this verb that `inspect` suggests, with the archive ab open."""
    lines = modex("modex ab 1982", f"inspect {file}").out.splitlines()
    return next(line for line in lines if line.strip().startswith(verb))


def exported(outcome):
    rows = csv.DictReader(io.StringIO(outcome.out[outcome.out.index("variable,") :]))
    return {" ".join(list(row.values())[:3]): float(row["growth"]) for row in rows if row.get("growth")}


@pytest.mark.parametrize(
    ("path", "options", "expected"),
    [
        ("eurostat/several", "", {"GDP SWE 2010Q4": 1.0}),
        ("eurostat/labels", "", {"GDP SWE 2010Q4": 1.0, "IMP SWE 2010Q4": 2.0}),
        ("ameco-zip/nested", "", {"R SV 1982": 2.0, "V SV 1982": 3.806, "PA SV 1982": 2.941}),
        ("ameco-xlsx/script", "", {"R SV 2024": 1.5, "V SV 2024": 4.318}),
        ("comtrade/script", "", {"XEN NO 2025": 5.628727}),
        ("fred/script", "", {"GDP USA 2010Q4": 0.5, "IMP USA 2010Q4": 1.5}),
        ("fred/script", "--variable GDP:JPN=GDPC1 --variable IMP:JPN=IMPGSC1.csv", {"IMP JPN 2010Q4": 1.5}),
        ("penn-world-table/script", "", {"R SV 2023": 4.0}),
        ("penn-world-table/stata", "", {"R SV 2023": 4.0}),
        ("statbank-08241/script", "", {"XEN NO 2024": 4.989, "PE NO 2024": 3.999}),
        ("statbank-08241/long", "", {"XEN NO 2024": 4.989, "PE NO 2024": 3.999}),
    ],
)
def test_history(script, path, options, expected):
    found = exported(script(path, options))
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize(
    ("path", "options", "expected"),
    [
        ("imf-weo/script", "", {"R": 1.6}),
        ("imf-weo/gaps", "", {"R": 1.6}),
        ("oecd-measure/script", "", {"R": 2.4}),
        ("oecd-scenarios/script", "--where SCENARIO=S1", {"R": 1.0}),
        ("ameco-zip/script", "", {"R": 2.0, "V": 3.806, "PA": 2.941}),
        ("pc-axis/script", "", {"R": -0.4}),
        ("world-bank-xls/script", "", {"R": 1.7}),
        ("json-stat/script", "", {"R": 1.3}),
        ("json-stat/collection", "", {"R": 1.3}),
        ("typed-by-hand/brackets", "", {"R": -0.5}),
    ],
)
def test_swedens_assumptions_for_1981(script, modex, path, options, expected):
    script(path, options)
    for name, rate in expected.items():
        (row,) = modex("modex ab", f"show {name} SV", format="csv").rows
        assert rate_for_1981(row) == pytest.approx(rate, abs=6e-4)


def test_current_prices_are_no_volumes(script, snapshot):
    message = script("eurostat/script", status=2).err
    assert "CP_MEUR" in message and "current prices" in message and snapshot() == {}
    assert "current prices" in script("eurostat/several", "--where unit=CP_MEUR", status=2).err


def test_the_unit_taken_is_named_and_seasons_are_warned_of(script, modex):
    outcome = script("eurostat/several")
    assert "took 'B1GQ, CLV10_MNAC, SCA' for GDP" in outcome.out and not outcome.err
    assert "not seasonally adjusted" in modex("hjelp u --model indicator --base 2010Q4 unadjusted.csv").err


def test_a_choice_names_the_options_to_type(script):
    assert "--where SCENARIO=S0, --where SCENARIO=S1" in script("oecd-scenarios/script", status=2).err


def test_wits_gives_the_weights(script):
    *_, names, _, weights, _ = map(str.split, script("wits/script").out.strip().splitlines())
    shares = dict(zip(names, weights, strict=True))
    assert (shares["SWE"], shares["Covered"]) == ("20.0", "80.0")


def test_comtrade_serves_nordhand(download, modex):
    download("comtrade")
    assert "7000000" in modex("nordhand load flows TradeData.csv", "nordhand show flows", format="csv").out


def test_a_publishers_forecasts_need_no_options(download, modex):
    download("imf-weo")
    download("oecd-measure")
    for file, rate in (("WEO_Data.xls", 1.6), ("oecd.csv", 2.4), ("WEO_Data.xls --variable R", 1.6)):
        (row,) = modex("modex ab 1982", f"exogen load {file}", "show R SV", format="csv").rows
        assert rate_for_1981(row) == pytest.approx(rate)


def test_derived_costs_stay_in_national_currency_beside_exchange_rates(download, modex):
    download("ameco-zip")
    (row,) = modex("modex ab 1982", "exogen FX SV 1", "exogen load ameco0.zip", "show V SV", format="csv").rows
    assert rate_for_1981(row) == pytest.approx(100 * (1.08 / 1.02 - 1))  # wages over real GDP


@pytest.mark.parametrize(
    ("folder", "file", "facts"),
    [
        ("ameco-zip", "download.zip", ["AMECO", "periods across", "NOR, SWE, DNK", "gdp_real", "1979"]),
        ("imf-weo", "WEO_Data.xls", ["Forecasts: after 1981", "--base 1981"]),
        ("eurostat", "several.csv", ["Eurostat", "periods down", "CP_MEUR", "unadjusted", "2008Q1"]),
        ("oecd-scenarios", "long_term.csv", ["--where SCENARIO=S0"]),
        ("penn-world-table", "pwt.xlsx", ["Info, Legend, Data (read)"]),
        ("comtrade", "TradeData.csv", ["trade flows", "2024", "--trade TradeData.csv"]),
        ("pc-axis", "growth.px", ["--variable R"]),
    ],
)
def test_inspect_describes_and_changes_nothing(download, modex, snapshot, folder, file, facts):
    download(folder)
    shown = " ".join(modex(f"inspect {file}").out.split())
    assert [fact for fact in facts if fact not in shown] == [] and snapshot() == {}


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("CODE;COUNTRY;1980\nNOR.1.0.0.0.UWCD;Norway;5\nNOR.3.0.0.0.PLCD;Norway;7\n", "--variable V=PLCD"),
        ("country,unit,1980\nSweden,current prices,500\n", "No built-in model takes"),
        ("country,flow,1980\nSweden,Exports,5\nDenmark,Exports,7\n", "--exports t.csv"),
        ("DATE,GDP\n2001-01-01,500\n2001-04-01,600\n", "--variable GDP:"),
    ],
)
def test_inspect_suggests_only_what_the_series_can_be(modex, tmp_path, monkeypatch, text, advice):
    (tmp_path / "t.csv").write_text(text)
    monkeypatch.chdir(tmp_path)
    assert advice in modex("inspect t.csv").out


@pytest.mark.parametrize(
    ("folder", "file", "growth"),
    [("oecd-scenarios", "long_term.csv", 2.0), ("pc-axis", "growth.px", -0.4)],
)
def test_the_assumptions_that_inspect_suggests_are_the_files(download, modex, folder, file, growth):
    download(folder)
    (row,) = modex("modex ab", advice_on(modex, file, "exogen"), "show R SV", format="csv").rows
    assert rate_for_1981(row) == pytest.approx(growth)


def test_the_history_that_inspect_suggests_is_the_files(download, modex):
    download("eurostat")
    line = advice_on(modex, "labels.csv", "hjelp")
    vintage = line.split()[1]
    outcome = modex(line, f"modex q 2011Q4 --vintage {vintage}", "exogen GDP all 0", "simuler a", "export - --history")
    found = exported(outcome)
    assert (found["GDP SWE 2010Q4"], found["IMP SWE 2010Q4"]) == pytest.approx((1.0, 2.0), abs=6e-4)
