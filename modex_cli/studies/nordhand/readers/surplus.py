"""What a file holds that the model must not count: subtotals, and rows that it has no use for."""

from collections.abc import Collection, Mapping

import numpy as np

from modex_cli.core.account_labels import may_be_whole
from modex_cli.core.arrays import Array
from modex_cli.core.countries import find_country
from modex_cli.core.errors import ModexError, counted, listing
from modex_cli.core.numbers import brief
from modex_cli.core.product_codes import wholes_by_part
from modex_cli.core.subtotals import describe_subtotals, find_subtotals
from modex_cli.studies.nordhand.arithmetic.cube import ALL, REST, UNDATED, WORLD, Cube
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES, Kind

# The axes along which a kind's figures add up.
_ADDING = {
    "flows": ("exporter", "importer", "good"),
    "shares": ("exporter",),
    "imports": ("good",),
    "exports": ("good",),
    "export-key": ("product",),
    "import-key": ("product",),
    "national-exports": ("product",),
    "national-imports": ("product",),
}
_MOST_SEARCHED = 400  # among more lines, a subtotal must say so or have a code that starts another
_ROUNDING = 0.01  # of a total


def _without(cube: Cube, axis: int, labels: Collection[str]) -> Cube:
    kept = [at for at, label in enumerate(cube.axes[axis]) if label not in labels]
    axes = (*cube.axes[:axis], tuple(cube.axes[axis][at] for at in kept), *cube.axes[axis + 1 :])
    return Cube(axes, cube.values.take(kept, axis))


def _prefixes(code: str) -> list[str]:
    """The shorter codes that a code starts with: 7 and 78 for 781."""
    return [code[:length] for length in range(1, len(code))]


def _finest_codes_under(codes: Collection[str]) -> dict[str, list[str]]:
    """For each code that starts others, those of them that start no other in turn."""
    prefixes = {prefix for code in codes for prefix in _prefixes(code)}
    under: dict[str, list[str]] = {code: [] for code in codes if code in prefixes}
    finest = [code for code in codes if code not in prefixes]
    for code in finest:
        for prefix in _prefixes(code):
            if prefix in under:
                under[prefix].append(code)
    return under


def _subtotals_by_code(lines: Mapping[str, Array], kept: Collection[str]) -> dict[str, list[str]]:
    """The lines that add up those whose codes start with theirs, as in SITC and HS. This needs no search."""
    found = {}
    for code, parts in _finest_codes_under(lines).items():
        if code in kept or len(parts) < 2 or not lines[code].any():
            continue
        sums = np.sum([lines[part] for part in parts], axis=0)
        if np.allclose(sums, lines[code], rtol=1e-3):
            found[code] = parts
    return found


def _subtotals(lines: Mapping[str, Array], kept: set[str], totals: list[Array]) -> dict[str, list[str]]:
    """The lines that add up others, each with its parts: first by their codes, and then by a search of the rest."""
    by_code = _subtotals_by_code(lines, kept)
    rest = {label: line for label, line in lines.items() if label not in by_code}
    if len(rest) > _MOST_SEARCHED:
        kept = kept | {label for label in rest if not may_be_whole(label)}
    if kept.issuperset(rest):
        return by_code
    return by_code | find_subtotals(rest, kept, totals)


def _subtotals_along(cube: Cube, kind: Kind, axis: str, sure_goods: Collection[str]) -> dict[str, list[str]]:
    """The labels on one axis that are subtotals, each with its parts."""
    at = kind.axes.index(axis)
    figures = np.moveaxis(np.nan_to_num(cube.values), at, 0)
    lines = {label: line.ravel() for label, line in zip(cube.axes[at], figures, strict=True)}
    grand_total = WORLD if axis in COUNTRY_AXES else ALL
    totals = [lines.pop(grand_total)] if grand_total in lines else []
    if axis in COUNTRY_AXES:
        kept = {REST, *filter(find_country, lines)}
    elif axis == "good":
        kept = set(sure_goods)
    else:
        kept = set()
    return _subtotals(lines, kept, totals)


