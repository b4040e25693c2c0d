"""The Python API: frames in, frames out, and no files unless they are wanted."""

import inspect
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from modex_cli.api import ModexError, ModexWarning, Workspace
from modex_cli.commands.registry import find_command
from modex_cli.session.command import find_subcommand

KEYNES = "C = 10 + MPC*Y\nY = C + G"  # so Y is (10 + G) / (1 - MPC)
YEARS = pd.period_range("2023", "2026", freq="Y")


def data(index=YEARS):
    return pd.DataFrame({"G": [20.0, 20, 22, 24], "Y": [60, None, None, None]}, index=index)


@pytest.fixture
def own(archives):
    work = Workspace.in_memory()
    work.usemod("m", KEYNES, data(), base=2023, coefficients={"MPC": 0.5})
    return work.open("mr", 2026, vintage="m")


@pytest.fixture
def paper(archives):
    work = Workspace.in_memory().open("mr", 1985)
    work.exogen("V", "all", 3, 4, 6)
    work.exogen("R", "all", 3.5, 2.5)
    work.exogen("PA", "all", 4.5, 5)
    work.exogen("KAP", 2, 3)
    return work


def test_solve_gives_a_wide_frame_and_stores_nothing(own):
    log = own.table("log")
    solved = own.solve()
    assert solved.index.equals(YEARS[1:])
    assert solved.to_dict("list") == {"C": [40, 42, 44], "Y": [60, 64, 68], "G": [20, 22, 24]}
    assert own.solve(growth=True)["Y"].tolist() == pytest.approx([0, 100 * 4 / 60, 100 * 4 / 64])
    assert own.table("log").equals(log)
    solved.index.name = solved.columns.name = "changed"
    assert (own.solve().index.name, own.solve().columns.name) == ("period", "variable")


def test_a_model_with_countries_has_two_levels_of_columns(paper):
    paper.tariff("US", "all", 15, start=1981)
    paper.tariff("GE", "NO", {1982: 10, 1983: 10, 1984: 10, 1985: 10})
    solved = paper.solve()
    assert solved.columns.names == ["variable", "unit"]
    # An independent solution of the paper's equations gave these.
    assert solved["XEN", "NO"][["1981", "1982", "1985"]].tolist() == pytest.approx([105.159941, 108.514349, 123.798205])
    assert solved.loc["1985", ("XM", "GE")] == pytest.approx(122.073939)
    assert paper.solve(growth=True)["V", "SV"].tolist() == [3, 4, 6, 6, 6, 6]
    paper.simulate("taxed")
    paper.exogen("R", "all", 0)
    pd.testing.assert_frame_equal(paper.solve("taxed"), solved)


@pytest.mark.parametrize(
    "values",
    [
        {2025: 50},
        {"2025": 50},
        {np.int64(2025): np.float32(50)},
        pd.Series([50], index=[2025]),
        pd.Series([50], index=[2025.0]),
        pd.Series([50], index=pd.PeriodIndex(["2025"], freq="Y")),
        pd.Series([50], index=pd.to_datetime(["2025-12-31"])),
        pd.Series([24, 50], index=[2026, 2025]),
    ],
)
def test_values_by_period_set_those_periods(own, values):
    own.exogen("G", values)
    assert own.solve()["G"].tolist() == [20, 50, 24]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({2025: 50, 2027: 50}, "2027 is outside the forecast, which runs from 2024 to 2026"),
        (pd.Series([20, 50], index=[2023, 2024]), "2023 is outside the forecast"),
        ({"2025Q1": 50}, "2025Q1"),
        ({2025: np.nan}, "no value for 2025"),
        ({2025: 1, "2025": 2}, "2025 is given twice"),
        ({2025: 1, "next": 2}, "next"),
        ({1: 50}, "1"),
        ([1, None], "None"),
        (pd.Series([1, 2], index=pd.to_datetime(["2025", None])), "NaT"),
        ({}, "Give values for G"),
    ],
)
def test_bad_values_by_period_change_nothing(own, values, cause):
    with pytest.raises(ModexError, match=cause) as caught:
        own.exogen("G", values)
    assert all(entry.path.parent.name in ("tests", "api") for entry in caught.traceback)
    assert own.solve()["G"].tolist() == [20, 22, 24]


