"""Which of a file's unknown labels are slips of the pen. Its surplus is passed over, but a slip never is."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.data import Panel
from modex_cli.core.errors import did_you_mean
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.slips import is_region, likely_meant, misspelt_countries
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import Misspelt, Offer

MOST_ODD_LABELS = 5  # more are a download's regions or products, not a typist's slips
_MOST_TYPED_NAMES = 2_000  # among more, some are bound to be near a model's name


def _is_like(name: str, known: Collection[str]) -> bool:
    """Whether a name resembles a known one, too loosely to refuse a file for: CAP for KAP, or PS for PA."""
    for other in known:
        differences = sum(letter != typed for letter, typed in zip(other, name.upper(), strict=False))
        if len(other) == len(name) and differences == 1:
            return True
    return bool(did_you_mean(name, known))


def _overlaps(first: Offer, second: Offer) -> bool:
    return first.series.start.year <= second.series.end.year and second.series.start.year <= first.series.end.year


def _has_twin(offers: Sequence[Offer], variable: str, real: Mapping[Key, Sequence[Offer]]) -> bool:
    """Whether the `real` series include this variable for the same area, and in the same years, as one of `offers`."""
    for offer in offers:
        twins = real.get((variable, offer.area), ())
        if any(_overlaps(offer, twin) for twin in twins):
            return True
    return False


def _unknown_names(panel: Panel, offers: Sequence[Offer], needs: Needs) -> list[tuple[str, list[Offer]]]:
    """The names in a file that neither the model nor a publisher knows, each with any series that were read for it."""
    strangers = grouped((offer, offer.name) for offer in offers if not offer.variable and not offer.meaning.name)
    other_names = set(map(name_key, needs.other_names))
    names = [name for name in (*strangers, *panel.unread) if name_key(name) not in other_names]
    return [(name, strangers.get(name, [])) for name in names]


def misspelt_names(panel: Panel, offers: Sequence[Offer], needs: Needs, likely: Collection[str]) -> Iterator[Misspelt]:
    """The unknown names in one file that are near one of the `likely` spellings.

    Beside the real series, and for the same periods, one with a like name may be something else.
    """
    unknown = _unknown_names(panel, offers, needs)
    if len(unknown) > _MOST_TYPED_NAMES:
        return
    are_few = len(unknown) <= MOST_ODD_LABELS
    real = grouped((offer, (offer.variable, offer.area)) for offer in offers if offer.variable)
    for name, named in unknown:
        meant = likely_meant(name, likely, rivals=len(unknown)) or ""
        if meant or (are_few and _is_like(name, likely)):
            place = named[0].place if named else panel.unread[name]
            is_slip = meant and not _has_twin(named, needs.spellings[meant], real)
            yield Misspelt(name, needs.noun, place, meant if is_slip else "")


def _first_by_area(offers: Sequence[Offer]) -> dict[str, Offer]:
    """The first series for each country, good or group that is named."""
    first: dict[str, Offer] = {}
    for offer in offers:
        if offer.area:
            first.setdefault(offer.area, offer)
    return first


def misspelt_areas(offers: Sequence[Offer], needs: Needs) -> Iterator[Misspelt]:
    """Among the series of one file, those for a country, good or group that is near one of the model's."""
    first_offers = _first_by_area(offers)
    words = {word: offer for area, offer in first_offers.items() for word in needs.unknown_words(area)}
    by_country = needs.unit_kind == "country"
    countries = [area for area in first_offers if find_country(area)]
    meant_countries = misspelt_countries([*words, *countries], needs.countries) if by_country else {}
    for word, offer in words.items():
        if word in meant_countries:
            yield Misspelt(word, "country", offer.place, meant_countries[word])
        elif by_country and (find_country(word) or is_region(word)):
            continue
        elif meant := likely_meant(word, needs.area_names):
            yield Misspelt(word, needs.unit_kind, offer.place, meant)
