"""From the files that `hjelp` has read to a quarterly model's history. Where they overlap, the longest series leads."""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from modex_cli.core.countries import find_country
from modex_cli.core.data import Panel, Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.notes import Note
from modex_cli.core.periods import span
from modex_cli.models.declaration import Batch, VintageOption, VintageRequest
from modex_cli.models.equation_files.model import EquationModel, name_keys
from modex_cli.models.equation_files.needs import QuarterlyNeeds
from modex_cli.models.history_checks import hole_notes, jump_notes
from modex_cli.models.levels import chained
from modex_cli.models.matching import wording
from modex_cli.models.matching.matching import match_series
from modex_cli.models.matching.records import Outcome, Reason, Taken, Unfit
from modex_cli.models.stored_notes import CAUTION

EQUATIONS = VintageOption("equations", "text", "your variant of the model's equation file")


def equation_texts(request: VintageRequest) -> dict[str, str]:
    """What a vintage keeps of the user's equation file."""
    if EQUATIONS.name not in request.texts:
        return {}
    return {"equations": request.texts[EQUATIONS.name], "equations source": request.sources[EQUATIONS.name]}


def _origin(taken: Taken) -> str:
    return f"{taken.offer.panel.source} ({taken.offer.key.unit})"


def _count(series: Series) -> int:
    return int(np.isfinite(series.values).sum())


def _refuse_twins(key: Key, lead: Taken, other: Taken) -> None:
    """Raise if one file has two series for a key, unless they are two compositions of an area, as EA19 and EA20 are."""
    first = lead.offer
    second = other.offer
    if second.panel is first.panel and (second.key.unit == first.key.unit or not find_country(key[1])):
        names = [" ".join([labels.variable, labels.unit, *labels.qualifiers]) for labels in (first.key, second.key)]
        raise ModexError(f"{first.panel.source} has two series for {' '.join(key)}: {listing(names)}. Keep one.")


def _merge(key: Key, candidates: Sequence[Taken], may_chain: bool) -> tuple[Series, list[str]]:
    """One series from all that serve a key, and a phrase on the part that each but the first has played.

    The longest leads, so that the order of the files does not matter.
    """
    lead, *others = sorted(
        candidates, key=lambda taken: (-_count(taken.series) / taken.series.start.per_year, _origin(taken))
    )
    series = lead.series
    origins = []
    for other in others:
        _refuse_twins(key, lead, other)
        can_chain = may_chain and other.series.start.per_year == series.start.per_year
        longer = chained(series, other.series) if can_chain else series
        if _count(longer) > _count(series):
            series = longer
            origins.append(f"From {_origin(lead)}, extended by the growth in {_origin(other)}")
        else:
            origins.append(f"From {_origin(lead)}, not from {_origin(other)}")
    return series, origins


def _merge_all(
    found: Mapping[Key, Sequence[Taken]], wanted: Collection[Key], needs: QuarterlyNeeds
) -> tuple[dict[Key, Series], list[str]]:
    """One series for each `wanted` key that has any, and notes on where it came from if there were several."""
    merged: dict[Key, Series] = {}
    origins: list[tuple[Key, str]] = []
    for key in wanted:
        if key in found:
            merged[key], phrases = _merge(key, found[key], may_chain=needs.grows(key[0]))
            origins += [(key, phrase) for phrase in phrases]
    return merged, [f"{origin}: {name_keys(keys)}." for origin, keys in grouped(origins).items()]


def _keys(record: Taken | Unfit) -> list[Key]:
    return [(record.target.variable, unit) for unit in record.target.units]


def _unserved(unfit: Sequence[Unfit], served: Collection[Key]) -> list[Unfit]:
    """The unfit series that no other has taken the place of."""
    return [record for record in unfit if any(key not in served for key in _keys(record))]


def _file_notes(panel: Panel, part: Outcome, needs: QuarterlyNeeds, served: Collection[Key]) -> list[Note]:
    """What was chosen in one file, and what was not used. A file that is of no use for a clear cause is refused."""
    unserved = _unserved(part.unfit, served)
    if not part.taken:
        wording.refuse_unfit(unserved)
    by_year = [offer for offer, reason in part.passed_over if reason is Reason.OTHER_CALENDAR]
    yearly = dict.fromkeys((offer.variable, unit) for offer in by_year for unit in needs.units_served(offer))
    notes = [*wording.notes_on(part.taken), *wording.unfit_notes(unserved)]
    notes += wording.yearly_notes(panel, part, name_keys(yearly))
    return notes + wording.unused_notes(panel, part, needs)


def gather(
    panels: Sequence[Panel], model: EquationModel, wanted: Collection[Key], unit_of: Callable[[str, str], str]
) -> tuple[dict[Key, Series], list[str]]:
    """The `wanted` series, and notes on them. `unit_of` gives the code for a variable's unit as a file writes it."""
    needs = QuarterlyNeeds(model, wanted, unit_of)
    outcome = match_series(panels, needs)
    wording.refuse_slips(outcome)
    wording.refuse_unfit([record for record in outcome.unfit if not record.is_in_other_unit])
    found = grouped((taken, key) for taken in outcome.taken for key in _keys(taken))
    file_notes = [note for panel in panels for note in _file_notes(panel, outcome.of_file(panel), needs, found)]
    if panels and not found:
        raise wording.nothing_used(panels, wanted)
    merged, origin_notes = _merge_all(found, wanted, needs)
    notes = [*map(str, dict.fromkeys(file_notes)), *origin_notes]
    named = {" ".join(key): series for key, series in merged.items()}
    growing = {" ".join(key): series for key, series in merged.items() if needs.grows(key[0])}
    return merged, [*notes, *jump_notes(growing), *hole_notes(named)]


def history_keys(model: EquationModel) -> list[Key]:
    """The series that a model's history may hold: its assumptions, and the variables that have equations."""
    inputs = [variable for variable in model.inputs.values() if variable.name in model.file.variables]
    assumptions = [(variable.name, unit) for variable in inputs for unit in variable.units]
    return [*assumptions, *model.file.equations]


def check_chain(model: EquationModel) -> None:
    """Solve one quarter, which brings out equations that depend on each other or have no value."""
    coefficients = {name: np.array([list(declared.values.values())]) for name, declared in model.coefficients.items()}
    with np.errstate(all="ignore"):
        model.simulate(Batch(1, {}, coefficients))


def gap_notes(model: EquationModel) -> list[str]:
    """Why an equation has no use for its own variable's history."""
    notes = []
    for key, equation in model.file.equations.items():
        history = model.history.of(equation)
        if key in model.history.series and equation.anchor and equation.simulated and not history.anchor(equation):
            first = history.base - equation.reach
            levels = {needed: history.levels(needed, first, history.base) for needed in (key, *equation.reads)}
            lacking = [" ".join(needed) for needed, values in levels.items() if not np.isfinite(values).all()]
            notes.append(
                f"{CAUTION}{' '.join(key)} starts on a steady path, since the history for {span(first, history.base)} "
                f"is incomplete for {listing(lacking) or 'one of its terms'}."
            )
    return notes
