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
    """The data for a horizon after so many periods. Where they lack its terminal values, the later horizon's serve."""
    data, start = dict(problem.data), problem.first - (system.depth + 2)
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
    paths, added, held = (
        {name: path[:, :periods] for name, path in given.items()}
        for given in (problem.paths, problem.add_factors, problem.held)
    )
    return problem._replace(periods=periods, data=data, paths=paths, add_factors=added, held=held, beyond=beyond)


def _movement(problem: Problem, name: str, path: Array) -> float:
    """How far a variable departs from its data. Where those end, from its value in the base period."""
    known = _data_over(problem, name, problem.first - 1, problem.first + (problem.periods - 1))
    at_base, reference = known[0], known[1:]
    if np.isnan(reference).any():
        reference = path[0] if np.isnan(at_base) else at_base
    return float(np.abs(path - reference).max())


def _explosion(problem: Problem, levels: Mapping[str, Array]) -> str:
    given = [*(series.values for series in problem.data.values()), *problem.paths.values(), *problem.held.values()]
    largest = max([1.0, *(np.abs(np.nan_to_num(values)).max(initial=0) for values in given)])
    name = max(levels, key=lambda name: np.abs(levels[name]).max())
    step = int(np.argmax(np.abs(levels[name][0])))
    if abs(peak := levels[name][0, step]) < _EXPLOSION * largest:
        return ""
    return (
        f"The solution explodes: {name} is {peak:.3g} in {problem.first + step}, far beyond any figure in the data. "
        "The model may have no stable solution."
    )


def _dependence(system: System, problem: Problem, levels: Mapping[str, Array], watched: Sequence[str]) -> str:
    """Solves again with a horizon that is a quarter shorter, and compares the first half of the forecast."""
    periods = problem.periods - max(problem.periods // 4, 1)
    try:
        shorter = solve(system, _shortened(system, problem, periods), watched) if periods else {}
    except ModexError:
        return ""
    for name, other in shorter.items():
        path = levels[name][0]
        gaps = np.abs(other[0] - path[:periods])
        step = int(np.argmax(gaps[: (problem.periods + 1) // 2]))
        if gaps[step] > max(_NOTABLE * _movement(problem, name, path), _SOLVED_TO * max(np.abs(path).max(), 1)):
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
