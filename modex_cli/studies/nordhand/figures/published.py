"""The paper's printed figures. README.md gives the sources."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.words import Words
from modex_cli.studies.nordhand.arithmetic.cube import WORLD, Cube

# All that table 2.7 tells apart.
TWO_GOODS = {"energy": Words("Energy", "Energivarer"), "other": Words("Other goods", "Andre varer")}
FIVE_GROUPS = {
    "farm-forest": Words("Farm and forest products", "Jord- og skogbruksprodukter"),
    "energy": TWO_GOODS["energy"],
    "semi-finished": Words("Semi-finished goods", "Halvfabrikata"),
    "consumer": Words("Consumer goods", "Konsumvarer"),
    "capital": Words("Capital goods", "Investeringsvarer"),
}
CLASSES = {"materials": ("farm-forest", "energy", "semi-finished"), "finished": ("consumer", "capital")}
# The rows of appendix 5's tables, each class before its groups, with the groups that a row covers.
GROUPS = {name: (name,) if name in groups else groups for label, groups in CLASSES.items() for name in (label, *groups)}
TOTAL = "total"


class Good(NamedTuple):
    """One of the paper's 36 goods."""

    name: Words
    groups: tuple[str, str]  # one of appendix 5's two classes, and one of its five groups
    sitc: str


class GroupTable(NamedTuple):
    """One of the paper's tables of effects by commodity group."""

    origin: str  # the country where the change starts
    change: str  # imports, or a component of final demand
    values: Array  # per cent more exports to the group: GROUPS and then the total, by exporter; NaN if illegible


@cache
def _rows(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def countries() -> tuple[str, ...]:
    """The codes of the paper's four countries."""
    return tuple(_rows("elasticities")[0])[1:]


@cache
def goods() -> dict[str, Good]:
    """The paper's 36 goods, by number."""
    return {
        row["good"]: Good(Words(row["english"], row["norwegian"]), (row["class"], row["group"]), row["sitc2"])
        for row in _rows("goods")
    }


@cache
def shares() -> Cube:
    """Tables 2.9 to 2.12 in per cent, by year, exporter, importer and good. The good `total` is all of them."""
    entries: dict[tuple[str, ...], float] = {}
    for row in _rows("shares"):
        for year in list(row)[3:]:  # after the three columns of labels
            entries[year, row["exporter"], row["importer"], row["good"]] = float(row[year])
    return Cube.of(entries)


@cache
def flows() -> Cube:
    """Table 2.7 for TWO_GOODS in million dollars, by year, exporter (or WORLD), importer and good."""
    printed: dict[tuple[str, ...], float] = {}
    for row in _rows("flows"):
        for exporter in (*countries(), WORLD):
            if row[exporter]:
                printed[row["year"], exporter, row["importer"], row["goods"]] = float(row[exporter])
    # The table prints all goods and other goods, so energy is the difference.
    entries: dict[tuple[str, ...], float] = {}
    for (*flow, good), value in printed.items():
        if good == "other":
            entries[*flow, "energy"] = round(printed[*flow, "all"] - value, 1)
            entries[*flow, "other"] = value
    return Cube.of(entries)


@cache
def by_country(name: str) -> Cube:
    """A file with columns of labels and then one for each country. The country is the first axis."""
    codes = countries()
    entries: dict[tuple[str, ...], float] = {}
    for country in codes:
        for row in _rows(name):
            if row[country]:
                labels = [label for heading, label in row.items() if heading not in codes]
                entries[country, *labels] = float(row[country])
    return Cube.of(entries)


def elasticities() -> Cube:
    """Table 3.1, by exporter and good. The paper sets those of the other 15 goods to 0."""
    return by_country("elasticities")


def final_demand() -> Cube:
    """Table 4.3, by country and component: the per cent by which imports rise when that rises by 10 per cent."""
    return by_country("final_demand")


def calibrated() -> Cube:
    """By country and parameter, `feedback` or `elasticity`. Fitted, not printed."""
    return by_country("calibration")


def _figures(name: str, number: str) -> Array:
    rows = [row for row in _rows(name) if row["table"] == number]
    return np.array([[float(row[country] or "nan") for country in countries()] for row in rows])


def impact_table(number: str) -> Array:
    """A table of chapter 4, with a row for the country where the shock starts."""
    return _figures("impact_tables", number)


@cache
def group_tables() -> dict[str, GroupTable]:
    """Tables 4.11 to 4.14 and 4.16 to 4.31, by number."""
    return {
        row["table"]: GroupTable(row["origin"], row["change"], _figures("group_tables", row["table"]))
        for row in _rows("group_tables")
        if row["group"] == TOTAL
    }
