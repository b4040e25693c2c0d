"""Assumptions from the series in a user's file."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.assumption_needs import AssumptionNeeds, LoadRequest, is_exported
from modex_cli.analysis.scenarios.file_currencies import currency_doubts
from modex_cli.analysis.scenarios.simulation import simulate
from modex_cli.analysis.scenarios.spreading import assumed_history, spread_over_year
from modex_cli.archive.edits import check_values, with_ties
from modex_cli.archive.scenario import Scenario
from modex_cli.core.arrays import Array
from modex_cli.core.countries import name_key
from modex_cli.core.data import Panel, Series, SeriesKey
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.core.notes import Note, caution
from modex_cli.core.numbers import brief
from modex_cli.core.periods import Period, Window
from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.stage4_observations.naming import named
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.history_checks import jump_notes
from modex_cli.models.levels import growth_of_levels
from modex_cli.models.lookup import label, match_unit
from modex_cli.models.matching import wording
from modex_cli.models.matching.fit import LIKE_LEVELS
from modex_cli.models.matching.matching import match_series
from modex_cli.models.matching.records import Outcome, Taken, Unfit
from modex_cli.models.stored_notes import read_note

_LIKE_FRACTIONS = 0.2  # per cent a year, or less in every period


class Loaded(NamedTuple):
    """The assumptions that a file gives, and what to tell the user about them."""

    paths: dict[Key, list[float] | None]  # None where an export stands for an assumption that was never given
    spans: dict[Key, Window]  # of the figures taken, in the file's calendar
    notes: list[Note]


class _Rates(NamedTuple):
    key: SeriesKey
    first: Period
    rates: list[float]


class _Loader:
    """Turns the series that were taken from a file into growth rates for the forecast's periods."""

    def __init__(self, model: Model, horizon: Period, panel: Panel, request: LoadRequest) -> None:
        self.model = model
        self.horizon = horizon
        self.panel = panel
        self.request = request
        self.levels: dict[str, Series] = {}  # those that growth was worked out from, by their name in messages
        self.skipped: list[tuple[str, str]] = []  # what was left out, and why
        self.means = request.means or request.levels  # a year's level is its mean

    def span(self, key: SeriesKey) -> Window:
        """The forecast, in the series' own calendar."""
        first = self.model.base + 1
        start = self.panel.series[key].start
        if start.per_year == first.per_year:
            return first, self.horizon
        if (self.request.annual or self.request.means) and start.per_year == 1:
            return Period.of(first.year), Period.of(self.horizon.year)
        advice = ""
        if start.per_year == 1:
            advice = " Add --mean for yearly means, or --annual for growth through the year."
        raise ModexError(
            f"{self.panel.place(key, start)}: the figures are by {start.noun}, but the model "
            f"{self.model.name} counts in {first.noun}s.{advice}"
        )

    def growth(self, key: SeriesKey, what: str, first: Period, values: Array) -> Array:
        """The growth in per cent of levels that start in `first`. Messages call the series `what`."""
        base = self.panel.series[key].at(first - 1)
        if np.isnan(base):
            # Our exports, which give both forms, leave out the base. Anyone else's index may have another.
            if not is_exported(self.panel, key):
                raise ModexError(f"{self.panel.source}: {what} needs a level for {first - 1}, the base.")
            base = 100.0
        levels = np.append(base, values)
        if (levels <= 0).any():
            step = int(np.argmax(levels <= 0))
            place = self.panel.place(key, first - 1 + step)
            raise ModexError(f"{place}: a level of {what} must be positive, not {brief(levels[step])}.")
        self.levels[what] = Series(first - 1, levels)
        # Rounding drops the noise of the division, so that 103 after 100 is stored as 3.
        with np.errstate(over="ignore"):
            return np.round(growth_of_levels(levels), 12)

    def rates(self, key: SeriesKey, variable: Variable) -> _Rates | None:
        """A series' rates from the start of the forecast to its last figure there. None if it has no such figure."""
        series = self.panel.series[key]
        what = label(variable.name, key.unit)
        first, last = self.span(key)
        as_levels = self.request.levels and variable.kind == "growth"
        first_read = first - 1 if as_levels else first
        if series.start < first_read:
            self.skipped.append((f"figures before {first_read}", "history"))
        if series.end > last:
            self.skipped.append((f"figures after {last}", "beyond the horizon"))
        values = series.over(first, last)
        known = np.flatnonzero(~np.isnan(values))
        if not len(known):
            self.skipped.append((what, f"no figures for {first}-{last}"))
            return None
        values = values[: known[-1] + 1]
        if np.isnan(values).any():
            gap = first + int(np.argmax(np.isnan(values)))
            raise ModexError(
                f"{self.panel.place(key, gap)}: {what} has no figure for {gap}, though it has later ones. Fill the gap."
            )
        rates: list[float] = (self.growth(key, what, first, values) if as_levels else values).tolist()
        for position, rate in enumerate(rates):
            try:
                check_values(variable, key.unit, [rate])
            except ModexError as error:
                raise ModexError(f"{self.panel.place(key, first + position)}: {error}") from None
        return _Rates(key, first, rates)

    def layers(self, series: Sequence[Taken]) -> list[dict[Key, _Rates]]:
        """The rates for each assumption, in layers: from the rows for most units to those for one."""
        by_breadth: dict[int, dict[Key, _Rates]] = {}
        for taken in series:
            key = taken.offer.key
            name, units, _ = taken.target
            layer = by_breadth.setdefault(len(units), {})
            found = self.rates(key, self.model.inputs[name])
            if found is None:
                continue
            for unit in units:
                other = layer.setdefault((name, unit), found)
                if (other.first, other.rates) != (found.first, found.rates):
                    raise ModexError(
                        f"{self.panel.place(key, found.first)}: a second, different series for "
                        f"{label(name, unit)} ({listing(filter(None, [key.variable, *key.qualifiers]))})."
                    )
        return [by_breadth[breadth] for breadth in sorted(by_breadth, reverse=True)]

    def path(self, target: Key, taken: _Rates) -> list[float] | None:
        """The rates in the model's calendar. None for the zeros that an export has for an input that was not given."""
        name, unit = target
        variable = self.model.inputs[name]
        if taken.first != self.model.base + 1:
            return spread_over_year(self.model, self.horizon, variable, unit, taken.rates, means=self.means)
        says_something = variable.required or variable.converts or any(taken.rates)
        if is_exported(self.panel, taken.key) and not says_something:
            return None
        return taken.rates


