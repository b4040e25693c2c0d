"""Where MII's growth comes from, and how much of Norway's exports it covers."""

from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.words import Words
from modex_cli.models.declaration import Outcome
from modex_cli.models.indicator.weights import HOME

if TYPE_CHECKING:
    from modex_cli.models.indicator.model import Indicator

_CONTRIBUTIONS = Words("Contributions to MII's growth, percentage points", "BIDRAG TIL VEKSTEN I MII, PROSENTPOENG")
_OVER_THE_YEAR = Words("From fourth quarter to fourth quarter.", "Fra fjerde kvartal til fjerde kvartal.")
_WEIGHTS = Words("Weights in MII and share of exports covered, per cent", "VEKTER I MII OG DEKNINGSGRAD, PROSENT")
_YEAR, _QUARTER, _COVERED = Words("Year", "ÅR"), Words("Quarter", "KVARTAL"), Words("Covered", "DEKNING")


def contributions_table(model: "Indicator", outcome: Outcome) -> Table:
    """Each partner's weight times the growth of its imports. Over a year, each quarter counts by MII's level."""
    growth = np.array([outcome.growth["IMP", unit] for unit in model.partners]).T
    parts, total = model.weights_in_force(outcome.periods, outcome.coefficients) * growth, outcome.growth["MII", HOME]
    notes = []
    if not np.allclose(parts.sum(axis=1), total, atol=1e-8):
        notes.append("The weights have changed since this result was made, so the parts do not add up. Simulate again.")
    labels, table = [str(period) for period in outcome.periods], np.column_stack([parts, total])
    if outcome.annual:
        before = np.append(1, np.cumprod(1 + total / 100))
        starts = [step for step, period in enumerate(outcome.periods[:-3]) if period.quarter == 1]
        labels = [str(outcome.periods[step].year) for step in starts]
        table = np.array([before[step : step + 4] @ table[step : step + 4] / before[step] for step in starts])
        notes.append(_OVER_THE_YEAR.within(outcome.language))
    columns = [Column("period", (_YEAR if outcome.annual else _QUARTER).within(outcome.language))]
    columns += [Column(key, decimals=2) for key in (*model.partners, "MII")]
    rows: list[list[Cell]] = [[label, *values] for label, values in zip(labels, (table + 0.0).tolist(), strict=True)]
    return Table(_CONTRIBUTIONS.within(outcome.language), columns, rows, notes)


def coverage_table(model: "Indicator", outcome: Outcome) -> Table:
    rows: list[list[Cell]] = []
    if moving := model.moving:
        used = list(dict.fromkeys(moving.rows([model.base, *outcome.periods])))
        for row in used:
            exports, everyone = moving.values[row, :-1], moving.values[row, -1]
            shares = np.append(exports / exports.sum(), exports.sum() / everyone)
            rows.append([str(moving.periods[row]), *(100 * shares).tolist()])
        note = f"From your exports by partner. The weights of {moving.periods[used[-1]]} hold to the horizon."
    else:
        weights = model.weights_in_force([model.base], outcome.coefficients)[0]
        printed = model.file.constants.get("SHARE", {})
        counted = [printed.get(unit) for unit, weight in zip(model.partners, weights, strict=True) if weight]
        covered = None if None in counted else round(sum(filter(None, counted)), 10)
        rows.append(["fixed", *(100 * weights).tolist(), covered])
        note = "The share is of Norway's exports of traditional goods in 2010."
    columns = [Column("period", "Period" if outcome.language == "en" else "PERIODE")]
    columns += [Column(unit, decimals=1) for unit in model.partners]
    columns.append(Column("covered", _COVERED.within(outcome.language), 1))
    return Table(_WEIGHTS.within(outcome.language), columns, rows, [note])
