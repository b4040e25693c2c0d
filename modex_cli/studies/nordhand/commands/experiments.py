"""Running the trade model: one command for each kind of shock, and the impact tables."""

from collections.abc import Iterable, Sequence

from modex_cli.core.errors import choose
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session
from modex_cli.studies.nordhand.arithmetic.iteration import Method
from modex_cli.studies.nordhand.commands.shock_syntax import SYNTAX, complete_change, take_change, take_changes
from modex_cli.studies.nordhand.commands.study_in_session import base_of, inputs_of, keep, trade_of
from modex_cli.studies.nordhand.model.inputs import Inputs, parse_rounds, parse_tolerance
from modex_cli.studies.nordhand.model.shocks import describe, run_experiment
from modex_cli.studies.nordhand.tables.effects import effect_table, part_table, rounds_table
from modex_cli.studies.nordhand.tables.impact_tables import impact_tables
from modex_cli.studies.nordhand.tables.paper import gap_tables, paper_tables, printed_tables
from modex_cli.studies.results import KEEPING, present

SHARE_OPTIONS = {
    "--no-pass-through": "export prices leave the partners' import prices as they were",
    "--cap-shares": "where a market's shares would sum to more than 1, scale them down instead of failing",
}
_OPTIONS = {
    "--by good|group": "add the effects by good or by commodity group",
    **SHARE_OPTIONS,
    "--tolerance X": "stop when no export changes by more than this fraction",
    "--max-rounds N": "fail if that takes more rounds",
    **KEEPING,
}
_IN_TURN = ("imports", "purchases", "demand", "prices", "import-prices", "devalue")


def method_of(inputs: Inputs, arguments: Arguments) -> Method:
    """How to iterate: by the line's options, and by the study's settings for the rest."""
    usual = inputs.method()
    tolerance = arguments.option("--tolerance")
    rounds = arguments.option("--max-rounds")
    return Method(
        parse_tolerance(tolerance) if tolerance else usual.tolerance,
        parse_rounds(rounds) if rounds else usual.rounds,
        usual.pass_through and not arguments.flag("--no-pass-through"),
        arguments.flag("--cap-shares"),
    )


def _by(arguments: Arguments) -> str | None:
    word = arguments.option("--by")
    return word and choose(word.lower().removesuffix("s"), ("good", "group"), "breakdown")


def _run_shock(session: Session, arguments: Arguments) -> None:
    trade = trade_of(session)
    language = session.language
    changes = take_changes(trade, arguments, arguments.command.name)
    method = method_of(trade.inputs, arguments)
    by = _by(arguments)
    experiment = run_experiment(base_of(session, trade), changes, method)
    amounts = any(change.kind == "purchases" for change in changes)
    table, chart = effect_table(experiment, describe(changes), method, language, amounts=amounts)
    tables = [table]
    if arguments.flag("--rounds"):
        tables.append(rounds_table(experiment, language))
    if by:
        tables.append(part_table(experiment, f"Exports to the group by {by}, per cent", by, language))
        tables.append(part_table(experiment, f"All imports by {by}, per cent", by, language, "imports"))
    keep(session, arguments, trade.inputs, tables, chart)


def _shock(name: str, summary: str, meaning: str, examples: Sequence[str], details: str = "") -> Command:
    return Command(
        name,
        summary,
        {f"nordhand {name} {SYNTAX[name]}".strip(): meaning},
        [f"nordhand {name} {example}".strip() for example in examples],
        _run_shock,
        options={"--rounds": "add a table of the iteration's rounds", **_OPTIONS},
        details=f"{details} Join further shocks with `and`.".strip(),
        shows=True,
        complete=lambda session, words: complete_change(trade_of(session), [name, *words]),
    )


SHOCKS = (
    _shock(
        "imports",
        "Raise a country's imports",
        "the effects of more imports on each country's exports to the group and on its imports",
        ["SV 10", "DA,NO -5 for energy --rounds --by good"],
        "The first columns are country, exports and imports, in per cent of the base year.",
    ),
    _shock(
        "purchases",
        "Raise a country's imports by an amount",
        "the same for an amount, spread over the goods as in the base year",
        ["NO 1000"],
        "The built-in flows are in million dollars.",
    ),
    _shock(
        "demand",
        "Raise a component of final demand",
        "consumption, government, investment or exports, through the imports that they bring",
        ["SV consumption 10"],
    ),
    _shock(
        "prices",
        "Raise a country's export prices",
        "export prices in national currency, through the market shares",
        ["DA 10", "DA 10 --no-pass-through"],
    ),
    _shock(
        "import-prices",
        "Fix a country's import prices",
        "import prices in national currency, in place of those that the model derives",
        ["NO 5"],
    ),
    _shock(
        "devalue",
        "Devalue a currency",
        "the currency's price in dollars falls by so much; a negative figure revalues",
        ["SV 10", "SV 16 and devalue SF 10 and prices SV 5"],
        "Export prices stay in national currency, and the rest of the world's prices stay in dollars.",
    ),
    _shock(
        "shift",
        "Change market shares directly",
        "the countries' shares in those markets change by so many per cent of themselves",
        ["NO SV 10", "SF all -5 for other"],
        "The rest of the world gains or loses the difference.",
    ),
    _shock(
        "trend",
        "Let the trends in the shares run",
        "shares follow their trends, which you load, set or estimate",
        ["5"],
    ),
    _shock(
        "forecast",
        "Make national forecasts agree",
        "start the iteration from the national-exports and national-imports that are loaded",
        [""],
    ),
)


def _run_table(session: Session, arguments: Arguments) -> None:
    trade = trade_of(session)
    kind = choose(arguments.take("a shock"), _IN_TURN, "shock for a table")
    change = take_change(trade, arguments, kind, in_turn=True)
    arguments.finish()
    method = method_of(trade.inputs, arguments)
    by = _by(arguments)
    tables, chart = impact_tables(base_of(session, trade), change, method, by, session.language)
    keep(session, arguments, trade.inputs, tables, chart, f"table-{kind}")


def _complete_table(session: Session, words: Sequence[str]) -> Iterable[str]:
    return complete_change(trade_of(session), words, _IN_TURN, skip=1)


TABLE = Command(
    "table",
    "Make impact tables like the paper's",
    {"nordhand table SHOCK [COMPONENT] [SIZE] [for GOODS]": "one shock in each country in turn, a row for each"},
    ["nordhand table imports", "nordhand table demand investment --by group", "nordhand table prices 5"],
    _run_table,
    options=_OPTIONS,
    details=f"The shock is one of {', '.join(_IN_TURN)}. "
    "Its size is 10 per cent, or 1000 for purchases, unless you say.",
    shows=True,
    complete=_complete_table,
)


def _run_paper(session: Session, arguments: Arguments) -> None:
    number = choose(arguments.take("a table").replace(",", "."), printed_tables(), "table") if arguments.words else None
    arguments.finish()
    chosen = inputs_of(session).calibration()
    present(session, arguments, paper_tables(number, chosen, session.language) if number else gap_tables(chosen))


PAPER = Command(
    "paper",
    "Compare the built-in calibration with the paper",
    {"nordhand paper [TABLE]": "the largest gap to each printed impact table, or one table beside the model's"},
    ["nordhand paper", "nordhand paper 4.1"],
    _run_paper,
    details="It uses the built-in figures, whatever you have loaded. Only five groups can give all 31 tables.",
    shows=True,
    complete=lambda session, words: () if words else printed_tables(),
)
