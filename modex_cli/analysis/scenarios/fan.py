"""Stochastic simulation. Nothing is uncertain unless the user or an estimate says so."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import periods_to_solve, series_changes
from modex_cli.analysis.scenarios.coefficient_draws import Drawn, EstimateDraws, Rows, group_shifts
from modex_cli.analysis.scenarios.simulation import check_complete, to_batch, typed_values
from modex_cli.archive.scenario import Scenario
from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, Unsolved
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Batch, LevelModel, Model
from modex_cli.models.lookup import judged_coefficients

# Small enough to stay in the processor's cache, large enough to hide the cost of a call.
_VALUES_AT_ONCE, _FEWEST_DRAWS_AT_ONCE, _MOST_VALUES_AT_ONCE = 100_000, 500, 2_000_000
_DRIFT_YEARS = 5
_MOST_UNSOLVED = 0.1  # of the draws; with more of them left out, the outer bands would mean little
USUAL_DRAWS, USUAL_SEED, USUAL_PERCENTILES = 10_000, 1, (5.0, 25.0, 50.0, 75.0, 95.0)


class Uncertainty(NamedTuple):
    """Normal draws around an input or a residual (anew each period), or a coefficient or group (once per run).

    An estimate is a coefficient that is drawn with the others of its equation. An error falls on the result itself.
    """

    kind: Literal["input", "coefficient", "group", "estimate", "residual", "error"]
    name: str
    sd: Array  # by unit; for a group, by (number, unit)
    common: bool = False  # one draw serves all units


class Fan(NamedTuple):
    """Rows are periods. Columns are the path with nothing drawn, then the percentiles."""

    level: Array  # or the effect on it
    growth: Array  # or, in levels, the change
    bounded: int  # draws in which some estimate was redone to stay within its bounds
    unstable: int  # draws that were redone because the model was unstable
    unsolved: int = 0  # draws that were left out because they had no solution
    why_unsolved: str = ""  # of the first of them


def error_spread(periods: Array, per_year: int) -> Array:
    """The standard deviation of the log index so many periods ahead, in units of the RMSE of growth.

    Each period has an error of its own, and all share one drift, as uncertain as the mean of five years' errors.
    """
    return np.sqrt(periods + periods**2 / (_DRIFT_YEARS * per_year))


def _some_rows(batch: Batch, rows: Rows) -> Batch:
    def taken(arrays: Mapping[str, Array]) -> dict[str, Array]:
        return {name: values if len(values) == 1 else values[rows] for name, values in arrays.items()}

    innovations = taken(batch.innovations or {}) or None
    return Batch(batch.periods, taken(batch.inputs), taken(batch.coefficients), innovations, taken(batch.beyond))


def _shifted(model: Model, batch: Batch, shifts: Drawn) -> Batch:
    moved = {name: batch.coefficients[name] + shift for name, shift in shifts.items()}
    floored = {name: np.maximum(moved[name], 0) for name in judged_coefficients(model) if name in moved}
    return batch._replace(coefficients={**batch.coefficients, **moved, **floored})


class _Centre:
    """A scenario that draws are laid on."""

    def __init__(self, model: Model, scenario: Scenario, periods: int, drawn_inputs: Sequence[str]) -> None:
        self.model = model
        self.coefficients = check_complete(model, scenario)
        periods = periods_to_solve(model, scenario, periods)
        self.batch = to_batch(model, [scenario], periods)
        self.typed = {name: typed_values(model.inputs[name], scenario, periods) for name in drawn_inputs}

    def _as_input(self, name: str, noise: Array) -> Array:
        values = noise + self.typed[name]
        if not self.model.inputs[name].is_rate:
            return values
        if not values.min() > -100:
            raise ModexError(f"A draw gives {name} growth of -100 % or less. Lower its standard deviation.")
        values *= 0.01  # in place, since these are the largest arrays there are
        return np.log1p(values, out=values)

    def disturbed(self, drawn: Mapping[str, Drawn]) -> Batch:
        """With the draws of every kind but estimates and errors."""
        inputs = {name: self._as_input(name, noise) for name, noise in drawn["input"].items()}
        batch = self.batch._replace(inputs={**self.batch.inputs, **inputs}, innovations=drawn["residual"] or None)
        batch = _shifted(self.model, batch, drawn["coefficient"])
        for group in (each for each in self.model.groups if each.name in drawn["group"]):
            noise = drawn["group"][group.name].swapaxes(0, 1)
            batch = _shifted(self.model, batch, group_shifts(self.model, group, self.coefficients, noise))
        return batch


def _less_baseline(outcomes: Sequence[Array]) -> Array:
    """The outcome of a scenario, less that of its baseline if that follows it."""
    return outcomes[0] - outcomes[1] if len(outcomes) > 1 else outcomes[0]


class _Sampler:
    """Draws for a scenario alone, or for a scenario and then its baseline, which get the very same draws.

    An outcome is the result's changes in the log, or its levels in a model that has them.
    """

    def __init__(
        self, model: Model, scenarios: Sequence[Scenario], series: Key, sources: Sequence[Uncertainty], seed: int
    ) -> None:
        self.model, self.series, self.sources = model, series, sources
        self.periods = min(scenario.horizon for scenario in scenarios).since(model.base)
        drawn_inputs = [source.name for source in sources if source.kind == "input"]
        self.centres = [_Centre(model, scenario, self.periods, drawn_inputs) for scenario in scenarios]
        # A stream for each source keeps its draws the same whatever the other sources and the batch size.
        self.streams = [
            np.random.default_rng([seed, zlib.crc32(f"{source.kind} {source.name} {source.common}".encode())])
            for source in sources
        ]
        coefficients = self.centres[0].coefficients
        errors = {
            (source.name, unit): error
            for source in sources
            if source.kind == "estimate"
            for unit, error in zip(coefficients[source.name], source.sd.tolist(), strict=True)
            if error
        }
        self.estimates = EstimateDraws(model, coefficients, errors, seed) if errors else None
        self.unsolved, self.why_unsolved = 0, ""

    def _outcome(self, batch: Batch) -> Array:
        name = self.series[0]
        if isinstance(self.model, LevelModel):
            return self.model.levels(batch, [name])[name][:, : self.periods]
        return series_changes(self.model, batch, self.series)

    def central(self) -> Array:
        """The outcome with nothing drawn, by period."""
        return _less_baseline([self._outcome(centre.batch)[0] for centre in self.centres])

    def _noise(self, source: Uncertainty, stream: "np.random.Generator", count: int) -> Array:
        if source.kind == "estimate":  # scaled once it is correlated
            return stream.standard_normal((count, len(source.sd)))
        if source.kind == "error":
            drawn = stream.standard_normal((count, self.periods + 1)) * source.sd
            return drawn[:, 1:] + drawn[:, :1] / np.sqrt(_DRIFT_YEARS * self.model.base.per_year)
        shape = (count, *source.sd.shape[:-1]) if source.kind in ("coefficient", "group") else (count, self.periods)
        if source.common:
            return stream.standard_normal((*shape, 1)) * source.sd
        noise = stream.standard_normal((*shape, source.sd.shape[-1]))
        noise *= source.sd.flat[0] if np.ptp(source.sd) == 0 else source.sd  # a scalar is much faster
        return noise

    def _where_solvable(self, batch: Batch, count: int, reasons: list[str]) -> Array:
        """NaN for the draws that have no solution. If the model cannot say which, halving the batch finds them."""
        outcomes, rows = np.full((count, self.periods), np.nan), np.arange(count)
        try:
            outcomes[:] = self._outcome(batch._replace(find_all_failures=True))
            return outcomes
        except Unsolved as error:
            reasons.append(str(error))
            parts = [rows[~np.broadcast_to(error.failed, count)]]
        except ModexError as error:
            reasons.append(str(error))
            parts = np.array_split(rows, 2) if count > 1 else []
        for part in filter(len, parts):
            outcomes[part] = self._where_solvable(_some_rows(batch, part), len(part), reasons)
        return outcomes

    def _drawn(self, count: int) -> dict[str, Drawn]:
        """New noise, by kind and name."""
        drawn: dict[str, Drawn] = defaultdict(dict)
        for source, stream in zip(self.sources, self.streams, strict=True):
            noise, earlier = self._noise(source, stream, count), drawn[source.kind].get(source.name)
            drawn[source.kind][source.name] = noise if earlier is None else noise + earlier
        return drawn

    def outcomes(self, count: int) -> Array:
        """Of so many new draws, as (draws, periods). Those without a solution are counted, and left out."""
        drawn, reasons = self._drawn(count), list[str]()
        batches = [centre.disturbed(drawn) for centre in self.centres]
        # Solved without the estimates too, since no redrawing of those would mend a fault in the rest.
        outcomes = _less_baseline([self._where_solvable(batch, count, reasons) for batch in batches])
        solved = np.flatnonzero(~np.isnan(outcomes[:, -1]))
        if reasons:
            outcomes = outcomes[solved]
            self.unsolved += count - len(solved)
            self.why_unsolved = self.why_unsolved or reasons[0]

        def with_estimates(shifts: Drawn, rows: Rows) -> Array:
            shifted = [_shifted(self.model, _some_rows(batch, solved[rows]), shifts) for batch in batches]
            return _less_baseline([self._where_solvable(batch, len(rows), []) for batch in shifted])

        if self.estimates and len(solved):
            normal = {name: noise[solved] for name, noise in drawn["estimate"].items()}
            outcomes = self.estimates.simulated(normal, with_estimates, self.periods)
        # An error falls on a scenario and its baseline alike, so it is no part of an effect.
        if len(batches) > 1:
            return outcomes
        for errors in drawn["error"].values():
            outcomes += errors[solved].cumsum(axis=1) if self.model.in_levels else errors[solved]
        return outcomes


def _check_sources(model: Model, sources: Sequence[Uncertainty]) -> None:
    if model.foresight and any(source.kind in ("input", "residual", "error") for source in sources):
        raise ModexError(
            "This model looks ahead, so it would foresee every draw of an assumption or a residual, and the bands "
            "would not be those of surprises. Draw coefficients instead, with --sd COEFFICIENT=SD or "
            "--estimated coefficients."
        )


def check_draws(draws: int, periods: int) -> None:
    if draws * periods > limits.DRAWN_PERIODS:
        raise ModexError(
            f"{draws:,} draws of {periods} periods are too many to hold: the limit for this horizon is "
            f"{limits.DRAWN_PERIODS // periods:,}."
        )


def _draws_at_once(sampler: _Sampler) -> int:
    sources = sampler.sources
    widest = max([len(sampler.model.units), len(sources), *(source.sd.shape[-1] for source in sources)])
    values = sampler.periods * widest
    return max(_VALUES_AT_ONCE // values, min(_FEWEST_DRAWS_AT_ONCE, _MOST_VALUES_AT_ONCE // values), 1)


def _all_outcomes(
    sampler: _Sampler, draws: int, less: Array | float, precision: type, advance: Callable[[int], None]
) -> Array:
    """The outcomes of the draws that have a solution, `less` something, as (periods, draws)."""
    size, kept = _draws_at_once(sampler), 0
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
    level[:, 0], change[:, 0] = central, np.diff(central, prepend=origin)
    for period, row in enumerate(levels):
        level[period, 1:] = np.percentile(row, percentiles)
        change[period, 1:] = np.percentile(row - (levels[period - 1] if period else origin), percentiles)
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
    sampler = _Sampler(model, [scenario, against] if against else [scenario], series, sources, seed)
    check_draws(draws, sampler.periods)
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
        level, growth = scale.effect(logs) if against else scale.level(logs), scale.effect(changes)
    redone = (sampler.estimates.bounded, sampler.estimates.unstable) if sampler.estimates else (0, 0)
    return Fan(level, growth, *redone, sampler.unsolved, sampler.why_unsolved)
