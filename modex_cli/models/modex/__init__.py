"""MODEX (1981): export prices and imports of 15 countries, and Norway's exports."""

from typing import TYPE_CHECKING

from modex_cli.models.declaration import Family, VintageOption, VintageRequest
from modex_cli.models.modex.model import Modex

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage


def _assemble(request: VintageRequest) -> "Vintage":
    from modex_cli.models.modex.building.assemble import assemble

    return assemble(request)


_OPTIONS = (
    VintageOption("trade", "flows", "trade flows, exporter by importer, in place of the published weights"),
    VintageOption("trade-year", "word", "the year of those flows; the latest up to the base unless you say"),
    VintageOption("home", "word", "the country in Norway's role; prices and costs are then in its currency"),
    VintageOption("countries", "word", "such as NORDIC,GE; or `published`; or changes to those, as in +POL,-CA"),
    VintageOption("group", "word", "the group of goods to take from Norway's trade indices; T06 unless you say"),
    VintageOption(
        "gaps",
        "word",
        "by default a stand-in fills a missing base year. `fill` also fills other years of V and KAP, `allow` leaves "
        "gaps open, and `refuse` stops if the base year is missing",
    ),
)

FAMILY = Family(Modex, _assemble, _OPTIONS)
