import hashlib
import shutil
from pathlib import Path

import numpy as np
import pytest

from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.scenario import extended
from tests.support.mirror import Answer, Edition, ameco_files, flow, growth, outlook, zipped
from tests.support.recorded import recorded_answers

FEW = "--countries NO,SV,GE,CA"
AUTUMN, SPRING = Edition(2025), Edition(2026, spring=True, revision=0.5)


def last_year(by_name):
    return max(series.end.year for by_unit in by_name.values() for series in by_unit.values())


def test_a_vintage_records_its_downloads_and_takes_the_fullest_year_of_trade(mirror, modex, stored):
    shown = modex("fetch v")
    vintage = stored("v")
    assert len(shown.out.splitlines()) <= 14 and shown.err == ""
    assert "Stand-in: V for CA" in shown.out and "cover" in shown.out and vintage.method == "pooled"
    ameco, indices, _ = vintage.origins
    assert (ameco.edition, indices.edition) == ("autumn 2025", "2025-07-15")
    assert ameco.address.endswith("/ameco0.zip")
    assert ameco.sha256 == hashlib.sha256(zipped(ameco_files(AUTUMN))).hexdigest()
    matrix, exports = vintage.grids["trade"], vintage.series["XEN"]["NO"].values
    assert matrix.values[matrix.rows.index("NO"), matrix.columns.index("SV")] == flow("NOR", "SWE", 2023)
    assert exports[-1] / exports[-2] == pytest.approx(1.01 * (1 + growth("exports", "NOR", 2024, AUTUMN) / 100))


@pytest.mark.parametrize("source", ["ameco", "oecd"])
@pytest.mark.parametrize("edition", [AUTUMN, SPRING])
def test_history_ends_with_the_last_finished_year(mirror, modex, stored, source, edition):
    mirror.edition = edition
    modex(f"fetch v {FEW} --source {source}")
    vintage = stored("v")
    assert vintage.base.year == last_year(vintage.series) == edition.year - 1 == int(vintage.sample[-4:])
    assert last_year(vintage.outlook) == 2027
    assert "cannot be the base" in modex(f"fetch w {FEW} --source {source} --base {edition.year}", status=2).err


def test_forecasts_change_no_estimate_and_no_tracking(mirror, modex):
    def wild(line):
        *known, last = line.split(";")
        return ";".join([*known, "9999" if last.strip()[:1].isdigit() and "OVGD" in line else last])

    lines = ("estimate --vintage v --dry-run", "track --vintage v")
    usual = modex(f"fetch v {FEW} --base 2020", *lines, format="csv").out
    files = {name: "\n".join(map(wild, text.split("\n"))) for name, text in ameco_files(AUTUMN).items()}
    mirror.answers["ameco"] = [Answer(zipped(files))]
    assert modex(f"fetch v {FEW} --base 2020 --refresh --replace", *lines, format="csv").out == usual
    assert "2024" in modex("track --vintage v").out and "2025" not in modex("track --vintage v").out


@pytest.mark.parametrize("options", ["--source oecd", "--countries +CHN --home GE"])
def test_outlook_takes_the_forecasts_in_national_currency_and_then_the_rule(mirror, workspace, archives, options):
    workspace.run(f"fetch v {options}\nmodex mr 2028 --vintage v\nexogen outlook")
    scenario, home = ArchiveFolder(archives).open("mr").state().scenario, "DEU" if "GE" in options else "NOR"

    def rates(name, country):
        """Past the horizon too."""
        return extended(scenario.path(name, country), 8)

    def forecast(series, country):
        return np.array([growth(series, country, year, AUTUMN) for year in (2025, 2026, 2027)])

    def then(published, goal):
        return pytest.approx([*published, *np.linspace(published[-1], goal, 4)[1:], goal, goal], abs=1e-3)

    assert rates("V", "SV") == then(forecast("costs", "SWE"), 2)
    assert rates("PA", "US") == then(forecast("prices", "USA"), 2)
    assert rates("V", "CHN") == then(forecast("prices", "CHN"), 2)
    trend = np.median([growth("gdp", "CHN", year, AUTUMN) for year in range(2018, 2028)])
    assert rates("R", "CHN") == then(forecast("gdp", "CHN"), trend)
    assert rates("KAP", "GE" if home == "DEU" else "NO")[-1] == rates("R", "GE" if home == "DEU" else "NO")[-1]
    yuan = 100 * ((100 + forecast("rate", home)) / (100 + forecast("rate", "CHN")) - 1)
    assert rates("FX", "CHN") == pytest.approx([*yuan, 0, 0, 0, 0, 0], abs=1e-3)


def test_outlook_is_one_step_that_names_its_stand_ins_and_leaves_tariffs(mirror, modex, snapshot):
    modex(f"fetch v {FEW}", "modex mr 2030 --vintage v", "exogen R SV 9", "tariff GE NO 5")
    before = snapshot()
    said = modex("modex mr", "exogen outlook", "show").out
    assert (
        "KAP for NO (Norway) in 2025-2027 follows" in said and "replaces your rates for R" in said and "TARIFF" in said
    )
    modex("modex mr", "undo")
    assert snapshot() == before
    assert "hold no forecasts" in modex("modex old 1985", "exogen outlook", status=2).err


