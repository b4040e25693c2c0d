"""The add-factors that make a model in levels reproduce its data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.simulation import typed_values
from modex_cli.archive.scenario import Scenario, in_force, refuse_missing
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.declaration import ADD_FACTOR, SCALAR, LevelModel

_ROUNDING = 1e-11


class Reproduction(NamedTuple):
    """The add-factors to set, and where the data fall short."""

    paths: dict[Key, list[float] | None]  # None where an equation needs no add-factor
    short: list[str]  # the equations that lack data
    gaps: list[Period]  # and when


def reproduce(model: LevelModel, scenario: Scenario, equations: Sequence[str]) -> Reproduction:
    """The add-factors with which these equations give the data in the periods of the forecast."""
    coefficients = in_force(model, scenario)
    refuse_missing(model, coefficients)
    periods = (model.base + 1).through(scenario.horizon)
    assumed = {
        name: typed_values(model.inputs[name], scenario, len(periods) + model.inputs[name].ahead)[:, 0]
        for name in scenario.paths
        if model.inputs[name].kind == "level"
    }
    residuals = model.residuals(assumed, coefficients, periods[0], periods[-1])
    paths: dict[Key, list[float] | None] = {}
    for name in equations:
        if np.isnan(residuals[name]).all():
            continue
        known = np.nan_to_num(residuals[name])
        paths[ADD_FACTOR + name, SCALAR] = [*known.tolist(), 0.0] if np.abs(known).max() > _ROUNDING else None
    if not paths:
        raise ModexError(f"The data hold nothing to reproduce after {model.base}.")
    short = [name for name in equations if np.isnan(residuals[name]).any()]
    has_gap = np.isnan([residuals[name] for name in equations]).any(axis=0)
    return Reproduction(paths, short, [periods[step] for step in np.flatnonzero(has_gap)])
