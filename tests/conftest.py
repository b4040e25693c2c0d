import csv
import gc
import io
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from modex_cli.api import Workspace
from modex_cli.shell.console import Terminal
from modex_cli.shell.main import main
from tests.support.mirror import Mirror

REPOSITORY = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests are no garbage, so the collector need not search them again and again


def pytest_terminal_summary(terminalreporter):
    if terminalreporter.stats.get("skipped"):
        terminalreporter.write_line("Most skipped tests need real data: see CONTRIBUTING.md. Add -rs to list them.")


@pytest.fixture(scope="session", autouse=True)
def publishers(tmp_path_factory):
    """Whatever a test, a page of the docs or a subprocess fetches comes from this server on loopback."""
    with Mirror() as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("MODEX_MIRROR", server.address)
        patch.setenv("MODEX_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield server


@pytest.fixture(scope="session")
def repository():
    return REPOSITORY


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material and real data beside the checkout."""
    folder = REPOSITORY.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the real data in ../shared: see CONTRIBUTING.md")
    return folder


@pytest.fixture
def archives(tmp_path, monkeypatch):
    """An empty folder of archives, with its parent as the working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MODEX_ARCHIVES", str(tmp_path / "archives"))
    monkeypatch.setenv("COLUMNS", "80")
    return tmp_path / "archives"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """The first table of a run with --format csv."""
        return list(csv.DictReader(io.StringIO(self.out.split("\n\n")[0])))


@pytest.fixture
def cli(archives, capsys):
    """Run the program in this process: cli("--format", "csv", "run", "x.txt")."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def modex(cli):
    """Run command lines in one session: modex("modex mr 1985", "show", format="csv", status=0)."""

    def run(*lines, format="table", status=0):
        outcome = cli("--format", format, *(word for line in lines for word in ("-c", line)))
        assert outcome.status == status, outcome.err
        return outcome

    return run


@pytest.fixture
def on_screen(monkeypatch):
    """From now on, `modex` prints what a person at a terminal gets."""
    begin = Terminal.__init__

    def at_terminal(self, style):
        begin(self, style)
        self.on_screen = True

    monkeypatch.setattr(Terminal, "__init__", at_terminal)


@pytest.fixture
def start(archives):
    """Start the program as a process of its own. `prelude` is Python that runs in it first."""
    started = []

    def launch(*arguments, prelude="", **options):
        code = f"import os, sys\nfrom modex_cli.shell.main import main\n{prelude}\nsys.exit(main())"
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], **streams | options))
        return started[-1]

    yield launch
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def process(start):
    """The same, run to its end."""

    def run(*arguments, **options):
        running = start(*arguments, **options)
        streams = running.communicate(timeout=120)
        return Outcome(running.returncode, *((data or b"").decode("utf-8") for data in streams))

    return run


@pytest.fixture
def workspace(archives):
    return Workspace(archives)


@pytest.fixture
def plain(workspace):
    """The archive mr, open and complete, with the assumptions of scenarios/plain.txt."""
    workspace.run("modex mr 1985\nexogen V all 3 4 6\nexogen R all 3.5 2.5\nexogen PA all 4.5 5\nexogen KAP 2 3")
    return workspace


@pytest.fixture
def snapshot(archives):
    """The bytes of every archive and vintage file, to show that something changed nothing."""

    def take(folder=archives):
        files = (file for file in folder.rglob("*") if file.is_file() and ".modex" not in file.parts)
        return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}

    return take
