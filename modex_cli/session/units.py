"""Reading countries, goods and groups of them from a command's words."""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import islice, product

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


def _set_comma_apart(model: Model, words: deque[str]) -> None:
    """Make a word of the comma that ends the next name, so that a name such as `United States,GE` can be matched."""
    with_comma = [position for position, word in enumerate(islice(words, LONGEST_NAME)) if "," in word]
    if not with_comma:
        return
    position = with_comma[0]
    pieces = [piece for piece in words[position].partition(",") if piece]
    name = " ".join([*islice(words, position), pieces[0]])
    if position == 0 or match_unit(model, name):
        del words[position]
        for piece in reversed(pieces):
            words.insert(position, piece)


def _take_list(model: Model, words: deque[str]) -> list[str]:
    """Take names with commas between them, and perhaps spaces too."""
    names = []
    while words:
        _set_comma_apart(model, words)
        names.append(join_name(model, words))
        if not words or words[0] != ",":
            break
        words.popleft()
    return names


def _names_two_sides(model: Model, arguments: Arguments) -> bool:
    """Whether pairs are given as `US NO`, `all US` or `US/all`, rather than as `all` or `US/NO,CA/NO`."""
    first = arguments.peek()
    second = arguments.words[1].lower() if len(arguments.words) > 1 else ""
    if first == "all":
        return second == "on" or names_units(model, second, arguments.groups())
    return first.count("/") < 2 and first not in ("rest", "resten", "alle")


def take_pairs(model: Model, arguments: Arguments, owner: str) -> list[str]:
    """Importers and then exporters, with a space or a slash between, as IMPORTER/EXPORTER units."""
    if "/" in arguments.peek() and not match_unit(model, arguments.peek().partition(",")[0]):
        sides = [side for side in arguments.words.popleft().split("/", 1) if side]
        arguments.words.extendleft(reversed(sides))
    countries = list(model.units)
    importers = take_units(model, arguments, countries, f"{owner}'s importer")
    arguments.take_if("on")  # as the pairs are printed
    exporters = take_units_or_all(model, arguments, countries, f"{owner}'s exporter")
    pairs = [f"{buyer}/{seller}" for buyer, seller in product(importers, exporters) if buyer != seller]
    if not pairs:
        raise ModexError(f"{importers[0]} cannot put a tariff on itself.")
    return pairs


def _units_are_left_out(model: Model, arguments: Arguments, among: Sequence[str]) -> bool:
    """Whether the line ends, or goes on to an action or to figures, where units could stand."""
    word = arguments.peek()
    if not word or word in _ACTIONS or is_dated(word):
        return True
    # A good's code is a number too. Where there is only one good, it is the code if something follows it.
    if len(among) == 1:
        is_code = word.upper() in among and len(arguments.words) > 1
    else:
        is_code = model.unit_kind != "country" and not word.startswith("-")
    return looks_numeric(word) and not is_code


def take_units(
    model: Model,
    arguments: Arguments,
    among: Sequence[str],
    owner: str,
    keywords: Mapping[str, Sequence[str]] | None = None,
) -> list[str]:
    """Take a list of units and groups, and return the codes. It may be left out if `among` has only one.

    `owner` is what errors say that the units are for. `keywords` are further words for sets of units, such as `rest`.
    """
    if list(among) == [SCALAR]:
        return [SCALAR]
    are_pairs = bool(among) and "/" in among[0]
    if are_pairs and arguments.peek().upper() not in among and _names_two_sides(model, arguments):
        return take_pairs(model, arguments, owner)
    keywords = keywords or {}
    if keyword := arguments.take_if(*keywords):
        return list(keywords[keyword])
    if _units_are_left_out(model, arguments, among):
        if len(among) == 1:
            return list(among)
        raise ModexError(
            f"Say which {model.unit_kind} {owner} is for: a code, a list such as {','.join(among[:2])}, or all."
        )
    groups = {**arguments.groups(), **{word.upper(): units for word, units in keywords.items()}}
    return find_units(model, _take_list(model, arguments.words), among, owner, groups)


def take_units_or_all(model: Model, arguments: Arguments, among: Sequence[str], owner: str) -> list[str]:
    """Take a list of units as `take_units` does, or return all of them if the line has ended."""
    return take_units(model, arguments, among, owner) if arguments.words else list(among)


def take_unit(model: Model, arguments: Arguments, among: Sequence[str], owner: str) -> str:
    """Take one country or good, and return its code."""
    if not arguments.words:
        raise arguments.misuse(f"Give a {model.unit_kind}.")
    return find_unit(model, join_name(model, arguments.words), among, owner)


def find_variables(model: Model, lists: Sequence[str]) -> list[str]:
    """The variables of a model in levels that these lists of names give, each once. `all` is every result."""
    known = [name for name, variable in all_variables(model).items() if variable.kind == "level"]
    names: list[str] = []
    for word in " ".join(lists).replace(",", " ").split():
        if word.lower() == "all":
            names += model.results
        else:
            names.append(find_name(model, word, known, "variable"))
    return list(dict.fromkeys(names))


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
    """The names of the standard groups, and of the open archive's own."""
    return list(groups_of(session.model, session.archive.state().groups))


def _usual_groups(model: Model) -> Groups:
    """The home country and the standard groups, for `--by group`. None at all if no such group has members."""
    usual = {name: members for name, members in groups_of(model).items() if members and name not in ("EURO", ABROAD)}
    return {model.home: [model.home], **usual} if usual else {}


def _listed_groups(model: Model, listed: str, own: Groups) -> Groups:
    """The members of each group or country in a list such as `nordic,eu,-sv`. A minus leaves one out of them all."""
    names = [name for name in listed.split(",") if name]
    left_out = [name for name in names if name.startswith("-")]
    groups = {}
    for name in names:
        if name not in left_out:
            title = match_unit(model, name) or name.upper()
            groups[title] = find_units(model, [name, *left_out], list(model.units), "--by", own)
    return groups


def take_split(model: Model, arguments: Arguments, word: str | None, *also: str) -> tuple[str, Groups]:
    """How the word after --by says to split an effect, and the groups to sum units by, if it asks for any.

    The way to split is `variable`, `unit`, or one of the further ways in `also`.
    """
    way = (word or "variable").lower()
    own = arguments.groups()
    if way == model.unit_kind:
        return "unit", {}
    if way in ("variable", *also):
        return way, {}
    if way in ("group", "groups"):
        return "unit", {**own, **_usual_groups(model)}
    if names_units(model, way, own):
        return "unit", _listed_groups(model, way, own)
    known = ["variable", model.unit_kind, *also, "group", *groups_of(model, own)]
    raise ModexError(f"Unknown way to split {quoted(way)}.{did_you_mean(way, known)} Choose from: {listing(known)}.")
