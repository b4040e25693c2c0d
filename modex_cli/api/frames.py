"""pandas frames as the files that commands read, so that both go through the same checks."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from modex_cli.api.words import Data, is_date, is_pandas, is_year, refuse_other_calendars
from modex_cli.core.countries import find_country
from modex_cli.core.errors import ModexError
from modex_cli.files.supplied import Supplied

if TYPE_CHECKING:
    import pandas as pd


def _label(label: Any) -> str:
    """One label as a file would have it. The levels of a MultiIndex are joined, as in V_NO or NOR_C24."""
    if isinstance(label, tuple):
        return "_".join(filter(None, map(_label, label)))
    if is_date(label):
        return f"{label:%Y-%m-%d}"
    return str(int(label)) if is_year(label) else str(label)


def _holds_periods(index: "pd.Index") -> bool:
    from modex_cli.files.reading import is_time

    return all(is_time(_label(label)) for label in index.unique())


def _are_row_numbers(frame: "pd.DataFrame") -> bool:
    """Whether the index merely counts the rows, as that of a frame which has been filtered still does."""
    index = frame.index
    if index.name is not None or index.nlevels > 1 or index.dtype.kind not in "iu":
        return False
    if len(index) > 1 and set(index) <= set(frame.columns):
        return False  # a matrix whose products are numbered
    has_own_periods = any(str(heading).lower() in ("year", "period", "quarter", "date") for heading in frame.columns)
    return has_own_periods or not _holds_periods(index)


def _variables_first(columns: "pd.Index") -> "pd.Index":
    """Columns of countries and variables, with the variable as their first level."""
    if columns.nlevels != 2:
        return columns
    first, second = (all(find_country(str(label)) for label in columns.unique(level)) for level in (0, 1))
    return columns.swaplevel() if first and not second else columns


def _stub_columns(frame: "pd.DataFrame") -> list[tuple[str, list[str]]]:
    """The index as columns of labels, each with its heading."""
    index = frame.index
    if _are_row_numbers(frame):
        return []
    is_matrix = index.nlevels > 1 and any(label in frame.columns for label in index[:10])
    if is_matrix:
        return [("", list(map(_label, index)))]
    stubs = []
    for level, name in enumerate(index.names):
        labels = index.get_level_values(level)
        refuse_other_calendars(labels[:1])
        heading = "period" if name is None and _holds_periods(labels) else str(name or "")
        stubs.append((heading, list(map(_label, labels))))
    return stubs


def _figures(frame: "pd.DataFrame") -> "pd.DataFrame":
    """The frame with numbered columns, and with 1 and 0 for True and False."""
    import pandas as pd

    figures = frame.set_axis(range(frame.shape[1]), axis="columns")
    dummies = [column for column, kind in figures.dtypes.items() if pd.api.types.is_bool_dtype(kind)]
    return figures.astype(dict.fromkeys(dummies, "Int64")) if dummies else figures


def as_file(data: "pd.DataFrame | pd.Series") -> Supplied:
    """A frame or a series as CSV with one row of headings, and every digit of its figures."""
    import pandas as pd

    frame = data
    if is_pandas(data, "Series"):
        frame = data.to_frame("value" if data.name is None else data.name)
    if frame.empty:
        raise ModexError("The frame is empty.")
    stubs = _stub_columns(frame)
    refuse_other_calendars(frame.columns[:1])
    is_time_series = any(_holds_periods(pd.Index(labels)) for _, labels in stubs)
    columns = _variables_first(frame.columns) if is_time_series else frame.columns
    body = _figures(frame)
    if stubs:
        body = body.set_axis(pd.MultiIndex.from_arrays([labels for _, labels in stubs]))
    headings = pd.DataFrame([[*(heading for heading, _ in stubs), *map(_label, columns)]])
    text = headings.to_csv(index=False, header=False, lineterminator="\n")
    text += body.to_csv(index=bool(stubs), header=False, lineterminator="\n")
    return Supplied(text.encode(), is_frame=True)


def readable(data: "Data | None") -> Any:
    """Data as a command takes them. A series becomes a file, or it would be taken for a list of words."""
    return as_file(data) if is_pandas(data, "Series") else data


def as_records(values: Any, key: str, value: str) -> Any:
    """A dict or a series as a frame with two columns, headed `key` and `value`. Anything else stays as it is."""
    if not (isinstance(values, Mapping) or is_pandas(values, "Series")):
        return values
    import pandas as pd

    return pd.DataFrame(list(values.items()), columns=[key, value])
