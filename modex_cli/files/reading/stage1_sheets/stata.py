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
    """Before Stata 13, a file opens with its release, its byte order and a 1."""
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


def _labelled_figures(
    frame: Any, columns: dict[str, list[str]], labels: Mapping[str, Mapping[float, str]]
) -> list[str]:
    """The columns whose labelled numbers are figures, as those of a dummy with `no` and `yes` are.

    Others are codes: their heading or their labels say so, or they are needed to tell the rows apart.
    """
    has_value_column = any(role_of(heading) == "value" for heading in columns)
    doubtful, keys = [], []
    for heading, cells in columns.items():
        own_labels = labels[heading]
        used = set(frame[heading].dropna().tolist()) if own_labels else set()
        # A label on a few numbers alone, such as `unknown` on -99, marks them as no figures.
        is_labelled = bool(used) and (used <= own_labels.keys() or used & own_labels.keys() == {0})
        is_beside_values = has_value_column and role_of(heading) != "value"
        if is_labelled and not is_beside_values and not _labels_things(heading, own_labels, used):
            doubtful.append(heading)
        elif is_labelled or _is_key(heading, cells):
            keys.append(cells)

    def distinct_rows(*more: list[str]) -> int:
        return len(set(zip([""] * len(frame), *keys, *more, strict=True)))

    while doubtful and (distinct := distinct_rows()) < len(frame):
        counts = {heading: distinct_rows(columns[heading]) for heading in doubtful[:_MOST_TRIED]}
        best = max(counts, key=counts.__getitem__)
        if counts[best] == distinct or len(keys) > _MOST_TRIED:
            break
        doubtful.remove(best)
        keys.append(columns[best])
    return doubtful


def parse_stata(data: bytes, source: str) -> Sheet:
    """The file's observations as records. The variables' labels become the names of the headings."""
    from pandas.io.stata import StataReader

    with damage_reported(source, "a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on the encoding of old files
        with StataReader(io.BytesIO(data), convert_categoricals=False) as reader:
            names = reader.variable_labels()
            check_size(source, columns=len(names))
            frame = reader.read(min(MOST_ROWS, limits.TABLE_CELLS // len(names)) + 1)
            check_size(source, rows=len(frame), columns=len(names))
            # pandas applies labels only where every number has its own, and does not publish which set a column uses.
            sets, used = reader.value_labels(), getattr(reader, "_lbllist", list(names))
        texts = (text for name in names if frame[name].dtype.kind == "O" for text in frame[name].tolist())
        check_text(sum(len(text) for text in texts if isinstance(text, str)), source)  # one may fill every row
        labels = {name: sets.get(label_set, {}) for name, label_set in zip(names, used, strict=True)}
        columns = {name: _cells(frame[name], labels[name]) for name in names}
    check_text(sum(sum(map(len, column)) for column in columns.values()), source)  # and so may a label
    if any(labels.values()):
        for name in _labelled_figures(frame, columns, labels):
            columns[name] = _cells(frame[name], {})
    rows = [list(names), *map(list, zip(*columns.values(), strict=True))]
    return Sheet(source, "records", rows, list(range(len(rows))), names={k: v for k, v in names.items() if v})
