"""Charts in the terminal. Marks, not colours alone, tell the series apart."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple, TextIO

from modex_cli.core.output import Band, Chart, show_cell
from modex_cli.core.words import visible
from modex_cli.files.ticks import category_ticks, value_ticks

_ROWS = 16
_WIDEST = 110
# Numbers in the terminal's palette of 256, all legible on both black and white.
_COLOURS = (32, 166, 36, 169, 136, 99)
_GREY = 244


class _Glyphs(NamedTuple):
    points: str
    muted: str
    stroke: str  # a plotext marker, for the line between points
    shades: str  # bands, the widest first
    bars: str
    axis: str


_UNICODE = _Glyphs("●○▲□◆×▼◇■+", "·", "braille", "░▒▓", "█▒░▓#=", "│")
_ASCII = _Glyphs("*o+x#@%&$=", "~", ".", ":=%", "#=o+x*", "|")
_ASCII_FRAME = str.maketrans("─│┌┐└┘├┤┬┴┼", "-|+++++++++")


def has_braille(stream: TextIO) -> bool:
    """Whether the stream's encoding has braille dots and the other signs that charts are drawn with."""
    try:
        ("".join(_UNICODE) + "⣿").encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


class _Pen(NamedTuple):
    label: str
    mark: str
    colour: int | None

    def paint(self, text: str) -> str:
        return f"\x1b[38;5;{self.colour}m{text}\x1b[0m" if text and self.colour is not None else text


def _folded(text: str, width: int) -> list[str]:
    """A text as lines of at most this width. Even a long word is broken."""
    return textwrap.wrap(_one_line(text), width, break_on_hyphens=False) or [""]


def _one_line(text: str) -> str:
    return visible(text).replace("\n", " ")


def _pens(chart: Chart, glyphs: _Glyphs, colour: bool) -> list[_Pen]:
    """One for each line, then one for each band."""
    marks = glyphs.bars if chart.kind == "bar" else glyphs.points
    pens = []
    for line, number in zip(chart.lines, chart.pens(), strict=True):
        if number is None:
            pens.append(_Pen(line.label, glyphs.muted, _GREY))
        else:
            pens.append(_Pen(line.label, marks[number % len(marks)], _COLOURS[number % len(_COLOURS)]))
    pens += [_Pen(band.label, glyphs.shades[step % len(glyphs.shades)], _GREY) for step, band in enumerate(chart.bands)]
    return pens if colour else [pen._replace(colour=None) for pen in pens]


def _legend(pens: Sequence[_Pen], width: int) -> Iterator[str]:
    entries: list[str] = []
    used = 0
    for pen in pens:
        first, *rest = _folded(pen.label, width - 2)
        if entries and used + len(first) + 2 > width:
            yield "   ".join(entries)
            entries = []
            used = 0
        entries.append("\n  ".join([f"{pen.paint(pen.mark)} {first}", *rest]))
        used += width if rest else len(first) + 5
    yield "   ".join(entries)


def _stretches(values: Sequence[float | None]) -> Iterator[tuple[list[int], list[Any]]]:
    """The positions and the values of each stretch between gaps."""
    for is_gap, stretch in groupby(range(len(values)), lambda position: values[position] is None):
        if not is_gap:
            positions = list(stretch)
            yield positions, [values[position] for position in positions]


def _signal(x: Sequence[float], y: Sequence[float], mark: str, pen: _Pen) -> Any:
    """Points in the form that plotext draws."""
    import plotext

    return plotext.figure.signal(list(x), list(y), marker=plotext.marker(mark, pen.colour))


def _draw_band(band: Band, pen: _Pen, width: int) -> None:
    import numpy as np
    import plotext

    known = [step for step, value in enumerate(band.low) if value is not None]
    across = np.linspace(known[0], known[-1], 2 * width)  # so that every column is filled

    def edge(values: Sequence[float | None]) -> Any:
        heights = np.interp(across, known, np.array(values, float)[known])
        return _signal(across.tolist(), heights.tolist(), pen.mark, pen)

    low, high = edge(band.low), edge(band.high)
    plotext.figure.draw(high.fill(low))


def _draw_series(chart: Chart, pens: Sequence[_Pen], stroke: str, width: int) -> None:
    """Draw the divider, the bands, the lines and their marks on plotext's figure, each over the one before."""
    import plotext

    if chart.divider is not None:
        plotext.figure.line(chart.divider, "vertical", pixel=None if pens[0].colour is None else _GREY)
    for band, pen in zip(chart.bands, pens[len(chart.lines) :], strict=True):
        _draw_band(band, pen, width)
    stretches = []
    for line, pen in zip(chart.lines, pens, strict=False):
        stretches += [(x, y, pen) for x, y in _stretches(line.values)]
    stretches.reverse()  # so that the first series lies on top
    for x, y, pen in stretches:
        plotext.figure.draw(_signal(x, y, pen.mark if chart.bands else stroke, pen).lines())
    spacing = math.ceil(3 * len(chart.categories) / width)
    marked = slice(None, None, -spacing)  # counted from the end, so that the last point has a mark
    for x, y, pen in stretches:
        plotext.figure.draw(_signal(x[marked], y[marked], pen.mark, pen))


