"""Drawing coefficients: estimates from their standard errors, and groups in the terms that `elast` takes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from modex_cli.archive.edits import group_values
from modex_cli.core.arrays import Array, Mask
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, flattened
from modex_cli.models.declaration import CoefficientGroup, Coefficients, Model
from modex_cli.models.lookup import label

Drawn = dict[str, Array]  # by coefficient, as (draws, units)
Rows = np.ndarray[Any, np.dtype[np.intp]]

_MOST_TRIES = 2000


def estimated_errors(model: Model) -> dict[Key, float]:
    """The standard errors that `estimate` has stored in the vintage, apart from any that are zero."""
    stored = flattened(model.vintage.standard_errors) if model.vintage else {}
    keys = [(name, unit) for name, declared in model.coefficients.items() for unit in declared.values]
    return {key: stored[key] for key in keys if stored.get(key)}


def published_errors(model: Model) -> dict[Key, float]:
    """The publication's standard errors, for the coefficients that still have their published values."""
    estimated = model.vintage.coefficients if model.vintage else {}
    errors = {}
    for name, declared in model.coefficients.items():
        for unit, error in (declared.standard_errors or {}).items():
            is_as_published = declared.values.get(unit) == declared.published.get(unit)
            if is_as_published and unit not in estimated.get(name, {}):
                errors[name, unit] = error
    return errors


def group_shifts(model: Model, group: CoefficientGroup, coefficients: Coefficients, noise: Array) -> Drawn:
    """From noise on a group's numbers, as (numbers, draws, units), to the changes in its members."""
    if group.joint:  # keep their sum, and each one's standard deviation if all have the same
        noise = (noise - noise.mean(axis=0)) * np.sqrt(len(noise) / (len(noise) - 1))
    shifts = {name: np.zeros((noise.shape[1], len(model.coefficients[name].values))) for name in group.members}
    for column, unit in enumerate(model.coefficients[group.members[0]].values):
        if noise[:, :, column].any():
            numbers = np.array(group_values(group, unit, coefficients))[:, None] + noise[:, :, column]
            values = cast(Sequence[float], numbers)  # the conversions are arithmetic, so arrays pass through
            members = group.to_members(values, unit, coefficients) if group.to_members else values
            for name, drawn in zip(group.members, members, strict=False):
                shifts[name][:, list(coefficients[name]).index(unit)] = drawn - coefficients[name][unit]
    return shifts


class _Block(NamedTuple):
    """Estimates that are drawn together."""

    columns: list[int]
    root: Array  # of their correlation matrix


class EstimateDraws:
    """Normal draws with each equation's correlations, cut to the bounds and to where the model is stable.

    They are kept as deviations from the values in force, as (draws, estimates).
    """

    def __init__(self, model: Model, coefficients: Coefficients, errors: Mapping[Key, float], seed: int) -> None:
        self.model = model
        self.keys = list(errors)
        self.sd = np.array(list(errors.values()))
        self.stream = np.random.default_rng([seed, 0])
        self.centre = {name: np.array([list(by_unit.values())]) for name, by_unit in coefficients.items()}
        self.places = [(name, list(coefficients[name]).index(unit)) for name, unit in errors]
        self.low, self.high = np.array([self._room(key, coefficients[key[0]][key[1]]) for key in errors]).T
        self.blocks = list(self._blocks())
        # A condition that the values in force break cannot be asked of the draws around them.
        self.conditions = [bool(holds[0]) for holds in model.stable(self.centre)]
        self.bounded = 0  # how many draws were redone to keep within the bounds
        self.unstable = 0  # and how many because the model was unstable

    def _room(self, key: Key, value: float) -> tuple[float, float]:
        """How far a draw may fall and rise. A value that the user has set beyond its bounds has none."""
        usual = (-1.0, 1.0) if self.model.coefficients[key[0]].is_autocorrelation else (-np.inf, np.inf)
        bounds = self.model.vintage.bounds if self.model.vintage else {}
        low, high = bounds.get(key[0], {}).get(key[1], usual)
        return (low - value, high - value) if low <= value <= high else (-np.inf, np.inf)

    def _blocks(self) -> Iterator[_Block]:
        alone = {label(*key): column for column, key in enumerate(self.keys)}
        correlations = self.model.vintage.correlations if self.model.vintage else {}
        for grid in correlations.values():
            if kept := [at for at, name in enumerate(grid.rows) if name in alone]:
                columns = [alone.pop(grid.rows[at]) for at in kept]
                # Not Cholesky's factor: the lags of one polynomial make the matrix singular.
                sizes, vectors = np.linalg.eigh(grid.values[np.ix_(kept, kept)])
                yield _Block(columns, (vectors * np.sqrt(sizes.clip(0))) @ vectors.T)
        for column in alone.values():
            yield _Block([column], np.ones((1, 1)))

    def _within_bounds(self, normal: Array) -> tuple[Array, int]:
        """Deviations from independent standard draws, and how many draws were redone. Each block is redone alone."""
        deviations = np.empty_like(normal)
        redone = np.zeros(len(normal), dtype=bool)
        for columns, root in self.blocks:
            rows = np.arange(len(normal))
            fresh = normal[:, columns]
            for _ in range(_MOST_TRIES):
                drawn = fresh @ root * self.sd[columns]
                deviations[rows[:, None], columns] = drawn
                is_outside = (drawn <= self.low[columns]) | (drawn >= self.high[columns])
                rows = rows[is_outside.any(axis=1)]
                if not len(rows):
                    break
                redone[rows] = True
                fresh = self.stream.standard_normal((len(rows), len(columns)))
            else:
                names = listing(label(*self.keys[column]) for column in columns)
                raise ModexError(f"Hardly any draw of {names} falls within the bounds. Estimate with --fix.")
        return deviations, int(redone.sum())

    def by_name(self, deviations: Array) -> Drawn:
        """The deviations as a shift in each coefficient, by (draw, unit)."""
        shifts = {name: np.zeros((len(deviations), self.centre[name].shape[1])) for name in dict(self.keys)}
        for (name, place), column in zip(self.places, deviations.T, strict=True):
            shifts[name][:, place] = column
        return shifts

    def _is_stable(self, deviations: Array) -> Mask:
        moved = {name: self.centre[name] + shift for name, shift in self.by_name(deviations).items()}
        stable = np.ones(len(deviations), dtype=bool)
        for asked, holds in zip(self.conditions, self.model.stable(self.centre | moved), strict=True):
            if asked:
                stable &= holds
        return stable

    def simulated(self, normal: Drawn, simulate: Callable[[Drawn, Rows], Array], periods: int) -> Array:
        """The outcome of each draw, as (draws, periods). A draw that is unstable or has no solution is redone.

        `normal` holds independent standard draws. `simulate` takes the shifts for some rows, and may give NaN.
        """
        deviations, bounded = self._within_bounds(np.column_stack([normal[name][:, at] for name, at in self.places]))
        self.bounded += bounded
        results = np.full((len(deviations), periods), np.nan)
        rows = np.arange(len(deviations))
        for attempt in range(_MOST_TRIES):
            stable = self._is_stable(deviations)
            if stable.any():
                results[rows[stable]] = simulate(self.by_name(deviations[stable]), rows[stable])
            rows = np.flatnonzero(np.isnan(results).any(axis=1))
            if attempt == 0:
                self.unstable += len(rows)
            if not len(rows):
                return results
            deviations = self._within_bounds(self.stream.standard_normal((len(rows), len(self.keys))))[0]
        raise ModexError("Hardly any draw of the coefficients gives a stable model. Estimate with --fix.")
