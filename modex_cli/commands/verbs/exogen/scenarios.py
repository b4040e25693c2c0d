"""`exogen from` and `exogen carry`: assumptions that come from other scenarios."""

from collections.abc import Iterable, Iterator

from modex_cli.analysis.scenarios.carrying import Carried, assumptions_of, coefficients_to_set, difference_added
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.archive.edits import with_paths
from modex_cli.archive.scenario import Scenario, assume_alike
from modex_cli.commands.script_writing import elast_lines
from modex_cli.core.errors import listing
from modex_cli.core.mappings import Key, flattened, grouped
from modex_cli.core.periods import spans
from modex_cli.models.declaration import Coefficients, Model
from modex_cli.models.lookup import label
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import Arguments, Command
from modex_cli.session.references import case_names, resolve
from modex_cli.session.session import Session
from modex_cli.session.status import say_what_is_missing


def _named(model: Model, keys: Iterable[Key]) -> str:
    """Such as `R GE, TARIFF US on all`."""
    names = []
    for name, units in grouped((unit, name) for name, unit in keys).items():
        among = model.inputs[name].units if name in model.inputs else ()
        names.append(label(name, name_units(units, among) if set(units) <= set(among) else " ".join(units)))
    return listing(names, 8)


def _what_was_dropped(source: Case, carried: Carried) -> Iterator[str]:
    by_periods = grouped((key, spans(periods)) for key, periods in carried.history.items())
    if by_periods:
        dropped = "; ".join(f"{_named(source.model, keys)} in {when}" for when, keys in by_periods.items())
        yield f"Dropped, since it is now history: {dropped}."
    if carried.missing:
        yield f"Dropped, since this vintage lacks it: {_named(source.model, carried.missing)}."


def _tell(session: Session, source: Case, carried: Carried, coefficients: Coefficients) -> None:
    model = session.model
    for sentence in _what_was_dropped(source, carried):
        session.say(sentence)
    if coefficients:
        session.say(f"The coefficients stay as they are. These lines would set those of {source.name}:")
        for line in elast_lines(model, coefficients):
            session.say(f"  {line}")
    if carried.restarted:
        session.warn(
            f"{_named(model, carried.restarted)} was in force in {model.base} already, but here it is new in "
            f"{model.base + 1}. If it did come into force, the history holds it: clear it, or it counts twice."
        )


def _changed(before: Scenario, after: Scenario) -> list[Key]:
    old = flattened(before.paths)
    new = flattened(after.paths)
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]


def _run_from(session: Session, arguments: Arguments) -> None:
    source = resolve(session, arguments.take("an archive or dataset"))
    arguments.finish()
    model = session.model
    before = session.scenario
    carried = assumptions_of(model, source)
    after = session.archive.edit(
        arguments.line, lambda model, scenario: with_paths(model, scenario._replace(paths={}), carried.paths)
    )
    session.named_units = {}
    if changed := _changed(before, after):
        session.say(f"The assumptions are now those of {source.name}. That changed {_named(model, changed)}.")
    else:
        session.say(f"The assumptions are those of {source.name} already.")
    if source.scenario.horizon != after.horizon:
        session.say(f"The horizon stays {after.horizon}; that of {source.name} is {source.scenario.horizon}.")
    _tell(session, source, carried, coefficients_to_set(model, after, source))
    say_what_is_missing(session, after)


def _run_carry(session: Session, arguments: Arguments) -> None:
    old = resolve(session, arguments.take("a baseline and a scenario"))
    new = resolve(session, arguments.take("a baseline and a scenario"))
    arguments.finish()
    model = session.model
    before = session.scenario
    carried = difference_added(model, before, old, new)
    after = session.archive.set_paths(arguments.line, carried.paths)
    if changed := _changed(before, after):
        session.say(f"Added {new.name} less {old.name} to {_named(model, changed)}.")
    else:
        session.say(f"No difference between {old.name} and {new.name} is left to add, so nothing was changed.")
    periods = after.horizon.since(model.base)
    if late := [key for key in changed if assume_alike(model, before, after, key, periods)]:
        session.say(f"For {_named(model, late)}, the difference begins only after the horizon, {after.horizon}.")
    if carried.lasting:
        last = min(old.scenario.horizon, new.scenario.horizon)
        session.say(f"After {last}, the last difference holds for {_named(model, carried.lasting)}.")
    _tell(session, new, carried, coefficients_to_set(model, after, new, old))


FROM = Command(
    "from",
    "Go back to the assumptions of a scenario",
    {"exogen from NAME": "the present assumptions become NAME's, with its tariffs, add-factors and holds"},
    ["exogen from jan10"],
    _run_from,
    details="NAME is an archive or a dataset, as in diff. The coefficients and the horizon stay as they are. Start "
    "each new scenario with this command. Otherwise it keeps the changes of the scenario before.",
    complete=lambda session, words: case_names(session),
)
CARRY = Command(
    "carry",
    "Add the difference between two scenarios",
    {"exogen carry A B": "add B less A to the present assumptions, by calendar period"},
    ["exogen carry jan10 jan11"],
    _run_carry,
    details="A and B are archives or datasets, as in diff. They may be on an older vintage: exogen carry old/official "
    "old/mine. A change is dropped if its period is now history, or if this vintage lacks its country. The reply "
    "lists those. After the horizon of A and B, their last difference holds. A held result takes B's level. "
    "Coefficients are not carried, but the lines that would set them are shown.",
    complete=lambda session, words: case_names(session),
)
