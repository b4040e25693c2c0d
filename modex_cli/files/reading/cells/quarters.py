"""Quarters that are written without a year, or in a form that only the rest of their column explains."""

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta

_QUARTER_WORDS = ("q", "k", "kv", "kv.", "kvt", "kvt.", "qtr", "qtr.", "quarter", "kvartal", "quartal")
_WORD = f"(?:{'|'.join(map(re.escape, _QUARTER_WORDS))})"
# Such as Qtr 1, 1st quarter or 1. kvartal. But 1k is a thousand.
_WORDED = re.compile(rf"{_WORD}\s?([1-4])|([1-4])(?:\.|st|nd|rd|th)?\s?(?!k$){_WORD}", re.IGNORECASE)
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4}
_DIGIT = re.compile(r"0?([1-4])(?:[.,]0)?")

_YEAR = "(?P<year>1[5-9][0-9]{2}|2[0-4][0-9]{2})"
_SPELT_QUARTER = re.compile(rf"{_YEAR}[-_.:/\s]*[QK](?P<quarter>[1-4])", re.IGNORECASE)
_YEAR_AND_ROMAN = re.compile(rf"{_YEAR}[-.:/\s]*(?P<roman>I{{1,3}}|IV)")
_ROMAN_AND_YEAR = re.compile(rf"(?P<roman>I{{1,3}}|IV)[-./\s]+{_YEAR}")
_DECIMAL_YEAR = re.compile(rf"{_YEAR}(?:[.,](?P<fraction>0|25|5|75)0*)?")
_QUARTER_OF_FRACTION = {None: 1, "0": 1, "25": 2, "5": 3, "75": 4}
# 2023-04 is left out, since it is the standard way to write a month.
_YEAR_AND_NUMBER = re.compile(rf"{_YEAR}(?!-[0-9]{{2}})(?P<mark>[-:.,/\s]?)(?P<number>[0-9]{{1,2}})")
_COMPACT_DATE = re.compile(rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-3][0-9])")
_DAY_ZERO = date(1899, 12, 30)  # of spreadsheets


def cell_quarter(cell: str) -> int | None:
    """The number of a quarter that says that it is one, such as Q1, K1, Qtr 1 or 1. kvartal."""
    found = _WORDED.fullmatch(cell)
    return int(found[1] or found[2]) if found else None


def quarter_number(cell: str) -> int | None:
    """The number in a cell that is known to hold a quarter, which may then be a bare 4 or IV."""
    if digit := _DIGIT.fullmatch(cell):
        return int(digit[1])
    return cell_quarter(cell) or _ROMAN.get(cell.upper().removesuffix("."))


def are_quarters(cells: Collection[str]) -> bool:
    """Whether these labels can only be quarters. An I alone is more often investment."""
    distinct = set(cells)
    if len(distinct) > 1 and distinct <= _ROMAN.keys():
        return True
    return bool(distinct) and all(map(cell_quarter, distinct))


def may_be_month_or_quarter(cell: str) -> bool:
    """Whether a cell such as 2023:04 or 2023.4 could be either."""
    found = _YEAR_AND_NUMBER.fullmatch(cell)
    return bool(found and found["mark"] and 1 <= int(found["number"]) <= 4)


def _roman_quarters(cells: Collection[str]) -> dict[str, str]:
    """2023-IV and IV 2023 as 2023Q4."""
    matches = [found for cell in cells if (found := _YEAR_AND_ROMAN.fullmatch(cell) or _ROMAN_AND_YEAR.fullmatch(cell))]
    if not are_quarters([found["roman"] for found in matches]):
        return {}
    return {found[0]: f"{found['year']}Q{_ROMAN[found['roman']]}" for found in matches}


def _decimal_quarters(cells: Collection[str]) -> dict[str, str]:
    """2023.75 as 2023Q4, as R and Matlab count. Halves alone are not quarters."""
    matches = [found for cell in cells if (found := _DECIMAL_YEAR.fullmatch(cell))]
    if not any(found["fraction"] in ("25", "75") for found in matches):
        return {}
    return {found[0]: f"{found['year']}Q{_QUARTER_OF_FRACTION[found['fraction']]}" for found in matches}


