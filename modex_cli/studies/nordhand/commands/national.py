"""From national models to the trade model."""

from collections.abc import Iterable, Sequence

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session
from modex_cli.studies.nordhand.arithmetic.cube import UNDATED, Cube
from modex_cli.studies.nordhand.commands.study_in_session import inputs_of, keep, trade_of
from modex_cli.studies.nordhand.model.base_year import build_base
from modex_cli.studies.nordhand.model.kinds import missing
from modex_cli.studies.nordhand.model.national_keys import build_impact, countries_with, mapped_trade
from modex_cli.studies.nordhand.model.trade_data import TradeData
from modex_cli.studies.nordhand.tables.national import impact_table, mapped_table, shock_table
from modex_cli.studies.results import NAMING, present


def _key_trade(session: Session) -> TradeData:
    """The trade data that has the keys' goods, which may be the paper's 36 before there are imports of them."""
    trade = trade_of(session)
    keyed = {*trade.inputs.figures("export-key").axes[2], *trade.inputs.figures("import-key").axes[2]} - {""}
    return trade if keyed.issubset(trade.goods) else TradeData(trade.inputs, shares_only=True)


def _store_as_base(trade: TradeData, kind: str, values: Array) -> None:
    """Make figures by country and good the base year's exports or imports, for the countries that have any."""
    inputs = trade.inputs
    entries = Cube((trade.countries, trade.goods), values).entries()
    if not entries:
        return
    is_dated = inputs.figures(kind).axes[0] not in (("",), (UNDATED,))
    year = TradeData(inputs).year if is_dated else UNDATED
    inputs.merge(kind, {(year, *key): value for key, value in entries.items()}, shared_labels=2)


def _run_map(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    trade = _key_trade(session)
    exports, imports = mapped_trade(trade)
    if arguments.flag("--store"):
        _store_as_base(trade, "exports", exports)
        _store_as_base(trade, "imports", imports)
        build_base(TradeData(trade.inputs))  # raises if the model could not run on them
    keep(session, arguments, trade.inputs, [mapped_table(trade, exports, imports)])
    if arguments.flag("--store"):
        session.say("These are now the base year's exports and imports.")


MAP = Command(
    "map",
    "Carry trade by national product over to the model's goods",
    {"nordhand map": "national-exports and national-imports by good and in dollars, through the keys and rates"},
    ["nordhand map", "nordhand map --store"],
    _run_map,
    options={"--store": "use them as the base year's exports and imports", **NAMING},
    shows=True,
)


def _run_runs(session: Session, arguments: Arguments) -> None:
    trade = _key_trade(session)
    countries = trade.find_countries(arguments.take("a country"), arguments.groups())
    arguments.finish()
    present(session, arguments, [shock_table(trade, country) for country in countries])


def _complete_country(session: Session, words: Sequence[str]) -> Iterable[str]:
    return () if words else TradeData(inputs_of(session)).countries


RUNS = Command(
    "runs",
    "List the runs that a national model must make",
    {"nordhand runs COUNTRIES": "the rise in each product's exports that raises one good's by 1 per cent"},
    ["nordhand runs NO"],
    _run_runs,
    details="It needs the export-key. Load the national model's answers as responses, and run `nordhand impact`.",
    shows=True,
    complete=_complete_country,
)


def _run_impact(session: Session, arguments: Arguments) -> None:
    trade = trade_of(session)
    countries = countries_with(trade, "responses", "product-responses")
    if arguments.words:
        countries = trade.find_countries(arguments.take("a country"), arguments.groups())
    arguments.finish()
    if not countries:
        raise missing("responses", "The paper does not print its national models' responses, and none are loaded.")
    base = build_base(trade)
    matrices = {country: build_impact(base, country) for country in countries}
    for country, matrix in matrices.items():
        if not matrix.any():
            raise ModexError(f"{country}'s responses are all for goods that it does not export to the group, or are 0.")
        entries = Cube(((country,), trade.goods, trade.goods), matrix[None]).entries()
        trade.inputs.merge("impact", entries, shared_labels=1)
    keep(session, arguments, trade.inputs, [impact_table(trade, matrices)])
    session.say(f"The model now uses these for {listing(countries)}. See them with: nordhand show impact")


IMPACT = Command(
    "impact",
    "Build impact matrices from national models",
    {"nordhand impact [COUNTRIES]": "from the keys, rates and responses that are loaded; the model then uses them"},
    ["nordhand impact", "nordhand impact NO"],
    _run_impact,
    options=NAMING,
    details="They hold for the present base year and group. Build them again if you change either.",
    shows=True,
    complete=_complete_country,
)
