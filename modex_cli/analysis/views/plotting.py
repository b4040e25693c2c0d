"""Results and assumptions over time, as charts."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.analysis.scenarios.paths import has_history, is_index, series_path
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.publisher import with_publisher
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.output import Chart, Line, cell
from modex_cli.core.periods import Period, Window
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import all_variables, series_name, series_title

MOST_LINES = 8  # that marks and colours can tell apart


class View(NamedTuple):
    """What a chart shows of its series, and from when."""

    growth: bool = False
    difference: bool = False  # from the first scenario
    since: Period | None = None


class _Path(NamedTuple):
    """A line that has yet to be cut to the chart's periods."""

    label: str
    series: Series
    muted: bool = False
    pen: int | None = None


def check_comparable(cases: Sequence[Case]) -> None:
    """Refuse scenarios that cannot share a chart: too many, or of different models."""
    if len(cases) > MOST_LINES:
        raise ModexError(f"Give at most {MOST_LINES} scenarios, so that their lines can be told apart.")
    check_same_model(cases)


def check_same_model(cases: Sequence[Case]) -> None:
    first = cases[0]
    for case in cases:
        if case.model.name != first.model.name:
            raise ModexError(
                f"{first.name} uses the model {first.model.name} and {case.name} uses {case.model.name}, "
                "so they have no series in common."
            )


def _part(series: Series, first: Period, last: Period) -> Series:
    return Series(first, series.over(first, last))


def _rebased(case: Case, path: Series, base: Period) -> Series:
    if case.model.base == base:
        return path
    if path.end < base:
        raise ModexError(f"{case.name} ends in {path.end}, so it has no index with {base} at 100. Try --growth.")
    return Series(path.start, 100 * path.values / path.over(base, base))


def _unit_of_measure(model: Model, name: str, view: View, base: Period) -> str:
    """What a variable's lines are measured in, unless they are differences."""
    if view.growth and has_history(model, name):
        return f"growth from the {base.noun} before, per cent"
    if is_index(model, name):
        return f"index, {base} = 100"
    if model.in_levels:
        return "level"
    return "points of growth" if model.inputs[name].kind == "add-factor" else "as assumed"


def _unit_of_difference(model: Model, name: str, view: View, reference: str) -> str:
    if view.growth and has_history(model, name):
        return f"difference from {reference}, in points of growth"
    if is_index(model, name):
        return f"difference from {reference}, per cent of the level"
    return f"difference from {reference}"


def _window(lines: Sequence[_Path], base: Period, since: Period | None) -> Window:
    """From the first known value of any line, or from `since` if that is later, to the last."""
    known = [period for line in lines for period in line.series.known_periods()]
    first, last = min(known, default=base), max(known, default=base)
    if since is None:
        return first, last
    if since > last:
        raise ModexError(f"There is nothing to draw since {since}: the forecast ends in {last}.")
    return max(first, since), last


def _chart(title: str, measure: str, lines: Sequence[_Path], base: Period, view: View) -> Chart:
    first, last = _window(lines, base, view.since)
    if any(np.isinf(line.series.values).any() for line in lines):
        raise ModexError(f"The values of {quoted(title)} are too large to draw. Try --growth.")
    drawn = []
    for line in lines:
        values = list(map(cell, line.series.over(first, last)))
        points = sum(value is not None for value in values)
        if points > 1 or not line.muted:  # a single point of history is the start of the forecast's line already
            drawn.append(Line(line.label, values, line.muted, line.pen))
    periods = [str(period) for period in first.through(last)]
    return Chart(title, periods, drawn, measure, divider=base.since(first) if first < base < last else None)


def _differences(cases: Sequence[Case], paths: Sequence[Series], base: Period, as_index: bool) -> list[_Path]:
    """A line for each case but the first, with its difference from that: in per cent for an index."""
    start = base if as_index else base + 1
    end = max(paths[0].end, start)
    reference = paths[0].over(start, end)
    lines = []
    for case, path in zip(cases[1:], paths[1:], strict=True):
        values = path.over(start, end)
        gap = 100 * (values / reference - 1) if as_index else values - reference
        lines.append(_Path(case.title, Series(start, np.round(gap, 12)), pen=case.pen))
    return lines


