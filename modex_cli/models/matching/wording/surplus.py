"""What a file has that was not used: a note, or an error if that is all that it has."""

from collections.abc import Collection, Iterable, Sequence

from modex_cli.core.countries import countries
from modex_cli.core.data import Panel
from modex_cli.core.errors import ModexError, listing, quoted, typed
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.notes import Note, caution
from modex_cli.core.periods import Period
from modex_cli.core.slips import likely_meant
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import (
    Offer,
    Outcome,
    PassedOver,
    Reason,
)
from modex_cli.models.matching.slips import MOST_ODD_LABELS

_NO_ASSUMPTION = "not an assumption of this model"


def _for_area(offer: Offer, needs: Needs) -> str:
    area = offer.area or f"no {needs.unit_kind}"
    return f"{offer.variable} for {area}"


def odd_label_notes(outcome: Outcome, needs: Needs) -> list[Note]:
    """A caution for a few labels that are neither known nor clearly surplus."""
    labels = [slip.label for slip in outcome.misspelt]
    labels += [_for_area(offer, needs) for offer, reason in outcome.passed_over if reason is Reason.OTHER_AREA]
    labels = list(dict.fromkeys(labels))
    if not 0 < len(labels) <= MOST_ODD_LABELS:
        return []
    return [caution(f"Not in the model, and perhaps misspelt: {'; '.join(labels)}.")]


def surplus_notes(source: str, **unused: Iterable[str]) -> list[Note]:
    """A note on a file's `unused` labels by kind, or none if there are no such labels.

    For example: `Not used from x.csv: the series CPI; the areas BRA, World.`
    """
    labels = {kind: sorted(set(names)) for kind, names in unused.items()}
    parts = [f"the {kind} {listing(names, 6)}" for kind, names in labels.items() if names]
    return [Note(f"Not used from {source}: {'; '.join(parts)}.")] if parts else []


def yearly_notes(panel: Panel, part: Outcome, yearly: str) -> list[Note]:
    """For a quarterly model: the file's `yearly` series were not used. If it has no others, that is an error."""
    if not yearly:
        return []
    if not part.taken and not part.unfit:
        raise ModexError(f"{panel.source} has years, but the equations need quarters: {yearly}.")
    return [Note(f"Not used from {panel.source}, being by year: {yearly}.")]


def unused_notes(panel: Panel, part: Outcome, needs: Needs) -> list[Note]:
    """What a file of history has that a quarterly model does not use, but for its yearly series."""
    series = []
    areas = []
    for offer, reason in part.passed_over:
        name = offer.key.variable or "with no name"
        if reason is Reason.UNKNOWN_AREA:
            areas.append(offer.area)
        elif reason is Reason.OTHER_AREA:
            series.append(_for_area(offer, needs))
        elif reason is Reason.GROWTH:
            series.append(f"{name} as growth")
        elif reason is Reason.UNKNOWN_NAME:
            series.append(name)
    notes = [] if part.taken else [caution(f"{panel.source} has no series that the equations use.")]
    if needs.unit_kind == "country":
        return notes + surplus_notes(panel.source, series=series, areas=areas)
    return notes + surplus_notes(panel.source, series=series, goods=areas)


def nothing_used(panels: Sequence[Panel], wanted: Collection[Key]) -> ModexError:
    """For files without any of the `wanted` series: what they have, what is wanted, and how to name a series."""
    keys = [key for panel in panels for key in panel.series]
    names = listing(dict.fromkeys(key.variable or "(no name)" for key in keys), 8)
    areas = listing(dict.fromkeys(key.unit or "(none)" for key in keys), 8)
    variable, unit = next(iter(wanted))
    target = variable if keys[0].unit else f"{variable}:{unit}"
    option = typed("--variable", f"{target}={keys[0].variable or panels[0].source}")
    return ModexError(
        f"Found no series that the equations use in {listing(panel.source for panel in panels)}, only {names} "
        f"for {areas}. They use {listing(dict.fromkeys(name for name, _ in wanted), 30)} "
        f"for {listing(dict.fromkeys(unit for _, unit in wanted))}. Say what each series is, as in {option}."
    )


def _unknown_labels(panel: Panel, part: Outcome) -> list[str]:
    """The names that the model does not know, whether or not their figures were read."""
    names = [offer.name or "(no name)" for offer, reason in part.passed_over if reason is Reason.UNKNOWN_NAME]
    return list(dict.fromkeys([*names, *panel.unread]))


