"""What modex takes a file to be."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.commands.registry import STUDIES, find_command
from modex_cli.core.countries import countries
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.periods import spans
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


def _facts(found: "Survey") -> Iterator[str]:
    block = found.block
    if found.publisher:
        yield f"Publisher: {found.publisher}."
    if any(found.sheets):
        yield f"Sheets: {listing((name + ' (read)' * bool(table) for name, table in found.sheets.items()), 24)}."
    start = f", headed on {block.sheet.row_noun} {block.header.line}" * bool(block.header.line)
    if found.panel:
        yield f"Layout: time series with periods {'across' if found.periods_run_across else 'down'}{start}."
        headings = [cell for cell in block.header.cells if cell and not cell[-4:].replace("Q", "").isdigit()]
        yield from [f"Columns: {listing(headings, 16)}."] * bool(headings)
        yield from [f"Forecasts: after {found.panel.last_outturn}."] * bool(found.panel.last_outturn)
        yield from _areas(key.unit for key in found.panel.series)
        yield from (f"Skipped: {note}." for note in found.panel.skipped)
    elif found.flows:
        yield f"Layout: trade flows, from exporter to importer{start}."
        yield f"Periods: {spans(filter(None, found.flows)) or 'none named'}."
        latest = list(found.flows.values())[-1]
        yield f"Flows: {np.isfinite(latest.values).sum():,}{' in the last' * (len(found.flows) > 1)}."
        yield from _areas(latest.rows)
    elif found.grid:
        yield f"Layout: a matrix{start}."
        for side, labels in (("Rows", found.grid.rows), ("Columns", found.grid.columns)):
            yield f"{side} ({len(labels)}): {listing(labels, 8)}."


def _series_row(panel: Panel, keys: Sequence[SeriesKey]) -> list[Cell]:
    key, meaning = keys[0], panel.meaning(keys[0])
    seasons = {True: "adjusted", False: "unadjusted", None: ""}[meaning.adjusted]
    name = "" if meaning.given else meaning.name
    taken_as = [name or meaning.kind.removeprefix("a "), meaning.form, seasons]
    return [
        key.variable or "(no name)",
        panel.names.get(key.variable, ""),
        ", ".join(filter(None, key.qualifiers)),
        ", ".join(filter(None, taken_as)),
        len(keys),
        str(min(panel.series[each].start for each in keys)),
        str(max(panel.series[each].end for each in keys)),
    ]


def _series_table(panel: Panel, whole: bool) -> Table:
    """Those that modex knows come first."""
    kinds = grouped((key, (key.variable, key.qualifiers, each.start.per_year)) for key, each in panel.series.items())
    ordered = sorted(kinds.values(), key=lambda keys: not panel.meaning(keys[0]).name)
    rows = [_series_row(panel, keys) for keys in (ordered if whole else ordered[:_MOST_SERIES])]
    keys = ("series", "label", "unit", "taken_as", "areas", "first", "last")
    columns = [Column(key, key.replace("_", " "), shown=any(row[at] for row in rows)) for at, key in enumerate(keys)]
    notes = [f"{len(ordered) - len(rows):,} more. Narrow them with --where, or add --all."]
    return Table(f"Series in {panel.source}", columns, rows, notes * (len(rows) < len(ordered)))


def _is_settled(found: "Survey") -> bool:
    """Whether the file is surely no study's: trade flows, or time series that are very many or a publisher's."""
    panel = found.panel
    if panel and len(panel.series) > _MANY_SERIES:
        return all(len(series.values) > 1 for series in islice(panel.series.values(), _SAMPLED))
    if panel and found.publisher:
        return any(len(series.values) > 1 or panel.meaning(key).exporter for key, series in panel.series.items())
    return bool(found.flows)


def _of_a_study(path: Path, options: "ReadOptions", file: str) -> list[str]:
    recognisers = filter(None, (find_command(name).recognise for name in STUDIES))
    return [line for recognise in recognisers for line in recognise(path, options, file)]


def _run(session: Session, arguments: Arguments) -> None:
    from modex_cli.commands.verbs.inspect.advice import as_typed, loading_commands
    from modex_cli.files.reading.stage3_layouts.dimensions import TooManySeriesError
    from modex_cli.files.reading.stage4_observations.survey import survey

    word = arguments.take("a file")
    arguments.finish()
    path, options = session.input_path(word), read_options(arguments, (), session)
    file, failure = as_typed(arguments, word), None
    try:
        found = survey(path, options)
    except TooManySeriesError:
        raise
    except ModexError as error:
        failure = error
    if (failure or not _is_settled(found)) and (lines := _of_a_study(path, options, file)):
        session.say("\n".join(lines))
        return
    if failure:
        raise failure
    for fact in _facts(found):
        session.say(fact)
    if found.panel:
        session.show(_series_table(found.panel, whole=arguments.flag("--to") or arguments.flag("--all")))
    advice = [f"{use}:\n  {command}" for use, command in loading_commands(session, file, found)]
    for text in advice or ["No built-in model takes these figures as they stand."]:
        session.say(text)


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
