"""Shocks as typed, such as: devalue SV 10 and prices SV 4 for 29"""

from collections.abc import Iterable, Sequence

from modex_cli.core.errors import ModexError, choose, quoted
from modex_cli.core.numbers import parse_number
from modex_cli.session.command import Arguments
from modex_cli.studies.nordhand.model.shocks import Change, components
from modex_cli.studies.nordhand.model.trade_data import TradeData

SYNTAX = {
    "imports": "COUNTRIES PERCENT [for GOODS]",
    "purchases": "COUNTRIES AMOUNT [for GOODS]",
    "demand": "COUNTRIES COMPONENT PERCENT",
    "prices": "COUNTRIES PERCENT [for GOODS]",
    "import-prices": "COUNTRIES PERCENT [for GOODS]",
    "devalue": "COUNTRIES PERCENT",
    "shift": "COUNTRIES MARKETS PERCENT [for GOODS]",
    "trend": "YEARS",
    "forecast": "",
}
_MOST_PERCENT = 10_000
_MOST_YEARS = 200


def _slots(kind: str) -> list[str]:
    """The words in capitals that a shock requires, such as COUNTRIES and PERCENT."""
    return SYNTAX[kind].partition("[")[0].split()


def _size(word: str, kind: str) -> float:
    size = parse_number(word)
    if kind in ("purchases", "trend") and word.endswith("%"):
        raise ModexError(f"{kind} takes {_slots(kind)[-1].lower()} and not per cent, so {quoted(word)} will not do.")
    if kind == "trend" and abs(size) > _MOST_YEARS:
        raise ModexError(f"Give at most {_MOST_YEARS} years, not {quoted(word)}.")
    if kind == "devalue" and not -_MOST_PERCENT <= size < 100:
        raise ModexError(f"Give a devaluation below 100 per cent, and from -{_MOST_PERCENT}, not {quoted(word)}.")
    if kind.endswith("prices") and size == -100:
        raise ModexError("A price cannot fall to 0. Give a change above -100 per cent.")
    if kind not in ("purchases", "trend", "devalue") and not -100 <= size <= _MOST_PERCENT:
        raise ModexError(f"Give a change between -100 and {_MOST_PERCENT} per cent, not {quoted(word)}.")
    return size


def take_goods(trade: TradeData, arguments: Arguments) -> list[str]:
    """The goods after `for`, or an empty list if that does not come next."""
    return trade.find_goods(arguments.take("goods after 'for'")) if arguments.take_if("for") else []


def take_change(trade: TradeData, arguments: Arguments, kind: str, *, in_turn: bool = False) -> Change:
    """One change of this kind, from the next words. `in_turn` leaves out the countries, for a table of them all."""
    change = Change(kind)
    slots = _slots(kind)[1:] if in_turn else _slots(kind)
    for slot in slots:
        if slot == "COUNTRIES":
            change = change._replace(countries=trade.find_countries(arguments.take("a country"), arguments.groups()))
        elif slot == "MARKETS":
            change = change._replace(markets=trade.find_countries(arguments.take("an importer"), arguments.groups()))
        elif slot == "COMPONENT":
            word = arguments.take("a component of final demand")
            change = change._replace(component=choose(word, components(trade), "component of final demand"))
        elif in_turn and arguments.peek() in ("", "for"):
            change = change._replace(size=1000 if slot == "AMOUNT" else 10)  # as in the paper
        else:
            what = {"PERCENT": "a change in per cent", "AMOUNT": "an amount", "YEARS": "a number of years"}[slot]
            change = change._replace(size=_size(arguments.take(what), kind))
    return change._replace(goods=take_goods(trade, arguments)) if "GOODS" in SYNTAX[kind] else change


def take_changes(
    trade: TradeData, arguments: Arguments, first: str | None, kinds: Iterable[str] = SYNTAX
) -> list[Change]:
    """The changes in the rest of the line, with `and` between. `first` is the kind that the command itself names."""
    changes = [take_change(trade, arguments, first)] if first else []
    while not changes or arguments.take_if("and"):
        changes.append(take_change(trade, arguments, choose(arguments.take("a shock"), kinds, "shock")))
    arguments.finish()
    return changes


def _next_words(trade: TradeData, kind: str, typed: Sequence[str], skip: int) -> Iterable[str]:
    """What may follow the words that have been typed after the name of a shock."""
    slots_left = _slots(kind)[len(typed) + skip :]
    if not slots_left:
        endings = []
        if "GOODS" in SYNTAX[kind] and "for" not in typed:
            endings.append("for")
        if not skip:
            endings.append("and")
        return endings
    if slots_left[0] in ("COUNTRIES", "MARKETS"):
        return [*trade.countries, "all"]
    return components(trade) if slots_left[0] == "COMPONENT" else ()


def complete_change(
    trade: TradeData, words: Sequence[str], kinds: Iterable[str] = SYNTAX, skip: int = 0
) -> Iterable[str]:
    """What Tab offers after `words`, which start with the name of a shock. Its first `skip` slots are not typed."""
    words = [word.lower() for word in words]
    if words[-1:] == ["--by"]:
        return ["good", "group"]
    while "and" in words:
        words = words[words.index("and") + 1 :]
    if not words:
        return kinds
    kind, *typed = words
    if kind not in SYNTAX:
        return ()
    if words[-1] == "for":
        return [*trade.groups, *trade.goods]
    return _next_words(trade, kind, typed, skip)
