"""What follows from a model's declaring an exchange rate: an input that `converts` others."""

from collections.abc import Collection
from typing import NamedTuple

from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Model, Past, Variable
from modex_cli.models.levels import past_from_levels


def exchange_rate(model: Model) -> Variable | None:
    """The model's input that is an exchange rate, if it has one."""
    return next((variable for variable in model.inputs.values() if variable.converts), None)


def inputs_in_use(model: Model, given: Collection[str]) -> list[Variable]:
    """The model's inputs, without its exchange rate unless that is among those `given`."""
    return [variable for variable in model.inputs.values() if not variable.converts or variable.name in given]


def tables_in_use(model: Model, given: Collection[str], unit: str) -> list[list[Key]]:
    """The series in each of a unit's tables, without the exchange rate unless that is among the inputs `given`."""
    shown = {*model.results, *(variable.name for variable in inputs_in_use(model, given))}
    return [[key for key in keys if key[0] in shown] for keys in model.tables(unit)]


def currency_notes(model: Model, given: Collection[str]) -> list[str]:
    """A note on which inputs are in national currency, if an exchange rate is among those `given`."""
    rates = (variable for variable in inputs_in_use(model, given) if variable.converts)
    return [f"With {rate.name} given, {' and '.join(rate.converts)} are in national currency." for rate in rates]


def _is_converted(model: Model, given: Collection[str], name: str, unit: str) -> bool:
    rate = exchange_rate(model)
    return rate is not None and rate.name in given and name in rate.converts and unit in rate.units


def observed_as_given(model: Model, given: Collection[str], name: str, unit: str) -> Series | None:
    """History in the currency of the forecast. A vintage holds home currency, whatever a scenario's is."""
    series = model.observed(name, unit)
    rate = exchange_rate(model)
    if series is None or rate is None or not _is_converted(model, given, name, unit):
        return series
    price = model.observed(rate.name, unit)
    if price is None:
        return None
    return Series(series.start, series.values / price.over(series.start, series.end))


def past_as_given(model: Model, given: Collection[str], name: str, unit: str) -> Past | None:
    """The last periods up to the base, as `Model.past` gives them, but in the currency of the forecast."""
    past = model.past(name, unit)
    if past is None or not _is_converted(model, given, name, unit):
        return past
    return past_from_levels(observed_as_given(model, given, name, unit), model.base, len(past.level))


class Devaluation(NamedTuple):
    """What the fall of some currencies does to the exchange rates."""

    falling: list[str]  # the countries whose currency falls
    moved: list[str]  # those whose currency changes its price at home
    factor: float  # on that price


def devaluation(model: Model, rate: Variable, countries: Collection[str], percent: float) -> Devaluation:
    """How exchange rates move when these countries' currencies, and those tied to them, fall by so many per cent."""
    falling = {tied for country in countries for tied in rate.moving_with(country)}
    factor = 1 - percent / 100
    if falling <= set(rate.units):
        moved = [unit for unit in rate.units if unit in falling]
    else:  # the home currency falls, so those that do not fall with it become dearer
        falling |= set(model.units) - set(rate.units)
        moved = [unit for unit in rate.units if unit not in falling]
        factor = 1 / factor
    if not moved:
        raise ModexError("If every currency falls alike, no exchange rate changes. Leave some out.")
    return Devaluation([unit for unit in model.units if unit in falling], moved, factor)
