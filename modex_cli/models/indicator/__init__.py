"""The export market indicator (2012): ten partners' imports given their GDP, weighted into MII."""

from typing import TYPE_CHECKING

from modex_cli.models.declaration import Family, VintageOption, VintageRequest
from modex_cli.models.equation_files.gathering import EQUATIONS
from modex_cli.models.indicator.model import Indicator

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage


def _assemble(request: VintageRequest) -> "Vintage":
    from modex_cli.models.indicator.assemble import assemble

    return assemble(request)


FAMILY = Family(
    Indicator,
    _assemble,
    [VintageOption("exports", "panel", "Norway's exports by partner and period, for moving weights"), EQUATIONS],
)
