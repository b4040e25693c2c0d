"""The effect of a scenario: by how much its results exceed those of a baseline."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import log_levels
from modex_cli.analysis.scenarios.comparison import (
    assumption_changes,
    changed_units,
    coefficient_changes,
    common_periods,
)
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.scenarios.simulation import check_complete, simulate
from modex_cli.archive.edits import with_coefficients
from modex_cli.archive.result import Result
from modex_cli.archive.scenario import Scenario
from modex_cli.core.arrays import Array, log_change, percent_change
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.lookup import judged_coefficients

_NEGLIGIBLE = 1e-9  # per cent; results from different machines differ by less
_LARGEST = 1e300  # two levels that can each be computed may still have a ratio that overflows


class Effect(NamedTuple):
    """By how much one series is higher in a scenario than in its baseline."""

    values: Array  # by period: per cent of the level, or in a model in levels the difference
    size: float  # the largest, in per cent, by which effects on unlike series are ranked

    @property
    def is_negligible(self) -> bool:
        return not self.size > _NEGLIGIBLE


def log_level(result: Result, key: Key, periods: Sequence[Period]) -> Array:
    """A series' changes in the log, summed from the start of `periods`, so that different bases can be compared.

    A result in levels gives its levels as they are.
    """
    skipped = periods[0].since(result.base) - 1
    if result.levels is not None:
        return result.level_of(*key)[skipped:][: len(periods)]
    return np.cumsum(log_change(result.growth_of(*key)[skipped:][: len(periods)]))


def effect_on(key: Key, old: Result, new: Result, periods: Sequence[Period], *, percent: bool = False) -> Effect:
    """By how much one series is higher in `new`. With `percent`, a model in levels gives per cent too."""
    before, after = log_level(old, key, periods), log_level(new, key, periods)
    with np.errstate(all="ignore"):
        if old.levels is None:
            relative = np.minimum(percent_change(after - before), _LARGEST)
            values = relative
        else:
            relative = 100 * (after - before) / max(np.abs(before).max(), 1)
            values = 100 * (after - before) / np.abs(before) if percent else (after - before).round(12)
    return Effect(values, float(np.abs(relative).max()))


def effects(first: Case, second: Case, *, percent: bool = False) -> Iterator[tuple[Key, Effect]]:
    """Each result that both have and that differs, over the periods that both forecast."""
    periods = common_periods(first, second)
    if not periods:
        return
    old, new = first.result(), second.result()
    for key in old.growth:
        if key[0] in first.model.results and key in new.growth:
            effect = effect_on(key, old, new, periods, percent=percent)
            if not effect.is_negligible:
                yield key, effect


def effects_of_variants(
    model: Model, baselines: Sequence[Scenario], variants: Sequence[Scenario], series: Key, periods: int
) -> Array:
    """Each variant's effect, as (variants, periods), against a baseline of its own or one for all."""
    gaps = log_levels(model, variants, series, periods) - log_levels(model, baselines, series, periods)
    return model.scale(series[0]).effect(gaps.round(12)) + 0.0


def judgement_range(
    model: Model, baseline: Scenario, scenario: Scenario, name: str, periods: int
) -> dict[float, float]:
    """The effect on the headline in the last period, at each trial value of a coefficient that is a judgement."""
    trials = judged_coefficients(model)[name].trials

    def at_each_trial(around: Scenario) -> list[Scenario]:
        variants = [with_coefficients(model, around, {(name, SCALAR): value}) for value in trials]
        check_complete(model, variants[0])
        return variants

    found = effects_of_variants(model, at_each_trial(baseline), at_each_trial(scenario), model.headline, periods)
    return dict(zip(trials, found[:, -1].tolist(), strict=True))


def judgements_at_work(baseline: Case, scenario: Case) -> list[str]:
    """The coefficients that are judgements and set the size of this effect, even if they are off."""
    judged = judged_coefficients(scenario.model)
    return [name for name, judgement in judged.items() if changed_units(baseline, scenario, judgement.acts_on)]


def check_same_vintage(first: Case, second: Case, purpose: str) -> None:
    """Refuse two scenarios that one model cannot solve together. `purpose` says what needs that."""
    if first.model is not second.model:
        raise ModexError(
            f"{first.name} and {second.name} are on different models or vintages, but {purpose} needs both on one. "
            f"To bring a scenario to the open archive, see: help exogen carry"
        )


def _is_unmoved(baseline: Case, scenario: Case) -> bool:
    """Whether the baseline gives the same results with the scenario's coefficients, as it does with another ETAT."""
    if baseline.model is not scenario.model:
        return False
    try:
        again = simulate(baseline.model, baseline.scenario._replace(coefficients=scenario.scenario.coefficients))
        return not any(effects(baseline, baseline._replace(stored=None, simulated=again)))
    except ModexError:
        return False


def moved_baseline(baseline: Case, scenario: Case, apart_from: Collection[str] = ()) -> list[str]:
    """What differs beside the assumptions, and so spoils their effect: some coefficients' names, or `data`.

    It is empty if the assumptions are the same, since the user then asks about the coefficients or the data.
    """
    if baseline.model.home != scenario.model.home:  # neither is then a baseline for the other
        return []
    changed = dict.fromkeys(str(row[0]) for row in coefficient_changes(baseline, scenario).rows)
    causes = [name for name in changed if name not in apart_from]
    if not changed and baseline.checksum != scenario.checksum:
        causes = ["data"]
    if causes and assumption_changes(baseline, scenario).rows and not _is_unmoved(baseline, scenario):
        return causes
    return []
