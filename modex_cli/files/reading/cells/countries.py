"""Columns of countries. AU, GE, SV and BL differ between MODEX and ISO, so a column gets one scheme."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from modex_cli.core.countries import Country, find_country, name_key, numbered_country
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.totals import is_all_goods, is_rest, is_world

# No sign of a country column: MODEX's variables that are also ISO codes, and words for groups.
_NEUTRAL = {"", "pe", "pa", "ben", "mne", "nordic", "eu", "euro", "europe", "abroad"}
_LEFT_OUT = re.compile("-[A-Za-z]{2,3}")  # all but this country
_YEARS_IN_BRACKETS = re.compile(r"\s\([0-9]{0,4}-[0-9]{0,4}\)$")


def _find(label: str, modex_codes: bool) -> Country | None:
    """Also `Serbia (2007-)`, and a code with its name: `NO Norge`, `NOR: Norway`."""
    if _LEFT_OUT.fullmatch(label):
        return None
    label = _YEARS_IN_BRACKETS.sub("", label)
    if found := find_country(label, modex_codes=modex_codes):
        return found
    code, _, name = label.replace(":", " ").partition(" ")
    named = find_country(name) if len(code) <= 3 < len(name) else None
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
    """Regions that someone has numbered 4, 8 and 12 are not Afghanistan, Albania and Algeria."""
    numbers = [label for label in labels if not _is_neutral(label) and label != "0"]
    if not all(map(str.isdecimal, numbers)) or not any(len(number) == 3 for number in numbers):
        return False
    # BACI and Comtrade also number a few areas that are no country.
    return sum(numbered_country(number) is not None for number in numbers) >= 0.9 * len(numbers)


def holds_countries(labels: Iterable[str]) -> bool:
    telling = [label for label in set(labels) if not _is_neutral(label)]
    found = [label for label in telling if _find(label, True)]
    has_names = any(len(label) > 3 for label in found)  # surer than a code
    return 2 * len(found) + has_names > len(telling)


def _uses_modex_codes(labels: Collection[str], expected: Collection[str]) -> bool:
    """Raises ModexError, without a place, if the column does not tell."""
    clashes, modex_only = [], []
    iso_instead: list[str] = []  # SE, where MODEX has SV
    iso_only: list[str] = []  # PL, which MODEX lacks
    for label in labels:
        modex, iso = _find(label, True), _find(label, False)
        if modex and iso and modex != iso:
            clashes.append((label, modex, iso))
        elif modex and not iso:
            modex_only.append(label)
        elif iso and name_key(label).upper() == iso.iso2 != iso.modex:
            (iso_instead if iso.modex else iso_only).append(label)
    if not clashes:
        return True
    # Eurostat writes UK too, and a MODEX column must borrow ISO codes for countries beyond the fifteen.
    firmly_modex = [label for label in modex_only if name_key(label) != "uk"]
    if firmly_modex and iso_instead:
        doubt = f"the column has both MODEX's {quoted(firmly_modex[0])} and ISO's {quoted(iso_instead[0])}"
    elif firmly_modex or iso_instead or iso_only or modex_only:
        return bool(firmly_modex) or not (iso_instead or iso_only)
    else:
        as_modex = any(modex.iso3 in expected for _, modex, _ in clashes)
        if as_modex != any(iso.iso3 in expected for _, _, iso in clashes):
            return as_modex
        doubt = "nothing else in the column tells which"
    label, modex, iso = clashes[0]
    raise ModexError(
        f"{quoted(label)} is ambiguous: it is {modex.name.en} in MODEX and {iso.name.en} in ISO 3166, "
        f"and {doubt}. Write {modex.iso3} or {iso.iso3}."
    )


def read_countries(
    labels: Sequence[str],
    place: Callable[[int], str],
    expected: Collection[str],
    names: Mapping[str, str] | None = None,
    *,
    iso: bool = False,
) -> list[str]:
    """ISO3 for each country; other labels stay as written. `names` come from a twin column."""
    if not names and _are_iso_numbers(set(labels)):
        return list(map(area_by_number, labels))
    meanings = {label: (_find(label, True), _find(label, False)) for label in dict.fromkeys(labels)}
    named = {label: found for label, name in (names or {}).items() if (found := _find(name, True))}
    for label, country in named.items():
        if (meaning := meanings[label][0]) and country not in meanings[label]:
            raise ModexError(
                f"{place(labels.index(label))}: {quoted(label)} is the code of {meaning.name.en}, "
                f"but the name beside it is that of {country.name.en}."
            )
    clashes = [label for label, pair in meanings.items() if all(pair) and pair[0] != pair[1]]
    unsettled = [label for label in clashes if label not in named]
    try:
        modex_codes = not iso and (not unsettled or _uses_modex_codes(meanings, expected))
    except ModexError as error:
        raise ModexError(f"{place(labels.index(clashes[0]))}: {error}") from None

    codes = {}
    for label, (as_modex, as_iso) in meanings.items():
        if as_modex:
            codes[label] = named.get(label, as_iso if as_iso and not modex_codes else as_modex).iso3
    # An unknown code takes the country of its name, unless two codes would merge (EA19 and EA20).
    claims = Counter(codes.values()) + Counter(named[label].iso3 for label in named.keys() - codes.keys())
    codes |= {label: country.iso3 for label, country in named.items() if claims[country.iso3] == 1}
    return [codes.get(label, label) for label in labels]
