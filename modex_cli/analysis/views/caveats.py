"""How far to trust a report's figures, and where its data come from."""

import math
from collections.abc import Iterator, Sequence

from modex_cli import __version__
from modex_cli.analysis.scenarios.comparison import changed_units, common_periods
from modex_cli.analysis.scenarios.effects import judgement_range, judgements_at_work, moved_baseline
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.scenarios.simulation import remarks_on
from modex_cli.analysis.views.effect_tables import higher_or_lower
from modex_cli.analysis.views.provenance import credited_origins
from modex_cli.analysis.views.publisher import gap_remark
from modex_cli.core.errors import ModexError, in_prose, listing
from modex_cli.core.mappings import flattened
from modex_cli.core.notes import Note
from modex_cli.core.numbers import brief
from modex_cli.core.words import in_running_text
from modex_cli.models.declaration import SCALAR, TARIFF, Model
from modex_cli.models.lookup import all_variables, judged_coefficients
from modex_cli.models.stored_notes import read_notes, source_notes
from modex_cli.models.unit_lists import by_importer

_MOST_CAUTIONS = 2
_MOST_NAMES = 6
_MOST_BOUNDS = 2


def in_quotes(case: Case) -> str:
    """A scenario's name for a sentence, where a label might otherwise run into the words around it."""
    return f"“{case.title}”"


def _in_words(meaning: str, code: str) -> str:
    """Such as `price elasticity of imports (D2)`."""
    return f"{in_running_text(meaning)} ({code})"


def _spoiled_effects(cases: Sequence[Case]) -> Iterator[str]:
    baseline, *scenarios = cases
    if mixed := [case for case in scenarios if moved_baseline(baseline, case)]:
        which = f"The effect of {in_quotes(mixed[0])} mixes" if len(mixed) == 1 else f"{len(mixed)} effects mix"
        yield f"{which} a change of assumptions with other coefficients or data than the baseline's."
    if stale := [case for case in cases if case.vintage_has_changed]:
        which = f"{in_quotes(stale[0])} was" if len(stale) == 1 else f"{len(stale)} of the scenarios were"
        yield f"{which} simulated before the data or estimates were last changed."


def _judged_size(baseline: Case, case: Case, name: str) -> str:
    """Say that a coefficient is assumed, and by how much the scenario's effect hangs on it."""
    model = case.model
    periods = common_periods(baseline, case)
    judgement = judged_coefficients(model)[name]
    value = case.coefficients().get(name, {}).get(SCALAR, math.nan)
    meaning = _in_words(model.coefficients[name].meaning, name)
    if math.isnan(value):
        sentence = f"The {meaning} is not set, so the effect comes {judgement.otherwise}."
    else:
        sentence = f"The {meaning} is assumed to be {brief(value)}, not estimated."
    if case is baseline or baseline.model is not model:
        return sentence
    try:
        effects = judgement_range(model, baseline.scenario, case.scenario, name, len(periods))
    except ModexError:
        return sentence
    low, high = min(effects), max(effects)
    return (
        f"{sentence} At {low:g}, the result for {periods[-1]} in {in_quotes(case)} would be "
        f"{higher_or_lower(model, effects[low])}, and at {high:g}, {higher_or_lower(model, effects[high])}."
    )


def _judged_in_use(cases: Sequence[Case]) -> dict[str, Case]:
    """Each coefficient that is a judgement, with the first scenario whose effect it sets, or else the baseline."""
    baseline, *scenarios = cases
    found: dict[str, Case] = {}
    for case in scenarios:
        for name in judgements_at_work(baseline, case):
            found.setdefault(name, case)
    for name, judgement in judged_coefficients(baseline.model).items():
        if judgement.acts_on in baseline.scenario.paths:
            found.setdefault(name, baseline)
    return found


def _spares_home(baseline: Case, case: Case) -> bool:
    """Whether a scenario has a foreign market raise its tariff on some rival, but not on the home country."""
    home = case.model.home
    in_scenario = case.scenario.paths.get(TARIFF, {})
    changed = [pair for pair in changed_units(baseline, case, TARIFF) if "/" in pair and pair in in_scenario]
    return any(buyer != home and home not in sellers for buyer, sellers in by_importer(changed).items())


def _gains_from_quarrels(cases: Sequence[Case]) -> Iterator[str]:
    if spared := [case for case in cases[1:] if _spares_home(cases[0], case)]:
        yield (
            f"The gain from tariffs on rivals alone, as in {in_quotes(spared[0])}, is probably overstated, since "
            "nobody's income falls in the model."
        )


