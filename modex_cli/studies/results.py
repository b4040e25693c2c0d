"""What the studies' commands share: naming, keeping, showing and clearing results."""

from collections.abc import Callable, Mapping, Sequence

from modex_cli.archive.names import check_name
from modex_cli.archive.study import Study
from modex_cli.core.data import Grid
from modex_cli.core.errors import choose
from modex_cli.core.output import Chart, Table
from modex_cli.core.words import same_name
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session

PLOT = {"--plot": "add a chart"}
NAMING = {"--name NAME": "keep the result under this name, and not the command's"}
KEEPING = NAMING | PLOT
TARIFFS = "tariffs"  # a matrix that has only the rows in use, so a row that it lacks is 0
_RESULT = "result"

Run = Callable[[Session, Arguments], None]


def status_or_slip(show_status: Callable[[Session], None]) -> Run:
    """What a study's bare name runs: it shows the status, and takes any other word for a misspelt subcommand."""

    def run(session: Session, arguments: Arguments) -> None:
        if arguments.words and not arguments.take_if("status"):
            names = sorted(subcommand.name for subcommand in arguments.command.subcommands)
            choose(arguments.take("a subcommand"), names, f"{arguments.command.name} command")
        arguments.finish()
        show_status(session)

    return run


def present(
    session: Session,
    arguments: Arguments,
    tables: Sequence[Table],
    chart: Chart | None = None,
    shown: Sequence[Table] | None = None,
) -> None:
    """Show tables, or their shorter form `shown`, with any chart that is wanted. `export` then writes them whole."""
    charts = [chart._replace(repeats_table=True)] if chart else []
    session.study_outputs = [*tables, *charts]
    session.show(*(shown or tables), *(charts if arguments.wants_chart() else []))


def publish(
    session: Session,
    arguments: Arguments,
    study: Study,
    tables: Sequence[Table],
    chart: Chart | None = None,
    *,
    name: str = "",
    grids: Mapping[str, Grid | None] | None = None,
    shown: Sequence[Table] | None = None,
) -> str:
    """Store a result in one step with any grids, and present it. Gives its name: --name, `name` or the command's."""
    name = check_name(arguments.option("--name") or name or arguments.command.name, "a result")
    stored_name = same_name(name, study.result_names()) or name
    study.update(arguments.line, grids=grids, results={stored_name: tables})
    present(session, arguments, tables, chart, shown)
    return name


def with_kept_results(study_name: str, show: Command) -> Command:
    """A study's own `show`, with the form `show result NAME` added."""

    def run(session: Session, arguments: Arguments) -> None:
        if not arguments.take_if(_RESULT):
            show.run(session, arguments)
            return
        study = session.study(study_name)
        name = choose(arguments.take("a result"), study.result_names(), _RESULT)
        arguments.finish()
        present(session, arguments, study.result(name) or [])

    def complete(session: Session, words: Sequence[str]) -> list[str]:
        if words and words[-1].lower() == _RESULT:
            return session.study(study_name).result_names()
        offered = list(show.complete(session, words)) if show.complete else []
        return offered if words else [*offered, _RESULT]

    forms = {**show.forms, f"{study_name} show result NAME": "a result as it was kept"}
    return show._replace(forms=forms, run=run, complete=complete)


def clear(
    session: Session,
    arguments: Arguments,
    study: Study,
    echo: str,
    *,
    results: bool,
    settings: Mapping[str, str | None],
    grids: Mapping[str, Grid | None],
) -> None:
    """Remove the results if asked, in one step with the settings and grids that go."""
    removed = dict.fromkeys(study.result_names() if results else ())
    if removed or settings or grids:
        study.update(arguments.line, settings=settings, grids=grids, results=removed)
        session.say(echo)
    else:
        session.say("There is nothing to clear.")
