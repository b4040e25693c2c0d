"""io tariff and io world as a user meets them, on made-up tables."""

from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modex_cli.api import ModexError, ModexWarning, Workspace
from modex_cli.commands.registry import find_command
from modex_cli.session.command import find_subcommand
from modex_cli.studies.input_output.arithmetic import equilibrium
from modex_cli.studies.input_output.commands import world as world_command
from tests.support.worlds import made_up_table, solved_by_loops

COUNTRIES = ("NOR", "SWE", "AUT", "AUS", "GBR", "USA", "ROW")
SECTORS = ("A03", "C24", "C28", "G")
EFFECTS = ["real_income", "exports", "imports", "revenue"]


@pytest.fixture
def world(load):
    """A made-up world, loaded."""
    table = made_up_table(COUNTRIES, SECTORS)
    load(table.to_csv())
    return table


def in_force(io):
    return [tuple(row) for row in io("tariff")[0].reset_index().itertuples(index=False)]


def said(workspace):
    return " ".join(workspace.messages)


def test_every_figure_agrees_with_a_general_solver(load, io):
    table = made_up_table(["NOR", "USA", "CHN"], ["A03", "C24", "G"], ["HFCE", "GFCF"])
    load(table.to_csv())
    Path("theta.csv").write_text("sector;theta\nall;2\nC24;5,5\n")
    io("tariff US all 15")
    io("tariff China US 40 for C24,G")

    def tariff(importer, exporter, sector):
        if importer == "USA" and sector != "G":
            return 0.15
        return 0.4 if (importer, exporter) == ("CHN", "USA") and sector != "A03" else 0

    countries, markets, sectors = io("world --for NO --theta theta.csv")
    expected = solved_by_loops(table, tariff, lambda sector: 5.5 if sector == "C24" else 2)
    assert_allclose(countries.loc[expected.effects.index, EFFECTS], expected.effects, atol=1e-6)
    at_four = solved_by_loops(table, tariff, lambda sector: 4).effects.loc[countries.index]
    assert_allclose(countries[["real_income_theta4", "exports_theta4"]], at_four[EFFECTS[:2]], atol=1e-6)
    assert list(markets.index) == ["USA", "CHN", "Total"]
    for market in ("USA", "CHN"):
        assert markets["exports_change"][market] == pytest.approx(expected.change(["NOR"], buyers=[market]))
    for sector in ("A03", "C24", "G"):
        assert sectors["exports_change"][sector] == pytest.approx(expected.change(["NOR"], [sector]))
        assert sectors["output_change"][sector] == pytest.approx(expected.change(["NOR"], [sector], at_home=True))
        assert sectors["output_base"][sector] == pytest.approx(table.loc[f"NOR_{sector}"].sum())


def test_the_example_gives_its_expected_figures_which_follow_from_the_equations(workspace, io, repository):
    def us_tariff(importer, exporter, sector):
        return {"DTU": 0, "C24": 0.5}.get(sector, 0.15) if importer == "USA" else 0

    def war(importer, exporter, sector):
        retaliates = importer in ("SWE", "DEU", "CHN") and exporter == "USA" and sector != "DTU"
        return 0.15 if retaliates else us_tariff(importer, exporter, sector)

    workspace.run("example io-world")
    table = pd.read_csv(repository / "scenarios/made-up-world.csv", index_col=0).drop(["VA", "Output"])
    expected = pd.read_csv(repository / "scenarios/io-world.expected.csv", index_col=[0, 1])
    for name, tariff in (("tariff", us_tariff), ("war", war)):
        assert_allclose(
            io(f"show result {name}")[0].loc[expected.loc[name].index, EFFECTS], expected.loc[name], atol=1e-6
        )
        assert_allclose(solved_by_loops(table, tariff, lambda sector: 1).effects, expected.loc[name], atol=1e-6)


