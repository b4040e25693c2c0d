"""Tables and charts as one HTML file that runs nothing and fetches nothing."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import groupby
from typing import NamedTuple

from modex_cli.core.output import Cell, Chart, Column, Output, Table, show_cell
from modex_cli.files.markup import markup_safe

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_PAGE_WIDTH = 92  # characters of a table
_MOST_OPEN_LINES = 80  # a longer listing is folded


class Heading(NamedTuple):
    text: str


class Listing(NamedTuple):
    """Lines to be copied as they stand."""

    title: str
    lines: Sequence[str]


class Item(NamedTuple):
    text: str
    lead: str = ""  # in bold before the text


class Items(NamedTuple):
    """A list with bullets."""

    items: Sequence[Item]


class SideBySide(NamedTuple):
    charts: Sequence[Chart]


Part = Output | Heading | Listing | Items | SideBySide | str  # a string is a paragraph


def _text(text: str) -> str:
    return html.escape(markup_safe(text))


def _group_row(columns: Sequence[Column]) -> Iterator[str]:
    """The row of headings that each span a group of columns."""
    yield "<tr>"
    for group, members in groupby(column.group for column in columns):
        span = f'colspan="{len(list(members))}"'
        yield f'<th class="group" {span}>{_text(group)}</th>' if group else f"<td {span}></td>"
    yield "</tr>"


def _body_row(row: Sequence[Cell], columns: Sequence[Column], classes: Sequence[str], stubs: int) -> str:
    """A row whose first `stubs` cells are its headings."""
    cells = []
    for position, (value, column, kind) in enumerate(zip(row, columns, classes, strict=True)):
        text = _text(show_cell(value, column.decimals))
        cells.append(f'<th scope="row"{kind}>{text}</th>' if position < stubs else f"<td{kind}>{text}</td>")
    return f"<tr>{''.join(cells)}</tr>"


def _class_of(values: Iterable[Cell]) -> str:
    """The attribute that marks a column as one of numbers. Empty if it has any text."""
    return "" if any(isinstance(value, str) for value in values) else ' class="number"'


def _grid(table: Table, kept: Sequence[int]) -> Iterator[str]:
    """The lines of an HTML table with the columns at the positions `kept`."""
    columns = [table.columns[position] for position in kept]
    rows = [[row[position] for position in kept] for row in table.rows]
    classes = [_class_of(values) for values in zip(*rows, strict=True)]
    yield '<div class="scroll"><table><thead>'
    if any(column.group for column in columns):
        yield from _group_row(columns)
    headings = (
        f'<th scope="col"{kind}>{_text(column.label)}</th>' for column, kind in zip(columns, classes, strict=True)
    )
    yield f"<tr>{''.join(headings)}</tr></thead><tbody>"
    for row in rows:
        yield _body_row(row, columns, classes, table.stubs)
    yield "</tbody></table></div>"


def _width(table: Table, position: int) -> int:
    """A column's width in characters, once its text has wrapped as far as it can."""
    column = table.columns[position]
    texts = [column.label, *(show_cell(row[position], column.decimals) for row in table.rows)]
    return 3 + max((len(word) for text in texts for word in text.split()), default=0)


def _parts(table: Table) -> Iterator[list[int]]:
    """The columns of a wide table in parts that fit the page, each with the stubs. A group stays together."""
    stubs = list(range(table.stubs))
    rest = range(table.stubs, len(table.columns))
    room = max(_PAGE_WIDTH - sum(_width(table, position) for position in stubs), _PAGE_WIDTH // 2)
    part: list[int] = []
    used = 0
    for _, members in groupby(rest, lambda position: table.columns[position].group or position):
        widths = {position: _width(table, position) for position in members}
        first = min(widths)
        for position, width in widths.items():
            needed = sum(widths.values()) if position == first else width
            if part and used + needed > room:
                yield stubs + part
                part = []
                used = 0
            part.append(position)
            used += width
    yield stubs + part


def _table(table: Table) -> Iterator[str]:
    yield f"<section><h3>{_text(table.title)}</h3>"
    if table.rows:
        for part in _parts(table):
            yield from _grid(table, part)
    yield from (f'<p class="note">{_text(note)}</p>' for note in table.notes)
    yield "</section>"


def _chart(chart: Chart, number: int | str) -> str:
    from modex_cli.files.figures import figure

    def own_ids(tag: re.Match[str]) -> str:
        without_namespaces = re.sub(r' xmlns(:\w+)?="[^"]*"', "", tag[0])
        return re.sub(r'( id="|href="#|url\(#)', rf"\1chart{number}-", without_namespaces)

    picture = figure([chart], "svg").decode()
    # The pictures of a page share one set of ids, and HTML needs no namespaces.
    picture = re.sub("<[^>]*>", own_ids, picture[picture.index("<svg") :])
    return f'<figure role="img" aria-label="{_text(chart.title)}">{picture}</figure>'


def _item(item: Item) -> str:
    lead = f"<b>{_text(item.lead)}</b> " if item.lead else ""
    return f"<li>{lead}{_text(item.text)}</li>"


def _markup(part: Part, number: int) -> str:
    if isinstance(part, Table):
        return "\n".join(_table(part.for_people()))
    if isinstance(part, Chart):
        return _chart(part, number)
    if isinstance(part, SideBySide):
        pictures = (_chart(chart, f"{number}_{place}") for place, chart in enumerate(part.charts))
        return f'<div class="beside">{"".join(pictures)}</div>'
    if isinstance(part, Items):
        return f"<ul>{''.join(map(_item, part.items))}</ul>"
    if isinstance(part, Listing):
        lines = _text("\n".join(part.lines))
        state = " open" if len(part.lines) <= _MOST_OPEN_LINES else ""
        return f"<details{state}><summary>{_text(part.title)}</summary><pre>{lines}</pre></details>"
    if isinstance(part, Heading):
        return f'<h2 id="part{number}">{_text(part.text)}</h2>'
    return f"<p>{_text(part)}</p>"


def _with_contents(parts: Sequence[Part], first_number: int = 0) -> Iterator[str]:
    """The parts, after links to their headings."""
    numbered = list(enumerate(parts, first_number))
    headings = [(number, part.text) for number, part in numbered if isinstance(part, Heading)]
    if links := "".join(f'<a href="#part{number}">{_text(text)}</a>' for number, text in headings):
        yield f"<nav>{links}</nav>"
    yield from (_markup(part, number) for number, part in numbered)


def _document(title: str, body: Iterable[str]) -> str:
    style = files("modex_cli.files").joinpath("page.css").read_text(encoding="utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title>\n<style>\n{style}</style></head>\n<body><h1>{_text(title)}</h1>",
        *body,
        "</body></html>\n",
    ]
    return "\n".join(lines)


def page(title: str, outputs: Sequence[Part]) -> str:
    """A page that shows all its parts."""
    return _document(title, _with_contents(outputs))


def note_page(title: str, subtitle: str, note: Sequence[Part], details: Sequence[Part], *, unfolded: bool) -> str:
    """A page with a note, and details that are neither seen nor printed until they are unfolded."""
    body = [
        f'<article><p class="subtitle">{_text(subtitle)}</p>',
        *(_markup(part, number) for number, part in enumerate(note)),
        f'</article><details id="details"{" open" if unfolded else ""}>',
        "<summary>Details: all results, the assumptions, and the script that rebuilds them</summary>",
        *_with_contents(details, len(note)),
        "</details>",
    ]
    return _document(title, body)
