"""From the files that `usemod` has read to the model's data. Where files overlap, the later counts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.data import Grid, Panel, Series, joint_window
from modex_cli.core.errors import listing
from modex_cli.core.mappings import grouped
from modex_cli.core.notes import Note
from modex_cli.core.periods import span
from modex_cli.models.levels import overlaid
from modex_cli.models.matching import wording
from modex_cli.models.matching.matching import match_series
from modex_cli.models.matching.records import Taken
from modex_cli.models.own_model.needs import OwnNeeds, scales_grid


class OwnData(NamedTuple):
    """What `usemod` stores of its files: series by variable, the scales that the files state, and notes."""

    series: dict[str, Series]
    scales: Grid | None
    notes: list[Note]


def by_variable(series: Sequence[Taken]) -> dict[str, Series]:
    """One series for each variable of a file, which may give some periods as levels and others as growth."""
    parts = grouped((taken.series, taken.target.variable) for taken in series if len(taken.series.values))
    return {variable: overlaid(pieces) for variable, pieces in parts.items()}


def _differ(old: Series, new: Series) -> bool:
    """Whether two series have different figures for any period."""
    return bool((np.abs(old.over(new.start, new.end) - new.values) > 0).any())


def _extent_note(source: str, given: dict[str, Series]) -> Note:
    first, last = joint_window(given.values())
    return Note(f"{source}: {len(given):,} series, {span(first, last)}.")


def gather_data(panels: Sequence[Panel], needs: OwnNeeds) -> OwnData:
    """The series of the model's variables, in the model's order, with their scales and notes on the files."""
    outcome = match_series(panels, needs)
    wording.refuse_slips(outcome)
    wording.refuse_unfit(outcome.unfit)
    data: dict[str, Series] = {}
    notes: list[Note] = []
    for panel in panels:
        part = outcome.of_file(panel)
        wording.refuse_useless_file(panel, part, needs.base)
        given = by_variable(part.taken)
        notes.append(_extent_note(panel.source, given))
        if replaced := [name for name, series in given.items() if name in data and _differ(data[name], series)]:
            notes.append(Note(f"{panel.source} replaces earlier files' figures for {listing(replaced, 6)}."))
        for name, series in given.items():
            data[name] = overlaid([data[name], series]) if name in data else series
        notes += wording.notes_on(part.taken, needs.growth_remedy)
        notes += wording.left_out_notes(panel, part)
    notes += wording.mixed_scale_notes(outcome.taken)
    in_order = {name: data[name] for name in needs.spellings if name in data}
    return OwnData(in_order, scales_grid(outcome.taken), notes)
