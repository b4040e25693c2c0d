"""A lasting change in a currency's price."""

from collections.abc import Iterable, Sequence

from modex_cli.analysis.views.assumed_sizes import assumed_sizes
from modex_cli.archive import edits
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import exact
from modex_cli.models.declaration import Model
from modex_cli.models.exchange_rates import devaluation, exchange_rate
from modex_cli.models.lookup import first_step, model_name
from modex_cli.models.unit_lists import name_units
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.path_syntax import take_numbers
from modex_cli.session.session import Session
from modex_cli.session.units import group_names, take_units


def _take_percent(model: Model, arguments: Arguments) -> float:
    percent, *more = take_numbers(model, arguments, "the fall in per cent")
    if more:
        raise arguments.misuse("Give one fall in per cent, and its year after 'from'.")
    if percent >= 100:
        raise ModexError(f"A currency cannot fall by {exact(percent)} %: it must be less than 100.")
    return percent


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    if (rate := exchange_rate(model)) is None:
        raise ModexError(
            f"There is no exchange rate FX in this archive's model, {model_name(model)}. See: show variables"
        )
    start = arguments.take_after("from", "the year")
    named = take_units(model, arguments, list(model.units), "the devaluation")
    falling, moved, factor = devaluation(model, rate, named, _take_percent(model, arguments))
    step = first_step(model, session.scenario.horizon, start)
    session.archive.edit(
        arguments.line, lambda model, scenario: edits.scale_level(model, scenario, rate.name, moved, factor, step)
    )
    change = f"{100 * abs(factor - 1):.4g} % {'dearer' if factor > 1 else 'cheaper'} at home"
    session.say(f"{rate.name} {name_units(moved, rate.units)}  from {model.base + 1 + step}: {change} than before")
    if along := [unit for unit in falling if unit not in named]:
        session.say(f"The same currency serves {listing(along, 24)}.")
    session.say(f"{' and '.join(rate.converts)} are in national currency, as given: change them if they respond.")
    for line in assumed_sizes(model, session.scenario.coefficients):
        session.say(line)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    return ["from"] if words else [*session.model.units, *group_names(session)]


COMMAND = Command(
    "devalue",
    "Let a currency's exchange rate fall",
    {"devalue COUNTRIES PERCENT [from YEAR]": "its price falls that year, for good; a negative figure revalues"},
    ["devalue NO 10 from 1981", "devalue UK,IT 5"],
    _run,
    ANALYSIS,
    details="It adds to FX, which is the growth in each foreign currency's price at home. When the home currency "
    "falls by 10 %, the others rise by 11.1 %. Countries that share a currency move together. `exogen FX all clear` "
    "removes it all.",
    complete=_complete,
)
