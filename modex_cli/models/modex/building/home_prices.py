"""Norway's PA beside its indices for manufactures: the deflator of domestic demand.

The GDP deflator moves with the price of exported oil and gas, with which no imported manufactures compete.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from modex_cli.core.arrays import Array, positive
from modex_cli.core.data import Series
from modex_cli.core.errors import listing
from modex_cli.core.periods import Period, spans
from modex_cli.models.levels import gaps_in
from modex_cli.models.modex.building.proxies import (
    GDP_PRICE,
    MANUFACTURES_INDICES,
    TOTAL_EXPORTS,
    TOTAL_PRICE,
    gdp_at_home,
    index_method,
)
from modex_cli.models.modex.building.source_series import Sourced, SourceSeries, first_of, merged, per
from modex_cli.models.modex.home import NORWAY
from modex_cli.models.stored_notes import CAUTION, OIL_IN_HOME_PRICES
from modex_cli.models.vintage import Vintage

DEMAND_PRICE = "the deflator of domestic demand (GDP less exports plus imports)"
HOME_PRICES = "home prices"  # a vintage has this text if its home country's PA is that deflator

# Outside these shares of Norway's GDP, its trade must be in another unit than its GDP.
_LEAST_SHARE = 0.05
_LARGEST_SHARE = 0.95
# Releases up to 1.1 stored this note where they took the GDP deflator for PA beside the indices. No later one does.
_RELEASED_NOTE = "Norway's GDP and its deflator still include oil and gas."


def wants_domestic_demand(sources: SourceSeries, at_home: Mapping[str, Sourced | None]) -> bool:
    """Whether the home country's variables have indices of trade in place of totals, but the GDP deflator for PA."""
    methods = {name: set(found.methods) if found else set() for name, found in at_home.items()}
    has_index = any(index_method(name, sources.group) in methods[name] for name in MANUFACTURES_INDICES)
    has_total = TOTAL_EXPORTS in methods["XEN"] or TOTAL_PRICE in methods["PE"]
    return has_index and not has_total and GDP_PRICE in methods["PA"]


def _share_of_gdp(sources: SourceSeries, flow: str) -> Sourced | None:
    """The home country's exports or imports over its GDP, at current prices."""
    implied = per(sources.get(f"{flow}_nominal", sources.home), gdp_at_home(sources, sources.home))
    stated = sources.get(f"{flow}_pct_gdp", sources.home)
    if stated:
        stated = stated._replace(series=Series(stated.series.start, stated.series.values / 100))
    return first_of(implied, stated)


def _accounts(sources: SourceSeries) -> dict[str, Sourced | None]:
    """What the deflator needs, by the name under which a file can give it."""
    return {
        "gdp_real": sources.get("gdp_real", sources.home),
        "exports_real": sources.get("exports_real", sources.home),
        "imports_real": sources.get("imports_real", sources.home),
        "exports_nominal": _share_of_gdp(sources, "exports"),
        "imports_nominal": _share_of_gdp(sources, "imports"),
    }


def _relative_changes(accounts: Mapping[str, Sourced], first: Period, last: Period) -> Array:
    """The price of domestic demand over that of GDP, as a factor on the year before, for each year after `first`.

    With x and m for the shares of exports and imports in GDP, and gY, gX and gM for volumes over last year's, it is
    (1 - x + m) gY / (gY - x[-1] gX + m[-1] gM). Volumes are thus added at last year's prices, as in the national
    accounts, so that neither their units nor their reference year matter.
    """

    def growth(name: str) -> Array:
        volumes = accounts[name].series.over(first, last)
        return volumes[1:] / volumes[:-1]

    def share(name: str) -> Array:
        shares = accounts[name].series.over(first, last)
        return np.where((shares > _LEAST_SHARE) & (shares < _LARGEST_SHARE), shares, np.nan)

    exports = share("exports_nominal")
    imports = share("imports_nominal")
    value = (1 - exports[1:] + imports[1:]) * growth("gdp_real")
    volume = growth("gdp_real") - exports[:-1] * growth("exports_real") + imports[:-1] * growth("imports_real")
    return value / positive(volume)


def _falling_back(gdp_deflator: Sourced, reason: str, *, warn: bool) -> Sourced:
    note = f"{OIL_IN_HOME_PRICES} That of domestic demand {reason}."
    return gdp_deflator._replace(remarks=gdp_deflator.remarks | {CAUTION + note if warn else note})


def domestic_demand_deflator(sources: SourceSeries, gdp_deflator: Sourced, *, is_expected: bool = False) -> Sourced:
    """The home country's deflator of domestic demand, over the years of its GDP deflator.

    The GDP deflator stands in where the files fall short. Files that simply lack the series for it get a note, or
    a caution if the deflator `is_expected` since the history has it.
    """
    wanted = _accounts(sources)
    accounts = {name: found for name, found in wanted.items() if found}
    if lacking := [name for name in wanted if name not in accounts]:
        return _falling_back(gdp_deflator, f"needs {listing(lacking)}", warn=is_expected)
    first, last = gdp_deflator.series.start, gdp_deflator.series.end
    changes = _relative_changes(accounts, first, last)
    if np.isnan(changes).all():
        return _falling_back(
            gdp_deflator,
            "needs gdp_nominal, exports_nominal and imports_nominal in one unit, for two years running",
            warn=True,
        )
    relative_price = np.cumprod(np.append(1, np.nan_to_num(changes, nan=1)))
    deflator = merged(Series(first, gdp_deflator.series.values * relative_price), [gdp_deflator, *accounts.values()])
    unknown_years = gaps_in(Series(first + 1, changes), first + 1, last)
    stand_in = f"in {spans(unknown_years)} follows {GDP_PRICE}, oil and gas included" if unknown_years else ""
    return deflator._replace(methods=(DEMAND_PRICE,), stand_in=stand_in)


def with_released_home_prices(vintage: Vintage, earlier: Vintage) -> Vintage:
    """`vintage` with Norway's PA from `earlier`, if a release that knew only the GDP deflator built that one."""
    if HOME_PRICES not in vintage.texts or _RELEASED_NOTE not in earlier.notes:
        return vintage

    def taken_over(
        new: dict[str, dict[str, Series]], old: dict[str, dict[str, Series]]
    ) -> dict[str, dict[str, Series]]:
        if NORWAY not in new.get("PA", {}) or NORWAY not in old.get("PA", {}):
            return new
        return new | {"PA": new["PA"] | {NORWAY: old["PA"][NORWAY]}}

    return replace(
        vintage,
        series=taken_over(vintage.series, earlier.series),
        outlook=taken_over(vintage.outlook, earlier.outlook),
        texts={name: text for name, text in vintage.texts.items() if name != HOME_PRICES},
    )
