"""Find the assumption that gives a wanted result."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from modex_cli.analysis.scenarios.simulation import simulate
from modex_cli.analysis.scenarios.targeting import Goal, reach_targets
from modex_cli.archive.edits import check_length
from modex_cli.archive.scenario import GAP, Scenario, assumed, extended
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import parse_number
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.words import same_name
from modex_cli.models.declaration import HOLD, Model
from modex_cli.models.lookup import find_name, first_step, label, series_title
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.path_syntax import by_step, grown, parse_level
from modex_cli.session.references import PRESENT, split_name, take_series
from modex_cli.session.session import Session
from modex_cli.session.units import is_dated, take_units

_DRASTIC = 25  # points in one period


def _take_wanted(session: Session, arguments: Arguments, series: Key, first: int) -> Array:
    model, scenario = session.model, session.scenario
    as_growth = arguments.take_if("growth", "level") == "growth" and model.in_levels
    words = [arguments.take("the wanted values, then 'using' and an assumption")]
    while arguments.peek() not in ("using", "and") and same_name(arguments.peek(), model.results) is None:
        words.append(arguments.take("the wanted values, then 'using' and an assumption"))
    parse = parse_level if model.in_levels and not as_growth else parse_number
    if any(map(is_dated, words)):
        if first or as_growth:
            raise ModexError("Values by period take neither 'from' nor 'growth'.")
        by_period = by_step(model, scenario, words, parse)
        return np.array([by_period.get(step, math.nan) for step in range(scenario.horizon.since(model.base))])
    values = [math.nan if word == GAP else parse(word) for word in words]
    check_length(model, scenario, series[0], len(values), first)
    periods = scenario.horizon.since(model.base) - first
    if as_growth:
        before = simulate(model, scenario).with_history(*series, 1)[0][first]
        values = grown(float(before), values, periods, series[0])
    return np.array([math.nan] * first + extended(values, periods))


def _take_instrument(model: Model, arguments: Arguments) -> tuple[str, list[str]]:
    known = [name for name in model.inputs if not name.startswith(HOLD)]
    word = arguments.take("an assumption after 'using'")
    word, *others = [word] if model.has_units else word.split(",")
    word, unit = split_name(word, known)
    name = find_name(model, word, known, "assumption")
    arguments.words.extendleft(filter(None, reversed([unit, *others])))
    among = model.inputs[name].units
    if len(among) == 1 and arguments.peek() == "and":
        return name, list(among)
    return name, take_units(model, arguments, among, name)


def _take_goals(session: Session, arguments: Arguments) -> list[Goal]:
    """Targets and instruments pair up in the order they are named, whichever way they are interleaved."""
    model = session.model
    first = first_step(model, session.scenario.horizon, arguments.take_after("from", "the first period"))
    targets: list[tuple[Key, Array]] = []
    instruments: list[tuple[str, list[str]]] = []
    while arguments.words or not instruments:
        joined = arguments.take_if("and", "using")
        is_result = same_name(split_name(arguments.peek(), model.results)[0], model.results)
        if joined == "using" or (instruments and not is_result and (joined or not model.has_units)):
            instruments.append(_take_instrument(model, arguments))
        elif instruments and not joined:
            arguments.finish()
        else:
            series = take_series(session, arguments, model)
            targets.append((series, _take_wanted(session, arguments, series, first)))
    if len(targets) != len(instruments):
        raise arguments.misuse(f"Give as many assumptions as targets, not {len(instruments)} for {len(targets)}.")
    return [Goal(*target, *instrument) for target, instrument in zip(targets, instruments, strict=True)]


def _report(session: Session, goal: Goal, before: Scenario, after: Scenario) -> None:
    model, (series, wanted, name, units) = session.model, goal
    periods, scale = (model.base + 1).through(after.horizon), model.scale(series[0])
    old, new = (np.array(assumed(model, each, name, units[0], len(periods))) for each in (before, after))
    columns = [Column("period"), Column("target", "wanted", scale.decimals(2), series[0])]
    columns += [Column(key, None, scale.decimals(3), label(name, units[0])) for key in ("before", "after", "change")]
    figures = np.column_stack([wanted, old, new, new - old]).tolist()
    rows: list[list[Cell]] = [[str(period), *map(cell, row)] for period, row in zip(periods, figures, strict=True)]
    instrument = label(name, name_units(units, model.inputs[name].units))
    notes = [f"The others move in the same proportion as {units[0]}."] if len(units) > 1 else []
    title = f"{series_title(model, series)} steered by {instrument}, {'levels' if scale.in_levels else 'per cent'}"
    session.show(Table(title, columns, rows, notes).of_scenario(PRESENT))
    session.say(f"Stored as {instrument}. Simulate to see the rest, or undo.")
    if not scale.in_levels and np.abs(new - old).max() > _DRASTIC:
        session.warn(f"{instrument} moves by more than {_DRASTIC} points in a period; it may be a weak instrument.")


def _run(session: Session, arguments: Arguments) -> None:
    before, goals = session.scenario, _take_goals(session, arguments)
    after = session.archive.edit(arguments.line, lambda model, scenario: reach_targets(model, scenario, goals))
    for goal in goals:
        _report(session, goal, before, after)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    lowered = [word.lower() for word in words]
    if "using" not in lowered:
        return ["using"] if words else session.model.results
    return session.model.inputs if lowered[-1] == "using" else [*session.model.units, "all"]


COMMAND = Command(
    "target",
    "Find the assumption that gives a wanted result",
    {
        "target RESULT VALUE... using VARIABLE [COUNTRIES]": "growth in per cent, or levels in your own model; "
        "the last holds, and .. leaves a period free",
        "target RESULT VALUE... and ... using VARIABLE and ...": "several targets, with an assumption for each",
        "target RESULT PERIOD=VALUE... using ...": "in those periods alone",
        "target ... from PERIOD": "start there",
    },
    ["target XEN 5 4 using V NO", "target XEN 4 and B.SV 3 using KAP and ADD.B SV"],
    _run,
    ANALYSIS,
    details="The path found is stored. If the assumption cannot move the result, nothing is changed.",
    shows=True,
    complete=_complete,
    takes_levels=True,
)
