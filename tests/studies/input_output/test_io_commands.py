"""The io commands with the rest of the program."""

import json
import re

import numpy as np
import openpyxl
import pytest
from pandas.testing import assert_frame_equal

from modex_cli.api import ModexError, Workspace
from modex_cli.archive.folder_store import FolderStore
from modex_cli.archive.memory_store import MemoryStore
from modex_cli.archive.study import Study
from modex_cli.core.data import Grid
from modex_cli.core.output import Column, Table
from modex_cli.shell.completion import candidates

SHOWING = ["table 3", "threshold", "multipliers", "content", "employment", "show", *(f"model {n}" for n in range(1, 8))]


@pytest.mark.parametrize("language", ["en", "no"])
def test_everything_fits_80_columns(cli, language):
    outcome = cli("--lang", language, "-c", "io example", *(word for line in SHOWING for word in ("-c", f"io {line}")))
    assert outcome.status == 0 and max(map(len, outcome.out.splitlines())) <= 80
    assert ("Skyggepris" in outcome.out) == (language == "no")


def test_results_say_that_the_example_is_made_up(example):
    assert all("made-up" in example(line)[0].attrs["title"] for line in SHOWING)


def test_set_shift_and_reset(example):
    for line in ("set exports Fishing,energy 50", "shift exports fishing 10%", "shift exports fishing -5,5"):
        example(line)
    shown = example("show")[0]
    assert shown[["item", "value", "default"]].values.tolist() == [["fishing", 49.5, 140], ["energy", 50, 20]]
    example("reset exports energy")
    assert list(example("show")[0]["item"]) == ["fishing"]
    example("reset")
    assert example("show")[0].empty


def test_assumptions_from_a_file(example, tmp_path):
    (tmp_path / "k.csv").write_text("product;K1;exports\nfishing;0,25;\nenergy;0,5;30\nTotal;;30\n")
    example("set load k.csv")
    assert list(example("show")[0].value) == [30, 0.25, 0.5]
    (tmp_path / "k.csv").write_text("product,share\nfishing,10\nenergi,20\n")
    with pytest.raises(ModexError, match="k.csv, column 'share': Unknown product 'energi'. Did you mean energy"):
        example("set load k.csv")


def test_the_threshold(example):
    def apart(line):
        table = example(line)[0]
        return list(table.index[table.kind == "non-competing"])

    assert apart("threshold") == ["crude"]
    assert apart("threshold 30") == ["textiles", "machinery", "crude"]
    assert apart("threshold --competing machinery --non-competing energy") == ["textiles", "energy", "crude"]
    assert apart("threshold") == ["textiles", "energy", "crude"]
    assert apart("threshold 100") == ["crude"]


def test_imports_that_stop_competing_cannot_stay_set(example):
    example("set imports textiles 10")
    example("threshold 60")
    with pytest.raises(ModexError, match="imports for textiles, whose imports are non-competing"):
        example("model 1")
    with pytest.raises(ModexError, match="textiles are non-competing"):
        example("set share textiles 10")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("multiplers", "Did you mean multipliers"),
        ("model 8", "from 1 to 7"),
        ("model 5 --tolerance 0.1", "Only model 4"),
        ("set exports fishing +10%", "use io shift"),
        ("set exports fishing 1 2", "Unexpected '2'"),
        ("set exports fishing 1e99", "at most"),
        ("set share all 120", "share farming must be at most 100"),
        ("shift share all 5%", "ambiguous"),
        ("shift output energy -200%", "at least 0"),
        ("set exports fish 1", "Did you mean fishing"),
        ("threshold 101", "from 0 to 100"),
        ("table 5", "from 1 to 4"),
        ("load x.csv --row Output", "ROLE=LABEL"),
    ],
)
def test_bad_input_changes_nothing(workspace, io, snapshot, line, message):
    workspace.open("mr", 1985).io("example")
    before = snapshot()
    with pytest.raises(ModexError, match=message):
        io(line)
    assert snapshot() == before


def test_without_a_table(modex):
    assert "io example" in modex("io multipliers", status=2).err


def test_employment_says_what_is_missing(load, io, small):
    load(small.replace("Employment,5,4,,,\n", ""))
    with pytest.raises(ModexError, match="no employment.*--employment FILE.*--of wages"):
        io("employment")
    assert io("employment --of wages")[0].direct["Total"] == pytest.approx(24)


def test_undo_with_no_archive(example, workspace, load, small):
    example("set surplus 0")
    load(small)
    assert example("show")[0].empty
    workspace.run("undo")
    assert list(example("show")[0].index) == ["surplus"]


