"""A system's equations laid out on data."""

from collections.abc import Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period
from modex_cli.models.simultaneous.graph import Row
from modex_cli.models.simultaneous.system import System
from modex_cli.models.simultaneous.tape import Tape


def _copy_into(column: Array, first: Period, series: Series) -> None:
    """Copy a series into a column that starts in the period `first`, as far as the two overlap."""
    late = series.start.since(first)
    known = series.values[max(-late, 0) : max(len(column) - late, 0)]
    column[max(late, 0) :][: len(known)] = known


def data_table(system: System, data: Mapping[str, Series], first: Period, periods: int) -> Array:
    """The data as (periods, rows), with add-factors at zero and coefficients at NaN.

    A gap is NaN too, but zero in a series that is zero unless given.
    """
    if first.per_year != system.per_year:
        raise ModexError(f"The model was not read for periods such as {first}.")
    table = np.full((periods, len(system.rows)), np.nan)
    for row, position in system.rows.items():
        if row.kind == "add-factor":
            table[:, position] = 0
        elif row.kind == "time":
            table[:, position] = first.ordinal + np.arange(periods)
        elif row.kind == "coefficient" or row.name not in data:
            continue
        elif row.kind == "at":
            table[:, position] = data[row.name].at(Period(first.per_year, row.ordinal))
        else:
            _copy_into(table[:, position], first, data[row.name])
    optional = [
        system.rows[Row("input" if name in system.equation_of else "variable", name)]
        for name in system.zero_unless_given
    ]
    table[:, optional] = np.nan_to_num(table[:, optional])
    return table


def values_on_data(
    system: System,
    nodes: Sequence[int],
    data: Mapping[str, Series],
    coefficients: Mapping[str, float],
    first: Period,
    last: Period,
) -> Array:
    """The values of these nodes from `first` to `last`, as (nodes, periods). NaN is unknown or undefined."""
    periods = last.since(first) + 1
    tape = Tape(system.graph, system.rows, nodes)
    depth = tape.lags.max(initial=0).item()
    reach = -tape.lags.min(initial=0).item()
    table = data_table(system, data, first - depth, depth + periods + reach)
    for name in system.coefficients:
        table[:, system.rows[Row("coefficient", name)]] = coefficients.get(name, np.nan)
    with np.errstate(all="ignore"):
        loaded = table[depth + np.arange(periods) - tape.lags[:, None], tape.rows[:, None]]
        values = tape.start(loaded).take(tape.outputs, 0)
    return np.where(np.isfinite(values), values, np.nan)


def residuals(
    system: System, data: Mapping[str, Series], coefficients: Mapping[str, float], first: Period, last: Period
) -> dict[str, Array]:
    """Left minus right of each equation, which is the add-factor that makes it reproduce the data."""
    nodes = [system.shortfall(name) for name in system.sides]
    return dict(zip(system.sides, values_on_data(system, nodes, data, coefficients, first, last), strict=True))
