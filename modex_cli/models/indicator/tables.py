"""Where MII's growth comes from, and how much of Norway's exports it covers."""

from collections.abc import Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.periods import Period
from modex_cli.core.words import Words
from modex_cli.models.declaration import Outcome
from modex_cli.models.indicator.weights import HOME, MovingWeights

_CONTRIBUTIONS = Words("Contributions to MII's growth, percentage points", "BIDRAG TIL VEKSTEN I MII, PROSENTPOENG")
_OVER_THE_YEAR = Words("From fourth quarter to fourth quarter.", "Fra fjerde kvartal til fjerde kvartal.")
_WEIGHTS = Words("Weights in MII and share of exports covered, per cent", "VEKTER I MII OG DEKNINGSGRAD, PROSENT")
_YEAR = Words("Year", "ÅR")
_QUARTER = Words("Quarter", "KVARTAL")
_COVERED = Words("Covered", "DEKNING")


def contributions_table(partners: Sequence[str], weights: Array, outcome: Outcome) -> Table:
    """Each partner's weight times the growth of its imports. Over a year, each quarter counts by MII's level."""
    growth = np.array([outcome.growth["IMP", unit] for unit in partners]).T
    parts = weights * growth
    total = outcome.growth["MII", HOME]
    notes = []
    if not np.allclose(parts.sum(axis=1), total, atol=1e-8):
        notes.append("The weights have changed since this result was made, so the parts do not add up. Simulate again.")
    labels = outcome.rows()
    table = np.column_stack([parts, total])
    if outcome.annual:
        before = np.append(1, np.cumprod(1 + total / 100))
        table = np.array([before[year] @ table[year] / before[year.start] for year in labels.values()])
        notes.append(_OVER_THE_YEAR.within(outcome.language))
    columns = [Column("period", (_YEAR if outcome.annual else _QUARTER).within(outcome.language))]
    columns += [Column(key, decimals=2) for key in (*partners, "MII")]
    rows: list[list[Cell]] = [[label, *values] for label, values in zip(labels, (table + 0.0).tolist(), strict=True)]
    return Table(_CONTRIBUTIONS.within(outcome.language), columns, rows, notes)


def _coverage_table(partners: Sequence[str], rows: list[list[Cell]], note: str, language: str) -> Table:
    columns = [Column("period", "Period" if language == "en" else "PERIODE")]
    columns += [Column(unit, decimals=1) for unit in partners]
    columns.append(Column("covered", _COVERED.within(language), 1))
    return Table(_WEIGHTS.within(language), columns, rows, [note])


def moving_coverage(partners: Sequence[str], moving: MovingWeights, periods: Sequence[Period], language: str) -> Table:
    """The moving weights that serve the `periods`, and the share of all exports that goes to the partners."""
    rows: list[list[Cell]] = []
    used = list(dict.fromkeys(moving.rows(periods)))
    for row in used:
        exports = moving.values[row, :-1]
        everyone = moving.values[row, -1]
        shares = np.append(exports / exports.sum(), exports.sum() / everyone)
        rows.append([str(moving.periods[row]), *(100 * shares).tolist()])
    note = f"From your exports by partner. The weights of {moving.periods[used[-1]]} hold to the horizon."
    return _coverage_table(partners, rows, note, language)


def fixed_coverage(partners: Sequence[str], weights: Array, shares: Mapping[str, float], language: str) -> Table:
    """The fixed weights, and the sum of the export `shares` of the partners that have weight, if all are known."""
    counted = [shares.get(unit) for unit, weight in zip(partners, weights, strict=True) if weight]
    covered = None if None in counted else round(sum(filter(None, counted)), 10)
    note = "The share is of Norway's exports of traditional goods in 2010."
    return _coverage_table(partners, [["fixed", *(100 * weights).tolist(), covered]], note, language)


def coverage_note(coverage: Table) -> str:
    """The last row of a table of weights, as a sentence on the share of exports that the partners cover."""
    share = coverage.rows[-1][-1]
    if share is None:
        return "What share of exports these markets cover is unknown."
    return " ".join([f"These markets cover {share:.0f} % of exports.", *coverage.notes])
