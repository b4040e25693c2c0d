"""From a path to its sheets. The content decides the format, not the file's name."""

import re
from functools import partial
from pathlib import Path, PurePosixPath

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.sheet import Sheets
from modex_cli.files.reading.stage1_sheets.delimited import parse_delimited
from modex_cli.files.reading.stage1_sheets.json_tables import json_sheets
from modex_cli.files.reading.stage1_sheets.ods import ods_sheets
from modex_cli.files.reading.stage1_sheets.packed import Unpacker
from modex_cli.files.reading.stage1_sheets.pc_axis import is_pc_axis, parse_pc_axis
from modex_cli.files.reading.stage1_sheets.stata import is_stata, parse_stata
from modex_cli.files.reading.stage1_sheets.xls import xls_sheets
from modex_cli.files.reading.stage1_sheets.xlsx import xlsx_sheets
from modex_cli.files.text import decode, read_bytes

_ZIP, _GZIP, _XLS = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".px", ".dta", ".xlsx", ".xlsm", ".xls", ".ods", ".zip", ".gz")
_MOST_PACKINGS = 3
# What Windows-1252 makes of other scripts, and of æ, ø and å from DOS or an old Mac.
_GARBLED = re.compile(r"(?![æøåäöéüÆØÅÄÖÉÜ]{4})[\xa1-\xffƒ‹‰Žž]{4}|[A-Za-z][¿¾›†Œ][a-z]|¯[a-z]{2}")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"])')
_CODE_PAGE = re.compile(rb'(?m)^CODEPAGE="((?:iso|windows)-[0-9-]{4,8})";')  # as a PC-Axis file declares it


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


def _text_sheets(data: bytes, source: str, encoding: str | None) -> Sheets:
    if not encoding and (declared := _CODE_PAGE.search(data[:2000])) and not re.search(rb"\xc3[\x80-\xbf]", data):
        encoding = declared[1].decode()
    text = _text(data, source, encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise ModexError(f"{source} is a web page or XML, not a table. Save the table as xlsx or CSV.")
    if _JSON_START.match(text) or (source.lower().endswith(".json") and re.match(r"\s*[\[{]", text)):
        return json_sheets(text, source)
    return {"": partial(parse_pc_axis if is_pc_axis(text) else parse_delimited, text, source)}


class _Opener:
    def __init__(self, size: int, options: ReadOptions, notes: list[str]) -> None:
        self.unpacker, self.options, self.notes, self.tables_in_zips = Unpacker(size), options, notes, 0

    def sheets(self, data: bytes, source: str, depth: int = 0) -> Sheets:
        if data.startswith(b"%PDF"):
            raise ModexError(f"{source} is a PDF. Save the table as xlsx or CSV.")
        members = self.unpacker.unzip(data, source) if data.startswith(_ZIP) else {}
        if "[Content_Types].xml" in members:
            return xlsx_sheets(members, source, self.unpacker)
        if "mimetype" in members:
            return ods_sheets(members, source, self.unpacker)
        if data.startswith((*_ZIP, _GZIP)):
            if depth == _MOST_PACKINGS:
                raise ModexError(f"{source} is nested too deeply: the limit is {_MOST_PACKINGS} zips, one in another.")
            if data.startswith(_GZIP):
                return self.sheets(self.unpacker.gunzip(data, source), source, depth + 1)
            return self.zipped(members, source, depth + 1)
        if data.startswith(_XLS):
            return xls_sheets(data, source, self.unpacker)
        if is_stata(data):
            return {"": partial(parse_stata, data, source)}
        return _text_sheets(data, source, self.options.encoding)

    def zipped(self, members: dict[str, bytes], source: str, depth: int) -> Sheets:
        sheets: Sheets = {}
        for member, data in members.items():
            name = PurePosixPath(member).name.lower()
            if name.startswith((".", "~$")):
                continue
            if not name.endswith(_TABLE_SUFFIXES) or re.search("metadata|readme|licen[cs]e", name):
                self.notes.append(f"the file {quoted(member)} in the zip")
                continue
            self.tables_in_zips += not name.endswith(".zip")
            parts = self.sheets(data, f"{source}, {member}", depth)
            for part, load in parts.items():
                sheets[f"{member} {part}" if len(parts) > 1 else member] = load
        return sheets


def open_sheets(path: Path, options: ReadOptions, notes: list[str]) -> tuple[Sheets, bool]:
    """The sheets, and whether they come from several files in a zip."""
    data = read_bytes(path, limits.TABLE_BYTES) if options.content is None else options.content
    opener = _Opener(len(data), options, notes)
    return opener.sheets(data, str(path)), opener.tables_in_zips > 1