def without_subtotals(cube: Cube, kind: Kind, sure_goods: Collection[str]) -> tuple[Cube, list[str]]:
    """The cube without its subtotals, and what was passed over. No country is one, nor any of `sure_goods`."""
    passed = []
    for axis in _ADDING.get(kind.name, ()):
        found = _subtotals_along(cube, kind, axis, sure_goods)
        if not found:
            continue
        # A group of countries goes from among both the exporters and the importers.
        affected = COUNTRY_AXES if axis in COUNTRY_AXES else (axis,)
        for at, name in enumerate(kind.axes):
            if name in affected:
                cube = _without(cube, at, found)
        noun = "subtotals" if len(found) > 1 else "subtotal"
        passed.append(f"the {noun} {describe_subtotals(found)}")
    return cube, passed


def _parts_and_wholes(figures: Mapping[str, Array]) -> list[tuple[str, str]]:
    """The pairs of goods where one is by its code a part of the other, and both have a figure in some cell."""
    pairs = []
    for part, wholes in wholes_by_part(list(figures)).items():
        pairs += [(part, whole) for whole in wholes if not np.isnan(figures[part] + figures[whole]).all()]
    return pairs


def without_parts(cube: Cube, are_classified: bool, source: str) -> tuple[Cube, list[str], list[str]]:
    """The cube without the goods that another holds, as SITC 7 holds 78; then what was passed over, and warnings.

    Unless the codes are known to be a classification's, a good that ever exceeds the other is no part of it.
    """
    figures = dict(zip(cube.axes[-1], np.moveaxis(cube.values, -1, 0), strict=True))
    figures.pop(ALL, None)
    pairs = _parts_and_wholes(figures)
    too_large = [(part, whole) for part, whole in pairs if (figures[part] > (1 + _ROUNDING) * figures[whole]).any()]
    if too_large and are_classified:
        part, whole = too_large[0]
        raise ModexError(
            f"{source}: by its code, good {part} is a part of {whole}, but it is larger. "
            "Has a code lost its leading zero?"
        )
    if too_large or not pairs:
        return cube, [], []
    parts = dict(pairs)
    named = listing((f"{part} (in {whole})" for part, whole in parts.items()), 8)
    if not are_classified and set(figures) <= set(published.goods()):  # they may be numbered as the paper's are
        advice = "If the codes are SITC or HS, head their column sitc or hs."
        return cube, [], [f"These count as goods of their own, but may be parts of others: {named}. {advice}"]
    return _without(cube, len(cube.axes) - 1, parts), [f"the goods that others hold: {named}"], []


def unused_trade(cube: Cube) -> list[str]:
    """What kinds of rows in a file of flows or shares play no part, each with its count."""
    _, exporters, importers, goods = cube.axes
    given = ~np.isnan(cube.values)
    is_no_market = np.isin(importers, (WORLD, REST))
    is_at_home = np.equal.outer(exporters, importers) & ~is_no_market
    counts = {
        "sales at home": given[:, is_at_home].sum(),
        "sales to the world or its rest": given[:, :, is_no_market].sum(),
    }
    if len(goods) > 1:
        counts["totals over the goods"] = given[..., np.equal(goods, ALL)].sum()
    return [f"{what} ({counted(count, 'figure')})" for what, count in counts.items() if count]


def gaps_to_totals(cube: Cube) -> list[str]:
    """Warnings where a file's goods add up to less, or to more, than its totals over the goods."""
    *others, goods = cube.axes
    if ALL not in goods or len(goods) == 1:
        return []
    totals = cube.values[..., goods.index(ALL)]
    sums = np.nansum(cube.values, axis=-1) - totals
    gaps = {
        "less than their total, and the difference is left out": sums < (1 - _ROUNDING) * totals,
        "more than their total, so some trade is counted twice": sums > (1 + _ROUNDING) * totals,
    }
    warnings = []
    for fault, is_faulty in gaps.items():
        places = []
        for at in np.argwhere(is_faulty):
            labels = [axis[position] for axis, position in zip(others, at, strict=True)]
            flow = " ".join(label for label in labels if label != UNDATED)
            places.append(f"{flow} ({brief(sums[*at])} of {brief(totals[*at])})")
        if places:
            warnings.append(f"The goods sum to {fault}: {listing(places, 4)}.")
    return warnings
