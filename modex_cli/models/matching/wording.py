"""The outcome of matching in words: the errors that refuse a file, and the notes on one that is used."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from modex_cli.core.countries import countries
from modex_cli.core.data import Panel
from modex_cli.core.errors import ModexError, listing, quoted, typed
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.notes import Note, caution
from modex_cli.core.numbers import brief
from modex_cli.core.periods import Period, spans
from modex_cli.core.scales import scale_name
from modex_cli.core.slips import likely_meant, slip_error
from modex_cli.models.matching.conversion import LARGEST_LEVEL
from modex_cli.models.matching.fit import has_other_seasons
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import (
    Change,
    Conversion,
    Fault,
    Offer,
    Outcome,
    PassedOver,
    Reason,
    Taken,
    Unfit,
)
from modex_cli.models.matching.slips import MOST_ODD_LABELS

AVERAGED = Note("Quarters are averaged over complete years.")
_NO_ASSUMPTION = "not an assumption of this model"


class UnfitError(ModexError):
    """A file has a series for a variable, but it cannot serve. `unfit` says why."""

    def __init__(self, unfit: Unfit) -> None:
        super().__init__(describe_unfit(unfit))
        self.unfit = unfit


class MissingSeries(ModexError):
    """The files are of use to the model, but it needs more than they hold."""


def refuse_slips(outcome: Outcome) -> None:
    """Raise for the first label that is misspelt beyond reasonable doubt."""
    slips = [slip for slip in outcome.misspelt if slip.meant]
    if slips:
        raise slip_error(slips[0].place, slips[0].label, slips[0].what, slips[0].meant)


def refuse_unfit(unfit: Sequence[Unfit]) -> None:
    """Raise for the first of these, if there is any."""
    if unfit:
        raise UnfitError(unfit[0])


def _with_unit(offer: Offer) -> str:
    """A series' name and unit as the file has them, in quotes."""
    stated = offer.meaning
    words = stated.unit if stated.given else ", ".join(filter(None, (offer.key.variable, stated.unit)))
    return quoted(words or offer.key.variable)


def _with_area(offer: Offer) -> str:
    return f"{offer.key.variable} {offer.key.unit}".strip()


def _how_to_choose(unfit: Unfit) -> str:
    """For each of the rivals, the first option that sets it apart from the others."""
    variable = unfit.need.variable
    options = [
        (
            typed("--variable", f"{variable}={offer.key.variable}"),
            typed("--where", f"country={offer.key.unit}"),
            *offer.meaning.options,
        )
        for offer in unfit.rivals
    ]
    shared = set(options[0]).intersection(*options)
    telling = [[option for option in own if option not in shared] for own in options]
    return listing(dict.fromkeys(own[0] for own in telling if own), 8)


def _impossible(offer: Offer, figure: float) -> str:
    form = "growth in" if offer.meaning.is_growth else "a level of"
    return f"{brief(figure)} cannot be {form} {_with_area(offer)}"


def _describe_not_positive(place: str, name: str, figure: float) -> str:
    """Why a figure cannot be the level of a series that enters in logarithms."""
    if figure > LARGEST_LEVEL:
        return f"{place}: {name} is {brief(figure)}, which is too large."
    return f"{place}: {name} is {brief(figure)}, but must be a positive level, not a rate of growth."


def _describe_figure(unfit: Unfit) -> str:
    """The sentence for a fault that lies in one period."""
    assert unfit.period is not None
    offer = unfit.offer
    place = offer.panel.place(offer.key, unfit.period)
    figure = offer.series.at(unfit.period)
    variable = unfit.need.variable
    if unfit.fault is Fault.NO_LEVEL_TO_GROW:
        return (
            f"{place}: {variable} is given as growth, but has no positive level in {unfit.period - 1} to grow from."
            f"{unfit.need.remedy}"
        )
    if unfit.fault is Fault.NOT_POSITIVE:
        return _describe_not_positive(place, _with_area(offer), figure)
    advice = "" if offer.meaning.is_growth else " Levels are positive; head a column of growth rates 'growth'."
    return f"{place}: {_impossible(offer, figure)}.{advice}"


def describe_unfit(unfit: Unfit) -> str:
    """Where the series stands, why it cannot serve, and what to do."""
    offer = unfit.offer
    need = unfit.need
    if unfit.period is not None:
        return _describe_figure(unfit)
    if unfit.fault is Fault.GROWS_TOO_MUCH:
        return f"{offer.panel.source}: the growth rates of {_with_area(offer)} add up to too much. Are they levels?"
    if unfit.fault is Fault.SEVERAL:
        areas = {rival.key.unit for rival in unfit.rivals}
        what = f"{need.variable} {offer.key.unit}".strip() if len(areas) == 1 else need.variable
        return (
            f"{offer.place}: there are {len(unfit.rivals)} different series for {what}. "
            f"Choose one with {_how_to_choose(unfit)}."
        )
    causes = {
        Fault.OTHER_KIND: f"is {offer.meaning.kind}, but {need.variable} must be {need.meaning.kind}.",
        Fault.YEARLY_RATE: f"is {offer.meaning.form}, which does not give {need.variable} quarter by quarter.",
        Fault.IS_GROWTH: f"is growth rates, but {need.variable} must be levels.{need.remedy}",
        Fault.IS_LEVELS: f"is levels, not growth rates.{need.remedy}",
    }
    return f"{offer.place}: {_with_unit(offer)} {causes[unfit.fault]}"


