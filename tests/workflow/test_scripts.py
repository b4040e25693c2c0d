import io
import json
import sys

import pytest

from modex_cli.api import Workspace

SCRIPT = "# Målt i kroner\nmodex mr 1985\nexogen V Østerrike 3,5\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_script_may_have_any_usual_encoding_and_line_end(cli, tmp_path, encoding, ending):
    (tmp_path / "mine.txt").write_bytes(SCRIPT.replace("\n", ending).encode(encoding))
    assert "V AU  1980-1985: 3.5" in cli("run", "mine.txt").out


def test_piped_input_is_a_script(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(f"{SCRIPT}oops\n".encode())))
    outcome = cli()
    assert outcome.status == 2 and "3.5" in outcome.out and "<stdin>, line 4: Unknown command" in outcome.err


def test_a_script_stops_at_its_first_error_and_names_every_file_on_the_way(cli, archives, tmp_path):
    (tmp_path / "inner.txt").write_text("modex mr 1985\n\nexogen V XX 3\ndset never\n")
    (tmp_path / "outer.txt").write_text("run inner.txt\ndset never\n")
    outcome = cli("run", "outer.txt")
    assert outcome.status == 2
    assert "outer.txt, line 1: inner.txt, line 3: Unknown country 'XX'" in outcome.err
    assert not list(archives.rglob("never*"))


def test_with_csv_or_json_standard_output_holds_tables_alone(modex):
    assert len(json.loads(modex("example paper", format="json").out)) == 3
    outcome = modex("example paper", format="csv")
    assert outcome.out.startswith("country,period,PE,PE_pct") and "saved" in outcome.err


def test_the_folder_is_the_option_then_the_variable_then_a_local_one(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("MODEX_ARCHIVES", "named")
    (tmp_path / "archives").mkdir()
    cli("--archives", "given", "-c", "modex a 1985")
    cli("-c", "modex b 1985")
    monkeypatch.delenv("MODEX_ARCHIVES")
    cli("-c", "modex c 1985")
    found = {file.parent.relative_to(tmp_path).as_posix() for file in tmp_path.rglob("archive.yaml")}
    assert found == {"given/a", "named/b", "archives/c"}


def test_a_saved_script_rebuilds_the_archive_even_over_another_of_its_name(plain, snapshot, tmp_path):
    plain.run(
        "exogen KAP 1 2 3 4 5 6\ndset early\nelast ALFA .4 .3 .2 .1\nelast supply GE 0.5 -0.5\nsimuler one\n"
        "tariff US GE,JA 5 from 1982\nadjust B SV 1 0\nadjust residuals off\nsimuler two\nuse one\n"
        "target XEN 5 using V NO\nexogen R DA clear\nmodex mr 1982\nsave mr.txt"
    )
    elsewhere = Workspace(tmp_path / "elsewhere")
    elsewhere.run("example plain\nmodex mr 1999 --from example-plain\nelast SIGMA 3\ndset theirs")
    elsewhere.run("run mr.txt")
    assert snapshot(tmp_path / "elsewhere/mr") == snapshot(tmp_path / "archives/mr")


def test_a_result_of_another_program_version_travels_unchanged(plain, archives, snapshot, tmp_path):
    plain.simulate("old")
    file = archives / "mr/results/old.yaml"
    file.write_text(file.read_text().replace("program: 'modex ", "program: 'modex 0."))
    plain.run("save mr.txt")
    assert "restore results/old.yaml" in (tmp_path / "mr.txt").read_text()
    Workspace(tmp_path / "elsewhere").run("run mr.txt")
    assert snapshot(tmp_path / "elsewhere") == snapshot()
