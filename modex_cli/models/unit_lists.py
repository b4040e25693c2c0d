"""From a list such as NORDIC,UK,-NO to a model's countries or goods, and back."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import takewhile
from types import MappingProxyType

from modex_cli.core.countries import EURO_AREA
from modex_cli.core.country_groups import EURO, standard_groups
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.mappings import grouped
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import find_unit, match_unit

Groups = Mapping[str, Sequence[str]]  # the codes of each group's members; names are in upper case

NO_GROUPS: Groups = MappingProxyType({})
ABROAD = "ABROAD"
EVERYONE = ("ALL", "ALLE")
_WITH_EURO_AREA = (EURO, "EU", "EUROPE")  # the groups that the euro area belongs to, where it is one unit
_KEYWORDS = (
    *EVERYONE,
    "REST",
    "RESTEN",
    "LIKE",
    "SHIFT",
    "CLEAR",
    "ANNUAL",
    "MEAN",
    "FROM",
    "TO",
    "ON",
    "BY",
    "USING",
    "PUBLISHED",
)


def check_group_name(word: str) -> str:
    """A word as the name of a group, in upper case. Raises ModexError if it cannot be one."""
    name = word.upper()
    if not re.fullmatch(r"[^\W\d_]\w{0,29}", name):
        raise ModexError(f"{quoted(word)} cannot name a group. Use up to 30 letters and digits, a letter first.")
    if name in (*standard_groups(0), ABROAD, *_KEYWORDS):
        raise ModexError(f"{name} has a meaning already. Give your group another name.")
    return name


def _units_in_group(model: Model, group: str, countries: Collection[str]) -> list[str]:
    """The codes of the model's units in a standard group, whose `countries` are ISO3 codes."""
    members = {*countries, EURO_AREA} if group in _WITH_EURO_AREA else countries
    return [unit.code for unit in model.units.values() if unit.iso3 in members]


def groups_of(model: Model, own: Groups = NO_GROUPS) -> dict[str, list[str]]:
    """The model's units in each group: the standard groups as of the base year, then the user's own."""
    groups = {}
    if model.unit_kind == "country":
        for name, countries in standard_groups(model.base.year).items():
            groups[name] = _units_in_group(model, name, countries)
        groups[ABROAD] = [code for code in model.units if code != model.home]
    for name, members in own.items():
        groups[name] = [code for code in model.units if code in members]
    return groups


def names_units(model: Model, word: str, own: Groups = NO_GROUPS) -> bool:
    """Whether a word begins a list of units: with a unit, a group or ALL."""
    first = word.partition(",")[0].removeprefix("-")
    return bool(match_unit(model, first)) or first.upper() in (*EVERYONE, *groups_of(model, own))


def spelt_out(text: str, own: Groups) -> str:
    """A list with the user's groups replaced by their members, for a reader that knows no archive."""
    words = []
    for word in text.split(","):
        name = word.strip().lstrip("+-")
        words += [word.replace(name, code) for code in own.get(name.upper(), [name])]
    return ",".join(words)


def combined(words: Iterable[str], everyone: Sequence[str], members: Callable[[str], Collection[str]]) -> list[str]:
    """The codes that a list leaves: each word adds its members, or after a minus takes them out.

    Minuses at the start count last. With only minuses, the start is `everyone`.
    """
    words = list(words)
    leading = list(takewhile(lambda word: word.startswith("-"), words))
    rest = words[len(leading) :]
    chosen = {} if rest else dict.fromkeys(everyone)
    for word in rest + leading:
        if word.startswith("-"):
            dropped = members(word[1:])
            chosen = {code: None for code in chosen if code not in dropped}
        else:
            chosen |= dict.fromkeys(members(word))
    return list(chosen)


class _UnitFinder:
    """Finds what the words of a list stand for. `among` are the units that `owner` exists for."""

    def __init__(self, model: Model, among: Sequence[str], owner: str, groups: Groups) -> None:
        self.model = model
        self.among = among
        self.owner = owner
        self.groups = groups
        self.variable = model.inputs.get(owner)  # None if the owner is no input

    def members(self, word: str, is_added: bool) -> list[str]:
        """The units that a word names, and those that are tied to them."""
        units = self._named(word, is_added)
        if self.variable is None:
            return units
        return [tied for unit in units for tied in self.variable.moving_with(unit)]

    def _named(self, word: str, is_added: bool) -> list[str]:
        name = word.upper()
        if name in self.among or match_unit(self.model, word):
            return [self._single(word, is_added)]
        if name in EVERYONE:
            return list(self.among)
        if name in self.groups:
            return [code for code in self.groups[name] if code in self.among]
        if len(word) > 3 and (hint := did_you_mean(word, self.groups)):
            raise ModexError(f"Unknown {self.model.unit_kind} or group {quoted(word)}.{hint}")
        return [find_unit(self.model, word, self.among, self.owner)]

    def _single(self, word: str, is_added: bool) -> str:
        """The code of one unit. It may be taken out of a list even if the owner does not exist for it."""
        if is_added and self.variable and self.variable.converts:
            code = match_unit(self.model, word)
            if code not in self.among:
                raise ModexError(
                    f"{code} has the home currency, so it has no {self.owner}. To let that fall, use devalue."
                )
        if is_added or word.upper() in self.among:
            return find_unit(self.model, word, self.among, self.owner)
        return find_unit(self.model, word)


def find_units(
    model: Model, words: Sequence[str], among: Sequence[str], owner: str, own: Groups = NO_GROUPS
) -> list[str]:
    """The codes of the units that a list names. Raises ModexError if it leaves none.

    `among` are the units that `owner` exists for. A group stands for those of its members that are among them.
    """
    groups = groups_of(model, own)
    finder = _UnitFinder(model, among, owner, groups)
    if chosen := combined(words, among, lambda word: finder.members(word, is_added=word in words)):
        return chosen
    if vacant := [word.upper() for word in words if groups.get(word.upper()) == []]:
        raise ModexError(f"{listing(vacant)} has no member among the model's in {model.base.year}, the base year.")
    raise ModexError(f"{','.join(words)} leaves no {model.unit_kind} for {owner}, which has {listing(among, 20)}.")


def by_importer(pairs: Iterable[str]) -> dict[str, list[str]]:
    """The exporters of each importer, from IMPORTER/EXPORTER units."""
    return grouped((seller, buyer) for buyer, _, seller in (pair.partition("/") for pair in pairs))


def _name_pairs(pairs: Sequence[str], among: Collection[str]) -> str:
    """IMPORTER/EXPORTER units as `IMPORTERS on EXPORTERS`, with the importers that have the same exporters together."""
    possible = by_importer(among)
    exporters_of = {importer: name_units(codes, possible[importer]) for importer, codes in by_importer(pairs).items()}
    phrases = []
    for exporters, importers in grouped(exporters_of.items()).items():
        # Nobody levies a tariff on itself, so "all on US" needs no "but US".
        others = [importer for importer in possible if importer != exporters]
        phrases.append(f"{name_units(importers, others)} on {exporters}")
    return "; ".join(phrases)


def name_units(units: Sequence[str], among: Collection[str]) -> str:
    """A set of units in few words: `all`, `all but NO`, or a list. Pairs are named by importer."""
    left_out = len(among) - len(units)
    if len(units) > 1 and not left_out:
        return "all"
    if "/" in units[0]:
        return _name_pairs(units, among)
    if len(units) > 2 * left_out + 2:
        chosen = set(units)
        return "all but " + " ".join(unit for unit in among if unit not in chosen)
    return " ".join(units)
