"""Where a chart's axes are labelled."""

import math
from collections.abc import Sequence

from modex_cli.core.periods import Period, match_period

_YEAR_WIDTH = 6  # characters, with the gap to the next label


def value_ticks(low: float, high: float, steps: int = 5) -> dict[float, str]:
    """Round values that span `low` to `high` in about `steps` steps, with their labels."""
    size = max(abs(low), abs(high))
    if high - low <= 1e-9 * max(size, 1):  # flat, but for rounding
        margin = max(size / 100, 1)
        low, high = low - margin, high + margin
    rough = (high - low) / steps
    power = math.floor(math.log10(rough))
    round_steps = [factor * 10.0**power for factor in (1, 2, 5, 10)]
    step = next(step for step in round_steps if step >= rough * 0.999)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    ticks = [multiple * step for multiple in range(first, last + 1)]
    last_digit = math.floor(math.log10(step) + 1e-9)
    if size < 1e9:
        return {tick: f"{tick:z.{max(-last_digit, 0)}f}" for tick in ticks}
    return {tick: f"{tick:z.{max(math.floor(math.log10(size)) - last_digit, 1)}e}" for tick in ticks}


def _year_ticks(categories: Sequence[str], periods: Sequence[Period], room: int, widest: int) -> dict[int, str]:
    """Labels for the starts of round years, as close as fit. Empty if fewer than two would be left."""
    for years in (1, 2, 5, 10, 20, 50, 100):
        starts = [step for step, period in enumerate(periods) if period.quarter == 1 and period.year % years == 0]
        if len(starts) < 2:
            continue
        room_per_label = (starts[1] - starts[0]) * room / len(periods)
        if room_per_label < _YEAR_WIDTH:
            continue
        if years == 1 and room_per_label >= widest:
            return {step: categories[step] for step in starts}
        return {step: str(periods[step].year) for step in starts}
    return {}


def category_ticks(categories: Sequence[str], room: int) -> dict[int, str]:
    """Labels by position, as many as fit in `room` characters. Periods are thinned to round years."""
    widest = max(map(len, categories), default=0) + 2
    needed = widest * len(categories)
    periods = list(filter(None, map(match_period, categories)))
    are_crowded_periods = needed > room and len(periods) == len(categories)
    if are_crowded_periods and (ticks := _year_ticks(categories, periods, room, widest)):
        return ticks
    stride = max(math.ceil(needed / max(room, 1)), 1)
    return {step: categories[step] for step in range(0, len(categories), stride)}
