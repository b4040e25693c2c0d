"""Files that would otherwise run for ever or fill the memory. Each is tried in a process with caps on both."""

import os
import zipfile

import pytest

from modex_cli.core import limits

CAPS = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
"""


@pytest.fixture
def refusal(process, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread reserves address space

    def run(*lines):
        outcome = process("-c", "\n".join(lines), prelude=CAPS if os.name == "posix" else "")
        assert outcome.status == 2 and outcome.err.startswith("Error: "), outcome.err[-500:]
        return outcome.err

    return run


def test_a_script_may_not_run_itself(refusal, tmp_path):
    (tmp_path / "a.txt").write_text("run b.txt")
    (tmp_path / "b.txt").write_text("run ./a.txt")
    assert "may not run itself" in refusal("run a.txt")


def test_scripts_may_not_multiply(refusal, tmp_path):
    for level in range(10):
        (tmp_path / f"{level}.txt").write_text(f"run {level + 1}.txt\n" * 10)
    (tmp_path / "10.txt").write_text("# nothing")
    assert "at most 1,000 times" in refusal("run 0.txt")


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ALIASES, "aliases"),
        ("a: " + "[" * 200_000, "nest"),
        ("a: [" + "1," * 2_000_000 + "]", "too many values"),
        ("#" * (limits.YAML_BYTES + 1), "too large"),
    ],
    ids=["aliases", "deep", "wide", "large"],
)
def test_yaml_bombs(refusal, archives, text, cause):
    (archives / "bomb").mkdir(parents=True)
    (archives / "bomb/archive.yaml").write_text(text)
    assert cause in refusal("modex bomb")


def test_a_zip_bomb(refusal, tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
        packed.open("a.csv", "w") as member,
    ):
        for _ in range(limits.TABLE_BYTES // limits.MEGABYTE + 1):
            member.write(b"1" * limits.MEGABYTE)
    assert "limit" in refusal("modex mr 1985", "exogen load bomb.zip")


def test_an_oversized_script(refusal, tmp_path):
    with (tmp_path / "large.txt").open("wb") as file:
        file.truncate(limits.SCRIPT_BYTES + 1)
    assert "too large" in refusal("run large.txt")


@pytest.mark.parametrize("name", ["run.sh", ".profile", "notes.txt"])
def test_save_plants_no_program_and_replaces_no_one_elses_file(plain, modex, snapshot, tmp_path, name):
    (tmp_path / "notes.txt").write_text("mine")
    before = snapshot(tmp_path)
    modex("modex mr", f"save {name}", status=2)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("path", ["../out.yaml", "studies/../../out.yaml", "archive.yaml", "results/x.py"])
def test_restore_stays_within_its_part_of_the_archive(plain, modex, snapshot, tmp_path, path):
    before = snapshot(tmp_path)
    assert "not a file that an archive holds" in modex("modex mr", f"restore {path}", "| a: b", "end", status=2).err
    assert snapshot(tmp_path) == before


def test_escape_codes_in_a_script_reach_the_terminal_as_text(modex):
    error = modex("modex mr 1985", "exogen V \x1b[2J[bold] 1", status=2).err
    assert "\x1b" not in error and r"\x1b[2J[bold]" in error
