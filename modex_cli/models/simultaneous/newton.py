"""Newton's method on simultaneous equations. Arrays are (equations or unknowns, scenarios)."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, Mask
from modex_cli.models.simultaneous.jacobian import Pattern

_TOLERANCE = 1e-10  # of an equation's error, relative to its terms
_LENIENCE = 100  # once half the iterations are spent, since rounding may allow no better
_SMALLEST_TERMS = 1e-3
_MOST_SHARED = 20  # iterations with a shared Jacobian
_MOST_HALVINGS = 40  # of one step
_ROUNDING = 1e-12  # relative to the largest figure of the same kind
_NOISE = 1e-10  # no larger value is taken for zero, since zero may be a second solution, as of x = x^0.3
_REMEMBERED = 4  # steps, for Broyden's updates
_SAMPLE = 16  # scenarios whose mean Jacobian is the typical one
# A Jacobian is kept for the next period if it is costly to factor, and has led to the solution quickly.
_COSTLY = 50  # equations
_QUICK = 5  # iterations
_largest = np.maximum.reduce  # in each scenario; quicker than the method max, which matters with arrays this small

_Jacobian = tuple[Array, Callable[[Array], Array]]  # slopes and their solver
Kept = dict["Newton", _Jacobian]  # within one simulation


class Failure(NamedTuple):
    """Where one scenario's search ended."""

    scenario: int
    values: Array
    errors: Array
    allowed: Array
    slopes: Array | None  # only if they were singular from the start
    barred: Array | None  # if most whole steps led to where an equation is undefined, the last such place
    barring: Sequence[int] = ()  # the equations that are undefined there

    def insight(self) -> int:
        """How much this failure tells, from 0 to 2. An undefined or singular start may be mere bad luck."""
        if not np.isfinite(self.errors).all():
            return 0
        return 1 if self.slopes is not None else 2


def _small(step: Array, values: Array) -> Mask:
    """Whether each scenario's step is small. A small error is not enough: that of 1/x = 0 shrinks while x runs away."""
    return np.logical_and.reduce(np.abs(step) <= 1e-5 * (np.abs(values) + 1))


def _onto_zero(step: Array, values: Array, errors: Array) -> Array:
    """The step, made exact where only rounding would keep it from ending at zero. Beside zero, x^0.4 is undefined."""
    stays = (values == 0) & (errors == 0) & (np.abs(step) <= _ROUNDING * np.abs(step).max(axis=0))
    arrives = np.abs(values - step) <= _ROUNDING * np.abs(values)
    return np.where(stays | arrives, values, step)


def _columns(wanted: Mask, *arrays: Array) -> list[Array]:
    return [array.compress(wanted, 1) for array in arrays]


class _Broyden:
    """Broyden's rank-one updates, applied to the step and not to the matrix. They start afresh when many."""

    def __init__(self) -> None:
        # The earlier steps, each with the vector that measures how much of it another step holds.
        self._steps: list[tuple[Array, Array]] = []
        self._weights: Array | None = None

    def improve(self, step: Array, values: Array) -> None:
        """Correct a step from these values, in place, by what the earlier steps have shown."""
        steps = self._steps
        if self._weights is None:
            self._weights = 1 / np.square(np.abs(values) + _SMALLEST_TERMS)
        for (_, measure), (later, _) in pairwise(steps):
            step += later * np.einsum("is,is->s", measure, step)
        if steps:
            step /= 1 - np.einsum("is,is->s", steps[-1][1], step)
        if len(steps) == _REMEMBERED:
            steps.clear()
        measure = self._weights * step
        measure *= 1 / (np.einsum("is,is->s", measure, step) + 1e-300)
        steps.append((step, measure))

    def keep(self, going: Mask) -> None:
        """Go on with only these scenarios."""
        self._steps = [(step.compress(going, 1), measure.compress(going, 1)) for step, measure in self._steps]
        self._weights = None