def _only_in_other_calendar(part: Outcome) -> list[Offer]:
    """The series by year for a model by quarter, or the reverse, that the file does not also have the right way."""
    taken = {record.target.variable for record in part.taken}
    offers = [offer for offer, reason in part.passed_over if reason is Reason.OTHER_CALENDAR]
    return [offer for offer in offers if offer.variable not in taken]


def refuse_useless_file(panel: Panel, part: Outcome, base: Period) -> None:
    """Raise if a file for the analyst's own model has nothing by the model's names, or only in another calendar."""
    if part.taken or any(reason is Reason.RESULT for _, reason in part.passed_over):
        return
    if other := _only_in_other_calendar(part):
        raise ModexError(f"{panel.source} is by {other[0].series.start.noun}, but the base {base} is a {base.noun}.")
    labels = _unknown_labels(panel, part)
    raise ModexError(
        f"{panel.source} has none of the model's variables, only {listing(map(quoted, labels), 8)}. "
        f"To say what a series is, add {typed('--variable', f'NAME={labels[0]}')}."
    )


def left_out_notes(panel: Panel, part: Outcome) -> list[Note]:
    """What a file of data for the analyst's own model has that the model does not use."""
    notes = []
    if labels := _unknown_labels(panel, part):
        notes.append(Note(f"Not in the model, so left out of {panel.source}: {listing(labels, 6)}."))
    if other := _only_in_other_calendar(part):
        names = listing(dict.fromkeys(offer.name for offer in other), 6)
        notes.append(caution(f"Not used from {panel.source}, being by {other[0].series.start.noun}: {names}."))
    return notes + [Note(f"Skipped in {panel.source}: {reason}") for reason in panel.skipped]


def no_country_notes(source: str, areas: Iterable[str]) -> list[Note]:
    """Which of a file's areas are no countries. One that is like a country's name may have cost the model that one."""
    others = sorted(area for area in areas if area not in countries())
    if not others:
        return []
    notes = [Note(f"Passed over in {source}, being no countries: {listing(map(quoted, others), 6)}.")]
    names = [name for country in countries().values() for name in country.name]
    guesses = {area: likely_meant(area, names) for area in others[:100] if len(area) > 3}
    like = [f"{meant} for {quoted(area)}" for area, meant in guesses.items() if meant]
    if like:
        notes.append(caution(f"In {source}, did you mean {listing(like, 4)}?"))
    return notes


def _skipped(record: PassedOver, unit_kind: str) -> tuple[str, str]:
    """What was skipped in a file of assumptions, and why."""
    offer = record.offer
    name = offer.key.variable or "a series with no name"
    no_such_area = (offer.area or "a series that names none", f"no {unit_kind} of {offer.variable}")
    return {
        Reason.GROWTH: ("growth rates", "read only without --levels"),
        Reason.LEVELS: ("levels", "read only with --levels"),
        Reason.NOT_ASKED_FOR: (name, "not asked for"),
        Reason.RESULT: (name, "results, which the model works out"),
        Reason.TOTAL: (offer.area, "a total; to use it for the members, give it with exogen"),
        Reason.UNKNOWN_AREA: no_such_area,
        Reason.OTHER_AREA: no_such_area,
    }.get(record.reason, (name, _NO_ASSUMPTION))


def skipped_notes(panel: Panel, outcome: Outcome, needs: Needs, also: Iterable[tuple[str, str]]) -> list[Note]:
    """A line for each reason to skip something in a file of assumptions. `also` are more things, with their reasons."""
    passed_over = [record for record in outcome.passed_over if record.reason is not Reason.OTHER_CALENDAR]
    skipped = [_skipped(record, needs.unit_kind) for record in passed_over]
    skipped += [(offer.name, f"by {offer.series.start.noun}") for offer in _only_in_other_calendar(outcome)]
    skipped += [(label, _NO_ASSUMPTION) for label in panel.unread]
    by_reason = grouped(dict.fromkeys([*skipped, *also]))
    notes = [Note(f"Skipped: {reason}") for reason in panel.skipped]
    return notes + [Note(f"Skipped: {listing(things, 12)} ({reason}).") for reason, things in by_reason.items()]


def unknown_names(outcome: Outcome, lacking: str) -> str:
    """For an error on missing series: the names in the user's own files that are not known, and how to explain one.

    It starts with a space, or is empty.
    """
    offers = [record.offer for record in outcome.passed_over if record.reason is Reason.UNKNOWN_NAME]
    names = dict.fromkeys(offer.key.variable for offer in offers if offer.key.variable and not offer.panel.publisher)
    if not names:
        return ""
    option = typed("--variable", f"{lacking}={next(iter(names))}")
    return f" Unknown names: {listing(map(quoted, names), 8)}. Say what each is, as in {option}."
