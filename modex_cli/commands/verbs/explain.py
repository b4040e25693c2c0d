"""Split a difference among its causes."""

from modex_cli.analysis.scenarios.explanation import explain
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.references import complete_series_then_cases, resolve_all, take_series
from modex_cli.session.session import Session
from modex_cli.session.units import take_split


def _run(session: Session, arguments: Arguments) -> None:
    word = arguments.option_or_words("--by", "variable, country, group, both or exporter")
    if len(arguments.words) < 3:
        raise arguments.misuse("Give a result and two archives or datasets.")
    second_word = arguments.words.pop()
    first_word = arguments.words.pop()
    first, second = resolve_all(session, [first_word, second_word])
    model = first.model
    by, groups = take_split(model, arguments, word, "both", "exporter")
    series = take_series(session, arguments, model)
    arguments.finish()
    table, chart = explain(first, second, series, by, groups)
    session.show(table)
    if arguments.wants_chart():
        session.show(chart)


COMMAND = Command(
    "explain",
    "Split a difference among its causes",
    {"explain RESULT A B": "how much each changed assumption and coefficient adds, largest first"},
    ["explain XEN jan10 jan11", "explain B.SV jan10 jan11 --by country", "explain XEN jan10 jan11 --by NORDIC,EU"],
    _run,
    ANALYSIS,
    {
        "--by WHAT": "variable (the default), country, both, or a list of groups. `group` takes your groups and the "
        "usual ones, and `exporter` splits tariffs by whom they fall on",
        "--plot": "add a bar chart",
    },
    "A and B are archives or datasets, as in diff. The parts and the interaction add up to the total. If the base "
    "years differ, both levels count from the older one. The parts are then the outturns, each assumption and the "
    "model.",
    shows=True,
    complete=complete_series_then_cases,
)
