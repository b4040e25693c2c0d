"""The note that opens a report: two pages that stand alone. The first case is the baseline, and all are solved."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.fitting.uncertainty import usual_measure
from modex_cli.analysis.scenarios.comparison import common_periods
from modex_cli.analysis.scenarios.fan import USUAL_DRAWS, USUAL_PERCENTILES, USUAL_SEED, Fan, fan
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.caveats import caveats, in_quotes, sources
from modex_cli.analysis.views.change_words import baseline_in_words, changes_in_words
from modex_cli.analysis.views.effect_tables import (
    compare_chart,
    compare_table,
    from_first_effect,
    higher_or_lower,
    is_uneven,
    market_effects,
    market_sentence,
    market_spread,
    peak,
    scenario_effect,
    thinned,
)
from modex_cli.analysis.views.fan_tables import level_fan
from modex_cli.analysis.views.plotting import View, scenarios_chart
from modex_cli.analysis.views.publisher import forecaster, published_growth, with_publisher
from modex_cli.core.arrays import mean_yearly_growth
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, in_prose
from modex_cli.core.output import Cell, Chart, Column, Table, cell, period_columns
from modex_cli.core.periods import span
from modex_cli.files.page import Heading, Item, Items, Part, SideBySide
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import leading_results, series_name

# These caps keep the note on two pages, however many scenarios and changes there are.
_MOST_IN_A_SENTENCE = 4  # scenarios; with more, the table by market is left to the details
_MOST_MARKETS = 6
_MOST_BASELINE_ROWS = 3
_LONGEST_NAME = 44  # characters of a label that is repeated in full
_CHARACTERS_FOR_CHANGES = 1900  # with the labels
_CHARACTERS_FOR_SOURCES = 800


class _Band(NamedTuple):
    spread: Fan
    method: str


def _band(baseline: Case) -> _Band | None:
    """What `fan` gives unasked. None if the vintage has measured no uncertainty, or has changed since."""
    model = baseline.model
    measure = usual_measure(baseline.model)
    if measure is None or baseline.vintage_has_changed:
        return None
    try:
        drawn, described = measure(model, baseline.scenario, model.headline)
        spread = fan(model, baseline.scenario, model.headline, drawn, USUAL_DRAWS, USUAL_SEED, USUAL_PERCENTILES)
    except ModexError:
        return None
    return _Band(spread, " ".join(described))


def _most_periods(model: Model) -> int:
    """How many periods a table has room for. Levels have more digits than per cent."""
    return 6 if model.in_levels else 9


def _with_short_names(cases: Sequence[Case]) -> list[Case]:
    """The cases with a number for any long label. Only the effects and the list of scenarios have it in full."""
    names = ["Baseline", *(f"Scenario {number}" for number in range(1, len(cases)))]
    return [
        case._replace(label=name) if len(case.title) > _LONGEST_NAME else case
        for case, name in zip(cases, names, strict=True)
    ]


def subject(case: Case) -> str:
    """The headline result's name, with no code beside it."""
    model = case.model
    name, unit = model.headline
    meaning = model.results[name].label.en
    return f"{meaning} ({model.units[unit].name.en})" if len(model.results[name].units) > 1 else meaning


def _baseline_sentences(baseline: Case, band: _Band | None) -> Iterator[str]:
    model = baseline.model
    scale = model.scale()
    result = baseline.result()
    horizon = baseline.scenario.horizon
    levels, _ = result.with_history(*model.headline, 1)
    end = scale.level_in_words(levels[-1], 6)
    if model.in_levels:
        start = "" if np.isnan(levels[0]) else f", from {scale.level_in_words(levels[0], 6)} in {model.base}"
        yield f"In {in_quotes(baseline)}, {subject(baseline)} is {end} in {horizon}{start}."
    else:
        rate = mean_yearly_growth(result.growth_of(*model.headline), model.base.per_year)
        yield (
            f"{subject(baseline)} {'falls' if rate < 0 else 'grows'} by {abs(rate):.1f} % a year in "
            f"{span(model.base + 1, horizon)} in {in_quotes(baseline)}, to an index of {end} ({scale.measure})."
        )
    if band:
        percentiles = band.spread.level[-1, 1:]
        low = scale.level_in_words(percentiles[0], 4)
        high = scale.level_in_words(percentiles[-1], 4)
        yield f"The 90 % band for {horizon} runs from {low} to {high}."


