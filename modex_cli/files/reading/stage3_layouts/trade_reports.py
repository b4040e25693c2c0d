"""Trade as countries report it, turned into one flow for each exporter, importer, period and product."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from modex_cli.core.errors import ModexError, counted, listing
from modex_cli.core.numbers import exact
from modex_cli.core.totals import is_world
from modex_cli.files.reading.cells.countries import read_countries
from modex_cli.files.reading.options import NoRowsError
from modex_cli.files.reading.sheet import Stored
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage3_layouts.declared import declared
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.stated_units import Amounts, StatedUnits, unit_columns
from modex_cli.files.reading.stage3_layouts.time_series import Layout
from modex_cli.files.reading.stage3_layouts.trade_parts import (
    Adder,
    Division,
    Figure,
    Products,
    codes_under,
    keep_one_grouping,
    take_whole,
)


class _Report(IntEnum):
    """Who reports a flow. The first counts, since imports mostly include the freight."""

    EXPORTS = 1
    IMPORTS_WITHOUT_FREIGHT = 2
    IMPORTS = 3


_REPORTS = {
    **dict.fromkeys(("x", "export", "exports"), _Report.EXPORTS),
    "imports fob": _Report.IMPORTS_WITHOUT_FREIGHT,
    **dict.fromkeys(("m", "import", "imports"), _Report.IMPORTS),
}
_WORLD = "World"
_ALL_PARTNERS = ("w", "_t")  # SDMX codes that mean the world only in a column of partners


class Reports(NamedTuple):
    """A publisher's headings. Each column is given as the headings that it may have."""

    reporter: Sequence[str]
    partner: Sequence[str]
    period: Sequence[str]
    direction: Sequence[str]
    values: Mapping[int, tuple[str, str]]  # by column: its direction and period, where the heading gives them
    products: Products = Products(Division(()))
    divisions: Sequence[Division] = ()  # other than by product
    power: int | None = None  # of ten, where all the publisher's figures have one scale and currency
    iso: bool = True  # no country goes by MODEX's code


class _Flow(NamedTuple):
    """The fields are the headings of the plain table. One that the file does not give is empty."""

    exporter: str
    importer: str
    year: str
    good: str


# Each flow's reports, with their figures by part.
_Gathered = dict[_Flow, dict[_Report, dict[tuple[str, ...], Figure]]]


def _areas(block: Block, headings: Sequence[str], iso: bool) -> list[str]:
    labels = codes_under(block, headings)
    if "" in labels:
        raise ModexError(f"{block.place(labels.index(''), block.find(*headings) or 0)}: the country is missing.")
    if not iso:  # the caller knows better which countries to expect
        return labels
    worlds = {label for label in set(labels) if is_world(label) or label.lower() in _ALL_PARTNERS}
    labels = [_WORLD if label in worlds else label for label in labels]
    return read_countries(labels, lambda row: block.sheet.row_place(block.lines[row]), (), iso=True)


def _divisions_to_add(block: Block, reports: Reports, by_product: bool) -> list[Division]:
    """Drop the parts of a flow that the file also has whole, and return the divisions whose parts are left."""
    products = reports.products
    left = []
    if by_product:
        keep_one_grouping(block, products)
    elif take_whole(block, products.division, add_unasked=products.added):
        left.append(products.division)
    return left + [division for division in reports.divisions if take_whole(block, division)]


def _amounts(block: Block, reports: Reports, decimal: str | None) -> Amounts:
    columns = list(reports.values)
    values = read_numbers(block, columns, decimal)
    if reports.power is not None:
        return Amounts(values, reports.power)
    beside = unit_columns(block, [column for column in block.used_columns() if column not in columns])
    units = StatedUnits(block, columns, values, beside)
    units.require_one_unit(codes_under(block, reports.reporter))
    return units.in_one_scale


