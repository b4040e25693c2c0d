"""What a scenario changes, and what a baseline assumes, in sentences for a reader who knows no codes."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.comparison import changed_units, coefficient_changes, common_periods
from modex_cli.analysis.scenarios.outlook import outlook
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.publisher import forecaster
from modex_cli.archive.scenario import trimmed
from modex_cli.core.arrays import Array, log_change, mean_yearly_growth, percent_change
from modex_cli.core.errors import ModexError, counted, in_prose
from modex_cli.core.mappings import grouped
from modex_cli.core.numbers import from_to, same_number, significant
from modex_cli.core.periods import Period, span, spans
from modex_cli.core.words import in_running_text, without_remark
from modex_cli.models.declaration import ADD_FACTOR, HOLD, TARIFF, Model, Variable
from modex_cli.models.lookup import label
from modex_cli.models.unit_lists import by_importer, groups_of

_MOST_NAMED = 4
_MOST_RUNS = 3
_MOST_GROUPS = 5
_WITH_ARTICLE = ("United ", "Netherlands", "Philippines")


def _plural(model: Model) -> str:
    return "countries" if model.unit_kind == "country" else f"{model.unit_kind}s"


def _names(model: Model, codes: Collection[str]) -> list[str]:
    """The units' names as a sentence has them, such as `the Netherlands`."""
    bare = [model.units[code].name.en if code in model.units else code for code in codes]
    return [f"the {name}" if name.startswith(_WITH_ARTICLE) else name for name in bare]


def _names_with_eu(model: Model, codes: Collection[str]) -> list[str]:
    """The units' names, with `the EU` for its members if they are all there and too many to name."""
    union = groups_of(model).get("EU", [])
    if len(union) > _MOST_NAMED and set(union) <= set(codes):
        return ["the EU", *_names(model, [code for code in codes if code not in union])]
    return _names(model, codes)


def _places(model: Model, units: Collection[str], among: Collection[str]) -> str:
    """Such as `Sweden and Denmark`, `the EU and Japan`, `all countries but Norway` or `9 countries`."""
    plural = _plural(model)
    left_out = [unit for unit in among if unit not in units]
    if not left_out and len(units) > 1:
        is_abroad = model.unit_kind == "country" and len(among) < len(model.units)
        return f"all other {plural}" if is_abroad else f"all {plural}"
    named = _names_with_eu(model, units)
    if len(named) <= _MOST_NAMED:
        return in_prose(named)
    if len(left_out) < _MOST_NAMED:
        return f"all {plural} but {in_prose(_names(model, left_out))}"
    return f"{len(units)} {plural}"


class _Run(NamedTuple):
    """Consecutive periods with the same gap."""

    figure: str
    first: Period
    last: Period

    def when(self, horizon: Period) -> str:
        lasts = self.last == horizon and self.first != self.last
        return f"from {self.first}" if lasts else f"in {span(self.first, self.last)}"


def _runs(gaps: Array, periods: Sequence[Period]) -> Iterator[_Run]:
    """The runs of gaps that are alike to three digits, apart from those of zero."""
    figures = [significant(gap, 3) for gap in np.nan_to_num(gaps).round(9).tolist()]
    for figure, run in groupby(range(len(figures)), key=lambda step: figures[step]):
        if figure != "0":
            steps = list(run)
            yield _Run(figure, periods[steps[0]], periods[steps[-1]])


def _over_time(gaps: Array, periods: Sequence[Period], unit: str, up: str, down: str) -> str:
    """Such as `2 points lower in 2025 and 1 point higher from 2026`. Empty if there is no gap to speak of."""

    def amount(run: _Run) -> str:
        size = run.figure.removeprefix("-")
        measure = unit.removesuffix("s") if size == "1" else unit
        direction = down if run.figure.startswith("-") else up
        return " ".join(filter(None, [size, measure, direction]))

    runs = list(_runs(gaps, periods))
    if not runs:
        return ""
    if len(runs) > _MOST_RUNS:
        return f"{amount(runs[0])} in {runs[0].first}, varying to {amount(runs[-1])} in {runs[-1].last}"
    return in_prose(f"{amount(run)} {run.when(periods[-1])}" for run in runs)


def _how_held(old: Array, new: Array, periods: Sequence[Period]) -> str:
    """When a result is held or set free, such as `is held fixed in 2025-2027`. Empty if that does not change."""
    differing = [step for step in range(len(periods)) if not same_number(old[step], new[step])]
    if not differing:
        return ""
    state = "is left free" if np.isnan(new[differing]).all() else "is held fixed"
    return f"{state} in {spans(periods[step] for step in differing)}"


def _how(model: Model, variable: Variable, old: Array, new: Array, periods: Sequence[Period]) -> str:
    """How one unit of an input changes, such as `growth is 2 points lower in 2025`. Empty if it does not."""
    if variable.name.startswith(HOLD):
        return _how_held(old, new, periods)
    if variable.name == TARIFF:
        if not old.any():
            return _over_time(new, periods, "%", "", "lower")
        return _over_time(new - old, periods, "points", "more", "less")
    if variable.converts:  # a devaluation is known by its effect on the level
        dearer = percent_change(np.cumsum(log_change(new) - log_change(old)))
        return _over_time(dearer, periods, "%", "dearer", "cheaper")
    change = _over_time(new - old, periods, "points" if variable.is_rate else "", "higher", "lower")
    if not change:
        return ""
    if variable.kind == "growth":
        return f"growth is {change}" if periods[0].per_year == 1 else f"quarterly growth is {change}"
    return change if model.has_descriptions else f"is {change}"  # a description takes a colon, and a name a verb


