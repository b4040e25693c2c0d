"""Periods as files write them."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.periods import FIRST_YEAR, LAST_YEAR, Period, match_period
from modex_cli.files.reading.cells.headings import MONTHS
from modex_cli.files.reading.cells.quarters import cell_quarter, may_be_month_or_quarter, quarter_number, spelt_out
from modex_cli.files.reading.cells.text import is_missing

# Such as X1980, 1980.0, 1980 [YR1980], 1980* or 1980 (P).
_MARKED_YEAR = re.compile(
    r"(?:X|Y|YR)?([0-9]{4})(?:[.,]0+| \[YR[0-9]{4}\]|\s?\*+|\s?[EFPY]|\s?\([EFP]\))?", re.IGNORECASE
)
# Such as 1980-Q1, 1980K01 or 1980T1*.
_MARKED_QUARTER = re.compile(r"([0-9]{4})\s?[-_.:/]?\s?[QKT]0?([1-4])(?:\s?\*+|\s?[EFP]|\s?\([EFP]\))?", re.IGNORECASE)
_YEAR_AND_WORDS = re.compile(r"(?P<year>[0-9]{4})[-_:/,\s]+(?P<words>.{2,12})")
_WORDS_AND_YEAR = re.compile(r"(?P<words>.{2,12}?)[-_:/,\s]*(?P<year>[0-9]{4})")
_FOUR_DIGITS = re.compile("[0-9]{4}")
_WITH_COLON = re.compile(r"[0-9]{4}:[0-9]{1,2}")

_NAME = r"(?P<month>[A-Za-z]{3,9})\.?"
_TIME_OF_DAY = r"(?:[ T][0-9:.]+(?:Z|[-+][0-9:]+| [AP]M)?)?"
_MONTH_FORMS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>[0-9]{4})[- ]?[Mm](?P<month>[0-9]{1,2})",
        r"(?P<year>[0-9]{4})-(?P<month>[0-9]{2})",
        r"(?P<month>[0-9]{1,2})[-/](?P<year>[0-9]{4})",
        rf"(?P<year>[0-9]{{4}})[- ]?{_NAME}",
        rf"{_NAME}[- ]?(?P<year>[0-9]{{4}})",
    )
]
_DATE_FORMS = [
    re.compile(pattern + _TIME_OF_DAY)
    for pattern in (
        r"(?P<year>[0-9]{4})([-/.])(?P<month>[0-9]{1,2})\2(?P<day>[0-9]{1,2})",
        rf"(?P<day>[0-9]{{1,2}})\.?[- ]?{_NAME}[- ]?(?P<year>[0-9]{{4}})",
        rf"{_NAME} (?P<day>[0-9]{{1,2}}),? (?P<year>[0-9]{{4}})",
    )
]
# Such as 01/04/2020, where either the day or the month comes first.
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4})" + _TIME_OF_DAY)
_QUARTER_STARTS = {(1, 1), (4, 1), (7, 1), (10, 1)}
_QUARTER_ENDS = {(3, 31), (6, 30), (9, 30), (12, 31)}
_LONGEST_WEEKEND = 3  # days by which the first or last working day of a month may move


class _Date(NamedTuple):
    year: int
    month: int
    day: int = 0  # a whole month has none

    @property
    def is_sound(self) -> bool:
        return FIRST_YEAR <= self.year <= LAST_YEAR and 1 <= self.month <= 12

    def period(self, per_year: int) -> Period:
        """The year or the quarter that it falls in."""
        return Period.of(self.year) if per_year == 1 else Period.of(self.year, (self.month + 2) // 3)


def _any_period(cell: str) -> Period | None:
    if found := _MARKED_YEAR.fullmatch(cell):
        return match_period(found[1])
    if found := _MARKED_QUARTER.fullmatch(cell):
        return match_period(f"{found[1]}Q{found[2]}")
    for pattern in (_YEAR_AND_WORDS, _WORDS_AND_YEAR):
        found = pattern.fullmatch(cell)
        if found and (quarter := cell_quarter(found["words"])):
            return Period.of(int(found["year"]), quarter)
    return None


@lru_cache(maxsize=8192)
def cell_period(cell: str) -> Period | None:
    """The year or quarter that a cell names by itself, such as 1980*, 1980K1 or Q1-1980."""
    period = _any_period(cell)
    return period if period and FIRST_YEAR <= period.year <= LAST_YEAR else None


def month_number(cell: str) -> int | None:
    """1 to 12, from a month's name or number."""
    number = int(cell) if re.fullmatch("[0-9]{1,2}", cell) else MONTHS.get(cell.lower(), 0)
    return number if 1 <= number <= 12 else None


def _month(cell: str) -> _Date | None:
    """A month such as 2020-03, 2020M3 or 2020 MAR."""
    for pattern in _MONTH_FORMS:
        found = pattern.fullmatch(cell)
        if found and (month := month_number(found["month"])):
            return _Date(int(found["year"]), month)
    return None