def _doubts(model: Model, taken: dict[Key, _Rates]) -> list[str]:
    """A warning if the figures are hard to believe as growth in per cent."""
    rates = {key: found for key, found in taken.items() if model.inputs[key[0]].kind == "growth"}
    if large := sorted({name for (name, _), found in rates.items() if min(found.rates) > LIKE_LEVELS}):
        return [
            f"{listing(large)} grows by over {LIKE_LEVELS} % in every period. "
            "If these are levels, undo and add --levels."
        ]
    figures = [(abs(rate) * found.first.per_year, abs(rate)) for found in rates.values() for rate in found.rates]
    yearly, largest = max(figures, default=(0, 0))
    if 0 < yearly < _LIKE_FRACTIONS:
        return [f"No rate is above {brief(largest)} %. If 0.03 means 3 %, undo, and write 3 or 3% in the file."]
    return []


def _may_be_accounts(model: Model, panel: Panel, request: LoadRequest) -> bool:
    """Whether a file may hold national accounts: neither it nor the user has said which series is which input."""
    names = {key.variable for key in panel.series}
    if any(naming.series or naming.country for naming in request.names):
        return False
    if request.names and len(names) <= 1:  # the user has named the file's one series
        return False
    if not {name_key(name) for name in names}.isdisjoint(map(name_key, model.inputs)):
        return False
    return request.levels or any(panel.meaning(key).name for key in panel.series)


def _under_our_names(
    model: Model, scenario: Scenario, panel: Panel, request: LoadRequest
) -> tuple[Panel, LoadRequest, list[str]]:
    """The file's series under the names of the inputs, the request that fits them, and notes on any derivation.

    National accounts give the assumptions that the model derives from them. Else the user's names count.
    """
    if _may_be_accounts(model, panel, request):
        asked = [naming.variable for naming in request.names]
        rate = exchange_rate(model)
        derived, notes = model.derived_inputs(panel, asked, national=rate is not None and rate.name in scenario.paths)
        if derived.series:
            return derived, request._replace(levels=True, names=()), notes
    options = ReadOptions(names=request.names)
    panel = named(panel, options)
    options.check_used(panel.source)
    return panel, request, []


