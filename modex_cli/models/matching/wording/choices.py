"""Notes on the series that were taken: how they were chosen and converted."""

from collections.abc import Iterable, Iterator, Sequence

from modex_cli.core.errors import listing
from modex_cli.core.mappings import grouped
from modex_cli.core.notes import Note, caution
from modex_cli.core.periods import spans
from modex_cli.core.scales import scale_name
from modex_cli.models.matching.fit import has_other_seasons
from modex_cli.models.matching.records import (
    Change,
    Conversion,
    Taken,
)
from modex_cli.models.matching.wording.faults import impossible_figure, name_and_unit

AVERAGED = Note("Quarters are averaged over complete years.")


def _choice_notes(taken: Taken) -> Iterator[Note]:
    offer = taken.offer
    source = offer.panel.source
    start = offer.series.start
    if len(taken.rivals) > 1:
        calendars = {rival.series.start.per_year for rival in taken.rivals}
        frequency = f", by {start.noun}" if len(calendars) > 1 else ""
        yield Note(f"Of the series in {source}, took {name_and_unit(offer)} for {taken.need.variable}{frequency}.")
    if start.per_year > 1 and has_other_seasons(offer, taken.need):
        if taken.need.meaning.adjusted:
            cause = "is not seasonally adjusted, but the equations have no seasonal terms: seasons will pass for growth"
        else:
            cause = "is seasonally adjusted, but the equations add seasons of their own"
        yield caution(f"In {source}, {name_and_unit(offer)} {cause}.")


def _left_out_note(taken: Taken, conversion: Conversion) -> Note:
    offer = taken.offer
    figure = offer.series.at(conversion.periods[0])
    fault = impossible_figure(offer, figure)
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
