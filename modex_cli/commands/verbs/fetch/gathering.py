"""What fetch downloads for a vintage, and how it makes do when a lesser source fails."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from modex_cli.core.arrays import Mask
from modex_cli.core.data import Grid, Panel
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.periods import Period
from modex_cli.files.downloading import services
from modex_cli.files.downloading.obtaining import Obtained, Service, obtain
from modex_cli.files.downloading.transfer import DownloadError
from modex_cli.models.levels import gaps_in
from modex_cli.models.modex import published
from modex_cli.models.modex.trade import code_of, country_named
from modex_cli.session.session import Session

T = TypeVar("T")

_GDP_AND_IMPORTS = (("OVGD", "OMGS"), ("GDPV", "MGSV"))  # in AMECO and in the Outlook
_LEAST_FLOWS = 0.75  # of those between the countries; with fewer, old weights are better than zeros


def _filled(grid: Grid, countries: Sequence[str]) -> Mask:
    """Which of the flows between these countries are known and positive."""
    return (grid.pick(countries, countries) > 0) & ~np.eye(len(countries), dtype=bool)


def _fifteen() -> list[str]:
    """The ISO3 codes of the paper's fifteen countries."""
    return list(map(country_named, published.trade_matrix().rows))


def _codes(countries: Sequence[str]) -> str:
    return listing(map(code_of, countries))


def _without_accounts(panels: Sequence[Panel], countries: Sequence[str]) -> list[str]:
    """The countries that lack GDP or imports in these files."""
    known = {(key.unit, key.variable) for panel in panels for key in panel.series}

    def has_accounts(country: str) -> bool:
        return any((country, gdp) in known and (country, imports) in known for gdp, imports in _GDP_AND_IMPORTS)

    return [country for country in countries if not has_accounts(country)]


def _accounts_shortfall(countries: Sequence[str], panel: Panel) -> str:
    lacking = _without_accounts([panel], countries)
    return f"lacks the GDP or imports of {_codes(lacking)}" if lacking else ""


def _indices_shortfall(base: Period, panel: Panel) -> str:
    has_gaps = any(gaps_in(series, base, base) for series in services.manufactures(panel))
    return f"does not cover all of {base}" if has_gaps else ""


class _TradeYear(NamedTuple):
    year: Period
    silent: list[str]  # the countries that lack exports or imports in it
    too_sparse: bool  # whether too many of the flows between the others are missing
    shortfall: str  # what it lacks, in words; empty if nothing of note


def _best_year(flows: services.Flows, countries: Sequence[str], base: Period) -> _TradeYear:
    """The year with most flows between the countries, and of those the nearest to the base."""
    filled = {year: _filled(grid, countries) for year, grid in flows.items() if year}
    year = max(filled, key=lambda year: (filled[year].sum(), year <= base, -abs(year.since(base))))
    trades = np.ravel(filled[year].any(axis=0) & filled[year].any(axis=1))
    trading = [country for country, has_flows in zip(countries, trades, strict=True) if has_flows]
    silent = [country for country in countries if country not in trading]
    known = _filled(flows[year], trading).sum()
    possible = len(trading) * (len(trading) - 1)
    too_sparse = bool(known < _LEAST_FLOWS * possible)
    faults = []
    if silent:
        faults.append(f"lacks the exports or imports of {_codes(silent)}")
    if too_sparse:
        faults.append(f"has only {known} of the {possible} flows between the countries")
    return _TradeYear(year, silent, too_sparse, ", and ".join(faults))


def _unfit(found: Obtained[Any], shortfall: str) -> DownloadError:
    if found.failure:
        return DownloadError(f"{found.failure} The copy from {found.origin.date} {shortfall}.")
    return DownloadError(f"{found.origin.title} {shortfall}.")