def _tariff_sentences(model: Model, pairs: Sequence[str], how: str) -> Iterator[str]:
    exporters_of = by_importer(pairs)
    possible = by_importer(model.inputs[TARIFF].units)
    alike = grouped((buyer, _places(model, sellers, possible[buyer])) for buyer, sellers in exporters_of.items())
    for sellers, buyers in alike.items():
        yield f"Tariff in {_places(model, buyers, model.units)} on goods from {sellers}: {how}."


def _sentences(model: Model, variable: Variable, units: Sequence[str], how: str) -> list[str]:
    if not model.has_descriptions:
        name = variable.name.removeprefix(HOLD)
        subject = f"The add-factor on {name.removeprefix(ADD_FACTOR)}" if name.startswith(ADD_FACTOR) else name
        return [f"{subject} {how}."]
    if variable.name == TARIFF and "/" in units[0]:
        return list(_tariff_sentences(model, units, how))
    places = _places(model, units, variable.units)
    if variable.converts:
        subject = "Foreign currencies" if len(units) == len(variable.units) else f"The currency of {places}"
        return [f"{subject}: {how}."]
    preposition = "in" if model.unit_kind == "country" else "for"
    where = f" {preposition} {places}" if places else ""
    return [f"{without_remark(variable.label.en)}{where}: {how}."]


def _units_by_change(baseline: Case, case: Case, variable: Variable) -> dict[str, list[str]]:
    """The units in which an input differs from the baseline's, under the words for how it differs."""
    periods = common_periods(baseline, case)
    changed = changed_units(baseline, case, variable.name)
    changes = []
    for unit in variable.units:
        if unit not in changed:
            continue
        old = baseline.assumed((variable.name, unit), periods)
        new = case.assumed((variable.name, unit), periods)
        if old and new and (how := _how(case.model, variable, np.array(old), np.array(new), periods)):
            changes.append((unit, how))
    groups = grouped(changes)
    return groups if len(groups) <= _MOST_GROUPS else {"various changes": [unit for unit, _ in changes]}


def _assumption_sentences(baseline: Case, case: Case) -> Iterator[str]:
    tariffs_first = sorted(case.model.inputs.values(), key=lambda variable: variable.name != TARIFF)
    for variable in tariffs_first:
        for how, units in _units_by_change(baseline, case, variable).items():
            yield from _sentences(case.model, variable, units, how)


def changes_in_words(baseline: Case, case: Case) -> list[str]:
    """A sentence for each way in which a scenario departs from its baseline."""
    sentences = []
    if case.model is not baseline.model:
        data = f"the vintage {case.model.vintage_name}" if case.model.vintage else "the published figures"
        sentences.append(f"It rests on {data}, with the base {case.model.base}.")
    sentences += _assumption_sentences(baseline, case)
    for name, units, was, now, _ in coefficient_changes(baseline, case).rows:
        values = "differs" if "various" in (was, now) else f"is {now} in place of {was}"
        sentences.append(f"The coefficient {label(str(name), str(units))} {values}.")
    return sentences or ["It has the same assumptions as the baseline."]


def _mean_growth(case: Case, variable: Variable) -> str:
    """Such as `2.5 %` or `1.2 to 3.4 %`: growth a year over the forecast, from the lowest unit to the highest."""
    paths = [case.assumed((variable.name, unit), case.periods) or (math.nan,) for unit in variable.units]
    means = [mean_yearly_growth(np.array(path), case.model.base.per_year) for path in paths]
    return from_to(f"{min(means):z.1f}", f"{max(means):z.1f}") + " %"


def _follows_outlook(case: Case) -> bool:
    """Whether the growth assumptions are just those that `exogen outlook` gives."""
    try:
        taken = outlook(case.model)
    except ModexError:
        return False
    return all(case.scenario.path(*key) == trimmed(found.path) for key, found in taken.items())


def _origin_sentences(case: Case) -> Iterator[str]:
    """Where the assumptions come from, if that is known."""
    model = case.model
    if model.is_own:
        yield "The exogenous variables follow the data, unless named here."
        return
    last = model.vintage.last_forecast() if model.vintage else None
    if last and _follows_outlook(case):
        yield f"It takes its assumptions to {last} from {forecaster(model)}, and then moves to trends."


def _growth_sentence(case: Case, growing: Sequence[Variable]) -> str:
    rates = [f"{in_running_text(variable.label.en)} {_mean_growth(case, variable)}" for variable in growing]
    return f"Assumed growth a year, with any range over {_plural(case.model)}: {'; '.join(rates)}."


def baseline_in_words(case: Case) -> list[str]:
    """Where a baseline's assumptions come from, what is laid on top of them, and the growth that they give."""
    paths = case.scenario.paths
    growing = [variable for name, variable in case.model.inputs.items() if variable.kind == "growth" and name in paths]
    growth_paths = {variable.name: paths[variable.name] for variable in growing}
    growth_alone = case.with_scenario(case.scenario._replace(paths=growth_paths, coefficients={}))
    sentences = [*_origin_sentences(case), *_assumption_sentences(growth_alone, case)]
    if chosen := case.chosen_coefficients():
        names = in_prose(chosen) if len(chosen) <= _MOST_NAMED else counted(len(chosen), "coefficient")
        sentences.append(f"The analyst has set {names}.")
    if growing:
        sentences.append(_growth_sentence(case, growing))
    return sentences or ["Every assumption stays unchanged."]
