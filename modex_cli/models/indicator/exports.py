"""From a user's file of Norway's exports by partner to the grid that MII's moving weights are taken from."""

import math
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.countries import EURO_AREA, countries, find_country, name_key
from modex_cli.core.country_groups import EURO, standard_groups
from modex_cli.core.data import Grid, Panel, Series, SeriesKey, joint_window
from modex_cli.core.errors import ModexError, listing, typed
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period
from modex_cli.core.totals import is_total, is_world
from modex_cli.models.history_checks import jump_notes, refuse_slips_in_countries
from modex_cli.models.indicator.weights import EVERYONE, HOME
from modex_cli.models.matching.records import place_of
from modex_cli.models.matching.wording import surplus_notes
from modex_cli.models.stored_notes import CAUTION

_PAPERS_EURO_AREA = 2011  # it counts 17 members
_EXPORTS_JUMP = math.log(100)  # one ship or one war can change exports tenfold
_WORDS_FOR_EXPORTS = ("export", "eksport")
_EURO_AREA_CODE = re.compile(r"EA([0-9]{2}|[_-]\w+)", re.IGNORECASE)  # such as EA19 or EA_2023

_Kind = tuple[str, ...]  # a series' variable and then its qualifiers, whatever its partner


def _is_everyone(label: str) -> bool:
    return is_total(label) or is_world(label) or name_key(label) == "all"


def area_code(written: str) -> str:
    """The code for a country or area as a file writes it. EA19, EA20 and the like are all the euro area."""
    country = find_country(written)
    if country is None and _EURO_AREA_CODE.fullmatch(written):
        return EURO_AREA
    return country.iso3 if country else written.upper()


def _euro_members(year: int) -> list[str]:
    return sorted(standard_groups(max(year, _PAPERS_EURO_AREA))[EURO])


def _sold_by_home(panel: Panel) -> list[SeriesKey]:
    """The series that have the home country as exporter, or all of them if the file names no exporter."""
    sellers = {panel.meaning(key).exporter for key in panel.series} - {""}
    if not sellers:
        return list(panel.series)
    if HOME not in sellers:
        raise ModexError(f"{panel.source} has exports from {listing(sorted(sellers), 6)}, but none from {HOME}.")
    return [key for key in panel.series if panel.meaning(key).exporter == HOME]


def _mentions_exports(kind: _Kind) -> bool:
    labels = " ".join(kind).lower()
    return any(word in labels for word in _WORDS_FOR_EXPORTS)


def _options_to_choose(panel: Panel, candidates: Mapping[_Kind, list[SeriesKey]]) -> list[str]:
    """For each kind of series, the option that picks it by the first label in which the kinds differ."""
    labels_by_position = zip(*candidates, strict=False)
    differing = next(position for position, labels in enumerate(labels_by_position) if len(set(labels)) > 1)
    if differing == 0:
        return [typed("--variable", f"exports={kind[0]}") for kind in candidates]
    return [panel.meaning(keys[0]).options[differing - 1] for keys in candidates.values()]


def _keys_of_exports(panel: Panel) -> list[SeriesKey]:
    """The series of the home country's exports. Raises if the file has several kinds that could be meant."""
    kinds = grouped((key, (key.variable, *key.qualifiers)) for key in _sold_by_home(panel))
    named_exports = {kind: keys for kind, keys in kinds.items() if kind[0].lower() == "exports"}
    mentioning_exports = {kind: keys for kind, keys in kinds.items() if _mentions_exports(kind)}
    candidates = named_exports or mentioning_exports or kinds
    if len(candidates) == 1:
        (keys,) = candidates.values()
        return keys
    options = _options_to_choose(panel, candidates)
    raise ModexError(
        f"{panel.source} must hold one series of exports for each partner, but has {len(candidates)}. "
        f"Choose one with {listing(dict.fromkeys(options), 8)}."
    )


def _check_exports(panel: Panel, keys: list[SeriesKey]) -> None:
    """Raise unless the series are levels of one frequency, and nowhere negative."""
    if len({panel.series[key].start.per_year for key in keys}) > 1:
        raise ModexError(f"{panel.source} mixes years and quarters. Keep one of them.")
    for key in keys:
        if panel.meaning(key).is_growth:
            raise ModexError(f"{place_of(panel, key)}: these are growth rates, but the weights need levels of exports.")
        series = panel.series[key]
        negative = np.flatnonzero(series.values < 0)
        if negative.size:
            raise ModexError(f"{panel.place(key, series.start + int(negative[0]))}: exports cannot be negative.")


def _by_partner(panel: Panel) -> dict[str, SeriesKey]:
    """The series of exports to each area.

    Of two for one area, such as EA19 and EA20, the one with most figures counts, and then the larger.
    """
    keys = _keys_of_exports(panel)
    _check_exports(panel, keys)
    known = {key: panel.series[key].values[~np.isnan(panel.series[key].values)] for key in keys}
    keys.sort(key=lambda key: (len(known[key]), known[key].sum(), key))
    return {EVERYONE if _is_everyone(key.unit) else area_code(key.unit): key for key in keys}


def _unused_notes(panel: Panel, taken: list[SeriesKey]) -> list[str]:
    """Notes on the file's other series: those of another kind, and a second one for the same area."""
    kind = taken[0]._replace(unit="")
    chosen = set(taken)
    spare = [key for key in panel.series if key not in chosen]
    unused = surplus_notes(
        panel.source,
        series=[" ".join([key.variable, *key.qualifiers]) for key in spare if key._replace(unit="") != kind],
        areas=[key.unit for key in spare if key._replace(unit="") == kind],
    )
    return list(map(str, unused))


