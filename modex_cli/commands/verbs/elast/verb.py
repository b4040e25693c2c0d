"""ELAST: coefficients."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

from modex_cli.analysis.views.scenario_tables import coefficients_table, group_table
from modex_cli.archive import edits
from modex_cli.archive.scenario import OFF
from modex_cli.commands.verbs.elast.dialogue import converse, store_group
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import SCALAR, CoefficientGroup, Model
from modex_cli.models.lookup import coefficient_groups, find_name, judged_coefficients, units_of
from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.editing import edit_coefficients
from modex_cli.session.path_syntax import take_numbers
from modex_cli.session.session import Session
from modex_cli.session.units import take_unit, take_units_or_all


def _take_group(model: Model, arguments: Arguments) -> tuple[CoefficientGroup, list[str]]:
    """A group or coefficient, and the units named after it; all of them if the line ends there."""
    groups = coefficient_groups(model)
    group = groups[find_name(model, arguments.take("a coefficient"), groups, "coefficient")]
    return group, take_units_or_all(model, arguments, units_of(model, group), group.name)


def _take_keys(model: Model, arguments: Arguments) -> list[Key]:
    """The coefficients and units that the rest of the line names; all of them if it is empty."""
    if not arguments.words:
        return [(name, unit) for name, declared in model.coefficients.items() for unit in declared.values]
    group, units = _take_group(model, arguments)
    arguments.finish()
    return [(name, unit) for name in (*group.members, *group.rests_on) for unit in units]


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    group, units = _take_group(model, arguments)
    if not arguments.words:
        session.show(group_table(model, session.scenario, group, units))
        return
    if group.name in judged_coefficients(model) and arguments.take_if(OFF):
        arguments.finish()
        edit = partial(edits.with_coefficients, values={(group.name, SCALAR): math.nan})
    elif units != [SCALAR] and arguments.take_if("like"):
        source = take_unit(model, arguments, units_of(model, group), group.name)
        arguments.finish()
        edit = partial(edits.copy_group, group=group, units=units, source=source)
    else:
        edit = partial(edits.set_group, group=group, units=units, values=take_numbers(model, arguments, "a value"))
    store_group(session, arguments.line, group, units, edit)


def _show(session: Session, arguments: Arguments) -> None:
    model = session.model
    scenario = session.scenario
    if arguments.take_if("all"):
        arguments.finish()
        session.show(coefficients_table(model, scenario, list(model.coefficients)))
    elif arguments.words:
        group, units = _take_group(model, arguments)
        arguments.finish()
        session.show(group_table(model, scenario, group, units))
    else:
        session.show(coefficients_table(model, scenario))


def _reset(session: Session, arguments: Arguments) -> None:
    changed = session.scenario.coefficients
    keys = [(name, unit) for name, unit in _take_keys(session.model, arguments) if unit in changed.get(name, {})]
    if not keys:
        session.say("Nothing to reset: no such coefficient has been changed.")
        return
    edit_coefficients(
        session,
        arguments.line,
        keys,
        lambda model, scenario: edits.with_coefficients(model, scenario, dict.fromkeys(keys)),
    )


def _published(session: Session, arguments: Arguments) -> None:
    declared = session.model.coefficients
    keys = [(name, unit) for name, unit in _take_keys(session.model, arguments) if unit in declared[name].published]
    values = {(name, unit): declared[name].published[unit] for name, unit in keys}
    session.archive.edit(arguments.line, lambda model, scenario: edits.with_coefficients(model, scenario, values))
    session.say(f"{len(values)} coefficients now have their {session.model.stated} values.")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    groups = {name.upper(): group for name, group in coefficient_groups(session.model).items()}
    if not words:
        return [group.name for group in groups.values()]
    units = units_of(session.model, groups[words[0].upper()]) if words[0].upper() in groups else [SCALAR]
    if units == [SCALAR]:
        return ()
    return [*units, "all"] if len(words) == 1 or words[-1].lower() == "like" else ["like"]


COMMAND = Command(
    "elast",
    "Change elasticities and other coefficients",
    {
        "elast NAME [COUNTRIES] VALUE": "set any coefficient; without a value, show it",
        "elast supply COUNTRIES PRICE COST": "MODEX: supply elasticities, stored as A1 and A2 given SIGMA",
        "elast import COUNTRIES INCOME PRICE": "MODEX: import elasticities, D1 and D2",
        "elast NAME COUNTRIES like COUNTRY": "copy; for supply, the elasticities rather than A1 and A2",
        "elast ALFA A0 A1 A2 A3": "MODEX: the lags of the relative price; they must sum to 1",
        "elast ETAT VALUE|off": "MODEX: the elasticity of trade to tariffs; off lets them act through D2 and SIGMA",
        "elast": "the original dialogue",
    },
    ["elast SIGMA 0.95", "elast supply GE 0.5 -0.5", "elast import SV 1.4 1.5", "elast ALFA .4 .3 .2 .1"],
    _run,
    MACROS,
    details="A new SIGMA does not recompute A1 and A2. An unusual sign is stored, with a warning. "
    "What you set outlasts estimate, until you reset it.",
    dialogue=converse,
    complete=_complete,
    takes_levels=True,
    subcommands=[
        Command(
            "show",
            "Show coefficients",
            {
                "elast show": "what differs from the published or estimated values",
                "elast show all": "every coefficient, with its meaning",
                "elast show NAME [COUNTRIES]": "one coefficient or group",
            },
            ["elast show", "elast show supply SV"],
            _show,
            shows=True,
            complete=_complete,
        ),
        Command(
            "reset",
            "Drop your changes",
            {"elast reset [NAME [COUNTRIES]]": "go back to the published values, or the vintage's estimates"},
            ["elast reset"],
            _reset,
            complete=_complete,
        ),
        Command(
            "published",
            "Use the published values",
            {"elast published [NAME [COUNTRIES]]": "the paper's values, even where the vintage has estimates"},
            ["elast published D1"],
            _published,
            complete=_complete,
        ),
    ],
)
