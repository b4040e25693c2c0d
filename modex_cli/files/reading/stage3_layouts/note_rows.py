"""Rows between the headings and the figures that describe each series: its unit, title, source and so on."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from modex_cli.core.errors import listing, quoted
from modex_cli.files.reading.cells.countries import holds_countries
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import note_role, role_of
from modex_cli.files.reading.cells.text import is_figure
from modex_cli.files.reading.cells.units import are_units
from modex_cli.files.reading.stage2_tables.block import MOST_NOTE_ROWS, Block, Tier
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension
from modex_cli.files.reading.stage3_layouts.heading_rows import tier_dimension

_ROLES_OF_HEADINGS = ("variable", "country", "good", "period", "qualifier")


class NoteRow(NamedTuple):
    """A row with a note on each column of figures."""

    label: str  # such as `Units`
    role: str  # code, name, qualifier, frequency or remark; `other` if the label is unknown
    tier: Tier


def _has_digit(cell: str) -> bool:
    return re.search("[0-9]", cell) is not None


def _has_figures(row: list[str]) -> bool:
    """Whether any cell is a number. A date such as 31.12.2024 is none."""
    return any(is_figure(cell) and (cell.isdigit() or not is_time(cell)) for cell in row)


def _time_columns(block: Block, start: int) -> list[int]:
    return [column for column, heading in enumerate(block.header.cells) if role_of(heading) == "period"] or [start]


def _label_column(row: list[str], start: int, times: list[int]) -> int:
    """Where a row of notes has its label: in place of the period, or else first."""
    return next((column for column in times if note_role(row[column])), start)


def _is_unknown_label(label: str) -> bool:
    """Whether a cell may label a row of notes of some unknown kind: it is neither a heading nor a period."""
    return bool(label) and role_of(label) not in _ROLES_OF_HEADINGS and not _has_digit(label)


def _role(row: list[str], corner: str, start: int, times: list[int]) -> str:
    """The role of a row of notes. Empty for a row of figures or headings, and for one whose period is mistyped."""
    label_column = _label_column(row, start, times)
    label = row[label_column]
    if label_column != start and _has_figures(row):
        return ""
    if any(column != label_column and _has_digit(row[column]) for column in times):
        return ""
    if role := note_role(label):
        return role
    if role_of(label) == "variable" and note_role(corner) == "name":
        return "code"
    if start in times and _is_unknown_label(label) and not _has_figures(row):
        return "other"
    return ""


def _leading_roles(block: Block, start: int) -> list[str]:
    """The role of each row before the first period. Empty if no period follows such rows."""
    times = _time_columns(block, start)
    roles: list[str] = []
    for position, row in enumerate(block.rows[:MOST_NOTE_ROWS]):
        role = _role(row, block.header.cells[start], start, times)
        may_be_heading = not row[start] or role_of(row[start]) in _ROLES_OF_HEADINGS
        if not role and (not may_be_heading or any(_has_digit(row[column]) for column in times)):
            # The second row counts too. If the first period is mistyped, the error should name it and not a note.
            periods = [cells[column] for cells in block.rows[position : position + 2] for column in times]
            return roles if any(re.search("[0-9]{4}", period) for period in periods) else []
        roles.append(role)
    return []


def _note_row(tier: Tier, role: str, label_column: int) -> NoteRow:
    """The row with its label taken off. A unit that stands alone in its row, as `(NOK million)` may, covers it."""
    label = tier.cells[label_column]
    tier.cells[label_column] = ""
    if not any(tier.cells) and not note_role(label) and are_units([label]):
        unit = label.rpartition(":")[2].strip()
        return NoteRow("unit", "qualifier", Tier([unit] * len(tier.cells), tier.line))
    if role == "other" and are_units(tier.cells):
        role = "qualifier"
    return NoteRow(label.rstrip(" :->"), role, tier)


def take_note_rows(block: Block, start: int) -> list[NoteRow]:
    """Take the rows of notes out of a table whose periods run down. `start` is the table's first column."""
    if any(map(is_time, block.header.cells)):
        return []
    notes: list[NoteRow] = []
    for position, role in reversed(list(enumerate(_leading_roles(block, start)))):
        if role:
            tier = Tier(block.rows.pop(position), block.lines.pop(position))
            label_column = _label_column(tier.cells, start, _time_columns(block, start))
            notes.insert(0, _note_row(tier, role, label_column))
    return _under_codes(block, notes, start)


