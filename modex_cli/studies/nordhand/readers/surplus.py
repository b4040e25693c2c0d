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


def _subtotals(lines: Mapping[str, Array], kept: set[str], totals: list[Array]) -> dict[str, list[str]]:
    """First those whose code starts their parts' codes, as in SITC and HS. That needs no search."""
    heads = {label[:length] for label in lines for length in range(1, len(label))} & lines.keys()
    leaves: dict[str, list[str]] = {head: [] for head in lines if head in heads and head not in kept}
    for label in (label for label in lines if label not in heads):
        for length in range(1, len(label)):
            leaves.get(label[:length], []).append(label)
    found = {
        head: parts
        for head, parts in leaves.items()
        if len(parts) > 1
        and lines[head].any()
        and np.allclose(np.sum([lines[part] for part in parts], axis=0), lines[head], rtol=1e-3)
    }
    rest = {label: line for label, line in lines.items() if label not in found}
    if len(rest) > _MOST_SEARCHED:
        kept = kept | {label for label in rest if not may_be_whole(label)}
    return found if rest.keys() <= kept else found | find_subtotals(rest, kept, totals)


def without_subtotals(cube: Cube, kind: Kind, sure_goods: Collection[str]) -> tuple[Cube, list[str]]:
    """With what was passed over. A country is never a subtotal, nor is one of `sure_goods`."""
    passed = []
    for name in _ADDING.get(kind.name, ()):
        axis, is_area = kind.axes.index(name), name in COUNTRY_AXES
        figures = np.moveaxis(np.nan_to_num(cube.values), axis, 0)
        lines = {label: line.ravel() for label, line in zip(cube.axes[axis], figures, strict=True)}
        totals = [lines.pop(label) for label in ([WORLD] if is_area else [ALL]) if label in lines]
        kept = {REST, *filter(find_country, lines)} if is_area else set(sure_goods if name == "good" else ())
        if found := _subtotals(lines, kept, totals):
            for at, other in enumerate(kind.axes):
                if other == name or (is_area and other in COUNTRY_AXES):
                    cube = _without(cube, at, found)
            passed.append(f"the subtotal{'s' * (len(found) > 1)} {describe_subtotals(found)}")
    return cube, passed


def without_parts(cube: Cube, are_classified: bool, source: str) -> tuple[Cube, list[str], list[str]]:
    """Amounts by good, less the goods that another holds, as SITC 7 holds 78. With what was passed over, and warnings.

    Unless the codes are known to be a classification's, a good that ever exceeds the other is no part of it.
    """
    goods = [good for good in cube.axes[-1] if good != ALL]
    figures = dict(zip(cube.axes[-1], np.moveaxis(cube.values, -1, 0), strict=True))
    pairs = [
        (part, whole)
        for part, wholes in wholes_by_part(goods).items()
        for whole in wholes
        if not np.isnan(figures[part] + figures[whole]).all()
    ]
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
    if not are_classified and set(goods) <= set(published.goods()):  # they may be numbered as the paper's are
        advice = "If the codes are SITC or HS, head their column sitc or hs."
        return cube, [], [f"These count as goods of their own, but may be parts of others: {named}. {advice}"]
    return _without(cube, len(cube.axes) - 1, parts), [f"the goods that others hold: {named}"], []


def unused_trade(cube: Cube) -> list[str]:
    """The rows of flows or shares that play no part."""
    _, exporters, importers, goods = cube.axes
    given = ~np.isnan(cube.values)
    counts = {
        "sales at home": given[:, np.equal.outer(exporters, importers) & ~np.isin(importers, (WORLD, REST))].sum(),
        "sales to the world or its rest": given[:, :, np.isin(importers, (WORLD, REST))].sum(),
        "totals over the goods": given[..., np.equal(goods, ALL)].sum() * (len(goods) > 1),
    }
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
        places = [
            " ".join(axis[i] for axis, i in zip(others, at, strict=True) if axis[i] != UNDATED)
            + f" ({brief(sums[*at])} of {brief(totals[*at])})"
            for at in np.argwhere(is_faulty)
        ]
        if places:
            warnings.append(f"The goods sum to {fault}: {listing(places, 4)}.")
    return warnings
