"""Hold results of the analyst's own model fixed."""

import math
from collections.abc import Sequence

from modex_cli.archive import edits
from modex_cli.archive.scenario import extended
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, counted
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import looks_numeric
from modex_cli.models.declaration import HOLD, SCALAR
from modex_cli.models.lookup import find_name
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.editing import echo_paths
from modex_cli.session.path_syntax import by_step, parse_level, take_dated, take_steps
from modex_cli.session.session import Session
from modex_cli.session.units import is_dated


def _levels(session: Session, name: str, at: Sequence[str], steps: Sequence[int]) -> list[float]:
    """A result's level at each step. `at` holds them as typed, or names a stored result; if empty, the data serve."""
    model = session.model
    if at and looks_numeric(at[0]):
        if len(at) > len(steps):
            raise ModexError(f"Too many values: {len(at)} for {counted(len(steps), model.base.noun)}.")
        return extended(list(map(parse_level, at)), len(steps))
    if len(at) > 1:
        raise ModexError("After 'at', give values or the name of one result.")
    source: Series | None
    if at:
        source = Series(model.base + 1, session.archive.result(at[0]).level_of(name, SCALAR))
    else:
        source = model.observed(name, SCALAR)
    periods = [model.base + (step + 1) for step in steps]
    levels = [source.at(period) if source else math.nan for period in periods]
    for period, level in zip(periods, levels, strict=True):
        if math.isnan(level):
            raise ModexError(f"{name} has no value in {period} to be held at. Name other periods, or add: at VALUE")
    return levels


def _take_after_at(arguments: Arguments) -> list[str]:
    """Take the word `at` and all that follows it, and return what follows. Empty if there is no `at`."""
    taken: list[str] = []
    while "at" in map(str.lower, arguments.words):
        taken.insert(0, arguments.words.pop())
    if len(taken) == 1:
        raise arguments.misuse("Give values or a result after 'at'.")
    return taken[1:]


def _take_levels(session: Session, arguments: Arguments, names: Sequence[str]) -> dict[str, dict[int, float]]:
    """The rest of the line, as each result's levels by their position in the forecast."""
    model = session.model
    scenario = session.scenario
    start = arguments.take_after("from", "the first period")
    at = _take_after_at(arguments)
    if any(map(is_dated, [*arguments.words, *at])):
        arguments.words.extend(at)
        return dict.fromkeys(names, by_step(model, scenario, take_dated(arguments, start), parse_level))
    named, first = take_steps(arguments, start)(model, scenario)
    steps = sorted(set(named)) or list(range(first, scenario.horizon.since(model.base)))
    return {name: dict(zip(steps, _levels(session, name, at, steps), strict=True)) for name in names}


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    if not model.is_own:
        raise ModexError(
            f"hold is for your own models. In {model.name}, use target with an add-factor such as ADD.XEN."
        )
    names = [find_name(model, word, model.results, "result") for word in arguments.take("a result").split(",")]
    paths: dict[Key, Sequence[float] | None] = {(HOLD + name, SCALAR): None for name in names}
    if arguments.take_if("clear"):
        arguments.finish()
    else:
        for name, levels in _take_levels(session, arguments, names).items():
            paths[HOLD + name, SCALAR] = edits.path_with(model, session.scenario, HOLD + name, SCALAR, levels)
    held = session.archive.set_paths(arguments.line, paths)
    for name in names:
        echo_paths(session, held, HOLD + name, [SCALAR])


COMMAND = Command(
    "hold",
    "Hold a result of your own model fixed",
    {
        "hold RESULTS [PERIOD...|from PERIOD] [at VALUE...|at RESULT]": "set its equation aside; by default it "
        "follows the data, up to the horizon",
        "hold RESULTS at PERIOD=VALUE...": "in those periods, at those levels",
        "hold RESULTS clear": "solve for it again",
    },
    ["hold R 2024-2025 at 3", "hold R at base"],
    _run,
    ANALYSIS,
    complete=lambda session, words: ["at", "from", "clear"] if words else session.model.results,
    takes_levels=True,
)