def _are_variable_names(codes: NoteRow, titles: Tier, start: int) -> bool:
    """Whether a row of codes names the variables, so that the headings above it are only their titles."""
    if role_of(codes.label) == "variable" or codes.label.lower() == "obs":  # as EViews heads its names
        return True
    if note_role(titles.cells[start]) == "name":
        return True
    return any(" " in title for code, title in zip(codes.tier.cells, titles.cells, strict=True) if code)


def _under_codes(block: Block, notes: list[NoteRow], start: int) -> list[NoteRow]:
    """Where titles head the columns and a row of codes follows, the codes become the header and the titles a note."""
    titles = block.header
    codes = next((note for note in notes if note.role == "code" and any(note.tier.cells)), None)
    if codes is None or not _are_variable_names(codes, titles, start):
        return notes
    headings = [code or title for code, title in zip(codes.tier.cells, titles.cells, strict=True)]
    block.header = Tier(headings, codes.tier.line)
    return [NoteRow("title", "name", titles), *(note for note in notes if note is not codes)]


def _tells_columns_apart(labels: list[str], dimensions: list[Dimension]) -> bool:
    across = [dimension.labels for dimension in dimensions if dimension.across]
    headings = list(zip([""] * len(labels), *across, strict=True))
    return len(set(zip(labels, headings, strict=True))) > len(set(headings))


def _role_as_dimension(note: NoteRow, labels: list[str], dimensions: list[Dimension]) -> str | None:
    """The role that a note has in the series' keys, which is empty for a plain label. None if it has no part in them.

    A unit always has a part. Another note has one if the headings leave something unsaid.
    """
    roles = {dimension.role for dimension in dimensions} - {"qualifier", "frequency"}
    may_be_countries = note.role in ("name", "other") or (note.label.lower() == "unit" and not are_units(labels))
    if may_be_countries and holds_countries(labels):
        return None if "country" in roles else "country"
    if note.role == "qualifier" or (note.role == "frequency" and len(set(labels)) > 1):
        return note.role
    if note.role in ("name", "code") and roles <= {"country"}:
        return "variable"
    return "" if _tells_columns_apart(labels, dimensions) else None


def _name_headings(names: list[str], dimensions: list[Dimension]) -> bool:
    """Give the variables across the top these names. False if they have names already, or one would get two."""
    for dimension in dimensions:
        if dimension.across and dimension.role in ("variable", "good", "") and not dimension.names:
            pairs = [(code, name) for code, name in zip(dimension.labels, names, strict=True) if name]
            if len(dict(pairs)) == len(set(pairs)):
                dimension.names = dict(pairs)
                return True
    return False


def _dimension(block: Block, note: NoteRow, role: str, values: list[int], lowest_heading: int) -> Dimension:
    """Among the rows of headings, a note may be a merged cell as they may. Under them, a blank is a blank."""
    dimension = tier_dimension(block, note.tier, values, spans=note.tier.line < lowest_heading)
    dimension.heading = note.label
    dimension.role = role
    return dimension


def note_dimensions(
    block: Block, notes: Sequence[NoteRow], values: list[int], dimensions: list[Dimension], lowest_heading: int
) -> list[Dimension]:
    """The dimensions that rows of notes add. Titles become the headings' names, and the rest is passed over.

    `lowest_heading` is the line of the last row that heads the values.
    """
    added: list[Dimension] = []
    passed = []
    for note in notes:
        labels = [note.tier.cells[column] for column in values]
        if not any(labels):
            if note.role == "other":
                passed.append(quoted(note.label))
            continue
        role = _role_as_dimension(note, labels, dimensions + added)
        if role is not None:
            added.append(_dimension(block, note, role, values, lowest_heading))
            continue
        became_names = note.role == "name" and _name_headings(labels, dimensions)
        if not became_names:
            passed.append(quoted(note.label))
    if passed:
        block.notes.append(f"the notes on {listing(passed, 8)}")
    return added
