"""The labels that say what a row or a column of values is about."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial

from modex_cli.core.countries import name_key
from modex_cli.core.errors import ModexError
from modex_cli.files.reading.cells.countries import holds_countries, read_countries
from modex_cli.files.reading.cells.headings import EXPORTER, IMPORTER, names_things, role_of, stem
from modex_cli.files.reading.cells.text import sample
from modex_cli.files.reading.sheet import MOST_ROWS, Uncalculated
from modex_cli.files.reading.stage2_tables.block import Block, fill_down

_MOST_LABEL_COLUMNS = 64
_MOST_SERIES = MOST_ROWS // 4
_FORMULA_ERRORS = ("#REF!", "#NAME?", "#VALUE!")
_ISO_ENDINGS = ("iso", "iso2", "iso3", "isoc", "iso2c", "iso3c")


class TooManySeriesError(ModexError):
    """The table is one of time series, so there is no use in trying it as anything else."""


@dataclass(eq=False)
class Dimension:
    """One label per row of the table or, if `across`, per column of values."""

    heading: str
    role: str
    labels: list[str]
    place: Callable[[int], str]
    across: bool = False
    names: dict[str, str] = field(default_factory=dict)  # by code, from a twin column

    def __post_init__(self) -> None:
        if "#" not in "".join(self.labels) and Uncalculated not in set(map(type, self.labels)):
            return  # a short cut past a long column
        for position, label in enumerate(self.labels):
            if isinstance(label, Uncalculated) or label.startswith(_FORMULA_ERRORS):
                raise ModexError(f"{self.place(position)}: this formula has no result to use as a label.")

    @property
    def says_iso(self) -> bool:
        """Whether the heading says that the labels are ISO codes of countries."""
        return name_key(self.heading).endswith(_ISO_ENDINGS)

    def refuse_blanks(self, cause: str) -> None:
        if "" in self.labels:
            raise ModexError(f"{self.place(self.labels.index(''))}: {cause}.")

    def countries(self, expected: Collection[str]) -> list[str]:
        """The labels as ISO3 codes. One that is no country stays as written."""
        return read_countries(self.labels, self.place, expected, self.names, iso=self.says_iso)

    def settle(self, expected: Collection[str]) -> None:
        """Give every label one spelling: ISO3 for a country, else the letter case it first had."""
        if self.role in ("", "name", "caption") and holds_countries(sample(self.labels)):
            self.role = "country"
        if self.role == "country":
            self.labels = self.countries(expected)
        first: dict[str, str] = {}
        spelt = {label: first.setdefault(label.casefold(), str(label)) for label in dict.fromkeys(self.labels)}
        self.labels = [spelt[label] for label in self.labels]


def column_dimension(block: Block, column: int) -> Dimension:
    """A column's cells as labels, with the role that its heading suggests."""
    heading = block.header.cells[column]
    return Dimension(heading, role_of(heading), block.column(column), partial(block.place, column=column))


def _names_a_side(heading: str) -> bool:
    """Whether a heading is that of one side of a trade: the exporter, the importer or the partner."""
    return stem(heading) in EXPORTER | IMPORTER or "partner" in stem(heading)


def _are_twins(left: Dimension, right: Dimension, adjacent: bool) -> bool:
    """Whether the headings suggest that one column holds codes, and the other their names."""
    if stem(left.heading) and stem(left.heading) == stem(right.heading):
        return True
    if left.role == right.role == "country":
        return not (_names_a_side(left.heading) or _names_a_side(right.heading))
    if not adjacent:
        return False
    if right.role == "name" or (left.role == "name" and stem(right.heading) in ("code", "kode")):
        return True
    # SDMX downloads follow each CODE with its label.
    return left.heading.isupper() and not right.heading.isupper() and right.role in ("", left.role)


def _code_first(left: Dimension, right: Dimension) -> tuple[Dimension, Dimension]:
    """Two twins as the codes and the names. Unless a heading tells, the shorter labels are the codes."""

    def wordiness(dimension: Dimension) -> tuple[bool, int]:
        return names_things(dimension.heading), sum(map(len, dimension.labels))

    return (right, left) if wordiness(right) < wordiness(left) else (left, right)


