"""Telling a slip of the pen from a label for something else. A file's surplus is passed over, but a slip never is."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby

from modex_cli.core.countries import Country, countries, find_country, name_key
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.totals import is_total, is_world

_MOST_STRANGERS = 5  # a file with more countries than were asked for is a download, whose odd codes are regions
_MOST_RIVALS = 12
_REGIONS = {"eu", "euu", "euro", "europe", "europa", "efta", "eea", "eos", "oecd", "opec", "row"}


def _edit_distance(first: str, second: str) -> int:
    """How many letters must be added, dropped, replaced, or swapped with a neighbour, to turn one word into another."""
    # distance[i][j] is that between first[:i] and second[:j]. It is i + j where either is empty.
    distance = [[i + j for j in range(len(second) + 1)] for i in range(len(first) + 1)]
    for i in range(1, len(first) + 1):
        for j in range(1, len(second) + 1):
            dropping = distance[i - 1][j] + 1
            adding = distance[i][j - 1] + 1
            replacing = distance[i - 1][j - 1] + (0 if first[i - 1] == second[j - 1] else 1)
            distance[i][j] = min(dropping, adding, replacing)
            if i > 1 and j > 1 and first[i - 1] == second[j - 2] and first[i - 2] == second[j - 1]:
                swapping = distance[i - 2][j - 2] + 1
                distance[i][j] = min(distance[i][j], swapping)
    return distance[-1][-1]


def _are_far_apart(word: str, known: str) -> bool:
    """A quick test that rules out most words which are more than two edits apart."""
    return abs(len(word) - len(known)) > 2 or len(set(word) ^ set(known)) > 4


def _differ_only_in_digits(word: str, known: str) -> bool:
    """Such as D1 and D2."""
    return len(word) == len(known) and re.sub("[0-9]", "", word) == re.sub("[0-9]", "", known)


def _without_doubled_letters(word: str) -> str:
    return "".join(letter for letter, _ in groupby(word))


def _is_slip(word: str, known: str) -> bool:
    """Whether a word is a misspelling of a known one.

    The shorter the known word, the less they may differ, since its neighbours are likely to mean something else.
    """
    if word == known or _are_far_apart(word, known) or _differ_only_in_digits(word, known):
        return False
    same_letters = sorted(word) == sorted(known)
    if min(len(word), len(known)) <= 2:
        return same_letters or _without_doubled_letters(word) == known
    same_initial = word[0] == known[0]
    edits = _edit_distance(word, known)
    if edits == 1:
        return len(known) > 4 or same_initial or same_letters
    return edits == 2 and len(known) > 6 and same_initial and not word.startswith(known)


def likely_meant(label: str, known: Iterable[str], rivals: int = 0) -> str | None:
    """The known label that `label` is most likely a slip for, if any.

    `rivals` counts the file's unknown labels. Among many, some short code is bound to look like a known one.
    """
    word = name_key(label)
    if len(word) <= 4 and rivals > _MOST_RIVALS:
        return None
    near = [name for name in known if name and _is_slip(word, name_key(name))]
    return min(near, key=lambda name: (_edit_distance(word, name_key(name)), name), default=None)


def slip_error(place: str, label: str, what: str, meant: str) -> ModexError:
    """The error for a misspelt label. `what` is its kind, such as `country`."""
    return ModexError(
        f"{place}: unknown {what} {quoted(label)}. Did you mean {meant}? Correct it, or take it out of the file."
    )


def is_region(label: str) -> bool:
    """Whether a label stands for several countries, such as World, OECD or EU27."""
    if is_total(label) or is_world(label):
        return True
    return name_key(label) in _REGIONS or bool(re.search("[0-9]{2}", label))


def _long_names(wanted: Iterable[Country]) -> list[str]:
    """The countries' names and aliases that are longer than a code."""
    names: list[str] = []
    for country in wanted:
        names += [*country.name, *country.aliases]
    return [name for name in names if len(name) > 3]


def _meant_as_code(label: str, names: Sequence[str], codes: Sequence[str]) -> str | None:
    """The name that a label of three or four letters is the start of, or else the code that the label is a slip for."""
    if len(label) in (3, 4):
        for name in names:
            if name_key(name).startswith(name_key(label)):
                return name
    return likely_meant(label, codes)


def _is_unexplained(label: str) -> bool:
    """Whether a label has letters or digits, and yet is neither a country nor a region."""
    return not find_country(label) and not is_region(label) and name_key(label) != ""


def misspelt_countries(labels: Iterable[str], expected: Collection[str]) -> dict[str, str]:
    """The name or code that each misspelt label is meant as.

    `labels` are all that a file has, and `expected` the ISO3 codes that are wanted from it.
    """
    labels = list(dict.fromkeys(labels))
    strangers = {country.iso3 for country in map(find_country, labels) if country} - set(expected)
    wanted = [countries()[code] for code in expected if code in countries()]
    names = _long_names(wanted)
    codes = [country.iso3 for country in wanted] + [country.modex for country in wanted]
    slips = {}
    for label in filter(_is_unexplained, labels):
        meant = likely_meant(label, names)
        if not meant and len(strangers) <= _MOST_STRANGERS:
            meant = _meant_as_code(label, names, codes)
        if meant:
            slips[label] = meant
    return slips


def refuse_misspelt_countries(labels: Iterable[str], expected: Collection[str], place: Callable[[str], str]) -> None:
    """Raise for the first of a file's `labels` that is a slip for one of the `expected` ISO3 codes."""
    slips = misspelt_countries(labels, expected)
    if slips:
        label, meant = next(iter(slips.items()))
        raise slip_error(place(label), label, "country", meant)
