"""From a path to its sheets. The content decides the format, not the file's name."""

import re
from functools import partial
from pathlib import Path

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.sheet import Sheet, Sheets, choose_sheet, too_many_tables
from modex_cli.files.reading.stage1_sheets.delimited import check_extent, parse_delimited
from modex_cli.files.reading.stage1_sheets.json_tables import json_sheets
from modex_cli.files.reading.stage1_sheets.ods import ods_sheets
from modex_cli.files.reading.stage1_sheets.packed import GZIP, ZIP, Unpacker, Zip, is_hidden, may_be_table
from modex_cli.files.reading.stage1_sheets.pc_axis import is_pc_axis, parse_pc_axis
from modex_cli.files.reading.stage1_sheets.stata import is_stata, parse_stata
from modex_cli.files.reading.stage1_sheets.xls import xls_sheets
from modex_cli.files.reading.stage1_sheets.xlsx import xlsx_sheets
from modex_cli.files.supplied import is_frame
from modex_cli.files.text import decode, read_bytes, read_start

_XLS = b"\xd0\xcf\x11\xe0"
_MOST_PACKINGS = 3
# What Windows-1252 makes of other scripts, and of æ, ø and å from DOS or an old Mac.
_GARBLED = re.compile(r"(?![æøåäöéüÆØÅÄÖÉÜ]{4})[\xa1-\xffƒ‹‰Žž]{4}|[A-Za-z][¿¾›†Œ][a-z]|¯[a-z]{2}")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"])')
_MARKUP_START = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")  # from À to ÿ
_CODE_PAGE = re.compile(rb'(?m)^CODEPAGE="((?:iso|windows)-[0-9-]{4,8})";')  # as a PC-Axis file declares it
_ENCODING_ADVICE = "Save it as UTF-8, or name its encoding with --encoding NAME."


def _decoded(data: bytes, source: str, encoding: str | None) -> str:
    try:
        return decode(data, source, encoding)
    except ModexError as error:
        if encoding:
            raise
        raise ModexError(f"{error} {_ENCODING_ADVICE}") from None


def _refuse_garbled(text: str, data: bytes, source: str) -> None:
    """Refuse a text whose encoding was guessed, if its letters show that the guess was wrong."""
    odd = None if text.isascii() else _GARBLED.search(text)
    if odd and odd[0].encode() not in data and b"\0" not in data:  # so neither UTF-8 nor UTF-16
        line = text.count("\n", 0, odd.start()) + 1
        raise ModexError(f"{source}, line {line}: {quoted(odd[0])} looks like another code page. {_ENCODING_ADVICE}")


def table_text(data: bytes, source: str, encoding: str | None) -> str:
    """Bytes as text, in the given encoding or the one that they seem to have."""
    text = _decoded(data, source, encoding)
    if not encoding:
        _refuse_garbled(text, data, source)
    return text


def _declared_encoding(data: bytes) -> str | None:
    """The code page that a PC-Axis file declares, unless its bytes show that it was saved again as UTF-8."""
    declared = _CODE_PAGE.search(data[:2000])
    return declared[1].decode() if declared and not _UTF8_LETTER.search(data) else None


def _is_json(text: str, source: str) -> bool:
    """Whether a text opens as JSON does. A bracket is enough if the file's name says so too."""
    if source.lower().endswith(".json"):
        return re.match(r"\s*[\[{]", text) is not None
    return _JSON_START.match(text) is not None


def _text_sheets(data: bytes, source: str, encoding: str | None) -> Sheets:
    """The sheets of a file of text: JSON, PC-Axis, or else CSV or TSV."""
    encoding = encoding or _declared_encoding(data)
    text = _decoded(data, source, encoding)
    if _MARKUP_START.match(text):
        raise ModexError(f"{source} is a web page or XML, not a table. Save the table as xlsx or CSV.")
    is_json = _is_json(text, source)
    parse = parse_pc_axis if is_pc_axis(text) else parse_delimited
    if not encoding and not text.isascii():
        if not is_json and parse is parse_delimited:
            check_extent(text, source)  # first, as the search of a text that is too large takes seconds
        _refuse_garbled(text, data, source)
    return json_sheets(text, source) if is_json else {"": partial(parse, text, source)}


