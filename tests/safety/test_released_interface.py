"""Scripts and programs written for a release keep working. Its own output is the fixture: never regenerate it.

The data beside the scripts are made up.
"""

import csv
import inspect
from contextlib import suppress
from pathlib import Path

import pytest

from modex_cli.api import Workspace
from modex_cli.commands.registry import find_command
from modex_cli.session.command import find_subcommand

RELEASES = sorted((Path(__file__).parent.parent / "fixtures").glob("release-*"))
SCRIPTS = [script for release in RELEASES for script in sorted(release.glob("*.txt"))]


def figure(cell):
    with suppress(ValueError):
        return float(cell)
    return cell


def nearly(cell):
    return pytest.approx(cell, rel=1e-6, abs=1e-9) if isinstance(cell, float) else cell


def tables(text):
    return [[list(map(figure, row)) for row in csv.reader(part.splitlines())] for part in text.split("\n\n")]


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: f"{script.parent.name}/{script.stem}")
def test_a_script_gives_the_tables_that_it_gave(cli, script):
    outcome = cli("--format", "csv", "run", script)
    assert outcome.status == 0, outcome.err
    found = iter(tables(outcome.out))
    for expected in tables(script.with_suffix(".expected.csv").read_text(encoding="utf-8")):
        table = next(shown for shown in found if shown[0] == expected[0])  # a later release may add tables
        table = [row for row in table if row[0] != "XM"]  # a series that 1.2 added, as its changelog says
        assert table == [list(map(nearly, row)) for row in expected]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_command_option_and_method_is_still_there(release):
    for name, *rest in map(str.split, (release / "interface.list").read_text().splitlines()):
        if name.startswith("Workspace."):
            parameters = list(inspect.signature(getattr(Workspace, name.partition(".")[2])).parameters)[1:]
            assert [parameter for parameter in parameters if parameter in rest] == rest and parameters[:1] == rest[:1]
        else:
            command, options = find_subcommand(find_command(name), rest)
            assert set(options) <= {spelling.split()[0] for spelling in command.all_options()}, name