def _line_rows(
    chart: Chart, extent: tuple[float, float], pens: Sequence[_Pen], glyphs: _Glyphs, width: int
) -> list[str]:
    import plotext

    ticks = value_ticks(*extent)
    room = width - max(map(len, ticks.values())) - 2
    labels = category_ticks([_one_line(text) for text in chart.categories], room)
    plotext.terminal.limit(False, False)
    figure = plotext.figure
    figure.clear()
    figure.theme("colorless")
    # A whole number of rows to each step, so that the ticks are evenly spaced.
    figure.plot_size(width, _ROWS // (len(ticks) - 1) * (len(ticks) - 1) + 4)
    _draw_series(chart, pens, glyphs.stroke, room)
    figure.ruler("y").lim(min(ticks), max(ticks))
    figure.ruler("y").ticks(list(ticks), list(ticks.values()))
    last = len(chart.categories) - 1
    margin = 2 * last / room or 1
    figure.ruler("x").lim(-margin, last + margin)
    figure.ruler("x").ticks(list(labels), list(labels.values()))
    text = figure.build().string(colorless=pens[0].colour is None)
    if glyphs is _ASCII:
        text = text.translate(_ASCII_FRAME)
    rows = [row.rstrip() for row in text.splitlines()]
    return rows + [row.center(width).rstrip() for row in _folded(chart.x_label, width) if row]


def _bar(value: float, scale: float, left: int, pen: _Pen, axis: str) -> str:
    """A bar of `scale` marks to the unit, beside an axis that has `left` columns before it."""
    length = round(abs(value) * scale)
    bar = pen.paint(pen.mark * length)
    if value < 0:
        return " " * (left - length) + bar + axis
    return " " * left + axis + bar


def _longest(lists: Iterable[Sequence[str]]) -> int:
    return max(len(text) for texts in lists for text in texts)


def _bar_rows(chart: Chart, extent: tuple[float, float], pens: Sequence[_Pen], axis: str, width: int) -> Iterator[str]:
    """Bars lie down, each beside its name and figure, so that any number of them can be read."""
    low, high = min(extent[0], 0), max(extent[1], 0)
    decimals = chart.decimals()
    figures = [[show_cell(value, decimals) for value in line.values] for line in chart.lines]
    figure_width = _longest(figures)
    names = [_folded(text, width // 3) for text in chart.categories]
    name_width = _longest(names)
    scale = max(width - name_width - figure_width - 5, 1) / (high - low or 1)
    left = round(-low * scale)
    for position, parts in enumerate(names):
        *above, name = parts
        yield from above
        for line, texts, pen in zip(chart.lines, figures, pens, strict=False):
            bar = _bar(line.values[position] or 0, scale, left, pen, axis)
            yield f"{name:{name_width}}  {texts[position]:>{figure_width}} {bar}"
            name = ""


def _heading_rows(chart: Chart, width: int, colour: bool) -> list[str]:
    """The title, and under it the unit and where the forecast starts."""
    rows = _folded(chart.title, width)
    if colour:
        rows = [f"\x1b[1;36m{row}\x1b[0m" for row in rows]
    remarks = [chart.y_label] if chart.y_label else []
    if chart.divider is not None:
        remarks.append(f"forecast after {chart.categories[chart.divider]}")
    if remarks:
        rows += _folded("; ".join(remarks), width)
    return rows


def chart_lines(chart: Chart, width: int, *, colour: bool, braille: bool) -> list[str]:
    """A chart as lines to print, with its title, legend and notes. Without `braille` it is drawn in ASCII."""
    glyphs = _UNICODE if braille else _ASCII
    extent = chart.extent()
    pens = _pens(chart, glyphs, colour)
    rows = ["", *_heading_rows(chart, width, colour)]
    if extent is None:
        rows.append("There are no values to draw.")
    elif chart.kind == "bar":
        rows += _bar_rows(chart, extent, pens, glyphs.axis, min(width, _WIDEST))
    else:
        rows += _line_rows(chart, extent, pens, glyphs, min(width, _WIDEST))
    if extent and chart.needs_legend():
        rows += _legend(pens, width)
    for note in chart.notes:
        rows += _folded(note, width)
    return rows
