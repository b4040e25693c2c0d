"""The effect of each assumption."""

from modex_cli.analysis.scenarios.multipliers import multipliers
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.references import case_names, present_case, say_which_scenario, take_case, take_series
from modex_cli.session.session import Session
from modex_cli.session.units import take_split


def _run(session: Session, arguments: Arguments) -> None:
    named = take_case(session, arguments)
    model = named.model if named else session.model
    by, groups = take_split(model, arguments, arguments.option_or_words("--by", model.unit_kind))
    wanted = []
    while arguments.words:
        wanted.append(take_series(session, arguments, model))
    case = named or present_case(session)
    tables = [multipliers(model, case.scenario, series, by == "unit", groups) for series in wanted or [model.headline]]
    session.show(*(table.of_scenario(case.title) for table in tables))
    say_which_scenario(session, arguments, case)


COMMAND = Command(
    "multipliers",
    "Show the effect of 1 % more of each assumption",
    {
        "multipliers [RESULT...] [SCENARIO]": "the per cent effect of a lasting 1 % rise, period by period; "
        "by default on XEN"
    },
    ["multipliers", "multipliers PE BEN", "multipliers B.SV --by country", "multipliers XEN jan10"],
    _run,
    ANALYSIS,
    {"--by country|GROUPS": "a row for every country, or for each of these groups"},
    "SCENARIO is an archive or a dataset, as in diff. Without one, it uses the present assumptions and coefficients. "
    "Nothing is changed. In your own model, the effects are in levels, for a rise of one unit.",
    shows=True,
    complete=lambda session, words: [*session.model.results, *case_names(session)],
)