@pytest.mark.parametrize("edition", [AUTUMN, SPRING])
@pytest.mark.parametrize("layout", ["chapters", "outlook"])
def test_hjelp_keeps_a_publishers_forecasts_apart(modex, stored, edition, layout):
    files = ameco_files(edition) if layout == "chapters" else {"eo.csv": outlook("..A", edition).decode()}
    for name, text in files.items():
        Path(name).write_text(text, newline="")
    words = f"{' '.join(files)} {FEW}"
    said = modex(f"hjelp v --base 2022 {words}", "modex mr 2030 --vintage v", "exogen outlook", "simuler a").out
    assert last_year(stored("v").series) == edition.year - 1 and f"Up to {edition.year - 1} they are outturns" in said
    assert f"V for CA has no forecast from {edition.year - 2}, so PA stands in" in said
    late = modex(f"hjelp w --base 2026 {words}", "estimate --vintage w --method pooled")
    assert "The base rests on forecasts" in late.err and stored("w").sample.endswith(str(edition.year - 1))


def test_loose_chapters_count_as_one_download(modex):
    files = ameco_files(AUTUMN)
    header = next(iter(files.values())).splitlines()[0]
    files["AMECO2.TXT"] = f"{header}\nNOR.1.0.0.0.ZCPIH;Norway;01;Prices;Index{';5' * (header.count(';') - 5)}\n"
    for name, text in files.items():
        Path(name).write_text(text, newline="")
    said = modex(f"hjelp v --base 2022 {' '.join(files)} {FEW}")
    assert said.out.count("Not used from") == 1 and "ZCPIH" in said.out and "Nothing was taken" not in said.err
    Path("again.txt").write_bytes(Path("AMECO6.TXT").read_bytes())
    assert "Nothing was taken from again.txt" in modex(f"hjelp w --base 2022 {' '.join(files)} again.txt {FEW}").err


def test_outlook_survives_save_and_explain_finds_the_users_edit(mirror, modex):
    modex(f"fetch v {FEW}", "modex mr 2030 --vintage v", "exogen outlook", "simuler a", "save all.txt")
    figures = modex("modex mr", "show", "utskrift", format="csv").out
    shutil.rmtree("archives")
    modex("run all.txt")
    assert modex("modex mr", "show", "utskrift", format="csv").out == figures
    changed = modex("modex mr", "exogen R SV shift -1", "simuler b", "exogen outlook", "simuler c")
    assert "replaces your rates for R;" in changed.out
    causes = modex("modex mr", "explain XEN c b --by both", format="csv").rows
    assert [next(iter(row.values())) for row in causes] == ["R SV", "total"]


def test_a_vintage_with_forecasts_as_history_is_kept_with_a_warning(modex, snapshot):
    Path("ameco0.zip").write_bytes(zipped(ameco_files(AUTUMN)))
    modex(f"hjelp v --base 2022 ameco0.zip {FEW} --forecasts-from 2028")
    before = snapshot()
    assert "forecasts for history" in modex(f"hjelp v --base 2022 ameco0.zip {FEW}").err and snapshot() == before


def test_a_new_edition_changes_no_vintage_unasked_and_diff_shows_its_revisions(mirror, modex, workspace, snapshot):
    modex(f"fetch v {FEW}")
    before, asked, mirror.edition = snapshot(), len(mirror.asked), SPRING
    assert "already holds" in modex(f"fetch v {FEW}").out and len(mirror.asked) == asked
    assert "is unchanged (AMECO, autumn 2025" in modex(f"fetch v {FEW} --refresh").err
    assert "already a different vintage" in modex(f"fetch v {FEW} --home SV", status=2).err
    assert snapshot() == before
    modex(f"fetch w {FEW}")
    tables = {table.attrs["title"].split(":")[0]: table for table in workspace.diff("v", "w", for_="SV")}
    assert tables["Vintages"].set_index("item").loc["base"].tolist() == ["2024", "2025"]
    for title, year in (("Revised history", "2020"), ("Revised forecasts", "2026")):
        revised = tables[title].query("variable == 'R'")
        assert revised.period.tolist() == [year] and revised.change.tolist() == pytest.approx([0.5], abs=1e-4)
    assert "Replaced" in modex(f"fetch v {FEW} --replace").out and workspace.diff("v", "w") == []


def test_the_example_reports_with_credits(mirror, modex):
    modex("example today", "fetch example-today")
    page = Path("example-today.html").read_text(encoding="utf-8")
    assert all(credit in page for credit in ("European Commission", "CC BY 4.0", "OECD (", "ameco0.zip"))
    assert mirror.asked == ["ameco", "statbank2", "trade"]


@pytest.mark.parametrize(("options", "base"), [({}, 2021), ({"source": "oecd", "home": "SV"}, 2023)])
def test_real_figures_give_a_forecast_with_the_right_signs(mirror, workspace, shared, options, base):
    mirror.answers = recorded_answers(shared)
    workspace.fetch("v", **options)
    workspace.open("mr", 2030, vintage="v").outlook()
    results = [workspace.simulate("base")]
    for name, change in (("tariff", "tariff US all 15"), ("weak", f"devalue {'SV' if options else 'NO'} 10")):
        workspace.run(change)
        results.append(workspace.simulate(name))
    usual, tariff, weak = (result.query("variable == 'XEN'")["index"].iloc[-1] for result in results)
    assert results[0].period.astype(int).min() == base + 1
    assert 1 < 100 * ((usual / 100) ** (1 / (2030 - base)) - 1) < 5
    assert -2 < 100 * (tariff / usual - 1) < 0 < 100 * (weak / tariff - 1) < 6
