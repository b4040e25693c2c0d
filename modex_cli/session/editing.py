"""Edits as the user sees them: stored in the open archive, then echoed."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from modex_cli.analysis.scenarios.spreading import assumed_history
from modex_cli.analysis.views.scenario_tables import describe_levels, describe_path, describe_rates
from modex_cli.archive.edits import Edit
from modex_cli.archive.scenario import Path, Scenario, extended, in_force, show_coefficient
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.numbers import brief
from modex_cli.core.periods import Period
from modex_cli.models.declaration import HOLD, SCALAR, TARIFF, Coefficient, Model, Variable
from modex_cli.models.lookup import first_step, label
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import Arguments
from modex_cli.session.path_syntax import take_numbers, yearly_edit
from modex_cli.session.session import Session

_UNITS_OF_MEASURE = {"growth": " % growth", "add-factor": " points", "level": ""}  # by the kind of input


def edit_paths(session: Session, step: str, name: str, units: Sequence[str], edit: Edit) -> None:
    """Apply an edit of one input, and echo what is now stored. `step` is what undo will call it."""
    echo_paths(session, session.archive.edit(step, edit), name, units)


def _describe_stored(model: Model, scenario: Scenario, variable: Variable, path: Path | None) -> str:
    """An input's path in words, or what holds where it has none."""
    if path is None:
        if variable.required:
            return "missing"
        return "follows the data" if len(variable.default) > 1 else "none"
    if variable.in_levels:
        return describe_levels(model, scenario, variable, path)
    unit_of_measure = " % added" if variable.name == TARIFF else _UNITS_OF_MEASURE[variable.kind]
    return describe_path(model, scenario, path) + unit_of_measure


def echo_paths(session: Session, scenario: Scenario, name: str, units: Sequence[str]) -> None:
    """Say what a scenario assumes of one input for these units, and warn of a figure that looks like a year."""
    model = session.model
    variable = model.inputs[name]
    by_path = grouped((unit, scenario.path(name, unit)) for unit in units)
    for path, sharing in by_path.items():
        stored = _describe_stored(model, scenario, variable, path)
        session.say(f"{label(name, name_units(sharing, variable.units))}  {stored}")
    if variable.in_per_cent:
        _warn_of_years_as_rates(session, scenario, name, chain.from_iterable(filter(None, by_path)))
    elif variable.in_levels:
        _warn_of_years_as_levels(session, scenario, name)


def _first_year_among(model: Model, scenario: Scenario, figures: Iterable[float]) -> float | None:
    """The first figure that is also a year from the base to the horizon."""
    years = range(model.base.year, scenario.horizon.year + 1)
    return next((figure for figure in figures if figure in years), None)


def _warn_of_years_as_levels(session: Session, scenario: Scenario, name: str) -> None:
    """In `exogen G 2025 30`, the year is read as a level. That is likely meant only if the data are of that size."""
    model = session.model
    year = _first_year_among(model, scenario, scenario.path(name, SCALAR) or ())
    series = model.observed(name.removeprefix(HOLD), SCALAR)
    if year and not (series and (np.abs(series.values / year - 1) < 0.5).any()):
        session.warn(f"{name} has a level of {year:.0f}. If that was meant as a year, undo, and write: from {year:.0f}")


def _warn_of_years_as_rates(session: Session, scenario: Scenario, name: str, rates: Iterable[float]) -> None:
    """In `tariff US all 15 1981`, the year is read as a second rate."""
    if year := _first_year_among(session.model, scenario, rates):
        session.warn(
            f"{name} has a rate of {year:.0f} %. If that was meant as a year, undo, and write: from {year:.0f}"
        )


def edit_means(session: Session, arguments: Arguments, name: str, units: Sequence[str]) -> None:
    """Set an input from the rest of a line that gives growth in yearly means, and echo those.

    Of the quarters that they are spread over, only the range is given, since they are too many.
    """
    model = session.model
    start = arguments.take_after("from", "the first period")
    yearly = take_numbers(model, arguments, f"the rates for {name}")
    edit = yearly_edit(name, units, yearly, start, means=True)
    if model.base.per_year == 1:
        edit_paths(session, arguments.line, name, units, edit)
        return
    scenario = session.archive.edit(arguments.line, edit)
    step = first_step(model, scenario.horizon, start)
    first = model.base + (step + 1)
    rates = describe_rates(Period.of(first.year), extended(yearly, scenario.horizon.year - first.year + 1))
    quarters: list[float] = []
    for unit in units:
        quarters += (scenario.path(name, unit) or ())[step:]
    session.say(f"{name} {name_units(units, model.inputs[name].units)}  {rates} % growth in the yearly mean")
    session.say(f"The quarters grow by {min(quarters):z.2f} to {max(quarters):z.2f} %; see: show {name}")
    rests_on_history = first.year <= (model.base + 4).year
    keys = [(name, unit) for unit in units] if rests_on_history else []
    for remark in assumed_history(model, keys):
        session.say(remark)
    _warn_of_years_as_rates(session, scenario, name, yearly)


def _describe_value(model: Model, declared: Coefficient, units: Sequence[str], value: float) -> str:
    """A coefficient's value, with the published one beside it if that is the same for all these units."""
    is_missing = math.isnan(value) and not declared.judgement
    shown = "missing" if is_missing else show_coefficient(value)
    published = {declared.published.get(unit) for unit in units}
    original = published.pop() if len(published) == 1 else None
    if original is None:
        return shown
    if value == original:
        return f"{shown} (as {model.stated})"
    return f"{shown} ({model.stated} {brief(original)})"


def _warn_if_unusual(session: Session, declared: Coefficient, what: str, value: float) -> None:
    if declared.is_autocorrelation and abs(value) >= 1:
        session.warn(f"With {what} at {brief(value)}, a residual never dies out. It is stored as given.")
    if value * declared.sign < 0:
        usual = "positive" if declared.sign > 0 else "negative"
        session.warn(f"{what} is normally {usual}. {brief(value)} is stored as given.")


def edit_coefficients(session: Session, step: str, keys: Sequence[Key], edit: Edit) -> None:
    """Apply an edit, echo the coefficients it was about, and warn of unusual values."""
    scenario = session.archive.edit(step, edit)
    model = session.model
    present = in_force(model, scenario)
    for name, units in grouped((unit, name) for name, unit in keys).items():
        declared = model.coefficients[name]
        for value, sharing in grouped((unit, present[name][unit]) for unit in units).items():
            what = label(name, name_units(sharing, declared.values))
            session.say(f"{what} = {_describe_value(model, declared, sharing, value)}")
            _warn_if_unusual(session, declared, what, value)
