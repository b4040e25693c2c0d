"""`exogen outlook`: the publisher's forecasts as assumptions."""

from collections.abc import Iterator, Mapping

from modex_cli.analysis.scenarios.outlook import STEPS, TREND_YEARS, Taken, outlook
from modex_cli.archive.scenario import Scenario, describe_missing, extended, missing_assumptions
from modex_cli.core.errors import listing
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Cell, Column, Table, period_columns
from modex_cli.core.periods import span
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session

Outlook = Mapping[tuple[str, str], Taken]


def _sources(model: Model, found: Outlook) -> Iterator[str]:
    from modex_cli.models.stored_notes import read_notes

    vintage, rate, first = model.vintage, exchange_rate(model), model.base + 1
    assert vintage  # the outlook came from it
    longest = max(taken.published for taken in found.values())
    names = dict.fromkeys(name for (name, _), taken in found.items() if taken.published)
    national = f" {' and '.join(rate.converts)} are in national currency." if rate and rate.name in names else ""
    yield f"Took {listing(names)} for {span(first, model.base + longest)} from the vintage {vintage.name}.{national}"
    starts = [each.start for name in names for each in vintage.outlook.get(name, {}).values()]
    if not starts:
        yield "Its files mark no forecasts, so these are simply their figures after the base."
    elif min(starts) > model.base:
        yield f"Up to {min(starts)} they are outturns."
    yield from (str(note) for note in read_notes(vintage.notes) if note.variable in names)
    short = grouped(
        (unit, (name, taken.published, taken.borrowed > 0))
        for (name, unit), taken in found.items()
        if taken.published < longest and (model.inputs[name].required or name in names)
    )
    for (name, count, borrowed), units in short.items():
        instead = f"{model.inputs[name].stand_in} stands in" if borrowed else "the rule below stands in"
        named = name_units(units, model.inputs[name].units)
        yield f"{name} for {named} has no forecast from {first + count}, so {instead}."


def _goal(variable: Variable) -> str:
    if isinstance(rule := variable.medium_term, float | int):
        return f"{rule:g} %"
    return f"the median of {rule or variable.name}'s last {TREND_YEARS} years"


def _rule(model: Model, found: Outlook) -> str:
    variables = [model.inputs[name] for name in dict.fromkeys(name for name, _ in found)]
    goals = grouped((each.name, _goal(each)) for each in variables if not each.converts)
    parts = [f"{goal} for {' and '.join(names)}" for goal, names in goals.items()]
    fixed = " Exchange rates stay put." * any(each.converts for each in variables)
    return f"After the forecasts, growth moves in {STEPS} equal steps to {', and to '.join(parts)}.{fixed}"


def _at_home(model: Model, scenario: Scenario, found: Outlook) -> Table:
    paths = {name: taken.path for (name, unit), taken in found.items() if unit == model.home}
    periods = (model.base + 1).through(scenario.horizon)[: max(map(len, paths.values()), default=0)]
    rows: list[list[Cell]] = [[name, *extended(path, len(periods))] for name, path in paths.items()]
    columns = [Column("variable"), *period_columns(periods, 1)]
    title = f"{model.units[model.home].name.en}, growth in per cent"
    return Table(title, columns, rows, ["show lists every country, and exogen changes what you disagree with."])


def _run(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    model, before = session.model, session.scenario
    found = outlook(model)
    paths = {key: taken.path for key, taken in found.items()}
    scenario = session.archive.set_paths(arguments.line, paths)
    for text in (*_sources(model, found), _rule(model, found)):
        session.say(text)
    if lost := dict.fromkeys(key[0] for key in found if before.path(*key) not in (None, scenario.path(*key))):
        session.say(f"This replaces your rates for {listing(lost)}; undo brings them back.")
    session.show(_at_home(model, scenario, found))
    if missing := missing_assumptions(model, scenario):
        session.say(f"Still missing: {describe_missing(missing)}.")


OUTLOOK = Command(
    "outlook",
    "Take the publisher's forecasts as assumptions",
    {"exogen outlook": "V, R, PA, FX and KAP from the forecast years in the vintage, in national currency"},
    ["exogen outlook"],
    _run,
    details="It prints the rule for the years beyond them. Tariffs and add-factors stay as they are.",
)
