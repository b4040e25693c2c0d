"""Telling a slip of the pen from a label for something else. A file's surplus is passed over, but a slip never is."""

import re
from collections.abc import Callable, Collection, Iterable
from itertools import groupby

from modex_cli.core.countries import countries, find_country, name_key
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.totals import is_total, is_world

_MOST_STRANGERS = 5  # a file with more countries than were asked for is a download, whose odd codes are regions
_MOST_RIVALS = 12
_REGIONS = {"eu", "euu", "euro", "europe", "europa", "efta", "eea", "eos", "oecd", "opec", "row"}


def _edits(first: str, second: str) -> int:
    """How many letters must be added, dropped, replaced, or swapped with a neighbour."""
    rows = [list(range(len(second) + 1))]
    for down, letter in enumerate(first, 1):
        row = [down]
        for across, other in enumerate(second, 1):
            cost = min(rows[-1][across] + 1, row[-1] + 1, rows[-1][across - 1] + (letter != other))
            swapped = down > 1 < across and (first[down - 2], letter) == (other, second[across - 2])
            row.append(min(cost, rows[-2][across - 2] + 1) if swapped else cost)
        rows.append(row)
    return rows[-1][-1]


def _is_slip(word: str, known: str) -> bool:
    """The shorter a name, the likelier that its neighbours mean something of their own."""
    if word == known or abs(len(word) - len(known)) > 2 or len(set(word) ^ set(known)) > 4:
        return False
    if re.sub("[0-9]", "", word) == re.sub("[0-9]", "", known) and len(word) == len(known):
        return False
    if len(known) <= 2 or len(word) <= 2:
        return sorted(word) == sorted(known) or "".join(letter for letter, _ in groupby(word)) == known
    edits = _edits(word, known)
    if edits == 1:
        return len(known) > 4 or word[0] == known[0] or sorted(word) == sorted(known)
    return edits == 2 and len(known) > 6 and word[0] == known[0] and not word.startswith(known)


def likely_meant(label: str, known: Iterable[str], rivals: int = 0) -> str | None:
    """The known label that `label` is most likely a slip for, if any.

    `rivals` counts the file's unknown labels. Among many, some short code is bound to look like a known one.
    """
    word = name_key(label)
    if len(word) <= 4 and rivals > _MOST_RIVALS:
        return None
    near = [each for each in known if each and _is_slip(word, name_key(each))]
    return min(near, key=lambda each: (_edits(word, name_key(each)), each), default=None)


def slip_error(place: str, label: str, what: str, meant: str) -> ModexError:
    return ModexError(
        f"{place}: unknown {what} {quoted(label)}. Did you mean {meant}? Correct it, or take it out of the file."
    )


def is_region(label: str) -> bool:
    """Such as World, OECD or EU27."""
    if is_total(label) or is_world(label):
        return True
    return name_key(label) in _REGIONS or bool(re.search("[0-9]{2}", label))


def misspelt_countries(labels: Iterable[str], expected: Collection[str]) -> dict[str, str]:
    """The name or code that each misspelt label is meant as.

    `labels` are all that a file has, and `expected` the ISO3 codes that are wanted from it.
    """
    found = {label: find_country(label) for label in labels}
    strangers = {country.iso3 for country in found.values() if country} - set(expected)
    wanted = [countries()[code] for code in expected if code in countries()]
    names = [name for country in wanted for name in (*country.name, *country.aliases) if len(name) > 3]
    codes = [code for country in wanted for code in (country.iso3, country.modex)]
    unknown = [label for label, country in found.items() if not country and not is_region(label) and name_key(label)]
    slips = {}
    for label in unknown:
        meant = likely_meant(label, names)
        if not meant and len(strangers) <= _MOST_STRANGERS:
            cut_short = (name for name in names if len(label) in (3, 4) and name_key(name).startswith(name_key(label)))
            meant = next(cut_short, None) or likely_meant(label, codes)
        if meant:
            slips[label] = meant
    return slips


def refuse_misspelt_countries(labels: Iterable[str], expected: Collection[str], place: Callable[[str], str]) -> None:
    """Raise for the first of a file's `labels` that is a slip for one of the `expected` ISO3 codes."""
    slips = misspelt_countries(labels, expected)
    if slips:
        label, meant = next(iter(slips.items()))
        raise slip_error(place(label), label, "country", meant)
