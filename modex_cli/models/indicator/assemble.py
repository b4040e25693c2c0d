"""A vintage of the indicator from a user's files."""

from dataclasses import replace

from modex_cli.core.errors import listing
from modex_cli.core.mappings import nested
from modex_cli.models.declaration import VintageRequest
from modex_cli.models.equation_files import gathering
from modex_cli.models.indicator.exports import area_code, exports_grid
from modex_cli.models.indicator.model import Indicator
from modex_cli.models.indicator.weights import HOME
from modex_cli.models.matching.conversion import with_one_scale_by_name
from modex_cli.models.stored_notes import CAUTION
from modex_cli.models.vintage import Vintage


def assemble(request: VintageRequest) -> Vintage:
    """A vintage from the files that `hjelp` has read: GDP and imports by partner, and perhaps Norway's exports."""
    base = request.base
    vintage = Vintage(request.name, Indicator.name, base, texts=gathering.equation_texts(request))
    export_notes: list[str] = []
    if panel := request.extra_panels.get("exports"):
        partners = Indicator.equations_for(vintage).units_of("IMP")
        grid, export_notes = exports_grid(with_one_scale_by_name(panel), partners, base)
        vintage = replace(vintage, grids={"exports": grid})
    model = Indicator(vintage)
    wanted = gathering.history_keys(model)
    series, remarks = gathering.gather(request.panels, model, wanted, lambda name, written: area_code(written))
    vintage = replace(vintage, series=nested(series))
    model = Indicator(vintage)
    gathering.check_chain(model)
    lacking = [unit for unit in model.partners if not model.history.reaches_base(("IMP", unit))]
    if lacking and model.observed("MII", HOME):
        remarks.append(
            f"{CAUTION}MII's history leaves out the partners that lack imports: {listing(lacking)} in {base}."
        )
    return replace(vintage, notes=(*remarks, *gathering.gap_notes(model), *export_notes))
