"""Datasets as the user sees them: stored in the open archive, then reported."""

from contextlib import suppress

from modex_cli.analysis.scenarios.simulation import remarks_on, simulate
from modex_cli.archive.archive import INPUTS, RESULTS, Archive
from modex_cli.archive.names import check_name
from modex_cli.archive.result import Result
from modex_cli.archive.scenario import Scenario, describe_missing, missing_assumptions
from modex_cli.core import limits
from modex_cli.core.errors import ModexError, TooLarge, quoted
from modex_cli.core.output import show_cell
from modex_cli.core.words import same_name, visible
from modex_cli.models.declaration import Model
from modex_cli.models.stored_notes import read_notes
from modex_cli.session.cautions import warn_of_forecast_gap
from modex_cli.session.session import Session
from modex_cli.session.tokens import as_typed


def _report_stored(session: Session, message: str, replaced: bool) -> None:
    session.say(message + (" It replaces an earlier one; undo brings that back." if replaced else ""))


def freeze(session: Session, word: str) -> None:
    """Store the present assumptions as an input dataset, and warn if they are too few to simulate."""
    _report_stored(session, f"Input dataset {word} saved.", session.archive.freeze(word))
    if missing := missing_assumptions(session.model, session.scenario):
        session.warn(f"{word} cannot be simulated, since it lacks {describe_missing(missing)}.")


def _checked_label(text: str) -> str:
    """The label on one line. It is refused unless a saved script can hold it."""
    label = " ".join(text.split())
    if len(label) > limits.LABEL_LENGTH:
        raise ModexError(f"A label has at most {limits.LABEL_LENGTH} characters, but this has {len(label)}.")
    has_control_characters = visible(label) != label
    can_be_quoted = any(mark not in label for mark in "\"'”")
    if not any(map(str.isalnum, label)) or has_control_characters or not can_be_quoted:
        raise ModexError(
            f"{quoted(label)} cannot be a label. It needs a letter or a digit, and may have no control characters "
            "and at most two kinds of quotation marks."
        )
    return label


def _replaced_result(archive: Archive, word: str) -> Result | None:
    """The result of this name, unless there is none that can be read."""
    name = same_name(word, archive.store.names(RESULTS))
    with suppress(ModexError):
        return archive.read_result(name) if name else None
    return None


def simulation_line(word: str, dataset: str | None, label: str) -> str:
    """The command that stores a result."""
    words = ["simuler", word]
    if dataset:
        words += ["from", dataset]
    if label:
        words += ["--label", as_typed(label)]
    return " ".join(words)


def _series_count(model: Model) -> int:
    """How many series any result of the model holds, at least."""
    kept = [variable for variable in model.inputs.values() if model.is_own and variable.kind == "level"]
    return sum(len(variable.units) for variable in (*model.results.values(), *kept))


def _too_large_to_store(archive_name: str, model: Model, scenario: Scenario) -> ModexError:
    series = _series_count(model)
    periods = scenario.horizon.since(model.base)
    # A figure takes about 20 characters, and a series' name and history as much as 12 figures.
    fitting = limits.YAML_BYTES // (20 * (series + len(scenario.paths))) - 12
    shorter = model.base + max(min(fitting, periods * 3 // 4), 1)
    return ModexError(
        f"A result of {series:,} series over {periods:,} {model.base.noun}s is too large to store: a file holds "
        f"{limits.YAML_VALUES:,} values and {limits.YAML_BYTES // limits.MEGABYTE} MB. Shorten the horizon, "
        f"as with: modex {archive_name} {shorter}"
    )


def _outcome(model: Model, result: Result) -> str:
    """Such as `XEN is 131.2 in 1985 (1979 = 100)`."""
    scale = model.scale()
    level = show_cell(float(result.level_of(*model.headline)[-1]), scale.decimals(1))
    measure = "" if scale.in_levels else f" ({scale.measure})"
    return f"{model.headline[0]} is {level} in {result.scenario.horizon}{measure}"


def _labelled(archive: Archive, word: str, result: Result, label: str) -> tuple[Result, str]:
    """The result with its label, and the label that it loses, if any.

    Without a new label, it keeps that of the result it replaces if their assumptions are the same. With other
    assumptions, the old label might mislead.
    """
    earlier = None if label else _replaced_result(archive, word)
    if earlier is None:
        return result._replace(label=label), ""
    if earlier.scenario.paths == result.scenario.paths:
        return result._replace(label=earlier.label), ""
    return result._replace(label=""), earlier.label


def simulate_and_store(session: Session, word: str, dataset: str | None, label: str | None = None) -> None:
    """Simulate a dataset, or else the present assumptions. Store the result under the name `word`, and report it."""
    check_name(word, "a dataset")
    archive = session.archive
    model = session.model
    label = _checked_label(label) if label else ""
    scenario = archive.assumptions(dataset) if dataset else session.scenario
    if _series_count(model) * scenario.horizon.since(model.base) > limits.YAML_VALUES:
        raise _too_large_to_store(archive.name, model, scenario)

    result, lost_label = _labelled(archive, word, simulate(model, scenario), label)
    was_input = same_name(word, archive.store.names(INPUTS))
    try:
        replaced = archive.add_result(simulation_line(word, dataset, label), word, result)
    except TooLarge:
        raise _too_large_to_store(archive.name, model, scenario) from None
    session.study_outputs = ()

    _report_stored(session, f"Result {word} saved: {_outcome(model, result)}.", replaced)
    if lost_label:
        session.say(f"Its assumptions are new, so it has lost the label {quoted(lost_label)}. --label gives one.")
    session.tell(read_notes(remarks_on(model, result)))
    warn_of_forecast_gap(session, word, result)
    if was_input and not dataset:
        session.warn(
            f"{word} was an input dataset, but the present assumptions were simulated. "
            f"To simulate the dataset and keep it, undo, and write: simuler OUT from {word}"
        )
