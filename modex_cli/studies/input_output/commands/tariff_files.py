"""Schedules of tariffs, and thetas by sector, from the rows of a user's table."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.countries import find_country
from modex_cli.core.errors import ModexError, counted, listing
from modex_cli.core.numbers import brief
from modex_cli.studies.input_output.commands.world_in_session import WorldInSession
from modex_cli.studies.input_output.labels.economies import AbsentCountry
from modex_cli.studies.input_output.labels.sectors import GOODS, Sectors
from modex_cli.studies.input_output.schedule import cells_of, checked_rate, no_tariffs

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions, Records

_PERCENT = ("tariff", "rate", "tariff rate", "duty", "pct", "%", "value", "toll", "tollsats", "sats", "prosent")
_SECTOR = ("sectors", "isic", "nace", "cpa")
_THETA = ("elasticity", "trade elasticity", "elastisitet", "value")
_LEAST_THETA, _MOST_THETA = 0.01, 100


class Schedule(NamedTuple):
    rates: Array  # per cent by sector, exporter and importer; NaN where the file gives none
    rows_taken: int
    remarks: list[str]
    warnings: list[str]


def checked_theta(theta: float) -> float:
    if not _LEAST_THETA <= theta <= _MOST_THETA:
        raise ModexError(f"Theta must be from {_LEAST_THETA} to {_MOST_THETA}, not {brief(theta)}.")
    return theta


def _numbers(records: "Records", column: str, check: Callable[[float], float]) -> list[float]:
    """A column's figures, none of which may be missing."""
    numbers = records.numbers(column).tolist()
    for row, number in enumerate(numbers):
        if np.isnan(number):
            raise records.error(row, column, "the figure is missing.")
        try:
            check(number)
        except ModexError as error:
            raise records.error(row, column, str(error)) from None
    return numbers


def _chosen(
    records: "Records", column: str, texts: Sequence[str], find: Callable[[str], list[str]]
) -> list[tuple[str, ...]]:
    """What each cell of a column stands for. A schedule repeats its labels, so each is looked up once."""
    found: dict[str, tuple[str, ...]] = {}
    for row, text in enumerate(texts):
        try:
            if text not in found:
                found[text] = tuple(find(text))
        except ModexError as error:
            raise records.error(row, column, str(error)) from None
    return [found[text] for text in texts]


def _countries(records: "Records", column: str, world: WorldInSession, absent: set[str]) -> list[tuple[str, ...]]:
    """The economies in each cell. Real countries that the table lacks are added to `absent`."""

    def find(text: str) -> list[str]:
        if not text:
            raise ModexError(f"the {column} is missing. Write all for all countries.")
        words = [word.strip() for word in text.split(",")]
        try:
            return world.economies.find(words)
        except AbsentCountry as error:
            if len(words) > 1:
                raise
            absent.add(error.country.name.en)
            return []

    texts = records.text(column)
    # Unless the column keeps to the table's own codes, its other cells must tell which country AU or SV is.
    if any(find_country(text) and text not in world.labels.countries for text in set(texts)):
        texts = records.countries(column)
    return _chosen(records, column, texts, find)


def _sectors(records: "Records", sectors: Sectors) -> list[tuple[str, ...]]:
    """The sectors of each row, which are goods where it names none."""
    if "sector" in records:
        return _chosen(records, "sector", records.text("sector"), lambda text: sectors.find(text or GOODS))
    if sectors.unclassified:
        raise ModexError(
            f"{records.source} needs a column headed sector, since the table's labels do not tell which are goods. "
            f"The sectors are {listing(sectors.codes)}."
        )
    return [tuple(sectors.goods)] * len(records)


def _refuse_two_figures(records: "Records", column: str, keys: Sequence[object], figures: Sequence[float]) -> None:
    """Rows that are about the very same thing must agree."""
    first_rows: dict[object, int] = {}
    for row, key in enumerate(keys):
        first = first_rows.setdefault(key, row)
        if figures[first] != figures[row]:
            cause = f"{brief(figures[row])} contradicts the {brief(figures[first])} in {records.place(first, column)}."
            raise records.error(row, column, f"{cause} {records.how_to_choose(first, row)}".strip())


def read_schedule(path: Path, options: "ReadOptions", world: WorldInSession) -> Schedule:
    """The tariffs in a file. Where rows overlap, as `all` and one country do, the later holds."""
    from modex_cli.files.reading import read_records

    records = read_records(path, {"importer": (), "exporter": (), "percent": _PERCENT}, {"sector": _SECTOR}, options)
    absent: set[str] = set()
    importers = _countries(records, "importer", world, absent)
    exporters = _countries(records, "exporter", world, absent)
    sectors = _sectors(records, world.sectors)
    percents = _numbers(records, "percent", checked_rate)
    keys = list(zip(importers, exporters, sectors, strict=True))
    _refuse_two_figures(records, "percent", [key if all(key) else row for row, key in enumerate(keys)], percents)

    rates = np.full_like(no_tariffs(world.labels), np.nan)
    taken = []
    overriding = at_home = 0
    for key, percent in zip(keys, percents, strict=True):
        cells = cells_of(world.labels, *key)
        if rates[cells].size:
            overriding += bool((np.abs(rates[cells] - percent) > 0).any())
            rates[cells] = percent
            taken.append(percent)
        elif all(key):
            at_home += 1
    if not taken:
        raise ModexError(f"{path.name} has no tariff between two of the table's countries.")

    remarks = [f"Skipped: {reason}" for reason in records.skipped]
    if "sector" not in records or not all(records.text("sector")):
        remarks.append(
            f"A rate without a sector is on goods, which by their codes are {listing(world.sectors.goods, 40)}."
        )
    if overriding:
        remarks.append(f"Where rows overlap, the later holds, as with {counted(overriding, 'row')} here.")
    if at_home:
        remarks.append(f"Skipped {counted(at_home, 'row')} of a country on itself.")
    warnings = []
    if absent:
        warnings.append(f"Left out, as the table has no such country: {listing(sorted(absent), 8)}.")
    if 0 < max(taken) < 1:
        warnings.append(f"The highest rate is {brief(max(taken))} %. Rates are in per cent: write 15, not 0.15.")
    return Schedule(rates, len(taken), remarks, warnings)


def read_thetas(path: Path, options: "ReadOptions", sectors: Sectors) -> tuple[Array, list[str]]:
    """Each sector's theta, and what the reader passed over. Where rows overlap, the later holds."""
    from modex_cli.files.reading import read_records

    records = read_records(path, {"sector": _SECTOR, "theta": _THETA}, None, options)
    chosen = _chosen(records, "sector", records.text("sector"), sectors.find)
    figures = _numbers(records, "theta", checked_theta)
    _refuse_two_figures(records, "theta", chosen, figures)
    thetas = {code: theta for codes, theta in zip(chosen, figures, strict=True) for code in codes}
    if lacking := [code for code in sectors.codes if code not in thetas]:
        raise ModexError(f"{path.name} has no theta for {listing(lacking, 8)}. A first row for `all` covers the rest.")
    return np.array([thetas[code] for code in sectors.codes]), [f"Skipped: {reason}" for reason in records.skipped]