def merge_twins(dimensions: Sequence[Dimension]) -> list[Dimension]:
    """The dimensions, with each column of codes and the column of their names joined into one."""
    merged: list[Dimension] = []
    for dimension in dimensions:
        for position, earlier in enumerate(merged):
            if earlier.names or not _are_twins(earlier, dimension, position == len(merged) - 1):
                continue
            code, name = _code_first(earlier, dimension)
            pairs = {pair for pair in zip(code.labels, name.labels, strict=True) if pair[1]}
            names = dict(pairs)
            if "" not in names and (len(names) == len(pairs) or names_things(name.heading)):
                code.names = dict(sorted(pairs))
                code.role = code.role or name.role
                merged[position] = code
                break
        else:
            merged.append(dimension)
    return merged


def _tells_rows_apart(dimension: Dimension, others: list[Dimension]) -> bool:
    rest = list(zip(*(other.labels for other in others), strict=True)) or [()] * len(dimension.labels)
    return len(set(zip(rest, dimension.labels, strict=True))) > len(set(rest))


def check_series_count(block: Block, count: int) -> None:
    """Refuse a table that has this many series, if that is too many."""
    if count > _MOST_SERIES:
        raise TooManySeriesError(f"{block.sheet.source} is too large: the limit is {_MOST_SERIES:,} series.")


def _check_leading_labels(block: Block, leading: list[Dimension]) -> None:
    """Refuse too many series before the slower work on their labels. Those left of the values all tell rows apart."""
    if len(block.rows) > _MOST_SERIES:
        check_series_count(block, len(set(zip(*(dimension.labels for dimension in leading), strict=True))))


def _refuse_second_table(first_labels: Dimension) -> None:
    """Raise if a heading such as `country` stands among the labels of the first column."""
    stray = {"country", "variable", "variabel"} & {label.lower() for label in set(first_labels.labels)}
    if stray:
        row = next(row for row, label in enumerate(first_labels.labels) if label.lower() in stray)
        raise ModexError(f"{first_labels.place(row)}: a second table starts here. Give it a file of its own.")


def _columns_with_labels(block: Block, columns: list[int]) -> dict[int, Dimension]:
    """A dimension for each of these columns that is neither empty nor one of remarks."""
    if len(columns) > _MOST_LABEL_COLUMNS:
        raise ModexError(f"{block.sheet.source} has too many columns of text: the limit is {_MOST_LABEL_COLUMNS}.")
    found = {}
    for column in columns:
        dimension = column_dimension(block, column)
        if any(dimension.labels) and dimension.role != "remark":
            found[column] = dimension
    return found


def _fill_outer_labels(block: Block, leading: list[Dimension], time: Dimension) -> None:
    """Repeat the labels and periods that are written only in the first row of their group."""
    if time.across:
        nested = leading
    elif role_of(block.header.cells[block.used_columns()[0]]) == "period":
        nested = [time, *leading]
    else:
        nested = [*leading, time]
    if nested and "" in nested[0].labels:
        fill_down([dimension.labels for dimension in nested])


def _is_comment(text: Dimension, dimensions: list[Dimension], time: Dimension, has_leading: bool) -> bool:
    """Whether a column right of the values only comments on the rows. `has_leading` says that labels stand left."""
    if text.role not in ("", "name"):
        return False
    if not has_leading and "" not in text.labels:
        return False  # it labels every row, and no column before the values does
    others = [dimension for dimension in dimensions if dimension is not text]
    if not time.across:
        others.append(time)
    return not _tells_rows_apart(text, others)


def label_dimensions(
    block: Block, columns: list[int], values: list[int], time: Dimension, expected: Collection[str]
) -> list[Dimension]:
    """The dimensions that these columns of labels give, without flags, remarks and names that merely repeat a code."""
    by_column = _columns_with_labels(block, columns)
    leading = [dimension for column, dimension in by_column.items() if column < values[0]]
    _check_leading_labels(block, leading)
    if leading:
        _refuse_second_table(leading[0])
    _fill_outer_labels(block, leading, time)
    dimensions = merge_twins(list(by_column.values()))
    for column, dimension in by_column.items():
        if dimension not in dimensions:
            continue  # it has become the names of its twin
        if dimension.role in ("period", "value"):
            dimension.role = ""
        dimension.settle(expected)
        if column > values[-1] and _is_comment(dimension, dimensions, time, has_leading=bool(leading)):
            dimensions.remove(dimension)
            block.notes.append(f"the text in {block.column_name(column)}")
        elif dimension.role == "frequency" and len(set(dimension.labels)) <= 1:
            dimensions.remove(dimension)
    return dimensions
