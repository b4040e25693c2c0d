"""The effects of several scenarios, side by side."""

from collections.abc import Iterable, Sequence

from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.effect_tables import compare_chart, compare_table
from modex_cli.analysis.views.plotting import MOST_LINES, check_same_model
from modex_cli.core.errors import ModexError
from modex_cli.core.words import same_name
from modex_cli.models.declaration import Model
from modex_cli.models.unit_lists import names_units
from modex_cli.session.cautions import check_effects
from modex_cli.session.command import ANALYSIS, TITLE_OPTION, Arguments, Command
from modex_cli.session.references import (
    case_names,
    model_of_last_word,
    names_case,
    resolve_all,
    split_name,
    starts_with_name,
    take_name,
)
from modex_cli.session.session import Session
from modex_cli.session.units import take_units


def _opens_with_result(session: Session, arguments: Arguments, model: Model) -> bool:
    """Whether the first word is a result, and no scenario. Where there is a dataset `b`, only `B` is the result."""
    first = arguments.words[0]
    if len(arguments.words) < 3 or first in case_names(session):
        return False
    return starts_with_name(first, model.results) or not names_case(session, first)


def _take_result(session: Session, arguments: Arguments, model: Model) -> tuple[str, Sequence[str]]:
    """A result and its units: those named, else the home country, else all."""
    if not _opens_with_result(session, arguments, model):
        return model.headline[0], [model.headline[1]]
    _, attached_units = split_name(arguments.words[0], model.results)
    name = take_name(model, arguments, model.results, "result")
    among = model.results[name].units
    following = arguments.words[0]
    if attached_units or (following not in case_names(session) and names_units(model, following, arguments.groups())):
        return name, take_units(model, arguments, among, name)
    return name, [model.home] if model.home in among else among


def _is_only_a_result(session: Session, word: str) -> bool:
    results = session.model.results if session.open_archive else {}
    return same_name(word, results) is not None and not names_case(session, word)


def _check_same_home(cases: Sequence[Case]) -> None:
    baseline = cases[0]
    for case in cases[1:]:
        if case.model.home != baseline.model.home:
            raise ModexError(
                f"{baseline.name} is about {baseline.model.home}, but {case.name} is about {case.model.home}, "
                "so neither is a change to the other. Use diff."
            )


def _take_subject(session: Session, arguments: Arguments) -> tuple[str, Sequence[str], list[Case]]:
    """Take the whole line: a result, its units, and the scenarios with their baseline first."""
    too_few = arguments.misuse("Give a baseline and at least one scenario.")
    if len(arguments.words) < 2 or (len(arguments.words) == 2 and _is_only_a_result(session, arguments.words[0])):
        raise too_few
    name, units = _take_result(session, arguments, model_of_last_word(session, arguments))
    cases = resolve_all(session, arguments.rest())
    if len(cases) < 2:
        raise too_few
    return name, units, cases


def _run(session: Session, arguments: Arguments) -> None:
    name, units, cases = _take_subject(session, arguments)
    check_same_model(cases)
    _check_same_home(cases)
    cases = [case.solved() for case in cases]
    table = compare_table(cases, name, units, arguments.flag("--percent"))
    fits_a_chart = len(table.rows) <= MOST_LINES
    if arguments.flag("--plot") and not fits_a_chart:
        raise ModexError(f"A chart has room for {MOST_LINES} lines, not {len(table.rows)}. Name fewer, or drop --plot.")
    title = arguments.option("--title")
    session.show(table.retitled(title))
    if arguments.wants_chart() and fits_a_chart:
        pens = [case.pen for case in cases[1:]] if len(units) == 1 else []
        session.show(compare_chart(table, pens).retitled(title))
    check_effects(session, cases)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    results = session.model.results if session.open_archive and not words else ()
    return [*results, *case_names(session)]


COMMAND = Command(
    "compare",
    "Show each scenario's effect against a baseline",
    {"compare [RESULT [COUNTRIES]] BASE A...": "per cent of the level, period by period; by default on XEN"},
    ["compare jan10 jan11", "compare XM jan10 jan11", "compare B SV,DA jan10 jan11 --plot"],
    _run,
    ANALYSIS,
    {"--plot": "add a chart", **TITLE_OPTION, "--percent": "in your own model, per cent in place of the difference"},
    "BASE and A are archives or datasets, as in diff. `compare XM` gives the effect on exports to every market.",
    shows=True,
    complete=_complete,
)
