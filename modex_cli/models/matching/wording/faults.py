"""Why a series cannot serve, and the errors that refuse a file for it or for a slip."""

from collections.abc import Sequence

from modex_cli.core.errors import ModexError, listing, quoted, typed
from modex_cli.core.notes import Note, caution
from modex_cli.core.numbers import brief
from modex_cli.core.slips import slip_error
from modex_cli.models.matching.conversion import LARGEST_LEVEL
from modex_cli.models.matching.records import (
    Fault,
    Offer,
    Outcome,
    Unfit,
)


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


def name_and_unit(offer: Offer) -> str:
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


def impossible_figure(offer: Offer, figure: float) -> str:
    """A phrase on a figure that a series cannot have, such as `-3 cannot be a level of R SWE`."""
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
    return f"{place}: {impossible_figure(offer, figure)}.{advice}"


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
    return f"{offer.place}: {name_and_unit(offer)} {causes[unfit.fault]}"


def unfit_notes(unfit: Sequence[Unfit]) -> list[Note]:
    """A caution for each of the first few series that were not used for their unit."""
    return [caution(f"Not used: {describe_unfit(record)}") for record in unfit[:4]]
