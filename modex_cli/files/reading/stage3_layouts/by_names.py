"""The layout of a table whose variables the caller knows, such as a model's.

A heading like `time` or `cn` is then a variable, whatever else it could mean, and columns of other things are not read.
"""

from collections.abc import Collection

from modex_cli.core.countries import name_key
from modex_cli.core.meaning import says_per_cent, stated_in
from modex_cli.core.scales import stated_power
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import MEASURES, role_of
from modex_cli.files.reading.cells.text import figure_share, is_figure
from modex_cli.files.reading.cells.units import heads_units, reads_as_unit
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, check_series_count, column_dimension
from modex_cli.files.reading.stage3_layouts.heading_rows import tier_dimension
from modex_cli.files.reading.stage3_layouts.period_columns import (
    row_periods,
    spell_out_periods,
    time_columns,
    time_share,
)
from modex_cli.files.reading.stage3_layouts.time_series import Layout


class Names:
    """The caller's names. Letter case counts only where two of them differ by it alone."""

    def __init__(self, names: Collection[str]) -> None:
        self._spellings = {name.casefold(): name for name in names} | {name: name for name in names}

    def __contains__(self, label: str) -> bool:
        return label in self._spellings or label.casefold() in self._spellings

    def spelt(self, label: str) -> str:
        """The caller's spelling of a label, or the label itself if it is none of the names."""
        return self._spellings.get(label) or self._spellings.get(label.casefold(), str(label))


def _column_of_names(block: Block, names: Names) -> int | None:
    """The column of labels that holds most of the names, if any holds one."""
    counts = {}
    for column in block.used_columns():
        cells = set(block.column(column))
        count = sum(cell in names for cell in cells)
        if count and figure_share(cells) < 0.5:
            check_series_count(block, len(cells))  # before the slower work on the labels
            counts[column] = count
    return max(counts, key=counts.__getitem__, default=None)


def _time_columns(block: Block, columns: list[int], names: Names) -> list[int]:
    """The column of periods, with that of their quarters if they are given apart. Empty if the table has none."""
    headings = block.header.cells
    timed = [column for column in columns if time_share(block, column) > 0.5]
    if not timed:
        return []
    # A variable's figures may look like years, so its column is the last resort.
    time = min(timed, key=lambda column: headings[column] in names)
    if len(set(block.column(time))) == len(block.rows):
        return [time]
    others = [column for column in columns if column == time or headings[column] not in names]
    named = [column for column in others if column == time or role_of(headings[column]) == "period"]
    return time_columns(block, others, named)


def _are_plain_units(labels: Collection[str]) -> bool:
    filled = [label for label in labels if label]
    return bool(filled) and all(reads_as_unit(label) and not is_figure(label) for label in filled)


def _holds_units(heading: str, labels: Collection[str]) -> bool:
    """Whether a column says of some figure that it is growth, or in some scale or currency."""
    is_for_units = role_of(heading) == "qualifier" or heads_units(heading)
    if role_of(heading) and not is_for_units:
        return False
    if any(stated_in(label).is_growth and says_per_cent(label) for label in labels):
        return True
    if is_for_units:
        return any(stated_power(heading, label) is not None or reads_as_unit(label) for label in labels)
    return _are_plain_units(labels)


def _unit_dimensions(block: Block, columns: list[int], variables: list[str]) -> list[Dimension]:
    """Those of the columns that hold units. A blank stands for the unit that its variable has elsewhere."""
    dimensions = []
    for column in columns:
        if not _holds_units(block.header.cells[column], set(block.column(column))):
            continue
        dimension = column_dimension(block, column)
        dimension.role = "qualifier"
        rows = list(zip(variables, dimension.labels, strict=True))
        usual = {variable: label for variable, label in reversed(rows) if label}
        dimension.labels = [label or usual.get(variable, "") for variable, label in rows]
        dimensions.append(dimension)
    return dimensions


def _names_across(block: Block, times: list[int], names: Names) -> Layout | None:
    """The layout of a table with a column for each variable. None if no heading is one of the names."""
    headings = block.header.cells
    columns = block.used_columns()
    values = [column for column in columns if headings[column] in names]
    if not values:
        return None
    others = [column for column in columns if column not in values and column not in times]
    units = _unit_dimensions(block, others, [""] * len(block.rows))
    unit_headings = {dimension.heading for dimension in units}
    for column in others:
        if headings[column] not in unit_headings:
            block.unread[headings[column] or block.column_name(column)] = block.place(0, column)
    variables = [names.spelt(headings[column]) for column in values]
    across = Dimension("", "variable", variables, lambda at: block.heading_place(values[at]), across=True)
    return Layout(row_periods(block, times), [across, *units], values)


def _names_down(block: Block, naming: int, others: list[int], names: Names) -> list[Dimension]:
    """The dimensions of a table with a column of names: that column, and those of the `others` that hold units."""
    variables = column_dimension(block, naming)
    variables.role = "variable"
    spellings = {label: names.spelt(label) for label in set(variables.labels)}
    variables.labels = [spellings[label] for label in variables.labels]
    return [variables, *_unit_dimensions(block, others, variables.labels)]


def _measure_columns(block: Block, columns: list[int]) -> dict[int, str]:
    """Those of the columns whose headings announce figures, each with its word: value, level, growth or index."""
    measures = {}
    plain = []
    for column in columns:
        heading = block.header.cells[column]
        if name_key(heading) in MEASURES:
            measures[column] = MEASURES[name_key(heading)]
        if role_of(heading) == "value":
            plain.append(column)
    if plain and "level" not in measures.values():
        measures[plain[0]] = "value"
    if plain or "level" in measures.values():
        # Beside the figures themselves, `index` heads something else, such as row numbers.
        return {column: word for column, word in measures.items() if word != "index"}
    return measures


def _long(block: Block, times: list[int], naming: int, names: Names) -> Layout | None:
    """The layout of a table with a row for each variable and period. None if it is unclear where the figures are."""
    others = [column for column in block.used_columns() if column != naming and column not in times]
    if measures := _measure_columns(block, others):
        values = sorted(measures)
        forms = [measures[column] for column in values]
        states_form = forms != ["value"]
    elif len(others) == 1:
        # A lone column's heading may state its unit too, as `Percent change` does.
        values = others
        forms = [block.header.cells[values[0]]]
        states_form = _holds_units("unit", forms)
    else:
        return None
    dimensions = _names_down(block, naming, [column for column in others if column not in values], names)
    if states_form:
        dimensions.append(Dimension("", "measure", forms, lambda at: block.heading_place(values[at]), across=True))
    return Layout(row_periods(block, times), dimensions, values)


def layout_by_names(block: Block, names: Names) -> Layout | None:
    """The layout of a table that has some of the names, and a single row of headings. None for any other table."""
    columns = block.used_columns()
    naming = _column_of_names(block, names)
    spell_out_periods(block, columns[0])
    first_row = block.rows[0]
    dated = [column for column in columns if is_time(block.header.cells[column])]
    if naming is not None and dated:
        if not first_row[naming]:
            return None
        dimensions = _names_down(block, naming, [column for column in columns if column not in (naming, *dated)], names)
        return Layout(tier_dimension(block, block.header, dated, spans=False), dimensions, dated)
    times = _time_columns(block, columns, names)
    if not any(is_time(first_row[column]) for column in times):
        return None
    return _names_across(block, times, names) if naming is None else _long(block, times, naming, names)
