"""What the structural models' commands share: keeping, showing and exporting a result."""

from collections.abc import Mapping, Sequence

from modex_cli.archive.study import Study
from modex_cli.commands.command import Arguments
from modex_cli.commands.session import Session
from modex_cli.core.data import Grid
from modex_cli.core.output import Chart, Table

PLOT = {"--plot": "add a chart"}


def present(session: Session, arguments: Arguments, tables: Sequence[Table], chart: Chart | None = None) -> None:
    """Show tables, with their chart if one is wanted, and make them what `export` writes."""
    charts = [chart._replace(repeats_table=True)] if chart else []
    session.study_outputs = [*tables, *charts]
    session.show(*tables, *(charts if arguments.wants_chart() else []))


def publish(
    session: Session,
    arguments: Arguments,
    study: Study,
    name: str,
    tables: Sequence[Table],
    chart: Chart | None = None,
    *,
    settings: Mapping[str, str | None] | None = None,
    grids: Mapping[str, Grid | None] | None = None,
) -> None:
    """Store the result `name`, in one step with any settings and grids that go with it, and present it."""
    study.update(arguments.line, settings=settings, grids=grids, results={name: tables})
    present(session, arguments, tables, chart)
