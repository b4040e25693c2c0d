"""From a path to its sheets. The content decides the format, not the file's name."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TypeVar

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.files.reading.block import Block
from modex_cli.files.reading.delimited import parse_delimited
from modex_cli.files.reading.framing import find_block
from modex_cli.files.reading.json_tables import json_sheets
from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.packed import gunzip, unzip
from modex_cli.files.reading.sheet import NoTableError, Sheets, check_size
from modex_cli.files.reading.workbook import workbook_sheets
from modex_cli.files.text import decode, read_bytes

T = TypeVar("T")

_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or a workbook with a password. Save it as xlsx or CSV",
    b"%PDF": "a PDF. Save the table as xlsx or CSV",
    _ZIP[0]: "packed twice. Unpack it first",
    _GZIP: "packed twice. Unpack it first",
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".zip", ".gz")
# What Windows-1252 makes of other scripts, and of æ, ø and å from DOS or an old Mac.
_GARBLED = re.compile(r"(?![æøåäöéüÆØÅÄÖÉÜ]{4})[\xa1-\xffƒ‹‰Žž]{4}|[A-Za-z][¿¾›†Œ][a-z]|¯[a-z]{2}")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"])')


def _text(data: bytes, source: str, encoding: str | None) -> str:
    advice = "Save it as UTF-8, or name its encoding with --encoding NAME."
    try:
        text = decode(data, source, encoding)
    except ModexError as error:
        raise error if encoding else ModexError(f"{error} {advice}") from None
    odd = None if encoding or text.isascii() else _GARBLED.search(text)
    if odd and odd[0].encode() not in data and b"\0" not in data:  # so neither UTF-8 nor UTF-16
        line = text.count("\n", 0, odd.start()) + 1
        raise ModexError(f"{source}, line {line}: {quoted(odd[0])} looks like another code page. {advice}")
    return text


def _plain_sheets(data: bytes, source: str, options: ReadOptions) -> Sheets:
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise ModexError(f"{source} is {what}.")
    text = _text(data, source, options.encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise ModexError(f"{source} is a web page or XML, not a table. Save the table as xlsx or CSV.")
    if _JSON_START.match(text) or (source.lower().endswith(".json") and re.match(r"\s*[\[{]", text)):
        return json_sheets(text, source)
    return {"": partial(parse_delimited, text, source)}


def _zipped_sheets(members: dict[str, bytes], source: str, options: ReadOptions, notes: list[str]) -> Sheets:
    sheets: Sheets = {}
    for member, data in members.items():
        name = PurePosixPath(member).name.lower()
        if name.startswith("."):
            continue
        if not name.endswith(_TABLE_SUFFIXES) or re.search("metadata|readme|licen[cs]e", name):
            notes.append(f"the file {quoted(member)} in the zip")
            continue
        for part, load in _plain_sheets(data, f"{source}, {member}", options).items():
            sheets[f"{member} {part}".strip()] = load
    return sheets


def _open(path: Path, options: ReadOptions, notes: list[str]) -> tuple[Sheets, bool]:
    """The sheets, and whether they are files in a zip."""
    data, source = read_bytes(path, limits.TABLE_BYTES), str(path)
    if not data.startswith(_ZIP):
        return _plain_sheets(gunzip(data, source) if data.startswith(_GZIP) else data, source, options), False
    members = unzip(data, source)
    if "mimetype" in members or "xl/workbook.bin" in members:
        raise ModexError(f"{source} is an OpenDocument or binary workbook. Save it as xlsx or CSV.")
    if "[Content_Types].xml" in members:
        return workbook_sheets(members, source), False
    return _zipped_sheets(members, source, options, notes), True


def read_tables(
    path: Path, options: ReadOptions, shape: Callable[[Block], T], *, whole_zip: bool = False
) -> tuple[list[T], list[str]]:
    """Shape the first sheet that holds a table, or each file of a zip. Also says what was passed over."""
    if options.decimal not in (None, "point", "comma"):
        raise ModexError(f"Give --decimal as point or comma, not {quoted(str(options.decimal))}.")
    notes: list[str] = []
    sheets, zipped = _open(path, options, notes)
    names = sorted(sheets, key=lambda name: name.casefold() != "data")
    if options.sheet is not None and names != [""]:
        names = [choose(options.sheet, sheets, "sheet")]

    tables: dict[str, T] = {}
    refusals, cells = [], 0
    for name in names:
        sheet = sheets[name]()
        cells += sum(map(len, sheet.rows))
        check_size(str(path), cells=cells)
        try:
            block = find_block(sheet)
            tables[name] = shape(block)
        except NoTableError as refusal:
            # Among a zip's data files, one that cannot be read must not just go missing.
            if zipped and sum(len(row) > 2 for row in sheet.rows) > 2 and whole_zip:
                raise
            refusals.append((len(sheet.rows), refusal))
            continue
        notes += [f"{name}: {note}" if zipped else note for note in block.notes]
        if not zipped:
            break
    if not tables:
        empty = NoTableError(f"{path} holds no table in CSV, TSV, xlsx or JSON.")
        raise max(refusals, key=lambda pair: pair[0], default=(0, empty))[1]
    if len(tables) > 1 and not whole_zip:
        raise ModexError(f"{path} holds several tables: {listing(tables)}. Choose one with --sheet NAME.")
    if options.sheet is None and (others := [quoted(name) for name in names if name not in tables]):
        notes.append(f"{listing(others)} (choose another table with --sheet NAME)")
    return list(tables.values()), notes
