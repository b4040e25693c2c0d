"""Charts as PNG or SVG."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from modex_cli.core.errors import ModexError
from modex_cli.core.output import Chart, show_cell
from modex_cli.files.markup import markup_safe
from modex_cli.files.ticks import category_ticks, value_ticks

# Okabe and Ito's palette for colour-blind readers, with brown and violet for its yellow. Black is the last pen.
# Dashes and marks serve for grey print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c510a", "#6a3d9a", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MARKS = "os^Dv"
_HATCHES = ("", "////", "....", "xxxx")
_MOST_MARKS = 30  # on one line
_GREY = "#666666"
_INK = "#222222"
_DPI = 150  # dots to the inch
_SCREEN_DPI = 100
_MOST_PIXELS = 60_000  # the height of a PNG


class _Size(NamedTuple):
    width: float  # inches
    plot_height: float
    characters: int  # of ordinary text, across the figure


def _size(chart: Chart) -> _Size:
    return _Size(4.6, 2.3, 56) if chart.is_small else _Size(8.0, 3.4, 90)


_STYLE = {
    "text.parse_math": False,  # a dollar sign is text
    "svg.fonttype": "none",
    "svg.hashsalt": "modex",
    "font.size": 10,
    "text.color": _INK,
    "axes.edgecolor": "#999999",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "ytick.left": False,
    "legend.frameon": False,
    "hatch.color": "white",
}


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(markup_safe(text), width)


def _numbers(values: Sequence[float | None]) -> np.ndarray:
    return np.array(values, dtype=float)


def _marked_steps(values: np.ndarray) -> list[bool]:
    """Which values get a mark: some at even steps, and any that has no neighbour to draw a line to."""
    known = np.pad(~np.isnan(values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    stride = math.ceil(len(values) / _MOST_MARKS)
    return (alone | (np.arange(len(values)) % stride == 0)).tolist()


def _draw_bands(axes: Axes, chart: Chart) -> list[Artist]:
    """Shade the bands, the inner ones darker, and return their keys for the legend."""
    steps = np.arange(len(chart.categories))
    colour = np.array(matplotlib.colors.to_rgb(_COLOURS[0]))
    handles: list[Artist] = []
    for depth, band in enumerate(chart.bands, 1):
        shade = tuple(1 - (1 - colour) * 0.5 * depth / (len(chart.bands) + 0.5))
        known = ~np.isnan(_numbers(band.low))
        low, high = _numbers(band.low)[known], _numbers(band.high)[known]
        if known.sum() > 1:
            axes.fill_between(steps[known], low, high, color=shade, linewidth=0)
        else:  # a single period needs some width to be seen
            axes.fill_between(steps[-1] + [-0.1, 0.1], low.repeat(2), high.repeat(2), color=shade, linewidth=0)
        handles.append(Patch(facecolor=shade))  # before matplotlib 3.11 the band itself fails in the legend
    return handles


def _frame_lines(axes: Axes, chart: Chart, extent: tuple[float, float]) -> None:
    """Give a line chart its axes, its grid, and the shade behind its history."""
    characters = _size(chart).characters
    ticks = value_ticks(*extent, steps=6)
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_ylim(min(ticks), max(ticks))
    labels = category_ticks([markup_safe(text) for text in chart.categories], characters - 10)
    axes.set_xticks(list(labels), list(labels.values()))
    last = len(chart.categories) - 1
    margin = 0.02 * last or 1
    axes.set_xlim(-margin, last + margin)
    axes.set_xlabel(_wrapped(chart.x_label, characters), color=_GREY)
    axes.grid(axis="y")
    if min(ticks) < 0 < max(ticks):
        axes.axhline(0, color=_GREY, linewidth=0.8)
    if chart.divider is not None:
        axes.axvspan(-margin, chart.divider, color="#f4f4f4", linewidth=0, zorder=0)


def _draw_lines(axes: Axes, chart: Chart, extent: tuple[float, float]) -> list[Artist]:
    """Draw a line chart, and return the keys for its legend."""
    handles: list[Artist] = []
    for line, pen in zip(chart.lines, chart.pens(), strict=True):
        number = pen or 0
        values = _numbers(line.values)
        handles += axes.plot(
            np.arange(len(chart.categories)),
            values,
            color=_GREY if line.muted else _COLOURS[number % len(_COLOURS)],
            linestyle=_DASHES[number % len(_DASHES)],
            linewidth=1.8,
            marker=_MARKS[number % len(_MARKS)],
            markersize=4,
            markevery=_marked_steps(values),
            zorder=4 if line.muted else 3,
            clip_on=False,
        )
    handles += _draw_bands(axes, chart)
    _frame_lines(axes, chart, extent)
    return handles


def _bar_names(chart: Chart) -> list[str]:
    return [_wrapped(text, 36) for text in chart.categories]


def _draw_bars(axes: Axes, chart: Chart, extent: tuple[float, float]) -> list[Artist]:
    """Draw a bar chart, and return the keys for its legend."""
    steps = np.arange(len(chart.categories))
    thickness = 0.76 / len(chart.lines)
    decimals = chart.decimals()
    handles: list[Artist] = []
    for number, line in enumerate(chart.lines):
        bars = axes.barh(
            steps + (number - (len(chart.lines) - 1) / 2) * thickness,
            np.nan_to_num(_numbers(line.values)),
            thickness,
            color=_COLOURS[(number if line.pen is None else line.pen) % len(_COLOURS)],
            hatch=_HATCHES[number % len(_HATCHES)],
        )
        axes.bar_label(bars, [show_cell(value, decimals) for value in line.values], padding=3, fontsize=9)
        handles.append(bars[0])
    low, high = min(extent[0], 0), max(extent[1], 0)
    room = 0.14 * (high - low or 1)  # for the figures
    axes.set_xlim(low - room if low < 0 else low, high + room)
    axes.set_yticks(steps, _bar_names(chart))
    axes.set_ylim(len(steps) - 0.4, -0.6)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    axes.axvline(0, color=_GREY, linewidth=0.8)
    return handles


def _labels(chart: Chart) -> list[str]:
    labels = [line.label for line in chart.lines] + [band.label for band in chart.bands]
    return [_wrapped(label, _size(chart).characters - 10) for label in labels] if chart.needs_legend() else []


def _legend_columns(chart: Chart) -> int:
    labels = _labels(chart)
    entry_width = max(map(len, labels), default=0) + 9
    fitting = _size(chart).characters // entry_width
    return max(min(fitting, len(labels)), 1)


def _texts(chart: Chart) -> tuple[str, str, str]:
    """The title, the unit and the notes, each wrapped to the figure's width."""
    characters = _size(chart).characters
    notes = "\n".join(_wrapped(note, characters * 11 // 9) for note in chart.notes)
    return _wrapped(chart.title, characters * 7 // 9), _wrapped(chart.y_label, characters), notes


def _heights(chart: Chart) -> list[float]:
    """The heights in inches of the title, the unit, the plot, the legend and the notes."""
    title, unit, notes = (len(text.splitlines()) for text in _texts(chart))
    plot = _size(chart).plot_height
    if chart.kind == "bar":
        name_lines = max((name.count("\n") + 1 for name in _bar_names(chart)), default=1)
        plot = 0.3 + len(chart.categories) * (0.1 + 0.17 * max(len(chart.lines), name_lines))
    label_lines = sum(label.count("\n") + 1 for label in _labels(chart))
    legend = math.ceil(label_lines / _legend_columns(chart))
    return [0.12 + 0.22 * title, 0.04 + 0.18 * unit, plot, 0.04 + 0.24 * legend, 0.1 + 0.16 * notes]


def _draw(frame: SubFigure, chart: Chart) -> None:
    above, below, plot, key, foot = frame.subfigures(5, squeeze=False, height_ratios=_heights(chart), hspace=0).flat
    title, unit, notes = _texts(chart)
    above.text(0.015, 0, title, va="bottom", fontsize=12, fontweight="bold")
    below.text(0.015, 0.5, unit, va="center", color=_GREY)
    foot.text(0.015, 0.5, notes, va="center", fontsize=8.5, color=_GREY)
    extent = chart.extent()
    if extent is None:
        plot.text(0.5, 0.5, "There are no values to draw.", ha="center")
        return
    draw = _draw_bars if chart.kind == "bar" else _draw_lines
    handles = draw(plot.subplots(), chart, extent)
    if labels := _labels(chart):
        # Labels are set afterwards, since matplotlib leaves out those that start with an underscore.
        legend = key.legend(handles, ["-"] * len(labels), loc="center", ncols=_legend_columns(chart), handlelength=3)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)


@contextmanager
def _house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # an SVG keeps the text, and a PNG shows a box
        yield


class Drawing(Figure):
    """Charts, one above the other. It needs no pyplot, and a notebook shows it by itself."""

    def __init__(self, charts: Sequence[Chart]) -> None:
        heights = [sum(_heights(chart)) for chart in charts]
        with _house_style():
            super().__init__((_size(charts[0]).width, sum(heights)), layout="constrained")
            frames = self.subfigures(len(charts), squeeze=False, height_ratios=heights, hspace=0)
            for frame, chart in zip(frames.flat, charts, strict=True):
                _draw(frame, chart)

    def as_file(self, form: str, dpi: int = _DPI) -> bytes:
        """The content of a file, whose `form` is png or svg. It is not stamped with a date or a program's name."""
        written = io.BytesIO()
        unstamped = dict.fromkeys(["Software"] if form == "png" else ["Date", "Creator", "Format", "Type"])
        with _house_style():
            self.savefig(written, format=form, dpi=dpi, metadata=unstamped)
        return written.getvalue()

    def _repr_png_(self) -> bytes:
        return self.as_file("png", _SCREEN_DPI)


def figure(charts: Sequence[Chart], form: str) -> bytes:
    """Charts as the content of a file. `form` is png or svg."""
    if form == "png" and sum(sum(_heights(chart)) for chart in charts) * _DPI > _MOST_PIXELS:
        raise ModexError("This is too much for one PNG picture. Write it to .svg or .html.")
    return Drawing(charts).as_file(form)
