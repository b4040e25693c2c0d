import json

import pytest
import yaml

from modex_cli.api import ModexWarning, Workspace


@pytest.fixture
def stored(archives):
    """archive.yaml as another YAML reader sees it."""
    return lambda name="mr": yaml.safe_load((archives / name / "archive.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("exogen V BL,NL 5 6 5", {"BL": [5, 6, 5], "NL": [5, 6, 5]}),
        ("EXOGEN v swe 3,5% \u22121 ;  # a comment", {"SV": [3.5, -1]}),
        ("exogen V United States, Sveits 2", {"US": [2], "CH": [2]}),
        ("exogen V NO shift 0.1", {"NO": [3.1, 4.1, 6.1]}),
        ("exogen V NO shift 1 1981 1984", {"NO": [3, 5, 6, 6, 7, 6]}),
    ],
)
def test_exogen_stores_what_was_typed_and_nothing_else(plain, stored, line, expected):
    plain.run(line)
    assert {unit: path for unit, path in stored()["assumptions"]["V"].items() if path != [3, 4, 6]} == expected


def test_rest_and_like(modex, stored):
    modex("modex mr 1985", "exogen R DA 1 2", "exogen R SV like Danmark", "exogen R rest 4")
    paths = stored()["assumptions"]["R"]
    assert paths.pop("SV") == paths.pop("DA") == [1, 2]
    assert list(paths.values()) == [[4]] * 13


def test_an_edit_echoes_what_it_stored(modex):
    assert "KAP NO  1980: 2, 1981-1985: 3 % growth" in modex("modex mr 1985", "exogen KAP 2 3").out


def test_a_shorter_horizon_loses_no_assumption(plain):
    plain.run("exogen KAP 1 2 3 4 5 6\nmodex mr 1981\nexogen V NO 2\nmodex mr 1987")
    assert list(plain.simulate("out").query("variable == 'KAP'")["growth"]) == [1, 2, 3, 4, 5, 6, 6, 6]


def test_only_chosen_coefficients_are_stored_and_opening_names_them(plain, modex, stored):
    plain.run("elast SIGMA 0.95\nelast ETAX 1.35\nelast import SV 1.4 1.5")
    assert stored()["coefficients"] == {"SIGMA": 0.95, "D1": {"SV": 1.4}, "D2": {"SV": 1.5}, "ETAX": 1.35}
    assert "SIGMA = 0.95, D1 SV = 1.4" in modex("modex mr").out
    plain.run("elast reset import")
    assert stored()["coefficients"] == {"SIGMA": 0.95, "ETAX": 1.35}
    plain.run("elast reset")
    assert stored()["coefficients"] == {}


def test_an_unusual_sign_is_stored_with_a_warning(plain, stored):
    with pytest.warns(ModexWarning, match="D2 SV is normally positive"):
        plain.elast("import", "SV", 1.4, -1.5)
    assert stored()["coefficients"]["D2"] == {"SV": -1.5}


@pytest.mark.parametrize(("model", "line"), [("modex", "elast RONE 5"), ("kvarts", "elast Q_RHO 45 -1")])
def test_an_explosive_autocorrelation_gets_a_warning(modex, model, line):
    assert "never dies out" in modex(f"modex mr 1985 --model {model}", line).err


def test_a_branch_starts_as_a_copy_and_then_lives_alone(plain, stored):
    plain.run("dset M0401.IA\nmodex other --from mr\nexogen KAP 9")
    assert list(plain.table("list", "datasets")["dataset"]) == ["M0401.IA"]
    assert stored("other")["assumptions"] == stored()["assumptions"] | {"KAP": {"NO": [9]}}
    assert stored()["assumptions"]["KAP"] == {"NO": [2, 3]}


def test_a_dataset_keeps_its_assumptions_and_a_result_never_changes(plain):
    first = plain.simulate("first")
    plain.run("dset frozen\nexogen V all 20")
    assert plain.simulate("second", "frozen").equals(first)
    plain.elast("SIGMA", 2)
    assert not plain.simulate("third", "frozen").equals(first)
    assert plain.result("first").equals(first)


@pytest.mark.parametrize(
    "line",
    [
        "exogen V NO 9",
        "elast ALFA .4 .3 .2 .1",
        "dset out",
        "simuler frozen",
        "delete dset frozen out",
        "modex mr 1990 --fresh",
        "modex mr 1990",
        "tariff US all 5",
        "target XEN 5 using KAP",
    ],
)
def test_any_change_can_be_undone_even_after_a_restart(plain, archives, snapshot, line):
    plain.run("dset frozen\nsimuler out")
    before = snapshot()
    plain.run(line)
    assert snapshot() != before
    Workspace(archives).run("modex mr\nundo")
    assert snapshot() == before


def test_export_gives_csv_and_json_at_full_precision(plain, modex, tmp_path):
    plain.simulate("out")
    rows = modex("modex mr", "export -", "export out.json", format="csv").rows
    assert list(rows[0]) == ["variable", "country", "period", "index", "growth"]
    assert len(rows) == (7 * 15 + 5 + 14) * 6
    assert [float(row["index"]) for row in rows] == list(plain.result()["index"])
    assert rows[0]["index"] in json.dumps(json.loads((tmp_path / "out.json").read_text()))


def test_status_names_what_is_missing(modex):
    facts = modex("modex mr 1985", "exogen V all 1", "exogen R all 1", "exogen R SV clear", "status", format="csv").rows
    missing = next(row["value"] for row in facts if row["item"] == "missing")
    assert missing.startswith("R for SV; PA for CA, US") and missing.endswith("KAP for NO")


def test_norwegian_headings(plain, cli):
    plain.simulate("out")
    shown = cli("--lang", "no", "-c", "modex mr", "-c", "utskrift").out
    assert "EKSPORTPRIS" in shown and "ÅR" in shown and "Export price" not in shown


def test_hand_written_yaml_keeps_norway_as_text(plain, archives):
    file = archives / "mr/archive.yaml"
    file.write_text(file.read_text().replace("'NO': [2, 3]", "NO: [7]  # mine"))
    assert set(plain.simulate("out").query("variable == 'KAP'")["growth"]) == {7}
