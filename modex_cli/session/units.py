"""Reading countries, goods and groups of them from a command's words."""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import islice

from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.numbers import looks_numeric
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.lookup import all_variables, find_name, find_unit, match_unit
from modex_cli.models.unit_lists import ABROAD, Groups, find_units, groups_of, names_units
from modex_cli.session.command import Arguments
from modex_cli.session.session import Session
from modex_cli.session.tokens import LONGEST_NAME, join_name

_ACTIONS = ("like", "shift", "clear", "annual", "mean", "means")


def is_dated(word: str) -> bool:
    """Whether a word gives a value for a period, as 2025=30 does."""
    return "=" in word and word[:4].isdigit()


def _take_list(model: Model, words: deque[str]) -> list[str]:
    """Names with commas between them, and perhaps spaces too."""
    names = []
    while words:
        # Set the next comma apart, so that a name of several words can end at it.
        for position, word in enumerate(islice(words, LONGEST_NAME)):
            if "," in word:
                pieces = [piece for piece in word.partition(",") if piece]
                if position == 0 or match_unit(model, " ".join([*islice(words, position), pieces[0]])):
                    del words[position]
                    for piece in reversed(pieces):
                        words.insert(position, piece)
                break
        names.append(join_name(model, words))
        if not words or words[0] != ",":
            break
        words.popleft()
    return names


def _names_two_sides(model: Model, arguments: Arguments) -> bool:
    """Whether pairs are given as `US NO`, `all US` or `US/all`, rather than as `all` or `US/NO,CA/NO`."""
    first, second = (word.lower() for word in [*islice(arguments.words, 2), "", ""][:2])
    if first == "all":
        return second == "on" or names_units(model, second, arguments.groups())
    return first.count("/") < 2 and first not in ("rest", "resten", "alle")


def take_pairs(model: Model, arguments: Arguments, owner: str) -> list[str]:
    """Importers and then exporters, with a space or a slash between, as IMPORTER/EXPORTER units."""
    if "/" in arguments.peek() and not match_unit(model, arguments.peek().partition(",")[0]):
        arguments.words.extendleft(filter(None, reversed(arguments.words.popleft().split("/", 1))))
    countries = list(model.units)
    importers = take_units(model, arguments, countries, f"{owner}'s importer")
    arguments.take_if("on")  # as the pairs are printed
    exporters = take_units(model, arguments, countries, f"{owner}'s exporter") if arguments.words else countries
    if pairs := [f"{buyer}/{seller}" for buyer in importers for seller in exporters if buyer != seller]:
        return pairs
    raise ModexError(f"{importers[0]} cannot put a tariff on itself.")


def take_units(
    model: Model,
    arguments: Arguments,
    among: Sequence[str],
    owner: str,
    keywords: Mapping[str, Sequence[str]] | None = None,
) -> list[str]:
    """A list of units and groups, or one of `keywords`. It may be left out if there is only one unit."""
    if list(among) == [SCALAR]:
        return [SCALAR]
    if among and "/" in among[0] and arguments.peek().upper() not in among and _names_two_sides(model, arguments):
        return take_pairs(model, arguments, owner)
    if keywords and (keyword := arguments.take_if(*keywords)):
        return list(keywords[keyword])
    word = arguments.peek()
    # A good's code is a number too. Where there is only one good, it is the code if something follows it.
    if len(among) == 1:
        is_code = word.upper() in among and len(arguments.words) > 1
    else:
        is_code = model.unit_kind != "country" and not word.startswith("-")
    if not word or word in _ACTIONS or is_dated(word) or (looks_numeric(word) and not is_code):
        if len(among) == 1:
            return list(among)
        raise ModexError(
            f"Say which {model.unit_kind} {owner} is for: a code, a list such as {','.join(among[:2])}, or all."
        )
    own = {**arguments.groups(), **{word.upper(): units for word, units in (keywords or {}).items()}}
    return find_units(model, _take_list(model, arguments.words), among, owner, own)


def take_unit(model: Model, arguments: Arguments, among: Sequence[str], owner: str) -> str:
    if not arguments.words:
        raise arguments.misuse(f"Give a {model.unit_kind}.")
    return find_unit(model, join_name(model, arguments.words), among, owner)


def find_variables(model: Model, lists: Sequence[str]) -> list[str]:
    """Variables of a model in levels; `all` is every result."""
    known = [name for name, each in all_variables(model).items() if each.kind == "level"]
    words = " ".join(lists).replace(",", " ").split()
    named = (model.results if word.lower() == "all" else [find_name(model, word, known, "variable")] for word in words)
    return list(dict.fromkeys(name for names in named for name in names))


def take_for_units(model: Model, arguments: Arguments) -> list[str]:
    """The units that `--for` names, and any words that are left. A model without units has variables instead."""
    arguments.words.extend(arguments.options("--for"))
    if not model.has_units:
        return find_variables(model, arguments.rest())
    units = []
    while arguments.words:
        units += take_units(model, arguments, list(model.units), "--for")
    return units


def group_names(session: Session) -> list[str]:
    return list(groups_of(session.model, session.archive.state().groups))


def take_split(model: Model, arguments: Arguments, word: str | None, *also: str) -> tuple[str, Groups]:
    """`variable`, `unit` or one of `also`; and the groups to sum units by, if the word asks for that."""
    way, own = (word or "variable").lower(), arguments.groups()
    if way in ("variable", model.unit_kind, *also):
        return "unit" if way == model.unit_kind else way, {}
    if way in ("group", "groups"):
        usual = {
            name: members for name, members in groups_of(model).items() if members and name not in ("EURO", ABROAD)
        }
        return "unit", {**own, **({model.home: [model.home]} if usual else {}), **usual}
    if not names_units(model, way, own):
        known = ["variable", model.unit_kind, *also, "group", *groups_of(model, own)]
        raise ModexError(
            f"Unknown way to split {quoted(way)}.{did_you_mean(way, known)} Choose from: {listing(known)}."
        )
    names, everyone = list(filter(None, way.split(","))), list(model.units)
    left_out = [name for name in names if name.startswith("-")]
    return "unit", {
        match_unit(model, name) or name.upper(): find_units(model, [name, *left_out], everyone, "--by", own)
        for name in names
        if name not in left_out
    }
