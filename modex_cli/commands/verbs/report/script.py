"""The script that makes a report's figures again, and nothing else of its archives."""

from collections.abc import Iterator, Sequence

from modex_cli.analysis.scenarios.selection import Case
from modex_cli.archive.archive import RESULTS, Archive
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.result_file import write_result
from modex_cli.archive.scenario import Scenario
from modex_cli.commands.script_writing import can_recompute, opening_lines, restore_block, study_blocks, transition
from modex_cli.session.datasets import simulation_line


def _scenario_lines(folder: ArchiveFolder, case: Case, archive: str, restored: set[str]) -> Iterator[str]:
    model = case.model
    scenario = case.scenario
    name = case.dataset or case.name
    yield from opening_lines(folder, archive, model, scenario.horizon, restored)
    yield from transition(archive, model, Scenario(scenario.horizon, {}, {}), scenario)
    if case.stored and not can_recompute(model, case.stored):
        yield "# The program or the vintage has changed since, so the result comes as it was stored."
        yield from restore_block(f"{RESULTS}/{name}.yaml", write_result(case.stored))
        yield f"use {name}"
    else:
        yield simulation_line(name, None, case.stored.label if case.stored else "")


def report_script(folder: ArchiveFolder, cases: Sequence[Case], studied: Sequence[Archive]) -> Iterator[str]:
    """The lines of a script that rebuilds the scenarios, and the studies of the archives `studied`.

    Each goes to a new archive of its own, so that the reader's archives are left alone.
    """
    yield "# It makes the archives report-1, report-2 and so on, replacing any of those names."
    restored: set[str] = set()
    for number, case in enumerate(cases, 1):
        yield from ("", f"# {case.name}")
        yield from _scenario_lines(folder, case, f"report-{number}", restored)
    for number, archive in enumerate(studied, len(cases) + 1):
        yield from ("", f"# The studies of {archive.name}")
        yield f"modex report-{number} {folder.model(None).base + 1} --fresh"
        yield from study_blocks(archive)