def _at_the_end(model: Model, effects: Sequence[tuple[Case, Series]]) -> str:
    """Each scenario's effect in its last period, which is named unless the one before has the same."""
    clauses = []
    end = None
    for case, effect in effects:
        when = "" if effect.end == end else f" in {effect.end}"
        clauses.append(f"{higher_or_lower(model, effect.values[-1])}{when} in {in_quotes(case)}")
        end = effect.end
    return in_prose(clauses)


def _effect_sentences(baseline: Case, scenarios: Sequence[Case]) -> Iterator[str]:
    model = baseline.model
    effects = [(case, scenario_effect(baseline, case, model.headline)) for case in scenarios]
    opening = "Against that baseline"
    if len(effects) > _MOST_IN_A_SENTENCE:
        opening = f"At the two extremes of the {len(effects)} scenarios"
        lowest, *_, highest = sorted(effects, key=lambda pair: pair[1].values[-1])
        effects = [lowest, highest]
    yield f"{opening}, it is {_at_the_end(model, effects)}."
    peaks = [(case, period, effect.at(period)) for case, effect in effects if (period := peak(effect))]
    if peaks:
        case, period, size = max(peaks, key=lambda found: abs(found[2]))
        yield f"The effect of {in_quotes(case)} is largest in {period}, at {higher_or_lower(model, size)}."
    uneven = max(scenarios, key=lambda case: market_spread(market_effects(baseline, case)))
    if sentence := market_sentence(baseline, uneven, f"In {in_quotes(uneven)}, exports by market"):
        yield sentence


def _comparable(cases: Sequence[Case]) -> list[Case]:
    """The scenarios whose effect can be measured, since they share the headline and some periods with the baseline."""
    baseline, *others = cases
    return [
        case for case in others if common_periods(baseline, case) and baseline.model.headline in case.result().growth
    ]


def _summary(baseline: Case, scenarios: Sequence[Case], band: _Band | None) -> list[str]:
    paragraphs = [" ".join(_baseline_sentences(baseline, band))]
    if scenarios:
        paragraphs.append(" ".join(_effect_sentences(baseline, scenarios)))
    return paragraphs


def _baseline_chart(baseline: Case, band: _Band | None) -> Chart:
    model = baseline.model
    if band is None:
        chart = scenarios_chart([baseline], model.headline, View())
    else:
        chart = level_fan(baseline, model.headline, USUAL_PERCENTILES, band.spread)[1]
        chart = with_publisher(chart._replace(lines=chart.lines[:-1]), model, model.headline)  # less the median
    return chart._replace(title="The baseline", y_label=f"{subject(baseline)}, {chart.y_label}")


def _baseline_table(baseline: Case) -> Table:
    """The headline and the next few results at home, with the publisher's forecast under any that has one."""
    model = baseline.model
    result = baseline.result()
    periods = baseline.periods
    shown = [key for key in leading_results(model) if key in result.growth]
    rows: list[list[Cell]] = []
    for series in shown[:_MOST_BASELINE_ROWS]:
        figures = result.level_of(*series) if model.in_levels else result.growth_of(*series)
        name = model.results[series[0]].label.en if series[1] == model.home else series_name(model, series)
        rows.append([name, *map(cell, figures.tolist())])
        if theirs := published_growth(model, series):
            rows.append([f"forecast of {forecaster(model)}", *map(cell, theirs.over(periods[0], periods[-1]).tolist())])
    measure = "levels" if model.in_levels else f"growth from the {model.base.noun} before, per cent"
    columns = [Column("result", ""), *period_columns(periods, model.scale().decimals(1))]
    return thinned(Table(f"{baseline.title}: {measure}", columns, rows), _most_periods(model))


def _markets_to_show(shares: Mapping[str, float], by_scenario: Sequence[Mapping[str, float]]) -> list[str]:
    """The market that each scenario hits hardest and the largest of the others, in order of size."""
    hit = [max(effects, key=lambda unit: abs(effects[unit])) for effects in by_scenario]
    largest = sorted(shares, key=lambda unit: -shares[unit])
    shown = list(dict.fromkeys([*hit, *largest]))[:_MOST_MARKETS]
    return sorted(shown, key=largest.index)


