"""What modex takes a file to be."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.commands.registry import STUDIES, find_command
from modex_cli.core.countries import countries
from modex_cli.core.data import Grid, Panel, SeriesKey, joint_window
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.periods import Period, spans
from modex_cli.session.command import DATA, FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options
from modex_cli.session.session import Session

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions
    from modex_cli.files.reading.stage4_observations.survey import Survey

_MOST_SERIES = 25  # on the screen
_SAMPLED = 25  # series of a very large file, to see whether they run over time
_MANY_SERIES = 10_000


def _areas(labels: Iterable[str]) -> Iterator[str]:
    distinct = list(dict.fromkeys(filter(None, labels)))
    known = [label for label in distinct if label in countries()]
    if known:
        yield f"Countries ({len(known)}): {listing(known, 15)}."
    if others := [quoted(label) for label in distinct if label not in countries()]:
        yield f"{'Other areas' if known else 'Labels'} ({len(others)}): {listing(others, 8)}."


def _series_facts(panel: Panel, header: Sequence[str]) -> Iterator[str]:
    # A heading that ends as 1985 or 1985Q1 does is a period.
    if headings := [cell for cell in header if cell and not cell[-4:].replace("Q", "").isdigit()]:
        yield f"Columns: {listing(headings, 16)}."
    if panel.last_outturn:
        yield f"Forecasts: after {panel.last_outturn}."
    yield from _areas(key.unit for key in panel.series)
    yield from (f"Skipped: {note}." for note in panel.skipped)


def _flow_facts(flows: Mapping[Period | None, Grid]) -> Iterator[str]:
    yield f"Periods: {spans(filter(None, flows)) or 'none named'}."
    latest = list(flows.values())[-1]
    when = " in the last" if len(flows) > 1 else ""
    yield f"Flows: {np.isfinite(latest.values).sum():,}{when}."
    yield from _areas(latest.rows)


def _facts(found: "Survey") -> Iterator[str]:
    """Sentences on a file's publisher, sheets, layout and contents."""
    header = found.block.header
    if found.publisher:
        yield f"Publisher: {found.publisher}."
    if any(found.sheets):
        sheets = [f"{name} (read)" if table else name for name, table in found.sheets.items()]
        yield f"Sheets: {listing(sheets, 24)}."
    start = f", headed on {found.block.sheet.row_noun} {header.line}" if header.line else ""
    if found.panel:
        yield f"Layout: time series with periods {'across' if found.periods_run_across else 'down'}{start}."
        yield from _series_facts(found.panel, header.cells)
    elif found.flows:
        yield f"Layout: trade flows, from exporter to importer{start}."
        yield from _flow_facts(found.flows)
    elif found.grid:
        yield f"Layout: a matrix{start}."
        for side, labels in (("Rows", found.grid.rows), ("Columns", found.grid.columns)):
            yield f"{side} ({len(labels)}): {listing(labels, 8)}."


def _series_row(panel: Panel, keys: Sequence[SeriesKey]) -> list[Cell]:
    """The row for series that differ only in their country."""
    first = keys[0]
    meaning = panel.meaning(first)
    seasons = {True: "adjusted", False: "unadjusted", None: ""}[meaning.adjusted]
    name = "" if meaning.given else meaning.name
    taken_as = [name or meaning.kind.removeprefix("a "), meaning.form, seasons]
    start, end = joint_window([panel.series[key] for key in keys])
    return [
        first.variable or "(no name)",
        panel.names.get(first.variable, ""),
        ", ".join(filter(None, first.qualifiers)),
        ", ".join(filter(None, taken_as)),
        len(keys),
        str(start),
        str(end),
    ]


def _series_table(panel: Panel, whole: bool) -> Table:
    """A row for each kind of series, with those that modex knows first. Unless `whole`, only a screenful."""
    kinds = grouped(
        (key, (key.variable, key.qualifiers, series.start.per_year)) for key, series in panel.series.items()
    )
    ordered = sorted(kinds.values(), key=lambda keys: not panel.meaning(keys[0]).name)
    shown = ordered if whole else ordered[:_MOST_SERIES]
    rows = [_series_row(panel, keys) for keys in shown]
    columns = [
        Column(name, name.replace("_", " "), shown=any(row[position] for row in rows))
        for position, name in enumerate(("series", "label", "unit", "taken_as", "areas", "first", "last"))
    ]
    left_out = len(ordered) - len(shown)
    notes = [f"{left_out:,} more. Narrow them with --where, or add --all."] if left_out else []
    return Table(f"Series in {panel.source}", columns, rows, notes)


def _is_settled(found: "Survey") -> bool:
    """Whether the file is surely no study's: trade flows, or time series that are very many or a publisher's."""
    panel = found.panel
    if panel and len(panel.series) > _MANY_SERIES:
        return all(len(series.values) > 1 for series in islice(panel.series.values(), _SAMPLED))
    if panel and found.publisher:
        return any(len(series.values) > 1 or panel.meaning(key).exporter for key, series in panel.series.items())
    return bool(found.flows)


def _of_a_study(path: Path, options: "ReadOptions", file: str) -> list[str]:
    """What the studies say of a file that is one of theirs; nothing if it is not."""
    recognisers = filter(None, (find_command(name).recognise for name in STUDIES))
    return [line for recognise in recognisers for line in recognise(path, options, file)]


def _describe(session: Session, arguments: Arguments, found: "Survey", file: str) -> None:
    from modex_cli.commands.verbs.inspect.advice import loading_commands

    for fact in _facts(found):
        session.say(fact)
    if found.panel:
        session.show(_series_table(found.panel, whole=arguments.flag("--to") or arguments.flag("--all")))
    advice = [f"{use}:\n  {command}" for use, command in loading_commands(session, file, found)]
    for text in advice or ["No built-in model takes these figures as they stand."]:
        session.say(text)


def _run(session: Session, arguments: Arguments) -> None:
    from modex_cli.commands.verbs.inspect.advice import file_with_options
    from modex_cli.files.reading.stage3_layouts.dimensions import TooManySeriesError
    from modex_cli.files.reading.stage4_observations.survey import survey

    word = arguments.take("a file")
    arguments.finish()
    path = session.input_path(word)
    options = read_options(arguments, (), session)
    file = file_with_options(arguments, word)
    try:
        found = survey(path, options)
    except TooManySeriesError:
        raise
    except ModexError:
        # A study may still know a file that is no ordinary table.
        study_lines = _of_a_study(path, options, file)
        if not study_lines:
            raise
    else:
        study_lines = [] if _is_settled(found) else _of_a_study(path, options, file)
    if study_lines:
        session.say("\n".join(study_lines))
    else:
        _describe(session, arguments, found, file)


COMMAND = Command(
    "inspect",
    "See what modex takes a file to be",
    {"inspect FILE": "its sheets, layout, series, units, countries and periods, and the command that would load it"},
    ["inspect ameco0.zip", "inspect gdp.csv --where unit=CLV10_MEUR"],
    _run,
    DATA,
    {"--all": f"list every series, not just {_MOST_SERIES}", **FILE_OPTIONS},
    "It changes nothing, and needs no open archive.",
    shows=True,
    complete=lambda session, words: [FILES],
)
