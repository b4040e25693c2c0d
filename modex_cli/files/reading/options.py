"""What a caller can say about a file that does not speak for itself."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from modex_cli.core.countries import find_country
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted, typed
from modex_cli.files.reading.sheet import NoTableError


class NoRowsError(NoTableError):
    """--where leaves nothing of this table."""


@dataclass
class Condition:
    """--where COLUMN=VALUE. It remembers whether any file had the column."""

    column: str
    values: list[str]
    used: bool = False
    columns_seen: dict[str, None] = field(default_factory=dict)

    def _matches(self, value: str, spellings: Sequence[str]) -> bool:
        if "*" in value:
            start, _, end = value.casefold().partition("*")
            return any(text.casefold().startswith(start) and text.casefold().endswith(end) for text in spellings)
        return any(value.casefold() == text.casefold() for text in spellings)

    def chosen(self, labels: Mapping[str, Sequence[str]], source: str) -> set[str]:
        """The labels asked for; each comes with its spellings. Commas part values, unless a label has them."""
        self.used = True
        found: set[str] = set()
        for text in self.values:
            is_whole = any(self._matches(text, spellings) for spellings in labels.values())
            for value in [text] if is_whole else map(str.strip, text.split(",")):
                matches = {label for label, spellings in labels.items() if self._matches(value, spellings)}
                if not matches and (country := find_country(value)):
                    matches = {label for label in labels if find_country(label, modex_codes=False) == country}
                if not matches:
                    raise NoRowsError(
                        f"{source} has no row where {self.column} is {quoted(value)}.{did_you_mean(value, labels)} "
                        f"It has {listing(map(quoted, labels), 12)}."
                    )
                found |= matches
        return found


@dataclass
class Naming:
    """--variable NAME[:COUNTRY][=SERIES]. It remembers the files that it served."""

    variable: str
    country: str = ""
    series: str = ""
    used_in: list[str] = field(default_factory=list)
    series_seen: dict[str, None] = field(default_factory=dict)


class Listener(Protocol):
    def say(self, text: str) -> None: ...

    def progress(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]: ...


class ReadOptions(NamedTuple):
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None  # a sheet of a workbook, a table of a JSON file or a file in a zip
    encoding: str | None = None
    countries: Collection[str] = ()  # the ISO3 codes expected; settles a lone AU, GE, SV or BL
    where: Sequence[Condition] = ()
    names: Sequence[Naming] = ()
    variables: Collection[str] = ()  # the names of a model's variables, which then mean nothing else in a table
    several_files: bool = False  # each option serves the files that it fits, and the caller calls check_used
    listener: Listener | None = None  # hears of long reads, and of choices that a result has no room for
    tables_read: dict[str, Any] | None = None  # to be filled: each sheet's name, with its Block if it was read

    def tell(self, path: Path, sentences: Sequence[str]) -> None:
        if self.listener and sentences:
            self.listener.say(f"In {path.name}: {' '.join(sentences)}")

    def check_used(self, source: str) -> None:
        for condition in self.where:
            if not condition.used:
                seen = condition.columns_seen
                raise ModexError(
                    f"There is no column {quoted(condition.column)} in {source}."
                    f"{did_you_mean(condition.column, seen)} --where can choose by {listing(seen, 30) or 'nothing'}."
                )
        for naming in self.names:
            start = naming.variable + f":{naming.country}" * bool(naming.country)
            if naming.series and not naming.used_in:
                raise ModexError(
                    f"There is no series {quoted(naming.series)} in {source}."
                    f"{did_you_mean(naming.series, naming.series_seen)} Choose from: {listing(naming.series_seen)}."
                )
            if not naming.series and len(naming.used_in) != 1:
                choices = naming.used_in or naming.series_seen
                options = listing((typed("--variable", f"{start}={each}") for each in choices), 8)
                raise ModexError(f"Say which series is {start}: {options or f'--variable {start}=SERIES'}.")


NO_OPTIONS = ReadOptions()