def _gather(
    block: Block, reports: Reports, reporters: list[str], amounts: Amounts, adder: Adder, by_product: bool
) -> _Gathered:
    """Sort the figures by flow, report and part. A figure may come twice only with the same value."""
    partners = _areas(block, reports.partner, reports.iso)
    periods = codes_under(block, reports.period)
    directions = codes_under(block, reports.direction)
    goods = codes_under(block, reports.products.division.headings if by_product else ())
    columns = list(reports.values)
    is_given = ~np.isnan(amounts.values)
    gathered: _Gathered = {}
    unused: dict[str, None] = {}
    for (row, at), value in zip(np.argwhere(is_given).tolist(), amounts.values[is_given].tolist(), strict=True):
        direction, period = reports.values[columns[at]]
        report = _REPORTS.get((direction or directions[row]).lower().removeprefix("gross "))
        if report is None:
            unused[directions[row]] = None
            continue
        pair = (reporters[row], partners[row]) if report is _Report.EXPORTS else (partners[row], reporters[row])
        flow = _Flow(*pair, period or periods[row], goods[row])
        figures = gathered.setdefault(flow, {}).setdefault(report, {})
        first = figures.setdefault(adder.parts[row], Figure(value, row, columns[at]))
        if first.value != value:
            raise ModexError(
                f"{block.place(row, columns[at])}: {' to '.join(pair)} is {exact(value)} here, but "
                f"{exact(first.value)} in {block.place(first.row, first.column)}.{block.how_to_choose(first.row, row)}"
            )
    if not gathered:
        raise NoRowsError(f"{block.sheet.source} holds no values of exports or imports.")
    if unused:
        block.notes.append(f"the flows marked {listing(unused)}, which are neither exports nor imports")
    return gathered


def _own_exports(block: Block, reporters: set[str], gathered: _Gathered) -> _Gathered:
    """Of a single country's reports, only its exports."""
    exported = {flow: by_report for flow, by_report in gathered.items() if _Report.EXPORTS in by_report}
    if len(reporters) > 1 or len(exported) in (0, len(gathered)):
        return gathered
    block.choices.append(f"Took the exports that {reporters.pop()} reports, and not its imports.")
    return exported


def _whose_figures(gathered: _Gathered) -> list[str]:
    """Sentences on the flows that are reported twice, or by the importer alone."""
    both = sum(_Report.EXPORTS in by_report and len(by_report) > 1 for by_report in gathered.values())
    mirrored = sum(_Report.EXPORTS not in by_report and flow.exporter != _WORLD for flow, by_report in gathered.items())
    sentences = []
    if both:
        sentences.append(f"Took the exporter's figure for the {counted(both, 'flow')} that both partners report.")
    if mirrored:
        sentences.append(f"Took the importer's figure for the {counted(mirrored, 'flow')} that no exporter reports.")
    return sentences


def _plain_table(block: Block, gathered: _Gathered, adder: Adder, power: int | None) -> Block:
    """A row for each flow, with the total of its best report. There is a column of scales if `power` is given."""
    given = [field for field in range(len(_Flow._fields)) if any(flow[field] for flow in gathered)]
    headings = [_Flow._fields[field] for field in given]
    scale = []
    if power is not None:
        headings.append("scale")
        scale.append(str(power))
    rows = []
    lines = []
    for flow, by_report in gathered.items():
        figures = by_report[min(by_report)]
        rows.append([*(flow[field] for field in given), *scale, Stored(exact(adder.total(figures)))])
        lines.append(block.lines[next(iter(figures.values())).row])
    header = Tier([*headings, "value"], block.header.line)
    return Block(block.sheet._replace(rearranged=True), header, [], rows, lines, block.notes, block.choices)


def as_flows(
    block: Block, reports: Reports, decimal: str | None, *, by_product: bool = False, as_exports: bool = False
) -> Block:
    """A plain table with the columns exporter, importer, year, good, scale and value, or those that apply.

    `as_exports` says that of one country's reports, only its exports are wanted.
    """
    adder = Adder(block, reports.products, _divisions_to_add(block, reports, by_product))
    amounts = _amounts(block, reports, decimal)
    reporters = _areas(block, reports.reporter, reports.iso)
    gathered = _gather(block, reports, reporters, amounts, adder, by_product)
    if as_exports:
        gathered = _own_exports(block, set(reporters), gathered)
    flows = _plain_table(block, gathered, adder, None if as_exports else amounts.power)
    flows.choices += adder.account() + _whose_figures(gathered)
    return flows


def exports_layout(flows: Block) -> Layout:
    """Plain flows as series: exports by importer, with the exporter as a further label."""
    if not (time := declared(flows, "period", "year")):
        raise ModexError(f"{flows.sheet.source} names no year.")
    (importers,) = declared(flows, "country", "importer")
    (exporters,) = declared(flows, "country", "exporter")
    (variable,) = declared(flows, "variable", "value")
    variable.heading = ""
    variable.labels = ["exports"] * len(flows.rows)
    return Layout(time[0], [variable, importers, exporters], [len(flows.header.cells) - 1])