def _what_stays_put(model: Model) -> Sequence[str]:
    if limits := model.limits():
        return limits
    assumed = [name for name, variable in model.inputs.items() if variable.kind != "add-factor"]
    if model.has_descriptions:
        assumed = [_in_words(model.inputs[name].label.en, name) for name in assumed]
    return [f"These are assumed, and respond to nothing: {listing(assumed, _MOST_NAMES)}."] if assumed else []


def _estimates(case: Case) -> str:
    vintage = case.model.vintage
    in_use = flattened(case.coefficients())
    if vintage is None:
        return "" if case.model.limits() else "The coefficients are as published, and no later data have been used."
    if not in_use:
        return ""
    if not vintage.sample:
        return f"The coefficients are as {case.model.stated}; they have not been estimated on these data."
    bounds = flattened(vintage.bounds)
    held = dict.fromkeys(key[0] for key, ends in bounds.items() if in_use.get(key) in ends)
    sentence = f"The coefficients were estimated on {vintage.sample}."
    if held:
        names = in_prose(_in_words(case.model.coefficients[name].meaning, name) for name in list(held)[:_MOST_BOUNDS])
        sentence += f" Some end on a bound, and so are assumptions, as for the {names}."
    return sentence


def _vintage_cautions(case: Case, notes: Sequence[Note]) -> list[str]:
    """The first cautions that the vintage was built with, unless the model has already said what matters."""
    if case.model.limits():
        return []
    of_the_solution = read_notes(remarks_on(case.model, case.result()))
    return [note.text for note in notes if note.is_caution and note not in of_the_solution][:_MOST_CAUTIONS]


def _doubts_of_the_data(case: Case) -> Iterator[str]:
    """The vintage's cautions, and the variables for which other series stand in."""
    notes = read_notes(case.model.current_notes(case.result().notes))
    yield from _vintage_cautions(case, notes)
    if stand_ins := dict.fromkeys(note.variable for note in notes if note.is_stand_in):
        known = all_variables(case.model)
        names = in_prose(_in_words(known[name].label.en, name) if name in known else name for name in stand_ins)
        yield f"Other series fill gaps in the data on {names}."


def _doubts_of_the_solutions(cases: Sequence[Case]) -> Iterator[str]:
    """What a model that looks ahead assumes, and the first warning that any simulation came with."""
    yield cases[0].model.foresight
    for case in cases:
        if warnings := [note for note in read_notes(remarks_on(case.model, case.result())) if note.is_caution]:
            yield f"On {in_quotes(case)}: {warnings[-1].text}"
            return


def caveats(cases: Sequence[Case]) -> list[str]:
    """What is assumed and what does not respond, with the gravest first. The first case is the baseline."""
    baseline = cases[0]
    sentences = [
        *_spoiled_effects(cases),
        *_doubts_of_the_solutions(cases),
        *_what_stays_put(baseline.model),
        *(_judged_size(baseline, case, name) for name, case in _judged_in_use(cases).items()),
        *_gains_from_quarrels(cases),
        _estimates(baseline),
        gap_remark(baseline.model, baseline.result(), baseline.title),
        *_doubts_of_the_data(baseline),
    ]
    return [sentence for sentence in sentences if sentence]


def _data_sources(case: Case) -> Iterator[str]:
    """Sentences on a case's data. They come from its result's own notes, since the vintage may have been replaced."""
    vintage = case.model.vintage
    notes = case.result().notes
    if vintage is None:
        yield "Data: the figures that the publication prints."
        return
    credited = credited_origins(case)
    for origin in credited:
        edition = "" if origin.edition in origin.credit else f", {origin.edition}"
        yield f"Data: {origin.credit}{edition}; downloaded {origin.date}."
    if not credited:
        yield from source_notes(notes) or [f"Data: the analyst's own, in the vintage {vintage.name}."]


def sources(cases: Sequence[Case]) -> list[str]:
    """The model, the data with their editions, and any study that a coefficient is taken from."""
    model = cases[0].model
    data = [source for case in cases for source in _data_sources(case)]
    studies = [f"{name}: {model.coefficients[name].source}." for name in _judged_in_use(cases)]
    return list(dict.fromkeys([f"Model: {model.source}.", *data, *studies, f"Computed by modex {__version__}."]))
