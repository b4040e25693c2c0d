"""Settings, and single figures typed at the prompt."""

from collections.abc import Iterable, Sequence
from itertools import product

from modex_cli.core.errors import ModexError, choose, listing
from modex_cli.core.numbers import exact, parse_number
from modex_cli.models.unit_lists import spelt_out
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session
from modex_cli.studies.nordhand.arithmetic.cube import ALL
from modex_cli.studies.nordhand.commands.study_in_session import inputs_of, trade_of
from modex_cli.studies.nordhand.figures import calibrations, published
from modex_cli.studies.nordhand.model.inputs import SETTINGS, Inputs
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES, KINDS, TYPED, Kind
from modex_cli.studies.nordhand.model.labels import country_name
from modex_cli.studies.nordhand.model.trade_data import TradeData
from modex_cli.studies.nordhand.readers.loading import check_trade, drop_stale_choices


def _country_slots(name: str) -> int:
    """How many lists of countries `set` takes for this figure."""
    return sum(axis in COUNTRY_AXES for axis in KINDS[TYPED[name]].axes)


def _goods(trade: TradeData, word: str) -> list[str]:
    """The goods that a word names. The paper's 36 may have parameters before imports, for `nordhand shares` to use."""
    try:
        return trade.find_goods(word)
    except ModexError:
        return TradeData(trade.inputs, shares_only=True).find_goods(word)


def _put_figure(
    inputs: Inputs, kind: Kind, keys: Sequence[tuple[str, ...]], goods: Sequence[str], value: float
) -> None:
    """Give the value to each key, which is a country or a pair of them, for these goods or else for all."""
    if goods:
        inputs.merge(kind.name, {(*key, good): value for key, good in product(keys, goods)})
    elif "good" in kind.axes:  # the figure for all goods replaces any for single goods
        inputs.merge(kind.name, {(*key, ALL): value for key in keys}, shared_labels=len(kind.axes) - 1)
    else:
        inputs.merge(kind.name, dict.fromkeys(keys, value))


def _refuse_feedback_beside_matrix(inputs: Inputs, countries: Sequence[str]) -> None:
    if held := [code for code in countries if code in inputs.figures("impact").axes[0]]:
        raise ModexError(f"An impact matrix takes the place of feedback for {listing(held)}: nordhand clear impact")


def _set_figure(inputs: Inputs, name: str, arguments: Arguments) -> str:
    """Set one of the TYPED figures from the rest of the line. Returns the echo."""
    trade = TradeData(inputs)
    kind = KINDS[TYPED[name]]
    is_by_good = "good" in kind.axes
    sides = [trade.find_countries(arguments.take("a country"), arguments.groups()) for _ in range(_country_slots(name))]
    value = kind.check(parse_number(arguments.take("a value")))
    keys = [key for key in product(*sides) if len(set(key)) == len(key)]
    if not keys:
        raise ModexError("A country has no share in its own imports. Name an exporter and another importer.")
    goods = _goods(trade, arguments.take("goods")) if is_by_good and arguments.take_if("for") else []
    _put_figure(inputs, kind, keys, goods, value)
    if name == "feedback":
        _refuse_feedback_beside_matrix(inputs, sides[0])
    whose = " in ".join(listing(map(country_name, side), 6) for side in sides)
    which = f", for {listing(goods) or 'all goods'}" if is_by_good else ""
    return f"The {name} of {whose} is {exact(value)}{which}."


def _refuse_own_goods(inputs: Inputs) -> None:
    strays = [good for good in TradeData(inputs, shares_only=True).goods if good not in published.goods()]
    if strays:
        raise ModexError(f"The paper's goods are numbered 1 to 36, and these are not: {listing(strays, 6)}.")


def _follow_calibration(session: Session, inputs: Inputs) -> None:
    """Drop the choices that a new calibration lacks, and warn if the user's own data hides it."""
    for remark in drop_stale_choices(inputs):
        session.say(remark)
    if not TradeData(inputs).built_in:
        session.warn("Your own trade data comes first, until you remove it: nordhand clear flows shares imports")


def _warn_of_trade(session: Session, trade: TradeData) -> None:
    for warning in check_trade(trade):
        session.warn(warning)


def _set_option(session: Session, inputs: Inputs, name: str, arguments: Arguments) -> str:
    """Change one of the SETTINGS to the value in the rest of the line, and check that it fits. Returns the echo."""
    word = arguments.take("a value")
    if name == "countries":
        word = spelt_out(",".join([word, *arguments.rest()]), arguments.groups())
    value = SETTINGS[name](word.replace(",,", ","))
    inputs.new_settings[name] = exact(value) if isinstance(value, float) else str(value)
    match name:
        case "classification" if value == "paper":
            _refuse_own_goods(inputs)
        case "calibration":
            _follow_calibration(session, inputs)
        case "year":
            trade = TradeData(inputs)
            trade.check_year(value)
            _warn_of_trade(session, trade)
        case "countries":
            trade = TradeData(inputs)
            if word.lower() != "all":
                inputs.new_settings[name] = ",".join(trade.countries)
            _warn_of_trade(session, trade)
    return f"NORDHAND's {name}: {inputs.new_settings[name]}."


def _run(session: Session, arguments: Arguments) -> None:
    inputs = inputs_of(session)
    name = choose(arguments.take("what to set"), [*SETTINGS, *TYPED], "setting")
    echo = _set_figure(inputs, name, arguments) if name in TYPED else _set_option(session, inputs, name, arguments)
    arguments.finish()
    inputs.commit(arguments.line)
    session.say(echo)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return [*SETTINGS, *TYPED]
    trade = trade_of(session)
    name = words[0].lower()
    if words[-1].lower() == "for":
        return [*trade.groups, *trade.goods]
    if name in TYPED:
        return [*trade.countries, "all"] if len(words) <= _country_slots(name) else ()
    choices: dict[str, Sequence[str]] = {
        "year": list(filter(str.isdecimal, trade.years)),
        "countries": [*trade.areas, "all"],
        "calibration": calibrations.NAMES,
        "classification": ["paper", "own"],
        "pass-through": ["on", "off"],
    }
    return choices.get(name, ()) if len(words) == 1 else ()


SET = Command(
    "set",
    "Change a setting or a parameter",
    {
        "nordhand set calibration five-groups|two-goods": "the built-in model; at first two-goods, which fits worse",
        "nordhand set year YEAR | countries LIST": "the base year, by default the latest; the group and its order",
        "nordhand set tolerance X | max-rounds N | pass-through on|off": "at first 1e-9, 200 and on",
        "nordhand set classification paper|own": "whether the goods in your flows or shares are the paper's 1 to 36",
        "nordhand set feedback COUNTRIES X": "per cent more imports for 1 per cent more exports to the group",
        "nordhand set elasticity COUNTRIES X [for GOODS]": "of an exporter's shares to its relative price",
        "nordhand set trend COUNTRIES MARKETS PERCENT [for GOODS]": "the yearly growth of their shares there",
        "nordhand set rate COUNTRIES X": "dollars for a unit of the currency, for national data",
    },
    [
        "nordhand set calibration five-groups",
        "nordhand set feedback NO 0.1",
        "nordhand set elasticity SV -2 for capital",
    ],
    _run,
    complete=_complete,
)
