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
_UNREAD_PARTS = re.compile("calcChain|pivotCache|externalLinks|comments|revisions/|drawings/")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_WITHOUT_RESULT = re.compile(rb'<c\b((?:(?!t="str")[^<>])*)>\s*' + FORMULA + rb"\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def _is_read(part: str) -> bool:
    return part.lower().endswith((".xml", ".rels")) and not _UNREAD_PARTS.search(part)


def _unprefixed(markup: bytes) -> bytes:
    """Some writers spell <c> as <x:c>."""
    root = re.search(rb"<(\w+:)(?:worksheet|styleSheet|sst)\b", markup[:2000])
    return markup.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</") if root else markup


def _attributes(markup: str, tag: str) -> list[dict[str, str]]:
    found = re.findall(rf'<{tag}\b((?:\s+[\w:]+="[^"]*")*)', markup)
    return [dict(re.findall(r'\s([\w:]+)="([^"]*)"', each)) for each in found]


def _telling_formats(styles: bytes) -> dict[bytes, str]:
    """By style number, the formats that change what a number says."""
    markup = styles.decode(errors="replace")
    codes = {each.get("numFmtId"): html.unescape(each.get("formatCode", "")) for each in _attributes(markup, "numFmt")}
    used = _attributes(markup.partition("<cellXfs")[2].partition("</cellXfs")[0], "xf")
    formats = [codes.get(number := each.get("numFmtId", "")) or _BUILT_IN_FORMATS.get(number, "") for each in used]
    return {
        b"%d" % style: shown
        for style, shown in enumerate(formats)
        if workbook.shows_per_cent(shown) or workbook.shows_zeros(shown)
    }


def _as_text(attributes: bytes, text: str) -> bytes:
    return b'<c%b t="str"><v>%b</v></c>' % (re.sub(rb'\st="\w*"', b"", attributes), text.encode())


def _as_shown(markup: bytes, formats: dict[bytes, str]) -> bytes:
    def number(cell: re.Match[bytes]) -> bytes:
        if cell[2] not in formats or re.search(rb'\st="[^n]', cell[1]):
            return cell[0]
        text = workbook.as_shown(cell[3].decode(), formats[cell[2]])
        return _as_text(cell[1], text) if text else cell[0]

    markup = markup.replace(b' t="e"', b' t="str"')
    if b"'" in markup:  # one byte is found much faster than several
        markup = markup.replace(b" t='e'", b' t="str"')
    if b"<f" in markup:
        markup = _WITHOUT_RESULT.sub(lambda cell: _as_text(cell[1], workbook.UNCALCULATED), markup)
    if formats:
        styles = b"|".join(formats) if len(formats) < 100 else b"[0-9]+"
        if re.search(rb' s="(?:%b)"' % styles, markup):
            cell = rb'<c\b([^<>]* s="(%b)"[^<>]*)>\s*(?:%b)?\s*<v>([-+0-9.eE]+)</v>\s*</c>' % (styles, FORMULA)
            markup = re.sub(cell, number, markup)
    return markup


def xlsx_sheets(members: dict[str, bytes], source: str, unpacker: Unpacker) -> Sheets:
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
                parts[name] = _as_shown(markup, formats)
    sheets = workbook.workbook_sheets(parts, source, _WHAT)
    return restored(sheets, dict.fromkeys(sheets, cuts)) if cuts else sheets
