"""The note that opens a report, its workbook, and the publisher's forecast beside ours."""

import re
import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from modex_cli.api import ModexWarning
from modex_cli.core.output import Column, Table
from modex_cli.models import family
from modex_cli.shell.layout import table_lines
from tests.modex.test_level_equations import AHEAD, COUNTRIES, NO, PAST, WIDTHS, LevelModel
from tests.presentation.conftest import Page
from tests.support.mirror import Edition, growth

NOTE = Path("example-note.html")


def note_of(file):
    """What is printed: all that comes before the details."""
    return Page(Path(file).read_text(encoding="utf-8").partition("<details")[0])


def words(page):
    return " ".join(text for tag in ("h1", "p", "li", "b", None) for text in page.texts.get(tag, []))


def effect_in_the_level_equations(lifts):
    """Per cent of XEN, from lasting rises in the log of some assumptions: (variable, countries, year, rise)."""
    data = {variable: np.zeros((PAST + AHEAD, width)) for variable, width in WIDTHS.items()}
    for variable, columns, year, rise in lifts:
        data[variable][PAST + year - 1980 :, columns] += rise
    published = {name: declared.published for name, declared in family("modex").build(None).coefficients.items()}
    return 100 * (LevelModel(data, published).solve().ratios()["XEN", "NO"] - 1)


def test_the_example_writes_a_note_and_a_workbook_with_the_right_effects(workspace, no_charts):
    workspace.run("example note")
    abroad = [at for at in range(len(COUNTRIES)) if at != NO]
    krone = effect_in_the_level_equations([(name, abroad, 1981, -np.log(0.9)) for name in ("V", "PA")])
    slump = [("R", COUNTRIES.index("GE"), year, np.log(100.5 / 102.5)) for year in (1981, 1982)]
    recession = effect_in_the_level_equations(slump)
    note, book = note_of(NOTE), openpyxl.load_workbook("example-note.xlsx")
    assert ["Weaker krone", *(f"{effect:.2f}" for effect in krone[1:])] in note.rows
    assert f"{-recession[-1]:.2f} % lower in “German recession”" in words(note)
    for sentence in (
        "Tariff in the United States on goods from all other countries: 15 % from 1981.",
        "Tariff in the EU on goods from the United States: 15 % from 1981.",
        "Foreign currencies: 11.1 % dearer from 1981.",
        "Gross domestic product in West Germany: growth is 2 points lower in 1981-1982.",
        "(ETAT) is assumed to be 2",
        "exchange rates stay as assumed",
        "Markets beyond them are absent",
        "Teknisk dokumentasjon av MODEX",
    ):
        assert sentence in words(note)
    first_rows = {row[0]: row[1:] for row in book.worksheets[0].iter_rows(max_row=6, values_only=True)}
    assert book.sheetnames[0] == "Effects" and first_rows["German recession"] == pytest.approx(recession, abs=1e-9)
    names = {row[0] for row in book["data"].iter_rows(min_row=2, values_only=True)}
    assert names == {"base", "tariffs", "war", "krone", "recession"}
    imports = workspace.compare("B.US", "example-note/base", "example-note/tariffs").loc[0, "1981"]
    assert imports == pytest.approx(100 * (1.15**-0.38 - 1))


def test_the_rest_is_folded_away_unless_asked_for(two, no_charts):
    two.run("report a.html low high\nreport b.html low high --detail")
    folded, unfolded = (Path(name).read_text(encoding="utf-8") for name in ("a.html", "b.html"))
    assert '<details id="details">' in folded and '<details id="details" open>' in unfolded
    assert "modex report-1" in folded.partition('<details id="details">')[2]


def test_a_scenario_keeps_its_colour(two, monkeypatch):
    drawn = []
    monkeypatch.setattr("modex_cli.files.figures.figure", lambda charts, form: drawn.extend(charts) or b"<svg></svg>")
    two.run("exogen R all 1\nsimuler third\nreport a.html low high third")
    pens = [(line.label, pen) for chart in drawn for line, pen in zip(chart.lines, chart.pens(), strict=True)]
    assert {pair for pair in pens if pair[0] in ("low", "high", "third")} == {("low", 0), ("high", 1), ("third", 2)}
    assert sum(label == "third" for label, _ in pens) > 3


@pytest.fixture
def sweden(workspace):
    with warnings.catch_warnings(action="ignore"):
        workspace.run(
            "fetch v --home SV --countries SV,NO,US,GE,POL\nmodex mr 2030 --vintage v\nexogen outlook\nsimuler base"
        )
    return workspace


