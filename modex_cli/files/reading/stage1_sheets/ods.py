"""OpenDocument spreadsheets: the markup made ready for calamine."""

import re

from modex_cli.core.errors import ModexError
from modex_cli.files.reading.sheet import Sheets
from modex_cli.files.reading.stage1_sheets import workbook
from modex_cli.files.reading.stage1_sheets.markup import Inspector
from modex_cli.files.reading.stage1_sheets.packed import Unpacker
from modex_cli.files.reading.stage1_sheets.sparse import close_up_ods, restored

_WHAT = "an OpenDocument spreadsheet"
_VALUE = re.compile(rb'\s(?:office|calcext):(?:string-)?value(?:-type)?="[^"]*"')


def _times(attributes: dict[str, str], name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 0:
        raise ValueError(count)
    return count


class _Inspector(Inspector):
    """One cell may stand for a million. Empty ones cost nothing, unless a filled one comes after them."""

    row_copies = copies = 1
    characters = 0

    def is_of_cells(self, tag: str, attributes: dict[str, str]) -> bool:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            count = _times(attributes, "table:number-columns-repeated")
            self.column, self.copies = self.column + count, count * self.row_copies
            if held := [text for name, text in attributes.items() if "value" in name or "formula" in name]:
                self.reach(self.row, self.column)
                self.count_tags(4 * max(self.copies - 1, 0))  # as if written out
                self.text(max(held, key=len))
        elif tag == "table:table-row":
            self.row_copies = _times(attributes, "table:number-rows-repeated")
            self.row, self.column, self.copies = self.row + self.row_copies, 0, 1
        elif tag == "text:s":  # a run of spaces
            self.characters += self.copies * _times(attributes, "text:c")
        elif tag == "table:table":
            self.start_sheet()
        else:
            return tag == "text:p"
        return True

    def text(self, text: str) -> None:
        self.characters += self.copies * len(text)


def _as_shown(cell: re.Match[bytes]) -> bytes:
    tag = cell[0]
    if b'value-type="error"' in tag:  # its text follows
        return _VALUE.sub(b"", tag).replace(b"-cell", b'-cell office:value-type="string"', 1)
    if b'value-type="percentage"' in tag and (number := re.search(rb'office:value="([^"]+)"', tag)):
        text = workbook.as_per_cent(number[1].decode()).encode()
        return _VALUE.sub(b"", tag).replace(
            b"-cell", b'-cell office:value-type="string" office:string-value="%b"' % text, 1
        )
    if b"table:formula" in tag and b"value-type" not in tag and tag.endswith(b"/>"):
        return tag[:-2] + b' office:value-type="string" office:string-value="%b"/>' % workbook.UNCALCULATED.encode()
    return tag


def ods_sheets(members: dict[str, bytes], source: str, unpacker: Unpacker) -> Sheets:
    parts = {name: members.get(name, b"") for name in ("mimetype", "META-INF/manifest.xml", "content.xml")}
    if b"encryption-data" in parts["META-INF/manifest.xml"]:
        raise ModexError(f"{source} has a password. Save it without one.")
    markup, inspector = parts["content.xml"], _Inspector(source)
    inspector.inspect("content.xml", markup, inspector.text)
    workbook.check_text(inspector.characters, source)
    unpacker.count_cells(inspector.cells, source)
    with workbook.damage_reported(source, _WHAT):
        parts["content.xml"] = re.sub(rb'<table:table-cell\s(?:[^<>"]|"[^"]*")*+>', _as_shown, markup)
        cuts = close_up_ods(parts, inspector.cells)
    return restored(workbook.workbook_sheets(parts, source, _WHAT), cuts)
