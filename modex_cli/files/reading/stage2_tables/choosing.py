"""Which of a file's sheets hold the table that a caller wants."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.memory import without_collecting
from modex_cli.files.reading.options import NoRowsError, ReadOptions
from modex_cli.files.reading.sheet import NoTableError, Sheet, check_size, choose_sheet
from modex_cli.files.reading.stage1_sheets.opening import open_sheets
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage2_tables.cutting_out import find_block

T = TypeVar("T")

_LONG_READ = limits.MEGABYTE


@contextmanager
def long_read(path: Path, options: ReadOptions) -> Iterator[Callable[[float], None]]:
    """Show a progress bar while a large file is read. Yields a function to call with each share of work done."""
    with without_collecting():
        if options.listener and path.is_file() and path.stat().st_size > _LONG_READ:
            with options.listener.progress(f"Reading {path.name}", 10_000) as advance:
                yield lambda share: advance(round(10_000 * share))
        else:
            yield lambda share: None


class _Refusal(NamedTuple):
    """Why a sheet gave no table."""

    error: NoTableError
    sheet_rows: int

    def weight(self) -> tuple[bool, int]:
        """Of several, the user hears of one whose table the options did not fit, or else of the longest sheet."""
        return isinstance(self.error, NoRowsError), self.sheet_rows


def _is_data_file(sheet: Sheet, refusal: NoTableError) -> bool:
    """Whether a refused sheet is a text or a list of records that looks like a table, whatever the options say."""
    is_table = sum(len(row) > 2 for row in sheet.rows) > 2
    return is_table and sheet.kind != "workbook" and not isinstance(refusal, NoRowsError)


class _Search(Generic[T]):
    """Tries a file's sheets one at a time, and keeps their tables and refusals."""

    def __init__(self, options: ReadOptions, shape: Callable[[Block], T], *, as_series: bool, zipped: bool) -> None:
        self._options = options
        self._shape = shape
        self._as_series = as_series
        self._zipped = zipped
        self._refusals: list[_Refusal] = []
        self.tables: dict[str, T] = {}  # by the name of their sheet
        self.notes: list[str] = []
        self.is_done = False

    def _block(self, sheet: Sheet) -> Block:
        """A sheet's table, with --where and --variable applied."""
        block = find_block(sheet)
        block.keep_rows(self._options.where)
        if not self._as_series:
            block.name_columns(self._options.names)
            _check_options(block, self._options)
        return block

    def try_sheet(self, name: str, sheet: Sheet) -> None:
        """Shape a sheet's table, or keep the reason why it has none."""
        try:
            block = self._block(sheet)
            self.tables[name] = self._shape(block)
        except NoTableError as error:
            # Among a zip's data files, one that cannot be read must not just go missing.
            if self._zipped and self._as_series and _is_data_file(sheet, error):
                raise
            self._refusals.append(_Refusal(error, len(sheet.rows)))
            return
        if self._options.tables_read is not None:
            self._options.tables_read[name] = block
        if self._zipped:
            self.notes += [f"{name}: {note}" for note in block.notes]
        else:
            self.notes += block.notes
            self.is_done = not (block.goes_on and self._as_series)

    def check_outcome(self, path: Path) -> None:
        """Refuse a file that gave no table, or several where one is wanted."""
        if not self.tables and self._refusals:
            raise max(self._refusals, key=_Refusal.weight).error
        if not self.tables:
            raise NoTableError(f"{path} holds no table in a format that modex reads.")
        if len(self.tables) > 1 and not self._as_series:
            raise ModexError(f"{path} holds several tables: {listing(self.tables)}. Choose one with --sheet NAME.")


def read_tables(
    path: Path, options: ReadOptions, shape: Callable[[Block], T], *, as_series: bool = False
) -> tuple[list[T], list[str]]:
    """What `shape` makes of the first sheet that holds a table, and notes on what was passed over.

    With `as_series` there may be several tables: one from every file of a zip, or from each sheet of a workbook that
    continues the first. `shape` must then see to --variable, and to any --where that names no column.
    """
    if options.decimal not in (None, "point", "comma"):
        raise ModexError(f"Give --decimal as point or comma, not {quoted(str(options.decimal))}.")
    notes: list[str] = []
    with long_read(path, options) as advance:
        sheets, zipped = open_sheets(path, options, notes)
        names = sheets_to_try(list(sheets), options)
        if options.tables_read is not None:
            options.tables_read.update(dict.fromkeys(sheets))
        advance(0.1)
        search = _Search(options, shape, as_series=as_series, zipped=zipped)
        cells = 0
        for name in names:
            sheet = sheets[name]()
            advance(0.5 / len(names))
            cells += sum(map(len, sheet.rows))
            check_size(str(path), cells=cells)
            try:
                search.try_sheet(name, sheet)
            finally:
                advance(0.4 / len(names))
            if search.is_done:
                break
    search.check_outcome(path)
    notes += search.notes
    others = [quoted(name) for name in names if name not in search.tables]
    # A caller who asks which sheets were read tells of the others itself.
    if others and options.sheet is None and options.tables_read is None:
        notes.append(f"{listing(others)} (choose another table with --sheet NAME)")
    return list(search.tables.values()), notes


def sheets_to_try(names: list[str], options: ReadOptions) -> list[str]:
    """The sheet that is asked for, or else all, with any that is called `data` first."""
    if options.sheet is None or names == [""]:
        return sorted(names, key=lambda name: name.casefold() != "data")
    return [choose_sheet(options.sheet, names)]


def _check_options(block: Block, options: ReadOptions) -> None:
    """Refuse a table that an option does not fit, in a way that lets another sheet be tried."""
    try:
        if not options.several_files:
            options.check_used(block.sheet.source)
    except ModexError as error:
        raise NoRowsError(str(error)) from None
