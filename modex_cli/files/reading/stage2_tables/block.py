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
from modex_cli.files.reading.stage2_tables.titles_and_notes import has_amounts

MOST_TIERS = 6
MOST_NOTE_ROWS = 40


@lru_cache(maxsize=65536)
def _heading_key(heading: str) -> str:
    """The key by which a heading is found. `REF_AREA: Reference area` goes by its code."""
    return name_key(heading.partition(":")[0])


class Tier(NamedTuple):
    """One row of headings."""

    cells: list[str]
    line: int


def _is_written_once(labels: list[str], groups: list[tuple[str, ...]]) -> bool:
    """Whether a column opens with a label, has gaps, and never repeats a label within one of the rows' `groups`."""
    written = [(group, label) for group, label in zip(groups, labels, strict=True) if label]
    return not all(labels) and bool(labels[0]) and len(set(written)) == len(written)


def fill_down(columns: Sequence[list[str]]) -> None:
    """Repeat outer labels that are written once per group, as pivot tables and merged cells leave them."""
    if not columns:
        return
    groups: list[tuple[str, ...]] = [()] * len(columns[0])  # each row's labels in the columns so far
    continues_group = [any(labels) for labels in zip(*columns, strict=True)]
    for labels in columns[:-1]:
        if not _is_written_once(labels, groups):
            return
        for row, label in enumerate(labels):
            if label:
                continues_group[row] = False
            elif continues_group[row]:
                labels[row] = labels[row - 1]
        groups = [(*group, label) for group, label in zip(groups, labels, strict=True)]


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
        """Whether the table has every one of these headings."""
        return all(self.find(heading) is not None for heading in headings)

    def column(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def used_columns(self) -> list[int]:
        """The columns with a heading, or with anything in a cell."""
        used = []
        for column, heading in enumerate(self.header.cells):
            if heading or any(row[column] for row in self.rows):
                used.append(column)
        return used

    def heads_figures_of_country(self, column: int) -> bool:
        """Whether a heading such as FRA or TO is France or Tonga, and not the word it also spells."""
        if not may_be_country(self.header.cells[column]):
            return False
        cells = self.column(column)
        return figure_share(cells) >= 0.5 and not all(map(is_time, cells))

    def place(self, row: int, column: int) -> str:
        """Where a cell stands in the file, in the words of a message."""
        return self.sheet.place(self.lines[row], column)

    @property
    def header_place(self) -> str:
        return self.sheet.row_place(self.header.line)

    def heading_place(self, column: int) -> str:
        return self.sheet.place(self.header.line, column)

    def column_name(self, column: int) -> str:
        """A column as a message names it: by its heading, or else by its letters."""
        heading = self.header.cells[column]
        return f"column {quoted(heading) if heading else column_letters(column)}"

    def unheaded(self, column: int) -> ModexError:
        """The error for a column without a heading. It points to the first filled cell."""
        row = next((row for row, cells in enumerate(self.rows) if cells[column]), 0)
        return ModexError(f"{self.place(row, column)}: {quoted(self.rows[row][column])} has no heading above it.")

    def no_values(self) -> NoTableError:
        return NoTableError(f"{self.sheet.source} holds no values: every cell is empty or missing.")

    def take_tier(self) -> Tier:
        """Remove the first row, and return it as one more row of headings."""
        return Tier(self.rows.pop(0), self.lines.pop(0))

    def may_take_tier(self, taken: int) -> bool:
        """Whether the first row may be one more row of headings, when so many are taken already."""
        return self.sheet.kind != "records" and taken < MOST_TIERS and len(self.rows) > 1

    def keep(self, rows: Sequence[bool]) -> None:
        """Keep only the rows that are marked True."""
        self.rows = list(compress(self.rows, rows))
        self.lines = list(compress(self.lines, rows))

    def _repeat_labels(self) -> None:
        """Write a group's label in each of its rows, so that it is not lost when the group's first row is dropped."""

        def holds_labels(column: int) -> bool:
            cells = self.column(column)
            return figure_share(cells) < 0.5 or all(map(is_time, filter(None, cells)))

        stubs = list(takewhile(holds_labels, range(min(len(self.header.cells), MOST_TIERS))))
        columns = list(map(self.column, stubs))
        fill_down(columns)
        for row, labels in zip(self.rows, zip(*columns, strict=True), strict=False):
            row[: len(stubs)] = labels

    def _holds_names(self, column: int) -> bool:
        """Whether there is such a column, with a heading like `Country Name` or `cmdDesc`."""
        if column >= len(self.header.cells):
            return False
        heading = self.header.cells[column]
        return role_of(heading) == "name" or name_key(heading).endswith(("name", "desc"))

    def _spellings(self, column: int) -> dict[str, list[str]]:
        """Each label of a column, with its code and its name."""
        _, codes = self.sheet.codes.get(column, ("", {}))
        name_column = column + 1 if self._holds_names(column + 1) else column
        names = dict(zip(self.column(column), self.column(name_column), strict=True))
        return {
            label: [label, name, codes.get(label, label), *map(str.strip, label.split(":", 1))]
            for label, name in names.items()
        }

    def _is_note_row(self, row: list[str]) -> bool:
        """Whether a row has a label such as `Unit`, and no period although the table has a column for one."""
        periods = [cell for cell, heading in zip(row, self.header.cells, strict=True) if role_of(heading) == "period"]
        return bool(note_role(row[0])) and bool(periods) and not any(map(is_time, periods))

    def _headings_but_periods(self) -> list[str]:
        return [heading for heading in self.header.cells if heading and not is_time(heading)]

    def _columns_called(self, name: str) -> list[int]:
        """The columns that have this name as their heading or their code."""
        wanted = name_key(name)
        columns = []
        for column, heading in enumerate(self.header.cells):
            code, _ = self.sheet.codes.get(column, ("", {}))
            if wanted in (name_key(heading), _heading_key(heading), name_key(code)):
                columns.append(column)
        return columns

    def _rows_continuing_header(self, column: int) -> int:
        """How many of the first rows are notes on the columns, or have neither amounts nor a label in this column."""

        def continues_header(row: list[str]) -> bool:
            return self._is_note_row(row) or not (row[column] or has_amounts(row))

        return len(list(takewhile(continues_header, self.rows[:MOST_NOTE_ROWS])))

    def _keep_matching(self, condition: Condition, columns: list[int]) -> None:
        """Keep the rows that have one of the condition's labels in any of these columns."""
        self._repeat_labels()
        spellings: dict[str, list[str]] = {}
        for column in columns:
            spellings |= self._spellings(column)
        spellings.pop("", None)
        chosen = condition.chosen(spellings, self.sheet.source)
        kept = [any(row[column] in chosen for column in columns) for row in self.rows]
        for position in range(self._rows_continuing_header(columns[0])):
            kept[position] = True
        self.keep(kept)
        self.chosen.update(columns)

    def keep_rows(self, conditions: Sequence[Condition]) -> None:
        """Apply --where. Rows that continue the header stay."""
        for condition in conditions:
            condition.columns_seen.update(dict.fromkeys(self._headings_but_periods()))
            if columns := self._columns_called(condition.column):
                self._keep_matching(condition, columns)
            else:
                self.conditions_left.append(condition)

    def _column_to_rename(self, naming: Naming) -> int | None:
        """The column of the series that is named. If none is, the variable's own, or else the only unknown one."""
        if naming.series:
            return self.find(naming.series)
        unknown = [heading for heading in self._headings_but_periods() if not role_of(heading)]
        if len(unknown) == 1:
            return self.find(naming.variable, unknown[0])
        return self.find(naming.variable)

    def name_columns(self, namings: Sequence[Naming]) -> None:
        """Apply --variable to a table that is read by its headings: it renames a column, and may add the country."""
        headings = self.header.cells
        for naming in namings:
            naming.series_seen.update(dict.fromkeys(filter(None, headings)))
            column = self._column_to_rename(naming)
            if column is None:
                continue
            naming.used_in.append(self.sheet.source)
            headings[column] = naming.variable
            if naming.country:
                headings.append("country")
                for row in self.rows:
                    row.append(naming.country)

    def _are_labels(self, column: int, cells: Sequence[str]) -> bool:
        """Whether these cells of a column are labels that --where could choose by, and not values."""
        heading = self.header.cells[column]
        if not heading or is_time(heading) or role_of(heading) == "value":
            return False
        if any("." in cell and is_figure(cell) for cell in cells):
            return False
        if role_of(heading) or not all(map(is_figure, cells)):
            return True
        return 2 * len(set(self.column(column))) <= len(self.rows)  # numbers that recur are codes

    def how_to_choose(self, first: int, second: int) -> str:
        """A sentence on the option that would keep one of two rows, with a leading space. Empty if there is none."""
        for column, heading in enumerate(self.header.cells):
            cells = self.rows[first][column], self.rows[second][column]
            if all(cells) and cells[0] != cells[1] and self._are_labels(column, cells):
                labels = list(dict.fromkeys(self.column(column)))
                option = typed("--where", f"{heading.partition(':')[0]}={cells[0]}")
                return f" The rows differ in {heading}, which has {listing(labels, 8)}. Choose one, as in {option}."
        return ""
