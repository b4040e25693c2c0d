"""The example scripts against results that were computed independently."""

import csv
import shutil

import pytest

EXPECTED = {name: name for name in ("plain", "paper", "devaluation", "recession", "us-tariff")} | {"dialogue": "paper"}


def indices(rows):
    return {(row["variable"], row["country"], row["period"]): float(row["index"]) for row in rows}


def read_rows(file):
    return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))


def assert_matches(exported, expected):
    found, wanted = indices(read_rows(exported)), indices(expected)
    assert len(wanted) >= 96
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=1e-7)


@pytest.mark.parametrize("name", EXPECTED)
def test_example_gives_its_expected_result_also_when_run_again(modex, repository, tmp_path, name):
    for _ in range(2):
        modex(f"example {name}", "export out.csv")
        assert_matches(tmp_path / "out.csv", read_rows(repository / f"scenarios/{EXPECTED[name]}.expected.csv"))


@pytest.mark.parametrize("language", ["en", "no"])
def test_the_answers_typed_in_appendix_b_give_the_reference(cli, modex, shared, tmp_path, language):
    assert cli("--lang", language, "run", shared / "modex/appendix_b.txt").status == 0
    modex("modex mr", "export out.csv")
    reference = read_rows(shared / "modex/reference.csv")
    assert_matches(tmp_path / "out.csv", [row for row in reference if row["scenario"] == "example"])


def test_the_sample_archive_holds_the_plain_scenario(modex, repository, archives, tmp_path):
    shutil.copytree(repository / "archives/sample", archives / "sample")
    modex("modex sample", "elast reset", "simuler out from plain", "export out.csv")
    assert_matches(tmp_path / "out.csv", read_rows(repository / "scenarios/plain.expected.csv"))
