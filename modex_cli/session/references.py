"""Reading which series, input or scenario a command is about."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from modex_cli.analysis.scenarios.selection import Case, archive_case, dataset_case, told_apart
from modex_cli.archive.names import check_name
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.numbers import looks_numeric
from modex_cli.core.words import same_name
from modex_cli.models.declaration import ADD_FACTOR, Model, Variable
from modex_cli.models.lookup import all_variables, coefficient_groups, find_name, find_unit, match_unit
from modex_cli.models.unit_lists import names_units
from modex_cli.session.cautions import other_assumptions, outdated, warn_of_changed_vintages
from modex_cli.session.command import Arguments
from modex_cli.session.session import Session

PRESENT = "present scenario"


def case_names(session: Session) -> list[str]:
    """The names that stand for a scenario: the open archive's datasets, and the archives."""
    datasets = session.archive.datasets() if session.open_archive else {}
    return [*datasets, *session.folder.names()]


def resolve(session: Session, word: str) -> Case:
    """The scenario that a word names.

    `mr/jan10` is a dataset and `mr/` an archive. A bare name is a dataset of the open archive if there is one.
    """
    owner, slash, dataset = word.partition("/")
    if slash:
        archive = session.folder.open(owner)
        return dataset_case(archive, dataset, f"{archive.name}/") if dataset else archive_case(archive)
    if session.open_archive and same_name(word, session.archive.datasets()):
        return dataset_case(session.archive, word)
    if not same_name(check_name(word, "an archive or dataset"), session.folder.names()):
        raise ModexError(
            f"There is no archive or dataset {quoted(word)}.{did_you_mean(word, case_names(session))} "
            "A dataset of an archive that is not open is written ARCHIVE/DATASET."
        )
    return archive_case(session.folder.open(word))


def names_case(session: Session, word: str) -> bool:
    """Whether a word names an archive or a dataset. Of `mr/jan10`, only the archive is looked for."""
    owner, slash, _ = word.partition("/")
    return same_name(owner, session.folder.names() if slash else case_names(session)) is not None


def resolve_all(session: Session, words: Sequence[str]) -> list[Case]:
    """The scenarios that the words name, with names that tell them apart."""
    return told_apart([resolve(session, word) for word in words])


def chosen_cases(session: Session, words: Sequence[str]) -> list[Case]:
    """The scenarios that the words name, each once. With no words, the last result, or else the present scenario."""
    if words:
        cases = [resolve(session, word) for word in words]
        distinct = {(case.name, case.archive is None): case for case in cases}
        return told_apart(list(distinct.values()))
    last = session.archive.state().last_result
    return [dataset_case(session.archive, last) if last else archive_case(session.archive)]


def say_if_outdated(session: Session, case: Case) -> None:
    """Say so if the last result, taken since the user named none, has an older vintage or other assumptions."""
    if case.stored and case.vintage_has_changed:
        warn_of_changed_vintages(session, [case])
    elif case.stored and (remark := other_assumptions(session, case.name, case.stored)):
        session.say(f"{remark} For those, name the archive: {session.archive.name}/")


def present_case(session: Session) -> Case:
    """The present scenario, under the last result's name if that was made from it."""
    archive = session.archive
    case = archive_case(archive)
    if last := archive.state().last_result:
        with suppress(ModexError):  # a damaged result is no reason to refuse the present scenario
            result = archive.result()
            if not outdated(session, last, result):
                return case._replace(label=result.label or last)
    return case._replace(label=PRESENT)


def say_which_scenario(session: Session, arguments: Arguments, case: Case) -> None:
    """For commands that take the present scenario by default: say so if the last result is another."""
    if case.dataset:
        warn_of_changed_vintages(session, [case])
    elif case.label == PRESENT and (last := session.archive.state().last_result):
        session.say(
            f"This is the present scenario, which differs from the last result, {last}. For that one: "
            f"{arguments.line} from {last}"
        )


