from pathlib import Path

import pytest

from modex_cli import __version__
from modex_cli.api import Workspace
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.study import Study
from modex_cli.core.errors import ModexError
from modex_cli.core.output import Column, Table

REPORT = Path("a.html")


def replayed(page, folder):
    elsewhere = Workspace(folder)
    elsewhere.run(page.texts["pre"][0])
    return elsewhere


def test_one_result_makes_a_page_that_needs_nothing_else(plain, read_page, snapshot):
    plain.run("elast SIGMA 0.95\nsimuler jan10")
    before = snapshot()
    plain.run("report a.html")
    page = read_page(REPORT)
    assert snapshot() == before
    assert page.tags.count("svg") == 6
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    assert "http" not in REPORT.read_text(encoding="utf-8").replace("http-equiv", "")
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    assert {value for name, value in page.attributes if name.endswith(("href", "src"))} <= {
        f"#{target}" for target in ids
    }
    for row in (["V", "all", "3", "4", "6"], ["Archive", "mr"], ["Simulated by", f"modex {__version__}"]):
        assert row in page.rows
    assert ["SIGMA", "0.95", "1.3522"] in [row[:3] for row in page.rows]
    assert any("Inferred, not printed" in text for text in page.texts["p"])
    level = plain.result().query("variable == 'XEN'")["index"].iloc[-1]
    assert ["Norway's export volume (XEN)", f"{level:.1f}", f"{100 * ((level / 100) ** (1 / 6) - 1):.2f}"] in page.rows


def test_two_scenarios_are_compared_and_the_script_rebuilds_just_those(two, read_page, tmp_path, no_charts):
    two.run("simuler private\ntariff US all 15\nadjust XEN 1 0\nelast ALFA .4 .3 .2 .1\nsimuler new")
    two.run('report a.html low new --for SV --title "<Tariffs>"')
    page = read_page(REPORT)
    assert page.texts["h1"] == ["<Tariffs>"]
    assert "Comparison: new against low" in page.texts["h2"]
    assert "Sweden, 1979 = 100 (new)" in page.texts["h3"]
    assert ["V", "NO", "1980-1985", "3 4 6", "4 5 7", "+1"] in page.rows
    assert {"TARIFF", "total"} <= {row[0] for row in page.rows if len(row) == 7}
    assert "private" not in REPORT.read_text(encoding="utf-8")
    elsewhere = replayed(page, tmp_path / "elsewhere")
    assert elsewhere.open("report-1").result().equals(two.result("low"))
    assert elsewhere.open("report-2").result().equals(two.result("new"))


def test_the_present_scenario_is_reported_before_any_simulation(plain, read_page, no_charts):
    plain.run("report a.html")
    assert ["Dataset", "none; the present scenario, simulated for this file"] in read_page(REPORT).rows


def test_a_long_comparison_shows_the_first_and_last_periods(plain, read_page, no_charts):
    plain.run("modex mr 2079\nsimuler a\nexogen KAP 4\nsimuler b\nreport a.html a b")
    heading = next(row for row in read_page(REPORT).rows if row[:1] == ["cause"])
    assert (heading[1:4], heading[-1]) == (["1980", "1981", "1982"], "2079")
    assert len(heading) <= 12


def test_a_result_outlives_its_vintage(workspace, add_vintage, assumptions, read_page, tmp_path, no_charts):
    add_vintage("own", 2012, notes=("<b>Made up</b>",))
    workspace.run(f"modex mr 2015 --vintage own\n{assumptions}\nsimuler s")
    add_vintage("own", 2012, rate=5)
    workspace.run("report a.html")
    page = read_page(REPORT)
    assert "<b>Made up</b>" in page.texts["p"]
    assert next(row for row in page.rows if row[:1] == ["Vintage"])[1].endswith("since rebuilt or re-estimated")
    assert replayed(page, tmp_path / "elsewhere").result().equals(workspace.result())


def test_scenarios_with_no_period_in_common(plain, add_vintage, assumptions, read_page, no_charts):
    add_vintage("own", 2012)
    plain.run(f"modex now 2015 --vintage own\n{assumptions}\nreport a.html mr now")
    assert "They have no forecast in common." in read_page(REPORT).texts["p"]


@pytest.mark.parametrize("complete", [True, False])
def test_studies_are_included_with_or_without_a_forecast(
    workspace, archives, assumptions, read_page, tmp_path, no_charts, complete
):
    workspace.run(f"modex mr 1985\n{assumptions * complete}")
    table = Table("Output", [Column("product"), Column("output")], [["<i>fish</i>", 1.5]])
    Study(ArchiveFolder(archives).open("mr").store, "io").update("made up", results={"multipliers": [table]})
    workspace.run("report a.html")
    page = read_page(REPORT)
    assert ["<i>fish</i>", "1.5"] in page.rows
    assert ("Summary" in page.texts["h2"]) == complete
    replayed(page, tmp_path / "elsewhere")
    rebuilt = ArchiveFolder(tmp_path / "elsewhere").open(f"report-{1 + complete}")
    assert Study(rebuilt.store, "io").result("multipliers")[0].rows == table.rows


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report", "Give a file"),
        ("report a.pdf", "End its name with: .html"),
        ("report a.html low nothing", "no archive or dataset 'nothing'"),
        ("report a.html --for Narnia", "Unknown country"),
        ("modex empty 1985\nreport a.html", "Missing assumptions"),
    ],
)
def test_bad_input_leaves_an_earlier_report_alone(two, line, message):
    REPORT.write_text("earlier")
    with pytest.raises(ModexError, match=message):
        two.run(line)
    assert REPORT.read_text() == "earlier"
