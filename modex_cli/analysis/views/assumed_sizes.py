"""Saying so when a bound, and not the data, sets the size of an effect."""

from typing import NamedTuple

from modex_cli.core.errors import listing
from modex_cli.core.mappings import flattened, grouped
from modex_cli.models.declaration import SCALAR, Coefficients, Model
from modex_cli.models.lookup import coefficients_with
from modex_cli.models.vintage import Vintage


class _Floor(NamedTuple):
    """A lower bound that a coefficient is on."""

    name: str
    value: float
    literature: tuple[float, float]  # the range that other studies find


def _units_on_floors(model: Model, vintage: Vintage, changed: Coefficients) -> dict[_Floor, list[str]]:
    """The units that each lower bound holds, among the coefficients that other studies have a range for."""
    values = coefficients_with(model, changed)
    lower_bounds = {key: low for key, (low, _) in flattened(vintage.bounds).items()}
    held = []
    for regression in model.regressions(values):
        priors = regression.pooling.priors if regression.pooling else {}
        for (name, unit), prior in priors.items():
            if prior.literature and values[name][unit] == lower_bounds.get((name, unit)):
                held.append((unit, _Floor(name, values[name][unit], prior.literature)))
    return grouped(held)


def assumed_sizes(model: Model, changed: Coefficients) -> list[str]:
    """A line if coefficients are on lower bounds where other studies find more."""
    if model.vintage is None or not model.vintage.bounds:
        return []
    held = _units_on_floors(model, model.vintage, changed)
    if not held:
        return []
    described = [
        floor.name if units == [SCALAR] else f"{floor.name} for {listing(units, 4)}" for floor, units in held.items()
    ]
    example = next(iter(held))
    subject = example.name if held[example] == [SCALAR] else f"{example.name} all"
    low, high = example.literature
    return [
        f"The size is an assumption: a lower bound holds {' and '.join(described)}. For the literature's larger "
        f"values, try: elast {subject} {low:g}, or: sweep {model.headline[0]} {subject} {example.value:g} {high:g}"
    ]