def _is_model_word(model: Model, arguments: Arguments, word: str) -> bool:
    """Whether a word may be a variable, a coefficient, a country or a number, whatever else has the same name."""
    known = [*all_variables(model), *coefficient_groups(model), "on", "rest", "resten"]
    is_units = names_units(model, word.partition("/")[0], arguments.groups())
    return starts_with_name(word, known) or is_units or looks_numeric(word)


def take_case(session: Session, arguments: Arguments) -> Case | None:
    """The scenario after `from`, or a scenario's name anywhere among the words, unless it could be something else."""
    after_from = arguments.take_after("from", "an archive or dataset")
    if after_from is not None:
        return resolve(session, after_from)
    named = [word for word in arguments.words if names_case(session, word)]
    if session.open_archive:
        named = [word for word in named if not _is_model_word(session.model, arguments, word)]
    if not named:
        return None
    if len(named) > 1:
        raise arguments.misuse(f"Give one scenario, not {listing(named)}.")
    arguments.words.remove(named[0])
    return resolve(session, named[0])


def model_of_last_word(session: Session, arguments: Arguments) -> Model:
    """The model that a line is about: that of the scenario which ends it, or else the open archive's."""
    last = arguments.words[-1] if arguments.words else ""
    may_be_result = len(arguments.words) == 1 and "/" not in last and session.open_archive
    if names_case(session, last) and not may_be_result:
        return resolve(session, last).model
    return session.model


def split_name(word: str, known: Iterable[str]) -> tuple[str, str]:
    """NAME.UNIT or NAME:UNIT as its two parts. A `known` name, or one such as ADD.XEN, stays whole and has no unit."""
    found = re.fullmatch(r"(.+)[.:]([^.:]+)", word)  # parted at the last dot or colon
    if found is None or same_name(word, known):
        return word, ""
    name, unit = found.groups()
    if f"{name.upper()}." == ADD_FACTOR:
        return word, ""
    return name, unit


def starts_with_name(word: str, known: Collection[str]) -> bool:
    """Whether a word is NAME or NAME.UNITS, for one of the known names."""
    name, _ = split_name(word, known)
    return same_name(name, known) is not None


def take_name(model: Model, arguments: Arguments, known: Collection[str], what: str) -> str:
    """Take NAME or NAME.UNITS, and return the name. The units are left as the next word."""
    article = "an" if what[0] in "aeiou" else "a"
    word, units = split_name(arguments.take(f"{article} {what}"), known)
    if units:
        arguments.words.appendleft(units)
    return find_name(model, word, known, what)


def default_unit(model: Model, variable: Variable) -> str:
    """The unit that is meant when none is named: the variable's only one, or else the home country."""
    if len(variable.units) == 1:
        return variable.units[0]
    if model.home in variable.units:
        return model.home
    raise ModexError(f"Say which {model.unit_kind} {variable.name} is for, as in {variable.name}.{variable.units[0]}.")


def _is_unit(session: Session, model: Model, variable: Variable, word: str) -> bool:
    """Whether the word after a result is its unit, and not a rate or a scenario's name."""
    if not word:
        return False
    if word in variable.units:  # a good's code, such as 45
        return True
    if looks_numeric(word) or same_name(word, case_names(session)):
        return False
    return bool(match_unit(model, word))


def take_series(session: Session, arguments: Arguments, model: Model) -> tuple[str, str]:
    """Take a result and its unit: `XEN`, `B.SV` or `B SV`."""
    word, unit = split_name(arguments.take("a variable"), model.results)
    variable = model.results[find_name(model, word, model.results, "result")]
    if not unit and _is_unit(session, model, variable, arguments.peek()):
        unit = arguments.take("a unit")
    code = find_unit(model, unit, variable.units, variable.name) if unit else default_unit(model, variable)
    return variable.name, code


def complete_series_then_cases(session: Session, words: Sequence[str]) -> Iterable[str]:
    """What Tab offers for a command that takes a result and then scenarios."""
    return case_names(session) if words else session.model.results
