"""Draw results and assumptions."""

from collections.abc import Iterable, Sequence

from modex_cli.analysis.views.plotting import View, charts
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period, parse_period
from modex_cli.core.words import same_name
from modex_cli.files.writing import SUFFIXES
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.lookup import all_variables, find_name, match_unit
from modex_cli.session.cautions import check_effects, warn_of_changed_vintages
from modex_cli.session.command import ANALYSIS, FILES, TITLE_OPTION, Arguments, Command
from modex_cli.session.references import (
    case_names,
    chosen_cases,
    default_unit,
    names_case,
    say_if_outdated,
    split_name,
    starts_with_name,
)
from modex_cli.session.session import Session
from modex_cli.session.units import take_units


def _take_case_words(session: Session, arguments: Arguments) -> list[str]:
    """The words that name archives or datasets, wherever they stand. A variable comes first, if there is one."""
    variables = all_variables(session.model) if session.open_archive else {}
    named = arguments.take_after("from", "an archive or dataset")
    found = [named] if named else []
    for position, word in enumerate(arguments.rest()):
        is_variable = position == 0 and same_name(word, variables)
        if names_case(session, word) and not is_variable:
            found.append(word)
        else:
            arguments.words.append(word)
    return found


def _take_units(session: Session, arguments: Arguments, model: Model, variable: Variable, attached: str) -> list[str]:
    """Take one list of a variable's units. `attached` is the list that was typed after its dot, if any.

    A word that shows no sign of being units may be any slip, so its error is a wider one.
    """
    following = arguments.words[0]
    words_before = len(arguments.words)
    try:
        units = take_units(model, arguments, variable.units, variable.name)
    except ModexError:
        if following == attached or "," in following or match_unit(model, following):
            raise
        raise _unknown(session, model, following) from None
    if len(arguments.words) == words_before:  # take_units leaves a word alone if it could be a rate
        raise _unknown(session, model, following)
    return units


def _take_series(session: Session, arguments: Arguments, model: Model) -> list[Key]:
    """A variable with its units: `XEN`, `B SV`, `B.SV`, `B SV,DA` or `B all`."""
    known = all_variables(model)
    word, attached = split_name(arguments.take("a variable"), known)
    variable = known[find_name(model, word, known, "variable")]
    units: list[str] = []
    if attached:
        arguments.words.appendleft(attached)
        units += _take_units(session, arguments, model, variable, attached)
    while arguments.words and not starts_with_name(arguments.peek(), known):
        units += _take_units(session, arguments, model, variable, attached)
    return [(variable.name, unit) for unit in units or [default_unit(model, variable)]]


def _unknown(session: Session, model: Model, word: str) -> ModexError:
    if word.lower() == "to":
        return ModexError(f"Give a file after 'to', with a name that ends in one of {listing(SUFFIXES)}.")
    if word.lower().endswith(SUFFIXES):
        return ModexError(f"To write a file, put 'to' before {quoted(word)}.")
    known = [*case_names(session), *all_variables(model), *(unit.name.en for unit in model.units.values())]
    return ModexError(
        f"{quoted(word)} is no archive, dataset, variable or {model.unit_kind}.{did_you_mean(word, known)}"
    )


def _since(model: Model, word: str) -> Period:
    period = parse_period(word)
    return Period.of(period.year) if model.base.per_year == 1 else Period.of(period.year, period.quarter)


def _run(session: Session, arguments: Arguments) -> None:
    named = _take_case_words(session, arguments)
    cases = chosen_cases(session, named)
    model = cases[0].model
    wanted = []
    while arguments.words:
        wanted += _take_series(session, arguments, model)
    since = arguments.option("--since")
    view = View(arguments.flag("--growth"), arguments.flag("--difference"), _since(model, since) if since else None)
    if view.difference and len(cases) < 2:
        raise ModexError("--difference needs two or more scenarios. Example: plot XEN jan10 jan11 --difference")
    drawn = charts(cases, wanted or [model.headline], view)
    session.show(*(chart.retitled(arguments.option("--title")) for chart in drawn))
    if not named:
        say_if_outdated(session, cases[0])
    elif view.difference:
        check_effects(session, cases)
    else:
        warn_of_changed_vintages(session, cases)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if words and words[-1].lower() == "to":
        return [FILES]
    known = all_variables(session.model) if session.open_archive else {}
    if not words:
        return known
    units = known[words[-1].upper()].units if words[-1].upper() in known else ()
    return [*(units if len(units) > 1 else ()), *case_names(session), "to"]


COMMAND = Command(
    "plot",
    "Draw results or assumptions over time",
    {
        "plot [VARIABLE [COUNTRIES]]...": "the last result, after its history; by default XEN",
        "plot VARIABLE A B...": "a line for each archive or dataset",
        "plot ... to FILE": "a .png, .svg or .html picture, or its numbers as .csv, .json or .xlsx",
    },
    [
        "plot XEN",
        "plot B SV,DA --growth",
        "plot XEN jan10 jan11 --difference",
        "plot XEN jan10 jan11 to exports.png",
    ],
    _run,
    ANALYSIS,
    {
        "--growth": "growth in per cent instead of the index",
        "--difference": "each scenario less the first: per cent of the level, or points of growth",
        "--since PERIOD": "where to start; on a vintage, ten years back unless you say",
        **TITLE_OPTION,
    },
    "A and B are archives or datasets, as in diff. They may have different horizons. Before the first simuler, the "
    "present assumptions are drawn. Write `B.SV` if an archive or dataset is also called SV. Where the vintage has "
    "the publisher's forecast of the same series, that is drawn too.",
    shows=True,
    complete=_complete,
)
