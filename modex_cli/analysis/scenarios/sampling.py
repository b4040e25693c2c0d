"""Random draws laid on a scenario, and the outcomes that the model gives for them."""

import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.batches import periods_to_solve, series_changes
from modex_cli.analysis.scenarios.coefficient_draws import Drawn, EstimateDraws, Rows, group_shifts
from modex_cli.analysis.scenarios.simulation import check_complete, to_batch, typed_values
from modex_cli.archive.scenario import Scenario
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, Unsolved
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Batch, Coefficients, LevelModel, Model
from modex_cli.models.lookup import judged_coefficients

_DRIFT_YEARS = 5


class Uncertainty(NamedTuple):
    """Normal draws around an input or a residual (anew each period), or a coefficient or group (once per run).

    An estimate is a coefficient that is drawn with the others of its equation. An error falls on the result itself.
    """

    kind: Literal["input", "coefficient", "group", "estimate", "residual", "error"]
    name: str
    sd: Array  # by unit; for a group, by (number, unit)
    common: bool = False  # one draw serves all units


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
        """The scenario as a batch, with the draws of every kind but estimates and errors."""
        inputs = {name: self._as_input(name, noise) for name, noise in drawn["input"].items()}
        batch = self.batch._replace(inputs={**self.batch.inputs, **inputs}, innovations=drawn["residual"] or None)
        batch = _shifted(self.model, batch, drawn["coefficient"])
        for group in self.model.groups:
            if group.name in drawn["group"]:
                noise = drawn["group"][group.name].swapaxes(0, 1)
                batch = _shifted(self.model, batch, group_shifts(self.model, group, self.coefficients, noise))
        return batch


def _less_baseline(outcomes: Sequence[Array]) -> Array:
    """The outcome of a scenario, less that of its baseline if that follows it."""
    return outcomes[0] - outcomes[1] if len(outcomes) > 1 else outcomes[0]


def _stream(source: Uncertainty, seed: int) -> "np.random.Generator":
    """A source's own random numbers, so that its draws are the same whatever the other sources and the batch size."""
    identity = f"{source.kind} {source.name} {source.common}"
    return np.random.default_rng([seed, zlib.crc32(identity.encode())])


def _standard_errors(sources: Sequence[Uncertainty], coefficients: Coefficients) -> dict[Key, float]:
    """The standard error of each estimate that is drawn."""
    errors: dict[Key, float] = {}
    for source in sources:
        if source.kind == "estimate":
            by_unit = zip(coefficients[source.name], source.sd.tolist(), strict=True)
            errors |= {(source.name, unit): error for unit, error in by_unit if error}
    return errors


class Sampler:
    """Draws for a scenario alone, or for a scenario and then its baseline, which get the very same draws.

    An outcome is the result's changes in the log, or its levels in a model that has them.
    """

    def __init__(
        self, model: Model, scenarios: Sequence[Scenario], series: Key, sources: Sequence[Uncertainty], seed: int
    ) -> None:
        self.model = model
        self.series = series
        self.sources = sources
        self.periods = min(scenario.horizon for scenario in scenarios).since(model.base)
        drawn_inputs = [source.name for source in sources if source.kind == "input"]
        self.centres = [_Centre(model, scenario, self.periods, drawn_inputs) for scenario in scenarios]
        self.streams = [_stream(source, seed) for source in sources]
        coefficients = self.centres[0].coefficients
        errors = _standard_errors(sources, coefficients)
        self.estimates = EstimateDraws(model, coefficients, errors, seed) if errors else None
        self.unsolved = 0
        self.why_unsolved = ""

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
        """A batch's outcomes, with NaN for the draws that have no solution. Each failure is added to `reasons`.

        If the model cannot say which draws fail, halving the batch finds them.
        """
        outcomes = np.full((count, self.periods), np.nan)
        rows = np.arange(count)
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
            noise = self._noise(source, stream, count)
            earlier = drawn[source.kind].get(source.name)
            drawn[source.kind][source.name] = noise if earlier is None else noise + earlier
        return drawn

    def outcomes(self, count: int) -> Array:
        """The outcomes of new draws, as (draws, periods). Those without a solution are counted, and left out."""
        drawn = self._drawn(count)
        reasons: list[str] = []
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
