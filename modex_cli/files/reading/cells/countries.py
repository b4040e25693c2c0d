"""Columns of countries. AU, GE, SV and BL differ between MODEX and ISO, so a column gets one scheme."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from modex_cli.core.countries import Country, find_country, name_key, numbered_country
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.totals import is_all_goods, is_rest, is_world

# No sign of a country column: MODEX's variables that are also ISO codes, and words for groups.
_NEUTRAL = {"", "pe", "pa", "ben", "mne", "nordic", "eu", "euro", "europe", "abroad"}
_LEFT_OUT = re.compile("-[A-Za-z]{2,3}")  # all but this country
_YEARS_IN_BRACKETS = re.compile(r"\s\([0-9]{0,4}-[0-9]{0,4}\)$")


def _find(label: str, *, modex_codes: bool = True) -> Country | None:
    """The country that a label stands for. It may have years, `Serbia (2007-)`, or a code and a name, `NOR: Norway`."""
    if _LEFT_OUT.fullmatch(label):
        return None
    label = _YEARS_IN_BRACKETS.sub("", label)
    if found := find_country(label, modex_codes=modex_codes):
        return found
    code, _, name = label.replace(":", " ").partition(" ")
    if len(code) > 3 or len(name) <= 3:
        return None
    named = find_country(name)
    return named if named and name_key(code).upper() in (named.iso2, named.iso3, named.modex) else None


def _is_neutral(label: str) -> bool:
    return name_key(label) in _NEUTRAL or is_all_goods(label) or is_world(label) or is_rest(label)


@lru_cache(maxsize=1024)
def area_by_number(code: str) -> str:
    """ISO3 for a numeric code as UN Comtrade and BACI use them, and World for 0. Any other stays as written."""
    if code in ("0", "0.0"):
        return "World"
    country = numbered_country(code)
    return country.iso3 if country else code


def _are_iso_numbers(labels: Collection[str]) -> bool:
    """Whether the labels are numeric codes of countries.

    One must have three digits, since regions that someone has numbered 4, 8 and 12 are not Afghanistan, Albania and
    Algeria.
    """
    numbers = [label for label in labels if not _is_neutral(label) and label != "0"]
    if not all(map(str.isdecimal, numbers)) or not any(len(number) == 3 for number in numbers):
        return False
    # BACI and Comtrade also number a few areas that are no country.
    return sum(numbered_country(number) is not None for number in numbers) >= 0.9 * len(numbers)


def holds_countries(labels: Iterable[str]) -> bool:
    """Whether most of the distinct labels are countries, not counting totals and groups."""
    telling = [label for label in set(labels) if not _is_neutral(label)]
    found = [label for label in telling if _find(label)]
    if any(len(label) > 3 for label in found):  # a name is surer than a code, so half will do
        return 2 * len(found) >= len(telling)
    return 2 * len(found) > len(telling)


class _Reading(NamedTuple):
    """The country that a label stands for in each scheme."""

    modex: Country | None
    iso: Country | None


class _Clash(NamedTuple):
    """A label that is one country in MODEX and another in ISO 3166."""

    label: str
    modex: Country
    iso: Country

    def refusal(self, place: str, doubt: str) -> ModexError:
        return ModexError(
            f"{place}: {quoted(self.label)} is ambiguous: it is {self.modex.name.en} in MODEX and {self.iso.name.en} "
            f"in ISO 3166, and {doubt}. Write {self.modex.iso3} or {self.iso.iso3}."
        )


class _Signs(NamedTuple):
    """The labels of a column, sorted by what they tell of its scheme."""

    clashes: list[_Clash]
    modex_only: list[str]  # DA, which ISO lacks
    iso_instead: list[str]  # SE, where MODEX has SV
    iso_only: list[str]  # PL, a country that MODEX lacks


def _signs_of_scheme(readings: Mapping[str, _Reading]) -> _Signs:
    signs = _Signs([], [], [], [])
    for label, (modex, iso) in readings.items():
        if iso is None:
            if modex:
                signs.modex_only.append(label)
        elif modex and modex != iso:
            signs.clashes.append(_Clash(label, modex, iso))
        elif name_key(label).upper() == iso.iso2:
            if not iso.modex:
                signs.iso_only.append(label)
            elif iso.modex != iso.iso2:
                signs.iso_instead.append(label)
    return signs


def _uses_modex_codes(signs: _Signs, expected: Collection[str], place_of: Callable[[str], str]) -> bool:
    """Whether a column with a clash has MODEX's codes rather than ISO's. It is refused if nothing tells which.

    The surest signs come first. Eurostat writes UK too, and a MODEX column must borrow ISO codes for countries beyond
    the fifteen, so those two count for less. Last, the countries that the caller expects may decide.
    """
    clash = signs.clashes[0]
    firmly_modex = [label for label in signs.modex_only if name_key(label) != "uk"]
    if firmly_modex and signs.iso_instead:
        doubt = f"the column has both MODEX's {quoted(firmly_modex[0])} and ISO's {quoted(signs.iso_instead[0])}"
        raise clash.refusal(place_of(clash.label), doubt)
    if firmly_modex:
        return True
    if signs.iso_instead or signs.iso_only:
        return False
    if signs.modex_only:
        return True
    expects_modex = any(modex.iso3 in expected for _, modex, _ in signs.clashes)
    expects_iso = any(iso.iso3 in expected for _, _, iso in signs.clashes)
    if expects_modex == expects_iso:
        raise clash.refusal(place_of(clash.label), "nothing else in the column tells which")
    return expects_modex


def _countries_by_name(
    names: Mapping[str, str], readings: Mapping[str, _Reading], place_of: Callable[[str], str]
) -> dict[str, Country]:
    """The country that is named beside each label. A label that is another country's code is refused."""
    named = {}
    for label, name in names.items():
        country = _find(name)
        if country is None:
            continue
        reading = readings[label]
        if reading.modex and country not in reading:
            raise ModexError(
                f"{place_of(label)}: {quoted(label)} is the code of {reading.modex.name.en}, "
                f"but the name beside it is that of {country.name.en}."
            )
        named[label] = country
    return named