def test_every_kind_of_path_goes_by_period(own):
    own.exogen("G", "shift", {2024: 1, 2026: 2})
    own.exogen("G", "percent", {2025: 50})
    assert own.solve()["G"].tolist() == [21, 33, 26]
    own.exogen("G", "growth", pd.Series([0, 100], index=[2025, 2026]))
    own.adjust("C", {2025: 4})
    assert own.solve()["Y"].tolist() == [62, 70, 104]
    own.hold("C", {2026: 45})
    own.target("Y", {2024: 80}, "G")
    assert own.solve()[["Y", "G"]].to_numpy() == pytest.approx(np.array([[80, 30], [70, 21], [87, 42]]))
    assert "exogen G shift 2024=1 2026=2" in own.table("log")["command"].tolist()


def test_rates_by_period(paper):
    paper.exogen("V", ["NO", "SV"], {1981: 9})
    paper.exogen("KAP", pd.Series([7], index=[1983]), start=1983)
    growth = paper.solve(growth=True)
    assert growth["V", "SV"].tolist() == [3, 9, 6, 6, 6, 6]
    assert growth["KAP", "NO"].tolist() == [2, 3, 3, 7, 3, 3]
    paper.exogen("KAP", "clear")
    with pytest.raises(ModexError, match="no assumption for KAP NO yet, so give 1980 too"):
        paper.exogen("KAP", {1981: 1})
    paper.exogen("KAP", {1980: 2, 1981: 1})
    assert paper.solve(growth=True)["KAP", "NO"].tolist() == [2, 1, 1, 1, 1, 1]


def test_quarters(archives):
    quarters = pd.period_range("2023Q4", periods=3, freq="Q")
    work = Workspace.in_memory()
    work.usemod("q", "Y = 2*G", pd.Series([1, 2, 3], index=quarters.to_timestamp(), name="G"), base=quarters[0])
    work.open("q", quarters[-1], vintage="q")
    work.exogen("G", pd.Series([5], index=pd.to_datetime(["2024-04-01"])))
    assert work.solve()["Y"].to_dict() == {quarters[1]: 4, quarters[2]: 10}
    with pytest.raises(ModexError, match="2024 is a year, but this model counts in quarters"):
        work.exogen("G", {2024: 5})
    fiscal = pd.Series([5], index=pd.period_range("2024Q1", periods=1, freq="Q-MAR"), name="G")
    for attempt in (lambda: work.exogen("G", fiscal), lambda: work.exogen(fiscal.to_frame())):
        with pytest.raises(ModexError, match="fiscal year"):
            attempt()


def test_arrays_work_wherever_lists_do(paper):
    paper.exogen("R", np.array(["SV", "DA"]), np.array([1.5, 2]), start=np.int64(1981))
    paper.exogen("KAP", np.array(4.0))
    paper.exogen("V", "NO", pd.Series([7, 8]))
    growth = paper.solve(growth=True).iloc[:3]
    assert growth[[("R", "DA"), ("KAP", "NO"), ("V", "NO")]].T.to_numpy().tolist() == [
        [3.5, 1.5, 2],
        [4] * 3,
        [7, 8, 8],
    ]
    fans = [
        paper.fan("XEN", sd=spread, percentiles=kind([10, 90]), draws=50, seed=1, growth=np.True_)
        for kind, spread in ((list, {"V": 1}), (np.array, pd.Series({"V": 1})), (tuple, np.array(["V=1"])))
    ]
    assert fans[0].equals(fans[1]) and fans[0].equals(fans[2])
    with pytest.warns(ModexWarning, match="index holds no periods"):
        paper.exogen("V", "all", pd.Series({"NO": 1, "SV": 2}))


@pytest.mark.parametrize(
    "frame",
    [
        data(),
        data(range(2023, 2027)),
        data(YEARS.to_timestamp(how="end")),
        data(YEARS.astype(str)).T,
        data(YEARS.rename("year")).reset_index(),
        data(YEARS.rename("year")).reset_index().melt("year").dropna().iloc[::-1],
        data().rename_axis(columns="variable").stack().to_frame("value"),
        data().astype("Float64").assign(crisis=[True, False, False, False]),
    ],
)
def test_usemod_takes_frames_of_any_shape(archives, frame):
    work = Workspace.in_memory()
    work.usemod("m", KEYNES, frame, base=2023, coefficients=pd.Series({"MPC": 0.75}))
    assert work.open("mr", 2026, vintage="m").solve()["Y"].tolist() == pytest.approx([120, 128, 136])


