"""EViews' functions of the date."""

import re
from collections.abc import Callable

from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period, Window, in_calendar, match_period
from modex_cli.models.expressions import Expression, applied, chained, number
from modex_cli.models.simultaneous.dialects.functions import between
from modex_cli.models.simultaneous.dialects.grammar import Grammar

WORDS = (
    *("@DATE", "@DATEVAL", "@ELEM", "@TREND", "@YEAR", "@QUARTER", "@SEAS"),
    *("@DURING", "@AFTER", "@BEFORE", "@ISPERIOD"),
)
_ENDS = {"@FIRST": 0, "@LAST": 9999}  # years before and after any workfile


def _ordinal(period: Period) -> Expression:
    return number(float(period.ordinal))


def _quarters_elapsed() -> Expression:
    """0 in a year's first quarter, and 3 in its last."""
    terms = [applied("*", number(quarter - 1.0), applied("season", quarter)) for quarter in (2, 3, 4)]
    return chained([(False, term) for term in terms])


class Calendar:
    """Reads what follows one of the `WORDS`."""

    def __init__(self, parser: Grammar) -> None:
        self.parser = parser
        self.per_year = parser.per_year
        self.now = applied("trend", Period(self.per_year, 0))  # the periods since the year 0

    def expression(self, word: str) -> Expression:
        """Read the arguments of the word just taken, if it has any, and return its expression."""
        now = self.now
        is_quarterly = self.per_year == 4
        match word:
            case "@DATE":
                return self._day(now)
            case "@DATEVAL":
                return self._bracketed(lambda: self._day(_ordinal(self._period())))
            case "@ELEM":
                return self._bracketed(self._element)
            case "@TREND":
                return self._trend()
            case "@YEAR":
                return applied("/", applied("-", now, _quarters_elapsed()), number(4.0)) if is_quarterly else now
            case "@QUARTER" if is_quarterly:
                return applied("+", _quarters_elapsed(), number(1.0))
            case "@SEAS" if is_quarterly:
                return self._bracketed(lambda: applied("season", self.parser.whole("a quarter", 4)))
            case "@DURING":
                return self._bracketed(self._during)
            case "@AFTER":
                return self._bracketed(lambda: applied("<=", _ordinal(self._period()), now))
            case "@BEFORE":
                return self._bracketed(lambda: applied("<", now, _ordinal(self._period())))
            case "@ISPERIOD":
                return self._bracketed(lambda: applied("==", now, _ordinal(self._period())))
        return self.parser.unsupported(word, f"{word} needs quarterly data.")

    def _trend(self) -> Expression:
        symbols = self.parser.symbols
        has_date = symbols[-1] == "(" and symbols[-2] != "-"
        if has_date:
            return self._bracketed(lambda: applied("trend", self._period()))
        advice = "@TREND counts from the start of a workfile, so give that date: @TREND(1980Q1)."
        return self.parser.unsupported("@TREND", advice)

    def _day(self, ordinal: Expression) -> Expression:
        """EViews counts dates in days."""
        return applied("day", ordinal, number(float(self.per_year)))

    def _bracketed(self, inner: Callable[[], Expression]) -> Expression:
        self.parser.expect("(")
        result = inner()
        self.parser.expect(")")
        return result

    def _window(self, text: str) -> Window:
        """The first and last period of a date. In quarterly data, a year has four."""
        period = Period.of(_ENDS[text]) if text in _ENDS else match_period(re.sub(r"[:.Q]0?", "Q", text))
        if period is None or period.per_year > self.per_year:
            raise self.parser.fail("a year such as 2009" if self.per_year == 1 else "a quarter such as 2009Q1")
        return in_calendar((period, period), self.per_year)

    def _period(self) -> Period:
        first, _ = self._window(self.parser.symbols[-1].strip('"'))
        self.parser.symbols.pop()
        return first

    def _during(self) -> Expression:
        """1 within any of the pairs of dates, ends included."""
        windows = [self._window(date) for date in self.parser.symbols[-1].strip('"').split()]
        if not windows or len(windows) % 2:
            raise self.parser.fail('a first and a last date, such as "2009 2010",')
        self.parser.symbols.pop()
        tests = []
        for (first, _), (_, last) in zip(windows[::2], windows[1::2], strict=True):
            tests.append((False, between(self.now, _ordinal(first), _ordinal(last))))
        return chained(tests, "or")

    def _element(self) -> Expression:
        if self.parser.symbols[-2:-1] != [","]:
            raise ModexError("@ELEM is supported only of a plain variable.")
        name = self.parser.checked(self.parser.symbols.pop())
        self.parser.expect(",")
        return applied("at", name, self._period())