class Newton(ABC):
    """The search for a solution. A subclass gives the errors and slopes of its equations.

    Equation i is the one for unknown i. Registers hold all else that the equations read, a column a scenario.
    """

    pattern: Pattern
    most_iterations = 100

    @abstractmethod
    def errors(self, registers: Array, values: Array) -> Array:
        """The error of each equation, at these values of the unknowns."""

    @abstractmethod
    def exact_slopes(self, registers: Array) -> Array:
        """The slopes at the values last given to `errors`, in the order of the pattern."""

    def _slopes(self, registers: Array) -> Array:
        return self.pattern.finite(self.exact_slopes(registers))

    def _typical_slopes(self, registers: Array) -> Array:
        if registers.shape[1] == 1:
            return self._slopes(registers)
        return self._slopes(registers[:, :_SAMPLE].copy()).mean(axis=1, keepdims=True)

    def _allowed(self, slopes: Array, values: Array) -> Array:
        """The largest error with which each equation counts as solved."""
        return _TOLERANCE * (self.pattern.magnitudes(slopes, values) + _SMALLEST_TERMS)

    def search(
        self, registers: Array, guess: Array, starts: Iterable[Array], kept: Kept
    ) -> tuple[Array, list[Failure]]:
        """The solution, and the scenarios that have none. Other `starts` are tried where the guess fails."""
        values, solved = self._shared(registers, guess, kept)
        failures = [] if solved.all() else self._solve_the_rest(registers, values, solved, guess, starts)
        if failures:
            return values, [self._with_barring(registers, failures[0]), *failures[1:]]
        return self._with_exact_zeros(registers, values), []

    def _solve_the_rest(
        self, registers: Array, values: Array, solved: Mask, guess: Array, starts: Iterable[Array]
    ) -> list[Failure]:
        """Solve the scenarios that are not yet `solved`, into `values`, and return those that have no solution."""
        left = np.flatnonzero(~solved)
        # Scenarios on the other side of a condition may well share a Jacobian among themselves.
        while len(left) > 1 and solved.sum() > 1:
            values[:, left], solved = self._shared(registers.take(left, 1), guess[:, left], {})
            left = left[~solved]
        if not len(left):
            return []
        failures: dict[int, Failure] = {}
        for start in chain([guess], starts):
            values[:, left], failed = self._damped(registers.take(left, 1), start[:, left])
            for failure in failed:
                scenario = int(left[failure.scenario])
                if scenario not in failures or failure.insight() > failures[scenario].insight():
                    failures[scenario] = failure._replace(scenario=scenario)
            left = left[[failure.scenario for failure in failed]]
            if not len(left):
                break
        return [failures[scenario] for scenario in left.tolist()]

    def _with_barring(self, registers: Array, failure: Failure) -> Failure:
        """The failure with the equations that are undefined where its steps led, if that is why it failed."""
        if failure.barred is None:
            return failure
        errors = self.errors(registers.take([failure.scenario], 1), failure.barred[:, None])
        return failure._replace(barring=np.flatnonzero(~np.isfinite(errors)).tolist())

    def _with_exact_zeros(self, registers: Array, values: Array) -> Array:
        """The solution with each tiny value made zero, if its own equation then holds at least as well.

        Rounding in a joint solution leaves 1e-30 for 0, which would trip a condition such as x > 0.
        """
        sizes = np.abs(values)
        tiny = (sizes < _NOISE) & (sizes > 0)
        if not np.count_nonzero(tiny):
            return values
        before = np.abs(self.errors(registers, values))
        while tiny.any():
            zeroed = np.where(tiny, 0.0, values)
            after = np.abs(self.errors(registers, zeroed))
            worse = tiny & ~(after <= before)
            if not worse.any():
                break
            tiny &= ~worse
        else:
            return values
        # Through a steep function, even so small a change may move the other unknowns.
        allowed = np.maximum(before, self._allowed(self._slopes(registers), zeroed))
        moved = np.flatnonzero(~(after <= allowed).all(axis=0))
        if len(moved):
            zeroed[:, moved], failures = self._damped(registers.take(moved, 1), zeroed[:, moved])
            as_they_were = moved[[failure.scenario for failure in failures]]
            zeroed[:, as_they_were] = values[:, as_they_were]
        return zeroed

    def _typical_jacobian(self, registers: Array) -> _Jacobian | None:
        """One Jacobian for all scenarios, at the values last given to `errors`. None if it is singular."""
        slopes = self._typical_slopes(registers)
        solve, singular = self.pattern.factor(slopes)
        return None if singular[0] else (slopes, solve)

    def _shared(self, registers: Array, values: Array, kept: Kept) -> tuple[Array, Mask]:
        """The quick way to the solution. Returns the values, and which scenarios are solved.

        One typical Jacobian serves all, and Broyden's updates fit it to each scenario.
        A scenario whose errors do not fall fast is left unsolved.
        """
        solution = values.copy()
        solved = np.zeros(values.shape[1], bool)
        active = np.arange(values.shape[1])  # the scenario in each column of the arrays below
        errors = self.errors(registers, values)
        jacobian = kept.pop(self, None) or self._typical_jacobian(registers)
        if jacobian is None:
            return solution, solved
        slopes, solve = jacobian
        values = values - solve(errors)
        strictness = 1 / self._allowed(slopes, values)  # errors are measured in multiples of what is allowed
        worst = _largest(np.abs(errors * strictness))
        limit = 10 * worst  # a scenario is given up when its worst error is above this
        enough = 10 if len(active) > _SAMPLE else 0.1  # a few scenarios can afford one more step, for the last digits
        broyden = _Broyden()
        for iteration in range(1, _MOST_SHARED + 1):
            errors = self.errors(registers, values)
            step = solve(errors)
            errors *= strictness
            before = worst
            worst = _largest(np.abs(errors, out=errors))
            near = (worst <= enough) | (np.maximum(worst, before) <= 1)
            going = ~near & (worst <= limit) if iteration < _MOST_SHARED else np.zeros_like(near)
            # Dropping columns takes time too, so it waits until most of them are done.
            if 2 * np.count_nonzero(going) < len(going):
                solution[:, active] = values - step
                # The first step may have overshot, which made the terms seem larger than they are.
                if iteration > 1:
                    near &= np.logical_and.reduce(errors <= 20 * strictness * self._allowed(slopes, values))
                solved[active] = near & _small(step, values)
                if not np.count_nonzero(going):
                    break
                broyden.keep(going)
                registers, values, step, strictness = _columns(going, registers, values, step, strictness)
                active = active[going]
                worst = worst[going]
                limit = limit[going]
            broyden.improve(step, values)
            values -= step
            limit /= 2
        if iteration <= _QUICK and self.pattern.size >= _COSTLY and solved.all():
            kept[self] = jacobian
        return solution, solved

    def _damped(self, registers: Array, values: Array) -> tuple[Array, list[Failure]]:
        """The sure way to the solution. Returns the values, and the scenarios that failed.

        Each scenario has its own Jacobian, and halves a step that does not bring it nearer.
        """
        solution = values.copy()
        failures = []
        active = np.arange(values.shape[1])  # the scenario in each column of `values` and `registers`
        barred = values.copy()  # the last place where a whole step left an equation undefined
        times_barred = np.zeros(values.shape[1])
        for iteration in range(1, self.most_iterations + 1):
            errors = self.errors(registers, values)
            slopes = self._slopes(registers)
            solve, singular = self.pattern.factor(slopes)
            step = _onto_zero(solve(errors), values, errors)
            lenience = 1 if 2 * iteration < self.most_iterations else _LENIENCE
            allowed = self._allowed(slopes, values) * lenience
            stuck = singular | ~np.isfinite(step).all(axis=0)
            solved = (np.abs(errors) <= allowed).all(axis=0) & _small(step, values) & ~stuck
            solution[:, active[solved]] = (values - step)[:, solved]
            failed = ~solved & (stuck | (iteration == self.most_iterations))
            for column, scenario in zip(np.flatnonzero(failed), active[failed].tolist(), strict=True):
                failure = Failure(
                    scenario,
                    values[:, column],
                    errors[:, column],
                    allowed[:, column],
                    slopes=slopes[:, column] if singular[column] and iteration == 1 else None,
                    barred=barred[:, scenario] if 2 * times_barred[scenario] >= iteration else None,
                )
                failures.append(failure)
            going = ~(solved | failed)
            if not going.any():
                break
            length, is_barred = self._step_lengths(registers, values, step, solve, going)
            barred[:, active[is_barred]] = (values - step)[:, is_barred]
            times_barred[active[is_barred]] += 1
            values = (values - length * step)[:, going]
            registers = registers.compress(going, 1)
            active = active[going]
        return solution, sorted(failures, key=lambda failure: failure.scenario)

    def _step_lengths(
        self, registers: Array, values: Array, step: Array, solve: Callable[[Array], Array], going: Mask
    ) -> tuple[Array, Mask]:
        """The share of its step that each scenario takes, and whether the whole step leaves an equation undefined."""
        weights = 1 / (np.abs(values) + np.abs(step) + _SMALLEST_TERMS)
        distance = np.square(weights * step).sum(axis=0)
        length = np.ones(len(going))
        longest_defined = np.zeros(len(going))
        pending = going.copy()
        for halvings in range(_MOST_HALVINGS):
            remaining = np.square(weights * solve(self.errors(registers, values - length * step))).sum(axis=0)
            defined = np.isfinite(remaining)
            longest_defined = np.maximum(longest_defined, length * defined)
            pending &= ~(remaining < distance)
            # The second half of the halvings is only for scenarios that are still undefined.
            worth_halving = pending if halvings < _MOST_HALVINGS // 2 else pending & ~defined
            if not worth_halving.any():
                break
            length[pending] /= 2
        # Where no step helps, a condition may be in the way, so leap.
        length[pending] = longest_defined[pending]
        return length, going & (longest_defined < 1)
