"""What every model's history is checked for: slips in its labels, breaks in its units, and gaps."""

from collections.abc import Collection, Mapping

import numpy as np

from modex_cli.core.arrays import positive, shifted
from modex_cli.core.data import Panel, Series
from modex_cli.core.errors import listing
from modex_cli.core.periods import Period, spans
from modex_cli.core.slips import refuse_misspelt_countries
from modex_cli.models.levels import gaps_in
from modex_cli.models.matching.records import place_of
from modex_cli.models.stored_notes import CAUTION

LARGEST_PLAUSIBLE_CHANGE = 0.5  # in the log; among MODEX's fifteen, the smallest break at the euro's coming is 0.6
_MOST_NAMED = 8


def refuse_slips_in_countries(panel: Panel, expected: Collection[str]) -> None:
    """Raise if one of a file's areas is a slip for one of the `expected` ISO3 codes."""
    first = {key.unit: key for key in reversed(panel.series)}
    refuse_misspelt_countries(reversed(first), expected, lambda label: place_of(panel, first[label]))


def _jumps(series: Series, largest: float) -> list[Period]:
    """The periods in which a series' log changes by more than `largest`. A season that recurs each year is no jump."""
    with np.errstate(all="ignore"):
        logs = np.log(positive(series.values))
    known = np.flatnonzero(~np.isnan(logs))
    changes = np.full(len(logs), np.nan)
    changes[known[1:]] = np.diff(logs[known]) / np.ceil(np.diff(known) / series.start.per_year)
    large = np.abs(changes) > largest
    if series.start.per_year > 1:
        for other in (shifted(changes, 4), shifted(changes[::-1], 4)[::-1]):
            large &= ~(np.abs(changes - other) < np.minimum(largest, np.abs(other)))
    return [series.start + int(at) for at in np.flatnonzero(large)]


def jump_notes(levels: Mapping[str, Series], largest: float = LARGEST_PLAUSIBLE_CHANGE) -> list[str]:
    """A caution on implausible jumps, if there are any. `levels` are by the name that the user knows them by."""
    jumps = {name: periods for name, series in levels.items() if (periods := _jumps(series, largest))}
    if not jumps:
        return []
    named = [f"{name} in {spans(periods)}" for name, periods in jumps.items()]
    if len(named) > _MOST_NAMED:
        named = [*named[:_MOST_NAMED], f"and {len(named) - _MOST_NAMED} more"]
    noun = min(periods[0] for periods in jumps.values()).noun
    rise, fall = 100 * np.abs(np.expm1([largest, -largest]))
    return [
        f"{CAUTION}These rise by over {rise:.0f} % or fall by over {fall:.0f} % "
        f"in a {noun}: {'; '.join(named)}. "
        "Look for a change of unit or currency, or for growth rates given as levels."
    ]


def hole_notes(levels: Mapping[str, Series]) -> list[str]:
    """A caution on the gaps between each series' first and last figure, if there are any."""
    holes = []
    for name, series in levels.items():
        known = np.flatnonzero(~np.isnan(series.values)).tolist() or [0]
        if inside := gaps_in(series, series.start + known[0], series.start + known[-1]):
            holes.append(f"{name} in {spans(inside)}")
    if not holes:
        return []
    return [f"{CAUTION}Gaps inside the history, which estimate passes over: {listing(holes, _MOST_NAMED)}."]