def _choice_notes(taken: Taken) -> Iterator[Note]:
    offer = taken.offer
    source = offer.panel.source
    start = offer.series.start
    if len(taken.rivals) > 1:
        calendars = {rival.series.start.per_year for rival in taken.rivals}
        frequency = f", by {start.noun}" if len(calendars) > 1 else ""
        yield Note(f"Of the series in {source}, took {_with_unit(offer)} for {taken.need.variable}{frequency}.")
    if start.per_year > 1 and has_other_seasons(offer, taken.need):
        if taken.need.meaning.adjusted:
            cause = "is not seasonally adjusted, but the equations have no seasonal terms: seasons will pass for growth"
        else:
            cause = "is seasonally adjusted, but the equations add seasons of their own"
        yield caution(f"In {source}, {_with_unit(offer)} {cause}.")


def _left_out_note(taken: Taken, conversion: Conversion) -> Note:
    offer = taken.offer
    figure = offer.series.at(conversion.periods[0])
    fault = _impossible(offer, figure)
    return caution(f"{offer.panel.source}: {fault}, so it is left out in {spans(conversion.periods)}.")


def per_cent_note(source: str, names: Iterable[str]) -> Note:
    """Says which series or coefficients a file shows with a per cent sign."""
    return Note(f"Written in per cent in {source}, so that 27% is 0.27: {listing(names, 8)}.")


def _shared_note(source: str, change: Change, power: int, names: Sequence[str], remedy: str) -> Note | None:
    """One sentence for all the series of a file that had the same change. None if it goes without saying."""
    named = listing(dict.fromkeys(names), 8)
    if change is Change.RESCALED:
        return Note(f"Converted to {scale_name(power)} from the scales that {source} states: {named}.")
    if change is Change.FROM_PER_CENT:
        return per_cent_note(source, names)
    if change is Change.GROWN:
        return Note(f"Given as growth in {source}, and so grown from the level before: {named}.")
    if change is Change.KEPT_AS_RATES:
        return caution(f"{source} gives {named} as growth rates, which are taken as the variable's own values.{remedy}")
    return AVERAGED if change is Change.AVERAGED else None


def notes_on(series: Sequence[Taken], growth_remedy: str = "") -> list[Note]:
    """How these series were chosen and converted. `growth_remedy` says how to have rates read as growth in a level."""
    notes = [note for taken in series for note in _choice_notes(taken)]
    changed: dict[tuple[str, Change, int], list[str]] = {}
    for taken in series:
        for conversion in taken.conversions:
            if conversion.change is Change.LEFT_OUT:
                notes.append(_left_out_note(taken, conversion))
            else:
                same_change = (taken.offer.panel.source, conversion.change, conversion.power)
                start = f" from {conversion.periods[0]}" if conversion.change is Change.GROWN else ""
                changed.setdefault(same_change, []).append(taken.need.variable + start)
    for (source, change, power), names in changed.items():
        if note := _shared_note(source, change, power, names, growth_remedy):
            notes.append(note)
    return list(dict.fromkeys(notes))


def mixed_scale_notes(series: Sequence[Taken]) -> list[Note]:
    """A caution if the variables of a model that may add them up are kept in different scales."""
    powers: dict[str, int] = {}
    for taken in series:
        if taken.offer.meaning.power:
            powers.setdefault(taken.target.variable, taken.offer.meaning.power)
    by_power = grouped(powers.items())
    if len(by_power) < 2:
        return []
    parts = [f"{listing(names, 4)} in {scale_name(power)}" for power, names in by_power.items()]
    return [caution(f"Each series keeps the scale that its file states: {'; '.join(parts)}.")]


def unfit_notes(unfit: Sequence[Unfit]) -> list[Note]:
    """A caution for each of the first few series that were not used for their unit."""
    return [caution(f"Not used: {describe_unfit(record)}") for record in unfit[:4]]


def odd_label_notes(outcome: Outcome, needs: Needs) -> list[Note]:
    """A caution for a few labels that are neither known nor clearly surplus."""
    labels = [slip.label for slip in outcome.misspelt]
    labels += [_for_area(offer, needs) for offer, reason in outcome.passed_over if reason is Reason.OTHER_AREA]
    labels = list(dict.fromkeys(labels))
    if not 0 < len(labels) <= MOST_ODD_LABELS:
        return []
    return [caution(f"Not in the model, and perhaps misspelt: {'; '.join(labels)}.")]


def _for_area(offer: Offer, needs: Needs) -> str:
    area = offer.area or f"no {needs.unit_kind}"
    return f"{offer.variable} for {area}"


def surplus_notes(source: str, **unused: Iterable[str]) -> list[Note]:
    """Such as `Not used from x.csv: the series CPI; the areas BRA, World.` Empty if nothing is unused."""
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
