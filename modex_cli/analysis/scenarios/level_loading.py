"""Paths in levels from the series in a user's file."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.archive import edits
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.data import Panel, Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.core.notes import Note
from modex_cli.core.periods import Period
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.lookup import last_allowed
from modex_cli.models.matching import wording
from modex_cli.models.matching.matching import match_series
from modex_cli.models.own_model.data import by_variable
from modex_cli.models.own_model.needs import OwnNeeds, stored_scales


class LevelNeeds(OwnNeeds):
    """The inputs whose names start with `prefix`, which a file may leave out. `form` is LEVEL, GROWTH or empty."""

    level_remedy = " If the variable is itself a rate, head its column 'value'."
    growth_remedy = " If they are the growth of a level, undo, and write growth after the file's name."

    def __init__(self, model: Model, scenario: Scenario, prefix: str = "", form: str = "") -> None:
        inputs = [name for name in model.inputs if name.startswith(prefix)]
        spellings = {label: name for name in inputs for label in (name.removeprefix(prefix), name)}
        super().__init__(spellings, model.base)
        self.other_names = {name for name in model.results if name not in spellings}
        self.model = model
        self.scenario = scenario
        self.form = form

    def scales(self) -> dict[Hashable, int]:
        return stored_scales(self.model.vintage)

    def present_path(self, variable: str) -> Sequence[float]:
        """What the scenario assumes now, from the first period of the forecast."""
        return edits.present_path(self.model, self.scenario, variable, SCALAR)

    def known_levels(self, variable: str) -> list[Series]:
        history = self.model.observed(variable, SCALAR)
        path = extended(self.present_path(variable), last_allowed(self.model).since(self.model.base))
        assumed = Series(self.model.base + 1, np.array(path))
        return [history, assumed] if history else [assumed]

    def is_open(self, period: Period) -> bool:
        return self.model.base < period <= last_allowed(self.model)


class LoadedLevels(NamedTuple):
    paths: dict[Key, list[float]]
    notes: list[Note]


def _laid_over(present: Sequence[float], given: Sequence[float]) -> list[float]:
    """The present path with a file's figures on top. It runs on beyond them, so that their last does not hold."""
    path = extended(present, max(len(present), len(given) + 1))
    for step, value in enumerate(given):
        if not math.isnan(value):
            path[step] = value
    return path


def levels_from(panel: Panel, needs: LevelNeeds) -> LoadedLevels:
    """The new paths, and notes on what was converted or skipped. A period that the file lacks keeps its value."""
    base = needs.model.base
    outcome = match_series([panel], needs)
    wording.refuse_slips(outcome)
    wording.refuse_unfit(outcome.unfit)
    wording.refuse_useless_file(panel, outcome, base)
    paths: dict[Key, list[float]] = {}
    for variable, series in by_variable(outcome.taken).items():
        if series.end > base:
            given = series.over(base + 1, min(series.end, last_allowed(needs.model))).tolist()
            paths[variable, SCALAR] = _laid_over(needs.present_path(variable), given)
    if not paths:
        raise ModexError(f"{panel.source} holds no assumption for the periods after {base}.")
    used = [taken for taken in outcome.taken if (taken.target.variable, SCALAR) in paths]
    history = [taken.offer.name for taken in outcome.taken if (taken.target.variable, SCALAR) not in paths]
    too_early = [(name, f"no figures after {base}") for name in history]
    notes = wording.notes_on(used, needs.growth_remedy)
    notes += wording.skipped_notes(panel, outcome, needs, too_early)
    return LoadedLevels(paths, notes)
