"""EXOGEN: growth assumptions."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from modex_cli.commands.verbs.exogen import files
from modex_cli.commands.verbs.exogen.outlook import OUTLOOK
from modex_cli.commands.verbs.exogen.scenarios import CARRY, FROM
from modex_cli.core.errors import ModexError
from modex_cli.core.meaning import GROWTH, LEVEL
from modex_cli.core.words import same_name
from modex_cli.files.writing import check_suffix
from modex_cli.models.lookup import find_name
from modex_cli.session.command import FILES, MACROS, Arguments, Command
from modex_cli.session.editing import edit_means, edit_paths
from modex_cli.session.file_options import FILE_OPTIONS
from modex_cli.session.path_syntax import LEVEL_ACTIONS, read_path_edit
from modex_cli.session.references import names_case
from modex_cli.session.session import Session
from modex_cli.session.units import group_names, take_units

if TYPE_CHECKING:
    from modex_cli.session.dialogue import Dialogue


class _Notation(NamedTuple):
    """All in which exogen differs between assumptions that are growth rates and those that are levels."""

    takes_means: bool  # `mean` gives growth in the yearly mean
    complete: Callable[[Session, Sequence[str]], Iterable[str]]  # the words after the variable
    converse: "Callable[[Session, Dialogue], None]"
    load: Callable[[Session, Arguments, Path, str], None]
    write_template: Callable[[Session, Arguments, str], None]


def _complete_rates(session: Session, words: Sequence[str]) -> Iterable[str]:
    variable = session.model.inputs.get(words[0].upper())
    units = variable.units if variable else ()
    if len(words) == 1:
        groups = group_names(session) if len(units) > 1 else []
        return [*units, *groups, "all", "rest"]
    if len(words) == 2:
        return ["like", "shift", "clear", "annual", "mean"]
    return units if words[-1].lower() == "like" else ()


def _complete_levels(session: Session, words: Sequence[str]) -> Iterable[str]:
    return LEVEL_ACTIONS if len(words) == 1 else ["from"]


def _ask_rates(session: Session, dialogue: "Dialogue") -> None:
    from modex_cli.commands.verbs.exogen.dialogue import ask_rates

    ask_rates(session, dialogue)


def _ask_levels(session: Session, dialogue: "Dialogue") -> None:
    from modex_cli.commands.verbs.exogen.dialogue import ask_levels

    ask_levels(session, dialogue)


_RATES = _Notation(
    takes_means=True,
    complete=_complete_rates,
    converse=_ask_rates,
    load=files.load_as_rates,
    write_template=files.write_rates_template,
)
_LEVELS = _Notation(
    takes_means=False,
    complete=_complete_levels,
    converse=_ask_levels,
    load=files.load_as_levels,
    write_template=files.write_levels_template,
)


def _notation(session: Session) -> _Notation:
    return _LEVELS if session.model.in_levels else _RATES


def _rest(session: Session, name: str) -> list[str]:
    """The units that `rest` stands for: those with no path.

    When a script is replayed on its own archive, all have one. The rest are then those that it has not named.
    """
    units = session.model.inputs[name].units
    scenario = session.scenario
    if without_path := [unit for unit in units if scenario.path(name, unit) is None]:
        return without_path
    named = session.named_units.get(name)
    return [unit for unit in units if unit not in named] if named else []


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    name = find_name(model, arguments.take("a variable"), model.inputs, "assumption")
    rest = _rest(session, name)
    units = take_units(model, arguments, model.inputs[name].units, name, {"rest": rest, "resten": rest})
    if " ".join(arguments.words).lower().startswith("annual mean"):  # which is the same as `mean`
        arguments.words.popleft()
    as_means = _notation(session).takes_means and arguments.take_if("mean", "means")
    edit = None if as_means else read_path_edit(model, arguments, name, units)
    if not units:
        session.warn(f"{name} is already given for every {model.unit_kind}, so 'rest' changed nothing.")
        return
    if edit:
        edit_paths(session, arguments.line, name, units, edit)
    else:
        edit_means(session, arguments, name, units)
    session.named_units.setdefault(name, set()).update(units)


def _take_form(arguments: Arguments) -> str:
    """What the user says that a file holds: LEVEL or GROWTH, or nothing."""
    arguments.take_if("as")
    word = arguments.take_if("levels", "growth")
    if word == "growth":
        if arguments.flag("--levels"):
            raise ModexError("Choose one of growth and --levels.")
        return GROWTH
    return LEVEL if word == "levels" or arguments.flag("--levels") else ""


def _load(session: Session, arguments: Arguments) -> None:
    notation = _notation(session)
    path = session.input_path(arguments.take("a file"))
    form = _take_form(arguments)
    arguments.finish()
    notation.load(session, arguments, path, form)


def _template(session: Session, arguments: Arguments) -> None:
    word = arguments.take("a file to write")
    arguments.finish()
    path = session.output_path(word)
    check_suffix(path, (".csv", ".xlsx"))
    if path.exists():
        raise ModexError(f"{path} exists, and may be filled in. Choose another name, or delete it first.")
    _notation(session).write_template(session, arguments, word)


def _unless_a_variable(subcommand: Command) -> Command:
    """The subcommand, made to give way where an equation file has a variable of the same name."""

    def run(session: Session, arguments: Arguments) -> None:
        names_scenario = subcommand is not OUTLOOK and names_case(session, arguments.peek())
        if arguments.words and same_name(subcommand.name, session.model.inputs) and not names_scenario:
            arguments.words.appendleft(subcommand.name)
            _run(session, arguments)
        else:
            subcommand.run(session, arguments)

    return subcommand._replace(run=run)


def _converse(session: Session, dialogue: "Dialogue") -> None:
    _notation(session).converse(session, dialogue)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return [name for name, variable in session.model.inputs.items() if variable.kind != "add-factor"]
    return _notation(session).complete(session, words)


_LOAD = Command(
    "load",
    "Read assumptions from a spreadsheet",
    {"exogen load FILE": "growth in per cent from a table, a publisher's forecasts or modex's own export"},
    ["exogen load assumptions.csv", "exogen load gdp.xlsx --levels --variable R"],
    _load,
    options={
        "--levels": "the file holds levels, from the base period on",
        "--annual": "quarterly models: yearly levels, or growth from fourth quarter to fourth quarter",
        "--mean": "quarterly models: growth in the yearly mean, as official forecasts give it",
        **FILE_OPTIONS,
    },
    details="It says what it took and skipped, and refuses a misspelt label. A load that fails changes nothing.",
    complete=lambda session, words: [FILES],
)
_TEMPLATE = Command(
    "template",
    "Write a spreadsheet to fill in",
    {"exogen template FILE": "a .csv or .xlsx with a row for each assumption, and the rates given so far"},
    ["exogen template assumptions.csv"],
    _template,
    complete=lambda session, words: [FILES],
)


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
    "variable that has only one. A country is a MODEX code, an ISO code, or an English or Norwegian name. `rest` is "
    "the countries that have no rates yet. If all have some, it is those that you have not named since you opened the "
    "archive. `show variables` lists the model's variables.",
    dialogue=_converse,
    complete=_complete,
    takes_levels=True,
    input_prefix="",
    subcommands=[*map(_unless_a_variable, (OUTLOOK, FROM, CARRY)), _LOAD, _TEMPLATE],
)
