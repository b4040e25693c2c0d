"""Whether the solution of a model that looks ahead can be trusted. That the search ended does not show it."""

from collections.abc import Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import brief
from modex_cli.core.periods import Period
from modex_cli.models.simultaneous.solving import Problem, solve
from modex_cli.models.simultaneous.system import System

_NOTABLE = 0.05  # of how far a variable moves
_SOLVED_TO = 1e-7  # of its level
_EXPLOSION = 1000  # times the largest figure that the model is given


def _data_over(problem: Problem, name: str, first: Period, last: Period) -> Array:
    series = problem.data.get(name)
    return series.over(first, last) if series else np.full(last.since(first) + 1, np.nan)


def _with_terminal_values(system: System, problem: Problem, periods: int) -> dict[str, Series]:
    """The data for a shorter horizon, after so many periods. Terminal values that they lack are the full horizon's."""
    data = dict(problem.data)
    start = problem.first - (system.depth + 2)
    for name in system.expected:
        lead = system.leads[name]
        values = _data_over(problem, name, start, problem.first + (problem.periods + lead - 1))
        terminal = values[(problem.first + periods).since(start) :][:lead]
        np.copyto(terminal, values[-lead:].copy(), where=np.isnan(terminal))
        data[name] = Series(start, values)
    return data


def _shortened(system: System, problem: Problem, periods: int) -> Problem:
    """The same problem with an earlier horizon."""
    data = _with_terminal_values(system, problem, periods) if problem.terminal == "data" else problem.data
    beyond = {
        name: np.hstack([problem.paths[name][:, periods:], path])[:, : path.shape[1]]
        for name, path in problem.beyond.items()
    }
    return problem._replace(
        periods=periods,
        data=data,
        paths=_cut(problem.paths, periods),
        add_factors=_cut(problem.add_factors, periods),
        held=_cut(problem.held, periods),
        beyond=beyond,
    )


def _cut(paths: Mapping[str, Array], periods: int) -> dict[str, Array]:
    return {name: path[:, :periods] for name, path in paths.items()}


def _movement(problem: Problem, name: str, path: Array) -> float:
    """How far a variable departs from its data. Where those end, from its value in the base period."""
    known = _data_over(problem, name, problem.first - 1, problem.first + (problem.periods - 1))
    at_base = known[0]
    reference = known[1:]
    if np.isnan(reference).any():
        reference = path[0] if np.isnan(at_base) else at_base
    return float(np.abs(path - reference).max())


def _explosion(problem: Problem, levels: Mapping[str, Array]) -> str:
    """A warning if a result is far larger than any figure that the model is given. Otherwise empty."""
    given = [*(series.values for series in problem.data.values()), *problem.paths.values(), *problem.held.values()]
    largest = max([1.0, *(np.abs(np.nan_to_num(values)).max(initial=0) for values in given)])
    name = max(levels, key=lambda name: np.abs(levels[name]).max())
    step = int(np.argmax(np.abs(levels[name][0])))
    peak = levels[name][0, step]
    if abs(peak) < _EXPLOSION * largest:
        return ""
    return (
        f"The solution explodes: {name} is {peak:.3g} in {problem.first + step}, far beyond any figure in the data. "
        "The model may have no stable solution."
    )


def _dependence(system: System, problem: Problem, levels: Mapping[str, Array], watched: Sequence[str]) -> str:
    """A warning if the first half of the forecast changes when the horizon is 25 % shorter. Otherwise empty."""
    periods = problem.periods - max(problem.periods // 4, 1)
    try:
        shorter = solve(system, _shortened(system, problem, periods), watched) if periods else {}
    except ModexError:
        return ""
    for name, other in shorter.items():
        path = levels[name][0]
        gaps = np.abs(other[0] - path[:periods])
        step = int(np.argmax(gaps[: (problem.periods + 1) // 2]))
        notable = _NOTABLE * _movement(problem, name, path)
        precision = _SOLVED_TO * max(np.abs(path).max(), 1)
        if gaps[step] > max(notable, precision):
            advice = "Lengthen the horizon until that hardly matters."
            if gaps[0] > 2 * gaps[-1]:
                advice = "What lies further ahead matters more, not less, so the model explodes as the horizon grows."
            return (
                f"The result hangs on the horizon: {name} in {problem.first + step} is {brief(path[step])}, but "
                f"{brief(other[0, step])} if the model is solved only to {problem.first + (periods - 1)}. {advice}"
            )
    return ""


def horizon_doubts(system: System, problem: Problem, levels: Mapping[str, Array], watched: Sequence[str]) -> list[str]:
    """At most one warning, for a problem with one scenario. `watched` are the results that the user sees first."""
    doubt = _explosion(problem, levels) or _dependence(system, problem, levels, watched)
    return [doubt] if doubt else []