def _counts_quarters(periods: set[tuple[int, int]], *, is_usual_form: bool) -> bool:
    """Whether these pairs of a year and a number up to 4 are quarters, and not months or half-years."""
    years = {year for year, _ in periods}
    numbers = {number for _, number in periods}
    if is_usual_form:
        return len(years) == 1 or max(numbers) > 2
    passes_new_year = any((year, 4) in periods and (year + 1, 1) in periods for year in years)
    is_january_and_april = numbers == {1, 4} and len(periods) > 2
    return passes_new_year and not is_january_and_april


def _years_and_numbers(matches: list[re.Match[str]], *, is_padded: bool) -> dict[str, tuple[int, int]]:
    """The year and the number in each cell such as 2023.4. `is_padded` says that the column writes 2023.04."""
    periods = {}
    for found in matches:
        digits = found["number"]
        if is_padded and found["mark"] in (".", ","):
            digits = digits.ljust(2, "0")  # a spreadsheet saves 2023.10 as 2023.1
        periods[found[0]] = int(found["year"]), int(digits)
    return periods


def _numbered_periods(cells: Collection[str]) -> dict[str, str]:
    """2023:4, 2023.4 and 20234 as 2023Q4, or as 2023M4 if the numbers go past 4. Nothing if it may be either."""
    matches = list(filter(None, map(_YEAR_AND_NUMBER.fullmatch, cells)))
    is_padded = any(found["number"].startswith("0") for found in matches)
    is_usual_form = not is_padded and all(found["mark"] == ":" for found in matches)
    periods = _years_and_numbers(matches, is_padded=is_padded)
    numbers = {number for _, number in periods.values()}
    if not numbers or min(numbers) < 1 or max(numbers) > 12:
        return {}
    if max(numbers) > 4 and len(numbers) > 1:
        return {cell: f"{year}M{month}" for cell, (year, month) in periods.items()}
    if max(numbers) <= 4 and _counts_quarters(set(periods.values()), is_usual_form=is_usual_form):
        return {cell: f"{year}Q{quarter}" for cell, (year, quarter) in periods.items()}
    return {}


def _compact_dates(cells: Collection[str]) -> dict[str, str]:
    """20231231 as 2023-12-31."""
    matches = filter(None, map(_COMPACT_DATE.fullmatch, cells))
    return {found[0]: f"{found['year']}-{found['month']}-{found['day']}" for found in matches}


def _serial_dates(cells: Collection[str]) -> dict[str, str]:
    """45291 as 2023-12-31, as a spreadsheet shows a date that has lost its format.

    Any number could be such a date, so there must be several, and all must open or close a month.
    """
    days = {cell: _DAY_ZERO + timedelta(int(cell)) for cell in cells if re.fullmatch("[1-7][0-9]{4}", cell)}
    open_months = all(day.day == 1 for day in days.values())
    close_months = all((day + timedelta(1)).day == 1 for day in days.values())
    if len(days) < 2 or not (open_months or close_months):
        return {}
    return {cell: day.isoformat() for cell, day in days.items()}


def _with_years(cells: list[str]) -> list[str]:
    """A quarter without a year, as in `2023 Q1, Q2, Q3`, takes the year of the quarter just before it."""
    lone = {cell: quarter for cell in set(cells) if (quarter := cell_quarter(cell))}
    if not lone:
        return cells
    completed = cells[:1]
    for cell in cells[1:]:
        before = _SPELT_QUARTER.fullmatch(completed[-1])
        if before and cell in lone and abs(lone[cell] - int(before["quarter"])) <= 1:
            completed.append(f"{before['year']}Q{lone[cell]}")
        else:
            completed.append(cell)
    return completed


def spelt_out(cells: Sequence[str]) -> list[str]:
    """A row or column of periods, with each one written so that it can be read alone.

    A form counts only if most of the cells have it, so that one mistyped year stays an error.
    """
    with_digits = [cell for cell in set(cells) if re.search("[0-9]{4}", cell)]
    for respell in (_roman_quarters, _decimal_quarters, _numbered_periods, _compact_dates, _serial_dates):
        spellings = respell(with_digits)
        if 2 * len(spellings) > len(with_digits):
            return [spellings.get(cell, cell) for cell in cells]
    return _with_years(list(cells))
