"""Where a chart's axes are labelled."""

import math
from collections.abc import Sequence
from itertools import count

from modex_cli.core.periods import match_period


def value_ticks(low: float, high: float, steps: int = 5) -> dict[float, str]:
    """Round values that span `low` to `high` in about `steps` steps, with their labels."""
    size = max(abs(low), abs(high))
    if high - low <= 1e-9 * max(size, 1):  # flat, but for rounding
        margin = max(size / 100, 1)
        low, high = low - margin, high + margin
    rough = (high - low) / steps
    power = math.floor(math.log10(rough))
    step = next(each * 10.0**power for each in (1, 2, 5, 10) if each * 10.0**power >= rough * 0.999)
    ticks = [each * step for each in range(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)]
    last_digit = math.floor(math.log10(step) + 1e-9)
    if size < 1e9:
        return {tick: f"{tick:z.{max(-last_digit, 0)}f}" for tick in ticks}
    return {tick: f"{tick:z.{max(math.floor(math.log10(size)) - last_digit, 1)}e}" for tick in ticks}


def category_ticks(categories: Sequence[str], room: int) -> dict[int, str]:
    """Labels by position, as many as fit in `room` characters. Periods are thinned to round years."""
    widest = max(map(len, categories), default=0) + 2
    periods = [period for text in categories if (period := match_period(text))]
    if len(categories) * widest > room and len(periods) == len(categories):
        for years in (1, 2, 5, 10, 20, 50, 100):
            starts = [step for step, each in enumerate(periods) if each.quarter == 1 and each.year % years == 0]
            if len(starts) > 1 and (starts[1] - starts[0]) * room >= 6 * len(periods):
                in_full = years == 1 and (starts[1] - starts[0]) * room >= widest * len(periods)
                return {step: categories[step] if in_full else str(periods[step].year) for step in starts}
    stride = next(each for each in count(1) if each * max(room, 1) >= widest * len(categories))
    return {step: categories[step] for step in range(0, len(categories), stride)}