def test_a_frame_keeps_every_digit_and_gets_the_checks_of_a_file(own):
    own.exogen(pd.DataFrame({"G": [1 / 3, 1234.567]}, index=[2024, 2025]))
    assert own.solve()["G"].tolist() == [1 / 3, 1234.567, 24]
    with pytest.raises(ModexError, match="frame, row 1, column 'G': 'many' is not a number"):
        own.exogen(pd.DataFrame({"G": [1, "many"]}, index=[2024, 2025]))
    with pytest.raises(ModexError, match="G in 2024 is 2 here, but 1"):
        own.exogen(pd.DataFrame({"G": [1, 2]}, index=[2024, 2024]))
    with pytest.raises(ModexError, match="equations, line 1"):
        own.usemod("bad", "Y = (C + G", data(), base=2023)
    own.adjust(pd.DataFrame({"C": [1]}, index=[2026]))
    assert own.solve()["Y"].iloc[-1] == 70


@pytest.mark.parametrize("swap", [False, True])
def test_hjelp_and_exogen_take_frames_by_variable_and_country(archives, swap):
    keys = [(name, code) for name in ("V", "R", "PA", "PE", "B") for code in ("NO", "SV", "DA")]
    columns = pd.MultiIndex.from_tuples([*keys, ("KAP", "NO"), ("XEN", "NO")])
    history = pd.DataFrame([[100 * 1.02**step] * len(columns) for step in range(6)], range(2020, 2026), columns)
    history = history.swaplevel(axis="columns") if swap else history
    flows = pd.DataFrame([[0, 60, 40], [90, 0, 70], [30, 50, 0]], ["NOR", "SWE", "DNK"], ["NOR", "SWE", "DNK"])
    work = Workspace.in_memory()
    work.hjelp("h", history.loc[:2023], base=2023, trade=flows, countries=np.array(["NO", "SV", "DA"]))
    work.open("mr", 2025, vintage="h")
    work.exogen_load(history, levels=True)
    work.exogen("R", pd.DataFrame({"Sweden": [5, 6]}, index=[2024, 2025]))
    growth = work.solve(growth=True)
    assert growth["V", "DA"].tolist() == pytest.approx([2, 2])
    assert growth["R", "SV"].tolist() == [5, 6]
    assert work.show("markets")[0].iloc[:2, 2].tolist() == pytest.approx([60, 40])


def test_the_world_model_from_frames(archives):
    """Two like countries with 20 % imports and like tariffs t: the home share is 0.8 / (0.8 + 0.2 (1 + t)^-theta)."""
    products = pd.MultiIndex.from_product([["NOR", "SWE"], ["C24"]])
    columns = products.append(pd.MultiIndex.from_product([["NOR", "SWE"], ["HFCE"]]))
    work = Workspace.in_memory()
    work.io_load(pd.DataFrame([[0, 0, 80, 20], [0, 0, 20, 80]], products, columns))
    work.io_tariff("NO", "SE", 25)
    work.io_tariff(pd.DataFrame({"importer": ["SWE"], "exporter": ["NOR"], "percent": [25]}))
    tables = work.io_world("Norway", theta={"C24": 2})
    foreign = 0.2 * 1.25**-2 / (0.8 + 0.2 * 1.25**-2)
    imports = 100 * foreign / 1.25 / (1 - foreign + foreign / 1.25)
    assert tables["effects"]["imports"].tolist() == pytest.approx([100 * (imports / 20 - 1)] * 2)
    assert tables["by market"] is tables[1] and tables[tables.names[2]] is tables[-1]
    assert isinstance(tables, list) and "by sector" in tables._repr_html_()
    with pytest.raises(KeyError, match="Several tables"):
        tables["Norway"]


SCRIPT = """
modex a 1985
exogen V all 3
exogen R all 2
exogen PA all 4
exogen KAP 1
dset first
simuler base
modex b --from a
tariff US all 10
simuler taxed
compare XEN a/base taxed
rename archive b c
list
undo
rename dset taxed dear
delete archive a
undo
diff a b
io example
io multipliers
modex b --fresh
undo
list
hjelp q --model indicator
modex q 2012Q4 --vintage q
delete archive q
delete vintage q
undo
undo
status
"""


