"""Which of a file's sheets hold the table that a caller wants."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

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
    """Gives a function to call with each share of the work that is done. A large file gets a progress bar."""
    with without_collecting():
        if options.listener and path.is_file() and path.stat().st_size > _LONG_READ:
            with options.listener.progress(f"Reading {path.name}", 10_000) as advance:
                yield lambda share: advance(round(10_000 * share))
        else:
            yield lambda share: None


def _is_data_file(sheet: Sheet, refusal: NoTableError) -> bool:
    is_table = sum(len(row) > 2 for row in sheet.rows) > 2
    return is_table and sheet.kind != "workbook" and not isinstance(refusal, NoRowsError)


def read_tables(
    path: Path, options: ReadOptions, shape: Callable[[Block], T], *, as_series: bool = False
) -> tuple[list[T], list[str]]:
    """Shape the first sheet that holds a table. Also says what was passed over.

    Series are gathered from every file of a zip, and their `shape` sees to the options that name no column.
    """
    if options.decimal not in (None, "point", "comma"):
        raise ModexError(f"Give --decimal as point or comma, not {quoted(str(options.decimal))}.")
    notes: list[str] = []
    tables: dict[str, T] = {}
    refusals, cells = [], 0
    with long_read(path, options) as advance:
        sheets, zipped = open_sheets(path, options, notes)
        names = sheets_to_try(list(sheets), options)
        read = {} if options.tables_read is None else options.tables_read
        read |= dict.fromkeys(sheets)
        advance(0.1)
        for name in names:
            sheet = sheets[name]()
            advance(0.5 / len(names))
            cells += sum(map(len, sheet.rows))
            check_size(str(path), cells=cells)
            try:
                block = find_block(sheet)
                block.keep_rows(options.where)
                if not as_series:
                    block.name_columns(options.names)
                    _check_options(block, options)
                tables[name] = shape(block)
            except NoTableError as refusal:
                # Among a zip's data files, one that cannot be read must not just go missing.
                if zipped and as_series and _is_data_file(sheet, refusal):
                    raise
                refusals.append(((isinstance(refusal, NoRowsError), len(sheet.rows)), refusal))
                continue
            finally:
                advance(0.4 / len(names))
            read[name] = block
            notes += [f"{name}: {note}" if zipped else note for note in block.notes]
            if not (zipped or (block.goes_on and as_series)):
                break
    if not tables:
        empty = NoTableError(f"{path} holds no table in a format that modex reads.")
        raise max(refusals, key=lambda pair: pair[0], default=((False, 0), empty))[1]
    if len(tables) > 1 and not as_series:
        raise ModexError(f"{path} holds several tables: {listing(tables)}. Choose one with --sheet NAME.")
    others = [quoted(name) for name in names if name not in tables]
    # A caller who asks which sheets were read tells of the others itself.
    if others and options.sheet is None and options.tables_read is None:
        notes.append(f"{listing(others)} (choose another table with --sheet NAME)")
    return list(tables.values()), notes


def sheets_to_try(names: list[str], options: ReadOptions) -> list[str]:
    """The sheet that is asked for, or else all, with any that is called `data` first."""
    if options.sheet is None or names == [""]:
        return sorted(names, key=lambda name: name.casefold() != "data")
    return [choose_sheet(options.sheet, names)]


def _check_options(block: Block, options: ReadOptions) -> None:
    """Another sheet may have the column that this one lacks."""
    try:
        if not options.several_files:
            options.check_used(block.sheet.source)
    except ModexError as error:
        raise NoRowsError(str(error)) from None
