"""Simulation. Each equation is solved over the whole forecast, once those that it reads have been.

Arrays are (periods, scenarios or 1). A variable's state is its log, or its value if it is of the kind level.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, Unsolved
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import RESIDUALS, SCALAR
from modex_cli.models.equation_files.form import Equation
from modex_cli.models.equation_files.frequency import quarter_logs, year_logs
from modex_cli.models.equation_files.history import SETTLING, History
from modex_cli.models.equation_files.recursion import carry_forward, steady_start
from modex_cli.models.equation_files.timeline import Timeline


class Drivers(NamedTuple):
    """What a batch of scenarios says, by variable and unit."""

    given: Callable[[Key], Array]  # changes in the log, or values if of the kind level
    coefficient: Callable[[Key], Array]  # by scenario
    add_factor: Callable[[Key], Array]
    innovation: Callable[[Key], Array]  # in the unit of the equation's left side
    steady_growth: Callable[[Key], Array]  # by scenario: the change in the log of a variable with no history


def joined(first: Array, second: Array) -> Array:
    """The periods of `first` and then those of `second`. One column is repeated if the other has several scenarios."""
    whole = np.empty((len(first) + len(second), max(first.shape[1], second.shape[1])))
    whole[: len(first)] = first
    whole[len(first) :] = second
    return whole


class Run:
    """One simulation of a batch. Its timeline is the last `depth` periods of history, and then the forecast."""

    def __init__(self, history: History, periods: int, drivers: Drivers) -> None:
        self.history = history
        self.periods = periods
        self.drivers = drivers
        self.depth = history.depth
        first = history.base + 1 - self.depth
        length = self.depth + periods
        self._actual = Timeline(first, length, history.file.variables, self.state)
        self._steady = Timeline(first, length, history.file.variables, self._rescaled, calm_until=history.base)
        self._states: dict[Key, Array] = {}
        self._solving: list[Equation] = []

    def changes(self, key: Key) -> Array:
        """The change in a variable's state in each period of the forecast."""
        return np.diff(self.state(key)[self.depth - 1 :], axis=0)

    def state(self, key: Key) -> Array:
        """A variable's state over the whole timeline, solved from its equation or else as assumed."""
        if key not in self._states:
            equation = self.history.file.equations.get(key)
            solved_here = equation is not None and equation.per_year <= self.history.base.per_year
            self._states[key] = self._result(equation) if equation and solved_here else self._assumption(key)
        return self._states[key]

    def _rescaled(self, key: Key) -> Array:
        """A variable's state in the units that the written constants are meant for."""
        state = self.state(key)
        if self.history.is_level(key):
            return state
        last_year = state[self.depth - self.history.base.per_year : self.depth]
        return state + (math.log(self.history.file.variables[key[0]].start) - last_year.mean(axis=0))

    def _assumption(self, key: Key) -> Array:
        given = self.drivers.given(key)
        past = self.history.recent(key)
        if self.history.is_level(key):
            return joined(np.zeros((self.depth, 1)) if past is None else past, given)
        if past is None:
            past = np.arange(1 - self.depth, 1)[:, None] * self.drivers.steady_growth(key)
        return joined(past, past[-1] + given.cumsum(axis=0))

    def _result(self, equation: Equation) -> Array:
        if equation in self._solving:
            waiting = self._solving[self._solving.index(equation) :]
            circle = " and ".join(" ".join(member.key) for member in waiting)
            raise ModexError(
                f"{equation.place}: {circle} depend on each other. An equation file must form a one-way chain; "
                "usemod takes simultaneous models."
            )
        self._solving.append(equation)
        for key in equation.reads:
            self.state(key)
        logs = self._solve(equation) if equation.per_year == self.history.base.per_year else self._by_year(equation)
        self._solving.pop()
        past = self.history.recent(equation.key)
        return logs if past is None else joined(past, logs[self.depth :] + (past[-1] - logs[self.depth - 1]))

    def _errors(self, equation: Equation, base_residual: Array) -> Array:
        innovations = self.drivers.innovation(equation.key)
        if equation.rho is None:
            return innovations
        start = base_residual * self.drivers.coefficient((RESIDUALS, SCALAR))
        return carry_forward(-self.drivers.coefficient(equation.rho_key)[None], start[None], innovations)

    def _right_side(self, equation: Equation, weights: Array, constant: Array, timeline: Timeline, start: int) -> Array:
        """The constant less the weighted columns of all other variables, from the row `start` of a timeline on."""
        end = self.depth + self.periods
        parts = [np.broadcast_to(constant, (end - start, len(constant)))]
        for position, (atom, lag) in enumerate(equation.columns):
            if position not in equation.own_lags:
                parts.append(-weights[position] * timeline.values(atom)[start - lag : end - lag])
        # Adding the parts that all scenarios share first saves most of the work in a large batch.
        return reduce(np.add, sorted(parts, key=np.size))

    def _solve(self, equation: Equation) -> Array:
        """The log of the equation's variable over the whole timeline.

        With an anchor it starts from the data. Without, it is first run through some periods on a steady path.
        """
        anchor = self.history.anchor(equation)
        weights = equation.net_weights(self.drivers.coefficient)
        own = equation.own_weights(weights)
        if anchor:
            start = self.depth
            right_side = self._right_side(equation, weights, anchor.mean @ weights, self._actual, start)
        else:
            start = self.depth - SETTLING
            right_side = self._right_side(equation, weights, np.array([equation.constant]), self._steady, start)
        forcing = right_side / own[0]
        lags = own[1:] / own[0]
        if anchor and (past := self.history.recent(equation.key)) is not None:
            past = past if equation.in_logs else np.exp(past)
            base_residual = (anchor.at_base - anchor.mean) @ weights
        else:
            settling = forcing[:SETTLING]
            forcing = forcing[SETTLING:]
            base_residual = np.zeros(1)
            before = steady_start(lags, settling, equation.per_year, start)
            past = joined(before, carry_forward(lags, before[start - len(lags) :], settling))
        forcing = forcing + self._errors(equation, base_residual) / own[0]
        # An add-factor is in points of growth, so in an equation for the level it piles up.
        added = self.drivers.add_factor(equation.key)
        added = added if equation.in_changes else added.cumsum(axis=0)
        before = past[self.depth - len(lags) :]
        if equation.in_logs:
            logs = joined(past, carry_forward(lags, before, forcing + added))
        else:
            logs = np.log(joined(past, carry_forward(lags, before, forcing, np.exp(added))))
        self._check(equation, logs)
        return logs

    def _check(self, equation: Equation, logs: Array) -> None:
        unknown = ~np.isfinite(logs[self.depth - 1 :])
        rows = np.flatnonzero(unknown.any(axis=1))
        if rows.size:
            linear = "" if equation.in_logs else "it falls to zero or below, which its linear equation allows, or "
            raise Unsolved(
                f"{' '.join(equation.key)} has no value in {self.history.base + int(rows[0])}: {linear}a term is "
                "undefined or too large. Check the assumptions and the changed coefficients.",
                np.asarray(unknown.any(axis=0)),
            )

    def _by_year(self, equation: Equation) -> Array:
        """Solve an annual equation on the yearly means of what it reads, and spread the result over the quarters."""
        drivers = self.drivers
        history = self.history.annual
        elapsed = self.history.base.quarter % 4  # quarters of the first forecast year that are already history
        years = math.ceil((elapsed + self.periods) / 4)
        beyond = 4 * years - elapsed - self.periods

        def to_year_end(values: Array) -> Array:
            return np.pad(values, ((0, beyond), (0, 0)), "edge")

        def given(key: Key) -> Array:
            state = self.state(key)[self.depth - elapsed - 4 :]
            if history.is_level(key):
                return to_year_end(state).reshape(years + 1, 4, -1).mean(axis=1)[1:]
            logs = np.vstack([state[:1], state[0] + to_year_end(np.diff(state, axis=0)).cumsum(axis=0)])
            return np.diff(year_logs(logs), axis=0)

        def add_factor(key: Key) -> Array:
            whole_years = np.pad(to_year_end(drivers.add_factor(key)), ((elapsed, 0), (0, 0)))
            return whole_years.reshape(years, 4, -1).sum(axis=1)

        def innovation(key: Key) -> Array:
            return drivers.innovation(key)[np.maximum(4 * np.arange(years) - elapsed, 0)]

        yearly = Drivers(given, drivers.coefficient, add_factor, innovation, lambda key: 4 * drivers.steady_growth(key))
        logs = quarter_logs(Run(history, years, yearly)._solve(equation))
        return logs[: len(logs) - beyond][-(self.depth + self.periods) :]