def _market_table(baseline: Case, scenarios: Sequence[Case]) -> Table | None:
    """The effect on exports to a few markets, in the scenarios that move them unevenly. None if there are none."""
    model = baseline.model
    markets = model.markets(baseline.coefficients())
    if markets is None or len(scenarios) > _MOST_IN_A_SENTENCE:
        return None
    by_scenario = [(case, market_effects(baseline, case)) for case in scenarios]
    uneven = [(case, effects) for case, effects in by_scenario if is_uneven(effects)]
    if not uneven:
        return None
    shown = _markets_to_show(markets.shares, [effects for _, effects in uneven])
    rows: list[list[Cell]] = [[case.title, *map(effects.get, shown)] for case, effects in uneven]
    rows.append(["The market's weight, %", *(100 * markets.shares[unit] for unit in shown)])
    columns = [Column("scenario", ""), *(Column(unit, model.units[unit].name.en, 1) for unit in shown)]
    ends = dict.fromkeys(str(common_periods(baseline, case)[-1]) for case, _ in uneven)
    notes = ["Any other scenario moves all markets alike."] if len(scenarios) > len(uneven) else []
    return Table(f"Effect on exports by market in {' or '.join(ends)}, per cent of the level", columns, rows, notes)


def _within(sentences: Sequence[str], characters: int) -> str:
    """As many whole sentences as there is room for, and a word on any others."""
    kept: list[str] = []
    for sentence in sentences:
        if sum(map(len, kept)) + len(sentence) > characters:
            return " ".join([*kept, f"The details have {'more' if kept else 'it all'}."])
        kept.append(sentence)
    return " ".join(kept)


def _descriptions(cases: Sequence[Case]) -> list[list[str]]:
    """Sentences on each case. One that adds to an earlier scenario of several changes refers to that."""
    baseline, *scenarios = cases
    changes = [changes_in_words(baseline, case) for case in scenarios]
    described = [baseline_in_words(baseline)]
    for number, own in enumerate(changes):
        included = [at for at in range(number) if len(changes[at]) > 1 and set(changes[at]) < set(own)]
        if included:
            at = max(included, key=lambda at: len(changes[at]))
            added = [sentence for sentence in own if sentence not in changes[at]]
            described.append([f"As {in_quotes(scenarios[at])}, with more changes.", *added])
        else:
            described.append(own)
    return described


def _scenario_items(cases: Sequence[Case], full_names: Sequence[str]) -> Items:
    """A list item on each case, within the room for all. Short descriptions leave their room to the long ones."""
    described = _descriptions(cases)
    room = _CHARACTERS_FOR_CHANGES - sum(map(len, full_names))
    texts = {}
    shortest_first = sorted(range(len(cases)), key=lambda at: sum(map(len, described[at])))
    for done, at in enumerate(shortest_first):
        texts[at] = _within(described[at], room // (len(cases) - done))
        room -= len(texts[at])
    return Items([Item(texts[at], lead=f"{name}.") for at, name in enumerate(full_names)])


def _caveats(cases: Sequence[Case], band: _Band | None) -> list[str]:
    if band:
        on_the_band = f"The band shows the model's own errors. {band.method}"
    elif cases[0].vintage_has_changed:
        on_the_band = "The baseline has no band, since the measured errors belong to the newer data or estimates."
    else:
        on_the_band = "The baseline has no band, since the model's errors have not been measured for it."
    return [*caveats(cases), on_the_band]


def note_parts(labelled: Sequence[Case]) -> Iterator[Part]:
    """The findings, the effects, the baseline, each scenario's change, the caveats and the sources."""
    cases = _with_short_names(labelled)
    full_names = [
        case.title if case.title.startswith(short.title) else f"{short.title}: {case.title}"
        for short, case in zip(cases, labelled, strict=True)
    ]
    baseline = cases[0]
    scenarios = _comparable(cases)
    band = _band(cases[0])
    name, unit = baseline.model.headline
    yield from _summary(baseline, scenarios, band)
    chart = _baseline_chart(baseline, band)
    if scenarios:
        effects = compare_table([baseline, *scenarios], name, [unit])
        in_full = effects._replace(row_names=[full_names[case.pen] for case in scenarios])
        yield thinned(from_first_effect(in_full), _most_periods(baseline.model))
        lines = compare_chart(effects, [case.pen for case in scenarios])._replace(title="Effects against the baseline")
        yield SideBySide([chart._replace(is_small=True), lines._replace(is_small=True)])
    else:
        yield chart
    yield _baseline_table(baseline)
    if markets := _market_table(baseline, scenarios):
        yield markets
    yield Heading("What the scenarios assume" if cases[1:] else "What it assumes")
    yield _scenario_items(cases, full_names)
    yield Heading("How far to trust it")
    yield Items([Item(caveat) for caveat in _caveats(cases, band)])
    yield Heading("Sources")
    yield _within(sources(cases), _CHARACTERS_FOR_SOURCES)