def _euro_area_sum(
    exports: Mapping[str, Array], euro_members: Sequence[str], partners: Sequence[str]
) -> tuple[Array, list[str]]:
    """Exports to the euro area as the sum for its members, and notes. A member that is itself a partner is left out."""
    inside = np.array([exports[code] for code in euro_members if code in exports and code not in partners])
    total = np.where(np.isnan(inside).all(axis=0), np.nan, np.nansum(inside, axis=0))
    notes = [f"Exports to the euro area are the sum for {len(inside)} of its members, the same in all years."]
    partial = [code for code in euro_members if code not in exports or np.isnan(exports[code]).any()]
    if partial:
        notes.append(f"{CAUTION}Exports to {listing(partial)} are missing in some or all periods, and count as 0.")
    return total, notes


def _is_destination(area: str) -> bool:
    """Whether a code is a country's, or two letters other than EU, as for a former state or an unknown destination."""
    return area in countries() or bool(re.fullmatch("(?!EU)[A-Z]{2}_?", area))


def _unknown_area_notes(source: str, keys: Mapping[str, SeriesKey], partners: Sequence[str]) -> list[str]:
    """A caution on the areas that are neither countries, nor partners, nor the whole world."""
    others = [area for area in keys if area not in (*partners, EVERYONE)]
    unknown = [keys[area].unit for area in others if not _is_destination(area)]
    if not unknown:
        return []
    return [f"{CAUTION}Not recognised as countries in {source}, and left out: {listing(sorted(unknown), 8)}."]


def _parts_of_world(areas: Collection[str], partners: Sequence[str], euro_members: Sequence[str]) -> list[str]:
    """Those of a file's areas whose exports add up to the total. The euro area takes the place of its members."""
    destinations = {area for area in areas if _is_destination(area)}
    if EURO_AREA in areas:
        destinations -= set(euro_members)
    counted = destinations | set(partners)
    return sorted(area for area in areas if area in counted and area != HOME)


def _usable_periods(
    source: str, periods: Sequence[Period], partners: Sequence[str], exports: Mapping[str, Array]
) -> tuple[Grid, list[str]]:
    """The grid of exports in those periods that have a figure for every partner, and notes on its span and gaps."""
    columns = (*partners, EVERYONE)
    table = np.column_stack([exports[area] for area in columns])
    to_partners = np.nansum(table[:, :-1], axis=1)
    to_everyone = table[:, -1]
    usable = np.isfinite(table).all(axis=1) & (to_partners > 0) & (to_everyone > 0)
    rows = [str(period) for period, kept in zip(periods, usable, strict=True) if kept]
    gaps = [period for period, kept in zip(periods, usable, strict=True) if not kept]
    if not rows:
        raise ModexError(f"{source} has no period with exports to every one of {listing(partners)}.")
    notes = []
    if gaps:
        notes.append(f"{source} lacks a partner in {listing(gaps, 8)}, so the nearest earlier weights serve.")
    notes.append(
        f"MII's weights move with exports in {source}, {rows[0]}-{rows[-1]}, and hold outside that span. "
        "The paper's weights are for traditional goods, without oil and gas; these count whatever the file does."
    )
    return Grid(tuple(rows), columns, table[usable]), notes


def _side_by_side(series: Mapping[str, Series]) -> tuple[Sequence[Period], dict[str, Array]]:
    """The periods that the series span together, and the values of each over them, with NaN where it has none."""
    first, last = joint_window(series.values())
    return first.through(last), {area: flow.over(first, last) for area, flow in series.items()}


def exports_grid(panel: Panel, partners: Sequence[str], base: Period) -> tuple[Grid, list[str]]:
    """From a file of exports to a grid with periods down and the partners and the world across, and notes on it.

    Exports to the euro area and to the world are summed from those to each country, unless the file has them.
    """
    euro_members = _euro_members(base.year)
    expected = [*partners, *euro_members] if EURO_AREA in partners else [*partners]
    refuse_slips_in_countries(panel, expected)
    keys = _by_partner(panel)
    series = {area: panel.series[key] for area, key in keys.items()}
    notes = _unused_notes(panel, list(keys.values()))
    named = {f"exports to {area}": series[area] for area in (*expected, EVERYONE) if area in series}
    notes += jump_notes(named, _EXPORTS_JUMP)

    periods, exports = _side_by_side(series)
    lacks_euro_area = EURO_AREA in partners and EURO_AREA not in exports
    other_members = set(euro_members) - set(partners)
    if lacks_euro_area and not other_members.isdisjoint(exports):
        exports[EURO_AREA], euro_notes = _euro_area_sum(exports, euro_members, partners)
        notes += euro_notes
    if lacking := [unit for unit in partners if unit not in exports]:
        raise ModexError(
            f"{panel.source} has no exports to {listing(lacking)}. Give zeros to leave a partner out of MII."
        )
    notes += _unknown_area_notes(panel.source, keys, partners)
    if EVERYONE not in exports:
        parts = _parts_of_world(keys, partners, euro_members)
        exports[EVERYONE] = np.nansum([exports[area] for area in parts], axis=0)

    grid, period_notes = _usable_periods(panel.source, periods, partners, exports)
    return grid, notes + period_notes
