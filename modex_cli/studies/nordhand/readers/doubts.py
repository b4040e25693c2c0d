"""Warnings about a file that can be loaded, but may not mean what its author thinks."""

import numpy as np

from modex_cli.core.countries import find_country
from modex_cli.core.errors import listing, quoted
from modex_cli.core.slips import likely_meant
from modex_cli.studies.nordhand.arithmetic.cube import REST, WORLD, Cube
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.model.kinds import Kind
from modex_cli.studies.nordhand.readers.surplus import gaps_to_totals

_RAREST = 20  # the goods that are looked at for slips


def _twin_goods(cube: Cube) -> list[str]:
    """A warning of goods that may be one, as they are spelt nearly alike and never stand in the same flow."""
    goods = cube.axes[3]
    given = dict(zip(goods, np.moveaxis(~np.isnan(cube.values), 3, 0), strict=True))
    named = [good for good in goods if not good.isdigit()]
    rarest_first = sorted(named, key=lambda good: (given[good].sum(), good))
    twins = []
    for at, good in enumerate(rarest_first[:_RAREST]):
        never_beside = [other for other in rarest_first[at + 1 :] if not (given[good] & given[other]).any()]
        if meant := likely_meant(good, never_beside):
            twins.append(f"{quoted(good)} and {quoted(meant)}")
    if not twins:
        return []
    return [f"These are read as different goods. Is one a slip? {listing(twins, 4)}."]


def _unknown_areas(side: tuple[str, ...], other_side: tuple[str, ...]) -> list[str]:
    """The areas that are no known countries, and stand on only this side of the trade."""
    return [area for area in side if area not in (*other_side, WORLD, REST) and not find_country(area)]


def trade_doubts(cube: Cube, kind: Kind, source: str) -> list[str]:
    """Warnings about the goods, the figures and the areas in a file of flows or shares."""
    doubts = _twin_goods(cube)
    if kind.name == "flows":
        doubts += gaps_to_totals(cube)
    if kind.name == "shares" and np.nanmax(cube.values) <= 1:
        doubts.append(f"Shares are read as per cent, and none in {source} is above 1. Are they fractions?")
    exporters, importers = cube.axes[1:3]
    if unknown := _unknown_areas(exporters, importers):
        doubt = f"These are not known countries, and count as the rest of the world: {listing(unknown, 8)}."
        if kind.name == "flows" and WORLD not in exporters:
            doubt += " If one includes another exporter, that is counted twice."
        doubts.append(doubt)
    if unknown := _unknown_areas(importers, exporters):
        doubts.append(f"These are not known countries and sell nothing, but count as importers: {listing(unknown, 8)}.")
    return doubts


def demand_doubts(cube: Cube) -> list[str]:
    """A warning for each component of final demand that looks like a slip for one of the paper's."""
    usual = published.final_demand().axes[1]
    doubts = []
    for name in cube.axes[1]:
        if name not in usual and (meant := likely_meant(name, usual)):
            doubts.append(f"{quoted(name)} is read as a component of its own. Did you mean {meant}?")
    return doubts
