"""What earlier releases left out of a vintage, or derived otherwise.

A script must replay on the vintage that it once built, so the same files must still count as the same data. Each
difference belongs to one model, which is why this module, unlike `building_vintages`, names particular ones.
"""

from dataclasses import replace

from modex_cli import models
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.vintage import Vintage
from modex_cli.session.session import Session


def as_released(vintage: Vintage, earlier: Vintage) -> Vintage:
    """A newly built vintage, without what the release that built `earlier` did not know of."""
    from modex_cli.models.modex.building.home_prices import with_released_home_prices
    from modex_cli.models.own_model.needs import SCALES

    vintage = with_released_home_prices(vintage, earlier)
    rate = exchange_rate(models.family(vintage.model).build(None)) if vintage.model in models.NAMES else None
    if rate and rate.name not in earlier.series:  # release 1.0 stored no exchange rates
        series = {name: by_unit for name, by_unit in vintage.series.items() if name != rate.name}
        vintage = replace(vintage, series=series)
    if SCALES not in earlier.grids:  # release 1.1 did not store the scales that the files stated
        vintage = replace(vintage, grids={name: grid for name, grid in vintage.grids.items() if name != SCALES})
    return vintage


def warn_of_released_home_prices(session: Session, earlier: Vintage, vintage: Vintage) -> None:
    """Warn if a vintage that is kept has the GDP deflator for PA at home, where a new one would not."""
    from modex_cli.models.modex.building.home_prices import HOME_PRICES

    if HOME_PRICES in vintage.texts and HOME_PRICES not in earlier.texts:
        session.warn(
            f"In {earlier.name}, Norway's PA is the GDP deflator, oil and gas included. "
            "Add --replace to take the deflator of domestic demand."
        )