def test_without_tariffs_the_table_comes_back_unchanged(world, io, workspace):
    countries, markets, sectors = io("world --for NO")
    assert "No tariff is set" in said(workspace)
    assert not countries.drop(columns="name").any(axis=None)
    assert not markets["exports_change"].any() and not sectors["output_change"].any()


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("US all 15", ("USA", "all", "goods", 15)),
        ("United States on Norge 2,5%", ("USA", "NOR", "goods", 2.5)),
        ("US European Union 20", ("USA", "EU", "goods", 20)),
        ("sv/uk 10 for C", ("SWE", "GBR", "C24,C28", 10)),
        ("EU NO, United Kingdom 10 for fishing, basic metals", ("EU", "NOR,GBR", "A03,C24", 10)),
        ("NORDIC,-NO rest of the world -5 for all", ("SWE", "ROW", "all", -5)),
        ("NO ABROAD,-US 7 for goods,-A03", ("NOR", "all,-USA", "C24,C28", 7)),
        ("all US 5 for c24 G", ("all,-USA", "USA", "C24,G", 5)),
    ],
)
def test_countries_and_sectors_are_named_in_many_ways(world, io, words, expected):
    io(f"tariff {words}")
    assert in_force(io) == [expected]


def test_modex_codes_and_the_users_groups_serve(workspace, load, io):
    workspace.run("modex mr 1985\ngroup MINE AU,SV,JA")
    load(made_up_table(COUNTRIES, SECTORS).to_csv())
    with pytest.warns(ModexWarning, match="AU is taken as Austria. For Australia, write AUS"):
        io("tariff AU US 5")
    io("tariff US mine 9")
    assert in_force(io) == [("AUT", "USA", "goods", 5), ("USA", "EU", "goods", 9)]


def test_a_rate_replaces_the_earlier_one_and_can_be_cleared(world, io, workspace):
    io("tariff US all 15")
    assert "taken to have no tariffs" in said(workspace) and "by their codes are A03, C24, C28." in said(workspace)
    io("tariff US NO 25")
    assert in_force(io) == [("USA", "NOR", "goods", 25), ("USA", "all,-NOR", "goods", 15)]
    assert "USA on all but NOR, 15 % (goods)" in workspace.io()[0].to_string()
    io("tariff US all,-NO clear")
    io("tariff US NO clear for C")
    assert in_force(io) == [("USA", "NOR", "A03", 25)]
    io("tariff clear")
    assert in_force(io) == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tariff US", "Give the exporters"),
        ("tariff US 15", "Give the exporters"),
        ("tariff US all", "Give the tariff in per cent"),
        ("tariff US NO SV 15", "Expected the rate in per cent, not 'SV'"),
        ("tariff US USA 15", "United States cannot put a tariff on itself"),
        ("tariff US Norwey 15", "Did you mean Norway"),
        ("tariff US Cuba 15", "Cuba is not in the table"),
        ("tariff US NORDIC,-NO,-SV 15", "leaves none"),
        ("tariff US all -100", "above -100"),
        ("tariff US all nan", "not a finite number"),
        ("tariff US all 15 from 2025", "has no years"),
        ("tariff US all 15 C24", "Unexpected 'C24'"),
        ("tariff US all 15 for", "Give the sectors"),
        ("tariff US all 15 for metals", r"Did you mean C24 \(Basic metals\)"),
        ("tariff US all 15 for C29", "Unknown sector 'C29'"),
        ("tariff US all 15 --sheet a", "is for io tariff load"),
        ("tariff US all 15 --to a.csv", "stands alone"),
        ("world --for EU", "one country is needed"),
        ("world --for Cuba", "Cuba is not in the table"),
        ("world --theta 0", "Theta must be from"),
        ("world --theta 2022.csv", "2022.csv"),
        ("world --theta 4 --sheet a", "is for --theta FILE"),
        ("world NO", "Unexpected 'NO'"),
    ],
)
def test_a_bad_line_is_explained_and_changes_nothing(world, io, line, cause):
    with pytest.raises(ModexError, match=cause):
        io(line)
    assert in_force(io) == []


@pytest.mark.parametrize("line", ["tariff US all 15", "tariff", "world"])
def test_the_commands_need_an_inter_country_table(io, line):
    with pytest.raises(ModexError, match="No table is loaded"):
        io(line)
    io("example")
    with pytest.raises(ModexError, match="is not an inter-country table"):
        io(line)