def test_a_fetched_note_has_a_fan_its_editions_and_no_stale_words(sweden, no_charts):
    sweden.run("report a.html")
    last = sweden.fan("XEN").iloc[-1]
    note, whole = words(note_of("a.html")), Path("a.html").read_text(encoding="utf-8")
    assert f"runs from {last['p5']:.0f} to {last['p95']:.0f}." in note and "AMECO database, autumn 2025" in note
    assert "exports of manufactures" not in whole and not re.search("(run|until) estimate", whole, re.IGNORECASE)


def test_advice_to_estimate_is_dropped_once_it_is_followed(workspace, add_vintage, assumptions, no_charts):
    add_vintage("own", 2010, notes=("The paper has no coefficients for POL. Run estimate, or give some with elast.",))
    workspace.run(f"modex mr 2015 --vintage own\n{assumptions}\nsimuler a\nreport before.html")
    with warnings.catch_warnings(action="ignore"):
        workspace.run("estimate --method pooled\nsimuler a\nreport after.html")
    before, after = (
        Path(f"{name}.html").read_text(encoding="utf-8").partition("<pre>")[0] for name in ("before", "after")
    )
    assert "Run estimate" in before and "Run estimate" not in after


def test_the_publishers_forecast_stands_beside_ours(sweden, no_charts):
    theirs = [growth("exports", "SWE", year, Edition()) for year in (2025, 2026, 2027)]
    beside = sweden.command("utskrift")[-1].query("variable == 'XEN'")
    assert beside["publisher"].tolist() == pytest.approx(theirs, abs=1e-4)
    assert sweden.plot("XEN", growth=True).iloc[:, -1].dropna().tolist() == pytest.approx(theirs, abs=1e-4)
    sweden.run("report a.html")
    assert ["forecast of the European Commission", *(f"{rate:.1f}" for rate in theirs), *[".."] * 3] in note_of(
        "a.html"
    ).rows


def test_a_gap_of_more_than_two_points_is_told_once(sweden, modex):
    theirs = [growth("exports", "SWE", year, Edition()) for year in (2025, 2026, 2027)]
    for gap, count in ((1.9, 0), (2.1, 1)):
        wanted = " ".join(str(rate + gap) for rate in theirs)
        shown = modex("modex mr", f"target XEN {wanted} using ADD.XEN", "simuler a", "utskrift", "simuler b")
        assert shown.err.count("the European Commission forecasts") == count


def test_totals_are_not_set_beside_manufactures(workspace):
    with warnings.catch_warnings(action="ignore", category=ModexWarning):
        workspace.run("fetch v --countries SV,NO,US\nmodex mr 2030 --vintage v\nexogen outlook\nsimuler base")
    assert not any("publisher" in table for table in workspace.command("utskrift"))
    assert "publisher" in workspace.command("utskrift", "SV")[-1]


@pytest.mark.parametrize("line", ["plot XEN", "fan XEN --sd V=1 --draws 9", "compare low high"])
def test_a_title_replaces_ours_which_moves_under_it(two, line):
    two.run(f'{line} --title "For the director" --to a.svg')
    picture = Path("a.svg").read_text(encoding="utf-8")
    assert re.search("bold[^>]*>For the director<|700[^>]*>For the director<", picture) and "(XEN)" in picture


def test_a_year_is_not_left_alone_when_fewer_digits_fit():
    columns = [Column("scenario"), *(Column(str(year), decimals=3) for year in range(2022, 2031))]
    lines = [line for line, _ in table_lines(Table("Effects", columns, [["war", *[-12.3456] * 9]]), 80)]
    assert lines[-1].split() == ["war", *["-12.35"] * 9] and len(lines) == 4


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium, to print the page")
def test_the_fullest_note_prints_on_two_pages(sweden):
    sweden.run("tariff US all 15\ntariff US GE 39\ntariff EU US 10 20 30\nadjust XEN 1 0.5 0\ndevalue NO 10")
    names = [f"s{number}" for number in range(7)]
    for number, name in enumerate(names):
        sweden.run(f"exogen R US {number} 1 2 3 4\nelast SIGMA 1.{number}")
        sweden.simulate(name, label=f"{'Wide words ' * 7}{number}")
    sweden.report("a.html", "base", *names, title="A long title " * 8)
    printing = ["--headless", "--no-sandbox", "--host-resolver-rules=MAP * ~NOTFOUND", "--no-pdf-header-footer"]
    subprocess.run(["chromium", *printing, "--print-to-pdf=a.pdf", "a.html"], check=True, capture_output=True)
    assert len(re.findall(rb"/Type /Page\b", Path("a.pdf").read_bytes())) == 2


def test_small_effects_are_split_evenly_rather_than_rounded_away():
    columns = [Column("scenario"), *(Column(str(year), decimals=2) for year in range(2022, 2033))]
    lines = [line for line, _ in table_lines(Table("Effects", columns, [["war", *[-0.04] * 11]]), 80)]
    assert [line.split().count("-0.04") for line in lines if line.startswith("war")] == [6, 5]
