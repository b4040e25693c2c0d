"""PC-Axis (.px), the Nordic statistical offices' format. It is the same cube as JSON-stat, and is unfolded as one."""

import re
from typing import Any

from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.periods import Period
from modex_cli.files.reading.cells.dates import cell_period, is_time
from modex_cli.files.reading.sheet import Sheet, Stored, check_size
from modex_cli.files.reading.stage1_sheets.json_stat import parse_json_stat

# Such as CHARSET="ANSI"; and then another keyword.
_START = re.compile(rb'(?:\xef\xbb\xbf)?\s*[A-Z][A-Z-]+=(?:"[^"\n]*"|\w+);\s*[A-Z][A-Z-]+[=(\[]')
# Such as VALUES[en]("region")="a","b"; The groups are the keyword, its language, its dimension and its value.
_STATEMENT = re.compile(r'\s*([A-Z][A-Z0-9-]*)(\[[\w-]+\])?(?:\(((?:"[^"]*"|[^")])*+)\))?\s*=((?:"[^"]*"|[^";])*+);')
_DATA = re.compile(r"\s*DATA\s*=")
_TLIST = re.compile(r"\s*TLIST\s*\(\s*([AHQMW])1", re.IGNORECASE)  # years, half-years, quarters, months or weeks
_YEAR_AND_PART = re.compile(r"([0-9]{4})[^0-9]{0,3}([0-9]{0,2})")
_MOST_KEYWORDS = 250_000

# Each keyword's texts, by its name and the dimension that it speaks of. The interval of a TIMEVAL is under TLIST.
_Keywords = dict[tuple[str, ...], list[str]]


def is_pc_axis(text: str) -> bool:
    return _START.match(text[:500].encode()) is not None


def _texts(value: str) -> list[str]:
    """The quoted texts in a keyword's value. A long text is written on several lines, with no comma between."""
    return re.findall(r'"([^"]*)"', re.sub(r'"[ \t]*\n\s*"', "", value))


def _keywords(text: str, source: str) -> tuple[_Keywords, int]:
    """The keywords of the main language, and the position where the figures start."""
    found: _Keywords = {}
    position = 0
    while not (data := _DATA.match(text, position)):
        if not (statement := _STATEMENT.match(text, position)):
            line = text.count("\n", 0, position) + 2
            raise ModexError(f"{source}, line {line}: expected a PC-Axis keyword, as in STUB=...; or DATA=.")
        keyword, language, dimension, value = statement.groups("")
        if not language:
            key = keyword, *_texts(dimension)
            found[key] = _texts(value)
            if interval := _TLIST.match(value):
                found["TLIST", *key[1:]] = [interval[1].upper()]
        position = statement.end()
    return found, data.end()


def _listed_periods(declared: list[str], interval: str, count: int) -> list[str]:
    """The periods that TIMEVAL lists, or the `count` years or quarters of a range such as "20231"-"20244"."""
    if len(declared) == count and not any("-" in period for period in declared):
        return declared
    first = re.match(r"([0-9]{4})Q?([1-4]?)", declared[0]) if declared else None
    if first is None or interval not in ("A", "Q"):
        return []
    start = Period.of(int(first[1]), int(first[2] or 1) if interval == "Q" else None)
    return [str(start + step) for step in range(count)]


def _contradicts_years(periods: list[str], labels: list[str]) -> bool:
    """Whether any label names a year, but not that of the period in its place."""
    for period, label in zip(periods, labels, strict=False):
        years = re.findall("[0-9]{4}", label)
        if years and period[:4] not in years:
            return True
    return False


def _in_interval(spelling: str, interval: str) -> str | None:
    """20231 as 2023Q1 if the interval is Q, and 2023 as itself if it is A. None if the two do not fit."""
    found = _YEAR_AND_PART.fullmatch(spelling)
    if not found:
        return None
    year, part = found.groups()
    if interval == "A":
        return None if part else year
    return f"{year}{interval}{part}" if part else None


def _declared_periods(keywords: _Keywords, name: str, codes: list[str], labels: list[str]) -> list[str]:
    """A time dimension's categories in the interval that TIMEVAL declares: 20231 is 2023Q1, or 2023H1.

    They stay as they are if they are plain already, or if the declaration does not fit them.
    """
    interval = "".join(keywords["TLIST", name])
    for spellings in (codes, labels):
        if all(map(cell_period, spellings)):
            return spellings
    listed = _listed_periods(keywords.get(("TIMEVAL", name), []), interval, len(codes))
    if _contradicts_years(listed, labels):  # TIMEVAL runs forwards, and the categories need not
        listed = []
    for spellings in (codes, labels, listed):
        periods = [period for spelling in spellings if (period := _in_interval(spelling, interval))]
        if len(periods) == len(codes):
            return periods
    return codes if any(map(is_time, codes)) else labels


def _figure(word: str) -> Stored | None:
    """A value from DATA, or None for a gap. A dash is nil, and one to six dots mark a gap."""
    if word.strip('"') == "-":
        return Stored("0")
    return Stored(word) if word.strip('".-') else None


def _dimension(keywords: _Keywords, name: str, source: str) -> dict[str, Any]:
    """A dimension as JSON-stat would give it."""
    labels = keywords.get(("VALUES", name), [])
    codes = keywords.get(("CODES", name), labels)
    if not labels or len(codes) != len(labels):
        raise ModexError(f"{source}: the VALUES of {quoted(name)} are missing, or not as many as its CODES.")
    if ("TLIST", name) in keywords:
        codes = labels = _declared_periods(keywords, name, codes, labels)
    named = dict(zip(codes, labels, strict=True))
    units = {code: {"base": "".join(keywords.get(("UNITS", label), []))} for code, label in named.items()}
    return {"label": name, "category": {"index": codes, "label": named, "unit": units}}


def parse_pc_axis(text: str, source: str) -> Sheet:
    """A PC-Axis text as a sheet with one record to a value."""
    check_size(source, cells=text.count('"') // 2)
    if text.count("=") > _MOST_KEYWORDS:
        raise ModexError(f"{source} is too large: the limit is {_MOST_KEYWORDS:,} keywords.")
    keywords, start = _keywords(text, source)
    if any(key[0] == "KEYS" for key in keywords):
        raise ModexError(f"{source} is a sparse PC-Axis file, with KEYS. Download it as CSV or JSON-stat.")
    names = keywords.get(("STUB",), []) + keywords.get(("HEADING",), [])
    dimensions = {name: _dimension(keywords, name, source) for name in dict.fromkeys(names)}
    check_size(source, cells=sum(text.count(gap, start) for gap in " \t\n,;"))
    words = re.findall(r"[^\s,;]+", text[start:])
    dataset = {
        "label": ", ".join(keywords.get(("CONTENTS",), []) + keywords.get(("UNITS",), [])),
        "id": names,
        "size": [len(dimension["category"]["index"]) for dimension in dimensions.values()],
        "role": {
            "time": [name for name in names if ("TIMEVAL", name) in keywords],
            "metric": keywords.get(("CONTVARIABLE",), []),
        },
        "dimension": dimensions,
        "value": list(map(_figure, words)),
    }
    return parse_json_stat(dataset, source)
