"""Which of a file's series fits a variable, going by the units that the file states."""

from collections.abc import Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.meaning import GROWTH, LEVEL, PRICE, VALUE, YEARLY_GROWTH, Meaning
from modex_cli.models.matching.records import Fault, Need, Offer, Taken, Target, Unfit

LIKE_LEVELS = 50  # no one's growth is this high throughout


def _is_other_kind(stated: Meaning, wanted: Meaning) -> bool:
    """Whether a series is known to measure something else than is wanted, such as a value for a volume."""
    if not stated.kind or not wanted.kind:
        return False
    # A price may be said to be in current prices. A sum of money is still no price.
    is_nominal_price = (stated.kind, wanted.kind) == (VALUE, PRICE) and not (stated.name or stated.given)
    return stated.kind != wanted.kind and not is_nominal_price


def _fault(offer: Offer, need: Need) -> Fault | None:
    """Why a series' unit does not meet a need, or None if it does."""
    stated = offer.meaning
    wanted = need.meaning
    if _is_other_kind(stated, wanted):
        return Fault.OTHER_KIND
    if stated.form == YEARLY_GROWTH and offer.series.start.per_year > 1 and not need.is_undeclared:
        return Fault.YEARLY_RATE
    if wanted.form == LEVEL and stated.is_growth:
        return Fault.IS_GROWTH
    if wanted.form == GROWTH and stated.form == LEVEL:
        is_surely_levels = bool(stated.name) or np.nanmin(offer.series.values) > LIKE_LEVELS
        return Fault.IS_LEVELS if is_surely_levels else None
    return None


def _figures(offer: Offer, need: Need) -> Array:
    """The values in the periods that matter."""
    series = offer.series
    if need.span is None:
        return series.values
    first, last = need.span
    return series.over(first, last) if first.per_year == series.start.per_year else series.values


def _distance(offer: Offer, need: Need) -> tuple[bool, ...]:
    """The ways in which a series differs from the ideal, the worst first."""
    stated = offer.meaning
    wanted = need.meaning
    return (
        bool(np.isnan(_figures(offer, need)).all()),
        offer.series.start.per_year != need.per_year,
        bool(wanted.name) and stated.name != wanted.name,
        has_other_seasons(offer, need),
        bool(wanted.form) and stated.is_growth != (wanted.form == GROWTH),
    )


def has_other_seasons(offer: Offer, need: Need) -> bool:
    """Whether a series is seasonally adjusted where an unadjusted one is wanted, or the reverse."""
    wanted = need.meaning.adjusted
    return wanted is not None and offer.meaning.adjusted is (not wanted)


def _case(offer: Offer) -> tuple[str, ...]:
    """What tells series apart beside their unit, such as a scenario."""
    meaning = offer.meaning
    # A publisher may give one series several codes. Two names of a user's own are two series.
    name = "" if meaning.name or meaning.given else offer.key.variable
    unused_country = "" if offer.area else offer.key.unit
    return (name, unused_country, *meaning.case)


def _are_different_series(offers: Sequence[Offer], need: Need) -> bool:
    """Whether the user must choose: they differ in more than their unit, as two scenarios do, or no unit is best."""
    if len(set(map(_case, offers))) == 1 and not need.is_undeclared:
        return False
    first = _figures(offers[0], need)
    return not all(np.array_equal(_figures(offer, need), first, equal_nan=True) for offer in offers)


def _preference(offer: Offer, need: Need) -> tuple[bool, int]:
    """The wanted currency counts first, and then the number of figures."""
    currency = need.meaning.currency or "national"
    return offer.meaning.currency == currency, int(np.isfinite(_figures(offer, need)).sum())


def best_fit(rivals: Sequence[Offer], target: Target, need: Need) -> Taken | Unfit:
    """The one to take among a file's series for one target, or why none will do."""
    fitting = [offer for offer in rivals if _fault(offer, need) is None]
    candidates = fitting or rivals
    if len(candidates) > 1 and not need.is_undeclared:
        least = min(_distance(offer, need) for offer in candidates)
        candidates = [offer for offer in candidates if _distance(offer, need) == least]
    if fault := _fault(candidates[0], need):
        return Unfit(candidates[0], target, need, fault)
    if len(candidates) > 1 and _are_different_series(candidates, need):
        return Unfit(candidates[1], target, need, Fault.SEVERAL, rivals=tuple(candidates))
    best = max(candidates, key=lambda offer: _preference(offer, need))
    return Taken(best, target, need, best.series, tuple(rivals))