class Gathering:
    """The downloads for one vintage, as they come in. A country that they lack is left out, with a warning.

    `countries` and `home` are ISO3 codes.
    """

    def __init__(self, session: Session, name: str, countries: Sequence[str], home: str, *, refresh: bool) -> None:
        self._session = session
        self._name = name
        self._refresh = refresh
        self.countries = list(countries)
        self.home = home
        self.left_out: list[str] = []  # those that were asked for, but that the downloads lack
        self.used: list[Obtained[Any]] = []
        self._accounts: list[Service[Panel]] = []
        self.panels: list[Panel] = []
        self.finished: list[Period | None] = []  # each panel's last year of outturns

    def _obtain(self, service: Service[T]) -> Obtained[T]:
        return obtain(service, self._session.console, refresh=self._refresh, is_main_source=not self.panels)

    def _use(self, found: Obtained[Any]) -> None:
        if found.failure:
            self._session.warn(f"{found.failure} The copy from {found.origin.date} is used, and may be an old edition.")
        self.used.append(found)

    def _add(self, found: Obtained[Panel], finished: Period | None) -> None:
        self._use(found)
        self.panels.append(found.content)
        self.finished.append(finished)

    def _leave_out(self, countries: Sequence[str]) -> None:
        self.left_out += countries
        self.countries = [country for country in self.countries if country not in countries]

    def _can_spare(self, countries: Sequence[str]) -> bool:
        return not set(countries) & {self.home, *_fifteen()}

    def _add_accounts(self, service: Service[Panel], countries: Sequence[str]) -> None:
        self._accounts.append(service)
        try:
            found = self._obtain(service)
        except DownloadError as error:
            if not (self.panels and self._can_spare(countries)):
                raise ModexError(f"{error} Nothing was stored. {self.by_hand()}") from None
            self._session.warn(str(error))
            return
        panel = found.content
        finished = services.edition_in(panel, found.reply).finished
        if self.panels:  # it must not lengthen the first source's series with another edition's forecasts
            wanted = {key: series for key, series in panel.series.items() if key.unit in countries}
            panel = panel._replace(series=wanted)
        if panel.series:
            self._add(found._replace(content=panel), finished)

    def by_hand(self) -> str:
        """How to get the national accounts in a browser, and build the vintage from them."""
        steps = " and ".join(service.by_hand for service in self._accounts)
        files = " ".join(service.file for service in self._accounts)
        return f"By hand: {steps} and type: hjelp {self._name} --base YEAR {files}"

    def national_accounts(self, source: str) -> Period:
        """Get the accounts, and give their last finished year. The Outlook also supplies countries that AMECO lacks."""
        if source == "ameco":
            self._add_accounts(services.ameco(), self.countries)
        if lacking := _without_accounts(self.panels, self.countries):
            outlook = services.economic_outlook(lacking)
            if self.panels:  # as the main source, it is wanted for its new edition even if that lacks a country
                outlook = outlook._replace(shortfall=partial(_accounts_shortfall, lacking))
            self._add_accounts(outlook, lacking)
        lacking = _without_accounts(self.panels, self.countries)
        if spared := [country for country in lacking if self._can_spare([country])]:
            self._session.warn(f"Left out, for want of GDP or imports: {_codes(spared)}.")
            self._leave_out(spared)
        return min(filter(None, self.finished))

    def manufactures(self, base: Period) -> None:
        """Get Norway's indices for manufactures, or warn that its totals have to do."""
        service = services.norwegian_indices()._replace(shortfall=partial(_indices_shortfall, base))
        try:
            found = self._obtain(service)
            if shortfall := service.shortfall(found.content):
                raise _unfit(found, shortfall)
        except DownloadError as error:
            self._session.warn(f"{error} Norway's totals are used. By hand: {service.by_hand}, and give it to hjelp.")
        else:
            self._add(found, None)

    def _do_without_weights(self, service: Service[services.Flows], error: DownloadError) -> None:
        fifteen = _fifteen()
        by_hand = f"By hand: {service.by_hand} and add --trade FILE."
        if self.home not in fifteen:
            raise ModexError(
                f"{error} The published weights do not cover {self.home}, so nothing was stored. {by_hand}"
            ) from None
        others = [country for country in self.countries if country not in fifteen]
        without = f", without {_codes(others)}" if others else ""
        self._session.warn(f"{error} The published weights of the 1970s are used{without}. {by_hand}")
        self._leave_out(others)

    def weights(self, base: Period) -> tuple[services.Flows, str] | None:
        """One year's flows and their file; None if the published weights have to do."""
        service = services.bilateral_trade(self.countries, base)
        service = service._replace(shortfall=lambda flows: _best_year(flows, self.countries, base).shortfall)
        try:
            found = self._obtain(service)
            best = _best_year(found.content, self.countries, base)
            if best.too_sparse or not self._can_spare(best.silent):
                raise _unfit(found, best.shortfall)
        except DownloadError as error:
            self._do_without_weights(service, error)
            return None
        self._use(found)
        if best.silent:
            self._session.warn(f"{service.title} {best.shortfall}, left out here.")
            self._leave_out(best.silent)
        return {best.year: found.content[best.year]}, service.file

    def remember(self, *, overwrite: bool = True) -> None:
        """Put the replies in the cache. One that has not yet made a vintage should not `overwrite` one that has."""
        if not self._session.folder.on_disk:
            return
        try:
            for found in self.used:
                if found.remember and (overwrite or not found.has_copy):
                    found.remember()
        except ModexError as error:
            self._session.warn(f"The replies could not be cached. {error}")