def test_a_schedule_is_loaded_over_the_rates_in_force(world, io, workspace):
    io("tariff NO SV 3")
    Path("s.csv").write_text(
        "Importør;Eksportør;Sektor;Tollsats;Kilde\nUS;all;;10;x\nUS;Storbritannia;C24;25,5;x\n"
        "EU;US;A03,C28;20;x\nUS;Cuba;;50;x\nUS;US;;0;x\n",
        encoding="utf-8",
    )
    with pytest.warns(ModexWarning, match="no such country: Cuba"):
        io("tariff load s.csv")
    for words in ("Took 3 rates", "taken to have no tariffs", "the later holds", "1 row of a country on itself"):
        assert words in said(workspace)
    expected = [
        ("NOR", "SWE", "goods", 3),
        ("EU", "USA", "A03,C28", 20),
        ("USA", "all,-GBR", "goods", 10),
        ("USA", "GBR", "A03,C28", 10),
        ("USA", "GBR", "C24", 25.5),
    ]
    assert in_force(io) == expected
    workspace.run("io tariff --to again.csv\nio tariff clear\nio tariff load again.csv")
    assert in_force(io) == expected


def test_rates_that_look_like_fractions_get_a_warning(world, io):
    Path("s.csv").write_text("importer,exporter,tariff\nUSA,NOR,0.15\n")
    with pytest.warns(ModexWarning, match="write 15, not 0.15"):
        io("tariff load s.csv")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("USA,NOR,C24,10\nUSA,Swedn,C24,10", "line 3.*Did you mean Sweden"),
        ("USA,NOR,C24,10\nUSA,SWE,C99,10", "line 3.*Unknown sector 'C99'"),
        ("USA,NOR,C24,10\nUSA,SWE,C24,", "line 3.*the figure is missing"),
        ("USA,NOR,C24,10\nUSA,,C24,5", "line 3.*missing"),
        ("USA,NOR,C24,10\nUS,Norway,C24,12", "line 3.*12 contradicts the 10 in .*line 2"),
        ("USA,NOR,C24,-150", "line 2.*above -100"),
        ("USA,CUB,C24,10", "no tariff between two of the table's countries"),
    ],
)
def test_a_bad_schedule_names_its_line_and_changes_nothing(world, io, rows, cause):
    Path("s.csv").write_text(f"importer,exporter,sector,percent\n{rows}\n")
    with pytest.raises(ModexError, match=cause):
        io("tariff load s.csv")
    assert in_force(io) == []


def test_a_file_of_thetas_must_cover_every_sector(world, io):
    Path("theta.csv").write_text("sector,theta\ngoods,3\n")
    with pytest.raises(ModexError, match="no theta for G"):
        io("world --theta theta.csv")


def test_at_theta_four_the_other_column_is_theta_one(world, io):
    io("tariff US all 15")
    usual, high = io("world")[0], io("world --theta 4")[0]
    assert_allclose(high["real_income_theta1"], usual["real_income"][high.index])
    assert_allclose(usual["real_income_theta4"], high["real_income"][usual.index])


def test_the_screen_leads_with_the_country_asked_for_and_the_most_affected(modex):
    countries = [*COUNTRIES, "DNK", "FIN", "DEU", "FRA", "CAN", "MEX"]
    made_up_table(countries, SECTORS).to_csv("t.csv")
    modex("modex mr 1985", "io load t.csv", "io tariff US Mexico,Canada 25")
    shown = modex("modex mr", "io world --for United Kingdom --plot", "export all.csv").out
    leading = [line.split()[0] for line in shown.split("---\n")[1].splitlines()[:11]]
    assert leading[0] == "GBR" and set(leading[1:4]) == {"CAN", "MEX", "USA"} and leading[10] == "Not"
    assert shown.count("long run, full employment and fixed trade deficits") == 1
    assert "io show result world" in shown and "Real income with the tariffs" in shown
    assert max(map(len, shown.splitlines())) <= 80
    assert len(Path("all.csv").read_text().split("\n\n")[0].splitlines()) == 1 + len(countries)
    assert len(modex("modex mr", "io show result world", format="csv").rows) == len(countries)


def test_the_screen_keeps_the_country_that_levies_however_little_it_is_affected(modex):
    small = [f"X{number}" for number in range(12)]
    table = made_up_table([*small, "USA"], ["C"])
    table.loc["USA_C", "USA_HFCE"] = 1e6
    table.to_csv("t.csv")
    rows = modex("io load t.csv", "io tariff US all 15", "io world").out.split("---\n")[1].splitlines()
    assert rows[10].startswith("USA") and rows[11] == "Not shown: 2 rows with less change."


