"""A vintage of the indicator from a user's files."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modex_cli.core.countries import EURO_AREA, countries, find_country, name_key
from modex_cli.core.country_groups import EURO, standard_groups
from modex_cli.core.data import Grid, Panel, SeriesKey
from modex_cli.core.errors import ModexError, listing, typed
from modex_cli.core.mappings import grouped, nested
from modex_cli.core.periods import Period
from modex_cli.core.totals import is_total, is_world
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.equation_files import gathering
from modex_cli.models.history_checks import jump_notes, refuse_slips_in_countries
from modex_cli.models.indicator.model import Indicator
from modex_cli.models.indicator.weights import EVERYONE, HOME
from modex_cli.models.matching.conversion import with_one_scale_by_name
from modex_cli.models.matching.records import place_of
from modex_cli.models.matching.wording import surplus_notes
from modex_cli.models.stored_notes import CAUTION
from modex_cli.models.vintage import Vintage

_PAPERS_EURO_AREA = 2011  # it counts 17 members
_EXPORTS_JUMP = math.log(100)  # one ship or one war can change exports tenfold


def _is_everyone(label: str) -> bool:
    return is_total(label) or is_world(label) or name_key(label) == "all"


def _area(written: str) -> str:
    """EA19, EA20 and the like are all the euro area."""
    country = find_country(written)
    if country is None and re.fullmatch(r"EA([0-9]{2}|[_-]\w+)", written, re.IGNORECASE):
        return EURO_AREA
    return country.iso3 if country else written.upper()


def _euro_members(year: int) -> list[str]:
    return sorted(standard_groups(max(year, _PAPERS_EURO_AREA))[EURO])


def _keys_of_exports(panel: Panel) -> list[SeriesKey]:
    """The series of the home country's exports. Raises if the file has several kinds that could be meant."""
    sellers = {panel.meaning(key).exporter for key in panel.series} - {""}
    if sellers and HOME not in sellers:
        raise ModexError(f"{panel.source} has exports from {listing(sorted(sellers), 6)}, but none from {HOME}.")
    ours = [key for key in panel.series if not sellers or panel.meaning(key).exporter == HOME]
    kinds = grouped((key, (key.variable, *key.qualifiers)) for key in ours)
    named_exports = [kind for kind in kinds if kind[0].lower() == "exports"]
    mentioning_exports = [kind for kind in kinds if re.search("e(x|ks)port", " ".join(kind), re.IGNORECASE)]
    candidates = named_exports or mentioning_exports or list(kinds)
    if len(candidates) == 1:
        return kinds[candidates[0]]
    # A kind is a variable and then its qualifiers. The first of these that differs gives the option to suggest.
    differing = next(at for at, labels in enumerate(zip(*candidates, strict=False)) if len(set(labels)) > 1)
    if differing == 0:
        options = [typed("--variable", f"exports={kind[0]}") for kind in candidates]
    else:
        options = [panel.meaning(kinds[kind][0]).options[differing - 1] for kind in candidates]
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
    return {EVERYONE if _is_everyone(key.unit) else _area(key.unit): key for key in keys}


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


def _exports(panel: Panel, partners: Sequence[str], base: Period) -> tuple[Grid, list[str]]:
    euro = _euro_members(base.year) if EURO_AREA in partners else []
    refuse_slips_in_countries(panel, [*partners, *euro])
    keys = _by_partner(panel)
    first = min(panel.series[key].start for key in keys.values())
    last = max(panel.series[key].end for key in keys.values())
    values = {area: panel.series[key].over(first, last) for area, key in keys.items()}
    notes = _unused_notes(panel, list(keys.values()))
    notes += jump_notes(
        {f"exports to {area}": panel.series[keys[area]] for area in (*partners, *euro, EVERYONE) if area in keys},
        _EXPORTS_JUMP,
    )
    members = [code for code in _euro_members(base.year) if code in values]
    if EURO_AREA in partners and EURO_AREA not in values and members:
        inside = np.array([values[code] for code in members if code not in partners] or [np.full(1, np.nan)])
        values[EURO_AREA] = np.where(np.isnan(inside).all(axis=0), np.nan, np.nansum(inside, axis=0))
        notes.append(f"Exports to the euro area are the sum for {len(inside)} of its members, the same in all years.")
        if partial := [code for code in _euro_members(base.year) if np.isnan(values.get(code, np.nan)).any()]:
            notes.append(f"{CAUTION}Exports to {listing(partial)} are missing in some or all periods, and count as 0.")
    if lacking := [unit for unit in partners if unit not in values]:
        raise ModexError(
            f"{panel.source} has no exports to {listing(lacking)}. Give zeros to leave a partner out of MII."
        )
    # Two letters that are no country's code stand for a former state, or for an unknown destination.
    places = [area for area in keys if area in countries() or re.fullmatch("(?!EU)[A-Z]{2}_?", area)]
    if unknown := sorted(keys[area].unit for area in keys if area not in (*places, *partners, EVERYONE)):
        notes.append(f"{CAUTION}Not recognised as countries in {panel.source}, and left out: {listing(unknown, 8)}.")
    counted = [area for area in places if area not in members] if EURO_AREA in keys else places
    everyone = np.nansum([values[area] for area in sorted({*counted, *partners} & set(keys) - {HOME})], axis=0)
    table = np.column_stack([*(values[unit] for unit in partners), values.get(EVERYONE, everyone)])
    usable = np.isfinite(table).all(axis=1) & (np.nansum(table[:, :-1], axis=1) > 0) & (table[:, -1] > 0)
    periods = [str(period) for period, kept in zip(first.through(last), usable, strict=True) if kept]
    if not periods:
        raise ModexError(f"{panel.source} has no period with exports to every one of {listing(partners)}.")
    if gaps := [period for period, kept in zip(first.through(last), usable, strict=True) if not kept]:
        notes.append(f"{panel.source} lacks a partner in {listing(gaps, 8)}, so the nearest earlier weights serve.")
    notes.append(
        f"MII's weights move with exports in {panel.source}, {periods[0]}-{periods[-1]}, and hold outside that span. "
        "The paper's weights are for traditional goods, without oil and gas; these count whatever the file does."
    )
    return Grid(tuple(periods), (*partners, EVERYONE), table[usable]), notes


def assemble(request: VintageRequest) -> Vintage:
    base, texts = request.base, gathering.equation_texts(request)
    vintage, notes = Vintage(request.name, Indicator.name, base, texts=texts), list[str]()
    if panel := request.extra_panels.get("exports"):
        grid, notes = _exports(with_one_scale_by_name(panel), Indicator.equations_for(vintage).units_of("IMP"), base)
        vintage = replace(vintage, grids={"exports": grid})
    model = Indicator(vintage)
    wanted = gathering.history_keys(model)
    series, remarks = gathering.gather(request.panels, model, wanted, lambda name, written: _area(written))
    vintage = replace(vintage, series=nested(series))
    model = Indicator(vintage)
    gathering.check_chain(model)
    lacking = [unit for unit in model.partners if not model.history.reaches_base(("IMP", unit))]
    if lacking and model.observed("MII", HOME):
        remarks.append(
            f"{CAUTION}MII's history leaves out the partners that lack imports: {listing(lacking)} in {base}."
        )
    return replace(vintage, notes=(*remarks, *gathering.gap_notes(model), *notes))
