"""Excel's xlsx: the markup made ready for calamine."""

import html
import re

from modex_cli.core.errors import ModexError
from modex_cli.files.reading.sheet import Sheets
from modex_cli.files.reading.stage1_sheets import workbook
from modex_cli.files.reading.stage1_sheets.packed import Unpacker
from modex_cli.files.reading.stage1_sheets.sparse import close_up_xlsx, restored
from modex_cli.files.reading.stage1_sheets.xlsx_size import FORMULA, checked_cells

_WHAT = "an xlsx workbook"
_UNREAD_PARTS = ("calcChain", "pivotCache", "externalLinks", "comments", "revisions/", "drawings/")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
# A cell with a formula and no value. One of type str is left out, as its result may be an empty text.
_WITHOUT_RESULT = re.compile(rb'<c\b((?:(?!t="str")[^<>])*)>\s*' + FORMULA + rb"\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def _is_read(part: str) -> bool:
    return part.lower().endswith((".xml", ".rels")) and not any(word in part for word in _UNREAD_PARTS)


def _unprefixed(markup: bytes) -> bytes:
    """The markup without a prefix on its tags. Some writers spell <c> as <x:c>."""
    root = re.search(rb"<(\w+:)(?:worksheet|styleSheet|sst)\b", markup[:2000])
    return markup.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</") if root else markup


def _attributes(markup: str, tag: str) -> list[dict[str, str]]:
    """The attributes of every element with this tag."""
    elements = re.findall(rf'<{tag}\b((?:\s+[\w:]+="[^"]*")*)', markup)
    return [dict(re.findall(r'\s([\w:]+)="([^"]*)"', element)) for element in elements]


def _telling_formats(styles: bytes) -> dict[bytes, str]:
    """The formats that change what a number says, by the number of their style."""
    markup = styles.decode(errors="replace")
    own_formats = {
        declared.get("numFmtId"): html.unescape(declared.get("formatCode", ""))
        for declared in _attributes(markup, "numFmt")
    }
    cell_styles = _attributes(markup.partition("<cellXfs")[2].partition("</cellXfs")[0], "xf")
    telling = {}
    for number, style in enumerate(cell_styles):
        format_id = style.get("numFmtId", "")
        number_format = own_formats.get(format_id) or _BUILT_IN_FORMATS.get(format_id, "")
        if workbook.shows_per_cent(number_format) or workbook.shows_zeros(number_format):
            telling[b"%d" % number] = number_format
    return telling


def _as_text(attributes: bytes, text: str) -> bytes:
    """The markup of a cell that has these attributes, but holds this text."""
    return b'<c%b t="str"><v>%b</v></c>' % (re.sub(rb'\st="\w*"', b"", attributes), text.encode())


def _with_faults_as_text(markup: bytes) -> bytes:
    """A sheet with text in place of its errors, and of formulas without a result. calamine would show both as empty."""
    markup = markup.replace(b' t="e"', b' t="str"')
    if b"'" in markup:  # one byte is found much faster than several
        markup = markup.replace(b" t='e'", b' t="str"')
    if b"<f" in markup:
        markup = _WITHOUT_RESULT.sub(lambda cell: _as_text(cell[1], workbook.UNCALCULATED), markup)
    return markup


def _with_numbers_as_shown(markup: bytes, formats: dict[bytes, str]) -> bytes:
    """A sheet with text in place of the numbers whose style has one of these formats."""

    def as_shown(cell: re.Match[bytes]) -> bytes:
        attributes, style, number = cell.groups()
        is_number = not re.search(rb'\st="[^n]', attributes)
        if style not in formats or not is_number:
            return cell[0]
        text = workbook.as_shown(number.decode(), formats[style])
        return _as_text(attributes, text) if text else cell[0]

    styles = b"|".join(formats) if len(formats) < 100 else b"[0-9]+"
    if not formats or not re.search(rb' s="(?:%b)"' % styles, markup):
        return markup
    # Such as <c r="B3" s="4"><v>0.27</v></c>, with or without a formula.
    styled_cell = rb'<c\b([^<>]* s="(%b)"[^<>]*)>\s*(?:%b)?\s*<v>([-+0-9.eE]+)</v>\s*</c>' % (styles, FORMULA)
    return re.sub(styled_cell, as_shown, markup)


def xlsx_sheets(members: dict[str, bytes], source: str, unpacker: Unpacker) -> Sheets:
    """The sheets of an xlsx workbook, from the files in its zip."""
    if "xl/workbook.bin" in members:
        raise ModexError(f"{source} is a binary workbook (.xlsb). Save it as xlsx or CSV.")
    parts = {name: _unprefixed(content) for name, content in members.items() if _is_read(name)}
    cells = checked_cells(parts, source)
    unpacker.count_cells(cells, source)
    cuts = close_up_xlsx(parts, cells)
    with workbook.damage_reported(source, _WHAT):
        formats = _telling_formats(parts.get("xl/styles.xml", b""))
        for name, markup in parts.items():
            if name.lower().endswith("sharedstrings.xml"):  # calamine sets aside room for as many as it declares
                parts[name] = re.sub(rb"""uniqueCount\s*=\s*["'][^"'<]*["']""", b"", markup)
            elif b"sheetData" in markup:
                parts[name] = _with_numbers_as_shown(_with_faults_as_text(markup), formats)
    sheets = workbook.workbook_sheets(parts, source, _WHAT)
    return restored(sheets, dict.fromkeys(sheets, cuts)) if cuts else sheets