def test_headings_and_names_are_also_in_norwegian(cli):
    made_up_table(COUNTRIES, SECTORS).to_csv("t.csv")
    shown = cli("--lang", "no", "-c", "io load t.csv", "-c", "io tariff US all 15", "-c", "io world --for NO").out
    for words in ("Virkninger av tollen", "Norge: eksport etter marked", "Storbritannia", "Fiske", "Produksjon"):
        assert words in shown


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "html", "svg"])
def test_the_result_goes_to_a_file(world, io, suffix):
    io("tariff US all 15")
    io(f"world --for NO --to out.{suffix}")
    if suffix == "xlsx":
        assert len(pd.read_excel("out.xlsx", sheet_name=None, engine="openpyxl")) >= 3
    else:
        assert "Norway" in Path(f"out.{suffix}").read_text(encoding="utf-8")


def test_no_result_is_shown_or_kept_without_an_equilibrium(modex):
    Path("t.csv").write_text("row,USA_C,NOR_C,USA_FD,NOR_FD\nUSA_C,0,0,100,1\nNOR_C,0,0,40,10\n")
    modex("modex mr 1985", "io load t.csv", "io tariff US NO 500")
    failed = modex("modex mr", "io world --theta 4", status=2)
    assert "the trade surplus of NOR is held fixed" in failed.err and "Effects" not in failed.out
    assert "none yet" in modex("modex mr", "io").out


def test_a_failure_at_the_second_theta_leaves_only_its_columns_out(world, io, monkeypatch):
    def solve(world, tariffs, theta, report):
        if theta[0] == 4:
            raise ModexError("No equilibrium was found.")
        return equilibrium.solve(world, tariffs, theta)

    monkeypatch.setattr(world_command, "solve", solve)
    with pytest.warns(ModexWarning, match="Theta 4 is left out. No equilibrium"):
        assert "real_income_theta4" not in io("world")[0]


def test_tariffs_are_kept_undone_compared_and_saved(workspace, archives, snapshot):
    made_up_table(COUNTRIES, SECTORS).to_csv("t.csv")
    workspace.run("modex free 1985\nio load t.csv\nmodex war 1985\nio load t.csv")
    without = snapshot()
    workspace.run("io tariff US NO 15 for C24\nio tariff US NO clear")
    assert snapshot() == without
    workspace.run("undo\nio world\nsave war.txt")
    changes = next(frame for frame in workspace.run("diff free war") if "row" in frame)
    assert changes.to_numpy().tolist() == [["tariffs", "USA/NOR", "C24", 0, 15, 15]]

    elsewhere = Workspace(archives.with_name("other"))
    elsewhere.run("run war.txt")
    pd.testing.assert_frame_equal(elsewhere.io("world")[0], workspace.io("show", "result", "world")[0])
    assert "USA on NOR, 15 % (C24)" in elsewhere.io()[0].to_string()

    workspace.run("io load t.csv")
    assert "tariffs are gone" in said(workspace) and snapshot() == without


def test_damaged_tariffs_are_refused_and_can_be_cleared(workspace, archives):
    made_up_table(COUNTRIES, SECTORS).to_csv("t.csv")
    workspace.run("modex mr 1985\nio load t.csv\nio tariff US NO 15")
    file = archives / "mr/studies/io/data/tariffs.csv"
    file.write_text(file.read_text().replace("USA/NOR", "USA/XXX"))
    with pytest.raises(ModexError, match=r"tariffs.csv does not fit the table. 'USA/XXX'"):
        workspace.io("world")
    assert "do not fit this table" in workspace.io()[0].to_string()
    workspace.run("io tariff clear\nio world")
    assert not file.exists()


def test_a_large_table_shows_progress(world, io, workspace, monkeypatch):
    done = {}

    @contextmanager
    def progress(label, total):
        steps = []
        yield steps.append
        done[label] = sum(steps) / max(total, 1)

    monkeypatch.setattr(world_command, "_LARGE", 10)
    monkeypatch.setattr(workspace._session.console, "progress", progress)
    io("tariff US all 15")
    io("world")
    assert done["Solving at theta 1"] == done["Solving at theta 4"] == 1


def test_tab_offers_the_tables_countries_and_sectors(world, workspace):
    def offered(*words):
        command, rest = find_subcommand(find_command("io"), list(words))
        return set(command.complete(workspace._session, rest))

    assert {"NOR", "EU", "all", "load"} <= offered("tariff")
    assert {"C24", "goods"} <= offered("tariff", "US", "all", "15", "for")
    assert offered("world", "--for") == set(COUNTRIES)
