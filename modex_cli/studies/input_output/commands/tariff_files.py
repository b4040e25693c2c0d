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
from modex_cli.studies.input_output.labels.world_labels import WorldLabels
from modex_cli.studies.input_output.schedule import cells_of, checked_rate, no_tariffs

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions, Records

_PERCENT = ("tariff", "rate", "tariff rate", "duty", "pct", "%", "value", "toll", "tollsats", "sats", "prosent")
_SECTOR = ("sectors", "isic", "nace", "cpa")
_THETA = ("elasticity", "trade elasticity", "elastisitet", "value")
_LEAST_THETA = 0.01
_MOST_THETA = 100

_Scope = tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]  # a row's importers, exporters and sectors


class Schedule(NamedTuple):
    """The tariffs in a file, with what to tell the user of them."""

    rates: Array  # per cent by sector, exporter and importer; NaN where the file gives none
    rows_taken: int
    remarks: list[str]
    warnings: list[str]


class _Laid(NamedTuple):
    """A schedule's rows, laid over one another."""

    rates: Array  # as in Schedule
    percents: list[float]  # of the rows that set a tariff
    overriding: int  # rows that changed an earlier row's rate
    at_home: int  # rows of a country on itself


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
    """Raise if two rows have the same key, and so are about the same thing, but give different figures."""
    first_rows: dict[object, int] = {}
    for row, key in enumerate(keys):
        first = first_rows.setdefault(key, row)
        if figures[first] != figures[row]:
            cause = f"{brief(figures[row])} contradicts the {brief(figures[first])} in {records.place(first, column)}."
            raise records.error(row, column, f"{cause} {records.how_to_choose(first, row)}".strip())


def _lay_rows(scopes: Sequence[_Scope], percents: Sequence[float], labels: WorldLabels) -> _Laid:
    rates = np.full_like(no_tariffs(labels), np.nan)
    taken = []
    overriding = 0
    at_home = 0
    for scope, percent in zip(scopes, percents, strict=True):
        cells = cells_of(labels, *scope)
        earlier = rates[cells]
        if earlier.size:
            if (earlier[~np.isnan(earlier)] != percent).any():
                overriding += 1
            rates[cells] = percent
            taken.append(percent)
        elif all(scope):
            at_home += 1
    return _Laid(rates, taken, overriding, at_home)


def _remarks(records: "Records", laid: _Laid, sectors: Sectors) -> list[str]:
    remarks = [f"Skipped: {reason}" for reason in records.skipped]
    if "sector" not in records or not all(records.text("sector")):
        remarks.append(f"A rate without a sector is on goods, which by their codes are {listing(sectors.goods, 40)}.")
    if laid.overriding:
        remarks.append(f"Where rows overlap, the later holds, as with {counted(laid.overriding, 'row')} here.")
    if laid.at_home:
        remarks.append(f"Skipped {counted(laid.at_home, 'row')} of a country on itself.")
    return remarks


def read_schedule(path: Path, options: "ReadOptions", world: WorldInSession) -> Schedule:
    """The tariffs in a file. Where rows overlap, as `all` and one country do, the later holds."""
    from modex_cli.files.reading import read_records

    records = read_records(path, {"importer": (), "exporter": (), "percent": _PERCENT}, {"sector": _SECTOR}, options)
    absent: set[str] = set()
    importers = _countries(records, "importer", world, absent)
    exporters = _countries(records, "exporter", world, absent)
    sectors = _sectors(records, world.sectors)
    percents = _numbers(records, "percent", checked_rate)
    scopes = list(zip(importers, exporters, sectors, strict=True))
    # A row about an absent country can contradict no other, so its number serves as its key.
    keys = [scope if all(scope) else row for row, scope in enumerate(scopes)]
    _refuse_two_figures(records, "percent", keys, percents)

    laid = _lay_rows(scopes, percents, world.labels)
    if not laid.percents:
        raise ModexError(f"{path.name} has no tariff between two of the table's countries.")
    warnings = []
    if absent:
        warnings.append(f"Left out, as the table has no such country: {listing(sorted(absent), 8)}.")
    highest = max(laid.percents)
    if 0 < highest < 1:
        warnings.append(f"The highest rate is {brief(highest)} %. Rates are in per cent: write 15, not 0.15.")
    return Schedule(laid.rates, len(laid.percents), _remarks(records, laid, world.sectors), warnings)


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
