"""Reading the words that set or change a path, in rates or in levels, as an edit of the scenario."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from modex_cli.analysis.scenarios.spreading import spread_over_year
from modex_cli.archive import edits
from modex_cli.archive.edits import Edit
from modex_cli.archive.scenario import GAP, Scenario, extended
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.numbers import add_as_typed, looks_numeric, parse_number
from modex_cli.core.periods import parse_period
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.lookup import first_step, forecast_steps
from modex_cli.models.unit_lists import names_units
from modex_cli.session.command import Arguments
from modex_cli.session.units import is_dated, take_unit

LEVEL_ACTIONS = ("shift", "percent", "growth", "level", "clear")
_RATES_IN_TURN = "These rates cannot be given by period. Give them in turn, and name the first period after 'from'."


def take_numbers(model: Model, arguments: Arguments, what: str) -> list[float]:
    """Take the rest of the line as one or more numbers. If there are none, the error asks for `what`."""
    words = [arguments.take(what), *arguments.rest()]
    if any(map(is_dated, words)):
        raise ModexError(_RATES_IN_TURN)
    if not looks_numeric(words[0]) and names_units(model, words[0], arguments.groups()):
        raise ModexError(f"Expected a number, not {quoted(words[0])}. Put commas between the names in a list.")
    return list(map(parse_number, words))


def parse_level(word: str) -> float:
    """A word as a level, or NaN for a gap. A per cent sign could mean three things here, so it is refused."""
    if word.endswith("%"):
        raise ModexError(
            f"This model is in levels, so {word} is ambiguous. Leave out the sign, "
            f"or write 'percent {word[:-1]}' or 'growth {word[:-1]}'."
        )
    return math.nan if word == GAP else parse_number(word)


def _step_of(model: Model, scenario: Scenario, word: str) -> int:
    """The position in the forecast, from 0, of one period in the model's own calendar."""
    period = parse_period(word)
    if period.per_year < model.base.per_year:
        raise ModexError(f"{period} is a year, but this model counts in quarters. Give each, as in {period}Q1.")
    (step,) = forecast_steps(model, scenario.horizon, str(period))
    return step


def by_step(model: Model, scenario: Scenario, words: Sequence[str], parse: Callable[[str], float]) -> dict[int, float]:
    """Words such as 2025=30, as values by their position in the forecast."""
    values: dict[int, float] = {}
    for word in words:
        if not is_dated(word):
            raise ModexError(f"Expected PERIOD=VALUE, not {quoted(word)}. Give every value its period, or none.")
        period, _, value = word.partition("=")
        step = _step_of(model, scenario, period)
        if step in values:
            raise ModexError(f"{model.base + (step + 1)} is given twice.")
        values[step] = parse(value)
    return values


def take_dated(arguments: Arguments, start: str | None) -> list[str]:
    """The rest of the line if it gives values by period, as in 2025=30. Else nothing is taken."""
    if not any(map(is_dated, arguments.words)):
        return []
    if start:
        raise ModexError("Give each value its period, or the first period after 'from', but not both.")
    return arguments.rest()


def setting_periods(name: str, units: Sequence[str], words: Sequence[str], parse: Callable[[str], float]) -> Edit:
    """The edit that gives some periods the values in words such as 2025=30."""

    def edit(model: Model, scenario: Scenario) -> Scenario:
        values = by_step(model, scenario, words, parse)
        paths = {(name, unit): edits.path_with(model, scenario, name, unit, values) for unit in units}
        return edits.with_paths(model, scenario, paths)

    return edit


def _changing_periods(
    name: str, units: Sequence[str], words: Sequence[str], change: Callable[[float, float], float]
) -> Edit:
    """The edit that changes each of some periods by its own amount. `change` takes that and the old value."""

    def edit(model: Model, scenario: Scenario) -> Scenario:
        for step, size in by_step(model, scenario, words, parse_number).items():
            scenario = edits.change_path(model, scenario, name, units, partial(change, size), [step])
        return scenario

    return edit


def _shifted(points: float, value: float) -> float:
    return add_as_typed(value, points)


def _scaled(percent: float, level: float) -> float:
    return float(f"{level * (1 + percent / 100):.15g}")


def grown(start: float, rates: Sequence[float], periods: int, name: str) -> list[float]:
    """The levels that growth in per cent leads to from `start`. The last rate holds; `name` is for the error."""
    if math.isnan(start):
        raise ModexError(f"{name} has no level in the period before, for growth to start from.")
    with np.errstate(over="ignore"):
        return [float(f"{level:.15g}") for level in start * np.cumprod(1 + np.array(extended(rates, periods)) / 100)]


def _level_before(model: Model, scenario: Scenario, name: str, step: int) -> float:
    """An input's level in the period before a step of the forecast; NaN if it is unknown."""
    present = extended(edits.present_path(model, scenario, name, SCALAR), step)
    if step > 0:
        return present[-1]
    past = model.past(name, SCALAR)
    return float(past.level[-1]) if past else math.nan


def _growth(name: str, rates: Sequence[float], start: str | None) -> Edit:
    """The edit that lets a level grow at these rates, from `start` on."""

    def edit(model: Model, scenario: Scenario) -> Scenario:
        first = first_step(model, scenario.horizon, start)
        edits.check_length(model, scenario, name, len(rates), first)
        before = _level_before(model, scenario, name, first)
        levels = grown(before, rates, scenario.horizon.since(model.base) - first, name)
        return edits.set_path(model, scenario, name, [SCALAR], levels, first)

    return edit


