"""Edits as the user sees them: stored in the open archive, then echoed."""

import math
from collections.abc import Callable, Sequence

from modex_cli.analysis.scenario_tables import describe_path, grouped, name_units
from modex_cli.analysis.spreading import spread_over_year
from modex_cli.archive import edits
from modex_cli.archive.scenario import Scenario, in_force
from modex_cli.commands.command import Arguments
from modex_cli.commands.session import Session
from modex_cli.commands.units import take_unit
from modex_cli.core.numbers import brief, parse_number
from modex_cli.models.declaration import TARIFF, Model
from modex_cli.models.lookup import forecast_steps, label

Edit = Callable[[Model, Scenario], Scenario]


def edit_paths(session: Session, step: str, name: str, units: Sequence[str], edit: Edit) -> None:
    """Apply an edit of one input, and echo what is now stored. `step` is what undo will call it."""
    scenario = session.archive.edit(step, edit)
    model = session.model
    variable = model.inputs[name]
    for path, sharing in grouped((unit, scenario.path(name, unit)) for unit in units).items():
        if path is None:
            stored = "missing" if variable.required else "none"
        else:
            unit_of_measure = {"growth": " % growth", "add-factor": " points", "level": ""}[variable.kind]
            stored = describe_path(model, scenario, path) + (" % added" if name == TARIFF else unit_of_measure)
        session.say(f"{name} {name_units(sharing, variable.units)}  {stored}")


def read_path_edit(model: Model, arguments: Arguments, name: str, units: Sequence[str]) -> Edit:
    """The rest of a line that sets an input: values, `annual` values, `like`, `shift` or `clear`."""
    action = arguments.take_if("like", "shift", "clear", "annual")
    if action == "clear":
        arguments.finish()
        return lambda model, scenario: edits.with_paths(model, scenario, {(name, unit): None for unit in units})
    if action == "like":
        source = take_unit(model, arguments, model.inputs[name].units, name)
        arguments.finish()
        return lambda model, scenario: edits.copy_path(model, scenario, name, units, source)
    if action == "shift":
        points, periods = parse_number(arguments.take("the shift in percentage points")), arguments.rest()

        def shift(model: Model, scenario: Scenario) -> Scenario:
            steps = [step for word in periods for step in forecast_steps(model, scenario.horizon, word)]
            return edits.shift_path(model, scenario, name, units, points, steps)

        return shift
    values = [parse_number(word) for word in [arguments.take(f"the rates for {name}"), *arguments.rest()]]
    if action == "annual":
        return lambda model, scenario: edits.set_path(
            model,
            scenario,
            name,
            units,
            spread_over_year(model, scenario.horizon, model.inputs[name], values),
        )
    return lambda model, scenario: edits.set_path(model, scenario, name, units, values)


def edit_coefficients(session: Session, step: str, keys: Sequence[edits.Key], edit: Edit) -> None:
    """Apply an edit, echo the coefficients it was about, and warn of unusual signs."""
    scenario = session.archive.edit(step, edit)
    model = session.model
    present = in_force(model, scenario)
    for name, units in grouped((unit, name) for name, unit in keys).items():
        declared = model.coefficients[name]
        for value, sharing in grouped((unit, present[name][unit]) for unit in units).items():
            what = label(name, name_units(sharing, declared.values))
            published = {declared.published.get(unit) for unit in sharing}
            original = published.pop() if len(published) == 1 else None
            reminder = "" if original is None else f" (published {brief(original)})"
            reminder = " (as published)" if value == original else reminder
            session.say(f"{what} = {'missing' if math.isnan(value) else brief(value)}{reminder}")
            if value * declared.sign < 0:
                usual = "positive" if declared.sign > 0 else "negative"
                session.warn(f"{what} is normally {usual}. {brief(value)} is stored as given.")
