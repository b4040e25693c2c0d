"""Assumptions as a sheet of cells, with the headline result that they give. It knows nothing of keys or screens."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.simulation import simulate
from modex_cli.archive import edits
from modex_cli.archive.result import Result
from modex_cli.archive.scenario import Scenario, extended
from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import looks_numeric, parse_number
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import label, match_unit

Place = tuple[int, int]  # row and column
Entries = Mapping[Place, float]


class Headline(NamedTuple):
    """The headline result over the forecast, as the entries give it."""

    level: Array
    growth: Array
    difference: Array  # from the reference; NaN where that has no figure


def _has_row_labels(block: Sequence[Sequence[str]]) -> bool:
    """Whether a pasted block has labels in its first column. The last line shows it, as the first may be a heading."""
    if not block or len(block[-1]) < 2:
        return False
    first = block[-1][0]
    return bool(first) and not looks_numeric(first)


class AssumptionSheet:
    """The user's entries lie on top of the stored paths. An entry changes its own cell and no other."""

    def __init__(
        self,
        model: Model,
        scenario: Scenario,
        names: Sequence[str],
        saved_run: tuple[str, Result] | None,
        units: Sequence[str] = (),
    ) -> None:
        """There is a row for each of `units` of each input in `names`; by default for all its units."""
        self.model = model
        self._scenario = scenario
        self.rows = [(name, unit) for name in names for unit in units or model.inputs[name].units]
        self._row_of = {series: row for row, series in enumerate(self.rows)}
        self.periods = (model.base + 1).through(scenario.horizon)
        self.entries: Entries = {}
        self._earlier: list[Entries] = []
        self._reference: Result | None
        self.reference_name, self._reference = saved_run or ("start", None)
        if self._reference is None:
            with suppress(ModexError):  # assumptions may be missing still
                self._reference = simulate(model, scenario)

    def _stored(self, row: int) -> Sequence[float]:
        with suppress(ModexError):
            return edits.present_path(self.model, self._scenario, *self.rows[row])
        return ()

    def values(self, row: int, entries: Entries) -> list[float]:
        """A row up to the horizon, or as far as it is stored. In a row that had no path, each entry holds."""
        stored = self._stored(row)
        count = len(self.periods)
        values = extended(stored, max(len(stored), count)) if stored else [np.nan] * count
        for column in range(count):
            held = values[column - 1] if column and not stored else values[column]
            values[column] = entries.get((row, column), held)
        return values

    def changed_paths(self, entries: Entries | None = None) -> dict[Key, list[float]]:
        """The path of each row that has an entry: among `entries`, or by default among the sheet's own."""
        entries = self.entries if entries is None else entries
        paths = {self.rows[row]: self.values(row, entries) for row in sorted({row for row, _ in entries})}
        for series, values in paths.items():
            if np.isnan(values[0]) and not self.model.is_own:
                raise ModexError(f"{label(*series)} needs a figure for {self.periods[0]}.")
        return paths

    def scenario(self, entries: Entries | None = None) -> Scenario:
        """The scenario with `entries` in it, or by default the sheet's own."""
        return edits.with_paths(self.model, self._scenario, self.changed_paths(entries))

    def headline(self, entries: Entries) -> Headline:
        """Simulate with these entries, and measure the headline against the reference."""
        result = simulate(self.model, self.scenario(entries))
        series = self.model.headline
        level = result.level_of(*series)
        reference = np.full(len(level), np.nan)
        if self._reference and self._reference.base == result.base and series in self._reference.growth:
            first, last = self.periods[0], self.periods[-1]
            reference = Series(first, self._reference.level_of(*series)).over(first, last)
        difference = self.model.scale(series[0]).gap(level, reference)
        return Headline(level, result.growth_of(*series), difference)

    def read(self, place: Place, text: str) -> float:
        """The number that a text gives for a cell. Raises ModexError if the cell cannot take it."""
        name, unit = self.rows[place[0]]
        try:
            if self.model.inputs[name].in_levels and text.strip().endswith("%"):
                raise ModexError(
                    f"this model is in levels, so {quoted(text.strip())} is ambiguous. Leave out the sign."
                )
            value = parse_number(text.strip().replace(" %", "%").replace("\xa0%", "%"))
        except ModexError as error:
            raise ModexError(f"{label(name, unit)} {self.periods[place[1]]}: {error}") from None
        edits.check_values(self.model.inputs[name], unit, [value])
        return value

    def with_entries(self, new: Entries) -> Entries:
        """The sheet's entries with new ones added. Each serves all the rows that move as one."""
        entries = dict(self.entries)
        for (row, column), value in new.items():
            entries |= {(tied, column): value for tied in self._tied_rows(row)}
        for (row, column), value in new.items():
            if entries[row, column] != value:
                raise ModexError(f"{label(*self.rows[row])} moves with other rows, which are given other figures.")
        return entries

    def _tied_rows(self, row: int) -> list[int]:
        name, unit = self.rows[row]
        return [self._row_of[name, tied] for tied in self.model.inputs[name].moving_with(unit)]

    def _become(self, entries: Entries) -> None:
        if entries != self.entries:
            self._earlier.append(self.entries)
            self.entries = entries

    def enter(self, place: Place, text: str) -> None:
        self._become(self.with_entries({place: self.read(place, text)}))

    def restore(self, place: Place) -> None:
        """Give a cell, and those tied to it, their stored values back."""
        restored = [(row, place[1]) for row in self._tied_rows(place[0])]
        self._become({cell: value for cell, value in self.entries.items() if cell not in restored})

    def fill_right(self, place: Place) -> None:
        """Copy a cell's value to all later periods of its row."""
        row, first = place
        value = self.values(row, self.entries)[first]
        if np.isnan(value):
            raise ModexError("Type a figure first.")
        self._become(self.with_entries({(row, column): value for column in range(first, len(self.periods))}))

    def take_back(self) -> None:
        """Undo the last change to the entries."""
        if self._earlier:
            self.entries = self._earlier.pop()

    def _row_named(self, text: str, near: int) -> int:
        """The row that a label names: `R SV` in any sheet, or a country under the variable of the row `near`."""
        unit = match_unit(self.model, text)
        for row, series in enumerate(self.rows):
            if text.upper() in (label(*series).upper(), ".".join(series)) or series == (self.rows[near][0], unit):
                return row
        raise ModexError(f"The sheet has no row {quoted(text)}, so nothing was pasted.")

    def _columns_named(self, cells: Sequence[str]) -> list[int] | None:
        """The columns that a row of periods names. None if the cells are anything else."""
        named = [str(period) for period in self.periods]
        wanted = [cell.upper() for cell in cells]
        if not any(cell in named for cell in wanted) or not all(cell[:4].isdecimal() for cell in wanted):
            return None
        if outside := [cell for cell in wanted if cell not in named]:
            raise ModexError(f"{quoted(outside[0])} is not in the forecast, so nothing was pasted.")
        return list(map(named.index, wanted))

    def _placed(self, block: Sequence[Sequence[str]], cursor: Place) -> Iterator[tuple[Place, str]]:
        """Each figure of a pasted block with its place: by the block's labels, or else counted from the cursor."""
        top, left = cursor
        has_labels = _has_row_labels(block)
        start = 1 if has_labels else 0
        heading = self._columns_named(block[0][start:]) if len(block) > 1 else None
        columns = heading or range(left, len(self.periods))
        lines = block[1:] if heading else block
        for step, line in enumerate(lines):
            if any(line):
                row = self._row_named(line[0], top) if has_labels else top + step
                yield from self._placed_in_row(line[start:], row, columns)

    def _placed_in_row(self, cells: Sequence[str], row: int, columns: Sequence[int]) -> Iterator[tuple[Place, str]]:
        for position, cell in enumerate(cells):
            if not cell:
                continue
            if row >= len(self.rows) or position >= len(columns):
                raise ModexError("The block runs past the edge of the sheet, so nothing was pasted.")
            yield (row, columns[position]), cell

    def paste(self, place: Place, text: str) -> int:
        """Enter a block with tabs between its cells, whole or not at all, and return the number of its figures."""
        block = [[cell.strip() for cell in line.split("\t")] for line in text.rstrip("\r\n").splitlines()]
        pasted: dict[Place, float] = {}
        for target, cell in self._placed(block, place):
            if target in pasted:
                raise ModexError(f"The block gives {label(*self.rows[target[0]])} twice, so nothing was pasted.")
            pasted[target] = self.read(target, cell)
        self._become(self.with_entries(pasted))
        return len(pasted)
