"""MODEX (1981): export prices and imports of 15 countries, and Norway's exports."""

from typing import TYPE_CHECKING

from modex_cli.models.declaration import Family, VintageOption, VintageRequest
from modex_cli.models.modex.model import Modex

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage


def _assemble(request: VintageRequest) -> "Vintage":
    from modex_cli.models.modex.assemble import assemble

    return assemble(request)


FAMILY = Family(Modex, _assemble, [VintageOption("trade", "flows", "trade flows, exporter by importer")])
