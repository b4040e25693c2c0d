"""The table inside a sheet: its header and rows, without titles and footnotes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress, takewhile
from typing import NamedTuple

from modex_cli.core.countries import name_key
from modex_cli.core.errors import ModexError, listing, quoted, typed
from modex_cli.core.periods import Period
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import may_be_country, note_role, role_of
from modex_cli.files.reading.cells.text import figure_share, is_figure
from modex_cli.files.reading.options import Condition, Naming
from modex_cli.files.reading.sheet import NoTableError, Sheet, column_letters

MOST_TIERS = 6
MOST_NOTE_ROWS = 40


@lru_cache(maxsize=65536)
def _heading_key(heading: str) -> str:
    """`REF_AREA: Reference area` goes by its code."""
    return name_key(heading.partition(":")[0])


class Tier(NamedTuple):
    """One row of headings."""

    cells: list[str]
    line: int


def fill_down(columns: Sequence[list[str]]) -> None:
    """Repeat outer labels that are written once per group, as pivot tables and merged cells leave them."""
    parents: list[tuple[str, ...]] = [()] * len(columns[0]) if columns else []
    continues = [any(labels) for labels in zip(*columns, strict=True)]
    for labels in columns[:-1]:
        written = [(parent, label) for parent, label in zip(parents, labels, strict=True) if label]
        if all(labels) or not labels[0] or len(set(written)) < len(written):
            return
        for row, label in enumerate(labels):
            continues[row] = continues[row] and not label
            if continues[row]:
                labels[row] = labels[row - 1]
        parents = [(*parent, label) for parent, label in zip(parents, labels, strict=True)]


@dataclass
class Block:
    """Rows of equal length. `above` holds the rows just over the header, nearest first: they may head it."""

    sheet: Sheet
    header: Tier
    above: list[Tier]
    rows: list[list[str]]
    lines: list[int]
    notes: list[str] = field(default_factory=list)  # what has been passed over
    choices: list[str] = field(default_factory=list)  # sentences on what was taken, where the file offers more
    chosen: set[int] = field(default_factory=set)  # the columns that --where has named
    conditions_left: list[Condition] = field(default_factory=list)  # those that name no column
    publisher_writes_points: bool = False
    last_outturn: Period | None = None
    goes_on: bool = False  # the workbook's other sheets hold more of the same
    unread: dict[str, str] = field(default_factory=dict)  # headings that are none of the caller's names, with places

    def find(self, *headings: str) -> int | None:
        """The column with the first of these headings that the table has."""
        keys = list(map(_heading_key, self.header.cells))
        return next((keys.index(key) for key in map(name_key, headings) if key in keys), None)

    def has(self, *headings: str) -> bool:
        return all(self.find(heading) is not None for heading in headings)

    def column(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def used_columns(self) -> list[int]:
        headings = self.header.cells
        return [c for c, heading in enumerate(headings) if heading or any(row[c] for row in self.rows)]

    def heads_figures_of_country(self, column: int) -> bool:
        """Whether a heading such as FRA or TO is France or Tonga, and not the word it also spells."""
        if not may_be_country(self.header.cells[column]):
            return False
        cells = self.column(column)
        return figure_share(cells) >= 0.5 and not all(map(is_time, cells))

    def place(self, row: int, column: int) -> str:
        return self.sheet.place(self.lines[row], column)

    @property
    def header_place(self) -> str:
        return self.sheet.row_place(self.header.line)

    def heading_place(self, column: int) -> str:
        return self.sheet.place(self.header.line, column)

    def column_name(self, column: int) -> str:
        heading = self.header.cells[column]
        return f"column {quoted(heading) if heading else column_letters(column)}"

    def unheaded(self, column: int) -> ModexError:
        row = next((row for row, cells in enumerate(self.rows) if cells[column]), 0)
        return ModexError(f"{self.place(row, column)}: {quoted(self.rows[row][column])} has no heading above it.")

    def no_values(self) -> NoTableError:
        return NoTableError(f"{self.sheet.source} holds no values: every cell is empty or missing.")

    def take_tier(self) -> Tier:
        """Treat the first row as one more row of headings."""
        return Tier(self.rows.pop(0), self.lines.pop(0))

    def may_take_tier(self, taken: int) -> bool:
        return self.sheet.kind != "records" and taken < MOST_TIERS and len(self.rows) > 1

    def keep(self, rows: Sequence[bool]) -> None:
        self.rows, self.lines = list(compress(self.rows, rows)), list(compress(self.lines, rows))

    def _repeat_labels(self) -> None:
        """A label that is written once for a group must outlast the row that it stands in."""

        def holds_labels(column: int) -> bool:
            cells = self.column(column)
            return figure_share(cells) < 0.5 or all(map(is_time, filter(None, cells)))

        stubs = list(takewhile(holds_labels, range(min(len(self.header.cells), MOST_TIERS))))
        columns = list(map(self.column, stubs))
        fill_down(columns)
        for row, labels in zip(self.rows, zip(*columns, strict=True), strict=False):
            row[: len(stubs)] = labels

    def _spellings(self, column: int) -> dict[str, list[str]]:
        """Each label of a column, with its code and its name."""
        codes = self.sheet.codes.get(column, ("", {}))[1]
        beside = self.header.cells[column + 1 : column + 2]
        has_names = beside and (role_of(beside[0]) == "name" or name_key(beside[0]).endswith(("name", "desc")))
        names = dict(zip(self.column(column), self.column(column + bool(has_names)), strict=True))
        return {
            label: [label, name, codes.get(label, label), *map(str.strip, label.split(":", 1))]
            for label, name in names.items()
        }

    def _is_note_row(self, row: list[str]) -> bool:
        """Whether a row has a label such as `Unit`, and no period although the table has a column for one."""
        periods = [cell for cell, heading in zip(row, self.header.cells, strict=True) if role_of(heading) == "period"]
        return bool(note_role(row[0])) and bool(periods) and not any(map(is_time, periods))

    def keep_rows(self, conditions: Sequence[Condition]) -> None:
        """Apply --where. Rows that continue the header stay."""
        for condition in conditions:
            wanted, headings = name_key(condition.column), self.header.cells
            condition.columns_seen.update(dict.fromkeys(each for each in headings if each and not is_time(each)))
            columns = [
                column
                for column, heading in enumerate(headings)
                if wanted in (name_key(heading), _heading_key(heading), name_key(self.sheet.codes.get(column, [""])[0]))
            ]
            if not columns:
                self.conditions_left.append(condition)
                continue
            self._repeat_labels()
            labels = {label: each for column in columns for label, each in self._spellings(column).items() if label}
            chosen = condition.chosen(labels, self.sheet.source)
            kept = [any(row[column] in chosen for column in columns) for row in self.rows]
            for at, row in enumerate(self.rows[:MOST_NOTE_ROWS]):
                has_figures = any(is_figure(cell) and not is_time(cell) for cell in row)
                if (row[columns[0]] or has_figures) and not self._is_note_row(row):
                    break
                kept[at] = True
            self.keep(kept)
            self.chosen.update(columns)

    def name_columns(self, namings: Sequence[Naming]) -> None:
        """Apply --variable to a table that is read by its headings: it renames a column, and may add the country."""
        for naming in namings:
            headings = self.header.cells
            naming.series_seen.update(dict.fromkeys(filter(None, headings)))
            unknown = [heading for heading in headings if heading and not role_of(heading) and not is_time(heading)]
            column = (
                self.find(naming.series) if naming.series else self.find(naming.variable, *unknown[: len(unknown) == 1])
            )
            if column is None:
                continue
            naming.used_in.append(self.sheet.source)
            headings[column] = naming.variable
            if naming.country:
                headings.append("country")
                for row in self.rows:
                    row.append(naming.country)

    def how_to_choose(self, first: int, second: int) -> str:
        """A sentence on the option that would keep one of two rows, with a leading space. Empty if there is none."""
        for column, heading in enumerate(self.header.cells):
            cells = self.rows[first][column], self.rows[second][column]
            is_label = not any("." in cell and is_figure(cell) for cell in cells) and role_of(heading) != "value"
            if heading and not is_time(heading) and cells[0] != cells[1] and all(cells) and is_label:
                labels = list(dict.fromkeys(self.column(column)))
                if role_of(heading) or not all(map(is_figure, cells)) or 2 * len(labels) <= len(self.rows):
                    option = typed("--where", f"{heading.partition(':')[0]}={cells[0]}")
                    return f" The rows differ in {heading}, which has {listing(labels, 8)}. Choose one, as in {option}."
        return ""
