"""A sheet's rows as XML: numbers at full precision, and text that stays text.

openpyxl keeps the styles and all else of a workbook. It would take ten times as long over the cells,
and round to 16 digits where a float may need 17.
"""

import html
import re
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from modex_cli.core.output import Cell
from modex_cli.files.markup import markup_safe

_FONTS = {
    "title": Font("Calibri", 13, b=True),
    "heading": Font("Calibri", 11, b=True),
    "note": Font("Calibri", 10, color="555555"),
}
_FILL = PatternFill("solid", fgColor="E4EDF5")
_RULE = Border(bottom=Side("thin", color="777777"))
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x001B_ as a control character
_letters = cache(get_column_letter)


class Style(NamedTuple):
    """How a cell looks."""

    role: Literal["title", "heading", "note", "body"] = "body"
    side: str = ""  # none leaves the alignment to the spreadsheet
    indent: int = 0
    wrapped: bool = False
    decimals: int | None = None


class SheetRows:
    """The XML of a sheet's rows, which are added from the top down."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.count = 0
        self.xml = bytearray()
        self._style_number = cache(self._new_style)
        self._text = cache(self._new_text)

    def _new_style(self, style: Style, form: Literal["text", "guarded", "whole", "decimal", "huge"]) -> int:
        """Register a style with the workbook, and return its number there."""
        cell = WriteOnlyCell(self.sheet)
        heading = style.role == "heading"
        if style.role in _FONTS:
            cell.font = _FONTS[style.role]
        if heading:
            cell.fill = _FILL
            cell.border = _RULE
        if style.side:
            height = "bottom" if heading else "top"
            cell.alignment = Alignment(style.side, height, wrap_text=style.wrapped or heading, indent=style.indent)
        if form == "guarded":
            cell.quotePrefix = True  # it stays text when the user edits it
        if form in ("decimal", "huge") and style.decimals is not None:
            cell.number_format = "0.000000E+00" if form == "huge" else f"{0:.{style.decimals}f}"
        return cell.style_id

    def _new_text(self, value: str, style: Style) -> str:
        """A cell's XML after its address. Text is an inline string, or =1+1 would be a formula, and #N/A an error."""
        if not (text := _EXCEL_ESCAPE.sub("_x005F_", markup_safe(value))):
            return f's="{self._style_number(style, "text")}"/>'
        number = self._style_number(style, "text" if text[0].isalpha() else "guarded")
        space = ' xml:space="preserve"' if text != text.strip() else ""
        return f's="{number}" t="inlineStr"><is><t{space}>{html.escape(text, quote=False)}</t></is></c>'

    def _number(self, value: float, style: Style) -> str:
        form = "whole"
        if isinstance(value, float):
            form = "decimal" if abs(value) < 1e15 else "huge"
        return f's="{self._style_number(style, form)}"><v>{value}</v></c>'

    def add(self, values: Sequence[Cell] = (), styles: Sequence[Style] = (), height: int = 0) -> None:
        """Add a row, or with no values a blank one. A `height` of 0 leaves it to the spreadsheet."""
        self.count += 1
        row = str(self.count)
        cells = [
            f'<c r="{_letters(column)}{row}" '
            + (self._text(value, style) if isinstance(value, str) else self._number(value, style))
            for column, (value, style) in enumerate(zip(values, styles, strict=True), 1)
            if value is not None
        ]
        sized = f' ht="{height}" customHeight="1"' if height else ""
        self.xml += f'<row r="{row}"{sized}>{"".join(cells)}</row>'.encode()
