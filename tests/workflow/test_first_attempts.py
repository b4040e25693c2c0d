"""What an analyst types before reading the reference either works, or says what to type."""

import shutil

import numpy as np
import pytest

from modex_cli.api import ModexError, ModexWarning


def growth(workspace, variable, country):
    frame = workspace.simulate("out")
    return frame[(frame.variable == variable) & (frame.country == country)].growth.tolist()


@pytest.mark.parametrize(
    ("line", "rates"),
    [
        ("exogen V NO 1 2 from 1982", [3, 4, 1, 2, 2, 2]),
        ("exogen V NO shift 1 from 1984", [3, 4, 6, 6, 7, 7]),
        ("exogen V NO shift 1 1981-1983", [3, 5, 7, 7, 6, 6]),
        ("exogen V NO shift 1 1980,1985", [4, 4, 6, 6, 6, 7]),
        ("exogen V SV 9\nexogen V NO like SV shift -1 1981", [9, 8, 9, 9, 9, 9]),
        ("exogen\nn 1 NO 2 1 0.5 6 6 6 3 ;", [3.5, 4.5, 6.5, 6.5, 6.5, 6.5]),
    ],
)
def test_ways_to_change_some_years(plain, line, rates):
    plain.run(line)
    assert growth(plain, "V", "NO") == rates


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exogen V BL NL 5", "Put commas between"),
        ("exogen V NO shift 1 1983-1981", "runs backwards"),
        ("exogen V NO 1 2 3 from 1984", "2 years left .1984 to 1985"),
        ("exogen\nn 3 3 1 2 3 4 5 6\n3\n3", "line 3: Too many rates: 7"),
        ("simuler from jan1", "simuler OUT from jan1"),
    ],
)
def test_mistakes_are_named(plain, snapshot, line, message):
    before = snapshot()
    with pytest.raises(ModexError, match=message):
        plain.run(line)
    assert snapshot() == before


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("tariff US all 15 1981", "from 1981"),
        ("dset jan1\nexogen KAP 9\nsimuler jan1", "simuler OUT from jan1"),
        ("simuler old\nexogen KAP 9\nexport out.csv", "old was made from other assumptions"),
    ],
)
def test_likely_slips_get_a_warning(plain, lines, warning):
    with pytest.warns(ModexWarning, match=warning):
        plain.run(lines)


def test_tariffs_are_named_everywhere_as_in_the_tariff_command(plain):
    swept = plain.table("sweep", "XEN", "TARIFF", "US", "all", 0, 15, steps=2)["1985"]
    assert 100 * (swept[1] / swept[0] - 1) == pytest.approx(-0.3415, abs=5e-5)
    plain.run("tariff all US 10\ntariff GE,FR JA 5")
    assert sorted(plain.table("show", "TARIFF").country) == ["GE FR on JA", "all on US"]
    assert plain.table("show", "TARIFF", "Germany/all").country.tolist() == ["GE on US", "GE on JA"]


def test_a_result_is_named_without_from_and_a_file_without_dashes(plain, tmp_path):
    plain.run("simuler jan1\nsimuler jan2\nmultipliers XEN to effects.csv")
    assert plain.table("utskrift", "jan1", "SV").attrs["title"] == "Sweden, 1979 = 100 (jan1)"
    assert (tmp_path / "effects.csv").read_text().startswith("assumption,country,1980")


def test_a_change_in_a_csv_diff_is_a_number(plain, modex):
    rows = modex("modex b --from mr", "exogen R all shift -4", "diff mr b", format="csv").rows
    assert float(rows[0]["change"]) == -4


def test_a_fresh_start_or_branch_leaves_the_users_own_files(plain, archives):
    (archives / "mr" / "figures.csv").write_text("mine")
    plain.run("modex b --from mr\nmodex mr --fresh")
    assert (archives / "mr" / "figures.csv").read_text() == "mine"
    assert not (archives / "b" / "figures.csv").exists()


def test_fresh_alone_keeps_the_model(workspace):
    workspace.run("modex q 2012Q4 --model indicator")
    workspace.run("modex q --fresh")
    assert "indicator | 2011Q1-2012Q4" in workspace.messages[0]


def test_a_new_archive_cannot_undo_its_way_into_a_removed_one(plain, archives):
    plain.run("simuler old\nsimuler new\ndelete dset old")
    shutil.rmtree(archives / "mr")
    with pytest.raises(ModexError, match="Nothing to undo"):
        plain.run("modex mr 1985\nundo")


def test_the_prompts_words_in_the_shell_get_directions(cli, tmp_path):
    (tmp_path / "mine.txt").write_text("status")
    assert "modex run mine.txt" in cli("mine.txt").err
    assert '"modex mr 1985" at its prompt' in cli("mr", "1985").err


def test_the_api_takes_lists_and_arrays(plain):
    plain.exogen("V", ["NO", "SV"], np.array([1.5, 2]), start=1984)
    plain.exogen("KAP", [7, 8])
    assert growth(plain, "V", "SV") == [3, 4, 6, 6, 1.5, 2]
    assert growth(plain, "KAP", "NO") == [7, 8, 8, 8, 8, 8]
    assert plain.target("XEN", 5, "V NO").target.tolist() == [5] * 6
    assert {"p10", "p90"} < set(plain.fan("XEN", sd={"V": 1}, draws=10, percentiles=[10, 90]))
