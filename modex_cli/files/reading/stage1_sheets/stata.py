"""Stata's .dta files."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

from modex_cli.core import limits
from modex_cli.files.reading.cells.countries import holds_countries
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import role_of
from modex_cli.files.reading.cells.text import figure_share, tidy
from modex_cli.files.reading.sheet import MOST_ROWS, Sheet, Stored, check_size
from modex_cli.files.reading.stage1_sheets.workbook import check_text, damage_reported

_MOST_TRIED = 12  # columns that may together tell rows apart; such columns come first in a file


def is_stata(data: bytes) -> bool:
    """Whether a file is Stata's. Before Stata 13, one opens with its release, its byte order and a 1."""
    return data.startswith(b"<stata_dta>") or (data[1:3] in (b"\1\1", b"\2\1") and 104 <= data[0] <= 115)


def _cells(column: Any, labels: Mapping[float, str]) -> list[str]:
    """A column of a data frame as text, with its label in place of each number that has one."""
    missing = column.isna().tolist()
    if column.dtype.kind == "M":
        return ["" if gap else str(day)[:10] for gap, day in zip(missing, column, strict=True)]
    if column.dtype.kind not in "fiu":
        return ["" if gap else tidy(str(text)).strip() for gap, text in zip(missing, column, strict=True)]
    texts = column.to_numpy().astype(str).tolist()  # the shortest digits that its precision calls for
    return [
        "" if gap else labels.get(number) or Stored(text.removesuffix(".0"))
        for gap, number, text in zip(missing, column.tolist(), texts, strict=True)
    ]


def _labels_things(heading: str, labels: Mapping[float, str], used: set[float]) -> bool:
    """Whether a column's labels plainly say what a row is about, as those of countries and variables do."""
    if role_of(heading):
        return role_of(heading) != "value"
    if holds_countries(labels.values()) or all(map(is_time, labels.values())):
        return True
    is_dummy = labels.keys() == {0, 1}
    return len(used) == 1 and not is_dummy


def _is_key(heading: str, cells: list[str]) -> bool:
    """Whether a column without labelled numbers holds periods, codes or text."""
    if role_of(heading):
        return role_of(heading) != "value"
    distinct = set(cells)
    return all(map(is_time, distinct)) or figure_share(distinct) < 0.5


def _is_labelled(used: set[float], labels: Mapping[float, str]) -> bool:
    """Whether a column's labels cover all the numbers that it uses, or only its 0.

    A label on a few other numbers alone, such as `unknown` on -99, marks them as no figures.
    """
    return bool(used) and (used <= labels.keys() or used & labels.keys() == {0})


def _not_needed_as_keys(doubtful: dict[str, list[str]], keys: list[list[str]], row_count: int) -> list[str]:
    """The headings of the doubtful columns that are left, once those that help `keys` to tell rows apart are taken."""
    left = list(doubtful)
    keys = list(keys)

    def distinct_rows(*more: list[str]) -> int:
        return len(set(zip([""] * row_count, *keys, *more, strict=True)))

    while left and (distinct := distinct_rows()) < row_count:
        counts = {heading: distinct_rows(doubtful[heading]) for heading in left[:_MOST_TRIED]}
        best = max(counts, key=counts.__getitem__)
        if counts[best] == distinct or len(keys) > _MOST_TRIED:
            break
        left.remove(best)
        keys.append(doubtful[best])
    return left


def _labelled_figures(
    frame: Any, columns: dict[str, list[str]], labels: Mapping[str, Mapping[float, str]]
) -> list[str]:
    """The columns whose labelled numbers are figures, as those of a dummy with `no` and `yes` are.

    Others are codes: their heading or their labels say so, or they are needed to tell the rows apart.
    """
    has_value_column = any(role_of(heading) == "value" for heading in columns)
    doubtful = {}
    keys = []
    for heading, cells in columns.items():
        used = set(frame[heading].dropna().tolist()) if labels[heading] else set()
        is_beside_values = has_value_column and role_of(heading) != "value"
        if not _is_labelled(used, labels[heading]):
            if _is_key(heading, cells):
                keys.append(cells)
        elif is_beside_values or _labels_things(heading, labels[heading], used):
            keys.append(cells)
        else:
            doubtful[heading] = cells
    return _not_needed_as_keys(doubtful, keys, len(frame))


def _read_frame(reader: Any, source: str) -> tuple[Any, dict[str, str], dict[str, Mapping[float, str]]]:
    """A file's data frame, each column's description, and the labels of each column's numbers."""
    descriptions = reader.variable_labels()
    width = len(descriptions)
    check_size(source, columns=width)
    frame = reader.read(min(MOST_ROWS, limits.TABLE_CELLS // width) + 1)
    check_size(source, rows=len(frame), columns=width)
    # pandas applies labels only where every number has its own, and does not publish which set a column uses.
    label_sets = reader.value_labels()
    set_names = getattr(reader, "_lbllist", list(descriptions))
    labels: dict[str, Mapping[float, str]] = {}
    for heading, set_name in zip(descriptions, set_names, strict=True):
        labels[heading] = label_sets.get(set_name, {})
    return frame, descriptions, labels


def _characters(column: Any) -> int:
    """The length of all the text in a data frame's column."""
    if column.dtype.kind != "O":
        return 0
    return sum(len(text) for text in column.tolist() if isinstance(text, str))


def parse_stata(data: bytes, source: str) -> Sheet:
    """The file's observations as records. The variables' labels become the names of the headings."""
    from pandas.io.stata import StataReader

    with damage_reported(source, "a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on the encoding of old files
        with StataReader(io.BytesIO(data), convert_categoricals=False) as reader:
            frame, descriptions, labels = _read_frame(reader, source)
        headings = list(descriptions)
        check_text(sum(_characters(frame[heading]) for heading in headings), source)  # one text may fill every row
        columns = {heading: _cells(frame[heading], labels[heading]) for heading in headings}
    check_text(sum(sum(map(len, column)) for column in columns.values()), source)  # and so may a label
    if any(labels.values()):
        for heading in _labelled_figures(frame, columns, labels):
            columns[heading] = _cells(frame[heading], {})
    rows = [headings, *map(list, zip(*columns.values(), strict=True))]
    names = {heading: description for heading, description in descriptions.items() if description}
    return Sheet(source, "records", rows, list(range(len(rows))), names=names)
