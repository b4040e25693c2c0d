"""A vintage of KVARTS from a user's files."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from modex_cli.core.data import Grid, Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, nested
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.equation_files import gathering
from modex_cli.models.equation_files.model import name_keys
from modex_cli.models.kvarts.indicators import indicators, read_weights
from modex_cli.models.kvarts.model import Kvarts
from modex_cli.models.kvarts.products import GoodsMap, sector_code, sector_grids
from modex_cli.models.lookup import match_unit
from modex_cli.models.vintage import Vintage


def _from_abroad(request: VintageRequest, wanted: Collection[Key]) -> tuple[dict[Key, Series], list[str]]:
    """The `wanted` indicators that --abroad and --weights give, and notes on them."""
    panel = request.extra_panels.get("abroad")
    grid = request.grids.get("weights")
    if panel is None:
        if grid:
            raise ModexError("--weights needs --abroad, the series by country that it weighs together.")
        return {}, []
    source = request.sources.get("weights", "")
    with np.errstate(all="ignore"):
        weights = read_weights(grid, source) if grid else {}
        return indicators(panel, weights, source, wanted, request.base)


def _tables_by_sector(request: VintageRequest) -> dict[str, Grid]:
    return {name: grid for name, grid in request.grids.items() if name != "weights"}


def _goods_map(request: VintageRequest, goods: Sequence[str]) -> GoodsMap:
    """What --goods says, checked against the products that the files have."""
    mapping = GoodsMap(request.texts.get("goods", ""), goods)
    products = [key.unit for panel in request.panels for key in panel.series]
    products += [row for grid in _tables_by_sector(request).values() for row in grid.rows]
    mapping.check_used(products)
    return mapping


def _wanted_series(model: Kvarts) -> list[Key]:
    """The series that the equations use, and those from which the history of imports can be completed."""
    keys = gathering.history_keys(model)
    for_imports = [(name, good) for name in ("D", "H", "IN") for good in model.imported_goods]
    return keys + [key for key in for_imports if key not in keys]


def _unit_of(model: Kvarts, goods: Sequence[str], mapping: GoodsMap, variable: str, written: str) -> str:
    """The code for a series' sector or good, as a file writes it."""
    if variable == "A":
        return sector_code(written, goods)
    code = mapping.good(written)
    if not code or code in goods:
        return code
    return match_unit(model, written) or code


def assemble(request: VintageRequest) -> Vintage:
    """A vintage from the files that `hjelp` has read: series by good, tables by sector, and series from abroad."""
    texts = gathering.equation_texts(request)
    vintage = Vintage(request.name, Kvarts.name, request.base, texts=texts)
    model = Kvarts(vintage)
    goods = list(model.units)
    mapping = _goods_map(request, goods)

    sector_notes: list[str] = []
    if tables := _tables_by_sector(request):
        if not {"domestic", "imports"} <= set(tables):
            raise ModexError("Imports by sector need both --domestic FILE and --imports FILE.")
        grids, names, sector_notes = sector_grids(tables, request.sources, model.imported_goods, goods, mapping)
        names = [" ".join(name.split()) for name in names]
        vintage = replace(vintage, grids=grids, texts={**texts, "sector names": "\n".join(names)})
        model = Kvarts(vintage)

    wanted = _wanted_series(model)
    series, series_notes = gathering.gather(request.panels, model, wanted, partial(_unit_of, model, goods, mapping))
    computed, abroad_notes = _from_abroad(request, wanted)
    if twice := [key for key in computed if key in series]:
        raise ModexError(f"Both your series and --abroad give {name_keys(twice)}. Keep one source.")
    vintage = replace(vintage, series=nested(series | computed))

    model = Kvarts(vintage)
    gathering.check_chain(model)
    # The user does not bring I0, so a note on its gaps names the series that it is derived from.
    gaps = [note.replace(" I0 ", " D, PI or PH of ") for note in gathering.gap_notes(model)]
    return replace(vintage, notes=(*series_notes, *abroad_notes, *sector_notes, *gaps))
