"""Write the last result to a file."""

from collections.abc import Iterable, Sequence

from modex_cli.analysis.scenarios.selection import dataset_case
from modex_cli.analysis.views.result_tables import export_table
from modex_cli.archive.scenario import departures
from modex_cli.core.errors import listing
from modex_cli.core.output import Output
from modex_cli.files.writing import TABLE_SUFFIXES, check_suffix
from modex_cli.session.cautions import older_vintage, outdated
from modex_cli.session.command import ARCHIVES, FILES, Arguments, Command
from modex_cli.session.session import Session

_STANDARD_OUTPUT = "-"


def _result_outputs(session: Session, word: str, chosen: str | None, history: bool) -> Sequence[Output]:
    suffix = "" if word == _STANDARD_OUTPUT else check_suffix(session.output_path(word), TABLE_SUFFIXES)
    archive = session.archive
    if suffix != ".xlsx":
        return [export_table(session.model, archive.result(chosen), history=history)]
    from modex_cli.analysis.views.result_sheets import result_sheets

    case = dataset_case(archive, archive.result_name(chosen))
    return result_sheets(case, session.language, history=history)


def _deliver(session: Session, arguments: Arguments, word: str, outputs: Sequence[Output]) -> None:
    if word == _STANDARD_OUTPUT:
        for output in outputs:
            session.console.emit(output)
    else:
        session.write(word, outputs, arguments.line)


def _export_result(session: Session, arguments: Arguments, word: str, chosen: str | None) -> None:
    """Write the `chosen` result, or else the last one, and say what the file does not show."""
    outputs = _result_outputs(session, word, chosen, arguments.flag("--history"))
    name = session.archive.result_name(chosen)
    result = session.archive.result(name)
    # A user who names a result knows that it has assumptions of its own.
    remark = older_vintage(session, name, result) if chosen else outdated(session, name, result)
    if remark:
        session.warn(remark)
    _deliver(session, arguments, word, outputs)
    if word == _STANDARD_OUTPUT:
        return
    if not chosen:
        session.say(f"It holds the last result, {name}.")
    if changed := departures(session.model, result.scenario).coefficients:
        session.say(f"exogen load reads back the assumptions, but not your {listing(changed, 6)}. save keeps both.")


def _run(session: Session, arguments: Arguments) -> None:
    word = arguments.take("a file, or - for standard output")
    chosen = arguments.take_after("from", "a result")
    arguments.finish()
    if session.study_outputs and not chosen:
        _deliver(session, arguments, word, session.study_outputs)
    else:
        _export_result(session, arguments, word, chosen)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return [FILES]
    return ["from"] if len(words) == 1 else session.archive.datasets()


COMMAND = Command(
    "export",
    "Write a result as CSV, JSON or xlsx",
    {"export FILE [from RESULT]": "the last result, to .csv, .json or .xlsx, or - for standard output"},
    ["export jan10.csv", "export jan10.xlsx from jan10"],
    _run,
    ARCHIVES,
    {"--history": "include the base period and the history before it"},
    "The columns are variable, country, period, index and growth, at full precision. The index has the base period at "
    "100, and growth is in per cent. Tariffs, add-factors and other inputs that have no index appear in both columns "
    "as you typed them, so `exogen load` can read every assumption back. A workbook has this on its last sheet, "
    "`data`. Straight after a nordhand or io command, export writes its tables. To pipe `export -` to another "
    "program, start modex with `--format csv` or `json`, which keeps messages out of standard output.",
    complete=_complete,
)
