from pathlib import Path

import pytest


def test_a_plot_counts_in_quarters(workspace):
    workspace.run("modex q 2011Q4 --model indicator\nexogen GDP all 1")
    (frame,) = workspace.run("plot GDP Sweden --since 2011")
    assert frame["period"].tolist() == ["2011Q1", "2011Q2", "2011Q3", "2011Q4"]
    assert frame["q"].tolist() == pytest.approx([100 * 1.01**step for step in (1, 2, 3, 4)])


def test_a_report_gives_quarterly_growth_at_a_yearly_rate(workspace, read_page, no_charts):
    workspace.run("modex q 2012Q2 --model indicator\nexogen GDP all 1\nreport a.html")
    page = read_page(Path("a.html"))
    assert ["Sweden (SWE)", "4.06"] in [row[:2] for row in page.rows]
    assert any("not a whole number of years" in text for text in page.texts["p"])


def test_a_comparison_shows_the_good_that_changed(workspace, read_page, no_charts):
    workspace.run("modex k 1979Q4 --model kvarts\nsimuler a\nexogen M 25 5\nsimuler b\nreport a.html a b")
    page = read_page(Path("a.html"))
    assert ["Y", "25"] in [row[:2] for row in page.rows]
    assert not [title for title in page.texts["h3"] if title.startswith("Causes")]


def test_a_workbook_by_good_loads_again_with_its_levels(workspace):
    workspace.run("modex k 1979Q4 --model kvarts\nexogen UC 45 2 0\nexogen TN 45 5\nsimuler s\nexport a.xlsx")
    workspace.run("modex back 1979Q4 --model kvarts\nexogen load a.xlsx")
    assert workspace.diff("back", "k/s") == []