def test_diff_between_branches(workspace):
    workspace.run("modex a 1985\nio example\nio model 5\nmodex b 1985 --from a")
    assert workspace.diff("a", "b") == []
    workspace.run("io set exports fishing 160\nio model 5")
    settings, results = workspace.diff("a", "b")
    assert settings.values.tolist() == [["exports fishing", None, "160"]]
    assert list(results[(results.row == "fishing") & (results.column == "exports")].change) == [20]


def test_save_and_replay(workspace, load, small, cli, snapshot, archives, tmp_path):
    workspace.open("mr", 1985)
    load(small)
    workspace.run("io shift exports 01 10%\nio multipliers\nio model 7\nsave mr.txt")
    assert cli("--archives", tmp_path / "other", "run", "mr.txt").status == 0
    assert snapshot(tmp_path / "other") == snapshot()
    assert_frame_equal(Workspace(tmp_path / "other").open("mr").io("model", 5)[0], workspace.io("model", 5)[0])


def test_codes_stay_text_in_every_format(load, small, workspace, tmp_path):
    load(small)
    workspace.run(
        "io multipliers\nexport m.xlsx\nexport m.json\nexport m.svg\nio model 5 --to m.csv\nio content --to m.html"
    )
    assert {"01", "02"} <= {cell.value for cell in openpyxl.load_workbook(tmp_path / "m.xlsx").worksheets[0]["A"]}
    assert json.loads((tmp_path / "m.json").read_text())[0]["product"] == "01"
    assert (tmp_path / "m.csv").read_text().splitlines()[1].startswith("01,")
    assert "<svg" in (tmp_path / "m.svg").read_text() and "Import content" in (tmp_path / "m.html").read_text()


def test_completion(example, workspace):
    def after(line):
        return candidates(workspace._session, line.split(), "")

    assert {"load", "model"} <= set(after("io"))
    assert {"all", "total", "fishing"} <= set(after("io shift exports"))
    assert "Households" in after("io set use") and "fishing" not in after("io set use")
    assert "exports=" in after("io load t.csv --column") and "wages" in after("io employment --of")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("data/domestic.csv", "fishing,5.0", "fishing,9.0", "row 'fishing' does not add up"),
        ("data/imports.csv", "crude,0.0", "crude,", "empty cells"),
        ("data/inputs.csv", "output,", "outcome,", "lacks rows"),
        ("settings.yaml", "surplus", "surplos", "line 3: 'surplos' is no setting"),
    ],
)
def test_a_damaged_study_is_named(workspace, archives, file, old, new, message):
    workspace.run("modex mr 1985\nio example\nio set surplus 0")
    path = archives / "mr/studies/io" / file
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ModexError, match=f"{re.escape(path.name)}.*{message}"):
        workspace.io("multipliers")


@pytest.mark.parametrize("on_disk", [True, False])
def test_a_large_grid_is_never_stale(tmp_path, on_disk):
    store, labels = FolderStore(tmp_path, "mr") if on_disk else MemoryStore(), tuple(map(str, range(320)))
    study = Study(store, "io")
    for value in (1.0, 2.0):
        study.update("step", grids={"big": Grid(labels, labels, np.full((320, 320), value))})
        assert study.grid("big").values[5, 5] == value
    store.undo()
    assert study.grid("big").values[5, 5] == 1
    assert study.grid("big") is Study(store, "io").grid("big")
    store.undo()
    assert study.grid("big") is None


def test_a_stored_result_keeps_its_looks():
    columns = [Column("code", "", shown=False), Column("value", "Verdi, %", 2, "Group"), Column("plain")]
    study, table = Study(MemoryStore(), "io"), Table("Title", columns, [["01", 1.5, None]], ("A note.",))
    study.update("step", results={"one": [table]})
    assert study.result("one") == [table]


def test_results_are_named_shown_again_and_cleared(example, workspace):
    example("model 5 --name Before")
    example("shift exports all 10%")
    example("model 5")
    assert example("show result before")[0].output["fishing"] == pytest.approx(200)
    assert candidates(workspace._session, ["io", "show", "result"], "") == ["Before", "model5"]
    example("clear results")
    assert example("")[0].value[["assumptions", "results"]].tolist() == ["exports", "none yet"]
    example("clear all")
    assert example("")[0].value.tolist() == ["none yet"]


def test_people_read_words_where_programs_get_keys(modex, example):
    shown = modex("io example", "io model 1", "io show result model1").out
    assert "noncompeting_imports" not in shown and len(re.findall(r"\nNon-competing imports +120\.0", shown)) == 2
    assert example("model 1")[1].base["noncompeting_imports"] == 120
