"""The sheet of `edit` as styled lines, for a screen of a given size."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.sheet import AssumptionSheet, Entries, Headline, Place
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError
from modex_cli.core.output import cell, show_cell
from modex_cli.core.words import visible
from modex_cli.models.declaration import TARIFF
from modex_cli.models.lookup import series_title

Line = list[tuple[str, str]]  # pieces of text, each after its style

_KEYS = "Ctrl-S save  Esc leave  Ctrl-R fill right  Ctrl-Z take back  Del restore"
_NARROWEST_CELL = 8
_WIDEST_STUB = 22
_FRAME_ROWS = 3  # the title, the periods and the rule
_RESULT_ROWS = 3
_CHART_ROWS = 4
_HEIGHT_FOR_CHARTS = 20
_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))  # a braille cell, by row and column
_MEASURES = {"growth": ", growth in per cent", "add-factor": ", points", "level": ""}


def _dotted_line(values: Array, width: int) -> list[list[int]]:
    """A line through the values, as the dots of each braille cell. A cell is two dots wide and four high."""
    low, high = values.min(), values.max()
    height = 4 * _CHART_ROWS
    line = np.interp(np.linspace(0, len(values) - 1, 2 * width), np.arange(len(values)), values)
    depths = np.rint((high - line) / (high - low) * (height - 1)) if high > low else np.full(len(line), height // 2)
    cells = [[0] * width for _ in range(_CHART_ROWS)]
    for x, y in enumerate(map(int, depths)):
        cells[y // 4][x // 2] |= _DOTS[y % 4][x % 2]
    return cells


def _character(dots: int, braille: bool) -> str:
    if not dots:
        return " "
    return chr(0x2800 + dots) if braille else "*"


def _small_chart(title: str, values: Array, width: int, braille: bool) -> list[str]:
    """A title over a line chart whose highest and lowest value are marked, in rows of this width."""
    known = values[np.isfinite(values)]
    if not len(known):
        return [" " * width] * (_CHART_ROWS + 1)
    marks = [""] * _CHART_ROWS
    marks[0] = f"{known.max():z.4g}"
    marks[-1] = f"{known.min():z.4g}"
    margin = max(map(len, marks))
    cells = _dotted_line(known, max(width - margin - 4, 1))
    rows = [title[: width - 1]]
    for mark, row in zip(marks, cells, strict=True):
        drawn = "".join(_character(dots, braille) for dots in row)
        rows.append(f"{mark:>{margin}} |{drawn}")
    return [row.ljust(width) for row in rows]


def _padded(lines: list[Line], count: int) -> list[Line]:
    """Exactly so many lines."""
    return lines[:count] + [[]] * (count - len(lines))


def _footer(message: str, width: int) -> list[Line]:
    """The message on two lines at most, or else the keys."""
    texts = textwrap.wrap(visible(message), width)[:2] or [_KEYS]
    style = "bold ansiyellow" if message else "reverse"
    return [[(style, text)] for text in texts]


class _Shape(NamedTuple):
    """The widths of the stub and of each column that is shown."""

    stub: int
    columns: dict[int, int]

    def line(self, title: str, texts: Sequence[str], style: str = "", marks: Mapping[int, str] | None = None) -> Line:
        """One row. `marks` has the style of each column that stands out."""
        marks = marks or {}
        line = [(style, title[: self.stub].ljust(self.stub))]
        for column, width in self.columns.items():
            line += [("", " "), (marks.get(column, style), texts[column].rjust(width - 1))]
        return line

    def heading(self, periods: Sequence[str]) -> Line:
        """The periods, with an arrow on each side that has more."""
        before = "" if 0 in self.columns else "<"
        after = "" if len(periods) - 1 in self.columns else " >"
        return [*self.line(before.rjust(self.stub), periods, "bold"), ("bold", after)]


def _marks(row: int, cursor: Place, entries: Entries) -> dict[int, str]:
    """The style of each cell in a row that is changed or under the cursor."""
    marks = {column: "bold underline" for changed_row, column in entries if changed_row == row}
    if row == cursor[0]:
        marks[cursor[1]] = "reverse"
    return marks


def _scrolled(first: int, cursor: int, room: int) -> int:
    """The first row to show: as near `first` as keeps the cursor among the `room` rows that fit."""
    return min(max(first, cursor - room + 1), cursor)


class SheetView:
    """Draws a sheet, and remembers how far it is scrolled."""

    def __init__(self, sheet: AssumptionSheet, braille: bool) -> None:
        self.sheet = sheet
        self.braille = braille
        self.top = 0
        self.left = 0
        self.page = 1  # the rows that fit
        self._labels = [self._label(*series) for series in sheet.rows]
        self._solved: tuple[Entries, Headline | str] | None = None

    def _label(self, name: str, unit: str) -> str:
        known = self.sheet.model.units.get(unit) if unit else None
        return visible(" ".join(filter(None, [name, unit, known and known.name.en])))

    def _headline(self, entries: Entries) -> Headline | str:
        """The main result with these entries, or why there is none. It is solved again only if they change."""
        if self._solved is None or self._solved[0] != entries:
            try:
                self._solved = entries, self.sheet.headline(entries)
            except ModexError as error:
                self._solved = entries, str(error).removesuffix(" Give them with exogen.")
        return self._solved[1]

    def _title(self, row: int) -> str:
        variable = self.sheet.model.inputs[self.sheet.rows[row][0]]
        if variable.name == TARIFF:
            measure = ", buyer/seller"
        elif variable.in_levels:
            measure = ", level"
        else:
            measure = _MEASURES[variable.kind]
        meaning = "" if variable.label.en == variable.name else f"{variable.label.en}: "
        return visible(f"{meaning}{variable.name}{measure}   row {row + 1} of {len(self.sheet.rows)}   (present)")

    def _result_rows(self, headline: Headline) -> list[tuple[str, list[str]]]:
        name = visible(self.sheet.model.headline[0])
        reference = self.sheet.reference_name
        scale = self.sheet.model.scale()
        against = f"less {reference}" if scale.in_levels else f"% from {reference}"
        figures = [
            (f"{name} {scale.noun}", headline.level, scale.decimals(1, headline.level)),
            (f"{name} growth, %", headline.growth, 2),
            (against, headline.difference, scale.decimals(3, headline.level)),
        ]
        return [(title, [show_cell(cell(value), decimals) for value in values]) for title, values, decimals in figures]

    def _charts(self, headline: Headline, width: int) -> list[str]:
        model = self.sheet.model
        periods = self.sheet.periods
        level = _small_chart(series_title(model, model.headline), headline.level, width // 2, self.braille)
        title = f"From {self.sheet.reference_name}, {periods[0]}-{periods[-1]}"
        difference = _small_chart(title, headline.difference.round(9), width // 2, self.braille)
        return [visible(left + right) for left, right in zip(level, difference, strict=True)]

    def _columns(self, rows: Sequence[Sequence[str]], cursor: int, room: int) -> dict[int, int]:
        """The width of each column that is shown. None is narrower than its longest figure."""
        widths = [max(_NARROWEST_CELL, *(len(text) + 2 for text in column)) for column in zip(*rows, strict=True)]
        self.left = min(self.left, cursor)
        while self.left and sum(widths[self.left - 1 :]) <= room:  # the window has grown
            self.left -= 1
        while self.left < cursor and sum(widths[self.left : cursor + 1]) > room:
            self.left += 1
        ends = np.cumsum(widths[self.left :])
        count = max(int((ends <= room).sum()), 1)
        return {column: widths[column] for column in range(self.left, self.left + count)}

    def _shape(self, rows: Sequence[Sequence[str]], cursor: int, width: int) -> _Shape:
        longest_label = max(*map(len, self._labels), 16)
        stub = min(longest_label, _WIDEST_STUB, max(width - _NARROWEST_CELL - 2, 4))
        return _Shape(stub, self._columns(rows, cursor, width - stub - 2))

    def _shown_rows(self, cursor: Place, entries: Entries, typed: str) -> dict[int, list[str]]:
        """The cells of each row on the page, which is first scrolled to the cursor."""
        sheet = self.sheet
        last_top = max(len(sheet.rows) - self.page, 0)
        self.top = _scrolled(min(self.top, last_top), cursor[0], self.page)
        rows = {}
        for row in range(self.top, min(self.top + self.page, len(sheet.rows))):
            values = sheet.values(row, entries)[: len(sheet.periods)]
            rows[row] = [show_cell(cell(value), None) for value in values]
        if typed:
            rows[cursor[0]][cursor[1]] = f"{typed}_"
        return rows

    def _outcome(self, headline: Headline | str, shape: _Shape, width: int, height: int) -> list[Line]:
        """The lines under the rule: the result, with its charts if `height` allows, or why there is none."""
        if isinstance(headline, str):
            return [[("", text)] for text in textwrap.wrap(visible(f"No result yet. {headline}"), width)]
        lines = [shape.line(title, texts, "bold") for title, texts in self._result_rows(headline)]
        if height > len(lines):
            lines += [[("ansicyan", text)] for text in self._charts(headline, width)]
        return lines

    def lines(self, cursor: Place, entries: Entries, typed: str, message: str, width: int, height: int) -> list[Line]:
        """The whole screen: the assumptions, the result that they give, and a message or the keys.

        `entries` are the changed cells, and `typed` is what is being typed under the cursor.
        """
        headline = self._headline(entries)
        footer = _footer(message, width)
        outcome_height = _RESULT_ROWS
        if height >= _HEIGHT_FOR_CHARTS:
            outcome_height += _CHART_ROWS + 1
        self.page = max(height - outcome_height - _FRAME_ROWS - len(footer), 1)

        periods = list(map(str, self.sheet.periods))
        rows = self._shown_rows(cursor, entries, typed)
        results = [] if isinstance(headline, str) else [texts for _, texts in self._result_rows(headline)]
        shape = self._shape([periods, *rows.values(), *results], cursor[1], width)
        body = [shape.line(self._labels[row], texts, marks=_marks(row, cursor, entries)) for row, texts in rows.items()]
        return [
            [("bold ansicyan", self._title(cursor[0]))],
            shape.heading(periods),
            *_padded(body, self.page),
            [("", "-" * width)],
            *_padded(self._outcome(headline, shape, width, outcome_height), outcome_height),
            *footer,
        ]
