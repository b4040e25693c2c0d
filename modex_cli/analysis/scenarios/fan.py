"""The percentiles of a stochastic simulation. Nothing is uncertain unless the user or an estimate says so."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.sampling import Sampler, Uncertainty
from modex_cli.archive.scenario import Scenario
from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import LevelModel, Model

# Small enough to stay in the processor's cache, large enough to hide the cost of a call.
_VALUES_AT_ONCE = 100_000
_FEWEST_DRAWS_AT_ONCE = 500
_MOST_VALUES_AT_ONCE = 2_000_000
_MOST_UNSOLVED = 0.1  # of the draws; with more of them left out, the outer bands would mean little
USUAL_DRAWS = 10_000
USUAL_SEED = 1
USUAL_PERCENTILES = (5.0, 25.0, 50.0, 75.0, 95.0)


class Fan(NamedTuple):
    """The spread of a result. Rows are periods, and columns are the path with nothing drawn, then the percentiles."""

    level: Array  # or the effect on it
    growth: Array  # or, in levels, the change
    bounded: int  # draws in which some estimate was redone to stay within its bounds
    unstable: int  # draws that were redone because the model was unstable
    unsolved: int = 0  # draws that were left out because they had no solution
    why_unsolved: str = ""  # of the first of them


def _check_sources(model: Model, sources: Sequence[Uncertainty]) -> None:
    if model.foresight and any(source.kind in ("input", "residual", "error") for source in sources):
        raise ModexError(
            "This model looks ahead, so it would foresee every draw of an assumption or a residual, and the bands "
            "would not be those of surprises. Draw coefficients instead, with --sd COEFFICIENT=SD or "
            "--estimated coefficients."
        )


def _check_draws(draws: int, periods: int) -> None:
    if draws * periods > limits.DRAWN_PERIODS:
        raise ModexError(
            f"{draws:,} draws of {periods} periods are too many to hold: the limit for this horizon is "
            f"{limits.DRAWN_PERIODS // periods:,}."
        )


def _draws_at_once(sampler: Sampler) -> int:
    sources = sampler.sources
    widest = max([len(sampler.model.units), len(sources), *(source.sd.shape[-1] for source in sources)])
    values = sampler.periods * widest
    return max(_VALUES_AT_ONCE // values, min(_FEWEST_DRAWS_AT_ONCE, _MOST_VALUES_AT_ONCE // values), 1)


def _all_outcomes(
    sampler: Sampler, draws: int, less: Array | float, precision: type, advance: Callable[[int], None]
) -> Array:
    """The outcomes of the draws that have a solution, `less` something, as (periods, draws)."""
    size = _draws_at_once(sampler)
    kept = 0
    # After freeing a block this large, glibc keeps its memory between batches, which saves a third of the time.
    np.empty(_MOST_VALUES_AT_ONCE)
    outcomes: Array = np.empty((sampler.periods, draws), dtype=precision)
    for start in range(0, draws, size):
        count = min(size, draws - start)
        with np.errstate(all="ignore"):
            solved = sampler.outcomes(count)
        if sampler.unsolved > _MOST_UNSOLVED * draws:
            raise ModexError(
                f"Too many draws have no solution: {sampler.unsolved:,} of the first {start + count:,}. "
                f"In one of the draws: {sampler.why_unsolved} Smaller standard deviations may help."
            )
        outcomes[:, kept : kept + len(solved)] = (solved - less).T
        kept += len(solved)
        advance(count)
    return outcomes[:, :kept]


def _level_percentiles(
    central: Array, levels: Array, origin: float, percentiles: Sequence[float]
) -> tuple[Array, Array]:
    """The columns of a `Fan`, for the levels and their changes."""
    level, change = np.zeros((2, len(central), len(percentiles) + 1))
    level[:, 0] = central
    change[:, 0] = np.diff(central, prepend=origin)
    for period, row in enumerate(levels):
        level[period, 1:] = np.percentile(row, percentiles)
        before = levels[period - 1] if period else origin
        change[period, 1:] = np.percentile(row - before, percentiles)
    return level, change


def _log_percentiles(central: Array, deviations: Array, percentiles: Sequence[float]) -> tuple[Array, Array]:
    """The columns of a `Fan` in logs, for the index and its changes, from each draw's deviation in those changes."""
    level, change = np.zeros((2, len(central), len(percentiles) + 1))
    cumulated = np.zeros(deviations.shape[1])
    for period, row in enumerate(deviations):
        cumulated += row
        level[period, 1:] = np.percentile(cumulated, percentiles)
        change[period, 1:] = np.percentile(row, percentiles)
    return level + central.cumsum()[:, None], change + central[:, None]


def fan(
    model: Model,
    scenario: Scenario,
    series: Key,
    sources: Sequence[Uncertainty],
    draws: int,
    seed: int,
    percentiles: Sequence[float],
    advance: Callable[[int], None] = lambda done: None,
    *,
    against: Scenario | None = None,
) -> Fan:
    """The percentiles of a result, or with a baseline `against` which to measure it, those of the effect."""
    _check_sources(model, sources)
    sampler = Sampler(model, [scenario, against] if against else [scenario], series, sources, seed)
    _check_draws(draws, sampler.periods)
    central = sampler.central()
    if isinstance(model, LevelModel):
        levels = _all_outcomes(sampler, draws, 0.0, np.float64, advance)
        origin = 0.0 if against else model.origin(series[0], model.base)
        level, growth = _level_percentiles(central, levels, origin, percentiles)
    else:
        # Single precision halves the memory, and costs nothing visible since these are only deviations in logs.
        deviations = _all_outcomes(sampler, draws, central, np.float32, advance)
        logs, changes = _log_percentiles(central, deviations, percentiles)
        scale = model.scale(series[0])
        level = scale.effect(logs) if against else scale.level(logs)
        growth = scale.effect(changes)
    redone = (sampler.estimates.bounded, sampler.estimates.unstable) if sampler.estimates else (0, 0)
    return Fan(level, growth, *redone, sampler.unsolved, sampler.why_unsolved)
