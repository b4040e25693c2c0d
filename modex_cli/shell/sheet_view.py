"""The sheet of `edit` as styled lines, for a screen of a given size."""

import textwrap
from collections.abc import Sequence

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
_NARROWEST_CELL, _WIDEST_STUB, _CHART_ROWS = 8, 22, 4
_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))  # a braille cell, by row and column


def _small_chart(title: str, values: Array, width: int, braille: bool) -> list[str]:
    known = values[np.isfinite(values)]
    if not len(known):
        return [" " * width] * (_CHART_ROWS + 1)
    low, high = known.min(), known.max()
    marks = [f"{high:z.4g}", *[""] * (_CHART_ROWS - 2), f"{low:z.4g}"]
    margin = max(map(len, marks))
    across, down = max(width - margin - 4, 1), 4 * _CHART_ROWS
    line = np.interp(np.linspace(0, len(known) - 1, 2 * across), np.arange(len(known)), known)
    depths = np.rint((high - line) / (high - low) * (down - 1)) if high > low else np.full(len(line), down // 2)
    cells = [[0] * across for _ in marks]
    for x, y in enumerate(map(int, depths)):
        cells[y // 4][x // 2] |= _DOTS[y % 4][x % 2]
    drawn = ["".join(" " if not dots else chr(0x2800 + dots) if braille else "*" for dots in row) for row in cells]
    rows = [title[: width - 1], *(f"{mark:>{margin}} |{row}" for mark, row in zip(marks, drawn, strict=True))]
    return [row.ljust(width) for row in rows]


def _scrolled(first: int, cursor: int, room: int) -> int:
    return min(max(first, cursor - room + 1), cursor)


class SheetView:
    def __init__(self, sheet: AssumptionSheet, braille: bool) -> None:
        self.sheet, self.braille = sheet, braille
        self.top = self.left = 0
        self.page = 1  # the rows that fit
        self._labels = [self._label(*series) for series in sheet.rows]
        self._solved: tuple[Entries, Headline | str] | None = None

    def _label(self, name: str, unit: str) -> str:
        known = self.sheet.model.units.get(unit) if unit else None
        return visible(" ".join(filter(None, [name, unit, known and known.name.en])))

    def _headline(self, entries: Entries) -> Headline | str:
        """Or why there is none. Moving about solves nothing."""
        if self._solved is None or self._solved[0] != entries:
            try:
                self._solved = entries, self.sheet.headline(entries)
            except ModexError as error:
                self._solved = entries, str(error).removesuffix(" Give them with exogen.")
        return self._solved[1]

    def _title(self, row: int) -> str:
        variable = self.sheet.model.inputs[self.sheet.rows[row][0]]
        measure = {"growth": ", growth in per cent", "add-factor": ", points", "level": ""}[variable.kind]
        measure = ", buyer/seller" if variable.name == TARIFF else ", level" if variable.in_levels else measure
        meaning = "" if variable.label.en == variable.name else f"{variable.label.en}: "
        return visible(f"{meaning}{variable.name}{measure}   row {row + 1} of {len(self.sheet.rows)}   (present)")

    def _result_rows(self, headline: Headline) -> list[tuple[str, list[str]]]:
        name, reference = visible(self.sheet.model.headline[0]), self.sheet.reference_name
        scale = self.sheet.model.scale()
        against = f"less {reference}" if scale.in_levels else f"% from {reference}"
        figures = [
            (f"{name} {scale.noun}", headline.level, scale.decimals(1, headline.level)),
            (f"{name} growth, %", headline.growth, 2),
            (against, headline.difference, scale.decimals(3, headline.level)),
        ]
        return [(title, [show_cell(cell(value), decimals) for value in values]) for title, values, decimals in figures]

    def _charts(self, headline: Headline, width: int) -> list[str]:
        model, periods = self.sheet.model, self.sheet.periods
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
        return {column: widths[column] for column in range(self.left, self.left + max(int((ends <= room).sum()), 1))}

    def lines(self, cursor: Place, entries: Entries, typed: str, message: str, width: int, height: int) -> list[Line]:
        sheet, headline, count = self.sheet, self._headline(entries), len(self.sheet.periods)
        below = 3 + (_CHART_ROWS + 1) * (height >= 20)
        messages = textwrap.wrap(visible(message), width)[:2] or [_KEYS]
        self.page = max(height - below - 3 - len(messages), 1)
        self.top = _scrolled(min(self.top, max(len(sheet.rows) - self.page, 0)), cursor[0], self.page)
        shown = range(self.top, min(self.top + self.page, len(sheet.rows)))
        grid = {row: [show_cell(cell(value), None) for value in sheet.values(row, entries)[:count]] for row in shown}
        grid[cursor[0]][cursor[1]] = f"{typed}_" if typed else grid[cursor[0]][cursor[1]]
        results = [] if isinstance(headline, str) else self._result_rows(headline)
        periods = list(map(str, sheet.periods))
        stub = min(max(*map(len, self._labels), 16), _WIDEST_STUB, max(width - _NARROWEST_CELL - 2, 4))
        columns = self._columns(
            [periods, *grid.values(), *(texts for _, texts in results)], cursor[1], width - stub - 2
        )

        def row_line(title: str, texts: Sequence[str], row: int | None = None, style: str = "") -> Line:
            line = [(style, title[:stub].ljust(stub))]
            for column, size in columns.items():
                marked = "bold underline" if (row, column) in entries else style
                line += [("", " "), ("reverse" if (row, column) == cursor else marked, texts[column].rjust(size - 1))]
            return line

        heading = row_line("<".rjust(stub) * bool(self.left), periods, style="bold")
        lines = [[("bold ansicyan", self._title(cursor[0]))], [*heading, ("bold", " >" * (count - 1 not in columns))]]
        lines += [row_line(self._labels[row], texts, row) for row, texts in grid.items()]
        lines += [[]] * (self.page - len(grid)) + [[("", "-" * width)]]
        outcome = [row_line(title, texts, style="bold") for title, texts in results]
        if isinstance(headline, str):
            outcome = [[("", text)] for text in textwrap.wrap(visible(f"No result yet. {headline}"), width)]
        elif below > len(outcome):
            outcome += [[("ansicyan", text)] for text in self._charts(headline, width)]
        lines += (outcome + [[]] * below)[:below]
        return lines + [[("bold ansiyellow" if message else "reverse", text)] for text in messages]
