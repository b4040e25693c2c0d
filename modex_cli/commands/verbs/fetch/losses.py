"""What a stored vintage would lose, were it replaced by one from downloads that failed or fell short."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from modex_cli.core.errors import in_prose, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period, span
from modex_cli.models.declaration import Model
from modex_cli.models.modex import published, scope
from modex_cli.models.modex.home import NORWAY
from modex_cli.models.vintage import Vintage

_GDP = "R"  # every country has it, for all of an edition's years, and no stand-in lengthens it


@dataclass(frozen=True)
class Losses:
    """The countries and data that a stored vintage would lose. It is false if there are none."""

    countries: list[str]
    data: list[str]  # the rest, in phrases such as `its trade weights`

    def __bool__(self) -> bool:
        return bool(self.countries or self.data)

    def refusal(self, name: str) -> str:
        """Why the vintage of this name stays as it is, and how to get the poorer one all the same."""
        if self.data:
            remedy = f"fetch under another name, or first type: delete vintage {name}"
        else:
            remedy = f"use --replace, and leave out {in_prose(self.countries)} with --countries."
        return (
            f"The vintage {name} is unchanged, since with these downloads it would lose "
            f"{in_prose([*self.data, *self.countries])}. Try again later, with --refresh. To do without, {remedy}"
        )


def _has_own_weights(vintage: Vintage) -> bool:
    """Whether its trade matrix is other than the published one, or a part of that."""
    if (matrix := vintage.grids.get("trade")) is None:
        return False
    of_the_paper = published.trade_matrix().pick(matrix.rows, matrix.columns)
    abroad = ~np.eye(len(matrix.rows), dtype=bool)
    return not np.allclose(matrix.values[abroad], of_the_paper[abroad])


def has_same_source(earlier: Vintage, later: Vintage) -> bool:
    """Whether both have their national accounts from one publisher's download."""
    return bool(earlier.origins) and earlier.origins[0].title == later.origins[0].title


def _last_year(vintage: Vintage, country: str, *, with_forecasts: bool) -> Period:
    forecasts = vintage.outlook.get(_GDP, {})
    if with_forecasts and country in forecasts:
        return forecasts[country].end
    return vintage.series[_GDP][country].end


def _lost_years(earlier: Vintage, later: Vintage) -> list[str]:
    """The years by which `later` is shorter. A new edition never is, so it is an old one, or incomplete."""
    countries = [country for country in later.series[_GDP] if country in earlier.series.get(_GDP, {})]
    shorter = []
    for country in countries:
        for kind, with_forecasts in (("outturns", False), ("forecasts", True)):
            had = _last_year(earlier, country, with_forecasts=with_forecasts)
            has = _last_year(later, country, with_forecasts=with_forecasts)
            if has < had:
                shorter.append((country, f"{kind} for {span(has + 1, had)}"))
    return [
        f"its {years}" if among == countries else f"the {years} of {listing(among)}"
        for years, among in grouped(shorter).items()
    ]


def _loses_manufactures(earlier: Vintage, later: Vintage) -> bool:
    """Whether only the earlier vintage has exports of manufactures, and not just totals."""
    had_them = scope.exports_covered(earlier) == scope.MANUFACTURES
    return had_them and scope.exports_covered(later) != scope.MANUFACTURES


def _lost_data(earlier: Vintage, later: Vintage, home: str) -> list[str]:
    """Phrases for the data that only the earlier vintage has. `home` is its home country."""
    data = []
    stays_in_norway = home == NORWAY and NORWAY in later.series["XEN"]
    if stays_in_norway and _loses_manufactures(earlier, later):
        data.append("its indices for manufactures")
    if _has_own_weights(earlier) and not _has_own_weights(later):
        data.append("its trade weights")
    if has_same_source(earlier, later):
        data += _lost_years(earlier, later)
    elif earlier.outlook and not later.outlook:
        data.append("its forecasts")
    return data


def losses_of(old: Model | None, later: Vintage, left_out: Collection[str]) -> Losses:
    """What the vintage of `old` has, and the downloaded one lacks. What the user's options take away is no loss.

    `left_out` are the codes of the countries that were asked for in vain.
    """
    if old is None or old.vintage is None or old.vintage.model != later.model:
        return Losses([], [])
    countries = [country for country in old.units if country in left_out]
    return Losses(countries, _lost_data(old.vintage, later, old.home))
