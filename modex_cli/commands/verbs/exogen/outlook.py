"""`exogen outlook`: the publisher's forecasts as assumptions."""

from collections.abc import Collection, Iterator, Mapping

from modex_cli.analysis.scenarios.outlook import STEPS, TREND_YEARS, Taken, outlook
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.errors import listing
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Cell, Column, Table, period_columns
from modex_cli.core.periods import span
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.status import say_what_is_missing

Outlook = Mapping[tuple[str, str], Taken]


def _longest_forecast(found: Outlook) -> int:
    """The most periods that the publisher forecasts of any series."""
    return max(taken.published for taken in found.values())


def _what_was_taken(model: Model, found: Outlook, names: Collection[str]) -> Iterator[str]:
    """Sentences on the variables `names`, which the publisher forecasts: for which periods, and from where."""
    from modex_cli.models.stored_notes import read_notes

    vintage = model.vintage
    assert vintage  # the outlook came from it
    rate = exchange_rate(model)
    national = f" {' and '.join(rate.converts)} are in national currency." if rate and rate.name in names else ""
    periods = span(model.base + 1, model.base + _longest_forecast(found))
    yield f"Took {listing(names)} for {periods} from the vintage {vintage.name}.{national}"
    starts = [series.start for name in names for series in vintage.outlook.get(name, {}).values()]
    if not starts:
        yield "Its files mark no forecasts, so these are simply their figures after the base."
    elif min(starts) > model.base:
        yield f"Up to {min(starts)} they are outturns."
    yield from (str(note) for note in read_notes(vintage.notes) if note.variable in names)


def _what_falls_short(model: Model, found: Outlook, names: Collection[str]) -> Iterator[str]:
    """Sentences on the series whose forecasts end before the longest, if they are required or among `names`."""
    longest = _longest_forecast(found)
    short = []
    for (name, unit), taken in found.items():
        is_expected = model.inputs[name].required or name in names
        if is_expected and taken.published < longest:
            short.append((unit, (name, taken.published, taken.borrowed > 0)))
    for (name, published, is_borrowed), units in grouped(short).items():
        variable = model.inputs[name]
        stand_in = variable.stand_in if is_borrowed else "the rule below"
        named = name_units(units, variable.units)
        yield f"{name} for {named} has no forecast from {model.base + 1 + published}, so {stand_in} stands in."


def _goal(variable: Variable) -> str:
    """The growth that a variable tends to after the forecasts, in words."""
    if isinstance(rule := variable.medium_term, float | int):
        return f"{rule:g} %"
    return f"the median of {rule or variable.name}'s last {TREND_YEARS} years"


def _rule(model: Model, found: Outlook) -> str:
    variables = [model.inputs[name] for name in dict.fromkeys(name for name, _ in found)]
    goals = grouped((variable.name, _goal(variable)) for variable in variables if not variable.converts)
    parts = [f"{goal} for {' and '.join(names)}" for goal, names in goals.items()]
    fixed = " Exchange rates stay put." if any(variable.converts for variable in variables) else ""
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
    model = session.model
    before = session.scenario
    found = outlook(model)
    paths = {key: taken.path for key, taken in found.items()}
    scenario = session.archive.set_paths(arguments.line, paths)

    names = dict.fromkeys(name for (name, _), taken in found.items() if taken.published)
    for text in (*_what_was_taken(model, found, names), *_what_falls_short(model, found, names), _rule(model, found)):
        session.say(text)
    replaced = [name for name, unit in found if before.path(name, unit) not in (None, scenario.path(name, unit))]
    if replaced:
        session.say(f"This replaces your rates for {listing(dict.fromkeys(replaced))}; undo brings them back.")
    session.show(_at_home(model, scenario, found))
    say_what_is_missing(session, scenario)


OUTLOOK = Command(
    "outlook",
    "Take the publisher's forecasts as assumptions",
    {"exogen outlook": "V, R, PA, FX and KAP from the forecast years in the vintage, in national currency"},
    ["exogen outlook"],
    _run,
    details="It prints the rule that it uses for the years after the forecasts. Tariffs and add-factors stay as they "
    "are.",
)