def test_memory_does_what_a_folder_does_and_writes_no_file(archives, tmp_path):
    memory = Workspace.in_memory()
    in_memory = memory.run(SCRIPT)
    assert list(tmp_path.iterdir()) == []
    folder = Workspace(archives)
    on_disk = folder.run(SCRIPT)
    assert len(in_memory) == len(on_disk) > 5
    for first, second in zip(in_memory, on_disk, strict=True):
        assert first.replace("memory", str(archives)).equals(second)
    assert [line.replace("in memory", f"in {archives}") for line in memory.messages] == folder.messages
    assert memory.table("log", "b")["command"].equals(folder.table("log", "b")["command"])


def test_memory_keeps_a_vintage_that_is_in_use(own):
    with pytest.raises(ModexError, match="The vintage m is used by mr"):
        own.undo()
    assert own.solve()["Y"].tolist() == [60, 64, 68]


def test_fetch_in_memory_keeps_no_copy(archives, tmp_path, monkeypatch):
    monkeypatch.setenv("MODEX_CACHE", str(tmp_path / "cache"))
    work = Workspace.in_memory()
    with warnings.catch_warnings(action="ignore"):
        work.fetch("today")
    assert "today" in work._repr_html_()
    assert list(tmp_path.iterdir()) == []


def test_memory_is_saved_as_a_script(own, modex):
    own.exogen("G", {2025: 50})
    own.simulate("more")
    own.save("saved.txt")
    rows = modex("run saved.txt", "export -", format="csv").rows
    assert [float(row["level"]) for row in rows if row["variable"] == "Y"] == [60, 120, 68]


def test_figures(own):
    own.simulate("base")
    own.exogen("G", {2025: 30})
    figure = own.figure("Y")
    assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
    assert figure.axes[0].lines[-1].get_ydata()[-3:].tolist() == [60, 80, 68]
    own.simulate("more")
    assert own.figure("Y", "base", "more", difference=True).axes[0].lines[0].get_ydata()[-3:].tolist() == [0, 16, 0]
    own.fan("Y", sd={"G": 1}, draws=20)
    assert own.last_figure().axes[0].collections
    own.solve()
    with pytest.raises(ModexError, match="drew no chart"):
        own.last_figure()


def test_a_warning_points_at_the_callers_line(own):
    with pytest.warns(ModexWarning, match="level of 2025") as caught:
        line = inspect.currentframe().f_lineno + 1
        own.exogen("G", 2025, 30)
    assert (caught[0].filename, caught[0].lineno) == (__file__, line)


def test_the_workspace_shows_its_state(own):
    own.simulate("base")
    said = own.messages
    assert repr(own) == "<Workspace in memory: mr | own/m | 2024-2026 | ready to simulate>"
    assert all(word in own._repr_html_() for word in ("mr", "2026", "base"))
    assert own.messages == said
    Path("<b>").mkdir()
    assert "&lt;b&gt;" in Workspace("<b>")._repr_html_()


METHODS = {name: method for name, method in inspect.getmembers(Workspace, inspect.isroutine) if name[0] != "_"}
COMMANDS = {"open": "modex", "simulate": "simuler", "exogen_load": "exogen load", "io_load": "io load"}
COMMANDS |= {
    name: name
    for name in ["diff", "compare", "explain", "multipliers", "target", "fan", "sweep", "plot", "report", "export"]
}
COMMANDS |= {
    name: name for name in ["fetch", "inspect", "hjelp", "equations", "usemod", "estimate", "track", "backtest"]
}


def test_every_method_explains_itself():
    for name, method in METHODS.items():
        parameters = [
            parameter for parameter in inspect.signature(method).parameters.values() if parameter.name != "self"
        ]
        assert method.__doc__, name
        assert all(parameter.annotation is not inspect.Parameter.empty for parameter in parameters), name


@pytest.mark.parametrize(("method", "words"), COMMANDS.items())
def test_every_option_is_a_named_keyword(method, words):
    name, *rest = words.split()
    command, _ = find_subcommand(find_command(name), rest)
    options = {spelling.split()[0][2:].replace("-", "_") for spelling in command.all_options()}
    assert options <= {keyword.rstrip("_") for keyword in inspect.signature(METHODS[method]).parameters}