def _iso3_by_label(
    readings: Mapping[str, _Reading], named: Mapping[str, Country], *, modex_codes: bool
) -> dict[str, str]:
    """ISO3 for each label that is a country. A name beside the label counts for more than the column's scheme."""
    codes = {}
    for label, (modex, iso) in readings.items():
        if modex:
            by_scheme = iso if iso and not modex_codes else modex
            codes[label] = named.get(label, by_scheme).iso3
    # An unknown code takes the country of its name, unless two codes would merge (EA19 and EA20).
    unknown = {label: country.iso3 for label, country in named.items() if label not in codes}
    claims = Counter([*codes.values(), *unknown.values()])
    return codes | {label: iso3 for label, iso3 in unknown.items() if claims[iso3] == 1}


def read_countries(
    labels: Sequence[str],
    place: Callable[[int], str],
    expected: Collection[str],
    names: Mapping[str, str] | None = None,
    *,
    iso: bool = False,
) -> list[str]:
    """A column's labels with ISO3 in place of each country. Other labels stay as written.

    `place` words the position of a label for an error, and `expected` has the ISO3 codes that the caller looks for.
    `names` gives the name that another column has beside each label. With `iso`, no code is read as MODEX's.
    """
    if not names and _are_iso_numbers(set(labels)):
        return list(map(area_by_number, labels))

    def place_of(label: str) -> str:
        return place(labels.index(label))

    readings = {label: _Reading(_find(label), _find(label, modex_codes=False)) for label in dict.fromkeys(labels)}
    named = _countries_by_name(names or {}, readings, place_of)
    signs = _signs_of_scheme(readings)
    if iso:
        modex_codes = False
    elif all(clash.label in named for clash in signs.clashes):
        modex_codes = True
    else:
        modex_codes = _uses_modex_codes(signs, expected, place_of)
    codes = _iso3_by_label(readings, named, modex_codes=modex_codes)
    return [codes.get(label, label) for label in labels]
