"""An archive, or a change to a scenario, as the script that makes it."""

import math
from collections.abc import Iterator, Mapping

from modex_cli.analysis.scenarios.simulation import simulate
from modex_cli.archive.archive import RESULTS, STUDIES, Archive
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.result import Result
from modex_cli.archive.result_file import write_result
from modex_cli.archive.scenario import GAP, OFF, Path, Scenario, trimmed
from modex_cli.archive.scenario_file import State
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import grouped
from modex_cli.core.numbers import exact
from modex_cli.core.periods import Period
from modex_cli.models.declaration import ADD_FACTOR, TARIFF, Coefficients, Model
from modex_cli.models.lookup import coefficients_with, label
from modex_cli.models.unit_lists import by_importer
from modex_cli.session.datasets import simulation_line

SAVED_BY = "# Saved by modex."
BLOCK_LINE = "|"
BLOCK_END = "end"


def restore_block(header: str, text: str) -> Iterator[str]:
    """The lines of a `restore` command that carries a file's text."""
    yield f"restore {header}"
    yield from (f"{BLOCK_LINE} {line}" for line in text.removesuffix("\n").split("\n"))
    yield BLOCK_END


def study_blocks(archive: Archive) -> Iterator[str]:
    """A `restore` block for each file of an archive's studies."""
    for path in archive.store.paths(STUDIES):
        yield from restore_block(path, archive.text(path))


def opening_lines(
    folder: ArchiveFolder, archive: str, model: Model, horizon: Period, restored: set[str]
) -> Iterator[str]:
    """The commands that start an archive afresh, with its vintage first.

    `restored` names the vintages that the script holds already. They are not repeated, and this one is added to them.
    """
    opening = f"modex {archive} {horizon} --fresh --model {model.name}"
    if vintage := model.vintage_name:
        if vintage not in restored:
            yield from restore_block(f"vintage {vintage} {archive}", folder.vintage_text(vintage))
        restored.add(vintage)
        opening += f" --vintage {vintage}"
    yield opening


def _typed(path: Path) -> str:
    return " ".join(GAP if math.isnan(value) else exact(value) for value in path)


def _path_lines(model: Model, name: str, paths: Mapping[str, Path | None]) -> Iterator[str]:
    for path, units in grouped(paths.items()).items():
        values = _typed(path) if path else "clear"
        is_all = len(units) > 1 and len(units) == len(model.inputs[name].units)
        listed = "all" if is_all else ",".join(units)
        if name == TARIFF:
            for importer, exporters in by_importer(units).items():
                yield f"tariff {importer} {','.join(exporters)} {values}"
        elif name.startswith(ADD_FACTOR):
            yield f"adjust {label(name.removeprefix(ADD_FACTOR), listed)} {values}"
        else:
            yield f"exogen {label(name, listed)} {values}"


def _typed_coefficient(value: float) -> str:
    return OFF if math.isnan(value) else exact(value)


def elast_lines(model: Model, changed: Coefficients) -> list[str]:
    """The commands that set these coefficients."""
    joint = {name: group for group in model.groups if group.joint for name in group.members}
    present = coefficients_with(model, changed)
    lines = []
    for name, by_unit in changed.items():
        title = joint[name].name if name in joint else name
        members = joint[name].members if name in joint else (name,)
        for unit in by_unit:
            values = " ".join(_typed_coefficient(present[member][unit]) for member in members)
            lines.append(f"elast {label(title, unit)} {values}")
    return list(dict.fromkeys(lines))


def _coefficient_lines(model: Model, old: Scenario, new: Scenario) -> Iterator[str]:
    if old.coefficients == new.coefficients:
        return
    if old.coefficients:
        yield "elast reset"
    yield from elast_lines(model, new.coefficients)


def _changed(old: Mapping[str, Path], new: Mapping[str, Path]) -> dict[str, Path | None]:
    """The new path of each unit where it differs from the old; None where it is gone."""
    return {unit: new.get(unit) for unit in {**new, **old} if new.get(unit) != old.get(unit)}


def assumption_lines(model: Model, old: Scenario, new: Scenario) -> Iterator[str]:
    """The commands that give the new assumptions up to the horizon, which they leave as it is."""
    periods = new.horizon.since(model.base)
    for name in model.inputs:
        changed = _changed(old.paths.get(name, {}), new.paths.get(name, {}))
        yield from _path_lines(model, name, {unit: path and trimmed(path[:periods]) for unit, path in changed.items()})


def transition(archive: str, model: Model, old: Scenario, new: Scenario) -> Iterator[str]:
    """The commands that turn one scenario into another."""
    changed = {name: _changed(old.paths.get(name, {}), new.paths.get(name, {})) for name in model.inputs}
    # Rates beyond the horizon can only be typed while the horizon reaches them.
    longest = max((len(path) for paths in changed.values() for path in paths.values() if path), default=0)
    reach = max(new.horizon, model.base + longest)
    if reach != old.horizon:
        yield f"modex {archive} {reach}"
    for name, paths in changed.items():
        yield from _path_lines(model, name, paths)
    if reach != new.horizon:
        yield f"modex {archive} {new.horizon}"
    yield from _coefficient_lines(model, old, new)


def can_recompute(model: Model, result: Result, stored: str = "") -> bool:
    """Whether this program and vintage give the very same result again.

    `stored` is the text of the result's file, if that is at hand. It can spare writing the result out to compare.
    """
    try:
        again = write_result(simulate(model, result.scenario)._replace(label=result.label))
        return again == stored or again == write_result(result)
    except ModexError:
        return False


def _group_lines(state: State) -> Iterator[str]:
    for name, members in state.groups.items():
        if known := [unit for unit in members if unit in state.model.units]:
            yield f"group {name} {','.join(known)}"


def rebuilding_script(folder: ArchiveFolder, archive: Archive) -> Iterator[str]:
    """The lines of a script that rebuilds an archive. What no command can make again comes in `restore` blocks."""
    state = archive.state()
    model = state.model
    yield f"{SAVED_BY} It rebuilds the archive {archive.name}, replacing any of that name."
    yield from opening_lines(folder, archive.name, model, state.scenario.horizon, set())
    yield from _group_lines(state)

    present = Scenario(state.scenario.horizon, {}, {})  # what the lines so far have set up
    last_simulated = None
    datasets = archive.datasets()
    for name in sorted(datasets, key=lambda name: name == state.last_result):
        if datasets[name] == RESULTS:
            result = archive.read_result(name)
            path = f"{RESULTS}/{name}.yaml"
            text = archive.text(path)
            if not can_recompute(model, result, text):
                yield from restore_block(path, text)
                continue
            wanted = result.scenario
            storing_line = simulation_line(name, None, result.label)
            last_simulated = name
        else:
            wanted = archive.read_assumptions(name, datasets[name], state)._replace(coefficients=present.coefficients)
            storing_line = f"dset {name}"
        yield from transition(archive.name, model, present, wanted)
        yield storing_line
        present = wanted

    yield from transition(archive.name, model, present, state.scenario)
    if last_simulated != state.last_result:
        yield f"use {state.last_result if state.last_result in datasets else '--none'}"
    yield from study_blocks(archive)
