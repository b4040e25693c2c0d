"""Archives as released versions saved them. Never edit or regenerate the fixtures: add a folder for a new format.

Their data are made up, also where a vintage names a publisher: it came from tests/support/mirror.py.
"""

import csv
import shutil

import pytest

from modex_cli.api import Workspace


@pytest.fixture
def old(repository, archives):
    shutil.copytree(repository / "tests/fixtures/format-1", archives)
    return Workspace(archives)


@pytest.fixture
def second(repository, archives):
    shutil.copytree(repository / "tests/fixtures/format-2", archives)
    return Workspace(archives)


@pytest.fixture
def third(repository, archives):
    shutil.copytree(repository / "tests/fixtures/format-3", archives)
    return Workspace(archives)


def test_assumptions_coefficients_and_datasets_are_whole(old, repository):
    old.open("mr")
    assert old.table("show").values.tolist() == [
        ["V", "all", 3, 4],
        ["R", "all", 3.5, 2.5],
        ["PA", "all", 4.5, 5],
        ["KAP", "NO", 2, 3],
        ["TARIFF", "US on JA", 0, 15],
        ["ADD.XEN", "NO", 1, 0],
    ]
    assert old.table("elast", "show").set_index("coefficient")["value"].to_dict() == {"SIGMA": 0.95, "D1": 2}
    with (repository / "scenarios/plain.expected.csv").open() as file:
        expected = [float(row["index"]) for row in csv.DictReader(file) if row["variable"] == "XEN"][:2]
    old.run("elast reset")
    for result in (old.result("plain"), old.simulate("again", "M0401.IA")):
        assert list(result.query("variable == 'XEN'")["index"]) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["own", "variant"])
def test_a_vintage_gives_the_result_that_it_gave(old, name):
    stored = old.open(name).result("first")
    assert list(old.simulate("again").query("variable != 'XM'")["index"]) == pytest.approx(list(stored["index"]))


@pytest.mark.parametrize(("name", "line"), [("indicator", "elast LONGRUN USA"), ("kvarts", "elast SUBST 15")])
def test_the_quarterly_models_keep_their_coefficients(old, name, line):
    assert old.open(name).run(line)[0].iloc[0, 1] == pytest.approx(2)
    assert len(old.simulate("again"))


def test_studies_give_the_results_that_they_gave(old):
    old.run("modex again --from studies\nio model 1\nnordhand imports SV 10")
    assert old.diff("studies", "again") == []


def test_format_1_becomes_format_3_when_changed_and_comes_back_with_undo(old, archives, snapshot):
    before, shown = snapshot(), old.open("own").table("show")
    old.run("simuler again")
    assert "format: 3" in (archives / "own/archive.yaml").read_text() and old.table("show").equals(shown)
    assert old.diff("first", "again") == []  # which also compares the vintage's checksum
    old.run("undo")
    assert snapshot() == before


@pytest.mark.parametrize("name", ["today", "levels"])
def test_format_2_gives_the_results_that_it_gave(second, name):
    second.open(name).simulate("again")
    assert second.diff("first", "again") == []


def test_what_format_2_added_is_whole(second):
    second.run("modex today\nexogen R WEST 1\nexogen outlook\ndevalue SV 10 from 2026")
    assert second.diff("first", "today/") == []
    assert second.open("levels").result("first").query("variable == 'M' and period == '2025'")["level"].item() == 560
    second.run("modex again --from studies\nnordhand imports SV 10")
    assert second.diff("studies", "again") == []


def test_a_vintage_of_format_2_has_no_etat_until_it_is_set(second):
    second.run("modex today\ntariff SV all 15")
    assert "elast ETAT 2" in " ".join(second.messages) and second.table("elast", "ETAT")["value"].isna().all()


def test_what_format_3_added_is_whole(third):
    third.run("modex today\nsimuler again from off")
    assert third.diff("off", "again") == [] and third.table("elast", "ETAT")["value"].isna().all()
    third.run("elast reset\nsimuler again from off")
    assert third.diff("first", "again") == [] and third.table("elast", "ETAT")["value"].item() == 2
    assert "US tariffs" in third.command("utskrift", "first")[0].attrs["title"]
    assert "XM" in set(third.result("first")["variable"])


def test_format_3_keeps_an_own_models_terminal_condition_and_scale(third, tmp_path):
    # Y = (10 + G + 0.2 Y(+1)) / 0.7, and the last Y keeps its level.
    assert third.open("ahead").solve()["Y"].tolist() == pytest.approx([44 / 0.7, 70, 70, 70])
    assert third.diff("first", "ahead/") == []
    (tmp_path / "millions.csv").write_text("variable,year,value,UNIT_MULT\nG,2024,27000,6\n")
    third.run("exogen load millions.csv")
    assert third.solve()["Y"].iloc[0] == pytest.approx(51 / 0.7)


def test_format_3_keeps_the_world_models_tariffs_and_result(third):
    assert sorted(third.open("world").table("io", "tariff")["percent"]) == [15, 50]
    third.run("modex again --from world\nio world --for NO --name first")
    assert third.diff("world", "again") == []


@pytest.mark.parametrize("fixture", ["old", "second", "third"])
def test_every_file_survives_reading_and_replay(request, fixture, snapshot, tmp_path):
    old = request.getfixturevalue(fixture)
    before = snapshot()
    for name in old.table("list", "archives")["archive"]:
        old.run(f"modex {name}\nsave {name}.txt")
        Workspace(tmp_path / "copy").run(f"run {name}.txt")
    assert snapshot() == before
    assert snapshot(tmp_path / "copy").keys() == before.keys()
