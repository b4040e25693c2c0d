"""The trade equations of KVARTS (1984): Norway's export prices and volumes, and its imports, by good."""

from typing import TYPE_CHECKING

from modex_cli.models.declaration import Family, VintageOption, VintageRequest
from modex_cli.models.equation_files.gathering import EQUATIONS
from modex_cli.models.kvarts.model import Kvarts

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage


def _assemble(request: VintageRequest) -> "Vintage":
    from modex_cli.models.kvarts.assemble import assemble

    return assemble(request)


FAMILY = Family(
    Kvarts,
    _assemble,
    [
        VintageOption("domestic", "grid", "home deliveries, product by receiving sector"),
        VintageOption("imports", "grid", "imports in the same form"),
        VintageOption("taxes", "grid", "net taxes on those deliveries, for the sector prices"),
        VintageOption("goods", "word", "which of your products make up each good, as in 15=10*+11,45=T06"),
        VintageOption("abroad", "panel", "series by country, for the market, price, stock and tourism indicators"),
        VintageOption("weights", "grid", "the fixed weights of those indicators"),
        EQUATIONS,
    ],
)