def yearly_edit(name: str, units: Sequence[str], yearly: Sequence[float], start: str | None, *, means: bool) -> Edit:
    """The edit that spreads yearly growth over the model's periods, from `start` on.

    The growth is that of the yearly `means`, or else from fourth quarter to fourth quarter.
    """

    def spread(model: Model, scenario: Scenario) -> Scenario:
        first = first_step(model, scenario.horizon, start)
        variable = model.inputs[name]
        paths = {}
        for unit in units:
            kept = extended(edits.present_path(model, scenario, name, unit), first) if first else []
            paths[name, unit] = spread_over_year(
                model, scenario.horizon, variable, unit, yearly, means=means, kept=kept
            )
        return edits.with_paths(model, scenario, paths)

    return spread


def take_steps(arguments: Arguments, start: str | None) -> Callable[[Model, Scenario], tuple[list[int], int]]:
    """Take the rest of the line as periods, and return a function that finds them in a scenario's forecast.

    That gives the positions of the periods named and the position of `start`, as `change_path` takes them.
    """
    periods = arguments.rest_as_list()
    if periods and start:
        raise ModexError("Name the periods, or the first one after 'from', but not both.")

    def positions(model: Model, scenario: Scenario) -> tuple[list[int], int]:
        named = [step for word in periods for step in forecast_steps(model, scenario.horizon, word)]
        return named, first_step(model, scenario.horizon, start)

    return positions


def setting(name: str, units: Sequence[str], values: Sequence[float], start: str | None) -> Edit:
    """The edit that gives an input these values in turn, from `start` or else from the first period."""

    def edit(model: Model, scenario: Scenario) -> Scenario:
        return edits.set_path(model, scenario, name, units, values, first_step(model, scenario.horizon, start))

    return edit


def _take_change(
    arguments: Arguments, name: str, units: Sequence[str], change: Callable[[float], float], start: str | None
) -> Edit:
    """The edit that changes an input in the periods that end the line, or else in all from `start` on."""
    steps = take_steps(arguments, start)
    return lambda model, scenario: edits.change_path(model, scenario, name, units, change, *steps(model, scenario))


def _take_copy(model: Model, arguments: Arguments, name: str, units: Sequence[str]) -> Edit:
    source = take_unit(model, arguments, model.inputs[name].units, name)
    change = _take_rates(model, arguments, name, units) if arguments.peek() == "shift" else None
    arguments.finish()

    def copy(model: Model, scenario: Scenario) -> Scenario:
        copied = edits.copy_path(model, scenario, name, units, source)
        return change(model, copied) if change else copied

    return copy


def _take_rates(model: Model, arguments: Arguments, name: str, units: Sequence[str]) -> Edit:
    """The edit for an input in rates: plain rates, `annual` rates, `like` or `shift`."""
    action = arguments.take_if("like", "shift", "annual")
    if action == "like":
        return _take_copy(model, arguments, name, units)
    start = arguments.take_after("from", "the first period")
    if action == "annual":
        yearly = take_numbers(model, arguments, f"the rates for {name}")
        return yearly_edit(name, units, yearly, start, means=False)
    dated = take_dated(arguments, start)
    if action == "shift":
        if dated:
            return _changing_periods(name, units, dated, _shifted)
        points = parse_number(arguments.take("the shift in percentage points"))
        return _take_change(arguments, name, units, partial(_shifted, points), start)
    if dated:
        return setting_periods(name, units, dated, parse_number)
    return setting(name, units, take_numbers(model, arguments, f"the rates for {name}"), start)


def _take_level_change(arguments: Arguments, name: str, start: str | None, *, in_percent: bool) -> Edit:
    """The edit that the words after `shift` or `percent` describe."""
    change = _scaled if in_percent else _shifted
    if dated := take_dated(arguments, start):
        return _changing_periods(name, [SCALAR], dated, change)
    word = arguments.take("the size of the change")
    size = parse_number(word) if in_percent or word == GAP else parse_level(word)
    return _take_change(arguments, name, [SCALAR], partial(change, size), start)


def _take_levels(arguments: Arguments, name: str) -> Edit:
    """The edit for an input in levels: plain levels, `shift`, `percent` or `growth`."""
    action = arguments.take_if("shift", "percent", "pct", "growth", "level", "levels")
    start = arguments.take_after("from", "the first period")
    if action in ("shift", "percent", "pct"):
        return _take_level_change(arguments, name, start, in_percent=action != "shift")
    if dated := take_dated(arguments, start):
        if action == "growth":
            raise ModexError(_RATES_IN_TURN)
        return setting_periods(name, [SCALAR], dated, parse_level)
    if not (arguments.peek() == GAP or looks_numeric(arguments.peek())):
        instead = f", not {quoted(arguments.words[0])}" if arguments.words else ""
        raise ModexError(f"Give values for {name}, or shift, percent, growth or clear{instead}.")
    if action == "growth":
        return _growth(name, list(map(parse_number, arguments.rest())), start)
    return setting(name, [SCALAR], list(map(parse_level, arguments.rest())), start)


def read_path_edit(model: Model, arguments: Arguments, name: str, units: Sequence[str]) -> Edit:
    """Take the rest of a line that sets, changes or clears an input, and return the edit that it describes."""
    if arguments.take_if("clear"):
        arguments.finish()
        return partial(edits.with_paths, paths={(name, unit): None for unit in units})
    if model.inputs[name].in_levels:
        return _take_levels(arguments, name)
    return _take_rates(model, arguments, name, units)
