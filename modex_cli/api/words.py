"""From Python's values to the words of a command."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import numpy as np

from modex_cli.core.errors import ModexError
from modex_cli.core.periods import FIRST_YEAR, LAST_YEAR, Period, match_period

if TYPE_CHECKING:
    import pandas as pd

Word: TypeAlias = "str | int | float | os.PathLike[str]"
Words: TypeAlias = "Word | Iterable[Word]"
When: TypeAlias = "int | str | pd.Period"  # a year or a quarter
Values: TypeAlias = "Words | Mapping[Any, float] | pd.Series"  # in turn, or by period
Data: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series"  # a file, or its content
Assignments: TypeAlias = "Mapping[str, Any] | Words"  # such as {"V": 1}, or "V=1"

# Options that take one list with commas. Any other is repeated for each member of a list.
_LIST_OPTIONS = ("--percentiles", "--countries", "--goods", "--show", "--by", "--competing", "--non-competing")


def is_pandas(value: object, kind: str) -> bool:
    """Whether a value is of a pandas class such as Series. pandas is not loaded for the sake of asking."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def _is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str)


def spread(*items: Any) -> list[str]:
    """The items as words. Lists, arrays and pandas series count as their members."""
    words: list[str] = []
    for item in items:
        if _is_list(item):
            words += map(str, item)
        else:
            words.append(str(item))
    return words


def optional(item: Any) -> list[Any]:
    """An argument that may be left out, as a list of it or of nothing."""
    return [] if item is None else [item]


def listed(names: Words) -> str:
    """Names as one word, with commas between them."""
    return ",".join(spread(names))


def after(keyword: str, value: object) -> list[str]:
    """A keyword and its value as words, such as `from 2025`. Empty if there is no value."""
    return [] if value is None or value == "" else [keyword, str(value)]


def is_year(label: object) -> bool:
    """Whether a label is a number that could be a year."""
    return isinstance(label, Real) and float(label).is_integer() and FIRST_YEAR <= float(label) <= LAST_YEAR


def refuse_other_calendars(periods: Iterable[Any]) -> None:
    """Raise for periods of a fiscal year. They are spelt like the calendar's, so they would be misread."""
    for period in periods:
        if is_pandas(period, "Period") and period.freqstr[0] in "AYQ" and not period.freqstr.endswith("DEC"):
            raise ModexError(f"These periods are of a fiscal year ({period.freqstr}). modex counts in calendar years.")


def is_date(label: object) -> TypeGuard[date]:
    """Whether a label is a date. pandas' missing date is of that class too, but equals nothing."""
    return isinstance(label, date) and label == label


def _names_period(label: object) -> bool:
    if isinstance(label, str):
        return match_period(label) is not None
    return is_year(label) or is_date(label) or is_pandas(label, "Period")


def is_by_period(values: Any) -> bool:
    """Whether these are a dict of numbers by period, or a series that is indexed by periods."""
    if isinstance(values, Mapping):
        return any(_names_period(key) or isinstance(key, Real) for key in values)
    return is_pandas(values, "Series") and any(map(_names_period, values.index))


def _period_words(labels: Sequence[Any], per_year: int) -> list[str]:
    """Periods as they are typed. A date stands for the period that it falls in, unless the dates are a year apart."""
    refuse_other_calendars(labels)
    dates = [label for label in labels if is_date(label)]
    are_yearly = len(dates) > 1 and len({day.month for day in dates}) == 1
    words = []
    for label in labels:
        if not is_date(label):
            words.append(str(int(label)) if is_year(label) else str(label))
        elif per_year == 1 or are_yearly:
            words.append(str(label.year))
        else:
            words.append(str(Period.of(label.year, (label.month + 2) // 3)))
    return words


def by_period(values: Any, per_year: int) -> list[tuple[str, str]]:
    """The periods and values of a dict or a series, as they are typed. `per_year` is the model's number of periods."""
    labels, numbers = zip(*values.items(), strict=True)
    pairs = list(zip(_period_words(labels, per_year), map(str, numbers), strict=True))
    lacking = [period for period, number in pairs if number in ("nan", "None", "<NA>")]
    if lacking:
        raise ModexError(f"There is no value for {lacking[0]}. To leave that period as it is, drop it: dropna().")
    return pairs


def has_unread_labels(values: Any) -> bool:
    """Whether a series of numbers has labels, such as countries, that say more than the order of its values."""
    if not is_pandas(values, "Series") or is_by_period(values):
        return False
    return values.dtype.kind in "iuf" and values.index.dtype.kind not in "iu"


def _option_values(flag: str, value: Any) -> list[str]:
    """The values of an option, one for each time that it must be typed."""
    if value is None:
        return []
    if isinstance(value, Mapping) or has_unread_labels(value):
        return [f"{key}={listed(member)}" for key, member in value.items()]
    if flag in _LIST_OPTIONS and _is_list(value):
        return [listed(value)] if listed(value) else []
    return spread(value)


def option_words(options: Mapping[str, Any]) -> list[str]:
    """Keyword arguments as options: `draws=1000` is `--draws=1000`, and `fresh=True` is `--fresh`."""
    words = []
    for name, value in options.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if not isinstance(value, bool | np.bool_):
            words += [f"{flag}={word}" for word in _option_values(flag, value)]
        elif value:
            words.append(flag)
    return words
