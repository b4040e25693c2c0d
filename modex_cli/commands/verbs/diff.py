"""Compare two archives, datasets or vintages."""

from collections.abc import Sequence
from typing import NamedTuple

from modex_cli.analysis.scenarios.comparison import assumption_changes, coefficient_changes, common_periods, frame_table
from modex_cli.analysis.scenarios.revisions import headline_revisions, revision_tables
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.effect_tables import (
    effect_table,
    from_first_effect,
    headline_first,
    headline_sentence,
    market_sentence,
    with_names,
)
from modex_cli.core.errors import ModexError
from modex_cli.core.output import Table
from modex_cli.core.words import same_name
from modex_cli.models.declaration import Model
from modex_cli.session.cautions import warn_if_mixed
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.references import case_names, resolve_all
from modex_cli.session.session import Session
from modex_cli.session.units import take_for_units
from modex_cli.studies.comparison import study_changes

_VINTAGE = "vintage:"


def _vintages(session: Session, words: Sequence[str]) -> list[Model] | None:
    """The models of the two vintages that the words name; None if they name scenarios, which come first."""
    if not any(word.startswith(_VINTAGE) for word in words):
        if all(same_name(word, case_names(session)) for word in words):
            return None
        if not all(same_name(word, session.folder.vintage_names()) for word in words):
            return None
    return [session.folder.model(None, word.removeprefix(_VINTAGE)) for word in words]


def _show(session: Session, tables: Sequence[Table], first: str, second: str) -> None:
    tables = [table for table in tables if table.rows]
    session.found_differences = bool(tables)
    session.show(*tables)
    if not tables:
        session.say(f"{first} and {second} do not differ.")


def _diff_vintages(session: Session, arguments: Arguments, pair: Sequence[Model], words: Sequence[str]) -> None:
    first, second = pair
    tables = revision_tables(first, second, take_for_units(first, arguments))
    if session.for_people and any(table.rows for table in tables):
        headline = headline_revisions(first, second)
        tables.insert(0, headline)
        if not headline.rows and headline.notes:
            session.say(headline.notes[0])
    _show(session, tables, *words)


def _lead(first: Case, second: Case) -> list[str]:
    """Sentences on the headline result, if both cases have it."""
    headline = first.model.headline
    if headline not in first.result().growth or headline not in second.result().growth:
        return []
    return list(filter(None, [headline_sentence(first, second), market_sentence(first, second)]))


def _answer_first(session: Session, first: Case, second: Case, changes: Sequence[Table], effects: Table) -> list[Table]:
    """For people: say the headline effect, and give the tables with the effects first and names beside codes."""
    for sentence in _lead(first, second):
        session.say(sentence)
    model = first.model
    frame, *others = changes
    effects = from_first_effect(with_names(model, headline_first(model, effects)))
    return [effects, frame, *(with_names(model, table) for table in others)]


def _beyond_the_scenarios(first: Case, second: Case, units: Sequence[str]) -> list[Table]:
    """What differs in the studies of two archives, and in two downloaded vintages."""
    tables: list[Table] = []
    if first.archive and second.archive:
        tables += study_changes(first.archive, second.archive)
    if all(case.model.vintage and case.model.vintage.origins for case in (first, second)):
        tables += revision_tables(first.model, second.model, units)
    return tables


class _Effects(NamedTuple):
    first: Case  # both are solved, if that was needed and could be done
    second: Case
    table: Table
    remark: str = ""  # why the table is empty


def _effects(first: Case, second: Case, units: Sequence[str], *, inputs_differ: bool, in_percent: bool) -> _Effects:
    """How the results of the second scenario differ from those of the first."""
    no_effects = Table("", [], [])
    # Stored results can differ even where their inputs do not, if the program has been corrected.
    if not (inputs_differ or first.stored or second.stored):
        return _Effects(first, second, no_effects)
    try:
        if common_periods(first, second):
            first, second = first.solved(), second.solved()
        table = effect_table(first, second, units, in_percent)
    except ModexError as error:
        return _Effects(first, second, no_effects, f"The effect on results cannot be computed. {error}")
    if inputs_differ and not table.rows and first.model.name == second.model.name:
        return _Effects(first, second, table, "The results are the same, as far as they can be compared.")
    return _Effects(first, second, table)


def _diff_scenarios(session: Session, arguments: Arguments, first: Case, second: Case) -> None:
    units = take_for_units(first.model, arguments)
    changes = [frame_table(first, second), assumption_changes(first, second), coefficient_changes(first, second)]
    inputs_differ = any(table.rows for table in changes)
    first, second, effects, remark = _effects(
        first, second, units, inputs_differ=inputs_differ, in_percent=arguments.flag("--percent")
    )
    if effects.rows and session.for_people:
        tables = _answer_first(session, first, second, changes, effects)
    else:
        tables = [*changes, effects]
    _show(session, [*tables, *_beyond_the_scenarios(first, second, units)], first.name, second.name)
    if remark and session.found_differences:
        session.say(remark)
    if effects.rows:
        warn_if_mixed(session, [first, second])


def _run(session: Session, arguments: Arguments) -> None:
    words = [arguments.take("two archives, datasets or vintages") for _ in range(2)]
    arguments.finish()
    if pair := _vintages(session, words):
        _diff_vintages(session, arguments, pair, words)
    else:
        _diff_scenarios(session, arguments, *resolve_all(session, words))


COMMAND = Command(
    "diff",
    "Show what differs between two scenarios",
    {
        "diff A B": "the effect on results, the assumptions and coefficients behind it, and for archives their studies",
        "diff VINTAGE VINTAGE": "what a new edition revised; write vintage:NAME if archives have the same names",
    },
    ["diff jan10 jan11", "diff mr mr2", "diff mr/jan10 mr2/jan10 --for SV"],
    _run,
    ANALYSIS,
    {
        "--for COUNTRIES": "whose results to show, or all; in your own model, variables",
        "--percent": "in your own model, per cent of the level",
    },
    "A and B are archives (`mr`) or datasets (`mr/jan10`, or `jan10` in the open archive). An archive stands for "
    "its present scenario; write `mr/` if a dataset has the same name. With different horizons, the common "
    "periods are compared. From the shell, `modex diff` exits 0 if nothing differs and 1 otherwise.",
    shows=True,
    complete=lambda session, words: [*case_names(session), *session.folder.vintage_names()],
)
