"""SDMX-CSV, which several publishers use: one row per value, with codes, labels or both."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.declared import as_iso
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.time_series import Layout

_ABOUT_THE_FILE = ("DATAFLOW", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "LAST UPDATE")
_CODE_AND_LABEL = re.compile(r"([\w+-]+): ?(.*)")  # NOR: Norway


def is_sdmx(block: Block) -> bool:
    return {"TIME_PERIOD", "OBS_VALUE"} <= set(code_columns(block))


def dataflow(block: Block) -> dict[str, str]:
    """The table's identifier and name, where the file gives them."""
    columns = {"STRUCTURE_ID": block.find("STRUCTURE_ID", "DATAFLOW"), "STRUCTURE_NAME": block.find("STRUCTURE_NAME")}
    return {key: block.rows[0][column] for key, column in columns.items() if column is not None}


def _is_code(heading: str) -> bool:
    return heading in (heading.upper(), heading.lower()) and re.fullmatch(r"\w+", heading) is not None


def _bare_headings(block: Block) -> list[str]:
    """The headings without the labels that may follow a colon."""
    return [heading.partition(":")[0] for heading in block.header.cells]


def coded(block: Block, column: int) -> Dimension:
    """A column's codes as a dimension. Their labels may follow a colon, or fill the next column."""
    headings = _bare_headings(block)
    dimension = column_dimension(block, column)
    dimension.heading = headings[column]
    cells = set(dimension.labels) - {""}
    parts = {cell: found for cell in cells if (found := _CODE_AND_LABEL.fullmatch(cell))}
    if cells and len(parts) == len(cells):
        codes = {cell: found[1] for cell, found in parts.items()}
        dimension.labels = [codes.get(cell, "") for cell in dimension.labels]
        dimension.names = {found[1]: found[2] for found in parts.values()}
    elif column + 1 < len(headings) and not _is_code(headings[column + 1]):
        dimension.names = dict(zip(dimension.labels, block.column(column + 1), strict=True))
    return dimension


def code_columns(block: Block) -> dict[str, int]:
    """The columns that a code such as REF_AREA heads, by that code in capitals. Those about the file are left out."""
    return {
        heading.upper(): column
        for column, heading in enumerate(_bare_headings(block))
        if _is_code(heading) and heading.upper() not in _ABOUT_THE_FILE
    }


def _even_out(attributes: list[Dimension], dimensions: list[Dimension], time: Dimension) -> None:
    """Give each series its most usual label of each attribute, so that rows which differ do not cut it in pieces."""
    identifying = [dimension.labels for dimension in dimensions if dimension not in attributes]
    keys = list(zip(time.labels, *identifying, strict=True))
    if len(set(keys)) < len(keys):  # the attributes do tell rows apart
        return
    for attribute in attributes:
        counts = Counter((key[1:], label) for key, label in zip(keys, attribute.labels, strict=True) if label)
        usual = dict(pair for pair, _ in reversed(counts.most_common()))
        attribute.labels = [usual.get(key[1:], "") for key in keys]


def _main_roles(columns: Collection[str], variables: Sequence[str], countries: Sequence[str]) -> dict[str, str]:
    """The first of `variables` and the first of `countries` among the columns, each with its role."""
    roles = {}
    for role, headings in (("variable", variables), ("country", countries)):
        present = [heading for heading in headings if heading in columns]
        if present:
            roles[present[0]] = role
    return roles


def _is_telling(dimension: Dimension, *, is_unit: bool) -> bool:
    """Whether a column's labels differ, or give a unit. _Z is SDMX's code for `not applicable`."""
    labels = set(dimension.labels)
    return len(labels) > 1 or (is_unit and bool(labels - {"", "_Z"}))


def sdmx_layout(block: Block, variables: Sequence[str], countries: Sequence[str], units: Collection[str]) -> Layout:
    """The layout of an SDMX table, from the headings that its publisher uses.

    The first of `variables` and of `countries` that the file has serve, and `units` say what is measured.
    The columns before the value tell series apart. Those after it only describe them.
    """
    columns = code_columns(block)
    value = columns.pop("OBS_VALUE")
    time = coded(block, columns.pop("TIME_PERIOD"))
    roles = _main_roles(columns, variables, countries)
    dimensions = []
    for heading, column in columns.items():
        if column > value and heading not in roles and heading not in units:
            continue
        dimension = coded(block, column)
        dimension.role = roles.get(heading, "frequency" if heading.startswith("FREQ") else "qualifier")
        if heading in roles or _is_telling(dimension, is_unit=heading in units):
            dimensions.append(dimension)
        if dimension.role == "country":
            as_iso(dimension)
        else:
            dimension.settle(())
    attributes = [dimension for dimension in dimensions if columns[dimension.heading.upper()] > value]
    _even_out(attributes, dimensions, time)
    time.names = dataflow(block)
    return Layout(time, dimensions, [value])
