from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

from modex_cli.core.errors import ModexError


def drawn(workspace, line):
    (frame,) = workspace.run(line)
    return frame.set_index("period")


def exported(workspace, result, variable, country="NO"):
    return workspace.result(result).set_index(["variable", "country", "period"]).sort_index().loc[variable, country]


def test_the_default_is_the_headline_of_the_last_result_after_the_papers_history(two):
    frame = drawn(two, "plot")
    assert list(frame.columns) == ["history", "high"]
    assert frame["history"].dropna().round(1).to_dict() == {"1976": 87.9, "1977": 84.6, "1978": 89.2, "1979": 100}
    assert frame["high"].dropna().to_dict() == {"1979": 100, **exported(two, "high", "XEN")["index"]}


def test_each_scenario_runs_to_its_own_horizon(two):
    frame = drawn(two, "plot V NO low high --growth").loc["1980":]
    assert frame["low"].dropna().tolist() == [3, 4, 6, 6, 6, 6]
    assert frame["high"].tolist() == [4, 5, 7, 7, 7, 7, 7, 7]


def test_a_difference_is_in_per_cent_of_the_level_or_in_points(two):
    level = drawn(two, "plot V.NO low high --difference")["high"]
    assert list(level.index) == [str(year) for year in range(1979, 1986)]
    assert level["1981"] == pytest.approx(100 * (1.04 * 1.05 / (1.03 * 1.04) - 1))
    assert drawn(two, "plot V NO low high --difference --growth")["high"].tolist() == [1] * 6


@pytest.mark.parametrize("words", ["B SV", "B.SV", "b sweden", "B SWE high", "B SV from high", "high B SV", "B SV mr/"])
def test_ways_to_name_a_series(two, words):
    assert drawn(two, f"plot {words}").iloc[1:, 0].tolist() == exported(two, "high", "B", "SV")["index"].tolist()


def test_series_of_one_scenario_share_a_chart_and_scenarios_get_one_for_each_series(two):
    assert list(drawn(two, "plot B SV,DA United States").columns) == [
        "Sweden (SV)",
        "Denmark (DA)",
        "United States (US)",
    ]
    assert [len(frame.columns) - 1 for frame in two.run("plot B all")] == [8, 7]
    titles = [frame.attrs["title"] for frame in two.run("plot XEN BEN low high")]
    assert ["(XEN)" in titles[0], "(BEN)" in titles[1]] == [True, True]


def test_a_dataset_wins_over_a_country_unless_the_series_is_dotted(two):
    two.run("simuler sv\nuse low")
    assert list(drawn(two, "plot B sv").columns) == ["history", "sv"]
    assert "Sweden" in drawn(two, "plot B.SV").attrs["title"]


def test_a_dataset_called_history_keeps_its_own_column(plain):
    plain.run("simuler history")
    assert list(drawn(plain, "plot").columns) == ["history", "history_"]


def test_an_assumption_can_be_drawn_while_others_are_missing(workspace):
    workspace.run("modex mr 1982\nexogen R SV 10\ntariff US NO 15 from 1981")
    assert drawn(workspace, "plot R SV")["mr"].tolist() == pytest.approx([100, 110, 121, 133.1])
    assert drawn(workspace, "plot TARIFF US/NO")["mr"].tolist() == [0, 15, 15]
    with pytest.raises(ModexError, match="no assumption for R DA"):
        workspace.run("plot R DA")
    with pytest.raises(ModexError, match="Missing assumptions"):
        workspace.run("plot XEN")


def test_it_says_when_the_last_result_is_out_of_date(two):
    two.run("plot")
    assert two.messages == []
    two.run("exogen KAP 9\nplot")
    assert "high was made from other assumptions" in two.messages[-1]


def test_vintages_give_longer_history_and_are_indexed_to_the_latest_base(workspace, add_vintage, assumptions):
    add_vintage("old", 2010)
    add_vintage("new", 2012)
    workspace.run(f"modex a 2014 --vintage old\n{assumptions}\nmodex b 2015 --vintage new\n{assumptions}")
    frame = drawn(workspace, "plot V NO a b --since 1995")
    assert frame["history"]["1995"] == pytest.approx(100 / 1.02**17)
    assert frame["a"].dropna().tolist() == pytest.approx([100 * 1.03**step for step in range(-2, 3)])
    assert frame.attrs["notes"] == ["a has the base 2010, and is rescaled to 100 in 2012."]
    workspace.run("modex a 2011")
    with pytest.raises(ModexError, match="a ends in 2011.*--growth"):
        workspace.run("plot V NO a b")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("XEN hihg", "'hihg' is no archive, dataset, variable or country. Did you mean high"),
        ("B Swedn", "Did you mean Sweden"),
        ("XEN 3", "'3' is no archive"),
        ("XEN SV", "XEN does not exist for SV"),
        ("XEN x.png", "put 'to' before"),
        ("XEN to x.pdf", "End its name with"),
        ("XEN to a.png --to b.png", "Give one file"),
        ("XEN to nowhere/x.csv", "Cannot write"),
        ("XEN --difference", "needs two or more"),
        ("XEN low low --difference", "needs two or more"),
        ("XEN --since 1990", "the forecast ends in 1987"),
    ],
)
def test_bad_input(two, words, message):
    with pytest.raises(ModexError, match=message):
        two.run(f"plot {words}")


def test_an_index_that_overflows_is_refused(modex):
    outcome = modex("modex mr 1985", "exogen V all 1e100", "plot V NO", status=2)
    assert "too large to draw" in outcome.err


def test_pictures_are_the_same_each_time_and_change_no_archive(two, snapshot):
    before = snapshot()
    two.run("plot XEN low high to a.png\nplot XEN low high to a.svg\nplot XEN low high --to B.SVG")
    assert imread("a.png").shape[1] == 1200
    assert Path("a.svg").read_bytes() == Path("B.SVG").read_bytes()
    assert {"history", "low", "high", "1987"} <= set(ElementTree.parse("a.svg").getroot().itertext())
    assert snapshot() == before
