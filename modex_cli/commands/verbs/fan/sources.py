"""What is uncertain in a fan: what the user states, and what estimation or the publication has measured."""

import math
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from modex_cli.analysis.fitting.uncertainty import (
    Described,
    Measure,
    residuals,
    standard_errors,
    tracking_errors,
    usual_measure,
)
from modex_cli.analysis.scenarios.coefficient_draws import estimated_errors, published_errors
from modex_cli.analysis.scenarios.effects import judgements_at_work
from modex_cli.analysis.scenarios.sampling import Uncertainty
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.scenarios.simulation import check_complete
from modex_cli.archive.edits import check_free
from modex_cli.archive.scenario import in_force
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.core.mappings import Key, nested
from modex_cli.core.numbers import parse_number
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.lookup import coefficient_groups, judged_coefficients
from modex_cli.session.command import Arguments
from modex_cli.session.session import Session
from modex_cli.session.settings import Setting, narrowest, read_settings, variable_subjects

KINDS: dict[str, Measure] = {
    "errors": tracking_errors,
    "residuals": residuals,
    "coefficients": standard_errors,
    "none": lambda model, scenario, series: ([], []),
}


def _deviations(model: Model, setting: Setting, unit: str) -> tuple[float, ...]:
    """A setting's standard deviations: one for each number that `elast` takes under its name. One may serve for all."""
    check_free(model, setting.name)
    wanted = 1 if setting.name in model.inputs else len(coefficient_groups(model)[setting.name].prompts)
    given = tuple(map(parse_number, setting.value.split("/") if wanted > 1 else [setting.value]))
    if min(given) < 0:
        raise ModexError(f"Write a standard deviation of 0 or more, such as V=1, not {quoted(setting.text)}.")
    if len(given) not in (1, wanted):
        raise ModexError(f"{setting.name} takes one standard deviation or {wanted}, not {quoted(setting.value)}.")
    return given * (wanted // len(given))


def _uncertainty(model: Model, name: str, sd: Array, common: bool) -> Uncertainty:
    """`sd` has a row for each number that the name takes, and a column for each unit."""
    if name in model.inputs:
        return Uncertainty("input", name, sd[0], common)
    if name in model.coefficients:
        return Uncertainty("coefficient", name, sd[0], common)
    return Uncertainty("group", name, sd, common)


def _stated(session: Session, model: Model, arguments: Arguments, option: str) -> Described:
    """What the user states with the option --sd or --common."""
    common = option == "--common"
    known = variable_subjects(model)
    settings = read_settings(model, arguments, option, known, "assumption or coefficient")
    if not settings:
        return [], []
    deviations = narrowest(settings, partial(_deviations, model), session.warn)
    sources = []
    for name, by_unit in nested(deviations).items():
        zeros = [0.0] * len(next(iter(by_unit.values())))
        sd = np.array([by_unit.get(unit, zeros) for unit in known[name]]).T
        sources.append(_uncertainty(model, name, sd, common))
    manner = f"one draw for every {model.unit_kind}" if common else "drawn independently"
    as_typed = listing(setting.text for setting in settings)
    return sources, [f"Standard deviations as you stated, {manner}: {as_typed}."]


def _judged(baseline: Case, case: Case, stated: Collection[str]) -> Described:
    """The coefficients that are judgements and set the size of an effect, unless the user has `stated` their spread."""
    sources = []
    notes = []
    for name in judgements_at_work(baseline, case):
        if name not in stated and not math.isnan(in_force(case.model, case.scenario)[name][SCALAR]):
            sd = judged_coefficients(case.model)[name].sd
            sources.append(Uncertainty("coefficient", name, np.array([sd])))
            notes.append(f"{name} is drawn with a deviation of {sd:g}, and never below 0. That is a judgement.")
    return sources, notes


def _for_level(session: Session, case: Case, series: Key, asked: Collection[str], stated: bool) -> list[Described]:
    """The measured uncertainty of one scenario, of the kinds `asked` for with --estimated.

    If none is asked for, tracking errors come on top of anything `stated`, and residuals only if nothing is.
    """
    if asked:
        return [measure(case.model, case.scenario, series) for kind, measure in KINDS.items() if kind in asked]
    usual = usual_measure(case.model)
    if usual is tracking_errors:
        try:
            return [tracking_errors(case.model, case.scenario, series)]
        except ModexError as error:
            session.warn(f"The fan leaves out the model's tracking errors. {error}")
    has_residuals = case.model.vintage and case.model.vintage.residual_sd
    return [residuals(case.model, case.scenario, series)] if has_residuals and not stated else []


def _coefficients_of_effect(
    baseline: Case, case: Case, series: Key, stated: Collection[str], *, is_asked: bool
) -> list[Described]:
    """The coefficients to draw for an effect: those with standard errors, and those that are judgements."""
    model = case.model
    judged = _judged(baseline, case, stated)
    judged_sources, _ = judged
    is_measured = estimated_errors(model) or published_errors(model)
    if is_measured or (is_asked and not judged_sources):
        return [standard_errors(model, case.scenario, series), judged]
    if judged_sources:
        return [judged, ([], ["The other coefficients have no standard errors, so they stay as they are."])]
    return []


def _for_effect(
    baseline: Case, case: Case, series: Key, asked: Collection[str], stated: Collection[str]
) -> list[Described]:
    """The measured uncertainty of an effect, of the kinds `asked` for with --estimated.

    If nothing is asked for or `stated`, the coefficients are drawn, since it is they that set an effect.
    """
    parts: list[Described] = []
    if "errors" in asked:
        sources, _ = tracking_errors(case.model, case.scenario, series)
        parts.append((sources, ["Tracking errors are the same in both scenarios, so they cancel."]))
    if "residuals" in asked:
        parts.append(residuals(case.model, case.scenario, series))
    if "coefficients" in asked or not (asked or stated):
        parts += _coefficients_of_effect(baseline, case, series, stated, is_asked=bool(asked))
    return parts


def _asked_kinds(arguments: Arguments) -> set[str]:
    asked = {choose(word, KINDS, "kind of estimate") for word in arguments.options("--estimated")}
    if "none" in asked and len(asked) > 1:
        raise ModexError("--estimated none goes with no other kind.")
    if {"errors", "residuals"} <= asked:
        raise ModexError("Tracking errors hold the residuals already. Give --estimated errors or residuals, not both.")
    return asked


def _nothing_is_uncertain(model: Model, is_effect: bool) -> ModexError:
    example = next(iter(model.coefficients), None) if is_effect else None
    stating = f"--sd {example}=0.1" if example else f"--sd {next(iter(model.inputs))}=1"
    other = "estimate the model on your own data"
    if model.is_own:
        other = "run estimate" if example else "add --estimated residuals"
    return ModexError(
        f"Nothing is uncertain yet, and modex invents no uncertainty. State it, as in {stating}, or {other}."
    )


def uncertainties(session: Session, arguments: Arguments, cases: Sequence[Case], series: Key) -> Described:
    """What to draw for one scenario, or for the effect of the second against the first."""
    case = cases[-1]
    asked = _asked_kinds(arguments)
    parts = [_stated(session, case.model, arguments, option) for option in ("--sd", "--common")]
    stated = {source.name for found, _ in parts for source in found}
    coefficients = check_complete(case.model, case.scenario)
    for name in stated & set(judged_coefficients(case.model)):
        if math.isnan(coefficients[name][SCALAR]):
            raise ModexError(f"{name} is off in {case.title}, so it cannot be drawn. Set it with elast, and simulate.")
    if len(cases) > 1:
        parts += _for_effect(cases[0], case, series, asked, stated)
    else:
        parts += _for_level(session, case, series, asked, bool(stated))
    sources = [source for found, _ in parts for source in found]
    if not sources:
        raise _nothing_is_uncertain(case.model, len(cases) > 1)
    return sources, [note for _, notes in parts for note in notes]
