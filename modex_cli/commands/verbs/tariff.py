"""Bilateral tariffs."""

import math
from collections.abc import Iterable, Sequence

from modex_cli.analysis.scenarios.effects import judgement_range
from modex_cli.archive.scenario import in_force
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import brief, parse_number
from modex_cli.models.declaration import SCALAR, TARIFF, Judgement
from modex_cli.models.lookup import judged_coefficients, model_name
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.editing import edit_paths
from modex_cli.session.path_syntax import setting, setting_periods, take_dated, take_numbers
from modex_cli.session.session import Session
from modex_cli.session.units import group_names, take_pairs


def _tell_size(session: Session, name: str, judgement: Judgement) -> None:
    """Say how the effect of all the tariffs depends on the coefficient `name`. If it is off, say once how to set it."""
    model = session.model
    scenario = session.scenario
    headline = model.headline[0]
    without = scenario._replace(paths={other: paths for other, paths in scenario.paths.items() if other != TARIFF})
    try:
        effects = judgement_range(model, without, scenario, name, scenario.horizon.since(model.base))
    except ModexError:  # assumptions or coefficients are still missing
        if session.is_first_time(f"sweep {name}"):
            low, *_, high = judgement.trials
            session.say(f"To see how the effect hangs on {name}: sweep {headline} {name} {low} {high} --against BASE")
    else:
        trials = listing(map(brief, effects))
        sizes = listing(f"{effect:z.2f}" for effect in effects.values())
        session.say(f"Tariffs move {headline} in {scenario.horizon} by {sizes} % at {name} {trials}.")
    is_off = math.isnan(in_force(model, scenario)[name][SCALAR])
    if is_off and session.is_first_time(f"{name} is off in {session.archive.name}"):
        session.say(
            f"{name} is off here, so tariffs act {judgement.otherwise}, which were not estimated on tariffs. "
            f"For the size that studies of tariffs find: elast {name} {brief(judgement.value)}"
        )


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    if TARIFF not in model.inputs or "/" not in model.inputs[TARIFF].units[0]:
        raise ModexError(f"The model {model_name(model)} has no bilateral tariffs. See its inputs with: show variables")
    start = arguments.take_after("from", "the first period")
    pairs = take_pairs(model, arguments, "the tariff")
    if dated := take_dated(arguments, start):
        edit = setting_periods(TARIFF, pairs, dated, parse_number)
    else:
        rates = [0.0] if arguments.take_if("clear") else take_numbers(model, arguments, "the added tariff in per cent")
        edit = setting(TARIFF, pairs, rates, start)
    arguments.finish()
    edit_paths(session, arguments.line, TARIFF, pairs, edit)
    if session.is_first_time("tariffs"):
        session.say("Tariffs extend the paper, which holds them fixed.")
    for name, judgement in judged_coefficients(model).items():
        if judgement.acts_on == TARIFF and TARIFF in session.scenario.paths:
            _tell_size(session, name, judgement)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    return [*session.model.units, *group_names(session), "all"] if len(words) < 2 else ["from", "clear"]


COMMAND = Command(
    "tariff",
    "Add a bilateral tariff",
    {
        "tariff IMPORTERS EXPORTERS RATE... [from YEAR]": "the added per cent, year by year; the last holds",
        "tariff IMPORTERS EXPORTERS YEAR=RATE...": "in those years alone",
        "tariff IMPORTERS EXPORTERS clear": "remove it",
    },
    ["tariff US all 15 from 1981", "tariff GE,FR JA 5 10"],
    _run,
    ANALYSIS,
    details="This extends the paper, which holds tariffs fixed. A tariff is the assumption TARIFF, so it is stored, "
    "diffed and explained like any other. Years before `from` keep the rate they had. The coefficient ETAT sets the "
    "size of the effect, and the reply shows that of all your tariffs at four values of it.",
    complete=_complete,
)