def _tolerated(outcome: Outcome, request: LoadRequest) -> list[Unfit]:
    """For each variable, the first of a download's series in a unit that cannot serve. Any other fault is raised.

    A download may hold much that nobody asked for.
    """
    first: dict[str, Unfit] = {}
    for unfit in outcome.unfit:
        if request.names or not unfit.is_in_other_unit or not unfit.offer.meaning.name:
            raise wording.UnfitError(unfit)
        first.setdefault(unfit.target.variable, unfit)
    return list(first.values())


def _narrowest(model: Model, source: str, layers: Sequence[dict[Key, _Rates]]) -> dict[Key, _Rates]:
    """For each assumption, in the model's order, the rates of the row that covers it with fewest others."""
    chosen: dict[Key, _Rates] = {}
    for layer in layers:
        try:
            with_ties(model, {target: found.rates for target, found in layer.items()})
        except ModexError as error:
            raise ModexError(f"{source}: {error}") from None
        for (name, unit), found in sorted(layer.items(), reverse=True):
            chosen |= {(name, tied): found for tied in model.inputs[name].moving_with(unit)}
    in_order = [(name, unit) for name, variable in model.inputs.items() for unit in variable.units]
    return {target: chosen[target] for target in in_order if target in chosen}


def _yearly_remarks(model: Model, chosen: dict[Key, _Rates], as_means: bool) -> list[str]:
    """How yearly figures are spread over a quarterly model's periods, if there are any."""
    yearly = [target for target, found in chosen.items() if found.first != model.base + 1]
    if not yearly:
        return []
    if as_means:
        return ["The figures are taken as yearly means.", *assumed_history(model, yearly)]
    return ["The rates run from fourth quarter to fourth quarter. Official forecasts need --mean."]


def assumptions_from(model: Model, scenario: Scenario, panel: Panel, request: LoadRequest) -> Loaded:
    """The paths that a file gives for the forecast's periods, with notes on what was converted, skipped or doubted.

    A row for `all`, `rest` or a group serves the units that have no row of their own, or of a smaller group.
    """
    panel, request, derivation = _under_our_names(model, scenario, panel, request)
    needs = AssumptionNeeds(model, scenario.horizon, panel, request)
    outcome = match_series([panel], needs)
    wording.refuse_slips(outcome)
    unfit = _tolerated(outcome, request)
    loader = _Loader(model, scenario.horizon, panel, request)
    chosen = _narrowest(model, panel.source, loader.layers(outcome.taken))
    skipped = wording.skipped_notes(panel, outcome, needs, loader.skipped)
    if not chosen:
        wording.refuse_unfit(unfit)
        raise ModexError(
            f"{panel.source} has no assumptions for {model.base + 1}-{scenario.horizon}. "
            f"{' '.join(note.text for note in skipped)} "
            "To say what a series is, add --variable NAME, NAME=SERIES or NAME:COUNTRY=SERIES."
        )
    notes = [*map(read_note, derivation), *wording.notes_on(outcome.taken), *skipped]
    notes += [Note(f"Skipped: {wording.describe_unfit(record)}") for record in unfit]
    notes += map(Note, _yearly_remarks(model, chosen, loader.means))
    notes += wording.odd_label_notes(outcome, needs)
    keys = {target: found.key for target, found in chosen.items()}
    notes += map(caution, currency_doubts(model, scenario, panel, keys))
    if request.levels:
        notes += map(read_note, jump_notes(loader.levels))
    else:
        notes += map(caution, _doubts(model, chosen))
    paths = {target: loader.path(target, found) for target, found in chosen.items()}
    spans = {target: (found.first, found.first + (len(found.rates) - 1)) for target, found in chosen.items()}
    return Loaded(paths, spans, notes)


def other_results(model: Model, scenario: Scenario, panel: Panel) -> list[str]:
    """The results in one of our exports that its assumptions no longer give."""
    stated = [key for key in panel.series if key.variable in model.results and key.qualifiers == ("growth",)]
    stated = [key for key in stated if panel.series[key].start.per_year == model.base.per_year]
    if not stated:
        return []
    try:
        growth = simulate(model, scenario).growth
    except ModexError:
        return []
    differing = []
    for key in stated:
        ours = growth.get((key.variable, match_unit(model, key.unit) or ""))
        theirs = panel.series[key].over(model.base + 1, scenario.horizon)
        if ours is not None and (np.abs(theirs - ours) > 1e-6).any():
            differing.append(key.variable)
    return list(dict.fromkeys(differing))