def _history_and_forecasts(cases: Sequence[Case], paths: Sequence[Series], latest: Case) -> list[_Path]:
    """A line for the history of the case with the latest base, and one for each case from its own base on."""
    past = paths[[case.name for case in cases].index(latest.name)]
    lines = [_Path("history", _part(past, past.start, latest.model.base), muted=True)]
    for case, path in zip(cases, paths, strict=True):
        lines.append(_Path(case.title, _part(path, case.model.base, path.end), pen=case.pen))
    return lines


def scenarios_chart(cases: Sequence[Case], series: Key, view: View) -> Chart:
    """One series in each scenario. Scenarios with different bases are indexed to the latest."""
    latest = max(cases, key=lambda case: case.model.base)
    model = latest.model
    base = model.base
    paths = [series_path(case, series, view.growth, view.since) for case in cases]
    as_index = is_index(model, series[0]) and not view.growth
    notes = []
    with np.errstate(all="ignore"):
        if as_index:
            paths = [_rebased(case, path, base) for case, path in zip(cases, paths, strict=True)]
            older = [case for case in cases if case.model.base != base]
            notes = [
                f"{case.title} has the base {case.model.base}, and is rescaled to 100 in {base}." for case in older
            ]
        if view.difference:
            lines = _differences(cases, paths, base, as_index)
            measure = _unit_of_difference(model, series[0], view, cases[0].title)
        else:
            lines = _history_and_forecasts(cases, paths, latest)
            measure = _unit_of_measure(model, series[0], view, base)
    chart = _chart(series_name(model, series), measure, lines, base, view)._replace(notes=notes)
    return chart if view.difference else with_publisher(chart, model, series, growth=view.growth)


def series_chart(case: Case, wanted: Sequence[Key], view: View) -> Chart:
    """Several series of one scenario, all in the same unit of measure."""
    model = case.model
    names = list(dict.fromkeys(name for name, _ in wanted))
    units = list(dict.fromkeys(unit for _, unit in wanted))
    if len(names) == 1:
        title = f"{all_variables(model)[names[0]].label.en} ({names[0]})"
        labels = [f"{model.units[unit].name.en} ({unit})" if unit in model.units else unit for _, unit in wanted]
    else:
        place = f"{model.units[units[0]].name.en}: " if len(units) == 1 and units[0] in model.units else ""
        title = place + ", ".join(names)
        labels = [series_title(model, series) for series in wanted]
    lines = [
        _Path(label, series_path(case, series, view.growth, view.since))
        for label, series in zip(labels, wanted, strict=True)
    ]
    measure = _unit_of_measure(model, names[0], view, model.base)
    chart = _chart(title, f"{measure}; scenario {case.title}", lines, model.base, view)
    return chart._replace(notes=[f"History up to {model.base}, then the forecast."]) if chart.divider else chart


def _by_measure(model: Model, wanted: Sequence[Key], growth: bool) -> Iterable[list[Key]]:
    """The series in groups that can share an axis: all indices or growth rates, and each other variable alone."""

    def measure(name: str) -> str:
        is_common = is_index(model, name) or (growth and has_history(model, name))
        return "index" if is_common else name

    return grouped((series, measure(series[0])) for series in wanted).values()


def _evenly_split(group: list[Key]) -> list[list[Key]]:
    """The series of each chart, when a group is spread evenly over as few charts as can hold it."""
    count = math.ceil(len(group) / MOST_LINES)
    size = math.ceil(len(group) / count)
    return [group[start : start + size] for start in range(0, len(group), size)]


def charts(cases: Sequence[Case], wanted: Sequence[Key], view: View) -> Iterator[Chart]:
    """Charts of the wanted series. Several scenarios get one for each series; one scenario's series share them."""
    check_comparable(cases)
    model = cases[0].model
    wanted = list(dict.fromkeys(wanted))
    if any(name in model.results for name, _ in wanted):
        cases = [case.solved() for case in cases]
    if len(cases) > 1:
        yield from (scenarios_chart(cases, series, view) for series in wanted)
        return
    for group in _by_measure(model, wanted, view.growth):
        for part in _evenly_split(group):
            yield series_chart(cases[0], part, view) if len(part) > 1 else scenarios_chart(cases, part[0], view)
