"""A vintage of KVARTS from a user's files."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, nested
from modex_cli.core.periods import Period
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.equation_files import gathering
from modex_cli.models.equation_files.model import name_keys
from modex_cli.models.kvarts.indicators import indicators, read_weights
from modex_cli.models.kvarts.model import Kvarts
from modex_cli.models.kvarts.products import GoodsMap, sector_code, sector_grids
from modex_cli.models.lookup import match_unit
from modex_cli.models.vintage import Vintage


def _from_abroad(request: VintageRequest, wanted: Collection[Key], base: Period) -> tuple[dict[Key, Series], list[str]]:
    panel, grid = request.extra_panels.get("abroad"), request.grids.get("weights")
    if panel is None:
        if grid:
            raise ModexError("--weights needs --abroad, the series by country that it weighs together.")
        return {}, []
    source = request.sources.get("weights", "")
    with np.errstate(all="ignore"):
        return indicators(panel, read_weights(grid, source) if grid else {}, source, wanted, base)


def assemble(request: VintageRequest) -> Vintage:
    base, texts = request.base, gathering.equation_texts(request)
    vintage, notes = Vintage(request.name, Kvarts.name, base, texts=texts), list[str]()
    model = Kvarts(vintage)
    goods = list(model.units)
    mapping = GoodsMap(request.texts.get("goods", ""), goods)
    tables = {name: grid for name, grid in request.grids.items() if name != "weights"}
    products = [key.unit for panel in request.panels for key in panel.series]
    mapping.check_used([*products, *(row for grid in tables.values() for row in grid.rows)])
    if tables:
        if not {"domestic", "imports"} <= set(tables):
            raise ModexError("Imports by sector need both --domestic FILE and --imports FILE.")
        grids, names, notes = sector_grids(tables, request.sources, model.imported_goods, goods, mapping)
        names = [" ".join(name.split()) for name in names]
        vintage = replace(vintage, grids=grids, texts={**texts, "sector names": "\n".join(names)})
        model = Kvarts(vintage)
    wanted = gathering.history_keys(model)
    wanted += [(name, good) for name in ("D", "H", "IN") for good in model.imported_goods if (name, good) not in wanted]

    def unit_of(name: str, written: str) -> str:
        if name == "A":
            return sector_code(written, goods)
        code = mapping.good(written)
        return (match_unit(model, written) or code) if code and code not in goods else code

    series, remarks = gathering.gather(request.panels, model, wanted, unit_of)
    computed, origin = _from_abroad(request, wanted, base)
    if twice := [key for key in computed if key in series]:
        raise ModexError(f"Both your series and --abroad give {name_keys(twice)}. Keep one source.")
    vintage = replace(vintage, series=nested(series | computed))
    gathering.check_chain(model := Kvarts(vintage))
    gaps = [note.replace(" I0 ", " D, PI or PH of ") for note in gathering.gap_notes(model)]
    return replace(vintage, notes=(*remarks, *origin, *notes, *gaps))
