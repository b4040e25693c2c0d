"""Nothing is lost when real processes die, collide or cannot write."""

import os
import shutil
import tempfile
from itertools import count
from pathlib import Path

import pytest

from modex_cli.api import ModexError, Workspace
from tests.support.dying import DIE_AT

posix_only = pytest.mark.skipif(os.name != "posix", reason="the fault is made with POSIX calls")

# os._exit, like a kill, runs no clean-up. Dying before each call that alters the disk covers every moment.


@pytest.mark.parametrize("line", ["simuler frozen", "undo"])
def test_a_kill_at_any_moment_leaves_the_archive_before_or_after(plain, process, archives, snapshot, tmp_path, line):
    def contents():
        Workspace(archives).run("modex mr")  # the next start completes what was committed
        return {path: data for path, data in snapshot().items() if not path.endswith(".new")}

    plain.run("dset frozen\nsimuler old")
    shutil.copytree(archives, tmp_path / "original")
    before = contents()
    Workspace(archives).run(f"modex mr\n{line}")
    after = contents()
    seen = []
    for step in count():
        shutil.rmtree(archives)
        shutil.copytree(tmp_path / "original", archives)
        if process("-c", "modex mr", "-c", line, prelude=DIE_AT.format(step=step)).status != 9:
            break
        seen.append([before, after].index(contents()))
        Workspace(archives).run("modex mr\nexogen KAP 1\nundo")  # no lock is left
    assert seen == sorted(seen) and set(seen) == {0, 1}


def test_killing_the_holder_of_the_lock_frees_it(plain, start):
    holder = start(
        prelude="import time\nfrom modex_cli.archive.folder import ArchiveFolder\n"
        "with ArchiveFolder().open('mr').change('held'):\n    print(flush=True)\n    time.sleep(60)"
    )
    assert holder.stdout.readline()
    holder.kill()
    plain.run("dset afterwards")
    assert plain.messages == ["Input dataset afterwards saved."]


def test_programs_on_one_archive_keep_each_others_edits(plain, start):
    edits = ["-c", "exogen KAP shift 1"] * 40
    meet = "print(flush=True)\ninput()"
    rivals = [start("-c", "modex mr", *edits, "-c", f"dset d{n}", prelude=meet, stdin=-1) for n in range(3)]
    for rival in rivals:
        rival.stdout.readline()
    for rival in rivals:
        rival.stdin.write(b"\n")
        rival.stdin.flush()
    assert [rival.communicate(timeout=120)[1] for rival in rivals] == [b""] * 3
    assert plain.table("show", "KAP").iloc[0].tolist() == ["KAP", "NO", 122, 123]
    assert list(plain.table("list", "datasets")["dataset"]) == ["d0", "d1", "d2"]


def test_undo_does_not_take_back_another_programs_edit(plain, process):
    assert process("-c", "modex mr", "-c", "exogen KAP 9").status == 0
    with pytest.raises(ModexError, match="came from another program"):
        plain.run("undo")


@posix_only
@pytest.mark.parametrize("line", ["simuler out", "export out.csv", "exogen KAP 9"])
def test_a_disk_that_fills_up_loses_nothing(plain, process, snapshot, tmp_path, line):
    plain.run("simuler out\nexport out.csv\nexogen KAP 5")
    before = snapshot(tmp_path)
    full = "import resource\nsys.dont_write_bytecode = True\nresource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))"
    outcome = process("-c", "modex mr", "-c", line, prelude=full)
    assert outcome.status == 2 and "Cannot write" in outcome.err and "Nothing was" in outcome.err
    assert snapshot(tmp_path) == before


@posix_only
def test_a_read_only_folder_can_be_read_but_not_changed(plain, process, archives, snapshot):
    plain.run("simuler out")
    lines = ["-c", "modex mr", "-c", "utskrift", "-c", "exogen KAP 9"]
    # Permissions do not bind root. It first loads all it needs, from folders that others may not read.
    humble = f"if os.geteuid() == 0:\n    main({lines})\n    os.seteuid(65534)\nprint('from here')"
    with tempfile.TemporaryDirectory() as name:
        folder = shutil.copytree(archives, Path(name), dirs_exist_ok=True)
        for path in [folder, *folder.rglob("*")]:
            path.chmod(0o555 if path.is_dir() else 0o444)
        before = snapshot(folder)
        outcome = process("--archives", folder, *lines, prelude=humble)
        assert snapshot(folder) == before
    assert "Export price" in outcome.out.partition("from here")[2]
    assert outcome.status == 2 and f"line 3: Cannot write in {folder / 'mr'}: Permission denied" in outcome.err
