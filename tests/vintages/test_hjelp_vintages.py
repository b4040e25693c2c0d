"""Countries, weights, and a vintage's life in the folder."""

from pathlib import Path

import pandas as pd
import pytest

BUILD = "hjelp w own.csv --trade flows.csv --base"
ASSUMPTIONS = ("exogen V all 3", "exogen R all 2", "exogen PA all 3", "exogen KAP 2")


def write_dated_flows():
    """The flow from the i-th country to the k-th is year + 10 i + k. Poland to Denmark is missing in 2015."""
    areas = ("NOR", "SWE", "DNK", "POL", "CHN", "ROW")
    rows = [
        (year, seller, buyer, year + 10 * i + k)
        for year in (2005, 2010, 2015)
        for i, seller in enumerate(areas)
        for k, buyer in enumerate(areas)
        if (year, seller, buyer) != (2015, "POL", "DNK")
    ]
    pd.DataFrame(rows, columns=["year", "exporter", "importer", "value"]).to_csv("flows.csv", index=False)


def test_the_latest_flows_up_to_the_base_serve_the_countries_with_data(world, modex, stored):
    world()
    write_dated_flows()
    outcome = modex(f"{BUILD} 2014")
    trade = stored("w").grids["trade"]
    assert trade.rows == ("NO", "SV", "DA", "POL")
    assert trade.values[1].tolist() == [2020, 0, 2022, 2023]
    assert "flows.csv, 2010" in outcome.out
    assert "want of data for 2014: CHN" in outcome.out
    assert "no coefficients for POL" in outcome.err
    assert "count as zero: POL to DA" in modex(f"{BUILD} 2014 --trade-year 2015 --replace").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--base 2014 own.csv --countries SV,DA,POL", "must include Norway"),
        ("--base 2014 own.csv --countries NO,SV", "at least 3 countries"),
        ("--base 2014 own.csv --countries NO,SV,Polen", "do not cover POL"),
        ("--base 2014 own.csv --countries NO,SV,Narnia", "Unknown country 'Narnia'"),
        ("--base 2014 own.csv --trade flows.csv --countries +POL,-CA", "no flows for US, JA,"),
        ("--base 2014 own.csv --trade flows.csv --trade-year 2011", "it has 2005, 2010, 2015"),
        ("--base 2014 own.csv --trade-year 2010", "give that too"),
        ("--base 2021 own.csv --trade flows.csv", "nearest year with everything is 2020"),
        ("--base 2014Q4 own.csv", "The quarterly models are indicator, kvarts"),
        ("--base 2014 own.csv --model indicator --trade-year 2010", "belongs to the model modex"),
        ("--base 2014 nothing.csv", "nothing.csv"),
        ("--base 2014", "Give the files"),
        ("own.csv", "Give --base"),
    ],
)
def test_bad_requests_store_nothing(world, modex, snapshot, words, message):
    world()
    write_dated_flows()
    assert message in modex(f"hjelp w {words}", status=2).err
    assert not snapshot()


def test_building_again_is_harmless_and_replacing_must_be_asked_for(made_up, modex, snapshot):
    modex("estimate")
    before = snapshot()
    assert "keeps its estimates" in modex(f"{BUILD} 2014").out
    Path("own.csv").write_text(Path("own.csv").read_text().replace("V,NO,1980,100.0", "V,NO,1980,99"))
    assert "different vintage w, used by mr" in modex(f"{BUILD} 2014", status=2).err
    assert snapshot() == before


def test_replacing_leaves_results_alone_and_can_be_undone(made_up, modex, snapshot, archives):
    modex("modex mr", *ASSUMPTIONS, "estimate", "simuler a")
    before = snapshot()
    modex(f"{BUILD} 2014 --replace", "undo")
    assert snapshot() == before
    warnings = modex(f"{BUILD} 2014 --replace").err
    assert "went with the old vintage" in warnings
    assert "changes new simulations in mr" in warnings
    assert [path for path, content in snapshot().items() if content != before[path]] == ["_vintages/w.yaml"]


@pytest.mark.parametrize(
    ("words", "harm"), [("2015", "move its base from 2014 to 2015"), ("2014 --countries NO,SV,DA", "remove POL")]
)
def test_a_replacement_that_would_break_an_archive_is_refused(made_up, modex, snapshot, words, harm):
    before = snapshot()
    assert harm in modex(f"{BUILD} {words} --replace", status=2).err
    assert snapshot() == before
    modex("modex mr 1985 --fresh", f"{BUILD} {words} --replace")


def test_undo_does_not_take_a_vintage_from_its_archives(world, modex, snapshot):
    world()
    modex(f"{BUILD} 2014", "undo")
    assert not snapshot()
    assert "used by mr" in modex(f"{BUILD} 2014", "modex mr 2020 --vintage w", "undo", status=2).err
    modex("modex mr")


def test_a_saved_script_carries_the_vintage_and_its_estimates(made_up, modex, cli, snapshot, tmp_path):
    modex("modex mr", *ASSUMPTIONS, "estimate", "simuler a", "save mr.txt")
    assert cli("--archives", "elsewhere", "run", "mr.txt").status == 0
    assert snapshot(tmp_path / "elsewhere") == snapshot()


def test_a_vintage_can_be_deleted_once_no_archive_uses_it(made_up, modex, snapshot):
    before = snapshot()
    assert "used by mr" in modex("delete vintage w", status=2).err
    assert "no vintage 'x'" in modex("delete vintage x", status=2).err
    assert snapshot() == before
    modex("modex mr 1985 --fresh", "delete vintage W", "undo")
    assert snapshot()["_vintages/w.yaml"] == before["_vintages/w.yaml"]
    modex("delete vintage w")
    assert "_vintages/w.yaml" not in snapshot()
