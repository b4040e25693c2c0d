"""Assumptions from the forecasts in a vintage, and a rule for the years beyond them."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, positive
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.levels import chained, growth_of_levels

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage

STEPS = 3  # years from the last forecast to the medium-term rate
TREND_YEARS = 10  # with five, a slump that the forecasts end in would last for ever
_DECIMALS = 3


class Taken(NamedTuple):
    """An assumption's path in per cent, and where its years come from."""

    path: list[float]
    published: int  # its first years are the publisher's
    borrowed: int  # the next are those of its stand-in; the rest follow the rule


def _with_forecasts(vintage: "Vintage", name: str, unit: str) -> Series | None:
    history = vintage.series.get(name, {}).get(unit)
    forecasts = vintage.outlook.get(name, {}).get(unit)
    return chained(history, forecasts) if history and forecasts else history


def national_growth(model: Model, vintage: "Vintage", name: str, unit: str) -> Series | None:
    """A series' growth in per cent through history and forecasts, in national currency if it is a price or cost."""
    levels = _with_forecasts(vintage, name, unit)
    if levels is None or len(levels.values) < 2:
        return None
    values = positive(levels.values)
    rate = exchange_rate(model)
    if rate and name in rate.converts and (price := _with_forecasts(vintage, rate.name, unit)):
        prices = price.over(levels.start, levels.end)
        values = values / positive(prices)
    return Series(levels.start + 1, growth_of_levels(values))


def _split(model: Model, vintage: "Vintage", name: str, unit: str) -> tuple[Array, Array]:
    """The known rates up to the base, and those after it as far as they are unbroken."""
    growth = national_growth(model, vintage, name, unit) or Series(model.base, np.array([np.nan]))
    past = growth.over(growth.start, model.base)
    future = growth.over(model.base + 1, growth.end)
    return past[~np.isnan(past)], future[np.logical_and.accumulate(~np.isnan(future))]


def _goal(model: Model, vintage: "Vintage", variable: Variable, unit: str) -> float:
    """The yearly growth that an input tends to after the forecasts. NaN if its trend is unknown."""
    rule = variable.medium_term
    if isinstance(rule, float | int):
        return rule
    known = np.concatenate(_split(model, vintage, rule or variable.name, unit))
    # The median, so that a slump or its rebound does not pass for the trend.
    return float(np.median(known[-TREND_YEARS:])) if len(known) else np.nan


def _taken(model: Model, vintage: "Vintage", variable: Variable, unit: str) -> Taken | None:
    past, published = _split(model, vintage, variable.name, unit)
    borrowed = _split(model, vintage, variable.stand_in, unit)[1][len(published) :]
    known = np.concatenate([past, published, borrowed])
    if variable.converts:
        beyond = np.zeros(1)
    else:
        goal = _goal(model, vintage, variable, unit)
        if not len(known) or np.isnan(goal):
            return None
        beyond = np.linspace(known[-1], goal, STEPS + 1)[1:]
    path = np.concatenate([published, borrowed, beyond]).round(_DECIMALS) + 0.0
    return Taken(path.tolist(), len(published), len(borrowed))


def outlook(model: Model) -> dict[Key, Taken]:
    """A path for each growth input that the vintage knows, and for one of the units that move together."""
    vintage = model.vintage
    if vintage is None:
        raise ModexError(
            "The published figures hold no forecasts. Get some with `fetch today`, and open an archive on them: "
            "modex INITIALS HORIZON --vintage today"
        )
    if model.base.per_year != 1:
        raise ModexError(f"The outlook is by year, but the model {model.name} is quarterly. Use exogen load.")
    found = {}
    for name, variable in model.inputs.items():
        if variable.kind != "growth":
            continue
        for unit in variable.units:
            if unit == variable.moving_with(unit)[0] and (taken := _taken(model, vintage, variable, unit)):
                found[name, unit] = taken
    if not any(taken.published for taken in found.values()):
        raise ModexError(
            f"The vintage {vintage.name} has no forecasts of the assumptions after {model.base}. "
            "Build one with fetch, or with hjelp from a file that has them."
        )
    return found