class _Opener:
    """Opens one file of `size` bytes and whatever is packed in it. It adds what it passes over to `notes`."""

    def __init__(self, size: int, options: ReadOptions, notes: list[str]) -> None:
        self.unpacker = Unpacker(size)
        self.options = options
        self.notes = notes
        self.tables_in_zips = 0

    def _unzip(self, data: bytes, source: str, depth: int) -> dict[str, bytes]:
        """All the files of a zip or, if they are too large together, the one that is asked for."""
        packed = Zip(data, source, self.unpacker.members)
        names = list(packed.entries)
        tables = packed.tables()
        if not depth and not packed.is_workbook and sum(map(packed.size, names)) > limits.TABLE_BYTES:
            names = tables
            if len(tables) > 1 and self.options.sheet is not None:
                names = [choose_sheet(self.options.sheet, tables)]
            elif len(tables) > 1 and sum(map(packed.size, tables)) > limits.TABLE_BYTES:
                raise too_many_tables(source, tables)
        return self.unpacker.unpack(packed, names)

    def sheets(self, data: bytes, source: str, depth: int = 0) -> Sheets:
        """The sheets in a file of any format, which stands within `depth` zips."""
        if data.startswith(b"%PDF"):
            raise ModexError(f"{source} is a PDF. Save the table as xlsx or CSV.")
        members = self._unzip(data, source, depth) if data.startswith(ZIP) else {}
        if "[Content_Types].xml" in members:
            return xlsx_sheets(members, source, self.unpacker)
        if "mimetype" in members:
            return ods_sheets(members, source, self.unpacker)
        if data.startswith((*ZIP, GZIP)):
            if depth == _MOST_PACKINGS:
                raise ModexError(f"{source} is nested too deeply: the limit is {_MOST_PACKINGS} zips, one in another.")
            if data.startswith(GZIP):
                return self.sheets(self.unpacker.gunzip(data, source), source, depth + 1)
            return self.zipped(members, source, depth + 1)
        if data.startswith(_XLS):
            return xls_sheets(data, source, self.unpacker)
        if is_stata(data):
            return {"": partial(parse_stata, data, source)}
        return _text_sheets(data, source, self.options.encoding)

    def zipped(self, members: dict[str, bytes], source: str, depth: int) -> Sheets:
        """The sheets in a zip's files. Each is named by its file, and by its own name too if that has several."""
        sheets: Sheets = {}
        for member, data in members.items():
            if is_hidden(member):
                continue
            if not may_be_table(member):
                self.notes.append(f"the file {quoted(member)} in the zip")
                continue
            if not member.lower().endswith(".zip"):
                self.tables_in_zips += 1
            parts = self.sheets(data, f"{source}, {member}", depth)
            for part, load in parts.items():
                sheets[f"{member} {part}" if len(parts) > 1 else member] = load
        return sheets


def _frame_sheet(path: Path) -> Sheet:
    """A pandas frame, which comes as CSV with one row of headings."""
    text = read_bytes(path, limits.TABLE_BYTES).decode()
    return parse_delimited(text, str(path), ",")._replace(is_frame=True)


def open_sheets(path: Path, options: ReadOptions, notes: list[str]) -> tuple[Sheets, bool]:
    """The sheets, and whether they come from several files in a zip."""
    if is_frame(path):
        return {"": partial(_frame_sheet, path)}, False
    # A zip may be larger than other files, as only one of its files is then unpacked.
    is_zip = read_start(path, 4).startswith(ZIP)
    data = read_bytes(path, limits.MATRIX_BYTES if is_zip else limits.TABLE_BYTES)
    opener = _Opener(len(data), options, notes)
    return opener.sheets(data, str(path)), opener.tables_in_zips > 1
