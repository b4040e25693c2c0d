"""From files to the table to load and its import matrix, of all that they hold."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from modex_cli.core.countries import name_key
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading import (
    ReadOptions,
    find_square_tables,
    long_read,
    read_large_matrix,
    read_scaled_grid,
    read_square_table,
)
from modex_cli.studies.input_output.readers.candidates import Candidate
from modex_cli.studies.input_output.readers.layout import Source

_MOST_LISTED = 24


class Choice(NamedTuple):
    """What the user says of the tables to take."""

    table: str | None = None
    imports_table: str | None = None
    imports_sheet: str | None = None


class TableFile:
    """The tables in one file.

    Unless `every` table is wanted, a workbook that opens with a simple table of flows is read no further.
    """

    def __init__(self, path: Path, options: ReadOptions, advance: Callable[[float], None], *, every: bool) -> None:
        self.path = path
        self.options = options
        self._advance = advance
        self.tables: list[Candidate] = []
        self.sheets: list[str] = []
        self.large = None if every else read_large_matrix(path, options, advance)
        if self.large:
            return
        sheets = find_square_tables(path, options)
        names = list(sheets)
        self.sheets = names
        advance(0.1)
        for name in names:
            shown = name if len(names) > 1 else ""
            self.tables += [Candidate(shown, region) for region in sheets[name]()]
            advance(0.5 / len(names))
            is_simple = len(self.tables) == 1 and len(self.tables[0].region.headings) == 1
            if not every and is_simple and name != names[-1] and self.tables[0].merit:
                break

    def wanted(self) -> list[Candidate]:
        """The tables that --where leaves."""
        tables = self.tables
        for condition in self.options.where:
            values = {}
            for table in tables:
                condition.columns_seen.update(dict.fromkeys(table.constants))
                for heading, value in table.constants.items():
                    if name_key(heading) == name_key(condition.column):
                        values[table] = value
            if values:
                chosen = condition.chosen({value: [value] for value in values.values()}, str(self.path))
                tables = [table for table, value in values.items() if value in chosen]
        return tables

    def numbered(self, shown: Sequence[Candidate]) -> str:
        """A line for each of the tables `shown`, with its number in the file and its title."""
        lines = [f"  {number}. {table.title[:150]}" for number, table in enumerate(self.tables, 1) if table in shown]
        if len(lines) > _MOST_LISTED:
            lines[_MOST_LISTED:] = [f"  and {len(lines) - _MOST_LISTED} more"]
        return "\n".join(lines)

    def named(self, word: str) -> Candidate:
        """The table that a word names: by its number in the file, by its sheet, or by words of its title."""
        if word.isdecimal() and len(word) < 4 and 1 <= int(word) <= len(self.tables):
            return self.tables[int(word) - 1]
        tables = self.wanted()
        found = [table for table in tables if table.sheet_name.casefold() == word.casefold()]
        found = found or [table for table in tables if word.casefold() in table.title.casefold()]
        if len(found) != 1:
            what = "several tables" if found else "no table"
            advice = f" Give its number:\n{self.numbered(found or tables)}" if tables else ""
            raise ModexError(f"{self.path} has {what} called {quoted(word)}.{advice}")
        return found[0]

    def best(self) -> Candidate | None:
        """The wanted table of most merit. Of equals, the latest year's, and else the first."""
        tables = self.wanted()
        if len(tables) == 1:
            return tables[0]  # without the work of finding its merit
        return max(tables, key=lambda table: (table.merit, table.year), default=None)

    def read(self, table: Candidate | None) -> Source:
        """The figures of one of the tables. With None, as when no square was found, the file is read as one matrix."""
        if self.large:
            return Source(self.path.name, *self.large)
        if table is None:
            return Source(self.path.name, *read_scaled_grid(self.path, self.options._replace(listener=None)))
        on_sheet = [other for other in self.tables if other.sheet_name == table.sheet_name]
        scaled = read_square_table(table.region, self.options, alone=len(on_sheet) == 1)
        self._advance(0.4)
        doubt = f" By its title, this is no symmetric table of flows: {table.title[:150]}"
        return Source(self.path.name, *scaled)._replace(doubt="" if table.says_flows else doubt)

    def account(self, table: Candidate | None, imports: Candidate | None) -> list[str]:
        """A note on which tables were taken, if there was a choice."""
        if len(self.tables) < 2:
            return []
        taken = []
        if table:
            taken.append(f"table {self.tables.index(table) + 1}")
        if imports:
            taken.append(f"the imports of table {self.tables.index(imports) + 1}")
        shown = [other for other in self.tables if other in (table, imports) or other.merit]
        option = "--table" if table else "--imports-table"
        return [f"{self.path.name}: taking {', with '.join(taken)}. {option} N takes another.\n{self.numbered(shown)}"]

    def _imports_beside(self, table: Candidate | None, word: str | None) -> Candidate | None:
        """The import matrix that --imports-table names with `word`, or else the one that fits the table."""
        if word:
            return None if word.lower() == "none" else self.named(word)
        return table.import_matrix(self.tables) if table else None

    def take(self, choice: Choice, *, with_imports: bool) -> tuple[Source, Source | None, Candidate | None, list[str]]:
        """The table and any import matrix beside it, then which table it is, and what to say of the choice."""
        table = self.named(choice.table) if choice.table else self.best()
        imports = self._imports_beside(table, choice.imports_table) if with_imports else None
        source = self.read(table)
        if table and table.holds_imports:
            doubt = f"By its title, this is a table of imports, which goes second: {table.title[:150]}."
            source = source._replace(warnings=[*source.warnings, doubt])
        return source, self.read(imports) if imports else None, table, self.account(table, imports)


def read_sources(
    main: Path, second: Path | None, options: ReadOptions, choice: Choice
) -> tuple[Source, Source | None, list[str]]:
    """The table, its import matrix if there is one, and what to tell the user of the choice."""
    word = choice.imports_table
    is_apart = bool(second or choice.imports_sheet)  # the import matrix has a file or a sheet of its own
    with long_read(main, options) as advance:
        file = TableFile(main, options, advance, every=bool(choice.table or (word and not is_apart)))
        source, imports_source, table, notes = file.take(choice, with_imports=not is_apart)
        if not is_apart:
            return source, imports_source, notes
    with long_read(second or main, options) as advance:
        file = TableFile(second or main, options._replace(sheet=choice.imports_sheet), advance, every=bool(word))
        offered = file.wanted()
        fitting = table.import_matrix(offered) if table and len(offered) > 1 else None
        imports = file.named(word) if word else fitting or next(iter(offered), None)
        return source, file.read(imports), notes + file.account(None, imports)
