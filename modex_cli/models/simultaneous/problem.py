"""What a simulation is given, laid out by period and row, and checked for gaps."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, Mask
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period, spans
from modex_cli.models.declaration import ADD_FACTOR
from modex_cli.models.simultaneous.all_periods import Terminal
from modex_cli.models.simultaneous.graph import Row
from modex_cli.models.simultaneous.on_data import data_table
from modex_cli.models.simultaneous.plan import plan_for
from modex_cli.models.simultaneous.system import System

_NONE: Mapping[str, Array] = MappingProxyType({})
_MOST_GAPS_SHOWN = 8


class Problem(NamedTuple):
    """What to simulate: so many periods from `first`, on these data and assumptions.

    Paths are (scenarios or 1, periods). NaN in one leaves that period as it would be without it.
    """

    first: Period
    periods: int
    data: Mapping[str, Series]  # history, exogenous variables, and where the search starts
    coefficients: Mapping[str, float | Array]
    paths: Mapping[str, Array] = _NONE  # of exogenous variables
    add_factors: Mapping[str, Array] = _NONE  # by equation
    held: Mapping[str, Array] = _NONE  # endogenous variables, whose equations are set aside
    beyond: Mapping[str, Array] = _NONE  # of exogenous variables with leads, in the periods after the last
    terminal: Terminal = "data"  # where endogenous variables with leads are in those periods
    find_all_failures: bool = False  # go on after a scenario without a solution, to learn which others have none


def row_of(system: System, name: str) -> Row:
    """The row of a variable or an add-factor."""
    if name in system.lags:
        return Row("variable", name)
    row = Row("add-factor", name.removeprefix(ADD_FACTOR))
    if name.startswith(ADD_FACTOR) and row in system.rows:
        return row
    raise ModexError(f"The model has no variable {name}.")


def _check_roles(system: System, problem: Problem) -> None:
    """Raise ModexError if something is held or assumed that cannot be."""
    for name, path in problem.held.items():
        if name not in system.equation_of:
            raise ModexError(f"{name} is not endogenous, so it cannot be held.")
        if (np.isnan(path) != np.isnan(path[0])).any():
            raise ModexError(f"{name} must be fixed in the same periods in every scenario.")
    for name in problem.paths:
        if name in system.equation_of and Row("input", name) not in system.rows:
            raise ModexError(f"{name} is endogenous, so it cannot be assumed.")


def _held_in(problem: Problem, step: int) -> tuple[str, ...]:
    """The variables that are held in one period of the forecast, counted from 0."""
    return tuple(name for name, path in problem.held.items() if not np.isnan(path[0, step]))


def _gaps_sentence(gaps: Sequence[tuple[str, str]]) -> str:
    """Each gap is the name of a series, and the periods that it lacks in words."""
    phrases = [f"{listing(names, 12)} in {span}" for span, names in grouped(gaps).items()]
    shown = phrases[:_MOST_GAPS_SHOWN]
    if len(phrases) > len(shown):
        shown.append(f"and {len(phrases) - len(shown)} more gaps")
    return f"Data are missing: {'; '.join(shown)}."


class Inputs:
    """All that is known beforehand: `table` for every scenario, and `varying` by row where they differ.

    The table has `depth` periods of history, then the forecast up to `end`, then as many periods as the longest lead.
    """

    def __init__(self, system: System, problem: Problem) -> None:
        _check_roles(system, problem)
        self.system = system
        self.problem = problem
        self.depth = max(system.depth, 2 if problem.terminal == "growth" else 1)
        self.start = problem.first - self.depth  # the table's first period
        self.end = self.depth + problem.periods  # a position in the table
        self.plans = [plan_for(system, _held_in(problem, step)) for step in range(problem.periods)]
        self.table = data_table(system, problem.data, self.start, self.end + system.reach)
        self.varying: dict[int, Array] = {}  # (periods after the history, scenarios)
        for name in system.coefficients:
            self._set(Row("coefficient", name), np.reshape(problem.coefficients.get(name, np.nan), (-1, 1)))
        for name, path in problem.paths.items():
            self._set(self._assumed(name), path)
        for name, path in problem.beyond.items():
            self._set(self._assumed(name), path, problem.periods)
        self._set_add_factors()
        for name, path in problem.held.items():
            self._set(row_of(system, name), path)
        for row in system.rows:
            if row.kind == "at":
                self._take_from_forecast(row)
        self.scenarios = max((values.shape[1] for values in self.varying.values()), default=1)

    def _set_add_factors(self) -> None:
        """Those that all scenarios share go in together, since a model may have one for each of its equations."""
        rows = self.system.rows
        shared = {}
        for name, path in self.problem.add_factors.items():
            row = Row("add-factor", name)
            if len(path) == 1 and row in rows:
                shared[rows[row]] = path
            else:
                self._set(row_of(self.system, ADD_FACTOR + name), path)
        if shared:
            paths = np.concatenate(list(shared.values())).T
            self.table[self.depth : self.end, list(shared)] = np.where(np.isnan(paths), 0.0, paths)

    def _assumed(self, name: str) -> Row:
        return Row("input", name) if name in self.system.equation_of else row_of(self.system, name)

    def _set(self, row: Row, path: Array, skipped: int = 0) -> None:
        """Lay a path over a row's forecast, from its start or after `skipped` periods. NaN changes nothing."""
        position = self.system.rows[row]
        path = path.T
        steps = slice(skipped, skipped + len(path) if skipped else self.problem.periods)
        if path.shape[1] > 1 and position not in self.varying:
            self.varying[position] = self._forecast(position).repeat(path.shape[1], axis=1)
        np.copyto(self._forecast(position)[steps], path, where=~np.isnan(path))

    def _forecast(self, position: int) -> Array:
        return self.varying[position] if position in self.varying else self.table[self.depth :, position, None]

    def _take_from_forecast(self, row: Row) -> None:
        """Give a row that reads a variable in a fixed period its assumed value, if that period is in the forecast."""
        step = row.ordinal - self.problem.first.ordinal
        if not 0 <= step < self.problem.periods:
            return
        if row.name in self.system.equation_of:
            period = self.problem.first + step
            raise ModexError(f"The equations read {row.name} in {period}, so the base must be {period} or later.")
        self._set(row, self._forecast(self.system.rows[Row("variable", row.name)])[step, :, None])

    def _expected_rows(self) -> list[int]:
        return [self.system.rows[Row("variable", name)] for name in self.system.expected]

    def _missing(self) -> Mask:
        """The cells of the table that equations read, but that are neither known nor solved for."""
        absent = ~np.isfinite(self.table)
        for position, values in self.varying.items():
            absent[self.depth :, position] = ~np.isfinite(values).all(axis=1)
        needed = np.zeros_like(absent)
        for now, plan in enumerate(self.plans, self.depth):
            needed[now - plan.lags, plan.rows] = True
            absent[now, plan.unknowns] = False
        if self.problem.terminal != "data":
            expected = self._expected_rows()
            absent[self.end :, expected] = False
            if self.problem.terminal == "growth":
                needed[self.end - 2, expected] = True
        return absent & needed

    def _lacking(self, missing: Mask) -> tuple[list[tuple[str, str]], list[str]]:
        """The series with missing cells, each with those periods in words, and the coefficients without a value."""
        rows = list(self.system.rows)
        gaps = []
        coefficients = []
        for position in np.flatnonzero(missing.any(axis=0)).tolist():
            row = rows[position]
            if row.kind == "coefficient":
                coefficients.append(row.name)
            elif row.kind == "at":
                gaps.append((row.name, str(Period(self.start.per_year, row.ordinal))))
            else:
                periods = [self.start + int(step) for step in np.flatnonzero(missing[:, position])]
                gaps.append((row.name, spans(periods)))
        return gaps, coefficients

    def check(self) -> None:
        """Raise ModexError naming every series and coefficient that is lacking."""
        missing = self._missing()
        gaps, coefficients = self._lacking(missing)
        said = []
        if gaps:
            said.append(_gaps_sentence(gaps))
        if coefficients:
            said.append(f"These coefficients have no value: {listing(coefficients)}.")
        if missing[self.end :, self._expected_rows()].any():
            said.append(
                "Leads past the horizon are taken from the data. Shorten the horizon, or choose another terminal "
                "condition: usemod ... --terminal level --replace"
            )
        elif missing[self.end :].any():
            said.append("Leads read past the horizon. Shorten it, or give the values with exogen.")
        if said:
            raise ModexError(" ".join(said))
