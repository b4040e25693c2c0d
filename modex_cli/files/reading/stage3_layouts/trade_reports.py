"""Trade as countries report it, turned into one flow for each exporter, importer, period and product."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.errors import ModexError, listing, typed
from modex_cli.core.numbers import exact
from modex_cli.core.totals import is_world
from modex_cli.files.reading.cells.countries import read_countries
from modex_cli.files.reading.options import NoRowsError
from modex_cli.files.reading.sheet import Stored
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage3_layouts.declared import declared
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.time_series import Layout

_DIRECTIONS = {"x": True, "export": True, "exports": True, "m": False, "import": False, "imports": False}
_ALL_PARTNERS = ("w", "_t")  # SDMX codes that mean the world only in a column of partners

# Columns that divide a flow, such as the product, with the labels of the whole in order of preference.
Wholes = Mapping[tuple[str, ...], Sequence[str]]


class Reports(NamedTuple):
    """A publisher's headings. Each column is given as the headings that it may have."""

    reporter: Sequence[str]
    partner: Sequence[str]
    period: Sequence[str]
    direction: Sequence[str]
    values: Mapping[int, tuple[str, str]]  # by column: its direction and period, where the heading gives them
    product: Sequence[str]
    wholes: Wholes


def _labels(block: Block, headings: Sequence[str]) -> list[str]:
    """The codes of the first of these columns that has any."""
    columns = [column for heading in headings if (column := block.find(heading)) is not None]
    cells = next((cells for column in columns if any(cells := block.column(column))), [""] * len(block.rows))
    return [cell.partition(": ")[0] for cell in cells]


def _areas(block: Block, headings: Sequence[str]) -> list[str]:
    labels = [
        "World" if is_world(label) or label.lower() in _ALL_PARTNERS else label for label in _labels(block, headings)
    ]
    if "" in labels:
        raise ModexError(f"{block.place(labels.index(''), block.find(*headings) or 0)}: the country is missing.")
    return read_countries(labels, lambda row: block.sheet.row_place(block.lines[row]), (), iso=True)


def _keep_wholes(block: Block, reports: Reports, by_product: bool) -> list[list[str]]:
    """Drop the parts of a flow that the file also has whole. Gives the labels of parts that are to be added up."""
    added = []
    for headings, wholes in reports.wholes.items():
        labels, column = _labels(block, headings), block.find(*headings)
        distinct = list(dict.fromkeys(labels))
        if column is None or len(distinct) == 1 or (by_product and headings == tuple(reports.product)):
            continue
        heading = block.header.cells[column].partition(":")[0]
        whole = next((label for each in wholes for label in distinct if label.casefold() == each.casefold()), None)
        if whole is not None:
            block.keep([label == whole for label in labels])
            block.choices.append(f"Took {heading} {whole}; --where {heading}=... takes another.")
        elif column in block.chosen:
            added.append(headings)
            block.choices.append(f"Added up {heading} {listing(distinct)}.")
        else:
            raise ModexError(
                f"{block.sheet.source} divides each flow by {heading}: {listing(distinct, 12)}. Choose one, or several "
                f"to add up, as in {typed('--where', f'{heading}={distinct[0]},{distinct[1]}')}."
            )
    return [_labels(block, headings) for headings in added]


def as_flows(
    block: Block, reports: Reports, decimal: str | None, *, by_product: bool = False, as_exports: bool = False
) -> Block:
    """A plain table. Where both partners report a flow the exporter counts, as its value leaves out the freight.

    `as_exports` says that of one country's reports, only its exports are wanted.
    """
    added = _keep_wholes(block, reports, by_product)
    parts = list(zip([""] * len(block.rows), *added, strict=True))
    reporters, partners = _areas(block, reports.reporter), _areas(block, reports.partner)
    periods, directions = _labels(block, reports.period), _labels(block, reports.direction)
    products = _labels(block, reports.product if by_product else ())
    columns = list(reports.values)
    values = read_numbers(block, columns, decimal)
    found: dict[tuple[str, ...], dict[bool, dict[tuple[str, ...], tuple[float, int]]]] = {}
    unused: dict[str, None] = {}
    for row, at in np.argwhere(~np.isnan(values)).tolist():
        direction, period = reports.values[columns[at]]
        if (is_export := _DIRECTIONS.get((direction or directions[row]).lower().removeprefix("gross "))) is None:
            unused[directions[row]] = None
            continue
        pair = (reporters[row], partners[row]) if is_export else (partners[row], reporters[row])
        report = found.setdefault((*pair, period or periods[row], products[row]), {}).setdefault(is_export, {})
        value, first = report.setdefault(parts[row], (values[row, at], row))
        if value != values[row, at]:
            raise ModexError(
                f"{block.place(row, columns[at])}: {' to '.join(pair)} is {exact(values[row, at])} here, "
                f"but {exact(value)} in {block.place(first, columns[at])}.{block.how_to_choose(first, row)}"
            )
    if not found:
        raise NoRowsError(f"{block.sheet.source} holds no values of exports or imports.")
    exported = {key: sides for key, sides in found.items() if True in sides}
    if as_exports and len(set(reporters)) == 1 and 0 < len(exported) < len(found):
        found = exported
        block.choices.append(f"Took the exports that {reporters[0]} reports, and not its imports.")
    mirrored = sum(True not in sides and key[0] != "World" for key, sides in found.items())
    if both := sum(len(sides) == 2 for sides in found.values()):
        block.choices.append(f"Took the exporter's figure for the {both:,} flows that both partners report.")
    if mirrored:
        block.choices.append(f"Took the importer's figure for the {mirrored:,} flows that no exporter reports.")
    block.notes += [f"the flows marked {listing(unused)}, which are neither exports nor imports"] * bool(unused)

    rows, lines = [], []
    for key, sides in found.items():
        figures, origins = zip(*(sides.get(True) or sides[False]).values(), strict=True)
        rows.append([*key, Stored(exact(sum(figures)))])
        lines.append(block.lines[origins[0]])
    kept = [at for at in range(5) if rows[0][at]]
    header = Tier([("exporter", "importer", "year", "good", "value")[at] for at in kept], block.header.line)
    rows = [[row[at] for at in kept] for row in rows]
    return Block(block.sheet._replace(rearranged=True), header, [], rows, lines, block.notes, block.choices)


def exports_layout(flows: Block) -> Layout:
    """Plain flows as series: exports by importer, with the exporter as a further label."""
    if not (time := declared(flows, "period", "year")):
        raise ModexError(f"{flows.sheet.source} names no year.")
    (importers,), (exporters,) = declared(flows, "country", "importer"), declared(flows, "country", "exporter")
    (variable,) = declared(flows, "variable", "value")
    variable.heading, variable.labels = "", ["exports"] * len(flows.rows)
    return Layout(time[0], [variable, importers, exporters], [len(flows.header.cells) - 1])
