"""Tariffs as an archive keeps them: a matrix in per cent, with a row IMPORTER/EXPORTER for each pair that has any.

In memory they are an array by sector, exporter and importer.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from modex_cli.archive.study import Study
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.numbers import brief
from modex_cli.studies.input_output.labels.world_labels import WorldLabels
from modex_cli.studies.results import TARIFFS

_HIGHEST = 10_000  # per cent


def checked_rate(percent: float) -> float:
    """The rate, if a tariff can have it. Below 0 it is a subsidy."""
    if not -100 < percent <= _HIGHEST:
        raise ModexError(f"A tariff must be above -100 and at most {_HIGHEST} per cent, not {brief(percent)}.")
    return percent


def no_tariffs(labels: WorldLabels) -> Array:
    return np.zeros((len(labels.sectors.codes), len(labels.countries), len(labels.countries)))


def cells_of(
    labels: WorldLabels, importers: Sequence[str], exporters: Sequence[str], sectors: Sequence[str]
) -> tuple[NDArray[np.int_], ...]:
    """The index of these tariffs in the array. No country taxes itself, so it may be empty."""
    buyers = np.array([labels.countries.index(code) for code in importers], dtype=int)
    sellers = np.array([labels.countries.index(code) for code in exporters], dtype=int)
    seller_at, buyer_at = np.nonzero(sellers[:, None] != buyers)
    rows = np.array([[labels.sectors.codes.index(code)] for code in sectors])
    return rows, sellers[seller_at], buyers[buyer_at]


def as_grid(rates: Array, labels: WorldLabels) -> Grid | None:
    """The tariffs as the matrix to store, or None if there are none."""
    buyers, sellers = np.nonzero(rates.any(axis=0).T)
    codes = labels.countries
    pairs = [f"{codes[buyer]}/{codes[seller]}" for buyer, seller in zip(buyers, sellers, strict=True)]
    return Grid(tuple(pairs), tuple(labels.sectors.codes), rates[:, sellers, buyers].T) if pairs else None


def _rates_in(grid: Grid, labels: WorldLabels) -> Array:
    rates = no_tariffs(labels)
    if list(grid.columns) != labels.sectors.codes:
        raise ModexError("Its columns are not the table's sectors.")
    if len(set(grid.rows)) < len(grid.rows):
        raise ModexError("It has two rows for one pair of countries.")
    for pair, row in zip(grid.rows, np.nan_to_num(grid.values), strict=True):
        buyer, _, seller = pair.partition("/")
        if buyer == seller or buyer not in labels.countries or seller not in labels.countries:
            raise ModexError(f"{quoted(pair)} is no pair of the table's countries.")
        rates[:, labels.countries.index(seller), labels.countries.index(buyer)] = row
    checked_rate(rates.min())
    checked_rate(rates.max())
    return rates


def stored_tariffs(study: Study, labels: WorldLabels) -> Array:
    """The tariffs in force. The file can be edited by hand, so it is checked again."""
    grid = study.grid(TARIFFS)
    try:
        return no_tariffs(labels) if grid is None else _rates_in(grid, labels)
    except ModexError as error:
        place = study.grid_place(TARIFFS)
        raise ModexError(f"{place} does not fit the table. {error} To start again: io tariff clear") from None
