"""Where history ends in AMECO and the OECD Economic Outlook. Neither marks its forecasts.

Both come twice a year. A spring edition forecasts its own year and the next, and an autumn edition one more.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Panel
from modex_cli.core.mappings import grouped
from modex_cli.core.periods import Period

AMECO = "AMECO"
OUTLOOK = "OECD Economic Outlook"

_OUTLOOK_NUMBER = re.compile(r"(?:DF_EO_|Economic Outlook (?:No\.? )?)([0-9]{2,3})\b")  # DF_EO_118, or ... No 118
_FIRST_OUTLOOK_YEAR = 1967  # No 1 came in its spring
_SPRING_MONTHS = range(5, 11)  # when the spring edition is the current one
_UNCHANGED = 1e-5  # in the log; a rate worked out from seven-digit figures is no steadier


class Edition(NamedTuple):
    """One half-yearly issue of AMECO or the Outlook."""

    title: str
    year: int
    spring: bool

    @property
    def finished(self) -> Period:
        """The last year that is history, and not a forecast."""
        return Period.of(self.year - 1)

    @property
    def name(self) -> str:
        if self.title == OUTLOOK:
            return f"No {2 * (self.year - _FIRST_OUTLOOK_YEAR) + (1 if self.spring else 2)}"
        return f"{'spring' if self.spring else 'autumn'} {self.year}"


def _dataflow(panel: Panel) -> str:
    return " ".join(panel.names.get(key, "") for key in ("STRUCTURE_ID", "STRUCTURE_NAME"))


def _title(panel: Panel) -> str | None:
    if panel.publisher == AMECO:
        return AMECO
    return OUTLOOK if re.search(r"DF_EO(_[0-9]+)?\b", _dataflow(panel)) else None


def _last_year(panel: Panel) -> int:
    return max(series.end.year for series in panel.series.values())


def _exchange_rates(panel: Panel, last: int) -> Iterator[Array]:
    """Each country's exchange rate in the three years up to `last`: as given, or from a value in two currencies."""
    window = Period.of(last - 2), Period.of(last)
    for key, series in panel.series.items():
        if series.start.per_year != 1:
            continue
        if key.variable in ("XNE", "EXCHUD", "EXCH"):
            yield series.over(*window)
        elif key.variable in ("UVGD", "UWCD", "UXGS") and key.qualifiers == ("1", "0", "99", "0"):
            national = panel.series.get(key._replace(qualifiers=("1", "0", "0", "0")))
            if national and (series.over(*window) > 0).all():
                yield national.over(*window) / series.over(*window)


def _is_spring(panels: Sequence[Panel], last: int, published: date | None) -> bool:
    """Whether files that end in the year `last` are a spring edition. In doubt it is autumn, with less history."""
    if (published or date.today()) < date(last - 1, _SPRING_MONTHS[0], 1):
        return False
    if published and published.year == last - 1 and published.month in _SPRING_MONTHS:
        return True
    # The forecasters hold exchange rates fixed from the day they close their books. So the last year's
    # average differs from that of the year before only if that is the edition's own, part of which has passed.
    rates = [rate for panel in panels for rate in _exchange_rates(panel, last) if (rate > 0).all()]
    has_moved = [np.abs(np.diff(np.log(rate))) > _UNCHANGED for rate in rates]
    floating = [by_year for by_year in has_moved if by_year.any()]
    return 2 * sum(by_year[-1] for by_year in floating) > len(floating)


def _edition(title: str, panels: Sequence[Panel], last: int, published: date | None) -> Edition:
    if numbered := _OUTLOOK_NUMBER.search(_dataflow(panels[0])):
        years, half = divmod(int(numbered[1]) - 1, 2)
        return Edition(title, _FIRST_OUTLOOK_YEAR + years, spring=half == 0)
    spring = _is_spring(panels, last, published)
    return Edition(title, last - (1 if spring else 2), spring)


def editions_of(panels: Sequence[Panel], published: date | None = None) -> list[Edition | None]:
    """Each file's edition, or None if it is from neither publisher.

    Chapters that end in the same year are judged together.
    """
    keys = [(title, _dataflow(panel), _last_year(panel)) if (title := _title(panel)) else None for panel in panels]
    found = {
        key: _edition(key[0], chapters, key[2], published)
        for key, chapters in grouped(zip(panels, keys, strict=True)).items()
        if key
    }
    return [found[key] if key else None for key in keys]


def up_to(panel: Panel, year: Period) -> Panel:
    """A file's series without their figures after a year."""
    parts = {key: series.until(year) for key, series in panel.series.items()}
    return panel._replace(series={key: part for key, part in parts.items() if part and not np.isnan(part.values).all()})
