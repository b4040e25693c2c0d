"""The columns that give each row its period."""

from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.cells.dates import cell_period, is_time, join_quarters, month_number
from modex_cli.files.reading.cells.headings import MONTH_HEADINGS, SHORT_FOR_QUARTER, role_of, stem
from modex_cli.files.reading.cells.quarters import are_quarters, quarter_number, spelt_out
from modex_cli.files.reading.cells.text import figure_share, is_figure, sample
from modex_cli.files.reading.stage2_tables.block import Block, fill_down
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension


def time_share(block: Block, column: int) -> float:
    """The share of periods and dates among a column's distinct cells."""
    cells = list(filter(None, sample(block.column(column))))
    return sum(map(is_time, cells)) / max(len(cells), 1)


def spell_out_periods(block: Block, start: int) -> None:
    """Rewrite periods such as 2023.4, which only their neighbours tell from figures. `start` is the first column."""
    headings = block.header.cells
    columns = [column for column, heading in enumerate(headings) if role_of(heading) == "period"]
    if not columns and role_of(headings[start]) != "good" and not any(map(is_time, headings)):
        columns = [start]
    for column in columns:
        cells = block.column(column)
        spellings = spelt_out(cells)
        if spellings != cells:
            for row, spelling in zip(block.rows, spellings, strict=True):
                row[column] = spelling
    if not any(time_share(block, column) >= 0.5 for column in columns):
        headings[:] = spelt_out(headings)


def _is_run_of_periods(block: Block, column: int) -> bool:
    """Whether a column's cells are mostly periods, and not too far apart to be so."""
    if time_share(block, column) <= 0.5:
        return False
    years = {period.year for period in map(cell_period, set(block.column(column))) if period} or {0}
    return max(years) - min(years) <= 10 * len(years)


def unnamed_time_column(block: Block, columns: list[int]) -> list[int]:
    """The column of periods under a heading that does not say so, as a list of one. Empty if there is none.

    Bare years could be values, so under a heading they count only before the first column of figures.
    """
    # The corner may say what the headings beside it are, as `Variables ->` does. Then it heads no labels.
    first = columns[0]
    is_under_corner = role_of(block.header.cells[first]) in ("variable", "name") and _is_run_of_periods(block, first)
    if is_under_corner and figure_share(block.column(first)) < 0.5:
        return [first]
    after_figures = False
    for column in columns:
        heading = block.header.cells[column]
        if role_of(heading):
            continue
        cells = sample(block.column(column))
        may_be_values = after_figures and bool(heading) and any(map(is_figure, cells))
        if _is_run_of_periods(block, column) and not may_be_values:
            return [column]
        after_figures = after_figures or figure_share(cells) > 0.5
    return [first] if is_under_corner else []


def time_columns(block: Block, columns: list[int], named: list[int]) -> list[int]:
    """The columns that hold the periods or their parts. `named` are those with a heading such as year or quarter."""
    has_periods = any(time_share(block, column) >= 0.5 for column in named)
    if not has_periods and all(_holds_quarters(block, column) for column in named):
        named = sorted({*named, *unnamed_time_column(block, columns)})
    if len(named) > 1:
        named = [column for column in named if not _is_trend(block, column, named)]
    if len(named) != 1:
        return named
    beside = [column for column in columns if abs(column - named[0]) == 1]
    quarters = [column for column in beside if _is_unnamed_quarter(block, column, named[0])]
    return sorted(named + quarters[:1])


def _is_trend(block: Block, column: int, named: list[int]) -> bool:
    """Whether a column headed `time` is a variable, since another gives each row a period of its own."""
    if stem(block.header.cells[column]) != "time" or time_share(block, column) >= 0.5 or _holds_quarters(block, column):
        return False
    return any(other != column and len(set(block.column(other))) == len(block.rows) for other in named)


def _holds_quarters(block: Block, column: int) -> bool:
    return all(map(quarter_number, set(block.column(column)) - {""}))


def _is_unnamed_quarter(block: Block, column: int, year_column: int) -> bool:
    """Whether a column without a heading, or with one such as Q that a variable could have, holds the quarters."""
    heading = block.header.cells[column]
    if (heading and stem(heading) not in SHORT_FOR_QUARTER) or not _holds_quarters(block, column):
        return False
    quarters = block.column(column)
    years = block.column(year_column)
    if any(period.per_year > 1 for period in map(cell_period, set(years)) if period):
        return False
    parts_years = len(set(zip(years, quarters, strict=True))) > len(set(years)) or "" in years
    return are_quarters(set(quarters) - {""}) or (parts_years and any(quarters))


def _join_months(block: Block, column: int, years: list[str]) -> list[str]:
    """Years and months as 1980M3, if the months are three apart and so stand for quarters."""
    cells = block.column(column)
    months = {cell: month_number(cell) for cell in set(cells)}
    numbers = set(filter(None, months.values()))
    if None in months.values() or len(numbers) < 2 or len({number % 3 for number in numbers}) > 1:
        raise ModexError(f"{block.heading_place(column)}: only years and quarters can be used, not months.")
    return [f"{cell_period(year) or year}M{months[cell]}" for year, cell in zip(years, cells, strict=True)]


def _check_quarters(block: Block, column: int) -> None:
    cells = block.column(column)
    faulty = [cell for cell in dict.fromkeys(cells) if cell and not quarter_number(cell)]
    if faulty:
        place = block.place(cells.index(faulty[0]), column)
        raise ModexError(f"{place}: {quoted(faulty[0])} is not a quarter such as 4, Q4 or IV.")


def row_periods(block: Block, columns: list[int]) -> Dimension:
    """Each row's period: from the finest of these columns, or from one of years joined with one of quarters."""
    timely = [column for column in columns if time_share(block, column) >= 0.5] or columns[:1]
    time = column_dimension(block, max(timely, key=lambda column: _fineness(block.column(column))))
    for column in columns:
        cells = block.column(column)
        if column in timely or not any(cells):
            continue
        fill_down([time.labels, cells])
        if stem(block.header.cells[column]) in MONTH_HEADINGS:
            time.labels = _join_months(block, column, time.labels)
        else:
            _check_quarters(block, column)
            time.labels = join_quarters(time.labels, cells)
    return time


def _fineness(cells: list[str]) -> tuple[int, int]:
    distinct = set(cells)
    return len(distinct), max((period.per_year for period in map(cell_period, distinct) if period), default=0)
