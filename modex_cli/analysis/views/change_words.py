"""What a scenario changes, and what a baseline assumes, in sentences for a reader who knows no codes."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

import numpy as np

from modex_cli.analysis.scenarios.comparison import changed_units, coefficient_changes, common_periods
from modex_cli.analysis.scenarios.outlook import outlook
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.publisher import forecaster
from modex_cli.archive.scenario import trimmed
from modex_cli.core.arrays import Array, log_change, mean_yearly_growth, percent_change
from modex_cli.core.errors import ModexError, counted, in_prose
from modex_cli.core.mappings import grouped
from modex_cli.core.numbers import same_number, significant
from modex_cli.core.periods import Period, span, spans
from modex_cli.core.words import in_running_text, without_remark
from modex_cli.models.declaration import ADD_FACTOR, HOLD, TARIFF, Model, Variable
from modex_cli.models.lookup import label
from modex_cli.models.unit_lists import by_importer, groups_of

_MOST_NAMED, _MOST_RUNS, _MOST_GROUPS = 4, 3, 5
_WITH_ARTICLE = ("United ", "Netherlands", "Philippines")


def _plural(model: Model) -> str:
    return "countries" if model.unit_kind == "country" else f"{model.unit_kind}s"


def _places(model: Model, units: Collection[str], among: Collection[str]) -> str:
    """Such as `Sweden and Denmark`, `the EU and Japan`, `all countries but Norway` or `9 countries`."""
    plural = _plural(model)

    def names(codes: Collection[str]) -> list[str]:
        bare = [model.units[code].name.en if code in model.units else code for code in codes]
        return [f"the {name}" if name.startswith(_WITH_ARTICLE) else name for name in bare]

    left_out = [unit for unit in among if unit not in units]
    if not left_out and len(units) > 1:
        is_abroad = model.unit_kind == "country" and len(among) < len(model.units)
        return f"all other {plural}" if is_abroad else f"all {plural}"
    union = groups_of(model).get("EU", [])
    named = names(units)
    if len(union) > _MOST_NAMED and set(union) <= set(units):
        named = ["the EU", *names([unit for unit in units if unit not in union])]
    if len(named) <= _MOST_NAMED:
        return in_prose(named)
    return f"all {plural} but {in_prose(names(left_out))}" if len(left_out) < _MOST_NAMED else f"{len(units)} {plural}"


def _over_time(gaps: Array, periods: Sequence[Period], unit: str, up: str, down: str) -> str:
    """Such as `2 points lower in 2025 and 1 point higher from 2026`. Empty if there is no gap to speak of."""
    figures = [significant(gap, 3) for gap in np.nan_to_num(gaps).round(9).tolist()]
    runs = [(figure, list(steps)) for figure, steps in groupby(range(len(gaps)), figures.__getitem__) if figure != "0"]

    def amount(figure: str) -> str:
        size = figure.removeprefix("-")
        measure = unit.removesuffix("s") if size == "1" else unit
        return " ".join(filter(None, [size, measure, down if figure.startswith("-") else up]))

    def when(steps: Sequence[int]) -> str:
        lasts = steps[-1] == len(periods) - 1 and len(steps) > 1
        return f"from {periods[steps[0]]}" if lasts else f"in {span(periods[steps[0]], periods[steps[-1]])}"

    if len(runs) > _MOST_RUNS:
        (first, early), (last, late) = runs[0], runs[-1]
        return f"{amount(first)} in {periods[early[0]]}, varying to {amount(last)} in {periods[late[-1]]}"
    return in_prose(f"{amount(figure)} {when(steps)}" for figure, steps in runs) if runs else ""


def _how(variable: Variable, old: Array, new: Array, periods: Sequence[Period]) -> str:
    """How one unit of an input changes, such as `growth is 2 points lower in 2025`. Empty if it does not."""
    if variable.name.startswith(HOLD):
        differing = [step for step in range(len(periods)) if not same_number(old[step], new[step])]
        state = "is left free" if np.isnan(new[differing]).all() else "is held fixed"
        return f"{state} in {spans(periods[step] for step in differing)}" if differing else ""
    if variable.name == TARIFF:
        if not old.any():
            return _over_time(new, periods, "%", "", "lower")
        return _over_time(new - old, periods, "points", "more", "less")
    if variable.converts:  # a devaluation is known by its effect on the level
        dearer = percent_change(np.cumsum(log_change(new) - log_change(old)))
        return _over_time(dearer, periods, "%", "dearer", "cheaper")
    if variable.kind == "growth":
        change = _over_time(new - old, periods, "points", "higher", "lower")
        growth = "growth" if periods[0].per_year == 1 else "quarterly growth"
        return f"{growth} is {change}" if change else ""
    change = _over_time(new - old, periods, "points" if variable.is_rate else "", "higher", "lower")
    return f"is {change}" if change and variable.in_levels else change


def _tariff_sentences(model: Model, pairs: Sequence[str], how: str) -> Iterator[str]:
    exporters_of, possible = by_importer(pairs), by_importer(model.inputs[TARIFF].units)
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


def _assumption_sentences(baseline: Case, case: Case) -> Iterator[str]:
    model, periods = case.model, common_periods(baseline, case)
    tariffs_first = sorted(model.inputs.values(), key=lambda variable: variable.name != TARIFF)
    for variable in tariffs_first:
        changed = changed_units(baseline, case, variable.name)
        changes = []
        for unit in (unit for unit in variable.units if unit in changed):
            old = baseline.assumed((variable.name, unit), periods)
            new = case.assumed((variable.name, unit), periods)
            if old and new and (how := _how(variable, np.array(old), np.array(new), periods)):
                changes.append((unit, how))
        groups = grouped(changes)
        if len(groups) > _MOST_GROUPS:
            groups = {"various changes": [unit for unit, _ in changes]}
        for how, units in groups.items():
            yield from _sentences(model, variable, units, how)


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
    return " to ".join(dict.fromkeys(f"{mean:z.1f}" for mean in (min(means), max(means)))) + " %"


def _follows_outlook(case: Case) -> bool:
    """Whether the growth assumptions are just those that `exogen outlook` gives."""
    try:
        taken = outlook(case.model)
    except ModexError:
        return False
    return all(case.scenario.path(*key) == trimmed(found.path) for key, found in taken.items())


def baseline_in_words(case: Case) -> list[str]:
    """Where a baseline's assumptions come from, what is laid on top of them, and the growth that they give."""
    model, scenario = case.model, case.scenario
    growing = [each for each in model.inputs.values() if each.kind == "growth" and each.name in scenario.paths]
    sentences = []
    if model.is_own:
        sentences.append("The exogenous variables follow the data, unless named here.")
    elif model.vintage and (last := model.vintage.last_forecast()) and _follows_outlook(case):
        sentences.append(f"It takes its assumptions to {last} from {forecaster(model)}, and then moves to trends.")
    plain = scenario._replace(paths={each.name: scenario.paths[each.name] for each in growing}, coefficients={})
    sentences += _assumption_sentences(case._replace(scenario=plain, stored=None), case)
    if chosen := case.chosen_coefficients():
        names = in_prose(chosen) if len(chosen) <= _MOST_NAMED else counted(len(chosen), "coefficient")
        sentences.append(f"The analyst has set {names}.")
    if growing:
        rates = "; ".join(f"{in_running_text(each.label.en)} {_mean_growth(case, each)}" for each in growing)
        sentences.append(f"Assumed growth a year, with any range over {_plural(model)}: {rates}.")
    return sentences or ["Every assumption stays unchanged."]
