"""EXOGEN: growth assumptions."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from modex_cli.commands.verbs.exogen.files import LOAD, TEMPLATE
from modex_cli.commands.verbs.exogen.outlook import OUTLOOK
from modex_cli.commands.verbs.exogen.scenarios import CARRY, FROM
from modex_cli.core.words import same_name
from modex_cli.models.lookup import find_name
from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.editing import edit_means, edit_paths
from modex_cli.session.level_paths import ask_levels
from modex_cli.session.path_syntax import LEVEL_ACTIONS, read_path_edit
from modex_cli.session.references import names_case
from modex_cli.session.session import Session
from modex_cli.session.units import group_names, take_units

if TYPE_CHECKING:
    from modex_cli.session.dialogue import Dialogue


def _rest(session: Session, name: str) -> list[str]:
    """Units with no path. When a script is replayed on its own archive all have one, and the rest are
    those that it has not named."""
    units, scenario = session.model.inputs[name].units, session.scenario
    without = [unit for unit in units if scenario.path(name, unit) is None]
    named = session.named_units.get(name)
    return without or ([unit for unit in units if unit not in named] if named else [])


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    name = find_name(model, arguments.take("a variable"), model.inputs, "assumption")
    rest = _rest(session, name)
    units = take_units(model, arguments, model.inputs[name].units, name, {"rest": rest, "resten": rest})
    if " ".join(arguments.words).lower().startswith("annual mean"):
        arguments.words.popleft()
    as_means = not model.in_levels and arguments.take_if("mean", "means")
    edit = None if as_means else read_path_edit(model, arguments, name, units)
    if not units:
        session.warn(f"{name} is already given for every {model.unit_kind}, so 'rest' changed nothing.")
        return
    if edit:
        edit_paths(session, arguments.line, name, units, edit)
    else:
        edit_means(session, arguments, name, units)
    session.named_units.setdefault(name, set()).update(units)


def _unless_a_variable(subcommand: Command) -> Command:
    """An equation file may have a variable with the subcommand's name, and then that comes first."""

    def run(session: Session, arguments: Arguments) -> None:
        names_scenario = subcommand is not OUTLOOK and names_case(session, arguments.peek())
        if arguments.words and same_name(subcommand.name, session.model.inputs) and not names_scenario:
            arguments.words.appendleft(subcommand.name)
            _run(session, arguments)
        else:
            subcommand.run(session, arguments)

    return subcommand._replace(run=run)


def _converse(session: Session, dialogue: "Dialogue") -> None:
    from modex_cli.commands.verbs.exogen.dialogue import converse

    (ask_levels if session.model.in_levels else converse)(session, dialogue)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    inputs = session.model.inputs
    if not words:
        return [name for name, variable in inputs.items() if variable.kind != "add-factor"]
    if session.model.in_levels:
        return LEVEL_ACTIONS if len(words) == 1 else ["from"]
    units = inputs[words[0].upper()].units if words[0].upper() in inputs else ()
    if len(words) == 1:
        return [*units, *(group_names(session) if units[1:] else ()), "all", "rest"]
    if len(words) == 2:
        return ["like", "shift", "clear", "annual", "mean"]
    return units if words[-1].lower() == "like" else ()


COMMAND = Command(
    "exogen",
    "Give growth assumptions",
    {
        "exogen VARIABLE COUNTRIES RATE...": "growth in per cent, period by period; the last rate holds",
        "exogen VARIABLE COUNTRIES like COUNTRY [shift ...]": "copy another country's rates, and perhaps change them",
        "exogen VARIABLE COUNTRIES shift POINTS [PERIOD...]": "add points to every rate, or only in periods "
        "such as 1981 or 1981-1983",
        "exogen ... PERIOD=VALUE...": "in place of rates, levels or a shift: set those periods, and keep the others",
        "exogen ... from PERIOD": "after rates or a shift: start there, and keep the earlier rates",
        "exogen VARIABLE COUNTRIES annual RATE...": "quarterly models: growth from fourth quarter to fourth quarter",
        "exogen VARIABLE COUNTRIES mean RATE...": "quarterly models: growth in the yearly mean, as forecasters give it",
        "exogen VARIABLE VALUE...|shift N|percent N|growth RATE...": "your own model: levels, or changes to them",
        "exogen VARIABLE COUNTRIES clear": "remove the assumption",
        "exogen": "the original dialogue; answer 0 for a menu",
    },
    [
        "exogen V all 3 4 6",
        "exogen V BL,NL 5 6 5",
        "exogen KAP 2 3",
        "exogen R NORDIC,-NO 2",
        "exogen FX SV 2 0",
        "exogen R SV like DA",
        "exogen V NO shift 1 1981",
        "exogen R US 1 2 from 1983",
    ],
    _run,
    MACROS,
    details="COUNTRIES is a list of countries and groups (see group), `all`, or `rest`, and is left out for a "
    "variable that has only one. A country is a MODEX code, an ISO code, or an English or Norwegian name. "
    "`rest` is the countries with no "
    "rates yet or, if all have some, those not named since the archive was opened. "
    "`show variables` lists the model's variables.",
    dialogue=_converse,
    complete=_complete,
    takes_levels=True,
    input_prefix="",
    subcommands=[*map(_unless_a_variable, (OUTLOOK, FROM, CARRY)), LOAD, TEMPLATE],
)
