"""Market shares: their levels, their past changes and their elasticities."""

from collections.abc import Iterable, Sequence

from modex_cli.core.errors import listing
from modex_cli.core.numbers import parse_whole
from modex_cli.session.command import FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS
from modex_cli.session.session import Session
from modex_cli.studies.nordhand.arithmetic.shares import new_shares
from modex_cli.studies.nordhand.commands.experiments import SHARE_OPTIONS, method_of
from modex_cli.studies.nordhand.commands.shock_syntax import complete_change, take_changes
from modex_cli.studies.nordhand.commands.study_in_session import base_of, file_options, inputs_of, keep
from modex_cli.studies.nordhand.figures.calibrations import TWO_GOODS
from modex_cli.studies.nordhand.model.kinds import PANEL
from modex_cli.studies.nordhand.model.labels import country_name
from modex_cli.studies.nordhand.model.panel import estimate_panel, store_estimates
from modex_cli.studies.nordhand.model.shocks import build_shock, describe
from modex_cli.studies.nordhand.model.trade_data import TradeData
from modex_cli.studies.nordhand.tables.shares import decomposition_table, estimate_table, share_chart, share_table
from modex_cli.studies.results import KEEPING, present

_MOVE_SHARES = ("prices", "import-prices", "devalue", "shift", "trend")


def _take_markets(trade: TradeData, arguments: Arguments) -> list[str]:
    """The importers that come next on the line, or all if it goes straight on to a year or a shock."""
    are_named = arguments.peek() not in ("", "after") and not arguments.peek().isdecimal()
    word = arguments.take("an importer") if are_named else "all"
    return trade.find_countries(word, arguments.groups())


def _run_shares(session: Session, arguments: Arguments) -> None:
    inputs = inputs_of(session)
    trade = TradeData(inputs, shares_only=True)
    markets = _take_markets(trade, arguments)
    if arguments.peek().isdecimal():
        trade.year = trade.check_year(arguments.take("a year"))
    changes = take_changes(trade, arguments, None, _MOVE_SHARES) if arguments.take_if("after") else []
    arguments.finish()

    base = base_of(session, trade)
    method = method_of(inputs, arguments)
    shock, notes = build_shock(base, changes, method)
    shares = new_shares(base.system, shock, method.pass_through, method.cap_shares)

    after = f", after {describe(changes)}" if changes else ""
    levels = []
    differences = []
    for market in markets:
        title = f"Shares in {country_name(market)}'s imports, per cent{after}"
        levels.append(share_table(trade, shares, market, title, session.language))
        if changes:
            title = f"The change in {country_name(market)}, points"
            differences.append(share_table(trade, shares, market, title, session.language, less=base.system.shares))
    tables = levels + differences
    tables[-1] = tables[-1]._replace(notes=[*base.notes, *notes])
    chart = share_chart(differences[0] if changes else levels[0])
    if changes or arguments.option("--name"):
        keep(session, arguments, inputs, tables, chart)
    else:
        present(session, arguments, tables, chart)


def _complete_shares(session: Session, words: Sequence[str]) -> Iterable[str]:
    trade = TradeData(inputs_of(session), shares_only=True)
    lowered = [word.lower() for word in words]
    if "after" in lowered:
        return complete_change(trade, words[lowered.index("after") + 1 :], _MOVE_SHARES)
    return [*filter(str.isdecimal, trade.years), "after"] if words else [*trade.countries, "all"]


SHARES = Command(
    "shares",
    "Show market shares by good, also after a shock",
    {"nordhand shares [MARKETS] [YEAR] [after SHOCK...]": "each supplier's share by good, and the rest of the world's"},
    ["nordhand shares NO", "nordhand shares SV 1970", "nordhand shares NO after devalue SV 10"],
    _run_shares,
    options={**SHARE_OPTIONS, **KEEPING},
    details="Shares need no imports, so the paper's 36 goods work with no input. A chart shows the first market.",
    shows=True,
    complete=_complete_shares,
)


def _trade_over_time(session: Session) -> TradeData:
    """The user's trade data, or else the two goods, since the five groups have only one year."""
    return TradeData(inputs_of(session), calibration=TWO_GOODS)


def _run_decompose(session: Session, arguments: Arguments) -> None:
    trade = _trade_over_time(session)
    first, last = trade.years[0], trade.years[-1]
    if arguments.words:
        first, last = (str(parse_whole(arguments.take("two years"), "the year", 1500, 2500)) for _ in range(2))
    arguments.finish()
    table, chart = decomposition_table(trade, first, last)
    keep(session, arguments, trade.inputs, [table], chart)


DECOMPOSE = Command(
    "decompose",
    "Split changes in market shares by Fisher indices",
    {"nordhand decompose [FIRST LAST]": "constant-market-share analysis, by default from the first year to the last"},
    ["nordhand decompose", "nordhand decompose 1970 1981 --plot"],
    _run_decompose,
    options=KEEPING,
    details="An exporter's share of a market moves with its shares good by good, and with the market's mix of goods.",
    shows=True,
    complete=lambda session, words: filter(str.isdecimal, _trade_over_time(session).years if len(words) < 2 else ()),
)


def _run_estimate(session: Session, arguments: Arguments) -> None:
    from modex_cli.studies.nordhand.readers.rows_to_cubes import read_columns

    path = session.input_path(arguments.take("a file with a panel; nordhand template panel writes one"))
    arguments.finish()
    inputs = inputs_of(session)
    lags = parse_whole(arguments.option("--lags") or "3", "the number of lags", 0, 20)
    shares, export_prices, import_prices = read_columns(path, PANEL, file_options(session, arguments, inputs))
    found = estimate_panel(
        shares.cube,
        export_prices.cube,
        import_prices.cube,
        lags,
        with_trends=not arguments.flag("--no-trends"),
        deflate=arguments.flag("--deflate"),
    )
    warnings = found.warnings + (store_estimates(TradeData(inputs), found) if arguments.flag("--store") else [])
    table, chart = estimate_table(found)
    keep(session, arguments, inputs, [table], chart)
    if shares.skipped:
        session.say(f"Passed over {listing(shares.skipped)}.")
    for warning in warnings:
        session.warn(warning)
    session.say("The model now uses these estimates." if arguments.flag("--store") else "To use them, add --store.")


ESTIMATE = Command(
    "estimate",
    "Estimate share elasticities from a panel",
    {"nordhand estimate FILE": "one elasticity for each exporter and good, pooled over its markets"},
    ["nordhand estimate panel.csv", "nordhand estimate panel.csv --lags 1 --deflate --store"],
    _run_estimate,
    options={
        "--lags N": "years of lags on the relative price, 3 unless you say",
        "--no-trends": "leave out each market's trend",
        "--deflate": "the shares are in current prices: divide them by the relative price",
        "--store": "use the elasticities and trends in the model",
        **KEEPING,
        **FILE_OPTIONS,
    },
    details="The columns are year, exporter, importer, good, share, export_price and import_price, with prices in "
    "one currency. `nordhand template panel` writes them.",
    shows=True,
    complete=lambda session, words: [FILES],
)
