"""The two built-in models, which run with no input. README.md says how each was fitted."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from modex_cli.core.words import Words
from modex_cli.studies.nordhand.arithmetic.cube import Cube
from modex_cli.studies.nordhand.figures import published

TWO_GOODS = "two-goods"
FIVE_GROUPS = "five-groups"
NAMES = (TWO_GOODS, FIVE_GROUPS)
CHOOSE_FIVE_GROUPS = f"nordhand set calibration {FIVE_GROUPS}"


class Calibration(NamedTuple):
    """A built-in model's figures. The cubes have the axes of the kinds of data that they stand in for."""

    name: str
    goods: Mapping[str, Words]
    source: str  # for notes, with a place for the year
    flows: Cube
    elasticities: Cube
    about_elasticities: str
    groups: Mapping[str, Sequence[str]] = {}
    impact: Cube = Cube.empty(3)
    demand: Cube = Cube.empty(3)
    demand_by_exporter: Cube = Cube.empty(4)  # country, component, exporter, good


@cache
def calibration(name: str) -> Calibration:
    if name == TWO_GOODS:
        countries = published.countries()
        elasticities = np.outer(published.calibrated().pick(countries, "elasticity"), [0, 1])
        return Calibration(
            name,
            published.TWO_GOODS,
            "the printed flows{when} (table 2.7): energy and other goods, in million dollars",
            published.flows(),
            Cube((countries, tuple(published.TWO_GOODS)), elasticities),
            "The built-in elasticity of other goods is a calibration on table 4.9; that of energy is 0.",
        )
    flows = published.by_country("five_groups/flows")
    importers, exporters, goods = flows.axes
    return Calibration(
        name,
        published.FIVE_GROUPS,
        "five groups calibrated on the paper's tables{when}, in million dollars at the totals of 1981",
        Cube((("1980",), exporters, importers, goods), flows.values.swapaxes(0, 1)[None]),
        published.by_country("five_groups/elasticities"),
        "The built-in elasticities are means of table 3.1, scaled to table 4.9; farm-forest and energy have 0.",
        published.GROUPS,
        *(published.by_country(f"five_groups/{file}") for file in ("impact", "demand", "demand_by_exporter")),
    )


def machinery_weight(country: str) -> float:
    """Non-electrical machinery's part of the country's exports of capital goods to the group."""
    return float(published.by_country("five_groups/other").pick(country, "machinery"))
