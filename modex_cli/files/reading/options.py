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

    def _labels_called(self, value: str, labels: Mapping[str, Sequence[str]]) -> set[str]:
        """The labels that are spelt as `value` or, if none is, those of the country that it names."""
        matches = {label for label, spellings in labels.items() if self._matches(value, spellings)}
        if not matches and (country := find_country(value)):
            return {label for label in labels if find_country(label, modex_codes=False) == country}
        return matches

    def chosen(self, labels: Mapping[str, Sequence[str]], source: str) -> set[str]:
        """The labels that this condition asks for, out of `labels`, which gives the spellings of each.

        Commas part several values, unless a label has them.
        """
        self.used = True
        found: set[str] = set()
        for text in self.values:
            is_whole = any(self._matches(text, spellings) for spellings in labels.values())
            for value in [text] if is_whole else map(str.strip, text.split(",")):
                matches = self._labels_called(value, labels)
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

    @property
    def target(self) -> str:
        """NAME or NAME:COUNTRY, as the option starts."""
        return f"{self.variable}:{self.country}" if self.country else self.variable


class Listener(Protocol):
    """Whoever is told of a reader's choices and progress."""

    def say(self, text: str) -> None: ...

    def progress(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]: ...


class ReadOptions(NamedTuple):
    """What the user and the calling command say about the files to be read."""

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
        """Pass sentences about a file on to the listener, if there is one."""
        if self.listener and sentences:
            self.listener.say(f"In {path.name}: {' '.join(sentences)}")

    def check_used(self, source: str) -> None:
        """Refuse a --where or --variable that has fitted nothing, and a --variable that leaves its series in doubt."""
        for condition in self.where:
            if not condition.used:
                seen = condition.columns_seen
                raise ModexError(
                    f"There is no column {quoted(condition.column)} in {source}."
                    f"{did_you_mean(condition.column, seen)} --where can choose by {listing(seen, 30) or 'nothing'}."
                )
        for naming in self.names:
            if naming.series and not naming.used_in:
                raise ModexError(
                    f"There is no series {quoted(naming.series)} in {source}."
                    f"{did_you_mean(naming.series, naming.series_seen)} Choose from: {listing(naming.series_seen)}."
                )
            if not naming.series and len(naming.used_in) != 1:
                choices = naming.used_in or naming.series_seen
                options = listing((typed("--variable", f"{naming.target}={series}") for series in choices), 8)
                advice = options or f"--variable {naming.target}=SERIES"
                raise ModexError(f"Say which series is {naming.target}: {advice}.")


NO_OPTIONS = ReadOptions()