def _date(cell: str, day_first: bool = True) -> _Date | None:
    """A date such as 2020-03-31 or 31 March 2020. `day_first` says how to read 01/04/2020."""
    if found := _YEAR_LAST.fullmatch(cell):
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        return _Date(int(found[4]), int(month), int(day))
    for pattern in _DATE_FORMS:
        found = pattern.fullmatch(cell)
        if found and (number := month_number(found["month"])):
            return _Date(int(found["year"]), number, int(found["day"]))
    return None


def is_time(cell: str) -> bool:
    """Whether a cell is a year, a quarter, a month or a date."""
    return _FOUR_DIGITS.search(cell) is not None and _is_time(cell)  # the first test is quick, and settles most


@lru_cache(maxsize=8192)
def _is_time(cell: str) -> bool:
    return bool(cell_period(cell) or _month(cell) or _date(cell) or _WITH_COLON.fullmatch(cell))


def is_time_in_figures(cell: str) -> bool:
    """Whether a cell is a period or a date without a month's name. `1 March 2025` is as often a note's date."""
    return is_time(cell) and not any(word.lower() in MONTHS for word in re.findall("[A-Za-z]+", cell))


def _calendar_by_day(dates: Collection[_Date]) -> int | None:
    """The periods in a year, 1 or 4, if the dates all open one or all close one, or come on one day of each year."""
    days = {(date.month, date.day) for date in dates}
    if days in ({(1, 1)}, {(12, 31)}):
        return 1
    if days <= _QUARTER_STARTS or days <= _QUARTER_ENDS:
        return 1 if len(days) == 1 and len(dates) > 1 else 4
    return None


def _calendar_by_month(dates: Collection[_Date]) -> int | None:
    """The periods in a year, 1 or 4, if the dates or months are whole years apart, or whole quarters."""
    if len(dates) < 2 or len({(date.year, date.month) for date in dates}) < len(dates):
        return None
    months = {date.month for date in dates}
    if len(months) > 1:
        return 4 if len({month % 3 for month in months}) == 1 else None
    days = {date.day for date in dates}
    if 0 in days:  # one month of each year is still a month
        return None
    # Read with the day first, 12/1/2020 and 1/1/2021 are both in January, but far apart in it.
    return 1 if months == {12} or max(days) - min(days) <= _LONGEST_WEEKEND else None


def _dates_by_cell(cells: Collection[str], *, day_first: bool) -> dict[str, _Date]:
    """The date in each cell that has one, within the years that modex knows."""
    dates = {}
    for cell in cells:
        date = _date(cell, day_first)
        if date and FIRST_YEAR <= date.year <= LAST_YEAR:
            dates[cell] = date
    return dates


def _periods_of(dates: dict[str, _Date], calendar_of: Callable[[Collection[_Date]], int | None]) -> dict[str, Period]:
    """The period of each cell's date, in the calendar that the dates show. Empty if they show none."""
    if not dates or not all(date.is_sound for date in dates.values()):
        return {}
    per_year = calendar_of(set(dates.values()))
    return {cell: date.period(per_year) for cell, date in dates.items()} if per_year else {}


def _dated_periods(cells: Collection[str], *, with_months: bool) -> dict[str, Period]:
    """The year or quarter that each date stands for. Empty if they are closer than that, as in monthly data."""
    readings = [_dates_by_cell(cells, day_first=True), _dates_by_cell(cells, day_first=False)]
    for dates in readings:
        if periods := _periods_of(dates, _calendar_by_day):
            return periods
    if with_months:
        months = {cell: month for cell in cells if (month := _month(cell))}
        for dates in readings:
            if periods := _periods_of(dates | months, _calendar_by_month):
                return periods
    return {}


def _fault(cell: str) -> str:
    """Why a cell is not a year or a quarter."""
    if is_missing(cell):
        return "the period is missing"
    if may_be_month_or_quarter(cell):
        return f"{quoted(cell)} may be a month or a quarter. Write a quarter as in 2012Q4"
    if is_time(cell):
        return f"{quoted(cell)} is one of a run of months or days. Only years and quarters can be used"
    return f"{quoted(cell)} is not a year such as 1985 or a quarter such as 2012Q4"


def read_periods(cells: Sequence[str], place: Callable[[int], str], *, months: bool) -> list[Period | None]:
    """One period per cell. With `months`, a month among years or quarters gives None instead of an error."""
    cells = spelt_out(cells)
    distinct = list(dict.fromkeys(cells))
    known = {cell: period for cell in distinct if (period := cell_period(cell))}
    known |= _dated_periods(distinct, with_months=not known)
    for cell in distinct:
        is_passed_over = months and bool(known) and _month(cell) is not None
        if cell not in known and not is_passed_over:
            raise ModexError(f"{place(cells.index(cell))}: {_fault(cell)}.")
    return [known.get(cell) for cell in cells]


def join_quarters(years: Sequence[str], quarters: Sequence[str]) -> list[str]:
    """Cells such as 1980 and Q1, 1 or I, as 1980Q1. A year without a quarter stays a year."""
    pairs = list(zip(years, quarters, strict=True))
    joined = {}
    for year, quarter in set(pairs):
        joined[year, quarter] = f"{cell_period(year) or year}Q{quarter_number(quarter) or quarter}" if quarter else year
    return [joined[pair] for pair in pairs]
