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
_TEXT_VALUE = b'office:value-type="string" office:string-value="%b"'


def _times(attributes: dict[str, str], name: str) -> int:
    """The count of repeats that this attribute gives, or 1 without it."""
    if (count := int(attributes.get(name, 1))) < 0:
        raise ValueError(count)
    return count


class _Inspector(Inspector):
    """Counts repeated cells and rows in full. Empty ones cost nothing, unless a filled one comes after them."""

    row_copies = 1
    copies = 1  # of the present cell, across and down
    characters = 0

    def note_element(self, tag: str, attributes: dict[str, str]) -> bool:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            count = _times(attributes, "table:number-columns-repeated")
            self.column += count
            self.copies = count * self.row_copies
            if held := [text for name, text in attributes.items() if "value" in name or "formula" in name]:
                self.reach(self.row, self.column)
                self.count_tags(4 * max(self.copies - 1, 0))  # as if written out
                self.count_text(max(held, key=len))
        elif tag == "table:table-row":
            self.row_copies = _times(attributes, "table:number-rows-repeated")
            self.row += self.row_copies
            self.column = 0
            self.copies = 1
        elif tag == "text:s":  # a run of spaces
            self.characters += self.copies * _times(attributes, "text:c")
        elif tag == "table:table":
            self.start_sheet()
        else:
            return tag == "text:p"
        return True

    def count_text(self, text: str) -> None:
        self.characters += self.copies * len(text)


def _as_shown(cell: re.Match[bytes]) -> bytes:
    """A cell's opening tag, changed to that of a text if it has an error, a per cent or a formula without a result."""
    tag = cell[0]
    if b'value-type="error"' in tag:  # its text follows
        return _VALUE.sub(b"", tag).replace(b"-cell", b'-cell office:value-type="string"', 1)
    if b'value-type="percentage"' in tag and (number := re.search(rb'office:value="([^"]+)"', tag)):
        text = workbook.as_per_cent(number[1].decode()).encode()
        return _VALUE.sub(b"", tag).replace(b"-cell", b"-cell " + _TEXT_VALUE % text, 1)
    if b"table:formula" in tag and b"value-type" not in tag and tag.endswith(b"/>"):
        return b"%b %b/>" % (tag[:-2], _TEXT_VALUE % workbook.UNCALCULATED.encode())
    return tag


def ods_sheets(members: dict[str, bytes], source: str, unpacker: Unpacker) -> Sheets:
    """The sheets of an OpenDocument spreadsheet, from the files in its zip."""
    parts = {name: members.get(name, b"") for name in ("mimetype", "META-INF/manifest.xml", "content.xml")}
    if b"encryption-data" in parts["META-INF/manifest.xml"]:
        raise ModexError(f"{source} has a password. Save it without one.")
    markup = parts["content.xml"]
    inspector = _Inspector(source)
    inspector.inspect("content.xml", markup, inspector.count_text)
    workbook.check_text(inspector.characters, source)
    unpacker.count_cells(inspector.cells, source)
    with workbook.damage_reported(source, _WHAT):
        parts["content.xml"] = re.sub(rb'<table:table-cell\s(?:[^<>"]|"[^"]*")*+>', _as_shown, markup)
        cuts = close_up_ods(parts, inspector.cells)
    return restored(workbook.workbook_sheets(parts, source, _WHAT), cuts)
