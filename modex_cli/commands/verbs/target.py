"""Find the assumption that gives a wanted result."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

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
from modex_cli.session.references import PRESENT, split_name, starts_with_name, take_series
from modex_cli.session.session import Session
from modex_cli.session.units import is_dated, take_units

_WANTED = "the wanted values, then 'using' and an assumption"


class _Notation(NamedTuple):
    """All in which target differs between a model in growth rates and one in levels."""

    measure: str  # what the figures are, for a title
    parse: Callable[[str], float]
    compounds_growth: bool  # after `growth`, the figures are rates that must be turned into levels
    drastic: float  # a move in one period that suggests a weak instrument


_RATES = _Notation("per cent", parse_number, compounds_growth=False, drastic=25)
_LEVELS = _Notation("levels", parse_level, compounds_growth=True, drastic=math.inf)  # a level may be of any size


def _notation(model: Model) -> _Notation:
    return _LEVELS if model.in_levels else _RATES


def _take_figures(model: Model, arguments: Arguments) -> list[str]:
    """Take the words up to `using`, `and` or the next result."""
    words = [arguments.take(_WANTED)]
    while arguments.peek() not in ("using", "and") and same_name(arguments.peek(), model.results) is None:
        words.append(arguments.take(_WANTED))
    return words


def _take_wanted(session: Session, arguments: Arguments, series: Key, first: int) -> Array:
    """Take a result's wanted values, from the step `first` on. There is one for each period, and NaN leaves it free."""
    model = session.model
    scenario = session.scenario
    notation = _notation(model)
    periods = scenario.horizon.since(model.base)
    as_growth = arguments.take_if("growth", "level") == "growth" and notation.compounds_growth
    parse = parse_number if as_growth else notation.parse
    words = _take_figures(model, arguments)
    if any(map(is_dated, words)):
        if first or as_growth:
            raise ModexError("Values by period take neither 'from' nor 'growth'.")
        by_period = by_step(model, scenario, words, parse)
        return np.array([by_period.get(step, math.nan) for step in range(periods)])
    values = [math.nan if word == GAP else parse(word) for word in words]
    check_length(model, scenario, series[0], len(values), first)
    if as_growth:
        before = simulate(model, scenario).with_history(*series, 1)[0][first]
        values = grown(float(before), values, periods - first, series[0])
    return np.array([math.nan] * first + extended(values, periods - first))


def _take_instrument(model: Model, arguments: Arguments) -> tuple[str, list[str]]:
    """Take an assumption and its units. Where there are no units, a comma parts one assumption from the next."""
    known = [name for name in model.inputs if not name.startswith(HOLD)]
    word = arguments.take("an assumption after 'using'")
    word, *others = [word] if model.has_units else word.split(",")
    word, unit = split_name(word, known)
    name = find_name(model, word, known, "assumption")
    left_over = [part for part in (unit, *others) if part]
    arguments.words.extendleft(reversed(left_over))
    among = model.inputs[name].units
    if len(among) == 1 and arguments.peek() == "and":
        return name, list(among)
    return name, take_units(model, arguments, among, name)


def _is_further_instrument(model: Model, word: str, after_and: bool) -> bool:
    """Whether a word that follows one instrument is another. It needs an `and` only if it could be a unit."""
    return not starts_with_name(word, model.results) and (after_and or not model.has_units)


def _take_goals(session: Session, arguments: Arguments) -> list[Goal]:
    """Targets and instruments pair up in the order they are named, whichever way they are interleaved."""
    model = session.model
    first = first_step(model, session.scenario.horizon, arguments.take_after("from", "the first period"))
    targets: list[tuple[Key, Array]] = []
    instruments: list[tuple[str, list[str]]] = []
    while arguments.words or not instruments:
        joined = arguments.take_if("and", "using")
        if joined == "using" or (instruments and _is_further_instrument(model, arguments.peek(), joined == "and")):
            instruments.append(_take_instrument(model, arguments))
        elif instruments and not joined:
            arguments.finish()  # which refuses the stray word
        else:
            series = take_series(session, arguments, model)
            targets.append((series, _take_wanted(session, arguments, series, first)))
    if len(targets) != len(instruments):
        raise arguments.misuse(f"Give as many assumptions as targets, not {len(instruments)} for {len(targets)}.")
    return [Goal(*target, *instrument) for target, instrument in zip(targets, instruments, strict=True)]


def _report(session: Session, goal: Goal, before: Scenario, after: Scenario) -> None:
    """Show what was wanted of a result, and how its instrument moved."""
    model = session.model
    notation = _notation(model)
    series, wanted, name, units = goal
    periods = (model.base + 1).through(after.horizon)
    old = np.array(assumed(model, before, name, units[0], len(periods)))
    new = np.array(assumed(model, after, name, units[0], len(periods)))

    scale = model.scale(series[0])
    columns = [Column("period"), Column("target", "wanted", scale.decimals(2), series[0])]
    columns += [Column(key, None, scale.decimals(3), label(name, units[0])) for key in ("before", "after", "change")]
    figures = np.column_stack([wanted, old, new, new - old]).tolist()
    rows: list[list[Cell]] = [[str(period), *map(cell, row)] for period, row in zip(periods, figures, strict=True)]
    instrument = label(name, name_units(units, model.inputs[name].units))
    notes = [f"The others move in the same proportion as {units[0]}."] if len(units) > 1 else []
    title = f"{series_title(model, series)} steered by {instrument}, {notation.measure}"
    session.show(Table(title, columns, rows, notes).of_scenario(PRESENT))

    session.say(f"Stored as {instrument}. Simulate to see the rest, or undo.")
    if np.abs(new - old).max() > notation.drastic:
        session.warn(
            f"{instrument} moves by more than {notation.drastic} points in a period; it may be a weak instrument."
        )


def _run(session: Session, arguments: Arguments) -> None:
    before = session.scenario
    goals = _take_goals(session, arguments)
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
