"""What a vintage of MODEX covers and leaves out, for readers of its results."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from modex_cli.core.notes import Topic
from modex_cli.models.modex.home import NORWAY, Home
from modex_cli.models.stored_notes import notes_about, read_note

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage

MANUFACTURES = "exports of manufactures"
TOTALS = "exports of goods and services"

_PUBLISHED_WEIGHTS = (
    "The weights are inferred from those that the paper prints, for the 1970s.",
    "The paper does not say what share of all exports these markets cover.",
)


def exports_covered(vintage: "Vintage | None") -> str:
    """What the result XEN measures: manufactures, goods and services, or just exports if the data do not say."""
    if vintage is None or notes_about(vintage.notes, Topic.EXPORTS_OF_MANUFACTURES):
        return MANUFACTURES
    return TOTALS if notes_about(vintage.notes, Topic.EXPORTS_IN_TOTAL) else "exports"


def weights_notes(vintage: "Vintage | None") -> Sequence[str]:
    """Where the trade weights come from, and what share of the home country's exports they cover."""
    if vintage is None:
        return _PUBLISHED_WEIGHTS
    return notes_about(vintage.notes, Topic.WEIGHTS, Topic.PUBLISHED_WEIGHTS, Topic.COVERAGE, Topic.UNKNOWN_COVERAGE)


def limits(vintage: "Vintage | None", home: Home, countries: int) -> Iterator[str]:
    """What MODEX leaves out, and where the vintage suits it badly."""
    yield (
        "Incomes, costs and exchange rates stay as assumed. They do not respond to a tariff, a devaluation or "
        "anything else, so these are direct effects on trade."
    )
    notes = vintage.notes if vintage else ()
    is_old = vintage is None or notes_about(notes, Topic.PUBLISHED_WEIGHTS)
    coverage = notes_about(notes, Topic.COVERAGE)
    weights = "trade weights from the 1970s" if is_old else "fixed trade weights"
    yield " ".join([f"The model has {countries} countries, with {weights}. Markets beyond them are absent.", *coverage])
    if home.code == NORWAY and exports_covered(vintage) == TOTALS:
        yield "The figures are total exports, with oil and gas, which the model was not made for."
    if notes_about(notes, Topic.OIL_IN_HOME_PRICES):
        yield "Norway's home prices include oil and gas, which distorts its imports."
    if vintage is None:
        yield "The coefficients were estimated on 1963-1977, and only Norway has any history."
    elif home.code != NORWAY and "SIGMA" not in vintage.coefficients:
        yield f"The equations for {home.possessive} exports have coefficients that were estimated for another country."


def is_followed(note: str, vintage: "Vintage") -> bool:
    """Whether a note asks for an estimation that has been made."""
    topic = read_note(note).topic
    if topic is Topic.NO_COEFFICIENTS:
        return bool(vintage.sample)
    return topic is Topic.BORROWED_COEFFICIENTS and "SIGMA" in vintage.coefficients
